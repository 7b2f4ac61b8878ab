"""The term for depth and width: a small cost for late gates, and a price for breaking a cap."""

from __future__ import annotations

import numpy as np

from ftsp._kernels import inner
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.weights import Tables
from ftsp._synthesis.search.draft import mark_virtual_gates
from ftsp._synthesis.search.gates import MAX_GATES, MAX_QUBITS, MAX_SITES, UNCAPPED, Draft, control_of, target_of
from ftsp._synthesis.search.term import FADING, Term, scaled

BASE_PRICE, _PRICE_RISE = 0.3, 1.07
MAX_LAYERS = 1 << 17  # Bridges can make many more layers than there are gates.
_A_BRIDGE = -1

_SHAPE = record(
    strictness="f8",
    notes_reuse="?",  # The estimate of a rate needs that to find the pauses.
    price=("f8", MAX_QUBITS),  # for a gate on this qubit that is one layer too late or one qubit too wide
    kept_excess="f8",
    kept_layer_sum="i8",
    # The trial's schedule.
    depth="i8",
    width="i8",  # the most ancillas in use at once; 0 without reuse
    layer_sum="i8",  # the sum of the layers
    excess="f8",  # the sum of the prices for broken caps
    layers=("i4", MAX_GATES),
    over_caps=("i4", MAX_GATES),  # by how much each gate breaks the caps
    # If `notes_reuse` is set: of the wires that are reused from each layer on, the last layer in which one was busy.
    freed_before=("i4", MAX_LAYERS),
    # Scratch.
    busy_until=("i4", MAX_QUBITS),  # the last layer of each qubit or, on a device, of each site
    last_use=("i4", MAX_QUBITS),  # the index of each qubit's last real gate
    freed_at=("i4", MAX_QUBITS),  # the last layer of each wire that is free for reuse
    stops=("u2", MAX_SITES),  # the sites of one bridge, with both ends
    freed_stops=("i4", MAX_SITES),  # the last layer of each of those that is reused, and else 0
    last_holder=("i4", MAX_SITES),  # the qubit that had each site last, or _A_BRIDGE
    is_over=("u1", MAX_QUBITS),  # whether some gate on the qubit breaks a cap
)


@inner
def _note_reuse(shape: Record, freed: int, layer: int) -> None:
    """A wire that was busy until the layer `freed` is measured and reset before this layer."""
    if shape.notes_reuse:
        shape.freed_before[layer] = max(shape.freed_before[layer], freed)


@inner
def _schedule_apart(shape: Record, draft: Draft, depth_cap: int) -> None:
    """Each ancilla has a qubit of its own."""
    depth = layer_sum = 0
    for index in range(draft.size):
        if draft.virtual[index]:
            shape.over_caps[index] = 0
            continue
        control, target = control_of(draft.gates[index]), target_of(draft.gates[index])
        layer = max(shape.busy_until[control], shape.busy_until[target]) + 1
        shape.busy_until[control] = shape.busy_until[target] = shape.layers[index] = layer
        shape.over_caps[index] = max(layer - depth_cap, 0)
        depth = max(depth, layer)
        layer_sum += layer
    shape.depth, shape.width, shape.layer_sum = depth, 0, layer_sum


@inner
def _schedule_with_reuse(shape: Record, draft: Draft, depth_cap: int, width_cap: int) -> None:
    """In the order of the list, each ancilla takes the free qubit that has been free longest."""
    for index in range(draft.size):
        if not draft.virtual[index]:
            shape.last_use[control_of(draft.gates[index])] = shape.last_use[target_of(draft.gates[index])] = index
    data_qubits = draft.ends.data_qubits
    free = min(width_cap, draft.qubits - data_qubits)
    for wire in range(free):
        shape.freed_at[wire] = 0
    live = shape.depth = shape.width = shape.layer_sum = 0
    for qubit in range(data_qubits, draft.qubits if draft.ends.unknowns else 0):
        live += draft.entering[qubit] != 0
    free = max(free - live, 0)
    for index in range(draft.size):
        if draft.virtual[index]:
            shape.over_caps[index] = 0
            continue
        pair, freed = (control_of(draft.gates[index]), target_of(draft.gates[index])), 0
        for qubit in pair:
            if qubit >= data_qubits and not (shape.busy_until[qubit] or draft.entering[qubit]):
                live += 1
                if free:
                    oldest = 0
                    for wire in range(1, free):
                        oldest = wire if shape.freed_at[wire] < shape.freed_at[np.uint64(oldest)] else oldest
                    free -= 1
                    shape.busy_until[qubit], shape.freed_at[oldest] = shape.freed_at[oldest], shape.freed_at[free]
                    freed = max(freed, shape.busy_until[qubit])
        layer = max(shape.busy_until[pair[0]], shape.busy_until[pair[1]]) + 1
        _note_reuse(shape, freed, layer)
        shape.busy_until[pair[0]] = shape.busy_until[pair[1]] = shape.layers[index] = layer
        shape.over_caps[index] = max(layer - depth_cap, 0) + max(live - width_cap, 0)
        shape.depth, shape.width = max(shape.depth, layer), max(shape.width, live)
        shape.layer_sum += layer
        for qubit in pair:
            if qubit >= data_qubits and shape.last_use[qubit] == index:
                live -= 1
                shape.freed_at[free] = layer
                free += 1


@inner
def _add_measured_bridge(shape: Record, links: int) -> int:
    """The links may run in any order, so each takes the first layer that its sites are free in."""
    previous = last = 0
    for link in range(links):
        first, second = shape.stops[link], shape.stops[link + 1]
        layer = max(shape.busy_until[first], shape.busy_until[second]) + 1
        layer += layer == previous
        _note_reuse(shape, max(shape.freed_stops[link], shape.freed_stops[link + 1]), layer)
        shape.busy_until[first], previous, last = max(layer, previous), layer, max(last, layer)
    shape.busy_until[shape.stops[links]] = previous
    return last


@inner
def _add_undone_bridge(shape: Record, links: int) -> int:
    """Copies come from both ends in turn, meet, and go back."""
    last = 0
    for turn in range(2 * links - 1):
        inward = min(turn, 2 * links - 2 - turn)
        link = links - 1 - inward // 2 if inward % 2 else inward // 2
        first, second = shape.stops[link], shape.stops[link + 1]
        layer = max(shape.busy_until[first], shape.busy_until[second]) + 1
        shape.busy_until[first] = shape.busy_until[second] = layer
        _note_reuse(shape, max(shape.freed_stops[link], shape.freed_stops[link + 1]), layer)
        last = max(last, layer)
    return last


@inner
def _add_bridge(walk: Record, index: int) -> int:
    """Schedule the gate with its bridge, and return its last layer."""
    shape, draft, bridges = walk.shape, walk.draft, walk.bridges
    stops, links = shape.stops, bridges.path_end[index + 1] - bridges.path_end[index] + 1
    control, target = control_of(draft.gates[index]), target_of(draft.gates[index])
    stops[0], stops[links] = draft.sites[control], draft.sites[target]
    for stop in range(1, links):
        stops[stop] = bridges.paths[bridges.path_end[index] + stop - 1]
    for stop in range(links + 1):
        shape.width += not shape.busy_until[stops[stop]]
    for stop in range(links + 1 if shape.notes_reuse else 0):
        site, holder = stops[stop], control if stop == 0 else target if stop == links else _A_BRIDGE
        is_reused = holder == _A_BRIDGE or holder != shape.last_holder[site]
        shape.freed_stops[stop], shape.last_holder[site] = shape.busy_until[site] * is_reused, holder
    return _add_measured_bridge(shape, links) if draft.chip.has_frame else _add_undone_bridge(shape, links)


@inner
def _schedule_on_device(walk: Record, depth_cap: int, width_cap: int) -> None:
    """The wires are sites. The width is how many more of them are used than there are data."""
    shape, draft = walk.shape, walk.draft
    for site in range(draft.chip.sites):
        shape.busy_until[site] = 0
    shape.depth, shape.width, shape.layer_sum = 0, -draft.ends.data_qubits, 0
    for index in range(draft.size):
        shape.over_caps[index], before = 0, max(shape.width, width_cap)
        if not draft.virtual[index]:
            layer = shape.layers[index] = _add_bridge(walk, index)
            shape.over_caps[index] = max(layer - depth_cap, 0) + max(shape.width - before, 0)
            shape.depth, shape.layer_sum = max(shape.depth, layer), shape.layer_sum + layer
    shape.width = max(shape.width, 0) * (width_cap < UNCAPPED)


@inner
def _schedule(walk: Record) -> None:
    """Fill in the schedule of a trial whose virtual gates are marked."""
    shape, draft, settings = walk.shape, walk.draft, walk.settings
    for qubit in range(draft.qubits):
        shape.busy_until[qubit] = 0
    for layer in range(shape.depth + 1 if shape.notes_reuse else 0):
        shape.freed_before[layer] = 0
    if draft.chip.sites:
        _schedule_on_device(walk, settings.depth_cap, settings.width_cap)
    elif settings.width_cap == UNCAPPED:
        _schedule_apart(shape, draft, settings.depth_cap)
    else:
        _schedule_with_reuse(shape, draft, settings.depth_cap, settings.width_cap)
    excess = 0.0
    if shape.depth > settings.depth_cap or shape.width > settings.width_cap:
        for index in range(draft.size):
            gate = draft.gates[index]
            excess += shape.over_caps[index] * (shape.price[control_of(gate)] + shape.price[target_of(gate)])
    shape.excess = excess


@inner
def _rise(walk: Record, tables: Tables, max_rise: float) -> float:
    shape, settings = walk.shape, walk.settings
    _schedule(walk)
    excess = shape.strictness * (shape.excess - shape.kept_excess)
    return float(excess + settings.layer_price * (shape.layer_sum - shape.kept_layer_sum))


@inner
def _keep(walk: Record) -> None:
    walk.shape.kept_excess, walk.shape.kept_layer_sum = walk.shape.excess, walk.shape.layer_sum


@inner
def _begin(walk: Record, tables: Tables) -> None:
    _schedule(walk)
    _keep(walk)


@inner
def _most_gain(walk: Record) -> float:
    return float(walk.shape.strictness * walk.shape.kept_excess)


@inner
def _is_met(walk: Record) -> bool:
    return not walk.shape.kept_excess


@inner
def _adapt(walk: Record, factor: float) -> None:
    """Raise the price of excess on the qubits that have some, as with violations."""
    shape, draft = walk.shape, walk.draft
    shape.strictness = scaled(shape.strictness, factor)
    mark_virtual_gates(draft)
    _schedule(walk)
    for index in range(draft.size):
        if shape.over_caps[index]:
            shape.is_over[control_of(draft.gates[index])] = shape.is_over[target_of(draft.gates[index])] = True
    for qubit in range(draft.qubits):
        faded = max(shape.price[qubit] / BASE_PRICE, 1.0) ** (1 - FADING)
        shape.price[qubit] = BASE_PRICE * faded * (_PRICE_RISE if shape.is_over[qubit] else 1)
        shape.is_over[qubit] = False
    _schedule(walk)
    _keep(walk)


SHAPE = Term("shape", _SHAPE, _begin, _rise, _keep, most_gain=_most_gain, is_met=_is_met, adapt=_adapt)
