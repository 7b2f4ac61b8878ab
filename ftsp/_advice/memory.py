"""A memory experiment: a product state, some rounds, and a readout, with detectors for a decoder over all rounds."""

from __future__ import annotations

from dataclasses import replace

import stim

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._model.circuit import MEASURE, RESET, Circuit, Gate, Op
from ftsp._model.state import State
from ftsp._rates.channels.noisy import FOR_THE_TABLE, noisy_circuit
from ftsp._rates.channels.places import channels
from ftsp._rates.goal import ErrorGoal
from ftsp._synthesis.parities import propagate


def memory_circuit(one_round: Circuit, state: State, rounds: int, *, reuses: bool) -> Circuit:
    """Unless it `reuses` its ancillas, each round has its own."""
    ancillas, depth = one_round.qubits - state.n, max(one_round.cnot_layers, default=0)
    ops = [Op(RESET[state.basis], (qubit,)) for qubit in range(state.n)]
    for number in range(rounds):
        shift = 0 if reuses else number * ancillas
        ops += [op._replace(qubits=tuple(q + shift * (q >= state.n) for q in op.qubits)) for op in one_round.ops]
    layers = tuple(number * depth + layer for number in range(rounds) for layer in one_round.cnot_layers)
    return replace(one_round, ops=tuple(ops), detector_results=(), inputs=(), fixed_layers=layers)


def noisy_memory(memory: Circuit, one_round: Circuit, state: State, goal: ErrorGoal) -> stim.Circuit:
    """It has the detectors of the state's basis. Each compares a check with its last value, or is a flag."""
    basis, each = state.basis, one_round.measurements
    places = channels(memory, state.n, goal.noise, goal.device, [basis.dual])
    noisy = stim.Circuit()
    for instruction in noisy_circuit(memory, state, places, goal.p, [basis]):
        if instruction.name != "DETECTOR":
            noisy.append(instruction)
    starts, readout = range(0, memory.measurements, each), memory.measurements
    for result, support in _measured_operators(one_round, state.n, basis).items():
        parities = [[start + result] + [start + result - each] * bool(start and support) for start in starts]
        parities += [[starts[-1] + result, *(readout + qubit for qubit in gf2.support(support))]] * bool(support)
        for number, parity in enumerate(parities):
            records = [stim.target_rec(index - readout - state.n) for index in parity]
            noisy.append("DETECTOR", records, [result, FOR_THE_TABLE, number, 0])
    return noisy


def _measured_operators(one_round: Circuit, n: int, basis: Pauli) -> dict[int, int]:
    """For each result in that basis, the data qubits whose parity it is. That of a bridge has none."""
    values, operators, result = {qubit: 1 << qubit for qubit in range(n)}, {}, 0
    for op in one_round.ops:
        if op.gate is Gate.CX:
            propagate(values, [(op.qubits[0], op.qubits[1])], basis)
        elif op.resets:
            values[op.qubits[0]] = 0
        elif op.gate is MEASURE[basis]:
            operators[result] = values[op.qubits[0]]
        result += op.measures
    return operators
