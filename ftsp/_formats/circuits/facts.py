"""What a file holds beside its operations, in the terms of the circuit that it was read as."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import accumulate

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._formats.circuits.marks import Barrier, GateEnd, Mark, TableEntry, WrittenChannel
from ftsp._model.ops import Gate, Op
from ftsp._model.source import Delay, WrittenCorrection, WrittenDelay, WrittenGate, WrittenNoise


class UnusableError(Exception):
    """A piece of a file cannot be used. The reader adds the file and the line."""


NO_PARITY = (
    "this condition is no parity of results. Let each Pauli depend on one bit, or on bits joined by ^. "
    "In OpenQASM 2, give each such bit a register of its own."
)


def written_gates(ops: Sequence[Op], marks: Sequence[Mark], names: Mapping[int, str]) -> tuple[WrittenGate | None, ...]:
    cnots_before = list(accumulate((op.gate is Gate.CX for op in ops), initial=0))
    gates: list[WrittenGate | None] = [None] * cnots_before[-1]
    for position, wires, what in in_time(marks):
        if isinstance(what, GateEnd):
            operands = tuple(names[wire.qubit] for wire in wires)
            gates[cnots_before[position] - 1] = WrittenGate(what.name, what.line, operands, wires)
    return tuple(gates)


def written_noise(marks: Sequence[Mark]) -> tuple[WrittenNoise, ...]:
    noise = []
    for position, wires, what in in_time(marks):
        if isinstance(what, WrittenChannel):
            paulis: dict[str, float] = {}
            for letters, chance in what.paulis:
                word = "".join(wire.letter(letters[wire.operand]) for wire in wires)
                paulis[word] = paulis.get(word, 0) + chance
            outcomes = tuple((word, chance) for word, chance in paulis.items() if chance and word.strip("I"))
            qubits = tuple(wire.qubit for wire in wires)
            noise += [WrittenNoise(position, qubits, outcomes, what.readout)] * bool(outcomes)
    return tuple(noise)


def written_delays(marks: Sequence[Mark]) -> tuple[WrittenDelay, ...]:
    """Among delays, a barrier is one that takes no time."""
    if not any(isinstance(what, Delay) and what.length != 0 for _, _, what in marks):
        return ()
    return tuple(
        WrittenDelay(position, wires, what if isinstance(what, Delay) else Delay(0))
        for position, wires, what in in_time(marks)
        if isinstance(what, Delay | Barrier)
    )


def written_corrections(
    ops: Sequence[Op], marks: Sequence[Mark], moved: Collection[int]
) -> tuple[WrittenCorrection, ...]:
    """A table must act on its qubits at their end, and read no result that feedback has `moved`."""
    entries = [(position, wires[0], what) for position, wires, what in marks if isinstance(what, TableEntry)]
    gates = enumerate(ops if entries else (), 1)
    last = {qubit: position for position, op in gates if op.gate not in (Gate.X, Gate.Z) for qubit in op.qubits}
    corrections = []
    for position, wire, entry in in_time(entries):
        if last.get(wire.qubit, 0) > position or any(each in moved for each in entry.results):
            raise UnusableError(f"line {entry.line}: {NO_PARITY}")
        kinds = [kind for kind in Pauli if wire.letter(entry.letter) in (kind, "Y")]
        corrections += [WrittenCorrection(kind, wire.qubit, entry.results, entry.ones, entry.line) for kind in kinds]
    return tuple(corrections)
