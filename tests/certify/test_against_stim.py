"""The certifier against brute-force fault injection in Stim."""

import random
from collections import Counter

import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st

import ftsp
from ftsp._certify import exhaustive, light
from ftsp._certify.check import certify
from ftsp._certify.propagation import propagate
from ftsp._choices import Pauli, Rule
from ftsp._model.circuit import Circuit, Gate, Op
from ftsp._model.spec import Spec
from ftsp._model.state import state_of
from tests import oracle

CODES = {
    "ghz": ["XXXXXXXX", *("I" * i + "ZZ" + "I" * (6 - i) for i in range(7))],
    "four_two_two": ["XXXX", "ZZZZ"],
    "steane": "steane",
    "shor": "shor",
}


def random_circuit(code, state, rng):
    """An encoder, then measurements of random stabilizers with random flags, on ancillas that may be reused."""
    lines = [ftsp.synthesize(code, state, method="greedy", faults=0, seed=rng.randrange(9), steps=1).circuit.to_stim()]
    rows = oracle.stabilizers(code, state)
    for number in range(rng.randrange(5)):
        letter = rng.choice("XZ")
        support = np.flatnonzero(sum(rng.sample(list(rows[letter]), min(len(rows[letter]), rng.randint(1, 2)))) % 2)
        ancilla = code.n + 2 * (number if rng.random() < 0.5 else 0)
        partners = rng.sample(support.tolist(), len(support))
        flagged = rng.random() < 0.7
        for _ in range(2 * flagged):
            partners.insert(rng.randint(0, len(partners)), ancilla + 1)
        gates = [f"CX {ancilla} {q}" if letter == "X" else f"CX {q} {ancilla}" for q in partners]
        for qubit, in_x in [(ancilla, letter == "X")] + [(ancilla + 1, letter == "Z")] * flagged:
            by_hadamard = rng.random() < 0.5
            reset, measure = (f"R {qubit}\nH {qubit}", f"H {qubit}\nM") if by_hadamard else (f"RX {qubit}", "MX")
            gates = [reset if in_x else f"R {qubit}", *gates, f"{measure if in_x else 'M'} {qubit}"]
        lines += gates
    return ftsp.load_circuit(stim.Circuit("\n".join(lines)))


def compare(circuit, code, state, faults, rule="strict", slack=(0, 0)):
    certificate = ftsp.check(circuit, code, state, faults=faults, rule=rule)
    expected = oracle.first_failures(circuit.to_stim(), code, state, faults, slack)
    assert certificate.prepares
    assert (certificate.fails_x_at, certificate.fails_z_at) == expected
    assert certificate.fault_tolerant is (expected == (None, None))
    if witness := certificate.witness:
        assert len(witness.faults) == min(filter(None, expected))
        fired, *syndromes = oracle.outcome(witness.replay, code, state)
        side = "XZ".index(witness.kind)
        weights = oracle.least_weights(oracle.stabilizers(code, state)["ZX"[side]], witness.weight)
        assert not fired
        assert weights[syndromes[side]] == witness.weight > len(witness.faults) + slack[side]
    return expected


@settings(max_examples=40, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(sorted(CODES)), st.sampled_from(["zero", "plus"]), st.integers(1, 3), st.integers(0, 10**6))
def test_random_circuits(name, state, faults, seed):
    code = ftsp.load_code(CODES[name])
    compare(random_circuit(code, state, random.Random(seed)), code, state, faults)


@pytest.mark.slow
def test_circuits_that_hold_just_short_of_the_faults_asked():
    code = ftsp.load_code(["X" * 10, *("I" * i + "ZZ" + "I" * (8 - i) for i in range(9))])
    seen = Counter()
    for built_for in (1, 2, 3, 4):
        for seed in range(2):
            circuit = ftsp.synthesize(code, faults=built_for, seed=seed, steps=150_000).circuit
            seen[compare(circuit, code, "zero", 4)[0]] += 1
    assert {2, 3, None} <= set(seen)


@pytest.mark.parametrize("seed", range(3))
def test_correctable_rule(seed):
    code = ftsp.load_code("reed_muller_15")  # dx = 7 and dz = 3, so an X error may weigh two more
    compare(random_circuit(code, "zero", random.Random(seed)), code, "zero", 1, "correctable", (2, 0))


def test_slack_is_not_granted_twice():
    """Each half of this GHZ state can take a hook of weight 2. Either passes with a slack of 1, but both do not."""
    code = ftsp.load_code(["X" * 8, *("I" * i + "ZZ" + "I" * (6 - i) for i in range(7))])
    text = "RX 0\nCX 0 2 0 4 0 6\n"
    text += "".join(f"CX {q} 8 {q + 2} 8\nMR 8\n" for q in (0, 2, 4) * 2) + "CX 0 1 2 3 4 5 6 7"
    circuit = ftsp.load_circuit(stim.Circuit(text))
    certificate = certify(circuit, Spec(state_of(code, "zero"), 2, Rule.CORRECTABLE, dict.fromkeys(Pauli, 1)))
    assert certificate.fails_x_at == oracle.first_failures(circuit.to_stim(), code, "zero", 2, (1, 1))[0] == 2


@pytest.mark.parametrize("seed", range(60))
def test_signs_and_randomness_against_stims_simulator(seed):
    """A random Clifford circuit, Paulis, and its inverse leave each qubit as 0 or 1. With a gate cut they may not."""
    rng = random.Random(seed)

    def gate(names):
        name = rng.choice(names)
        return " ".join([name, *map(str, rng.sample(range(4), 2 if name == "CX" else 1))])

    gates = [gate(["H", "CX", "CX"]) for _ in range(14)]
    undo = gates[::-1][seed % 3 == 0 :]
    text = "\n".join(["R 0 1 2 3", *gates, gate("XZ"), gate("XZ"), *undo, "M 2 3"])
    ops = tuple(Op(Gate(name), tuple(qubits)) for name, qubits in oracle.single_operations(text)[0])
    propagation = propagate(Circuit(ops, ((0,), (0, 1))), state_of(ftsp.load_code(["ZI", "IZ"]), "zero"))
    runs = stim.Circuit(text + "\nM 0 1").compile_sampler(seed=seed).sample(64)
    runs[:, 1] ^= runs[:, 0]

    def bits(effect):
        return propagation.detectors(effect) | propagation.syndrome(effect, Pauli.X) << 2

    assert bits(propagation.random) == oracle.as_int(runs.any(axis=0) & ~runs.all(axis=0))
    assert bits(propagation.negative & ~propagation.random) == oracle.as_int(runs.all(axis=0))


def test_a_walk_that_pauses_at_every_step_finds_the_same(monkeypatch):
    code = ftsp.load_code("color_488_5")
    circuits = [ftsp.synthesize(code, method="greedy", faults=faults, steps=1).circuit for faults in (1, 2)]
    expected = [ftsp.check(circuit, code, faults=faults) for circuit in circuits for faults in (2, 3)]
    monkeypatch.setattr(exhaustive, "_WORDS_BETWEEN_PAUSES", 1)
    monkeypatch.setattr(exhaustive, "_WITNESS_WEIGHT_PAUSES", 10**6)
    monkeypatch.setattr(light, "_MOST_ROWS", 1)
    assert [ftsp.check(circuit, code, faults=faults) for circuit in circuits for faults in (2, 3)] == expected
    assert {certificate.fault_tolerant for certificate in expected} == {True, False}
