"""The test of weight: whether a syndrome is that of a light error.

Tables hold the errors up to a small weight, the *radius*. Beyond it, one qubit of the error must lie in any stabilizer
that it violates, so the test tries those qubits in turn. For that, the low bits of a syndrome's hash are *plain*: they
are the stabilizers themselves, or sums of a few where there are many. The high bits are random.

Under the blockwise rule the tables allow the radius in each block. The qubits beyond it are still counted together,
which is stricter than the rule.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import islice
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._kernels import Floats, Word, Words, inner, kernel, trailing_zeros
from ftsp._synthesis.kernels.bits import WORD_BITS, as_index
from ftsp._synthesis.kernels.records import Record, record

MAX_FAULTS = 32  # It only sizes arrays, since time runs out long before.
_PLAIN_BITS = 40
_MOST_TABLE_ENTRIES = 1_100_000
_MOST_RADIUS = 16
_SMALL_TABLE = 1 << 14  # With fewer entries than this, a table can afford to be twice as sparse.
_SPILL = 256  # Probing never wraps round, so a table ends in spare slots.

EFFORT = record(spent="i8", limit="i8")  # in lookups
TABLE = record(start="u8", shift="u8")  # where a hash table lies in `Tables`, and what turns a hash into a slot
WEIGHTS = record(
    radius="i8",
    within=(TABLE, _MOST_RADIUS + 1),  # the syndromes of the errors up to each weight
    first_column=("u4", _PLAIN_BITS + 2),  # where the list for each plain bit begins, and lastly that of all qubits
    # Scratch, for each qubit beyond the radius: the syndrome that is left, and the qubits that are yet to be tried.
    rest=("u8", MAX_FAULTS),
    next_column=("u4", MAX_FAULTS),
    last_column=("u4", MAX_FAULTS),
)


class Tables(NamedTuple):
    """What all walks read and none writes. Each array holds several tables end to end."""

    syndromes: Words  # hash tables, in which 0 marks an empty slot
    values: NDArray[np.float32]  # for the slots of the first of those tables
    columns: Words  # for each plain bit, the syndromes of the single qubits that flip it


def random_words(generator: random.Random, count: int) -> Words:
    return np.array([generator.getrandbits(WORD_BITS) for _ in range(count)], dtype=np.uint64)


def hashed_columns(rows: Sequence[int], words: Words, qubits: int) -> Words:
    """For each qubit, the sum of the words of the rows that hold it."""
    columns = np.zeros(qubits, dtype=np.uint64)
    for row, word in zip(rows, words, strict=True):
        columns[gf2.support(row)] ^= word
    return columns


def syndrome_hashes(stabilizers: Sequence[int], generator: random.Random, qubits: int) -> Words:
    """The hash of each qubit's syndrome. The test branches on the lowest bits first, so light stabilizers get those."""
    plain = np.uint64(1) << np.arange(len(stabilizers), dtype=np.uint64) % np.uint64(_PLAIN_BITS)
    words = random_words(generator, len(stabilizers)) << np.uint64(_PLAIN_BITS) | plain
    return hashed_columns(sorted(stabilizers, key=int.bit_count), words, qubits)


def errors_up_to(n: int, weight: int) -> int:
    return sum(comb(n, w) for w in range(weight + 1))


def radius_for(n: int, weight: int, blocks: int = 1) -> int:
    """The largest radius whose table fits, for errors that may have that weight in each block."""
    radii = range(min(weight, _MOST_RADIUS) + 1)
    return max(radius for radius in radii if errors_up_to(n // blocks, radius) ** blocks <= _MOST_TABLE_ENTRIES)


def sums_by_weight(columns: Words, most: int) -> list[Words]:
    """The sums of all sets of 0, 1, … `most` columns, each level in colexicographic order."""

    def levels() -> Iterator[Words]:
        level = np.zeros(1, dtype=np.uint64)
        for weight in range(len(columns) + 1):
            yield level
            level = np.concatenate([level[: comb(last, weight)] ^ column for last, column in enumerate(columns)])

    return list(islice(levels(), most + 1))


@kernel
def _fill(syndromes: Words, values: Floats, shift: int, slots: Words, totals: Floats) -> None:
    for index, syndrome in enumerate(syndromes):
        slot = np.int64(syndrome >> np.uint64(shift))
        while slots[slot] and slots[slot] != syndrome:
            slot += 1
        slots[slot] = syndrome
        if len(values) and syndrome:
            totals[slot] += values[index]


class TableBuilder:
    """It collects the tables of an annealer, and notes in the records where each lies."""

    def __init__(self) -> None:
        self._syndromes: list[Words] = [np.zeros(0, np.uint64)]
        self._values: list[Floats] = [np.zeros(0)]
        self._columns: list[Words] = [np.zeros(0, np.uint64)]

    def add(self, table: Record, syndromes: Words, values: Floats | None = None) -> None:
        """The values of equal syndromes add up. Tables with values must come first."""
        distinct = 1 + int(np.count_nonzero(np.diff(np.sort(syndromes))))
        bits = distinct.bit_length() + (2 if distinct < _SMALL_TABLE else 1)  # A miss should rarely probe twice.
        slots = np.zeros((1 << bits) + _SPILL, dtype=np.uint64)
        totals = np.zeros(0 if values is None else len(slots))
        _fill(syndromes, np.zeros(0) if values is None else values, WORD_BITS - bits, slots, totals)
        table["start"], table["shift"] = sum(map(len, self._syndromes)), WORD_BITS - bits
        self._syndromes.append(slots)
        self._values.append(totals)

    def add_weights(self, weights: Record, columns: Words, radius: int, blocks: int) -> None:
        """Add the tables of the test of weight. `columns` has the syndrome of each qubit."""
        weights["radius"], by_block = radius, [sums_by_weight(part, radius) for part in np.split(columns, blocks)]
        for weight in range(radius + 1):
            parts = (np.concatenate(levels[: weight + 1]) for levels in by_block)
            self.add(weights["within"][weight], reduce(np.bitwise_xor.outer, parts).ravel())
        lists = [*(columns[columns & np.uint64(1 << bit) != 0] for bit in range(_PLAIN_BITS)), columns]
        weights["first_column"] = np.cumsum([sum(map(len, self._columns)), *map(len, lists)])
        self._columns += lists

    def tables(self) -> Tables:
        values = np.concatenate(self._values).astype(np.float32)
        return Tables(np.concatenate(self._syndromes), values, np.concatenate(self._columns))


@inner
def entry_for(table: Record, tables: Tables, syndrome: Word) -> Word:
    """The slot that holds the syndrome, or else an empty one."""
    entry = table.start + (syndrome >> table.shift)
    while tables.syndromes[entry] != syndrome and tables.syndromes[entry]:
        entry += np.uint64(1)
    return entry


@inner
def _comes_within_radius(weights: Record, tables: Tables, effort: Record, syndrome: Word, qubits: int) -> bool:
    """Whether flips of at most so many qubits take the syndrome, which is not in the largest table, into it."""
    table, depth, rest = weights.within[weights.radius], -1, syndrome
    while effort.spent < effort.limit:
        if depth < qubits - 1:
            depth += 1
            bit = trailing_zeros(rest | np.uint64(1 << _PLAIN_BITS))
            weights.rest[depth] = rest
            weights.next_column[depth], weights.last_column[depth] = weights.first_column[bit : bit + 2]
        while weights.next_column[depth] == weights.last_column[depth]:
            depth -= 1
            if depth < 0:
                return False
        rest = weights.rest[depth] ^ tables.columns[weights.next_column[depth]]
        weights.next_column[depth] += 1
        effort.spent += 1
        if tables.syndromes[entry_for(table, tables, rest)] == rest:
            return True
    return False


@inner
def is_light(weights: Record, tables: Tables, effort: Record, syndrome: Word, weight: int) -> bool:
    """Whether some error on at most `weight` qubits has the syndrome. At the limit of effort, none does."""
    table = weights.within[as_index(min(weight, weights.radius))]
    if tables.syndromes[entry_for(table, tables, syndrome)] == syndrome:
        return True
    return weight > weights.radius and _comes_within_radius(weights, tables, effort, syndrome, weight - weights.radius)
