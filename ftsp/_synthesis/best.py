"""Answering from a library of circuits, and adding to one."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any

from ftsp import __version__
from ftsp._choices import Method, Status, Target
from ftsp._circuits.load import CircuitSource, load_for_code
from ftsp._codes.load import CodeSource, load_code
from ftsp._codes.state import state_of, tolerance_of
from ftsp._errors import CertificationError, InputError
from ftsp._files import exists
from ftsp._library.library import Holding, Library, LibrarySource
from ftsp._library.rates import noise_name, rate_under
from ftsp._progress import Progress, silent
from ftsp._rates.noise import Noise
from ftsp._synthesis import bounds, known
from ftsp._synthesis.result import LIBRARY, Synthesis
from ftsp._synthesis.synthesize import conclude, error_goal, task_of
from ftsp._synthesis.task import Outcome, Task


def best(
    code: CodeSource,
    state: str = "zero",
    *,
    target: str = "cnots",
    faults: int | None = None,
    rule: str = "strict",
    max_depth: int | None = None,
    max_qubits: int | None = None,
    noise: Noise | None = None,
    p: float | None = None,
    min_acceptance: float | None = None,
    library: LibrarySource = None,
    progress: Progress = silent,
) -> Synthesis:
    """The best stored circuit, on the code's own qubits and certified for them. Nothing is searched.

    The code may have other generators, another order of qubits, or X and Z exchanged. `library` is a folder to read in
    place of the library that ships with ftsp. If it has no such circuit, the status is `not_found`.
    """
    if library is not None and not exists(Path(library)):
        raise InputError(f"There is no library at {library}. Check the path, or start one with `ftsp synth --library`.")
    task = task_of(code, state, target, faults, rule, max_depth, max_qubits, False, 0, None, None, Event(), progress)
    goal = error_goal(task.target, noise, p, min_acceptance)
    shelf, name = Library(library), goal and noise_name(*goal)
    holdings = shelf.holdings(task.state)
    if name and not any(name in holding.entry.rates for holding in known.fitting(task, holdings)):
        holdings = [_rated(task, holding, name) for holding in known.fitting(task, holdings)]
    chosen = known.choose(task, holdings, name, min_acceptance)
    if chosen is None:
        missing = Outcome(None, Status.NOT_FOUND, details={"note": _what_there_is(task, holdings)})
        refusal = bounds.too_few_qubits(task) or bounds.too_shallow(task)
        return replace(conclude(task, Method.SEARCH, refusal or missing), method=LIBRARY)

    entry, circuit = chosen.entry, chosen.circuit()
    details: dict[str, Any] = {"entry": entry.file, "origin": entry.origin}
    if name and goal:
        details |= {"p": goal[1], **entry.rates[name].model_dump()}
    damaged = f"{shelf.folder / entry.file} is not the circuit that its index lists. Restore it."
    try:
        result = conclude(task, Method.SEARCH, replace(bounds.judged(task, circuit), details=details))
    except CertificationError as error:
        raise CertificationError(f"{damaged} {error}") from None
    if (circuit.cnots, circuit.depth, circuit.qubits) != (entry.cnots, entry.depth, entry.qubits):
        raise CertificationError(damaged)
    return replace(result, method=LIBRARY, seed=entry.origin.get("seed", 0))


def _rated(task: Task, holding: Holding, noise: str) -> Holding:
    if not task.state.code.k:
        raise InputError(f"{task.state.code.name} has no logical qubit, so no logical error rate. Use --target cnots.")
    task.progress(f"The library has no rates at {noise}. Rating its circuit of {holding.entry.cnots} CNOTs")
    rates = {noise: rate_under(noise, holding.circuit(), task.state, task.tolerance.faults)}
    return replace(holding, entry=holding.entry.model_copy(update={"rates": rates}))


def _what_there_is(task: Task, holdings: list[Holding]) -> str:
    entries = [held.entry for held in known.fitting(replace(task, max_depth=None, max_qubits=None), holdings)]
    if entries:
        depth, qubits = (min(getattr(entry, size) for entry in entries) for size in ("depth", "qubits"))
        has = f"has none within these limits: its least depth is {depth}, and its fewest qubits are {qubits}"
    elif holdings:
        has = f"has this state only up to t = {max(holding.entry.faults for holding in holdings)}"
    else:
        has = "does not have this state"
    return f"The library {has}. `ftsp synth` searches for a circuit."


def better_known(
    result: Synthesis, max_depth: int | None, max_qubits: int | None, holdings: list[Holding]
) -> dict[str, int] | None:
    """The size of a stored circuit that beats the result. Rates are too uncertain to tell for the target `error`."""
    if result.target == Target.ERROR or result.faults is None:
        return None
    state, tolerance = state_of(result.code, result.state), tolerance_of(result.code, result.faults, result.rule)
    task = Task(state, tolerance, Target(result.target), max_depth, max_qubits)
    if (chosen := known.choose(task, holdings)) is None:
        return None
    size = {name: getattr(chosen.entry, name) for name in ("cnots", "depth", "qubits")}
    return size if not result.circuit or task.rank_of(**size) < task.rank(result.circuit) else None


def add_to_library(
    circuit: CircuitSource,
    code: CodeSource,
    state: str = "zero",
    *,
    library: str | Path,
    faults: int | None = None,
    rule: str = "strict",
    progress: Progress = silent,
) -> Path | None:
    """Certify a circuit and keep it in the folder `library`. Returns its file, or None if another is as good."""
    code, shelf = load_code(code), Library(library)
    origin = {"version": __version__, "method": "outside"} | (
        {"file": Path(circuit).name} if isinstance(circuit, str | Path) else {}
    )
    entry = shelf.add(
        load_for_code(circuit, code.n), state_of(code, state), tolerance_of(code, faults, rule), origin, None, progress
    )
    return shelf.folder / entry.file if entry else None
