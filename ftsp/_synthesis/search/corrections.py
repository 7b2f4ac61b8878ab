"""The term for a table of corrections: a cost for each set of faults that the best correction leaves too heavy.

Sets that fire the same detectors share one correction. Any two of them pass unseen together, so the term for
violations, run to t + C faults, keeps each pair close enough. This term asks for a correction that suits them all.
"""

from __future__ import annotations

import math

import numpy as np

from ftsp._kernels import Word, inner
from ftsp._synthesis.kernels.bits import INDEX_BITS, WORD_BITS
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.stream import below, uniform
from ftsp._synthesis.kernels.weights import EFFORT, Tables, is_light
from ftsp._synthesis.search.propagation import KEY, slot_of_gate
from ftsp._synthesis.search.term import Term, scaled
from ftsp._synthesis.search.violations import FOCUS, bucket_of

MOST_FAULTS = 4
_MOST_SETS = 20_000_000  # to go through for one trial
_MOST_SINGLES = 4000
_MOST_OUTCOMES = 65_000
_MOST_LISTED = 1024
_MOST_BUCKET_BITS = 16
_MEMO_BITS = 15
_MIXER = np.uint64(0x9E3779B97F4A7C15)

# What a set of faults does, with the first smallest set that does it. Entry 0 stands for none.
_OUTCOME = record(
    detectors="u8",
    syndrome="u8",
    members=("u2", MOST_FAULTS),  # among the singles
    size="u1",
    leads="?",  # it is the first of its pattern of detectors
    next_pattern="u2",
    next_in_pattern="u2",
)

# The sets of one Pauli type that are miscorrected. With the set that leads its pattern, each passes unseen.
_VERDICT = record(
    fingerprint="u8",  # of the faults that were judged
    out_of_reach="?",
    cost="f8",
    count="i8",
    listed=(record(bucket="u2", size="u2", keys=("u8", 2 * MOST_FAULTS)), _MOST_LISTED),
)

_CORRECTIONS = record(
    faults="i8",  # t; the settings count t + C
    strictness="f8",
    effort=EFFORT,
    sides=(record(kept="i8", trial="i8", verdicts=(_VERDICT, 2)), 2),  # two indices into the verdicts
    memo=(record(digest="u8", correction="u8", corrects_all="?"), 1 << _MEMO_BITS),  # most patterns outlast a move
    # Scratch.
    single_count="i8",
    singles=("u8", (2, _MOST_SINGLES)),  # the detectors and the syndrome of each fault that fires any
    chosen=("i8", MOST_FAULTS + 1),
    outcome_count="i8",
    outcomes=(_OUTCOME, _MOST_OUTCOMES),
    bucket_shift="u8",
    by_detectors=("u2", 1 << _MOST_BUCKET_BITS),
)


@inner
def _mixed(word: Word) -> Word:
    """Sums of these do not cancel as the linear hashes do."""
    word = (word ^ word >> np.uint64(29)) * _MIXER
    return word ^ word >> np.uint64(32)


@inner
def _first_subset(term: Record, size: int, among: int) -> bool:
    for place in range(size):
        term.chosen[place] = place
    term.chosen[size] = among
    return size <= among


@inner
def _next_subset(term: Record, size: int) -> bool:
    for place in range(size):
        if term.chosen[place] + 1 < term.chosen[place + 1]:
            term.chosen[place] += 1
            return True
        term.chosen[place] = place
    return False


@inner
def _list_singles(term: Record, faults: Record) -> Word:
    """Return their fingerprint. A fault that fires nothing adds no more to an error than it adds to what is allowed."""
    count, fingerprint = 0, np.uint64(1)
    for slot in range(1, faults.slots):
        if faults.copies[slot] and faults.detectors[slot] and count < _MOST_SINGLES:
            term.singles[0, count] = faults.detectors[slot]
            term.singles[1, count] = faults.detectors[slot] ^ faults.key[slot]
            fingerprint += _mixed(faults.key[slot])
            count += 1
    term.single_count = count
    return fingerprint


@inner
def _enter(term: Record, size: int, last: int, detectors: Word, syndrome: Word, leader: int) -> None:
    """The set of the chosen singles and the last one, unless its outcome is known. Leader 0 begins a new pattern."""
    outcomes, other = term.outcomes, leader
    while other:
        if outcomes[other].syndrome == syndrome:
            return
        other = outcomes[other].next_in_pattern
    new, outcome = term.outcome_count, outcomes[term.outcome_count]
    term.outcome_count += 1
    outcome.detectors, outcome.syndrome, outcome.size, outcome.leads = detectors, syndrome, size, not leader
    outcome.members[size - 1] = last
    for place in range(size - 1):
        outcome.members[place] = term.chosen[place]
    if leader:
        outcome.next_in_pattern, outcomes[leader].next_in_pattern = outcomes[leader].next_in_pattern, new
    else:
        bucket, outcome.next_in_pattern = detectors >> term.bucket_shift, 0
        outcome.next_pattern, term.by_detectors[bucket] = term.by_detectors[bucket], new


@inner
def _enter_sets(term: Record, size: int, begins_patterns: bool) -> bool:
    """False if the outcomes are too many."""
    outcomes, shift = term.outcomes, term.bucket_shift
    more = _first_subset(term, size - 1, term.single_count)
    while more:
        if term.outcome_count + term.chosen[0] > _MOST_OUTCOMES:
            return False
        fired = left = np.uint64(0)
        for place in range(size - 1):
            fired ^= term.singles[0, term.chosen[place]]
            left ^= term.singles[1, term.chosen[place]]
        for last in range(term.chosen[0]):
            detectors = fired ^ term.singles[0, last]
            leader = term.by_detectors[detectors >> shift]
            while leader and outcomes[leader].detectors != detectors:
                leader = outcomes[leader].next_pattern
            if leader or (begins_patterns and detectors):
                _enter(term, size, last, detectors, left ^ term.singles[1, last], int(np.int64(leader)))
        more = _next_subset(term, size - 1)
    return True


@inner
def _group_by_pattern(term: Record, corrects: int) -> bool:
    """All sets of up to t faults whose pattern some `corrects` faults fire too; False if that is out of reach."""
    sets, bits = 1.0, 8
    for size in range(1, term.faults + 1):
        sets *= max(term.single_count - size + 1, 1) / size
        while size <= corrects and 1 << bits < 32 * sets and bits < _MOST_BUCKET_BITS:
            bits += 1
    if sets > _MOST_SETS or term.single_count == _MOST_SINGLES:
        return False
    for bucket in range(1 << bits):
        term.by_detectors[bucket] = 0
    term.bucket_shift, term.outcome_count = WORD_BITS - bits, 1
    for size in range(1, term.faults + 1):
        if not _enter_sets(term, size, size <= corrects):
            return False
    term.effort.spent += int(sets / 3) + 2 * term.outcome_count
    return True


@inner
def _corrects(term: Record, side: Record, tables: Tables, outcome: Record, correction: Word) -> bool:
    return is_light(side.weights, tables, term.effort, outcome.syndrome ^ correction, side.allowed[outcome.size])


@inner
def _choose_correction(walk: Record, side: Record, tables: Tables, leader: int, choice: Record) -> None:
    """Of those that serve the leader, the first that serves the most of the others."""
    term, fewest = walk.corrections, _MOST_OUTCOMES
    for size in range(term.outcomes[leader].size + 1):
        more = _first_subset(term, size, walk.draft.ends.data_qubits)
        while more and fewest:
            correction = term.outcomes[leader].syndrome
            for place in range(size):
                correction ^= side.places.at_ends[term.chosen[place], KEY]
            other, missed = term.outcomes[leader].next_in_pattern, 0
            while other and missed < fewest:
                missed += not _corrects(term, side, tables, term.outcomes[other], correction)
                other = term.outcomes[other].next_in_pattern
                term.effort.spent += 1
            if missed < fewest:
                fewest, choice.correction = missed, correction
            more = _next_subset(term, size)
    choice.corrects_all = not fewest


@inner
def _list_miscorrected(term: Record, side: Record, verdict: Record, outcome: Record, leader: Record) -> None:
    verdict.count += 1
    if verdict.count > _MOST_LISTED:
        verdict.cost += 1
        return
    entry = verdict.listed[verdict.count - 1]
    entry.bucket, entry.size = bucket_of(outcome.syndrome ^ leader.syndrome), outcome.size + leader.size
    for place in range(entry.size):
        single = outcome.members[place] if place < outcome.size else leader.members[place - outcome.size]
        entry.keys[place] = term.singles[0, single] ^ term.singles[1, single]
    verdict.cost += math.exp(side.log_penalty[entry.bucket])


@inner
def _price_pattern(walk: Record, side: Record, tables: Tables, leader: int, verdict: Record) -> None:
    term, outcomes = walk.corrections, walk.corrections.outcomes
    other, digest, count = leader, np.uint64(0), 0
    while other:  # the same outcomes, moved by one error, are served by a correction moved by it
        digest += _mixed((outcomes[other].syndrome ^ outcomes[leader].syndrome) + np.uint64(outcomes[other].size))
        other, count = outcomes[other].next_in_pattern, count + 1
    if count < 3:
        return
    digest += np.uint64(INDEX_BITS * side.places.side)  # both sides share the memo
    choice = term.memo[digest >> np.uint64(WORD_BITS - _MEMO_BITS)]
    if choice.digest != digest:
        _choose_correction(walk, side, tables, leader, choice)
        choice.digest, choice.correction = digest, choice.correction ^ outcomes[leader].syndrome
    other = 0 if choice.corrects_all else outcomes[leader].next_in_pattern
    while other:
        if not _corrects(term, side, tables, outcomes[other], choice.correction ^ outcomes[leader].syndrome):
            _list_miscorrected(term, side, verdict, outcomes[other], outcomes[leader])
        other = outcomes[other].next_in_pattern


@inner
def _price_side(walk: Record, tables: Tables, which: int, most_cost: float) -> float:
    """The trial's cost; any value above the most will do."""
    term, side, own = walk.corrections, walk.violations.sides[which], walk.corrections.sides[which]
    fingerprint = _list_singles(term, side.faults)
    own.trial = own.kept if fingerprint == own.verdicts[own.kept].fingerprint else 1 - own.kept
    verdict = own.verdicts[own.trial]
    if own.trial != own.kept:
        verdict.fingerprint, verdict.cost, verdict.count = fingerprint, 0.0, 0
        verdict.out_of_reach = not _group_by_pattern(term, walk.settings.corrects)
        for leader in range(1, 0 if verdict.out_of_reach else term.outcome_count):
            if term.outcomes[leader].leads and term.outcomes[leader].next_in_pattern:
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
    walk.corrections.effort.limit = 1 << 62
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
        for index in range(draft.size - 1, -1, -1):
            if side.faults.key[slot_of_gate(side, draft.gates[index])] == key:
                to_catch.gates[to_catch.count] = index
                to_catch.count += 1
                break
    return int(to_catch.gates[below(draft, to_catch.count)]) if to_catch.count else gate


CORRECTIONS = Term("corrections", _CORRECTIONS, _begin, _rise, _keep, most_gain=_most_gain, is_met=is_met, adapt=_adapt)
