"""The term of the error targets: a quick estimate of the leading coefficient of the rate.

It only steers, and the rates that ftsp reports are computed elsewhere. The lightest errors that fail weigh `order`.
With that many faults, such an error arises from accepted sets that each leave a part of it. One set that leaves a
failure alone is counted exactly. For the other ways to split an error, each part counts with its mean chance over all
failing errors. The parts are undetected sets and, with corrections, at most one set whose detectors are in the table.
Where both Pauli types count, their estimates add up.
"""

from __future__ import annotations

import math

from ftsp._kernels import Word, inner
from ftsp._synthesis.kernels.bits import as_index
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.sets import PATH, set_walker
from ftsp._synthesis.kernels.weights import MAX_FAULTS, TABLE, Tables
from ftsp._synthesis.search import patterns as by_pattern
from ftsp._synthesis.search.chances import CHANCES, collect_chances, share_of_failure
from ftsp._synthesis.search.memory import MEMORY, failures_per_round, retried
from ftsp._synthesis.search.propagation import update_index
from ftsp._synthesis.search.term import Term
from ftsp._synthesis.search.timetable import make_timetable

_SMALLEST_COEFFICIENT = 1e-3  # Below this, the next order in p decides.
_FLOOR_STRICTNESS = 10.0
_MOST_EFFORT = 100_000_000  # lookups, so that one step never takes seconds
_MOST_CORRECTED_SETS = 3_000_000  # of one size; with more, the estimate leaves that size out
_SETS_PER_LOOKUP = 6  # Most sets miss the table, and that is quick.
_MOST_GAIN = 0.1  # No move is expected to lower the estimate by more, so hopeless ones need none.

# What counts as a failure for one Pauli type.
_GOAL = record(
    order="i8",  # 0 if nothing does
    scale="f8",  # p to the power by which that order passes the other type's
    failing_errors="f8",  # how many errors of that weight fail
    tables=(TABLE, MAX_FAULTS + 1),  # for each size of set, the share of a failure that each syndrome is
    unlisted="f8",  # the share of a syndrome that the last table lacks
    largest_corrected="i8",  # the size up to which corrected sets are counted in this epoch
)

_RATE = record(
    goals=(_GOAL, 2),
    most_detected="f8",  # the floor on acceptance, as a limit on the chances of the faults that are detected
    rejection_price="f8",  # what the estimate rises by for each unit of the leading coefficient of rejections
    kept_estimate="f8",
    # The trial's figures.
    estimate="f8",  # the logarithm of the coefficient, plus the price of a low acceptance
    detected="f8",
    chances=CHANCES,
    memory=MEMORY,
    # Scratch for one Pauli type.
    side="i8",
    path=PATH,
    by_one_set=("f8", MAX_FAULTS + 1),  # the mean chance that one undetected set leaves a part of each weight
    by_any_sets=("f8", MAX_FAULTS + 1),  # and that any number of them do
)


@inner
def _add_undetected_set(rate: Record, tables: Tables, size: int, syndrome: Word) -> bool:
    chance = share_of_failure(rate.goals[as_index(rate.side)], tables, size, syndrome)
    for place in range(size):
        chance *= rate.chances.of_slot[rate.path.members[place]]
    rate.by_one_set[as_index(size)] += chance
    return True


_add_undetected_sets = set_walker(_add_undetected_set)


@inner
def _by_undetected_sets(walk: Record, tables: Tables) -> float:
    """The coefficient of the type in hand, over the runs in which none of its detectors fires."""
    rate, goal, side = walk.rate, walk.rate.goals[walk.rate.side], walk.violations.sides[walk.rate.side]
    if goal.order >= 3:
        update_index(side, walk.draft)
    rate.by_any_sets[0] = 1.0
    rate.path.effort.spent += 8 * side.faults.slots
    rate.path.effort.limit = rate.path.effort.spent + _MOST_EFFORT
    for size in range(1, goal.order + 1):
        rate.by_one_set[size] = rate.by_any_sets[size] = 0.0
        for slot in range(1, side.faults.slots):
            if side.faults.copies[slot]:
                _add_undetected_sets(rate, side.faults, tables, slot, size)
        # The set that leaves an error's first qubit also leaves `part` - 1 of the others.
        ways = 1.0
        for part in range(1, min(size + 1, goal.order)):
            rate.by_any_sets[size] += ways * rate.by_one_set[part] * rate.by_any_sets[size - part]
            ways *= (size - part) / part
    return float(rate.by_one_set[goal.order] + goal.failing_errors * rate.by_any_sets[goal.order])


@inner
def _by_one_corrected_set(walk: Record, tables: Tables, size: int) -> float:
    """The sum over all sets of that size that are corrected, of their chance times their share of a failure."""
    patterns, goal, of_slot = walk.corrections.patterns, walk.rate.goals[walk.rate.side], walk.rate.chances.of_slot
    total, more = 0.0, by_pattern.first_subset(patterns, size - 1, patterns.single_count)
    while more:
        fired, left = by_pattern.sum_of_chosen(patterns, size - 1)
        for last in range(patterns.chosen[0]):
            leader = by_pattern.leader_of(patterns, fired ^ patterns.detectors[last])
            if leader:
                residue = left ^ patterns.syndrome[last] ^ patterns.outcomes[leader].correction
                chance = share_of_failure(goal, tables, size, residue)
                if chance and not by_pattern.has_undetected_pair(patterns, size - 1, last):
                    for place in range(size - 1):
                        chance *= of_slot[patterns.slot[patterns.chosen[place]]]
                    total += chance * of_slot[patterns.slot[last]]
        more = by_pattern.next_subset(patterns, size - 1)
    walk.rate.path.effort.spent += int(by_pattern.count_of_sets(patterns, size) / _SETS_PER_LOOKUP)
    return total


@inner
def _by_corrected_sets(walk: Record, tables: Tables) -> float:
    """The coefficient of the type in hand, over the runs in which the table corrects it."""
    rate, goal, side = walk.rate, walk.rate.goals[walk.rate.side], walk.violations.sides[walk.rate.side]
    patterns, total, ways = walk.corrections.patterns, 0.0, 1.0
    by_pattern.list_singles(patterns, side, False)
    if not by_pattern.group(patterns, walk.settings.corrects):
        return 0.0
    by_pattern.choose_table(walk, side, tables, rate.chances.of_slot)
    for size in range(1, goal.order + 1):
        if size > goal.largest_corrected:
            break
        ways *= (goal.order - size + 1) / size
        rest = goal.failing_errors * ways * rate.by_any_sets[goal.order - size] if size < goal.order else 1.0
        total += rest * _by_one_corrected_set(walk, tables, size)
    return total


@inner
def _estimate(walk: Record, tables: Tables) -> None:
    """With C corrections, each type rejects a run by C + 1 faults of its own. Without, `detected` covers both."""
    rate, corrects, coefficient, rejected = walk.rate, walk.settings.corrects, _SMALLEST_COEFFICIENT, 0.0
    make_timetable(rate.chances.timetable, walk.shape, walk.draft.chip.sites or walk.draft.qubits)
    for side in range(2):
        goal, rate.side = rate.goals[side], side
        if walk.draft.ends.unknowns:
            collect_chances(walk, side)
            coefficient += goal.scale * failures_per_round(walk, tables)
            rejected += retried(walk)
            continue
        if goal.order or (corrects and (rate.rejection_price or rate.most_detected < math.inf)):
            collect_chances(walk, side)
            rejected = (rejected if corrects else 0.0) + max(rate.chances.detected, 0.0) ** (corrects + 1)
        if goal.order:
            coefficient += goal.scale * _by_undetected_sets(walk, tables)
            coefficient += goal.scale * _by_corrected_sets(walk, tables) if corrects else 0.0
    rate.detected = rejected if walk.draft.ends.unknowns else rejected ** (1 / (corrects + 1))
    rate.estimate = math.log(coefficient) + _FLOOR_STRICTNESS * max(rate.detected / rate.most_detected - 1, 0.0)
    rate.estimate += rate.rejection_price * rejected


@inner
def _rise(walk: Record, tables: Tables, max_rise: float) -> float:
    if not walk.settings.rate_weight:
        return 0.0
    _estimate(walk, tables)
    return float(walk.settings.rate_weight * (walk.rate.estimate - walk.rate.kept_estimate))


@inner
def _keep(walk: Record) -> None:
    walk.rate.kept_estimate = walk.rate.estimate


@inner
def _begin(walk: Record, tables: Tables) -> None:
    """The sizes that count stay the same through an epoch, or the walk would lower its estimate by adding faults."""
    patterns = walk.corrections.patterns
    for side in range(2 if walk.settings.corrects else 0):
        by_pattern.list_singles(patterns, walk.violations.sides[side], False)
        size = 1
        while size <= by_pattern.MOST_FAULTS and by_pattern.count_of_sets(patterns, size + 1) <= _MOST_CORRECTED_SETS:
            size += 1
        walk.rate.goals[side].largest_corrected = size
    _rise(walk, tables, 0.0)
    _keep(walk)


@inner
def _most_gain(walk: Record) -> float:
    return float(walk.settings.rate_weight * _MOST_GAIN)


RATE = Term("rate", _RATE, _begin, _rise, _keep, most_gain=_most_gain)
