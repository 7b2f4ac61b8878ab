"""The exhaustive searches. Vectors are rows of 64-bit words; hashes only pick slots, so every answer is exact."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ftsp._kernels import Ints, Words, inner, kernel, popcount, trailing_zeros

FOUND, EXHAUSTED, PAUSED = 1, 0, -1


class Vectors(NamedTuple):
    """Rows, indexed so that one can find the rows that hold a bit and the rows equal to a vector."""

    rows: Words
    holder_starts: Ints  # the rows with bit b are holders[holder_starts[b] : holder_starts[b + 1]], ascending
    holders: Ints
    slots: Ints  # a hash table of the last row of each value
    previous_equal: Ints
    most_bits: int


@inner
def _slot(rows: Words, slots: Ints, keys: Words, key: int) -> int:
    """Where keys[key] is in the table, or else the empty slot that it would take."""
    mixed = np.uint64(0)
    for w in range(rows.shape[1]):
        mixed = (mixed ^ keys[key, w] ^ mixed >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15)
    slot = int(np.int64(mixed >> np.uint64(64 - trailing_zeros(np.uint64(len(slots))))))
    while slots[slot] >= 0:
        difference = np.uint64(0)
        for w in range(rows.shape[1]):
            difference |= rows[slots[slot], w] ^ keys[key, w]
        if not difference:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel
def fill_table(rows: Words, slots: Ints, previous_equal: Ints) -> None:
    for row in range(len(rows)):
        slot = _slot(rows, slots, rows, row)
        previous_equal[row] = slots[slot]
        slots[slot] = row


@inner
def _extend(sums: Words, size: int, rows: Words, row: int) -> int:
    """Set sums[size + 1] to sums[size] plus a row, and return how many bits that has."""
    bits = 0
    for w in range(rows.shape[1]):
        sums[size + 1, w] = sums[size, w] ^ rows[row, w]
        bits += popcount(sums[size + 1, w])
    return bits


@inner
def _lowest_bit(sums: Words, size: int) -> int:
    w = 0
    while not sums[size, w]:
        w += 1
    return 64 * w + trailing_zeros(sums[size, w])


class WeightScratch(NamedTuple):
    sums: Words  # row 0 is the syndrome in question
    cursors: Ints
    ends: Ints
    size: Ints  # one number: how many qubits a paused search had chosen, or else 0
    steps: Ints  # one number: the steps left until the next pause
    blocks: Ints  # the block of each qubit, if each block has a limit of its own; else empty
    in_each_block: int


@inner
def _overfills_its_block(holders: Ints, cursors: Ints, size: int, blocks: Ints, limit: int) -> bool:
    """Whether the qubit just chosen at `size` is one too many."""
    block = blocks[holders[cursors[size] - 1]]
    for earlier in range(size):
        limit -= blocks[holders[cursors[earlier] - 1]] == block
    return limit <= 0


@inner
def _find_light(columns: Vectors, light: Vectors, tabulated: int, weight: int, scratch: WeightScratch) -> int:
    """Look for at most `weight` qubits that give the syndrome. `light` holds all syndromes of at most `tabulated`.

    Some qubit of any solution lies in the first violated stabilizer, so try those, and look the rest up.
    """
    sums, cursors, ends, paused_at, steps, blocks, in_each_block = scratch
    size, paused_at[0] = paused_at[0], 0
    while True:
        if steps[0] <= 0:
            paused_at[0] = size
            return PAUSED
        steps[0] -= 1
        if light.slots[_slot(light.rows, light.slots, sums, size)] >= 0:
            return FOUND
        cursors[size] = ends[size] = 0
        if size + tabulated < weight:
            bit = _lowest_bit(sums, size)
            cursors[size], ends[size] = columns.holder_starts[bit], columns.holder_starts[bit + 1]
        while True:
            if cursors[size] == ends[size]:
                size -= 1
                if size < 0:
                    return EXHAUSTED
                continue
            cursors[size] += 1
            steps[0] -= 1
            if len(blocks) and _overfills_its_block(columns.holders, cursors, size, blocks, in_each_block):
                continue
            violated = _extend(sums, size, columns.rows, columns.holders[cursors[size] - 1])
            if violated <= columns.most_bits * (weight - size - 1):
                size += 1
                break


@kernel
def find_light(columns: Vectors, light: Vectors, tabulated: int, weight: int, scratch: WeightScratch) -> int:
    return _find_light(columns, light, tabulated, weight, scratch)


class SetWalk(NamedTuple):
    """The state of a depth-first walk over sets of faults. It can be paused and taken up again."""

    chosen: Ints
    cursors: Ints
    ends: Ints
    fired: Words  # row s is the detectors that the first s chosen faults fire
    size: Ints  # one number: how many faults are chosen
    last: Ints  # one number: the next fault that completes them to an undetected set, or else -1


@kernel
def find_violation(
    detectors: Vectors,
    everything: int,
    syndromes: Words,
    count: int,
    may_split: bool,
    walk: SetWalk,
    columns: Vectors,
    light: Vectors,
    tabulated: int,
    allowed: int,
    scratch: WeightScratch,
) -> int:
    """Look for `count` ≥ 2 faults that fire no detector and leave an error heavier than `allowed`.

    The first fault is the lowest-numbered of its set. Each further one must clear the lowest detector that still
    fires, and the last must clear them all. If none fires, the set splits into two that pass alone; it matters only
    if `may_split`, and then any fault may follow: the holders of the extra bit `everything`.
    """
    chosen, cursors, ends, fired, _, _ = walk
    size, last = walk.size[0], walk.last[0]
    while size >= 0:
        if scratch.steps[0] <= 0:
            walk.size[0], walk.last[0] = size, last
            return PAUSED
        if last > chosen[0]:
            chosen[size + 1] = last
            for w in range(syndromes.shape[1]):
                scratch.sums[0, w] = 0
                for i in range(count):
                    scratch.sums[0, w] ^= syndromes[chosen[i], w]
            outcome = _find_light(columns, light, tabulated, allowed, scratch)
            if outcome == EXHAUSTED:
                return FOUND
            if outcome == FOUND:
                last = detectors.previous_equal[last]
            continue
        last = -1
        if cursors[size] == ends[size]:
            size -= 1
            continue
        scratch.steps[0] -= 1
        ends[size] -= 1
        fault = chosen[size] = detectors.holders[ends[size]]
        if size > 0 and fault <= chosen[0]:
            ends[size] = cursors[size]
            continue
        firing = _extend(fired, size, detectors.rows, fault)
        if firing > detectors.most_bits * (count - size - 1) or not (firing or may_split):
            continue
        if size + 2 < count:
            size += 1
            bit = _lowest_bit(fired, size) if firing else everything
            cursors[size], ends[size] = detectors.holder_starts[bit], detectors.holder_starts[bit + 1]
        else:
            last = detectors.slots[_slot(detectors.rows, detectors.slots, fired, size + 1)]
    return EXHAUSTED
