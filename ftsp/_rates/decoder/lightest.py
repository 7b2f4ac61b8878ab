"""Asking the exact decoder: for its verdicts, and for the corrections themselves."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ftsp._deadline import check_time
from ftsp._kernels import Floats, Ints, Words
from ftsp._rates.decoder.decoder_kernels import CHECKS, UNDECIDED, Lookup, judge_rows


def search(
    lookup: Lookup, signatures: Words, start: int, most_steps: int, *, exact: bool = False
) -> tuple[Floats, Ints, int]:
    """The exact decoder's verdicts, the weights of its corrections, and its steps."""
    chances, weights = np.full(len(signatures), UNDECIDED), np.zeros(len(signatures), dtype=np.int64)
    done = steps = 0
    while done < len(signatures):
        check_time()
        first = done
        done, more = judge_rows(lookup, signatures, start, most_steps, chances, weights, first)
        steps += more
        if exact and UNDECIDED in chances[first:done]:
            break
    return chances, weights, steps


def violated_checks(lookup: Lookup, signatures: Words) -> NDArray[np.uint8]:
    """For each signature and each block."""
    blocks = signatures.reshape(len(signatures), len(lookup.flips), lookup.sums.shape[1])
    bits = np.unpackbits(blocks[:, :, CHECKS:].copy().view(np.uint8), axis=2, bitorder="little")
    return bits[:, :, : len(lookup.members)]


def lightest_corrections(lookup: Lookup, signatures: Words) -> tuple[NDArray[np.uint8], Ints]:
    """A correction for each signature of one block, and the rows that lie beyond the search. Ties go to low qubits.

    The search gives only weights. But some qubit of any violated check leaves a syndrome that weighs one less.
    """
    left, n = signatures.copy(), len(lookup.columns)
    corrections = np.zeros((len(signatures), n), dtype=np.uint8)
    _, weights, _ = search(lookup, left, 0, lookup.most_steps)
    for weight in range(weights[weights <= n].max(initial=0), 0, -1):
        rows = np.flatnonzero(weights == weight)
        for qubits in lookup.members[violated_checks(lookup, left[rows])[:, 0].argmax(axis=1)].T:
            untried = (weights[rows] == weight) & (qubits >= 0)
            tried, qubit = rows[untried], qubits[untried]
            rests = left[tried] ^ lookup.columns[qubit]
            lighter = search(lookup._replace(heaviest=weight - 1), rests, 0, lookup.most_steps)[1] < weight
            left[tried[lighter]], weights[tried[lighter]] = rests[lighter], weight - 1
            corrections[tried[lighter], qubit[lighter]] ^= 1
    return corrections, np.flatnonzero(weights)
