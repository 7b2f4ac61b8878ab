"""The committed dataset: every circuit is certified again, and the tables and docs say what the files hold."""

from pathlib import Path

import pandas as pd
import pytest

from benchmarks import headline
from ftsp._pipeline.releases.verify import verify_release
from ftsp._pipeline.releases.write import write_release

RESULTS = Path(__file__).parents[1] / "results"


def test_every_circuit_is_in_the_table_and_within_its_cap():
    rows = pd.read_csv(RESULTS / "tables/circuits.csv").dropna(subset="file")
    assert {RESULTS / name for name in rows["file"]} == set((RESULTS / "circuits").iterdir())
    assert rows["certified"].all()
    assert not (rows["depth"] > rows["max_depth"]).any()


def test_no_row_is_beaten_by_another():
    rows = pd.read_csv(RESULTS / "tables/circuits.csv").dropna(subset="file")
    rates = pd.read_csv(RESULTS / "tables/rates.csv").query("p == 1e-3").set_index(["noise", "id"]).sort_index()
    for row in rows.itertuples():
        rivals = rows[(rows["code"] == row.code) & (rows["state"] == row.state) & (rows["faults"] >= row.faults)]
        if row.target == "error":
            rated = rates.loc[row.noise]
            assert rated["high"][rated.index.isin(rivals["id"])].min() > rated["low"][row.id], row.id
            continue
        order = {"depth": "depth cnots qubits", "qubits": "qubits cnots depth"}.get(
            row.target, "cnots depth qubits"
        ).split()
        within = rivals[~(rivals["depth"] > (row.depth if row.target == "front" else row.max_depth))]
        assert min(within[order].to_numpy().tolist()) == [getattr(row, name) for name in order], row.id


@pytest.mark.slow
def test_it_makes_an_intact_release(tmp_path):
    """Verifying certifies every circuit, holds the table to that, and rebuilds the rates from the counts."""
    write_release(RESULTS, tmp_path / "dataset.zip")
    verdict = verify_release(tmp_path / "dataset.zip", 512)
    assert verdict.damage == []
    assert verdict.circuits == len(list((RESULTS / "circuits").iterdir()))
    assert verdict.rates == len(pd.read_csv(RESULTS / "tables/rates.csv"))


def test_the_docs_show_the_dataset():
    for path, text in headline.pages().items():
        assert path.read_text(encoding="utf-8") == text, "Run benchmarks/headline.py"


def test_it_stays_small_enough_to_commit():
    kept = [path for path in RESULTS.rglob("*") if not {"logs", ".work", ".snakemake"} & set(path.parts)]
    assert sum(path.stat().st_size for path in kept if path.is_file()) < 25_000_000
