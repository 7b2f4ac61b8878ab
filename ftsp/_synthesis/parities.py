"""The parities of results that are fixed without faults, and the detectors and the frame that follow from them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from operator import xor

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._model.circuit import MEASURE, RESET, Circuit, Gate
from ftsp._model.codes.code import Code
from ftsp._model.ops import Cnot, Update, online_results
from ftsp._model.state import State
from ftsp._synthesis.light_frame import light_frame, light_generators
from ftsp._synthesis.network import Network


def propagate(values: dict[int, int], cnots: Iterable[Cnot], pauli: Pauli) -> list[int]:
    """Carry the value of each qubit in that basis through the CNOTs, and return the sum that each CNOT forms.

    Through the reversed CNOTs, it carries what an error of that type will do from the circuit's end to its start.
    """
    sums = []
    for cnot in cnots:
        source, sink = cnot if pauli is Pauli.Z else cnot[::-1]
        values[sink] ^= values[source]
        sums.append(values[sink])
    return sums


def _entering(inputs: Sequence[int], state: State, pauli: Pauli, first_bit: int) -> dict[int, int]:
    """In that basis, an input is a sum of unknown bits, one for each check and logical operator that flips it."""
    return {qubit: bits << first_bit for qubit, bits in zip(inputs, _unknowns(state, pauli, state.via), strict=False)}


def _unknowns(state: State, pauli: Pauli, via: Code | None = None) -> list[int]:
    """The bits of each qubit of the output, or of a switch's input. In a switch, the two share their logical bits."""
    if not state.via:
        return state.syndromes(pauli) if state.is_round else []
    code = via or state.code
    return gf2.transpose([*code.logicals[pauli.dual], *(code.checks[pauli.dual] if via else ())], code.n)


def ancilla_stabilizers(network: Network, state: State, pauli: Pauli) -> tuple[list[int], list[int]]:
    """Generators of that type for the ancillas' final state, and for the part of it that is measured."""
    qubits = [*range(network.n), *network.measured]
    values = {qubit: ((qubit in network.plus) == (pauli is Pauli.Z)) << qubit for qubit in qubits}
    values |= _entering(network.inputs, state, pauli, max(qubits) + 1)
    propagate(values, network.cnots, pauli)
    measured = [qubit for qubit, basis in network.measured.items() if basis is pauli]
    return gf2.dependencies({q: values[q] for q in network.measured}), gf2.dependencies(
        {q: values[q] for q in measured}
    )


def completed(circuit: Circuit, state: State) -> Circuit:
    """The circuit with a detector on every parity of its results that is fixed, and the frame that the state needs.

    It must hold no H, X or Z. If it cannot prepare the state, no frame helps, and the certifier will say so.
    """
    detectors: list[int] = []
    frame: list[Update] = []
    online = gf2.from_support(online_results(circuit.ops, circuit.inputs)) if circuit.inputs else 0
    for pauli in Pauli:
        values, results = _values(circuit, state, pauli)
        fixed = light_generators(gf2.dependencies(results))
        if circuit.inputs:  # As many detectors as can be are to be offline.
            values |= {qubit: values[qubit] ^ bits for qubit, bits in enumerate(_unknowns(state, pauli))}
            basis = gf2.avoiding(fixed, online)
            fixed = [
                row for touches in (0, 1) for row in light_generators([r for r in basis if bool(r & online) == touches])
            ]
        # Keys beyond the results stand for the stabilizers, so a fixed parity that holds one gives its sign.
        count, rows = circuit.measurements, state.stabilizers[pauli]
        products = {key: reduce(xor, (values[q] for q in gf2.support(row))) for key, row in enumerate(rows, count)}
        parities = gf2.dependencies(results | products)[len(fixed) :]
        signs = {rows[(parity >> count).bit_length() - 1]: parity & (1 << count) - 1 for parity in parities}
        flips = light_frame(signs, fixed, state.harmless[pauli.dual], state.n, count)
        frame += [Update(pauli.dual, qubit, tuple(gf2.support(mask))) for qubit, mask in enumerate(flips) if mask]
        detectors += fixed
    return replace(
        circuit, detector_results=tuple(sorted(tuple(gf2.support(d)) for d in detectors)), frame=tuple(frame)
    )


def _values(circuit: Circuit, state: State, pauli: Pauli) -> tuple[dict[int, int], dict[int, int]]:
    """In that basis, the final value of each qubit and each result, as sums of random bits."""
    qubits, first_bit = dict.fromkeys([*range(state.n), *circuit.used_qubits]), len(circuit.inputs)
    values = {qubit: (pauli is Pauli.X) << bit for bit, qubit in enumerate(qubits, first_bit)}
    values |= _entering(circuit.inputs, state, pauli, 0)
    results: dict[int, int] = {}
    measurement, bits = 0, first_bit + len(qubits)
    for op in in_time(circuit.ops):
        if op.gate is Gate.CX:
            propagate(values, [(op.qubits[0], op.qubits[1])], pauli)
        elif op.gate is MEASURE[pauli]:
            results[measurement] = values[op.qubits[0]]
        elif op.gate is RESET[pauli]:
            values[op.qubits[0]] = 0
        else:
            values[op.qubits[0]], bits = 1 << bits, bits + 1
        measurement += op.measures
    return values, results
