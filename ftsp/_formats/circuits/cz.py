"""A circuit in CZ gates and Hadamards, for machines such as neutral atoms."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ftsp._model.ops import Gate, Op, last_measurements
from ftsp._model.timing import by_layer

_IN_Z = {Gate.RX: Gate.R, Gate.MX: Gate.M}


def in_cz_gates(ops: Sequence[Op], layers: Sequence[int], *, measures_at_end: bool) -> list[list[Op]]:
    """The groups between barriers. Each layer of CZs is one, and two Hadamards between the same two layers cancel."""
    last = set(last_measurements(ops).values() if measures_at_end else ())
    groups = by_layer([op for position, op in enumerate(ops) if position not in last], layers)
    groups[-1] += [ops[position] for position in sorted(last)]
    written: list[list[Op]] = [[]]
    due: set[int] = set()  # the qubits that still need a Hadamard
    read: set[int] = set()  # A measured qubit gets its own only if it is used again.
    for group in groups:
        if cnots := [op for op in group if op.gate is Gate.CX]:
            read -= {qubit for op in cnots for qubit in op.qubits}
            targets = {op.qubits[1] for op in cnots}
            written[-1] += _hadamards((due - read) ^ targets)
            written += [[Op(Gate.CZ, op.qubits) for op in cnots], []]
            due = due & read | targets
        for op in (op for op in group if op.gate is not Gate.CX):
            own = set(op.qubits)
            due = due - own if op.resets else due ^ own if op.gate is Gate.MX else due
            written[-1] += [*_hadamards(due & own), Op(_IN_Z.get(op.gate, op.gate), op.qubits)]
            due = due | own if op.gate in _IN_Z else due - own
            read = read | own if op.measures else read - own
    written[-1] += _hadamards(due - read)
    if measures_at_end:
        written[-1:] = [[op for op in written[-1] if op.measures == measures] for measures in (False, True)]
    return [group for group in written if group]


def _hadamards(qubits: Iterable[int]) -> list[Op]:
    return [Op(Gate.H, (qubit,)) for qubit in sorted(qubits)]
