"""The codes that the search is measured on, in qubit orders and with generators that it has never met.

No setting of the search may be chosen by its results on HELD_OUT.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ftsp

Checks = tuple[NDArray[np.int64], NDArray[np.int64]]


class Case(NamedTuple):
    code: str
    faults: int
    state: str = "zero"

    def __str__(self) -> str:
        return f"`{self.code}`" + ", plus" * (self.state == "plus")


TUNING = [
    Case("reed_muller_15", 1, "plus"),
    Case("color_488_5", 2),
    Case("self_dual_20", 2),
    Case("group_algebra_24", 2),
    Case("color_488_9", 2),
    Case("quadratic_residue_47", 2),
    Case("golay", 3),
    Case("color_488_7", 3),
    Case("surface_7", 3),
]
HELD_OUT = [
    Case("tesseract", 1),
    Case("extended_hamming_32", 1),
    Case("hypergraph_37", 1, "plus"),
    Case("bch_31", 2),
    Case("random_30", 2, "plus"),
    Case("toric_50", 2),
    Case("generalised_bicycle_46", 3),
    Case("color_666_7", 3),
]


def _circulant(size: int, *powers: int) -> NDArray[np.int64]:
    return np.sum([np.roll(np.eye(size, dtype=np.int64), power, axis=1) for power in powers], axis=0)


def _two_block(a: NDArray[np.int64], b: NDArray[np.int64]) -> Checks:
    return np.hstack([a, b]), np.hstack([b.T, a.T])


def _hypergraph_product(a: NDArray[np.int64], b: NDArray[np.int64]) -> Checks:
    (a_rows, a_bits), (b_rows, b_bits) = ([np.eye(size, dtype=np.int64) for size in h.shape] for h in (a, b))
    return np.hstack([np.kron(a, b_bits), np.kron(a_rows, b.T)]), np.hstack([np.kron(a_bits, b), np.kron(a.T, b_rows)])


def _random_code(n: int, checks: int) -> Checks:
    """Dense: single-qubit checks after many random CNOTs."""
    x, z, rng = np.eye(n, dtype=np.int64), np.eye(n, dtype=np.int64), np.random.default_rng(0)
    for _ in range(n * n):
        control, target = rng.choice(n, 2, replace=False)
        x[:, target] ^= x[:, control]
        z[:, control] ^= z[:, target]
    return x[:checks], z[-checks:]


def _checks(name: str) -> Checks:
    hamming = np.arange(1, 8) >> np.arange(3)[:, None] & 1
    bch = _circulant(31, 0, 3, 5, 8, 11, 12, 13, 14, 16, 18, 20, 21)
    built = {
        "hypergraph_37": _hypergraph_product(hamming, _circulant(4, 0, 1)[:3]),
        "bch_31": (bch, bch),
        "random_30": _random_code(30, 14),
        "toric_50": _hypergraph_product(_circulant(5, 0, 1), _circulant(5, 0, 1)),
        "generalised_bicycle_46": _two_block(_circulant(23, 0, 5, 8, 12), _circulant(23, 0, 1, 5, 7)),
    }
    if name in built:
        return built[name]
    code = ftsp.load_code(name)
    return np.array(code.hx, dtype=np.int64), np.array(code.hz, dtype=np.int64)


def shuffled(name: str, seed: int) -> ftsp.Code:
    """The code with its qubits in a random order and its generators mixed."""
    (hx, hz), rng = _checks(name), np.random.default_rng(seed)
    order = rng.permutation(hx.shape[1])
    return ftsp.load_code(tuple((np.cumsum(rng.permutation(rows), axis=0) % 2)[:, order] for rows in (hx, hz)))
