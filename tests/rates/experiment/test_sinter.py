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


def in_sinter(folder, noisy, errors):
    """The acceptance and the rate from sinter's command line."""
    noisy.to_file(folder / "noisy.stim")
    words = "collect --circuits noisy.stim --decoders pymatching --postselect_detectors_with_non_zero_4th_coord --quiet"
    words += f" --max_shots 100000000 --max_errors {errors} --processes 1 --save_resume_filepath stats.csv"
    subprocess.run([Path(sys.executable).with_name("sinter"), *words.split()], cwd=folder, check=True)
    [stats] = sinter.read_stats_from_csv_files(folder / "stats.csv")
    kept = stats.shots - stats.discards
    return kept / stats.shots, stats.errors / kept


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "state", "target", "p"),
    [("surface_5", "zero", "depth", 0.01), ("surface_5", "plus", "cnots", 0.01), ("surface_2", "zero", "cnots", 0.02)],
)
def test_sinters_command_line_gives_our_rate(name, state, target, p, tmp_path):
    circuit = ftsp.synthesize(
        name, state, target=target, start="best" if name == "surface_5" else None, steps=0
    ).circuit
    acceptance, errors = in_sinter(tmp_path, ftsp.noisy_stim(circuit, p=p), 600)
    [rate] = ftsp.error_rates(circuit, p=p, precision=0.01)
    # sinter takes no seed, so the margins are six standard errors.
    assert acceptance == pytest.approx(rate.acceptance, rel=0.02)
    assert errors == pytest.approx(rate.logical_error_rate, rel=0.25)


@pytest.mark.parametrize("noise", ["paper", ftsp.Noise(measure=0, reset=0)])
def test_no_flagged_fault_can_become_an_edge(noise):
    circuit = ftsp.best("surface_5", target="depth").circuit
    noisy = ftsp.noisy_stim(circuit, p=1e-3, noise=noise)
    with pytest.raises(ValueError, match="Failed to decompose"):
        noisy.detector_error_model(decompose_errors=True)
    edges = [each for each in noisy.detector_error_model() if each.type == "error" and str(each).count(" D") <= 2]
    assert all(edge in list(accepted_model(noisy)) for edge in edges)
    assert ftsp.load_circuit(noisy).detectors == circuit.detectors


def marks(noisy):
    return [coordinates[3] for coordinates in noisy.get_detector_coordinates().values()]


def test_the_checks_are_post_selected_if_the_spec_discards_any_syndrome():
    four = stim.Circuit("H 0\nCX 0 1 0 2 0 3 0 4 1 4\nM 4")
    assert marks(ftsp.noisy_stim(four, ["XXXX", "ZZZZ"], p=1e-3)) == [1, 1]
    assert marks(ftsp.noisy_stim(four, ["XXXX", "ZZZZ"], p=1e-3, discard="none"))[:2] == [1, 0]


def test_sinter_does_not_post_select_a_deterministic_circuit():
    circuit = ftsp.best("steane", corrects=1).circuit
    with pytest.warns(ftsp.ReadingWarning, match="sinter cannot apply a table"):
        noisy = ftsp.noisy_stim(circuit, p=0.01)
    assert marks(noisy) == [0] * 5
    assert marks(ftsp.noisy_stim(circuit, p=0.01, corrects=0)) == [1, 1, 0, 0, 0]
    [own], [expected] = ftsp.error_rates(noisy), ftsp.error_rates(circuit, p=0.01)
    assert (own.corrects, own.acceptance) == (1, pytest.approx(1, abs=1e-3))
    assert own.logical_error_rate == pytest.approx(expected.logical_error_rate, rel=0.15)
    with pytest.raises(ftsp.InputError, match="needs its table"):
        ftsp.Decoder("steane").compile_decoder_for_dem(dem=noisy.detector_error_model())


def steane_round():
    page = (Path(__file__).parents[3] / "docs/rates.md").read_text("utf-8")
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
