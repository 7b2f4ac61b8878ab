"""sinter's own commands on the counts of a run."""

import csv
import io
import subprocess
import sys
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

from tests.pipeline.helpers import BARE_ENCODER, ROOT, run, table

SINTER = Path(sys.executable).with_name("sinter")
RARE = "stat.custom_counts['errors'] / stat.custom_counts['accepted']"


def combined(files):
    text = subprocess.check_output([SINTER, "combine", *files], text=True)
    return list(csv.DictReader(io.StringIO(text), skipinitialspace=True))


def test_combine_counts_no_shot_of_the_dataset_twice():
    """Rows whose circuits have the same text share their shots."""
    rates, rows = table(ROOT / "results", "rates"), combined(ROOT.glob("results/counts/*"))
    assert sorted(int(row["shots"]) for row in rows) == sorted(int(rate["shots"]) for rate in rates)


@pytest.mark.slow
@pytest.mark.parametrize(("estimator", "flags"), [("sample", []), ("rare", ["--y_func", RARE])])
def test_plot_draws_a_curve_for_each_circuit_and_noise_model(tmp_path, estimator, flags):
    (tmp_path / "bare.stim").write_text(BARE_ENCODER)
    twins = [{"code": "steane", "file": "bare.stim", "label": label} for label in ("one", "twin")]
    noise = {"paper": {"p": [0.01, 0.02]}, "idling": {"p": [0.01, 0.02], "idle": 1}}
    budget = {"estimator": estimator, "shots": 4000, "shard_shots": 2000}
    run(tmp_path, {"codes": [], "circuits": twins, "noise": noise} | budget, "rates")
    files = list(tmp_path.glob("out/counts/*"))
    assert [row["shots"] for row in combined(files)] == ["4000"] * 8

    (tmp_path / "matplotlibrc").write_text("svg.fonttype: none\n")
    drawing = ["--x_func", "m.p", "--group_func", "f'{m.id}, {m.noise}'", *flags, "--out", "plot.svg"]
    subprocess.run([SINTER, "plot", "--in", *files, *drawing], cwd=tmp_path, check=True)
    texts = set(ET.parse(tmp_path / "plot.svg").getroot().itertext())
    assert {f"steane-zero-t1-{label}-outside, {name}" for label in ("one", "twin") for name in noise} <= texts
