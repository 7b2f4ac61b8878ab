"""The search as a synthesis method: which of a run's circuits it answers with."""

from __future__ import annotations

import math

from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._rates.goal import ErrorGoal
from ftsp._synthesis import bounds
from ftsp._synthesis.search.dangers import error_orders
from ftsp._synthesis.search.engine import snapshot_rank
from ftsp._synthesis.search.run import Options as Options
from ftsp._synthesis.search.run import SearchRun
from ftsp._synthesis.search.run import default_steps as default_steps
from ftsp._synthesis.search.weights import errors_up_to
from ftsp._synthesis.task import Outcome, Task

_MOST_ERROR_PATTERNS = 3_000_000
_LEADERS = 4


def search(task: Task, options: Options) -> Outcome:
    if refusal := bounds.beyond_caps(task):
        return refusal
    if task.goal:
        return _least_error(task, options, task.goal)
    run = SearchRun(task, options)
    return run.outcome(_best_ranked(run))


def _best_ranked(run: SearchRun) -> Circuit | None:
    task = run.task
    leaders = sorted((s for s in run.found if s.harm == math.inf), key=lambda s: snapshot_rank(task, s))[:_LEADERS]
    return task.first_certified(sorted([*run.held, *map(run.circuit, leaders)], key=task.rank))


def _least_error(task: Task, options: Options, goal: ErrorGoal) -> Outcome:
    """The answer of the target `cnots` to the same steps is among the candidates, so it is never better."""
    from ftsp._synthesis.search.rating import least_error

    if not task.state.code.k:
        raise InputError(
            f"{task.state.code.name} has no logical qubit, so no logical error rate. Use {option('target', 'cnots')}."
        )
    order = 0 if task.spec.corrects else max(error_orders(task.spec, goal).values())
    if errors_up_to(task.state.n, order) > _MOST_ERROR_PATTERNS:
        raise InputError(
            f"{option('target', task.target)} would have to list all errors on {order} of {task.state.n} qubits, "
            f"which is beyond its limit of {_MOST_ERROR_PATTERNS:,} errors. "
            f"Use {option('target', 'cnots')} or fewer {option('faults')}."
        )
    run = SearchRun(task, options, spare_seconds=1.5 if task.spec.faults < 3 else 6)
    smallest = _best_ranked(run)
    weighed = sorted((s for s in run.found if s.harm < math.inf), key=lambda s: s.harm)[:_LEADERS]
    if task.spec.corrects:  # the harm is not known, so the rates must choose among the smallest and the shallowest
        weighed = sorted(run.found, key=lambda s: s.cnots + s.depth)[:_LEADERS]
    given = options.start if options.start in run.held else None
    if chosen := least_error(task, filter(None, [smallest, given, *map(run.circuit, weighed)])):
        return run.outcome(chosen[0], **chosen[1])
    return run.outcome(None if goal.min_acceptance else smallest)
