"""What a joined circuit remembers of its parts."""

from __future__ import annotations

from typing import NamedTuple

from ftsp._choices import ROUND, Discard
from ftsp._keywords import call
from ftsp._model.ops import Update
from ftsp._model.spec import Spec, spec_of
from ftsp._model.state import state_of


class JoinedPart(NamedTuple):
    """The next so many CNOTs, results and detectors of a circuit. Each part but the first is a round."""

    faults: int
    corrects: int
    discard: Discard
    cnots: int
    results: int
    detectors: int
    outputs: tuple[int, ...]  # the qubits on which it leaves the block
    frame: tuple[Update, ...]  # its own, by its own results and the code's order of qubits


def specs_of(parts: tuple[JoinedPart, ...], whole: Spec) -> list[Spec]:
    """The whole has the least t and C of its parts. If it is given others, they hold for every part."""
    faults, corrects = [part.faults for part in parts], [part.corrects for part in parts]
    if whole.faults != min(faults):
        faults, corrects = [whole.faults] * len(parts), [min(own, whole.faults) for own in corrects]
    if whole.corrects != min(corrects):
        corrects = [whole.corrects] * len(parts)
    states = [whole.state, *[state_of(whole.code, ROUND)] * (len(parts) - 1)]
    # A round takes only light errors, so a magic state before it may not count on its own checks being tested.
    discards = [Discard.NONE if state.is_magic else part.discard for state, part in zip(states, parts, strict=True)]
    return [
        spec_of(state, own_faults, whole.rule, own_corrects, discard)
        for state, own_faults, own_corrects, discard in zip(states, faults, corrects, discards, strict=True)
    ]


def needs_a_state() -> str:
    return f"A round or a switch alone is no experiment, as no state enters it. Put one before it with {call('join')}."
