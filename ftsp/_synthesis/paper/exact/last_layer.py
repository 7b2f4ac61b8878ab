"""A test that every encoder of a given depth passes. It asks for the last layer only, so it is quicker to refute.

Each reset grows into one generator. After D layers it weighs at most 2^(D - 1) if its qubit sat out the first layer.
Otherwise it is the XX or the ZZ of a Bell pair, and those two weigh at most 2^D + 2 together. The stabilizers that
keep these limits, both before and after the last layer, must therefore generate the state.
"""

from __future__ import annotations

from itertools import permutations, product
from typing import NoReturn

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._model.state import State
from ftsp._synthesis.network import Network
from ftsp._synthesis.paper.exact.bounds import all_products
from ftsp._synthesis.paper.exact.formula import FALSE, TRUE
from ftsp._synthesis.paper.exact.search import Question, SolverBudget, UnaffordableError

_MOST_RANK = 12
_MOST_LIGHT = 300


def last_layer(state: State, depth: int, budget: SolverBudget) -> Question[Network]:
    """A question that can only refute. Reading a model of it ends the search."""
    n, reach = state.n, 1 << depth
    if depth < 2 or max(map(len, state.stabilizers.values())) > _MOST_RANK or not all(state.stabilizers.values()):
        raise UnaffordableError
    groups = {pauli: all_products(rows)[1:] for pauli, rows in state.stabilizers.items()}
    most = {pauli: max(reach // 2, reach + 2 - groups[pauli.dual][0].bit_count()) for pauli in Pauli}
    light = {pauli: [word for word in groups[pauli] if word.bit_count() <= most[pauli]] for pauli in Pauli}
    if sum(map(len, light.values())) > _MOST_LIGHT:
        raise UnaffordableError
    formula = budget.formula()
    gates = {pair: formula.new() for pair in permutations(range(n), 2)}
    for qubit in range(n):
        formula.at_most_one([gate for pair, gate in gates.items() if qubit in pair])

    chosen: dict[tuple[Pauli, int], int] = {}  # the stabilizer is one of the generators
    heavier: dict[tuple[Pauli, int], list[int]] = {}  # entry i: before the last layer it weighs more than i
    for pauli, words in light.items():
        directed = gates if pauli is Pauli.X else {(b, a): gate for (a, b), gate in gates.items()}
        for word in words:
            flips = [formula.any_of([directed[a, b] for a in gf2.support(word) if a != b]) for b in range(n)]
            before = [formula.xor(TRUE if word >> qubit & 1 else FALSE, flip) for qubit, flip in enumerate(flips)]
            chosen[pauli, word], heavier[pauli, word] = formula.new(), formula.count(before, reach // 2)
            formula.add(-chosen[pauli, word], -heavier[pauli, word][-1])
        # Generators detect every error.
        errors = gf2.independent((1 << qubit for qubit in range(n)), modulo=state.stabilizers[pauli.dual])
        for error in all_products(errors)[1:]:
            formula.add(*(chosen[pauli, word] for word in words if gf2.overlap_is_odd(word, error)))

    pairs: dict[tuple[Pauli, int], list[int]] = {key: [] for key in chosen}
    for x, z in product(light[Pauli.X], light[Pauli.Z]):
        # The two halves of a Bell pair part only through a CNOT between shared qubits, which costs them four.
        if x.bit_count() + z.bit_count() <= (reach + 2 if x & z else reach - 2):
            pair = formula.new()
            for key in ((Pauli.X, x), (Pauli.Z, z)):
                pairs[key].append(pair)
                formula.add(-pair, chosen[key])
            for weight in range(2, reach // 2):
                formula.add(-pair, -heavier[Pauli.X, x][weight], -heavier[Pauli.Z, z][reach // 2 + 1 - weight])
    for (pauli, word), own in pairs.items():
        formula.at_most_one(own)
        alone = -heavier[pauli, word][reach // 4] if word.bit_count() <= reach // 2 else FALSE
        formula.add(-chosen[pauli, word], alone, *own)
    return Question(formula, [], _inconclusive)


def _inconclusive() -> NoReturn:
    raise UnaffordableError
