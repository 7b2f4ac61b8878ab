"""A state preparation circuit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from html import escape

from ftsp._choices import Pauli
from ftsp._circuits.drawing import draw_svg, draw_text
from ftsp._circuits.grid import Witness, lay_out
from ftsp._circuits.ops import MEASURE, RESET, Cnot, Detector, Gate, Op, Update, cnot_layers, merged
from ftsp._circuits.qasm_writer import write_qasm
from ftsp._circuits.stim_writer import detector_lines, frame_lines, op_lines, site_lines
from ftsp._circuits.timing import by_layer

# The later stages take the circuit and its parts from here.
__all__ = ["MEASURE", "RESET", "Circuit", "Cnot", "Gate", "Network", "Op", "Update", "cnot_layers", "postselected"]

_MOST_OPERATIONS_SHOWN = 5000


@dataclass(frozen=True, repr=False)
class Circuit:
    """Resets, CNOTs and measurements. Qubits start in |0>, and a run is accepted when every detector is 0.

    Get one from `synthesize` or `load_circuit`.
    """

    _ops: tuple[Op, ...]
    _detectors: tuple[Detector, ...]
    _notes: tuple[str, ...] = field(default=(), compare=False)  # what was changed in reading it from a file
    _data_names: tuple[str, ...] = field(default=(), compare=False)  # what that file calls the data qubits
    _: KW_ONLY
    _frame: tuple[Update, ...] = ()
    _sites: tuple[int, ...] = ()  # on a device, for each qubit
    _layers: tuple[int, ...] = ()  # of each CNOT, counted from 1; () if each runs as soon as possible
    _file_qubits: tuple[int, ...] = field(default=(), compare=False)  # their numbers in the file, if those were others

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

    def to_stim(self) -> str:
        """The circuit as noise-free Stim text."""
        lines = site_lines(self._sites)
        for index, group in enumerate(by_layer(self._ops, self._layers) if self._layers else [list(self._ops)]):
            lines += ["TICK"] * (index > 0) + op_lines(group)
        lines += detector_lines(self._detectors, self.measurements) + frame_lines(self._frame, self.measurements)
        return "".join(f"{line}\n" for line in lines)

    def to_qasm(self, version: int = 2) -> str:
        """The circuit as OpenQASM 2 or 3, with comments that say when to accept a run."""
        return write_qasm(self._ops, self._detectors, version)

    def to_svg(self, witness: Witness | None = None) -> str:
        """A diagram. Given a certificate's `witness`, it marks the faults and the error that they leave."""
        return draw_svg(lay_out(self._ops, witness), str(witness or "").splitlines())

    def to_text(self, witness: Witness | None = None) -> str:
        """Like `to_svg`, as plain text."""
        return draw_text(lay_out(self._ops, witness), str(witness or "").splitlines())

    def _noting(self, note: str) -> Circuit:
        return replace(self, _notes=(*self._notes, note))

    def _placed(self) -> Circuit:
        """The circuit with sites. If it has none, they are the numbers that its file gives the qubits."""
        return replace(self, _sites=self._sites or self._file_qubits or tuple(range(max(self._qubits, default=-1) + 1)))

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
