"""Time the page of an output folder in Chromium, and run every `ftsp best` line on it.

Run: python benchmarks/page.py [FOLDER] [--lines]. The target is a first circuit on the screen in under 2 s.
"""

from __future__ import annotations

import argparse
import re
import shlex
import shutil
import statistics
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import Browser, Page, sync_playwright
from typer.testing import CliRunner

import ftsp
from ftsp._cli.main import app

TARGET_SECONDS = 2
LOADS = 5
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# The seconds from the start of the navigation to the frame after the one that has the diagram.
SHOWN = """async () => {
  do await new Promise(requestAnimationFrame); while (!document.querySelector(".diagram"));
  await new Promise(requestAnimationFrame);
  return performance.now() / 1000;
}"""
SELECT = """async (hash) => {
  location.hash = hash;
  await show();
  const files = [...document.querySelectorAll("a[download]")];
  const texts = files.map((link) => [link.download, decodeURIComponent(link.href.replace(/^.*?,/, ""))]);
  return [document.querySelector(".command code").textContent, texts];
}"""


def seconds_to_show(browser: Browser, url: str) -> tuple[float, float]:
    """On the clock, and of the CPU in the page's process, which a busy machine stretches less."""
    with browser.new_page() as page:
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable")
        page.goto(url, wait_until="commit")
        wall = page.evaluate(SHOWN)
        metrics = {metric["name"]: metric["value"] for metric in session.send("Performance.getMetrics")["metrics"]}
        return wall, metrics["ProcessTime"]


def unnamed(circuit: str) -> str:
    """A code that is read from its download is called after that file."""
    return re.sub(r" name=\S+", "", circuit)


def wrong_lines(page: Page, hashes: list[str]) -> list[str]:
    wrong, tried = [], 0
    for own in hashes:
        line, files = page.evaluate(SELECT, own)
        if line.startswith("ftsp best"):
            tried += 1
            with TemporaryDirectory() as folder, chdir(folder):
                for name, text in files:
                    Path(name).write_text(text, encoding="utf-8")
                failed = CliRunner().invoke(app, [*shlex.split(line)[1:], "-o", "given.stim"]).exit_code
                wrong += [line] * bool(
                    failed or unnamed(ftsp.load_circuit("given.stim").to_stim()) != unnamed(files[0][1])
                )
    print(f"{tried - len(wrong)} of {tried} lines give the circuit that they stand beside", *wrong, sep="\n")
    return wrong


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path(__file__).parents[1] / "results")
    parser.add_argument("--lines", action="store_true", help="run the lines too, which certifies each circuit again")
    options = parser.parse_args()
    file = (options.folder / "index.html").resolve()
    program = next(filter(None, map(shutil.which, BROWSERS)), None) or sys.exit("There is no Chromium on the PATH.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=[*OFFLINE, "--disable-gpu"])
        page = browser.new_page()
        page.goto(file.as_uri())
        hashes = page.evaluate("[...new Set([...document.querySelectorAll('#circuits a')].map((link) => link.hash))]")
        largest = page.evaluate("Object.entries(data.circuits).sort((a, b) => b[1].length - a[1].length)[0][0]")
        print(f"{file.stat().st_size / 1e6:.1f} MB, {len(hashes)} circuits")
        slow = False
        for name, own in (("first", ""), ("largest", next(own for own in hashes if own.endswith(f"={largest}")))):
            loads = [seconds_to_show(browser, file.as_uri() + own) for _ in range(LOADS)]
            wall, cpu = map(statistics.median, zip(*loads, strict=True))
            print(f"The {name} circuit: {wall:.2f} s, {cpu:.2f} CPU s (median of {LOADS}; target: {TARGET_SECONDS} s)")
            slow |= wall >= TARGET_SECONDS
        return int(bool(options.lines and wrong_lines(page, hashes)) or slow)


if __name__ == "__main__":
    sys.exit(main())
