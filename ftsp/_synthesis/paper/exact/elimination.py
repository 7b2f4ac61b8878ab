"""Formulas for encoders: symbolic column additions that reduce a check matrix to as many columns as it has rows.

That end does not depend on the choice of generators. Each rule that breaks a symmetry keeps some best solution.
"""

from __future__ import annotations

from itertools import permutations

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._model.circuit import Cnot
from ftsp._model.state import State
from ftsp._synthesis.construct.encoders import from_elimination
from ftsp._synthesis.network import Network
from ftsp._synthesis.paper.exact.formula import FALSE, TRUE, Formula
from ftsp._synthesis.paper.exact.search import Question, SolverBudget, UnaffordableError
from ftsp._synthesis.paper.exact.symmetry import redundant_first_additions

Columns = list[list[int]]
_MOST_CLAUSES = 1_500_000
_MOST_SYMMETRIC_QUBITS = 16


class _Elimination:
    def __init__(self, state: State, clauses: int, budget: SolverBudget) -> None:
        if clauses > _MOST_CLAUSES:
            raise UnaffordableError
        self.formula = budget.formula()
        self._pauli = min(Pauli, key=lambda pauli: len(state.stabilizers[pauli]))  # either type fixes the state
        self._rows, self._n = state.stabilizers[self._pauli], state.n
        self.start = tuple(gf2.transpose(self._rows, state.n))
        self.columns = [[TRUE if row >> qubit & 1 else FALSE for row in self._rows] for qubit in range(state.n)]

    def require_done_after(self, additions: int) -> None:
        """An addition clears at most one column."""
        most = len(self._rows) + additions
        if most < self._n:
            self.formula.add(-self.formula.count([self.formula.any_of(c) for c in self.columns], most)[most])

    def encoder(self, additions: list[Cnot]) -> Network:
        columns = list(self.start)
        for source, sink in additions:
            columns[sink] ^= columns[source]
        return from_elimination(self._n, self._pauli, additions, {q for q, column in enumerate(columns) if column})


class ByLayer(_Elimination):
    """Encoders of at most this depth. With `most_cnots`, their gates are counted too."""

    def __init__(self, state: State, depth: int, most_cnots: int, budget: SolverBudget) -> None:
        n = state.n
        super().__init__(state, depth * n * (n * (n + 10) + 2 * most_cnots), budget)
        formula = self.formula
        self._layers: list[dict[Cnot, int]] = []
        busy: list[list[int]] = []
        for layer in range(depth):
            budget.require_time()
            # The encoder's first layer makes Bell pairs, and either direction gives the same pair.
            gates = {(a, b): formula.new() for a, b in permutations(range(n), 2) if layer < depth - 1 or a < b}
            self.columns = _add_columns(formula, self.columns, gates)
            touching = [[gate for pair, gate in gates.items() if qubit in pair] for qubit in range(n)]
            for on_qubit in touching:
                formula.at_most_one(on_qubit)
            busy.append([formula.any_of(on_qubit) for on_qubit in touching])
            for (a, b), gate in self._layers[-1].items() if layer else ():
                formula.add(-gate, busy[-1][a], busy[-1][b])  # each CNOT runs as soon as possible
            self._layers.append(gates)
        self.require_done_after(0)
        self._more_ends = formula.count([end for ends in busy for end in ends], 2 * most_cnots) if most_cnots else []

    def question(self, most_cnots: int | None = None) -> Question[Network]:
        def read() -> Network:
            holds = self.formula.holds
            return self.encoder([pair for gates in self._layers for pair, gate in gates.items() if holds(gate)])

        return Question(self.formula, [] if most_cnots is None else [-self._more_ends[2 * most_cnots]], read)


def _add_columns(formula: Formula, columns: Columns, gates: dict[Cnot, int]) -> Columns:
    """The matrix after one layer. No gate adds a zero column: it would leave the state as it is."""
    nonzero = [formula.any_of(column) for column in columns]
    after = []
    for sink, column in enumerate(columns):
        incoming = {a: gates[a, sink] for a in range(len(columns)) if (a, sink) in gates}
        changed = formula.any_of(list(incoming.values()))
        added = formula.several(len(column))
        for source, gate in incoming.items():
            formula.add(-gate, nonzero[source])
            for entry, copy in zip(columns[source], added, strict=True):
                formula.add(-gate, -entry, copy)
                formula.add(-gate, entry, -copy)
        for copy in added:
            formula.add(changed, -copy)
        after.append([formula.xor(entry, copy) for entry, copy in zip(column, added, strict=True)])
    return after


def by_gate(state: State, cnots: int, budget: SolverBudget) -> Question[Network]:
    """An encoder of at most this many CNOTs."""
    n = state.n
    elimination = _Elimination(state, cnots * n * n * 8, budget)
    formula = elimination.formula
    steps: list[tuple[list[int], list[int]]] = []
    was_used = TRUE
    for left in reversed(range(cnots)):
        budget.require_time()
        sources, sinks = formula.several(n), formula.several(n)
        used = formula.any_of(sources)
        formula.add(-used, *sinks)
        formula.add(-used, was_used)
        formula.at_most_one(sources)
        formula.at_most_one(sinks)
        for source, sink in zip(sources, sinks, strict=True):
            formula.add(-source, -sink)
            formula.add(-sink, used)
        elimination.require_done_after(left + 1)
        elimination.columns = _add_column(formula, elimination.columns, sources, sinks, used)
        if steps:
            _order_commuting(formula, steps[-1], (sources, sinks))
        elif n <= _MOST_SYMMETRIC_QUBITS:
            for source, sink in redundant_first_additions(elimination.start):
                formula.add(-sources[source], -sinks[sink])
        steps.append((sources, sinks))
        was_used = used
    elimination.require_done_after(0)

    def read() -> Network:
        chosen = [[q for end in step for q, literal in enumerate(end) if formula.holds(literal)] for step in steps]
        return elimination.encoder([(pair[0], pair[1]) for pair in chosen if pair])

    return Question(formula, [], read)


def _add_column(formula: Formula, columns: Columns, sources: list[int], sinks: list[int], used: int) -> Columns:
    added = formula.several(len(columns[0]))
    formula.add(-used, *added)
    for column, source in zip(columns, sources, strict=True):
        for entry, copy in zip(column, added, strict=True):
            formula.add(-source, -entry, copy)
            formula.add(-source, entry, -copy)
    return [
        [formula.xor(entry, -formula.any_of([-sink, -copy])) for entry, copy in zip(column, added, strict=True)]
        for column, sink in zip(columns, sinks, strict=True)
    ]


def _order_commuting(formula: Formula, first: tuple[list[int], list[int]], second: tuple[list[int], list[int]]) -> None:
    """Of two neighbouring gates that commute, the one with the lower (sink, source) comes first."""
    (sources, sinks), (next_sources, next_sinks) = first, second
    chained = [-formula.any_of([-a, -b]) for a, b in zip(sinks + sources, next_sources + next_sinks, strict=True)]
    clash = formula.any_of(chained)
    same_sink = formula.any_of([-formula.any_of([-a, -b]) for a, b in zip(sinks, next_sinks, strict=True)])
    for high in range(len(sinks)):
        for low in range(high + 1):
            formula.add(-same_sink, -sources[high], -next_sources[low])
            if low < high:
                formula.add(clash, -sinks[high], -next_sinks[low])
