"""Exact distances where a fixed amount of work suffices, and bounds elsewhere."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._deadline import check_time, in_time

# Work is counted in steps and not in seconds, so that every machine gives the same answer.
_CLUSTER_STEPS = 100_000_000
_ENUMERATED_DIMENSION = 28
_TABULATED_CHECKS = 22


@dataclass(frozen=True)
class Distance:
    lower: int
    upper: int
    citation: str | None = None

    @property
    def proven(self) -> bool:
        return self.lower == self.upper and self.citation is None


def minimum_weight(checks: Sequence[int], logicals: Sequence[int], n: int, known: int) -> Distance:
    """The least weight of an error that passes all checks and flips a logical, given one of weight `known`.

    Up to 50 qubits one of the two exhaustive methods always applies, so the result is exact.
    """
    from ftsp._model.codes import distance_kernels as kernels

    syndromes = gf2.to_words(gf2.transpose(checks, n), len(checks))
    flips = gf2.to_words(gf2.transpose(logicals, n), len(logicals))
    members = np.full((len(checks), n + 1), -1, dtype=np.int64)
    for row, check in in_time(zip(members, checks, strict=True)):
        row[: check.bit_count()] = gf2.support(check)

    steps = _CLUSTER_STEPS
    for weight in range(1, known):
        check_time()
        found, steps = kernels.grow_clusters(syndromes, flips, members, weight, steps)
        if found:
            return Distance(weight, weight)
        if steps <= 0:
            break
    else:
        return Distance(known, known)

    if n <= 64 and len(checks) <= _TABULATED_CHECKS:
        exact = kernels.walk_syndromes(syndromes[:, 0].astype(np.int64), flips[:, 0].copy(), len(checks))
    elif n <= 64 and n - len(checks) <= _ENUMERATED_DIMENSION:
        basis = gf2.nullspace(checks, n)
        classes = [gf2.from_support(i for i, row in enumerate(logicals) if gf2.overlap_is_odd(row, v)) for v in basis]
        exact = kernels.walk_codewords(np.array(basis, dtype=np.uint64), np.array(classes, dtype=np.uint64))
    else:
        return Distance(weight, known)
    return Distance(exact, exact)
