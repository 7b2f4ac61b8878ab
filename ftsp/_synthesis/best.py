"""Answering from a library of circuits, and adding to one."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ftsp import __version__
from ftsp._certify.loading import load_claimed
from ftsp._choices import Method, Status, Target
from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._errors import CertificationError, InputError
from ftsp._files import exists
from ftsp._formats.circuits.load import CircuitSource
from ftsp._formats.codes.load import CodeSource, load_code
from ftsp._formats.devices.load import DeviceSource, PlacementSource, load_device
from ftsp._keywords import call, option
from ftsp._library.library import Holding, Library, LibrarySource
from ftsp._library.rates import rate_for
from ftsp._model.noise import NoiseSource
from ftsp._model.spec import Claim
from ftsp._progress import Progress, silent
from ftsp._rates.goal import ErrorGoal
from ftsp._request import Request
from ftsp._synthesis import bounds, known
from ftsp._synthesis.checking import plain_refusal, task_of
from ftsp._synthesis.layout.routing.calibrated import best_place
from ftsp._synthesis.result import LIBRARY, Synthesis
from ftsp._synthesis.synthesize import conclude
from ftsp._synthesis.task import Outcome, Task

_SECONDS_TO_EMBED = 0.3  # for a mention that nobody asked for


def best(
    code: CodeSource,
    state: str = "zero",
    *,
    blocks: int | None = None,
    target: str = "cnots",
    faults: int | None = None,
    rule: str = "strict",
    corrects: int = 0,
    max_depth: int | None = None,
    max_qubits: int | None = None,
    frame: bool = False,
    device: DeviceSource | None = None,
    placement: PlacementSource | None = None,
    noise: NoiseSource = None,
    p: float | None = None,
    min_acceptance: float | None = None,
    discard: str | None = None,
    library: LibrarySource = None,
    progress: Progress = silent,
) -> Synthesis:
    """The best stored circuit, on the code's own qubits and certified for them. Nothing is searched.

    The code may have other generators, another order of qubits, or X and Z exchanged. `library` is a folder to read in
    place of the library that ships with ftsp. If it has no such circuit, the status is `not_found`.
    """
    request = Request.among(locals())
    if library is not None and not exists(Path(library)):
        raise InputError(
            f"There is no library at {library}. Check the path, or start one with {call('add_to_library')}."
        )
    task, shelf = replace(task_of(load_code(code), request), progress=progress), Library(library)
    holdings = shelf.holdings(task.state)
    candidates: Iterable[known.Known] = known.fitting(task, holdings)
    if task.goal:
        candidates = _rated(task, task.goal, list(candidates))
    chosen = known.choose(task, candidates)
    if chosen is None:
        missing = Outcome(None, Status.NOT_FOUND, details={"note": _what_there_is(task, holdings)})
        return replace(conclude(task, Method.SEARCH, plain_refusal(task) or missing), method=LIBRARY)

    entry, circuit = chosen.entry, chosen.circuit
    details: dict[str, Any] = {"entry": entry.file, "origin": entry.origin}
    if task.goal and chosen.rate:
        details |= {"p": task.goal.p, **chosen.rate.model_dump()}
        details[task.goal.figure] = details.pop("logical_error_rate")
    damaged = f"{shelf.folder / entry.file} is not the circuit that its index lists. Restore it."
    try:
        result = conclude(task, Method.SEARCH, replace(bounds.judged(task, circuit), details=details))
    except CertificationError as error:
        raise CertificationError(f"{damaged} {error}") from None
    if (circuit.cnots, circuit.depth, circuit.qubits) != (entry.cnots, entry.depth, entry.qubits):
        raise CertificationError(damaged)
    return replace(result, method=LIBRARY, seed=entry.origin.get("seed", 0))


def _rated(task: Task, goal: ErrorGoal, candidates: list[known.Known]) -> list[known.Known]:
    """With the library's rates, and with new ones where it has none for the goal."""
    if not (task.state.code.k or goal.total):
        raise InputError(f"{task.state.code.name} has no logical qubit, so no logical error rate. Use total_error.")

    def rated(candidate: known.Known) -> known.Known:
        task.progress(f"Rating the library's circuit of {candidate.entry.cnots} CNOTs under this noise")
        circuit = (goal.device and best_place(task, candidate.circuit)) or candidate.circuit
        return replace(candidate, circuit=circuit, rate=rate_for(goal, circuit, task.spec))

    if any(candidate.rate for candidate in candidates):
        # Adding a circuit rates it only for the goals of its own t and corrections, so others would cost at every call.
        asked = task.spec.faults, task.spec.corrects
        candidates = [each for each in candidates if each.rate or (each.entry.faults, each.entry.corrects) == asked]
    return [candidate if candidate.rate else rated(candidate) for candidate in candidates]


def _what_there_is(task: Task, holdings: list[Holding]) -> str:
    entries = [holding.entry for holding in known.usable(task, holdings)]
    if task.device and any(known.fitting(replace(task, device=None), holdings)):
        return f"No stored circuit fits {task.device.name} as it is. {call('synthesize', start='best')} makes one fit."
    if entries:
        depth, qubits = (min(getattr(entry, size) for entry in entries) for size in ("depth", "qubits"))
        has = f"has none within these limits: its least depth is {depth}, and its fewest qubits are {qubits}"
    elif known.usable(replace(task, frame=True), holdings):
        has = f"has this only with a Pauli frame, which {option('frame')} allows"
    elif fewer := known.usable(replace(task, spec=replace(task.spec, corrects=0)), holdings):
        has = f"has this only up to {option('corrects', max(holding.entry.corrects for holding in fewer))}"
    elif any(holding.entry.faults >= task.spec.faults for holding in holdings):
        has = f"has this only under another {option('rule')}"
    elif holdings:
        has = f"has this state only up to t = {max(holding.entry.faults for holding in holdings)}"
    else:
        has = "does not have this state"
    return f"The library {has}. {call('synthesize')} searches for a circuit."


def better_known(result: Synthesis, request: Request, holdings: list[Holding]) -> dict[str, int] | None:
    """The size of a stored circuit that beats the result. Rates are too uncertain to tell for the error targets."""
    if Target(result.target).is_rate or result.faults is None:
        return None
    task, chosen = task_of(result.code, request), None
    with suppress(OutOfTimeError), time_limit(now() + _SECONDS_TO_EMBED if task.device else math.inf):
        chosen = next(known.fitting(task, holdings), None)
    if chosen is None:
        return None
    size = {name: getattr(chosen.entry, name) for name in ("cnots", "depth", "qubits")}
    return size if not result.circuit or task.rank(chosen.circuit) < task.rank(result.circuit) else None


def add_to_library(
    circuit: CircuitSource,
    code: CodeSource | None = None,
    state: str | None = None,
    *,
    library: str | Path,
    blocks: int | None = None,
    faults: int | None = None,
    rule: str | None = None,
    corrects: int | None = None,
    device: DeviceSource | None = None,
    progress: Progress = silent,
) -> Path | None:
    """Certify a circuit and keep it in the folder `library`. Returns its file, or None if another is as good."""
    loaded, shelf = load_claimed(circuit, code, Claim(None, state, blocks, faults, rule, corrects)), Library(library)
    task = Task(loaded.claim.spec(), device=None if device is None else load_device(device), progress=progress)
    origin = {"version": __version__, "method": "outside"} | (
        {"file": Path(circuit).name} if isinstance(circuit, str | Path) else {}
    )
    entry = known.offer(shelf, task, loaded, origin)
    return shelf.folder / entry.file if entry else None
