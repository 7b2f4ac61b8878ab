"""How the kernels hold a list of gates, and the limits on its size."""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from typing import Any, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic

from ftsp._choices import Pauli
from ftsp._kernels import Word, inner
from ftsp._synthesis.kernels.bits import INDEX_BITS

Draft = Any  # a record of the type DRAFT

SIDES = (Pauli.X, Pauli.Z)  # the types of error, as the kernels number them

# The sizes are not powers of two, so that the arrays do not compete for the same cache sets.
MAX_GATES = 8200
MAX_QUBITS = 4200
MAX_SEGMENTS = 2 * MAX_GATES + MAX_QUBITS + 72
MAX_SITES = 1100
MAX_INPUTS = 256
UNCAPPED = 1 << 30
LANES = 16

# A gate is one word of three fields: its control, its target, and the name that it keeps through moves.
FIELD_MASK, TARGET_SHIFT, NAME_SHIFT = (1 << INDEX_BITS) - 1, INDEX_BITS, 2 * INDEX_BITS


@inner
def pack(control: int, target: int, name: int) -> int:
    return control | target << TARGET_SHIFT | name << NAME_SHIFT


@inner
def control_of(gate: int) -> int:
    return gate & FIELD_MASK


@inner
def target_of(gate: int) -> int:
    return gate >> TARGET_SHIFT & FIELD_MASK


@inner
def name_of(gate: int) -> int:
    return gate >> NAME_SHIFT & FIELD_MASK


@inner
def source_of(gate: int, side: int) -> int:
    """The qubit from which an error of that side spreads: the control for X, and the target for Z."""
    return gate >> TARGET_SHIFT * side & FIELD_MASK


@inner
def sink_of(gate: int, side: int) -> int:
    """The qubit to which an error of that side spreads."""
    return source_of(gate, 1 - side)


@inner
def other_qubit(gate: int, qubit: int) -> int:
    return control_of(gate) ^ target_of(gate) ^ qubit


@inner
def touches(gate: int, qubit: int) -> bool:
    return (control_of(gate) == qubit) | (target_of(gate) == qubit)


def _lane_test(fields: tuple[int, ...] | None) -> Callable[[Any, int, Word], Word]:
    """Bit i of f(words, start, value) says whether words[start + i], or one of these fields, equals the value.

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
        parts = [builder.and_(builder.lshr(loaded, vector(shift)), vector(FIELD_MASK)) for shift in fields or ()]
        equal = reduce(builder.or_, (builder.icmp_unsigned("==", part, wanted) for part in parts or [loaded]))
        return builder.zext(builder.bitcast(equal, ir.IntType(LANES)), word)

    def typer(context: Any, words: Any, start: Any, value: Any) -> Any:
        return numba.uint64(words, numba.int64, numba.uint64), emit

    return cast(Callable[[Any, int, Word], Word], intrinsic(typer))


equal_lanes = _lane_test(None)
touching_lanes = _lane_test((0, TARGET_SHIFT))
