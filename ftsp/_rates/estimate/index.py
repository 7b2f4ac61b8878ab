"""Detector patterns, in a form that the kernels can search."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._deadline import in_time
from ftsp._kernels import Ints, Words
from ftsp._rates.decoder.lookup import hash_words


class PatternIndex(NamedTuple):
    """Equal patterns must stand together."""

    rows: Words  # the pattern's hash, then its bits, with the rarest detector lowest
    holder_starts: Ints  # those with bit b are holders[holder_starts[b] : holder_starts[b + 1]]; one more bit has all
    holders: Ints
    slots: Ints  # a hash table of the first row of each pattern; -1 where empty


def random_words(count: int) -> Words:
    """What each detector adds to a hash. Never just its bit, so that the top bits make a good slot number."""
    return hash_words(max(count, 65))[:count]


def index_of(patterns: Sequence[int]) -> PatternIndex:
    columns = sorted(filter(None, gf2.transpose(patterns, max(patterns, default=0).bit_length())), key=int.bit_count)
    holders = [
        *(np.array(gf2.support(column), dtype=np.int64) for column in in_time(columns)),
        np.arange(len(patterns)),
    ]
    hashes = np.zeros(len(patterns), dtype=np.uint64)
    for rows, word in in_time(zip(holders[:-1], random_words(len(columns)), strict=True)):
        hashes[rows] ^= word
    return PatternIndex(
        rows=np.column_stack([hashes, gf2.to_words(gf2.transpose(columns, len(patterns)), len(columns))]),
        holder_starts=np.cumsum([0, *map(len, holders)], dtype=np.int64),
        holders=np.concatenate(holders),
        slots=_slots(hashes),
    )


def index_of_hashes(hashes: Words) -> PatternIndex:
    """Only for looking up whole patterns."""
    return PatternIndex(hashes[:, None].copy(), np.array([0, len(hashes)]), np.arange(len(hashes)), _slots(hashes))


def _slots(hashes: Words) -> Ints:
    bits = len(hashes).bit_length() + 2
    slots = np.full(1 << bits, -1, dtype=np.int64)
    for value, row in in_time(zip(*np.unique(hashes, return_index=True), strict=True)):
        slot = int(value) >> 64 - bits
        while slots[slot] >= 0:
            slot = (slot + 1) % len(slots)
        slots[slot] = row
    return slots
