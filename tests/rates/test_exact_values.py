"""Both estimators against exact enumeration and a published figure."""

from dataclasses import replace

import pytest
import stim

import ftsp
from ftsp._choices import Estimator
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._rates.estimate.collector import Collector
from ftsp._rates.estimate.counts import rates_from_counts
from ftsp._rates.estimate.figures import all_judges
from ftsp._rates.setup import Setup
from tests.rates import reference

STEANE = ftsp.load_circuit(stim.Circuit(reference.STEANE))
BUSY = ftsp.Noise(gate=0.8, reset=0.3, measure=1.5, idle=0.4, readout=0.7)
FOUR = ftsp.load_code(["XXXX", "ZZZZ"])
BOUNDS = {
    "acceptance": ("acceptance_low", "acceptance_high"),
    "logical_error_rate": ("low", "high"),
    **{f"heavy_{kind}_rate": (f"heavy_{kind}_low", f"heavy_{kind}_high") for kind in "xz"},
}


def within(value, low, high):
    """Inside the 95% interval made twice as wide."""
    margin = (high - low) / 2 + 1e-12 * high
    return low - margin <= value <= high + margin


def assert_exact(rates, found, code, state, faults, **how):
    exact = {p: reference.exact_figures(found, code, state, p, faults, **how) for p in {rate.p for rate in rates}}
    for rate in rates:
        for name, (low, high) in BOUNDS.items():
            if code.k or name != "logical_error_rate":
                assert within(exact[rate.p][name], getattr(rate, low), getattr(rate, high)), (name, rate.estimator)
        assert not code.k or rate.high < (1.25 if rate.estimator == "rare" else 2) * rate.low
    return exact


def assert_budget(budget, found, code, state, **how):
    def coefficient(stronger=None):
        changed = [(k, [(c * (1.001 if k == stronger else 1), o) for c, o in outcomes]) for k, outcomes in found]
        return (
            reference.exact_figures(changed, code, state, 1e-9, 0, **how)["logical_error_rate"]
            / 1e-9 ** budget["order"]
        )

    assert budget["coefficient"] == pytest.approx(coefficient())
    for kind in ("gate", "measure", "idle"):
        # A kind's share is how strongly the coefficient answers to its strength.
        slope = (coefficient(kind) / budget["coefficient"] - 1) / 0.001
        assert budget["kinds"][kind] == pytest.approx(slope / budget["order"], abs=1e-3)
    assert sum(place["share"] for place in budget["places"]) == pytest.approx(1)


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
    options = {"noise": noise, "faults": faults, "shots": 100_000, "discard": "none"}
    rates = ftsp.error_rates(circuit, code, state, p=[1e-6, 0.03], **options)
    rates += ftsp.error_rates(circuit, code, state, p=0.03, method="sample", **options)
    assert_exact(rates, found, code, state, faults)
    assert rates[0].heavy_error_rate == (rates[0].heavy_z_rate if state == "zero" else rates[0].heavy_x_rate)
    budget = ftsp.error_budget(circuit, code, state, noise=noise, discard="none")
    assert (rates[0].leading_order, rates[0].leading_coefficient) == pytest.approx(
        (budget["order"], budget["coefficient"])
    )
    assert_budget(budget, found, code, state)


@pytest.mark.parametrize(
    ("code", "state", "blocks", "generators", "rule", "discard"),
    [
        *((FOUR, "0+", 1, "ZI,IX", "strict", discard) for discard in ("none", "ties", "detected")),
        (FOUR, "bell", 2, "XIXI,IXIX,ZIZI,IZIZ", "blockwise", "none"),
        (FOUR, "zero", 2, "ZIII,IZII,IIZI,IIIZ", "strict", "detected"),
        pytest.param(ftsp.load_code("surface_2"), "ghz", 3, "XXX,ZZI,IZZ", "blockwise", "ties", marks=pytest.mark.slow),
    ],
)
def test_any_state_with_a_frame_against_enumeration(code, state, blocks, generators, rule, discard):
    text = reference.measuring_circuit(code, generators)
    circuit, found = stim.Circuit(text), reference.channels(text, code, generators, BUSY)
    asked = {"noise": BUSY, "blocks": blocks, "discard": discard}
    options = asked | {"faults": 1, "rule": rule, "shots": 60_000}
    rates = ftsp.error_rates(circuit, code, state, p=[1e-4, 0.01], **options)
    rates += ftsp.error_rates(circuit, code, state, p=0.01, method="sample", **options)
    assert_exact(rates, found, code, generators, 1, discard=discard, rule=rule)
    if blocks < 3:
        assert_budget(ftsp.error_budget(circuit, code, state, **asked), found, code, generators, discard=discard)


@pytest.mark.parametrize("discard", ["ties", "detected"])
def test_discards_for_a_code_of_distance_four(discard):
    code = ftsp.load_code("carbon")
    circuit = ftsp.best(code, faults=1).circuit
    found = reference.channels(circuit.to_stim(), code, "zero", BUSY)
    rates = ftsp.error_rates(circuit, code, p=3e-3, noise=BUSY, discard=discard, shots=200_000)
    exact = assert_exact(rates, found, code, "zero", 1, discard=discard)[3e-3]
    assert rates[0].discard == discard
    assert rates[0].leading_coefficient * 3e-3 ** rates[0].leading_order == pytest.approx(
        exact["logical_error_rate"], rel=0.5
    )


@pytest.mark.parametrize("method", ["rare", "sample"])
def test_the_weights_of_a_cat_state(method):
    code = ftsp.load_code(["X" * 8, *("I" * i + "ZZ" + "I" * (6 - i) for i in range(7))])
    text = reference.measuring_circuit(code, "zero")
    [rate] = ftsp.error_rates(stim.Circuit(text), code, p=0.01, noise=BUSY, faults=2, method=method, shots=100_000)
    exact = assert_exact([rate], reference.channels(text, code, "zero", BUSY), code, "zero", 2)[0.01]
    assert (rate.logical_error_rate, rate.weight_type, len(rate.weight_rates)) == (None, "X", 5)
    for share, low, high in zip(exact["weight_rates"], rate.weight_low, rate.weight_high, strict=True):
        assert within(share, low, high)
        assert high < 1.3 * low


@pytest.mark.parametrize(
    ("changes", "weights"),
    [
        ({"idle_kind": "dephasing", "schedule": 2}, None),
        (
            {"gate_bias": "Z=20,XY=0"},
            {pair: 1 + 19 * (pair in ("ZI", "IZ", "ZZ")) for pair in reference.PAIRS} | {"XY": 0},
        ),
        # These lack their products, so some mechanisms have negative means.
        ({"gate_bias": {"XI": 1, "IX": 2, "ZI": 1, "rest": 0}}, {"XI": 1, "IX": 2, "ZI": 1}),
        ({"gate_bias": "Y:1,rest:0", "idle": 0, "reset": 0}, {"YI": 1, "IY": 1, "YY": 1}),
    ],
)
def test_biased_noise_against_enumeration(changes, weights):
    code, noise = ftsp.load_code("steane"), replace(BUSY, **changes)
    found = reference.channels(reference.STEANE, code, "zero", noise, weights)
    rates = ftsp.error_rates(STEANE, code, p=[1e-4, 0.1], noise=noise, shots=300_000)
    rates += ftsp.error_rates(STEANE, code, p=0.1, noise=noise, method="sample", shots=300_000)
    assert_exact(rates, found, code, "zero", 1)
    assert_budget(ftsp.error_budget(STEANE, code, noise=noise), found, code, "zero")


def test_a_product_that_a_channel_lacks_gives_no_wrong_leading_term():
    """XX after the CNOT would fail, but XI and IX exclude each other."""
    noise = ftsp.Noise(gate_bias="XI:1,IX:1,rest:0", reset=0, idle=0)
    [rate] = ftsp.error_rates(stim.Circuit("R 0 1 2\nCX 0 1"), ["ZZI", "IZZ"], p=0.2, noise=noise, shots=100_000)
    assert rate.leading_coefficient is None
    assert rate.low == 0 <= rate.high < 1e-4


@pytest.mark.parametrize(
    ("estimator", "p", "shots"), [("rare", 1e-4, 2000), ("rare", 0.02, 2000), ("sample", 0.02, 8000)]
)
def test_intervals_cover_the_truth_in_about_95_percent_of_runs(estimator, p, shots):
    code = ftsp.load_code("steane")
    accepted, logical, _ = reference.exact_rates(
        reference.channels(reference.STEANE, code, "zero", BUSY), code, "zero", p, 1
    )
    setup = Setup(STEANE, spec_of(state_of(code, "zero")), BUSY)
    collector = Collector(setup, all_judges(setup), [p], Estimator(estimator))
    rates = [rates_from_counts(collector.batch(shots, seed))[0] for seed in range(200)]
    assert 182 <= sum(rate.low <= logical <= rate.high for rate in rates) <= 199
    assert 182 <= sum(rate.acceptance_low <= accepted <= rate.acceptance_high for rate in rates) <= 199
