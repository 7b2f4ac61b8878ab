"""The moves that only a device calls for, and the sites of new ancillas."""

from __future__ import annotations

from ftsp._kernels import inner
from ftsp._synthesis.kernels.stream import below, coin, uniform
from ftsp._synthesis.search import edits
from ftsp._synthesis.search.draft import NOWHERE, ROLES, X_CHECK, Z_CHECK, may_move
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
def _holder(draft: Draft, site: int, other_than: int) -> int:
    """A random qubit that has the site at some time, or -1."""
    found, seen = -1, 0
    for qubit in range(draft.qubits):
        if draft.sites[qubit] == site and qubit != other_than:
            seen += 1
            found = qubit if below(draft, seen) == 0 else found
    return found


@inner
def pass_through(draft: Draft, index: int) -> bool:
    """Bridge a long gate's first site with a qubit that has the site anyway, and so without a reset."""
    control, target, from_control = control_of(draft.gates[index]), target_of(draft.gates[index]), coin(draft)
    near, far = draft.sites[control if from_control else target], draft.sites[target if from_control else control]
    if near == NOWHERE or far == NOWHERE or draft.size + 2 > draft.most_gates:
        return False
    site = _near(draft, near, 1)
    if not 0 < draft.chip.distance[site, far] < draft.chip.distance[near, far]:
        return False
    middle = _holder(draft, site, -1)
    if middle < 0:
        middle = edits.unused_ancilla(draft, Z_CHECK if from_control else X_CHECK, -1)
    if middle < 0:
        return False
    draft.sites[middle] = site
    edits.delete(draft, index)
    for turn in range(3):
        is_first_half = from_control != (turn == 1)
        edits.insert(draft, index, control if is_first_half else middle, middle if is_first_half else target)
    return True


@inner
def skip_reset(draft: Draft, index: int) -> bool:
    """Let a qubit go on from the ancilla that had its site before."""
    qubit = _end_of(draft, index)
    earlier, first = _holder(draft, draft.sites[qubit], qubit), edits.next_gate_on(draft, qubit, -1)
    if (
        earlier < draft.ends.first_spare
        or draft.entering[qubit]
        or edits.next_gate_on(draft, earlier, first - 1) < draft.size
    ):
        return False
    edits.exchange_pasts(draft, qubit, earlier, first)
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
            total += (
                _SHARED_WITH_DATA if other < draft.ends.data_qubits or draft.ends.minds_pauses else _SHARED_WITH_ANCILLA
            )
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
