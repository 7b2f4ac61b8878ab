"""The one entry to synthesis: check the request, run a method, certify its circuit."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from ftsp._certify.certificate import Certificate
from ftsp._certify.loading import load_for_state
from ftsp._choices import BEST, Method, PartMethod, Status, Target
from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._errors import CertificationError, InputError, parse_choice, require_whole
from ftsp._formats.circuits.load import CircuitSource
from ftsp._formats.codes.load import CodeSource, load_code
from ftsp._formats.devices.load import DeviceSource, PlacementSource
from ftsp._keywords import option
from ftsp._library.library import Library, LibrarySource
from ftsp._model.circuit import Circuit
from ftsp._model.noise import NoiseSource
from ftsp._model.state import state_of
from ftsp._progress import Progress, silent
from ftsp._request import Request
from ftsp._synthesis import known
from ftsp._synthesis.checking import refuse_unless, task_of
from ftsp._synthesis.result import Synthesis
from ftsp._synthesis.task import Outcome, Runner, Task

if TYPE_CHECKING:
    from ftsp._synthesis.search.method import Options

_MOST_CHAINS = 256


def synthesize(
    code: CodeSource,
    state: str = "zero",
    *,
    blocks: int | None = None,
    method: str = "search",
    target: str = "cnots",
    faults: int | None = None,
    rule: str = "strict",
    corrects: int = 0,
    max_depth: int | None = None,
    max_qubits: int | None = None,
    reuse: bool = False,
    frame: bool = False,
    device: DeviceSource | None = None,
    placement: PlacementSource | None = None,
    start: CircuitSource | None = None,
    noise: NoiseSource = None,
    p: float | None = None,
    min_acceptance: float | None = None,
    discard: str | None = None,
    encoder: str | None = None,
    verification: str | None = None,
    proofs: str | os.PathLike[str] | None = None,
    chains: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    library: LibrarySource = None,
    seed: int = 0,
    steps: int | None = None,
    seconds: float | None = None,
    stop: Event | None = None,
    progress: Progress = silent,
) -> Synthesis:
    """Find a circuit that prepares the state and tolerates `faults` faults, by default (d - 1) // 2.

    `steps` is a budget that repeats exactly, and `seconds` caps wall time. Setting `stop` ends the work early, with
    the best circuit so far. `start`, `chains` and `checkpoint` are for the method "search"; `noise`, `p` (default
    1e-3), `min_acceptance` and `discard` for its targets "error" and "total_error"; `encoder`, `verification` and
    `proofs` for the method "sat".

    `start="best"` starts from the best known circuit. `library` is a folder of your own to take that from, and the
    result is added to it.
    """
    request, started = Request.among(locals()), now()
    chosen, aim = parse_choice(Method, method, "method"), parse_choice(Target, target, "target")
    search_only = {option("start"): start, option("chains"): chains != 1 or None, option("checkpoint"): checkpoint}
    search_only[option("corrects")] = corrects or None
    refuse_unless(
        chosen is Method.SEARCH, option("method", "search"), search_only | {option("target", aim): aim.is_rate or None}
    )
    sat_only = {option("encoder"): encoder, option("verification"): verification, option("proofs"): proofs}
    refuse_unless(chosen is Method.SAT, option("method", "sat"), sat_only)
    code, shelf = load_code(code), known.own_library(library)
    wanted = state_of(code, state, blocks)

    from ftsp._synthesis.dispatch import by_layers, by_search, from_best  # `best` has no need of the searches

    run: Runner
    if chosen is Method.SEARCH:
        given = None if start in (None, BEST) else load_for_state(start, wanted).with_spec(None)
        if given and given.frame and not frame:
            raise InputError(
                f"The circuit of {option('start')} has a Pauli frame. Add {option('frame')}, or start from one without."
            )
        options = search_options(chains, checkpoint, given)
        run = partial(by_search, options=options)
        if start == BEST:
            run = partial(from_best, options=options, library=Library(library))
    else:
        from ftsp._synthesis.paper import methods

        run = methods.naive if chosen is Method.NAIVE else methods.greedy
        if chosen is Method.SAT:
            parts = [
                parse_choice(PartMethod, name or PartMethod.SAT, "part method") for name in (encoder, verification)
            ]
            run = partial(methods.sat, encoder=parts[0], verification=parts[1], proofs=Path(proofs) if proofs else None)
        run = partial(by_layers, method=run)

    try:
        task = task_of(code, request, seed=seed, steps=steps, seconds=seconds, started=started)
    except OutOfTimeError:
        details = {
            "rank": None,
            "note": f"Time ran out while finding the code's distance. {option('faults')} spares that.",
        }
        asked = wanted.name, chosen.value, aim.value, faults, str(rule), seed
        return Synthesis(code, *asked, Status.TIMEOUT.value, None, None, None, None, details, wanted.blocks)
    task = replace(task, stop=stop or task.stop, progress=progress)
    try:
        with time_limit(task.limit):
            result = conclude(task, chosen, run(task))
    except OutOfTimeError:
        if min_acceptance:  # there was no time to tell whether any circuit meets it
            task.held.clear()
        result = last_resort(task, chosen)
    if shelf and result.circuit:
        given_keywords = request.given() | {"encoder": encoder, "verification": verification}
        known.keep(shelf, task, result.circuit, result.to_dict(), given_keywords)
    return result


def search_options(chains: int, checkpoint: str | os.PathLike[str] | None, start: Circuit | None = None) -> Options:
    from ftsp._synthesis.search.method import Options

    require_whole("chains", chains, 1)
    if chains > _MOST_CHAINS:
        raise InputError(f"{option('chains')} may be {_MOST_CHAINS} at most. Use one for each core.")
    return Options(start=start, chains=chains, checkpoint=None if checkpoint is None else Path(checkpoint))


def last_resort(task: Task, method: Method) -> Synthesis:
    """The answer when the time limit ended a method: the best circuit that it had certified."""
    best = min(task.held, key=task.rank, default=None)
    if best is None or not task.fits(best):
        details = {"note": "Time ran out before a circuit was built and certified."}
        return _result(task, method, Outcome(None, Status.TIMEOUT, details=details), None)
    details = {"fallback": "The budget ended before the method had an answer, so this is the fallback that it held."}
    return _result(task, method, Outcome(best, Status.FEASIBLE, details=details), task.held[best])


def conclude(task: Task, method: Method, outcome: Outcome) -> Synthesis:
    if outcome.circuit is None:
        return _result(task, method, outcome, None)
    if not task.fits(outcome.circuit):
        return _result(task, method, replace(outcome, circuit=None, status=Status.TIMEOUT), None)
    circuit, certificate = task.as_shipped(outcome.circuit)
    if not certificate:
        raise CertificationError(f"The circuit of the {method} method is withheld. {certificate}")
    return _result(task, method, replace(outcome, circuit=circuit), certificate)


def _result(task: Task, method: Method, outcome: Outcome, certificate: Certificate | None) -> Synthesis:
    circuit = outcome.circuit
    return Synthesis(
        code=task.state.code,
        state=task.state.name,
        method=method.value,
        target=task.target.value,
        faults=task.spec.faults,
        rule=task.spec.rule.value,
        seed=task.seed,
        status=outcome.status.value,
        circuit=circuit and circuit.with_spec(task.spec),
        certificate=certificate,
        lower_bound=outcome.lower_bound,
        scope=outcome.scope,
        details={"rank": list(task.rank(circuit)) if circuit else None, **outcome.details},
        blocks=task.state.blocks,
        device=task.device.name if task.device else None,
        discard=task.spec.discard.value,
        corrects=task.spec.corrects,
    )
