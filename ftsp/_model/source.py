"""What a circuit remembers of the file that it was read from. None of it is part of the circuit."""

from __future__ import annotations

from typing import NamedTuple

from ftsp._choices import Pauli


class Wire(NamedTuple):
    """A qubit of one of the file's instructions, followed through the changes of basis that reading makes."""

    operand: int  # which of the qubits that the file lists here
    qubit: int
    axes: str = "XYZ"  # what the file's X, Y and Z have become

    def letter(self, in_file: str) -> str:
        return self.axes["XYZ".index(in_file)] if in_file in self.axes else in_file


class WrittenGate(NamedTuple):
    """The gate of the file that a CNOT stands for."""

    name: str
    line: int | None
    operands: tuple[str, ...]
    wires: tuple[Wire, ...]


class WrittenNoise(NamedTuple):
    """A channel of a file, in the bases of the circuit's own operations."""

    position: int  # it follows that many operations, the last of which need not act on its qubits
    qubits: tuple[int, ...]
    paulis: tuple[tuple[str, float], ...]  # outcomes that exclude each other; "F" flips the measurement just before
    readout: bool = False  # it flips the data's final readout, which the circuit leaves out


class FileFacts(NamedTuple):
    data_names: tuple[str, ...] = ()  # what the file calls the data qubits
    numbers: tuple[int, ...] = ()  # of the qubits, if they were renumbered
    gates: tuple[WrittenGate | None, ...] = ()  # for each CNOT, if the file is in other gates
    readout: Pauli | None = None  # the basis of a compiled readout, which hides the signs of the other type
    noise: tuple[WrittenNoise, ...] = ()
    noise_problem: str | None = None  # why that is not all of the file's noise
    program: str | None = None  # the whole text, if it ends with a table of corrections, which was not read

    @property
    def is_noisy(self) -> bool:
        return bool(self.noise or self.noise_problem)
