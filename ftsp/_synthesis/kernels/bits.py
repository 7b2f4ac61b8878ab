"""Bit sets in arrays of 64-bit words, and indices that need no check of their sign."""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Word, Words, inner

WORD_BITS = 64
ALL_BITS = ~np.uint64(0)
INDEX_BITS = 16
_INDEX_MASK = (1 << INDEX_BITS) - 1
_WORD_SHIFT = 6


@inner
def as_index(number: int) -> int:
    """The low 16 bits. Numba lets negative indices wrap round, and can skip that test once it knows the range."""
    return number & _INDEX_MASK


@inner
def word_of(position: int) -> int:
    return position >> _WORD_SHIFT


@inner
def words_for(count: int) -> int:
    """The number of words that hold so many bits."""
    return word_of(count + WORD_BITS - 1)


@inner
def bit_of(position: int) -> Word:
    """The bit that stands for the position within its word."""
    return np.uint64(1) << np.uint64(position & WORD_BITS - 1)


@inner
def has_bit(words: Words, position: int) -> bool:
    return bool(words[word_of(position)] & bit_of(position))


@inner
def toggle_bit(words: Words, position: int) -> None:
    words[word_of(position)] ^= bit_of(position)


@inner
def without_lowest(bits: Word) -> Word:
    return bits & bits - np.uint64(1)
