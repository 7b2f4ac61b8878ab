"""Checking the logical operators that come with a code."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product, takewhile

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._errors import InputError
from ftsp._formats.codes.content import Block, Row
from ftsp._model.codes.code import Code


def checked_logicals(
    code: Code, blocks: Sequence[Block], checks: Sequence[Row], origin: str
) -> tuple[dict[Pauli, tuple[int, ...]], list[str]]:
    """The operators of each type in their order, perhaps fewer than k, and a note if they had to be paired anew."""
    spans = {Pauli.X: gf2.Span(code.x_rows), Pauli.Z: gf2.Span(code.z_rows)}
    given: dict[Pauli, list[Row]] = {}
    typed = {(row.x, row.z) for block in blocks if block.kind for row in block.rows}
    for kind, row in ((block.kind, row) for block in blocks for row in block.rows):
        if not kind and (row.x, row.z) in typed:
            continue  # a file may give them both by type and together
        pauli = kind or (Pauli.X if row.x else Pauli.Z)
        if fault := _fault(row, kind, code.n, checks, spans[pauli]):
            raise InputError(f"{origin}: the logical operator at {row.place} {fault}. Correct it, or remove it.")
        given.setdefault(pauli, []).append(row)
    vectors = {pauli: tuple(row.x | row.z for row in rows) for pauli, rows in given.items()}
    for (i, a), (j, b) in product(enumerate(given.get(Pauli.X, ())), enumerate(given.get(Pauli.Z, ()))):
        if gf2.overlap_is_odd(a.x, b.z) != (i == j):
            kept = Pauli.X if len(given[Pauli.X]) > len(given[Pauli.Z]) else Pauli.Z
            note = (
                f"{origin}: the logical operators at {a.place} and {b.place} {'anti' * (i != j)}commute, so they are "
                f"not in pairs. Kept the {kept} operators, and made their {kept.dual} partners, from yours if possible."
            )
            return vectors | {kept.dual: _partners(vectors[kept.dual], vectors[kept])}, [note]
    return vectors, []


def _partners(rows: Sequence[int], kept: Sequence[int]) -> tuple[int, ...]:
    """Products of the rows, of which the i-th anticommutes with kept operator i alone, for as long as there are any."""
    k = len(kept)
    overlaps = [row << k | gf2.from_support(i for i in range(k) if gf2.overlap_is_odd(row, kept[i])) for row in rows]
    reduced = gf2.echelon(overlaps, range(k))
    return tuple(reduced[i] >> k for i in takewhile(lambda i: reduced.get(i, 0) % (1 << k) == 1 << i, range(k)))


def _fault(row: Row, kind: Pauli | None, n: int, checks: Sequence[Row], earlier: gf2.Span) -> str | None:
    if row.n != n:
        return f"has {row.n} qubits, and the checks have {n}"
    if row.x if kind is Pauli.Z else row.z and (kind or row.x):
        return f"must be all I and {kind}" if kind else "must be all I and X, or all I and Z"
    if row.negative:
        return "has the sign -1, which is not supported"
    if clash := next((c for c in checks if gf2.overlap_is_odd(row.x | row.z << n, c.z | c.x << n)), None):
        return f"does not commute with the check at {clash.place}"
    if not earlier.add(row.x | row.z):
        return "is a product of checks, or of checks and the logical operators before it"
    return None
