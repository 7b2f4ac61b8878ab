"""Shots that are in memory: arrays, strings, counts, and the results of Qiskit's samplers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Sized
from typing import Any

import numpy as np

from ftsp._errors import InputError
from ftsp._formats.shots.batches import (
    Batch,
    Bits,
    WidthError,
    bits_of_array,
    bits_of_strings,
    from_counts,
    packed,
    rows_at_once,
)

Registers = Sequence[tuple[str, int]]  # those of the program with their sizes, in the order of its bits


def from_object(source: Any, width: int, registers: Registers) -> Iterator[Batch]:
    """Qiskit is no dependency, so its classes are known by their members."""
    if hasattr(source, "metadata") and isinstance(source, Sized):  # a PrimitiveResult
        if len(source) != 1:
            raise InputError(f"The result is that of {len(source)} programs. Give one of them, such as result[0].")
        source = source[0]  # type: ignore[index]
    if hasattr(source, "metadata") and hasattr(source, "data"):  # a PubResult
        source = source.data
    if hasattr(source, "items") and not hasattr(source, "__array__"):
        return from_pairs(list(source.items()), width, registers)
    return _side_by_side([(source, width)], width)


def from_pairs(pairs: Sequence[tuple[Any, Any]], width: int, registers: Registers) -> Iterator[Batch]:
    """The pairs are counts, or else the shots of each register."""
    if pairs and all(isinstance(value, list | np.ndarray) or _is_bit_array(value) for _, value in pairs):
        return _side_by_side(_in_order(pairs, registers) if pairs[1:] else [(pairs[0][1], width)], width)
    names = [name for name, _ in registers]
    if pairs and isinstance(pairs[0][0], tuple) and names != sorted(names):
        raise InputError(
            "pytket orders the bits of a tuple by their registers' names, and this program declares its registers in "
            "another order. Give the shots of each register by its name."
        )
    return from_counts(pairs, width)


def _in_order(pairs: Sequence[tuple[Any, Any]], registers: Registers) -> list[tuple[Any, int]]:
    """The shots of each register with its size: first the program's, and then any that were added to it."""
    given = dict(pairs)
    if len(given) < len(pairs) or any(name not in given for name, _ in registers):
        raise InputError(
            f"The shots have the registers {', '.join(str(name) for name, _ in pairs)}, but each of the program's "
            f"must stand once: {', '.join(name for name, _ in registers)}. Give the program that ran."
        )
    own = [(given.pop(name), size) for name, size in registers]
    return own + [(shots, _size(shots)) for shots in given.values()]


def _side_by_side(parts: Sequence[tuple[Any, int]], width: int) -> Iterator[Batch]:
    if (total := sum(size for _, size in parts)) != width:
        raise WidthError(f"The registers have {total} bits")
    lengths = {_length(shots) for shots, _ in parts}
    if len(lengths) > 1:
        raise InputError(f"The registers have {min(lengths)} to {max(lengths)} shots. Give all of them for each.")
    for start in range(0, lengths.pop(), step := rows_at_once(width)):
        yield packed(np.hstack([_bits(shots, size, start, start + step) for shots, size in parts]))


def _bits(shots: Any, size: int, start: int, end: int) -> Bits:
    if _is_bit_array(shots):
        if shots.num_bits != size:
            raise WidthError(f"A register has {shots.num_bits} bits where {size} belong")
        rows = shots.array.reshape(shots.num_shots, -1)[start:end, ::-1]
        return np.unpackbits(rows, axis=1, count=size, bitorder="little")
    some = shots[start:end]
    return bits_of_strings(some, size, start) if _are_strings(some) else bits_of_array(some, size)


def _length(shots: Any) -> int:
    if _is_bit_array(shots):
        if shots.size != 1:
            raise InputError(f"The BitArray has shots for {shots.size} sets of parameters. Give one, such as bits[0].")
        return int(shots.num_shots)
    if not isinstance(shots, list | tuple) and getattr(shots, "ndim", 0) == 0:
        raise InputError(f"Shots cannot be made of a {type(shots).__name__}. Give a file, an array or counts.")
    return len(shots)


def _size(shots: Any) -> int:
    if _is_bit_array(shots):
        return int(shots.num_bits)
    first = shots[0] if _length(shots) else ""
    return len(first.replace(" ", "")) if isinstance(first, str) else len(first) if isinstance(first, Sized) else 0


def _is_bit_array(value: object) -> bool:
    return hasattr(value, "num_bits") and hasattr(value, "array")


def _are_strings(shots: Any) -> bool:
    return isinstance(next(iter(getattr(shots, "values", shots)), None), str)
