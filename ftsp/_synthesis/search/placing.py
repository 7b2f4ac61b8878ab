"""The moves that only a device calls for, and the sites of new ancillas."""

from __future__ import annotations

from ftsp._kernels import inner
from ftsp._synthesis.search import edits
from ftsp._synthesis.search.draft import NOWHERE, ROLES, may_move
from ftsp._synthesis.search.layout import Draft, below, coin, control_of, name_of, pack, target_of, touches, uniform

_SEATS_TRIED = 6
_SHARED_WITH_PARTNER = 8.0


@inner
def _near(draft: Draft, site: int, steps: int) -> int:
    for _ in range(steps):
        if draft.chip.degree[site]:
            site = int(draft.chip.neighbours[site, below(draft, draft.chip.degree[site])])
    return site


@inner
def _end_of(draft: Draft, index: int) -> int:
    return control_of(draft.gates[index]) if coin(draft) else target_of(draft.gates[index])


@inner
def move_qubit(draft: Draft, index: int) -> bool:
    """Toward one end of the gate. The qubits that were there take its site, step aside, or share theirs in turn."""
    qubit = _end_of(draft, index)
    old, new = draft.sites[qubit], _near(draft, draft.sites[_end_of(draft, index)], 1 + below(draft, 5) // 3)
    if new == old or not may_move(draft, qubit):
        return False
    way = below(draft, 5)
    refuge = old if way < 2 else _near(draft, new, 1) if way == 2 else new
    for other in range(draft.qubits):
        if draft.sites[other] == new and may_move(draft, other):
            draft.sites[other] = refuge
    draft.sites[qubit] = new
    return True


@inner
def _helper(draft: Draft) -> int:
    """An unused ancilla. With a frame it is mostly a partner, whose last gate is free."""
    role = ROLES[below(draft, 2) + 2 * (draft.chip.has_frame and below(draft, 4) > 0)]
    return edits.unused_ancilla(draft, role, -1) if draft.size + 1 <= draft.most_gates else -1


@inner
def detour(draft: Draft, index: int) -> bool:
    """Take the gate through a copy of its control or target. That is a bridge which other gates can share."""
    helper, gate = _helper(draft), draft.gates[index]
    if helper < 0:
        return False
    inward, outward = (control_of(gate), helper), (helper, target_of(gate))
    copying, middle = (outward, inward) if draft.ends.plus[helper] else (inward, outward)
    draft.gates[index] = pack(middle[0], middle[1], name_of(gate))
    for position in (index + 1, index):
        edits.insert(draft, position, copying[0], copying[1])
    return True


@inner
def hand_over(draft: Draft, index: int) -> bool:
    """Move a qubit's state to a neighbouring site, just before or after the gate."""
    helper, qubit, position = _helper(draft), _end_of(draft, index), index + below(draft, 2)
    if helper < 0:
        return False
    draft.sites[helper] = _near(draft, draft.sites[qubit], 1)
    first, second = (qubit, helper) if draft.ends.plus[helper] else (helper, qubit)
    edits.insert(draft, position, first, second)
    edits.insert(draft, position + 1, second, first)
    edits.exchange_pasts(draft, qubit, helper, position)
    return True


@inner
def _discomfort(draft: Draft, qubit: int, site: int) -> float:
    """How far the qubit's partners are, and who else is there."""
    total = uniform(draft)
    for gate in draft.gates[: draft.size]:
        if touches(gate, qubit):
            there = draft.sites[control_of(gate) ^ target_of(gate) ^ qubit]
            if there != NOWHERE:
                total += _SHARED_WITH_PARTNER if there == site else float(draft.chip.distance[site, there])
    for other in range(draft.qubits):
        if draft.sites[other] == site:
            total += 4 if other < draft.ends.data_qubits else 1
    return total


@inner
def _seat(draft: Draft, qubit: int, beside: int) -> None:
    best, least = 0, 1e9
    for attempt in range(_SEATS_TRIED):
        site = _near(draft, beside, 1 + attempt // 4)
        discomfort = _discomfort(draft, qubit, site)
        if discomfort < least:
            best, least = site, discomfort
    draft.sites[qubit] = best


@inner
def seat_newcomers(draft: Draft) -> None:
    """Give each qubit that has a gate and no site one beside a partner."""
    for index in range(draft.size if draft.chip.sites else 0):
        control, target = control_of(draft.gates[index]), target_of(draft.gates[index])
        if draft.sites[control] == NOWHERE:
            _seat(draft, control, draft.sites[0 if draft.sites[target] == NOWHERE else target])
        if draft.sites[target] == NOWHERE:
            _seat(draft, target, draft.sites[control])
