"""Synthesis with a frame: a method finds circuits at any depth, and the best of their folds is the answer."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from heapq import merge
from itertools import zip_longest
from typing import Any

from ftsp._choices import Status, Target
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.noise import Noise
from ftsp._rates.goal import ErrorGoal
from ftsp._synthesis import bounds
from ftsp._synthesis.layout.folding.aims import ALWAYS_POSSIBLE, for_front, for_noise, for_size, graphs_of
from ftsp._synthesis.layout.folding.contest import Contest
from ftsp._synthesis.layout.folding.graph import Graph
from ftsp._synthesis.layout.folding.line import Line
from ftsp._synthesis.networks import network_of
from ftsp._synthesis.task import Outcome, Runner, Task

_SEARCH_SHARE = 0.65  # of the time
_STEPS_PER_CNOT, _MOST_DEFAULT_STEPS = 40_000, 30_000_000
_SHALLOW_RATED, _QUIET_RATED = 3, 2


def search_and_fold(task: Task, search: Runner, given: Sequence[Circuit] = ()) -> Outcome:
    """`given` is the circuit that `search` starts from, and then any others for the task, as from a library."""
    if refusal := bounds.beyond_caps(task):
        return refusal
    if task.goal:
        return _least_error(task, task.goal, search, given)
    if given and _only_depth_is_missing(task, given):
        usual = min(_STEPS_PER_CNOT * given[0].cnots, _MOST_DEFAULT_STEPS) if task.deadline == math.inf else math.inf
        circuit, steps = _best_fold(task, given, usual if task.steps is None else task.steps)
        return _outcome(task, circuit, {"steps": steps, "chains": 1})
    found = search(_at_any_depth(task, _SEARCH_SHARE))
    circuit, steps = _best_fold(task, [*_known(task, found), *given[1:]], found.details.get("steps") or 0)
    return _outcome(task, circuit, _account(found, circuit, steps))


def folded_front(task: Task, search: Runner) -> Iterator[Outcome]:
    """By rising depth, each with fewer CNOTs than the one before."""
    found = search(_at_any_depth(task, _SEARCH_SHARE))
    circuits = _known(task, found)
    contest = Contest(task, for_front(task, graphs_of(task, circuits)))
    steps = contest.run(found.details.get("steps") or 0)
    for circuit in task.front_among([*circuits, *(next(folds) for folds in contest.circuits())]):
        yield _outcome(task, circuit, _account(found, circuit, steps))


def fold_result(task: Task, method: Runner) -> Outcome:
    """For the paper's methods. What they prove is about circuits without a frame, so none of it is passed on."""
    if refusal := bounds.beyond_caps(task):
        return refusal
    if (plain := method(_at_any_depth(task, _SEARCH_SHARE)).circuit) is None:
        return bounds.judged(task, None)
    circuit, _ = _best_fold(task, [plain], 0)
    return _outcome(task, circuit, {"unfolded": {"cnots": plain.cnots, "depth": plain.depth}})


def _only_depth_is_missing(task: Task, given: Sequence[Circuit]) -> bool:
    smallest = min(given, key=lambda circuit: circuit.cnots)
    binds = task.target is Target.DEPTH or (task.max_depth is not None and smallest.depth > task.max_depth)
    return binds and bool(network_of(given[0], task.state.n) and task.hold(given[0]))


def _best_fold(task: Task, circuits: Sequence[Circuit], steps: float) -> tuple[Circuit | None, int | None]:
    """The best certified one among these circuits and their folds, and the steps of folding."""
    contest = Contest(task, for_size(task, graphs_of(task, circuits)))
    done = contest.run(steps)
    candidates = merge(sorted(circuits, key=task.rank), *contest.circuits(), key=task.rank)
    failed = False
    for circuit in filter(task.fits, candidates):
        if task.hold(circuit):
            return circuit, done
        failed = True
    certified = [circuit for circuit in circuits if circuit in task.held]
    # A damaged library can crowd out all that is sound.
    return _best_fold(task, certified, 0) if failed and len(certified) < len(circuits) else (None, done)


def _least_error(task: Task, goal: ErrorGoal, search: Runner, given: Sequence[Circuit]) -> Outcome:
    """The answer without a frame to the same steps is among the candidates, so it is never better."""
    from ftsp._synthesis.search.rating import least_error

    # What catches single errors is deep, so the search builds more of it where it thinks that idling is cheap.
    calm = replace(goal, noise=replace(goal.noise, idle=min(goal.noise.idle, Noise.idle)))
    is_enough = calm == goal and task.max_depth is None
    runs = [search(replace(task.sooner(0.5 if is_enough else 0.3), frame=False))]
    if not is_enough:
        steps = runs[0].details.get("steps", task.steps)
        runs.append(search(replace(_at_any_depth(task, 0.45), goal=calm, steps=steps)))
    answers = [*(run.circuit for run in runs if run.circuit), *given[:1]]
    others = graphs_of(task, (circuit for circuit in [*task.held, *given] if circuit not in answers))
    contest = Contest(task.sooner(0.3), for_noise(task, graphs_of(task, answers), others, goal.noise))
    done = contest.run(0)
    candidates = [*answers, *map(contest.circuit, _worth_rating([line for (line,) in contest.groups]))]
    searched = {run.details.get("steps") for run in runs if run.details}
    details = {"steps": searched.pop() if done is not None and len(searched) == 1 else None}
    details["chains"] = runs[-1].details.get("chains", 1)
    if chosen := least_error(task, candidates):
        return _outcome(task, chosen[0], details | chosen[1])
    return _outcome(task, None if goal.min_acceptance else task.first_certified(candidates), details)


def _worth_rating(lines: Sequence[Line]) -> list[Line]:
    """The shallowest folds of each graph, and those of least noise. Time may run out, so the graphs take turns."""
    by_graph: dict[Graph, list[Line]] = {}
    for line in lines:
        if not line.flaws:
            by_graph.setdefault(line.graph, []).append(line)
    chosen = [
        [*own[:_SHALLOW_RATED], *sorted(own, key=lambda line: line.score)[:_QUIET_RATED]] for own in by_graph.values()
    ]
    return list(dict.fromkeys(line for turn in zip_longest(*chosen) for line in turn if line))


def _at_any_depth(task: Task, share: float) -> Task:
    """The task of finding what to fold, in that share of the time. Small circuits fold best, however deep."""
    target = Target.CNOTS if task.target is Target.DEPTH else task.target
    return replace(task.sooner(share).unfolded(), target=target)


def _known(task: Task, found: Outcome) -> list[Circuit]:
    return [*filter(None, [found.circuit]), *task.held]


def _account(found: Outcome, answer: Circuit | None, folding_steps: int | None) -> dict[str, Any]:
    """The search's details, made to fit the answer. No steps repeat it if folding lacked the time for as many."""
    details = dict(found.details)
    if folding_steps is None or folding_steps < (details.get("steps") or 0):
        details["steps"] = None
    if answer != found.circuit and details.pop("fallback", None) and answer:
        details["note"] = "The search had nothing better to fold than its start or its fallback."
    return details


def _outcome(task: Task, circuit: Circuit | None, details: Mapping[str, Any]) -> Outcome:
    outcome = replace(bounds.judged(task, circuit), details={**details, "interrupted": task.stop.is_set()})
    if outcome.status is not Status.TIMEOUT:
        return outcome
    if task.max_depth is not None and task.max_depth < ALWAYS_POSSIBLE:
        note = f"Every circuit folds to depth {ALWAYS_POSSIBLE}, but few to less."
    elif task.max_qubits is not None and not (task.goal and task.goal.min_acceptance):
        note = f"No circuit or fold keeps to {option('max_qubits')}. The fewer the layers, the more qubits it takes."
    else:
        return outcome
    return replace(outcome, details={**outcome.details, "note": note})
