"""From a request to a task, with one clear message for each mistake."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ftsp._choices import Target
from ftsp._deadline import now, time_limit, with_grace
from ftsp._errors import InputError, parse_choice, require_positive, require_whole
from ftsp._formats.devices.load import load_device, placement_of
from ftsp._keywords import option
from ftsp._model.codes.code import Code
from ftsp._model.device import Device
from ftsp._model.noise import Source, noise_of, p_or_default
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._rates.goal import USUAL_P, ErrorGoal
from ftsp._request import Request
from ftsp._synthesis import bounds
from ftsp._synthesis.task import Outcome, Task


def task_of(
    code: Code,
    request: Request,
    *,
    seed: int = 0,
    steps: int | None = None,
    seconds: float | None = None,
    started: float | None = None,
) -> Task:
    """It raises if time runs out before the number of faults is known."""
    wholes = {"max_depth": request.max_depth, "max_qubits": request.max_qubits, "seed": seed, "steps": steps}
    for name, value in wholes.items():
        require_whole(name, value)
    require_positive("seconds", seconds)
    deadline = math.inf if seconds is None else (started or now()) + seconds
    state, target = state_of(code, request.state, request.blocks), parse_choice(Target, request.target, "target")
    device = None if request.device is None else load_device(request.device)
    placement = placement_of(request.placement, device, state.n)
    goal, limit = _goal_of(request, target, device), with_grace(deadline)
    with time_limit(limit):
        spec = spec_of(state, request.faults, request.rule, request.corrects, request.discard)
    return Task(
        spec=spec,
        target=target,
        max_depth=request.max_depth,
        max_qubits=request.max_qubits,
        reuse=request.reuse,
        seed=int(seed),
        steps=steps,
        deadline=deadline,
        limit=limit,
        goal=goal,
        frame=bool(request.frame),
        device=device,
        placement=placement,
    )


def plain_refusal(task: Task) -> Outcome | None:
    """The answer where no circuit at all can keep to the caps, or fit the device."""
    refusal = bounds.beyond_caps(task)
    if refusal or task.device is None:
        return refusal
    from ftsp._synthesis.layout.routing.route import unfit

    return unfit(task)


def _goal_of(request: Request, target: Target, device: Device | None) -> ErrorGoal | None:
    floor = request.min_acceptance
    given = {"A noise model": request.noise, option("p"): request.p, option("min_acceptance"): floor}
    refuse_unless(target.is_rate, f"{option('target', 'error')} or total_error", given)
    if not target.is_rate:
        return None
    noise = noise_of(request.noise, Source.DEVICE if device and device.calibration else "paper")
    if noise.source == Source.FILE:
        raise InputError(
            f"{option('noise', 'file')} belongs to one circuit, so it cannot choose among others. Name a model."
        )
    chip = device if noise.source == Source.DEVICE else None
    if noise.source == Source.DEVICE and not (device and device.calibration):
        raise InputError(
            f"{option('noise', 'device')} needs a calibration. Give {option('device')} the machine's properties JSON."
        )
    p = p_or_default(noise, request.p, USUAL_P)
    require_positive("p", p)
    if floor is not None and not 0 <= floor < 1:
        raise InputError(f"{option('min_acceptance')} is a share, from 0 up to but not 1, and not {floor}.")
    return ErrorGoal(noise, p, floor, total=target is Target.TOTAL_ERROR, device=chip)


def refuse_unless(allowed: bool, needed: str, options: Mapping[str, object]) -> None:
    for name, value in options.items():
        if value is not None and not allowed:
            raise InputError(f"{name} only has a meaning with {needed}. Add that, or leave this out.")
