"""How the tests drive the page."""

import json
import shutil
import subprocess
from contextlib import contextmanager
from urllib.parse import urlencode

import pytest
from websockets.sync.client import connect

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def chromium(playwright):
    program = next(filter(None, map(shutil.which, BROWSERS)), None) or pytest.skip("no Chromium on the PATH")
    return playwright.chromium.launch(executable_path=program, args=[*OFFLINE, "--disable-gpu", "--no-first-run"])


@contextmanager
def firefox(url, profile):
    """Gives a function that evaluates JavaScript on the page. Playwright cannot drive a stock Firefox."""
    program = shutil.which("firefox-esr") or shutil.which("firefox") or pytest.skip("no Firefox on the PATH")
    (profile / "user.js").write_text('user_pref("network.dns.disabled", true);\n')
    command = [program, "--headless", "--profile", profile, "--remote-debugging-port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = next(line.split()[-1] for line in process.stderr if "WebDriver BiDi listening" in line)
            with connect(f"{address}/session", proxy=None, max_size=None) as socket:

                def send(method, **params):
                    socket.send(json.dumps({"id": 0, "method": method, "params": params}))
                    reply = json.loads(socket.recv(timeout=120))
                    assert reply["type"] == "success" == reply["result"].get("type", "success"), reply
                    return reply["result"]

                def evaluate(script):
                    found = send("script.evaluate", expression=script, target={"context": tab}, awaitPromise=True)
                    return found["result"].get("value")

                send("session.new", capabilities={})
                tab = send("browsingContext.create", type="tab")["context"]
                send("browsingContext.navigate", context=tab, url=url, wait="complete")
                yield evaluate
        finally:
            process.terminate()


def settle(page):
    page.evaluate("show()")


def visit(page, **choices):
    page.evaluate("hash => { location.hash = hash }", urlencode(choices))
    settle(page)


def choose(page, label, option):
    page.get_by_label(label, exact=True).select_option(label=option)
    settle(page)


def listed(page):
    """The cells of the short list, without their small print."""
    return page.locator(".lists > .scroll tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.innerText.trim().split('\\n')[0].trim()))"
    )


def column(page, heading):
    index = page.locator("#circuits th").all_inner_texts().index(heading) + 1
    return page.locator(f"#circuits tbody tr:visible td:nth-child({index})").all_inner_texts()


def share(text):
    return float(text.removeprefix("over ").removesuffix("%")) / 100
