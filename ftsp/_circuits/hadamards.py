"""Moving H gates into resets and measurements. No fault changes: each becomes another Pauli at the same place."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from ftsp._circuits.circuit import Circuit
from ftsp._circuits.ops import Gate, Op
from ftsp._deadline import in_time

_DUAL = {Gate.R: Gate.RX, Gate.M: Gate.MX, Gate.X: Gate.Z}
_DUAL |= {dual: gate for gate, dual in _DUAL.items()}
# A stretch of wire from one reset to the next, and whether an odd number of H gates has passed on it.
_Point = tuple[int, bool]
_UNTURNED: _Point = (-1, False)


def without_hadamards(circuit: Circuit, data: Iterable[int]) -> Circuit:
    """The same circuit without H or, if it is not CSS, the circuit as it is. Every qubit must start with a reset.

    Each stretch may be seen in either basis. Both ends of a CNOT must agree, and the data must end unturned.
    """
    if not any(op.gate is Gate.H for op in circuit._ops):
        return circuit
    here: dict[int, _Point] = {}
    placed: list[tuple[Op, _Point]] = []
    agree: list[tuple[_Point, _Point]] = []
    for position, op in enumerate(in_time(circuit._ops)):
        qubit = op.qubits[0]
        if op.gate is Gate.H:
            here[qubit] = (here[qubit][0], not here[qubit][1])
            continue
        if op.resets:
            here[qubit] = (position, False)
        elif op.gate is Gate.CX:
            agree.append((here[qubit], here[op.qubits[1]]))
        placed.append((op, here[qubit]))
    preferred = [_UNTURNED, *(a for a, _ in agree), *(point for _, point in placed)]
    turned = _bases([*agree, *((here[qubit], _UNTURNED) for qubit in data)], preferred)
    if turned is None:
        return circuit
    ops = [
        Op(_DUAL.get(op.gate, op.gate), op.qubits[::-1]) if turned[stretch] != odd else op
        for op, (stretch, odd) in in_time(placed)
    ]
    simple = replace(circuit, _ops=tuple(ops))
    if simple._cnots != circuit._cnots:
        return simple._noting("H gates were moved through CNOTs, which reverses those. Faults refer to the result.")
    return simple


def _bases(agree: list[tuple[_Point, _Point]], preferred: list[_Point]) -> dict[int, bool] | None:
    """Whether each stretch starts turned. Where there is a choice, the first preferred point is left unturned."""
    neighbours = defaultdict(list)
    for (a, a_odd), (b, b_odd) in in_time(agree):
        neighbours[a].append((b, a_odd != b_odd))
        neighbours[b].append((a, a_odd != b_odd))
    turned: dict[int, bool] = {}
    for start in in_time(preferred):
        pending = [] if start[0] in turned else [start]
        while pending:
            stretch, value = pending.pop()
            if stretch not in turned:
                turned[stretch] = value
                pending += [(other, value != differs) for other, differs in neighbours[stretch]]
            elif turned[stretch] != value:
                return None
    return turned
