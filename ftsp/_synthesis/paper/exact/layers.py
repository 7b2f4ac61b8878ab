"""Layers of verification with the fewest CNOTs, flags aside, or with the fewest measurements."""

from __future__ import annotations

import random
from dataclasses import dataclass, field, replace
from functools import cache, partial

from ftsp import _gf2 as gf2
from ftsp._choices import PartMethod, Target
from ftsp._synthesis.paper.cover import CoverProblem, Group, greedy_cover, lighten
from ftsp._synthesis.paper.designs import Design, VerificationRound
from ftsp._synthesis.paper.exact.checks import Cover, Listed, Symbolic
from ftsp._synthesis.paper.exact.search import Question, Search, SolverBudget, UnaffordableError, run
from ftsp._synthesis.paper.verification import Layer

_HEURISTIC = (
    "In the time that it had, the solver found nothing that gives a better circuit, so this is the heuristic's layer."
)


@dataclass
class ExactLayers:
    """Solves each fault set once, however many designs hold it."""

    budget: SolverBudget
    _searches: dict[tuple[Group, bytes], Search[Cover]] = field(default_factory=dict)
    _heuristic: dict[str, Cover] = field(default_factory=dict)

    def improve(self, found: VerificationRound, share: float) -> list[Layer]:
        budget = self.budget.share(share)
        fresh = []
        for problem, layer in zip(*found, strict=True):
            if (key := (problem.group, problem.errors.tobytes())) not in self._searches:
                name = f"layer-{layer.detects}{layer.faults}-{len(self._searches) + 1}"
                self._searches[key] = search = _search(name, problem, layer, budget)
                self._heuristic[name] = search.best
                fresh.append((search, problem))
        run([search for search, _ in fresh], budget.share(9 / 10))
        for search, problem in fresh:
            _polish(search, problem, budget)
        return [self._layer(problem, layer) for problem, layer in zip(*found, strict=True)]

    def judge(self, design: Design) -> list[Layer]:
        """The heuristic's own layers, with what has been proven of their fault sets."""
        return [
            self._layer(problem, layer, keep=True)
            for problem, layer in zip(design.problems, design.layers, strict=True)
        ]

    def _layer(self, problem: CoverProblem, greedy: Layer, keep: bool = False) -> Layer:
        if (key := (problem.group, problem.errors.tobytes())) not in self._searches:
            return replace(greedy, proof={"fallback": _HEURISTIC})
        search = self._searches[key]
        own = [problem.group.element(stabilizer) for stabilizer in greedy.stabilizers]
        # Where the greedy layer is as good, it may need fewer flags.
        cover = own if keep else min(own, search.best, key=lambda cover: (search.cost(cover), problem.price(cover)))
        search = replace(search, best=cover)
        if not search.proven and cover in (own, self._heuristic[search.name]):
            method, proof = PartMethod.GREEDY, {**search.to_dict(), "fallback": _HEURISTIC}
        else:
            method, proof = PartMethod.SAT, search.to_dict()
        return replace(greedy, stabilizers=tuple(map(problem.group.qubits, cover)), method=method.value, proof=proof)


def _weight(group: Group, cover: Cover) -> int:
    return sum(map(group.weight, cover))


def _search(name: str, problem: CoverProblem, greedy: Layer, budget: SolverBudget) -> Search[Cover]:
    group, errors = problem.group, f"{len(problem.errors)} {greedy.detects} errors"
    start = [group.element(stabilizer) for stabilizer in greedy.stabilizers]
    reason = "it takes at least one measurement" if start else "there is nothing to detect"
    if budget.task.objective.target is Target.QUBITS:
        spans = cache(lambda: Symbolic(problem, len(start) - 1, None, budget))
        subject = f"measurements that detect these {errors}"
        return Search(name, subject, start, len, int(bool(start)), reason, lambda m: spans().at_most_measurements(m))
    weight, least = partial(_weight, group), _least_weight(group)
    if not budget.spent:
        unflagged = replace(problem, prices=tuple(range(group.n + 1)))
        start = min(start, greedy_cover(unflagged, random.Random(0), lambda: budget.spent), key=weight)

    @cache
    def checks() -> Listed | Symbolic:
        most = weight(start) - 1
        try:
            return Listed(problem, most, budget)
        except UnaffordableError:
            budget.require_time()
            return Symbolic(problem, min(group.rank, len(problem.errors), most // least), most, budget)

    subject = f"CNOTs in measurements that detect these {errors}"
    return Search(name, subject, start, weight, least * bool(start), reason, lambda w: checks().at_most_weight(w))


def _least_weight(group: Group) -> int:
    """A lower bound on the weight of a stabilizer."""
    columns = gf2.transpose(gf2.nullspace(map(group.qubits, group.generators), group.n), group.n)
    return 1 if 0 in columns else 2 if len(set(columns)) < group.n else 3


def _polish(search: Search[Cover], problem: CoverProblem, budget: SolverBudget) -> None:
    """Lower the weights of a layer that is not known to be the lightest, with no more measurements."""
    lightest = _lightest(problem, search.best, budget) if search.cost is len else search
    search.best = lightest.best
    if not lightest.proven:
        search.best = lighten(problem, search.best, partial(coset_leader, problem.group, budget=budget))


def _lightest(problem: CoverProblem, start: Cover, budget: SolverBudget) -> Search[Cover]:
    spare, weight = budget.tie_break(), partial(_weight, problem.group)
    checks = cache(lambda: Symbolic(problem, len(start), weight(start), spare))

    def pose(most: int) -> Question[Cover]:
        return checks().at_most_weight(most)

    search = Search("", f"CNOTs in {len(start)} measurements", start, weight, len(start), "", pose)
    run([search], spare)
    return search


def coset_leader(group: Group, element: int, subgroup: list[int], budget: SolverBudget) -> int:
    """The lightest product of the element with members of the subgroup, or the lightest that the budget finds."""
    # The coset is all that flips on each of these errors: they span the syndromes to which the subgroup is blind.
    blind = gf2.nullspace((member >> group.n for member in subgroup), group.rank)
    flips = next(syndrome for syndrome in blind if gf2.overlap_is_odd(syndrome, element >> group.n))
    errors = [s if gf2.overlap_is_odd(s, element >> group.n) else s ^ flips for s in blind]
    return _lightest(CoverProblem(group, gf2.to_words(errors, group.rank), ()), [element], budget).best[0]
