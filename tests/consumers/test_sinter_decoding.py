"""PyMatching, driven by sinter on the exported noisy circuit, against ftsp's own rate."""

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
