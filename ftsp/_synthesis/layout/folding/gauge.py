"""Keeping results out of the frame.

The syndrome that a leg records for its fault is what the frame would have to undo if that fault flipped a result. Only
the syndromes of undetected sets have a meaning, so any linear function of the detectors may be added to them all.
"""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Ints, Word, Words, inner
from ftsp._synthesis.layout.folding.legs import Legs, classify, random_share

MOST_RANK = 64


@inner
def _reduced(basis: Words, rank: int, detectors: Word, syndrome: Word) -> tuple[Word, Word]:
    """A row of the basis is a pivot bit, detectors and a syndrome."""
    for row in range(rank):
        mask = np.uint64(0) - np.uint64(detectors & basis[row, 0] != 0)
        detectors, syndrome = detectors ^ basis[row, 1] & mask, syndrome ^ basis[row, 2] & mask
    return detectors, syndrome


@inner
def regauge(legs: Legs, side: int, measured: Ints, basis: Words, random: Words) -> None:
    """Try the function that clears one of the measured legs, then those that are clear, and then what else it can."""
    before = 0
    for index in measured:
        before += legs[index].syndrome[side] != 0
    if not before:
        return
    first, rank, after = int(random_share(random) * len(measured)), 0, 0
    while not legs[measured[first]].syndrome[side]:
        first = (first + 1) % len(measured)
    offset = int(random_share(random) * len(measured))
    for turn in range(3):
        for step in range(len(measured)):
            position = step + offset - len(measured) * (step + offset >= len(measured))
            leg = legs[measured[position]]
            if turn == (0 if position == first else 2 if leg.syndrome[side] else 1):
                detectors, syndrome = _reduced(basis, rank, leg.detectors[side], leg.syndrome[side])
                if detectors:
                    basis[rank, 0], basis[rank, 1] = detectors & ~detectors + np.uint64(1), detectors
                    basis[rank, 2], rank = syndrome, rank + 1
                else:
                    after += syndrome != 0
    if after <= before:
        for index in range(len(legs)):
            leg = legs[index]
            leg.syndrome[side] = _reduced(basis, rank, leg.detectors[side], leg.syndrome[side])[1]
            classify(leg)
