"""Checking the logical operators that come with a code."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._codes.code import Code
from ftsp._codes.readers.content import Generator
from ftsp._errors import InputError


def checked_logicals(
    code: Code, logicals: Sequence[Generator], checks: Sequence[Generator], origin: str
) -> dict[Pauli, tuple[int, ...]]:
    """The operators of each type in their order. There may be fewer than k, but those given must pair up."""
    spans = {Pauli.X: gf2.Span(code._x_rows), Pauli.Z: gf2.Span(code._z_rows)}
    given: dict[Pauli, list[Generator]] = {}
    typed = {(operator.x, operator.z) for operator in logicals if operator.kind}
    for operator in logicals:
        if not operator.kind and (operator.x, operator.z) in typed:
            continue  # a file may give them both by type and together
        pauli = operator.kind or (Pauli.X if operator.x else Pauli.Z)
        if fault := _fault(operator, pauli, code.n, checks, spans[pauli]):
            raise InputError(f"{origin}: the logical operator at {operator.place} {fault}. Correct it, or remove it.")
        given.setdefault(pauli, []).append(operator)
    for (i, a), (j, b) in product(enumerate(given.get(Pauli.X, ())), enumerate(given.get(Pauli.Z, ()))):
        if gf2.overlap_is_odd(a.x, b.z) != (i == j):
            raise InputError(
                f"{origin}: the logical operators at {a.place} and {b.place} {'anti' * (i != j)}commute, but the i-th "
                "logical X must anticommute with the i-th logical Z alone. Pair them so, or give those of one type "
                "only, and their partners will be found."
            )
    return {pauli: tuple(operator.x | operator.z for operator in operators) for pauli, operators in given.items()}


def _fault(operator: Generator, pauli: Pauli, n: int, checks: Sequence[Generator], earlier: gf2.Span) -> str | None:
    if operator.n != n:
        return f"has {operator.n} qubits, and the checks have {n}"
    if operator.z if pauli is Pauli.X else operator.x:
        return f"must be all I and {pauli}" if operator.kind else "must be all I and X, or all I and Z"
    if operator.negative:
        return "has the sign -1, which is not supported"
    if clash := next((c for c in checks if gf2.overlap_is_odd(operator.x | operator.z << n, c.z | c.x << n)), None):
        return f"does not commute with the check at {clash.place}"
    if not earlier.add(operator.x | operator.z):
        return "is a product of checks, or of checks and the logical operators before it"
    return None
