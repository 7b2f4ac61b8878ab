"""The layer of T and T† gates that is a code's logical T, or its logical CCZ.

The layer gives a word x the phase ω^(Σ ±x_q), where ω = e^(iπ/4). A word is a sum of X checks and logical X operators,
and modulo 8 its exponent has only terms of one, two and three of those. So the overlaps of up to three decide.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from functools import lru_cache, reduce
from itertools import combinations
from operator import xor
from typing import NamedTuple

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, StateName
from ftsp._deadline import in_time
from ftsp._model.codes.code import Code

GATE_FOR = {1: StateName.T, 3: StateName.CCZ}  # by the number of logical qubits
_PATTERNS_TRIED = 200


class TransversalGate(NamedTuple):
    """Every qubit gets a T or a T†. Both are bit masks."""

    inverse: int  # the qubits that get T†
    flipped: int  # the qubits that get a Z as well


@lru_cache(maxsize=8)
def transversal_gate(code: Code) -> TransversalGate | None:
    """The logical T if k = 1, or the logical CCZ if k = 3. It is None if no such layer exists."""
    if code.k not in GATE_FOR:
        return None
    n, rows = code.n, [*code.logicals[Pauli.X], *code.checks[Pauli.X]]
    wanted = [int(code.k == 1), *[0] * (len(rows) - 1)]  # the exponent of each row alone
    # With T† on the qubits b, a vector v has the exponent |v| - 2 |v ∩ b|. That must be 0 modulo 4 on each overlap.
    excesses = [(row, row.bit_count() - own) for row, own in zip(rows, wanted, strict=True)]
    equations = []
    for vector, excess in in_time([*excesses, *((a & b, (a & b).bit_count()) for a, b in combinations(rows, 2))]):
        if excess % 2:
            return None
        equations.append(vector | (excess // 2 % 2) << n)
    solved = gf2.echelon(equations, range(n + 1))
    if n in solved or not _has_right_triples(rows, code.k):
        return None

    def with_signs(inverse: int) -> TransversalGate:
        signs = [row | ((excess - 2 * (row & inverse).bit_count()) // 4 % 2) << n for row, excess in excesses]
        return TransversalGate(inverse, _solution(gf2.echelon(signs, range(n)), n))

    return min(map(with_signs, _patterns(solved, n)), key=lambda gate: gate.flipped.bit_count())


def _has_right_triples(rows: list[int], k: int) -> bool:
    """Only the three logical operators of a CCZ may overlap oddly, and those must."""
    odd = (triple for triple in in_time(combinations(rows, 3)) if (triple[0] & triple[1] & triple[2]).bit_count() % 2)
    return (k == 1 or next(odd, None) == tuple(rows[:3])) and next(odd, None) is None


def _solution(solved: dict[int, int], n: int) -> int:
    return gf2.from_support(qubit for qubit, row in solved.items() if row >> n)


def _patterns(solved: dict[int, int], n: int) -> Iterator[int]:
    """Some solutions. Those with one kind of gate on all qubits come first."""
    everywhere, rows = (1 << n) - 1, solved.values()
    for uniform in (0, everywhere):
        if all(gf2.overlap_is_odd(row, uniform) == row >> n for row in rows):
            yield uniform
    free, generator = gf2.nullspace([row & everywhere for row in rows], n), random.Random(0)
    for _ in range(_PATTERNS_TRIED):
        yield reduce(xor, (each for each in free if generator.getrandbits(1)), _solution(solved, n))


def gate_in_words(code: Code) -> str | None:
    """A sentence on the code's transversal gate, if it has one or three logical qubits."""
    if code.k not in GATE_FOR:
        return None
    if not (gate := transversal_gate(code)):
        return f"No transversal {GATE_FOR[code.k]} gate"
    parts = (f"{name} on {' '.join(map(str, qubits))}" for name, qubits in gate_qubits(gate, code.n).items() if qubits)
    return f"Transversal {GATE_FOR[code.k]} gate: {', '.join(parts)}"


def gate_qubits(gate: TransversalGate, n: int) -> dict[str, list[int]]:
    masks = {"T": (1 << n) - 1 ^ gate.inverse, "T_DAG": gate.inverse, "Z": gate.flipped}
    return {name: gf2.support(mask) for name, mask in masks.items()}
