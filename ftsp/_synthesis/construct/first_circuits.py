"""The passes that fill the pool before the search: the user's start, flag at origin, and a quick greedy circuit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import comb

from ftsp._certify.check import certify
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.spec import spec_of
from ftsp._progress import silent
from ftsp._synthesis.builder import network_of
from ftsp._synthesis.construct.origin import flag_at_origin
from ftsp._synthesis.layout.reuse import lowered
from ftsp._synthesis.paper.heuristic import greedy
from ftsp._synthesis.parities import completed
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Task

_QUICK_GREEDY = 500  # With at most so many errors of weight up to t, one round of the greedy method takes a moment.


def given_start(task: Task) -> Iterator[Outcome]:
    assert task.recipe.start
    if task.recipe.start.frame and not task.objective.frame:
        remedy = f"Add {option('frame', True)}, or start from one without."
        raise InputError(f"The circuit of {option('start')} has a Pauli frame. {remedy}")
    if not (verdict := task.pool.certificate(task.recipe.start)).prepares and verdict.prepares is not None:
        raise InputError(f"{option('start')} needs a circuit for the same code and state. {verdict}")
    yield from starting_at(task, task.recipe.start)


def starting_at(task: Task, start: Circuit) -> Iterator[Outcome]:
    """The circuit as a candidate. The search will go on from it, if it is one that the search can hold."""
    network, objective = network_of(start, task.state.n), task.objective
    if network and not objective.device and (objective.minds_width or objective.excess(0, start.qubits)):
        narrow = completed(lowered(network, objective), task.state)
        start = narrow if narrow.qubits < start.qubits else start
    yield Outcome(start, to_rate=True)
    plain = network and completed(network.circuit(), task.state)
    if plain and not plain.frame and certify(plain, spec_of(task.state, 0)):
        task.record.start = start
    else:
        task.record.details["note"] = "The start is no plain CSS circuit without a frame, so the search began afresh."


def lacks_a_start(task: Task) -> bool:
    """Whether the search has no certified start, which would be the circuit to fall back on."""
    return not (task.record.start and task.pool.passes(task.record.start))


def origin(task: Task) -> Iterator[Outcome]:
    network = task.record.designs["origin"] = flag_at_origin(task.spec, task.budget.seed, task.budget.out_of_time)
    circuit = lowered(network, task.objective)
    yield Outcome(circuit)
    if (verdict := task.pool.certificate(circuit)).fault_tolerant is None:
        task.record.details["note"] = f"The circuit to fall back on is too large to certify. {verdict.reason}"
        if task.spec.corrects:  # The search's own limit on tables is lower still.
            raise InputError(task.record.details["note"])


def is_small(task: Task) -> bool:
    """Layers of verification only detect faults, so they cannot keep a spec that corrects some."""
    n, faults = task.state.n, task.spec.faults
    errors = sum(comb(n, weight) for weight in range(min(faults, n) + 1))
    return bool(faults) and errors <= _QUICK_GREEDY and not (task.spec.corrects or task.spec.round or task.record.start)


def layers(task: Task) -> Iterator[Outcome]:
    anywhere = task.aiming(device=None, placement=None)
    for outcome in greedy(replace(anywhere, budget=replace(task.budget, steps=1, progress=silent))):
        if outcome.circuit and task.pool.passes(outcome.circuit):
            yield Outcome(outcome.circuit)
