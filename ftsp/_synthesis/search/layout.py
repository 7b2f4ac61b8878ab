"""What all kernels share: limits, settings, and their smallest tools.

A walk's state is one record of smaller records, each declared by the module that works on it. So a kernel passes one
pointer, and a checkpoint is a copy of the bytes. Vectors of any length are held as random linear 64-bit hashes, as the
search mostly adds and compares them. A collision could at worst give a circuit that the certifier then refuses.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

from ftsp._choices import Pauli
from ftsp._kernels import Word, Words, inner

# Numba gives the fields of records as attributes, which type checkers cannot follow.
Record = Any
Draft = Any

SIDES = (Pauli.X, Pauli.Z)  # the types of error, as the kernels number them

# Not powers of two, so that the arrays do not compete for the same cache sets.
MAX_GATES = 8200
MAX_QUBITS = 4200
MAX_SEGMENTS = 2 * MAX_GATES + MAX_QUBITS + 72
MAX_SITES = 1100
MAX_FAULTS = 32  # it only sizes arrays: time runs out long before
UNCAPPED = 1 << 30
LANES = 16
FADING = 0.014  # the share of its logarithm that a penalty or price loses in each period


class Settings(NamedTuple):
    """The schedule and the costs of one round. Temperatures and costs are in CNOTs."""

    steps: int
    faults: int  # that may pass unseen; with corrections, that is t + C
    corrects: int = 0
    hot: float = 0.29
    cold: float = 0.23
    pressure: float = 0.11  # how fast a lasting violation grows dearer
    least_strictness: float = 0.0  # a floor on the factor on all violations
    least_care: float = 0.0  # likewise for sets that are miscorrected
    restlessness: float = 0.0  # if set, violations are allowed, and this factor on their cost only drives the walk on
    slope: float = 0.003  # the cost of each gate, per layer before it
    depth_cap: int = UNCAPPED
    width_cap: int = UNCAPPED  # on the ancillas in use at once; only with one are ancillas reused
    harm_weight: float = 0.0
    virtual_price: float = 0.3  # or virtual gates would pile up
    bridge_price: float = 1.0  # of each of its CNOTs
    blocked_price: float = 5.0  # of a gate that has no free path
    conflict_pressure: float = 0.08


class Tables(NamedTuple):
    """What all walks of a search read and none writes. Each array holds several tables end to end."""

    syndromes: Words  # hash tables
    dangers: NDArray[np.float32]  # the values of the first of them
    columns: Words  # lists of the syndromes of single qubits


def record(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


@inner
def pack(control: int, target: int, name: int) -> int:
    return control | target << 16 | name << 32


@inner
def control_of(gate: int) -> int:
    return gate & 0xFFFF


@inner
def target_of(gate: int) -> int:
    return gate >> 16 & 0xFFFF


@inner
def name_of(gate: int) -> int:
    return gate >> 32 & 0xFFFF


@inner
def touches(gate: int, qubit: int) -> bool:
    return (control_of(gate) == qubit) | (target_of(gate) == qubit)


@inner
def _random_bits(draft: Draft) -> int:
    """The top 32 bits of a 64-bit linear congruential generator with Knuth's constants."""
    draft.random = draft.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(draft.random >> np.uint64(32)))


@inner
def below(draft: Draft, bound: int) -> int:
    return _random_bits(draft) * bound >> 32 & 0xFFFFFFFF


@inner
def uniform(draft: Draft) -> float:
    """In (0, 1)."""
    return (_random_bits(draft) + 0.5) * 2.0**-32


@inner
def coin(draft: Draft) -> bool:
    return below(draft, 2) == 1


def _lane_test(fields: tuple[int, ...] | None) -> Callable[[Any, int, Word], Word]:
    """Bit i of f(words, start, value) says whether words[start + i], or one of its 16-bit fields, equals the value.

    It looks at LANES words with vector instructions, so arrays must have that many to spare.
    """
    word = ir.IntType(64)
    vector = ir.VectorType(word, LANES)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        loaded = builder.load(builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer()), align=8)
        wanted = vector(None)
        for lane in range(LANES):
            wanted = builder.insert_element(wanted, arguments[2], word(lane))
        parts = [builder.and_(builder.lshr(loaded, vector(shift)), vector(0xFFFF)) for shift in fields or ()]
        equal = reduce(builder.or_, (builder.icmp_unsigned("==", part, wanted) for part in parts or [loaded]))
        return builder.zext(builder.bitcast(equal, ir.IntType(LANES)), word)

    def typer(context: Any, words: Any, start: Any, value: Any) -> Any:
        return numba.uint64(words, numba.int64, numba.uint64), emit

    return cast(Callable[[Any, int, Word], Word], intrinsic(typer))


equal_lanes = _lane_test(None)
touching_lanes = _lane_test((0, 16))
