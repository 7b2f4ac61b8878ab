"""A quick estimate of a round's failures in a long memory, for the term of the error targets.

Single faults leave errors after the table, and the next round meets those on its input. A failure is then a set of
t + 1 faults and such errors that the table corrects wrongly. Sets whose pattern it lacks compete for its correction.
"""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Word, inner
from ftsp._synthesis.kernels.bits import WORD_BITS, as_index
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.weights import Tables
from ftsp._synthesis.search import patterns as by_pattern
from ftsp._synthesis.search.chances import share_of_failure
from ftsp._synthesis.search.propagation import INPUT, KEY

_BUCKET_BITS = 14
_MOST_SETS = 3_000_000  # With more, the estimate is 0, and only real rates choose.

MEMORY = record(
    turn="i8",  # It counts the estimates.
    # For each pattern that the table lacks: its first set's syndrome, and the chances of sets for and against that.
    unlisted=(record(turn="i8", detectors="u8", syndrome="u8", agree="f8", differ="f8"), 1 << _BUCKET_BITS),
)


@inner
def _leader(walk: Record, detectors: Word) -> int:
    return by_pattern.leader_of(walk.corrections.patterns, detectors) if walk.settings.corrects and detectors else 0


@inner
def _add_residues(walk: Record, side: Record) -> None:
    """Give each error on the input the chance that a single fault leaves it."""
    patterns, of_slot, places = walk.corrections.patterns, walk.rate.chances.of_slot, side.places
    for single in range(patterns.single_count):
        if patterns.is_fault[single] and not patterns.detectors[single] & patterns.offline_bits:
            leader, residue = _leader(walk, patterns.detectors[single]), patterns.syndrome[single]
            residue ^= patterns.outcomes[leader].correction if leader else np.uint64(0)
            for qubit in range(walk.draft.ends.data_qubits if residue else 0):
                if places.at_ends[qubit, KEY] == residue:
                    of_slot[places.slot_of[INPUT + qubit]] += of_slot[patterns.slot[single]]
                    break


@inner
def _contest(walk: Record, tables: Tables, detectors: Word, syndrome: Word, chance: float) -> float:
    """Enter a set whose pattern is not listed. Return by how much the lesser party of that pattern grows."""
    memory, goal = walk.rate.memory, walk.rate.goals[walk.rate.side]
    entry = memory.unlisted[detectors >> np.uint64(WORD_BITS - _BUCKET_BITS)]
    if entry.turn != memory.turn:
        entry.turn, entry.detectors, entry.syndrome = memory.turn, detectors, syndrome
        entry.agree = entry.differ = 0.0
    if entry.detectors != detectors:
        return 0.0
    before, share = (
        min(entry.agree, entry.differ),
        share_of_failure(goal, tables, goal.order, syndrome ^ entry.syndrome),
    )
    entry.agree += chance * (1 - share)
    entry.differ += chance * share
    return float(min(entry.agree, entry.differ) - before)


@inner
def failures_per_round(walk: Record, tables: Tables) -> float:
    """The coefficient of the type in hand, whose chances must have been collected."""
    rate, patterns = walk.rate, walk.corrections.patterns
    goal, side, of_slot = rate.goals[rate.side], walk.violations.sides[rate.side], rate.chances.of_slot
    if walk.settings.corrects:
        by_pattern.list_singles(patterns, side, False)
        if not by_pattern.group(patterns, walk.settings.corrects):
            return 0.0
        by_pattern.choose_table(walk, side, tables, of_slot)
    by_pattern.list_singles(patterns, side, True)
    _add_residues(walk, side)
    if by_pattern.count_of_sets(patterns, goal.order) > _MOST_SETS * (1 + 30 * (patterns.offline_bits != 0)):
        return 0.0
    rate.memory.turn += 1
    total, others = 0.0, goal.order - 1
    more = by_pattern.first_subset(patterns, others, patterns.single_count)
    while more:
        (fired, left), chance = by_pattern.sum_of_chosen(patterns, others), 1.0
        for place in range(others):
            chance *= of_slot[patterns.slot[patterns.chosen[place]]]
        last = by_pattern.first_to_cancel(patterns, fired)
        while chance and last < patterns.chosen[0]:
            detectors, syndrome = fired ^ patterns.detectors[last], left ^ patterns.syndrome[last]
            if not detectors & patterns.offline_bits and by_pattern.faults_among(patterns, others, last):
                leader, own = _leader(walk, detectors), chance * of_slot[patterns.slot[last]]
                if leader or not detectors:
                    syndrome ^= patterns.outcomes[leader].correction if leader else np.uint64(0)
                    total += own * share_of_failure(goal, tables, goal.order, syndrome)
                else:
                    total += _contest(walk, tables, detectors, syndrome, own)
            rate.path.effort.spent += 1
            last = as_index(patterns.next_alike[last])
        rate.path.effort.spent += 1
        more = by_pattern.next_subset(patterns, others)
    return total


@inner
def retried(walk: Record) -> float:
    """The summed chances of the faults of the type in hand that fire an offline detector."""
    faults, total = walk.violations.sides[walk.rate.side].faults, 0.0
    for slot in range(1, faults.slots):
        total += walk.rate.chances.of_slot[slot] * (
            faults.detectors[slot] & walk.corrections.patterns.offline_bits != 0
        )
    return total
