"""One layer of verification by set cover: few, light stabilizers such that each given error flips one of them."""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import combinations
from operator import xor

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._deadline import check_time, in_time

Words = NDArray[np.uint64]
_MOST_CANDIDATES = 4096
_MOST_FACTORS = 200  # the lightest candidates, whose products with each other form the next generation
_GENERATIONS = 5
_SAMPLED_ERRORS = 2048
_INFORMATION_SETS = 4
_MOST_RETRIES = 100


class Group:
    """The state's stabilizers of one type.

    An element is one integer: the low n bits are its qubits, and the others name the generators that it is made of.
    It flips on an error whose syndrome overlaps those oddly, so a product detects the symmetric difference.
    """

    def __init__(self, generators: Sequence[int], n: int) -> None:
        self.n, self.rank = n, len(generators)
        self.generators = [qubits | 1 << n + index for index, qubits in enumerate(generators)]
        mask = (1 << n) - 1

        def by_weight(element: int) -> tuple[int, int]:
            return (element & mask).bit_count(), element

        known = self.generators
        for _ in in_time(range(min(self.rank.bit_length(), _GENERATIONS))):
            products = {a ^ b for a in known[:_MOST_FACTORS] for b in [*known[:_MOST_FACTORS], *self.generators]}
            products.update(a ^ b for a in known for b in self.generators[:16])
            known = sorted(products.union(known) - {0}, key=by_weight)[:_MOST_CANDIDATES]
        self.candidates = sorted({*known, *self.generators}, key=by_weight)
        self.weights = np.array([self.weight(element) for element in self.candidates], dtype=np.int64)
        self._bytes = gf2.to_words([element >> n for element in self.candidates], self.rank).view(np.uint8).T.copy()

    def qubits(self, element: int) -> int:
        return element & (1 << self.n) - 1

    def weight(self, element: int) -> int:
        return self.qubits(element).bit_count()

    def product(self, generators: int) -> int:
        total = 0
        for index in gf2.support(generators):
            total ^= self.generators[index]
        return total

    def element(self, qubits: int) -> int:
        """The stabilizer on these qubits."""
        for pivot, row in gf2.echelon(self.generators, range(self.n)).items():
            qubits ^= row ^ self.qubits(row) if qubits >> pivot & 1 else 0
        return qubits

    def detections(self, errors: Words) -> NDArray[np.int64]:
        """How many of the errors each candidate detects."""
        count = -(-self.rank // 8)
        bits = np.zeros((8 * count, -(-len(errors) // 64) * 64), dtype=np.uint8)
        bits[:, : len(errors)] = np.unpackbits(errors.view(np.uint8)[:, :count], axis=1, bitorder="little").T
        by_generator = np.packbits(bits, axis=1).view(np.uint64)
        by_byte = np.zeros((count, 256, by_generator.shape[1]), dtype=np.uint64)
        for bit in range(8):
            by_byte[:, 1 << bit : 2 << bit] = by_byte[:, : 1 << bit] ^ by_generator[bit::8, None]
        detected = by_byte[0].take(self._bytes[0], axis=0)
        for index in range(1, count):
            detected ^= by_byte[index].take(self._bytes[index], axis=0)
        counts: NDArray[np.int64] = np.einsum("ij->i", np.bitwise_count(detected), dtype=np.int64)
        return counts

    def blind_to(self, errors: Words) -> list[int]:
        """Generators of the subgroup that detects none of the errors."""
        basis = []
        while len(errors := errors[errors.any(axis=1)]):
            check_time()
            basis.append(int.from_bytes(errors[0].tobytes(), "little"))
            word, bit = divmod(basis[-1].bit_length() - 1, 64)
            errors = errors ^ errors[0] * (errors[:, word, None] >> np.uint64(bit) & np.uint64(1))
        return [self.product(generators) for generators in gf2.nullspace(basis, self.rank)]


@dataclass(frozen=True)
class CoverProblem:
    group: Group
    errors: Words  # syndromes, one a row
    prices: tuple[int, ...]  # of one measurement, by its weight

    @cached_property
    def _detected(self) -> list[int]:
        """For each generator, the set of errors that it detects."""
        bits = np.unpackbits(self.errors.view(np.uint8), axis=1, count=self.group.rank, bitorder="little")
        return gf2.from_matrix(bits.T)

    def missed(self, elements: Sequence[int]) -> Words:
        """The errors that none of the elements detects."""
        count, detected = len(self.errors), 0
        for element in in_time(elements):
            detected |= reduce(xor, map(self._detected.__getitem__, gf2.support(element >> self.group.n)), 0)
        return self.errors.take(np.flatnonzero(gf2.to_matrix([detected], count)[0] == 0), axis=0)

    def price(self, elements: Sequence[int]) -> int:
        return sum(self.prices[self.group.weight(element)] for element in elements)


Leader = Callable[[int, list[int]], int]  # a light element of the coset of an element by a subgroup


def greedy_cover(problem: CoverProblem, generator: random.Random, hurry: Callable[[], bool]) -> list[int]:
    """The cheaper of two greedy covers, after covering again what each two measurements alone detect."""

    def leader(element: int, subgroup: list[int]) -> int:
        return element if hurry() else sampled_leader(problem.group, element, subgroup, generator)

    covers = (_extend(problem, [], thrifty) for thrifty in (False, True))
    best = min((lighten(problem, cover, leader) for cover in covers), key=problem.price)
    pairs = _pairs(len(best), generator)
    for _ in range(_MOST_RETRIES):
        if not pairs or hurry():
            break
        dropped = pairs.pop()
        cover = _extend(problem, [element for i, element in enumerate(best) if i not in dropped], thrifty=True)
        if problem.price(cover) < problem.price(best):
            best = lighten(problem, cover, leader)
            pairs = _pairs(len(best), generator)
    return best


def _pairs(count: int, generator: random.Random) -> list[tuple[int, int]]:
    """The pairs to try, from the end of the list. A cover of two has been tried afresh already."""
    pairs = list(combinations(range(count), 2)) if count > 2 else []
    return generator.sample(pairs, _MOST_RETRIES) if len(pairs) > _MOST_RETRIES else pairs


def _extend(problem: CoverProblem, chosen: list[int], thrifty: bool) -> list[int]:
    """Add the candidate that detects the most of what is left or, if `thrifty`, that does the most for its price."""
    group = problem.group
    starts = np.flatnonzero(np.diff(group.weights, prepend=0))
    left = problem.missed(chosen)
    while len(left):
        check_time()
        sample = np.ascontiguousarray(left[:: -(-len(left) // _SAMPLED_ERRORS)])
        counts = group.detections(sample)
        if thrifty:
            # Measurements leave a share of the errors each, so progress is logarithmic.
            most = np.maximum.reduceat(counts, starts).tolist()
            progress = [round(4096 * math.log((len(sample) + 1) / (len(sample) + 1 - count))) for count in most]
            start = starts[
                np.argmax([p / problem.prices[w] for p, w in zip(progress, group.weights[starts], strict=True)])
            ]
            counts = counts * (group.weights == group.weights[start])
        chosen.append(group.candidates[int(counts.argmax())])  # the first is the lightest
        left = problem.missed(chosen)
    return chosen


def lighten(problem: CoverProblem, cover: Sequence[int], leader: Leader) -> list[int]:
    """Replace each measurement by a leader of its coset, modulo all that is blind to the errors it alone detects."""
    group = problem.group
    pending = sorted(cover, key=group.weight)
    done: list[int] = []
    while pending:
        element = pending.pop()
        if len(alone := problem.missed([*pending, *done])):
            done.append(leader(element, group.blind_to(alone)))
    return done


def sampled_leader(group: Group, element: int, subgroup: list[int], generator: random.Random) -> int:
    """Clear the element on random information sets, and try one more generator on top."""
    columns = list(range(group.n))
    for _ in range(_INFORMATION_SETS if subgroup else 0):
        generator.shuffle(columns)
        reduced, cleared = gf2.echelon(subgroup, columns), element
        for pivot, row in reduced.items():
            cleared ^= row if cleared >> pivot & 1 else 0
        element = min(element, cleared, *(cleared ^ row for row in reduced.values()), key=group.weight)
    return element
