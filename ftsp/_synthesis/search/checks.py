"""Repair by construction: a new check that catches the blamed faults.

An ancilla can measure any segments, its *legs*, whose forms add up to zero, or for Z errors whose effects do. It
catches an error that passes an odd number of them. So once the segments that the error passes have a mark added to
their value, the legs must add up to that mark.
"""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Word, Words, inner
from ftsp._synthesis.search import edits
from ftsp._synthesis.search.draft import MAX_RANK, MOST_FLAGGED_LEGS, ROLES
from ftsp._synthesis.search.layout import Draft, below, coin, control_of, target_of

_MARK = np.uint64(0x9E3779B97F4A7C15)
_FLAG_TRIES = 24


@inner
def _mark_error(draft: Draft, values: Words) -> int:
    """Follow the error to the end. Return the number of segments that it passes, which are listed in `in_path`."""
    blamed, passed = draft.blamed, 0
    for qubit in range(draft.qubits):
        draft.in_error[qubit], draft.last_segment[qubit] = False, qubit
    for index in range(draft.size):
        pair = control_of(draft.gates[index]), target_of(draft.gates[index])
        source, sink = (pair[1], pair[0]) if blamed.side else pair
        draft.in_error[sink] ^= draft.in_error[source]
        for place in range(blamed.count):
            if blamed.gates[place] == index:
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
    count = edits.find(values, edits.segment_count(draft), value, draft.matches, 0, 0) if value else 0
    return int(draft.matches[below(draft, count)] >> MAX_RANK) if count else -1


@inner
def _flag_legs(draft: Draft, values: Words, passed: int) -> int:
    """Two legs, or else three."""
    legs = draft.legs
    for attempt in range(_FLAG_TRIES if passed else 0):
        legs[0], legs[2] = draft.in_path[below(draft, passed)], below(draft, edits.segment_count(draft))
        three = attempt >= 4
        if three and draft.size + 3 > draft.most_gates:
            break
        legs[1] = _segment_with(draft, values, values[legs[0]] ^ _MARK ^ values[legs[2]] * np.uint64(three))
        if legs[1] >= 0 and (values[legs[2]] or not three):
            return 2 + three
    return 0


@inner
def _stabilizer_legs(draft: Draft) -> int:
    """The ends of a stabilizer that the error violates, most often one of the lightest."""
    count = draft.ends.stabilizer_count[draft.blamed.side]
    first = below(draft, 1 + below(draft, count))
    for turn in range(count):
        stabilizer = draft.ends.stabilizers[draft.blamed.side, (first + turn) % count]
        violated = 0
        for place in range(stabilizer[0]):
            violated ^= draft.in_error[stabilizer[1 + place]]
        if violated:
            for place in range(stabilizer[0]):
                draft.legs[place] = draft.last_segment[stabilizer[1 + place]]
            return int(stabilizer[0])
    return 0


@inner
def _merge_legs(draft: Draft, values: Words, count: int) -> int:
    """Where one segment does the job of two legs, take that."""
    legs = draft.legs
    for _ in range(below(draft, 1 + 2 * count * count)):
        first, second = below(draft, count), below(draft, count)
        merged = _segment_with(draft, values, values[legs[first]] ^ values[legs[second]]) if first != second else -1
        if merged >= 0:
            count -= 1
            legs[first] = merged
            legs[second] = legs[count]
    return count


@inner
def _take_flags(draft: Draft, legs: int) -> bool:
    """At times, if there is room. Without flags, a check may bring hook errors that cost more than what it catches."""
    if legs > MOST_FLAGGED_LEGS or coin(draft):
        return False
    gadget, flag = draft.ends.gadgets[legs], -1
    if not gadget.flags or draft.size + gadget.size > draft.most_gates:
        return False
    for wire in range(1, gadget.flags + 1):
        flag = draft.check_wires[wire] = edits.unused_ancilla(draft, ROLES[1 - draft.blamed.side], flag)
        if flag < 0:
            return False
    return True


@inner
def _take_last_spot(draft: Draft, legs: int) -> int:
    spots, last = draft.leg_spots, 0
    for place in range(legs):
        last = place if spots[place] > spots[last] else last
    spot, spots[last] = spots[last], -1
    return int(spot)


@inner
def add_check(draft: Draft, by_flag: bool) -> bool:
    side, legs, wires = draft.blamed.side, draft.legs, draft.check_wires
    wires[0] = edits.unused_ancilla(draft, ROLES[side], -1) if draft.size + 2 <= draft.most_gates else -1
    if wires[0] < 0:
        return False
    edits.analyse(draft)
    values = draft.effect if side else draft.form
    passed = _mark_error(draft, values)
    count = _flag_legs(draft, values, passed) if by_flag else _merge_legs(draft, values, _stabilizer_legs(draft))
    if not count or draft.size + count > draft.most_gates:
        return False
    for place in range(count):
        qubit, before = edits.qubit_of(draft, legs[place]), edits.gate_before(draft, legs[place])
        position = before + 1 + below(draft, edits.next_gate_on(draft, qubit, before) - before)
        draft.leg_spots[place] = position << 32 | below(draft, 1 << 15) << 16 | qubit
    flagged, gadget, position = _take_flags(draft, count), draft.ends.gadgets[min(count, MOST_FLAGGED_LEGS)], 0
    for step in range((gadget.size if flagged else count) - 1, -1, -1):  # backwards, so that the positions stay true
        wire, other = wires[gadget.steps[step].wire if flagged else 0], 0
        if flagged and gadget.steps[step].flag:
            other = wires[gadget.steps[step].flag]
        else:
            spot = _take_last_spot(draft, count)
            position, other = spot >> 32, spot & 0xFFFF
        edits.insert(draft, position, wire if side else other, other if side else wire)
    return True
