"""Collecting the operations of a circuit file, with other gates written in ours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence, Set
from itertools import count

from ftsp._circuits.circuit import Circuit
from ftsp._circuits.comments import Comment
from ftsp._circuits.feedback import Feedback, deferred
from ftsp._circuits.ops import Detector, Gate, Op, last_measurements
from ftsp._circuits.timing import Barrier, layers_between
from ftsp._deadline import in_time

MAX_OPERATIONS = 200_000
MAX_QUBIT_NUMBER = 2**24 - 1  # as in Stim

# Each step is a gate and the places of its qubits among the operands.
_H0, _H1, _FORWARD, _BACKWARD = (Gate.H, 0), (Gate.H, 1), (Gate.CX, 0, 1), (Gate.CX, 1, 0)
STEPS: dict[str, Sequence[tuple[Gate, *tuple[int, ...]]]] = {
    **{gate.value: [(gate, 0)] for gate in Gate},
    "CX": [_FORWARD],
    "Y": [(Gate.X, 0), (Gate.Z, 0)],
    "MR": [(Gate.M, 0), (Gate.R, 0)],
    "MRX": [(Gate.MX, 0), (Gate.RX, 0)],
    "CZ": [_H1, _FORWARD, _H1],
    "XCX": [_H0, _FORWARD, _H0],
    "XCZ": [_BACKWARD],
    "SWAP": [_FORWARD, _BACKWARD, _FORWARD],
    "CXSWAP": [_BACKWARD, _FORWARD],
    "SWAPCX": [_FORWARD, _BACKWARD],
}
ARITY = {name: 1 + max(max(step[1:]) for step in steps) for name, steps in STEPS.items()}
TOO_LONG = f"the circuit has over {MAX_OPERATIONS} operations, which is the limit. Give the state preparation alone."
NO_FEEDBACK = "classical control is not supported. Give a circuit that is accepted or rejected as a whole."
_FLIP = {Gate.M: Gate.X, Gate.MX: Gate.Z}


class UnusableError(Exception):
    """A piece of a file cannot be used. The reader adds the file and the line."""


def flip_of(measurement: Op) -> Op:
    return Op(_FLIP[measurement.gate], measurement.qubits)


def unsupported(gate: str) -> str:
    return f"{gate} is not supported. Use resets and measurements in Z or X, H, Paulis, CX, CZ and SWAP."


class Draft:
    """What a reader found in a file."""

    def __init__(self) -> None:
        self.ops: list[Op] = []
        self.measurements = self.cnots = 0
        self.feedback: list[Feedback] = []
        self.barriers: list[Barrier] = []
        self.sites: dict[int, int] = {}
        self.file_qubits: tuple[int, ...] = ()  # once they are renumbered
        self.detectors: list[Detector] | None = None  # None if the file has none
        self.says_what_is_postselected = False  # even if no detector is left once the readout is gone
        self.for_the_decoder: set[int] = set()  # the detectors that sinter would not post-select on
        self.registers: dict[str, list[int]] = {}
        self.comments: list[Comment] = []
        self._notes: dict[str, None] = {}

    def note(self, sentence: str) -> None:
        self._notes[sentence] = None

    def add(self, name: str, qubits: Sequence[int]) -> None:
        for gate, *places in STEPS[name]:
            self.ops.append(Op(gate, tuple([qubits[place] for place in places])))
            self.measurements += gate in _FLIP
            self.cnots += gate is Gate.CX
        if len(qubits) == 2 and name != "CX":
            self.note(f"Each {name} is counted and reported as CNOTs.")

    def add_detector(self, measurements: Iterable[int]) -> None:
        detector = tuple(index for index, times in Counter(measurements).items() if times % 2)
        self.detectors = self.detectors or []
        self.detectors.append(detector)
        self.says_what_is_postselected |= not detector

    def invert(self, measurements: Set[int]) -> None:
        """Invert these results, by a flip before the measurement and after it."""
        if not measurements:
            return
        numbers = count()
        self.rewrite(
            [flip_of(op), op, flip_of(op)] if op.measures and next(numbers) in measurements else [op] for op in self.ops
        )

    def rewrite(self, pieces: Iterable[Sequence[Op]], start: Sequence[Op] = ()) -> None:
        """Put a piece in place of each operation, and `start` before them. What stands between them stays there."""
        ops, moved = list(start), [len(start)]
        for piece in in_time(pieces):
            ops += piece
            moved.append(len(ops))
        self.ops = ops
        self.feedback = [term._replace(position=moved[term.position]) for term in self.feedback]

    def circuit(self) -> Circuit:
        detectors = [(index,) for index in range(self.measurements)] if self.detectors is None else self.detectors
        detectors, frame = deferred(self.ops, self.feedback, detectors)
        measured = last_measurements(self.ops)
        cnots = [(op.qubits[0], op.qubits[1]) for op in self.ops if op.gate is Gate.CX]
        return Circuit(
            tuple(self.ops),
            tuple(detectors) if any(detectors) else (),
            tuple(self._notes),
            _frame=tuple(update for update in frame if update.qubit not in measured),
            _sites=tuple(site for _, site in sorted(self.sites.items())),
            _file_qubits=self.file_qubits,
            _layers=tuple(layers_between(cnots, self.barriers)) if self.barriers else (),
        )
