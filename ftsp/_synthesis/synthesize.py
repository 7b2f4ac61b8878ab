"""The one entry to synthesis: check the request, run a method, certify its circuit."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING

from ftsp._certify.certificate import Certificate
from ftsp._choices import BEST, Method, Part, Status, Target
from ftsp._circuits.load import CircuitSource, load_for_code
from ftsp._codes.load import CodeSource, load_code
from ftsp._codes.state import state_of, tolerance_of
from ftsp._deadline import OutOfTimeError, now, time_limit, with_grace
from ftsp._errors import CertificationError, InputError, parse_choice, require_positive, require_whole
from ftsp._library.library import Library, LibrarySource
from ftsp._library.rates import noise_name
from ftsp._progress import Progress, silent
from ftsp._rates.noise import Noise, require_p
from ftsp._synthesis import known
from ftsp._synthesis.result import Synthesis
from ftsp._synthesis.task import Outcome, Task

if TYPE_CHECKING:
    from ftsp._synthesis.search.method import Options

_MOST_CHAINS = 256


def synthesize(
    code: CodeSource,
    state: str = "zero",
    *,
    method: str = "search",
    target: str = "cnots",
    faults: int | None = None,
    rule: str = "strict",
    max_depth: int | None = None,
    max_qubits: int | None = None,
    reuse: bool = False,
    start: CircuitSource | None = None,
    noise: Noise | None = None,
    p: float | None = None,
    min_acceptance: float | None = None,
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
    1e-3) and `min_acceptance` for its target "error"; `encoder`, `verification` and `proofs` for the method "sat".

    `start="best"` starts from the best known circuit. `library` is a folder of your own to take that from, and the
    result is added to it.
    """
    started = now()
    chosen = parse_choice(Method, method, "method")
    goal = error_goal(parse_choice(Target, target, "target"), noise, p, min_acceptance)
    search_only = {"--from": start, "--chains": chains != 1 or None, "--checkpoint": checkpoint}
    _refuse_unless(chosen is Method.SEARCH, "--method search", search_only | {"--target error": goal})
    sat_only = {"--encoder": encoder, "--verification": verification, "--proofs": proofs}
    _refuse_unless(chosen is Method.SAT, "--method sat", dict(sat_only))
    code, shelf = load_code(code), known.own_library(library)

    run: Callable[[Task], Outcome]
    if chosen is Method.SEARCH:
        from ftsp._synthesis.search.method import Options, search
        from ftsp._synthesis.search.problem import ErrorGoal

        options = Options(
            start=None if start in (None, BEST) else load_for_code(start, code.n),
            goal=goal and ErrorGoal(*goal, min_acceptance),
            chains=checked_chains(chains),
            checkpoint=None if checkpoint is None else Path(checkpoint),
        )
        run = partial(search, options=options)
        if start == BEST:
            run = partial(_search_from_best, options=options, library=Library(library))
    else:
        from ftsp._synthesis.layered import methods

        run = methods.naive if chosen is Method.NAIVE else methods.greedy
        if chosen is Method.SAT:
            parts = [parse_choice(Part, name or Part.SAT, "part method") for name in (encoder, verification)]
            run = partial(methods.sat, encoder=parts[0], verification=parts[1], proofs=Path(proofs) if proofs else None)

    try:
        caps = max_depth, max_qubits, reuse
        task = task_of(code, state, target, faults, rule, *caps, seed, steps, seconds, stop, progress, started)
    except OutOfTimeError:
        details = {"rank": None, "note": "Time ran out while finding the code's distance. --faults spares that."}
        request = str(state), chosen.value, str(target), faults, str(rule), seed
        return Synthesis(code, *request, Status.TIMEOUT.value, None, None, None, None, details)
    try:
        with time_limit(task.limit):
            result = conclude(task, chosen, run(task))
    except OutOfTimeError:
        if min_acceptance:  # there was no time to tell whether any circuit meets it
            task.held.clear()
        result = last_resort(task, chosen)
    if shelf and result.circuit:
        asked = {"max_depth": max_depth, "max_qubits": max_qubits, "reuse": reuse, "min_acceptance": min_acceptance}
        known.keep(shelf, task, result.circuit, result.to_dict(), asked, goal and noise_name(*goal))
    return result


def error_goal(
    target: Target, noise: Noise | None, p: float | None, min_acceptance: float | None
) -> tuple[Noise, float] | None:
    """The noise model and the p at which the target `error` minimises."""
    given = {"A noise model": noise, "--p": p, "--min-acceptance": min_acceptance}
    _refuse_unless(target is Target.ERROR, "--target error", dict(given))
    noise, p = noise or Noise(), 1e-3 if p is None else p
    require_p(noise, p)
    require_positive("--p", p)
    if min_acceptance is not None and not 0 <= min_acceptance < 1:
        raise InputError(f"--min-acceptance is a share, from 0 up to but not 1, and not {min_acceptance}.")
    return (noise, p) if target is Target.ERROR else None


def _search_from_best(task: Task, options: Options, library: Library) -> Outcome:
    from ftsp._synthesis.search.method import search

    goal = options.goal
    wanted = (noise_name(goal.noise, goal.p), goal.min_acceptance) if goal else (None, None)
    start = known.choose_start(task, library.holdings(task.state), *wanted)
    outcome = search(task, replace(options, start=start.circuit() if start else None))
    added = (
        {"start": start.entry.file} if start else {"note": "The library lacks this state, so the search began afresh."}
    )
    return replace(outcome, details={**outcome.details, **added})


def last_resort(task: Task, method: Method) -> Synthesis:
    """The answer when the time limit ended a method: the best circuit that it had certified."""
    best = min(task.held, key=task.rank, default=None)
    if best is None or not task.fits(best):
        details = {"note": "Time ran out before a circuit was built and certified."}
        return _result(task, method, Outcome(None, Status.TIMEOUT, details=details), None)
    details = {"fallback": "The budget ended before the method had an answer, so this is the fallback that it held."}
    return _result(task, method, Outcome(best, Status.FEASIBLE, details=details), task.held[best])


def _refuse_unless(allowed: bool, needed: str, options: dict[str, object]) -> None:
    for name, value in options.items():
        if value is not None and not allowed:
            raise InputError(f"{name} only has a meaning with {needed}. Add that, or leave this out.")


def checked_chains(chains: int) -> int:
    require_whole("--chains", chains, 1)
    if chains > _MOST_CHAINS:
        raise InputError(f"--chains may be {_MOST_CHAINS} at most. Use one for each core.")
    return chains


def task_of(
    code: CodeSource,
    state: str,
    target: str,
    faults: int | None,
    rule: str,
    max_depth: int | None,
    max_qubits: int | None,
    reuse: bool,
    seed: int,
    steps: int | None,
    seconds: float | None,
    stop: Event | None,
    progress: Progress,
    started: float | None = None,
) -> Task:
    """It raises if time runs out before the number of faults is known."""
    for name, value in (("--max-depth", max_depth), ("--max-qubits", max_qubits), ("--seed", seed), ("--steps", steps)):
        require_whole(name, value)
    require_positive("--seconds", seconds)
    deadline = math.inf if seconds is None else (started or now()) + seconds
    code, limit = load_code(code), with_grace(deadline)
    goal = state_of(code, state)
    with time_limit(limit):
        tolerance = tolerance_of(code, faults, rule)
    return Task(
        state=goal,
        tolerance=tolerance,
        target=parse_choice(Target, target, "target"),
        max_depth=max_depth,
        max_qubits=max_qubits,
        reuse=reuse,
        seed=int(seed),
        steps=steps,
        deadline=deadline,
        limit=limit,
        stop=stop or Event(),
        progress=progress,
    )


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
        faults=task.tolerance.faults,
        rule=task.tolerance.rule.value,
        seed=task.seed,
        status=outcome.status.value,
        circuit=circuit,
        certificate=certificate,
        lower_bound=outcome.lower_bound,
        scope=outcome.scope,
        details={"rank": list(task.rank(circuit)) if circuit else None, **outcome.details},
    )
