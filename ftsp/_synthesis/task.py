"""What every synthesis method is given, and what it answers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from threading import Event
from typing import Any

from ftsp._certify.certificate import Certificate
from ftsp._certify.check import certify
from ftsp._choices import Status, Target
from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._formats.stim.reader import parse_stim
from ftsp._model.circuit import Circuit, Network
from ftsp._model.device import Device
from ftsp._model.spec import Spec
from ftsp._model.state import State
from ftsp._progress import Progress, silent
from ftsp._rates.goal import ErrorGoal
from ftsp._synthesis.layout.reuse import with_reuse

_SECONDS_TO_FINISH = 0.3


@dataclass(frozen=True)
class Task:
    spec: Spec
    target: Target = Target.CNOTS
    max_depth: int | None = None
    max_qubits: int | None = None
    reuse: bool = False
    seed: int = 0
    steps: int | None = None  # a budget that repeats exactly; None leaves it to the method
    deadline: float = math.inf  # when to stop improving, on the clock of `now`
    stop: Event = field(default_factory=Event)  # set on Ctrl-C and SIGTERM
    progress: Progress = silent
    limit: float = math.inf  # when to abandon all work, a little after the deadline
    held: dict[Circuit, Certificate] = field(default_factory=dict)  # what to answer with then
    goal: ErrorGoal | None = None  # exactly for the error targets
    frame: bool = False  # whether the circuit may have frame updates
    device: Device | None = None
    placement: tuple[int, ...] | None = None  # the site of each data qubit at the end

    @property
    def state(self) -> State:
        return self.spec.state

    @property
    def folds(self) -> bool:
        """On a device, a frame makes bridges cheaper instead."""
        return self.frame and self.device is None

    def unfolded(self) -> Task:
        """That of a circuit to fold, which mends any depth."""
        return replace(self, frame=False, max_depth=None)

    def sooner(self, share: float) -> Task:
        """With that share of the time that is left."""
        return replace(self, deadline=now() + share * (self.deadline - now()))

    def out_of_time(self) -> bool:
        return not self.seconds_left()

    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(self.deadline - now(), 0.0)

    @contextmanager
    def until_deadline(self) -> Iterator[None]:
        """For work that can be done without: it is abandoned soon after the deadline, and what follows goes on."""
        with suppress(OutOfTimeError), time_limit(self.deadline + _SECONDS_TO_FINISH):
            yield

    def as_shipped(self, circuit: Circuit) -> tuple[Circuit, Certificate]:
        """Certify the circuit from its text, as a reader of the file would see it."""
        if circuit in self.held:
            return circuit, self.held[circuit]
        read = parse_stim(circuit.to_stim())
        device = self.device if read.sites else None  # without sites it does not fit, but may serve as a start
        return read, certify(read, self.spec, device=device, progress=self.progress)

    def hold(self, circuit: Circuit) -> Certificate:
        """Keep the circuit in `held` if it passes."""
        read, certificate = self.as_shipped(circuit)
        if certificate:
            self.held[read] = certificate
        return certificate

    def first_certified(self, circuits: Iterable[Circuit]) -> Circuit | None:
        return next((circuit for circuit in circuits if self.fits(circuit) and self.hold(circuit)), None)

    def front_among(self, circuits: Iterable[Circuit]) -> Iterator[Circuit]:
        """Those that fit and pass the certifier, by rising depth, each with fewer CNOTs than the one before."""
        fewest = math.inf
        for circuit in sorted(circuits, key=replace(self, target=Target.DEPTH).rank):
            if circuit.cnots < fewest and self.fits(circuit) and self.hold(circuit):
                yield circuit
                fewest = circuit.cnots

    def realise(self, network: Network) -> Circuit:
        """The network as a circuit, with ancillas reused as far as the target and the caps ask."""
        plain = network.circuit()
        if self.reuse or self.target is Target.QUBITS:
            narrow = with_reuse(network)
            if self.fits(narrow):
                return narrow
            wider = (with_reuse(network, width) for width in range(narrow.qubits + 1, plain.qubits))
            if self.max_depth is not None and plain.depth <= self.max_depth:
                return next((circuit for circuit in wider if circuit.depth <= self.max_depth), plain)
            return narrow
        if self.max_qubits is not None and plain.qubits > self.max_qubits:
            return with_reuse(network, self.max_qubits)
        return plain

    def fits(self, circuit: Circuit) -> bool:
        return not self.rank(circuit)[0]

    def is_placed(self, circuit: Circuit) -> bool:
        """Whether it sits on the device as asked, if there is one."""
        sites = circuit.sites
        if self.device is None or not sites:
            return self.device is None
        on_edges = all(self.device.joins(sites[control], sites[target]) for control, target in circuit.cnot_pairs)
        return on_edges and set(sites) <= set(self.device.sites) and self.placement in (None, sites[: self.state.n])

    def rank(self, circuit: Circuit) -> tuple[int, ...]:
        """Like `rank_of`. A circuit of the wrong kind comes last too, and in a tie one without a frame wins."""
        breaks_cap, *sizes = self.rank_of(circuit.cnots, circuit.depth, circuit.qubits)
        has_frame = bool(circuit.frame)
        return (int(breaks_cap or has_frame > self.frame or not self.is_placed(circuit)), *sizes, int(has_frame))

    def rank_of(self, cnots: int, depth: int, qubits: int) -> tuple[int, ...]:
        """Lower is better; a circuit that breaks a cap comes last. An error target ranks by CNOTs here."""
        too_deep = self.max_depth is not None and depth > self.max_depth
        too_wide = self.max_qubits is not None and qubits > self.max_qubits
        order = {Target.DEPTH: (depth, cnots, qubits), Target.QUBITS: (qubits, cnots, depth)}
        return (int(too_deep or too_wide), *order.get(self.target, (cnots, depth, qubits)))


@dataclass(frozen=True)
class Outcome:
    """A method's best circuit, not yet certified. It is None exactly when the status is infeasible or timeout."""

    circuit: Circuit | None
    status: Status
    lower_bound: int | None = None  # on the target's figure, over the circuits that `scope` names
    scope: str | None = None  # in words, what `optimal`, `infeasible` and `lower_bound` speak of
    details: Mapping[str, Any] = field(default_factory=dict)  # the method's own account, as JSON values


Runner = Callable[[Task], Outcome]
