"""The frame that gives a state's stabilizers their signs, in few terms."""

from __future__ import annotations

import random
from collections.abc import Sequence

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._deadline import in_time

_PASSES = 3
_MOST_FORMS, _ENTRIES_OF_ALL_FORMS = 12, 1_000_000


def light_frame(
    signs: dict[int, int], detectors: Sequence[int], harmless: Sequence[int], n: int, measurements: int
) -> list[int]:
    """For each data qubit, the results whose parity flips it. All sets are bit masks.

    `signs` holds the results that make up the sign of each stabilizer. A qubit's results may change by a detector, and
    the qubits that a result flips by a `harmless` set. The two are lightened in turn.
    """
    results = [0] * n
    if not any(signs.values()):
        return results
    for qubit, row in gf2.echelon((row | sign << n for row, sign in signs.items()), range(n)).items():
        results[qubit] = row >> n
    for _ in range(_PASSES):
        flipped = _lightened(gf2.transpose(results, measurements), harmless, n)
        results = _lightened(gf2.transpose(flipped, n), detectors, measurements)
    return results


def light_generators(rows: Sequence[int]) -> list[int]:
    """Generators of the same span, of which none gets lighter by adding another."""
    rows, before = list(rows), None
    while rows != before:
        before = list(rows)
        for index in in_time(index for index, row in enumerate(rows) if row.bit_count() > 1):
            rows[index] = _descended(rows[index], rows[:index] + rows[index + 1 :])
    return rows


def _descended(vector: int, rows: Sequence[int]) -> int:
    for row in rows:
        if (vector ^ row).bit_count() < vector.bit_count():
            vector ^= row
    return vector


def _lightened(vectors: list[int], rows: Sequence[int], width: int) -> list[int]:
    """Each vector, or a lighter one that differs by a sum of rows. Information sets leap where single rows stall."""
    if not rows:
        return vectors
    distinct, generator = list(dict.fromkeys(vectors)), random.Random(0)
    matrix = gf2.to_matrix(distinct, width)
    for _ in range(min(_MOST_FORMS, _ENTRIES_OF_ALL_FORMS // (len(rows) * width))):
        form = gf2.echelon(rows, generator.sample(range(width), width))
        added = matrix[:, list(form)].astype(np.float32) @ gf2.to_matrix(list(form.values()), width).astype(np.float32)
        cleared = matrix ^ (added % 2).astype(np.uint8)
        is_lighter = cleared.sum(axis=1) < matrix.sum(axis=1)
        matrix[is_lighter] = cleared[is_lighter]
    lighter = {old: _descended(new, rows) for old, new in in_time(zip(distinct, gf2.from_matrix(matrix), strict=True))}
    return [lighter[vector] for vector in vectors]
