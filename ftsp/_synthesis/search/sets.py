"""The walk over the sets of faults whose detectors cancel, for sets of any size.

It chooses groups first, and then one fault from each. While a detector fires, one of the groups yet to come must fire
it too, and the last group is looked up. Sets with a smaller undetected part are left out, as the union of parts that
keep the rule keeps it too. Only from six faults on do some slip through, which does no harm.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ftsp._kernels import Word, inner, trailing_zeros
from ftsp._synthesis.search.faults import MAX_DETECTORS, MAX_SLOTS, group_with
from ftsp._synthesis.search.layout import MAX_FAULTS, Record, Tables, record

PATH = record(
    effort=record(spent="i8", limit="i8"),  # in lookups
    members=("u2", MAX_FAULTS),
    keys=("u8", MAX_FAULTS),  # the sums up to each member
    groups=("u2", MAX_FAULTS),
    left=("u8", MAX_FAULTS),  # the hash of the detectors that fire up to each group
    left_bits=("u8", (MAX_FAULTS, MAX_DETECTORS // 64)),
    branch=("u2", MAX_FAULTS),  # the detector that the next group is to fire
    block=("u2", MAX_FAULTS),  # how far the search for such groups has come, in words of 64 slots
    # Each set must turn up once, so a group that was tried is closed until the walk backs out of that branch.
    open=("u8", MAX_SLOTS // 64),
    closed=("u2", MAX_SLOTS),
    closed_before=("i4", MAX_FAULTS),
)

Visitor = Callable[[Record, Tables, int, Word], bool]


@inner
def _toggle(path: Record, group: int) -> None:
    path.open[group >> 6] ^= np.uint64(1) << np.uint64(group & 63)


@inner
def _add_group(path: Record, faults: Record, place: int, group: int) -> None:
    """Branch next on the firing detector that the fewest groups fire."""
    index, rarest = faults.index, 1 << 40
    path.groups[place], path.left[place] = group, faults.detectors[group]
    if place:
        path.left[place] ^= path.left[place - 1]
    for word in range(index.words):
        bits = index.fired[word, group] ^ (path.left_bits[place - 1, word] if place else np.uint64(0))
        path.left_bits[place, word] = bits
        while bits:
            detector = 64 * word + trailing_zeros(bits) & 0xFFFF
            bits &= bits - np.uint64(1)
            rarest = min(rarest, index.holder_count[detector] << 16 | detector)
    path.branch[place], path.block[place] = rarest & 0xFFFF, 0


@inner
def _next_group(path: Record, faults: Record, place: int) -> int:
    """An open one that fires the detector of that place; 0 if none is left."""
    for block in range(path.block[place], path.members[0] + 63 >> 6):
        bits = faults.index.holders[path.branch[place], block & 0xFFFF] & path.open[block & 0xFFFF]
        if bits:
            path.block[place] = block
            return 64 * block + trailing_zeros(bits) & 0xFFFF
    return 0


def set_walker(visit: Visitor) -> Callable[[Record, Record, Tables, int, int], bool]:
    """A kernel f(owner, faults, tables, newest, size) for the sets of that size whose newest slot is `newest`.

    It calls visit(owner, tables, size, syndrome) with each set in `owner.path.members`. It stops, with False, when that
    returns False or the limit of effort is reached. From size 3 on, the index of the faults must be up to date.
    """

    @inner
    def choose_members(owner: Record, faults: Record, tables: Tables, size: int) -> bool:
        path = owner.path
        newest, place, slot = path.members[0], 1, path.groups[1]
        while True:
            if not slot:
                place = place - 1 & 0xFF
                if not place:
                    return True
                slot = path.members[place]
            elif slot < newest and faults.copies[slot]:
                path.members[place], key = slot, path.keys[place - 1 & 0xFF] ^ faults.key[slot]
                if place < size - 1:
                    path.keys[place], place = key, place + 1 & 0xFF
                    slot = path.groups[place]
                    continue
                path.effort.spent += 1
                if not visit(owner, tables, size, key) or path.effort.spent >= path.effort.limit:
                    return False
            slot = faults.next_in_group[slot]

    @inner
    def add_last_two(owner: Record, faults: Record, tables: Tables, size: int) -> bool:
        path, place = owner.path, size - 3 & 0xFF
        left, newest, holders = path.left[place], path.members[0], faults.index.holders[path.branch[place]]
        path.effort.spent += faults.index.holder_count[path.branch[place]] + 8
        for block in range(newest + 63 >> 6):
            bits = holders[block] & path.open[block]
            while bits:
                group = 64 * block + trailing_zeros(bits) & 0xFFFF
                bits &= bits - np.uint64(1)
                last = group_with(faults, left ^ faults.detectors[group])
                if 0 < last < newest and path.open[last >> 6] >> np.uint64(last & 63) & np.uint64(1):
                    path.groups[place + 1], path.groups[place + 2] = group, last
                    if not choose_members(owner, faults, tables, size):
                        return False
        return True

    @inner
    def choose_groups(owner: Record, faults: Record, tables: Tables, size: int) -> bool:
        path = owner.path
        newest, own = int(np.int64(path.members[0])), int(np.int64(path.groups[1]))
        for block in range(newest >> 6):
            path.open[block] = ~np.uint64(0)
        path.open[newest >> 6] = (np.uint64(1) << np.uint64(newest & 63)) - np.uint64(1)
        if own < newest:
            _toggle(path, own)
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
                    _toggle(path, int(np.int64(path.closed[closed])))
                place -= 1
                continue
            _toggle(path, group)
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
        path, slot = owner.path, newest & 0xFFFF
        if (size == 1) == bool(faults.detectors[slot]):
            return True
        path.members[0], path.keys[0], path.groups[1] = slot, faults.key[slot], faults.group[slot]
        if size == 1:
            return visit(owner, tables, size, faults.key[slot])
        return choose_members(owner, faults, tables, size) if size == 2 else choose_groups(owner, faults, tables, size)

    return walk_sets
