"""What each pass is given, and how it follows from a request."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from ftsp._choices import SWITCH, Discard, Method, PartMethod, StateName, Target
from ftsp._deadline import now, time_limit, with_grace
from ftsp._errors import InputError, parse_choice, require_positive, require_whole
from ftsp._formats.codes.load import load_code
from ftsp._formats.devices.load import load_device, placement_of
from ftsp._keywords import option
from ftsp._library.library import Library
from ftsp._model.circuit import Circuit
from ftsp._model.codes.code import Code
from ftsp._model.device import Device
from ftsp._model.spec import Spec, spec_of
from ftsp._model.state import State, state_of
from ftsp._progress import Progress, silent
from ftsp._rates.channels.places import require_runnable
from ftsp._rates.goal import ErrorGoal, machine_goal
from ftsp._request import Request
from ftsp._synthesis.budget import Budget
from ftsp._synthesis.network import Network
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.pool import Pool

LIBRARY = "library"  # the method of looking a circuit up
_MOST_CHAINS = 256


class Recipe(NamedTuple):
    """How the user wants the circuit to be found."""

    method: str = Method.SEARCH
    start: Circuit | None = None
    library: Library | None = None  # to answer from, or to take the start from
    encoder: PartMethod | None = None
    verification: PartMethod | None = None
    proofs: Path | None = None
    via: Code | None = None  # in which a magic state is made


@dataclass
class Record:
    """What the passes leave for those after them, and for the answer, beside their circuits."""

    start: Circuit | None = None  # The search goes on from it. It prepares the state, and need not be fault tolerant.
    designs: dict[str, Network] = field(default_factory=dict)  # constructions that a strategy of the search improves
    steps: int | None = None  # those that the search made, and that later passes match; None if nothing was searched
    repeats: bool = True  # It is False once the clock has decided something that steps cannot repeat.
    searched: bool = False
    found: bool = False  # whether the search reached any fault-tolerant circuit of its own
    details: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # what was skipped in reading


@dataclass(frozen=True)
class Task:
    """Get one from `task_for` or `task_of`. A pass gets a copy with its own objective and its share of the budget."""

    spec: Spec
    objective: Objective
    budget: Budget
    recipe: Recipe
    pool: Pool
    record: Record

    @property
    def state(self) -> State:
        return self.spec.state

    def aiming(self, **changes: Any) -> Task:
        """The same task with these changes to its objective."""
        return replace(self, objective=replace(self.objective, **changes))


Solver = Callable[[Task], Circuit | None]  # It runs all passes on a part of a task, such as one block.


def task_for(spec: Spec, objective: Objective | None = None, budget: Budget | None = None, **recipe: Any) -> Task:
    """A task with an empty pool."""
    objective, budget = objective or Objective(), budget or Budget()
    pool = Pool(spec, objective.device, budget.progress, is_one_pass=objective.max_pauses == 0)
    return Task(spec, objective, budget, Recipe(**recipe), pool, Record())


def task_of(code: Code, request: Request, budget: Budget | None = None, **recipe: Any) -> Task:
    """It names the first mistake in the request, and raises if time runs out before the number of faults is known."""
    via, budget = None if request.via is None else load_code(request.via), budget or Budget()
    state = state_of(code, request.state_name, request.blocks, via)
    if via and not state.is_composed:
        states = f"{option('state', StateName.T)}, CCZ or {SWITCH}"
        raise InputError(f"{option('via')} only has a meaning with {states}. Add that, or leave this out.")
    if via and request.discard is None and not code.only_detects:  # The state does not stay in its own code.
        request = replace(request, discard=Discard.NONE)
    objective = _objective_of(request, state)
    with time_limit(budget.limit):
        spec = spec_of(state, request.faults, request.rule, request.corrects, request.discard)
    if spec.round:
        _require_a_possible_round(spec)
    return task_for(spec, objective, budget, **recipe, via=via)


def budget_of(
    seed: int = 0,
    steps: int | None = None,
    seconds: float | None = None,
    chains: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    stop: Event | None = None,
    progress: Progress = silent,
) -> Budget:
    """The seconds count from this call."""
    require_whole("seed", seed)
    require_whole("steps", steps)
    require_positive("seconds", seconds)
    require_whole("chains", chains, 1)
    if chains > _MOST_CHAINS:
        raise InputError(f"{option('chains')} may be {_MOST_CHAINS} at most. Use one for each core.")
    deadline, saved = math.inf if seconds is None else now() + seconds, Path(checkpoint) if checkpoint else None
    return Budget(steps, deadline, with_grace(deadline), int(seed), chains, saved, stop or Event(), progress)


def target_of(asked: Mapping[str, Any]) -> str:
    """Whoever describes a machine wants the circuit that fails least on it."""
    has_machine = any(asked[name] is not None for name in ("noise", "p", "min_acceptance", "device"))
    return asked["target"] if asked["target"] is not None else Target.TOTAL_ERROR if has_machine else Target.CNOTS


def _require_a_possible_round(spec: Spec) -> None:
    code, asked = spec.code, option("round", True)
    assert code.d is not None
    most = (code.d - 1) // 2 if spec.has_table else code.d - 1
    if not spec.faults:
        raise InputError(f"A round for t = 0 has nothing to do. With {asked}, give {option('faults')} 1 or more.")
    if spec.faults > most:
        remedy = f"Lower {option('faults')}" + f", or give {option('discard', 'detected')}" * spec.has_table
        raise InputError(f"{code.name} has distance {code.d}, so {asked} can keep up to t = {most}. {remedy}.")


def _objective_of(request: Request, state: State) -> Objective:
    require_whole("max_depth", request.max_depth)
    require_whole("max_qubits", request.max_qubits)
    require_whole("max_pauses", request.max_pauses)
    target = parse_choice(Target, request.target, "target")
    device = None if request.device is None else load_device(request.device)
    goal = _goal_of(request, target, state.code, device)
    if state.via and (goal or device):
        cause = "ends on other qubits than it began on" if device else "has no error rate until a state enters it"
        refused = option("device") if device else option("target", target)
        raise InputError(f"A switch {cause}, so {option('state', SWITCH)} takes no {refused}. Leave that out.")
    if goal:
        require_runnable(goal.noise, is_round=state.is_round)
    cannot_pause = (device and not device.can_reset) or (goal and goal.noise.is_one_pass)
    return Objective(
        target=target,
        max_depth=request.max_depth,
        max_qubits=request.max_qubits,
        max_pauses=0 if cannot_pause else request.max_pauses,
        reuse=bool(request.reuse),
        frame=bool(request.frame) or state.is_composed,  # A switch leaves a logical Pauli to the frame.
        device=device,
        placement=placement_of(request.placement, device, state.n),
        goal=goal,
    )


def _goal_of(request: Request, target: Target, code: Code, device: Device | None) -> ErrorGoal | None:
    if not target.is_rate:
        if unused := [name for name in ("noise", "p", "min_acceptance") if getattr(request, name) is not None]:
            needed = f"{option('target', Target.ERROR)} or {option('target', Target.TOTAL_ERROR)}"
            raise InputError(f"{option(unused[0])} only has a meaning with {needed}. Add that, or leave this out.")
        return None
    if target is Target.ERROR and not code.k:
        remedy = f"Use {option('target', Target.TOTAL_ERROR)}, which counts its heavy errors."
        raise InputError(f"{code.name} has no logical qubit, so no logical error rate. {remedy}")
    floor = request.min_acceptance
    if floor is not None and not 0 <= floor < 1:
        raise InputError(f"{option('min_acceptance')} is a share, from 0 up to but not 1, and not {floor}.")
    return replace(
        machine_goal(request.noise, request.p, device), min_acceptance=floor, total=target is Target.TOTAL_ERROR
    )
