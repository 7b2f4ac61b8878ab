"""Sinter on the exported noisy circuit: with PyMatching against ftsp's own rate, and in the manual's example."""

import re
import subprocess
import sys
from io import StringIO
from pathlib import Path

import numpy as np
import pytest
import sinter
import stim

import ftsp


def accepted_model(noisy):
    """The faults that fire no post-selected detector."""
    flags = {index for index, coordinates in noisy.get_detector_coordinates().items() if coordinates[3]}
    model = stim.DetectorErrorModel()
    for line in noisy.detector_error_model():
        fired = {target.val for target in line.targets_copy() if target.is_relative_detector_id()}
        if line.type != "error" or not fired & flags:
            model.append(line)
    return model


@pytest.mark.parametrize("state", ["zero", "plus"])
@pytest.mark.parametrize("distance", [3, 5, 7])
def test_matching_keeps_the_distance_of_a_surface_code(distance, state):
    code = ftsp.load_code(f"surface_{distance}")
    circuit = ftsp.synthesize(code, state, method="greedy", faults=1, steps=1).circuit
    noisy = ftsp.noisy_stim(circuit, code, state, p=1e-3)
    assert len(accepted_model(noisy).shortest_graphlike_error(ignore_ungraphlike_errors=False)) == distance


@pytest.mark.slow
@pytest.mark.parametrize(("state", "p"), [("zero", 0.015), ("plus", 0.01)])
def test_pymatching_through_sinter_reproduces_our_rate(state, p):
    circuit = ftsp.synthesize("surface_5", state, steps=0).circuit
    noisy = ftsp.noisy_stim(circuit, "surface_5", state, p=p)
    mask = sinter.post_selection_mask_from_4th_coord(noisy)
    task = sinter.Task(circuit=noisy, postselection_mask=mask, detector_error_model=noisy.detector_error_model())
    [stats] = sinter.collect(num_workers=1, tasks=[task], decoders=["pymatching"], max_errors=600, max_shots=10**8)
    [rate] = ftsp.error_rates(circuit, "surface_5", state, p=p, precision=0.01)
    kept = stats.shots - stats.discards
    # Sinter takes no seed, so the margins are six standard errors.
    assert kept / stats.shots == pytest.approx(rate.acceptance, rel=0.02)
    assert stats.errors / kept == pytest.approx(rate.logical_error_rate, rel=0.25)


def steane_round():
    page = (Path(__file__).parents[2] / "docs/rates.md").read_text("utf-8")
    return re.search(r"## Building on a circuit.*?```python\n(.*?)```", page, re.S)[1]


def test_the_manuals_round_of_error_correction_corrects_every_single_fault():
    exec(steane_round(), names := {"__name__": "example"})
    model = accepted_model(names["circuit"])
    faults = model.num_errors
    one_each = np.eye(faults, dtype=bool)
    events, flips, _ = model.compile_sampler().sample(faults, recorded_errors_to_replay=one_each)
    predicted = sinter.predict_observables(dem=model, dets=events, decoder="ftsp", custom_decoders=names["decoders"])
    assert flips.any()
    assert (predicted == flips).all()


@pytest.mark.slow
def test_the_manuals_round_of_error_correction_runs_in_sinter(tmp_path):
    (tmp_path / "example.py").write_text(steane_round())
    line = subprocess.check_output([sys.executable, tmp_path / "example.py"], text=True)
    [stats] = sinter.read_stats_from_csv_files(StringIO(f"{sinter.CSV_HEADER}\n{line}"))
    assert 0.01 < stats.discards / stats.shots < 0.02
    assert 1e-4 < stats.errors / stats.shots < 2e-3  # below p, which is what a bare qubit suffers
