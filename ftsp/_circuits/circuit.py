"""A state preparation circuit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from html import escape
from itertools import accumulate

import stim

from ftsp._choices import Pauli
from ftsp._circuits.comments import FRAME_COMMENT
from ftsp._circuits.drawing import draw_svg, draw_text
from ftsp._circuits.facts import FileFacts
from ftsp._circuits.grid import Grid, Witness, lay_out
from ftsp._circuits.ops import (
    MEASURE,
    RESET,
    Cnot,
    Detector,
    Gate,
    Op,
    Update,
    WrittenNoise,
    cnot_layers,
    last_measurements,
    merged,
)
from ftsp._circuits.qasm_table import Corrections
from ftsp._circuits.qasm_writer import write_qasm
from ftsp._circuits.stim_writer import write_stim
from ftsp._circuits.timing import by_layer
from ftsp._errors import parse_choice

# The later stages take the circuit and its parts from here.
__all__ = ["MEASURE", "RESET", "Circuit", "Cnot", "Gate", "Network", "Op", "Update", "cnot_layers", "postselected"]

_MOST_OPERATIONS_SHOWN = 5000


@dataclass(frozen=True, repr=False)
class Circuit:
    """Resets, CNOTs and measurements. Qubits start in |0>, and a run is accepted when every detector is 0.

    Paulis that depend on the results may follow: the frame. Get one from `synthesize` or `load_circuit`.
    """

    _ops: tuple[Op, ...]
    _detectors: tuple[Detector, ...]
    _notes: tuple[str, ...] = field(default=(), compare=False)  # what was changed in reading it from a file
    _: KW_ONLY
    _frame: tuple[Update, ...] = ()
    _sites: tuple[int, ...] = ()  # on a device, for each qubit
    _layers: tuple[int, ...] = ()  # of each CNOT, counted from 1; () if each runs as soon as possible
    _noise: tuple[WrittenNoise, ...] = field(default=(), compare=False)  # as written in that file
    _noise_problem: str | None = field(default=None, compare=False)  # why that is not all of the file's noise
    _file: FileFacts = field(default=FileFacts(), compare=False)
    _other_readings: tuple[Circuit, ...] = field(default=(), compare=False)  # if the file leaves a choice

    def __post_init__(self) -> None:
        """Equal circuits get equal fields."""
        object.__setattr__(self, "_frame", merged(self._frame))
        if self._layers:
            rank = {layer: index for index, layer in enumerate(sorted(set(self._layers)), 1)}
            layers = [rank[layer] for layer in self._layers]
            object.__setattr__(self, "_layers", () if layers == cnot_layers(self._cnots) else tuple(layers))

    @property
    def cnots(self) -> int:
        """The number of CNOTs."""
        return len(self._cnots)

    @property
    def depth(self) -> int:
        """The number of CNOT layers when each CNOT runs as soon as possible."""
        return max(cnot_layers(self._cnots), default=0)

    @property
    def qubits(self) -> int:
        """The number of distinct qubits."""
        return len(self._qubits)

    @property
    def measurements(self) -> int:
        """The number of measurements."""
        return sum(op.measures for op in self._ops)

    @property
    def data_qubits(self) -> list[int]:
        """The qubits that hold the state at the end, in the code's order."""
        unmeasured = set(self._qubits) - last_measurements(self._ops).keys()
        return list(range(len(self._file.data_names) or max(unmeasured, default=-1) + 1))

    @property
    def ancillas(self) -> list[int]:
        """All other qubits."""
        n = len(self.data_qubits)
        return [qubit for qubit in self._qubits if qubit >= n]

    @property
    def detectors(self) -> list[tuple[int, ...]]:
        """For each detector, the results whose parity it is, counted from 0."""
        return list(self._detectors)

    @property
    def layers(self) -> list[list[tuple[int, int]]]:
        """The control and target of each CNOT, layer by layer: as a file's TICKs have them, or as soon as possible."""
        layers: list[list[Cnot]] = [[] for _ in range(max(self._cnot_layers, default=0))]
        for layer, cnot in zip(self._cnot_layers, self._cnots, strict=True):
            layers[layer - 1].append(cnot)
        return layers

    def to_stim_circuit(self) -> stim.Circuit:
        """The circuit to build on, with a TICK before each layer. Its detectors and frame updates come last."""
        return stim.Circuit(
            write_stim(by_layer(self._ops, self._cnot_layers), self._detectors, self._frame, self._sites)
        )

    def to_stim(self, *, measure_data: str | None = None) -> str:
        """The circuit as noise-free Stim text.

        `measure_data`, "Z" or "X", appends a readout of the data, and leaves the frame updates to `decode`.
        """
        if measure_data is not None:
            return self._read_out(measure_data).to_stim() + self._frame_comments("#")
        return write_stim(self._groups, self._detectors, self._frame, self._sites)

    def to_qasm(
        self, version: int = 2, *, measure_data: str | None = None, corrections: Corrections | None = None
    ) -> str:
        """Like `to_stim`, as OpenQASM 2 or 3 with comments that say when to accept a run. Its qubits are the sites.

        A certificate's `corrections` become conditional Paulis of version 3, unless `measure_data` leaves them to
        `decode` too.
        """
        whole = measure_data is None
        circuit = self if measure_data is None else self._read_out(measure_data)
        parts = circuit._groups, circuit._detectors, circuit._frame, circuit._sites
        return write_qasm(*parts, version, corrections, applied=whole) + ("" if whole else self._frame_comments("//"))

    def to_svg(self, witness: Witness | None = None) -> str:
        """A diagram. Given a certificate's `witness`, it marks the faults and the error that they leave."""
        return draw_svg(self._grid(witness), str(witness or "").splitlines())

    def to_text(self, witness: Witness | None = None) -> str:
        """Like `to_svg`, as plain text."""
        return draw_text(self._grid(witness), str(witness or "").splitlines())

    def _grid(self, witness: Witness | None = None) -> Grid:
        return lay_out(self._ops, self._cnot_layers, self._frame, self._sites, witness)

    @property
    def _groups(self) -> list[list[Op]]:
        """What a file has between its TICKs or barriers. Layers that are not the circuit's own need none."""
        return by_layer(self._ops, self._layers, as_listed=True) if self._layers else [list(self._ops)]

    def _read_out(self, basis: str) -> Circuit:
        gate = MEASURE[parse_choice(Pauli, basis, "basis")]
        return replace(self, _ops=(*self._ops, *(Op(gate, (qubit,)) for qubit in self.data_qubits)), _frame=())

    def _frame_comments(self, sign: str) -> str:
        return "".join(f"{sign} {FRAME_COMMENT} {each.pauli}{each.qubit} if {each.condition}\n" for each in self._frame)

    def _reordered(self, positions: Sequence[int]) -> Circuit:
        """The same circuit with its operations listed in that order, and its results numbered to match."""

        def old_numbers(counted: Callable[[Op], bool]) -> list[int]:
            before = list(accumulate(map(counted, self._ops), initial=0))
            return [before[position] for position in positions if counted(self._ops[position])]

        cnots = old_numbers(lambda op: op.gate is Gate.CX)
        number = {old: new for new, old in enumerate(old_numbers(lambda op: op.measures))}
        return replace(
            self,
            _ops=tuple(self._ops[position] for position in positions),
            _detectors=tuple(tuple(number[old] for old in detector) for detector in self._detectors),
            _frame=tuple(Update(pauli, q, tuple(number[old] for old in read)) for pauli, q, read in self._frame),
            _layers=self._layers and tuple(self._layers[old] for old in cnots),
            _file=self._file._replace(gates=self._file.gates and tuple(self._file.gates[old] for old in cnots)),
        )

    def _placed(self) -> Circuit:
        """The circuit with sites. If it has none, they are the numbers that its file gives the qubits."""
        return replace(
            self, _sites=self._sites or self._file.numbers or tuple(range(max(self._qubits, default=-1) + 1))
        )

    def _with_data_at(self, place: Sequence[int]) -> Circuit:
        """Data qubit q becomes place[q], and stays on its site."""
        new = dict(enumerate(place))
        return Circuit(
            tuple(Op(op.gate, tuple(new.get(qubit, qubit) for qubit in op.qubits)) for op in self._ops),
            self._detectors,
            _frame=tuple(update._replace(qubit=new.get(update.qubit, update.qubit)) for update in self._frame),
            _sites=tuple(site for _, site in sorted((new.get(q, q), site) for q, site in enumerate(self._sites))),
            _layers=self._layers,
        )

    @cached_property
    def _cnots(self) -> list[Cnot]:
        return [(op.qubits[0], op.qubits[1]) for op in self._ops if op.gate is Gate.CX]

    @cached_property
    def _cnot_layers(self) -> list[int]:
        """The layer in which each CNOT runs, counted from 1."""
        return list(self._layers) or cnot_layers(self._cnots)

    @cached_property
    def _qubits(self) -> list[int]:
        return sorted({qubit for op in self._ops for qubit in op.qubits})

    def __repr__(self) -> str:
        return f"<Circuit: {self.cnots} CNOTs, depth {self.depth}, {self.qubits} qubits>"

    def _repr_html_(self) -> str:
        facts = escape(" ".join([f"{self.cnots} CNOTs, depth {self.depth}, {self.qubits} qubits.", *self._notes]))
        if len(self._ops) > _MOST_OPERATIONS_SHOWN:
            return f"<p>{facts}</p>"
        # Notebooks shrink an image to the cell's width, which would make a long circuit unreadable.
        diagram = self.to_svg().replace("<svg ", '<svg style="max-width:none" ', 1)
        return f'<p>{facts}</p><div style="overflow:auto;max-height:40em">{diagram}</div>'


def postselected(ops: Iterable[Op]) -> Circuit:
    """The circuit with one detector on each measurement."""
    sequence = tuple(ops)
    return Circuit(sequence, tuple((index,) for index in range(sum(op.measures for op in sequence))))


@dataclass(frozen=True)
class Network:
    """What synthesis works on: every qubit is reset once, CNOTs follow, and every ancilla is measured as 0."""

    n: int
    plus: frozenset[int]  # the qubits that start in |+>
    cnots: tuple[Cnot, ...]
    measured: Mapping[int, Pauli]  # the basis of each ancilla; ancillas that no CNOT touches are dropped

    def circuit(self) -> Circuit:
        """The circuit with a qubit of its own for each ancilla, and its CNOTs listed layer by layer."""
        cnots = [cnot for _, cnot in sorted(zip(cnot_layers(self.cnots), self.cnots, strict=True))]
        ancillas = list(dict.fromkeys(qubit for cnot in cnots for qubit in cnot if qubit >= self.n))
        place = {qubit: index for index, qubit in enumerate([*range(self.n), *ancillas])}
        resets = sorted(Op(Gate.RX if qubit in self.plus else Gate.R, (index,)) for qubit, index in place.items())
        gates = [Op(Gate.CX, (place[control], place[target])) for control, target in cnots]
        measurements = sorted(Op(MEASURE[self.measured[qubit]], (place[qubit],)) for qubit in ancillas)
        return postselected([*resets, *gates, *measurements])
