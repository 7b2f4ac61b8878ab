"""Light vectors of a subspace. The problem is NP-hard, so large subspaces are sampled by information sets."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._deadline import in_time

_ENUMERATED_RANK = 12
_PAIRED_RANK = 40
_ROW_OPERATIONS = 3_000_000


def by_weight(vector: int) -> tuple[int, int]:
    return vector.bit_count(), vector


def _information_sets(basis: Sequence[int], width: int) -> Iterator[list[int]]:
    """Reduced echelon forms for random column orders, all made side by side. A light vector is a row of many."""
    generator = random.Random(0)
    columns = list(range(width))
    orders = np.empty((max(2, min(40 + width, _ROW_OPERATIONS // len(basis) ** 2)), width), dtype=np.int64)
    for order in in_time(orders):
        generator.shuffle(columns)
        order[:] = columns
    forms = np.tile(gf2.to_words(basis, width), (len(orders), 1, 1))
    each, pending = np.arange(len(orders)), np.ones(forms.shape[:2], dtype=bool)
    for column in in_time(orders.T):
        holds = forms[each, :, column // 64] >> (column % 64).astype(np.uint64)[:, None] & np.uint64(1) != 0
        pivots = (holds & pending).argmax(axis=1)
        holds &= (holds & pending).any(axis=1, keepdims=True)
        pending[each, pivots] &= ~holds[each, pivots]
        holds[each, pivots] = False
        form, row = np.nonzero(holds)
        forms[form, row] ^= forms[form, pivots[form]]
        if not pending.any():
            break
    for rows in in_time(forms):
        yield [int.from_bytes(row.tobytes(), "little") for row in rows]


def light_vectors(rows: Sequence[int], width: int) -> list[int]:
    """Many light nonzero vectors that span the rows' span, lightest first. They depend on that span alone."""
    basis = gf2.independent(rows)
    if len(basis) <= _ENUMERATED_RANK:
        everything = [0]
        for row in basis:
            everything += [vector ^ row for vector in everything]
        return sorted(everything[1:], key=by_weight)
    found: set[int] = set()
    for reduced in _information_sets(basis, width):
        found.update(reduced)
        if len(reduced) <= _PAIRED_RANK:
            heaviest = max(row.bit_count() for row in reduced)
            found.update(a ^ b for a, b in combinations(reduced, 2) if (a ^ b).bit_count() <= heaviest)
    return sorted(found, key=by_weight)


def light_basis(rows: Sequence[int], width: int) -> list[int]:
    """Independent light generators. The given rows matter only where they beat all that sampling found."""
    sampled = islice(filter(gf2.Span().add, in_time(light_vectors(rows, width))), len(gf2.Span(rows)))
    return gf2.independent(sorted([*sampled, *rows], key=int.bit_count))
