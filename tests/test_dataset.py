"""The committed dataset: every circuit is certified again, and the tables and docs say what the files hold."""

import math
from pathlib import Path

import headline
import pytest
from measured import find_block

from ftsp._pipeline.releases.verify import verify_release
from ftsp._pipeline.releases.write import write_release
from ftsp._report.published import all_published, published_for
from tests.pipeline.helpers import rows_in

RESULTS = Path(__file__).parents[1] / "results"
ORDERS = {"depth": ("depth", "cnots", "qubits"), "qubits": ("qubits", "cnots", "depth")}


@pytest.fixture(scope="module")
def rows():
    return rows_in((RESULTS / "tables/circuits.csv").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def rates():
    return rows_in((RESULTS / "tables/rates.csv").read_text(encoding="utf-8"))


def answers(other, row):
    return (
        all(other[key] == row[key] for key in ("code", "state", "blocks"))
        and all(other[key] >= row[key] for key in ("faults", "corrects"))
        and other["frame"] <= row["frame"]
        and row["device"] in (None, other["device"])
        and (row["max_pauses"] is None or other["pauses"] <= row["max_pauses"])
        and other["qubits"] <= (row["max_qubits"] or math.inf)
        and other["depth"] <= (row["depth"] if row["target"] == "front" else row["max_depth"] or math.inf)
    )


def test_every_row_has_its_files_and_keeps_its_cap(rows):
    for column, folder in (("file", "circuits"), ("corrections", "corrections")):
        assert {RESULTS / row[column] for row in rows if row[column]} == set((RESULTS / folder).iterdir())
    assert all(row["certified"] and answers(row, row) for row in rows)
    for cap in ("max_depth", "max_qubits"):  # Some cap of each kind has kept a smaller circuit out.
        capped = [row for row in rows if row[cap]]
        assert any(
            other["cnots"] < row["cnots"] and answers(other, row | {cap: None}) for row in capped for other in rows
        )


def test_every_row_has_rates_under_the_models_that_suit_it(rows, rates):
    rated = {(rate["id"], rate["noise"]) for rate in rates if rate["acceptance"]}
    in_reach = [row for row in rows if (row["code"], row["faults"]) != ("bicycle_144", 5)]
    assert rated == {(row["id"], name) for row in in_reach for name in ("paper", "si1000" if row["device"] else "h2")}


def test_no_row_is_beaten_by_another(rows):
    for row in rows:
        rivals = [other for other in rows if answers(other, row)]
        if noise := row["noise"]:
            kind = "total_" * (row["target"] == "total_error")
            rated = [headline.rate(other, noise) for other in rivals if other["device"] == row["device"]]
            assert headline.rate(row, noise)[f"{kind}low"] < min(rate[f"{kind}high"] for rate in rated), row["id"]
        else:
            order = ORDERS.get(row["target"], ("cnots", "depth", "qubits"))
            assert min([other[size] for size in order] for other in rivals) == [row[size] for size in order], row["id"]


def test_every_published_circuit_has_a_row_beside_it(rows):
    asked = [row for row in rows if row["target"] == "cnots"]
    met = {other for row in asked for other in published_for(row) if other.max_depth == row["max_depth"]}
    assert met == set(all_published())


@pytest.mark.slow
def test_it_makes_an_intact_release(tmp_path, rows, rates):
    """Verifying certifies every circuit, holds the table to that, and rebuilds the rates from the counts."""
    write_release(RESULTS, tmp_path / "dataset.zip")
    verdict = verify_release(tmp_path / "dataset.zip", 512)
    assert verdict.damage == []
    assert (verdict.circuits, verdict.rates) == (len(rows), len(rates))


def test_the_docs_show_the_dataset():
    blocks = {}
    headline.write_blocks(blocks.__setitem__)
    for name, text in blocks.items():
        assert find_block(name)[1]["text"] == f"{text}\n", "Run benchmarks/headline.py"


def test_it_stays_small_enough_to_commit():
    kept = [path for path in RESULTS.rglob("*") if not {"logs", "reports", ".work", ".snakemake"} & set(path.parts)]
    assert sum(path.stat().st_size for path in kept if path.is_file()) < 25_000_000
