import csv

import pytest

from ftsp import synthesize
from ftsp._report.columns import IMPLIED
from ftsp._report.paper import paper_report
from tests.made_up import frames

NOISE = {"gate": 1, "reset": 2 / 3, "measure": 2 / 3, "readout": 0, "idle": 0.01, "schedule": "parallel"}


def files_of(circuits, rates, formats=()):
    table, rates = frames(
        [row | {"noise": None} for row in circuits], [IMPLIED | {"source": "p"} | row for row in rates]
    )
    return paper_report(table.assign(details=[row["details"] for row in circuits]), rates, formats)


def report(circuits, rates):
    rows = csv.DictReader(files_of(circuits, rates)["comparison.csv"].splitlines())
    return {(row["source"], row["code"], row["state"], row["quantity"]): row for row in rows}


@pytest.fixture(scope="module")
def run():
    """Real circuits, with rates that follow a known law."""
    results = [synthesize("hamming_15", method=method, steps=8).to_dict() for method in ("greedy", "sat")]
    circuits = [{**result, "id": result["method"], "n": 15, "k": 7, "d": 3, "reuse": False} for result in results]
    # A weaker request with fewer CNOTs must not be mistaken for the paper's.
    circuits.append({**circuits[0], "id": "bare", "faults": 0, "cnots": 22})
    rates = [
        {
            **NOISE,
            "id": "greedy",
            "certified": True,
            "p": p,
            "acceptance": 1 - 20 * p,
            **dict.fromkeys(("logical_error_rate", "low", "high"), rate),
        }
        for p, rate in ((1e-4, 3e-7), (1e-3, 3e-5), (1e-2, 1e-4))
    ]
    rates.append({**rates[0], "p": 2e-4, "gate": 5})
    return circuits, rates


def test_each_figure_stands_beside_the_published_one(run):
    table = report(*run)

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


def test_the_report_repeats_byte_for_byte(run):
    first, second = (files_of(*run, ["svg", "pdf", "png"]) for _ in range(2))
    assert first == second
    assert b"Hamming [[15,7,3]], zero state (k = 7, 28 CNOTs)" in first["all-codes-optimised.svg"]


def test_projective_counts_are_the_papers_even_in_an_empty_run():
    rows = list(report([], []).values())
    projective = [row for row in rows if row["quantity"].startswith("projective")]
    assert len(projective) == 16
    differing = [(row["code"], row["papers_method"]) for row in projective if row["papers_method"] != row["published"]]
    # The paper counts five generators of weight 6 for the carbon code. Three of them can weigh 4.
    assert differing == [("carbon", "96"), ("carbon", "72")]
    assert {row["papers_method"] for row in rows if row not in projective} == {""}
