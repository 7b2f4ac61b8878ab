"""How often the textbook circuit fails, which is what a user would run without ftsp."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import stim

from ftsp._advice.memory import memory_circuit, noisy_memory
from ftsp._advice.unencoded import unencoded_error_rate
from ftsp._choices import StateName
from ftsp._deadline import now, time_limit, with_grace
from ftsp._errors import InputError, require_positive, require_whole
from ftsp._formats.codes.load import CodeSource, load_code
from ftsp._formats.devices.load import DeviceSource, load_device
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device
from ftsp._model.noise import NoiseSource
from ftsp._model.spec import gadget_in_words, spec_of
from ftsp._model.state import State, state_of
from ftsp._model.state_names import state_or_round
from ftsp._progress import Progress, silent
from ftsp._rates.channels.places import require_runnable
from ftsp._rates.estimate.marked import Enough, rate_of
from ftsp._rates.goal import ErrorGoal, machine_goal
from ftsp._rates.rate import Rate
from ftsp._seeds import derived_seed
from ftsp._synthesis.construct.textbook import textbook_round
from ftsp._synthesis.layout.routing.calibrated import likely_places, without_outliers
from ftsp._synthesis.layout.routing.embedding import embedded
from ftsp._synthesis.layout.routing.route import on_device
from ftsp._synthesis.layout.timing import timed
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.task import task_for

DEFAULT_PRECISION, DEFAULT_SECONDS = 0.05, 60.0
_WORK_OF_SOME_SECONDS = 1_000_000_000  # in shots times CNOTs squared
_MOST_CNOTS = 100_000  # of all rounds


@dataclass(frozen=True, repr=False)
class Baseline:
    """The rate of the textbook circuit. It is no certified circuit, and it throws no run away."""

    code: str
    state: str
    rounds: int
    noise: str
    p: float
    device: str | None
    logical_error_rate: float | None  # with a state of "round", that of one more round; None if nothing was sampled
    low: float
    high: float
    cnots: int  # of all rounds, or with a state of "round" of one
    qubits: int
    pauses: int
    is_routed: bool  # whether the device made it take bridges
    unencoded_error_rate: float  # of one bare qubit that is prepared and read, or that waits for one round
    decoder: str
    shots: int
    circuit: stim.Circuit = field(compare=False)  # with noise, detectors and observables; for a round, that of |0>

    def to_dict(self) -> dict[str, Any]:
        """The figures, as `ftsp baseline --json` prints them."""
        figures = {own.name: getattr(self, own.name) for own in fields(self) if own.compare}
        return figures | {"kind": "baseline", "acceptance": 1.0}

    def __repr__(self) -> str:
        return f"<Baseline for {gadget_in_words(self.state, 1, self.code)}: {self.rate_in_words}>"

    @property
    def rate_in_words(self) -> str:
        """The logical error rate with its interval, or its bound if no run failed."""
        if not self.logical_error_rate:
            return f"logical error rate under {self.high:.2g}"
        return f"logical error rate {self.logical_error_rate:.2g} (95%: {self.low:.2g} to {self.high:.2g})"


def baseline(
    code: CodeSource,
    state: str | None = None,
    *,
    round: bool = False,
    rounds: int | None = None,
    noise: NoiseSource = None,
    p: float | None = None,
    device: DeviceSource | None = None,
    precision: float | None = None,
    shots: int | None = None,
    seconds: float | None = None,
    seed: int = 0,
    progress: Progress = silent,
) -> Baseline:
    """Rate the textbook circuit: a product state, rounds with one ancilla for each check, and a decoder over them all.

    Args:
        code: Whatever `load_code` takes.
        state: "zero", the default, or "plus".
        round: Whether to rate one more round in a long memory, in place of a state.
        rounds: How many follow the product state. Default: the distance, or 1 on a device that has no reset.
        noise, p: As for `synthesize`.
        device: A chip. The round is placed on it as it is, or else routed.
        precision: The relative standard error to stop at. Default: 0.05, unless `shots` is given.
        shots: The shots to stop at.
        seconds: A cap on wall time for the sampling. Default: 60, unless `shots` is given.
        seed: The seed of the sampling.
        progress: A function that is called with short messages.

    Examples:
        >>> import ftsp
        >>> found = ftsp.baseline("surface_3", noise="si1000", shots=20_000)
        >>> found.cnots, found.qubits, found.logical_error_rate < found.unencoded_error_rate
        (72, 17, True)
    """
    require_positive("precision", precision)
    require_positive("seconds", seconds)
    require_whole("rounds", rounds, 1)
    require_whole("shots", shots, 1)
    require_whole("seed", seed)
    chip, started = None if device is None else load_device(device), now()
    output = state_of(load_code(code), state_or_round(state, round) or StateName.ZERO)
    textbook = Textbook(output, machine_goal(noise, p, chip), chip, rounds)
    enough = Enough(precision or (None if shots else DEFAULT_PRECISION), None)
    deadline = started + (seconds or (math.inf if shots else DEFAULT_SECONDS))
    return textbook.rated(enough, shots or math.inf, deadline, seed, progress)


class Textbook:
    """The textbook circuit for a state or a round, on one machine."""

    def __init__(self, state: State, goal: ErrorGoal, device: Device | None, rounds: int | None = None) -> None:
        if not state.has_baseline:
            raise InputError(
                f"A baseline starts from a product state, which cannot give "
                f"{gadget_in_words(state.name, state.blocks, state.code.name)}. "
                f"Give a code with a logical qubit, and {option('state', 'zero')} or {option('state', 'plus')}."
            )
        require_runnable(goal.noise, is_round=state.is_round)
        can_repeat = device is None or (device.can_reset and not goal.noise.is_one_pass)
        if not can_repeat and (state.is_round or (rounds or 1) > 1):
            raise InputError(f"This machine cannot reuse an ancilla. Ask for a state with {option('rounds', 1)}.")
        self._state, self._goal, self._device, self._can_repeat = state, goal, device, can_repeat
        self.rounds = rounds or (state.code.d or 1 if can_repeat else 1)
        self._bare = textbook_round(state.code)
        if self.rounds * self._bare.cnots > _MOST_CNOTS:
            raise InputError(f"That is over the baseline's limit of {_MOST_CNOTS:,} CNOTs. Lower {option('rounds')}.")

    @cached_property
    def as_it_is(self) -> Circuit | None:
        """The round with sites, if it needs no routing. Under a calibration, they are those of the fewest faults."""
        n, device = self._state.n, self._device
        if device and self._goal.device:
            return next(iter(likely_places(self._bare, n, device, None)), None)
        return embedded(self._bare, n, device, None) if device else self._bare

    @cached_property
    def _round(self) -> Circuit:
        if self.as_it_is:
            return self.as_it_is
        objective = Objective(device=self._device, goal=self._goal, max_pauses=None if self._can_repeat else 0)
        task = task_for(spec_of(state_of(self._state.code, "round"), 0), objective)
        routed = on_device(task.aiming(device=without_outliers(task)) if self._goal.device else task, self._bare)
        if routed.circuit is None:
            raise InputError(f"The textbook circuit does not fit the device. {routed.details['note']}")
        return timed(routed.circuit, objective)

    @property
    def affordable_shots(self) -> float:
        """What some seconds allow. Bridges take a code out of the reach of matching, and decoding then slows down."""
        return math.inf if self.as_it_is else _WORK_OF_SOME_SECONDS // (self.rounds * self._round.cnots) ** 2 + 1

    def _memory(self, state: State, rounds: int) -> Circuit:
        return memory_circuit(self._round, state, rounds, reuses=not self._goal.noise.is_one_pass)

    def rated(
        self, enough: Enough, most_shots: float, deadline: float, seed: int = 0, progress: Progress = silent
    ) -> Baseline:
        """A round takes four memories: a short one and one twice as long, in either basis."""
        state, goal, rounds = self._state, self._goal, self.rounds
        states = [state_of(state.code, name) for name in ("zero", "plus")] if state.is_round else [state]
        plan = [(own, rounds * times) for own in states for times in (1, 2)[: 1 + state.is_round]]
        experiments = [noisy_memory(self._memory(own, length), self._round, own, goal) for own, length in plan]
        if state.is_round and enough.precision:  # The error of a difference is larger.
            enough = enough._replace(precision=enough.precision / 1.5)
        rates = []
        for turn, experiment in enumerate(experiments):
            end = now() + max(deadline - now(), 0) / (len(experiments) - turn)
            with time_limit(with_grace(end)):
                rates.append(rate_of(experiment, most_shots, enough, derived_seed(seed, turn), end, progress))
        first, whole = rates[0], self._round if state.is_round else self._memory(state, rounds)
        figures = first.logical_error_rate, first.low, first.high
        return Baseline(
            state.code.name,
            state.name,
            rounds,
            goal.noise.name,
            goal.p,
            self._device.name if self._device else None,
            *(_per_round(rates, rounds, state.code.k) if state.is_round else figures),
            whole.cnots,
            whole.qubits,
            whole.pauses,
            not self.as_it_is,
            unencoded_error_rate(goal, self._round if state.is_round else None),
            first.decoder,
            sum(rate.shots for rate in rates),
            experiments[0],
        )


def _per_round(rates: list[Rate], rounds: int, k: int) -> tuple[float | None, float, float]:
    """What the longer memories fail more than the shorter, shared among their further rounds."""
    if any(rate.logical_error_rate is None for rate in rates):
        return None, 0.0, 1.0
    random = 1 - 0.5**k  # A memory that has lost everything still passes by chance.

    def failures(rate: float) -> float:
        return -random * math.log1p(-rate / random) if rate < random else math.inf

    value, below, above = 0.0, list[float](), list[float]()
    for rate, sign in zip(rates, (-1, 1, -1, 1), strict=True):
        low, middle, high = map(failures, (rate.low, rate.logical_error_rate or 0.0, rate.high))
        value += sign * middle
        below.append(middle - low if sign > 0 else high - middle)
        above.append(high - middle if sign > 0 else middle - low)
    if not all(map(math.isfinite, below + above)):  # The memories are lost, so only a bound is known.
        return None, -math.expm1(-sum(failures(rate.low) for rate in rates[1::2]) / (2 * rounds + 1)), 1.0
    ends = value, value - math.hypot(*below), value + math.hypot(*above)
    middle, low, high = (abs(math.expm1(-max(each, 0) / rounds)) for each in ends)
    return middle, low, high
