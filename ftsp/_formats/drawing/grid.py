"""Where each operation and each fault goes in a diagram."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, groupby
from typing import NamedTuple, Protocol

from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._model.ops import Gate, Op, Update

_MOST_CELLS = 20_000_000


class FaultLike(Protocol):
    @property
    def position(self) -> int: ...
    @property
    def pauli(self) -> str | None: ...


class WitnessLike(Protocol):
    """What a diagram needs of the certifier's witness. Its text is the caption."""

    @property
    def faults(self) -> Sequence[FaultLike]: ...
    @property
    def kind(self) -> str: ...
    @property
    def error(self) -> Sequence[int]: ...


class DiagramCell(NamedTuple):
    column: int
    rows: tuple[int, ...]  # for a CNOT, control and target
    gate: Gate | None  # None for a fault
    label: str = ""  # the fault, or the name of a result that the frame may read


@dataclass(frozen=True)
class Grid:
    qubits: list[int]  # of each row
    names: list[str]
    cells: list[DiagramCell]  # by rising column
    columns: int
    wires: list[tuple[int, int, int]]  # row, first column, last column
    layers: list[tuple[int, int]]  # the first and last column of each CNOT layer
    errors: dict[int, str]  # what the faults leave on each row
    updates: dict[int, str]  # of the frame, for each row that has any


def lay_out(
    ops: Sequence[Op],
    cnot_layers: Sequence[int],
    frame: Sequence[Update],
    sites: Sequence[int],
    witness: WitnessLike | None,
) -> Grid:
    """CNOTs are grouped by layer. Within a layer, those whose lines would overlap get columns of their own."""
    marks = _marks(ops, witness)
    qubits = sorted(
        {*(qubit for op in ops for qubit in op.qubits), *(qubit for _, qubit, _ in marks), *(u.qubit for u in frame)}
    )
    if len(qubits) * len(ops) > _MOST_CELLS:
        raise InputError("The circuit is too large to draw. Export it as Stim or OpenQASM.")
    row = {qubit: index for index, qubit in enumerate(qubits)}
    stages = _stages(ops, cnot_layers)
    numbers = count()
    results = [f"m{next(numbers)}" if frame and op.measures else "" for op in ops]
    items: list[tuple[int, tuple[int, int], tuple[int, ...], Gate | None, str]] = [
        (stage, (position, 0), op.qubits, op.gate, result)
        for position, (stage, op, result) in enumerate(zip(stages, ops, results, strict=True), 1)
    ]
    items += [(stages[at - 1] | 1 if at else 0, (at, 1), (qubit,), None, label) for at, qubit, label in marks]

    cells: list[DiagramCell] = []
    layers: list[tuple[int, int]] = []
    columns = 0
    for stage, group in groupby(sorted(items, key=lambda item: item[:2]), key=lambda item: item[0]):
        placed = [DiagramCell(0, tuple(row[qubit] for qubit in on), gate, label) for _, _, on, gate, label in group]
        free_from: list[int] = []  # for each column, the first row that is free
        used = dict.fromkeys(row.values(), 0)
        for cell in in_time(sorted(placed, key=lambda cell: min(cell.rows))):
            top = min(cell.rows)
            column = next((c for c in range(used[top], len(free_from)) if free_from[c] <= top), len(free_from))
            free_from[column : column + 1] = [max(cell.rows) + 1]
            used[top] = column + 1
            cells.append(cell._replace(column=columns + column))
        if stage and stage % 2 == 0:
            layers.append((columns, columns + len(free_from) - 1))
        columns += len(free_from)
    cells.sort(key=lambda cell: cell.column)
    errors = {row[qubit]: witness.kind for qubit in witness.error if qubit in row} if witness else {}
    names = [f"q{qubit}@{sites[qubit]}" if sites else f"q{qubit}" for qubit in qubits]
    updates = defaultdict(list)
    for update in frame:
        updates[row[update.qubit]].append(f"{update.pauli} if {update.condition}")
    texts = {at: ", ".join(parts) for at, parts in updates.items()}
    return Grid(qubits, names, cells, columns, _wires(cells, columns), layers, errors, texts)


def _marks(ops: Sequence[Op], witness: WitnessLike | None) -> list[tuple[int, int, str]]:
    """Each fault's position, qubit and label."""
    marks = []
    for fault in witness.faults if witness else ():
        if fault.position > len(ops):
            raise InputError("The witness belongs to another circuit. Give the circuit that was checked.")
        if fault.pauli is None:
            marks.append((fault.position, ops[fault.position - 1].qubits[0], "flip"))
        else:
            marks += [(fault.position, int(term[1:]), term[0]) for term in fault.pauli.split()]
    return marks


def _stages(ops: Sequence[Op], cnot_layers: Sequence[int]) -> list[int]:
    """CNOT layer L is stage 2L. The rest goes between layers: early, but an ancilla's reset just before its use."""
    layers = iter(cnot_layers)
    measured = {op.qubits[0] for op in ops if op.measures}
    reached: dict[int, int] = {}
    waiting: dict[int, list[int]] = {}
    stages: list[int] = []
    for position, op in enumerate(in_time(ops)):
        stages.append(2 * next(layers) if op.gate is Gate.CX else reached.get(op.qubits[0], 0) + 1)
        for qubit in op.qubits:
            if op.gate is Gate.CX:
                reached[qubit] = stages[-1]
                for earlier in waiting.pop(qubit, ()):
                    stages[earlier] = stages[-1] - 1
            elif qubit in waiting or (op.resets and qubit in measured):
                waiting.setdefault(qubit, []).append(position)
    return stages


def _wires(cells: Sequence[DiagramCell], columns: int) -> list[tuple[int, int, int]]:
    """A wire runs from a reset to the next one, or to the right edge, but ends at a final measurement."""
    wires = []
    start: dict[int, int] = {}
    end: dict[int, int] = {}
    for cell in in_time(cells):
        for row in cell.rows:
            if cell.gate in (Gate.R, Gate.RX):
                if row in start:
                    wires.append((row, start[row], min(end[row], cell.column)))
                start[row] = cell.column
            start.setdefault(row, -1)
            ends_here = cell.gate in (Gate.M, Gate.MX) or (cell.gate is None and end.get(row, columns) < columns)
            end[row] = cell.column if ends_here else columns
    return wires + [(row, first, end[row]) for row, first in start.items()]
