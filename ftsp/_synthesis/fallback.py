"""What the search holds before its first step: certified circuits to fall back on, and a network to start from."""

from __future__ import annotations

import random
from dataclasses import dataclass, field, replace
from math import comb

from ftsp._certify.certificate import Certificate
from ftsp._certify.check import certify
from ftsp._deadline import now
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.circuit import Circuit, Network
from ftsp._model.spec import spec_of
from ftsp._model.state import State
from ftsp._progress import silent
from ftsp._synthesis.construct.encoders import all_styles, greedy_encoder
from ftsp._synthesis.construct.origin import flag_at_origin
from ftsp._synthesis.networks import completed, network_of
from ftsp._synthesis.paper.methods import greedy
from ftsp._synthesis.task import Outcome, Task

_QUICK_GREEDY = 500  # errors of weight up to t: with at most so many, one round of the greedy method takes a moment


@dataclass
class Preparation:
    task: Task
    given: Circuit | None
    start: Network = field(init=False)  # the given circuit's network, or else a bare encoder
    origin: Network | None = None  # flag at origin, if the search begins afresh
    held: list[Circuit] = field(default_factory=list)  # all certified; they may break the caps
    certifying_seconds: float = 0.0  # what the last of them took
    note: str | None = None
    no_answer: Outcome | None = None  # why nothing could be put on the device

    def hold(self, circuit: Circuit) -> Certificate:
        started = now()
        if verdict := self.task.hold(circuit):
            self.held.append(circuit)
            self.task.progress(f"Holding a certified circuit of {circuit.cnots} CNOTs, depth {circuit.depth}")
        self.certifying_seconds = now() - started
        return verdict

    def hold_flag_at_origin(self) -> Network:
        task = self.task
        network = flag_at_origin(task.spec, task.seed, task.out_of_time)
        if (verdict := self.hold(task.realise(network))).fault_tolerant is None:
            self.note = f"The circuit to fall back on is too large to certify. {verdict.reason}"
            if task.spec.corrects:  # the search's own limit on tables is lower still
                raise InputError(self.note)
        return network

    def account(self, answer: Circuit | None, *, searched: bool, found: bool) -> dict[str, str]:
        """Details that say so if the answer is not the search's own. `found` is whether the search has any circuit."""
        if answer is None or answer not in self.held:
            return {}
        what = "the fallback, a circuit built without search"
        if answer == self.given or (self.given in self.held and self.origin is None):
            what = "the circuit that was given" + ", put on the device" * (answer != self.given)
        if not searched:
            return {"fallback": f"This is {what}."}
        missing = "a better circuit" if found else "a fault-tolerant circuit"
        remedy = f"A larger {option('steps')} or {option('seconds')} may give a smaller one."
        return {"fallback": f"The budget ended before the search found {missing}, so this is {what}. {remedy}"}


def _is_plain(circuit: Circuit, state: State) -> bool:
    return not circuit.frame and bool(certify(circuit, spec_of(state, 0)))


def prepare(task: Task, given: Circuit | None) -> Preparation:
    ready = _without_device(task, given)
    if task.device and ready.held and not any(map(task.fits, ready.held)):
        from ftsp._synthesis.layout.routing.route import on_device

        routed = on_device(task, min(ready.held, key=lambda circuit: circuit.cnots))
        if routed.circuit:
            ready.hold(routed.circuit)
        else:
            ready.no_answer = routed
    return ready


def _without_device(task: Task, given: Circuit | None) -> Preparation:
    state, faults = task.state, task.spec.faults
    ready = Preparation(task, given)
    if given:
        verdict = ready.hold(given)
        if not verdict.prepares:
            raise InputError(f"{option('start')} needs a circuit for the same code and state. {verdict}")
        network = network_of(given, state.n)
        if network and _is_plain(completed(network.circuit(), state), state):
            if not verdict:
                ready.hold_flag_at_origin()
            ready.start = network
            return ready
        ready.note = "The given circuit is no plain CSS circuit without a frame, so the search began afresh."

    ready.origin = ready.hold_flag_at_origin()
    small = faults and sum(comb(state.n, weight) for weight in range(min(faults, state.n) + 1)) <= _QUICK_GREEDY
    if small and not task.spec.corrects and (quick := greedy(replace(task, steps=1, progress=silent)).circuit):
        ready.hold(quick)
    generator = random.Random(task.seed)
    encoders = [greedy_encoder(state, style, generator, task.out_of_time) for style in all_styles(by_layer=True)]
    ready.start = min(encoders, key=lambda encoder: len(encoder.cnots))
    return ready
