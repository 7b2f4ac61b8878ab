"""A graph with its layout, as the kernels hold it: one record for each leg, and three legs for each vertex.

The first n vertices are the data qubits, with only their first leg in use. A leg without an edge is its own `far`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftsp._choices import Pauli
from ftsp._kernels import inner

# Numba gives the fields of records as attributes, which type checkers cannot follow.
Legs = Any

# A colour is also the number of the type of fault that its vertex adds up: X for a control, and Z for a target.
CONTROL, TARGET = range(2)
SIDES = (Pauli.X, Pauli.Z)
IN, GATE, OUT = range(3)
# The low bits of a leg's `kind` say for each side whether a result measured on its edge would enter the frame.
EXPOSED, KINDS = 4, 8  # some fault on the edge harms the data and fires no detector

LEG = np.dtype(
    [
        ("far", "i8"),  # the leg at the other end of the edge
        ("place", "i4"),  # 3 · layer + role
        ("colour", "i4"),
        ("kind", "i4"),
        # What a fault of each side on the edge does, as linear 64-bit hashes.
        ("detectors", "u8", 2),
        ("syndrome", "u8", 2),
    ]
)


@inner
def sibling(leg: int, turn: int) -> int:
    """The next leg of the same vertex, or the next but one."""
    return leg + turn - 3 * (leg % 3 + turn > 2)


@inner
def classify(leg: Any) -> None:
    leg.kind = 0
    for side in range(2):
        if leg.syndrome[side]:
            leg.kind |= 1 << side | EXPOSED * (not leg.detectors[side])


@inner
def random_share(random: NDArray[np.uint64]) -> float:
    """In [0, 1), from a linear congruential generator with Knuth's constants."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(random[0] >> np.uint64(24)) * 2.0**-40)
