"""The moves. Each damages the trial circuit and says how many spare gates its repair may use, or gives up."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from ftsp._kernels import inner
from ftsp._synthesis.kernels.stream import below, coin
from ftsp._synthesis.search import edits, placing
from ftsp._synthesis.search.checks import add_check
from ftsp._synthesis.search.draft import X_CHECK, X_PARTNER, Z_CHECK, Z_PARTNER
from ftsp._synthesis.search.gates import Draft, control_of, name_of, other_qubit, pack, target_of, touches

GIVE_UP, VALID = -1, -2  # VALID means that the trial needs no repair.


class Move(IntEnum):
    SHIFT = 0  # Delete a gate, and let the repair put another elsewhere.
    DELETE_TWO = 1
    DELETE_ALIKE = 2
    SPLIT = 3  # Replace a gate by two or three.
    CLEAR_ANCILLA = 4
    REVERSE = 5
    EXCHANGE = 6
    ADD_PARTNER = 7
    FLAG_ERROR = 8
    CHECK_ERROR = 9
    MOVE_QUBIT = 10
    HAND_OVER = 11
    PASS_THROUGH = 12
    SKIP_RESET = 13


@inner
def _neighbour(draft: Draft, index: int) -> int:
    """The next gate or the one after it, in either direction on either wire, or -1."""
    qubit = control_of(draft.gates[index]) if coin(draft) else target_of(draft.gates[index])
    direction, hops, found = 1 if coin(draft) else -1, 1 + (below(draft, 3) == 0), -1
    index += direction
    while hops and 0 <= index < draft.size:
        if touches(draft.gates[np.uint64(index)], qubit):
            found = index
            hops -= 1
        index += direction
    return found


@inner
def _segment_before(draft: Draft, qubit: int, position: int) -> int:
    index = position - 1
    while index >= 0 and not touches(draft.gates[np.uint64(index)], qubit):
        index -= 1
    return qubit if index < 0 else edits.segment_after(draft, index, target_of(draft.gates[index]) == qubit)


@inner
def _alike(draft: Draft, segment: int, by_form: bool) -> int:
    """A random segment with the same form, or effect, on another qubit, or -1 if none turns up."""
    edits.analyse(draft, 1 - by_form)
    words = draft.form if by_form else draft.effect
    count = edits.find(words, edits.segment_count(draft), words[segment], draft.matches, 0, 0) if words[segment] else 0
    for _ in range(min(count, 6)):
        other = edits.random_match(draft, count)
        if edits.qubit_of(draft, other) != edits.qubit_of(draft, segment):
            return other
    return -1


@inner
def _delete_two(draft: Draft, first: int, second: int) -> int:
    if second < 0 or second == first:
        return GIVE_UP
    edits.delete(draft, max(first, second))
    edits.delete(draft, min(first, second))
    return int(below(draft, 6) == 0)


@inner
def _delete_alike(draft: Draft, index: int) -> int:
    """Delete two gates that read the same form or write to the same effect."""
    on_target = int(coin(draft))
    edits.analyse(draft, on_target)
    words = draft.effect if on_target else draft.form
    value = words[edits.segment_after(draft, index, on_target)]
    count = edits.find(words, edits.segment_count(draft), value, draft.matches, 0, 0)
    for _ in range(min(2 * count, 12)):
        segment = edits.random_match(draft, count)
        other = edits.gate_before(draft, segment)
        if other >= 0 and other != index and segment == edits.segment_after(draft, other, on_target):
            return _delete_two(draft, index, other)
    return GIVE_UP


@inner
def _add_partner(draft: Draft, index: int) -> int:
    """Let a partner share a check, from before this gate to the end. Later moves can then shift gates onto it."""
    control, target = control_of(draft.gates[index]), target_of(draft.gates[index])
    of_z = draft.ends.role[target] == Z_CHECK
    if not (of_z or draft.ends.role[control] == X_CHECK) or draft.size + 1 > draft.most_gates:
        return GIVE_UP
    partner = edits.unused_ancilla(draft, Z_PARTNER if of_z else X_PARTNER, -1)
    if partner < 0:
        return GIVE_UP
    check = target if of_z else control
    if coin(draft):
        moved = (control, partner) if of_z else (partner, target)
        draft.gates[index] = pack(moved[0], moved[1], name_of(draft.gates[index]))
    first = edits.next_gate_on(draft, check, -1) if coin(draft) else index
    for position in (min(first, index), draft.size + 1):
        edits.insert(draft, position, partner if of_z else check, check if of_z else partner)
    draft.most_gates += 1
    return 0


@inner
def _starts_like_end(draft: Draft, qubit: int, ancilla: int) -> bool:
    return not draft.entering[qubit] and bool(draft.starts[qubit]) == bool(draft.ends.plus[ancilla])


@inner
def _clear_ancilla(draft: Draft, index: int) -> int:
    """Delete all gates of an ancilla."""
    qubit = max(control_of(draft.gates[index]), target_of(draft.gates[index]))
    if qubit < draft.ends.first_spare:
        return GIVE_UP
    # If it began in the other basis or as an input, one of the qubits that it met must take that start over.
    heir, seen = qubit, 0
    for other in range(draft.size - 1, -1, -1):
        if touches(draft.gates[other], qubit):
            partner = other_qubit(draft.gates[other], qubit)
            if _starts_like_end(draft, partner, qubit) and not _starts_like_end(draft, qubit, qubit):
                seen += 1
                heir = partner if below(draft, seen) == 0 else heir
            edits.delete(draft, other)
    edits.exchange_pasts(draft, qubit, heir, 0)
    return 0


@inner
def _reverse(draft: Draft, index: int) -> int:
    """Turn a gate around and exchange the pasts of its qubits, which equals one more gate next to it."""
    gate = draft.gates[index]
    edits.exchange_pasts(draft, control_of(gate), target_of(gate), index)
    draft.gates[index] = pack(target_of(gate), control_of(gate), name_of(gate))
    deleted = _neighbour(draft, index) if coin(draft) else index if coin(draft) else -1
    if deleted >= 0:
        edits.delete(draft, deleted)
    return 0


@inner
def _exchange_alike(draft: Draft, index: int) -> int:
    """Exchange the pasts of two wires where they have the same form or effect."""
    segment = edits.segment_after(draft, index, coin(draft))
    other = _alike(draft, segment, coin(draft))
    if other < 0:
        return GIVE_UP
    first, second = edits.qubit_of(draft, segment), edits.qubit_of(draft, other)
    position = edits.align(draft, segment, other)
    if position < 0:
        return GIVE_UP
    edits.exchange_pasts(draft, first, second, position)
    return 0


@inner
def propose(draft: Draft, move: int, index: int) -> bool:
    """Turn the trial, a copy of the kept circuit, into another valid circuit by a move at that gate."""
    old_control = old_target = -1
    if move == Move.SHIFT:
        old_control = _segment_before(draft, control_of(draft.gates[index]), index)
        old_target = _segment_before(draft, target_of(draft.gates[index]), index)
        edits.delete(draft, index)
        splits = 0
    elif move == Move.DELETE_TWO:
        splits = _delete_two(draft, index, _neighbour(draft, index))
    elif move == Move.DELETE_ALIKE:
        splits = _delete_alike(draft, index)
    elif move == Move.SPLIT:
        splits = 1 + (below(draft, 4) == 0)
        if draft.size + splits > draft.most_gates:
            return False
        edits.delete(draft, index)
    elif move == Move.CLEAR_ANCILLA:
        splits = _clear_ancilla(draft, index)
    elif move == Move.REVERSE:
        splits = _reverse(draft, index)
    elif move == Move.EXCHANGE:
        splits = _exchange_alike(draft, index)
    elif move == Move.FLAG_ERROR or move == Move.CHECK_ERROR:
        splits = VALID if add_check(draft, move == Move.FLAG_ERROR) else GIVE_UP
    else:
        splits = _add_partner(draft, index)
    return splits == VALID or (splits != GIVE_UP and edits.repair(draft, splits, old_control, old_target))


@inner
def propose_on_device(draft: Draft, move: int, index: int) -> bool:
    """As `propose`, with the moves that only a device has."""
    if move == Move.MOVE_QUBIT:
        return placing.move_qubit(draft, index)
    if move == Move.HAND_OVER:
        return placing.hand_over(draft, index)
    if move == Move.PASS_THROUGH:
        return placing.pass_through(draft, index) and edits.repair(draft, 0, -1, -1)
    if move == Move.SKIP_RESET:
        return placing.skip_reset(draft, index) and edits.repair(draft, 0, -1, -1)
    return propose(draft, move, index)
