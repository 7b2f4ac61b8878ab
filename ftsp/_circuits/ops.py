"""The operations that circuits are made of."""

from __future__ import annotations

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from ftsp._choices import Pauli

Detector = tuple[int, ...]  # the parity of these measurements, counted from 0
Cnot = tuple[int, int]  # control, target


class Gate(StrEnum):
    """Named as in Stim. H, X and Z occur only in circuits from outside, and are noiseless."""

    R = "R"
    RX = "RX"
    CX = "CX"
    M = "M"
    MX = "MX"
    H = "H"
    X = "X"
    Z = "Z"


RESET = {Pauli.Z: Gate.R, Pauli.X: Gate.RX}
MEASURE = {Pauli.Z: Gate.M, Pauli.X: Gate.MX}


class Op(NamedTuple):
    gate: Gate
    qubits: tuple[int, ...]

    @property
    def resets(self) -> bool:
        return self.gate in (Gate.R, Gate.RX)

    @property
    def measures(self) -> bool:
        return self.gate in (Gate.M, Gate.MX)

    def __str__(self) -> str:
        return " ".join([self.gate, *map(str, self.qubits)])


def cnot_layers(cnots: Iterable[Cnot]) -> list[int]:
    """The layer of each CNOT, counted from 1, when each runs as soon as possible."""
    busy_until: dict[int, int] = {}
    layers = []
    for control, target in cnots:
        layer = busy_until[control] = busy_until[target] = (
            max(busy_until.get(control, 0), busy_until.get(target, 0)) + 1
        )
        layers.append(layer)
    return layers
