"""One graph on its way to a good layout: the Python side of the kernel."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ftsp._synthesis.kernels.stream import stream_from
from ftsp._synthesis.layout.folding.anneal import Stage, anneal
from ftsp._synthesis.layout.folding.build import network_from
from ftsp._synthesis.layout.folding.edges import VIOLATION, FoldGoal, edges_for
from ftsp._synthesis.layout.folding.graph import ZXGraph
from ftsp._synthesis.layout.folding.ports import IN, OUT
from ftsp._synthesis.layout.folding.tolerance import Tolerance
from ftsp._synthesis.network import Network

# In CNOTs. A cooling starts at _HEAT over the depth, within these bounds, as disorder wins sooner among many layers.
_HEAT, _COOLEST_START, _HOTTEST_START = 1.1, 0.1, 0.22
_COOLING = 0.55  # the share of its temperature at which it ends
_STAGES = 16
_MOST_MOVES_AT_ONCE = 100_000
_MOVES_PER_STAGE, _WEIGHTS_PER_MOVE = 300, 30  # what Python's part costs, in moves
# Five weights must multiply to more than 0.
_LEAST_WEIGHT, _IMPOSSIBLE_WEIGHT = 1e-40, 1e-58
_PRICE_STEP, _MOST_PRICE = 0.6, 2.0


class FoldWalk:
    def __init__(self, graph: ZXGraph, goal: FoldGoal, seed: int, *, keeps_graph: bool = False) -> None:
        self.graph, self.goal = graph, goal
        self._reassociates = goal.idle is None and not keeps_graph
        self._stream = stream_from(seed)
        self._prices = np.zeros(goal.depth)
        self._ports = graph.ports.copy()
        layers, roles = np.divmod(self._ports["place"], 3)
        if graph.depth > goal.depth:
            layers = 2 + (layers - 2) * (goal.depth - 1) // (graph.depth - 1)
        self._ports["place"] = 3 * layers + roles
        self._ports["place"][: 3 * graph.n] = 3 * (goal.depth + 1) + IN
        self._ports["place"][3 * graph.n : 3 * (graph.n + graph.inputs)] = OUT
        self._best, self._least = self._ports.copy(), math.inf

    @property
    def score(self) -> float:
        """The CNOTs or the noise of the best layout, plus VIOLATION for each thing in it that breaks the goal."""
        return self.graph.vertices / 2 + self._least

    @property
    def violations(self) -> float:
        return self._least // VIOLATION

    def network(self) -> tuple[Network, list[int]]:
        near, far = self._best, self._best[self._best["far"]]
        routes = edges_for(self.goal).route[near["kind"], near["colour"], far["colour"], near["place"], far["place"]]
        return network_from(self.graph, self._best, routes.tolist())

    def cool(self, tolerance: Tolerance, sweeps: int) -> Iterator[int]:
        """Anneal once more, and yield the work of each stage."""
        goal, hot = self.goal, min(max(_HEAT / self.goal.depth, _COOLEST_START), _HOTTEST_START)
        edges, stages = edges_for(goal), max(_STAGES, sweeps * len(self._ports) // 2 // _MOST_MOVES_AT_ONCE)
        for share in np.linspace(0, 1, stages).tolist():
            cost = edges.priced(self._prices) if self._prices.any() else edges.cost
            weights = np.exp(cost / -(hot * _COOLING**share))
            weights = np.where(edges.cost < math.inf, np.maximum(weights, _LEAST_WEIGHT), _IMPOSSIBLE_WEIGHT)
            boundary = self.graph.n + self.graph.inputs
            stage = Stage(boundary, goal.depth, goal.qubits or 0, self._reassociates, weights.ravel(), self._stream)
            live, share_of_sweeps = np.zeros(goal.depth), -(-sweeps // stages)
            self._least, done = anneal(
                stage, edges, tolerance, self._ports, share_of_sweeps, self._best, self._least, live
            )
            if goal.qubits:  # Prices press toward the limit, or toward one qubit fewer than the best layout has.
                limit = goal.qubits + max(self.violations - 1, 0) - 0.5
                self._prices = np.clip(self._prices + _PRICE_STEP * (live - limit) / limit, 0, _MOST_PRICE)
            yield done + _MOVES_PER_STAGE + weights.size // _WEIGHTS_PER_MOVE
