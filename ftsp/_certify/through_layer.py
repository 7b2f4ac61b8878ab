"""The proof of fault tolerance through a layer of T gates.

A T gate turns an X error on its qubit into a sum of X and Y. So the X error at the layer, taken at its lightest, comes
out with a Z on any subset of its qubits, and every subset must keep the rule. That ties the two types together.

A detector is *late* if such a Z can fire it, and else *early*. A *cluster* is a set of faults that fires no early
detector, and every accepted set is a union of clusters. An *outcome* is a cluster with one subset.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import combinations, product
from operator import or_, xor

from ftsp import _gf2 as gf2
from ftsp._certify.certificate import Witness
from ftsp._certify.choice import OutOfReachError
from ftsp._certify.exhaustive import Weights
from ftsp._certify.propagation import Flip, Propagation, Site
from ftsp._certify.witness import describe, replay
from ftsp._choices import Discard, Pauli
from ftsp._deadline import in_time
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.spec import Spec

_MOST_STEPS = 200_000_000  # A few minutes.
_STEPS_OF_A_SUBSET = 10  # It takes memory too.
_Example = tuple[Site, tuple[Flip, ...], int]
_Cluster = tuple[int, ...]  # the marks of its faults


class LayerProof:
    """A fault's *mark* is its effect without the errors themselves, which their syndromes stand for."""

    def __init__(self, circuit: Circuit, spec: Spec, propagation: Propagation) -> None:
        state, n = spec.state, spec.state.n
        self._circuit, self._propagation, self._steps = circuit, propagation, 0
        self._weights = {kind: Weights(state.syndromes(kind), len(state.stabilizers[kind.dual])) for kind in Pauli}
        self._marked = -1 << 2 * n
        rejecting = -1 << propagation.first_detector
        for place, kind in enumerate(Pauli, 2) if spec.discard is Discard.DETECTED else ():
            rejecting |= (1 << len(state.checks[kind.dual])) - 1 << place * n
        self._late = rejecting & reduce(or_, (*propagation.turns, *propagation.shifts))
        self._early = rejecting & ~self._late
        self._examples = self._single_faults()
        self._by_pattern: dict[int, list[int]] = defaultdict(list)
        for mark in self._examples:
            self._by_pattern[mark & self._early].append(mark)
        self._holders = cache(lambda bit: [pattern for pattern in self._by_pattern if pattern & bit])
        self._columns = gf2.transpose(propagation.layer.checks, len(propagation.layer.positions))
        self._crossing = Weights(self._columns, len(propagation.layer.checks))
        self._lightest = cache(self._lightest_error)
        self._clusters: dict[int, _Cluster] = {0: ()}  # by their mark
        # For each size of cluster and each pattern of late detectors, the clusters that can end with each mark.
        self._outcomes: list[dict[int, dict[int, list[int]]]] = [{}]

    def extend(self, size: int) -> Witness | None:
        """Cover the sets of that size too, or give one that fails. All smaller sets must have passed."""
        outcomes: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        is_heavy = cache(lambda mark: self._heavy_kind(mark, size))
        for cluster in in_time(self._new_clusters(size)):
            for outcome, _ in self._turned(cluster):
                if outcome & self._late:
                    outcomes[outcome & self._late][outcome].append(cluster)
                elif is_heavy(outcome):
                    witness = self._witness(self._clusters[cluster])
                    assert witness, "One cluster has the same outcomes as its faults."
                    return witness
        self._outcomes.append(outcomes)
        for chosen in self._accepted(size, size, 0):
            self._spend(1)
            if is_heavy(reduce(xor, (mark for mark, _ in chosen))):
                # The union of the clusters may have a lighter X error, and so fewer subsets, than they have apart.
                for clusters in product(*(clusters for _, clusters in chosen)):
                    if witness := self._witness([mark for each in clusters for mark in self._clusters[each]]):
                        return witness
        return None

    def _single_faults(self) -> dict[int, _Example]:
        examples: list[_Example] = []
        for site in in_time(self._propagation.sites):
            for size in range(1, len(site.flips) + 1):
                chosen = combinations(site.flips, size)
                examples += [(site, flips, reduce(xor, (flip.effect for flip in flips))) for flips in chosen]
        simplest_last = sorted(examples, key=lambda example: len(example[1]))[::-1]
        return {mark: example for example in simplest_last if (mark := example[2] & self._marked)}

    def _new_clusters(self, size: int) -> list[int]:
        known = len(self._clusters)
        for patterns in in_time(self._cancelling((), 0, size)):
            sums: dict[int, _Cluster] = {0: ()}
            for marks in map(self._by_pattern.__getitem__, patterns):
                self._spend(len(sums) * len(marks))
                sums = {total ^ mark: (*cluster, mark) for total, cluster in sums.items() for mark in marks}
            for total in sums.keys() - self._clusters.keys():
                self._clusters[total] = sums[total]
        # A heavy X error has many subsets, and a circuit that lets one pass mostly fails on a light one too.
        crossed, weight = self._propagation.crossed, self._crossing.light.weight
        return sorted(list(self._clusters)[known:], key=lambda cluster: weight(crossed(cluster)))

    def _cancelling(self, chosen: tuple[int, ...], fired: int, left: int) -> Iterator[tuple[int, ...]]:
        """Early patterns that cancel only with the last of them. The first is the least."""
        least = chosen[0] if chosen else 0
        if left == 1:
            yield from [(*chosen, fired)] * (fired in self._by_pattern and fired >= least)
            return
        for pattern in self._holders(fired & -fired) if chosen else list(self._by_pattern):
            self._spend(1)
            if pattern >= least and pattern != fired:
                yield from self._cancelling((*chosen, pattern), fired ^ pattern, left - 1)

    def _accepted(self, left: int, largest: int, fired: int) -> Iterator[list[tuple[int, list[int]]]]:
        """Outcomes of so many more faults that cancel the late detectors, and do so only with the last."""
        if left <= largest:
            yield from ([each] for each in in_time(self._outcomes[left].get(fired, {}).items()))
        for size in range(1, min(largest, left - 1) + 1):
            for pattern, outcomes in self._outcomes[size].items():
                self._spend(1)
                for rest in self._accepted(left - size, size, fired ^ pattern) if pattern != fired else ():
                    yield from ([each, *rest] for each in outcomes.items())

    def _turned(self, effect: int, *, whole: bool = False) -> list[tuple[int, tuple[int, ...]]]:
        """What comes out of the layer, for each subset of its gates. Unless `whole`, these are marks."""
        propagation = self._propagation
        gates = self._lightest(propagation.crossed(effect))
        found: list[tuple[int, tuple[int, ...]]] = [(propagation.beyond_the_layer(effect, gates), ())]
        self._spend(_STEPS_OF_A_SUBSET << len(gates))
        for gate in gates:
            found += [(own ^ propagation.turns[gate], (*subset, gate)) for own, subset in found]
        return found if whole else [(own & self._marked, subset) for own, subset in found]

    def _lightest_error(self, syndrome: int) -> list[int]:
        """The gates on which a lightest X error with that syndrome lies."""
        weight = next(weight for weight in range(len(self._columns) + 1) if self._crossing.within(syndrome, weight))
        if not weight:
            return []
        rests = enumerate(syndrome ^ column for column in self._columns)
        gate, rest = next((gate, rest) for gate, rest in rests if self._crossing.within(rest, weight - 1))
        return [gate, *self._lightest(rest)]

    def _heavy_kind(self, effect: int, faults: int) -> Pauli | None:
        syndrome = self._propagation.syndrome
        return next((kind for kind in Pauli if not self._weights[kind].within(syndrome(effect, kind), faults)), None)

    def _witness(self, marks: Sequence[int]) -> Witness | None:
        circuit, propagation = self._circuit, self._propagation
        examples = sorted((self._examples[mark] for mark in marks), key=lambda example: example[0].position)
        for effect, subset in self._turned(reduce(xor, (example[2] for example in examples)), whole=True):
            if not effect & self._late and (kind := self._heavy_kind(effect, len(marks))):
                faults = tuple(describe(circuit, site, flips) for site, flips, _ in examples)
                error, positions = propagation.error(effect, kind), [propagation.layer.positions[i] for i in subset]
                weight = self._weights[kind].least(
                    propagation.syndrome(effect, kind), len(marks) + 1, error.bit_count()
                )
                turned = tuple(circuit.ops[position - 1].qubits[0] for position in positions)
                text = replay(circuit, faults, positions)
                return Witness(faults, kind.value, *weight, tuple(gf2.support(error)), text, turned=turned)
        return None

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise OutOfReachError(
                f"The sets of faults are too many to follow through the T gates. Lower {option('faults')}."
            )
