"""The error of one more round, against long memories in Stim."""

import math

import pytest
import stim

import ftsp
from tests.round_oracle import STEANE_ROUND, exact_when_discarding, long_memories

STEANE, NO_IDLING = ftsp.load_code("steane"), ftsp.Noise(idle=0)


def steane_round(**spec):
    return {"circuit": stim.Circuit(STEANE_ROUND), "code": "steane", "round": True, "noise": NO_IDLING, **spec}


def slope(circuit, code, p, rounds, shots):
    """The first rounds are left out, as a clean block fails less. Two failures of one type cancel."""
    shares = list(long_memories(circuit, code, ftsp.check(circuit).corrections, p, rounds, shots))
    first, last = (-math.log1p(-1.2 * share) / 1.2 for share in (shares[2], shares[-1]))
    return (last - first) / (rounds - 3)


@pytest.mark.parametrize("request_", [{"corrects": 1, "steps": 20_000}, {"steps": 0}], ids=["fixed", "with retries"])
def test_both_estimators_give_the_slope_of_a_long_memory(request_):
    circuit = ftsp.synthesize("steane", round=True, **request_).circuit
    expected = slope(circuit, STEANE, 3e-3, 13, 60_000)
    rare, sampled = (
        ftsp.error_rates(circuit, p=3e-3, noise=NO_IDLING, method=method, precision=0.015)[0]
        for method in ("rare", "sample")
    )
    assert [rare.logical_error_rate, sampled.logical_error_rate] == pytest.approx([expected] * 2, rel=0.07)
    assert rare.acceptance == pytest.approx(sampled.acceptance, abs=0.003)
    assert (rare.acceptance == 1) == ("corrects" in request_)


def test_a_round_may_leave_checks_out():
    code, circuit = ftsp.load_code("carbon"), ftsp.best("carbon", round=True).circuit
    assert circuit.measurements < code.n - code.k
    (rate,) = ftsp.error_rates(circuit, p=2e-3, noise=NO_IDLING)
    assert rate.logical_error_rate == pytest.approx(slope(circuit, code, 2e-3, 9, 60_000), rel=0.12)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "p"), [("carbon", 2e-3), ("color_488_5", 4e-3)])
def test_the_estimators_agree_on_larger_codes(name, p):
    circuit = ftsp.best(name, round=True).circuit
    rare, sampled = (ftsp.error_rates(circuit, p=p, method=method, precision=0.03)[0] for method in ("rare", "sample"))
    assert rare.low < sampled.high and sampled.low < rare.high


def test_a_round_that_discards_is_rated_among_the_memories_that_last():
    acceptance, expected = exact_when_discarding(STEANE_ROUND, STEANE, 0.02)
    (rate,) = ftsp.error_rates(**steane_round(discard="detected"), p=0.02, shots=1_000_000)
    assert rate.acceptance == pytest.approx(acceptance, rel=0.01)
    assert expected / 2 < rate.low < expected < rate.high < 2 * expected
    with pytest.raises(ftsp.InputError, match=r"`discard='detected'`.*`method='sample'`"):
        ftsp.error_rates(**steane_round(discard="detected"), p=0.02, method="sample")


def test_the_budget_is_the_rate_at_low_noise():
    budget = ftsp.error_budget(**steane_round())
    (rate,) = ftsp.error_rates(**steane_round(), p=1e-5, precision=0.02)
    assert budget["order"] == 2
    assert rate.logical_error_rate == pytest.approx(budget["coefficient"] * 1e-10, rel=0.06)
    assert sum(place["share"] for place in budget["places"]) == pytest.approx(1)


@pytest.mark.parametrize("kind", ["surface_code:rotated_memory_z", "repetition_code:memory"])
def test_marked_detectors_are_decoded_as_sinter_does(kind):
    import sinter

    experiment = stim.Circuit.generated(kind, distance=3, rounds=3, after_clifford_depolarization=0.02)
    fired, flipped = experiment.compile_detector_sampler(seed=1).sample(50_000, separate_observables=True)
    model = experiment.detector_error_model(decompose_errors=True)
    expected = (sinter.predict_observables(dem=model, dets=fired, decoder="pymatching") != flipped).mean()
    with pytest.warns(ftsp.ReadingWarning, match="marks detectors"):
        (rate,) = ftsp.error_rates(experiment, noise="file", shots=50_000, precision=None)
    assert (rate.acceptance, rate.logical_error_rate) == (1, pytest.approx(expected, rel=0.2))


def test_a_fourth_coordinate_post_selects_beside_the_decoder():
    text = "X_ERROR(0.25) 0\nX_ERROR(0.125) 1\nM 0 1\nDETECTOR(0,0,0,1) rec[-2]\nDETECTOR(0,0,0,0) rec[-1]\n"
    with pytest.warns(ftsp.ReadingWarning):
        (rate,) = ftsp.error_rates(stim.Circuit(text + "OBSERVABLE_INCLUDE(0) rec[-1]"), shots=20_000)
    assert (rate.acceptance, rate.logical_error_rate) == (pytest.approx(0.75, abs=0.02), 0)
