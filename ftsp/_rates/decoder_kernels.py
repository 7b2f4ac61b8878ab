"""Exact minimum-weight decoding: a table of the lightest errors, and a search that reaches beyond it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsp._kernels import Floats, Ints, Word, Words, inner, kernel, popcount, trailing_zeros

# A symptom is a row of words, each linear in the error. The first two are exact up to 64 bits and random hashes
# beyond. From CHECKS on, it has one bit for each violated check.
SYNDROME, LOGICAL, CHECKS = 0, 1, 2
UNDECIDED = -1.0


class Decoder(NamedTuple):
    columns: Words  # the symptom of each qubit
    members: Ints  # the qubits of each check; each row ends in -1
    neighbours: Words  # for each check, those that share a qubit with it, laid out like a symptom
    most_checks: int  # on one qubit
    entries: Words  # a hash table with the syndrome and logical of each lightest error, up to logical equivalence
    weights: NDArray[np.int8]  # of the entries; -1 where the table is empty
    tabulated: int  # the table has all errors up to this weight
    heaviest: int  # the search looks for no heavier correction
    most_steps: int  # of the search, for one syndrome
    weighs_only: bool  # if so, an error is bad when it weighs more than `heaviest`, and logicals play no part
    sums: Words  # scratch; row 0 is the symptom in question
    uncovered: Words
    cursors: Ints
    rivals: Words
    steps: Ints  # one number: the steps that the last search took
    weight: Ints  # one number: of the corrections that it found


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
def _collect(decoder: Decoder, depth: int, count: int) -> int:
    """Add to the `count` rivals the logical errors that the table's corrections would leave."""
    syndrome, weights = decoder.sums[depth, SYNDROME], decoder.weights
    slot = _first_slot(weights, syndrome)
    while weights[slot] >= 0:
        if decoder.entries[slot, SYNDROME] == syndrome and count < len(decoder.rivals):
            left = decoder.entries[slot, LOGICAL] ^ decoder.sums[depth, LOGICAL]
            new = True
            for index in range(count):
                new &= decoder.rivals[index] != left
            decoder.rivals[count], decoder.weight[0] = left, depth + weights[slot]
            count += new
        slot = slot + 1 & len(weights) - 1
    return count


@inner
def _least_weight(decoder: Decoder, depth: int) -> int:
    """A lower bound. A qubit flips only so many checks, and checks that share no qubit need one each."""
    uncovered, violated, apart = decoder.uncovered, 0, 0
    for word in range(CHECKS, len(uncovered)):
        uncovered[word] = decoder.sums[depth, word]
        violated += popcount(uncovered[word])
    for word in range(CHECKS, len(uncovered)):
        while uncovered[word]:
            check = 64 * (word - CHECKS) + trailing_zeros(uncovered[word])
            apart += 1
            for later in range(word, len(uncovered)):
                uncovered[later] &= ~decoder.neighbours[check, later]
    return max(apart, (violated + decoder.most_checks - 1) // decoder.most_checks)


@inner
def _first_violated(sums: Words, depth: int) -> int:
    word = CHECKS
    while not sums[depth, word]:
        word += 1
    return 64 * (word - CHECKS) + trailing_zeros(sums[depth, word])


@inner
def _collect_beyond(decoder: Decoder, extra: int, most_steps: int) -> int:
    """Try all ways to add `extra` qubits, each from a check that is still violated, given that no fewer will do."""
    sums, cursors, steps = decoder.sums, decoder.cursors, decoder.steps
    depth = count = cursors[0] = 0
    while depth >= 0 and steps[0] < most_steps:
        qubit = decoder.members[_first_violated(sums, depth), cursors[depth]]
        cursors[depth] += 1
        if qubit < 0:
            depth -= 1
            continue
        steps[0] += 1
        for word in range(sums.shape[1]):
            sums[depth + 1, word] = sums[depth, word] ^ decoder.columns[qubit, word]
        if _least_weight(decoder, depth + 1) > decoder.tabulated + extra - depth - 1:
            continue
        if depth + 1 < extra:
            depth += 1
            cursors[depth] = 0
        else:
            count = _collect(decoder, extra, count)
            if count and decoder.weighs_only:
                break
    return count


@inner
def badness(decoder: Decoder, most_steps: int) -> float:
    """The chance that the decoder fails on the symptom in `decoder.sums[0]`, or UNDECIDED.

    It picks evenly among the logical classes that tie.
    """
    decoder.steps[0] = decoder.weight[0] = 0
    if not (decoder.sums[0, SYNDROME] or decoder.sums[0, LOGICAL]):
        return 0.0
    count = _collect(decoder, 0, 0)
    weight = 0 if count else max(_least_weight(decoder, 0), decoder.tabulated + 1)
    while not count and weight <= decoder.heaviest:
        count = _collect_beyond(decoder, weight - decoder.tabulated, most_steps)
        if decoder.steps[0] >= most_steps:
            return UNDECIDED
        weight += 1
    if decoder.weighs_only:
        return 0.0 if count else 1.0
    if not count or count == len(decoder.rivals):
        return UNDECIDED
    for index in range(count):
        if not decoder.rivals[index]:
            return 1 - 1 / count
    return 1.0


@kernel
def judge_rows(decoder: Decoder, symptoms: Words, verdicts: Floats, start: int, steps: int) -> int:
    """Enter the badness of each symptom from `start` on, for about so many steps. Return where to go on."""
    for row in range(start, len(symptoms)):
        for word in range(symptoms.shape[1]):
            decoder.sums[0, word] = symptoms[row, word]
        verdicts[row] = badness(decoder, decoder.most_steps)
        steps -= 1 + decoder.steps[0]
        if steps <= 0:
            return row + 1
    return len(symptoms)


@kernel
def tabulated_weights(decoder: Decoder, symptoms: Words) -> Ints:
    """The least weight of each error that the table corrects. The others get more than any weight."""
    weights = np.full(len(symptoms), len(decoder.columns) + 1)
    for row in range(len(symptoms)):
        for word in range(symptoms.shape[1]):
            decoder.sums[0, word] = symptoms[row, word]
        if badness(decoder, 0) == 0:
            weights[row] = decoder.weight[0]
    return weights
