"""The gates that OpenQASM files name, as matrices. The first operand is the most significant."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from math import pi, sqrt

import numpy as np
import stim
from numpy.typing import NDArray

from ftsp._formats.circuits.steps import Steps, steps_of
from ftsp._model.ops import Gate

Matrix = NDArray[np.complex128]

TOLERANCE = 1e-6
IDENTITY = np.eye(2, dtype=np.complex128)
_X, _Y, _Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
PAULIS: dict[str, Matrix] = {"x": _X, "y": _Y, "z": _Z}
_SWAP = np.eye(4, dtype=np.complex128)[[0, 2, 1, 3]]


def _turn(axis: Matrix, angle: float) -> Matrix:
    return np.asarray(np.cos(angle / 2) * np.eye(len(axis)) - 1j * np.sin(angle / 2) * axis)


def pauli_power(pauli: Matrix, exponent: float) -> Matrix:
    return np.asarray(np.exp(0.5j * pi * exponent) * _turn(pauli, pi * exponent))


def _both(a: Matrix, b: Matrix) -> Matrix:
    return np.asarray(np.kron(a, b), dtype=np.complex128)


def controlled(gate: Matrix, on: int = 1) -> Matrix:
    chosen = (IDENTITY + (-1) ** on * _Z) / 2
    return _both(IDENTITY - chosen, IDENTITY) + _both(chosen, gate)


def _u(theta: float, phi: float, lam: float) -> Matrix:
    return _turn(_Z, phi) @ _turn(_Y, theta) @ _turn(_Z, lam)


def _in_plane(phi: float) -> Matrix:
    return np.asarray(np.cos(phi) * _X + np.sin(phi) * _Y)


def _molmer_sorensen(first: float, second: float, angle: float = pi / 2) -> Matrix:
    return _turn(_both(_in_plane(first), _in_plane(second)), angle)


IONQ_GATES = {"gpi", "gpi2", "ms", "zz"}  # Braket gives their angles in radians, and IonQ's own tools in turns.
# Lower-case names with the number of their angles, from Qiskit, pytket, Braket and IonQ.
_FIXED: dict[str, Matrix] = {
    "id i": IDENTITY,
    **PAULIS,
    "h": (_X + _Z) / sqrt(2),
    "s": pauli_power(_Z, 1 / 2),
    "sdg si": pauli_power(_Z, -1 / 2),
    "t": pauli_power(_Z, 1 / 4),
    "tdg ti": pauli_power(_Z, -1 / 4),
    "sx v": pauli_power(_X, 1 / 2),
    "sxdg vdg vi": pauli_power(_X, -1 / 2),
    "cx cnot": controlled(_X),
    "cy": controlled(_Y),
    "cz": controlled(_Z),
    "ecr": (_both(_X, IDENTITY) - _both(_Y, _X)) / sqrt(2),
    "zz zzmax": _turn(_both(_Z, _Z), pi / 2),
    "swap": _SWAP,
    "iswap": _turn(_both(_X, _X), -pi / 2) @ _turn(_both(_Y, _Y), -pi / 2),
}
_WITH_ANGLES: dict[tuple[str, int], Callable[..., Matrix]] = {
    ("rx", 1): lambda angle: _turn(_X, angle),
    ("ry", 1): lambda angle: _turn(_Y, angle),
    ("rz p u1 phase phaseshift", 1): lambda angle: _turn(_Z, angle),
    ("u2", 2): lambda phi, lam: _u(pi / 2, phi, lam),
    ("r u1q prx", 2): lambda theta, phi: _u(theta, phi - pi / 2, pi / 2 - phi),
    ("u u3", 3): _u,
    ("gpi", 1): _in_plane,
    ("gpi2", 1): lambda phi: _turn(_in_plane(phi), pi / 2),
    ("ms", 2): _molmer_sorensen,
    ("ms", 3): _molmer_sorensen,
    ("rxx xx", 1): lambda angle: _turn(_both(_X, _X), angle),
    ("ryy yy", 1): lambda angle: _turn(_both(_Y, _Y), angle),
    ("rzz zz", 1): lambda angle: _turn(_both(_Z, _Z), angle),
    ("rzx", 1): lambda angle: _turn(_both(_Z, _X), angle),
    ("crx", 1): lambda angle: controlled(_turn(_X, angle)),
    ("cry", 1): lambda angle: controlled(_turn(_Y, angle)),
    ("crz", 1): lambda angle: controlled(_turn(_Z, angle)),
    ("cp cu1 cphase cphaseshift", 1): lambda angle: controlled(pauli_power(_Z, angle / pi)),
}


@lru_cache(maxsize=1024)
def standard_gate(name: str, angles: tuple[float, ...], *, in_turns: bool = False) -> Matrix | None:
    if in_turns and name.lower() in IONQ_GATES:
        angles = tuple(2 * pi * angle for angle in angles)
    if not angles:
        return next((matrix for names, matrix in _FIXED.items() if name.lower() in names.split()), None)
    fitting = (gate for (names, n), gate in _WITH_ANGLES.items() if n == len(angles) and name.lower() in names.split())
    return next((gate(*angles) for gate in fitting), None)


def is_standard(name: str) -> bool:
    return any(name.lower() in names.split() for names in (*_FIXED, *(names for names, _ in _WITH_ANGLES)))


def product_on(qubits: Sequence[int], gates: Sequence[tuple[Matrix, Sequence[int]]]) -> Matrix:
    """Of gates that act within one or two qubits."""
    total = np.eye(2 ** len(qubits), dtype=np.complex128)
    for gate, operands in gates:
        wide = gate if len(operands) == len(qubits) else _both(gate, IDENTITY)
        total = (wide if operands[0] == qubits[0] else _SWAP @ wide @ _SWAP) @ total
    return total


def matrix_of(steps: Steps, qubits: int) -> Matrix:
    gates = {Gate.CX: controlled(_X), Gate.H: _FIXED["h"], Gate.S: _FIXED["s"], Gate.X: _X, Gate.Z: _Z}
    return product_on(range(qubits), [(gates[gate], operands) for gate, operands in steps])


def same_gate(a: Matrix, b: Matrix) -> bool:
    """Up to a global phase."""
    return a.shape == b.shape and bool(np.abs(a * np.vdot(a, b) / len(a) - b).max() < TOLERANCE)


def clifford_steps(gate: Matrix) -> Steps | None:
    """None if the gate is no Clifford gate."""
    return _clifford_steps(gate.astype(np.complex128).tobytes(), len(gate))


@lru_cache(maxsize=1024)
def _clifford_steps(entries: bytes, size: int) -> Steps | None:
    gate = np.frombuffer(entries, dtype=np.complex128).reshape(size, size)
    try:
        tableau = stim.Tableau.from_unitary_matrix(gate, endian="big")
    except ValueError:
        return None
    # Stim rounds generously.
    return steps_of(tableau) if same_gate(gate, tableau.to_unitary_matrix(endian="big")) else None
