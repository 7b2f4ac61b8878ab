"""A choice of gauge keeps results out of the frame.

The syndrome that a port records for its fault is what the frame would have to undo if that fault flipped a result. Only
the syndromes of undetected sets have a meaning, so any linear function of the detectors may be added to them all.
"""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Ints, Word, Words, inner
from ftsp._synthesis.kernels.bits import without_lowest
from ftsp._synthesis.kernels.records import Record
from ftsp._synthesis.kernels.stream import below
from ftsp._synthesis.layout.folding.ports import Ports, classify

MOST_RANK = 64
_PIVOT, _DETECTORS, _SYNDROME = range(3)  # the words of a row of the basis


@inner
def _reduced(basis: Words, rank: int, detectors: Word, syndrome: Word) -> tuple[Word, Word]:
    """Eliminate the pivots of the basis from the detectors. A mask stands in for an unpredictable branch."""
    for row in range(rank):
        mask = np.uint64(0) - np.uint64(detectors & basis[row, _PIVOT] != 0)
        detectors, syndrome = detectors ^ basis[row, _DETECTORS] & mask, syndrome ^ basis[row, _SYNDROME] & mask
    return detectors, syndrome


@inner
def regauge(ports: Ports, side: int, measured: Ints, basis: Words, stream: Record) -> None:
    """Try the function that clears one of the measured ports, then those that are clear, and then what else it can."""
    before = 0
    for index in measured:
        before += ports[index].syndrome[side] != 0
    if not before:
        return
    first, rank, after = below(stream, len(measured)), 0, 0
    while not ports[measured[first]].syndrome[side]:
        first = (first + 1) % len(measured)
    offset = below(stream, len(measured))
    for turn in range(3):
        for step in range(len(measured)):
            position = step + offset - len(measured) * (step + offset >= len(measured))
            port = ports[measured[position]]
            if turn == (0 if position == first else 2 if port.syndrome[side] else 1):
                detectors, syndrome = _reduced(basis, rank, port.detectors[side], port.syndrome[side])
                if detectors:
                    basis[rank, _PIVOT], basis[rank, _DETECTORS] = detectors ^ without_lowest(detectors), detectors
                    basis[rank, _SYNDROME], rank = syndrome, rank + 1
                else:
                    after += syndrome != 0
    if after <= before:
        for index in range(len(ports)):
            port = ports[index]
            port.syndrome[side] = _reduced(basis, rank, port.detectors[side], port.syndrome[side])[1]
            classify(port)
