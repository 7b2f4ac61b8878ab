"""From a task whose passes have run to the results that its user gets."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

from ftsp._choices import Method, Status
from ftsp._deadline import OutOfTimeError, seconds_left, time_limit
from ftsp._digits import significant
from ftsp._errors import CertificationError
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._notes import warn_of
from ftsp._synthesis import bounds
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.result import Synthesis
from ftsp._synthesis.task import LIBRARY, Task

_FALLBACKS = ("flag at origin", "quick layers", "four blocks", "Steane's scheme", "teleportation", "routing")
_GIVEN = ("start", "library")


def results(task: Task) -> list[Synthesis]:
    """The best circuit or the front, or else one result that says why there is none."""
    with time_limit(task.budget.limit):
        outcomes = [_found(task, circuit) for circuit in task.pool.answers(task.objective)] or [_failure(task)]
    warn_of(dict.fromkeys(task.record.notes))
    return [_result(task, outcome) for outcome in outcomes]


def _found(task: Task, circuit: Circuit) -> Outcome:
    """A pass's own proof stands for its own circuit. Any other is held to the bounds that every circuit keeps."""
    _, origin, outcome = task.pool[circuit]
    details = {"rank": list(task.objective.rank(circuit)), **_account(task), **outcome.details}
    if "joined" in details:
        details["joined"] = origin == "blocks"
    if task.recipe.method == Method.SEARCH and origin in _FALLBACKS + _GIVEN:
        details["fallback"] = _why_not_searched(task, origin)
    if (goal := task.objective.goal) and (rate := task.pool.rates.get((circuit, goal))):
        # The figures are rounded, so that runs on different processors agree.
        value, low, high, acceptance, cost = (float(significant(each, 4)) for each in (*rate[:4], goal.cost(rate)))
        details |= {goal.figure: value, "low": low, "high": high, "acceptance": acceptance, "rank": [0, cost]}
        details["p"] = goal.p
    elif goal:
        details["note"] = (
            f"Time ran out before any circuit was rated, so this is the smallest. Raise {option('seconds')}."
        )
    has_own_proof = origin in tuple(Method) and origin != Method.SEARCH and outcome.details
    return replace(outcome if has_own_proof else _judged(task, circuit), details=details)


def _judged(task: Task, circuit: Circuit | None) -> Outcome:
    with suppress(OutOfTimeError):
        return bounds.judged(task, circuit)
    return Outcome(circuit, Status.FEASIBLE if circuit else Status.TIMEOUT)


def _account(task: Task) -> dict[str, Any]:
    record, details = task.record, dict(task.record.details)
    if task.recipe.method == Method.SEARCH:
        details |= {"steps": (record.steps or 0) if record.repeats else None, "chains": task.budget.chains}
        details["interrupted"] = task.budget.stop.is_set()
    return details


def _why_not_searched(task: Task, origin: str) -> str:
    what = "the circuit that was given" if origin in _GIVEN else "the fallback, a circuit built without search"
    if origin == "routing" and task.record.start:
        what = "the start, put on the device"
    if not task.record.searched:
        return f"This is {what}."
    if task.record.found:
        return f"The search gave no better certified circuit than {what}."
    remedy = f"More {option('steps')} or {option('seconds')} may give a better one."
    return f"This is {what}, as the search ended before it had a fault-tolerant circuit of its own. {remedy}"


def _failure(task: Task) -> Outcome:
    """Of the reasons that the passes gave, a proof counts most, and then the last."""
    pool, objective = task.pool, task.objective
    for circuit, origin, _ in pool.refuted():
        if origin == task.recipe.method != LIBRARY:
            raise CertificationError(f"The circuit of the {origin} method is withheld. {pool.certificate(circuit)}")
    details: dict[str, Any] = {"rank": None, **_account(task)}
    proofs = [failure for failure in pool.failures if failure.status is Status.INFEASIBLE]
    reason = (proofs or pool.failures[::-1] or [Outcome(None, Status.TIMEOUT)])[0]
    if not proofs and objective.goal and objective.goal.min_acceptance and pool.smallest(objective):
        note = f"No circuit was shown to reach {option('min_acceptance', objective.goal.min_acceptance)}."
        reason = replace(
            reason, status=reason.status if task.recipe.method == LIBRARY else Status.TIMEOUT, details={"note": note}
        )
    elif not (proofs or seconds_left()):
        return Outcome(None, Status.TIMEOUT, details=details | {"note": "Time ran out before a circuit was certified."})
    if reason.status is Status.TIMEOUT:
        reason = replace(_judged(task, None), details=reason.details)
    return replace(reason, details={**details, **reason.details})


def _result(task: Task, outcome: Outcome) -> Synthesis:
    spec, objective, circuit = task.spec, task.objective, outcome.circuit
    device_notes = objective.device.notes if objective.device else ()
    return Synthesis(
        code=spec.code,
        state=spec.state.name,
        method=str(task.recipe.method),
        target=objective.target.value,
        faults=spec.faults,
        rule=spec.rule.value,
        seed=task.budget.seed,
        status=outcome.status.value,
        circuit=circuit and task.pool.as_certified(circuit).with_spec(spec),
        certificate=task.pool.certificate(circuit) if circuit else None,
        lower_bound=outcome.lower_bound,
        scope=outcome.scope,
        details=outcome.details,
        blocks=spec.state.blocks,
        device=objective.device.name if objective.device else None,
        discard=spec.discard.value,
        corrects=spec.corrects,
        noise=objective.goal.noise.name if objective.goal else None,
        notes=tuple(dict.fromkeys([*spec.code.notes, *device_notes, *task.record.notes])),
        via=spec.state.via.name if spec.state.via else outcome.details.get("origin", outcome.details).get("via"),
    )
