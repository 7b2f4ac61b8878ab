"""Random numbers, from a 64-bit linear congruential generator with Knuth's constants.

A *stream* is any record with the field `random`. So the generator's state is saved with the rest of a walk.
"""

from __future__ import annotations

import numpy as np

from ftsp._kernels import inner
from ftsp._synthesis.kernels.records import Record, record, zeroed

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_BITS = 32  # Only the high half of the state is random enough.
_MASK = (1 << _BITS) - 1


def stream_from(seed: int) -> Record:
    stream = zeroed(record(random="u8"))
    stream["random"] = seed
    return stream


@inner
def _next_bits(stream: Record) -> int:
    stream.random = stream.random * _MULTIPLIER + _INCREMENT
    return int(np.int64(stream.random >> np.uint64(_BITS)))


@inner
def below(stream: Record, bound: int) -> int:
    """A whole number from 0 to `bound` - 1. The mask tells the compiler that it is not negative."""
    return _next_bits(stream) * bound >> _BITS & _MASK


@inner
def uniform(stream: Record) -> float:
    """A number between 0 and 1, and never either of them."""
    return (_next_bits(stream) + 0.5) * 2.0**-_BITS


@inner
def coin(stream: Record) -> bool:
    return below(stream, 2) == 1
