"""How a request becomes a circuit.

A `Task` holds the request: a spec to keep, an objective to minimise, a budget, and a pool that starts empty. `run` goes
once through the table of passes below. Each pass that applies reads the pool, and offers it more circuits. The pool
then names the best one that the certifier passes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from ftsp._choices import BEST, Method, Status, Target
from ftsp._deadline import OutOfTimeError, time_limit
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._synthesis import bounds, known
from ftsp._synthesis.construct import blocks, first_circuits, four_blocks, rounds, switching
from ftsp._synthesis.layout.folding import folds
from ftsp._synthesis.layout.routing import calibrated, narrowing, route, weaves
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.paper import heuristic
from ftsp._synthesis.paper.exact.method import exact
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.search import searches
from ftsp._synthesis.task import Task

_SEARCH, _PAPER, _ALL = (Method.SEARCH,), (Method.GREEDY, Method.SAT, Method.NAIVE), tuple(Method)


def _asked(task: Task) -> Objective:
    return task.objective


class Pass(NamedTuple):
    name: str
    run: Callable[[Task], Iterable[Outcome]]
    methods: tuple[Method, ...]
    applies: Callable[[Task], object] = lambda task: True
    # The options that it acts on. Every pass keeps the spec's state, t and rule, and the pool sees to caps and order.
    honours: tuple[str, ...] = ()
    # Its weight against the passes that follow, as they share the seconds. With 0 it takes what it needs.
    weight: Callable[[Task], float] = lambda task: 0
    objective: Callable[[Task], Objective] = _asked
    # Whether it works on states and rounds, on what is composed of states, or on both.
    composes: tuple[bool, ...] = (False,)


def _before_layout(task: Task) -> Objective:
    """The objective of the passes that build circuits. They leave to a later pass whatever that one will mend."""
    objective = task.objective
    if task.recipe.method in _PAPER and objective.target is Target.PAUSES:
        objective = replace(objective, target=Target.CNOTS)
    if objective.device and task.recipe.method in _PAPER:
        objective = replace(objective.at_any_depth() if objective.frame else objective, device=None, placement=None)
        return replace(objective, frame=False)
    if objective.device:
        objective = replace(objective, reuse=False)
    if objective.is_calibrated:
        objective = replace(objective, device=calibrated.without_outliers(task))
    if not objective.frame or (objective.device and task.spec.round):  # A round is not woven.
        return objective
    if objective.goal:  # The answer without a frame is then among the candidates, so a frame is never worse.
        return replace(objective.at_any_depth() if objective.device else objective, frame=False)
    # On a device, a frame makes bridges cheaper, so the search takes it too.
    return replace(objective.at_any_depth(), frame=bool(objective.device))


def _for_routing(task: Task) -> Objective:
    """The search starts from the routed circuit. That of another method is an answer, or else it is woven."""
    if task.recipe.method in _SEARCH:
        return _before_layout(task)
    return task.objective.at_any_depth() if task.objective.frame else task.objective


def _folds(task: Task) -> bool:
    return task.objective.frame and not task.objective.device


def _weaves(task: Task) -> bool:
    return task.objective.frame and bool(task.objective.device) and not task.spec.round


def _searches(task: Task) -> bool:
    return not (_folds(task) and folds.only_depth_is_missing(task))


def _solve(task: Task) -> Circuit | None:
    run(task)
    return task.pool.best(task.objective)


def _search(task: Task) -> Iterable[Outcome]:
    yield from searches.search(task)
    task.record.searched = task.record.steps is not None


def _rate(task: Task) -> Iterable[Outcome]:
    smallest = filter(None, [task.pool.smallest(task.objective)])
    task.pool.rate([*task.pool.to_rate(), *smallest], task.objective, task.budget)
    return ()


PASSES = (
    # What is known already.
    Pass("library", known.starts, _SEARCH, lambda task: task.recipe.library, honours=("best",)),
    Pass("stored", known.stored, _SEARCH, lambda task: task.recipe.library, honours=("best",), composes=(True,)),
    Pass("start", first_circuits.given_start, _SEARCH, lambda task: task.recipe.start, honours=("start",)),
    # Constructions. They give an answer at any time, and the search sets out from them.
    Pass(
        "blocks",
        lambda task: blocks.joined(task, _solve),
        _ALL,
        blocks.can_join,
        weight=blocks.weight,
        objective=_before_layout,
    ),
    Pass(
        "flag at origin",
        first_circuits.origin,
        _SEARCH,
        lambda task: first_circuits.lacks_a_start(task) and not task.spec.round,
        objective=_before_layout,
    ),
    Pass("quick layers", first_circuits.layers, _SEARCH, first_circuits.is_small, objective=_before_layout),
    Pass(
        "four blocks",
        lambda task: four_blocks.four_blocks(task, _solve),
        _SEARCH,
        four_blocks.may_help,
        objective=_before_layout,
    ),
    Pass(
        "Steane's scheme",
        lambda task: rounds.from_states(task, _solve),
        _SEARCH,
        lambda task: task.spec.round and (task.recipe.library or first_circuits.lacks_a_start(task)),
        honours=("round",),
        weight=rounds.weight,
        objective=_before_layout,
    ),
    Pass(
        "teleportation",
        lambda task: rounds.by_teleportation(task, _solve),
        _SEARCH,
        lambda task: task.spec.round and _folds(task),
        weight=rounds.weight,
    ),
    Pass(
        "switching",
        lambda task: switching.composed(task, _solve),
        _ALL,
        honours=("device", "frame"),
        weight=lambda task: 1,
        composes=(True,),
    ),
    # The methods of the paper: an encoder, and then layers of verification.
    Pass("greedy", heuristic.greedy, (Method.GREEDY,), weight=lambda task: 1, objective=_before_layout),
    Pass("naive", heuristic.naive, (Method.NAIVE,), weight=lambda task: 1, objective=_before_layout),
    Pass(
        "sat",
        exact,
        (Method.SAT,),
        honours=("encoder", "verification", "proofs"),
        weight=lambda task: 1,
        objective=_before_layout,
    ),
    Pass(
        "routing",
        route.routed,
        _ALL,
        lambda task: task.objective.device,
        honours=("device",),
        weight=lambda task: 0.4 * (task.recipe.method in _PAPER),
        objective=_for_routing,
    ),
    # The search anneals whole circuits, with their sites on a device.
    Pass(
        "search",
        _search,
        _SEARCH,
        _searches,
        honours=("corrects", "target", "chains", "checkpoint"),
        weight=lambda task: 1,
        objective=_before_layout,
    ),
    Pass(
        "reuse of sites",
        narrowing.on_fewer_sites,
        _SEARCH,
        lambda task: task.objective.reuse and task.objective.device,
        weight=lambda task: 1,
        objective=_before_layout,
    ),
    Pass(
        "deep search",
        searches.search_again,
        _SEARCH,
        lambda task: _folds(task) and task.objective.goal and folds.worth_folding(task) != _before_layout(task),
        weight=lambda task: 1,
        objective=folds.worth_folding,
    ),
    # Layouts of the same faults.
    Pass(
        "folding",
        folds.folds,
        _ALL,
        _folds,
        honours=("frame",),
        weight=lambda task: 0.3 if task.objective.goal else 0.55,
    ),
    Pass("weaving", weaves.weaves, _ALL, _weaves, honours=("frame",), weight=weaves.weight),
    Pass(
        "placing",
        calibrated.best_places,
        _SEARCH,
        lambda task: task.objective.is_calibrated,
        weight=lambda task: 0.2,
        composes=(False, True),
    ),
    # The search rates its own circuits. This pass compares those with what the layouts made of them.
    Pass(
        "rating",
        _rate,
        _SEARCH,
        lambda task: task.objective.goal,
        honours=("target",),
        weight=lambda task: 0.6 if task.objective.frame else 0.15 * task.objective.is_calibrated,
        composes=(False, True),
    ),
)


def run(task: Task) -> None:
    """Fill the task's pool. If the time limit ends a pass, the pool keeps what it has."""
    passes = [each for each in PASSES if task.recipe.method in each.methods]
    _require_honoured(task, passes, None)
    passes = [each for each in passes if task.state.is_composed in each.composes]
    _require_honoured(task, passes, option("state", task.state.name))
    with suppress(OutOfTimeError), time_limit(task.budget.limit):
        if refusal := bounds.refusal(task):
            task.pool.failures.append(refusal)
            return
        for turn, current in enumerate(passes):
            if not current.applies(task):
                continue
            budget, weight = task.budget, current.weight(task)
            if weight:
                budget = budget.share(weight / sum(each.weight(task) for each in passes[turn:] if each.applies(task)))
            objective = current.objective(task)
            for outcome in current.run(replace(task, objective=objective, budget=budget)):
                task.pool.offer(outcome if objective == task.objective else _without_proof(outcome), current.name)


def _without_proof(outcome: Outcome) -> Outcome:
    """What a pass has proven for an objective of its own says nothing of the request's."""
    if outcome.circuit is None and outcome.status is not Status.INFEASIBLE:
        return outcome
    return Outcome(outcome.circuit, Status.FEASIBLE if outcome.circuit else Status.TIMEOUT, to_rate=outcome.to_rate)


def _require_honoured(task: Task, passes: list[Pass], state: str | None) -> None:
    """Refuse an option that none of the passes acts on. They are those of the method, or of the method and `state`."""
    objective, budget, recipe = task.objective, task.budget, task.recipe
    given = {  # A composed state hands the chains and the options of the method on to its parts.
        "start": recipe.start,
        "best": recipe.library,
        "round": task.spec.round,
        "corrects": task.spec.corrects,
        "target": objective.goal,
        "frame": objective.frame,
        "device": objective.device,
        "chains": budget.chains > 1 and not state,
        "checkpoint": budget.checkpoint,
        "encoder": recipe.encoder and not state,
        "verification": recipe.verification and not state,
        "proofs": recipe.proofs,
    }
    for name in (name for name, value in given.items() if value):
        if not any(name in each.honours for each in passes):
            value = {"target": objective.target, "round": True, "best": BEST if state else None}.get(name)
            asked = option("start" if name == "best" else name, value)
            if state:
                raise InputError(f"{state} is put together from other states, and takes no {asked}. Leave that out.")
            method = next(each.methods[0] for each in PASSES if name in each.honours)
            raise InputError(
                f"{asked} only has a meaning with {option('method', method)}, and not with "
                f"{option('method', recipe.method)}. Change the method, or leave this out."
            )
