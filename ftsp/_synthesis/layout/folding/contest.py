"""Many graphs are folded on one budget. The walks of each goal compete in ever longer heats, and the better go on."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import count

from ftsp._choices import Target
from ftsp._model.circuit import Circuit
from ftsp._model.ops import cnot_layers
from ftsp._seeds import derived_seed
from ftsp._synthesis.budget import Budget
from ftsp._synthesis.layout.folding.build import packed
from ftsp._synthesis.layout.folding.goals import Rivals
from ftsp._synthesis.layout.folding.tolerance import Tolerance, tolerance_for
from ftsp._synthesis.layout.folding.walk import FoldWalk
from ftsp._synthesis.layout.reuse import lowered
from ftsp._synthesis.parities import completed
from ftsp._synthesis.task import Task

_FIRST_SWEEPS, _MOST_SWEEPS, _GROWTH = 16, 4096, 4
_STEPS_BETWEEN_REPORTS = 250_000
_ROUNDS_FOR_ALL, _FINALISTS = 3, 2
_LEAST_SWEEPS, _LEAST_STEPS = 1200, 1_000_000  # The smaller of these is spent whatever the budget of steps.


def _score(walk: FoldWalk) -> float:
    return walk.score


def _has_run(walk: FoldWalk) -> bool:
    return walk.score < math.inf


class Contest:
    """A run is the beginning of every longer run with the same seed."""

    def __init__(self, task: Task, entries: Sequence[Rivals]) -> None:
        self._task = task
        # Its test of faults knows no corrections and no inputs.
        walk = partial(FoldWalk, keeps_graph=bool(task.spec.corrects or task.spec.round))
        self.groups = [
            [
                walk(graph, goal, derived_seed(task.budget.seed, "fold", goal, number))
                for number, graph in enumerate(graphs)
            ]
            for goal, graphs in entries
            if graphs
        ]
        self._tolerance = tolerance_for(task.state, task.spec.faults) if self.groups else None
        for group in self.groups:  # Each goal then has an answer, whenever time runs out.
            assert self._tolerance
            list(group[0].cool(self._tolerance, _FIRST_SWEEPS))

    def first_fold(self) -> Circuit | None:
        walk = min((group[0] for group in self.groups), key=lambda walk: walk.violations, default=None)
        return self.circuit(walk) if walk else None

    def run(self, steps: float, budget: Budget) -> int | None:
        """Return the steps that repeat the run, or None if time ran out too early for any."""
        tolerance, walks = self._tolerance, [walk for group in self.groups for walk in group]
        if tolerance is None:
            return int(min(steps, budget.steps or 0))
        least = min(_LEAST_STEPS, _LEAST_SWEEPS * sum(len(walk.graph.ports) // 2 for walk in walks))
        done, stages = 0, self._stages(tolerance)
        while done < max(steps, least) and not budget.out_of_time():
            before, done = done, done + next(stages)
            if done // _STEPS_BETWEEN_REPORTS > before // _STEPS_BETWEEN_REPORTS:
                best = min(self.groups[0], key=_score)
                size = "" if best.violations or best.goal.idle is not None else f": best {best.score:.0f} CNOTs"
                budget.progress(f"Folding to depth {best.goal.depth}, {done:,} steps{size}")
        return done if done >= least else None

    def _stages(self, tolerance: Tolerance) -> Iterator[int]:
        groups = self.groups
        for number in count(1):
            sweeps = min(_FIRST_SWEEPS * _GROWTH**number, _MOST_SWEEPS)
            if self._task.objective.target is Target.DEPTH:  # No depth beyond one that fits can win.
                fitting = [index for index, group in enumerate(groups) if not min(group, key=_score).violations]
                groups = groups[: fitting[0] + 1] if fitting else groups
            if number >= _ROUNDS_FOR_ALL:
                groups = [sorted(g, key=_score)[: max(len(g) // 2, _FINALISTS)] for g in groups]
            for place in range(max(map(len, groups))):
                for group in groups:
                    if place < len(group):
                        yield from group[place].cool(tolerance, sweeps)

    def circuits(self) -> list[Iterator[Circuit]]:
        """The circuits of each goal, best first. Each is only built when it is asked for."""
        return [map(self.circuit, sorted(filter(_has_run, group), key=_score)) for group in self.groups]

    def circuit(self, walk: FoldWalk) -> Circuit:
        """The walk's best circuit, not yet certified. Qubits are reused within its layers, or further if asked."""
        task, (network, layers) = self._task, walk.network()
        timings = [layers] if walk.goal.idle is not None else [layers, cnot_layers(network.cnots)]
        reuses = (False, True) if task.objective.minds_pauses else (True,)
        choices = [packed(network, own, reuse=reuse) for own in timings for reuse in reuses]
        circuit = min(choices, key=lambda choice: (task.objective.rank(choice), max(choice.cnot_layers, default=0)))
        may_deepen = task.objective.max_depth is None or task.objective.max_depth > circuit.depth
        wants_fewer = task.objective.target is Target.QUBITS or (
            task.objective.reuse and task.objective.target is not Target.DEPTH
        )
        if may_deepen and (wants_fewer or not task.objective.fits(circuit)):
            narrow = lowered(network, task.objective)
            circuit = narrow if task.objective.fits(narrow) and narrow.qubits < circuit.qubits else circuit
        return completed(circuit, task.state)
