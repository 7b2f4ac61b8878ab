"""The term for a device: the CNOTs that bridge gates between distant sites, and a price where there is no room.

Time is the order of the list. A qubit holds its site from its first real gate to its last, and data to the end. A
round's inputs hold theirs from the start, which must be those of its data. A bridge takes a shortest path through the
sites that nobody holds. Where pauses matter, it prefers sites that nothing else ever uses.
"""

from __future__ import annotations

import math

from ftsp._kernels import inner
from ftsp._synthesis.kernels.bits import as_index
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.weights import Tables
from ftsp._synthesis.search.draft import NOWHERE, mark_virtual_gates
from ftsp._synthesis.search.gates import MAX_GATES, MAX_QUBITS, MAX_SITES, control_of, target_of
from ftsp._synthesis.search.placing import place_new_qubits
from ftsp._synthesis.search.term import FADING, Term

_CLASH_PRICE = 10.0  # for a qubit that finds its site held
_LONGEST_DETOUR = 8  # in sites, beyond the shortest path on the empty device
_DETOUR_FOR_NO_PAUSE = 2
_MOST_GAIN = 4.0  # No move is expected to save more CNOTs of bridges.
_MOST_BRIDGE_SITES = 4 * MAX_GATES

_BRIDGES = record(
    log_price=("f8", MAX_QUBITS),  # a factor on the conflicts of each qubit, which rises while they last
    kept_cnots="i8",
    kept_conflicts="f8",
    # The trial's figures.
    cnots="i8",
    conflicts="f8",  # the summed prices of gates without a free path, and of qubits that find their site held
    in_conflict=("u1", MAX_QUBITS),
    path_end=("i4", MAX_GATES + 1),  # The sites of gate i are paths[path_end[i] : path_end[i + 1]].
    paths=("u2", _MOST_BRIDGE_SITES + MAX_SITES),
    # Scratch for the pass through the list.
    last_gate=("i4", MAX_QUBITS),
    has_begun=("u1", MAX_QUBITS),
    holders=("u2", MAX_SITES),  # how many qubits hold each site
    is_spoken_for=("u1", MAX_SITES),  # whether some qubit has the site at any time, or an earlier bridge had it
    # Scratch for the breadth-first search.
    sweep="i8",  # It counts the searches.
    seen_in=("i8", MAX_SITES),  # the last search that reached each site
    steps_to=("u2", MAX_SITES),
    came_from=("u2", MAX_SITES),
    queue=("u2", MAX_SITES),
)


@inner
def cnots_per_site(walk: Record) -> int:
    """What each site adds to a bridge. Without a frame, its copy must be undone."""
    return 1 if walk.draft.chip.has_frame else 2


@inner
def _find_path(bridges: Record, chip: Record, start: int, goal: int, longest: int, filled: int, fresh: bool) -> int:
    """Append the free sites between the two to `paths`, by breadth-first search from the goal. Return how many."""
    bridges.sweep += 1
    bridges.queue[0], bridges.steps_to[goal], bridges.seen_in[goal] = goal, 0, bridges.sweep
    head, tail, distance = 0, 1, chip.distance[start]
    while head < tail:
        here, head = bridges.queue[head], head + 1
        steps = bridges.steps_to[here] + 1
        for turn in range(chip.degree[here]):
            site = chip.neighbours[here, turn]
            if bridges.holders[site] or bridges.seen_in[site] == bridges.sweep or steps + distance[site] > longest:
                continue
            if fresh and bridges.is_spoken_for[site]:
                continue
            bridges.seen_in[site], bridges.steps_to[site], bridges.came_from[site] = bridges.sweep, steps, here
            bridges.queue[tail], tail = site, tail + 1
            if distance[site] == 1:
                for place in range(steps):
                    bridges.paths[filled + place], site = site, bridges.came_from[site]
                return int(steps)
    return 0


@inner
def _add_bridge(walk: Record, start: int, goal: int, filled: int) -> int:
    """Append the best path to `paths`, and return its number of sites, or 0 if there is none."""
    bridges, chip, sites = walk.bridges, walk.draft.chip, 0
    distance = chip.distance[start, goal]
    if walk.draft.ends.minds_pauses:
        detour = _DETOUR_FOR_NO_PAUSE * (walk.settings.pause_cap == 0)
        sites = _find_path(bridges, chip, start, goal, distance + detour, filled, True)
    sites = sites or _find_path(bridges, chip, start, goal, distance, filled, False)
    sites = sites or _find_path(bridges, chip, start, goal, distance + _LONGEST_DETOUR, filled, False)
    for place in range(filled, filled + sites):
        bridges.is_spoken_for[bridges.paths[place]] = True
    return sites


@inner
def _least_sites(walk: Record) -> int:
    """The sites that the bridges would take on an empty device. It also finds each qubit's last real gate."""
    bridges, draft, total = walk.bridges, walk.draft, 0
    for qubit in range(draft.qubits):
        bridges.last_gate[qubit], bridges.has_begun[qubit], bridges.in_conflict[qubit] = -1, False, False
    for index in range(draft.size):
        if not draft.virtual[index]:
            control, target = control_of(draft.gates[index]), target_of(draft.gates[index])
            bridges.last_gate[control] = bridges.last_gate[target] = index
            total += max(draft.chip.distance[as_index(draft.sites[control]), as_index(draft.sites[target])], 1) - 1
    return total


@inner
def _mark_sites_of_qubits(bridges: Record, draft: Record) -> None:
    for site in range(draft.chip.sites):
        bridges.is_spoken_for[site] = False
    for qubit in range(draft.qubits):
        if bridges.last_gate[qubit] >= 0:
            bridges.is_spoken_for[as_index(draft.sites[qubit])] = True


@inner
def _add_conflict(bridges: Record, qubit: int, price: float) -> None:
    bridges.conflicts += price * math.exp(bridges.log_price[qubit])
    bridges.in_conflict[qubit] = True


@inner
def _take_site(bridges: Record, qubit: int, site: int) -> None:
    if not bridges.has_begun[qubit]:
        bridges.has_begun[qubit] = True
        if bridges.holders[site]:
            _add_conflict(bridges, qubit, _CLASH_PRICE)
        bridges.holders[site] += 1


@inner
def _cost(walk: Record, cnots: int, conflicts: float) -> float:
    return float(walk.settings.bridge_price * cnots + conflicts)


@inner
def _route(walk: Record, most_cost: float) -> bool:
    """Find the trial's bridges, unless they cost more than that."""
    bridges, draft, chip, filled = walk.bridges, walk.draft, walk.draft.chip, 0
    bridges.cnots, bridges.conflicts = cnots_per_site(walk) * _least_sites(walk), 0.0
    if draft.ends.minds_pauses:
        _mark_sites_of_qubits(bridges, draft)
    for qubit in range(draft.qubits if draft.ends.unknowns else 0):
        if draft.entering[qubit] and draft.sites[qubit] != draft.sites[draft.entering[qubit] - 1]:
            _add_conflict(bridges, qubit, _CLASH_PRICE)
        if draft.entering[qubit] and draft.sites[qubit] != NOWHERE:
            _take_site(bridges, qubit, as_index(draft.sites[qubit]))
    for index in range(draft.size):
        if _cost(walk, bridges.cnots, bridges.conflicts) > most_cost or filled > _MOST_BRIDGE_SITES:
            break
        if not draft.virtual[index]:
            pair = control_of(draft.gates[index]), target_of(draft.gates[index])
            start, goal = as_index(draft.sites[pair[0]]), as_index(draft.sites[pair[1]])
            _take_site(bridges, pair[0], start)
            _take_site(bridges, pair[1], goal)
            distance = chip.distance[start, goal]
            if distance > 1:
                sites = _add_bridge(walk, start, goal, filled)
                bridges.cnots += cnots_per_site(walk) * max(sites + 1 - distance, 0)
                if not sites:
                    for qubit in pair:
                        _add_conflict(bridges, qubit, walk.settings.blocked_price / 2)
                filled += sites
            for qubit in pair:
                if bridges.last_gate[qubit] == index and qubit >= draft.ends.data_qubits:
                    bridges.holders[as_index(draft.sites[qubit])] -= 1
        bridges.path_end[index + 1] = filled
    for qubit in range(draft.ends.data_qubits):
        _take_site(bridges, qubit, as_index(draft.sites[qubit]))
    for qubit in range(draft.qubits):
        if bridges.has_begun[qubit]:
            bridges.holders[as_index(draft.sites[qubit])] = 0
    bridges.conflicts += _CLASH_PRICE * (filled > _MOST_BRIDGE_SITES)
    return _cost(walk, bridges.cnots, bridges.conflicts) <= most_cost


@inner
def _rise(walk: Record, tables: Tables, max_rise: float) -> float:
    bridges = walk.bridges
    if not walk.draft.chip.sites:
        return 0.0
    place_new_qubits(walk.draft)
    kept_cost = _cost(walk, bridges.kept_cnots, bridges.kept_conflicts)
    return _cost(walk, bridges.cnots, bridges.conflicts) - kept_cost if _route(walk, kept_cost + max_rise) else math.inf


@inner
def _keep(walk: Record) -> None:
    """An ancilla that has lost its gates gives up its site."""
    bridges, draft = walk.bridges, walk.draft
    bridges.kept_cnots, bridges.kept_conflicts = bridges.cnots, bridges.conflicts
    if draft.chip.sites:
        for gate in draft.gates[: draft.size]:
            bridges.has_begun[control_of(gate)] = bridges.has_begun[target_of(gate)] = True
        for qubit in range(draft.qubits):
            draft.sites[qubit] = draft.sites[qubit] if bridges.has_begun[qubit] else NOWHERE


@inner
def _begin(walk: Record, tables: Tables) -> None:
    _rise(walk, tables, math.inf)
    _keep(walk)
    for qubit in range(walk.draft.qubits):
        walk.draft.kept.sites[qubit] = walk.draft.sites[qubit]


@inner
def _most_gain(walk: Record) -> float:
    return min(_cost(walk, walk.bridges.kept_cnots, 0.0), _MOST_GAIN) + _cost(walk, 0, walk.bridges.kept_conflicts)


@inner
def is_met(walk: Record) -> bool:
    return not walk.bridges.kept_conflicts


@inner
def _adapt(walk: Record, factor: float) -> None:
    """Raise the cost of conflicts on the qubits that have some, as with violations."""
    bridges = walk.bridges
    if walk.draft.chip.sites:
        mark_virtual_gates(walk.draft)
        _route(walk, math.inf)
        for qubit in range(walk.draft.qubits):
            rise = walk.settings.conflict_growth * bridges.in_conflict[qubit]
            bridges.log_price[qubit] = bridges.log_price[qubit] * (1 - FADING) + rise
        _route(walk, math.inf)
        bridges.kept_conflicts = bridges.conflicts


BRIDGES = Term("bridges", _BRIDGES, _begin, _rise, _keep, most_gain=_most_gain, is_met=is_met, adapt=_adapt)
