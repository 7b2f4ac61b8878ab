"""The moves that only a device calls for, and the sites of new ancillas."""

from __future__ import annotations

from ftsp._kernels import inner
from ftsp._synthesis.kernels.stream import below, coin, uniform
from ftsp._synthesis.search import edits
from ftsp._synthesis.search.draft import NOWHERE, ROLES, may_move
from ftsp._synthesis.search.gates import Draft, control_of, other_qubit, target_of, touches

_SITES_TRIED = 6
# What it costs to share a site with a qubit that the new one has a gate with, with a data qubit, or with an ancilla.
_SHARED_IN_A_GATE, _SHARED_WITH_DATA, _SHARED_WITH_ANCILLA = 8.0, 4.0, 1.0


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
    """Move a qubit toward one end of the gate. Those that were there take its site, step aside, or share theirs."""
    qubit = _end_of(draft, index)
    old, new = draft.sites[qubit], _near(draft, draft.sites[_end_of(draft, index)], 1 + below(draft, 5) // 3)
    if new == old or not may_move(draft, qubit):
        return False
    way = below(draft, 5)
    aside = old if way < 2 else _near(draft, new, 1) if way == 2 else new
    for other in range(draft.qubits):
        if draft.sites[other] == new and may_move(draft, other):
            draft.sites[other] = aside
    draft.sites[qubit] = new
    return True


@inner
def _helper(draft: Draft) -> int:
    """An unused ancilla. With a frame it is mostly a partner, whose last gate is free."""
    role = ROLES[below(draft, 2) + 2 * (draft.chip.has_frame and below(draft, 4) > 0)]
    return edits.unused_ancilla(draft, role, -1) if draft.size + 1 <= draft.most_gates else -1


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
def _site_cost(draft: Draft, qubit: int, site: int) -> float:
    """The lengths of the gates that the qubit would have there, plus a cost for each qubit that has the site too."""
    total = uniform(draft)
    for gate in draft.gates[: draft.size]:
        if touches(gate, qubit):
            there = draft.sites[other_qubit(gate, qubit)]
            if there != NOWHERE:
                total += _SHARED_IN_A_GATE if there == site else float(draft.chip.distance[site, there])
    for other in range(draft.qubits):
        if draft.sites[other] == site:
            total += _SHARED_WITH_DATA if other < draft.ends.data_qubits else _SHARED_WITH_ANCILLA
    return total


@inner
def _place(draft: Draft, qubit: int, beside: int) -> None:
    best, least = 0, 1e9
    for attempt in range(_SITES_TRIED):
        site = _near(draft, beside, 1 + attempt // 4)
        cost = _site_cost(draft, qubit, site)
        if cost < least:
            best, least = site, cost
    draft.sites[qubit] = best


@inner
def place_new_qubits(draft: Draft) -> None:
    """Give each qubit that has a gate and no site one beside the other end of that gate."""
    for index in range(draft.size if draft.chip.sites else 0):
        control, target = control_of(draft.gates[index]), target_of(draft.gates[index])
        if draft.sites[control] == NOWHERE:
            _place(draft, control, draft.sites[0 if draft.sites[target] == NOWHERE else target])
        if draft.sites[target] == NOWHERE:
            _place(draft, target, draft.sites[control])
