"""Leaving out a file's final readout, and saying which of the other measurements are post-selected."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ftsp._circuits.draft import Draft, flip_of
from ftsp._circuits.ops import Gate, last_measurements
from ftsp._circuits.qubit_lists import named
from ftsp._deadline import in_time


def settle_postselection(draft: Draft, data: Sequence[int]) -> None:
    """Where the file says nothing about its ancillas' results, all are post-selected. Else only its detectors are."""
    measured = [op.qubits[0] for op in draft.ops if op.measures]
    stays = _leave_out_readout(draft, data)
    if not stays:
        draft.detectors = []
        return

    def qubits(measurements: Sequence[int]) -> str:
        return named((measured[index] for index in measurements), draft.registers)

    detectors = draft.detectors or []
    mentioned = {index for detector in detectors for index in detector}
    if mentioned.isdisjoint(stays) and not draft.says_what_is_postselected:
        reason = "The file has no detectors" if draft.detectors is None else "The detectors use only the readout"
        draft.note(f"{reason}, so every measurement of {qubits(stays)} is post-selected.")
        draft.detectors = None
        return

    number = {old: new for new, old in enumerate(stays)}
    kept = [detector for detector in in_time(detectors) if number.keys() >= set(detector)]
    if any(each and number.keys() >= set(each) for each in map(detectors.__getitem__, draft.for_the_decoder)):
        draft.note("Every detector on the ancillas is post-selected, whatever its fourth coordinate.")
    if len(stays) < len(measured):
        kept = list(filter(None, kept))
    draft.detectors = [tuple(number[old] for old in detector) for detector in in_time(kept)]
    free = number.keys() - {index for detector in kept for index in detector}
    for measurements, reason in (
        (sorted(free - mentioned), "in no detector"),
        (sorted(free & mentioned), "only in detectors that also use the readout"),
    ):
        if measurements:
            count = f"{len(measurements)} results" if measurements[1:] else "A result"
            draft.note(
                f"{count} of {qubits(measurements)} {'are' if measurements[1:] else 'is'} not post-selected, "
                f"being {reason}. Give each flag a detector of its own if it should reject a run."
            )


def _leave_out_readout(draft: Draft, data: Sequence[int]) -> list[int]:
    """The measurements that stay. There is a readout if every data qubit is measured at its end."""
    last = last_measurements(draft.ops)
    if not all(qubit in last for qubit in data):
        return list(range(draft.measurements))
    starts, in_x = _readout_starts(draft, {qubit: last[qubit] for qubit in data})
    kept = [position < starts.get(op.qubits[0], position + 1) for position, op in enumerate(draft.ops)]
    stays = [keep for keep, op in zip(kept, draft.ops, strict=True) if op.measures]
    draft.rewrite([op] * keep for keep, op in zip(kept, draft.ops, strict=True))
    draft.measurements = sum(stays)
    draft.note(
        f"The final readout of the data is left out, with {'its H gates and ' * in_x}every detector that uses it."
    )
    return [index for index, keep in enumerate(stays) if keep]


def _readout_starts(draft: Draft, readout: Mapping[int, int]) -> tuple[dict[int, int], bool]:
    """Where each qubit's readout starts, and whether it is one in X.

    Flips on both sides of a measurement belong to it, as they invert its result. So does an H before each of them.
    """
    ops = draft.ops
    before: dict[int, list[int]] = {qubit: [] for qubit in readout}
    after: dict[int, list[int]] = {qubit: [] for qubit in readout}
    for position, op in enumerate(in_time(ops)):
        for qubit in op.qubits:
            if qubit in readout:
                (before if position <= readout[qubit] else after)[qubit].append(position)
    for qubit, wire in before.items():
        flip = flip_of(ops[readout[qubit]])
        for position in after[qubit]:
            if len(wire) < 2 or not ops[wire[-2]] == ops[position] == flip:
                break
            wire.pop()
    in_x = all(len(wire) > 1 and ops[wire[-2]].gate is Gate.H for wire in before.values())
    return {qubit: wire[-2 if in_x else -1] for qubit, wire in before.items()}, in_x
