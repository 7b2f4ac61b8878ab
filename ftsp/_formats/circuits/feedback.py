"""Paulis that depend on results. They are carried to the end of the circuit, where they are its frame."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import count
from operator import xor
from typing import NamedTuple

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._formats.circuits.facts import UnusableError
from ftsp._formats.circuits.marks import Conditional, Mark
from ftsp._model.ops import Detector, Gate, Op, Update
from ftsp._model.parity import Parity, combinations_for

_FEEDBACK_BEFORE_T = (
    "an X that depends on results reaches a T gate, and ftsp follows no such feedback through the layer. "
    "Prepare the block that gets the T gates without a frame."
)


class _Flips(NamedTuple):
    """Each is a sum of unknown bits, as a mask."""

    results: list[int]
    at_the_end: dict[Pauli, dict[int, int]]


class EnteringBlock(NamedTuple):
    """The qubits on which a block enters, and the operators on it that may have acted for all that is known."""

    qubits: Sequence[int]
    operators: Mapping[Pauli, Sequence[int]]


class Deferred(NamedTuple):
    """What a circuit's feedback does, in terms of the results of the same circuit without it."""

    results: dict[int, Parity]  # only those that it changes
    frame: list[Update]

    def detector(self, detector: Detector) -> Detector:
        parity = Parity.of(*detector).replaced(self.results).measurements
        return detector if parity == set(detector) else tuple(sorted(parity))


def deferred(ops: Sequence[Op], marks: Sequence[Mark]) -> Deferred:
    if not any(isinstance(mark.what, Conditional) for mark in marks):
        return Deferred({}, [])
    flips = _carry(ops, marks, randomness=False)
    results = {i: Parity.of(*gf2.support(mask)) for i, mask in enumerate(in_time(flips.results)) if mask != 1 << i}
    frame = [
        Update(pauli, qubit, tuple(gf2.support(parity)))
        for pauli in Pauli
        for qubit, parity in in_time(flips.at_the_end[pauli].items())
    ]
    return Deferred(results, frame)


def fixing_frame(ops: Sequence[Op], stabilizers: Mapping[Pauli, Sequence[int]], n: int) -> list[Update] | None:
    """The updates after which none of these independent stabilizers is random, if the results tell all their signs."""
    flips, frame = _carry(ops, (), randomness=True), []
    for pauli, rows in stabilizers.items():
        coins = [_sum(flips.at_the_end[pauli.dual], gf2.support(row)) for row in in_time(rows)]
        if (signs := combinations_for(coins, flips.results)) is None:
            return None
        equations = [row | gf2.from_support(sign) << n for row, sign in zip(rows, signs, strict=True)]
        solved = gf2.echelon(equations, range(n))
        frame += [Update(pauli.dual, qubit, tuple(gf2.support(row >> n))) for qubit, row in solved.items()]
    return frame


def fixed_parities(ops: Sequence[Op], marks: Sequence[Mark], inputs: EnteringBlock | None = None) -> list[Detector]:
    """A basis of the parities of results that are the same in every run without faults."""
    results = _carry(ops, marks, randomness=True, inputs=inputs).results
    random = [index for index, coins in enumerate(results) if coins]
    parities = gf2.dependencies({place: results[index] for place, index in enumerate(random)})
    joint = [tuple(random[place] for place in gf2.support(parity)) for parity in parities]
    return sorted([*((index,) for index, coins in enumerate(results) if not coins), *joint], key=max)


def _sum(masks: Sequence[int] | Mapping[int, int], chosen: Iterable[int]) -> int:
    return reduce(xor, (masks[index] for index in chosen), 0)


def _carry(
    ops: Sequence[Op], marks: Sequence[Mark], *, randomness: bool, inputs: EnteringBlock | None = None
) -> _Flips:
    """The unknown bits are the results of the circuit without its feedback.

    With `randomness` they are coins instead, each for a flip that leaves the state as it is, such as a Z on |0>.
    """
    coins = (randomness << index for index in count())
    x: dict[int, int] = defaultdict(int)
    z: dict[int, int] = defaultdict(int, {qubit: next(coins) for qubit in {q for op in ops for q in op.qubits}})
    if inputs:
        z |= dict.fromkeys(inputs.qubits, 0)
        for flips, rows in ((x, inputs.operators[Pauli.X]), (z, inputs.operators[Pauli.Z])):
            for row, coin in zip(rows, coins, strict=False):
                for qubit in gf2.support(row):
                    flips[inputs.qubits[qubit]] ^= coin
    results: list[int] = []
    after = defaultdict(list)
    for position, wires, what in marks:
        if isinstance(what, Conditional):
            after[position].append((wires[0].letter(what.letter), wires[0].qubit, what.measurements))
    for position, op in enumerate(in_time(ops), 1):
        qubit = op.qubits[0]
        seen, unseen = (z, x) if op.gate in (Gate.RX, Gate.MX) else (x, z)
        if op.gate is Gate.CX:
            x[op.qubits[1]] ^= x[qubit]
            z[qubit] ^= z[op.qubits[1]]
        elif op.gate is Gate.H:
            x[qubit], z[qubit] = z[qubit], x[qubit]
        elif op.gate is Gate.S:
            z[qubit] ^= x[qubit]
        elif op.is_t and x[qubit] and not randomness:
            raise UnusableError(_FEEDBACK_BEFORE_T)
        elif op.resets:
            seen[qubit], unseen[qubit] = 0, next(coins)
        elif op.measures:
            results.append(seen[qubit] ^ (not randomness) << len(results))
            unseen[qubit] = next(coins)
        for letter, flipped, measurements in in_time(after[position]):
            parity = _sum(results, measurements)
            x[flipped] ^= parity * (letter != "Z")
            z[flipped] ^= parity * (letter != "X")
    return _Flips(results, {Pauli.X: x, Pauli.Z: z})
