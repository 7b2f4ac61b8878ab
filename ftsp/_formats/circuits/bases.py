"""Moving one-qubit gates into resets and measurements. No fault changes: each becomes another Pauli at its place.

From one reset to the next, a wire may be seen in any basis. The circuit is CSS if, in some such view, every operation
acts along X or Z, every CNOT joins an X to a Z, and the data end as they are. A T gate must be seen along Z. It
takes in any S beside it, so the wire may be seen anew after it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import stim

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._formats.circuits.draft import Draft, flip_of
from ftsp._formats.circuits.marks import Mark
from ftsp._model.ops import EIGHTHS, MEASURE, RESET, Gate, Op, turned_by

_ALONG = {Gate.R: "Z", Gate.M: "Z", Gate.RX: "X", Gate.MX: "X", Gate.CX: "ZX"}  # for each of its qubits
# What each gate makes of X, Y and Z: a sign and a letter.
_IMAGES = {
    gate: {letter: str(stim.Tableau.from_named_gate(gate.value)(stim.PauliString(letter))) for letter in "XYZ"}
    for gate in (Gate.H, Gate.S, Gate.X, Gate.Z)
}
_Axis = tuple[int, str]  # the position of a wire's reset or T gate, and a Pauli just after it
_END = -1


def as_css(draft: Draft, n: int, readout: Pauli | None) -> None:
    """Leave only Paulis between the CNOTs, if the circuit is CSS. Every qubit but the inputs must start with a reset.

    Given the basis of a `readout`, the `n` data qubits may end turned about that axis.
    """
    if not any(op.gate in (Gate.H, Gate.S) for op in draft.ops):
        return
    seen_as = _view(draft.ops, n, draft.inputs, [readout] if readout else list(Pauli))
    if seen_as is None:
        return
    cnots = [op for op in draft.ops if op.gate is Gate.CX]
    _rewrite(draft, seen_as)
    if cnots != [op for op in draft.ops if op.gate is Gate.CX]:
        draft.note("One-qubit gates were moved through CNOTs, which reverses those. Faults refer to the result.")
    if draft.compiled:
        _gather_paulis(draft, n)


def _view(
    ops: Sequence[Op], n: int, inputs: Sequence[int], kept_at_the_end: Sequence[Pauli]
) -> dict[_Axis, Pauli] | None:
    """As which Pauli each axis in use is seen. Where there is a choice, the first CNOT stays as it is."""
    # For each qubit, where its present X, Y and Z come from. The inputs are seen as they are, like the end.
    axes: dict[int, dict[str, _Axis]] = {qubit: {letter: (_END, letter) for letter in "XYZ"} for qubit in inputs}
    in_cnots: list[tuple[_Axis, str]] = []
    elsewhere: list[tuple[_Axis, str]] = []
    along_z: list[_Axis] = []
    for position, op in enumerate(in_time(ops)):
        qubit = op.qubits[0]
        along_z += [axes[qubit]["Z"], (position, "Z")] if op.is_t else []
        if op.resets or op.is_t:
            axes[qubit] = {letter: (position, letter) for letter in "XYZ"}
        if op.gate in _IMAGES:
            axes[qubit] = {_IMAGES[op.gate][letter][1]: axis for letter, axis in axes[qubit].items()}
        elif not op.is_t:
            uses = in_cnots if op.gate is Gate.CX else elsewhere
            uses += [(axes[q][letter], letter) for q, letter in zip(op.qubits, _ALONG[op.gate], strict=True)]
    ends = [(axes[qubit][pauli], (_END, pauli.dual.value)) for qubit in range(n) for pauli in kept_at_the_end]
    ends += [(axis, (_END, "X")) for axis in along_z]
    preferred = [*(((_END, letter), letter) for letter in "XZ"), *in_cnots, *elsewhere]
    of_wire = defaultdict(set)
    for axis in in_time([*(axis for axis, _ in preferred), *(axis for axis, _ in ends)]):
        of_wire[axis[0]].add(axis)
    differ = [*ends, *((a, b) for (a, _), (b, _) in zip(in_cnots[::2], in_cnots[1::2], strict=True))]
    differ += [pair for used in of_wire.values() for pair in combinations(used, 2)]
    return _two_colouring(differ, preferred)


def _two_colouring(differ: list[tuple[_Axis, _Axis]], preferred: list[tuple[_Axis, str]]) -> dict[_Axis, Pauli] | None:
    neighbours = defaultdict(list)
    for a, b in in_time(differ):
        neighbours[a].append(b)
        neighbours[b].append(a)
    colours: dict[_Axis, Pauli] = {}
    for start, letter in in_time(preferred):
        pending = [] if start in colours else [(start, Pauli(letter))]
        while pending:
            axis, colour = pending.pop()
            if axis not in colours:
                colours[axis] = colour
                pending += [(other, colour.dual) for other in neighbours[axis]]
            elif colours[axis] is not colour:
                return None
    return colours


def _rewrite(draft: Draft, seen_as: dict[_Axis, Pauli]) -> None:
    views = dict.fromkeys(draft.inputs, ("X", "Z"))  # for each qubit, the file's Paulis that are seen as +X and +Z
    marks_after = defaultdict(list)
    for mark in draft.marks:
        marks_after[mark.position].append(mark)

    def seen(mark: Mark) -> Mark:
        wires = []
        for wire in mark.wires:
            x, z = views.get(wire.qubit, ("X", "Z"))
            wires.append(wire._replace(axes="".join({x: "X", z: "Z"}.get(letter, "Y") for letter in "XYZ")))
        return mark._replace(wires=tuple(wires))

    pieces, marks = [], marks_after[0]
    for position, op in enumerate(in_time(draft.ops)):
        qubit = op.qubits[0]
        if op.resets:
            used = {seen_as[position, letter]: letter for letter in "XYZ" if (position, letter) in seen_as}
            x = used.get(Pauli.X) or ("Z" if used[Pauli.Z] == "X" else "X")
            views[qubit] = x, used.get(Pauli.Z) or ("X" if x == "Z" else "Z")
        if op.gate in _IMAGES:
            (x_sign, x), (z_sign, z) = (tuple(_IMAGES[op.gate][letter]) for letter in views[qubit])
            views[qubit] = x, z
            pieces.append([Op(gate, op.qubits) for gate, sign in ((Gate.X, z_sign), (Gate.Z, x_sign)) if sign == "-"])
        elif op.is_t:
            before = views[qubit][0]
            x = next((letter for letter in "XY" if (position, letter) in seen_as), before)
            views[qubit] = x, "Z"
            pieces.append(turned_by(EIGHTHS[op.gate] + 2 * ((before == "Y") - (x == "Y")), qubit))
        else:
            basis = Pauli.Z if views[qubit][1] == _ALONG[op.gate][0] else Pauli.X
            gate = RESET[basis] if op.resets else MEASURE[basis] if op.measures else Gate.CX
            pieces.append([Op(gate, op.qubits if basis is Pauli.Z else op.qubits[::-1])])
        marks += map(seen, marks_after[position + 1])
    draft.marks = marks
    draft.rewrite(pieces)


def _gather_paulis(draft: Draft, n: int) -> None:
    """A compiler leaves Paulis everywhere. Keep only those that reach a measurement or the end."""
    flipped: dict[Gate, set[int]] = {Gate.X: set(), Gate.Z: set()}

    def pieces() -> Iterator[list[Op]]:
        for op in draft.ops:
            qubit = op.qubits[0]
            if op.gate in flipped:
                flipped[op.gate] ^= {qubit}
                yield []
                continue
            if op.is_t:  # An X that passes it inverts it.
                yield turned_by(EIGHTHS[op.gate] * (-1 if qubit in flipped[Gate.X] else 1), qubit)
                continue
            yield [flip_of(op), op] if op.measures and qubit in flipped[flip_of(op).gate] else [op]
            for gate, qubits in flipped.items():
                source, sink = op.qubits[:: 1 if gate is Gate.X else -1] if op.gate is Gate.CX else (qubit, qubit)
                if source in qubits:
                    qubits ^= {sink}

    draft.rewrite(pieces())
    draft.ops += [Op(gate, (qubit,)) for gate, qubits in flipped.items() for qubit in sorted(qubits) if qubit < n]
