"""One code as a face of another.

A code is a *face* of a *holder* if, on some of the holder's qubits, its Z checks are Z stabilizers of the holder and
its logical Z operators are the holder's. CNOTs from those qubits to a block of the code are then the logical CNOT.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce
from itertools import islice
from operator import xor

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._model.codes.catalogue import doubled_code
from ftsp._model.codes.code import Code
from ftsp._model.codes.equivalence import qubit_order

_QUICK_STEPS, _MOST_STEPS = 20_000, 3_000_000


def face_of(holder: Code, code: Code) -> list[int] | None:
    """The holder's qubit for each of the code's. A face of a large code can be missed, but never be wrong."""
    if holder.k != code.k or holder.n < code.n:
        return None
    placings = _placings(holder, code)
    return (
        next(filter(None, islice(placings, _QUICK_STEPS)), None)
        or _face_of_a_twin(holder, code)
        or next(filter(None, in_time(islice(placings, _MOST_STEPS))), None)
    )


def _face_of_a_twin(holder: Code, code: Code) -> list[int] | None:
    """The holder may be the code itself or its doubled code, with the qubits in another order."""
    twin = code if holder.n == code.n else doubled_code(code)
    if code.k != 1 or not twin or twin.n != holder.n:
        return None
    ours, theirs = ([own.x_rows, [*own.x_rows, *own.logicals[Pauli.X]]] for own in (twin, holder))
    place = qubit_order(ours, theirs, holder.n)
    return place and place[: code.n]


def _placings(holder: Code, code: Code) -> Iterator[list[int] | None]:
    """A search that gives None for each step that ends in no face.

    A qubit's *column* tells which of the holder's logical X operators and X checks act on it. Those of a Z check of the
    code must add up to 0, and those of its logical Z to that logical qubit's bit.
    """
    columns = gf2.transpose([*holder.logicals[Pauli.X], *holder.checks[Pauli.X]], holder.n)
    with_column = defaultdict(list)
    for qubit, column in enumerate(columns):
        with_column[column].append(qubit)
    order = _closing_order(code)
    logicals = (row | 1 << code.n + index for index, row in enumerate(code.logicals[Pauli.Z]))
    # Each row has its last qubit as the pivot, so the others fix that one's column.
    closing = gf2.echelon([*code.light_checks[Pauli.Z], *logicals], reversed(order))
    place: dict[int, int] = {}

    def candidates(qubit: int) -> Iterator[int]:
        if qubit not in closing:
            return iter([qubit, *range(qubit), *range(qubit + 1, holder.n)])
        others = gf2.support(closing[qubit] % (1 << code.n) ^ 1 << qubit)
        return iter(with_column[reduce(xor, (columns[place[other]] for other in others), closing[qubit] >> code.n)])

    untried = [candidates(order[0])]
    while untried:
        qubit = order[len(untried) - 1]
        place.pop(qubit, None)
        if (site := next((each for each in untried[-1] if each not in place.values()), None)) is None:
            untried.pop()
        else:
            place[qubit] = site
            untried += [candidates(order[len(place)])] if len(place) < code.n else []
        yield [place[each] for each in range(code.n)] if len(place) == code.n else None


def _closing_order(code: Code) -> list[int]:
    """The qubits in an order that completes light Z checks early, so that a wrong choice soon shows."""
    order: dict[int, None] = {}
    rows = [*code.light_checks[Pauli.Z], (1 << code.n) - 1]
    while rows := [row for row in rows if row]:
        nearest = min(rows, key=int.bit_count)
        order |= dict.fromkeys(gf2.support(nearest))
        rows = [row & ~nearest for row in rows]
    return list(order)
