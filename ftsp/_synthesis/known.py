"""Choosing among a library's circuits for a task, and offering it new ones."""

from __future__ import annotations

from collections.abc import Mapping
from contextvars import Context
from typing import Any

from ftsp import __version__
from ftsp._choices import Target
from ftsp._circuits.circuit import Circuit
from ftsp._files import require_writable
from ftsp._library.index import INDEX, Entry, read_index
from ftsp._library.library import Holding, Library, LibrarySource
from ftsp._synthesis.task import Task

_REQUEST = ("target", "max_depth", "max_qubits", "reuse", "min_acceptance", "encoder", "verification")


def fitting(task: Task, holdings: list[Holding]) -> list[Holding]:
    """Those that tolerate the faults and keep to the caps, best first by size."""
    return [holding for holding in _by_size(task, holdings) if not _rank(task, holding)[0]]


def choose(
    task: Task, holdings: list[Holding], noise: str | None = None, min_acceptance: float | None = None
) -> Holding | None:
    """The best for the task. For the target `error`, only those with a rate under `noise` take part."""
    candidates = fitting(task, holdings)
    if task.target is not Target.ERROR:
        return next(iter(candidates), None)
    rated = [(holding.entry.rates[noise], holding) for holding in candidates if noise in holding.entry.rates]
    accepted = [(rate, holding) for rate, holding in rated if rate.acceptance >= (min_acceptance or 0)]
    return min(accepted, key=lambda pair: pair[0].high)[1] if accepted else None


def choose_start(
    task: Task, holdings: list[Holding], noise: str | None = None, min_acceptance: float | None = None
) -> Holding | None:
    """The best or, if none keeps to the caps, the nearest."""

    def excess(holding: Holding) -> int:
        capped = ((holding.entry.depth, task.max_depth), (holding.entry.qubits, task.max_qubits))
        return sum(max(size - cap, 0) for size, cap in capped if cap is not None)

    return choose(task, holdings, noise, min_acceptance) or min(_by_size(task, holdings), key=excess, default=None)


def _rank(task: Task, holding: Holding) -> tuple[int, ...]:
    entry = holding.entry
    return (*task.rank_of(entry.cnots, entry.depth, entry.qubits), entry.measurements, -entry.faults)


def _by_size(task: Task, holdings: list[Holding]) -> list[Holding]:
    tolerant = (holding for holding in holdings if holding.entry.tolerates(task.tolerance.faults, task.tolerance.rule))
    return sorted(tolerant, key=lambda holding: _rank(task, holding))


def own_library(folder: LibrarySource) -> Library | None:
    """Refuse a library that cannot be added to now, not after the search."""
    if folder is None:
        return None
    library = Library(folder)
    require_writable(library.folder / INDEX)
    read_index(library.folder)
    return library


def keep(
    library: Library,
    task: Task,
    circuit: Circuit,
    result: Mapping[str, Any],
    request: Mapping[str, Any],
    noise: str | None,
) -> Entry | None:
    """Offer a circuit with how it was found: its `Synthesis.to_dict()`, and the keywords that were given."""
    details = result["details"]
    origin = {"version": details.get("version", __version__), "noise": noise}
    origin |= {key: result[key] for key in ("code", "state", "method", "target", "seed")}
    origin |= {key: request[key] for key in _REQUEST if request.get(key)}
    origin |= {key: details.get(key) for key in ("steps", "chains", "start")}
    origin = {key: value for key, value in origin.items() if value is not None}
    # In a context of its own, as a time limit that ended the search must not lose its result.
    return Context().run(library.add, circuit, task.state, task.tolerance, origin, noise, task.progress)
