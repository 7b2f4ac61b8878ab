"""The circuits that a request has at hand. The pool alone says which is best, and it names only certified ones."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ftsp._certify.certificate import Certificate
from ftsp._certify.check import certify
from ftsp._choices import Status, Target
from ftsp._deadline import OutOfTimeError, now
from ftsp._formats.stim.reader import parse_stim
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device
from ftsp._model.spec import Spec
from ftsp._progress import Progress, silent
from ftsp._rates.goal import ErrorGoal, Score
from ftsp._synthesis.budget import Budget
from ftsp._synthesis.layout.timing import measured_at_the_end
from ftsp._synthesis.objective import Objective

_PRECISION, _SHOTS = 0.02, 200_000
_SHOTS_FROM_THREE_FAULTS = 1_500_000  # Failures are so rare there that fewer shots could not tell circuits apart.
_SHOTS_THROUGH_A_LAYER = 20_000  # Each of these judges hundreds of runs.


@dataclass(frozen=True)
class Outcome:
    """What a pass has to offer: a circuit that is not yet certified, or the reason why it has none."""

    circuit: Circuit | None
    status: Status = Status.FEASIBLE
    lower_bound: int | None = None  # on the target's figure, over the circuits that `scope` names
    scope: str | None = None  # in words, what `optimal`, `infeasible` and `lower_bound` speak of
    details: Mapping[str, Any] = field(default_factory=dict)  # the pass's own account, as JSON values
    to_rate: bool = False  # whether an error target should take the time to rate the circuit


class Candidate(NamedTuple):
    circuit: Circuit
    origin: str  # the name of the pass that offered it first, or that first had more to say of it
    outcome: Outcome


class Pool:
    """A proof can take minutes, so a circuit is certified only once it would be an answer.

    A pool that `trusts` its circuits is for plans and advice, where what was chosen is certified later. If it
    `is_one_pass`, it lists each circuit with its measurements at the end.
    """

    def __init__(
        self,
        spec: Spec,
        device: Device | None = None,
        progress: Progress = silent,
        *,
        trusts: bool = False,
        is_one_pass: bool = False,
    ) -> None:
        self._spec, self._device, self._progress, self.trusts = spec, device, progress, trusts
        self._is_one_pass = is_one_pass
        self._candidates: dict[Circuit, Candidate] = {}
        self._proofs: dict[Circuit, Certificate] = {}
        self._as_read: dict[Circuit, Circuit] = {}
        self._to_rate: dict[Circuit, str] = {}
        self._most_qubits = math.inf
        self.rates: dict[tuple[Circuit, ErrorGoal], Score] = {}
        self.failures: list[Outcome] = []  # why passes had no circuit
        self.certifying_seconds = 0.0  # what the last proof took

    def offer(self, outcome: Outcome, origin: str) -> None:
        if (circuit := outcome.circuit) is None:
            self.failures.append(outcome)
            return
        if circuit not in self._candidates or (outcome.details and not self._candidates[circuit].outcome.details):
            self._candidates[circuit] = Candidate(circuit, origin, outcome)
        if outcome.to_rate:
            self._to_rate.setdefault(circuit, origin)

    def __getitem__(self, circuit: Circuit) -> Candidate:
        return self._candidates[circuit]

    def certificate(self, circuit: Circuit) -> Certificate:
        """The verdict on the circuit's text, as a reader of its file would see it."""
        if circuit not in self._proofs:
            listed = measured_at_the_end(circuit) if self._is_one_pass and not circuit.pauses else circuit
            started, read = now(), parse_stim(listed.to_stim())
            # A circuit that is not on the device yet may still be routed there.
            device = self._device if Objective(device=self._device).is_placed(read) else None
            self._proofs[circuit] = certify(read, self._spec, device=device, progress=self._progress)
            self._as_read[circuit], self.certifying_seconds = read, now() - started
        return self._proofs[circuit]

    def as_certified(self, circuit: Circuit) -> Circuit:
        """The circuit that its certificate speaks of, which was read from its text."""
        return self._as_read[circuit]

    def is_undecided(self, circuit: Circuit) -> bool:
        """Whether it has no verdict, as its proof was cut short or never begun."""
        return circuit not in self._proofs or self._proofs[circuit].fault_tolerant is None

    def passes(self, circuit: Circuit) -> bool:
        """Whether the circuit is certified. Once time has run out, only those are that were proven before."""
        with suppress(OutOfTimeError):
            return self.trusts or bool(self.certificate(circuit))
        return False

    def refuted(self) -> list[Candidate]:
        return [each for circuit, each in self._candidates.items() if not self._proofs.get(circuit, True)]

    def circuits(self, objective: Objective) -> list[Circuit]:
        """All that the certifier has not refused, best first by size. Those that do not fit come last."""
        standing = (circuit for circuit in self._candidates if self._proofs.get(circuit, True))
        return sorted((circuit for circuit in standing if circuit.qubits <= self._most_qubits), key=objective.rank)

    def narrow_to(self, qubits: int) -> None:
        """Withdraw every circuit that has more qubits."""
        self._most_qubits = qubits

    def to_rate(self) -> list[Circuit]:
        """The circuits that are worth rating. Time may run out, so those of later passes come first."""
        turns = list(dict.fromkeys(self._to_rate.values()))
        narrow = (circuit for circuit in self._to_rate if circuit.qubits <= self._most_qubits)
        return sorted(narrow, key=lambda circuit: -turns.index(self._to_rate[circuit]))

    def rate(self, circuits: Iterable[Circuit], objective: Objective, budget: Budget) -> None:
        """Rate those that fit, in this order, until the deadline."""
        from ftsp._rates.estimate.score import score

        goal, shots = objective.goal, _SHOTS if self._spec.faults < 3 else _SHOTS_FROM_THREE_FAULTS
        shots = _SHOTS_THROUGH_A_LAYER if self._spec.state.is_magic else shots
        assert goal
        with budget.until_deadline():
            for circuit in filter(objective.fits, circuits):
                if (circuit, goal) not in self.rates:
                    self.rates[circuit, goal] = score(goal, circuit, self._spec, shots=shots, precision=_PRECISION)

    def smallest(self, objective: Objective) -> Circuit | None:
        """The best by size that fits."""
        return next(filter(self.passes, filter(objective.fits, self.circuits(objective))), None)

    def least_error(self, objective: Objective) -> Circuit | None:
        """Of the rated circuits that are accepted often enough, the one that costs the goal least."""
        goal = objective.goal
        assert goal
        rated = {each: rate for each in self.circuits(objective) if (rate := self.rates.get((each, goal)))}
        accepted = (each for each, rate in rated.items() if rate.acceptance_low >= (goal.min_acceptance or 0))
        by_rate = sorted(filter(objective.fits, accepted), key=lambda circuit: goal.cost(rated[circuit]))
        return next(filter(self.passes, by_rate), None)

    def best(self, objective: Objective) -> Circuit | None:
        """Where nothing could be rated, the smallest stands in, unless a floor on the acceptance needs a rate."""
        if objective.goal is None:
            return self.smallest(objective)
        return self.least_error(objective) or (None if objective.goal.min_acceptance else self.smallest(objective))

    def front(self, objective: Objective) -> Iterator[Circuit]:
        """By rising depth, each with fewer CNOTs than the one before."""
        fewest = math.inf
        for circuit in filter(objective.fits, self.circuits(replace(objective, target=Target.DEPTH))):
            if circuit.cnots < fewest and self.passes(circuit):
                yield circuit
                fewest = circuit.cnots

    def answers(self, objective: Objective) -> list[Circuit]:
        """What the objective asks for: the whole front, or else the best circuit."""
        return list(self.front(objective) if objective.whole_front else filter(None, [self.best(objective)]))
