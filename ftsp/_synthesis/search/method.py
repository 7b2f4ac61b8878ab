"""The search as a synthesis method: what it starts from, and which of its records it answers with."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ftsp._certify.check import certify
from ftsp._choices import Status, Target
from ftsp._circuits.circuit import Circuit
from ftsp._errors import InputError
from ftsp._synthesis import bounds
from ftsp._synthesis.fallback import prepare
from ftsp._synthesis.layered.methods import greedy
from ftsp._synthesis.networks import with_parity_detectors
from ftsp._synthesis.search import engine, problem
from ftsp._synthesis.search.courses import courses_for
from ftsp._synthesis.search.engine import Find
from ftsp._synthesis.search.problem import ErrorGoal
from ftsp._synthesis.search.syndromes import errors_up_to
from ftsp._synthesis.search.team import snapshot_rank
from ftsp._synthesis.task import Outcome, Task

_MOST_ERROR_PATTERNS = 3_000_000


@dataclass(frozen=True)
class Options:
    start: Circuit | None = None
    goal: ErrorGoal | None = None
    chains: int = 1
    checkpoint: Path | None = None


def default_steps(task: Task) -> int:
    """From under a second for the smallest codes to a few minutes, and more at the limits of the search."""
    return min(max(1500 * (task.state.n * (task.tolerance.faults + 1)) ** 2, 300_000), 25_000_000)


class Search:
    """A finished run. `held` are the circuits that were certified before it, `finds` what it found."""

    def __init__(self, task: Task, options: Options, *, whole_front: bool = False) -> None:
        if task.steps is None and task.deadline == math.inf:
            task = replace(task, steps=default_steps(task))
        engine.compile_kernel(task.progress)
        self.task, self.options = task, options
        self.finds: list[Find] = []
        self.details: dict[str, Any] = {"steps": 0, "chains": options.chains}
        obstacle = problem.obstacle(task.state, task.tolerance)
        if options.goal:
            _require_error_target(task, obstacle)
        self.ready = ready = prepare(task, options.start)
        self.held, start = ready.held, ready.start
        if ready.note:
            self.details["note"] = ready.note
        self.searched = not obstacle and problem.fits(start)
        if not self.searched:
            self.details["note"] = f"The circuit was not searched: {obstacle or 'it is too large'}."
            return

        courses = courses_for(task, start, ready.origin, options.goal, whole_front=whole_front)
        request = [task.state.stabilizers, task.tolerance, task.seed, start, *(c.plan for c in courses), options.goal]
        # Leave time to certify the answer, twice over, and to rate the candidates.
        rating_seconds = 0 if not options.goal else 2.5 if task.tolerance.faults < 3 else 10
        reserve = 2 * ready.certifying_seconds + 0.05 + rating_seconds
        reserve = min(reserve, task.seconds_left() / 2)
        self.finds, self.details["steps"] = engine.run_chains(
            replace(task, deadline=task.deadline - reserve),
            courses,
            options.chains,
            options.checkpoint,
            hashlib.sha256(repr([*request, options.chains]).encode()).hexdigest(),
        )

    def circuit(self, find: Find) -> Circuit:
        return with_parity_detectors(self.task.realise(find.problem.network(find.snapshot)))

    def first_certified(self, circuits: Iterable[Circuit]) -> Circuit | None:
        task = self.task
        fitting = filter(task.fits, circuits)
        return next((c for c in fitting if c in self.held or certify(c, task.state, task.tolerance)), None)


def _require_error_target(task: Task, obstacle: str | None) -> None:
    if not task.state.code.k:
        raise InputError(f"{task.state.code.name} has no logical qubit, so no logical error rate. Use --target cnots.")
    order = problem.error_order(task.state, task.tolerance)
    if obstacle or order > 4 or errors_up_to(task.state.n, order) > _MOST_ERROR_PATTERNS:
        raise InputError(
            f"--target error would have to list all errors on {order} of {task.state.n} qubits, which is beyond its "
            f"limits of 4 qubits and {_MOST_ERROR_PATTERNS:,} errors. Use --target cnots or fewer --faults."
        )


def outcome_of(run: Search, circuit: Circuit | None, **more: Any) -> Outcome:
    task, details = run.task, {**run.details, "interrupted": run.task.stop.is_set(), **more}
    details |= run.ready.account(circuit, searched=run.searched, found=bool(run.finds))
    cnots = bounds.least_cnots(task.state)
    lower = {Target.CNOTS: cnots, Target.DEPTH: bounds.least_depth(task.state), Target.QUBITS: task.state.n}
    bound = lower.get(task.target)
    if circuit is None:
        return Outcome(None, Status.TIMEOUT, bound, bounds.SCOPE, details)
    optimal = bound is not None and getattr(circuit, task.target.value) == bound and circuit.cnots == cnots
    return Outcome(circuit, Status.OPTIMAL if optimal else Status.FEASIBLE, bound, bounds.SCOPE, details)


def _least_error(run: Search, goal: ErrorGoal, candidates: list[Circuit]) -> Outcome:
    from ftsp._synthesis.search.rating import by_error_rate

    rates = by_error_rate(run.task, goal, candidates)
    best = run.first_certified(rates)
    if best is None:
        return outcome_of(run, None)
    # Rounded, so that runs on different processors agree.
    names = ("logical_error_rate", "low", "high", "acceptance")
    figures = {name: float(f"{getattr(rates[best], name) or 0:.4g}") for name in names}
    return outcome_of(run, best, p=goal.p, **figures, rank=[0, figures["high"]])


def search(task: Task, options: Options) -> Outcome:
    if refusal := bounds.too_few_qubits(task) or bounds.too_shallow(task):
        return refusal
    run = Search(task, options)
    leaders = sorted(run.finds, key=lambda find: snapshot_rank(task, find.snapshot))[:4]
    if options.goal:
        weighed = (find for find in run.finds if find.snapshot.harm < math.inf)
        leaders = leaders[:1] + sorted(weighed, key=lambda find: find.snapshot.harm)[:6]
        held = [options.start] if options.start in run.held else [] if leaders else run.held
        return _least_error(run, options.goal, [*held, *map(run.circuit, leaders)])
    best = run.first_certified(sorted([*run.held, *map(run.circuit, leaders)], key=task.rank))
    if not leaders and not run.task.out_of_time() and not options.start:
        fallback = greedy(replace(run.task, steps=1)).circuit
        best = run.first_certified(sorted(filter(None, (best, fallback)), key=task.rank))
    return outcome_of(run, best)
