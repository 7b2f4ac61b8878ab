"""Saying which of the ancillas' results are post-selected."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence

from ftsp._deadline import in_time
from ftsp._formats.circuits.draft import Draft
from ftsp._formats.circuits.feedback import fixed_parities
from ftsp._formats.circuits.marks import Conditional
from ftsp._formats.circuits.qubit_lists import named
from ftsp._model.ops import Detector, Update

TO_MARK = "If they should reject a run, give each a fourth coordinate of 1, as in DETECTOR(0, 0, 0, 1)."


def settle_postselection(
    draft: Draft, measured: Sequence[int], stays: Sequence[int], frame: Sequence[Update], *, has_table: bool
) -> None:
    """Where the file says nothing about its ancillas' results, all are post-selected. Else only its detectors are.

    `measured` has the qubit of each result in the file, `stays` those that are not its readout, and `frame` the
    updates that its comments leave to the decoder. In a file that `has_table`, all detectors go to that table.
    """
    detectors, number = draft.detectors or [], {old: new for new, old in enumerate(stays)}
    own = {index: each for index, each in enumerate(in_time(detectors)) if all(old in number for old in each)}
    if draft.may_be_memory and not frame and _compares_rounds(detectors, own, number):
        draft.for_the_decoder = set(own)
    draft.for_the_decoder = {index for index in draft.for_the_decoder if own.get(index) and not has_table}
    if not stays:
        draft.detectors = []
        return

    def qubits(measurements: Iterable[int]) -> str:
        return named((measured[index] for index in measurements), draft.registers)

    mentioned = {index for detector in detectors for index in detector}
    if draft.inputs and draft.detectors is None:  # Which parities of a round are fixed depends on its code.
        return
    if mentioned.isdisjoint(stays) and not draft.says_what_is_postselected:
        if not _postselect_fixed_parities(draft, [measured[i] for i in stays], bool(frame) or draft.has_feedback):
            reason = "The file has no detectors" if draft.detectors is None else "The detectors use only the readout"
            draft.note(f"{reason}, so every measurement of {qubits(stays)} is post-selected.")
            draft.detectors = None
        return

    if draft.for_the_decoder:
        left = (old for index in draft.for_the_decoder for old in own[index])
        draft.note(f"The file gives detectors on {qubits(left)} to a decoder, so they are not post-selected. {TO_MARK}")
    kept = [each for index, each in own.items() if index not in draft.for_the_decoder]
    if len(stays) < len(measured):
        kept = list(filter(None, kept))
    draft.detectors = [tuple(number[old] for old in detector) for detector in in_time(kept)]
    feedback = [what.measurements for _, _, what in draft.marks if isinstance(what, Conditional)]
    fed_back = {stays[index] for read in (*feedback, *(each.measurements for each in frame)) for index in read}
    free = number.keys() - {index for detector in own.values() for index in detector} - fed_back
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


def _compares_rounds(detectors: Sequence[Detector], own: Container[int], stays: Container[int]) -> bool:
    """Whether a detector compares the data's readout with ancillas, as the last ones of a memory experiment do."""
    return any(index not in own and any(old in stays for old in each) for index, each in enumerate(detectors))


def _postselect_fixed_parities(draft: Draft, measured: Sequence[int], has_frame: bool) -> bool:
    """Only if some results are random. Without a frame, one that lies in no fixed parity is a broken flag."""
    fixed = fixed_parities(draft.ops, draft.marks)
    checked = {index for parity in fixed for index in parity}
    if len(fixed) == draft.measurements or not (has_frame or len(checked) == draft.measurements):
        return False
    draft.detectors = fixed
    alone = {parity[0] for parity in fixed if len(parity) == 1}
    random = named((qubit for index, qubit in enumerate(measured) if index not in alone), draft.registers)
    draft.note(
        f"The file has no detectors on its ancillas, and results of {random} are random. So a run is "
        f"post-selected on every result and every parity that is fixed without faults ({len(fixed)} in all). "
        "An export writes them out."
    )
    return True
