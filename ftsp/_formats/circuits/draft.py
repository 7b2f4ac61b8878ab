"""Collecting the operations of a circuit file, with other gates written in ours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from copy import copy
from itertools import count

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._formats.circuits.comments import Comment
from ftsp._formats.circuits.facts import written_corrections, written_delays, written_gates, written_noise
from ftsp._formats.circuits.feedback import deferred
from ftsp._formats.circuits.marks import Conditional, GateEnd, Mark, Marked, TableEntry, layers_between
from ftsp._formats.circuits.qubit_lists import names_of
from ftsp._formats.circuits.steps import Steps, steps_of_gate
from ftsp._model.circuit import Circuit
from ftsp._model.ops import Detector, Gate, Op, last_measurements, merged
from ftsp._model.parity import ONE, Parity
from ftsp._model.parts import JoinedPart
from ftsp._model.source import FileFacts, ShotLayout, Wire, WrittenTable

MAX_OPERATIONS = 200_000
TOO_LONG = f"the circuit has over {MAX_OPERATIONS} operations, which is the limit. Give the state preparation alone."
ONLY_PAULI_FEEDBACK = (
    "classical control is supported only for Paulis that depend on a parity of results. "
    "Give a circuit that runs the same gates whatever its results."
)
ONLY_IN_THE_READOUT = "MPP is not supported, unless just before a readout of all data. Measure with an ancilla."
_FLIP = {Gate.M: Gate.X, Gate.MX: Gate.Z}
_PLAIN = {"R", "RX", "M", "MX", "MR", "MRX", "H", "X", "Y", "Z", "I", "CX"}


def flip_of(measurement: Op) -> Op:
    return Op(_FLIP[measurement.gate], measurement.qubits)


def unsupported(gate: str) -> str:
    return f"{gate} is not supported. Use Clifford gates on one or two qubits, and resets and measurements of one."


class Draft:
    """What a reader found in a file."""

    def __init__(self) -> None:
        self.ops: list[Op] = []
        self.marks: list[Mark] = []  # by rising position
        self.measurements = 0
        self.bits: list[int] = []  # the classical bit of each result, if the file has such
        self.shots = ShotLayout(())
        self.detectors: list[Detector] | None = None  # None if the file has none
        self.says_what_is_postselected = False  # even if no detector is left once the readout is gone
        self.for_the_decoder: set[int] = set()  # the detectors that sinter would not post-select on
        self.may_be_memory = False  # It has an observable, and no detector has a fourth coordinate.
        self.read_as_products: set[int] = set()  # qubits whose readout starts with measurements of products
        self.compiled = False  # whether it has gates other than CNOTs, H and Paulis
        self.t_lines: list[int] = []  # the line of each T gate
        self.noise_problem: str | None = None
        self.registers: dict[str, list[int]] = {}
        self.sites: dict[int, int] = {}  # in the order that the qubits are to have
        self.inputs: tuple[int, ...] = ()  # of a round
        self.parts: tuple[JoinedPart, ...] = ()
        self.unreset: tuple[int, ...] = ()  # the qubits whose first reset the file only implies
        self.numbers: tuple[int, ...] = ()  # of the qubits in the file, once they are renumbered
        self.comments: list[Comment] = []
        self._notes: dict[str, None] = {}

    def branch(self) -> Draft:
        """A copy that can be changed by itself."""
        other = Draft()
        vars(other).update({name: copy(value) for name, value in vars(self).items()})
        return other

    @property
    def qubits(self) -> set[int]:
        return {*self.inputs, *(qubit for op in self.ops for qubit in op.qubits)}

    @property
    def has_feedback(self) -> bool:
        return any(isinstance(mark.what, Conditional) for mark in self.marks)

    def note(self, sentence: str) -> None:
        self._notes[sentence] = None

    def add(self, name: str, qubits: Sequence[int], steps: Steps | None = None, line: int | None = None) -> None:
        """One of Stim's gates by its name, or any other with its steps."""
        for gate, operands in steps_of_gate(name) if steps is None else steps:
            self.ops.append(Op(gate, tuple([qubits[operand] for operand in operands])))
            self.measurements += gate in _FLIP
        plain = name in _PLAIN
        self.compiled |= not plain
        if len(qubits) == 2 and (line or not plain):
            self.mark(GateEnd(name, line), qubits)
        if len(qubits) == 2 and not plain:
            self.note(f"Each {name} is counted and reported as CNOTs.")

    def add_t(self, gate: Gate, qubit: int, line: int) -> None:
        self.ops.append(Op(gate, (qubit,)))
        self.t_lines.append(line)

    def mark(self, what: Marked, qubits: Iterable[int] = ()) -> None:
        self.marks.append(Mark(len(self.ops), tuple(Wire(*each) for each in enumerate(qubits)), what))

    def add_detector(self, measurements: Iterable[int]) -> None:
        detector = tuple(index for index, times in Counter(measurements).items() if times % 2)
        self.detectors = self.detectors or []
        self.detectors.append(detector)
        self.says_what_is_postselected |= not detector

    def invert(self, measurements: Set[int]) -> None:
        """Invert these results, by a flip before the measurement and after it. Feedback acts as it did."""
        if not measurements:
            return
        numbers = count()
        pieces = [
            [flip_of(op), op, flip_of(op)] if op.measures and next(numbers) in measurements else [op] for op in self.ops
        ]
        for index, (position, wires, what) in enumerate(in_time(self.marks)):
            if isinstance(what, TableEntry):
                self.marks[index] = Mark(position, wires, what._replace(ones=what.ones ^ what.results & measurements))
            elif isinstance(what, Conditional) and len(measurements & set(what.measurements)) % 2:
                pieces[position - 1] += [Op(gate, (wires[0].qubit,)) for gate, _ in steps_of_gate(what.letter)]
        self.rewrite(pieces)
        self.replace_results({index: Parity.of(index) ^ ONE for index in measurements})

    def replace_results(self, new: Mapping[int, Parity]) -> None:
        """Say what these results have become, for the bits that hold them."""
        bits = tuple(None if bit is None else bit.replaced(new) for bit in in_time(self.shots.bits))
        self.shots = self.shots._replace(bits=bits)

    def rewrite(self, pieces: Iterable[Sequence[Op]], start: Sequence[Op] = ()) -> None:
        """Put a piece in place of each operation, and `start` before them."""
        ops, moved = list(start), [len(start)]
        for piece in in_time(pieces):
            ops += piece
            moved.append(len(ops))
        self.ops = ops
        self.marks = [mark._replace(position=moved[mark.position]) for mark in in_time(self.marks)]

    def keep_wires(self, stays: Callable[[int, int], bool]) -> None:
        """Take from each mark the qubits that do not stay, as told by its position and the qubit."""
        self.marks = [
            Mark(position, kept, what)
            for position, wires, what in in_time(self.marks)
            if (kept := tuple(wire for wire in wires if stays(position, wire.qubit))) or not wires
        ]

    def renumber(self, place: Mapping[int, int]) -> None:
        self.ops = [Op(op.gate, tuple(place[qubit] for qubit in op.qubits)) for op in in_time(self.ops)]
        self.marks = [
            mark._replace(wires=tuple(wire._replace(qubit=place[wire.qubit]) for wire in mark.wires))
            for mark in in_time(self.marks)
        ]
        self.sites = {place[qubit]: site for qubit, site in self.sites.items()}
        self.inputs, self.unreset = (tuple(place[qubit] for qubit in own) for own in (self.inputs, self.unreset))
        self.numbers = tuple(sorted(place, key=place.__getitem__))

    def circuit(self, data_names: Sequence[str] = (), readout: Pauli | None = None) -> Circuit:
        """The data are the first qubits, one for each name. Without names, they are those not measured at their end."""
        detectors = [(index,) for index in range(self.measurements)] if self.detectors is None else self.detectors
        feedback = deferred(self.ops, self.marks)
        detectors = list(map(feedback.detector, in_time(detectors)))
        data = range(len(data_names)) or self.qubits - last_measurements(self.ops).keys()
        frame = merged(update for update in feedback.frame if update.qubit in data)
        corrections = written_corrections(self.ops, self.marks, feedback.results)
        self.replace_results(feedback.results)
        facts = FileFacts(
            data_names=tuple(data_names),
            numbers=self.numbers,
            gates=written_gates(self.ops, self.marks, self._names()) if self.compiled else (),
            readout=readout,
            noise=written_noise(self.marks),
            noise_problem=self.noise_problem,
            delays=written_delays(self.marks),
            table=WrittenTable(corrections, ()) if corrections else None,
            shots=self.shots._replace(applied=frame),
            decoder_detectors=len(self.for_the_decoder),
            unreset=self.unreset,
            has_detectors=self.detectors is not None,
        )
        return Circuit(
            tuple(self.ops),
            tuple(detectors) if any(detectors) else (),
            tuple(self._notes),
            frame=frame,
            sites=tuple(site for _, site in sorted(self.sites.items())),
            fixed_layers=layers_between(self.ops, self.marks),
            inputs=self.inputs,
            parts=self.parts,
            source=facts,
        )

    def _names(self) -> dict[int, str]:
        """What the file calls each qubit."""
        qubits = sorted(self.qubits)
        numbers = [self.numbers[qubit] for qubit in qubits] if self.numbers else qubits
        return dict(zip(qubits, names_of(numbers, self.registers), strict=True))
