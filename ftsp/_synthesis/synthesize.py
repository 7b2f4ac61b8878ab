"""The function that finds one circuit. `passes.py` says how."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from threading import Event
from typing import Any

from ftsp._certify.loading import load_claimed, via_code
from ftsp._choices import BEST, Method, PartMethod, Status, Target
from ftsp._deadline import OutOfTimeError
from ftsp._errors import CertificationError, InputError, parse_choice
from ftsp._formats.circuits.load import CircuitSource, Data
from ftsp._formats.codes.load import CodeSource, load_code
from ftsp._formats.devices.load import DeviceSource, PlacementSource
from ftsp._keywords import option
from ftsp._library.library import Library, LibrarySource
from ftsp._model.codes.code import Code
from ftsp._model.noise import NoiseSource
from ftsp._model.spec import Claim
from ftsp._model.state import state_of
from ftsp._model.state_names import state_or_round
from ftsp._notes import warn_of
from ftsp._progress import Progress, silent
from ftsp._request import Request
from ftsp._synthesis import answer, known, passes
from ftsp._synthesis.result import Synthesis
from ftsp._synthesis.search.searches import has_too_many_errors
from ftsp._synthesis.task import Task, budget_of, target_of, task_of


def synthesize(
    code: CodeSource | None = None,
    state: str | None = None,
    *,
    round: bool = False,
    inputs: Data = None,
    via: CodeSource | None = None,
    blocks: int | None = None,
    method: str = "search",
    target: str | None = None,
    faults: int | None = None,
    rule: str | None = None,
    corrects: int | None = None,
    max_depth: int | None = None,
    max_qubits: int | None = None,
    max_pauses: int | None = None,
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
    """Find a small circuit that prepares a state or corrects errors fault-tolerantly, and certify it.

    Args:
        code: Whatever `load_code` takes. It may be left out if `start` states its code.
        state, round, blocks, faults, rule, corrects: The spec, as for `check`. Each defaults to that of `start`.
        via: The code in which a magic state is made before it is switched into `code`. By default that is `code` itself
            if it has the transversal gate, and else its doubled code. For the state "switch", the code of the input.
        discard: Which runs the spec throws away for the syndrome of their data, as for `error_rates`.
        method: "search", or one of the paper's: "greedy", "sat" or "naive".
        target: What to minimise: "cnots", "depth", "qubits", "pauses", "error" or "total_error". The default is
            "total_error" if a noise or a device is given, and else "cnots".
        max_depth, max_qubits, max_pauses: Caps on the CNOT depth, the qubits and the pauses.
        reuse: Whether to reuse ancillas, at the price of depth.
        frame: Whether the circuit may have random results, and signs that a Pauli frame tracks.
        device: A chip on whose edges all CNOTs must lie.
        placement: The site of each data qubit at the end.
        start: A circuit to search on from, or "best" for the best one in the library.
        inputs: The qubits on which the data enter `start`, if that is a round and does not state them.
        noise, p: The noise that an error target is tuned for. They default to the calibration of `device`, to
            "si1000" on any other device, and else to "paper", at the machine's own p or at 1e-3.
        min_acceptance: A floor on the acceptance, for the error targets.
        encoder, verification: How the method "sat" finds these parts: "sat", the default, or "greedy".
        proofs: A folder for the formulas and proofs of the method "sat".
        chains: The number of independent searches, which run on a core each.
        checkpoint: A file from which a stopped search resumes.
        library: A folder of your own. `start="best"` reads it, and the result is added to it.
        seed: The seed of all random choices.
        steps: How many moves to try. The same number gives the same result.
        seconds: A cap on wall time.
        stop: Setting this event ends the work with the best circuit so far.
        progress: A function that is called with short messages.

    Examples:
        >>> import ftsp
        >>> result = ftsp.synthesize("steane", steps=100_000)
        >>> result.circuit.cnots, bool(result.certificate)
        (11, True)
    """
    asked, budget = dict(locals()), budget_of(seed, steps, seconds, chains, checkpoint, stop, progress)
    shelf = known.own_library(library)
    claim = Claim(None, state_or_round(state, round), blocks, faults, rule, corrects, discard, via_code(via))
    recipe: dict[str, Any] = {"method": parse_choice(Method, method, "method"), "proofs": proofs and Path(proofs)}
    for part in ("encoder", "verification"):
        recipe[part] = asked[part] and parse_choice(PartMethod, asked[part], "part method")
    if start is None or start == BEST:
        if inputs is not None:
            raise InputError(
                f"{option('inputs')} belong to the circuit of {option('start')}. Add that, or leave them out."
            )
        if code is None:
            raise InputError(f"No code was given. Name one, or give {option('start')} a circuit that states its code.")
        claim, recipe["library"] = replace(claim, code=load_code(code)), Library(library) if start else None
    else:
        if via is not None:
            raise InputError(f"{option('via')} puts a circuit together, and takes no {option('start')}. Give one.")
        given = load_claimed(start, code, claim, inputs=inputs)
        if given.parts:
            raise InputError(f"{option('start')} takes one state or one round, and not a joined circuit. Give a part.")
        # A start that tolerates no fault is there to be made fault tolerant.
        claim = replace(given.claim, faults=given.claim.faults or faults)
        recipe["start"] = given.with_spec(None)
    request = Request.among(asked | vars(claim) | {"target": target_of(asked)})
    try:
        task = task_of(claim.output.code, request, budget, **recipe)
    except OutOfTimeError:
        return without_a_distance(claim.output.code, request, method, seed)
    task.record.notes += recipe["start"].notes if "start" in recipe else ()
    if target is None and task.objective.goal and (cause := _why_not_tuned(task)):
        task = task.aiming(target=Target.PAUSES, goal=None)
        task.record.notes.append(f"{cause}, so the target is the fewest pauses, and then the fewest CNOTs.")
    passes.run(task)
    (result,) = answer.results(task)
    return kept(shelf, task, result, request.given() | {"encoder": encoder, "verification": verification})


def _why_not_tuned(task: Task) -> str | None:
    if task.recipe.method != Method.SEARCH:
        return f"{option('method', task.recipe.method)} cannot tune a circuit for a noise"
    is_searched = not task.state.is_composed
    return (
        "The code has too many errors to tune a circuit for a noise"
        if is_searched and has_too_many_errors(task)
        else None
    )


def without_a_distance(code: Code, request: Request, method: str, seed: int) -> Synthesis:
    """The result if time ran out before the default number of faults was known."""
    state = state_of(code, request.state_name, request.blocks, via_code(request.via))
    details = {"rank": None, "note": f"Time ran out while finding the code's distance. {option('faults')} spares that."}
    asked = state.name, str(method), str(request.target), request.faults, str(request.rule), seed
    return Synthesis(code, *asked, Status.TIMEOUT.value, None, None, None, None, details, state.blocks)


def kept(library: Library | None, task: Task, result: Synthesis, asked: Mapping[str, Any]) -> Synthesis:
    """Add the result to the library. If the library refuses it, the result says so, and is not lost."""
    try:
        if library and result.circuit:
            known.keep(library, task, result.circuit, result.to_dict(), asked)
    except (InputError, CertificationError) as error:
        refusal = f"The circuit was not added to the library. {error}"
        warn_of([refusal])
        return replace(result, details={**result.details, "not_added": True}, notes=(*result.notes, refusal))
    return result
