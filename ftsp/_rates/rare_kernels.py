"""Sampling runs with a given number of faults, steered toward those that are accepted.

While a detector fires, at least one of the m faults to come must fire it too. The faults are exchangeable, so we may
draw that one next, at the weight m / (how many of the m fire it). The last fault is not drawn but summed over.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ftsp._kernels import Floats, Ints, Words, inner, kernel
from ftsp._rates.decoder_kernels import UNDECIDED, Decoder, badness
from ftsp._rates.index_kernels import everything, extend, first_with, holds
from ftsp._rates.mechanisms import Index
from ftsp._rates.random_kernels import next_uniform

ACCEPTED, BAD, UNSURE = 0, 1, 2  # runs that the decoder cannot decide count as both bad and unsure
_STEERED = 8  # earlier faults are drawn plainly, which keeps the weights bounded


class Sampler(NamedTuple):
    symptoms: Words
    chances: Floats  # of each mechanism, given one fault, at each p
    # Alias tables beside the holders of each bit, and the chances with which they draw.
    thresholds: Floats
    aliases: Ints
    drawn: Floats


@inner
def _draw(sampler: Sampler, start: int, end: int, state: Words) -> int:
    scaled = next_uniform(state) * (end - start)
    entry = start + int(scaled)
    return entry if scaled - int(scaled) < sampler.thresholds[entry] else int(sampler.aliases[entry])


@kernel
def sample_stratum(
    index: Index, sampler: Sampler, decoder: Decoder, faults: int, judged: bool, shots: int, state: Words
) -> Floats:
    """The sums of the runs' weights, and of their squares, for ACCEPTED, BAD and UNSURE at each p."""
    mechanisms, ps = sampler.chances.shape
    moments, run = np.zeros((2, 3, ps)), np.zeros((3, ps))
    chosen, bits = np.zeros(faults, np.int64), np.zeros(faults, np.int64)
    fired = np.zeros((faults, index.rows.shape[1]), np.uint64)
    for _ in range(shots):
        bit, weight = everything(index), 1.0
        for depth in range(faults - 1):
            if faults - depth <= _STEERED:
                entry = _draw(sampler, index.holder_starts[bit], index.holder_starts[bit + 1], state)
                chosen[depth], bits[depth] = index.holders[entry], bit
            else:  # the plain table follows those of the holders
                entry = _draw(sampler, len(index.holders), len(index.holders) + mechanisms, state)
                chosen[depth], bits[depth] = entry - len(index.holders), everything(index)
            weight /= sampler.drawn[entry]
            bit = extend(index, fired, depth, chosen[depth])
        pattern = fired[faults - 1, 0]
        last = chosen[faults - 1] = first_with(index, pattern)
        if last == mechanisms:
            continue

        syndrome = logical = folded = np.uint64(0)
        for depth in range(faults - 1):
            syndrome ^= sampler.symptoms[chosen[depth], 0]
            logical ^= sampler.symptoms[chosen[depth], 1]
            folded ^= sampler.symptoms[chosen[depth], 2]
            if bits[depth] != everything(index):
                holding = 0
                for later in range(depth, faults):
                    holding += holds(index, chosen[later], bits[depth])
                weight *= (faults - depth) / holding
        run[:] = 0.0
        while last < mechanisms and index.rows[last, 0] == pattern:
            own, bad = sampler.symptoms, 0.0
            if judged:
                bad = badness(decoder, syndrome ^ own[last, 0], logical ^ own[last, 1], folded ^ own[last, 2])
            for p in range(ps):
                run[ACCEPTED, p] += sampler.chances[last, p]
            for p in range(ps if bad else 0):
                run[BAD, p] += sampler.chances[last, p] * abs(bad)
                run[UNSURE, p] += sampler.chances[last, p] * (bad == UNDECIDED)
            last += 1
        for p in range(ps):
            factor = weight
            for depth in range(faults - 1):
                factor *= sampler.chances[chosen[depth], p]
            for what in range(3):
                moments[0, what, p] += factor * run[what, p]
                moments[1, what, p] += (factor * run[what, p]) ** 2
    return moments
