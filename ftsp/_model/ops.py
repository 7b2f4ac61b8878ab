"""The operations that circuits are made of."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from ftsp._choices import Pauli
from ftsp._deadline import in_time

Detector = tuple[int, ...]  # the parity of these measurements, counted from 0
Cnot = tuple[int, int]  # control, target


class Gate(StrEnum):
    """Named as in Stim. H, S, X and Z come only from outside, and are noiseless. Only exports have CZ and S_DAG.

    Stim has no T gate, so its files tag an S.
    """

    R = "R"
    RX = "RX"
    CX = "CX"
    CZ = "CZ"
    M = "M"
    MX = "MX"
    H = "H"
    S = "S"
    S_DAG = "S_DAG"
    T = "S[T]"
    T_DAG = "S_DAG[T]"
    X = "X"
    Z = "Z"


RESET = {Pauli.Z: Gate.R, Pauli.X: Gate.RX}
MEASURE = {Pauli.Z: Gate.M, Pauli.X: Gate.MX}
EIGHTHS = {Gate.T: 1, Gate.T_DAG: -1}  # of a turn about Z


class Op(NamedTuple):
    gate: Gate
    qubits: tuple[int, ...]

    @property
    def resets(self) -> bool:
        return self.gate in (Gate.R, Gate.RX)

    @property
    def measures(self) -> bool:
        return self.gate in (Gate.M, Gate.MX)

    @property
    def is_t(self) -> bool:
        return self.gate in EIGHTHS

    def __str__(self) -> str:
        return " ".join([self.gate, *map(str, self.qubits)])


class Update(NamedTuple):
    """After the last operation, flip that data qubit if the parity of these results is 1. It is free and noiseless."""

    pauli: Pauli
    qubit: int
    measurements: tuple[int, ...]

    @property
    def condition(self) -> str:
        return " ^ ".join(f"m{index}" for index in self.measurements)

    def renumbered(self, number: Mapping[int, int]) -> Update:
        return self._replace(measurements=tuple(number[old] for old in self.measurements))


def merged(frame: Iterable[Update]) -> tuple[Update, ...]:
    """The same frame in order, with at most one update of each type for a qubit."""
    parities: dict[tuple[Pauli, int], set[int]] = {}
    for pauli, qubit, measurements in frame:
        parity = parities.setdefault((pauli, qubit), set())
        for index in measurements:
            parity ^= {index}
    return tuple(Update(*flip, tuple(sorted(parities[flip]))) for flip in sorted(parities) if parities[flip])


def turned_by(eighths: int, qubit: int) -> list[Op]:
    """An odd number of eighths of a turn about Z, as a T or a T†, and perhaps a Z."""
    return [Op(Gate.T if eighths % 4 == 1 else Gate.T_DAG, (qubit,)), *[Op(Gate.Z, (qubit,))] * (eighths % 8 in (3, 5))]


def last_measurements(ops: Sequence[Op]) -> dict[int, int]:
    """The position of each qubit's last measurement, if no CNOT follows it."""
    last: dict[int, int] = {}
    for position, op in enumerate(in_time(ops)):
        if op.gate is Gate.CX:
            for qubit in op.qubits:
                last.pop(qubit, None)
        elif op.measures:
            last[op.qubits[0]] = position
    return last


def online_results(ops: Sequence[Op], inputs: Iterable[int]) -> set[int]:
    """The results that lie in the future of an input. The others can be had before the block is touched."""
    touched, online, result = set(inputs), set(), 0
    for op in in_time(ops):
        if op.resets:
            touched.discard(op.qubits[0])
        elif not touched.isdisjoint(op.qubits):
            touched.update(op.qubits)
            online.update([result] * op.measures)
        result += op.measures
    return online


def cnot_layers(cnots: Iterable[Cnot]) -> list[int]:
    """The layer of each CNOT, counted from 1, when each runs as soon as possible."""
    busy_until: dict[int, int] = {}
    layers = []
    for control, target in cnots:
        layer = busy_until[control] = busy_until[target] = (
            max(busy_until.get(control, 0), busy_until.get(target, 0)) + 1
        )
        layers.append(layer)
    return layers


def count_pauses(ops: Sequence[Op], inputs: Iterable[int] = ()) -> int:
    """The longest chain of uses of a qubit after its measurement or reset, each in the future of the one before."""
    passed = dict.fromkeys(inputs, 0)  # For each qubit that has been used, the pauses in its past.
    waiting: set[int] = set()
    for op in ops:  # An answer needs this figure even when time has run out.
        if op.gate is Gate.CX:
            passed |= dict.fromkeys(op.qubits, max(passed.get(qubit, 0) + (qubit in waiting) for qubit in op.qubits))
            waiting.difference_update(op.qubits)
        elif op.measures or (op.resets and op.qubits[0] in passed):
            waiting.add(op.qubits[0])
    return max(passed.values(), default=0)
