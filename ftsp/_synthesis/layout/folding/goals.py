"""Which graphs to fold, and to which depths."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import attrgetter

from ftsp._certify.check import certify
from ftsp._choices import Target
from ftsp._deadline import in_time
from ftsp._model.circuit import Circuit
from ftsp._model.noise import Noise
from ftsp._synthesis.builder import network_of
from ftsp._synthesis.layout.folding.edges import FoldGoal
from ftsp._synthesis.layout.folding.folds import ALWAYS_POSSIBLE
from ftsp._synthesis.layout.folding.graph import ZXGraph, graph_of
from ftsp._synthesis.parities import completed
from ftsp._synthesis.task import Task

Rivals = tuple[FoldGoal, list[ZXGraph]]  # graphs that compete

_LADDER = (2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 17, 20, 25, 32)  # The tables of edges grow with the cube of the depth.
_MOST_GRAPHS = 8
_WIDEST_GAP = 1.25  # A graph with so many times the vertices of the smallest has no chance.
_IDLE_IN_CNOTS, _MOST_IDLE_COST = 0.55, 1.0  # of an idle layer as noisy as a gate, against a CNOT with an ancilla


def graphs_of(task: Task, circuits: Iterable[Circuit]) -> list[ZXGraph]:
    if task.spec.round:  # A fold would lose its retries, and an input that is only measured has no edge.
        has_lone_input = any(row.bit_count() == 1 for rows in task.state.harmless.values() for row in rows)
        circuits = [each for each in circuits if not (has_lone_input or _needs_retries(task, each))]
    networks = filter(None, (network_of(circuit, task.state.n) for circuit in in_time(dict.fromkeys(circuits))))
    return [graph_of(completed(network.circuit(), task.state), task.state) for network in networks]


def _needs_retries(task: Task, circuit: Circuit) -> bool:
    spec = replace(task.spec, corrects=task.spec.faults)
    return bool(task.pool.certificate(circuit).retries) and not certify(circuit, spec)


def for_front(task: Task, graphs: Sequence[ZXGraph]) -> list[Rivals]:
    """The smallest graphs compete at each depth."""
    cap = task.objective.max_depth or _LADDER[-1]
    by_size = sorted(graphs, key=lambda graph: (graph.vertices, abs(graph.depth - cap)))[:_MOST_GRAPHS]
    promising = [graph for graph in by_size if graph.vertices <= _WIDEST_GAP * by_size[0].vertices]
    qubits = task.state.n if task.objective.target is Target.QUBITS else task.objective.max_qubits
    depths = _depths(task, promising[0]) if promising else []
    return [
        (FoldGoal(depth, qubits), [graph for graph in promising if _has_room(task, graph, depth)]) for depth in depths
    ]


def for_size(task: Task, graphs: Sequence[ZXGraph]) -> list[Rivals]:
    """Layers save both CNOTs and qubits. So it is the last depth that counts, or else the first that fits."""
    entries = for_front(task, graphs)
    if task.objective.target is not Target.DEPTH:
        return entries[-1:]
    return [
        (goal, own) for goal, own in entries if goal.depth <= ALWAYS_POSSIBLE or task.objective.max_qubits is not None
    ]


def for_noise(task: Task, graphs: Sequence[ZXGraph], others: Sequence[ZXGraph], noise: Noise) -> list[Rivals]:
    """Each graph is folded to each depth, since only rates tell them apart.

    Of the `others`, it takes the smallest and the one with the fewest undetected faults.
    """
    extremes = (min(others, key=attrgetter(figure)) for figure in ("undetected", "vertices") if others)
    graphs = list(dict.fromkeys([*graphs, *extremes]))
    idle = min(_IDLE_IN_CNOTS * noise.idle / noise.gate, _MOST_IDLE_COST) if noise.gate else _MOST_IDLE_COST
    pairs = [(graph, depth) for graph in graphs for depth in _depths(task, graph) if _has_room(task, graph, depth)]
    return [(FoldGoal(depth, task.objective.max_qubits, idle), [graph]) for graph, depth in pairs]


def _depths(task: Task, graph: ZXGraph) -> list[int]:
    """The depths go up to the cap, or else to where the graph needs no folding, or twice as far to reuse qubits."""
    own = max(graph.depth, ALWAYS_POSSIBLE) * (1 if task.objective.max_qubits is None else 2)
    deepest = min(_LADDER[-1], own if task.objective.max_depth is None else task.objective.max_depth)
    return [*(depth for depth in _LADDER if depth < deepest), deepest]


def _has_room(task: Task, graph: ZXGraph, depth: int) -> bool:
    """Each vertex takes a qubit in a layer after the first. At depth 2, that must be a data qubit."""
    most = math.inf if task.objective.max_qubits is None else task.objective.max_qubits * (depth - 1)
    return depth > 1 and graph.vertices <= (most if depth >= ALWAYS_POSSIBLE else graph.n)
