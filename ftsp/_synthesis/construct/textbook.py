"""The textbook's round: one ancilla for each check, in few layers, and in an order whose hook errors do least harm."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations, count, product
from typing import NamedTuple

import stim

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._model.circuit import Circuit
from ftsp._model.codes.code import Code
from ftsp._model.state import State
from ftsp._synthesis.builder import Builder
from ftsp._synthesis.network import Network, on_wires
from ftsp._synthesis.paper.exact.formula import TRUE, Formula

MOST_CNOTS = 2000
_CONFLICTS = 5000  # for each number of layers
_MOST_INTERLEAVED = 20_000  # pairs of gates whose order matters, times the layers


class Check(NamedTuple):
    pauli: Pauli
    qubits: tuple[int, ...]


Meeting = tuple[Check, int]  # the CNOT between a check's ancilla and one of its qubits


@lru_cache(maxsize=4)
def textbook_round(code: Code) -> Circuit:
    """The data stay on the qubits 0 to n - 1."""
    if (cnots := sum(row.bit_count() for rows in code.checks.values() for row in rows)) > MOST_CNOTS:
        raise InputError(f"A round of {code.name} has {cnots} CNOTs, over the baseline's limit of {MOST_CNOTS}.")
    checks = [Check(pauli, tuple(gf2.support(row))) for pauli in Pauli for row in _evened(code.checks[pauli])]
    ancillas = {check: qubit for qubit, check in enumerate(checks, code.n)}
    timed = sorted(
        (layer, (ancillas[check], qubit) if check.pauli is Pauli.X else (qubit, ancillas[check]))
        for (check, qubit), layer in _schedule(code, checks).items()
    )
    network = Network(
        code.n,
        frozenset(qubit for check, qubit in ancillas.items() if check.pauli is Pauli.X),
        tuple(cnot for _, cnot in timed),
        {qubit: check.pauli for check, qubit in ancillas.items()},
        tuple(range(code.n)),
    )
    return on_wires(network, {qubit: qubit for qubit in range(code.n + len(checks))}, [layer for layer, _ in timed])


def local_encoder(state: State) -> Network | None:
    """It fans out along one check at a time, from a qubit that no earlier one has. So gates join qubits of a check."""
    kind, rows, order = state.basis.dual, _evened(state.code.checks[state.basis.dual]), list[tuple[int, int]]()
    while rows:
        uses = Counter(qubit for row in rows for qubit in gf2.support(row))
        pivots = {row: qubit for row in rows for qubit in gf2.support(row) if uses[qubit] == 1}
        if not pivots:
            return None
        order, rows = [*pivots.items(), *order], [row for row in rows if row not in pivots]
    builder, sources = Builder(), {pivot for _, pivot in order}
    data = [builder.new(kind if qubit in sources else kind.dual) for qubit in range(state.n)]
    for row, pivot in order:
        for qubit in gf2.support(row ^ 1 << pivot):
            builder.spread(kind, pivot, qubit)
    return builder.network(data)


def _evened(rows: list[int]) -> list[int]:
    """Generators as light as these, spread evenly over the qubits. So a surface code gets its plaquettes back."""
    rows, before = list(rows), None
    while rows != before:
        before = list(rows)
        for index in in_time(range(len(rows))):
            others = rows[:index] + rows[index + 1 :]
            uses = Counter(qubit for row in others for qubit in gf2.support(row))
            sums = (rows[index] ^ row for row in [0, *others] if not row or row & rows[index])
            rows[index] = min(sums, key=lambda row: (row.bit_count(), sum(map(uses.__getitem__, gf2.support(row)))))
    return rows


def _schedule(code: Code, checks: list[Check]) -> dict[Meeting, int]:
    """Both types of check share their layers if the solver finds how. Else those of X run before those of Z."""
    hooks = [(check, pair) for check in in_time(checks) for pair in _harmful_pairs(code, check, checks)]
    by_type = [[check for check in checks if check.pauli is pauli] for pauli in Pauli]
    least, apart = _fewest_layers(checks), sum(map(_fewest_layers, by_type))
    shared = sum(len({*first.qubits} & {*second.qubits}) for first, second in product(*by_type))
    for layers in range(least, min(apart, least + 3, _MOST_INTERLEAVED // max(shared, 1))):
        if found := _solved(checks, hooks, layers):
            return found
    schedule: dict[Meeting, int] = {}
    for own in filter(None, by_type):
        tries = (_solved(own, avoided, layers) for layers in count(_fewest_layers(own)) for avoided in (hooks, []))
        before = max(schedule.values(), default=0)
        schedule |= {meeting: before + layer for meeting, layer in next(filter(None, tries)).items()}
    return schedule


def _fewest_layers(checks: list[Check]) -> int:
    on_qubits = Counter(qubit for check in checks for qubit in check.qubits)
    return max([0, *on_qubits.values(), *(len(check.qubits) for check in checks)])


def _harmful_pairs(code: Code, check: Check, checks: list[Check]) -> Iterator[tuple[int, int]]:
    """The pairs of a check of weight 4 that lower the distance if one fault flips both, in a code fit for matching."""
    if len(check.qubits) != 4:
        return
    rows = [gf2.from_support(other.qubits) for other in checks if other.pauli is not check.pauli]
    columns = gf2.transpose([*rows, *code.logicals[check.pauli.dual]], code.n)
    if any((column % (1 << len(rows))).bit_count() > 2 for column in columns):
        return

    def distance(errors: list[int]) -> int:
        flips = ([f"D{i}" if i < len(rows) else f"L{i - len(rows)}" for i in gf2.support(error)] for error in errors)
        model = stim.DetectorErrorModel("\n".join(f"error(0.1) {' '.join(own)}" for own in flips if own))
        return len(model.shortest_graphlike_error())

    whole = distance(columns)
    for first, second in combinations(check.qubits, 2):
        if distance([*columns, columns[first] ^ columns[second]]) < whole:
            yield first, second


def _solved(checks: list[Check], hooks: list[tuple[Check, tuple[int, int]]], layers: int) -> dict[Meeting, int] | None:
    formula = Formula(traced=False)
    runs_in = {(check, qubit): formula.several(layers) for check in checks for qubit in check.qubits}
    users = defaultdict[tuple[object, int], list[int]](list)
    for meeting, own in runs_in.items():
        formula.add(*own)
        formula.at_most_one(own)
        for wire, (layer, literal) in product(meeting, enumerate(own)):
            users[wire, layer].append(literal)
    for literals in users.values():
        formula.at_most_one(literals)

    def precedes(first: Meeting, second: Meeting) -> int:
        literal = formula.new()
        for layer, runs in enumerate(runs_in[first]):
            formula.add(-runs, -literal, *runs_in[second][layer + 1 :])
            formula.add(-runs, literal, *runs_in[second][:layer])
        return literal

    # Two checks are measured as they should be if the X check comes first on an even number of their shared qubits.
    for first, second in in_time(product(*([each for each in checks if each.pauli is pauli] for pauli in Pauli))):
        is_even = TRUE
        for qubit in sorted({*first.qubits} & {*second.qubits}):
            is_even = formula.xor(is_even, precedes((first, qubit), (second, qubit)))
        formula.add(is_even)
    for check, pair in (hook for hook in hooks if hook[0] in checks):
        others = [qubit for qubit in check.qubits if qubit not in pair]
        formula.add(*(precedes((check, late), (check, early)) for late in pair for early in others))
    if not formula.solve([], _CONFLICTS)[0]:
        return None
    return {meeting: 1 + list(map(formula.holds, own)).index(True) for meeting, own in runs_in.items()}
