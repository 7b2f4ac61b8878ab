"""Linear algebra over GF(2). A vector is a Python integer whose bit q is its entry q."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import xor

import numpy as np
from numpy.typing import NDArray

from ftsp._deadline import in_time

_FEW_BITS = 48  # up to here, a loop over the bits beats numpy
_ENTRIES_AT_ONCE = 1 << 22


def support(vector: int) -> list[int]:
    if vector.bit_count() > _FEW_BITS:
        return np.flatnonzero(to_matrix([vector], vector.bit_length())).tolist()
    positions = []
    while vector:
        positions.append((vector & -vector).bit_length() - 1)
        vector &= vector - 1
    return positions


def from_support(positions: Iterable[int]) -> int:
    return sum(1 << position for position in set(positions))


def overlap_is_odd(a: int, b: int) -> bool:
    return bool((a & b).bit_count() & 1)


class Span:
    """A subspace that grows one vector at a time."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self._by_top_bit: dict[int, int] = {}
        for vector in in_time(vectors):
            self.add(vector)

    def _residue(self, vector: int) -> int:
        while row := self._by_top_bit.get(vector.bit_length()):
            vector ^= row
        return vector

    def add(self, vector: int) -> bool:
        """Add a vector, and say whether it was new."""
        residue = self._residue(vector)
        if residue:
            self._by_top_bit[residue.bit_length()] = residue
        return residue != 0

    def __contains__(self, vector: int) -> bool:
        return self._residue(vector) == 0

    def __len__(self) -> int:
        return len(self._by_top_bit)


def independent(vectors: Iterable[int], modulo: Iterable[int] = ()) -> list[int]:
    """Each vector that is independent of `modulo` and of the vectors before it."""
    span = Span(modulo)
    return [vector for vector in in_time(vectors) if span.add(vector)]


def echelon(rows: Iterable[int], pivot_order: Iterable[int]) -> dict[int, int]:
    """The reduced row echelon form as {pivot column: row}, trying columns in the given order."""
    pending = [row for row in rows if row]
    pivots: list[int] = []
    reduced: list[int] = []
    for column in in_time(pivot_order):
        bit = 1 << column
        chosen = next((row for row in pending if row & bit), 0)
        if chosen:
            pending = [row ^ chosen if row & bit else row for row in pending if row != chosen]
            reduced = [row ^ chosen if row & bit else row for row in reduced] + [chosen]
            pivots.append(column)
    return dict(zip(pivots, reduced, strict=True))


def nullspace(rows: Iterable[int], width: int) -> list[int]:
    """A basis of the vectors that overlap every row evenly. It depends on the rows' span alone."""
    reduced = echelon(rows, range(width))
    basis = {column: 1 << column for column in range(width) if column not in reduced}
    for pivot, row in in_time(reduced.items()):
        for column in support(row ^ 1 << pivot):
            basis[column] |= 1 << pivot
    return list(basis.values())


def dependencies(values: dict[int, int]) -> list[int]:
    """A basis of the sets of keys, as bit masks, whose values add up to zero."""
    reduced: dict[int, tuple[int, int]] = {}
    parities = []
    for key, value in in_time(values.items()):
        members = 1 << key
        while value.bit_length() in reduced:
            other_value, other_members = reduced[value.bit_length()]
            value, members = value ^ other_value, members ^ other_members
        if value:
            reduced[value.bit_length()] = value, members
        else:
            parities.append(members)
    return parities


def avoiding(rows: Sequence[int], mask: int) -> list[int]:
    """A basis of the span of these independent rows that begins with a basis of its vectors outside the mask."""
    sums = dependencies({index: row & mask for index, row in enumerate(rows)})
    outside = [reduce(xor, (rows[index] for index in support(chosen))) for chosen in sums]
    return outside + independent(rows, modulo=outside)


def transpose(rows: Sequence[int], width: int) -> list[int]:
    columns = [0] * width
    if sum(map(int.bit_count, rows)) * 256 < len(rows) * width:
        for index, row in enumerate(in_time(rows)):
            for column in support(row):
                columns[column] |= 1 << index
        return columns
    stride = max(64, _ENTRIES_AT_ONCE // (width + 1))
    for start in in_time(range(0, len(rows), stride)):
        parts = from_matrix(np.ascontiguousarray(to_matrix(rows[start : start + stride], width).T))
        columns = [column | part << start for column, part in zip(columns, parts, strict=True)]
    return columns


def from_matrix(matrix: NDArray[np.uint8]) -> list[int]:
    return [int.from_bytes(row.tobytes(), "little") for row in np.packbits(matrix, axis=1, bitorder="little")]


def to_words(vectors: Sequence[int], width: int) -> NDArray[np.uint64]:
    """One row of 64-bit words (at least one) for each vector, as the kernels take them."""
    words = max(1, -(-width // 64))
    data = b"".join(vector.to_bytes(8 * words, "little") for vector in vectors)
    return np.frombuffer(data, dtype="<u8").reshape(len(vectors), words).astype(np.uint64)


def to_matrix(rows: Sequence[int], width: int) -> NDArray[np.uint8]:
    return np.unpackbits(to_words(rows, width).view(np.uint8), axis=1, count=width, bitorder="little")
