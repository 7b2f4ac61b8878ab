"""The passes that search. Each anneals from the task's starts, and offers the best circuits of its archives."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from ftsp._choices import Status, Target
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.spec import Spec
from ftsp._synthesis.layout.reuse import with_reuse
from ftsp._synthesis.networks import network_of
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Task

_LEADERS = 4
_MOST_ERROR_PATTERNS = 3_000_000
_SECONDS_TO_RATE, _SECONDS_TO_RATE_FROM_THREE_FAULTS = 1.5, 6.0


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
        _require_few_errors(task)
        spare_seconds += _SECONDS_TO_RATE if task.spec.faults < 3 else _SECONDS_TO_RATE_FROM_THREE_FAULTS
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
    elif objective.reuse and by_size:  # The cap is not the user's then: see `on_fewer_sites`.
        yield Outcome(run.circuit(min(by_size, key=lambda each: (each.width, each.cnots))))
    if objective.goal:
        tuned = sorted((each for each in run.found if each.estimate < math.inf), key=lambda each: each.estimate)
        if task.spec.corrects:  # The estimate knows only post-selection, so rates choose among small, shallow circuits.
            tuned = sorted(run.found, key=lambda each: each.cnots + each.depth)
        circuits = list(map(run.circuit, tuned[:_LEADERS]))
        yield from map(Outcome, circuits)
        # The answer of the target `cnots` to the same steps is rated too, so it is never the better one.
        pool.rate(filter(None, [pool.smallest(objective), record.start, *circuits]), objective, budget)
        if best := pool.least_error(objective) or pool.smallest(objective):
            yield Outcome(best, to_rate=True)


def search_again(task: Task) -> Iterator[Outcome]:
    """A further search for another objective. It makes the steps of the first, and leaves the checkpoint to that."""
    steps = task.budget.steps if task.record.steps is None else task.record.steps
    yield from search(replace(task, budget=replace(task.budget, steps=steps, checkpoint=None)))


def on_fewer_sites(task: Task) -> Iterator[Outcome]:
    """Search on from the best circuit, within as many sites as it would need qubits with reuse and no device."""
    best = task.pool.best(task.objective)
    if best is None or not (network := network_of(best, task.state.n)):
        return
    sites = with_reuse(network).qubits
    if sites < best.qubits:
        if not best.frame:  # The search cannot hold a circuit that has one, and then keeps its own start.
            task.record.start = best
        yield from search_again(task.aiming(max_qubits=sites))
    narrowest = task.pool.smallest(replace(task.objective, target=Target.QUBITS)) or best
    task.pool.narrow_to(max(sites, narrowest.qubits))


def _require_few_errors(task: Task) -> None:
    from ftsp._synthesis.kernels.weights import errors_up_to
    from ftsp._synthesis.search.failures import error_orders

    assert task.objective.goal
    n, order = task.state.n, max(error_orders(task.spec, task.objective.goal).values())
    if not task.spec.corrects and errors_up_to(n, order) > _MOST_ERROR_PATTERNS:
        raise InputError(
            f"{option('target', task.objective.target)} would have to list all errors on {order} of {n} qubits, "
            f"which is beyond its limit of {_MOST_ERROR_PATTERNS:,} errors. "
            f"Use {option('target', Target.CNOTS)}, or lower {option('faults')}."
        )
