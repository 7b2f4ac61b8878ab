"""A circuit's table of corrections, in a form that many runs can be looked up in at once."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._certify.corrections import Corrections
from ftsp._certify.propagation import Propagation
from ftsp._choices import Pauli
from ftsp._kernels import Ints, Words
from ftsp._rates.decoder.explanations import Explainer, faults_of
from ftsp._rates.decoder.word_kernels import Bytes, sums_of
from ftsp._rates.estimate.index import index_of_hashes, random_words
from ftsp._rates.estimate.index_kernels import rows_with

# The words of a run's detectors: a hash of its X pattern, one of its Z pattern, and from BITS on a bit for each.
HASH = {Pauli.X: 0, Pauli.Z: 1}
BITS = 2
# From signatures, and the word at which their detectors begin, to the rows that are kept and what corrects each.
Corrector = Callable[[Words, int], tuple[Ints, Words]]


class PackedTable:
    def __init__(self, corrections: Corrections, propagation: Propagation, detectors: int) -> None:
        self.masks = corrections.detector_masks
        hashes = [random_words(detectors) * gf2.to_matrix([self.masks[kind]], detectors)[0] for kind in HASH]
        self.of_detector: Words = np.column_stack(
            [*hashes, gf2.to_words([1 << i for i in range(detectors)], detectors)]
        )
        entries = corrections.tables
        self.listed = {kind: index_of_hashes(self.words(list(entries[kind]))[:, HASH[kind]]) for kind in Pauli}
        self.errors = {kind: list(entries[kind].values()) for kind in Pauli}
        self.explainer = cache(
            lambda kind: Explainer(faults_of(propagation, kind, corrections.offline or 0), detectors)
        )

    def words(self, patterns: Sequence[int]) -> Words:
        return sums_of(patterns, self.of_detector)

    def entries(self, signatures: Words, start: int, kind: Pauli) -> Ints:
        """For detectors whose words begin at `start`, the number of their error, or the count of all if unlisted."""
        return rows_with(self.listed[kind], signatures, start + HASH[kind])

    def corrector(self, of_qubit: Mapping[Pauli, Words]) -> Corrector:
        """`of_qubit` has the signature of each judged Pauli on each data qubit."""
        of_entry = {kind: sums_of(self.errors[kind], own) for kind, own in of_qubit.items()}

        def correct(signatures: Words, start: int) -> tuple[Ints, Words]:
            entries = {kind: self.entries(signatures, start, kind) for kind in Pauli}
            kept = np.flatnonzero(np.logical_and(*(entries[kind] < len(self.errors[kind]) for kind in Pauli)))
            return kept, reduce(np.bitwise_xor, (own[entries[kind][kept]] for kind, own in of_entry.items()))

        return correct

    def fired(self, signatures: Words, start: int) -> Bytes:
        return signatures[:, start + BITS :].copy().view(np.uint8)
