"""A correction for detectors that no table lists: undo the fewest faults that would fire them.

That is minimum-weight decoding, with the circuit's detectors as checks and its faults as qubits.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._certify.propagation import Propagation
from ftsp._choices import Pauli
from ftsp._deadline import OutOfTimeError, in_time
from ftsp._kernels import Ints, Words
from ftsp._rates.decoder.libraries import BP_OSD, OutsideDecoder, library_for
from ftsp._rates.decoder.lightest import lightest_corrections, violated_checks
from ftsp._rates.decoder.lookup import check_signatures, lookup_for
from ftsp._rates.decoder.word_kernels import Bytes, sum_rows

_MOST_STEPS = 4000  # for one pattern; the library is quicker than a longer search
_PATTERNS_AT_ONCE = 1 << 12


class Explanation(NamedTuple):
    """What one fault does."""

    fired: int
    syndrome: int  # It is the same for errors that are equivalent.
    error: int


def faults_of(propagation: Propagation, kind: Pauli, postselected: int = 0) -> Iterator[Explanation]:
    """Those that bear on that type of error, and that can be alone in an accepted run."""
    for _, _, effect in propagation.faults(kind):
        if not (fired := propagation.detectors(effect)) & postselected:
            yield Explanation(fired, propagation.syndrome(effect, kind), propagation.error(effect, kind))


class Explainer:
    """Faults that fire the same detectors count as one, with the error that most of them leave."""

    def __init__(self, faults: Iterable[Explanation], detectors: int) -> None:
        syndromes: dict[int, Counter[int]] = defaultdict(Counter)
        error_with = {}
        for fired, syndrome, error in in_time(fault for fault in faults if fault.fired):
            syndromes[fired][syndrome] += 1
            error_with[syndrome] = error
        patterns = sorted(syndromes, key=lambda fired: -sum(syndromes[fired].values()))  # Common ones then win ties.
        self.errors = [error_with[max(syndromes[fired], key=syndromes[fired].__getitem__)] for fired in patterns]

        rows = gf2.transpose(patterns, detectors)
        checks, n = tuple(gf2.independent(sorted(rows, key=int.bit_count))), len(patterns)
        signatures = check_signatures(len(checks))
        self._of_detector = np.zeros((detectors, signatures.shape[1]), dtype=np.uint64)
        self._of_detector[list(map(rows.index, checks))] = signatures
        self._lookup = lookup_for(n, checks, (), n)._replace(most_steps=_MOST_STEPS)
        self._library = library_for(checks, n, self._lookup.most_checks) or OutsideDecoder(BP_OSD, checks, n)

    def decide(self, fired: Bytes, of_fault: Words) -> Words:
        """As `explain`, but it raises if time leaves a row unexplained."""
        sums, unexplained = self.explain(fired, of_fault)
        if len(unexplained):
            raise OutOfTimeError
        return sums

    def explain(self, fired: Bytes, of_fault: Words) -> tuple[Words, Ints]:
        """For each row of packed detectors, the sum of its faults' rows. Also the rows that time left unexplained."""
        signatures = sum_rows(fired, np.arange(len(fired)), self._of_detector)
        _, firsts, numbers = np.unique(signatures[:, 0], return_index=True, return_inverse=True)
        sums, unexplained = np.zeros((len(firsts), of_fault.shape[1]), np.uint64), np.zeros(len(firsts), bool)
        for start in range(0, len(firsts), _PATTERNS_AT_ONCE):
            some = signatures[firsts[start : start + _PATTERNS_AT_ONCE]]
            faults, beyond = lightest_corrections(self._lookup, some)
            if len(beyond) and self._library.ready():
                for row, (checks,) in in_time(zip(beyond, violated_checks(self._lookup, some[beyond]), strict=True)):
                    faults[row] = self._library.decode(checks)
            else:
                unexplained[start + beyond] = True
            packed = np.packbits(faults, axis=1, bitorder="little")
            sums[start : start + len(some)] = sum_rows(packed, np.arange(len(some)), of_fault)
        return sums[numbers], np.flatnonzero(unexplained[numbers])
