"""Building the exact decoder of one block."""

from __future__ import annotations

import math
import random
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._deadline import in_time
from ftsp._kernels import Words
from ftsp._rates.decoder.decoder_kernels import CHECKS, LOGICAL, SYNDROME, Lookup, add_level

_MOST_ENTRIES = 1 << 19
_MOST_STEPS = 40_000  # for one syndrome of up to 64 bits; a step on a longer one costs more
_MOST_RIVALS = 4096
_MOST_TABULATED = 100
_LOOKUPS_BETWEEN_PAUSES = 4_000_000


def hash_words(count: int) -> Words:
    """One word for each bit of a vector: the bit itself if all fit in a word, else a random one."""
    generator = random.Random(count)
    return np.array([1 << i if count <= 64 else generator.getrandbits(64) for i in range(count)], dtype=np.uint64)


def check_signatures(count: int) -> Words:
    """What each of a block's checks adds to its signature."""
    own_bits = gf2.to_words([1 << index for index in range(count)], count)
    rows = np.zeros((count, CHECKS + own_bits.shape[1]), dtype=np.uint64)
    rows[:, SYNDROME], rows[:, CHECKS:] = hash_words(count), own_bits
    return rows


@lru_cache(maxsize=4)
def lookup_for(n: int, checks: tuple[int, ...], logicals: tuple[tuple[int, int], ...], heaviest: int) -> Lookup:
    """Each logical operator comes with the word that stands for it in a class. No state's logicals are judged yet."""
    rows = check_signatures(len(checks))
    width = rows.shape[1]
    columns = np.zeros((n, width), dtype=np.uint64)
    for row, signature in in_time(zip(checks, rows, strict=True)):
        columns[gf2.support(row)] ^= signature
    for row, word in in_time(logicals):
        columns[gf2.support(row), LOGICAL] ^= np.uint64(word)
    members = np.full((len(checks), max(map(int.bit_count, checks), default=0) + 1), -1, dtype=np.int64)
    neighbours = np.zeros((len(checks), width), dtype=np.uint64)
    for index, qubits in in_time(enumerate(map(gf2.support, checks))):
        members[index, : len(qubits)], neighbours[index] = qubits, np.bitwise_or.reduce(columns[qubits], axis=0)

    entries, weights, tabulated = _table(columns, len(checks) + len(logicals), heaviest)
    return Lookup(
        columns=columns,
        members=members,
        neighbours=neighbours,
        most_checks=max(int(np.bitwise_count(columns[:, CHECKS:]).sum(axis=1).max()), 1),
        entries=entries,
        weights=weights,
        tabulated=tabulated,
        heaviest=heaviest,
        most_steps=_MOST_STEPS // (width - CHECKS),
        flips=np.zeros((1, 0), np.uint64),
        weighs_only=False,
        wrong_class=1.0,
        discards_ties=False,
        sums=np.zeros((n + 1, width), np.uint64),
        uncovered=np.zeros(width, np.uint64),
        cursors=np.zeros(n + 1, np.int64),
        rivals=np.zeros(_MOST_RIVALS, np.uint64),
        outcomes=np.zeros(_MOST_RIVALS, np.uint64),
        steps=np.zeros(1, np.int64),
        weight=np.zeros(1, np.int64),
    )


def _table(columns: Words, bits: int, heaviest: int) -> tuple[Words, NDArray[np.int8], int]:
    """The lightest errors, up to the last weight that fits whole."""
    errors = sum(math.comb(len(columns), weight) for weight in range(min(heaviest, _MOST_TABULATED) + 1))
    room = min(_MOST_ENTRIES, 1 << bits, 1 << errors.bit_length())
    entries, weights = np.zeros((4 * room, 2), dtype=np.uint64), np.full(4 * room, -1, dtype=np.int8)
    weights[0] = tabulated = 0  # the zero syndrome hashes to slot 0
    stride = _LOOKUPS_BETWEEN_PAUSES // len(columns)
    while tabulated < min(heaviest, _MOST_TABULATED) and len(known := entries[weights == tabulated]):
        for start in in_time(range(0, len(known), stride)):
            added = add_level(columns, entries, weights, known[start : start + stride], tabulated + 1, room)
            if added < 0:
                # These are the newest entries, so taking them out leaves all probe sequences whole.
                weights[weights > tabulated] = -1
                return entries, weights, tabulated
            room -= added
        tabulated += 1
    return entries, weights, tabulated
