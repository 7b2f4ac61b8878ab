"""Decoding the parts of an experiment in turn. Each takes the error that the one before has left.

An error on the data is a row of words: those of its X part, and then those of its Z part.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._certify.corrections import Corrections
from ftsp._certify.propagation import propagate
from ftsp._choices import Pauli
from ftsp._kernels import Ints, Words
from ftsp._model.circuit import Circuit
from ftsp._model.spec import Spec
from ftsp._rates.decoder.lookup import hash_words
from ftsp._rates.decoder.table import BITS, Corrector, PackedTable
from ftsp._rates.decoder.word_kernels import sum_rows, sums_of

_WORD = 64


def mapped(rows: Words, of_bit: Words) -> Words:
    """The image of each row of words under the linear map that has these images of single bits."""
    return sum_rows(np.ascontiguousarray(rows).view(np.uint8), np.arange(len(rows)), of_bit)


def of_error_bits(x: Words, z: Words) -> Words:
    """The images of an error's bits, given those of an X and of a Z on each qubit."""
    return np.vstack([np.pad(own, ((0, -len(own) % _WORD), (0, 0))) for own in (x, z)])


class PartDecoder:
    """What a run of one part does is a row of words: its detectors as `PackedTable` has them, and then its error."""

    def __init__(self, circuit: Circuit, spec: Spec, corrections: Corrections | None) -> None:
        self.n, self.detectors = spec.state.n, len(circuit.detector_results)
        self.postselected = (corrections.offline or 0) if corrections else (1 << self.detectors) - 1
        self.discards_unlisted = bool(corrections and not spec.round)
        self._propagation = propagate(circuit, spec.state)
        empty = Corrections(0, dict.fromkeys(Pauli, 0), {kind: {0: 0} for kind in Pauli}, (), self.n)
        self._table = PackedTable(corrections or empty, self._propagation, self.detectors)
        self.of_detector, self._first = self._table.of_detector, self._table.of_detector.shape[1]
        self._postselected = gf2.to_words([self.postselected], self.detectors)
        self._of_entry = {kind: self._errors(kind, [*self._table.errors[kind], 0]) for kind in Pauli}
        self._of_fault = cache(lambda kind: self._errors(kind, self._table.explainer(kind).errors))
        inputs = [[site.flips[side].effect for site in self._propagation.inputs] or [0] * self.n for side in range(2)]
        self._of_input = of_error_bits(*map(self.rows, inputs))
        self.error_words = self._of_input.shape[1] - self._first

    def tied(self, kind: Pauli) -> int:
        return self._propagation.detectors(self._propagation.tied(kind))

    def rows(self, effects: Sequence[int]) -> Words:
        """The rows of these effects, which are as the certifier has them."""
        fired = self._table.words(list(map(self._propagation.detectors, effects)))
        errors = (gf2.to_words([self._propagation.error(each, kind) for each in effects], self.n) for kind in Pauli)
        return np.hstack([fired, *errors])

    def of_inputs(self, errors: Words) -> Words:
        return mapped(errors, self._of_input)

    def patterns(self, rows: Words) -> Words:
        """A hash of the detectors of each row."""
        return mapped(rows[:, BITS : self._first], hash_words((self._first - BITS) * _WORD)[:, None])[:, 0]

    def is_ready(self, rows: Words) -> NDArray[np.bool_]:
        """Whether no post-selected detector fires."""
        return np.asarray(~(rows[:, BITS : self._first] & self._postselected).any(axis=1))

    def run(self, entering: Words, rows: Words) -> tuple[NDArray[np.bool_], Words]:
        """Whether each run is accepted, and the error that it leaves after its correction."""
        rows = rows ^ self.of_inputs(entering)
        accepted, errors = self.is_ready(rows), rows[:, self._first :]
        for kind in Pauli:
            entries = self._table.entries(rows, 0, kind)
            errors ^= self._of_entry[kind][entries]
            unlisted = np.flatnonzero(accepted & (entries == len(self._table.errors[kind])))
            if self.discards_unlisted:
                accepted[unlisted] = False
            elif len(unlisted):
                fired = self._table.fired(rows[unlisted, : self._first], 0)
                errors[unlisted] ^= self._table.explainer(kind).decide(fired, self._of_fault(kind))
        return accepted, errors

    def _errors(self, kind: Pauli, errors: Sequence[int]) -> Words:
        return np.hstack([gf2.to_words(errors, self.n) * np.uint64(own is kind) for own in Pauli])


class TablesInTurn:
    """The tables of a joined circuit. Its runs never apply a correction, so each is carried through the later parts."""

    def __init__(self, parts: Sequence[PartDecoder]) -> None:
        self.parts, self._starts = parts, list(accumulate((part.detectors for part in parts), initial=0))
        self.of_detector = gf2.to_words([1 << detector for detector in range(self._starts[-1])], self._starts[-1])
        placed = list(zip(parts, self._starts, strict=False))
        self.postselected = sum(part.postselected << start for part, start in placed)
        tied = cache(PartDecoder.tied)
        self.masks = {kind: sum(tied(part, kind) << start for part, start in placed) for kind in Pauli}
        if any(part.discards_unlisted for part in parts):  # Then each type's detectors can discard a run in many ways.
            self.masks = dict.fromkeys(Pauli, (1 << self._starts[-1]) - 1)

    def words(self, patterns: Sequence[int]) -> Words:
        return sums_of(patterns, self.of_detector)

    def corrector(self, of_qubit: Mapping[Pauli, Words]) -> Corrector:
        unjudged = np.zeros_like(next(iter(of_qubit.values())))
        of_error = of_error_bits(*(of_qubit.get(kind, unjudged) for kind in Pauli))
        own_rows = [self._own_rows(part, start) for part, start in zip(self.parts, self._starts, strict=False)]

        def correct(signatures: Words, start: int) -> tuple[Ints, Words]:
            kept, carried = (
                np.arange(len(signatures)),
                np.zeros((len(signatures), self.parts[0].error_words), np.uint64),
            )
            for part, (words, of_bit) in zip(self.parts, own_rows, strict=True):
                accepted, carried = part.run(carried, mapped(signatures[:, start:][kept, words], of_bit))
                kept, carried = kept[accepted], carried[accepted]
            return kept, mapped(carried, of_error)

        return correct

    @staticmethod
    def _own_rows(part: PartDecoder, start: int) -> tuple[slice, Words]:
        """The words that hold a part's detectors, and what each of their bits adds to its row."""
        words, end = slice(start // _WORD, -(-(start + part.detectors) // _WORD)), start + part.detectors
        return words, np.pad(part.of_detector, ((start % _WORD, -end % _WORD), (0, part.error_words)))
