"""One run of the search: from the task to the circuits that it found."""

from __future__ import annotations

import hashlib
import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ftsp._choices import Status, Target
from ftsp._deadline import OutOfTimeError, in_time, time_limit
from ftsp._model.circuit import Circuit, Network
from ftsp._seeds import derived_seed
from ftsp._synthesis import bounds
from ftsp._synthesis.construct.four_blocks import four_blocks
from ftsp._synthesis.fallback import prepare
from ftsp._synthesis.networks import completed
from ftsp._synthesis.search import checkpoint, engine
from ftsp._synthesis.search.anneal import WALK
from ftsp._synthesis.search.chain import Chain
from ftsp._synthesis.search.layout import UNCAPPED
from ftsp._synthesis.search.problem import Problem, can_search, faults_that_matter
from ftsp._synthesis.search.snapshots import Snapshot, fits
from ftsp._synthesis.search.strategies import Brief
from ftsp._synthesis.task import Outcome, Task

if TYPE_CHECKING:
    from ftsp._synthesis.search.region import Region

_TOO_LARGE = "The circuit was not searched: it is too large."


@dataclass(frozen=True)
class Options:
    start: Circuit | None = None
    chains: int = 1
    checkpoint: Path | None = None


def default_steps(task: Task) -> int:
    """From under a second for the smallest codes to a few minutes. Past four faults each makes a step much dearer."""
    faults = faults_that_matter(task.spec)
    most = 25_000_000 // 5 ** max(faults - 4, 0)
    return min(max(1500 * (task.state.n * (faults + 1)) ** 2, 300_000) * (10 if task.device else 1), max(most, 1000))


class SearchRun:
    """A finished run. `held` are the circuits that were certified before it, `found` what its archives hold."""

    def __init__(self, task: Task, options: Options, *, whole_front: bool = False, spare_seconds: float = 0.0) -> None:
        """It stops `spare_seconds` early, or at half time, for what the caller has yet to do."""
        if task.steps is None and task.deadline == math.inf:
            task = replace(task, steps=default_steps(task))
        if options.checkpoint:
            checkpoint.require_ours(options.checkpoint)
        engine.compile_kernel(task.progress)
        self.task, self._ready = task, prepare(task, options.start)
        self.held = self._ready.held
        self._blocks = None if options.start or task.device else self._four_blocks()
        self.found: list[Snapshot] = []
        self._region: Region | None = None
        self._details: dict[str, Any] = {"steps": 0, "chains": options.chains}
        self._searched = fits(self._ready.start) and can_search(task.spec)
        if note := self._ready.note if self._searched else _TOO_LARGE:
            self._details["note"] = note
        hopeless = self._ready.no_answer and self._ready.no_answer.status is Status.INFEASIBLE
        if self._searched and task.steps != 0 and not hopeless:
            reserve = min(2 * self._ready.certifying_seconds + 0.05 + spare_seconds, task.seconds_left() / 2)
            self._search(replace(task, deadline=task.deadline - reserve), options, whole_front)

    def _set_up(self, partners: bool) -> tuple[Snapshot | None, Snapshot | None]:
        """Make the problem, and return the start and flag at origin as far as they fit it."""
        task, start, origin = self.task, self._ready.start, self._ready.origin
        given, origin = None if origin else self._ready.given, origin if origin and origin.measured else None
        problem = partial(Problem, task.spec, goal=task.goal, partners=partners)
        if task.device is None:
            self._problem = problem(start)
            snapshot = self._problem.numbering.snapshot
            return snapshot(start), snapshot(origin) if origin and fits(origin) else None
        from ftsp._synthesis.search.region import Region, seated

        first = seated(task, start, given)
        region = self._region = Region(task, first)
        self._problem = problem(first.network, region=region)
        numbering = self._problem.numbering
        return region.snapshot(first, numbering), region.snapshot(seated(task, origin), numbering) if origin else None

    def _four_blocks(self) -> Network | None:
        from ftsp._synthesis.search.method import search

        network, before = None, set(self.task.held)
        with self.task.until_deadline():
            network = four_blocks(self.task, partial(search, options=Options()))
        self.held += [circuit for circuit in self.task.held if circuit not in before]
        return network

    def _search(self, task: Task, options: Options, whole_front: bool) -> None:
        state = task.state
        depth_cap = UNCAPPED if task.max_depth is None else task.max_depth
        width_cap = UNCAPPED if task.max_qubits is None else task.max_qubits - state.n
        minds_depth = whole_front or task.target is Target.DEPTH or depth_cap < UNCAPPED
        with suppress(OutOfTimeError), time_limit(task.deadline, task.stop):  # then only `held` is left
            start, origin = self._set_up(partners=minds_depth)
            if start is None:
                self._searched, self._details["note"] = False, _TOO_LARGE
                return
            problem = self._problem
            brief = Brief(
                n=state.n,
                faults=problem.faults,
                corrects=task.spec.corrects,
                target=task.target,
                minds_depth=minds_depth,
                whole_front=whole_front,
                on_device=task.device is not None,
                depth_cap=depth_cap,
                width_cap=width_cap,
                least_depth=bounds.least_depth(state, task.frame),
                start=start,
                start_is_bare=not self._ready.start.measured,
                origin=origin,
                blocks=problem.numbering.with_partners(self._blocks) if self._blocks else None,
            )
            chains = [
                Chain(problem, brief, derived_seed(task.seed, number)) for number in in_time(range(options.chains))
            ]
            device = task.device and [task.device.digest, task.frame, task.placement]
            request = repr([state.stabilizers, task.spec, task.seed, brief, task.goal, device, len(chains), WALK])
            self.found, self._details["steps"] = engine.run_chains(
                task, chains, options.checkpoint, hashlib.sha256(request.encode()).hexdigest()
            )

    def circuit(self, snapshot: Snapshot) -> Circuit:
        if self._region:
            return self._region.circuit(snapshot, self._problem.numbering)
        return completed(self.task.realise(self._problem.numbering.network(snapshot)), self.task.state)

    def outcome(self, circuit: Circuit | None, **more: Any) -> Outcome:
        task, details = self.task, {**self._details, "interrupted": self.task.stop.is_set(), **more}
        details |= self._ready.account(circuit, searched=self._searched, found=bool(self.found))
        if circuit is None and (why := self._ready.no_answer) and (task.max_depth is None or why.scope):
            return replace(why, details={**details, **why.details})
        return replace(bounds.judged(task, circuit), details=details)
