"""The walk over the sets of faults whose detectors cancel, for sets of any size.

It chooses groups first, and then one fault from each. While a detector fires, one of the groups yet to come must fire
it too, and the last group is looked up. Sets with a smaller undetected part are left out, as the union of parts that
keep the rule keeps it too. From six faults on, a few such sets are visited all the same.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ftsp._kernels import Word, inner, trailing_zeros
from ftsp._synthesis.kernels.bits import (
    ALL_BITS,
    INDEX_BITS,
    WORD_BITS,
    as_index,
    bit_of,
    has_bit,
    toggle_bit,
    without_lowest,
    word_of,
    words_for,
)
from ftsp._synthesis.kernels.faults import DETECTOR_WORDS, MAX_SLOTS, group_with
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.weights import EFFORT, MAX_FAULTS, Tables

# The set in hand. Its arrays have an entry for each of its members.
PATH = record(
    effort=EFFORT,
    members=("u2", MAX_FAULTS),  # their slots, with the newest first
    keys=("u8", MAX_FAULTS),  # the sum of the keys up to each member
    groups=("u2", MAX_FAULTS),
    left=("u8", MAX_FAULTS),  # the hash of the detectors that fire up to each group
    left_bits=("u8", (MAX_FAULTS, DETECTOR_WORDS)),  # the same detectors, as bits
    branch=("u2", MAX_FAULTS),  # the detector that the next group is to fire
    block=("u2", MAX_FAULTS),  # how far the search for such groups has come, in words of slots
    # Each set must turn up once, so a group that was tried is closed until the walk backs out of that branch.
    open=("u8", MAX_SLOTS // WORD_BITS),  # as bits
    closed=("u2", MAX_SLOTS),  # as a stack
    closed_before=("i4", MAX_FAULTS),  # the height of that stack when each branch began
)
_NO_DETECTOR = 1 << 40

Visitor = Callable[[Record, Tables, int, Word], bool]


@inner
def _add_group(path: Record, faults: Record, place: int, group: int) -> None:
    """Branch next on the firing detector that the fewest groups fire."""
    index, rarest = faults.index, _NO_DETECTOR
    path.groups[place], path.left[place] = group, faults.detectors[group]
    if place:
        path.left[place] ^= path.left[place - 1]
    for word in range(index.words):
        bits = index.fired[word, group] ^ (path.left_bits[place - 1, word] if place else np.uint64(0))
        path.left_bits[place, word] = bits
        while bits:
            detector, bits = as_index(WORD_BITS * word + trailing_zeros(bits)), without_lowest(bits)
            rarest = min(rarest, index.holder_count[detector] << INDEX_BITS | detector)  # The count decides.
    path.branch[place], path.block[place] = as_index(rarest), 0


@inner
def _next_group(path: Record, faults: Record, place: int) -> int:
    """An open group that fires the detector of that place, or 0 if none is left."""
    for block in range(path.block[place], words_for(path.members[0])):
        bits = faults.index.holders[path.branch[place], as_index(block)] & path.open[as_index(block)]
        if bits:
            path.block[place] = block
            return as_index(WORD_BITS * block + trailing_zeros(bits))
    return 0


def set_walker(visit: Visitor) -> Callable[[Record, Record, Tables, int, int], bool]:
    """Make a kernel f(owner, faults, tables, newest, size) for the sets of that size whose newest slot is `newest`.

    It calls visit(owner, tables, size, syndrome) with each set in `owner.path.members`. It stops, with False, when that
    returns False or the limit of effort is reached. From size 3 on, the index of the faults must be up to date.
    """

    @inner
    def choose_members(owner: Record, faults: Record, tables: Tables, size: int) -> bool:
        """Visit each way to take one live fault from each of the chosen groups."""
        path = owner.path
        newest, place, slot = path.members[0], 1, path.groups[1]
        while True:
            if not slot:
                place = as_index(place - 1)
                if not place:
                    return True
                slot = path.members[place]
            elif slot < newest and faults.copies[slot]:
                path.members[place], key = slot, path.keys[as_index(place - 1)] ^ faults.key[slot]
                if place < size - 1:
                    path.keys[place], place = key, as_index(place + 1)
                    slot = path.groups[place]
                    continue
                path.effort.spent += 1
                if not visit(owner, tables, size, key) or path.effort.spent >= path.effort.limit:
                    return False
            slot = faults.next_in_group[slot]

    @inner
    def add_last_two(owner: Record, faults: Record, tables: Tables, size: int) -> bool:
        """The last group must fire exactly what the others leave, so it is looked up."""
        path, place = owner.path, as_index(size - 3)
        left, newest, holders = path.left[place], path.members[0], faults.index.holders[path.branch[place]]
        path.effort.spent += faults.index.holder_count[path.branch[place]] + 8
        for block in range(words_for(newest)):
            bits = holders[block] & path.open[block]
            while bits:
                group, bits = as_index(WORD_BITS * block + trailing_zeros(bits)), without_lowest(bits)
                last = group_with(faults, left ^ faults.detectors[group])
                if 0 < last < newest and has_bit(path.open, last):
                    path.groups[place + 1], path.groups[place + 2] = group, last
                    if not choose_members(owner, faults, tables, size):
                        return False
        return True

    @inner
    def choose_groups(owner: Record, faults: Record, tables: Tables, size: int) -> bool:
        path = owner.path
        newest, own = int(np.int64(path.members[0])), int(np.int64(path.groups[1]))
        for block in range(word_of(newest)):
            path.open[block] = ALL_BITS
        path.open[word_of(newest)] = bit_of(newest) - np.uint64(1)
        if own < newest:
            toggle_bit(path.open, own)
        _add_group(path, faults, 0, own)
        place = closed = 0
        path.closed_before[0] = 0
        while place >= 0:
            if path.effort.spent >= path.effort.limit:
                return False
            if place == size - 3 and not add_last_two(owner, faults, tables, size):
                return False
            group = _next_group(path, faults, place) if place < size - 3 else 0
            if not group:
                while closed > path.closed_before[place]:
                    closed -= 1
                    toggle_bit(path.open, int(np.int64(path.closed[closed])))
                place -= 1
                continue
            toggle_bit(path.open, group)
            path.closed[closed], closed = group, closed + 1
            path.effort.spent += 1
            alive = faults.copies[group] or faults.next_in_group[group]
            if alive and faults.detectors[group] != path.left[place]:
                place += 1
                path.closed_before[place] = closed
                _add_group(path, faults, place, group)
        return True

    @inner
    def walk_sets(owner: Record, faults: Record, tables: Tables, newest: int, size: int) -> bool:
        path, slot = owner.path, as_index(newest)
        if (size == 1) == bool(faults.detectors[slot]):
            return True
        path.members[0], path.keys[0], path.groups[1] = slot, faults.key[slot], faults.group[slot]
        if size == 1:
            return visit(owner, tables, size, faults.key[slot])
        return choose_members(owner, faults, tables, size) if size == 2 else choose_groups(owner, faults, tables, size)

    return walk_sets
