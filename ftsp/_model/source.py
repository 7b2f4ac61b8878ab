"""What a circuit remembers of the file that it was read from. None of it is part of the circuit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from ftsp._choices import Pauli
from ftsp._model.ops import Update
from ftsp._model.parity import Parity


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


class Delay(NamedTuple):
    length: float | None  # in seconds or in dt; None if the program leaves it to a compiler
    line: int = 0
    in_dt: bool = False
    is_harmless: bool = False  # Its qubits are still in |0>, or have been read out.


class WrittenDelay(NamedTuple):
    """The qubits wait for each other, and then for the delay. With none listed, all do."""

    position: int  # It follows that many operations.
    wires: tuple[Wire, ...]
    delay: Delay


class WrittenCorrection(NamedTuple):
    """At the end, a program flips that data qubit if just the `ones` among these results are 1."""

    pauli: Pauli
    qubit: int
    results: frozenset[int]
    ones: frozenset[int]
    line: int


class WrittenTable(NamedTuple):
    """The table that a program applies. Nothing may rely on it before it is compared with the certifier's."""

    corrections: tuple[WrittenCorrection, ...]
    accepted: tuple[tuple[Pauli, tuple[str, ...]], ...]  # the patterns that its comments list


class ShotLayout(NamedTuple):
    """What each bit of a program's shots holds.

    That is a parity of the circuit's results and of the data as they were read, where ~q stands for data qubit q. It
    is None for a bit that holds anything else.
    """

    bits: tuple[Parity | None, ...]
    applied: tuple[Update, ...] = ()  # the updates of the frame that the program runs itself
    bases: frozenset[Pauli] = frozenset()  # of its readout of the data; empty if it has none
    registers: tuple[tuple[str, int], ...] = ()  # with their sizes, in the order of the bits
    heralds: tuple[tuple[int, ...], ...] = ()  # for each detector on heralds alone, its bits
    problem: str | None = None  # why the shots cannot be post-selected as the program says
    in_y: bool = False  # The readout in X follows an S† on each qubit, which makes it one in Y.

    def renumbered(self, number: Mapping[int, int]) -> ShotLayout:
        new = {old: Parity.of(index) for old, index in number.items()}
        return self._replace(
            bits=tuple(None if bit is None else bit.replaced(new) for bit in self.bits),
            applied=tuple(update.renumbered(number) for update in self.applied),
        )


class FileFacts(NamedTuple):
    data_names: tuple[str, ...] = ()  # what the file calls the data qubits
    numbers: tuple[int, ...] = ()  # of the qubits, if they were renumbered
    gates: tuple[WrittenGate | None, ...] = ()  # for each CNOT, if the file is in other gates
    readout: Pauli | None = None  # the basis of a compiled readout, which hides the signs of the other type
    noise: tuple[WrittenNoise, ...] = ()
    noise_problem: str | None = None  # why that is not all of the file's noise
    delays: tuple[WrittenDelay, ...] = ()
    table: WrittenTable | None = None
    shots: ShotLayout | None = None
    decoder_detectors: int = 0  # so many were left out, as the file gives them to a decoder
    text: str = ""  # the whole file, if it has such detectors
    unreset: tuple[int, ...] = ()  # the qubits whose first reset the file only implies
    has_detectors: bool = True  # If the file has none, each result is taken for one.

    @property
    def is_noisy(self) -> bool:
        return bool(self.noise or self.noise_problem)
