"""Gates at any angles, as long as those cancel.

Qiskit often splits a rotation into two, on either side of a two-qubit gate that lets it pass. So each gate is written
as Clifford steps and a residue on single qubits, which is carried along until later gates make up for it. A fault in
between is a sum of Pauli faults on the same qubits, so the proof still holds.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ftsp._formats.circuits.draft import Draft
from ftsp._formats.circuits.steps import Steps, one_qubit_gates, two_qubit_starts
from ftsp._formats.circuits.t_gates import only_in_magic_states
from ftsp._formats.qasm.unitaries import PAULIS, TOLERANCE, Matrix, clifford_steps, matrix_of, pauli_power, product_on
from ftsp._model.ops import EIGHTHS, Gate, Op


class NotCliffordError(Exception):
    def __init__(self, line: int, gate: str) -> None:
        self.line = line
        super().__init__(
            f"{gate} is not a Clifford gate, and no later gate makes up for it. Use angles that are multiples of pi/2."
            + f" {only_in_magic_states()}" * (gate in ("t", "tdg"))
        )


class _Residue(NamedTuple):
    """What has run but is not in the draft yet."""

    cause: tuple[int, str]  # the line and the text of its first gate
    qubits: tuple[int, ...]  # two, while the residue passes several gates on one pair
    matrix: Matrix
    cnots: int = 0


class Residues:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._on: dict[int, _Residue] = {}
        self.reads_t = False  # whether a T between two Clifford gates is an operation, and no residue

    def require_none(self, qubits: Iterable[int] | None = None) -> None:
        if left := [self._on[qubit] for qubit in (self._on if qubits is None else qubits) if qubit in self._on]:
            raise NotCliffordError(*min(residue.cause for residue in left))

    def run(self, name: str, text: str, line: int, gate: Matrix, qubits: Sequence[int]) -> None:
        steps = clifford_steps(gate)
        earlier = list({self._on[qubit].qubits: self._on[qubit] for qubit in qubits if qubit in self._on}.values())
        if steps is not None and not earlier:
            self._draft.add(name, qubits, steps, line)
            return
        if steps is None and len(qubits) > 1:
            raise NotCliffordError(line, text)
        on = tuple(dict.fromkeys([*qubits, *(qubit for residue in earlier for qubit in residue.qubits)]))
        cause = min((residue.cause for residue in earlier), default=(line, text))
        if len(on) > 2:
            raise NotCliffordError(*min(residue.cause for residue in earlier if residue.cnots))
        cnots = sum(residue.cnots for residue in earlier) + sum(step.gate is Gate.CX for step in steps or ())
        matrix = product_on(on, [*((residue.matrix, residue.qubits) for residue in earlier), (gate, qubits)])
        causes = [self._on.pop(qubit).cause if qubit in self._on else cause for qubit in on]
        if len(on) == 1 and (steps := clifford_steps(matrix)) is not None:
            self._draft.add(name, on, steps, line)
        elif len(on) == 1 and self.reads_t and (around := _around_a_t(matrix)):
            self._add_t(name, around, on[0], line)
        elif len(qubits) == 2 and (parts := _split(matrix, cnots)):
            self._draft.add(name, on, parts[0], line)
            for qubit, rest, its_cause in zip(on, parts[1], causes, strict=True):
                if clifford_steps(rest) is None:
                    self._on[qubit] = _Residue(its_cause, (qubit,), rest)
        else:
            self._on |= dict.fromkeys(on, _Residue(cause, on, matrix, cnots))

    def _add_t(self, name: str, around: tuple[Steps, Gate, Steps], qubit: int, line: int) -> None:
        before, gate, after = around
        self._draft.add(name if before else "I", [qubit], before, line)
        self._draft.add_t(gate, qubit, line)
        self._draft.add(name if after else "I", [qubit], after, line)


def _around_a_t(gate: Matrix) -> tuple[Steps, Gate, Steps] | None:
    """The fewest Clifford steps before and after a T or a T† that make up the gate, if any do."""
    found = [
        (before, own, after)
        for before, matrix in _one_qubit_gates()
        for own, eighths in EIGHTHS.items()
        if (after := clifford_steps(gate @ (pauli_power(PAULIS["z"], eighths / 4) @ matrix).conj().T)) is not None
    ]
    return min(found, key=lambda around: len(around[0]) + len(around[2]), default=None)


def _split(gate: Matrix, cnots: int) -> tuple[Steps, list[Matrix]] | None:
    """Clifford steps with that many CNOTs, and the least rotation of each qubit that must follow them."""
    for steps, inverse in _starts(cnots):
        # A product of one-qubit gates has rank 1 when each qubit's entries run along one axis.
        first, sizes, second = np.linalg.svd((gate @ inverse).reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4))
        if sizes[1] < TOLERANCE:
            rests = []
            for qubit, entries in enumerate((first[:, 0], second[0])):
                factor = entries.reshape(2, 2) * np.sqrt(2)
                nearest, matrix = max(_one_qubit_gates(), key=lambda each: abs(np.vdot(each[1], factor)))
                steps += tuple(Op(step.gate, (qubit,)) for step in nearest)
                rests.append(factor @ matrix.conj().T)
            return steps, rests
    return None


@cache
def _starts(cnots: int) -> list[tuple[Steps, Matrix]]:
    fitting = (steps for steps in two_qubit_starts() if sum(step.gate is Gate.CX for step in steps) == cnots)
    return [(steps, matrix_of(steps, 2).conj().T) for steps in fitting]


@cache
def _one_qubit_gates() -> list[tuple[Steps, Matrix]]:
    return [(steps, matrix_of(steps, 1)) for steps in one_qubit_gates().values()]
