"""Rates with a table of corrections, against exact enumeration and against Stim's shots counted by hand."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import stim
from typer.testing import CliRunner

import ftsp
from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._cli.main import app
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._rates.decoder import explanations, lookup
from ftsp._rates.estimate.counts import binomial, rates_from_counts
from ftsp._rates.estimate.score import score
from ftsp._rates.estimate.shards import collect_shard
from ftsp._rates.goal import ErrorGoal
from ftsp._rates.setup import Setup
from ftsp._report.markup import cell_text
from ftsp._report.tables import to_csv
from tests import oracle
from tests.rates import reference
from tests.rates.test_exact_values import BUSY, FOUR, STEANE, assert_budget, assert_exact, within
from tests.rates.test_noise import chip_for

GENERATORS = {"bell": "XX,ZZ"}


@cache
def correcting(name, state="zero", corrects=1, faults=1, rule="strict", **asked):
    """A circuit by construction, its code, the keywords that choose its table, and that table as it is exported."""
    code, claim = ftsp.load_code(name), {"faults": faults, "rule": rule, "corrects": corrects}
    circuit = ftsp.synthesize(code, state, steps=0, **claim, **asked).circuit
    return circuit, code, claim, ftsp.check(circuit, code, state, **claim).corrections.to_dict()


def explained(circuit, code, state, error, patterns):
    """The error that ftsp undoes for each pattern."""
    setup, count = Setup(circuit, spec_of(state_of(code, state), 0), BUSY), len(circuit.detector_results)
    explainer = explanations.Explainer(explanations.faults_of(setup.propagation, Pauli(error)), count)
    fired = gf2.to_words(patterns, count).view(np.uint8)
    errors, unexplained = explainer.explain(fired, gf2.to_words(explainer.errors, setup.state.n))
    assert not len(unexplained)
    return errors[:, 0].tolist()


def completed(table, circuit, code, state):
    """With an entry for every pattern."""
    full = dict(table)
    for error in "XZ":
        mask, listed = reference.fixes(table, error, code, GENERATORS.get(state, state))
        others = [fired for fired in range(mask + 1) if fired & mask == fired and fired not in listed]
        errors = explained(circuit, code, state, error, others) if others else []
        full[error] = table[error] + [
            {"detectors": gf2.support(fired), "qubits": gf2.support(flips)}
            for fired, flips in zip(others, errors, strict=True)
        ]
    return full


@pytest.mark.parametrize(
    ("name", "state", "asked", "discard", "noise"),
    [
        ("steane", "plus", {}, "none", BUSY),
        ("steane", "zero", {"frame": True, "target": "depth"}, "detected", BUSY),
        ("steane", "zero", {"rule": "correctable"}, "none", replace(BUSY, idle_kind="dephasing", idle=3)),
        ("surface_2", "bell", {"rule": "blockwise"}, "ties", BUSY),
        pytest.param("surface_2", "bell", {}, "detected", BUSY, marks=pytest.mark.slow),
    ],
)
def test_against_enumeration(name, state, asked, discard, noise):
    circuit, code, claim, table = correcting(name, state, **asked)
    generators = GENERATORS.get(state, state)
    assert bool(circuit.frame) == ("frame" in asked)
    found, options = reference.channels(circuit.to_stim(), code, generators, noise), {"noise": noise, **claim}
    rates = ftsp.error_rates(circuit, code, state, p=[1e-5, 0.02], discard=discard, shots=30_000, **options)
    rates += ftsp.error_rates(circuit, code, state, p=0.02, discard=discard, method="sample", shots=60_000, **options)
    assert_exact(rates, found, code, generators, 1, discard=discard, rule=claim["rule"], table=table)
    full = completed(table, circuit, code, state)
    for rate in rates:
        exact = reference.exact_figures(found, code, generators, rate.p, 1, table=full)
        assert exact["acceptance"] == pytest.approx(1)
        assert within(exact["logical_error_rate"], rate.deterministic_low, rate.deterministic_high)
        assert rate.deterministic_high < 1.5 * rate.deterministic_low
    budget = ftsp.error_budget(circuit, code, state, discard=discard, **options)
    assert rates[0].leading_coefficient == pytest.approx(budget["coefficient"])
    assert_budget(budget, found, code, generators, discard=discard, table=table)


@pytest.mark.parametrize("mixed", [pytest.param(False, marks=pytest.mark.slow), True])
def test_detectors_of_neither_type_and_of_both_against_enumeration(mixed):
    circuit, code, claim, _ = correcting("surface_3", "plus")
    spare, own = circuit.qubits, circuit.measurements
    # A check of the other type, and an ancilla that touches nothing.
    first, second = np.flatnonzero(min(code.hz, key=sum))
    lines = [*map(str, circuit.ops), f"R {spare} {spare + 1}", f"CX {first} {spare} {second} {spare}"]
    parities = [*circuit.detector_results, [own], [own + 1], *[[0, own]] * mixed]
    detectors = ["DETECTOR " + " ".join(f"rec[{index - own - 2}]" for index in parity) for parity in parities]
    text = "\n".join([*lines, f"M {spare} {spare + 1}", *detectors])
    table = ftsp.check(stim.Circuit(text), code, "plus", **claim).corrections.to_dict()
    x, z = set(table["x_detectors"]), set(table["z_detectors"])
    assert (bool(x & z), len(x | z)) == (mixed, stim.Circuit(text).num_detectors - 1)
    found, options = reference.channels(text, code, "plus", BUSY), {"noise": BUSY, **claim}
    for method in ("rare", "sample"):
        rates = ftsp.error_rates(stim.Circuit(text), code, "plus", p=0.01, method=method, shots=40_000, **options)
        assert_exact(rates, found, code, "plus", 1, table=table)
    assert_budget(ftsp.error_budget(stim.Circuit(text), code, "plus", **options), found, code, "plus", table=table)


def test_a_file_with_crosstalk_against_enumeration():
    """One fault can then fire a pattern that the table lacks, or fail."""
    circuit, code, claim, table = correcting("steane")
    noisy = ftsp.noisy_stim(circuit.with_spec(None), code, p=0.004, readout=False)
    middle = len(noisy) // 2
    noisy = noisy[:middle] + stim.Circuit("DEPOLARIZE2(0.01) 1 8 2 3") + noisy[middle:]
    noisy.append("DEPOLARIZE2", [0, 5], 0.01)
    rates = ftsp.error_rates(noisy, code, noise="file", shots=30_000, **claim)
    assert_exact(rates, reference.written_channels(noisy, code, "zero"), code, "zero", 1, table=table)
    assert rates[0].leading_order == 1


def test_a_calibration_against_enumeration():
    plain, code, claim, table = correcting("steane")
    circuit, chip = chip_for(plain)
    asked = {"noise": ftsp.Noise.named("device", readout=0), "device": chip}
    found = reference.written_channels(
        ftsp.noisy_stim(circuit.with_spec(None), code, readout=False, **asked), code, "zero"
    )
    for method in ("rare", "sample"):
        rates = ftsp.error_rates(circuit, code, method=method, shots=40_000, **asked, **claim)
        assert_exact(rates, found, code, "zero", 1, table=table)


def test_detectors_beyond_a_machine_word_against_enumeration():
    """Ancillas that touch nothing come first, so the rates stay those of the circuit without them."""
    circuit, code, claim, table = correcting("steane")
    spares = range(circuit.qubits, circuit.qubits + 63)
    padded = stim.Circuit("".join(f"R {spare}\nM {spare}\nDETECTOR rec[-1]\n" for spare in spares) + circuit.to_stim())
    assert {63, 64} <= set(ftsp.check(padded, code, **claim).corrections.to_dict()["x_detectors"])
    found = reference.channels(circuit.to_stim(), code, "zero", BUSY)
    all_runs = reference.exact_figures(found, code, "zero", 0.01, 1, table=completed(table, circuit, code, "zero"))
    for method in ("rare", "sample"):
        [rate] = ftsp.error_rates(padded, code, p=0.01, noise=BUSY, method=method, shots=60_000, **claim)
        assert_exact([rate], found, code, "zero", 1, table=table)
        assert within(all_runs["logical_error_rate"], rate.deterministic_low, rate.deterministic_high)


@pytest.mark.parametrize(("method", "discard"), [("rare", "none"), ("sample", "none"), ("rare", "detected")])
def test_a_cat_state_against_enumeration(method, discard):
    circuit, code, claim, table = correcting("cat_6", faults=2)
    found = reference.channels(circuit.to_stim(), code, "zero", BUSY)
    [rate] = ftsp.error_rates(circuit, code, p=0.02, noise=BUSY, method=method, discard=discard, shots=30_000, **claim)
    exact = assert_exact([rate], found, code, "zero", 2, discard=discard, table=table)[0.02]
    for share, low, high in zip(exact["weight_rates"], rate.weight_low, rate.weight_high, strict=True):
        assert within(share, low, high)
    assert (rate.corrects, rate.deterministic_error_rate) == (1, None)


@pytest.mark.parametrize("corrects", [pytest.param(1, marks=pytest.mark.slow), 2])
def test_two_faults_against_shots_counted_by_hand(corrects):
    circuit, code, claim, table = correcting("color_488_5", corrects=corrects, faults=2)
    noisy, own = ftsp.noisy_stim(circuit.with_spec(None), code, p=0.01), len(circuit.detector_results)
    shots = noisy.compile_sampler(seed=1).sample(50_000)
    events = noisy.compile_m2d_converter().convert(measurements=shots, append_observables=True)
    fired, syndromes = (gf2.from_matrix(part.astype(np.uint8)) for part in (events[:, :own], events[:, own:]))
    (x_mask, x_fixes), (z_mask, z_fixes) = (reference.fixes(table, error, code, "zero") for error in "XZ")
    wrong = reference.verdicts(code, "zero", "X")["wrong"]
    failures = [
        wrong[syndrome ^ x_fixes[pattern & x_mask]]
        for pattern, syndrome in zip(fired, syndromes, strict=True)
        if pattern & x_mask in x_fixes and pattern & z_mask in z_fixes
    ]
    found = ftsp.decode(circuit, shots, code, **claim)
    assert (found["accepted"], found["errors"]) == (len(failures), sum(failures))
    assert ftsp.decode(circuit, shots, corrects=0)["accepted"] == fired.count(0) < len(failures) < len(shots)

    [rate] = ftsp.error_rates(circuit, code, p=0.01, shots=30_000, **claim)
    assert within(rate.acceptance, *binomial(len(failures), len(shots))[1:3])
    assert within(rate.logical_error_rate, found["low"], found["high"])
    assert found["high"] < 1.5 * found["low"]
    if corrects == 1:
        assert rate.deterministic_error_rate is found["deterministic_error_rate"] is None
        return
    others = sorted({pattern & x_mask for pattern in fired} - x_fixes.keys())
    flips = gf2.to_matrix(explained(circuit, code, "zero", "X", others), code.n)
    x_fixes |= zip(others, map(oracle.as_int, flips @ reference.stabilizers(code, "zero")["Z"].T % 2), strict=True)
    errors = sum(wrong[s ^ x_fixes[pattern & x_mask]] for pattern, s in zip(fired, syndromes, strict=True))
    assert (found["deterministic_errors"], found["deterministic_error_rate"]) == (errors, errors / len(shots))
    assert within(rate.deterministic_error_rate, found["deterministic_low"], found["deterministic_high"])


@pytest.mark.parametrize("by_library", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_an_unlisted_pattern_is_undone_by_the_fewest_faults_that_fire_it(by_library, monkeypatch):
    if by_library:
        monkeypatch.setattr(lookup, "_MOST_ENTRIES", 1)
        monkeypatch.setattr(explanations, "_MOST_STEPS", 0)
        monkeypatch.setattr(explanations, "lookup_for", lookup.lookup_for.__wrapped__)
    circuit, code, _, table = correcting("carbon")
    mask, listed = reference.fixes(table, "X", code, "zero")
    found = reference.channels(circuit.to_stim(), code, "zero", BUSY)
    singles = {(int(fired) & mask, int(x)) for _, outcomes in found for _, (fired, x, _) in outcomes if fired & mask}
    fewest, latest = {(0, 0)}, {(0, 0)}
    while latest:
        known = {fired for fired, _ in fewest}
        latest = {(a ^ c, b ^ d) for a, b in latest for c, d in singles if a ^ c not in known}
        fewest |= latest
    others = sorted(known - listed.keys())
    flips = gf2.to_matrix(explained(circuit, code, "zero", "X", others), code.n)
    syndromes = map(oracle.as_int, flips @ reference.stabilizers(code, "zero")["Z"].T % 2)
    right = [pair in fewest for pair in zip(others, syndromes, strict=True)]
    assert len(right) > 10
    assert np.mean(right) >= (0.9 if by_library else 1)


@pytest.mark.parametrize("method", ["rare", "sample"])
def test_no_detectors_and_no_noise(method):
    bare, code = ftsp.synthesize(FOUR, "0+", faults=1, corrects=1, steps=0).circuit, FOUR
    assert not bare.detector_results
    options, found = (
        {"faults": 1, "method": method, "shots": 20_000, "discard": "none"},
        reference.channels(bare.to_stim(), code, "ZI,IX", BUSY),
    )
    exact = reference.exact_figures(found, code, "ZI,IX", 0.02, 1)
    clean, noisy = ftsp.error_rates(bare, code, "0+", p=[0, 0.02], noise=BUSY, corrects=1, **options)
    assert within(exact["logical_error_rate"], noisy.low, noisy.high)
    assert within(exact["logical_error_rate"], noisy.deterministic_low, noisy.deterministic_high)
    silent = ftsp.Noise(gate=0, reset=0, measure=0, idle=0)
    for rate in (
        clean,
        *ftsp.error_rates(correcting("steane")[0], "steane", p=0.1, noise=silent, corrects=1, **options),
    ):
        assert (rate.acceptance, rate.logical_error_rate, rate.deterministic_error_rate) == (1, 0, 0)


def test_shards_and_scores_apply_the_table():
    circuit, code, _, table = correcting("steane")
    found, state = reference.channels(circuit.to_stim(), code, "zero", BUSY), state_of(code, "zero")
    exact = reference.exact_figures(found, code, "zero", 0.01, 1, table=table)

    def shard(number, corrects):
        options = {"faults": 1, "seed": 0, "shots": 5000, "corrects": corrects}
        return collect_shard(circuit, state, BUSY, [0.01], "rare", shard=number, **options)

    [rate] = rates_from_counts(shard(0, 1) + shard(1, 1))
    assert (rate.corrects, rate.shots) == (1, 10_000)
    assert within(exact["logical_error_rate"], rate.low, rate.high)
    assert rate.deterministic_low > rate.high * rate.acceptance
    with pytest.raises(ftsp.InputError, match="different `corrects`"):
        rates_from_counts(shard(0, 1) + shard(1, 0))

    goal, spec = ErrorGoal(BUSY, 0.01), spec_of(state, corrects=1)
    scored = score(goal, circuit, spec, shots=10_000)
    assert within(exact["logical_error_rate"], scored.low, scored.high)
    assert scored.acceptance == pytest.approx(exact["acceptance"], abs=0.003)
    assert score(goal, STEANE, spec, shots=10_000).acceptance == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda **asked: ftsp.error_rates(STEANE, "steane", p=1e-3, **asked),
        lambda **asked: ftsp.error_budget(STEANE, "steane", **asked),
        lambda **asked: ftsp.decode(STEANE, [[0] * 8], "steane", **asked),
    ],
)
def test_without_a_table_there_is_no_rate(call):
    with pytest.raises(ftsp.InputError, match="no table for `corrects=1`") as refusal:
        call(corrects=1)
    assert str(ftsp.check(STEANE, "steane", corrects=1)) in str(refusal.value)
    for corrects, cause in ((2, "more than the faults"), (-1, "`corrects`")):
        with pytest.raises(ftsp.InputError, match=cause):
            call(corrects=corrects)


def test_an_acceptance_just_under_1_is_never_printed_as_1(tmp_path):
    circuit, code, claim, _ = correcting("steane")
    (tmp_path / "c.stim").write_text(circuit.to_stim())
    [rate] = ftsp.error_rates(circuit, code, p=1e-5, shots=2000, **claim)
    assert 1 - 1e-6 < rate.acceptance < 1
    words = ["rates", str(tmp_path / "c.stim"), "--code", "steane", "--corrects", "1", "--p", "1e-5", "--shots", "2000"]
    texts = repr(rate), CliRunner().invoke(app, words).stdout, to_csv([rate.to_dict()], ["acceptance"])
    assert all("0.999999" in text for text in (*texts, cell_text(rate.acceptance)))


def test_the_commands(tmp_path):
    circuit, code, claim, _ = correcting("steane")
    (tmp_path / "c.stim").write_text(circuit.to_stim())
    shots = ftsp.noisy_stim(circuit.with_spec(None), code, p=0.02).compile_sampler(seed=0).sample(5000)
    np.save(tmp_path / "shots.npy", shots)

    def run(command, *flags):
        words = [command, str(tmp_path / "c.stim"), *flags, "--code", "steane", "--corrects", "1"]
        result = CliRunner().invoke(app, words)
        assert result.exit_code == 0, result.output
        return result.stdout

    [rate] = ftsp.error_rates(circuit, code, p=0.02, **claim)
    assert f"thrown away, the logical error rate for p = 0.02 is {rate.deterministic_error_rate:.3g}" in run(
        "rates", "--p", "0.02"
    )
    assert json.loads(run("budget", "--json"))["coefficient"] == pytest.approx(rate.leading_coefficient)
    found = json.loads(run("decode", str(tmp_path / "shots.npy"), "--p", "0.02", "--json"))
    assert f"With none thrown away, {found['deterministic_errors']} failed" in run(
        "decode", str(tmp_path / "shots.npy")
    )
    assert within(
        found["predicted"]["deterministic_error_rate"], found["deterministic_low"], found["deterministic_high"]
    )
