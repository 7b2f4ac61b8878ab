"""How the tests drive the page."""

import shutil
from urllib.parse import urlencode

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def chromium(playwright):
    program = next(filter(None, map(shutil.which, BROWSERS)), None) or pytest.skip("no Chromium on the PATH")
    return playwright.chromium.launch(executable_path=program, args=[*OFFLINE, "--disable-gpu", "--no-first-run"])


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
