"""The term for a table of corrections: a cost for each set of faults that the best correction leaves too heavy.

Sets that fire the same detectors share one correction. Any two of them are undetected together, so the term for
violations, run to t + C faults, keeps each pair close enough. This term asks for a correction that suits them all.
"""

from __future__ import annotations

import math

from ftsp._kernels import inner
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.stream import below, uniform
from ftsp._synthesis.kernels.weights import Tables
from ftsp._synthesis.search.patterns import MOST_FAULTS, PATTERNS, best_correction, group, is_corrected, list_singles
from ftsp._synthesis.search.propagation import cause_with
from ftsp._synthesis.search.term import Term, scaled
from ftsp._synthesis.search.violations import FOCUS, bucket_of

_MOST_LISTED = 1024
_NO_LIMIT = 1 << 62

# A set that is miscorrected. Together with the set that leads its pattern, it is undetected.
_MISCORRECTED = record(
    bucket="u2",  # of its penalty
    size="u2",  # of both sets together
    keys=("u8", 2 * MOST_FAULTS),  # of their faults
)

# The sets of one Pauli type that are miscorrected.
_VERDICT = record(
    fingerprint="u8",  # of the faults that it speaks of
    out_of_reach="?",
    cost="f8",
    count="i8",
    listed=(_MISCORRECTED, _MOST_LISTED),
)

_CORRECTIONS = record(
    strictness="f8",
    sides=(record(kept="i8", trial="i8", verdicts=(_VERDICT, 2)), 2),  # `kept` and `trial` are indices of verdicts.
    patterns=PATTERNS,
)


@inner
def _list_miscorrected(patterns: Record, side: Record, verdict: Record, outcome: Record, leader: Record) -> None:
    verdict.count += 1
    if verdict.count > _MOST_LISTED:
        verdict.cost += 1
        return
    entry = verdict.listed[verdict.count - 1]
    entry.bucket, entry.size = bucket_of(outcome.syndrome ^ leader.syndrome), outcome.size + leader.size
    for place in range(entry.size):
        single = outcome.members[place] if place < outcome.size else leader.members[place - outcome.size]
        entry.keys[place] = side.faults.key[patterns.slot[single]]
    verdict.cost += math.exp(side.log_penalty[entry.bucket])


@inner
def _price_pattern(walk: Record, side: Record, tables: Tables, leader: int, verdict: Record) -> None:
    """A pattern with fewer than three outcomes is mostly left to the term for violations."""
    patterns, outcomes = walk.corrections.patterns, walk.corrections.patterns.outcomes
    other = outcomes[leader].next_in_pattern
    if not (other and (outcomes[other].next_in_pattern or patterns.judges_pairs)):
        return
    correction, corrects_all = best_correction(walk, side, tables, leader)
    while other and not corrects_all:
        if not is_corrected(patterns, side, tables, outcomes[other], correction):
            _list_miscorrected(patterns, side, verdict, outcomes[other], outcomes[leader])
        other = outcomes[other].next_in_pattern


@inner
def _price_side(walk: Record, tables: Tables, which: int, most_cost: float) -> float:
    """The trial's cost for one Pauli type. Past `most_cost`, any larger value will do."""
    patterns, side, own = walk.corrections.patterns, walk.violations.sides[which], walk.corrections.sides[which]
    fingerprint = list_singles(patterns, side, False)
    own.trial = own.kept if fingerprint == own.verdicts[own.kept].fingerprint else 1 - own.kept
    verdict = own.verdicts[own.trial]
    if own.trial != own.kept:
        verdict.fingerprint, verdict.cost, verdict.count = fingerprint, 0.0, 0
        verdict.out_of_reach = not group(patterns, walk.settings.corrects)
        for leader in range(1, 0 if verdict.out_of_reach else patterns.outcome_count):
            if patterns.outcomes[leader].leads and patterns.outcomes[leader].next_in_pattern:
                _price_pattern(walk, side, tables, leader, verdict)
                if verdict.cost > most_cost:
                    break
    return math.inf if verdict.out_of_reach else float(verdict.cost)


@inner
def _kept(walk: Record, which: int) -> Record:
    own = walk.corrections.sides[which]
    return own.verdicts[own.kept]


@inner
def _most_gain(walk: Record) -> float:
    return float(walk.corrections.strictness * (_kept(walk, 0).cost + _kept(walk, 1).cost))


@inner
def _rise(walk: Record, tables: Tables, max_rise: float) -> float:
    if not walk.settings.corrects:
        return 0.0
    strictness, cost = walk.corrections.strictness, 0.0
    most = (max_rise + _most_gain(walk)) / strictness
    for which in range(2):
        if cost > most:
            return math.inf
        cost += _price_side(walk, tables, which, most - cost)
    return float(strictness * cost - _most_gain(walk))


@inner
def _keep(walk: Record) -> None:
    for own in walk.corrections.sides:
        own.kept = own.trial


@inner
def _begin(walk: Record, tables: Tables) -> None:
    walk.corrections.patterns.effort.limit = _NO_LIMIT
    for which in range(2):
        verdict, own = _kept(walk, which), walk.corrections.sides[which]
        verdict.fingerprint, verdict.out_of_reach, verdict.cost, verdict.count, own.trial = 0, False, 0.0, 0, own.kept
        if walk.settings.corrects:
            _price_side(walk, tables, which, math.inf)
    _keep(walk)


@inner
def is_met(walk: Record) -> bool:
    first, second = _kept(walk, 0), _kept(walk, 1)
    return not (first.count or second.count or first.out_of_reach or second.out_of_reach)


@inner
def _adapt(walk: Record, factor: float) -> None:
    """The penalties are those of the violations, which raise and fade them."""
    walk.corrections.strictness = max(scaled(walk.corrections.strictness, factor), walk.settings.least_table_strictness)
    for which in range(2):
        side, verdict = walk.violations.sides[which], _kept(walk, which)
        verdict.cost = max(verdict.count - _MOST_LISTED, 0)
        for entry in verdict.listed[: min(verdict.count, _MOST_LISTED)]:
            side.raised[entry.bucket] = True
            verdict.cost += math.exp(side.log_penalty[entry.bucket])


@inner
def refocus(walk: Record, gate: int) -> int:
    """Now and then, choose a miscorrected set and its leader for a new check to tell apart, and pick a gate."""
    draft, to_catch = walk.draft, walk.draft.to_catch
    first, second = min(_kept(walk, 0).count, _MOST_LISTED), min(_kept(walk, 1).count, _MOST_LISTED)
    if not first + second or uniform(draft) >= FOCUS:
        return gate
    chosen = below(draft, first + second)
    to_catch.side, to_catch.count = int(chosen >= first), 0
    entry = _kept(walk, to_catch.side).listed[chosen - first * to_catch.side]
    side = walk.violations.sides[to_catch.side]
    for key in entry.keys[: entry.size]:
        cause = to_catch.gates[to_catch.count] = cause_with(side, draft, key)
        to_catch.count += cause < draft.size
    cause = to_catch.gates[below(draft, to_catch.count)] if to_catch.count else gate
    return int(cause) if cause >= 0 else gate


CORRECTIONS = Term("corrections", _CORRECTIONS, _begin, _rise, _keep, most_gain=_most_gain, is_met=is_met, adapt=_adapt)
