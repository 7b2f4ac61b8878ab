"""One type of error in one circuit: the faults that bear on it, and the witness that some of them make."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import reduce
from operator import xor

from ftsp import _gf2 as gf2
from ftsp._certify.certificate import Witness
from ftsp._certify.exhaustive import FaultSets, Weights
from ftsp._certify.propagation import Flip, Propagation, Site
from ftsp._certify.witness import describe, replay
from ftsp._choices import Pauli, Rule
from ftsp._deadline import in_time
from ftsp._model.circuit import Circuit
from ftsp._model.state import State

_WAYS_OF_AN_INPUT = 4  # About so many faults of the round before leave one error on a qubit.


class Side:
    """It keeps one fault for each distinct outcome."""

    def __init__(
        self, circuit: Circuit, state: State, propagation: Propagation, kind: Pauli, rule: Rule = Rule.STRICT
    ) -> None:
        self.circuit, self.kind, self._propagation = circuit, kind, propagation
        blocks = state.blocks if rule is Rule.BLOCKWISE else 1
        self.weights = Weights(state.syndromes(kind), len(state.stabilizers[kind.dual]), blocks)
        distinct: dict[tuple[int, int], tuple[Site, tuple[Flip, ...], int]] = {}
        ways: Counter[tuple[int, int]] = Counter()
        for site, flips, effect in in_time(propagation.faults(kind)):
            outcome = propagation.detectors(effect), propagation.syndrome(effect, kind)
            distinct.setdefault(outcome, (site, flips, effect))
            ways[outcome] += 1
        distinct.pop((0, 0), None)
        self.examples = list(distinct.values())
        self.outcomes = list(distinct)  # the detectors that fire, and the syndrome
        self.ways = [ways[outcome] for outcome in distinct]  # how many faults have each
        self.sets = FaultSets(list(distinct), self.weights)
        self.first_input = len(self.examples)  # The errors on a round's input follow the faults.
        for example in propagation.faults(kind, of_inputs=True):
            self.examples.append(example)
            self.outcomes.append((propagation.detectors(example[2]), propagation.syndrome(example[2], kind)))
            self.ways.append(_WAYS_OF_AN_INPUT)

    @property
    def detectors(self) -> int:
        """The detectors that bear on this type of error."""
        return self._propagation.detectors(self._propagation.tied(self.kind))

    def error(self, chosen: list[int]) -> int:
        return self._propagation.error(reduce(xor, (self.examples[index][2] for index in chosen)), self.kind)

    def witness(self, chosen: list[int], lighter: int) -> Witness:
        """The witness of faults whose error is known to weigh more than `lighter`."""
        examples = sorted((self.examples[index] for index in chosen), key=lambda example: example[0].position)
        faults = tuple(describe(self.circuit, site, flips) for site, flips, _ in examples)
        error, syndrome = self.error(chosen), reduce(xor, (self.outcomes[index][1] for index in chosen))
        weight, exact = self.weights.least(syndrome, lighter + 1, self.weights.of_error(error))
        qubits, text = tuple(gf2.support(error)), replay(self.circuit, faults)
        return Witness(faults, self.kind.value, weight, exact, qubits, text, self.weights.blocks > 1)

    def conflict(self, pattern: int, sets: list[list[int]]) -> Witness:
        """The witness of sets of faults that all fire these detectors, the largest last."""
        *rivals, largest = (replace(self.witness(chosen, -1), detectors=tuple(gf2.support(pattern))) for chosen in sets)
        return replace(largest, rivals=tuple(rivals))
