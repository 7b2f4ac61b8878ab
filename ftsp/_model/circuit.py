"""A circuit that prepares a state, corrects errors, or does one after the other."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from html import escape
from itertools import accumulate
from typing import TYPE_CHECKING

import stim

from ftsp._choices import SWITCH, Basis, Discard
from ftsp._errors import InputError, parse_choice
from ftsp._formats.circuits.comments import frame_comment
from ftsp._formats.circuits.cz import in_cz_gates
from ftsp._formats.circuits.ports import port_lines
from ftsp._formats.circuits.program import Handling, ProgramStatement
from ftsp._formats.circuits.statement import as_tags, statement_lines
from ftsp._formats.drawing.diagrams import draw_svg, draw_text
from ftsp._formats.drawing.grid import Grid, WitnessLike, lay_out
from ftsp._formats.qasm.table import CorrectionsLike
from ftsp._formats.qasm.writer import write_qasm
from ftsp._formats.stim.writer import write_stim
from ftsp._model.ops import (
    MEASURE,
    RESET,
    Cnot,
    Detector,
    Gate,
    Op,
    Update,
    cnot_layers,
    count_pauses,
    last_measurements,
    merged,
)
from ftsp._model.parts import JoinedPart, needs_a_state
from ftsp._model.source import FileFacts
from ftsp._model.spec import Claim, Spec
from ftsp._model.state import require_readable_in_y
from ftsp._model.timing import by_layer

if TYPE_CHECKING:
    from ftsp._model.device import Device

# The later stages take the circuit and its parts from here.
__all__ = ["MEASURE", "RESET", "Circuit", "Cnot", "Gate", "Op", "Update", "cnot_layers"]

_MOST_OPERATIONS_SHOWN = 5000


@dataclass(frozen=True, repr=False)
class Circuit:
    """Resets, CNOTs and measurements. Qubits start in |0>, and a run is accepted when every detector is 0.

    A round of error correction also has `inputs`, which are not reset, and a table for its detectors.
    A magic state has a layer of T gates. Paulis that depend on the results may follow: the frame.
    Get one from `synthesize` or `load_circuit`.
    """

    ops: tuple[Op, ...]
    detector_results: tuple[Detector, ...]
    notes: tuple[str, ...] = field(default=(), compare=False)  # what was changed in reading it from a file
    _: KW_ONLY
    frame: tuple[Update, ...] = ()
    sites: tuple[int, ...] = ()  # on a device, for each qubit
    fixed_layers: tuple[int, ...] = ()  # of each CNOT, counted from 1; () if each runs as soon as possible
    inputs: tuple[int, ...] = ()  # of a round, the qubit on which each data qubit enters
    parts: tuple[JoinedPart, ...] = ()  # if it was joined from several circuits
    claim: Claim = field(default=Claim(), compare=False)  # what it is said to be
    source: FileFacts = field(default=FileFacts(), compare=False)
    other_readings: tuple[Circuit, ...] = field(default=(), compare=False)  # if the file leaves a choice

    def __post_init__(self) -> None:
        """Equal circuits get equal fields."""
        object.__setattr__(self, "frame", merged(self.frame))
        if self.fixed_layers:
            rank = {layer: index for index, layer in enumerate(sorted(set(self.fixed_layers)), 1)}
            layers = [rank[layer] for layer in self.fixed_layers]
            object.__setattr__(self, "fixed_layers", () if layers == cnot_layers(self.cnot_pairs) else tuple(layers))

    @property
    def spec(self) -> Spec | None:
        """What the circuit promises, if it came from ftsp or its file states that. Only `check` proves it."""
        return self.claim.spec() if self.claim.code else None

    def with_spec(self, spec: Spec | None) -> Circuit:
        """The same circuit with another promise, or with none.

        Args:
            spec: The `spec` of some circuit, or None.

        Examples:
            >>> import ftsp
            >>> ftsp.best("steane").circuit.with_spec(None).spec is None
            True
        """
        return replace(self, claim=Claim.of(spec) if spec else Claim())

    def then(self, following: Circuit) -> Circuit:
        """This circuit and then a round or a switch, as one circuit. Only `check` proves it.

        Args:
            following: A round, a switch, or several rounds that were joined.

        Examples:
            >>> import ftsp
            >>> state, correction = ftsp.best("steane").circuit, ftsp.best("steane", round=True).circuit
            >>> bool(ftsp.check(state.then(correction).then(correction)))
            True
        """
        from ftsp._formats.circuits.joined import joined

        return joined([self, following])

    @property
    def cnots(self) -> int:
        """The number of CNOTs."""
        return len(self.cnot_pairs)

    @property
    def depth(self) -> int:
        """The number of CNOT layers when each CNOT runs as soon as possible."""
        return max(cnot_layers(self.cnot_pairs), default=0)

    @property
    def qubits(self) -> int:
        """The number of distinct qubits."""
        return len(self.used_qubits)

    @property
    def measurements(self) -> int:
        """The number of measurements."""
        return sum(op.measures for op in self.ops)

    @cached_property
    def pauses(self) -> int:
        """How often the gates must wait for a qubit to be measured and reset. It is 0 if no qubit is reused."""
        return count_pauses(self.ops, self.inputs)

    @property
    def data_qubits(self) -> list[int]:
        """The qubits that hold the state at the end, in the code's order."""
        unmeasured = set(self.used_qubits) - last_measurements(self.ops).keys()
        return list(range(len(self.source.data_names) or max(unmeasured, default=-1) + 1))

    @property
    def ancillas(self) -> list[int]:
        """All other qubits."""
        n = len(self.data_qubits)
        return [qubit for qubit in self.used_qubits if qubit >= n]

    @property
    def detectors(self) -> list[tuple[int, ...]]:
        """For each detector, the results whose parity it is, counted from 0."""
        return list(self.detector_results)

    @property
    def layers(self) -> list[list[tuple[int, int]]]:
        """The control and target of each CNOT, layer by layer: as a file's TICKs have them, or as soon as possible."""
        layers: list[list[Cnot]] = [[] for _ in range(max(self.cnot_layers, default=0))]
        for layer, cnot in zip(self.cnot_layers, self.cnot_pairs, strict=True):
            layers[layer - 1].append(cnot)
        return layers

    def to_stim_circuit(self) -> stim.Circuit:
        """The circuit to build on, with a TICK before each layer. Its detectors and frame updates come last.

        Examples:
            >>> import ftsp
            >>> ftsp.best("steane").circuit.to_stim_circuit().num_detectors
            1
        """
        text = write_stim(by_layer(self.ops, self.cnot_layers), self.detector_results, self.frame, self.sites)
        return stim.Circuit(as_tags(self.statement()) + text)

    def to_stim(self, *, measure_data: str | None = None, cz: bool = False) -> str:
        """The circuit as noise-free Stim text, under comments that state its spec.

        Args:
            measure_data: "Z" or "X", or for a T state "Y", appends a readout of the data. It leaves the frame and any
                table to `decode`.
            cz: Whether to write layers of CZ gates and Hadamards in place of CNOTs.

        Examples:
            >>> import ftsp, stim
            >>> stim.Circuit(ftsp.best("steane").circuit.to_stim(measure_data="Z")).num_measurements
            8
        """
        basis = None if measure_data is None else parse_choice(Basis, measure_data, "basis")
        circuit = self._read_out(basis) if basis else self
        comments = self._program(basis) if basis else self.statement()
        text = write_stim(circuit._written(cz), circuit.detector_results, circuit.frame, circuit.sites)
        return "".join(f"# {line}\n" for line in comments) + text + (self._frame_comments("#") if basis else "")

    def to_qasm(
        self,
        version: int = 2,
        *,
        measure_data: str | None = None,
        corrections: CorrectionsLike | None = None,
        cz: bool = False,
        device: Device | None = None,
    ) -> str:
        """The circuit as OpenQASM, with comments that state its spec and when to accept a run.

        Args:
            version: 2 or 3. In both, the qubits are the circuit's sites if it has any.
            measure_data, cz: As for `to_stim`.
            corrections: Those of the circuit's certificate. They become conditional Paulis of version 3, unless
                `measure_data` leaves them to `decode`.
            device: The program has no reset if this has none. Without conditions, it leaves the frame and the
                corrections to `decode`.

        Examples:
            >>> import ftsp
            >>> circuit = ftsp.best("steane", corrects=1).circuit
            >>> "if (c == " in circuit.to_qasm(3, corrections=ftsp.check(circuit).corrections)
            True
        """
        if corrections and corrections.detector_results != self.detector_results:
            raise InputError("The corrections belong to another circuit. Give the circuit that was checked.")
        basis = None if measure_data is None else parse_choice(Basis, measure_data, "basis")
        circuit = self._read_out(basis) if basis else self
        stated = replace(self, claim=replace(self.claim, corrects=corrections.corrects)) if corrections else self
        applies = not basis and (device is None or device.has_conditions)
        applied, resets = corrections if applies else None, device is None or device.can_reset
        stated = replace(stated, inputs=tuple(self.sites[q] for q in self.inputs)) if self.sites else stated
        parts = circuit._written(cz), circuit.detector_results, self.frame if applies else (), circuit.sites
        comments = stated._program(basis, applies, bool(applied)) if self.statement() or not applies else []
        text = write_qasm(*parts, version, applied, has_table=stated.has_table, comments=comments, resets=resets)
        return text + ("" if applies else self._frame_comments("//"))

    def to_svg(self, witness: WitnessLike | None = None) -> str:
        """A diagram as SVG.

        Args:
            witness: That of a certificate. The diagram marks its faults and the error that they leave.

        Examples:
            >>> import ftsp
            >>> "<svg" in ftsp.best("steane").circuit.to_svg()
            True
        """
        return draw_svg(self._grid(witness), str(witness or "").splitlines())

    def to_text(self, witness: WitnessLike | None = None) -> str:
        """A diagram as plain text.

        Args:
            witness: As for `to_svg`.

        Examples:
            >>> import ftsp, stim
            >>> print(ftsp.load_circuit(stim.Circuit("H 0\\nCX 0 1")).to_text())
            q0 |+>-@-
            q1 |0>-X-
            <BLANKLINE>
        """
        return draw_text(self._grid(witness), str(witness or "").splitlines())

    @property
    def is_in_place(self) -> bool:
        """Whether any inputs leave on the qubits on which they entered."""
        return self.inputs == tuple(range(len(self.inputs)))

    @property
    def has_table(self) -> bool:
        """Whether it is said to need corrections by its detectors."""
        is_round = self.inputs and self.claim.state != SWITCH
        return bool(self.claim.corrects or self.parts or (is_round and self.claim.discard != Discard.DETECTED))

    def statement(self) -> list[str]:
        """The lines in which a file says what the circuit is."""
        return [*statement_lines(self.claim), *port_lines(self.inputs, self.parts)]

    def _program(self, readout: Basis | None, applies_frame: bool = False, applies_table: bool = False) -> list[str]:
        frame = Handling.of(self.frame, applied=applies_frame)
        table = Handling.of(self.has_table, applied=applies_table)
        return [*self.statement(), ProgramStatement(readout, frame, table).line]

    def _grid(self, witness: WitnessLike | None = None) -> Grid:
        return lay_out(self.ops, self.cnot_layers, self.frame, self.sites, witness)

    @property
    def groups(self) -> list[list[Op]]:
        """What a file has between its TICKs or barriers. Layers that are not the circuit's own need none."""
        return by_layer(self.ops, self.fixed_layers, as_listed=True) if self.fixed_layers else [list(self.ops)]

    def _written(self, cz: bool) -> list[list[Op]]:
        return in_cz_gates(self.ops, self.cnot_layers, measures_at_end=not self.pauses) if cz else self.groups

    def _read_out(self, basis: Basis) -> Circuit:
        if self.inputs:
            raise InputError(needs_a_state())
        if basis is Basis.Y:
            require_readable_in_y(self.claim.output)
        gates = [*[Gate.S_DAG] * (basis is Basis.Y), MEASURE[basis.checks]]
        readout = (Op(gate, (qubit,)) for gate in gates for qubit in self.data_qubits)
        return replace(self, ops=(*self.ops, *readout), frame=())

    def _frame_comments(self, sign: str) -> str:
        return "".join(f"{sign} {frame_comment(update)}\n" for update in self.frame)

    def reordered(self, positions: Sequence[int]) -> Circuit:
        """The same circuit with its operations listed in that order, and its results numbered to match."""

        def old_numbers(counted: Callable[[Op], bool]) -> list[int]:
            before = list(accumulate(map(counted, self.ops), initial=0))
            return [before[position] for position in positions if counted(self.ops[position])]

        cnots = old_numbers(lambda op: op.gate is Gate.CX)
        number = {old: new for new, old in enumerate(old_numbers(lambda op: op.measures))}
        return replace(
            self,
            ops=tuple(self.ops[position] for position in positions),
            detector_results=tuple(tuple(number[old] for old in detector) for detector in self.detector_results),
            frame=tuple(update.renumbered(number) for update in self.frame),
            fixed_layers=self.fixed_layers and tuple(self.fixed_layers[old] for old in cnots),
            source=self.source._replace(
                gates=self.source.gates and tuple(self.source.gates[old] for old in cnots),
                shots=self.source.shots and self.source.shots.renumbered(number),
            ),
        )

    def placed(self) -> Circuit:
        """The circuit with sites. If it has none, they are the numbers that its file gives the qubits."""
        return replace(
            self, sites=self.sites or self.source.numbers or tuple(range(max(self.used_qubits, default=-1) + 1))
        )

    def with_data_at(self, place: Sequence[int]) -> Circuit:
        """Data qubit q becomes place[q], and stays on its site."""
        new = dict(enumerate(place))
        return Circuit(
            tuple(Op(op.gate, tuple(new.get(qubit, qubit) for qubit in op.qubits)) for op in self.ops),
            self.detector_results,
            frame=tuple(update._replace(qubit=new.get(update.qubit, update.qubit)) for update in self.frame),
            sites=tuple(site for _, site in sorted((new.get(q, q), site) for q, site in enumerate(self.sites))),
            fixed_layers=self.fixed_layers,
            inputs=tuple(new.get(qubit, qubit) for _, qubit in sorted(zip(place, self.inputs, strict=False))),
        )

    @cached_property
    def cnot_pairs(self) -> list[Cnot]:
        return [(op.qubits[0], op.qubits[1]) for op in self.ops if op.gate is Gate.CX]

    @cached_property
    def cnot_layers(self) -> list[int]:
        """The layer in which each CNOT runs, counted from 1."""
        return list(self.fixed_layers) or cnot_layers(self.cnot_pairs)

    @cached_property
    def used_qubits(self) -> list[int]:
        return sorted({*self.inputs, *(qubit for op in self.ops for qubit in op.qubits)})

    def __repr__(self) -> str:
        return f"<Circuit: {self.cnots} CNOTs, depth {self.depth}, {self.qubits} qubits>"

    def _repr_html_(self) -> str:
        facts = escape(" ".join([f"{self.cnots} CNOTs, depth {self.depth}, {self.qubits} qubits.", *self.notes]))
        if len(self.ops) > _MOST_OPERATIONS_SHOWN:
            return f"<p>{facts}</p>"
        # Notebooks shrink an image to the cell's width, which would make a long circuit unreadable.
        diagram = self.to_svg().replace("<svg ", '<svg style="max-width:none" ', 1)
        return f'<p>{facts}</p><div style="overflow:auto;max-height:40em">{diagram}</div>'
