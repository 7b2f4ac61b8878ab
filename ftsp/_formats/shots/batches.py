"""Shots as packed bits, a batch at a time."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsp._errors import InputError
from ftsp._files import excerpt

Bits = NDArray[np.uint8]
_BITS_AT_ONCE = 1 << 22
_MOST_ROWS_AT_ONCE = 1 << 16
_MOST_SHOTS = 10**15  # up to here, a float holds every count
_HEXADECIMAL = re.compile(r"^0x[0-9a-fA-F]+$", re.M)
_NOT_AN_ARRAY = "The shots must be an array of 0 and 1 with a row for each, or counts such as {'0110': 12}."


class WidthError(Exception):
    """The shots have another number of bits. The message says what they have instead."""


class Batch(NamedTuple):
    bits: Bits  # a row of packed bits for each outcome, the first bit lowest
    copies: NDArray[np.int64]  # how many shots each row stands for


def rows_at_once(width: int) -> int:
    return max(1, min(_MOST_ROWS_AT_ONCE, _BITS_AT_ONCE // max(width, 1)))


def packed(bits: Bits) -> Batch:
    """One shot for each row of 0 and 1."""
    return Batch(np.ascontiguousarray(np.packbits(bits, axis=1, bitorder="little")), np.ones(len(bits), dtype=np.int64))


def bits_of_lines(text: str, width: int, before: int, noun: str = "Shot") -> Bits:
    """A row for each line that is not empty, without its spaces. `before` counts the rows that came earlier."""
    data = np.frombuffer(f"\n{text}\n".encode("ascii", "replace").translate(None, b" \t"), dtype=np.uint8)
    is_end = data == ord("\n")
    bits, lengths = data[~is_end] - np.uint8(ord("0")), np.diff(np.flatnonzero(is_end)) - 1
    if bits.max(initial=0) > 1:
        wrong = next(line for line in text.split("\n") if line.strip("01 \t"))
        raise InputError(f"{excerpt(wrong)} is not a shot. Each must be a string of 0 and 1.")
    lengths = lengths[lengths > 0]
    if len(others := np.flatnonzero(lengths != width)):
        raise WidthError(f"{noun} {before + others[0] + 1} has {lengths[others[0]]} bits")
    return np.reshape(bits, (-1, width))


def bits_of_strings(strings: Sequence[Any], width: int, before: int, noun: str = "Shot") -> Bits:
    """Strings have their first bit on the right, as in Qiskit. They may be hexadecimal, or have spaces."""
    text = _HEXADECIMAL.sub(lambda match: f"{int(match[0], 16):0{width}b}", "\n".join(map(str, strings)))
    bits = bits_of_lines(text, width, before, noun)
    if len(bits) != len(strings) or text.count("\n") >= max(len(strings), 1):
        raise InputError(f"A {noun.lower()} is empty, or has several lines. Each must be a string of 0 and 1.")
    return bits[:, ::-1]


def bits_of_array(rows: Any, width: int) -> Bits:
    try:
        bits = np.asarray(rows)
    except ValueError:
        raise InputError(_NOT_AN_ARRAY) from None
    if bits.ndim != 2 or bits.dtype.kind not in "biuf":
        raise InputError(_NOT_AN_ARRAY)
    if bits.shape[1] != width:
        raise WidthError(f"The array has {bits.shape[1]} columns")
    if not ((bits == 0) | (bits == 1)).all():
        raise InputError(_NOT_AN_ARRAY)
    return bits.astype(np.uint8)


def from_counts(counts: Iterable[tuple[Any, Any]], width: int) -> Iterator[Batch]:
    """A key is a string, or a tuple with the first bit on the left, as in pytket."""
    pairs, rows, shots = iter(counts), 0, 0
    while some := list(islice(pairs, rows_at_once(width))):
        copies = [count if type(count) is int and count >= 0 else _whole(key, count) for key, count in some]
        if (shots := shots + sum(copies)) > _MOST_SHOTS:
            raise InputError(f"The counts are over the limit of {_MOST_SHOTS:.0e} shots. Check that they are counts.")
        keys = ["".join(map(str, map(_as_bit, reversed(key)))) if isinstance(key, tuple) else key for key, _ in some]
        if others := [key for key in keys if not isinstance(key, str)]:
            raise InputError(
                f"The key {excerpt(others[0])} does not tell its bits. Give strings such as '0110' or '0x6'."
            )
        yield Batch(packed(bits_of_strings(keys, width, rows, "Key")).bits, np.array(copies, dtype=np.int64))
        rows += len(some)


def _as_bit(value: object) -> object:
    return int(value) if isinstance(value, bool | np.bool_) else value


def _whole(key: object, count: Any) -> int:
    is_number = isinstance(count, int | float | np.integer | np.floating) and not isinstance(count, bool)
    if not is_number or count % 1 or count < 0:
        raise InputError(f"The count of {excerpt(key)} is {excerpt(count)}. Give whole numbers of shots.")
    return int(count)
