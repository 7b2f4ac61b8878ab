"""Both estimators against exact enumeration and a published figure."""

from dataclasses import replace

import pytest
import stim

import ftsp
from ftsp._choices import Estimator
from ftsp._codes.state import state_of
from ftsp._rates.collector import Collector
from ftsp._rates.counts import rates_from_counts
from tests.rates import reference

STEANE = ftsp.load_circuit(stim.Circuit(reference.STEANE))
BUSY = ftsp.Noise(gate=0.8, reset=0.3, measure=1.5, idle=0.4, readout=0.7)


def within(value, low, high):
    """Inside the 95% interval made twice as wide."""
    margin = (high - low) / 2 + 1e-12
    return low - margin <= value <= high + margin


def test_the_published_steane_circuit():
    [rate] = ftsp.error_rates(STEANE, "steane", p=1e-3, noise=ftsp.Noise(idle=0), precision=0.002)
    assert rate.acceptance == pytest.approx(0.9926, abs=6e-5)
    assert rate.logical_error_rate == pytest.approx(1.56e-5, rel=0.01)


@pytest.mark.parametrize(
    ("name", "state", "faults", "noise"),
    [
        ("steane", "zero", 1, BUSY),
        ("steane", "plus", 0, replace(BUSY, schedule="sequential")),
        ("surface_3", "plus", 1, BUSY),
        ("shor", "zero", 1, ftsp.Noise()),
        ("carbon", "zero", 1, replace(BUSY, schedule="sequential")),  # k = 2, and an even distance, so ties
        ("surface_2", "zero", 1, BUSY),
    ],
)
def test_against_enumeration(name, state, faults, noise):
    code = ftsp.load_code(name)
    circuit = ftsp.synthesize(code, state, faults=faults, steps=50_000).circuit
    found = reference.channels(circuit.to_stim(), code, state, noise)
    options = {"noise": noise, "faults": faults, "shots": 100_000}
    rates = ftsp.error_rates(circuit, code, state, p=[1e-6, 1e-3, 0.03], **options)
    rates += ftsp.error_rates(circuit, code, state, p=0.03, method="sample", **options)
    for rate in rates:
        accepted, logical, heavy = reference.exact_rates(found, code, state, rate.p, faults)
        assert within(accepted, rate.acceptance_low, rate.acceptance_high)
        assert rate.low * 0.97 <= logical <= rate.high * 1.03
        assert rate.high < 1.25 * rate.low
        assert rate.heavy_low * 0.93 <= heavy <= rate.heavy_high * 1.07

    def coefficient(channels):
        return reference.exact_rates(channels, code, state, 1e-9, faults)[1] / 1e-9 ** budget["order"]

    budget = ftsp.error_budget(circuit, code, state, noise=noise)
    assert (rates[0].leading_order, rates[0].leading_coefficient) == pytest.approx(
        (budget["order"], coefficient(found))
    )
    for kind, share in budget["kinds"].items():
        # A kind's share is how strongly the coefficient answers to its strength.
        stronger = [(k, chance * (1.001 if k == kind else 1), outcomes) for k, chance, outcomes in found]
        slope = (coefficient(stronger) / budget["coefficient"] - 1) / 0.001
        assert share == pytest.approx(slope / budget["order"], abs=1e-3)
    assert sum(place["share"] for place in budget["places"]) == pytest.approx(1)


@pytest.mark.parametrize(
    ("estimator", "p", "shots"), [("rare", 1e-4, 2000), ("rare", 0.02, 2000), ("sample", 0.02, 8000)]
)
def test_intervals_cover_the_truth_in_about_95_percent_of_runs(estimator, p, shots):
    code = ftsp.load_code("steane")
    accepted, logical, _ = reference.exact_rates(
        reference.channels(reference.STEANE, code, "zero", BUSY), code, "zero", p, 1
    )
    collector = Collector(STEANE, state_of(code, "zero"), BUSY, [p], Estimator(estimator), 1)
    rates = [rates_from_counts(collector.batch(shots, seed))[0] for seed in range(200)]
    assert 182 <= sum(rate.low <= logical <= rate.high for rate in rates) <= 199
    assert 182 <= sum(rate.acceptance_low <= accepted <= rate.acceptance_high for rate in rates) <= 199
