"""Choosing among a library's circuits for a task, and offering it new ones."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextvars import Context
from dataclasses import dataclass, replace
from typing import Any

from ftsp import __version__
from ftsp._deadline import in_time
from ftsp._files import require_writable
from ftsp._library.index import INDEX, Entry, StoredRate, read_index
from ftsp._library.library import Holding, Library, LibrarySource
from ftsp._library.rates import goal_name
from ftsp._model.circuit import Circuit
from ftsp._synthesis.layout.routing.embedding import embedded
from ftsp._synthesis.task import Task

_ORIGIN = ("target", "max_depth", "max_qubits", "reuse", "min_acceptance", "encoder", "verification")


@dataclass(frozen=True)
class Known:
    entry: Entry
    circuit: Circuit  # on the task's qubits, and not yet certified
    rate: StoredRate | None = None  # for the task's goal


def usable(task: Task, holdings: list[Holding]) -> list[Holding]:
    """Those that tolerate and correct the faults, and need no frame that the task forbids, best first by size."""

    def rank(holding: Holding) -> tuple[int, ...]:
        entry = holding.entry
        return (*task.rank_of(entry.cnots, entry.depth, entry.qubits), entry.frame, entry.measurements, -entry.faults)

    tolerant = (holding for holding in holdings if holding.entry.tolerates(task.spec))
    return sorted((holding for holding in tolerant if task.frame or not holding.entry.frame), key=rank)


def fitting(task: Task, holdings: list[Holding]) -> Iterator[Known]:
    """Those that answer the task, best first by size."""
    for holding in in_time(usable(task, holdings)):
        entry = holding.entry
        if not task.rank_of(entry.cnots, entry.depth, entry.qubits)[0] and (
            circuit := _placed(task, holding.circuit())
        ):
            name = task.goal and goal_name(task.goal, task.spec, holding.match.exchanged)
            yield Known(entry, circuit, entry.rates.get(name or ""))


def _placed(task: Task, circuit: Circuit) -> Circuit | None:
    if task.device is None:
        return replace(circuit, sites=())
    return embedded(circuit, task.state.n, task.device, task.placement)


def choose(task: Task, candidates: Iterable[Known]) -> Known | None:
    """The best of those that fit. For an error target, only those with a rate take part."""
    if task.goal is None:
        return next(iter(candidates), None)
    floor = task.goal.min_acceptance or 0
    rated = [(known.rate.high, known) for known in candidates if known.rate and known.rate.acceptance >= floor]
    return min(rated, key=lambda pair: pair[0])[1] if rated else None


def choose_start(task: Task, holdings: list[Holding]) -> Known | None:
    """The best or, if none fits, the nearest."""

    def excess(holding: Holding) -> int:
        capped = ((holding.entry.depth, task.max_depth), (holding.entry.qubits, task.max_qubits))
        return sum(max(size - cap, 0) for size, cap in capped if cap is not None)

    if chosen := choose(task, fitting(task, holdings)):
        return chosen
    nearest = min(usable(task, holdings), key=excess, default=None)
    return unplaced(nearest) if nearest else None


def unplaced(holding: Holding) -> Known:
    return Known(holding.entry, replace(holding.circuit(), sites=()))


def own_library(folder: LibrarySource) -> Library | None:
    """Refuse a library that cannot be added to now, not after the search."""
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
    details = result["details"]
    noise = task.goal and goal_name(task.goal, task.spec, exchanged=False)
    origin = {"version": details.get("version", __version__), "noise": noise}
    origin |= {key: result[key] for key in ("code", "state", "method", "target", "seed")}
    origin |= {key: asked[key] for key in _ORIGIN if asked.get(key)}
    origin |= {key: details.get(key) for key in ("steps", "chains", "start")}
    origin = {key: value for key, value in origin.items() if value is not None}
    # In a context of its own, as a time limit that ended the search must not lose its result.
    return Context().run(offer, library, task, circuit, origin)


def offer(library: Library, task: Task, circuit: Circuit, origin: dict[str, Any]) -> Entry | None:
    return library.add(
        circuit,
        task.spec,
        origin,
        goal=task.goal,
        device=task.device,
        placed=task.placement is not None,
        progress=task.progress,
    )
