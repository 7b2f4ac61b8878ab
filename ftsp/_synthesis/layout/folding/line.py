"""One graph on its way to a good layout: the Python side of the kernel."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ftsp._model.circuit import Network
from ftsp._synthesis.layout.folding.anneal import Stage, anneal
from ftsp._synthesis.layout.folding.build import network_from
from ftsp._synthesis.layout.folding.edges import FLAW, Aim, edges_for
from ftsp._synthesis.layout.folding.graph import Graph
from ftsp._synthesis.layout.folding.judge import Judge
from ftsp._synthesis.layout.folding.legs import IN

# In CNOTs. A cooling starts at _HEAT over the depth, within these bounds, as disorder wins sooner among many layers.
_HEAT, _COOLEST_START, _HOTTEST_START = 1.1, 0.1, 0.22
_COOLING = 0.55  # the share of its temperature at which it ends
_STAGES = 16
_MOST_MOVES_AT_ONCE = 100_000
_MOVES_PER_STAGE, _WEIGHTS_PER_MOVE = 300, 30  # what Python's part is worth
# Five weights must multiply to more than 0.
_LEAST_WEIGHT, _IMPOSSIBLE_WEIGHT = 1e-40, 1e-58
_PRICE_STEP, _MOST_PRICE = 0.6, 2.0


class Line:
    def __init__(self, graph: Graph, aim: Aim, seed: int, *, keeps_graph: bool = False) -> None:
        self.graph, self.aim = graph, aim
        self._reassociates = aim.idle is None and not keeps_graph
        self._random = np.array([seed], dtype=np.uint64)
        self._prices = np.zeros(aim.depth)
        self._legs = graph.legs.copy()
        layers, roles = np.divmod(self._legs["place"], 3)
        if graph.depth > aim.depth:
            layers = 2 + (layers - 2) * (aim.depth - 1) // (graph.depth - 1)
        self._legs["place"] = 3 * layers + roles
        self._legs["place"][: 3 * graph.n] = 3 * (aim.depth + 1) + IN
        self._best, self._least = self._legs.copy(), math.inf

    @property
    def score(self) -> float:
        """Of the best layout: its CNOTs or its noise, and FLAW for each thing that breaks the aim."""
        return self.graph.vertices / 2 + self._least

    @property
    def flaws(self) -> float:
        return self._least // FLAW

    def network(self) -> tuple[Network, list[int]]:
        near, far = self._best, self._best[self._best["far"]]
        routes = edges_for(self.aim).route[near["kind"], near["colour"], far["colour"], near["place"], far["place"]]
        return network_from(self.graph, self._best, routes.tolist())

    def cool(self, judge: Judge, sweeps: int) -> Iterator[int]:
        """Anneal once more, and yield the work of each stage."""
        aim, hot = self.aim, min(max(_HEAT / self.aim.depth, _COOLEST_START), _HOTTEST_START)
        edges, stages = edges_for(aim), max(_STAGES, sweeps * len(self._legs) // 2 // _MOST_MOVES_AT_ONCE)
        for share in np.linspace(0, 1, stages).tolist():
            cost = edges.priced(self._prices) if self._prices.any() else edges.cost
            weights = np.exp(cost / -(hot * _COOLING**share))
            weights = np.where(edges.cost < math.inf, np.maximum(weights, _LEAST_WEIGHT), _IMPOSSIBLE_WEIGHT)
            stage = Stage(self.graph.n, aim.depth, aim.qubits or 0, self._reassociates, weights.ravel(), self._random)
            live, share_of_sweeps = np.zeros(aim.depth), -(-sweeps // stages)
            self._least, done = anneal(stage, edges, judge, self._legs, share_of_sweeps, self._best, self._least, live)
            if aim.qubits:  # press toward the limit, or toward one qubit fewer than the best layout has
                goal = aim.qubits + max(self.flaws - 1, 0) - 0.5
                self._prices = np.clip(self._prices + _PRICE_STEP * (live - goal) / goal, 0, _MOST_PRICE)
            yield done + _MOVES_PER_STAGE + weights.size // _WEIGHTS_PER_MOVE
