"""Saying which of the ancillas' results are post-selected."""

from __future__ import annotations

from collections.abc import Sequence

from ftsp._deadline import in_time
from ftsp._formats.circuits.comments import FRAME_COMMENT
from ftsp._formats.circuits.draft import Draft
from ftsp._formats.circuits.feedback import fixed_parities
from ftsp._formats.circuits.marks import Conditional
from ftsp._formats.circuits.qubit_lists import named
from ftsp._model.ops import Update


def settle_postselection(draft: Draft, measured: Sequence[int], stays: Sequence[int], frame: Sequence[Update]) -> None:
    """Where the file says nothing about its ancillas' results, all are post-selected. Else only its detectors are.

    `measured` has the qubit of each result in the file, `stays` those that are not its readout, and `frame` the
    updates that its comments leave to the decoder.
    """
    if not stays:
        draft.detectors = []
        return

    def qubits(measurements: Sequence[int]) -> str:
        return named((measured[index] for index in measurements), draft.registers)

    detectors = draft.detectors or []
    mentioned = {index for detector in detectors for index in detector}
    if mentioned.isdisjoint(stays) and not draft.says_what_is_postselected:
        if (draft.compiled or draft.has_feedback) and _postselect_fixed_parities(draft, [measured[i] for i in stays]):
            return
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
    fed_back = {stays[i] for _, _, what in draft.marks if isinstance(what, Conditional) for i in what.measurements}
    in_a_shot = [old for _, old in sorted(zip(draft.bits or stays, stays, strict=True))]
    fed_back |= {in_a_shot[index] for update in frame for index in update.measurements}
    free = number.keys() - {index for detector in kept for index in detector} - fed_back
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


def _postselect_fixed_parities(draft: Draft, measured: Sequence[int]) -> bool:
    """Only if some results are random. Feedback needs such results, and compilers drop comments."""
    fixed = fixed_parities(draft.ops, draft.marks)
    if len(fixed) == draft.measurements:
        return False
    draft.detectors = fixed
    alone = {parity[0] for parity in fixed if len(parity) == 1}
    random = named((qubit for index, qubit in enumerate(measured) if index not in alone), draft.registers)
    draft.note(
        f"The file has no detectors on its ancillas, and results of {random} are random. So a run is "
        f"post-selected on every result and every parity that is fixed without faults ({len(fixed)} in all). "
        "`ftsp export` writes them out."
    )
    if not draft.has_feedback:
        draft.note(f"If a compiler dropped the program's `{FRAME_COMMENT}` comments, append them to this file.")
    return True
