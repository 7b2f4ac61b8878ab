"""One type of error in one circuit: the faults that bear on it, and the witness that some of them make."""

from __future__ import annotations

from ftsp import _gf2 as gf2
from ftsp._certify.certificate import Witness
from ftsp._certify.exhaustive import FaultSets, Weights
from ftsp._certify.propagation import Flip, Propagation, Site
from ftsp._certify.witness import describe, replay
from ftsp._choices import Pauli, Rule
from ftsp._circuits.circuit import Circuit
from ftsp._codes.state import State
from ftsp._deadline import in_time


class Side:
    """It keeps one fault for each distinct outcome."""

    def __init__(
        self, circuit: Circuit, state: State, propagation: Propagation, kind: Pauli, rule: Rule = Rule.STRICT
    ) -> None:
        self.circuit, self.kind, self._propagation = circuit, kind, propagation
        blocks = state.blocks if rule is Rule.BLOCKWISE else 1
        self.weights = Weights(state.syndromes(kind), len(state.stabilizers[kind.dual]), blocks)
        distinct: dict[tuple[int, int], tuple[Site, tuple[Flip, ...], int]] = {}
        for site, flips, effect in in_time(propagation.faults(kind)):
            outcome = propagation.detectors(effect), propagation.syndrome(effect, kind)
            distinct.setdefault(outcome, (site, flips, effect))
        distinct.pop((0, 0), None)
        self.examples = list(distinct.values())
        self.sets = FaultSets(list(distinct), self.weights)

    def witness(self, chosen: list[int], slack: int) -> Witness:
        faults, effect = [], 0
        for site, flips, part in sorted((self.examples[index] for index in chosen), key=lambda e: e[0].position):
            faults.append(describe(self.circuit, site, flips))
            effect ^= part
        qubits = tuple(gf2.support(self._propagation.error(effect, self.kind)))
        syndrome = self._propagation.syndrome(effect, self.kind)
        weight, exact = self.weights.least(syndrome, len(chosen) + slack + 1, self.weights.of_error(qubits))
        text = replay(self.circuit, faults)
        return Witness(tuple(faults), self.kind.value, weight, exact, qubits, text, self.weights.blocks > 1)
