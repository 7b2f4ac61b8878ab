"""What to run on a machine: the library's circuits and the baselines of all codes, by how often they fail."""

from __future__ import annotations

import os
import shlex
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from typing import Any

from ftsp._advice.baseline import Textbook
from ftsp._advice.measured import figures_of, stored
from ftsp._choices import ROUND, StateName, Target
from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._errors import InputError, require_positive, require_whole
from ftsp._formats.codes.load import load_code
from ftsp._formats.devices.load import DeviceSource, load_device
from ftsp._keywords import option
from ftsp._library.index import read_index
from ftsp._library.library import SHIPPED, Library
from ftsp._model.codes.code import Code
from ftsp._model.device import Device
from ftsp._model.noise import Noise, NoiseSource
from ftsp._model.state import State, state_of
from ftsp._model.state_names import state_or_round
from ftsp._notes import warn_of
from ftsp._progress import Progress, silent
from ftsp._rates.channels.places import require_runnable
from ftsp._rates.goal import ACCEPTANCE_POWER, USUAL_P, ErrorGoal, machine_goal
from ftsp._request import Request
from ftsp._synthesis.best import fill_from_library
from ftsp._synthesis.task import LIBRARY, task_of

DEFAULT_SECONDS = 120.0
_SECONDS_FOR_A_BASELINE = 2.0
_WIDEST_INTERVAL = 10  # as a factor from a rate to the upper end of its interval


@dataclass(frozen=True)
class Recommendation:
    """One thing to run."""

    code: str
    kind: str  # "certified" or "baseline"
    n: int
    k: int
    d: int
    cnots: int
    qubits: int
    logical_error_rate: float  # that any of the k logical qubits is wrong; an upper bound if `is_bound`
    error_per_logical_qubit: float
    is_bound: bool  # whether too few failures were seen for an estimate
    total_error_rate: float | None  # of a certified state: with the heavy errors of the other Pauli type
    acceptance: float
    command: str  # It gives the circuit.

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `ftsp recommend --json` prints them."""
        return asdict(self)


def recommend(
    state: str | None = None,
    *,
    round: bool = False,
    noise: NoiseSource = None,
    p: float | None = None,
    device: DeviceSource | None = None,
    max_qubits: int | None = None,
    seconds: float | None = None,
    progress: Progress = silent,
) -> list[Recommendation]:
    """What the library and the baselines offer for a machine, by rising logical error rate for each logical qubit.

    Args:
        state: "zero", the default, or "plus".
        round: Whether to compare rounds of error correction, in place of states.
        noise, p, device: The machine, as for `synthesize`. Only circuits that fit the device as they are count.
        max_qubits: A cap on qubits.
        seconds: A cap on the time for rating what has no stored rate. Default: 120. Small codes come first.
        progress: A function that is called with short messages.

    Examples:
        >>> import ftsp
        >>> ftsp.recommend("plus", noise="h2", max_qubits=20)[0].command
        'ftsp best steane --state plus --noise h2 --max-qubits 20'
    """
    require_whole("max_qubits", max_qubits)
    require_positive("seconds", seconds)
    name, deadline = state_or_round(state, round) or StateName.ZERO, now() + (seconds or DEFAULT_SECONDS)
    if name not in (StateName.ZERO, StateName.PLUS, ROUND):
        raise InputError(f"Codes are compared on zero, plus or a round, and not on {option('state', name)}.")
    chip = None if device is None else load_device(device)
    goal = machine_goal(noise, p, chip)
    require_runnable(goal.noise, is_round=name == ROUND)
    flags = {StateName.ZERO: [], ROUND: ["--round"]}.get(name, ["--state", str(name)]) + _noise_flags(goal)
    flags += ["--device", os.fspath(device) if isinstance(device, str | os.PathLike) else chip.name] if chip else []
    machine, rows, late = _Machine(goal, chip, max_qubits, flags), list[Recommendation | None](), []
    room = min(len(chip.sites) if chip else float("inf"), float("inf") if max_qubits is None else max_qubits)
    for code, held in sorted(read_index(SHIPPED).codes.items(), key=lambda named: named[1].n):
        if held.n < room and (loaded := load_code(code)).k:
            progress(f"Looking at {code}")
            try:
                with time_limit(deadline):
                    rows.append(machine.certified(state_of(loaded, name)))
                    rows.append(machine.baseline(state_of(loaded, name)))
            except OutOfTimeError:
                late.append(code)
    warn_of([f"Time ran out before {', '.join(late)} could be rated. Raise {option('seconds')}."] * bool(late))
    return sorted(filter(None, rows), key=lambda row: row.error_per_logical_qubit)


def best_in_all(rows: list[Recommendation]) -> Recommendation | None:
    """The certified state that the target total_error would choose, if the list begins with another."""
    rated = (row for row in rows if row.total_error_rate)
    best = min(
        rated, key=lambda row: (row.total_error_rate or 0) / row.k / row.acceptance**ACCEPTANCE_POWER, default=None
    )
    return best if best and best is not rows[0] and rows[0].total_error_rate else None


BEST_IN_ALL = "If the state is used further, heavy errors count too. With those, and the runs thrown away, the best is"


def _noise_flags(goal: ErrorGoal) -> list[str]:
    noise, model = goal.noise, goal.noise.name.partition(" ")[0]
    usual = Noise.named(model).settings()
    changes = {name: value for name, value in noise.settings().items() if value != usual[name]}
    changes |= {"p": goal.p} if goal.p != (noise.own_p or USUAL_P) else {}
    return ["--noise", model, *(word for name, value in changes.items() for word in (_flag(name), str(value)))]


def _distance(code: Code) -> int:
    """As it is cited, or else the weight of the lightest logical found. Proving it would take most of the time."""
    cited = [distance.upper for distance in code.cited.values()]
    return min(cited or (rows[0].bit_count() for rows in code.light_logicals.values()))


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


@dataclass(frozen=True)
class _Machine:
    goal: ErrorGoal
    device: Device | None
    max_qubits: int | None
    flags: list[str]  # that name it and the state

    def certified(self, state: State) -> Recommendation | None:
        """What `best` gives, if a frame is allowed."""
        noise, p = self.goal.noise, self.goal.p
        request = Request(state=state.name, target=Target.TOTAL_ERROR, noise=noise, p=p, device=self.device, frame=True)
        request = replace(request, max_qubits=self.max_qubits, faults=max((_distance(state.code) - 1) // 2, 1))
        task = task_of(state.code, request, method=LIBRARY, library=Library())
        task.pool.trusts = True  # The command certifies the circuit.
        fill_from_library(task)
        if not (task.objective.goal and (circuit := task.pool.least_error(task.objective))):
            return None
        rate = task.pool.rates[circuit, task.objective.goal]
        logical = rate.value if state.is_round else rate.logical
        if logical is None or not rate.acceptance:
            return None
        flags = ["--max-qubits", str(self.max_qubits)] * (self.max_qubits is not None) + ["--frame"] * bool(
            circuit.frame
        )
        figures = {"total_error_rate": None if state.is_round else rate.value, "acceptance": rate.acceptance}
        if rate.high > _WIDEST_INTERVAL * rate.value:  # An estimate from so few failures could be far too low.
            logical, figures["total_error_rate"] = 0.0, None if state.is_round else rate.high
        return self._row(state, "best", circuit, logical, rate.high, flags, **figures)

    def baseline(self, state: State) -> Recommendation | None:
        with suppress(InputError):
            found = None if self.device else stored(state, self.goal, _distance(state.code))
            if state.has_baseline and (found or Textbook(state, self.goal, self.device).as_it_is):
                found = found or figures_of(state, self.goal, self.device, _SECONDS_FOR_A_BASELINE)
                if found.logical_error_rate is not None and (
                    self.max_qubits is None or found.qubits <= self.max_qubits
                ):
                    figures = {"total_error_rate": None, "acceptance": 1.0}
                    return self._row(state, "baseline", found, found.logical_error_rate, found.high, [], **figures)
        return None

    def _row(
        self, state: State, command: str, size: Any, rate: float, bound: float, flags: list[str], **figures: Any
    ) -> Recommendation:
        code = state.code
        return Recommendation(
            code=code.name,
            kind="certified" if command == "best" else command,
            n=code.n,
            k=code.k,
            d=_distance(code),
            cnots=size.cnots,
            qubits=size.qubits,
            logical_error_rate=rate or bound,
            error_per_logical_qubit=(rate or bound) / code.k,
            is_bound=not rate,
            command=shlex.join(["ftsp", command, code.name, *self.flags, *flags]),
            **figures,
        )
