"""The walk through a graph's layouts. A move lays out both ends of an edge afresh, drawn from all ways to do so.

Where the ends have one colour it may also deal out their four other legs anew. That changes one fault, on this edge.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ftsp._kernels import Floats, Ints, Words, inner, kernel
from ftsp._synthesis.layout.folding.edges import FLAW, Edges
from ftsp._synthesis.layout.folding.gauge import MOST_RANK, regauge
from ftsp._synthesis.layout.folding.judge import Judge, tolerates
from ftsp._synthesis.layout.folding.legs import GATE, IN, OUT, Legs, classify, random_share, sibling

_WINDOW = 4  # layers that a move considers
_EFFORT_PER_MOVE = 80  # the judge's effort that takes as long as a move
_REFUSALS = 4096
_SWEEPS_PER_GAUGE = 4


class Stage(NamedTuple):
    """What stays the same in a call of the kernel."""

    n: int
    depth: int
    most_qubits: int  # 0 for no limit
    reassociates: bool
    weights: Floats  # Boltzmann's, as a table of `Edges` made flat
    random: Words


@inner
def _row(stage: Stage, legs: Legs, leg: int, far_place: int) -> int:
    """Where the weights of the leg's edge begin, by the leg's place."""
    far, places = legs[legs[leg].far], 3 * stage.depth + 6
    return int((((far.kind * 2 + far.colour) * 2 + legs[leg].colour) * places + far_place) * places)


@inner
def _outer(stage: Stage, legs: Legs, leg: int) -> int:
    return _row(stage, legs, leg, legs[legs[leg].far].place)


@inner
def _weight(stage: Stage, index: int) -> float:
    return float(stage.weights[np.uint64(index)])


@inner
def _window(stage: Stage, legs: Legs, leg: int) -> tuple[int, int]:
    """The first place and the number of places, in layers around the present one. No vertex can be in layer 1."""
    layer = legs[leg].place // 3
    if leg < 3 * stage.n:
        return 3 * layer, 3
    if stage.depth <= _WINDOW + 1:
        return 6, 3 * stage.depth - 3
    first = layer - int(random_share(stage.random) * _WINDOW)
    return 3 * min(max(first, 2), stage.depth + 1 - _WINDOW), 3 * _WINDOW


@inner
def _weigh_end(stage: Stage, legs: Legs, leg: int, window: tuple[int, int], out: Floats) -> None:
    """For each place of the leg, the weight of its vertex's two other edges."""
    if leg < 3 * stage.n:
        out[IN], out[GATE], out[OUT] = 1.0, 0.0, 0.0
        return
    a, b = _outer(stage, legs, sibling(leg, 1)) + window[0], _outer(stage, legs, sibling(leg, 2)) + window[0]
    for layer in range(window[1] // 3):
        at = 3 * layer
        a_in, a_gate, a_out = _weight(stage, a + at), _weight(stage, a + at + 1), _weight(stage, a + at + 2)
        b_in, b_gate, b_out = _weight(stage, b + at), _weight(stage, b + at + 1), _weight(stage, b + at + 2)
        out[at + IN] = a_gate * b_out + a_out * b_gate
        out[at + GATE] = a_in * b_out + a_out * b_in
        out[at + OUT] = a_in * b_gate + a_gate * b_in


@inner
def _weigh(stage: Stage, legs: Legs, leg: int, near: tuple[int, int], far: tuple[int, int], out: Floats) -> float:
    """The weight of all layouts of the edge. `out` gets that of the near end, and of all by the far leg's place."""
    _weigh_end(stage, legs, leg, near, out[0])
    _weigh_end(stage, legs, legs[leg].far, far, out[1])
    total = 0.0
    for j in range(far[1]):
        row, weight = _row(stage, legs, leg, far[0] + j) + near[0], 0.0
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
    rest, chosen = random_share(stage.random) * total, 0
    for index in range(count - 1):
        rest -= weights[index]
        chosen += rest >= 0
    return chosen


@inner
def _settle(stage: Stage, legs: Legs, leg: int, place: int) -> None:
    """Put the leg there, and draw the roles of its siblings."""
    if leg >= 3 * stage.n:
        first, second, one, other = sibling(leg, 1), sibling(leg, 2), sibling(place, 1), sibling(place, 2)
        a, b = _outer(stage, legs, first), _outer(stage, legs, second)
        straight = _weight(stage, a + one) * _weight(stage, b + other)
        crossed = _weight(stage, a + other) * _weight(stage, b + one)
        if random_share(stage.random) * (straight + crossed) >= straight:
            one, other = other, one
        legs[leg].place, legs[first].place, legs[second].place = place, one, other


@inner
def _exchange(legs: Legs, leg: int, turn: int) -> None:
    """Exchange an edge of the leg's vertex with one of the far vertex. Doing so again undoes it."""
    one, other = sibling(leg, 1), sibling(legs[leg].far, turn)
    legs[one].far, legs[other].far = legs[other].far, legs[one].far
    for end in (one, other):
        far = legs[legs[end].far]
        far.far, legs[end].kind = end, far.kind
        for side in range(2):
            legs[end].detectors[side], legs[end].syndrome[side] = far.detectors[side], far.syndrome[side]
    side, third = legs[leg].colour, sibling(leg, 2)
    for end in (leg, legs[leg].far):
        legs[end].detectors[side] = legs[one].detectors[side] ^ legs[third].detectors[side]
        legs[end].syndrome[side] = legs[one].syndrome[side] ^ legs[third].syndrome[side]
        classify(legs[end])


@inner
def _has_double_edge(legs: Legs, leg: int) -> bool:
    return bool(legs[sibling(leg, 1)].far // 3 == legs[sibling(leg, 2)].far // 3)


@inner
def _move(stage: Stage, judge: Judge, legs: Legs, leg: int, may_exchange: bool, refused: Words, sums: Floats) -> None:
    other, side = legs[leg].far, legs[leg].colour
    near, far, chosen = _window(stage, legs, leg), _window(stage, legs, other), 0
    total = _weigh(stage, legs, leg, near, far, sums[0])
    if may_exchange and leg >= 3 * stage.n and side == legs[other].colour:
        turn = 1 + (random_share(stage.random) < 0.5)
        brought, third = legs[sibling(other, turn)], legs[sibling(leg, 2)]
        fault = brought.detectors[side] ^ third.detectors[side] ^ brought.syndrome[side] ^ third.syndrome[side]
        if refused[fault % np.uint64(_REFUSALS)] != ~fault:
            _exchange(legs, leg, turn)
            if not (_has_double_edge(legs, leg) or _has_double_edge(legs, other)):
                rival = _weigh(stage, legs, leg, near, far, sums[1])
                if rival > random_share(stage.random) * total:
                    if tolerates(judge, legs, leg, side):
                        chosen, total = 1, rival
                    else:
                        refused[fault % np.uint64(_REFUSALS)] = ~fault
            if not chosen:
                _exchange(legs, leg, turn)

    weights = sums[chosen, 0]
    _settle(stage, legs, other, far[0] + _draw(stage, sums[chosen, 1], far[1], total))
    middle, total = _outer(stage, legs, leg) + near[0], 0.0
    for i in range(near[1]):
        weights[i] *= _weight(stage, middle + i)
        total += weights[i]
    _settle(stage, legs, leg, near[0] + _draw(stage, weights, near[1], total))


@inner
def _entry(legs: Legs, leg: int) -> tuple[int, int, int, int, int]:
    near, far = legs[leg], legs[legs[leg].far]
    return near.kind, near.colour, far.colour, near.place, far.place


@inner
def _score(stage: Stage, edges: Edges, legs: Legs, live: Floats) -> float:
    """Under a limit on qubits it also fills in those that are live in each layer."""
    score = 0.0
    for layer in range(len(live)):
        live[layer] = 0.0
    for leg in range(len(legs)):
        if legs[leg].far > leg:
            entry = _entry(legs, leg)
            score += edges.score[entry]
            for layer in range(len(live) if stage.most_qubits else 0):
                live[layer] += edges.live[edges.route[entry], entry[3], entry[4], layer]
    excess = 0.0
    for count in live:
        excess = max(excess, count - stage.most_qubits)
    return score + FLAW * excess


@inner
def _list_measured(edges: Edges, legs: Legs, side: int, out: Ints) -> int:
    count = 0
    for leg in range(len(legs)):
        out[count] = leg
        count += legs[leg].far > leg and edges.measured[_entry(legs, leg)] >> side & 1
    return count


@kernel
def anneal(
    stage: Stage, edges: Edges, judge: Judge, legs: Legs, sweeps: int, best: Any, least: float, mean_live: Floats
) -> tuple[float, int]:
    """Return the least score, and the work in moves. A layout that scores under `least` is copied to `best`."""
    refused, sums = np.zeros(_REFUSALS, np.uint64), np.zeros((2, 2, 3 * _WINDOW))
    live, measured, basis = np.zeros(stage.depth), np.zeros(len(legs), np.int64), np.zeros((MOST_RANK, 3), np.uint64)
    moves = judge.effort[0] = 0
    for leg in range(len(legs)):
        classify(legs[leg])
    for sweep in range(sweeps):
        for leg in range(len(legs)):
            if legs[leg].far > leg:
                moves += 1
                may_exchange = stage.reassociates and judge.effort[0] < moves * _EFFORT_PER_MOVE
                _move(stage, judge, legs, leg, may_exchange, refused, sums)
        for side in range(2 * (sweep % _SWEEPS_PER_GAUGE == 0)):
            regauge(legs, side, measured[: _list_measured(edges, legs, side, measured)], basis, stage.random)
        score = _score(stage, edges, legs, live)
        for layer in range(stage.depth):
            mean_live[layer] += live[layer] / sweeps
        if score < least:
            least = score
            for leg in range(len(legs)):
                best[leg] = legs[leg]
    return least, moves + judge.effort[0] // _EFFORT_PER_MOVE
