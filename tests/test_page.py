import json
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from ftsp._report import page as page_module
from ftsp._report.page import page_text
from ftsp._report.tables import from_csv
from tests.pipeline.helpers import BARE_ENCODER, run

pytestmark = pytest.mark.slow

NAME = """</script><img src=x onerror="document.title='run'">{{7*7}}&amp;é"""
CONFIG = {
    "codes": [{"code": "steane", "front": True}, {"code": "carbon", "name": NAME}],
    "methods": ["greedy", "naive"],
    "circuits": [{"file": "bare.stim", "code": "steane", "label": "<b>bare</b>"}],
    "steps": 20_000,
    "png": False,
    "noise": {"<i>paper</i>": {"p": [1e-3, 1e-2]}},
    "estimator": "sample",
    "shots": 20_000,
    "shard_shots": 20_000,
}
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def page_of(out):
    return page_text(out, [f"figures/{file.name}" for file in sorted(out.glob("figures/*.svg"), key=lambda f: f.stem)])


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    (folder / "bare.stim").write_text(BARE_ENCODER)
    run(folder, CONFIG)
    return folder / "out"


@pytest.fixture(scope="module")
def rows(out):
    return from_csv((out / "tables/circuits.csv").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, BROWSERS)), None) or pytest.skip("no Chromium on the PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=program, args=[*OFFLINE, "--disable-gpu", "--no-first-run"]
        )
        yield browser
        browser.close()


@pytest.fixture(scope="module", params=["plain", "packed"])
def lone_file(request, out, tmp_path_factory):
    """The page, far from the run's other files."""
    path = tmp_path_factory.mktemp("alone") / "index.html"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(page_module, "_MOST_PLAIN_CHARACTERS", 0 if request.param == "packed" else 10**9)
        path.write_text(page_of(out), encoding="utf-8")
    return path


@pytest.fixture
def page(browser, lone_file):
    page, requests, errors = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.append(message.text))
    page.goto(lone_file.as_uri())
    yield page
    page.close()
    assert {url for url in requests if not url.startswith("data:")} == {lone_file.as_uri()}
    assert errors == []


def column(page, heading):
    index = page.locator("#circuits th").all_inner_texts().index(heading) + 1
    return page.locator(f"#circuits tbody tr:visible td:nth-child({index})").all_inner_texts()


def test_the_same_run_gives_the_same_bytes_anywhere(out, tmp_path):
    assert page_of(shutil.copytree(out, tmp_path / "moved")).encode() == (out / "index.html").read_bytes()


def test_the_table_sorts_by_value_and_filters(page, rows):
    assert column(page, "CNOTs") == [str(row["cnots"]) for row in rows]
    for heading in ("CNOTs", "Logical error rate"):
        for descending in (False, True):
            page.get_by_role("button", name=heading).click()
            values = [float(cell.removeprefix("≤")) for cell in column(page, heading)]
            assert values == sorted(values, reverse=descending)
            assert values[0] != values[-1]
    page.get_by_label("Filter").fill("Steane naive")
    assert column(page, "Method") == ["naive"]


def test_every_figure_shows_and_names_stay_text(page, out):
    page.evaluate("document.querySelectorAll('details').forEach((details) => details.open = true)")
    figures = sorted(path.name for path in (out / "figures").glob("*.svg"))
    assert {name.partition("-")[0] for name in figures} == {"front", "overview", "rates"}
    expect(page.locator("[data-packed]")).to_have_count(0)
    expect(page.locator("img")).to_have_count(len(figures))
    assert page.evaluate("Promise.all([...document.images].map((image) => image.decode())).then(() => true)")
    assert NAME in column(page, "Code")
    assert "<b>bare</b>" in column(page, "Method")
    assert page.locator("i").count() == 0
    assert page.title() == "Fault-tolerant state preparation circuits"


def test_a_row_leads_to_its_diagram_certificate_and_files(page, out, rows):
    for index in (0, len(rows) - 1):
        row = rows[index]
        page.locator("#circuits tbody a").nth(index).click()
        details = page.locator(f"[id='circuit-{row['id']}']")
        expect(details.locator("svg")).to_be_in_viewport()
        verdict = "and is fault tolerant" if row["certified"] else "is not fault tolerant"
        expect(details.locator(".verdict")).to_contain_text(verdict)
        for name, file in (("the circuit", row["file"]), ("the certificate", row["certificate"])):
            with page.expect_download() as download:
                details.get_by_role("link", name=name).click()
            assert download.value.path().read_bytes() == (out / file).read_bytes()
    fault = json.loads((out / row["certificate"]).read_text())["witness"]["faults"][0]
    expect(details.locator("svg")).to_contain_text(fault["description"])
    expect(details.locator("summary")).to_contain_text("not certified")


def test_a_run_that_found_nothing_still_has_a_page(tmp_path):
    run(tmp_path, {"codes": ["steane"], "methods": ["greedy"], "max_depth": 1, "shots": 0})
    assert "0 circuits for 1 code" in (tmp_path / "out/index.html").read_text(encoding="utf-8")
