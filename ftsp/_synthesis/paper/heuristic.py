"""The paper's heuristic method and its naive baseline."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from itertools import count, product
from typing import Any

from ftsp._choices import Method, Pauli, Status, Target
from ftsp._deadline import now
from ftsp._synthesis.builder import Builder
from ftsp._synthesis.construct.encoders import all_styles, greedy_encoder
from ftsp._synthesis.construct.origin import flag_at_origin
from ftsp._synthesis.layout.reuse import lowered
from ftsp._synthesis.network import Network
from ftsp._synthesis.paper.designs import Best, Design, Layering, Verifier, interleavings, size_rank
from ftsp._synthesis.paper.verification import Layer, add_layer
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Task

Size = tuple[int, int]  # CNOTs and depth
_DEFAULT_STEPS = 32
_DEFAULT_WORK = 600_000
_PATIENCE = 500  # steps without a gain, after which a larger budget is not used up
FALLBACK = "The fault sets would be too large, so this is a bipartite encoder with a flag gadget on each qubit."


def encoders(task: Task, verifier: Verifier) -> Iterator[Network]:
    """One encoder a step: the best of four styles. Without a number of steps, large codes get fewer."""
    for step in count():
        spent = (
            step >= task.budget.steps
            if task.budget.steps is not None
            else step >= _DEFAULT_STEPS or verifier.work > _DEFAULT_WORK
        )
        if step and (spent or task.budget.out_of_time()):
            return
        styles = all_styles(by_layer=task.objective.target is Target.DEPTH or step % 2 == 0)
        found = [greedy_encoder(task.state, style, verifier.generator, task.budget.out_of_time) for style in styles]
        verifier.work += task.state.n**3 // 32
        yield min(found, key=lambda encoder: size_rank(task, encoder))


def search(
    task: Task, verifier: Verifier, least_encoder: bool = False, until: float = math.inf, floor: Size = (0, 0)
) -> Best:
    """The best design over the encoders or, with `least_encoder`, over those that are best on their own.

    No step starts after `until`, or once a circuit is as small as `floor`, which none can beat. The result holds no
    design if time ran out first, or if the fault sets are too large.
    """
    best = Best(task)
    last_gain = 0
    with task.budget.until_deadline():
        for step, encoder in enumerate(encoders(task, verifier)):
            if least_encoder and best.design:
                own, held = (size_rank(task, network)[:2] for network in (encoder, best.design.encoder))
                if own > held:
                    continue
                if own < held and (first := next(verifier.designs(encoder), None)):
                    fresh = Best(task)
                    fresh.offer(first)
                    best = fresh
            for design in verifier.designs(encoder):
                if best.offer(design):
                    last_gain = step
            if best.circuit is None or step - last_gain >= _PATIENCE or now() > until:
                break
            if (best.circuit.cnots, best.circuit.depth) == floor:
                break
            task.budget.progress(f"Encoder {step + 1}: best {best.circuit.cnots} CNOTs, depth {best.circuit.depth}")
    return best


def outcome_of(best: Best, **details: Any) -> Outcome:
    if best.design is None or best.circuit is None:
        return Outcome(None, Status.TIMEOUT)
    if not best.task.objective.fits(best.circuit):
        return Outcome(
            None, Status.TIMEOUT, details={"nearest": {"depth": best.circuit.depth, "qubits": best.circuit.qubits}}
        )
    return Outcome(best.circuit, Status.FEASIBLE, details={**best.design.to_dict(), **details})


def fall_back(task: Task) -> Outcome:
    """The answer where no design was found."""
    if task.budget.out_of_time():
        return Outcome(None, Status.TIMEOUT)
    task.budget.progress(FALLBACK)
    circuit = lowered(flag_at_origin(task.spec, task.budget.seed, task.budget.out_of_time), task.objective)
    if not task.objective.fits(circuit):
        return Outcome(None, Status.TIMEOUT, details={"fallback": FALLBACK})
    return Outcome(circuit, Status.FEASIBLE, details={"fallback": FALLBACK})


def greedy(task: Task) -> Iterator[Outcome]:
    """Greedy elimination and set cover. A step is one encoder, with its verification in every combination."""
    verifier = Verifier(task, random.Random(task.budget.seed))
    best = search(task, verifier)
    yield fall_back(task) if best.design is None else outcome_of(best, **verifier.account(best.design.encoder))


def naive(task: Task) -> Iterator[Outcome]:
    """The best encoder, then every generator of the state's stabilizers, once for each fault and with flags."""
    state, faults = task.state, min(task.spec.faults, task.state.n // 2)
    encoder = min(encoders(task, Verifier(task, random.Random(task.budget.seed))), key=lambda e: size_rank(task, e))
    best = Best(task)

    def offer(first: Pauli, interleave: bool) -> None:
        builder = Builder(encoder)
        layers = [
            Layer(pauli, index + 1, None, tuple(state.stabilizers[pauli.dual]), Method.NAIVE.value)
            for pauli in (first, first.dual)
            for index in range(faults)
        ]
        built = tuple(add_layer(builder, layer, faults, None, interleave)[0] for layer in layers)
        best.offer(Design(encoder, builder.network(), Layering(first, True, interleave), built))

    needed, *optional = product((state.basis.dual, state.basis), interleavings(task))
    offer(*needed)
    with task.budget.until_deadline():
        for plan in optional:
            if not task.budget.out_of_time():
                offer(*plan)
    yield outcome_of(best)
