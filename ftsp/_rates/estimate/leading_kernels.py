"""Enumerating every accepted set of mechanisms of one size, and weighing those that fail."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ftsp._kernels import Floats, Ints, Words, inner, kernel
from ftsp._rates.estimate.index import PatternIndex
from ftsp._rates.estimate.index_kernels import extend, first_with, holds

_MOST_CHOICES = 1e8  # of mechanisms, for one set of families


class Variants(NamedTuple):
    """The mechanisms of each family. A family shares its signature and tied detectors, and differs in the rest."""

    starts: Ints
    hashes: Words  # of the other detectors
    bits: Words  # those detectors, with detector i on bit i % 64; all 0 if they need not cancel
    family_bits: Words
    listed: PatternIndex  # the patterns of the other detectors that are accepted
    chances: Floats
    shares: Floats  # the result: the summed chance of the failing sets that hold each mechanism
    found: Ints  # one number: how many sets fail, even if their chance has no term of this order


class MechanismWalk(NamedTuple):
    """The state of a depth-first walk over sets of families. It can be paused and taken up again."""

    chosen: Ints
    bits: Ints  # the detector that each was chosen to fire
    cursors: Ints
    fired: Words  # row s is for the first s chosen families
    signatures: Words  # likewise
    depth: Ints  # one number
    sets: Ints  # room for the accepted sets
    set_signatures: Words


@inner
def _weigh(variants: Variants, chosen: Ints, failure: float, viable: Ints, counts: Ints, digits: Ints) -> int:
    """Credit each choice of one mechanism from each chosen family whose other detectors are accepted.

    Return the work, or -1 if the choices are too many.
    """
    size, work, choices, listed = len(chosen), 0, 1.0, len(variants.listed.rows)
    for place in range(size):
        elsewhere = np.uint64(0)
        for other in range(size):
            elsewhere |= variants.family_bits[chosen[other]] * np.uint64(other != place)
        counts[place] = digits[place] = 0
        for variant in range(variants.starts[chosen[place]], variants.starts[chosen[place] + 1]):
            viable[place, counts[place]] = variant
            counts[place] += not variants.bits[variant] & ~elsewhere
        work += int(variants.starts[chosen[place] + 1] - variants.starts[chosen[place]]) // 16
        choices *= counts[place]
        if not choices:
            return work
    if choices > _MOST_CHOICES:
        return -1
    while True:
        fired, chance = np.uint64(0), failure
        for place in range(1, size):
            fired ^= variants.hashes[viable[place, digits[place]]]
            chance *= variants.chances[viable[place, digits[place]]]
        for digit in range(counts[0]):
            left = variants.hashes[viable[0, digit]] ^ fired
            if not left or (listed > 1 and first_with(variants.listed, left) < listed):
                digits[0] = digit
                variants.found[0] += 1
                for place in range(size):
                    variants.shares[viable[place, digits[place]]] += chance * variants.chances[viable[0, digit]]
        work += 1 + int(counts[0]) // (16 if listed == 1 else 2)
        place = 1
        while place < size and digits[place] + 1 == counts[place]:
            digits[place] = 0
            place += 1
        if place == size:
            return work
        digits[place] += 1


@inner
def _in_order(index: PatternIndex, chosen: Ints, bits: Ints, depth: int) -> bool:
    """Each set is met once if every member is the first of those left that hold the bit it was chosen for."""
    for earlier in range(depth):
        if chosen[depth] <= chosen[earlier] and holds(index, chosen[depth], bits[earlier]):
            return False
    return True


@kernel
def next_sets(index: PatternIndex, signatures: Words, walk: MechanismWalk, most_steps: int) -> tuple[int, int]:
    """Walk on while there are room and steps. Return how many sets it found, and the steps. Depth -1 is the end."""
    chosen, bits, cursors, fired, sums, _, sets, set_signatures = walk
    size, depth = len(chosen), walk.depth[0]
    count = steps = 0
    while depth >= 0 and steps < most_steps and count < len(sets):
        cursor = cursors[depth]
        cursors[depth] += 1
        # The last family must fire just what fires so far. Any other must fire the chosen detector.
        if depth + 1 == size and cursor < len(signatures) and index.rows[cursor, 0] == fired[depth, 0]:
            chosen[depth] = cursor
        elif depth + 1 < size and cursor < index.holder_starts[bits[depth] + 1]:
            chosen[depth] = index.holders[cursor]
        else:
            depth -= 1
            continue
        steps += 1
        if not _in_order(index, chosen, bits, depth):
            continue
        if depth + 1 < size:
            bits[depth + 1] = extend(index, fired, depth, chosen[depth])
            for word in range(sums.shape[1]):
                sums[depth + 1, word] = sums[depth, word] ^ signatures[chosen[depth], word]
            depth += 1
            last = depth + 1 == size
            cursors[depth] = first_with(index, fired[depth, 0]) if last else index.holder_starts[bits[depth]]
            continue
        for word in range(sums.shape[1]):
            set_signatures[count, word] = sums[depth, word] ^ signatures[chosen[depth], word]
        for place in range(size):
            sets[count, place] = chosen[place]
        count += 1
    walk.depth[0] = depth
    return count, steps + count


@kernel
def weigh_sets(variants: Variants, sets: Ints, failures: Floats, most_work: int) -> tuple[int, int]:
    """Credit sets that fail with these chances. Return how many, or 0 if one was too much work, and the work."""
    size, total = sets.shape[1], 0
    viable = np.zeros((size, len(variants.hashes) + 1), np.int64)
    counts, digits = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for row in range(len(sets)):
        work = _weigh(variants, sets[row], failures[row], viable, counts, digits)
        if work < 0:
            return 0, total
        total += work
        if total > most_work:
            return row + 1, total
    return len(sets), total
