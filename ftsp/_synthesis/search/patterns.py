"""The sets of faults of one Pauli type, grouped by their *pattern* of detectors, and a correction for each pattern."""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Floats, Word, inner
from ftsp._synthesis.kernels.bits import INDEX_BITS, WORD_BITS, as_index
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.weights import EFFORT, Tables, is_light
from ftsp._synthesis.search.propagation import KEY

MOST_FAULTS = 4
_MOST_SETS = 20_000_000  # to go through for one trial
_MOST_SINGLES = 4000
_MOST_OUTCOMES = 65_000
_LEAST_BUCKET_BITS, _BUCKETS_PER_SET = 8, 32
_MEMO_BITS = 15
_OFFLINE_BUCKETS = 1024
_MIXER = np.uint64(0x9E3779B97F4A7C15)

# What a set of faults does, with the first smallest set that does it. Entry 0 stands for none.
_OUTCOME = record(
    detectors="u8",
    syndrome="u8",
    correction="u8",  # the syndrome of the table's entry; only `choose_table` sets it, and only for leaders
    members=("u2", MOST_FAULTS),  # among the singles
    size="u1",
    radius="u1",  # its faults, which are its members but for errors on a round's input
    leads="?",  # whether it is the first of its pattern
    next_pattern="u2",  # the next leader in its bucket
    next_in_pattern="u2",
)

PATTERNS = record(
    faults="i8",  # t, where the settings count t + C
    judges_pairs="?",  # whether the term for violations stops short of t + C
    offline_bits="u8",  # A set whose detectors have any of these is post-selected away.
    effort=EFFORT,
    # Most patterns outlast a move, so their corrections are kept, as offsets from the syndrome of the leader.
    memo=(record(digest="u8", offset="u8", corrects_all="?"), 1 << _MEMO_BITS),
    # The *singles* are the faults that fire some detector.
    single_count="i8",
    slot=("u2", _MOST_SINGLES),
    detectors=("u8", _MOST_SINGLES),
    syndrome=("u8", _MOST_SINGLES),
    is_fault=("u1", _MOST_SINGLES),
    # A hash table of the singles by their offline detectors, with chains in rising order.
    first_alike=("u2", _OFFLINE_BUCKETS),
    next_alike=("u2", _MOST_SINGLES),
    chosen=("i8", MOST_FAULTS + 1),  # the subset in hand, in rising order, and then the number to choose from
    outcome_count="i8",
    outcomes=(_OUTCOME, _MOST_OUTCOMES),
    bucket_shift="u8",
    by_detectors=("u2", 1 << INDEX_BITS),  # a hash table of the leaders
)


@inner
def _mixed(word: Word) -> Word:
    """Sums of these do not cancel as the linear hashes do."""
    word = (word ^ word >> np.uint64(29)) * _MIXER
    return word ^ word >> np.uint64(32)


@inner
def first_subset(patterns: Record, size: int, among: int) -> bool:
    for place in range(size):
        patterns.chosen[place] = place
    patterns.chosen[size] = among
    return size <= among


@inner
def next_subset(patterns: Record, size: int) -> bool:
    for place in range(size):
        if patterns.chosen[place] + 1 < patterns.chosen[place + 1]:
            patterns.chosen[place] += 1
            return True
        patterns.chosen[place] = place
    return False


@inner
def sum_of_chosen(patterns: Record, size: int) -> tuple[Word, Word]:
    """The detectors and the syndrome of the chosen singles together."""
    detectors = syndrome = np.uint64(0)
    for place in range(size):
        detectors ^= patterns.detectors[patterns.chosen[place]]
        syndrome ^= patterns.syndrome[patterns.chosen[place]]
    return detectors, syndrome


@inner
def has_undetected_pair(patterns: Record, size: int, last: int) -> bool:
    """Whether two of the chosen singles and the last one fire the same detectors."""
    for place in range(size):
        for other in range(place + 1):
            second = patterns.chosen[other] if other < place else last
            if patterns.detectors[patterns.chosen[place]] == patterns.detectors[second]:
                return True
    return False


@inner
def count_of_sets(patterns: Record, size: int) -> float:
    count = 1.0
    for smaller in range(size):
        count *= max(patterns.single_count - smaller, 1) / (smaller + 1)
    return count


@inner
def list_singles(patterns: Record, side: Record, with_undetected: bool) -> Word:
    """Return their fingerprint. A fault that fires nothing adds no more to an error than it adds to what is allowed."""
    faults, input_bit, count, fingerprint = side.faults, side.places.input_bit, 0, np.uint64(1)
    for slot in range(1, faults.slots):
        if faults.copies[slot] and (faults.detectors[slot] or with_undetected) and count < _MOST_SINGLES:
            patterns.slot[count], patterns.detectors[count] = slot, faults.detectors[slot]
            patterns.syndrome[count] = (faults.detectors[slot] ^ faults.key[slot]) & ~input_bit
            patterns.is_fault[count] = not faults.key[slot] & input_bit
            fingerprint += _mixed(faults.key[slot])
            count += 1
    patterns.single_count = count
    for bucket in range(_OFFLINE_BUCKETS if patterns.offline_bits else 1):
        patterns.first_alike[bucket] = count
    for single in range(count - 1, -1, -1):
        bucket = patterns.detectors[single] & patterns.offline_bits & np.uint64(_OFFLINE_BUCKETS - 1)
        patterns.next_alike[single], patterns.first_alike[bucket] = patterns.first_alike[bucket], single
    return fingerprint


@inner
def first_to_cancel(patterns: Record, fired: Word) -> int:
    """The head of the chain that holds all singles with these offline detectors."""
    return as_index(patterns.first_alike[fired & patterns.offline_bits & np.uint64(_OFFLINE_BUCKETS - 1)])


@inner
def faults_among(patterns: Record, size: int, last: int) -> int:
    """How many of the chosen singles and the last one are no errors on the input."""
    count = np.int64(patterns.is_fault[last])
    for place in range(size):
        count += patterns.is_fault[patterns.chosen[place]]
    return int(count)


@inner
def leader_of(patterns: Record, detectors: Word) -> int:
    """The first outcome with these detectors, or 0 if they are not in the table."""
    leader = patterns.by_detectors[detectors >> patterns.bucket_shift]
    while leader and patterns.outcomes[leader].detectors != detectors:
        leader = patterns.outcomes[leader].next_pattern
    return int(np.int64(leader))


@inner
def _copy_set(source: Record, outcome: Record) -> None:
    outcome.syndrome, outcome.size, outcome.radius = source.syndrome, source.size, source.radius
    for member in range(source.size):
        outcome.members[member] = source.members[member]


@inner
def _enter(patterns: Record, size: int, last: int, detectors: Word, syndrome: Word, leader: int) -> None:
    """Enter the set of the chosen singles and the last one, unless its outcome is known. Leader 0 begins a pattern."""
    outcomes, place, radius = patterns.outcomes, leader, faults_among(patterns, size - 1, last)
    while place and outcomes[place].syndrome != syndrome:
        place = outcomes[place].next_in_pattern
    if place and outcomes[place].radius <= radius:
        return
    if not place:
        place, patterns.outcome_count = patterns.outcome_count, patterns.outcome_count + 1
        outcomes[place].detectors, outcomes[place].leads = detectors, not leader
        if leader:
            outcomes[place].next_in_pattern, outcomes[leader].next_in_pattern = outcomes[leader].next_in_pattern, place
        else:
            bucket, outcomes[place].next_in_pattern = detectors >> patterns.bucket_shift, 0
            outcomes[place].next_pattern, patterns.by_detectors[bucket] = patterns.by_detectors[bucket], place
    if leader and radius < outcomes[leader].radius:  # The leader is to allow the fewest corrections.
        _copy_set(outcomes[leader], outcomes[place])
        place = leader
    outcome = outcomes[place]
    outcome.syndrome, outcome.size, outcome.radius, outcome.members[size - 1] = syndrome, size, radius, last
    for member in range(size - 1):
        outcome.members[member] = patterns.chosen[member]


@inner
def _enter_sets(patterns: Record, size: int, begins_patterns: bool) -> bool:
    """Return False if the outcomes are too many."""
    more = first_subset(patterns, size - 1, patterns.single_count)
    while more:
        if patterns.outcome_count + patterns.chosen[0] > _MOST_OUTCOMES:
            return False
        fired, left = sum_of_chosen(patterns, size - 1)
        last = first_to_cancel(patterns, fired)
        while last < patterns.chosen[0]:
            detectors = fired ^ patterns.detectors[last]
            leader = leader_of(patterns, detectors)
            if leader or (begins_patterns and detectors and not detectors & patterns.offline_bits):
                _enter(patterns, size, last, detectors, left ^ patterns.syndrome[last], leader)
            last = as_index(patterns.next_alike[last])
        more = next_subset(patterns, size - 1)
    return True


@inner
def group(patterns: Record, corrects: int) -> bool:
    """Enter all sets of up to t singles whose pattern some `corrects` faults fire too, unless that is out of reach."""
    sets, bits = count_of_sets(patterns, patterns.faults - (patterns.offline_bits != 0)), _LEAST_BUCKET_BITS
    if sets > _MOST_SETS or patterns.single_count == _MOST_SINGLES:
        return False
    while 1 << bits < _BUCKETS_PER_SET * count_of_sets(patterns, corrects) and bits < INDEX_BITS:
        bits += 1
    for bucket in range(1 << bits):
        patterns.by_detectors[bucket] = 0
    patterns.bucket_shift, patterns.outcome_count = WORD_BITS - bits, 1
    for size in range(1, patterns.faults + 1):
        if not _enter_sets(patterns, size, size <= corrects):
            return False
    patterns.effort.spent += int(sets / 3) + 2 * patterns.outcome_count
    return True


@inner
def is_corrected(patterns: Record, side: Record, tables: Tables, outcome: Record, correction: Word) -> bool:
    """Whether the correction leaves no more than the outcome's faults may."""
    return is_light(side.weights, tables, patterns.effort, outcome.syndrome ^ correction, side.allowed[outcome.radius])


@inner
def _miscorrected(patterns: Record, side: Record, tables: Tables, first: int, correction: Word, most: int) -> int:
    """Count the outcomes of a pattern, from `first` on, that the correction fails. It stops at `most`."""
    other, count = first, 0
    while other and count < most:
        count += not is_corrected(patterns, side, tables, patterns.outcomes[other], correction)
        other = patterns.outcomes[other].next_in_pattern
        patterns.effort.spent += 1
    return count


@inner
def _search_correction(walk: Record, side: Record, tables: Tables, leader: Record, choice: Record) -> None:
    """Of the corrections that suit the leader, take the first that suits the most of the others."""
    patterns, fewest = walk.corrections.patterns, _MOST_OUTCOMES
    for size in range(leader.radius + 1):
        more = first_subset(patterns, size, walk.draft.ends.data_qubits)
        while more and fewest:
            offset = np.uint64(0)
            for place in range(size):
                offset ^= side.places.at_ends[patterns.chosen[place], KEY]
            first = int(np.int64(leader.next_in_pattern))
            failed = _miscorrected(patterns, side, tables, first, leader.syndrome ^ offset, fewest)
            if failed < fewest:
                fewest, choice.offset = failed, offset
            more = next_subset(patterns, size)
    choice.corrects_all = not fewest


@inner
def best_correction(walk: Record, side: Record, tables: Tables, leader: int) -> tuple[Word, bool]:
    """The syndrome of the correction that suits the most outcomes of the pattern, and whether it suits them all."""
    patterns, outcomes = walk.corrections.patterns, walk.corrections.patterns.outcomes
    other, digest = leader, np.uint64(side.places.side)  # Both sides share the memo.
    while other:  # If all outcomes are moved by one error, so is their correction.
        digest += _mixed((outcomes[other].syndrome ^ outcomes[leader].syndrome) + np.uint64(outcomes[other].radius))
        other = outcomes[other].next_in_pattern
    choice = patterns.memo[digest >> np.uint64(WORD_BITS - _MEMO_BITS)]
    if choice.digest != digest:
        _search_correction(walk, side, tables, outcomes[leader], choice)
        choice.digest = digest
    return outcomes[leader].syndrome ^ choice.offset, bool(choice.corrects_all)


@inner
def _likeliest(patterns: Record, leader: int, chance_of_slot: Floats) -> Word:
    """The syndrome of the likeliest of the pattern's smallest sets."""
    outcomes, other = patterns.outcomes, leader
    syndrome, highest = outcomes[leader].syndrome, 0.0
    while other:
        chance = 1.0 if outcomes[other].size == outcomes[leader].size else 0.0
        for place in range(outcomes[other].size):
            chance *= chance_of_slot[patterns.slot[outcomes[other].members[place]]]
        if chance > highest:
            syndrome, highest = outcomes[other].syndrome, chance
        other = outcomes[other].next_in_pattern
    return syndrome


@inner
def choose_table(walk: Record, side: Record, tables: Tables, chance_of_slot: Floats) -> None:
    """Give each pattern a correction, nearly as the certifier will: it undoes the likeliest set, where that may be."""
    patterns = walk.corrections.patterns
    for leader in range(1, patterns.outcome_count):
        outcome = patterns.outcomes[leader]
        if outcome.leads:
            outcome.correction = _likeliest(patterns, leader, chance_of_slot)
            if outcome.next_in_pattern and _miscorrected(patterns, side, tables, leader, outcome.correction, 1):
                outcome.correction = best_correction(walk, side, tables, leader)[0]
