"""Closing the gap between the best solution and the proven bound, within a budget of conflicts and time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar

from ftsp._choices import Status
from ftsp._deadline import now
from ftsp._synthesis.paper.exact.formula import Formula
from ftsp._synthesis.task import Task

Solution = TypeVar("Solution")
_FIRST_SLICE, _LONGEST_SLICE = 100, 20_000  # in conflicts; the solver cannot be interrupted within one
_CALL_COST = 20  # in conflicts, so that a budget also ends a run of calls that have none
_TIE_BREAK_CONFLICTS = 2000
_PROOF_TIME = 0.5  # to write a proof, as a share of the time to find it


class Question(NamedTuple, Generic[Solution]):
    """Is there a solution within a bound? `read` gives it, or else adds clauses that the model broke and gives None."""

    formula: Formula
    assumptions: list[int]
    read: Callable[[], Solution | None]


class UnaffordableError(Exception):
    """A formula is too large to build, time ran out while building it, or it has no more to tell."""


@dataclass
class SolverBudget:
    task: Task
    conflicts: float
    deadline: float
    proofs: Path | None
    parent: SolverBudget | None = None
    used: int = 0

    def share(self, fraction: float, most: float = math.inf) -> SolverBudget:
        """A part of what is left. What it does not use stays here."""
        started = now()
        conflicts = min(most, (self.conflicts - self.used) * fraction)
        return SolverBudget(self.task, conflicts, started + (self.deadline - started) * fraction, self.proofs, self)

    def tie_break(self) -> SolverBudget:
        """A small part, for an improvement of which nothing is claimed."""
        return replace(self.share(1 / 2, _TIE_BREAK_CONFLICTS), proofs=None)

    def charge(self, conflicts: int, seconds: float) -> None:
        """Count conflicts that were used, and set seconds aside for later."""
        self.used += conflicts
        self.deadline -= seconds
        if self.parent:
            self.parent.charge(conflicts, seconds)

    @property
    def spent(self) -> bool:
        return self.used >= self.conflicts or now() >= self.deadline or self.task.budget.out_of_time()

    def formula(self) -> Formula:
        return Formula(traced=self.proofs is not None)

    def require_time(self) -> None:
        if self.spent:
            raise UnaffordableError


@dataclass
class Search(Generic[Solution]):
    """Asks in turn for something better than the best, and for something that meets the lower bound."""

    name: str  # of its proof files
    subject: str  # what `cost` counts, as in "CNOTs in an encoder"
    best: Solution
    cost: Callable[[Solution], int]
    lower: int
    reason: str  # why `lower` holds
    pose: Callable[[int], Question[Solution]]
    cap: float = math.inf  # a solution above it is of no use
    enough: int = 0  # stop at this cost, even if a lower one may exist
    files: dict[str, str] = field(default_factory=dict)
    _open: dict[int, Question[Solution]] = field(default_factory=dict)
    _refuted: Question[Solution] | None = None
    _effort: list[int] = field(default_factory=lambda: [0, 0])  # from above and from below
    _speed: dict[Formula, float] = field(default_factory=dict)  # conflicts a second
    _stuck: list[bool] = field(default_factory=lambda: [False, False])

    @property
    def proven(self) -> bool:
        return self.cost(self.best) <= self.lower

    @property
    def active(self) -> bool:
        return self.cost(self.best) > max(self.lower, self.enough) and self.lower <= self.cap and not all(self._stuck)

    @property
    def effort(self) -> int:
        return sum(self._effort)

    def advance(self, budget: SolverBudget) -> None:
        """Run the solver for one slice."""
        from_below = self._stuck[0] or (not self._stuck[1] and 2 * self._effort[1] < self._effort[0])
        try:
            self._ask(from_below, budget)
        except UnaffordableError:
            self._stuck[from_below] = True

    def _ask(self, from_below: bool, budget: SolverBudget) -> None:
        bound = max(self.lower, self.enough) if from_below else int(min(self.cost(self.best) - 1, self.cap))
        question = self._open[bound] = self._open.get(bound) or self.pose(bound)
        started = now()
        conflicts = min(_FIRST_SLICE + self._effort[from_below] // 2, _LONGEST_SLICE, budget.conflicts - budget.used)
        if budget.deadline < math.inf:
            affordable = self._speed.get(question.formula, 0) * (budget.deadline - started) / 4
            conflicts = min(conflicts, max(_FIRST_SLICE, affordable))
        answer, used = question.formula.solve(question.assumptions, math.ceil(conflicts))
        seconds = now() - started
        self._speed[question.formula] = used / max(seconds, 1e-6)
        self._effort[from_below] += used + _CALL_COST
        budget.charge(used + _CALL_COST, seconds * _PROOF_TIME if budget.proofs else 0)
        if answer is False:
            self.lower, self.reason, self._refuted = bound + 1, f"the solver refuted {bound}", question
        elif answer and (solution := question.read()) is not None:
            self.best = solution
        self._open = {bound: kept for bound, kept in self._open.items() if self.lower <= bound < self.cost(self.best)}
        self._speed = {kept.formula: self._speed.get(kept.formula, 0) for kept in self._open.values()}
        budget.task.budget.progress(f"{self.subject}: between {self.lower} and {self.cost(self.best)}")

    def confirm(self, budget: SolverBudget) -> None:
        """Let the solver refute what a stated bound rules out, so that there is a proof to write."""
        if budget.proofs and not self.files and self.lower > 0:
            twin = Search(self.name, self.subject, self.best, self.cost, self.lower - 1, "", self.pose, self.lower - 1)
            run([twin], budget)
            assert twin.best is self.best, f"the bound on {self.subject} is wrong"
            self.files = twin.files

    def finish(self, folder: Path | None) -> None:
        """Write out the refutation that the lower bound rests on, and free the solvers."""
        if folder and self._refuted:
            self.files = {"formula": f"{self.name}.cnf", "proof": f"{self.name}.drat"}
            claim = f"Unsatisfiable, so the least number of {self.subject} is above {self.lower - 1}."
            paths = (folder / self.files["formula"], folder / self.files["proof"])
            self._refuted.formula.write_refutation(self._refuted.assumptions, claim, *paths)
        self._open, self._speed, self._refuted = {}, {}, None

    def to_dict(self) -> dict[str, Any]:
        status = Status.OPTIMAL if self.proven else Status.FEASIBLE
        proof = {"counts": self.subject, "lower_bound": self.lower, "reason": self.reason}
        return {"status": status.value, **proof, **self.files}


def run(searches: Sequence[Search[Solution]], budget: SolverBudget) -> None:
    """Share the budget evenly, so that the easy searches finish and leave the rest to the hard ones."""
    while not budget.spent and (active := [search for search in searches if search.active]):
        min(active, key=lambda search: search.effort).advance(budget)
    for search in searches:
        search.finish(budget.proofs)
