"""Between circuits and networks, and the parities that their ancillas fix."""

from __future__ import annotations

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._circuits.circuit import MEASURE, RESET, Circuit, Gate, Network
from ftsp._deadline import in_time


def ancilla_stabilizers(network: Network, pauli: Pauli) -> tuple[list[int], list[int]]:
    """Generators of that type for the ancillas' final state, and for the part of it that is measured."""
    qubits = [*range(network.n), *network.measured]
    values = {qubit: ((qubit in network.plus) == (pauli is Pauli.Z)) << qubit for qubit in qubits}
    for cnot in network.cnots:
        source, sink = cnot if pauli is Pauli.Z else cnot[::-1]
        values[sink] ^= values[source]
    measured = [qubit for qubit, basis in network.measured.items() if basis is pauli]
    return fixed_parities({q: values[q] for q in network.measured}), fixed_parities({q: values[q] for q in measured})


def fixed_parities(values: dict[int, int]) -> list[int]:
    """A basis of the sets of keys, as bit masks, whose values add up to zero."""
    reduced: dict[int, tuple[int, int]] = {}
    parities = []
    for key, value in in_time(values.items()):
        members = 1 << key
        while value.bit_length() in reduced:
            other_value, other_members = reduced[value.bit_length()]
            value, members = value ^ other_value, members ^ other_members
        if value:
            reduced[value.bit_length()] = value, members
        else:
            parities.append(members)
    return parities


def with_parity_detectors(circuit: Circuit) -> Circuit:
    """The circuit with a detector on every parity of its measurements that is fixed. It must hold no H, X or Z."""
    detectors: list[int] = []
    for pauli in Pauli:
        values: dict[int, int] = {}
        outcomes: dict[int, int] = {}
        measurement = 0
        for index, op in in_time(enumerate(circuit._ops)):
            if op.resets:
                values[op.qubits[0]] = (op.gate is not RESET[pauli]) << index
            elif op.gate is Gate.CX:
                source, sink = op.qubits if pauli is Pauli.Z else op.qubits[::-1]
                values[sink] ^= values[source]
            elif op.gate is MEASURE[pauli]:
                outcomes[measurement] = values[op.qubits[0]]
            measurement += op.measures
        detectors += fixed_parities(outcomes)
    return Circuit(circuit._ops, tuple(sorted(tuple(gf2.support(detector)) for detector in detectors)))


def network_of(circuit: Circuit, n: int) -> Network | None:
    """The same CNOTs with a qubit for each life from reset to measurement; None if the circuit holds Hadamards.

    Pauli gates are dropped, and a measured qubit goes on as if freshly reset, so the caller must check the result.
    """
    life_of = {qubit: life for life, qubit in enumerate(sorted({*range(n), *circuit._qubits}))}
    starts_plus = [False] * len(life_of)
    measured_in_x: set[int] = set()
    cnots = []
    for op in circuit._ops:
        if op.gate is Gate.H:
            return None
        if op.gate is Gate.CX:
            cnots.append((life_of[op.qubits[0]], life_of[op.qubits[1]]))
        elif op.measures or op.resets:
            if op.gate is Gate.MX:
                measured_in_x.add(life_of[op.qubits[0]])
            life_of[op.qubits[0]] = len(starts_plus)
            starts_plus.append(op.gate in (Gate.RX, Gate.MX))
    lives = dict.fromkeys([*(life_of[qubit] for qubit in range(n)), *(life for cnot in cnots for life in cnot)])
    place = {life: qubit for qubit, life in enumerate(lives)}
    return Network(
        n,
        frozenset(qubit for life, qubit in place.items() if starts_plus[life]),
        tuple((place[control], place[target]) for control, target in cnots),
        {qubit: Pauli.X if life in measured_in_x else Pauli.Z for life, qubit in place.items() if qubit >= n},
    )
