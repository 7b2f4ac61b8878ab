"""The record of a Stim file: what each bit of a shot holds, and what its detectors are for."""

from __future__ import annotations

from collections.abc import Sequence

import stim

from ftsp._deadline import in_time
from ftsp._formats.circuits.draft import Draft
from ftsp._model.parity import ONE, ZERO, Parity
from ftsp._model.source import ShotLayout


class Records:
    def __init__(self, draft: Draft) -> None:
        self.bits: list[Parity | None] = []
        self.has_observable = False
        self._draft = draft
        self._results: dict[int, int] = {}  # by their bits; those of products are negative
        self._heralds: set[int] = set()
        self._detectors: list[tuple[list[int], float | None]] = []  # the bits of each, and its fourth coordinate
        self._postselected: set[tuple[int, ...]] = set()

    def add_result(self, result: int) -> None:
        self._results[len(self.bits)] = result
        self.bits.append(Parity.of(result))

    def add_products(self, count: int) -> None:
        self._results |= {place: ~place for place in range(len(self.bits), len(self.bits) + count)}
        self.bits += [None] * count

    def add_heralds(self, instruction: stim.CircuitInstruction) -> None:
        """Add the bits of a channel or an MPAD, which are constant without noise."""
        for target in in_time(instruction.targets_copy()[: instruction.num_measurements]):
            if any(instruction.gate_args_copy()):
                self._heralds.add(len(self.bits))
            self.bits.append(ONE if instruction.name == "MPAD" and target.value else ZERO)

    def results(self, places: Sequence[int]) -> list[int]:
        return [self._results[place] for place in places if place in self._results]

    def add_detector(self, places: list[int], coordinates: Sequence[float]) -> None:
        """A post-selected detector that repeats another adds nothing, and our noisy files have such."""
        mark = coordinates[3] if len(coordinates) > 3 else None
        if mark and tuple(places) in self._postselected:
            return
        if mark:
            self._postselected.add(tuple(places))
        self._detectors.append((places, mark))
        self._draft.add_detector(self.results(places))

    def finish(self) -> None:
        """sinter post-selects just the detectors whose fourth coordinate is not 0."""
        draft, marks = self._draft, [mark for _, mark in self._detectors]
        for_the_decoder = (0, None) if any(marks) else (0,)
        draft.says_what_is_postselected |= bool(marks) and all(mark == 0 for mark in marks)
        draft.for_the_decoder = {index for index, mark in enumerate(marks) if mark in for_the_decoder}
        draft.may_be_memory = self.has_observable and all(mark is None for mark in marks)
        postselected = (places for places, mark in self._detectors if mark not in for_the_decoder)
        heralded = [tuple(places) for places in postselected if not self._heralds.isdisjoint(places)]
        problem = None
        if any(map(self.results, heralded)):
            problem = (
                "A detector mixes heralds with results, so ftsp cannot post-select it. Give each its own detector."
            )
        draft.shots = ShotLayout(tuple(self.bits), heralds=tuple(heralded), problem=problem)
