"""What it takes to join two ports, for all their layers and roles at once.

An out port runs into an in port of a later layer for free, and two gate ports of one layer can be a CNOT. Any other
gate port first becomes an in or an out port, by a CNOT with a qubit of its own. A Bell pair feeds two in ports, a Bell
measurement ends two out ports, and one of each leads back in time.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsp._kernels import Floats
from ftsp._synthesis.layout.folding.ports import GATE, IN, IN_FRAME, KINDS, OUT, UNDETECTED

# What the two ports act as.
ROUTES = ((GATE, GATE), (OUT, IN), (IN, OUT), (IN, IN), (OUT, OUT))
VIOLATION = 1e7  # the score of an edge that may not be, or of a qubit too many: more than any number of CNOTs


class FoldGoal(NamedTuple):
    """What a fold must keep to, and what it minimises. Costs are in CNOTs."""

    depth: int
    qubits: int | None = None
    idle: float | None = None  # the cost of idling for a layer, if noise is to be minimised and not CNOTs


class Edges(NamedTuple):
    """The tables are indexed by the edge's kind, the two colours and the two places."""

    route: NDArray[np.int8]  # the best of ROUTES
    cost: Floats  # It steers the walk.
    score: Floats  # It ranks the layouts.
    measured: NDArray[np.int8]  # a bit for each side: whether such a fault would flip a result on the edge
    live: Floats  # by route and places: how many qubits the edge holds in each layer

    def priced(self, qubit_prices: Floats) -> Floats:
        """The cost, with a price for holding a qubit in each layer."""
        near, far = np.indices(self.cost.shape[-2:])
        extra: Floats = (self.live @ qubit_prices)[self.route, near, far]
        return self.cost + extra


class _Routes(NamedTuple):
    """The tables are indexed by the route, the two colours and the two places, as far as they matter."""

    possible: NDArray[np.bool_]
    bends: Any  # the ends of CNOTs that are no vertex, each of which costs half a CNOT
    idle: Any  # the layers in which a qubit of the edge waits
    measured: Any
    live: Floats


_SLIGHT_IDLE, _SLIGHT_FRAME, _TIE_BREAK = 0.004, 0.01, 1e-3
_UNDETECTED_FACTOR = 3.0


def _routes(depth: int) -> _Routes:
    """Places go up to the layer after the last, where the data wait."""
    layer, role = np.divmod(np.arange(3 * depth + 6), 3)
    layers, roles = (layer[:, None], layer[None, :]), (role[:, None], role[None, :])
    colours, during = np.indices((2, 2, 1, 1))[:2], np.arange(1, depth + 1)
    nothing = np.zeros((2, 2, len(layer), len(layer)), dtype=np.int8)
    at_gates = [(roles[end] == GATE)[..., None] & (layers[end][..., None] == during) for end in range(2)]
    vertices = at_gates[0].astype(int) + at_gates[1]

    is_cnot = (roles[0] == GATE) & (roles[1] == GATE) & (layers[0] == layers[1]) & (colours[0] != colours[1])
    found = [(is_cnot, nothing[0, 0], nothing[0, 0], nothing, vertices)]
    for acts in ROUTES[1:]:
        first = np.minimum(*(layers[end] if acts[end] == IN else layers[end] + depth + 2 for end in range(2))) - 1
        last = np.maximum(*(layers[end] if acts[end] == OUT else layers[end] - depth - 2 for end in range(2))) + 1
        is_back = last > first + 1
        has_pair, has_fusion = is_back | (OUT not in acts), is_back | (IN not in acts)
        possible = (~has_pair | (first >= 1)) & (~has_fusion | (last <= depth))
        bends, measured = 2 * has_pair + 2 * has_fusion, nothing | IN_FRAME * has_fusion
        # Count each port's qubit from the start or to the end, and take away the layers before and after the edge.
        live = 2 * vertices + (acts[0] != acts[1]) * np.where(is_back, 1, -1)[..., None]
        live -= 2 * (has_pair[..., None] & (during < first[..., None]))
        live -= 2 * (has_fusion[..., None] & (during > last[..., None]))
        for end, act in enumerate(acts):
            possible &= (roles[end] == act) | (roles[end] == GATE)
            bends = bends + (roles[end] == GATE)
            measured = measured | ((roles[end] == GATE) & (act == IN)) << colours[end]
            live += during < layers[end][..., None] if act == IN else during > layers[end][..., None]
        found.append((possible | nothing.astype(bool), bends, (live - vertices).sum(axis=-1) - bends, measured, live))
    possible, bends, idle, measured, live = map(np.array, zip(*found, strict=True))
    return _Routes(possible, bends[:, None, None], idle[:, None, None], measured, live.astype(np.float64))


@lru_cache(maxsize=16)
def edges_for(goal: FoldGoal) -> Edges:
    routes = _routes(goal.depth)
    kind = np.arange(KINDS).reshape(-1, 1, 1, 1, 1, 1)
    in_frame = np.bitwise_count(routes.measured & kind & IN_FRAME)
    if goal.idle is None:
        slight = _SLIGHT_IDLE * routes.idle + _SLIGHT_FRAME * in_frame
        cost, score = routes.bends / 2 + slight, routes.bends / 2 + _TIE_BREAK * slight
    else:
        noise = np.where(kind & UNDETECTED, _UNDETECTED_FACTOR, 1) * (routes.bends / 2 + goal.idle * routes.idle)
        cost = score = noise + _SLIGHT_FRAME * in_frame
    cost = np.where(routes.possible, cost, np.inf)
    score = np.where(routes.possible, score, VIOLATION)
    route = cost.argmin(axis=1, keepdims=True)
    cost, score, measured = (np.take_along_axis(a, route, axis=1)[:, 0] for a in (cost, score, routes.measured[None]))
    return Edges(route[:, 0].astype(np.int8), cost, score, measured.astype(np.int8), routes.live)
