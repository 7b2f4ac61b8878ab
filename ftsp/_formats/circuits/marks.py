"""What stands between a file's operations. It keeps its place and its meaning while those are rewritten."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ftsp._deadline import in_time
from ftsp._model.ops import Detector, Gate, Op
from ftsp._model.source import Delay, Wire

WRONG_RESULT = "F"  # in place of a Pauli's letter


class Barrier(NamedTuple):
    """The qubits wait for each other. With none listed, all do."""


class Conditional(NamedTuple):
    """A Pauli that is applied if the parity of these results is 1."""

    letter: str
    measurements: Detector


class TableEntry(NamedTuple):
    """A Pauli that is applied if just the `ones` among these results are 1."""

    letter: str
    results: frozenset[int]
    ones: frozenset[int]
    line: int


class WrittenChannel(NamedTuple):
    """Errors that exclude each other, each with a letter for every operand."""

    paulis: tuple[tuple[str, float], ...]
    readout: bool = False


class GateEnd(NamedTuple):
    """A gate on two qubits ends here."""

    name: str
    line: int | None


Marked = Barrier | Conditional | TableEntry | Delay | WrittenChannel | GateEnd


class Mark(NamedTuple):
    position: int  # it follows that many operations
    wires: tuple[Wire, ...]
    what: Marked


def layers_between(ops: Sequence[Op], marks: Sequence[Mark]) -> tuple[int, ...]:
    """The layer of each CNOT when each runs as soon as the barriers allow; () if there is no barrier."""
    before = defaultdict(list)
    for position, wires, what in marks:
        if isinstance(what, Barrier):
            before[position].append([wire.qubit for wire in wires])
    busy_until: dict[int, int] = defaultdict(int)
    layers = []
    closed = deepest = 0
    for position, op in enumerate(in_time(ops if before else ())):
        for qubits in in_time(before[position]):
            busy_until |= dict.fromkeys(qubits, max((busy_until[qubit] for qubit in qubits), default=0))
            closed = closed if qubits else deepest
        if op.gate is Gate.CX:
            layers.append(max(closed, *(busy_until[qubit] for qubit in op.qubits)) + 1)
            busy_until |= dict.fromkeys(op.qubits, layers[-1])
            deepest = max(deepest, layers[-1])
    return tuple(layers)
