"""Answering from a library of circuits, and adding to one."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ftsp import __version__
from ftsp._certify.loading import load_claimed
from ftsp._choices import Status, Target
from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._errors import CertificationError, InputError
from ftsp._files import exists
from ftsp._formats.circuits.load import CircuitSource, Data
from ftsp._formats.codes.load import CodeSource, load_code
from ftsp._formats.devices.load import DeviceSource, PlacementSource, load_device
from ftsp._keywords import call, option
from ftsp._library.index import Entry
from ftsp._library.library import Holding, Library, LibrarySource
from ftsp._library.rates import rate_for
from ftsp._model.circuit import Circuit
from ftsp._model.noise import NoiseSource
from ftsp._model.spec import Claim
from ftsp._model.state_names import state_or_round
from ftsp._progress import Progress, silent
from ftsp._request import Request
from ftsp._synthesis import answer, bounds, known
from ftsp._synthesis.budget import Budget
from ftsp._synthesis.construct import rounds, switching
from ftsp._synthesis.layout.routing.calibrated import best_place
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.result import Synthesis
from ftsp._synthesis.task import LIBRARY, Task, target_of, task_for, task_of

_SECONDS_TO_EMBED = 0.3  # for a mention that nobody asked for


def best(
    code: CodeSource,
    state: str = "zero",
    *,
    round: bool = False,
    via: CodeSource | None = None,
    blocks: int | None = None,
    target: str | None = None,
    faults: int | None = None,
    rule: str = "strict",
    corrects: int = 0,
    max_depth: int | None = None,
    max_qubits: int | None = None,
    max_pauses: int | None = None,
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

    The code may have other generators, another order of qubits, or X and Z exchanged. If the library has no such
    circuit, the status is `not_found`.

    Args:
        code, state, round, via, blocks, faults, rule, corrects, discard: As for `synthesize`.
        target, max_depth, max_qubits, max_pauses, frame, device, placement: As for `synthesize`.
        noise, p, min_acceptance: What an error target rates, as for `synthesize`.
        library: A folder to read in place of the library that ships with ftsp.
        progress: A function that is called with short messages.

    Examples:
        >>> import ftsp
        >>> ftsp.best("steane", corrects=1).circuit.spec
        <Spec: the zero state of steane, t = 1, strict rule, corrects 1>
    """
    request = Request.among(locals() | {"target": target_of(locals())})
    if library is not None and not exists(Path(library)):
        raise InputError(
            f"There is no library at {library}. Check the path, or start one with {call('add_to_library')}."
        )
    shelf = Library(library)
    task = task_of(load_code(code), request, Budget(progress=progress), method=LIBRARY, library=shelf)
    pool, holdings = task.pool, shelf.holdings(task.state, task.record.notes)
    lost = len(task.record.notes)
    fill_from_library(task, holdings)
    if task.state.is_composed or (task.spec.round and not pool.best(task.objective)):
        _compose(task)
    if not pool.best(task.objective):
        missing = Outcome(None, Status.NOT_FOUND, details={"note": _what_there_is(task, holdings)})
        pool.failures += filter(None, [bounds.refusal(task) or (None if pool.failures else missing)])
    for refuted in (each for each in pool.refuted() if "entry" in each.outcome.details):
        file = shelf.folder / refuted.outcome.details["entry"]
        task.record.notes.append(f"{file} fails the certifier, so it is left out. Restore it, or add it again.")
    if (edited := task.record.notes[lost:]) and not pool.best(task.objective):
        raise CertificationError(" ".join(edited))
    (result,) = answer.results(task)
    return replace(result, seed=result.details.get("origin", {}).get("seed", 0))


def fill_from_library(task: Task, holdings: list[Holding] | None = None) -> None:
    """Offer the pool what the recipe's library has for the task, with its rates."""
    assert task.recipe.library
    entries = known.fill(task.pool, task, task.recipe.library.holdings(task.state) if holdings is None else holdings)
    if task.objective.goal:
        _rate_the_rest(task, entries)


def _compose(task: Task) -> None:
    """A round, a switch or a magic state can also be made of the stored states."""
    note = (
        {"note": "The library has no such round, so this is Steane's scheme from its states."}
        if task.spec.round
        else {}
    )
    for outcome in (rounds.from_states if task.spec.round else switching.composed)(task, lambda _: None):
        task.pool.offer(replace(outcome, details={**note, **outcome.details}), LIBRARY)
    if task.objective.goal:
        task.pool.rate(task.pool.to_rate(), task.objective, task.budget)


def _rate_the_rest(task: Task, entries: dict[Circuit, Entry]) -> None:
    """Rate the entries that have no stored rate for the goal, each in its best place under a calibration."""
    pool, goal = task.pool, task.objective.goal
    assert goal
    # Adding a circuit rates it only for the goals of its own t and corrections, so others would cost at every call.
    only_peers = bool(pool.rates)
    for circuit, entry in entries.items():
        is_peer = entry.faults == task.spec.faults and (task.spec.round or entry.corrects == task.spec.corrects)
        if (circuit, goal) not in pool.rates and (is_peer or not only_peers) and pool.passes(circuit):
            task.budget.progress(f"Rating the library's circuit of {entry.cnots} CNOTs under this noise")
            placed = (goal.device and best_place(task, circuit)) or circuit
            pool.offer(replace(pool[circuit].outcome, circuit=placed), LIBRARY)
            pool.rates[placed, goal] = rate_for(goal, placed, task.spec).score()


def _what_there_is(task: Task, holdings: list[Holding]) -> str:
    entries, device = [holding.entry for holding in known.usable(task, holdings)], task.objective.device
    if device and any(not task.objective.excess(entry.depth, entry.qubits) for entry in entries):
        return f"No stored circuit fits {device.name} as it is. {call('synthesize', start='best')} makes one fit."
    if task.record.notes:
        has = "has no intact circuit for this"
    elif entries:
        depth, qubits = (min(getattr(entry, size) for entry in entries) for size in ("depth", "qubits"))
        has = f"has none within these limits: its least depth is {depth}, and its fewest qubits are {qubits}"
        has += f", and its fewest pauses {min(entry.pauses for entry in entries)}" * task.objective.minds_pauses
    elif known.usable(task.aiming(frame=True), holdings):
        has = f"has this only with a Pauli frame, which {option('frame', True)} allows"
    elif fewer := known.usable(replace(task, spec=replace(task.spec, corrects=0)), holdings):
        has = f"has this only up to {option('corrects', max(holding.entry.corrects for holding in fewer))}"
    elif any(holding.entry.faults >= task.spec.faults for holding in holdings):
        has = f"has this only under another {option('rule')}"
    elif holdings:
        has = f"has this state only up to t = {max(holding.entry.faults for holding in holdings)}"
    else:
        has = "does not have this state"
    return f"The library {has}. {call('synthesize')} searches for a circuit."


class Standing(NamedTuple):
    """How a result compares with the library."""

    better: dict[str, int] | None = None  # the size of a stored circuit that beats it
    is_best_known: bool = False  # whether there are stored circuits for its request, and none of them does


def standing_of(result: Synthesis, request: Request, holdings: list[Holding]) -> Standing:
    """Rates are too uncertain to tell for the error targets."""
    if Target(result.target).is_rate or result.faults is None:
        return Standing()
    spec = {name: getattr(result, name) for name in ("state", "blocks", "faults", "rule", "corrects", "discard")}
    request = replace(request, target=result.target, noise=None, p=None, min_acceptance=None)
    task, is_matched = task_of(result.code, replace(request, **spec)), False
    with suppress(OutOfTimeError), time_limit(now() + _SECONDS_TO_EMBED if task.objective.device else math.inf):
        for stored, _, _ in known.chosen(task, holdings):
            if not result.circuit or task.objective.rank(stored) < task.objective.rank(result.circuit):
                return Standing({name: getattr(stored, name) for name in ("cnots", "depth", "qubits")})
            is_matched = True
        return Standing(is_best_known=is_matched)
    return Standing()


def add_to_library(
    circuit: CircuitSource,
    code: CodeSource | None = None,
    state: str | None = None,
    *,
    library: str | Path,
    round: bool = False,
    inputs: Data = None,
    blocks: int | None = None,
    faults: int | None = None,
    rule: str | None = None,
    corrects: int | None = None,
    discard: str | None = None,
    device: DeviceSource | None = None,
    progress: Progress = silent,
) -> Path | None:
    """Certify a circuit and keep it in the folder `library`. Returns its file, or None if another is as good.

    Args:
        circuit, code, state, round, inputs, blocks, faults, rule, corrects, discard: As for `check`.
        library: Your library. It is made if need be.
        device: The chip that the circuit was made for.
        progress: A function that is called with short messages.

    Examples:
        >>> import tempfile
        >>> import ftsp
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     ftsp.add_to_library(ftsp.best("steane").circuit, library=folder).parent.name
        'steane'
    """
    asked = Claim(None, state_or_round(state, round), blocks, faults, rule, corrects, discard)
    loaded, shelf = load_claimed(circuit, code, asked, inputs=inputs), Library(library)
    objective = Objective(device=None if device is None else load_device(device))
    task = task_for(loaded.claim.spec(), objective, Budget(progress=progress))
    origin = {"version": __version__, "method": "outside"} | (
        {"file": Path(circuit).name} if isinstance(circuit, str | Path) else {}
    )
    entry = known.offer(shelf, task, loaded, origin)
    return shelf.folder / entry.file if entry else None
