"""The walk through a graph's layouts. A move lays out both ends of an edge afresh, drawn from all ways to do so.

Where the ends have one colour it may also deal out their four other ports anew. That changes one fault, on this edge.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ftsp._kernels import Floats, Ints, Words, inner, kernel
from ftsp._synthesis.kernels.records import Record
from ftsp._synthesis.kernels.stream import below, coin, uniform
from ftsp._synthesis.layout.folding.edges import VIOLATION, Edges
from ftsp._synthesis.layout.folding.gauge import MOST_RANK, regauge
from ftsp._synthesis.layout.folding.ports import GATE, IN, OUT, Ports, classify, key_of, sibling
from ftsp._synthesis.layout.folding.tolerance import Tolerance, effort_of, list_faults, replaces_fault

_WINDOW = 4  # layers that a move considers
_EFFORT_PER_MOVE = 30  # the lookups that take as long as a move
_REFUSALS = 4096  # slots of a cache of the faults that broke the rule
_SWEEPS_PER_GAUGE = 4


class Stage(NamedTuple):
    """What stays the same in a call of the kernel."""

    boundary: int  # the vertices of the data and the inputs, which keep their places
    depth: int
    most_qubits: int  # 0 for no limit
    reassociates: bool  # whether moves may change the graph
    weights: Floats  # the Boltzmann weights of a table of `Edges`, made flat
    stream: Record


@inner
def _row(stage: Stage, ports: Ports, port: int, far_place: int) -> int:
    """Where the weights of the port's edge begin, by the port's place."""
    far, places = ports[ports[port].far], 3 * stage.depth + 6
    return int((((far.kind * 2 + far.colour) * 2 + ports[port].colour) * places + far_place) * places)


@inner
def _outer(stage: Stage, ports: Ports, port: int) -> int:
    """The row of the port's edge, with its far end where it is."""
    return _row(stage, ports, port, ports[ports[port].far].place)


@inner
def _weight(stage: Stage, index: int) -> float:
    return float(stage.weights[np.uint64(index)])


@inner
def _window(stage: Stage, ports: Ports, port: int) -> tuple[int, int]:
    """The first place and the number of places, in layers around the present one. No vertex can be in layer 1."""
    layer = ports[port].place // 3
    if port < 3 * stage.boundary:
        return 3 * layer, 3
    if stage.depth <= _WINDOW + 1:
        return 6, 3 * stage.depth - 3
    first = layer - below(stage.stream, _WINDOW)
    return 3 * min(max(first, 2), stage.depth + 1 - _WINDOW), 3 * _WINDOW


@inner
def _weigh_end(stage: Stage, ports: Ports, port: int, window: tuple[int, int], out: Floats) -> None:
    """For each place of the port, the weight of its vertex's two other edges."""
    if port < 3 * stage.boundary:
        out[IN] = out[GATE] = out[OUT] = 0.0
        out[ports[port].place % 3] = 1.0
        return
    a, b = _outer(stage, ports, sibling(port, 1)) + window[0], _outer(stage, ports, sibling(port, 2)) + window[0]
    for layer in range(window[1] // 3):
        at = 3 * layer
        a_in, a_gate, a_out = _weight(stage, a + at), _weight(stage, a + at + 1), _weight(stage, a + at + 2)
        b_in, b_gate, b_out = _weight(stage, b + at), _weight(stage, b + at + 1), _weight(stage, b + at + 2)
        out[at + IN] = a_gate * b_out + a_out * b_gate
        out[at + GATE] = a_in * b_out + a_out * b_in
        out[at + OUT] = a_in * b_gate + a_gate * b_in


@inner
def _weigh(stage: Stage, ports: Ports, port: int, near: tuple[int, int], far: tuple[int, int], out: Floats) -> float:
    """The weight of all layouts of the edge. `out` gets that of the near end, and of all by the far port's place."""
    _weigh_end(stage, ports, port, near, out[0])
    _weigh_end(stage, ports, ports[port].far, far, out[1])
    total = 0.0
    for j in range(far[1]):
        row, weight = _row(stage, ports, port, far[0] + j) + near[0], 0.0
        for layer in range(near[1] // 3):
            at = 3 * layer
            weight += (
                out[0, at + IN] * _weight(stage, row + at + IN)
                + out[0, at + GATE] * _weight(stage, row + at + GATE)
                + out[0, at + OUT] * _weight(stage, row + at + OUT)
            )
        out[1, j] *= weight
        total += out[1, j]
    return total


@inner
def _draw(stage: Stage, weights: Floats, count: int, total: float) -> int:
    rest, chosen = uniform(stage.stream) * total, 0
    for index in range(count - 1):
        rest -= weights[index]
        chosen += rest >= 0
    return chosen


@inner
def _settle(stage: Stage, ports: Ports, port: int, place: int) -> None:
    """Put the port there, and draw the roles of its siblings."""
    if port >= 3 * stage.boundary:
        first, second, one, other = sibling(port, 1), sibling(port, 2), sibling(place, 1), sibling(place, 2)
        a, b = _outer(stage, ports, first), _outer(stage, ports, second)
        straight = _weight(stage, a + one) * _weight(stage, b + other)
        crossed = _weight(stage, a + other) * _weight(stage, b + one)
        if uniform(stage.stream) * (straight + crossed) >= straight:
            one, other = other, one
        ports[port].place, ports[first].place, ports[second].place = place, one, other


@inner
def _exchange(ports: Ports, port: int, turn: int) -> None:
    """Exchange an edge of the port's vertex with one of the far vertex. Doing so again undoes it."""
    one, other = sibling(port, 1), sibling(ports[port].far, turn)
    ports[one].far, ports[other].far = ports[other].far, ports[one].far
    for end in (one, other):
        far = ports[ports[end].far]
        far.far, ports[end].kind = end, far.kind
        for side in range(2):
            ports[end].detectors[side], ports[end].syndrome[side] = far.detectors[side], far.syndrome[side]
    side, third = ports[port].colour, sibling(port, 2)
    for end in (port, ports[port].far):
        ports[end].detectors[side] = ports[one].detectors[side] ^ ports[third].detectors[side]
        ports[end].syndrome[side] = ports[one].syndrome[side] ^ ports[third].syndrome[side]
        classify(ports[end])


@inner
def _has_double_edge(ports: Ports, port: int) -> bool:
    return bool(ports[sibling(port, 1)].far // 3 == ports[sibling(port, 2)].far // 3)


@inner
def _move(
    stage: Stage, tolerance: Tolerance, ports: Ports, port: int, may_exchange: bool, refused: Words, sums: Floats
) -> None:
    """Lay out both ends of the port's edge afresh, perhaps after an exchange of their other edges."""
    other, side = ports[port].far, ports[port].colour
    near, far, chosen = _window(stage, ports, port), _window(stage, ports, other), 0
    total = _weigh(stage, ports, port, near, far, sums[0])
    if may_exchange and port >= 3 * stage.boundary and side == ports[other].colour:
        turn = 1 + coin(stage.stream)
        old = key_of(ports[port], side)
        fault = key_of(ports[sibling(other, turn)], side) ^ key_of(ports[sibling(port, 2)], side)
        if refused[fault % np.uint64(_REFUSALS)] != ~fault:  # With the complement, an empty slot refuses nothing.
            _exchange(ports, port, turn)
            if not (_has_double_edge(ports, port) or _has_double_edge(ports, other)):
                rival = _weigh(stage, ports, port, near, far, sums[1])
                if rival > uniform(stage.stream) * total:
                    if replaces_fault(tolerance, old, ports[port], side):
                        chosen, total = 1, rival
                    else:
                        refused[fault % np.uint64(_REFUSALS)] = ~fault
            if not chosen:
                _exchange(ports, port, turn)

    weights = sums[chosen, 0]
    _settle(stage, ports, other, far[0] + _draw(stage, sums[chosen, 1], far[1], total))
    middle, total = _outer(stage, ports, port) + near[0], 0.0
    for i in range(near[1]):
        weights[i] *= _weight(stage, middle + i)
        total += weights[i]
    _settle(stage, ports, port, near[0] + _draw(stage, weights, near[1], total))


@inner
def _entry(ports: Ports, port: int) -> tuple[int, int, int, int, int]:
    """The index of the port's edge in the tables of `Edges`."""
    near, far = ports[port], ports[ports[port].far]
    return near.kind, near.colour, far.colour, near.place, far.place


@inner
def _score(stage: Stage, edges: Edges, ports: Ports, live: Floats) -> float:
    """The layout's score. Under a limit on qubits, `live` gets the number of those that are live in each layer."""
    score = 0.0
    for layer in range(len(live)):
        live[layer] = 0.0
    for port in range(len(ports)):
        if ports[port].far > port:
            entry = _entry(ports, port)
            score += edges.score[entry]
            for layer in range(len(live) if stage.most_qubits else 0):
                live[layer] += edges.live[edges.route[entry], entry[3], entry[4], layer]
    excess = 0.0
    for count in live:
        excess = max(excess, count - stage.most_qubits)
    return score + VIOLATION * excess


@inner
def _list_measured(edges: Edges, ports: Ports, side: int, out: Ints) -> int:
    """List the edges on which a fault of that side would flip a result, and return their number."""
    count = 0
    for port in range(len(ports)):
        out[count] = port
        count += ports[port].far > port and edges.measured[_entry(ports, port)] >> side & 1
    return count


@kernel
def anneal(
    stage: Stage,
    edges: Edges,
    tolerance: Tolerance,
    ports: Ports,
    sweeps: int,
    best: Any,
    least: float,
    mean_live: Floats,
) -> tuple[float, int]:
    """Return the least score, and the work in moves. A layout that scores under `least` is copied to `best`."""
    refused, sums = np.zeros(_REFUSALS, np.uint64), np.zeros((2, 2, 3 * _WINDOW))
    live, measured, basis = np.zeros(stage.depth), np.zeros(len(ports), np.int64), np.zeros((MOST_RANK, 3), np.uint64)
    moves, effort_before = 0, effort_of(tolerance)
    for port in range(len(ports)):
        classify(ports[port])
    for sweep in range(sweeps):
        if stage.reassociates and (sweep == 0 or sweep % _SWEEPS_PER_GAUGE == 1):  # A new gauge changes all keys.
            for side in range(2):
                list_faults(tolerance, ports, side)
        for port in range(len(ports)):
            if ports[port].far > port:
                moves += 1
                may_exchange = stage.reassociates and effort_of(tolerance) - effort_before < moves * _EFFORT_PER_MOVE
                _move(stage, tolerance, ports, port, may_exchange, refused, sums)
        for side in range(2 * (sweep % _SWEEPS_PER_GAUGE == 0)):
            regauge(ports, side, measured[: _list_measured(edges, ports, side, measured)], basis, stage.stream)
        score = _score(stage, edges, ports, live)
        for layer in range(stage.depth):
            mean_live[layer] += live[layer] / sweeps
        if score < least:
            least = score
            for port in range(len(ports)):
                best[port] = ports[port]
    return least, moves + (effort_of(tolerance) - effort_before) // _EFFORT_PER_MOVE
