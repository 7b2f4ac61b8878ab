"""The passes that search. Each anneals from the task's starts, and offers the best circuits of its archives."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from ftsp._choices import Status, Target
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.spec import Spec
from ftsp._synthesis.layout.timing import timed
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Task

if TYPE_CHECKING:
    from ftsp._synthesis.search.run import SearchRun

_LEADERS = 4
_EPOCHS_TO_TUNE = 3  # The first two are short, and mostly start from the fallback.
_MOST_ERROR_PATTERNS = 3_000_000
_SECONDS_TO_RATE, _SECONDS_TO_RATE_IF_COSTLY = 1.5, 6.0


def default_steps(spec: Spec, *, on_device: bool = False) -> int:
    """From under a second for the smallest codes to a few minutes. Past four faults, each makes a step far slower."""
    from ftsp._synthesis.search.problem import faults_that_matter

    faults = faults_that_matter(spec)
    most = 25_000_000 // 5 ** max(faults - 4, 0)
    return min(max(1500 * (spec.state.n * (faults + 1)) ** 2, 300_000) * (10 if on_device else 1), max(most, 1000))


def search(task: Task) -> Iterator[Outcome]:
    from ftsp._synthesis.search.run import SearchRun  # Its kernels take a second to load.

    objective, budget, pool, record = task.objective, task.budget, task.pool, task.record
    if any(failure.status is Status.INFEASIBLE for failure in pool.failures):
        return
    if budget.steps is None and not budget.is_timed:
        budget = replace(budget, steps=default_steps(task.spec, on_device=bool(objective.device)))
    spare_seconds = 2 * pool.certifying_seconds + 0.05
    if objective.goal:
        if has_too_many_errors(task):
            raise InputError(
                f"{option('target', objective.target)} would have to list all light errors on {task.state.n} qubits, "
                f"which is beyond its limit of {_MOST_ERROR_PATTERNS:,} errors. "
                f"Use {option('target', Target.CNOTS)}, or lower {option('faults')}."
            )
        is_costly = task.spec.faults >= (2 if task.spec.round else 3)
        spare_seconds += _SECONDS_TO_RATE_IF_COSTLY if is_costly else _SECONDS_TO_RATE
    run = SearchRun(replace(task, budget=budget.sparing(spare_seconds)))
    if run.steps is None:
        record.details["note"] = "The circuit was not searched: it is too large."
    record.repeats &= record.steps in (None, run.steps)
    record.steps = run.steps if record.steps is None else record.steps
    record.found |= bool(run.found)

    by_size = sorted((each for each in run.found if each.estimate == math.inf), key=run.rank)
    if objective.whole_front:
        yield from (Outcome(run.circuit(each)) for each in by_size)
        return
    leaders = sorted(map(run.circuit, by_size[:_LEADERS]), key=objective.rank)
    if smallest := next((each for each in leaders if objective.fits(each) and pool.passes(each)), None):
        yield Outcome(smallest)
    elif leaders and objective.fits(leaders[0]) and pool.is_undecided(leaders[0]):
        record.details["note"] = (
            f"The search has a circuit of {leaders[0].cnots} CNOTs, but its proof did not end. To give that more time, "
            f"repeat the run with {option('steps', run.steps)} in place of {option('seconds')}."
        )
    if objective.goal:
        yield from _least_error(task, run)


def _least_error(task: Task, run: SearchRun) -> Iterator[Outcome]:
    """Real rates choose among the lowest estimates. The smallest circuit is rated too, so the answer is never worse."""
    objective, pool, record = task.objective, task.pool, task.record
    smallest = pool.smallest(objective)
    tuned = sorted((each for each in run.found if each.estimate < math.inf), key=lambda each: each.estimate)
    circuits = list(map(run.circuit, tuned[:_LEADERS]))
    yield from map(Outcome, circuits)
    if smallest and len({each.epoch for each in tuned}) < _EPOCHS_TO_TUNE and not record.searched:
        record.details["note"] = " ".join(filter(None, [record.details.get("note"), _why_not_tuned(task, run)]))
    # With pauses the smallest has the fewest of those, so the one with the fewest CNOTs may be another.
    untuned = list(filter(None, [smallest, record.start, pool.smallest(replace(objective, goal=None))]))
    retimed = [timed(circuit, objective) for circuit in untuned if objective.fits(circuit)]
    yield from map(Outcome, retimed)
    pool.rate([*untuned[:1], *circuits, *untuned, *retimed], objective, task.budget)
    if best := pool.least_error(objective) or pool.smallest(objective):
        yield Outcome(best, to_rate=True)


def _why_not_tuned(task: Task, run: SearchRun) -> str:
    target = option("target", task.objective.target)
    if run.steps is None:
        return f"No circuit was tuned for {target}, so rates only chose among those at hand."
    return f"The run was too short to tune a circuit for {target}. Raise {option('steps')} or {option('seconds')}."


def search_again(task: Task) -> Iterator[Outcome]:
    """A further search for another objective. It makes the steps of the first, and leaves the checkpoint to that."""
    steps = task.budget.steps if task.record.steps is None else task.record.steps
    yield from search(replace(task, budget=replace(task.budget, steps=steps, checkpoint=None)))


def has_too_many_errors(task: Task) -> bool:
    """Whether the estimate of a rate would have to list more errors than it can."""
    from ftsp._synthesis.kernels.weights import errors_up_to
    from ftsp._synthesis.search.failures import error_orders

    assert task.objective.goal
    return errors_up_to(task.state.n, max(error_orders(task.spec, task.objective.goal).values())) > _MOST_ERROR_PATTERNS
