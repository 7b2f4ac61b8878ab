"""The term for depth, width and pauses: a small cost for late gates and for reuse, and a price for breaking a cap.

A *link* is one CNOT between two wires, so a gate with a bridge has several.
"""

from __future__ import annotations

from collections.abc import Callable

from ftsp._kernels import inner
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.weights import Tables
from ftsp._synthesis.search.draft import mark_virtual_gates
from ftsp._synthesis.search.gates import MAX_GATES, MAX_QUBITS, MAX_SITES, UNCAPPED, control_of, target_of
from ftsp._synthesis.search.term import FADING, Term, scaled

BASE_PRICE, _PRICE_RISE = 0.3, 1.07
MAX_LINKS = 10 * MAX_GATES  # Bridges make many more links than there are gates.
_A_BRIDGE = -1

_SHAPE = record(
    strictness="f8",
    price=("f8", MAX_QUBITS),  # for a gate on this qubit that is one layer, qubit or pause over a cap
    kept_excess="f8",
    kept_layer_sum="i8",
    kept_reuses="i8",
    # The trial's schedule.
    depth="i8",
    width="i8",  # the most ancillas in use at once; 0 without reuse
    pauses="i8",  # 0 unless the request minds them
    reuses="i8",  # how often a site is used afresh; likewise
    layer_sum="i8",  # the sum of the layers
    excess="f8",  # the sum of the prices for broken caps
    over_caps=("i4", MAX_GATES),  # by how much each gate breaks the caps
    # The links are listed for the estimate of a rate. `is_reused` says that the wire is reset just before.
    link_count="i8",
    links=(record(gate="u2", wires=("u2", 2), is_reused=("u1", 2)), MAX_LINKS),
    # Scratch.
    busy_until=("i4", MAX_QUBITS),  # the last layer of each wire, which on a device is a site
    last_use=("i4", MAX_QUBITS),  # the index of each qubit's last real gate
    wire_of=("i4", MAX_QUBITS),  # of each qubit, where ancillas are reused
    free_wires=("i4", MAX_QUBITS),
    pauses_before=("i4", MAX_QUBITS),  # the pauses in the past of each wire
    stops=("u2", MAX_SITES),  # the sites of one bridge, with both ends
    is_reused=("u1", MAX_SITES),  # for each of those, whether its next link is the first since a reset
    last_holder=("i4", MAX_SITES),  # the qubit that had each site last, or _A_BRIDGE
    is_over=("u1", MAX_QUBITS),  # whether some gate on the qubit breaks a cap
)


@inner
def _list_link(walk: Record, index: int, stop: int) -> None:
    """The link runs from that stop to the next."""
    shape = walk.shape
    if walk.settings.rate_weight and shape.link_count < MAX_LINKS:
        link, shape.link_count = shape.links[shape.link_count], shape.link_count + 1
        link.gate = index
        for end in range(2):
            link.wires[end], link.is_reused[end] = shape.stops[stop + end], shape.is_reused[stop + end]
            shape.is_reused[stop + end] = False


@inner
def _pass_pauses(walk: Record, links: int) -> int:
    """Give all stops the most pauses that one of them has in its past. Return how many reuses break the cap."""
    shape, most, over = walk.shape, 0, 0
    for stop in range(links + 1):
        own = shape.pauses_before[shape.stops[stop]] + shape.is_reused[stop]
        most, over = max(most, own), over + (shape.is_reused[stop] and own > walk.settings.pause_cap)
        shape.reuses += shape.is_reused[stop]
    for stop in range(links + 1):
        shape.pauses_before[shape.stops[stop]] = most
    shape.pauses = max(shape.pauses, most)
    return over


@inner
def _layers_apart(walk: Record) -> None:
    """Each ancilla has a qubit of its own."""
    shape, draft, depth_cap, depth, layer_sum = walk.shape, walk.draft, walk.settings.depth_cap, 0, 0
    for index in range(draft.size):
        if draft.virtual[index]:
            shape.over_caps[index] = 0
            continue
        control, target = control_of(draft.gates[index]), target_of(draft.gates[index])
        layer = max(shape.busy_until[control], shape.busy_until[target]) + 1
        shape.busy_until[control] = shape.busy_until[target] = layer
        shape.over_caps[index] = max(layer - depth_cap, 0)
        depth = max(depth, layer)
        layer_sum += layer
    shape.depth, shape.width, shape.layer_sum = depth, 0, layer_sum


@inner
def _schedule_apart(walk: Record) -> None:
    shape, draft = walk.shape, walk.draft
    _layers_apart(walk)
    for index in range(draft.size if walk.settings.rate_weight else 0):
        if not draft.virtual[index]:
            shape.stops[0], shape.stops[1] = control_of(draft.gates[index]), target_of(draft.gates[index])
            _list_link(walk, index, 0)


@inner
def _longest_free(shape: Record, free: int) -> int:
    """Take the wire that has been free longest out of the list."""
    oldest = 0
    for place in range(1, free):
        if shape.busy_until[shape.free_wires[place]] < shape.busy_until[shape.free_wires[oldest]]:
            oldest = place
    wire, shape.free_wires[oldest] = shape.free_wires[oldest], shape.free_wires[free - 1]
    return int(wire)


@inner
def _schedule_with_reuse(walk: Record) -> None:
    """In the order of the list, each ancilla takes the free wire that has been free longest, or else a new one."""
    shape, draft, settings = walk.shape, walk.draft, walk.settings
    for index in range(draft.size):
        if not draft.virtual[index]:
            shape.last_use[control_of(draft.gates[index])] = shape.last_use[target_of(draft.gates[index])] = index
    wires = data_qubits = draft.ends.data_qubits
    for qubit in range(draft.qubits):
        is_input = qubit >= data_qubits and draft.entering[qubit] != 0
        shape.wire_of[qubit] = qubit if qubit < data_qubits else wires if is_input else -1
        wires += is_input
    live, free = wires - data_qubits, 0
    shape.depth = shape.width = shape.layer_sum = 0
    for index in range(draft.size):
        shape.over_caps[index] = 0
        if draft.virtual[index]:
            continue
        pair = control_of(draft.gates[index]), target_of(draft.gates[index])
        for end in range(2):
            is_new = shape.wire_of[pair[end]] < 0
            shape.is_reused[end] = is_new and free > 0 and wires - data_qubits >= settings.width_cap
            if shape.is_reused[end]:
                shape.wire_of[pair[end]], free = _longest_free(shape, free), free - 1
            elif is_new:
                shape.wire_of[pair[end]], wires = wires, wires + 1
            shape.stops[end], live = shape.wire_of[pair[end]], live + is_new
        over = _pass_pauses(walk, 1) if draft.ends.minds_pauses else 0
        layer = _add_undone_bridge(walk, index, 1)
        shape.over_caps[index] = over + max(layer - settings.depth_cap, 0) + max(live - settings.width_cap, 0)
        shape.depth, shape.width = max(shape.depth, layer), max(shape.width, live)
        shape.layer_sum += layer
        for qubit in pair:
            if qubit >= data_qubits and shape.last_use[qubit] == index:
                shape.free_wires[free], free, live = shape.wire_of[qubit], free + 1, live - 1


@inner
def _add_measured_bridge(walk: Record, index: int, links: int) -> int:
    """The links may run in any order, so each takes the first layer that its sites are free in."""
    shape, previous, last = walk.shape, 0, 0
    for link in range(links):
        first, second = shape.stops[link], shape.stops[link + 1]
        layer = max(shape.busy_until[first], shape.busy_until[second]) + 1
        layer += layer == previous
        shape.busy_until[first], previous, last = max(layer, previous), layer, max(last, layer)
    shape.busy_until[shape.stops[links]] = previous
    for parity in range(2):
        for link in range(parity, links, 2):
            _list_link(walk, index, link)
    return last


@inner
def _add_undone_bridge(walk: Record, index: int, links: int) -> int:
    """Copies come from both ends in turn, meet, and go back."""
    shape, last = walk.shape, 0
    for turn in range(2 * links - 1):
        inward = min(turn, 2 * links - 2 - turn)
        link = links - 1 - inward // 2 if inward % 2 else inward // 2
        first, second = shape.stops[link], shape.stops[link + 1]
        layer = max(shape.busy_until[first], shape.busy_until[second]) + 1
        shape.busy_until[first] = shape.busy_until[second] = layer
        _list_link(walk, index, link)
        last = max(last, layer)
    return last


@inner
def _find_stops(walk: Record, index: int) -> int:
    """List the sites of the gate and its bridge, and return the number of links between them."""
    shape, draft, bridges = walk.shape, walk.draft, walk.bridges
    stops, links = shape.stops, bridges.path_end[index + 1] - bridges.path_end[index] + 1
    control, target = control_of(draft.gates[index]), target_of(draft.gates[index])
    stops[0], stops[links] = draft.sites[control], draft.sites[target]
    for stop in range(1, links):
        stops[stop] = bridges.paths[bridges.path_end[index] + stop - 1]
    for stop in range(links + 1):
        shape.width += not shape.busy_until[stops[stop]]
    for stop in range(links + 1 if draft.ends.minds_pauses else 0):
        site, holder = stops[stop], control if stop == 0 else target if stop == links else _A_BRIDGE
        is_another = holder == _A_BRIDGE or holder != shape.last_holder[site]
        shape.is_reused[stop], shape.last_holder[site] = is_another and shape.busy_until[site] > 0, holder
    return int(links)


@inner
def _schedule_on_device(walk: Record) -> None:
    """The wires are sites. The width is how many more of them are used than there are data."""
    shape, draft, settings = walk.shape, walk.draft, walk.settings
    shape.depth, shape.width, shape.layer_sum = 0, -draft.ends.data_qubits, 0
    for index in range(draft.size):
        shape.over_caps[index], before = 0, max(shape.width, settings.width_cap)
        if not draft.virtual[index]:
            links = _find_stops(walk, index)
            over = _pass_pauses(walk, links) if draft.ends.minds_pauses else 0
            has_frame = draft.chip.has_frame
            layer = _add_measured_bridge(walk, index, links) if has_frame else _add_undone_bridge(walk, index, links)
            shape.over_caps[index] = over + max(layer - settings.depth_cap, 0) + max(shape.width - before, 0)
            shape.depth, shape.layer_sum = max(shape.depth, layer), shape.layer_sum + layer
    shape.width = max(shape.width, 0) * (settings.width_cap < UNCAPPED)


@inner
def _schedule_anywhere(walk: Record) -> None:
    if walk.draft.chip.sites:
        _schedule_on_device(walk)
    elif walk.settings.width_cap == UNCAPPED:
        _schedule_apart(walk)
    else:
        _schedule_with_reuse(walk)


@inner
def _keep(walk: Record) -> None:
    walk.shape.kept_excess, walk.shape.kept_layer_sum = walk.shape.excess, walk.shape.layer_sum
    walk.shape.kept_reuses = walk.shape.reuses


@inner
def _most_gain(walk: Record) -> float:
    """No move is expected to save more than two reuses."""
    shape = walk.shape
    return float(shape.strictness * shape.kept_excess + walk.settings.reuse_price * min(shape.kept_reuses, 2))


@inner
def _is_met(walk: Record) -> bool:
    return not walk.shape.kept_excess


def _shape_term(fill_layers: Callable[[Record], None]) -> Term:
    @inner
    def schedule(walk: Record) -> None:
        """Fill in the schedule of a trial whose virtual gates are marked."""
        shape, draft, settings = walk.shape, walk.draft, walk.settings
        for wire in range(draft.chip.sites or draft.qubits):
            shape.busy_until[wire] = shape.pauses_before[wire] = 0
        shape.pauses = shape.reuses = shape.link_count = shape.is_reused[0] = shape.is_reused[1] = 0
        fill_layers(walk)
        excess = 0.0
        if shape.depth > settings.depth_cap or shape.width > settings.width_cap or shape.pauses > settings.pause_cap:
            for index in range(draft.size):
                gate = draft.gates[index]
                excess += shape.over_caps[index] * (shape.price[control_of(gate)] + shape.price[target_of(gate)])
        shape.excess = excess

    @inner
    def rise(walk: Record, tables: Tables, max_rise: float) -> float:
        shape, settings = walk.shape, walk.settings
        schedule(walk)
        excess = shape.strictness * (shape.excess - shape.kept_excess)
        reuses = settings.reuse_price * (shape.reuses - shape.kept_reuses)
        return float(excess + reuses + settings.layer_price * (shape.layer_sum - shape.kept_layer_sum))

    @inner
    def begin(walk: Record, tables: Tables) -> None:
        schedule(walk)
        _keep(walk)

    @inner
    def adapt(walk: Record, factor: float) -> None:
        """Raise the price of excess on the qubits that have some, as with violations."""
        shape, draft = walk.shape, walk.draft
        shape.strictness = scaled(shape.strictness, factor)
        mark_virtual_gates(draft)
        schedule(walk)
        for index in range(draft.size):
            if shape.over_caps[index]:
                shape.is_over[control_of(draft.gates[index])] = shape.is_over[target_of(draft.gates[index])] = True
        for qubit in range(draft.qubits):
            faded = max(shape.price[qubit] / BASE_PRICE, 1.0) ** (1 - FADING)
            shape.price[qubit] = BASE_PRICE * faded * (_PRICE_RISE if shape.is_over[qubit] else 1)
            shape.is_over[qubit] = False
        schedule(walk)
        _keep(walk)

    return Term("shape", _SHAPE, begin, rise, _keep, most_gain=_most_gain, is_met=_is_met, adapt=adapt)


SHAPE = _shape_term(_schedule_anywhere)
PLAIN_SHAPE = _shape_term(_layers_apart)  # without a device, reuse or a rate
