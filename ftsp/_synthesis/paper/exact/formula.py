"""A formula in conjunctive normal form, with its own incremental solver."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from pathlib import Path

from pysat.card import CardEnc, EncType, ITotalizer
from pysat.solvers import Cadical195

from ftsp._deadline import check_time, in_time
from ftsp._files import write_text

TRUE, FALSE = 1, -1
_MOST_PAIRWISE = 8
_CLAUSES_AT_ONCE = 50_000


class Formula:
    def __init__(self, traced: bool) -> None:
        self.clauses: list[list[int]] = [[TRUE]]
        self.variables = 1
        self._solver = Cadical195(with_proof=traced)
        self._given = 0  # the clauses that the solver has
        self._incremental = False
        self._model: list[int] = []

    def new(self) -> int:
        check_time()
        self.variables += 1
        return self.variables

    def several(self, count: int) -> list[int]:
        return [self.new() for _ in range(count)]

    def add(self, *literals: int) -> None:
        if TRUE not in literals:
            self.clauses.append([literal for literal in literals if literal != FALSE] or [FALSE])

    def xor(self, a: int, b: int) -> int:
        if abs(a) == TRUE or abs(b) == TRUE:
            return -a * b
        total = self.new()
        self.clauses += [[-a, -b, -total], [a, b, -total], [a, -b, total], [-a, b, total]]
        return total

    def any_of(self, literals: Sequence[int]) -> int:
        literals = [literal for literal in literals if literal != FALSE]
        if TRUE in literals or len(literals) < 2:
            return TRUE if TRUE in literals else literals[0] if literals else FALSE
        some = self.new()
        self.clauses += [[-some, *literals], *([-literal, some] for literal in literals)]
        return some

    def at_most_one(self, literals: list[int]) -> None:
        if len(literals) <= _MOST_PAIRWISE:
            self.clauses += [[-a, -b] for a, b in combinations(literals, 2)]
        else:
            encoded = CardEnc.atmost(literals, 1, top_id=self.variables, encoding=EncType.seqcounter)
            self.clauses += encoded.clauses
            self.variables = max(self.variables, encoded.nv)

    def count(self, literals: Sequence[int], most: int) -> list[int]:
        """Entry i, for i up to `most`, is forced to be true when more than i of the literals are."""
        if not literals:
            return [FALSE] * (most + 1)
        with ITotalizer(list(literals), ubound=max(most, 1), top_id=self.variables) as totalizer:
            self.clauses += totalizer.cnf.clauses
            self.variables = max(self.variables, totalizer.top_id)
            return [*totalizer.rhs, *[FALSE] * (most + 1)][: most + 1]

    def solve(self, assumptions: list[int], conflicts: int) -> tuple[bool | None, int]:
        """Whether the formula can be satisfied, or None if that many conflicts did not tell; and the conflicts used."""
        self._incremental |= bool(assumptions) or 0 < self._given < len(self.clauses)
        for start in in_time(range(self._given, len(self.clauses), _CLAUSES_AT_ONCE)):
            self._solver.append_formula(self.clauses[start : start + _CLAUSES_AT_ONCE])
        self._given = len(self.clauses)
        before = self._solver.accum_stats()["conflicts"]
        self._solver.conf_budget(conflicts)
        # On the main thread, PySAT would take over Ctrl-C and jump out of the solver, leaving it broken.
        with ThreadPoolExecutor(1) as thread:
            answer: bool | None = thread.submit(self._solver.solve_limited, assumptions).result()
        if answer:
            self._model = self._solver.get_model()
        return answer, self._solver.accum_stats()["conflicts"] - before

    def holds(self, literal: int) -> bool:
        """The value in the last model. Variables in no clause are false."""
        return (abs(literal) <= len(self._model) and self._model[abs(literal) - 1] > 0) == (literal > 0)

    def write_refutation(self, assumptions: Iterable[int], claim: str, formula: Path, proof: Path) -> None:
        """Write DIMACS with the assumptions as clauses, and the DRAT proof that it cannot be satisfied."""
        clauses = [*self.clauses, *([literal] for literal in assumptions)]
        lines = [f"c {claim}", f"p cnf {self.variables} {len(clauses)}"]
        write_text(formula, "\n".join([*lines, *(" ".join(map(str, [*clause, 0])) for clause in clauses), ""]))
        # Between calls the solver takes back clauses that it deleted, which a proof cannot express.
        steps = [step for step in self._solver.get_proof() if not (self._incremental and step.startswith("d"))]
        write_text(proof, "\n".join([*(step for step in steps if step.strip() != "0"), "0", ""]))
