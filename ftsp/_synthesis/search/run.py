"""One run of the search: from a task's starts to the archives of its chains."""

from __future__ import annotations

import hashlib
import math
import random
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ftsp._deadline import OutOfTimeError, in_time, time_limit
from ftsp._model.circuit import Circuit
from ftsp._seeds import derived_seed
from ftsp._synthesis import bounds
from ftsp._synthesis.builder import network_of
from ftsp._synthesis.construct.encoders import all_styles, depth_of, greedy_encoder
from ftsp._synthesis.construct.rounds import bare_checks
from ftsp._synthesis.layout.reuse import lowered
from ftsp._synthesis.layout.timing import timed
from ftsp._synthesis.network import Network
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.parities import completed
from ftsp._synthesis.search import checkpoint, engine
from ftsp._synthesis.search.anneal import WALK
from ftsp._synthesis.search.chain import Chain
from ftsp._synthesis.search.gates import UNCAPPED
from ftsp._synthesis.search.problem import SearchProblem, annealer_for, can_search
from ftsp._synthesis.search.region import Region, by_geometry, sited
from ftsp._synthesis.search.settings import Caps
from ftsp._synthesis.search.snapshots import Snapshot, fits
from ftsp._synthesis.search.strategies import SearchRequest, is_large
from ftsp._synthesis.task import Task


def _shares_qubits(objective: Objective) -> bool:
    """Whether an ancilla may take a qubit or a site that another has left."""
    return bool(objective.device or objective.minds_width or objective.max_qubits is not None)


class SearchRun:
    """A finished run. `found` is what its archives hold after `steps`, which is None if the start is too large."""

    def __init__(self, task: Task) -> None:
        if task.spec.round and task.spec.has_table and not task.objective.retries:
            task = replace(task, spec=replace(task.spec, corrects=task.spec.faults))
        self._task, budget = task, task.budget
        self.found: list[Snapshot] = []
        self.steps: int | None = 0
        self._region: Region | None = None
        if budget.checkpoint:
            checkpoint.require_ours(budget.checkpoint)
        if budget.steps == 0:
            return
        engine.load_kernel(
            annealer_for(task.spec, shares_qubits=_shares_qubits(task.objective), has_goal=bool(task.objective.goal))
        )
        with suppress(OutOfTimeError), time_limit(budget.deadline, budget.stop):
            start = self._start()
            if fits(start, task.state) and can_search(task.spec) and (request := self._set_up(start)):
                self._anneal(request)
            else:
                self.steps = None

    def _start(self) -> Network:
        """The circuit to go on from, or else the smallest of a few bare encoders. A round has a start of its own."""
        task = self._task
        if task.record.start and (network := network_of(task.record.start, task.state.n)):
            return network
        if task.spec.round:
            return (task.spec.faults > 1 and task.record.designs.get("origin")) or bare_checks(task.state)
        generator, styles = random.Random(task.budget.seed), all_styles(by_layer=True)
        encoders = [greedy_encoder(task.state, style, generator, task.budget.out_of_time) for style in styles]
        if is_large(task.state.n, task.spec.faults):
            # A deeper encoder can be far smaller, and yet need so many more checks that it loses.
            most_depth = min(map(depth_of, encoders)) + 1
            encoders = [encoder for encoder in encoders if depth_of(encoder) <= most_depth]
        return min(encoders, key=lambda encoder: len(encoder.cnots))

    def _set_up(self, start: Network) -> SearchRequest | None:
        """Make the problem that all walks share. There is none if the start does not fit the kernels' arrays."""
        task, objective = self._task, self._task.objective
        width = None if objective.max_qubits is None else objective.max_qubits - task.state.n
        minds_pauses = objective.minds_pauses and _shares_qubits(objective)
        problem = partial(
            SearchProblem,
            task.spec,
            goal=objective.goal,
            partners=objective.minds_depth,
            reuses=_shares_qubits(objective),
            minds_pauses=minds_pauses,
        )
        first: Snapshot | None
        if objective.device is None:
            self._problem = problem(start)
            first = self._problem.numbering.snapshot(start)
        else:
            placed = by_geometry(task) or sited(task, start, task.record.start)
            self._region = Region(task, placed)
            self._problem = problem(placed.network, region=self._region)
            first = self._region.snapshot(placed, self._problem.numbering)
        given, designs, numbering = task.record.start, task.record.designs, self._problem.numbering
        # A start that is not fault tolerant is mended, but an error target tunes flag at origin meanwhile.
        tunes_start = bool(given and objective.goal and (numbering.joint or task.pool.passes(given)))
        needs_origin = not given or (objective.goal and not tunes_start)
        origin = self._snapshot(designs["origin"]) if needs_origin and "origin" in designs else None
        has_blocks = not given and "blocks" in designs and objective.max_depth
        blocks = numbering.with_partners(designs["blocks"]) if has_blocks else None
        return first and SearchRequest(
            n=task.state.n,
            is_round=task.spec.round,
            faults=self._problem.faults,
            corrects=task.spec.faults * task.spec.has_table if task.spec.round else task.spec.corrects,
            target=objective.target,
            minds_depth=objective.minds_depth,
            whole_front=objective.whole_front,
            on_device=objective.device is not None,
            reuses=objective.reuse and objective.device is None,
            minds_pauses=minds_pauses,
            avoids_pauses=objective.avoids_pauses,
            caps=Caps(
                *(UNCAPPED if cap is None else cap for cap in (objective.max_depth, width, objective.max_pauses))
            ),
            least_depth=bounds.least_depth(task.state, objective.frame),
            start=first,
            start_is_bare=not start.measured,
            origin=origin if origin and not given and designs["origin"].measured else None,
            blocks=blocks,
            fallback=first if tunes_start else blocks or origin or first,
        )

    def _snapshot(self, network: Network) -> Snapshot | None:
        """The network's ancillas must each be alone in a detector, and so must those of the start."""
        if self._region:
            return self._region.snapshot(sited(self._task, network), self._problem.numbering)
        return self._problem.numbering.snapshot(network) if fits(network, self._task.state) else None

    def _anneal(self, request: SearchRequest) -> None:
        spec, objective, budget = self._task.spec, self._task.objective, self._task.budget
        seeds = (derived_seed(budget.seed, number) for number in in_time(range(budget.chains)))
        chains = [Chain(self._problem, request, seed) for seed in seeds]
        device = objective.device and [objective.device.digest, objective.frame, objective.placement]
        asked = [spec.state.stabilizers, spec.tolerance, spec.slack, budget.seed, request, objective.goal, device]
        key = hashlib.sha256(repr([*asked, len(chains), WALK]).encode()).hexdigest()
        self.found, self.steps = engine.run_chains(chains, budget, key, self.rank)

    def rank(self, snapshot: Snapshot) -> tuple[int, ...]:
        return self._task.objective.rank_of(
            snapshot.cnots, snapshot.depth, self._task.state.n + snapshot.width, snapshot.pauses
        )

    def circuit(self, snapshot: Snapshot) -> Circuit:
        """One that was tuned has the layers that its estimate assumed."""
        objective, numbering = self._task.objective, self._problem.numbering
        if self._region:
            circuit = self._region.circuit(snapshot, numbering)
        else:
            circuit = completed(lowered(numbering.network(snapshot), objective), self._task.state)
        return timed(circuit, objective) if snapshot.estimate < math.inf else circuit
