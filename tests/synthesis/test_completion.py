"""Detectors and frames by elimination, held to Stim."""

import random

import pytest
import stim

import ftsp
from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._model.circuit import Circuit, Gate, Op
from ftsp._model.state import state_of
from ftsp._synthesis.builder import network_of
from ftsp._synthesis.parities import completed


def assert_prepares(circuit, state):
    """In Stim, no detector fires, every stabilizer is +1, and no fixed parity lacks a detector."""
    program = stim.Circuit(circuit.to_stim())
    assert program.count_determined_measurements() == len(circuit.detector_results)
    for pauli, rows in state.stabilizers.items():
        for row in rows:
            program += stim.Circuit(f"MPP {'*'.join(f'{pauli}{q}' for q in gf2.support(row))}\nDETECTOR rec[-1]")
    program.detector_error_model()  # raises if one is random
    assert not program.reference_detector_and_observable_signs()[0].any()


def bridged(circuit, seed):
    """Half of the CNOTs go through one more qubit, which at times is not reset after its measurement."""
    generator, spare, ops, basis = random.Random(seed), circuit.qubits, [], None
    for op in circuit.ops:
        if op.gate is not Gate.CX or generator.random() < 0.5:
            ops.append(op)
            continue
        reset, measure = generator.choice([(Gate.R, Gate.MX), (Gate.RX, Gate.M)])
        if basis is not {Gate.R: Gate.M, Gate.RX: Gate.MX}[reset]:
            ops.append(Op(reset, (spare,)))
        halves = [Op(Gate.CX, (op.qubits[0], spare)), Op(Gate.CX, (spare, op.qubits[1]))]
        ops += [*(halves if reset is Gate.R else halves[::-1]), Op(measure, (spare,))]
        basis = measure
    return Circuit(tuple(ops), ())


@pytest.mark.parametrize(("code", "seed"), [("steane", 0), ("steane", 1), ("carbon", 2), ("color_488_5", 3)])
def test_bridges_through_a_reused_qubit_get_a_frame_that_keeps_fault_tolerance(code, seed):
    plain, state = ftsp.best(code).circuit, state_of(ftsp.load_code(code), "zero")
    circuit = completed(bridged(plain, seed), state)
    assert {update.pauli for update in circuit.frame} == set(Pauli)
    assert_prepares(circuit, state)
    apart = completed(network_of(circuit, state.n).circuit(), state)
    assert_prepares(apart, state)
    assert ftsp.check(apart, code)


def test_a_circuit_that_needs_no_frame_gets_none():
    plain = ftsp.best("color_488_5").circuit
    assert completed(Circuit(plain.ops, ()), state_of(ftsp.load_code("color_488_5"), "zero")) == plain


def test_a_teleported_block_has_one_term_for_each_result():
    """Elimination alone would spread each result over a few pivot qubits."""
    state, plain = state_of(ftsp.load_code("surface_5"), "zero"), ftsp.best("surface_5").circuit
    ops = [Op(op.gate, tuple(qubit + state.n for qubit in op.qubits)) for op in plain.ops]
    for qubit in range(state.n):
        ops += [Op(Gate.R, (qubit,)), Op(Gate.CX, (qubit + state.n, qubit)), Op(Gate.MX, (qubit + state.n,))]
    circuit = completed(Circuit(tuple(ops), ()), state)
    assert_prepares(circuit, state)
    assert sum(len(update.measurements) for update in circuit.frame) <= state.n
