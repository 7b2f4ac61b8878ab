"""Signatures from packed bits."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._kernels import Ints, Words, kernel, trailing_zeros

Bytes = NDArray[np.uint8]


@kernel
def sum_rows(bits: Bytes, shots: Ints, of_bit: Words) -> Words:
    """For each of these shots, the sum of the rows that its packed bits choose."""
    sums = np.zeros((len(shots), of_bit.shape[1]), np.uint64)
    for row in range(len(shots)):
        for byte in range(bits.shape[1]):
            left = np.uint64(bits[shots[row], byte])
            while left:
                bit = 8 * byte + trailing_zeros(left)
                left &= left - np.uint64(1)
                for word in range(of_bit.shape[1]):
                    sums[row, word] ^= of_bit[bit, word]
    return sums


def sums_of(vectors: Sequence[int], of_bit: Words) -> Words:
    return sum_rows(gf2.to_words(vectors, len(of_bit)).view(np.uint8), np.arange(len(vectors)), of_bit)
