"""Exact minimum-weight decoding: a table of the lightest errors, and a search that reaches beyond it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsp._kernels import Floats, Ints, Word, Words, inner, kernel, popcount, trailing_zeros

# A signature is a row of words for each block, each word linear in the error. The first two are exact up to 64 bits and
# random hashes beyond. From CHECKS on, it has one bit for each violated check. In the table and the search, LOGICAL is
# the block's logical class. In a run's signature, the first block has there the state's flipped logical stabilizers.
SYNDROME, LOGICAL, CHECKS = 0, 1, 2
UNDECIDED, DISCARDED = -1.0, -2.0  # the verdicts that are not chances
_GAVE_UP = -1


class Lookup(NamedTuple):
    """A decoder for one block, and how to judge a run by it."""

    columns: Words  # the signature of each qubit
    members: Ints  # the qubits of each check; each row ends in -1
    neighbours: Words  # for each check, those that share a qubit with it, laid out like a signature
    most_checks: int  # on one qubit
    entries: Words  # a hash table with the syndrome and logical of each lightest error, up to logical equivalence
    weights: NDArray[np.int8]  # of the entries; -1 where the table is empty
    tabulated: int  # the table has all errors up to this weight
    heaviest: int  # the search looks for no heavier correction
    most_steps: int  # of the search, for one syndrome
    flips: Words  # for each block and each bit of a logical class, the state's logical stabilizers that it flips
    weighs_only: bool  # if so, an error is bad when it weighs more than `heaviest` in some block
    wrong_class: float  # the verdict then on an error that none of the lightest corrections undoes
    discards_ties: bool
    sums: Words  # scratch; row 0 is the syndrome in question
    uncovered: Words
    cursors: Ints
    rivals: Words
    outcomes: Words
    steps: Ints  # one number: the steps that the last verdict took
    weight: Ints  # one number: of its corrections, in the block where they are heaviest


@inner
def _first_slot(weights: NDArray[np.int8], syndrome: Word) -> int:
    shift = np.uint64(64 - trailing_zeros(np.uint64(len(weights))))
    return int(np.int64((syndrome ^ syndrome >> np.uint64(31)) * np.uint64(0x9E3779B97F4A7C15) >> shift))


@kernel
def add_level(columns: Words, entries: Words, weights: NDArray[np.int8], known: Words, weight: int, room: int) -> int:
    """Enter the lightest errors of that weight, given all of one less. Return how many, or -1 if over `room`."""
    added = 0
    for index in range(len(known)):
        for qubit in range(len(columns)):
            syndrome = known[index, SYNDROME] ^ columns[qubit, SYNDROME]
            logical = known[index, LOGICAL] ^ columns[qubit, LOGICAL]
            slot = _first_slot(weights, syndrome)
            while weights[slot] >= 0:
                if entries[slot, SYNDROME] == syndrome and (
                    weights[slot] < weight or entries[slot, LOGICAL] == logical
                ):
                    break
                slot = slot + 1 & len(weights) - 1
            else:
                if added == room:
                    return -1
                entries[slot, SYNDROME], entries[slot, LOGICAL], weights[slot] = syndrome, logical, weight
                added += 1
    return added


@inner
def _collect(lookup: Lookup, depth: int, count: int) -> int:
    """Add to the `count` rivals the logical classes of the corrections that the table completes."""
    syndrome, weights = lookup.sums[depth, SYNDROME], lookup.weights
    slot = _first_slot(weights, syndrome)
    while weights[slot] >= 0:
        if lookup.entries[slot, SYNDROME] == syndrome and count < len(lookup.rivals):
            left = lookup.entries[slot, LOGICAL] ^ lookup.sums[depth, LOGICAL]
            new = True
            for index in range(count):
                new &= lookup.rivals[index] != left
            lookup.rivals[count], lookup.weight[0] = left, depth + weights[slot]
            count += new
        slot = slot + 1 & len(weights) - 1
    return count


@inner
def _least_weight(lookup: Lookup, depth: int) -> int:
    """A lower bound. A qubit flips only so many checks, and checks that share no qubit need one each."""
    uncovered, violated, apart = lookup.uncovered, 0, 0
    for word in range(CHECKS, len(uncovered)):
        uncovered[word] = lookup.sums[depth, word]
        violated += popcount(uncovered[word])
    for word in range(CHECKS, len(uncovered)):
        while uncovered[word]:
            check = 64 * (word - CHECKS) + trailing_zeros(uncovered[word])
            apart += 1
            for later in range(word, len(uncovered)):
                uncovered[later] &= ~lookup.neighbours[check, later]
    return max(apart, (violated + lookup.most_checks - 1) // lookup.most_checks)


@inner
def _first_violated(sums: Words, depth: int) -> int:
    word = CHECKS
    while not sums[depth, word]:
        word += 1
    return 64 * (word - CHECKS) + trailing_zeros(sums[depth, word])


@inner
def _collect_beyond(lookup: Lookup, extra: int, most_steps: int) -> int:
    """Try all ways to add `extra` qubits, each from a check that is still violated, given that no fewer will do."""
    sums, cursors, steps = lookup.sums, lookup.cursors, lookup.steps
    depth = count = cursors[0] = 0
    while depth >= 0 and steps[0] < most_steps:
        qubit = lookup.members[_first_violated(sums, depth), cursors[depth]]
        cursors[depth] += 1
        if qubit < 0:
            depth -= 1
            continue
        steps[0] += 1
        for word in range(sums.shape[1]):
            sums[depth + 1, word] = sums[depth, word] ^ lookup.columns[qubit, word]
        if _least_weight(lookup, depth + 1) > lookup.tabulated + extra - depth - 1:
            continue
        if depth + 1 < extra:
            depth += 1
            cursors[depth] = 0
        else:
            count = _collect(lookup, extra, count)
            if count and not lookup.flips.shape[1]:  # without logicals, it has no rival
                break
    return count


@inner
def _lightest(lookup: Lookup, most_steps: int) -> int:
    """Put the classes of the lightest corrections of `lookup.sums[0]` in `rivals`. Return how many, or _GAVE_UP."""
    count = _collect(lookup, 0, 0)
    weight = 0 if count else max(_least_weight(lookup, 0), lookup.tabulated + 1)
    last_step = lookup.steps[0] + most_steps
    while not count and weight <= lookup.heaviest:
        count = _collect_beyond(lookup, weight - lookup.tabulated, last_step)
        if lookup.steps[0] >= last_step:
            return _GAVE_UP
        weight += 1
    if count == len(lookup.rivals):
        return _GAVE_UP
    return count if lookup.weight[0] <= lookup.heaviest else 0


@inner
def _apply_rivals(lookup: Lookup, block: int, count: int, size: int) -> None:
    """Make `count` outcomes of each of the `size` so far, one for each correction that the block might get."""
    for rival in range(count - 1, -1, -1):
        bits, flipped = lookup.rivals[rival], np.uint64(0)
        while bits:
            flipped ^= lookup.flips[block, trailing_zeros(bits)]
            bits &= bits - np.uint64(1)
        for index in range(size):
            lookup.outcomes[rival * size + index] = lookup.outcomes[index] ^ flipped


@inner
def badness(lookup: Lookup, signatures: Words, row: int, start: int, most_steps: int) -> float:
    """The chance that the signature from word `start` on is bad, or UNDECIDED, or DISCARDED.

    Each block is decoded by itself, and picks evenly among its logical classes that tie.
    """
    width, size, heaviest, tied = lookup.sums.shape[1], 1, 0, False
    lookup.outcomes[0], lookup.steps[0] = signatures[row, start + LOGICAL], 0
    for block in range(len(lookup.flips)):
        if not signatures[row, start + block * width + SYNDROME]:
            continue
        for word in range(width):
            lookup.sums[0, word] = signatures[row, start + block * width + word]
        lookup.sums[0, LOGICAL] = 0
        count = _lightest(lookup, most_steps)
        if count <= 0 or size * count > len(lookup.outcomes):
            lookup.weight[0] = len(lookup.columns) + 1
            return 1.0 if lookup.weighs_only and not count else UNDECIDED
        heaviest, tied = max(heaviest, lookup.weight[0]), tied or count > 1
        _apply_rivals(lookup, block, count, size)
        size *= count
    lookup.weight[0] = heaviest
    if tied and lookup.discards_ties:
        return DISCARDED
    right = 0
    for index in range(size):
        right += lookup.outcomes[index] == 0
    if lookup.weighs_only:
        return 0.0 if right else lookup.wrong_class
    return 1 - right / size


@kernel
def judge_rows(
    lookup: Lookup, signatures: Words, start: int, most_steps: int, verdicts: Floats, weights: Ints, first: int
) -> tuple[int, int]:
    """Judge the rows from `first` on, until it is time for a pause. Return where to go on, and the steps taken."""
    steps = 0
    for row in range(first, len(signatures)):
        verdicts[row] = badness(lookup, signatures, row, start, most_steps)
        weights[row] = lookup.weight[0]
        steps += 1 + lookup.steps[0]
        if steps >= 10 * lookup.most_steps:
            return row + 1, steps
    return len(signatures), steps
