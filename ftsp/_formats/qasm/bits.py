"""What a classical bit of an OpenQASM program holds, in terms of the measurements."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from ftsp._formats.circuits.facts import UnusableError
from ftsp._model.parity import ONE, ZERO, Parity


class AllZero(NamedTuple):
    """Whether two or more parities are all 0, perhaps flipped."""

    parities: tuple[Parity, ...]
    flipped: bool = False


Value = Parity | AllZero


@dataclass(eq=False)
class Bit:
    value: Value = ZERO
    line: int = 0  # where it was last assigned


def negated(value: Value) -> Value:
    return value._replace(flipped=not value.flipped)


def all_zero(parities: Iterable[Parity]) -> Value:
    open_ones = tuple(dict.fromkeys(parity for parity in parities if parity != ZERO))
    if not open_ones or ONE in open_ones:
        return ZERO if open_ones else ONE
    return AllZero(open_ones) if open_ones[1:] else open_ones[0] ^ ONE


def none_of(values: Iterable[Value]) -> Value:
    return all_zero(parity for value in values for parity in zero_when(value))


def both(a: Value, b: Value) -> Value:
    return b if a == ONE else none_of([negated(a), negated(b)])


def zero_when(value: Value) -> tuple[Parity, ...]:
    """Parities such that the value is 0 just if they are all 0."""
    if isinstance(value, Parity):
        return (value,)
    if not value.flipped:
        raise UnusableError(
            "this condition cannot be written as detectors. Accept a run only if all of some parities are 0."
        )
    return value.parities


def xor(a: Value, b: Value) -> Value:
    if isinstance(a, Parity) and isinstance(b, Parity):
        return a ^ b
    value, constant = (a, b) if isinstance(a, AllZero) else (b, a)
    if constant not in (ZERO, ONE):
        raise UnusableError("this is no parity of results. Compare a condition only with a constant.")
    return negated(value) if constant.flipped else value


def measurements_in(value: Value) -> frozenset[int]:
    if isinstance(value, Parity):
        return value.measurements
    return frozenset().union(*(parity.measurements for parity in value.parities))
