"""The term for fault tolerance: a cost for each undetected set of faults that leaves too heavy an error.

In a round, errors on the input are members too, but allow no weight.
"""

from __future__ import annotations

import math

import numpy as np

from ftsp._kernels import Word, inner
from ftsp._synthesis.kernels.bits import WORD_BITS, as_index
from ftsp._synthesis.kernels.faults import FAULTS
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.sets import PATH, set_walker
from ftsp._synthesis.kernels.stream import below, uniform
from ftsp._synthesis.kernels.weights import MAX_FAULTS, WEIGHTS, Tables, is_light
from ftsp._synthesis.search import propagation
from ftsp._synthesis.search.misses import promising_gate
from ftsp._synthesis.search.term import Term, scaled

_MAX_VIOLATIONS = 16_384
_PENALTY_BITS = 13
_FADED = np.float32(1e-4)  # A smaller logarithm of a penalty counts as 0.
_FEW_DEAD_SLOTS = 16
FOCUS = 0.5  # the share of moves that are made where something is wrong
_MOST_EFFORT = 150_000_000  # lookups for one trial, about a second: a new check can change nearly every fault

# One Pauli type.
_SIDE = record(
    faults=FAULTS,
    places=propagation.PLACES,
    path=PATH,
    weights=WEIGHTS,
    allowed=("i8", MAX_FAULTS + 1),  # the weight that a set of each size may leave
    tolerated="i8",  # t, if a round has retries: a larger set counts only as two halves that pass the offline detectors
    base_cost=("f8", MAX_FAULTS + 1),  # of a violation of each size
    log_penalty=("f4", 1 << _PENALTY_BITS),  # by a hash of the syndrome
    raised=("u1", 1 << _PENALTY_BITS),  # whether that penalty rises at the end of the period
    count="i8",  # of the violations, which the trial appends to those of the kept circuit
    kept_count="i8",
    violations=(record(cost="f4", bucket="u2", size="u2", members=("u2", MAX_FAULTS)), _MAX_VIOLATIONS),
    cost="f8",
    kept_cost="f8",
    most_cost="f8",  # Past it, the walk over the sets can stop.
    # An epoch begins by counting the sets of the slots from `uncounted` on. If the list fills up, it misses some.
    uncounted="i8",
    misses_some="?",
)
_VIOLATIONS = record(
    strictness="f8",
    out_of_reach="?",  # whether the sets are too many to count
    is_aimed="?",  # whether the present move is made at a violation
    largest_set="i8",  # that any term walks over
    sides=(_SIDE, 2),
)


@inner
def bucket_of(syndrome: Word) -> Word:
    """The index of the syndrome's penalty."""
    return syndrome >> np.uint64(WORD_BITS - _PENALTY_BITS)


@inner
def _has_accepted_halves(side: Record, size: int) -> bool:
    for half in range(1 << size - 1):
        fired, count = np.uint64(0), 0
        for place in range(size - 1):
            if half >> place & 1:
                fired, count = fired ^ side.faults.detectors[side.path.members[place]], count + 1
        if size - side.tolerated <= count <= side.tolerated and not fired & side.places.offline_bits:
            return True
    return False


@inner
def _price_set(side: Record, tables: Tables, size: int, syndrome: Word) -> bool:
    """List the set if it is a violation. Return whether the walk over the sets is to go on."""
    faults, input_bit = size, side.places.input_bit
    for place in range(size if input_bit else 0):
        faults -= side.faults.key[side.path.members[place]] & input_bit != 0
    syndrome &= ~input_bit
    if is_light(side.weights, tables, side.path.effort, syndrome, side.allowed[as_index(faults)]):
        return True
    if 0 < side.tolerated < size and not _has_accepted_halves(side, size):
        return True
    if side.count == _MAX_VIOLATIONS:
        return False
    violation = side.violations[side.count]
    violation.size, violation.bucket = size, bucket_of(syndrome)
    violation.cost = side.base_cost[size] * math.exp(side.log_penalty[violation.bucket])
    for place in range(size):
        violation.members[place] = side.path.members[place]
    side.count += 1
    side.cost += violation.cost
    return bool(side.cost <= side.most_cost)


_price_sets = set_walker(_price_set)


@inner
def _stands(side: Record, violation: Record) -> bool:
    """Whether the trial still has all its faults."""
    for place in range(violation.size):  # noqa: SIM110, as kernels have no generators
        if not side.faults.copies[violation.members[place]]:
            return False
    return True


@inner
def _swap_in_trial(side: Record, walk: Record) -> None:
    """Leave in `cost` that of the old violations that still stand."""
    propagation.swap_in_trial(side, walk.draft)
    side.path.effort.limit, cost = side.path.effort.spent + _MOST_EFFORT, 0.0
    for index in range(side.count):
        cost += side.violations[index].cost * _stands(side, side.violations[index])
    side.cost = cost


@inner
def _new_sets_fit(side: Record, walk: Record, tables: Tables, size: int, most_cost: float) -> bool:
    faults, side.most_cost = side.faults, most_cost
    if side.cost > most_cost:
        return False
    if size == 3:
        propagation.update_index(side, walk.draft)
    for slot in range(faults.kept_slots, faults.slots):  # noqa: SIM110
        if not _price_sets(side, faults, tables, slot, size):
            return False
    return True


@inner
def _most_gain(walk: Record) -> float:
    sides = walk.violations.sides
    return float(walk.violations.strictness * (sides[0].kept_cost + sides[1].kept_cost))


@inner
def _rise(walk: Record, tables: Tables, max_rise: float) -> float:
    """Small sets come first, as most trials fail on them."""
    sides, strictness, largest = walk.violations.sides, walk.violations.strictness, walk.settings.faults
    most = (max_rise + _most_gain(walk)) / strictness
    sides[1].cost = 0.0
    for which in range(2):
        _swap_in_trial(sides[which], walk)
        for size in range(1, min(largest, 2) + 1):
            if not _new_sets_fit(sides[which], walk, tables, size, most - sides[1 - which].cost):
                return math.inf
    for size in range(3, largest + 1):
        for which in range(2):
            if not _new_sets_fit(sides[which], walk, tables, size, most - sides[1 - which].cost):
                return math.inf
    return float(strictness * (sides[0].cost + sides[1].cost) - _most_gain(walk))


@inner
def _undo(walk: Record) -> None:
    for side in walk.violations.sides:
        propagation.undo(side)
        side.count = side.kept_count


@inner
def _keep_faults(side: Record, walk: Record) -> None:
    if walk.violations.largest_set >= 3:
        propagation.update_index(side, walk.draft)
    propagation.keep(side)


@inner
def _keep(walk: Record) -> None:
    for side in walk.violations.sides:
        standing = 0
        for index in range(side.count):
            if _stands(side, side.violations[index]):
                side.violations[standing] = side.violations[index]
                standing += 1
        side.count, side.kept_count, side.kept_cost = standing, standing, side.cost
        # About as many slots die as are added.
        if side.faults.slots - side.places.fresh_slots > _FEW_DEAD_SLOTS + walk.draft.size // 4:
            propagation.compact(side, walk.draft)
            for violation in side.violations[:standing]:
                for place in range(violation.size):
                    violation.members[place] = side.places.moved_to[violation.members[place]]
        _keep_faults(side, walk)


@inner
def _start_count(side: Record, walk: Record) -> None:
    propagation.refill(side, walk.draft)
    _keep_faults(side, walk)
    side.count = side.kept_count = 0
    side.cost = side.kept_cost = 0.0
    side.uncounted, side.misses_some = side.faults.slots - 1, False


@inner
def _begin(walk: Record, tables: Tables) -> None:
    walk.violations.out_of_reach, settings = False, walk.settings
    for side in walk.violations.sides:
        for size in range(1, settings.faults + 1):
            side.base_cost[size] = settings.violation_price * settings.size_ratio ** (settings.faults - size)
        _start_count(side, walk)


@inner
def is_counting(walk: Record) -> bool:
    return bool(walk.violations.sides[0].uncounted or walk.violations.sides[1].uncounted)


@inner
def is_counted(walk: Record) -> bool:
    """If the sets are too many to count, the epoch's steps pass idly."""
    return not (is_counting(walk) or walk.violations.out_of_reach)


@inner
def count_on(walk: Record, tables: Tables) -> None:
    """Count the violations of one more fault of the kept circuit. Counting them all at once could take minutes."""
    side = walk.violations.sides[0 if walk.violations.sides[0].uncounted else 1]
    side.most_cost, side.path.effort.limit = math.inf, side.path.effort.spent + _MOST_EFFORT
    for size in range(1, walk.settings.faults + 1):
        if not _price_sets(side, side.faults, tables, side.uncounted, size) and side.count < _MAX_VIOLATIONS:
            walk.violations.out_of_reach = True
            break
    side.uncounted -= 1
    if side.count > _MAX_VIOLATIONS // 2 or walk.violations.out_of_reach:
        side.count, side.uncounted, side.misses_some = min(side.count, _MAX_VIOLATIONS // 2), 0, True
    side.kept_count = side.count
    _reprice(side)


@inner
def _reprice(side: Record) -> None:
    side.kept_cost = 0.0
    for violation in side.violations[: side.count]:
        violation.cost = side.base_cost[violation.size] * math.exp(side.log_penalty[violation.bucket])
        side.kept_cost += violation.cost


@inner
def is_met(walk: Record) -> bool:
    first, second = walk.violations.sides[0], walk.violations.sides[1]
    return bool(walk.settings.soft_strictness) or not (
        first.count or second.count or first.misses_some or second.misses_some
    )


@inner
def _adapt(walk: Record, factor: float) -> None:
    """Raise the cost of the present violations and let all others fade, or else the walk stalls a few short."""
    settings = walk.settings
    strictness = max(scaled(walk.violations.strictness, factor), settings.least_strictness)
    walk.violations.strictness = settings.soft_strictness or strictness
    for side in walk.violations.sides:
        for violation in side.violations[: side.count]:
            side.raised[violation.bucket] = True
        kept = np.float32(1 - settings.penalty_fading)
        rise = np.float32(settings.penalty_growth / (1 + side.count / settings.crowd))
        for bucket in range(1 << _PENALTY_BITS):
            penalty = side.log_penalty[bucket] * kept + side.raised[bucket] * rise
            side.log_penalty[bucket], side.raised[bucket] = penalty if penalty > _FADED else np.float32(0), False
        _reprice(side)
        propagation.enter_ends(side, walk.draft)
        _keep_faults(side, walk)
        if side.misses_some and not walk.violations.out_of_reach and side.count < _MAX_VIOLATIONS // 16:
            _start_count(side, walk)


@inner
def pick_gate(walk: Record, move: int) -> int:
    """Draw a gate, which now and then is one whose fault takes part in a violation."""
    draft, sides = walk.draft, walk.violations.sides
    count = sides[0].count + sides[1].count
    walk.violations.is_aimed = True
    if count and uniform(draft) < min(FOCUS, count * walk.settings.most_focus / draft.size):
        chosen = below(draft, count)
        side, chosen = (sides[0], chosen) if chosen < sides[0].count else (sides[1], chosen - sides[0].count)
        slot = side.violations[chosen].members[below(draft, side.violations[chosen].size)]
        for index in range(draft.size):
            if propagation.slot_of_gate(side, draft.gates[index]) == slot:
                return index
    walk.violations.is_aimed = False
    return promising_gate(draft, move, walk.settings.gate_draws)


@inner
def unlikely_gain(walk: Record) -> float:
    """The part of the term's `most_gain` that a move at the chosen gate is not to count on."""
    return 0.0 if walk.settings.grows_anywhere or walk.violations.is_aimed else _most_gain(walk)


@inner
def choose_faults_to_catch(walk: Record) -> None:
    """Choose the gates of a violation, drawn by its cost, or else a random gate."""
    draft, to_catch, sides = walk.draft, walk.draft.to_catch, walk.violations.sides
    to_catch.side, to_catch.count, to_catch.gates[0] = below(draft, 2), 1, below(draft, draft.size)
    rest = uniform(draft) * (sides[0].kept_cost + sides[1].kept_cost)
    for which in range(2):
        for violation in sides[which].violations[: sides[which].count]:
            rest -= violation.cost
            if rest < 0:
                to_catch.side, to_catch.count = which, 0
                for slot in violation.members[: violation.size]:
                    cause = to_catch.gates[to_catch.count] = propagation.cause_with(
                        sides[which], draft, sides[which].faults.key[slot]
                    )
                    to_catch.count += cause < draft.size
                return


VIOLATIONS = Term("violations", _VIOLATIONS, _begin, _rise, _keep, _undo, _most_gain, is_met, _adapt)
