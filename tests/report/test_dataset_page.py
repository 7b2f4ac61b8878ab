"""The advice that the dataset's own page gives, in real browsers."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

import ftsp
from tests.pipeline.helpers import rows_in
from tests.report.browsers import choose, chromium, column, firefox, listed, share, visit

pytestmark = pytest.mark.slow

RESULTS = Path(__file__).parents[2] / "results"
URL = (RESULTS / "index.html").as_uri()
IONS = {"noise": "h2", "p": 0.0014}
# It chooses as a visitor would, and then waits for the page to follow by itself.
PICK = """new Promise((resolve) => {{
  const select = document.getElementById("choose-{}");
  select.value = [...select.options].find((option) => option.text === "{}").value;
  select.dispatchEvent(new Event("change", {{ bubbles: true }}));
  const wait = () => (document.querySelector("{}")?.textContent.includes("{}") ? resolve() : setTimeout(wait, 20));
  wait();
}})"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright, chromium(playwright) as running:
        yield running


@pytest.fixture
def page(browser):
    with browser.new_page() as page:
        page.goto(URL)
        page.wait_for_selector("#circuit h2")
        yield page


@pytest.fixture(scope="module")
def rates():
    return rows_in((RESULTS / "tables/rates.csv").read_text(encoding="utf-8"))


def follow_the_main_path(evaluate, rates):
    """From a machine to its advice, and from a code and a noise to the file of the circuit that fails least."""
    plain = {"code": "color_488_5", "state": "zero", "faults": 2, "frame": False, "corrects": 0, "device": None} | IONS
    least = min((rate for rate in rates if plain.items() <= rate.items()), key=lambda rate: rate["total_error_rate"])
    assert evaluate("document.querySelector('h2').textContent") == "What should I run on my machine?"
    for step in (
        ("machine", "Superconducting, square grid of 8 × 8", "[data-advice]:not([hidden]) code", "--device grid_8x8"),
        ("code", "color_488_5 [[17,1,5]]", "#answer h2", "[[17,1,5]]"),
        ("noise", "trapped ions (h2)", "#circuit .command", "--noise h2"),
    ):
        evaluate(f"Promise.race([{PICK.format(*step)}, new Promise((_, fail) => setTimeout(fail, 60_000))])")
    assert "fewest errors" in evaluate("document.querySelector('.list tr.selected').textContent")
    text = evaluate("decodeURIComponent(document.querySelector('a[download]').href.replace(/^.*?,/, ''))")
    assert text == (RESULTS / f"circuits/{least['id']}.stim").read_text()


def test_the_main_path_in_chromium(page, rates):
    follow_the_main_path(page.evaluate, rates)


def test_the_main_path_in_firefox(rates, tmp_path):
    with firefox(URL, tmp_path) as evaluate:
        follow_the_main_path(evaluate, rates)


def test_the_advice_is_that_of_recommend(page):
    choose(page, "Machine", "Trapped ions")
    lines = page.locator("[data-advice]:visible > :is(.scroll:first-child, details) code").all_text_contents()
    assert lines == [row.command for row in ftsp.recommend(noise="h2")]
    choose(page, "Machine", "Neutral atoms")
    choose(page, "Goal", "Run rounds of error correction")
    page.reload()
    expect(page.locator("[data-advice]:visible")).to_contain_text("once")


def test_a_wider_choice_is_never_worse_and_no_best_is_beaten_in_all(page, rates):
    def figures(**choices):
        visit(page, **choices, **IONS)
        return [(*map(int, cells[1:4]), -share(cells[4]), float(cells[5].lstrip("≤ "))) for cells in listed(page)]

    for code in {rate["code"] for rate in rates if rate["frame"] and not rate["device"]}:
        narrow, wide = figures(code=code, state="zero", frame="no"), figures(code=code, state="zero", frame="yes")
        for figure in (0, 1, 2):
            assert min(row[figure] for row in wide) <= min(row[figure] for row in narrow), code
        assert wide[0][4] <= 1.1 * narrow[0][4], code  # The page ranks by the upper end of the interval.
        for rows in (narrow, wide):
            assert not any(a != b and all(x <= y for x, y in zip(a, b, strict=True)) for a in rows for b in rows), code


def test_at_a_phones_width_every_figure_is_on_the_screen(page):
    page.set_viewport_size({"width": 360, "height": 700})
    for corrects in (0, 1):
        visit(page, code="steane", state="zero", corrects=corrects, **IONS)
        cells = page.locator(
            ".lists > .scroll :is(td, th:not(.text)), [data-advice]:visible > .scroll td"
        ).evaluate_all(
            "cells => cells.map(cell => [cell.getBoundingClientRect(), cell.scrollWidth - cell.clientWidth])"
        )
        assert len(cells) > 20
        assert all(box["width"] > 0 and box["right"] <= 360 and overflow <= 1 for box, overflow in cells)


def test_the_whole_table_has_rates_and_finds_circuits_by_the_fields_words(page, rates):
    page.get_by_text("The whole table").click()
    circuits = json.loads((RESULTS / "tables/circuits.json").read_text())["circuits"]
    assert column(page, "All errors").count("not rated") == len(circuits) - len({rate["id"] for rate in rates}) <= 1
    assert {"trapped ions", "superconducting"} == {text.partition(" (")[0] for text in column(page, "Noise")} - {
        "not rated"
    }
    page.get_by_label("Filter").fill("deterministic")
    assert len(column(page, "Code")) == sum(0 < row["corrects"] == row["faults"] for row in circuits) > 0
    for words in ("depth 3", "Depth-3"):
        page.get_by_label("Filter").fill(words)
        assert column(page, "Depth") == ["3"] * sum(row["depth"] == 3 for row in circuits) != []
