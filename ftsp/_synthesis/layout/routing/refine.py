"""What follows a method on a device: weaving, given a frame, and the choice of a place, given a calibration."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from ftsp._choices import Target
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._seeds import derived_seed
from ftsp._synthesis.bounds import judged, too_shallow
from ftsp._synthesis.layout.routing.calibrated import best_place, without_outliers
from ftsp._synthesis.layout.routing.regions import from_the_middle, restricted
from ftsp._synthesis.layout.routing.weave import SHALLOWEST, woven
from ftsp._synthesis.task import Outcome, Runner, Task

# Of the time, for the method.
_SHARE, _SHARE_IF_DEPTH_MATTERS = 0.75, 0.5
_DEEPEST = 20  # more layers give a weave no more freedom
_STRIDE, _STRIDE_OF_A_FRONT = 1 / 4, 1 / 6  # the share of its layers that a circuit loses from one weave to the next
_WEAVING_PER_STEP = 1 / 3
_LEAST_STEPS_PER_CNOT, _MOST_STEPS_PER_CNOT = 3000, 200_000  # of one weave


def refined(task: Task, method: Runner) -> Outcome:
    """The method's answer on the task's device, or a better one that is made from it."""
    calibrated = bool(task.goal and task.goal.device)
    if not (task.frame or calibrated):
        return method(task)
    if refusal := too_shallow(task):
        return refusal
    minds_depth = task.frame and (task.target is Target.DEPTH or task.max_depth is not None or bool(task.goal))
    first = _at_any_depth(task, minds_depth) if task.frame else task.sooner(_SHARE)
    if task.goal:  # the answer without a frame is then among the candidates
        first = replace(first, frame=False, device=without_outliers(task) if calibrated else task.device)
    found = method(first)
    usable = replace(task, max_depth=None).fits
    known = [c for c in dict.fromkeys([found.circuit, *sorted(task.held, key=first.rank)]) if c and usable(c)]
    if not known:
        return found
    weaving = task.sooner(0.5) if task.goal else task
    if first.is_placed(known[0]):
        weaving = replace(weaving, device=first.device)
    new = _weaves(weaving, known[0], found, _STRIDE) if task.frame else []
    if not task.goal:
        return _outcome(task, task.first_certified(sorted([*known, *new], key=task.rank)), found, {})

    from ftsp._synthesis.search.rating import least_error

    candidates = [circuit for circuit in [*known[:2], *new] if task.fits(circuit)]
    if calibrated:
        candidates = [best_place(task.sooner(1 / (2 * len(candidates))), c) or c for c in candidates]
    if chosen := least_error(task, candidates):
        return _outcome(task, chosen[0], found, chosen[1])
    unrated = None if task.goal.min_acceptance else task.first_certified(candidates)
    return _outcome(task, unrated, found, {})


def woven_front(task: Task, method: Runner) -> Iterator[Outcome]:
    """With a frame: by rising depth, each with fewer CNOTs than the one before; or else why there is none."""
    found = method(_at_any_depth(task, True))
    if found.circuit is None:
        yield found
        return
    new = _weaves(replace(task, target=Target.DEPTH), found.circuit, found, _STRIDE_OF_A_FRONT)
    for circuit in task.front_among([found.circuit, *task.held, *new]):
        yield _outcome(task, circuit, found, {})


def _weaves(task: Task, circuit: Circuit, found: Outcome, stride: float) -> list[Circuit]:
    """Each is made from the one before."""
    assert task.device
    narrow = task.reuse or task.target is Target.QUBITS
    sites = from_the_middle(task.device, circuit.sites, 0)[: circuit.qubits if narrow else task.max_qubits]
    if not (set(circuit.sites) <= set(sites) and (region := restricted(task.device, sites))):
        return []
    depths = _depths(task, circuit, stride)
    steps = (found.details.get("steps") or 0) * _WEAVING_PER_STEP / len(depths)
    if task.steps is None and task.deadline < math.inf:
        steps = math.inf
    steps = min(max(steps, _LEAST_STEPS_PER_CNOT * circuit.cnots, 1), _MOST_STEPS_PER_CNOT * (circuit.cnots + 1))
    made: list[Circuit] = []
    failures = 0
    with task.until_deadline():
        for index, depth in enumerate(depths):
            if failures > 1 or task.out_of_time():
                break
            progress = _progress(task.sooner(1 / (len(depths) - index)), steps)
            seed, pinned = derived_seed(task.seed, index), task.placement is not None
            if new := woven(circuit, task.state, region, depth, pinned=pinned, seed=seed, progress=progress):
                task.progress(f"Woven into {task.device.name}: {new.cnots} CNOTs, depth {new.depth}")
                made.append(circuit := new)
            failures = 0 if new else failures + 1
    return made


def _depths(task: Task, circuit: Circuit, stride: float) -> list[int]:
    """Ever fewer layers if the target rewards that, and else two tries with as many as help."""
    depths = [max(min(circuit.depth + 2, _DEEPEST, task.max_depth or _DEEPEST), SHALLOWEST)]
    if task.target is not Target.DEPTH and not task.goal:
        return depths * 2
    while depths[-1] > SHALLOWEST:
        depths.append(depths[-1] - max(int(depths[-1] * stride), 1))
    return depths


def _progress(task: Task, steps: float) -> Callable[[int], float]:
    seconds = task.seconds_left()

    def share_spent(done: int) -> float:
        if task.out_of_time():
            return 1.0
        return max(done / steps, 1 - task.seconds_left() / seconds if seconds < math.inf else 0.0)

    return share_spent


def _at_any_depth(task: Task, minds_depth: bool) -> Task:
    """Small circuits make the best weaves, however deep they are."""
    target = Target.CNOTS if task.target is Target.DEPTH else task.target
    return replace(task.sooner(_SHARE_IF_DEPTH_MATTERS if minds_depth else _SHARE), target=target, max_depth=None)


def _outcome(task: Task, circuit: Circuit | None, found: Outcome, figures: dict[str, Any]) -> Outcome:
    """The method's details, made to fit the answer."""
    details = {key: value for key, value in found.details.items() if key in ("steps", "chains", "note", "unrouted")}
    if circuit == found.circuit:
        details = dict(found.details)
    elif task.deadline < math.inf:
        details.pop("steps", None)  # they would not repeat what went by the clock
    if circuit is None and task.max_depth is not None:
        details["note"] = (
            f"No weave within {option('max_depth')} was found. The fewer the layers, the more sites it takes."
        )
    return replace(judged(task, circuit), details={**details, **figures, "interrupted": task.stop.is_set()})
