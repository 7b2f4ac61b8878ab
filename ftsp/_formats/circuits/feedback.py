"""Paulis that depend on results. They are carried to the end of the circuit, where they are its frame."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import xor
from typing import NamedTuple

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._formats.circuits.marks import Conditional, Mark
from ftsp._model.ops import Detector, Gate, Op, Update


class _Flips(NamedTuple):
    """Each is a sum of unknown bits, as a mask."""

    results: list[int]
    at_the_end: dict[Pauli, dict[int, int]]


def deferred(
    ops: Sequence[Op], marks: Sequence[Mark], detectors: Sequence[Detector]
) -> tuple[list[Detector], list[Update]]:
    """The same detectors in the circuit without its feedback, and the updates that then make up for it."""
    if not any(isinstance(mark.what, Conditional) for mark in marks):
        return list(detectors), []
    flips = _carry(ops, marks, randomness=False)
    parities = [_sum(flips.results, detector) for detector in in_time(detectors)]
    return [
        old if parity == gf2.from_support(old) else tuple(gf2.support(parity))
        for old, parity in zip(detectors, parities, strict=True)
    ], [
        Update(pauli, qubit, tuple(gf2.support(parity)))
        for pauli in Pauli
        for qubit, parity in in_time(flips.at_the_end[pauli].items())
    ]


def fixed_parities(ops: Sequence[Op], marks: Sequence[Mark]) -> list[Detector]:
    """A basis of the parities of results that are the same in every run without faults."""
    results = _carry(ops, marks, randomness=True).results
    return [tuple(gf2.support(parity)) for parity in gf2.dependencies(dict(enumerate(results)))]


def _sum(results: Sequence[int], measurements: Iterable[int]) -> int:
    return reduce(xor, (results[index] for index in measurements), 0)


def _carry(ops: Sequence[Op], marks: Sequence[Mark], *, randomness: bool) -> _Flips:
    """The unknown bits are the results of the circuit without its feedback.

    With `randomness` they are coins instead, each for a flip that leaves the state as it is, such as a Z on |0>.
    """
    coins = (randomness << index for index in range(3 * len(ops)))
    x: dict[int, int] = defaultdict(int)
    z: dict[int, int] = defaultdict(int, {qubit: next(coins) for qubit in {q for op in ops for q in op.qubits}})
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
