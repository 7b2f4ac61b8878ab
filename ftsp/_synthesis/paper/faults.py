"""Fault sets: the errors that a layer of verification must detect. An error is known by its syndrome."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate
from operator import xor

from ftsp._choices import Pauli, Rule
from ftsp._deadline import in_time
from ftsp._model.spec import Spec
from ftsp._synthesis.network import Network
from ftsp._synthesis.parities import propagate

MOST_SUMS = 2_500_000  # formed in one go; as many distinct ones would take about 250 MB
_ORDER_SEARCH_NODES = 200


class TooLargeError(Exception):
    """A fault set would pass the limit on memory."""


class Sums:
    """The sums of few of the given vectors."""

    def __init__(self, vectors: Iterable[int], most: int = MOST_SUMS) -> None:
        self._vectors, self._most = set(vectors), most
        self._levels = [{0}]

    def up_to(self, count: int) -> set[int]:
        while len(self._levels) <= count:
            known = self._levels[-1]
            newest = known - self._levels[-2] if len(self._levels) > 1 else known
            if not newest:
                return known
            if len(newest) * len(self._vectors) > self._most:
                raise TooLargeError
            self._levels.append(known.union(total ^ vector for total in in_time(newest) for vector in self._vectors))
        return self._levels[count]


class SumsInBlocks:
    """The sums that take few vectors from each of several lists."""

    def __init__(self, blocks: Iterable[Iterable[int]], most: int) -> None:
        self._blocks, self._most = [Sums(vectors, most) for vectors in blocks], most
        self._levels: dict[int, set[int]] = {}

    def up_to(self, count: int) -> set[int]:
        if count not in self._levels:
            totals = {0}
            for own in (block.up_to(count) for block in self._blocks):
                if len(totals) * len(own) > self._most:
                    raise TooLargeError
                totals = {total ^ vector for total in in_time(totals) for vector in own}
            self._levels[count] = totals
        return self._levels[count]


class Errors:
    """The errors of one Pauli type on a state, and how heavy they may be."""

    def __init__(self, spec: Spec, pauli: Pauli, most: int = MOST_SUMS) -> None:
        state = spec.state
        self.pauli = pauli
        self.columns = state.syndromes(pauli)
        self.width = len(state.stabilizers[pauli.dual])
        self._light: Sums | SumsInBlocks = Sums(self.columns, most)
        # No error weighs more than the syndrome has bits. More faults than this cannot leave one that is too heavy.
        self.faults = max(0, min(spec.faults, self.width - 1 - spec.slack[pauli]))
        self.slack = spec.slack[pauli]
        # With too many light errors to list, a stricter rule is safe.
        self.as_asked = True
        while self.slack and self._within(self.faults + self.slack) is None:
            self.slack, self.as_asked = self.slack - 1, False
        if spec.rule is Rule.BLOCKWISE and state.blocks > 1:
            strict = self._light
            self._light = SumsInBlocks(([self.columns[q] for q in block] for block in state.block_qubits), most)
            if self._within(self.faults) is None:
                self._light, self.as_asked = strict, False
        while self.faults and len(self._within(self.faults + self.slack) or ()) == 1 << self.width:
            self.faults -= 1

    def _within(self, weight: int) -> set[int] | None:
        try:
            return self._light.up_to(weight)
        except TooLargeError:
            return None

    def of_encoder(self, encoder: Network) -> frozenset[int]:
        """What one fault in or after the encoder can leave. A fault on both qubits of a CNOT equals one before it."""
        return frozenset(
            [*self.columns, *propagate(dict(enumerate(self.columns)), reversed(encoder.cnots), self.pauli)]
        )

    def hooks(self, order: Sequence[int]) -> list[int]:
        """What one fault on the ancilla of an unflagged measurement can leave."""
        return list(accumulate((self.columns[qubit] for qubit in order), xor))

    def fault_sets(self, single: Iterable[int]) -> list[list[int]]:
        """The errors that i faults can leave and that weigh more than i faults may, for i = 1, 2, and so on."""
        sums = Sums(single)
        counts = range(self.faults, 0, -1)  # the largest first, to give up early
        return [sorted(sums.up_to(i) - self._light.up_to(i + self.slack)) for i in in_time(counts)][::-1]

    def harmless_order(self, qubits: Sequence[int]) -> list[int] | None:
        """An order in which to measure a stabilizer so that no hook is worse than one fault may be, if one is found."""
        # Among several faults, each could claim the slack.
        harmless = self._light.up_to(1 + (self.slack if self.faults == 1 else 0))
        pending: list[tuple[list[int], int]] = [([], 0)]
        seen: set[frozenset[int]] = set()
        while pending and len(seen) < _ORDER_SEARCH_NODES:
            order, hook = pending.pop()
            if len(order) == len(qubits):
                return order
            if (key := frozenset(order)) not in seen:
                seen.add(key)
                options = ((qubit, hook ^ self.columns[qubit]) for qubit in reversed(qubits) if qubit not in key)
                pending += [([*order, qubit], after) for qubit, after in options if after in harmless]
        return None
