"""Carrying a circuit from one state to the same state of a code that is written another way."""

from __future__ import annotations

from dataclasses import dataclass

from ftsp._circuits.circuit import Circuit, Gate, Op
from ftsp._codes.equivalence import qubit_order
from ftsp._codes.state import State

_DUAL = {Gate.R: Gate.RX, Gate.M: Gate.MX, Gate.X: Gate.Z}
_DUAL |= {second: first for first, second in _DUAL.items()}


@dataclass(frozen=True)
class Match:
    place: list[int]  # where each data qubit goes
    exchanged: bool  # whether X and Z change places

    def inverse(self) -> Match:
        return Match(sorted(range(len(self.place)), key=self.place.__getitem__), self.exchanged)

    def carry(self, circuit: Circuit) -> Circuit:
        """Every fault has its peer in the new circuit, so that has the same tolerance and rates."""
        return (_dual(circuit, len(self.place)) if self.exchanged else circuit)._with_data_at(self.place)


def match(source: State, target: State) -> Match | None:
    exchanged = source.name != target.name
    ours, theirs = ([state.code._x_rows, state.code._z_rows] for state in (source, target))
    place = qubit_order(ours[::-1] if exchanged else ours, theirs, source.n) if source.n == target.n else None
    return Match(place, exchanged) if place else None


def _dual(circuit: Circuit, n: int) -> Circuit:
    first_use = {qubit: op for op in reversed(circuit._ops) for qubit in op.qubits}
    unreset = [
        qubit for qubit in sorted({*range(n), *first_use}) if qubit not in first_use or not first_use[qubit].resets
    ]
    ops = [*(Op(Gate.R, (qubit,)) for qubit in unreset), *circuit._ops]
    return Circuit(tuple(Op(_DUAL.get(op.gate, op.gate), op.qubits[::-1]) for op in ops), circuit._detectors)
