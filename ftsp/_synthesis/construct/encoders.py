"""Encoders by greedy elimination: add columns of a check matrix to each other until a product state is left."""

from __future__ import annotations

import math
import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import check_time, in_time
from ftsp._model.circuit import Cnot, cnot_layers
from ftsp._model.state import State
from ftsp._synthesis.network import Network

# Entries are whole numbers. Floats multiply faster, and their sums stay exact, so all machines agree.
Matrix = NDArray[np.float64]
_GAUSSIAN_ESCAPES = 3
_MOST_GREEDY_QUBITS = 400
_MOST_DENSE_PRODUCTS = 200_000


class Style(NamedTuple):
    pauli: Pauli  # whose stabilizers are eliminated; either type fixes the state
    logarithmic: bool  # the cost is the sum of the logarithms of the row weights, not of the weights
    by_layer: bool  # fill one layer of CNOTs before opening the next


def all_styles(*, by_layer: bool) -> list[Style]:
    return [Style(pauli, logarithmic, by_layer) for pauli in Pauli for logarithmic in (False, True)]


def depth_of(network: Network) -> int:
    return max(cnot_layers(network.cnots), default=0)


def from_elimination(n: int, pauli: Pauli, additions: list[Cnot], remaining: set[int]) -> Network:
    """The encoder that undoes these additions (source, sink), which left only the `remaining` columns nonzero."""
    if pauli is Pauli.X:
        return Network(n, frozenset(remaining), tuple(reversed(additions)), {})
    return Network(n, frozenset(range(n)) - remaining, tuple((b, a) for a, b in reversed(additions)), {})


def greedy_encoder(state: State, style: Style, generator: random.Random, hurry: Callable[[], bool]) -> Network:
    """Ties are broken at random. Once `hurry` says so, Gaussian elimination does the rest."""
    n = state.n
    small = n <= _MOST_GREEDY_QUBITS
    matrix = gf2.to_matrix(state.stabilizers[style.pauli], n).astype(np.float64)
    if small:
        _balance_columns(matrix, generator)
    logarithms = np.array([round(4096 * math.log(max(weight, 1))) for weight in range(n + 2)], dtype=np.float64)
    additions: list[Cnot] = []
    free = np.ones(n, dtype=bool)
    escapes = 0
    while small and np.count_nonzero(matrix.any(axis=0)) > len(matrix) and not hurry():
        gains = _column_gains(matrix, logarithms if style.logarithmic else None)
        if not (addition := _best(gains * np.outer(free, free), generator)):
            free[:] = True
            addition = _best(gains, generator)
        if addition:
            source, sink = addition
            matrix[:, sink] = matrix[:, sink] != matrix[:, source]
            additions.append(addition)
            free[source] = free[sink] = not style.by_layer
        elif not _lighten_rows(matrix, generator):
            if (escapes := escapes + 1) > _GAUSSIAN_ESCAPES:
                break
            matrix = gf2.to_matrix(list(_echelon(matrix, generator).values()), n).astype(np.float64)
    reduced = _echelon(matrix, generator)
    rest = [(pivot, sink) for pivot, row in reduced.items() for sink in gf2.support(row) if sink != pivot]
    return from_elimination(n, style.pauli, additions + in_layers(rest), set(reduced))


def in_layers(commuting: list[Cnot]) -> list[Cnot]:
    """An order of low depth for gates that all commute: each takes the first layer with both of its qubits free."""
    taken: dict[int, int] = {}
    placed = []
    for a, b in in_time(commuting):
        busy = taken.get(a, 0) | taken.get(b, 0)
        layer = ~busy & busy + 1
        taken[a], taken[b] = taken.get(a, 0) | layer, taken.get(b, 0) | layer
        placed.append((layer.bit_length(), (a, b)))
    return [gate for _, gate in sorted(placed)]


def _product(bits: Matrix, other: Matrix) -> Matrix:
    """Large products go through a sparse matrix: BLAS would start threads, which spin on a busy machine."""
    if bits.size * other.shape[1] <= _MOST_DENSE_PRODUCTS:
        return bits @ other
    from scipy.sparse import csr_array

    return np.asarray(csr_array(bits) @ other)


def _column_gains(matrix: Matrix, logarithms: Matrix | None) -> Matrix:
    """Entry (i, j) is how much the cost falls if column i is added to column j."""
    change = 2 * matrix - 1
    if logarithms is not None:
        weights = matrix.sum(axis=1, keepdims=True).astype(np.int64)
        change = logarithms[weights] - logarithms[weights - change.astype(np.int64)]
    gains = _product(matrix.T, change)
    np.fill_diagonal(gains, 0)
    return gains


def _best(gains: Matrix, generator: random.Random) -> tuple[int, int] | None:
    if (top := gains.max()) <= 0:
        return None
    ties = np.flatnonzero(gains == top)
    return divmod(int(ties[generator.randrange(len(ties))]), len(gains))


def _lighten_rows(matrix: Matrix, generator: random.Random) -> bool:
    """Make the row addition that removes the most ones, if any removes some."""
    if addition := _best(_column_gains(matrix.T, None), generator):
        source, sink = addition
        matrix[sink] = matrix[sink] != matrix[source]
    return addition is not None


def _balance_columns(matrix: Matrix, generator: random.Random) -> None:
    """Even out the column weights by row additions that make no row heavier. A heavy column means a deep circuit."""
    while len(matrix):
        check_time()
        signs = 2 * matrix - 1
        gains = _product(matrix, (2 * matrix.sum(axis=0) * signs - 1).T)  # in the sum of the squared column weights
        np.fill_diagonal(gains, 0)
        if not (addition := _best(gains * (_product(matrix, signs.T) >= 0), generator)):
            return
        source, sink = addition
        matrix[sink] = matrix[sink] != matrix[source]


def _echelon(matrix: Matrix, generator: random.Random) -> dict[int, int]:
    weights = matrix.sum(axis=0).tolist()
    order = sorted(range(len(weights)), key=lambda column: weights[column] + generator.random())
    return gf2.echelon(gf2.from_matrix(matrix.astype(np.uint8)), order)
