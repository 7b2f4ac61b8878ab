"""Lower bounds on encoders that need no solver. They count what one CNOT, or one layer of them, can do at most."""

from __future__ import annotations

from itertools import count

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._model.state import State
from ftsp._synthesis.bounds import least_cnots as connecting_cnots

Bound = tuple[int, str]  # with its reason
_MOST_ENUMERATED_RANK = 16


def least_cnots(state: State) -> Bound:
    bounds = [(connecting_cnots(state), "a CNOT joins at most two factors of the state")]
    for pauli in Pauli:
        rank, nonzero, distinct = _column_counts(state, pauli)
        reason = f"a CNOT gives the {pauli} check matrix one more nonzero column or one more distinct one, not both"
        bounds.append((nonzero + distinct - 2 * rank, reason))
    return max(bounds, key=lambda bound: bound[0])


def least_depth(state: State) -> Bound:
    cnots, reason = least_cnots(state)
    bounds = [(-(-cnots // max(1, state.n // 2)), f"it takes at least {cnots} CNOTs, as {reason}")]
    bounds += [(_layers_for_columns(state, pauli), "too few qubits are free to make the columns") for pauli in Pauli]
    if cnots:
        weights = {pauli: _lightest_weights(state.stabilizers[pauli]) for pauli in Pauli}
        depth = next(depth for depth in count(1) if _fit_light_cones(weights, depth))
        bounds.append((depth, "the stabilizers are too heavy for smaller light cones"))
    return max(bounds, key=lambda bound: bound[0])


def _column_counts(state: State, pauli: Pauli) -> tuple[int, int, int]:
    columns = [column for column in gf2.transpose(state.stabilizers[pauli], state.n) if column]
    return len(state.stabilizers[pauli]), len(columns), len(set(columns))


def _layers_for_columns(state: State, pauli: Pauli) -> int:
    """A new nonzero column keeps one nonzero column busy for a layer, and a new distinct column keeps two busy."""
    rank, nonzero, distinct = _column_counts(state, pauli)
    most_distinct = {rank: rank}  # by the number of nonzero columns
    depth = 0
    while not any(made >= nonzero and kinds >= distinct for made, kinds in most_distinct.items()):
        before, most_distinct = most_distinct, {}
        for made, kinds in in_time(before.items()):
            for copies in range(min(made, state.n - made) + 1):
                most_distinct[made + copies] = max(most_distinct.get(made + copies, 0), kinds + (made - copies) // 2)
        depth += 1
    return depth


def _lightest_weights(generators: list[int]) -> list[int]:
    """Rising weights that the sorted weights of any generators reach or pass."""
    if len(generators) > _MOST_ENUMERATED_RANK:
        return [1] * len(generators)
    return [vector.bit_count() for vector in gf2.independent(all_products(generators))]


def all_products(generators: list[int]) -> list[int]:
    """The products come lightest first, so the identity leads."""
    everything = [0]
    for generator in generators:
        everything += [vector ^ generator for vector in everything]
    return sorted(everything, key=int.bit_count)


def _fit_light_cones(weights: dict[Pauli, list[int]], depth: int) -> bool:
    """Each reset grows into one generator, which at most doubles in a layer.

    Without a gate in the first layer it reaches 2^(depth - 1) qubits. With one it is the XX or the ZZ of a Bell
    pair. On a qubit that those two share, a CNOT spreads only one of them, so together they reach 2^depth + 2.
    """
    for pauli in Pauli:
        heavy = [weight for weight in reversed(weights[pauli]) if weight > 1 << depth - 1]
        partners = [max(2, weight) for weight in weights[pauli.dual]]
        if len(heavy) > len(partners) or any(a + b > 2 + (1 << depth) for a, b in zip(heavy, partners, strict=False)):
            return False
    return True
