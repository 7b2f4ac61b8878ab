"""pdflatex sets our tables, within the page and without losing a row."""

import re
import subprocess
from pathlib import Path

import pandas as pd
import pytest

from ftsp._report.markup import to_latex
from ftsp._report.paper import write_paper_report
from ftsp._report.tables import read_table

pytestmark = pytest.mark.slow

TABLES = Path(__file__).parents[2] / "results" / "tables"
CLASSES = ["{article}", "[12pt,a4paper]{article}", "[twocolumn]{article}"]


def printed(table, folder, document_class="{article}"):
    """The text of the PDF, from a document that loads only what the table's first line asks for."""
    packages = table.partition("\n")[0].removeprefix("% Needs ")
    (folder / "table.tex").write_text(table, encoding="ascii")
    body = rf"\documentclass{document_class}{packages}\begin{{document}}\input{{table}}\end{{document}}"
    (folder / "page.tex").write_text(body)
    run = subprocess.run(["pdflatex", "-interaction=nonstopmode", "page"], cwd=folder, capture_output=True, text=True)
    log = (folder / "page.log").read_text(errors="replace")
    assert re.findall(r"^(?:!|Overfull|Missing character).*", log, re.M) == []
    assert run.returncode == 0
    return subprocess.check_output(["pdftotext", "-raw", "page.pdf", "-"], cwd=folder, text=True)


@pytest.mark.parametrize("document_class", CLASSES)
@pytest.mark.parametrize("name", ["circuits", "fronts", "rates"])
def test_the_datasets_tables(name, document_class, tmp_path):
    frame = read_table(TABLES / f"{name}.csv").iloc[:, :14]
    text = printed(to_latex(frame), tmp_path, document_class)
    assert len(re.findall("zero|plus", text)) >= frame["state"].isin(["zero", "plus"]).sum() > 50


def test_the_paper_report(tmp_path):
    circuits = read_table(TABLES / "circuits.csv")
    write_paper_report(circuits, read_table(TABLES / "rates.csv"), [{}] * len(circuits), tmp_path, [])
    text = printed((tmp_path / "comparison.tex").read_text(), tmp_path)
    assert len(re.findall("Table|Figures", text)) == len(pd.read_csv(tmp_path / "comparison.csv"))


@pytest.mark.parametrize("document_class", CLASSES)
def test_any_name_is_safe(document_class, tmp_path):
    names = [
        "[[7,1,3]]",
        "⟦7,1,3⟧",
        "*star",
        r"\input{x} 5% & $#~^ <|>",
        "a--b",
        "Gödel α 量子 🙂 ą",
        "W" * 200,
        "a\0b",
    ]
    names += [chr(point) * 2 for point in [*range(33, 0x180), *range(0x391, 0x3CA)]]
    frame = pd.DataFrame({"[code]": names, "*": range(len(names))})
    text = "".join(printed(to_latex(frame), tmp_path, document_class).split())
    for shown in ("[[7,1,3]]0", "*star2", r"\input{x}5%&$#", "a--b4", "(U+91CF)", "W" * 32):
        assert shown in text


def test_a_table_without_rows(tmp_path):
    assert "code" in printed(to_latex(pd.DataFrame({"code": []})), tmp_path)
