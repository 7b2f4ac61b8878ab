"""From an encoder to fault-tolerant circuits: both orders of the two rounds, with the first flagged or not."""

from __future__ import annotations

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from ftsp import _gf2 as gf2
from ftsp._choices import PartMethod, Pauli, Target
from ftsp._deadline import now
from ftsp._model.circuit import Circuit
from ftsp._synthesis.builder import Builder
from ftsp._synthesis.construct.encoders import depth_of
from ftsp._synthesis.construct.gadgets import estimated_flags
from ftsp._synthesis.layout.reuse import lowered
from ftsp._synthesis.network import Network
from ftsp._synthesis.paper.cover import CoverProblem, Group, greedy_cover
from ftsp._synthesis.paper.faults import Errors, TooLargeError
from ftsp._synthesis.paper.verification import Layer, add_layer
from ftsp._synthesis.task import Task

_ERRORS_KEPT = 2_000_000
_CONTENDERS = 6
_WORK_PER_GENERATOR, _WORK_PER_REUSED_CNOT = 30, 100  # in units of one error of a fault set


class VerificationRound(NamedTuple):
    """The layers for errors of one type, with the problem that each of them solves."""

    problems: list[CoverProblem]
    layers: list[Layer]


Improver = Callable[[VerificationRound], list[Layer]]


class Layering(NamedTuple):
    first: Pauli  # the type of error that the first round detects
    flag_first: bool  # or else its hook errors join the fault sets of the second round
    interleave: bool  # the measurements of a layer run side by side, which is shallower and wider


@dataclass(frozen=True)
class Design:
    encoder: Network
    network: Network
    plan: Layering | None = None
    layers: tuple[Layer, ...] = ()
    problems: tuple[CoverProblem, ...] = ()  # what each layer solves

    def to_dict(self) -> dict[str, Any]:
        plan = self.plan if self.layers else None
        return {
            "encoder": {
                "cnots": len(self.encoder.cnots),
                "depth": depth_of(self.encoder),
                "method": PartMethod.GREEDY.value,
            },
            "first_round": plan.first.value if plan else None,
            "first_round_flagged": plan.flag_first if plan else None,
            "layers": [layer.to_dict() for layer in self.layers],
        }


def size_rank(task: Task, network: Network) -> tuple[int, ...]:
    """Lower is better: by how much the depth passes its cap, then the target's figure, then the other."""
    cnots, depth = len(network.cnots), depth_of(network)
    too_deep = max(0, depth - task.objective.max_depth) if task.objective.max_depth is not None else 0
    return (too_deep, depth, cnots) if task.objective.target is Target.DEPTH else (too_deep, cnots, depth)


@dataclass
class Best:
    """The best design so far, by the task's own ranking."""

    task: Task
    design: Design | None = None
    circuit: Circuit | None = None
    contenders: list[Design] = field(default_factory=list)  # a few of the smallest, judged before ancilla reuse

    @property
    def fits(self) -> bool:
        return self.circuit is not None and self.task.objective.fits(self.circuit)

    def offer(self, design: Design) -> bool:
        task, held = self.task, self.circuit
        if all(design.network != other.network for other in self.contenders):
            ranked = sorted([*self.contenders, design], key=lambda other: size_rank(task, other.network))
            self.contenders = ranked[:_CONTENDERS]
        if held and task.objective.target is Target.CNOTS and self.fits and len(design.network.cnots) > held.cnots:
            return False
        circuit = lowered(design.network, task.objective)
        if better := held is None or task.objective.rank(circuit) < task.objective.rank(held):
            self.design, self.circuit = design, circuit
        return better


def interleavings(task: Task) -> list[bool]:
    narrow = task.objective.minds_width or task.objective.max_qubits is not None
    shallow = task.objective.target is Target.DEPTH or task.objective.max_depth is not None
    return [False] * narrow + [True] * (shallow or not narrow)


@dataclass
class Verifier:
    """Builds the verification of encoders of one state."""

    task: Task
    generator: random.Random
    work: int = 0  # a measure of the time used, which repeats exactly
    slowest: float = 0.0  # the most seconds that one design took
    _recent: dict[tuple[Pauli, frozenset[int], int], VerificationRound] = field(default_factory=dict)

    @cached_property
    def errors(self) -> dict[Pauli, Errors]:
        return {pauli: Errors(self.task.spec, pauli) for pauli in Pauli}

    @cached_property
    def _detecting(self) -> dict[Pauli, Group]:
        return {pauli: Group(self.task.state.stabilizers[pauli.dual], self.task.state.n) for pauli in Pauli}

    def plans(self) -> list[Layering]:
        harmful = self.task.state.basis.dual
        return [
            Layering(first, flag_first, interleave)
            for first in (harmful, harmful.dual)
            for flag_first in (True, False)
            for interleave in interleavings(self.task)
        ]

    def _round(self, pauli: Pauli, single: frozenset[int], flag_faults: int) -> VerificationRound:
        """Greedy layers, given what single faults can leave."""
        key = (pauli, single, flag_faults)
        if key not in self._recent:
            group = self._detecting[pauli]
            # Flags count as CNOTs. For the fewest qubits, one measurement less outweighs any weight.
            each = 4 * group.n * group.rank if self.task.objective.target is Target.QUBITS else 0
            prices = tuple(each + weight + 2 * estimated_flags(weight, flag_faults) for weight in range(group.n + 1))
            found = VerificationRound([], [])
            for faults, errors in enumerate(self.errors[pauli].fault_sets(single), 1):
                found.problems.append(CoverProblem(group, gf2.to_words(errors, group.rank), prices))
                cover = greedy_cover(found.problems[-1], self.generator, self.task.budget.out_of_time)
                self.work += len(errors) + _WORK_PER_GENERATOR * group.rank * len(cover)
                found.layers.append(Layer(pauli, faults, len(errors), tuple(map(group.qubits, cover))))
            self._recent[key] = found
            while sum(len(p.errors) + 1000 for kept in self._recent.values() for p in kept.problems) > _ERRORS_KEPT:
                del self._recent[next(iter(self._recent))]
            return found
        return self._recent[key]

    def design(self, encoder: Network, plan: Layering, improve: Improver | None = None) -> Design:
        builder = Builder(encoder)
        single = {pauli: self.errors[pauli].of_encoder(encoder) for pauli in Pauli}
        built, problems = [], []
        for pauli, flagged in ((plan.first, plan.flag_first), (plan.first.dual, True)):
            hooks = self.errors[pauli.dual]
            flag_faults = hooks.faults if flagged else 0
            found = self._round(pauli, single[pauli], flag_faults)
            problems += found.problems
            for layer in improve(found) if improve else found.layers:
                measured, orders = add_layer(builder, layer, flag_faults, hooks, plan.interleave)
                built.append(measured)
                if not flagged:
                    single[pauli.dual] = single[pauli.dual].union(*map(hooks.hooks, orders))
        return Design(encoder, builder.network(), plan, tuple(built), tuple(problems))

    def designs(self, encoder: Network) -> Iterator[Design]:
        """A design for each plan whose fault sets fit in memory, while there is time."""
        if not self.task.spec.faults:
            yield Design(encoder, encoder)
            return
        for plan in self.plans():
            if self.task.budget.out_of_time():
                return
            started = now()
            try:
                design = self.design(encoder, plan)
            except TooLargeError:
                if plan.flag_first:  # the other plans' fault sets hold these
                    return
            else:
                self.slowest = max(self.slowest, now() - started)
                self.work += _WORK_PER_REUSED_CNOT * len(design.network.cnots) * (not plan.interleave)
                yield design

    def account(self, encoder: Network, improve: Improver | None = None) -> dict[str, Any]:
        """What the paper tabulates: the encoder's own fault sets, and unflagged layers for the errors of the type
        that can flip a logical qubit."""
        if not self.task.spec.faults or self.task.budget.out_of_time():
            return {}
        with self.task.budget.until_deadline():
            single = {pauli: errors.of_encoder(encoder) for pauli, errors in self.errors.items()}
            sizes = {pauli.value: list(map(len, self.errors[pauli].fault_sets(single[pauli]))) for pauli in Pauli}
            harmful = self.task.state.basis.dual
            found = self._round(harmful, single[harmful], 0)
            layers = improve(found) if improve else found.layers
            return {"encoder_fault_sets": sizes, "primary_layers": [layer.to_dict() for layer in layers]}
        return {}
