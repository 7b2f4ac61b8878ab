"""A loop that repeats until success is post-selection on one try, if nothing passes from one try to the next."""

from __future__ import annotations

from collections.abc import Sequence, Set

from ftsp._deadline import in_time
from ftsp._formats.circuits.draft import Draft
from ftsp._formats.circuits.facts import UnusableError
from ftsp._formats.circuits.marks import Conditional, TableEntry
from ftsp._formats.circuits.qubit_lists import named
from ftsp._formats.qasm.bits import AllZero, Bit, Value, measurements_in, zero_when
from ftsp._model.ops import Gate, Op
from ftsp._model.parity import ONE, ZERO, Parity

_NOT_THE_SAME = (
    "this loop does not repeat the try that stands before it, and classical control is not supported. "
    "Give both the same operations and bits, or leave every try to the loop."
)


class Retry:
    """Make one before running a loop's body once. Then call `end_try`, and `checks`."""

    def __init__(self, draft: Draft, bits: Sequence[Bit], entry: Value) -> None:
        if entry == ZERO:
            raise UnusableError("this loop never runs, as bits start at 0. Set its condition before it, or remove it.")
        self._draft, self._entry = draft, entry
        self._start, self._first_measurement = len(draft.ops), draft.measurements
        self._first_mark = len(draft.marks)
        self._before = {bit: bit.value for bit in bits}
        self._changed: list[Bit] = []
        # Negative measurements stand for whatever an earlier try left in the bits.
        for index, bit in enumerate(in_time(self._before)):
            bit.value = Parity(frozenset([~index]))

    def end_try(self) -> None:
        for index, (bit, before) in enumerate(in_time(self._before.items())):
            if bit.value == Parity(frozenset([~index])):
                bit.value = before
            else:
                self._require_own_results(bit.value)
                self._changed.append(bit)
        ops = self._draft.ops
        body = ops[self._start :]
        first = {qubit: op for op in reversed(body) for qubit in op.qubits}
        not_reset = {qubit for qubit, op in first.items() if op.gate is not Gate.R}
        marks = self._draft.marks
        if any(isinstance(mark.what, Conditional | TableEntry) for mark in marks[self._first_mark :]):
            raise UnusableError("a conditional Pauli inside a loop is not supported. Put it after the loop.")
        fed = {mark.wires[0].qubit for mark in marks if isinstance(mark.what, Conditional | TableEntry)}
        if stale := not_reset - (_fresh(ops[: self._start], not_reset) & _fresh(body, not_reset) - fed):
            raise UnusableError(
                f"a try does not start afresh on {named(stale, self._draft.registers)}, so this loop is not "
                "post-selection. Reset every qubit that it uses at its start."
            )

    def checks(self, again: Value, earliest: int) -> tuple[Parity, ...]:
        """What must be 0 for the loop to end. A first try outside it may begin at the operation `earliest`."""
        self._require_own_results(again)
        if again == ONE:
            raise UnusableError("this loop never ends. Let its condition depend on the results of the try.")
        if self._entry == ONE:
            return zero_when(again)
        self._keep_only_the_first_try(again, earliest)
        return zero_when(self._entry)

    def _require_own_results(self, value: Value) -> None:
        if min(measurements_in(value), default=self._first_measurement) < self._first_measurement:
            raise UnusableError(
                "this loop uses results from before the try, so it is not post-selection. Measure them in each try."
            )

    def _keep_only_the_first_try(self, again: Value, earliest: int) -> None:
        draft = self._draft
        before, body = draft.ops[: self._start], draft.ops[self._start :]
        qubits = {qubit for op in body for qubit in op.qubits}
        length = sum(op.gate is not Gate.R for op in body)
        positions = [at for at in range(earliest, len(before)) if before[at].gate is not Gate.R]
        if not 0 < length <= len(positions):
            raise UnusableError(_NOT_THE_SAME)
        start, shift = positions[-length], self._first_measurement - draft.measurements
        first_try = _trace(before[start:], _fresh(before[:start], qubits))
        if (
            first_try != _trace(body, _fresh(before, qubits))
            or any(isinstance(mark.what, Conditional | TableEntry) for mark in draft.marks)
            or _fresh(before, qubits) != _fresh(body, qubits)
            or _shifted(again, shift) != self._entry
            or any(_shifted(bit.value, shift) != self._before[bit] for bit in self._changed)
        ):
            raise UnusableError(_NOT_THE_SAME)
        draft.ops, draft.measurements = before, self._first_measurement
        del draft.marks[self._first_mark :]
        for bit in self._changed:
            bit.value = self._before[bit]


def _fresh(ops: Sequence[Op], qubits: Set[int]) -> set[int]:
    """Those of the qubits that the operations leave just reset, or do not touch."""
    last = {qubit: op.gate for op in ops for qubit in op.qubits} if qubits else {}
    return {qubit for qubit in qubits if last.get(qubit, Gate.R) is Gate.R}


def _trace(ops: Sequence[Op], fresh: set[int]) -> list[tuple[Op, set[int]]]:
    """The operations other than resets, each with those of its qubits that have just been reset."""
    trace = []
    for op in in_time(ops):
        if op.gate is Gate.R:
            fresh.add(op.qubits[0])
        else:
            trace.append((op, fresh.intersection(op.qubits)))
            fresh.difference_update(op.qubits)
    return trace


def _shifted(value: Value, shift: int) -> Value:
    def moved(parity: Parity) -> Parity:
        return Parity(frozenset(index + shift for index in parity.measurements), parity.flipped)

    return AllZero(tuple(map(moved, value.parities)), value.flipped) if isinstance(value, AllZero) else moved(value)
