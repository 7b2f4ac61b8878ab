import json
import re
import shlex
import shutil
from urllib.parse import parse_qsl, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright
from typer.testing import CliRunner

import ftsp
from ftsp._cli.main import app
from ftsp._report.page import page_text
from tests.pipeline.helpers import BARE_ENCODER, rows_in, run
from tests.report.browsers import choose, chromium, column, listed, share, visit

pytestmark = pytest.mark.slow

NAME = """</script><img src=x onerror="document.title='run'">{{7*7}}&amp;é $(id) #"""
PAPER = "<i>paper</i>"
CHOSEN = {"choose": True, "methods": ["search"]}
UNRATED = CHOSEN | {"shots": 0}
CONFIG = {
    "codes": [
        {"code": "steane", "methods": ["greedy", "naive"], "noise": PAPER},
        {"code": "steane", "max_depth": 1},
        {"code": "carbon", "targets": ["cnots", "error"], "front": True, **CHOSEN},
        {"code": "shor", "name": NAME, **UNRATED},
        {"code": "surface_3", "name": "hamming_15", "rule": "correctable", "shots": 0},
        {"code": "steane", "devices": ["heavy_hex_5", "it's a chip.txt"], **UNRATED},
        {"code": "steane", "states": "bell", **UNRATED},
        {"code": "color_488_5", "frame": [False, True], "targets": "depth", **UNRATED},
        {"code": "surface_3", "corrects": 1, "noise": PAPER, **CHOSEN},
        {"code": "color_488_7", "faults": 0, **UNRATED},
    ],
    "methods": ["greedy"],
    "circuits": [
        {"file": "flagged.stim", "code": "steane", "corrects": 1, "shots": 0},
        {"file": "bare.stim", "code": "steane", "label": "<b>bare</b>", "noise": PAPER},
    ],
    "png": False,
    "noise": {PAPER: {"p": [1e-3, 1e-2]}, "idling": {"p": [1e-3], "idle": 0.3}},
    "shots": 5_000,
    "shard_shots": 5_000,
}
GRID = [(site, site + step) for site in range(25) for step in (1, 5) if site + step < 25 and (step, site % 5) != (1, 4)]


def page_of(out, **options):
    figures = sorted(out.glob("figures/*.svg"), key=lambda file: file.stem)
    return page_text(out, [f"figures/{file.name}" for file in figures], **options)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    (folder / "bare.stim").write_text(BARE_ENCODER)
    ftsp.best("steane").save(folder / "flagged.stim")
    (folder / "it's a chip.txt").write_text("".join(f"{a} {b}\n" for a, b in GRID))
    turned = [24 - site for site in ftsp.best("steane", device="grid_5x5").circuit.sites[:7]]
    placed = {"code": "steane", "devices": "grid_5x5", "placement": turned, **UNRATED}
    run(folder, CONFIG | {"codes": [*CONFIG["codes"], placed]})
    return folder / "out"


def table(out, name):
    return rows_in((out / f"tables/{name}.csv").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def rows(out):
    return [row for row in table(out, "circuits") if row["file"]]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright, chromium(playwright) as running:
        yield running


@pytest.fixture
def page(browser, out, tmp_path):
    """Far from the run's other files."""
    url = shutil.copy(out / "index.html", tmp_path / "index.html").as_uri()
    page, requests, errors = browser.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.append(message.text))
    page.goto(url)
    page.wait_for_selector("#circuit h2")
    yield page
    page.close()
    assert {own.partition("#")[0] for own in requests if not own.startswith("data:")} == {url}
    assert errors == []


def offered(page):
    return page.locator("#choices div:visible").evaluate_all(
        "divs => Object.fromEntries(divs.map(div => [div.firstChild.innerText, [...div.lastChild].map(o => o.text)]))"
    )


def links(page):
    hashes = page.locator("#circuits a").evaluate_all("links => links.map(link => link.hash.slice(1))")
    return [dict(parse_qsl(own, keep_blank_values=True)) for own in dict.fromkeys(hashes)]


def test_the_same_run_gives_the_same_bytes_anywhere(out, tmp_path):
    assert page_of(shutil.copytree(out, tmp_path / "moved")).encode() == (out / "index.html").read_bytes()


def test_only_choices_with_data_are_offered_and_the_url_keeps_them(page):
    assert offered(page).keys() == {"Code", "Noise model", "p"}
    choose(page, "Noise model", "idling")
    assert offered(page).keys() == {"Code", "Noise model"}
    choose(page, "Code", "steane [[7,1,3]]")
    assert {name: options for name, options in offered(page).items() if name != "Code"} == {
        "State": ["bell", "zero"],
        "Device": ["all-to-all", "grid_5x5", "heavy_hex_5", "it's a chip"],
        "Faults corrected": ["0 (post-selection)", "1 (deterministic if t = 1)"],
        "p": ["1e-3", "0.01"],
    }
    choose(page, "Device", "it's a chip")
    assert dict(parse_qsl(urlsplit(page.url).fragment)) == {"code": "steane", "device": "it's a chip"}
    page.reload()
    expect(page.locator("#answer h2")).to_contain_text("it's a chip")
    expect(page.locator(".chip svg")).to_be_visible()
    assert page.locator(".list th").all_inner_texts() == ["Circuit", "CNOTs", "Depth", "Qubits"]
    page.go_back()
    expect(page.locator(".chip")).to_have_count(0)
    visit(page, code="gone", device="<b>", circuit="constructor")
    expect(page.locator("#answer h2")).to_contain_text("Carbon")
    for words in ("Code “gone”", "Device “<b>”", "circuit “constructor”"):
        expect(page.get_by_role("status")).to_contain_text(words)


def test_what_becomes_of_earlier_choices_is_told(page):
    notice = page.get_by_role("status")
    choose(page, "Noise model", "idling")
    expect(notice).to_be_empty()
    choose(page, "Code", "color_488_5 [[17,1,5]]")
    expect(notice).to_contain_text("no circuit with Noise model “idling”")
    visit(page, code="carbon", p=0.01)
    expect(notice).to_be_empty()
    choose(page, "Code", "steane [[7,1,3]]")
    expect(notice).to_have_text("Kept from before: p “0.01”.")


def test_the_list_has_the_front_and_the_rates_of_the_chosen_noise(page, out):
    front = {(row["cnots"], row["depth"]) for row in table(out, "fronts")}
    rates = [rate for rate in table(out, "rates") if rate["code"] == "carbon"]
    for noise, p in ((PAPER, 1e-3), (PAPER, 1e-2), ("idling", 1e-3)):
        visit(page, code="carbon", noise=noise, p=p)
        own = [rate for rate in rates if (rate["noise"], rate["p"]) == (noise, p)]
        lowest = min(own, key=lambda rate: rate["total_high"])
        shown = {(int(cells[1]), int(cells[2])): cells for cells in listed(page)}
        assert shown.keys() == front | {(lowest["cnots"], lowest["depth"])}
        assert page.locator(".plot g.best").count() == len(shown)
        assert "fewest errors" in shown[lowest["cnots"], lowest["depth"]][0]
        expect(page.locator("#circuit h2")).to_contain_text(f"{lowest['cnots']} CNOTs, depth {lowest['depth']}")
        assert "fewest CNOTs" in shown[min(front)][0]
        assert "least depth" in shown[max(front)][0]
        for rate in (rate for rate in own if rate["target"] == "front"):
            accepted, *figures = shown[rate["cnots"], rate["depth"]][4:7]
            assert share(accepted) == pytest.approx(rate["acceptance"], abs=0.005)
            assert list(map(float, figures)) == pytest.approx(
                [rate["total_error_rate"], rate["logical_error_rate"]], rel=0.006
            )


def test_published_circuits_stand_only_beside_their_like(page):
    def published(**choices):
        visit(page, **choices)
        return " ".join(page.locator(".sources li").all_inner_texts())

    assert re.match(r"30 CNOTs, depth 16, logical error rate 6.1e-5\. arXiv:2408.11894", published(code="carbon"))
    assert "error rate" not in published(code="carbon", noise="idling") + published(code="carbon", p=0.01)
    assert published(code="color_488_5").startswith("48 CNOTs")
    assert published(code="color_488_5", frame="yes") == ""
    assert published(code="steane", device="heavy_hex_5").startswith("22 CNOTs. arXiv:2402.17761 (second-hand)")
    assert published(code="steane", state="bell") == published(code="hamming_15") == ""


def test_each_line_gives_or_checks_the_circuit_that_it_stands_beside(page, out, rows, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    by_id, lines = {row["id"]: row for row in rows}, {}
    for link in links(page):
        visit(page, **link)
        row, line = by_id[link["circuit"]], page.locator(".command code").inner_text()
        saved = page.locator("a[download]").evaluate_all(
            "links => links.map(link => [link.download, decodeURIComponent(link.href.replace(/^.*?,/, ''))])"
        )
        for name, text in saved:
            (tmp_path / name).write_text(text, encoding="utf-8")
        assert [text for _, text in saved[:2]] == [(out / row[name]).read_text() for name in ("file", "certificate")]
        assert re.fullmatch(r"[\w .,-]+", line, re.ASCII)
        _, *words = shlex.split(line)
        if words[0] == "best":
            assert CliRunner().invoke(app, [*words, "-o", "given.stim"]).exit_code == 0, line
            # A code that is read from its download is called after that file.
            given = ftsp.load_circuit("given.stim").to_stim()
            assert re.sub(r" name=\S+", "", given) == re.sub(r" name=\S+", "", saved[0][1]), line
        else:
            checked, stored = json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout), json.loads(saved[1][1])
            assert all(checked[key] == stored[key] for key in ("fault_tolerant", "faults", "rule", "cnots")), line
        assert (words[0] == "best") == (row["method"] == "search"), line
        lines[saved[0][1]] = line
    assert lines.keys() == {(out / row["file"]).read_text() for row in rows}
    assert {"ftsp best carbon", "ftsp best carbon --target error --idle 0.3"} <= set(lines.values())


def test_a_circuit_that_corrects_has_its_table_and_one_that_cannot_says_why(page, out, rows):
    row = next(row for row in rows if row["corrections"])
    visit(page, code="surface_3")
    with page.expect_download() as download:
        page.get_by_role("link", name="Corrections").click()
    assert download.value.path().read_bytes() == (out / row["corrections"]).read_bytes()
    names = page.locator("a[download]").evaluate_all("links => links.map(link => link.download)")
    assert len(set(names)) == len(names) == 3
    rate = next(rate for rate in table(out, "rates") if (rate["id"], rate["p"]) == (row["id"], 1e-3))
    shown = dict(zip(page.locator(".list th").all_inner_texts(), listed(page)[0], strict=True))
    assert float(shown["Error rate without retries"]) == pytest.approx(rate["deterministic_error_rate"], rel=0.006)
    expect(page.locator(".sources")).to_contain_text("its longest branch")
    visit(page, code="steane", corrects=1)
    expect(page.locator("#answer")).to_contain_text("No circuit here is certified")
    expect(page.locator(".verdict")).to_contain_text("no one correction serves them all")


def test_a_library_of_ones_own_gets_no_line_for_the_shipped_one(page, out, tmp_path):
    expect(page.locator(".command code")).to_contain_text("ftsp best carbon")
    (tmp_path / "index.html").write_text(page_of(out, own_library=True), encoding="utf-8")
    page.reload()
    expect(page.locator(".command code")).to_contain_text("ftsp check carbon-")


def test_the_keyboard_leads_from_the_choices_to_a_download(page, out):
    page.keyboard.press("Tab")
    for key, code in (("ArrowDown", "[[17,1,5]]"), ("ArrowUp", "Carbon")):
        page.keyboard.press(key)
        expect(page.locator("#answer h2")).to_contain_text(code)
    for key in ("Tab", "Tab", "Tab", "ArrowDown"):
        page.keyboard.press(key)
    second = page.locator(".list input").nth(1)
    expect(page.locator("#circuit")).to_have_attribute("data-shows", second.input_value())
    expect(second).to_be_focused()
    while not page.evaluate("document.activeElement.download"):
        page.keyboard.press("Tab")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.path().read_bytes() == (out / f"circuits/{second.input_value()}.stim").read_bytes()


def test_the_whole_table_sorts_filters_and_leads_to_a_broken_circuit(page, out, rows):
    page.get_by_text("The whole table").click()
    headings = page.locator("#circuits th").all_inner_texts()
    assert all(len(set(column(page, heading))) > 1 and all(column(page, heading)) for heading in headings)
    for descending in (False, True):
        page.get_by_role("button", name="CNOTs").click()
        assert list(map(int, column(page, "CNOTs"))) == sorted((row["cnots"] for row in rows), reverse=descending)
    page.get_by_label("Filter").fill("Steane bare")
    assert column(page, "Aim") == ["<b>bare</b>"]
    page.locator("#circuits a:visible").click()
    fault = json.loads((out / rows[-1]["certificate"]).read_text())["witness"]["faults"][0]
    expect(page.locator(".diagram svg")).to_contain_text(fault["description"])
    expect(page.locator("#circuit h2")).to_contain_text("not certified")
    assert str(rows[-1]["cnots"]) not in [cells[1] for cells in listed(page)]


def test_everything_shows_at_a_phones_width_and_names_stay_text(page, out):
    page.set_viewport_size({"width": 360, "height": 700})
    page.emulate_media(color_scheme="dark")
    for choices in ({"code": "carbon"}, {"code": "steane", "device": "heavy_hex_5"}, {"code": NAME}):
        visit(page, **choices)
        assert page.locator(".lists > .scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
        page.evaluate("document.querySelectorAll('details').forEach((details) => details.open = true)")
        expect(page.locator("img")).to_have_count(len(list(out.glob("figures/*.svg"))))
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.evaluate("Promise.all([...document.images].map((image) => image.decode())).then(() => true)")
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") != "rgb(255, 255, 255)"
    assert page.locator("#answer h2").inner_text().startswith(NAME)
    assert NAME in column(page, "Code")
    assert f"{NAME} [[9,1,3]]" in offered(page)["Code"]
    expect(page.locator("#failed li")).to_have_text(re.compile(r"Steane.*depth ≤ 1:\s+infeasible", re.S))
    assert page.locator("i").count() == 0
    assert page.title() == "Fault-tolerant state preparation circuits"


def test_a_run_that_found_nothing_still_has_a_page(tmp_path):
    run(tmp_path, {"codes": ["steane"], "methods": ["greedy"], "max_depth": 1, "shots": 0})
    assert "0 circuits for 1 code" in (tmp_path / "out/index.html").read_text(encoding="utf-8")
