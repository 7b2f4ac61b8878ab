"""The judge of runs that a table accepts and corrects."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ftsp._choices import Pauli
from ftsp._kernels import Words
from ftsp._rates.decoder.decoder_kernels import DISCARDED, SYNDROME, UNDECIDED
from ftsp._rates.decoder.in_turn import TablesInTurn
from ftsp._rates.decoder.judge import Judge, Part, Verdicts
from ftsp._rates.decoder.table import Corrector, PackedTable
from ftsp._rates.decoder.word_kernels import sums_of


@dataclass(frozen=True, kw_only=True)
class CorrectingJudge(Judge):
    """It takes every run, with the table's words for its detectors after the signature, and discards the unlisted."""

    table: PackedTable | TablesInTurn
    checked: tuple[Part, ...] = ()  # members for which a syndrome after the correction discards the run too
    keeps_all: bool = False  # if so, an unlisted pattern is corrected by its explanation
    in_y: bool = False  # If so, the one member judges a readout in Y, which both types of correction flip.

    def verdicts(self, signatures: Words, *, exact: bool = False) -> Verdicts:
        if self.keeps_all:
            return self._on_all(signatures, exact)
        kept, corrections = self._corrector(signatures, self.starts[-1])
        corrected = signatures[kept, : self.starts[-1]] ^ corrections
        if self.checked:
            quiet = ~corrected[:, self._checked_words].any(axis=1)
            kept, corrected = kept[quiet], corrected[quiet]
        found, chances = super().verdicts(corrected, exact=exact), np.full(len(signatures), DISCARDED)
        chances[kept] = found.chances
        return found._replace(chances=chances)

    def _on_all(self, signatures: Words, exact: bool) -> Verdicts:
        assert isinstance(self.table, PackedTable)
        width = self.starts[-1]
        corrected, undecided = signatures[:, :width].copy(), np.zeros(len(signatures), dtype=bool)
        for kind, of_qubit in self._of_qubit.items():
            of_entry = sums_of(self.table.errors[kind], of_qubit)
            entries = self.table.entries(signatures, width, kind)
            listed = entries < len(of_entry)
            corrected[listed] ^= of_entry[entries[listed]]
            if len(unlisted := np.flatnonzero(~listed)):
                explainer = self.table.explainer(kind)
                of_fault = sums_of(explainer.errors, of_qubit)
                undoing, unexplained = explainer.explain(self.table.fired(signatures[unlisted], width), of_fault)
                corrected[unlisted] ^= undoing
                undecided[unlisted[unexplained]] = True
        found = super().verdicts(corrected, exact=exact)
        return found._replace(chances=np.where(undecided, UNDECIDED, found.chances))

    @cached_property
    def _of_qubit(self) -> dict[Pauli, Words]:
        """For each judged type, the whole signature of that Pauli on each data qubit."""
        if self.in_y:
            return dict.fromkeys(Pauli, self.parts[0].columns)
        return {
            kind: np.hstack([part.columns * (part.kind is kind) for part in self.members])
            for kind in dict.fromkeys(part.kind for part in self.members)
        }

    @cached_property
    def _corrector(self) -> Corrector:
        return self.table.corrector(self._of_qubit)

    @cached_property
    def _checked_words(self) -> list[int]:
        return [
            word + SYNDROME
            for part, start, end in zip(self.members, self.starts, self.starts[1:], strict=False)
            if any(part is other for other in self.checked)
            for word in range(start, end, part.lookup.sums.shape[1])
        ]
