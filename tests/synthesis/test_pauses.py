"""Pauses: their count, their cap, the layers that keep to it, and the defaults for a machine."""

import random
from dataclasses import replace

import pytest
import stim

import ftsp
from ftsp._model.circuit import Gate
from ftsp._rates.channels.timetable import timetable
from ftsp._rates.goal import ErrorGoal, Score
from ftsp._synthesis.layout.timing import timed
from ftsp._synthesis.objective import Objective
from tests.chips import ibm_file

SI1000 = ErrorGoal(ftsp.Noise.named("si1000"), 1e-3, total=True)


def longest_chain_of_resets(circuit):
    """By the definition, from the set of operations in each one's past."""
    pasts, chains, last = [], {}, {}
    for position, op in enumerate(circuit.ops):
        before = {last[qubit] for qubit in op.qubits if qubit in last}
        pasts.append(before.union(*(pasts[other] for other in before)))
        if op.resets and before:
            chains[position] = 1 + max((chains[other] for other in pasts[-1] if other in chains), default=0)
        last |= dict.fromkeys(op.qubits, position)
    return max(chains.values(), default=0)


def steps_that_wait(circuit):
    return [step.kind for step in timetable(circuit, None, pauses=True)].count("reset")


@pytest.mark.parametrize("seed", range(4))
def test_late_layers_pause_as_often_as_the_longest_chain_of_resets(seed):
    name = random.Random(seed).choice(["color_488_5", "carbon"])
    result = ftsp.synthesize(name, device="heavy_hex_7", target="cnots", steps=0, seed=seed)
    circuit, late = result.circuit, timed(result.circuit, Objective(goal=SI1000))
    assert result.to_dict()["pauses"] == ftsp.check(circuit).pauses == longest_chain_of_resets(circuit) > 1
    assert steps_that_wait(late) == late.pauses == circuit.pauses <= steps_that_wait(circuit)
    assert ftsp.check(stim.Circuit(late.to_stim()), name, device="heavy_hex_7")


def test_a_reset_that_nothing_follows_is_no_pause():
    assert ftsp.load_circuit(stim.Circuit("H 0\nCX 0 1 0 2 1 2\nMR 2")).pauses == 0
    assert ftsp.load_circuit(stim.Circuit("H 0\nCX 0 1 0 2 1 2\nM 2\nCX 0 2 1 2\nM 2")).pauses == 1


@pytest.mark.parametrize(
    "asked",
    [
        {"code": "steane", "device": "heavy_hex_5", "target": "cnots", "steps": 200_000},
        {"code": "steane", "device": ibm_file("miami"), "max_pauses": None, "steps": 50_000},
        {"code": "carbon", "noise": "gemini", "max_pauses": None, "reuse": True, "steps": 20_000},
        {"code": "color_488_5", "frame": True, "max_depth": 4, "start": "best", "steps": 0},
    ],
)
def test_without_pauses_all_resets_come_first_and_all_measurements_last(asked):
    circuit = ftsp.synthesize(**{"max_pauses": 0} | asked).circuit
    kinds = [0 if op.resets else 1 if op.gate is Gate.CX else 2 for op in circuit.ops]
    assert kinds == sorted(kinds) and kinds.count(0) == circuit.qubits


@pytest.mark.parametrize("cap", [1, 2])
def test_reuse_keeps_to_the_cap(cap):
    free, capped = (
        ftsp.synthesize("color_488_5", reuse=True, steps=0, max_pauses=each).circuit for each in (None, cap)
    )
    assert 0 < capped.pauses <= cap < free.pauses
    assert free.qubits <= capped.qubits < ftsp.synthesize("color_488_5", steps=0).circuit.qubits


@pytest.mark.parametrize(
    ("asked", "target", "noise"),
    [
        ({}, "cnots", None),
        ({"noise": "h2"}, "total_error", "h2"),
        ({"p": 2e-3}, "total_error", "paper"),
        ({"device": "grid_5x5"}, "total_error", "si1000"),
        ({"device": ibm_file("cairo")}, "total_error", "device"),
        ({"device": "grid_5x5", "target": "cnots"}, "cnots", None),
    ],
)
def test_a_machine_makes_the_fewest_failures_the_default(asked, target, noise):
    for result in (ftsp.synthesize("surface_3", steps=0, **asked), ftsp.best("surface_3", **asked)):
        assert (result.target, result.noise) == (target, noise)


@pytest.mark.parametrize(
    "asked", [{"code": "steane", "method": "greedy", "steps": 1}, {"code": "surface_9", "steps": 0}]
)
def test_what_cannot_be_tuned_takes_the_fewest_pauses_and_says_so(asked):
    with pytest.warns(ftsp.ReadingWarning, match="fewest pauses"):
        result = ftsp.synthesize(**asked, noise="si1000")
    assert result.target == "pauses" and result.certificate


def test_a_short_run_says_that_it_did_not_tune():
    short, long = (str(ftsp.synthesize(code, device="grid_8x8", steps=20_000)) for code in ("surface_5", "steane"))
    assert "too short to tune" in short and "too short" not in long


def test_half_the_acceptance_must_buy_four_times_fewer_errors():
    usual, slightly, far = (Score(rate, rate, rate, kept, kept) for rate, kept in ((8, 0.8), (2.1, 0.4), (1.9, 0.4)))
    assert SI1000.cost(far) < SI1000.cost(usual) < SI1000.cost(slightly)
    floored = replace(SI1000, min_acceptance=0)
    assert floored.cost(slightly) < floored.cost(usual)


@pytest.mark.slow
def test_tuning_for_a_grid_beats_the_fewest_cnots():
    smallest = ftsp.best("surface_5", device="grid_8x8", target="cnots").circuit
    tuned = ftsp.synthesize("surface_5", device="grid_8x8", start=smallest, steps=2_000_000).circuit
    before, after = (ftsp.error_rates(each, noise="si1000", p=1e-3)[0] for each in (smallest, tuned))
    assert after.high + after.heavy_high < (before.low + before.heavy_low) / 2 and tuned.pauses < smallest.pauses
