import csv
from pathlib import Path

import pandas as pd
import pytest

from ftsp import synthesize
from ftsp._report.paper import write_paper_report
from ftsp._report.tables import CIRCUITS, RATES, read_table, to_csv

NOISE = {"gate": 1, "reset": 2 / 3, "measure": 2 / 3, "readout": 0, "idle": 0.01, "schedule": "parallel"}


def report(folder: Path, circuits, rates, details):
    tables = []
    for name, rows, columns in (("circuits", circuits, CIRCUITS), ("rates", rates, RATES)):
        (folder / name).write_text(to_csv(rows, columns))
        tables.append(read_table(folder / name))
    write_paper_report(*tables, details, folder / "paper", ["svg", "png"])
    with (folder / "paper" / "comparison.csv").open() as file:
        return {(r["source"], r["code"], r["state"], r["quantity"]): r for r in csv.DictReader(file)}


@pytest.fixture(scope="module")
def run():
    """Real circuits, with rates that follow a known law."""
    results = [synthesize("hamming_15", method=method, steps=8).to_dict() for method in ("greedy", "sat")]
    circuits = [{**result, "id": result["method"], "n": 15, "d": 3, "reuse": False} for result in results]
    # A weaker request with fewer CNOTs must not be mistaken for the paper's.
    circuits.append({**circuits[0], "id": "bare", "faults": 0, "cnots": 22})
    rates = [
        {
            **NOISE,
            "id": "greedy",
            "p": p,
            "acceptance": 1 - 20 * p,
            **dict.fromkeys(("logical_error_rate", "low", "high"), rate),
        }
        for p, rate in ((1e-4, 3e-7), (1e-3, 3e-5), (1e-2, 1e-4))
    ]
    rates.append({**rates[0], "p": 2e-4, "gate": 5})
    return circuits, rates, [row["details"] for row in circuits]


def test_each_figure_stands_beside_the_published_one(run, tmp_path):
    table = report(tmp_path, *run)

    def cells(source, quantity):
        row = table[source, "hamming_15", "zero", quantity]
        return row["published"], row["papers_method"], row["search"], row["note"]

    assert cells("Table I", "encoder CNOTs, sat") == ("", "22", "", "proven least")
    assert cells("Table I", "encoder CNOTs, greedy") == ("22", "22", "", "")
    assert cells("Table I", "verification CNOTs, sat")[:2] == ("6", "6")
    assert cells("Table III", "CNOTs") == ("28", "28", "", "")
    assert cells("Table III", "ancillas") == ("2", "2", "", "")
    assert cells("Table III", "ancillas with reuse") == ("1", "", "", "")
    assert cells("Figures", "slope of the logical error rate") == ("2", "2", "", "")


def test_the_report_repeats_byte_for_byte(run, tmp_path):
    files = []
    for folder in (tmp_path / "a", tmp_path / "b"):
        folder.mkdir()
        report(folder, *run)
        files.append({path.name: path.read_bytes() for path in (folder / "paper").iterdir()})
    assert files[0] == files[1] and "all-codes-optimised.svg" in files[0]


def test_projective_counts_are_the_papers_even_in_an_empty_run(tmp_path):
    table = pd.DataFrame(report(tmp_path, [], [], []).values())
    projective = table[table["quantity"].str.startswith("projective")]
    assert len(projective) == 16
    differing = projective[projective["papers_method"] != projective["published"]]
    # The paper counts five generators of weight 6 for the carbon code. Three of them can weigh 4.
    assert differing[["code", "papers_method"]].to_numpy().tolist() == [["carbon", "96"], ["carbon", "72"]]
    assert set(table.drop(projective.index)["papers_method"]) == {""}
