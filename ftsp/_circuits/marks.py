"""What stands between a file's operations. It keeps its place and its meaning while those are rewritten."""

from __future__ import annotations

from typing import NamedTuple

from ftsp._circuits.ops import Detector

WRONG_RESULT = "F"  # in place of a Pauli's letter


class Wire(NamedTuple):
    operand: int  # which of the qubits that the file lists here
    qubit: int
    axes: str = "XYZ"  # what the file's X, Y and Z have become

    def letter(self, in_file: str) -> str:
        return self.axes["XYZ".index(in_file)] if in_file in self.axes else in_file


class Barrier(NamedTuple):
    """The qubits wait for each other. With none listed, all do."""


class Conditional(NamedTuple):
    """A Pauli that is applied if the parity of these results is 1."""

    letter: str
    measurements: Detector


class Channel(NamedTuple):
    """Errors that exclude each other, each with a letter for every operand."""

    paulis: tuple[tuple[str, float], ...]
    readout: bool = False


class GateEnd(NamedTuple):
    """A gate on two qubits ends here."""

    name: str
    line: int | None


class Mark(NamedTuple):
    position: int  # it follows that many operations
    wires: tuple[Wire, ...]
    what: Barrier | Conditional | Channel | GateEnd
