"""Comparing releases."""

import json
from pathlib import Path

import numpy as np
import pytest

from ftsp._pipeline.releases.archive import read_archive
from ftsp._pipeline.releases.compare import compare_releases
from ftsp._pipeline.releases.sampling_noise import Interval, is_real
from ftsp._rates.estimate.counts import binomial
from ftsp._report.tables import to_csv
from tests.pipeline.helpers import SMALL, ftsp, rows_in, run
from tests.pipeline.test_releases import forged

STORED = Path(__file__).with_name("stored")


def sampled(hits, shots):
    return Interval("", *binomial(int(hits), int(shots))[:3])


def test_of_thousands_of_rates_only_those_that_changed_are_real():
    generator, count = np.random.default_rng(1), 3000
    rates, shots = 10 ** generator.uniform(-6, -0.01, count), (10 ** generator.uniform(4, 7, (2, count))).astype(int)
    rates[:10], shots[:, :10] = 1e-3, 10**6
    old = list(map(sampled, generator.binomial(shots[0], rates), shots[0]))
    rates[:10] *= 1.4
    new = list(map(sampled, generator.binomial(shots[1], rates), shots[1]))
    pairs = list(zip(old, new, strict=True))
    assert sum(a.high < b.low or b.high < a.low for a, b in pairs[10:]) > 10
    assert [index for index, pair in enumerate(pairs) if is_real(*pair, among=count)] == list(range(10))


def test_the_last_digit_of_a_table_is_no_change():
    old, rounded, other = (Interval("", *[value] * 3) for value in (0.999265, 0.999266, 0.9992))
    assert (is_real(old, rounded, among=1), is_real(old, other, among=1000)) == (False, True)


def edited(path, version, edit):
    files = read_archive(STORED / f"format_{version}_release.zip", 512)
    tables = [rows_in(files[f"tables/{name}.csv"].decode()) for name in ("circuits", "rates")]
    edit(*tables)
    for name, rows in zip(("circuits", "rates"), tables, strict=True):
        files[f"tables/{name}.csv"] = to_csv(rows, rows[0]).encode()
    return forged(files, path)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_values_stand_side_by_side_and_noise_is_summed_up(version, tmp_path):
    def before(circuits, rates):
        circuits[0]["cnots"] = 40
        rates[0] |= {"logical_error_rate": 1e-5, "low": 0.9e-5, "high": 1.1e-5}
        rates[1] |= {"logical_error_rate": 1e-3, "low": 0.9e-3, "high": 1.1e-3, "idle": 0.5}
        rates[2] |= {"logical_error_rate": 1e-3, "low": 0.9e-3, "high": 1.1e-3}

    def after(circuits, rates):
        before(circuits, rates)
        circuits[0]["cnots"] = 38
        rates[0] |= {"logical_error_rate": 2e-5, "low": 1.9e-5, "high": 2.1e-5}
        rates[1]["idle"] = 0.25
        rates[2]["logical_error_rate"] = 0.95e-3
        del rates[3]

    old, new = edited(tmp_path / "old.zip", version, before), edited(tmp_path / "new.zip", version, after)
    done = ftsp("compare", old, new)
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert (done.returncode, lines[0]) == (0, "Regressed old new")
    assert lines[2].startswith("logical_error_rate at p = ") and lines[2].endswith("1.00e-05 2.00e-05")
    assert "cnots 40 38" in lines
    assert sum(line.endswith("idle 0.5 idle 0.25") for line in lines) == 1
    assert lines[-2:] == [
        "1 regressed, 1 improved, 1 changed, 1 removed",
        "1 rate moved within sampling noise: 1 for the better, 0 for the worse",
    ]


def test_a_state_without_logical_qubits_is_compared_by_its_heavy_errors(tmp_path):
    def as_cat(rate):
        heavy = {"weight_type": "X", "heavy_x_rate": rate, "heavy_x_low": 0.9 * rate, "heavy_x_high": 1.1 * rate}
        return lambda _, rates: rates[0].update(heavy, logical_error_rate=None, low=None, high=None)

    old, new = (edited(tmp_path / f"{rate}.zip", 3, as_cat(rate)) for rate in (1e-3, 1e-4))
    (change,) = compare_releases(old, new, 512).changes
    assert (change.kind, change.what.split()[0], change.old, change.new) == ("improved", "heavy_x_rate", 1e-3, 1e-4)


def test_releases_of_different_formats():
    old, new = (STORED / f"format_{version}_release.zip" for version in (1, 3))
    changes = json.loads(ftsp("compare", old, new, "--json").stdout)
    assert {tuple(change) for change in changes} == {("kind", "id", "what", "old", "new")}
    for kind, path, side in (("removed", old, "old"), ("added", new, "new")):
        rows = {row["id"]: row for row in rows_in(read_archive(path, 512)["tables/circuits.csv"].decode())}
        listed = [change for change in changes if (change["kind"], change["what"]) == (kind, "circuit")]
        assert listed and all(change[side].startswith(f"{rows[change['id']]['cnots']} CNOTs") for change in listed)


@pytest.mark.slow
def test_a_run_against_a_worse_one(small_run, clone):
    assert ftsp("compare", small_run / "out", clone / "out").stdout == "No differences\n"
    run(clone, SMALL | {"methods": [{"method": "naive", "label": "greedy"}]})
    worse = {(change.kind, change.what) for change in compare_releases(small_run / "out", clone / "out", 512).changes}
    assert {
        ("regressed", "cnots"),
        ("regressed", "acceptance at p = 0.001, paper noise"),
        ("removed", "circuit"),
    } <= worse
    back = json.loads(ftsp("compare", clone / "out", small_run / "out", "--json").stdout)
    assert [change["new"] for change in back if (change["kind"], change["what"]) == ("improved", "cnots")] == [11]
    assert {change["kind"] for change in back if change["what"] == "circuit"} == {"added"}
