"""Collecting the operations of a circuit file, with other gates written in ours."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence, Set
from itertools import count

from ftsp._circuits.circuit import Circuit
from ftsp._circuits.comments import Comment
from ftsp._circuits.ops import Detector, Gate, Op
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
        self.measurements = 0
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
        numbers, ops = count(), []
        for op in in_time(self.ops):
            if op.measures and next(numbers) in measurements:
                ops += [flip_of(op), op, flip_of(op)]
            else:
                ops.append(op)
        self.ops = ops

    def circuit(self) -> Circuit:
        detectors = [(index,) for index in range(self.measurements)] if self.detectors is None else self.detectors
        return Circuit(tuple(self.ops), tuple(detectors) if any(detectors) else (), tuple(self._notes))
