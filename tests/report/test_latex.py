"""pdflatex sets our tables and figures, within the page and without losing a row."""

import re
import subprocess
from pathlib import Path

import pytest

from ftsp import load_results
from ftsp._report import latex, latex_tables
from ftsp._report.paper import paper_report
from ftsp._report.tables import fronts_of, records
from tests.made_up import circuit, frames, rates_of

pytestmark = pytest.mark.slow

TABLES = Path(__file__).parents[2] / "results" / "tables"
CLASSES = ["[12pt,a4paper]{article}", "[twocolumn]{article}"]


def printed(table, folder, document_class="{article}"):
    """The text of the PDF, from a document that loads only what the table's first line asks for."""
    packages = table.partition("\n")[0].removeprefix("% Needs ")
    (folder / "table.tex").write_text(table, encoding="ascii")
    body = rf"\documentclass{document_class}{packages}\begin{{document}}\input{{table}}\end{{document}}"
    (folder / "page.tex").write_text(body)
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "page"], cwd=folder, capture_output=True, text=True)
    log = (folder / "page.log").read_text(errors="replace")
    assert re.findall(r"^(?:!|Overfull|Missing character|LaTeX Warning: Float too).*", log, re.M) == []
    assert run.returncode == 0
    return subprocess.check_output(["pdftotext", "-raw", "page.pdf", "-"], cwd=folder, text=True)


@pytest.mark.parametrize("document_class", CLASSES)
def test_the_datasets_tables(document_class, tmp_path):
    circuits, rates = load_results(TABLES.parent)
    fronts = fronts_of(circuits)
    for table, rows, names in (
        (latex_tables.circuits_table(circuits), circuits, ("cnots", "depth", "qubits")),
        (latex_tables.fronts_table(fronts), fronts, ("cnots", "qubits", "measurements")),
    ):
        sizes = re.findall(r"\b\d+ \d+ \d+$", printed(table, tmp_path, document_class), re.M)
        assert sorted(sizes) == sorted(
            " ".join(str(row[name]) for name in names) for row in records(rows) if row["file"]
        )
    text = printed(latex_tables.rates_table(circuits, rates), tmp_path, document_class)
    assert len(re.findall(r"\b[01]\.\d{4}", text)) == rates.acceptance.count() > 50


def test_the_paper_report_with_its_figures(tmp_path):
    circuits, rates = load_results(TABLES.parent)
    files = paper_report(circuits.query("code == 'steane'").assign(details=lambda own: [{}] * len(own)), rates, ["pdf"])
    text = printed(files["comparison.tex"], tmp_path, "[twocolumn]{article}")
    rows = re.findall(r"(?: (?:–|[\d.]+)){3}$", text, re.M)
    assert len(rows) == len(files["comparison.csv"].splitlines()) - 1
    (tmp_path / "all-codes-search.pdf").write_bytes(files["all-codes-search.pdf"])
    text = printed(files["captions.tex"], tmp_path)
    assert all(words in text for words in ("Physical error rate p", "Steane [[7,1,3]]", "Figure 1: Error rates"))
    fonts = subprocess.check_output(["pdffonts", "all-codes-search.pdf"], cwd=tmp_path, text=True).splitlines()[2:]
    assert fonts and all(re.search(r"TrueType +\S+ +yes", font) for font in fonts)


@pytest.mark.parametrize("document_class", CLASSES)
def test_any_name_is_safe(document_class, tmp_path):
    names = [
        "[[7,1,3]]",
        "⟦7,1,3⟧",
        "*star",
        r"\input{x} 5% & $#~^ <|>",
        "a--b",
        "Gödel α 量子 🙂 ą",
        "W" * 2000,
        "a\0b",
    ]
    names += [chr(point) * 2 for point in [*range(33, 0x180), *range(0x391, 0x3CA)]]
    lines = [(name, index, name, str(index)) for index, name in enumerate(names)]
    table = latex.table(["[code]", "*"], lines, label_width=30, caption="a\nb")
    text = "".join(printed(table, tmp_path, document_class).split())
    for shown in ("[[7,1,3]]0", "*star2", r"\input{x}5%&$#", "a--b4", "(U+91CF)", "W" * 30):
        assert shown in text


def test_no_rows_and_more_than_a_page_for_one_circuit(tmp_path):
    row = circuit("a")
    assert "CNOTs" in printed(latex_tables.circuits_table(frames([])[0]), tmp_path)
    table = latex_tables.rates_table(*frames([row], rates_of(row, ps=[index / 1e4 for index in range(1, 101)])))
    assert len(re.findall(r"\b0\.\d{4}", printed(table, tmp_path))) == 100
