"""The moves that build a new check or flag, which catches chosen faults.

An ancilla can measure any segments, its *support*, whose forms add up to zero, or for Z errors whose effects do. It
catches an error that passes an odd number of them. So once the segments that the error passes have a mark added to
their value, the support must add up to that mark.
"""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Word, Words, inner
from ftsp._synthesis.kernels.bits import INDEX_BITS, as_index
from ftsp._synthesis.kernels.stream import below, coin
from ftsp._synthesis.search import edits
from ftsp._synthesis.search.draft import MOST_FLAGGED_WEIGHT, ROLES
from ftsp._synthesis.search.gates import Draft, control_of, sink_of, source_of, target_of

_MARK = np.uint64(0x9E3779B97F4A7C15)
_FLAG_TRIES, _TRIES_WITH_TWO = 24, 4
# A spot is one number, for sorting: a position in the list, a random number that breaks ties, and the qubit.
_POSITION_SHIFT, _TIES = 2 * INDEX_BITS, 1 << 15


@inner
def _mark_error(draft: Draft, values: Words) -> int:
    """Follow the error to the end. Return the number of segments that it passes, which are listed in `in_path`."""
    to_catch, passed = draft.to_catch, 0
    for qubit in range(draft.qubits):
        draft.in_error[qubit], draft.last_segment[qubit] = False, qubit
    for place in range(to_catch.count):
        if to_catch.gates[place] < 0:
            draft.in_error[~to_catch.gates[place]] ^= 1
    for qubit in range(draft.qubits if draft.ends.unknowns else 0):
        if draft.in_error[qubit]:
            values[qubit] ^= _MARK
            draft.in_path[passed], passed = qubit, passed + 1
    for index in range(draft.size):
        pair = control_of(draft.gates[index]), target_of(draft.gates[index])
        source, sink = source_of(draft.gates[index], to_catch.side), sink_of(draft.gates[index], to_catch.side)
        draft.in_error[sink] ^= draft.in_error[source]
        for place in range(to_catch.count):
            if to_catch.gates[place] == index:
                draft.in_error[source] ^= 1
                draft.in_error[sink] ^= 1
        for on_target in range(2):
            segment = draft.last_segment[pair[on_target]] = edits.segment_after(draft, index, on_target)
            if draft.in_error[pair[on_target]]:
                values[segment] ^= _MARK
                draft.in_path[passed], passed = segment, passed + 1
    return passed


@inner
def _segment_with(draft: Draft, values: Words, value: Word) -> int:
    if not edits.may_occur(draft, value):
        return -1
    count = edits.find(values, edits.segment_count(draft), value, draft.matches, 0, 0)
    return edits.random_match(draft, count) if count else -1


@inner
def _flag_support(draft: Draft, values: Words, passed: int) -> int:
    """Find a support of two segments, or else of three. Return its weight, or 0."""
    support = draft.support
    for attempt in range(_FLAG_TRIES if passed else 0):
        support[0], support[2] = draft.in_path[below(draft, passed)], below(draft, edits.segment_count(draft))
        three = attempt >= _TRIES_WITH_TWO
        if three and draft.size + 3 > draft.most_gates:
            break
        support[1] = _segment_with(draft, values, values[support[0]] ^ _MARK ^ values[support[2]] * np.uint64(three))
        if support[1] >= 0 and (values[support[2]] or not three):
            return 2 + three
    return 0


@inner
def _stabilizer_support(draft: Draft) -> int:
    """Take the ends of a stabilizer that the error violates, most often a light one. Return its weight, or 0."""
    count = draft.ends.stabilizer_count[draft.to_catch.side]
    first = below(draft, 1 + below(draft, count))
    for turn in range(count):
        stabilizer = draft.ends.stabilizers[draft.to_catch.side, (first + turn) % count]
        violated = 0
        for place in range(stabilizer[0]):
            violated ^= draft.in_error[stabilizer[1 + place]]
        if violated:
            for place in range(stabilizer[0]):
                draft.support[place] = draft.last_segment[stabilizer[1 + place]]
            return int(stabilizer[0])
    return 0


@inner
def _merge_support(draft: Draft, values: Words, count: int) -> int:
    """Replace two segments by one where that has their sum. Return the new weight."""
    support = draft.support
    for _ in range(below(draft, 1 + 2 * count * count)):
        first, second = below(draft, count), below(draft, count)
        merged = (
            _segment_with(draft, values, values[support[first]] ^ values[support[second]]) if first != second else -1
        )
        if merged >= 0:
            count -= 1
            support[first] = merged
            support[second] = support[count]
    return count


@inner
def _take_flags(draft: Draft, weight: int) -> bool:
    """Take flags for half of the checks. Without them, the hook errors of a check may cost more than it catches."""
    if weight > MOST_FLAGGED_WEIGHT or coin(draft):
        return False
    gadget, flag = draft.ends.gadgets[weight], -1
    if not gadget.flags or draft.size + gadget.size > draft.most_gates:
        return False
    for wire in range(1, gadget.flags + 1):
        flag = draft.check_wires[wire] = edits.unused_ancilla(draft, ROLES[1 - draft.to_catch.side], flag)
        if flag < 0:
            return False
    return True


@inner
def _take_last_spot(draft: Draft, weight: int) -> int:
    spots, last = draft.support_spots, 0
    for place in range(weight):
        last = place if spots[place] > spots[last] else last
    spot, spots[last] = spots[last], -1
    return int(spot)


@inner
def add_check(draft: Draft, by_flag: bool) -> bool:
    """Add a flag or a check of a stabilizer, if one catches the chosen faults."""
    side, support, wires = draft.to_catch.side, draft.support, draft.check_wires
    wires[0] = edits.unused_ancilla(draft, ROLES[side], -1) if draft.size + 2 <= draft.most_gates else -1
    if wires[0] < 0:
        return False
    edits.analyse(draft, side)
    values = draft.effect if side else draft.form
    passed = _mark_error(draft, values)
    edits.stamp_all(draft, values)
    count = (
        _flag_support(draft, values, passed) if by_flag else _merge_support(draft, values, _stabilizer_support(draft))
    )
    if not count or draft.size + count > draft.most_gates:
        return False
    for place in range(count):
        qubit, before = edits.qubit_of(draft, support[place]), edits.gate_before(draft, support[place])
        position = before + 1 + below(draft, edits.next_gate_on(draft, qubit, before) - before)
        draft.support_spots[place] = position << _POSITION_SHIFT | below(draft, _TIES) << INDEX_BITS | qubit
    flagged, gadget, position = _take_flags(draft, count), draft.ends.gadgets[min(count, MOST_FLAGGED_WEIGHT)], 0
    for step in range((gadget.size if flagged else count) - 1, -1, -1):  # backwards, so that the positions stay true
        wire, other = wires[gadget.steps[step].wire if flagged else 0], 0
        if flagged and gadget.steps[step].flag:
            other = wires[gadget.steps[step].flag]
        else:
            spot = _take_last_spot(draft, count)
            position, other = spot >> _POSITION_SHIFT, as_index(spot)
        edits.insert(draft, position, wire if side else other, other if side else wire)
    return True
