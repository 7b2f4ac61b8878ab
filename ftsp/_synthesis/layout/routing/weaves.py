"""The pass that weaves: with a frame, the best circuit on a device is laid out again over its sites and layers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from ftsp._choices import Status, Target
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device
from ftsp._seeds import derived_seed
from ftsp._synthesis.budget import Budget
from ftsp._synthesis.layout.routing.calibrated import without_outliers
from ftsp._synthesis.layout.routing.regions import from_the_middle, restricted
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Task

_DEEPEST = 20  # More layers give a weave no more freedom.
_STRIDE, _STRIDE_OF_A_FRONT = 1 / 4, 1 / 6  # the share of its layers that a circuit loses from one weave to the next
_FEW_PAUSES = 2
_WEAVING_PER_STEP = 1 / 3
_LEAST_STEPS_PER_CNOT, _MOST_STEPS_PER_CNOT = 3000, 200_000  # of one weave


def weight(task: Task) -> float:
    """Only weaving lowers the depth, so it gets as much time as the search where that matters."""
    return 0.5 if task.objective.goal else 1 if task.objective.minds_depth else 1 / 3


def weaves(task: Task) -> Iterator[Outcome]:
    """Each weave is made from the one before."""
    from ftsp._synthesis.layout.routing.weave import SHALLOWEST, woven

    objective, budget, any_depth = task.objective, task.budget, task.objective.at_any_depth()
    pausing = replace(any_depth, max_pauses=None)
    if (circuit := task.pool.best(any_depth) or task.pool.smallest(any_depth) or task.pool.smallest(pausing)) is None:
        return
    region = _region(task, circuit)
    depths, failures = _depths(objective, circuit, SHALLOWEST), 0
    steps, pinned = _steps(task, circuit, len(depths)), objective.placement is not None
    for index, depth in enumerate(depths):
        if region is None or failures > 1 or budget.out_of_time():
            break
        new, share = None, budget.share(1 / (len(depths) - index))
        # A weave that avoids pauses needs more room. If the cap on depth is still unmet, a plain one follows.
        tries = [(circuit, _pauses(objective, circuit), region)]
        if objective.avoids_pauses and not index and not task.pool.smallest(objective):
            smallest = task.pool.smallest(replace(pausing, target=Target.CNOTS, goal=None)) or circuit
            tries.append((smallest, objective.max_pauses, _region(task, smallest) or region))
        for turn, (start, pauses, room) in enumerate(tries):
            spent, seed = _share_spent(share.share(1 / (len(tries) - turn)), steps), derived_seed(budget.seed, index)
            with budget.until_deadline():
                new = new or woven(
                    start, task.state, room, depth, pinned=pinned, pauses=pauses, seed=seed, progress=spent
                )
        failures = 0 if new else failures + 1
        if new:
            budget.progress(f"Woven: {new.cnots} CNOTs, depth {new.depth}")
            yield Outcome(circuit := new, to_rate=True)
    if budget.is_timed and (best := task.pool.smallest(objective)) and task.pool[best].origin == "weaving":
        task.record.repeats = False
    task.record.repeats &= not (budget.is_timed and objective.goal)
    if objective.max_depth is not None:
        note = f"No weave within {option('max_depth')} was found. The fewer the layers, the more sites it takes."
        yield Outcome(None, Status.TIMEOUT, details={"note": note})


def _region(task: Task, circuit: Circuit) -> Device | None:
    objective = task.objective
    assert objective.device
    device = without_outliers(task) if objective.is_calibrated else objective.device
    device = device if task.aiming(device=device).objective.is_placed(circuit) else objective.device
    sites = from_the_middle(device, circuit.sites, 0)[
        : circuit.qubits if objective.minds_width else objective.max_qubits
    ]
    return restricted(device, sites) if set(circuit.sites) <= set(sites) else None


def _pauses(objective: Objective, circuit: Circuit) -> int | None:
    """Where fewer are better, a weave tries for few."""
    if not objective.avoids_pauses:
        return objective.max_pauses
    wanted = max(min(circuit.pauses - 1, _FEW_PAUSES), 1)
    return wanted if objective.max_pauses is None else min(wanted, objective.max_pauses)


def _depths(objective: Objective, circuit: Circuit, shallowest: int) -> list[int]:
    """The depths to try. They fall if the objective rewards that, and else there are two tries at an ample one."""
    depths = [max(min(circuit.depth + 2, _DEEPEST, objective.max_depth or _DEEPEST), shallowest)]
    if not (objective.target is Target.DEPTH or objective.goal or objective.whole_front):
        return depths * 2
    while depths[-1] > shallowest:
        lost = depths[-1] * (_STRIDE_OF_A_FRONT if objective.whole_front else _STRIDE)
        depths.append(depths[-1] - max(int(lost), 1))
    return depths


def _steps(task: Task, circuit: Circuit, count: int) -> float:
    """The steps for each of so many weaves."""
    by_clock = task.budget.steps is None and task.budget.is_timed
    steps = math.inf if by_clock else (task.record.steps or 0) * _WEAVING_PER_STEP / count
    return min(max(steps, _LEAST_STEPS_PER_CNOT * circuit.cnots, 1), _MOST_STEPS_PER_CNOT * (circuit.cnots + 1))


def _share_spent(budget: Budget, steps: float) -> Callable[[int], float]:
    seconds = budget.seconds_left()

    def after(done: int) -> float:
        if budget.out_of_time():
            return 1.0
        return max(done / steps, 1 - budget.seconds_left() / seconds if budget.is_timed else 0.0)

    return after
