"""What a circuit remembers of the file that it was read from. None of it is part of the circuit."""

from __future__ import annotations

from typing import NamedTuple

from ftsp._choices import Pauli
from ftsp._circuits.marks import Wire


class WrittenGate(NamedTuple):
    """The gate of the file that a CNOT stands for."""

    name: str
    line: int | None
    operands: tuple[str, ...]
    wires: tuple[Wire, ...]


class FileFacts(NamedTuple):
    data_names: tuple[str, ...] = ()  # what the file calls the data qubits
    numbers: tuple[int, ...] = ()  # of the qubits, if they were renumbered
    gates: tuple[WrittenGate | None, ...] = ()  # for each CNOT, if the file is in other gates
    readout: Pauli | None = None  # the basis of a compiled readout, which hides the signs of the other type
    program: str | None = None  # the whole text, if it ends with a table of corrections, which was not read
