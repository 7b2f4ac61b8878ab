"""The tables by which the harm weighs a set of faults."""

from __future__ import annotations

from itertools import combinations
from math import comb

import numpy as np

from ftsp._deadline import check_time, in_time
from ftsp._kernels import Ints, Words
from ftsp._synthesis.search.layout import Record
from ftsp._synthesis.search.weights import TableBuilder, errors_up_to, sums_by_weight

_DECODED_ERRORS = 300_000


def _qubits_of(ranks: Ints, n: int, weight: int) -> Ints:
    """The errors of that weight with those places in colexicographic order."""
    qubits = []
    for size in range(weight, 0, -1):
        before = np.array([comb(last, size) for last in range(n)])
        qubits.append(np.searchsorted(before, ranks, side="right") - 1)
        ranks = ranks - before[qubits[-1]]
    return np.column_stack(qubits)


def add_dangers(builder: TableBuilder, harm: Record, columns: Words, check_columns: Words) -> None:
    """Add tables for sets of 1 to `order` faults, and count the errors of that weight that the decoder gets wrong.

    For smaller sets, a syndrome's danger is the chance that a random part of a random such error has it. For sets of
    `order` faults it is the chance that the decoder fails; it is taken to fail on the syndromes that are not listed.
    `check_columns` leaves the logical operators out, so it is all that the decoder sees.
    """
    n, order = len(columns), int(harm["order"])
    heaviest = order
    while heaviest < n and errors_up_to(n, heaviest + 1) <= _DECODED_ERRORS:
        heaviest += 1
    levels = sums_by_weight(columns, heaviest)
    syndromes, lightest, kinds = np.unique(np.concatenate(levels), return_index=True, return_inverse=True)
    check_time()
    weights = np.repeat(np.arange(len(levels)), [len(level) for level in levels])[lightest]
    _, coset = np.unique(np.concatenate(sums_by_weight(check_columns, heaviest))[lightest], return_inverse=True)
    check_time()
    least = np.full(coset.max() + 1, heaviest)
    np.minimum.at(least, coset, weights)
    leads = weights == least[coset]
    failure = 1 - leads / np.bincount(coset, leads)[coset]

    fails = failure[kinds[errors_up_to(n, order - 1) : errors_up_to(n, order)]]
    patterns, fails = _qubits_of(np.flatnonzero(fails), n, order), fails[fails > 0]
    for size in in_time(range(1, order)):
        parts = [np.bitwise_xor.reduce(columns[patterns[:, part]], axis=1) for part in combinations(range(order), size)]
        shares = np.tile(fails, len(parts)) / max(fails.sum() * len(parts), 1e-9)
        builder.add(harm["tables"][size], np.concatenate(parts), shares)
    builder.add(harm["tables"][order], syndromes, failure)
    harm["failing_patterns"] = fails.sum()
