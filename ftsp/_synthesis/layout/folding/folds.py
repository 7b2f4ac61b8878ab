"""The pass that folds: with a frame, the pool's circuits are laid out again in as few layers as are asked for."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from heapq import merge
from itertools import zip_longest
from typing import TYPE_CHECKING

from ftsp._choices import Status, Target
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.noise import Noise
from ftsp._synthesis.builder import network_of
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Task

if TYPE_CHECKING:
    from ftsp._synthesis.layout.folding.walk import FoldWalk

ALWAYS_POSSIBLE = 3  # the depth that every circuit folds to
_STEPS_PER_CNOT, _MOST_DEFAULT_STEPS = 40_000, 30_000_000
_SHALLOW_RATED, _QUIET_RATED = 3, 2


def only_depth_is_missing(task: Task) -> bool:
    """Whether the start is certified and only too deep, so that the whole budget should go to folding it."""
    objective, pool = task.objective, task.pool
    given = [each for each in pool.circuits(objective) if pool[each].origin in ("start", "library")]
    if objective.goal or not given:
        return False
    smallest = min(given, key=lambda circuit: circuit.cnots)
    binds = objective.target is Target.DEPTH or objective.excess(smallest.depth, 0) > 0
    return binds and any(network_of(each, task.state.n) and pool.passes(each) for each in given)


def worth_folding(task: Task) -> Objective:
    """The objective of a search whose circuit is folded for an error target.

    The checks that catch single errors are deep, so the search builds more of them if it takes idling to be cheap.
    """
    goal = task.objective.goal
    assert goal
    low_idle = replace(goal, noise=replace(goal.noise, idle=min(goal.noise.idle, Noise.idle)))
    return replace(task.objective.at_any_depth(), frame=False, goal=low_idle)


def folds(task: Task) -> Iterator[Outcome]:
    objective, circuits = task.objective, task.pool.circuits(task.objective)
    if not circuits:
        return
    smallest = min(circuits, key=lambda circuit: circuit.cnots)
    task.record.details["unfolded"] = {"cnots": smallest.cnots, "depth": smallest.depth}
    if objective.goal:
        yield from _for_errors(task, circuits)
        return
    yield from _for_size(task, circuits, _steps(task, circuits))
    if task.pool.smallest(objective):
        return
    if len(certified := list(filter(task.pool.passes, circuits))) < len(circuits):
        yield from _for_size(task, certified, 0)  # The circuits of a damaged library can crowd out all others.
    if objective.max_depth is not None and objective.max_depth < ALWAYS_POSSIBLE:
        note = f"Every circuit folds to depth {ALWAYS_POSSIBLE}, but few to less."
        yield Outcome(None, Status.TIMEOUT, details={"note": note})
    elif objective.max_qubits is not None:
        note = f"No circuit or fold keeps to {option('max_qubits')}. The fewer the layers, the more qubits it takes."
        yield Outcome(None, Status.TIMEOUT, details={"note": note})


def _steps(task: Task, circuits: Sequence[Circuit]) -> float:
    """Folding makes as many steps as the search did. If a start was not searched, it gets the whole budget."""
    if task.record.steps is not None or not only_depth_is_missing(task):
        return task.record.steps or 0
    if task.budget.steps is not None:
        return task.budget.steps
    return math.inf if task.budget.is_timed else min(_STEPS_PER_CNOT * circuits[0].cnots, _MOST_DEFAULT_STEPS)


def _for_size(task: Task, circuits: Sequence[Circuit], steps: float) -> Iterator[Outcome]:
    from ftsp._synthesis.layout.folding import goals
    from ftsp._synthesis.layout.folding.contest import Contest

    objective, record, graphs = task.objective, task.record, goals.graphs_of(task, circuits)
    contest = Contest(task, (goals.for_front if objective.whole_front else goals.for_size)(task, graphs))
    if task.budget.is_timed and (first := contest.first_fold()):
        # It is the answer if no later fold can be certified in time, and its proof tells how long theirs will take.
        yield Outcome(first)
        task.pool.passes(first)
    done = contest.run(steps, task.budget.sparing(1.5 * task.pool.certifying_seconds * len(contest.groups)))
    record.repeats &= done is not None and done >= (record.steps or 0)
    if record.steps is None and steps:
        record.steps = done
    if objective.whole_front:
        yield from (Outcome(next(own)) for own in contest.circuits())
        return
    for circuit in filter(objective.fits, merge(*contest.circuits(), key=objective.rank)):
        yield Outcome(circuit)
        if task.pool.passes(circuit):
            return


def _for_errors(task: Task, circuits: Sequence[Circuit]) -> Iterator[Outcome]:
    from ftsp._synthesis.layout.folding import goals
    from ftsp._synthesis.layout.folding.contest import Contest

    assert task.objective.goal
    tuned = [circuit for circuit in task.pool.to_rate()[::-1] if task.pool.passes(circuit)]
    others = goals.graphs_of(task, (circuit for circuit in circuits if circuit not in tuned))
    contest = Contest(task, goals.for_noise(task, goals.graphs_of(task, tuned), others, task.objective.goal.noise))
    task.record.repeats &= contest.run(0, task.budget) is not None
    for walk in _worth_rating([walk for (walk,) in contest.groups]):
        yield Outcome(contest.circuit(walk), to_rate=True)


def _worth_rating(walks: Sequence[FoldWalk]) -> list[FoldWalk]:
    """The shallowest folds of each graph, and those of least noise. Time may run out, so the graphs take turns."""
    by_graph: dict[object, list[FoldWalk]] = {}
    for walk in walks:
        if not walk.violations:
            by_graph.setdefault(walk.graph, []).append(walk)
    chosen = [
        [*own[:_SHALLOW_RATED], *sorted(own, key=lambda walk: walk.score)[:_QUIET_RATED]] for own in by_graph.values()
    ]
    return list(dict.fromkeys(walk for turn in zip_longest(*chosen) for walk in turn if walk))
