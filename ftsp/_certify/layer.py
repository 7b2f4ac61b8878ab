"""What a circuit's T gates do without faults.

In the Z basis, every qubit of a CSS circuit holds a sum of random bits at every moment. A T gate multiplies the
amplitudes by ω = e^(iπ/4) to the power of such a sum. If all T gates together give the phases of the logical gate on
the output's logical bits, the circuit is that gate after its *skeleton*, which is the circuit without its T gates.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import lru_cache, reduce
from itertools import combinations, count
from operator import xor
from typing import NamedTuple

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._model.circuit import Circuit, Gate, Op
from ftsp._model.codes.light import light_basis
from ftsp._model.ops import EIGHTHS
from ftsp._model.parity import combinations_for
from ftsp._model.state import State

_ONE = 1  # The lowest bit of a sum stands for the constant.


class TLayer(NamedTuple):
    """Bit i of a row stands for the qubit of T gate i, at that gate."""

    positions: tuple[int, ...] = ()  # of the gates, counted from 1
    checks: tuple[int, ...] = ()  # the products of Z that have a fixed value
    logicals: tuple[int, ...] = ()  # the products of Z that become the output's logical Z operators
    signs: int | None = None  # The gates are the logical gate and a Z on these. It is None if they are not.


@lru_cache(maxsize=16)
def layer_of(circuit: Circuit, state: State) -> TLayer:
    gates = {position: op for position, op in enumerate(circuit.ops, 1) if op.is_t}
    if not (gates and state.is_magic) or any(op.gate in (Gate.H, Gate.S) for op in circuit.ops):
        return TLayer(tuple(gates))
    at_gates, at_the_end = _sums(circuit)
    logical = [reduce(xor, (at_the_end[q] for q in gf2.support(row))) for row in state.logicals[Pauli.Z]]
    random = [each >> 1 for each in at_gates]
    checks = gf2.dependencies(dict(enumerate(random)))
    layer = TLayer(tuple(gates), tuple(light_basis(checks, len(gates)) if checks else ()))
    if (products := combinations_for([each >> 1 for each in logical], random)) is None:
        return layer
    terms = [(each, EIGHTHS[op.gate]) for each, op in zip(at_gates, gates.values(), strict=True)]
    # T on one bit is ω^a. CCZ is ω^(4abc), and 4abc is the sum of the odd sums of a, b and c, less the even ones.
    for size in range(1, len(logical) + 1):
        terms += [(reduce(xor, chosen), (-1) ** size) for chosen in combinations(logical, size)]
    return layer._replace(logicals=tuple(map(gf2.from_support, products)), signs=_signs_left(terms, len(gates)))


def skeleton(circuit: Circuit, signs: int = 0) -> Circuit:
    """The circuit with a Z in place of those T gates, and without the others."""
    numbers = count()
    ops = (Op(Gate.Z, op.qubits) if op.is_t else op for op in circuit.ops if not op.is_t or signs >> next(numbers) & 1)
    return replace(circuit, ops=tuple(ops))


def _sums(circuit: Circuit) -> tuple[list[int], dict[int, int]]:
    """The value of each T gate's qubit, and that of each qubit after the frame."""
    bits = (1 << place for place in count(1))
    values, at_gates, results = defaultdict[int, int](int), [], []
    for op in in_time(circuit.ops):
        qubit = op.qubits[0]
        if op.is_t:
            at_gates.append(values[qubit])
        elif op.gate is Gate.CX:
            values[op.qubits[1]] ^= values[qubit]
        elif op.gate is Gate.X:
            values[qubit] ^= _ONE
        elif op.gate in (Gate.R, Gate.RX, Gate.MX):
            values[qubit] = 0 if op.gate is Gate.R else next(bits)
        if op.measures:
            results.append(values[qubit] if op.gate is Gate.M else next(bits))
    for pauli, qubit, read in circuit.frame:
        values[qubit] ^= reduce(xor, (results[each] for each in read)) * (pauli is Pauli.X)
    return at_gates, values


def _signs_left(terms: list[tuple[int, int]], gates: int) -> int | None:
    """If ω^(Σ power · sum) is a constant times the signs that Z on some of the first terms gives, those terms.

    Modulo 8, a sum of bits is their total, less twice their products by pairs, plus four times those by triples.
    """
    negative = gf2.from_support(i for i, (each, power) in enumerate(terms) if (power < 0) != each & _ONE)
    width = max(each for each, _ in terms).bit_length()
    holders = gf2.independent(gf2.transpose([each >> 1 for each, _ in terms], width))  # the terms with each bit

    def power(held: int) -> int:
        return held.bit_count() - 2 * (held & negative).bit_count()

    if (
        any(power(held) % 4 for held in holders)
        or any(power(a & b) % 4 for a, b in in_time(combinations(holders, 2)))
        or any(power(a & b & c) % 2 for a, b, c in in_time(combinations(holders, 3)))
    ):
        return None
    equations = [held % (1 << gates) | (power(held) // 4 % 2) << gates for held in holders]
    return gf2.from_support(gate for gate, row in gf2.echelon(equations, range(gates)).items() if row >> gates)
