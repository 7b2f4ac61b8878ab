"""A library as a pool on disk: taking a task's candidates from it, and offering it new circuits."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextvars import Context
from dataclasses import replace
from typing import Any

from ftsp import __version__
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._files import require_writable
from ftsp._library.index import INDEX, Entry, read_index
from ftsp._library.library import Holding, Library, LibrarySource
from ftsp._library.rates import goal_name
from ftsp._model.circuit import Circuit
from ftsp._rates.goal import Score
from ftsp._synthesis.construct.first_circuits import starting_at
from ftsp._synthesis.layout.routing.embedding import embedded
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.pool import Candidate, Outcome, Pool
from ftsp._synthesis.task import LIBRARY, Task

_LEAST_FAULTS_TO_BUILD_ON = 2  # The search itself begins with so many.
_ORIGIN = ("target", "max_depth", "max_qubits", "max_pauses", "reuse", "min_acceptance", "encoder", "verification")


def usable(task: Task, holdings: list[Holding]) -> list[Holding]:
    """The entries that keep the spec and need no frame that is forbidden, best first by size."""

    def rank(holding: Holding) -> tuple[int, ...]:
        entry = holding.entry
        by_size = task.objective.rank_of(entry.cnots, entry.depth, entry.qubits, entry.pauses)
        return (*by_size, entry.frame, entry.measurements, -entry.faults)

    # An entry does not say in which code its magic state was made.
    tolerant = (holding for holding in holdings if holding.entry.tolerates(task.spec) and not task.recipe.via)
    return sorted((holding for holding in tolerant if task.objective.frame or not holding.entry.frame), key=rank)


def fill(pool: Pool, task: Task, holdings: list[Holding]) -> dict[Circuit, Entry]:
    """Offer the pool the entries that fit the task, with their stored rates. Return the entry of each circuit.

    Placing one on a device can take a second. So where the index tells which is best, the first that passes ends it.
    """
    objective, goal, entries = task.objective, task.objective.goal, dict[Circuit, Entry]()

    def rate_of(holding: Holding) -> Score | None:
        rate = goal and holding.entry.rates.get(goal_name(goal, task.spec, holding.match.exchanged) or "")
        return rate.score() if rate else None

    held = [holding for holding in usable(task, holdings) if not _excess(objective, holding.entry)]
    if goal:
        held.sort(key=lambda holding: goal.cost(rate) if (rate := rate_of(holding)) else 0)
    for holding in in_time(held):
        entry, circuit = holding.entry, _circuit(task, holding)
        if circuit and objective.device:
            circuit = embedded(circuit, task.state.n, objective.device, objective.placement)
        if not circuit:
            continue
        entries.setdefault(circuit, entry)
        pool.offer(Outcome(circuit, details={"entry": entry.file, "origin": entry.origin}), LIBRARY)
        if goal and (rate := rate_of(holding)):
            pool.rates[circuit, goal] = rate
            if rate.acceptance_low >= (goal.min_acceptance or 0) and pool.passes(circuit):
                break
        elif not (goal or objective.whole_front) and pool.passes(circuit):
            break
    return entries


def _circuit(task: Task, holding: Holding) -> Circuit | None:
    """A file that is damaged is left out with a note, so that the library's other entries still serve."""
    try:
        circuit = holding.circuit()
    except InputError as error:
        task.record.notes.append(f"{error} It is left out.")
        return None
    return circuit if task.objective.device else replace(circuit, sites=())


def chosen(task: Task, holdings: list[Holding]) -> list[Candidate]:
    """The best entry, or the front, by what the index says. Nothing is rated, and nothing is certified yet."""
    pool, objective = Pool(task.spec, trusts=True), task.objective
    fill(pool, task, holdings)
    circuits = filter(None, [pool.least_error(objective)]) if objective.goal else pool.answers(objective)
    return [pool[circuit] for circuit in circuits]


def start_among(task: Task, holdings: list[Holding]) -> tuple[str, Circuit] | None:
    """The file and the circuit of the entry to search on from: the best, the nearest, or one for a fault fewer."""
    if task.objective.frame and not task.objective.device:  # Folding will meet any depth, and add the frame.
        task = replace(task, objective=replace(task.objective.at_any_depth(), frame=False))
    for best in chosen(task.aiming(whole_front=False), holdings):
        return best.outcome.details["entry"], best.circuit
    for holding in sorted(usable(task, holdings), key=lambda each: _excess(task.objective, each.entry)):
        if circuit := _circuit(task, holding):
            return holding.entry.file, replace(circuit, sites=())
    spec = task.spec
    if spec.faults > _LEAST_FAULTS_TO_BUILD_ON and not (spec.round or spec.corrects):
        fewer = chosen(replace(task.aiming(whole_front=False), spec=replace(spec, faults=spec.faults - 1)), holdings)
        return next(((best.outcome.details["entry"], best.circuit) for best in fewer), None)
    return None


def _excess(objective: Objective, entry: Entry) -> int:
    return objective.excess(entry.depth, entry.qubits, entry.pauses)


def starts(task: Task) -> Iterator[Outcome]:
    """The pass behind `start="best"`. With a frame it offers every usable entry, as any of them may fold best."""
    assert task.recipe.library
    holdings, details = task.recipe.library.holdings(task.state, task.record.notes), task.record.details
    if start := start_among(task, holdings):
        details["start"] = start[0]
        if task.pool.certificate(start[1]).prepares:
            yield from starting_at(task, start[1])
    if task.objective.frame and not task.objective.device and (entries := usable(task, holdings)):
        details |= {"folded_all": True, "start": details.get("start", entries[0].entry.file)}
        best = [candidate.circuit for candidate in chosen(task, holdings)]
        for circuit in filter(None, [*best, *(_circuit(task, holding) for holding in entries)]):
            yield Outcome(circuit, to_rate=circuit in best)
    if "start" not in details and not task.spec.round:  # A round can still be made of the library's states.
        details["note"] = "The library lacks this state, so the search began afresh."


def stored(task: Task) -> Iterator[Outcome]:
    """The pass behind `start="best"` for a magic state. What the library has competes with what its states give."""
    assert task.recipe.library
    for candidate in chosen(task, task.recipe.library.holdings(task.state, task.record.notes)):
        yield replace(candidate.outcome, to_rate=True)


def own_library(folder: LibrarySource) -> Library | None:
    """Refuse a library that cannot be added to now, and not after the search."""
    if folder is None:
        return None
    library = Library(folder)
    require_writable(library.folder / INDEX)
    read_index(library.folder)
    return library


def keep(
    library: Library, task: Task, circuit: Circuit, result: Mapping[str, Any], asked: Mapping[str, Any]
) -> Entry | None:
    """Offer a circuit with how it was found: its `Synthesis.to_dict()`, and the keywords that were given."""
    details, goal = result["details"], task.objective.goal
    origin = {"version": details.get("version", __version__), "noise": goal and goal_name(goal, task.spec, False)}
    origin |= {key: result[key] for key in ("code", "state", "method", "target", "seed")}
    origin |= {key: asked[key] for key in _ORIGIN if asked.get(key)}
    origin |= {key: details.get(key) for key in ("steps", "chains", "start", "via")}
    origin = {key: value for key, value in origin.items() if value is not None}
    # It runs in a context of its own, as a time limit that ended the search must not lose its result.
    return Context().run(offer, library, task, circuit, origin)


def offer(library: Library, task: Task, circuit: Circuit, origin: dict[str, Any]) -> Entry | None:
    objective = task.objective
    return library.add(
        circuit,
        task.spec,
        origin,
        goal=objective.goal,
        device=objective.device,
        placed=objective.placement is not None,
        progress=task.budget.progress,
    )
