"""Walking over mechanisms by the detectors that they fire."""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Ints, Word, Words, inner, kernel, trailing_zeros
from ftsp._rates.estimate.index import PatternIndex


@inner
def everything(index: PatternIndex) -> int:
    """The extra bit that every row holds."""
    return len(index.holder_starts) - 2


@inner
def holds(index: PatternIndex, row: int, bit: int) -> bool:
    return bit == everything(index) or bool(index.rows[row, 1 + (bit >> 6)] >> np.uint64(bit & 63) & np.uint64(1))


@inner
def extend(index: PatternIndex, fired: Words, depth: int, row: int) -> int:
    """Set fired[depth + 1] to fired[depth] plus a row. Return the lowest bit that fires, or else `everything`."""
    lowest = everything(index)
    for word in range(fired.shape[1] - 1, -1, -1):
        bits = fired[depth + 1, word] = fired[depth, word] ^ index.rows[row, word]
        if bits and word:
            lowest = 64 * (word - 1) + trailing_zeros(bits)
    return lowest


@inner
def first_with(index: PatternIndex, pattern_hash: Word) -> int:
    """The first row with that pattern, or else the number of rows."""
    slot = np.int64(pattern_hash >> np.uint64(64 - trailing_zeros(np.uint64(len(index.slots)))))
    while index.slots[slot] >= 0:
        if index.rows[index.slots[slot], 0] == pattern_hash:
            return int(index.slots[slot])
        slot = slot + 1 & len(index.slots) - 1
    return len(index.rows)


@kernel
def rows_with(index: PatternIndex, words: Words, column: int) -> Ints:
    """`first_with`, for each hash in that column."""
    found = np.empty(len(words), np.int64)
    for row in range(len(words)):
        found[row] = first_with(index, words[row, column])
    return found
