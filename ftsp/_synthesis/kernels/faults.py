"""A dictionary of the distinct single faults of one Pauli type. A trial adds a few, which are then kept or dropped.

A fault is two hashes: that of its detectors, and its *key*, which is the sum of that and the hash of its syndrome. So
the keys of faults whose detectors cancel add up to their syndrome. Slots are given out in order, and slot 0 is the
fault that does nothing. Faults with the same detectors form a *group*, which goes by its oldest slot.
"""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Word, inner, trailing_zeros
from ftsp._synthesis.kernels.bits import INDEX_BITS, WORD_BITS, as_index, toggle_bit, without_lowest, words_for
from ftsp._synthesis.kernels.records import Record, record

MAX_DETECTORS = 1024
MAX_SLOTS = 23_232  # They hold the faults of the largest search, a quarter as many dead ones, and those of a trial.
DETECTOR_WORDS = MAX_DETECTORS // WORD_BITS
_LEAST_BUCKET_BITS, _BUCKETS_PER_FAULT = 8, 16

# Which groups fire which detector. Only sets of three or more faults need this.
_INDEX = record(
    slots="i8",  # The slots below this one are entered.
    words="i8",  # how many words of detectors are in use
    fired=("u8", (DETECTOR_WORDS, MAX_SLOTS)),  # the detectors of each group, as bits; the owner writes them
    holders=("u8", (MAX_DETECTORS, MAX_SLOTS // WORD_BITS)),  # the groups that fire each detector, as bits
    holder_count=("i4", MAX_DETECTORS),
)

FAULTS = record(
    slots="i8",  # how many are given out
    kept_slots="i8",  # The slots from here on belong to the trial.
    key=("u8", MAX_SLOTS),
    detectors=("u8", MAX_SLOTS),
    copies=("i2", MAX_SLOTS),  # how many places have the fault; a slot with none is dead
    group=("u2", MAX_SLOTS),
    next_in_group=("u2", MAX_SLOTS),
    # Two hash tables with chains: of the faults by their keys, and of the groups by their detectors.
    bucket_shift="u8",  # It turns a hash into a bucket.
    by_key=("u2", 1 << INDEX_BITS),
    next_by_key=("u2", MAX_SLOTS),
    by_detectors=("u2", 1 << INDEX_BITS),
    next_by_detectors=("u2", MAX_SLOTS),
    index=_INDEX,
)


@inner
def clear(faults: Record, expected: int) -> None:
    """Empty the dictionary, and size its hash tables for about so many faults."""
    index, bits = faults.index, _LEAST_BUCKET_BITS
    for detector in range(WORD_BITS * index.words):
        index.holder_count[detector] = 0
        for word in range(words_for(index.slots)):
            index.holders[detector, word] = 0
    while 1 << bits < _BUCKETS_PER_FAULT * expected and bits < INDEX_BITS:
        bits += 1
    for bucket in range(1 << bits):
        faults.by_key[bucket] = faults.by_detectors[bucket] = 0
    faults.bucket_shift, faults.slots, index.slots = WORD_BITS - bits, 1, 1


@inner
def group_with(faults: Record, detectors: Word) -> int:
    """The group that fires these detectors, or 0. Faults that fire nothing have no group."""
    group = faults.by_detectors[detectors >> faults.bucket_shift]
    while group and faults.detectors[group] != detectors:
        group = faults.next_by_detectors[group]
    return int(np.int64(group))


@inner
def slot_with(faults: Record, key: Word) -> int:
    """The live slot with this key, or 0."""
    slot = faults.by_key[key >> faults.bucket_shift]
    while slot and not (faults.key[slot] == key and faults.copies[slot]):
        slot = faults.next_by_key[slot]
    return int(np.int64(slot))


@inner
def enter(faults: Record, key: Word, detectors: Word) -> int:
    """Add a copy of the fault, and return its slot. A dead slot is never used again."""
    if not key:
        return 0
    known = as_index(slot_with(faults, key))
    if known:
        faults.copies[known] += 1
        return known
    new, bucket = as_index(faults.slots), key >> faults.bucket_shift
    faults.slots += 1
    faults.key[new], faults.detectors[new], faults.copies[new] = key, detectors, 1
    faults.next_by_key[new], faults.by_key[bucket] = faults.by_key[bucket], new
    group = faults.group[new] = group_with(faults, detectors)
    if group:
        faults.next_in_group[new], faults.next_in_group[group] = faults.next_in_group[group], new
    elif detectors:
        bucket, faults.group[new], faults.next_in_group[new] = detectors >> faults.bucket_shift, new, 0
        faults.next_by_detectors[new], faults.by_detectors[bucket] = faults.by_detectors[bucket], new
    return new


@inner
def _toggle_holder(index: Record, group: int, change: int) -> None:
    for word in range(index.words):
        bits = index.fired[word, group]
        while bits:
            detector, bits = as_index(WORD_BITS * word + trailing_zeros(bits)), without_lowest(bits)
            toggle_bit(index.holders[detector], group)
            index.holder_count[detector] += change


@inner
def index_new_groups(faults: Record) -> None:
    """Bring the index up to date, once `fired` has the detectors of the new groups."""
    for slot in range(faults.index.slots, faults.slots):
        if faults.group[as_index(slot)] == slot:
            _toggle_holder(faults.index, as_index(slot), 1)
    faults.index.slots = faults.slots


@inner
def drop_new_slots(faults: Record) -> None:
    """Take back the slots of the trial, newest first, so that each is at the head of its chains."""
    for newest in range(faults.slots - 1, faults.kept_slots - 1, -1):
        slot = as_index(newest)
        faults.by_key[faults.key[slot] >> faults.bucket_shift] = faults.next_by_key[slot]
        if faults.group[slot] != slot:
            faults.next_in_group[faults.group[slot]] = faults.next_in_group[slot]
        else:
            faults.by_detectors[faults.detectors[slot] >> faults.bucket_shift] = faults.next_by_detectors[slot]
            if slot < faults.index.slots:
                _toggle_holder(faults.index, slot, -1)
    faults.slots = faults.kept_slots
    faults.index.slots = min(faults.index.slots, faults.slots)
