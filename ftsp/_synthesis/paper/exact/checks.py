"""Formulas for one layer of verification. Errors join a formula only once a solution has missed them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._synthesis.paper.cover import CoverProblem, Words
from ftsp._synthesis.paper.exact.formula import FALSE, TRUE
from ftsp._synthesis.paper.exact.search import Question, SolverBudget, UnaffordableError

Ints = NDArray[np.int64]
Cover = list[int]  # elements of the problem's group
_ERRORS_AT_ONCE = 24
_MOST_CLAUSES = 1_500_000
_MOST_LISTED_RANK = 20
_MOST_LISTED = 6000
_MOST_PAIRED = 1000


class _Checks:
    def __init__(self, problem: CoverProblem, budget: SolverBudget) -> None:
        self.problem, self.formula = problem, budget.formula()

    def _require(self, error: int) -> None:
        raise NotImplementedError

    def _chosen(self) -> Cover:
        raise NotImplementedError

    def _question(self, *assumptions: int) -> Question[Cover]:
        if len(self.formula.clauses) > _MOST_CLAUSES:
            raise UnaffordableError
        return Question(self.formula, list(assumptions), self._read)

    def _read(self) -> Cover | None:
        cover = self._chosen()
        missed = self.problem.missed(cover)
        for error in missed[:: 1 + len(missed) // _ERRORS_AT_ONCE]:
            self._require(int.from_bytes(error.tobytes(), "little"))
        return None if len(missed) else cover


class Symbolic(_Checks):
    """The paper's encoding: each of `slots` measurements is an unknown product of the generators."""

    def __init__(self, problem: CoverProblem, slots: int, most_weight: int | None, budget: SolverBudget) -> None:
        """Without `most_weight`, only the span of the measurements matters, so they are put in echelon form."""
        super().__init__(problem, budget)
        formula, group = self.formula, problem.group
        if slots * group.n * (4 * group.rank + (most_weight or 0)) > _MOST_CLAUSES:
            raise UnaffordableError
        self._factors = [formula.several(group.rank) for _ in range(slots)]
        self._parities: list[dict[int, int]] = [{0: FALSE} for _ in range(slots)]
        self._used = []
        above = [TRUE] * (group.rank + 1)
        for slot, factors in enumerate(self._factors):
            begun = [FALSE]  # entry g: the measurement has a factor before g
            for index, factor in enumerate(factors):
                formula.add(-factor, above[index + (most_weight is not None)])
                for earlier in self._factors[:slot] if most_weight is None else ():
                    formula.add(-factor, begun[-1], -earlier[index])
                begun.append(formula.any_of([begun[-1], factor]))
            self._used.append(begun[-1])
            above = begun
        if most_weight is not None:
            columns = gf2.transpose([group.qubits(generator) for generator in group.generators], group.n)
            gates = [self._parity(slot, column) for slot in range(slots) for column in columns]
            self._heavier = formula.count(gates, most_weight)

    def at_most_measurements(self, count: int) -> Question[Cover]:
        return self._question(*(-used for used in self._used[count:]))

    def at_most_weight(self, weight: int) -> Question[Cover]:
        return self._question(-self._heavier[weight])

    def _parity(self, slot: int, vector: int) -> int:
        """Vectors that begin alike share their chain of exclusive ors."""
        known, prefix = self._parities[slot], 0
        for index in gf2.support(vector):
            if prefix | 1 << index not in known:
                known[prefix | 1 << index] = self.formula.xor(known[prefix], self._factors[slot][index])
            prefix |= 1 << index
        return known[vector]

    def _require(self, error: int) -> None:
        self.formula.add(*(self._parity(slot, error) for slot in range(len(self._factors))))

    def _chosen(self) -> Cover:
        products = (gf2.from_support(g for g, x in enumerate(row) if self.formula.holds(x)) for row in self._factors)
        return [self.problem.group.product(product) for product in products if product]


class Listed(_Checks):
    """The formula for a small group. It has one variable for each stabilizer that a lightest layer could hold.

    Such a layer needs no stabilizer that is two others side by side, and no two whose product comes before one of them.
    """

    def __init__(self, problem: CoverProblem, most_weight: int, budget: SolverBudget) -> None:
        group = problem.group
        if group.rank > _MOST_LISTED_RANK:
            raise UnaffordableError
        super().__init__(problem, budget)
        qubits = gf2.to_words([0], group.n)
        for generator in gf2.to_words([group.qubits(generator) for generator in group.generators], group.n):
            qubits = np.concatenate([qubits, qubits ^ generator])
        weights = np.bitwise_count(qubits).sum(axis=1, dtype=np.int64)
        order = np.argsort(weights, kind="stable")
        self._listed = _indivisible(qubits, order[1:][weights[order[1:]] <= most_weight], budget)
        self._picks = np.array(self.formula.several(len(self._listed)), dtype=np.int64)
        place = np.argsort(order)
        for index, later in enumerate(self._listed[:_MOST_PAIRED]):
            clashes = place[self._listed[:index] ^ later] < place[later]
            clashes &= weights[self._listed[:index]] + weights[later] <= most_weight
            self.formula.clauses += [
                [-pick, -int(self._picks[index])] for pick in self._picks[:index][clashes].tolist()
            ]
        self._at_least = self._weigh(weights[self._listed].tolist(), most_weight)

    def _weigh(self, weights: Sequence[int], most: int) -> list[int]:
        """Entry w is forced to be true when the picks weigh w or more. Picks of equal weight are counted together."""
        formula = self.formula
        at_least = [TRUE, *[FALSE] * (most + 1)]
        for weight in sorted(set(weights), reverse=True):
            picks = [int(pick) for pick, own in zip(self._picks, weights, strict=True) if own == weight]
            counts = [TRUE, *formula.count(picks, most // weight)]
            before, at_least = at_least, [TRUE, *formula.several(most + 1)]
            for total in range(most + 2):
                formula.add(-at_least[total], at_least[max(total - 1, 0)])
                for number, literal in enumerate(counts):
                    formula.add(-before[total], -literal, at_least[min(total + number * weight, most + 1)])
        return at_least

    def at_most_weight(self, weight: int) -> Question[Cover]:
        return self._question(-self._at_least[weight + 1])

    def _require(self, error: int) -> None:
        self.formula.add(*self._picks[np.bitwise_count(self._listed & error) & 1 == 1].tolist())

    def _chosen(self) -> Cover:
        picked = zip(self._listed.tolist(), self._picks.tolist(), strict=True)
        return [self.problem.group.product(product) for product, pick in picked if self.formula.holds(pick)]


def _indivisible(qubits: Words, pending: Ints, budget: SolverBudget) -> Ints:
    """The `pending` stabilizers, lightest first, that hold no other within their qubits."""
    kept: list[int] = []
    while len(pending):
        budget.require_time()
        if len(kept) == _MOST_LISTED:
            raise UnaffordableError
        kept.append(int(pending[0]))
        pending = pending[(qubits[kept[-1]] & ~qubits[pending]).any(axis=1)]
    return np.array(kept, dtype=np.int64)
