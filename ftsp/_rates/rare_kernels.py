"""Sampling runs with a given number of faults, steered toward those that are accepted.

While a detector fires, at least one of the m faults to come must fire it too. The faults are exchangeable, so we may
draw that one next, at the weight m / (how many of the m fire it). The last fault is not drawn but summed over.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ftsp._kernels import Floats, Ints, Words, inner, kernel
from ftsp._rates.decoder_kernels import UNDECIDED
from ftsp._rates.index_kernels import everything, extend, first_with, holds
from ftsp._rates.mechanisms import Index
from ftsp._rates.random_kernels import next_uniform

ACCEPTED, BAD, UNSURE = 0, 1, 2  # runs that the decoder cannot decide count as both bad and unsure
_STEERED = 8  # earlier faults are drawn plainly, which keeps the weights bounded


class Sampler(NamedTuple):
    symptoms: Words
    chances: Floats  # of each mechanism, given one fault, at each p
    # At the first mechanism of each pattern of detectors: where those with that pattern end, and their summed chances.
    pattern_ends: Ints
    pattern_chances: Floats
    # Alias tables beside the holders of each bit, and the chances with which they draw.
    thresholds: Floats
    aliases: Ints
    drawn: Floats


class Runs(NamedTuple):
    """Room for the runs that a last fault can make accepted."""

    lasts: Ints  # the first of the mechanisms that can be that fault
    weights: Floats  # without that fault, at each p
    symptoms: Words  # one for each run and each of those mechanisms


@inner
def _draw(sampler: Sampler, start: int, end: int, state: Words) -> int:
    scaled = next_uniform(state) * (end - start)
    entry = start + int(scaled)
    return entry if scaled - int(scaled) < sampler.thresholds[entry] else int(sampler.aliases[entry])


@kernel
def draw_runs(
    index: Index, sampler: Sampler, faults: int, judged: bool, shots: int, state: Words, runs: Runs
) -> tuple[int, int, int]:
    """Draw until the shots are done or `runs` is full. Return the shots, the runs and the symptoms that it made."""
    mechanisms, ps = sampler.chances.shape
    chosen, bits = np.zeros(faults, np.int64), np.zeros(faults, np.int64)
    fired = np.zeros((faults, index.rows.shape[1]), np.uint64)
    symptom = np.zeros(sampler.symptoms.shape[1], np.uint64)
    count = filled = 0
    for shot in range(shots):
        if shot == len(runs.lasts) or filled + mechanisms > len(runs.symptoms):
            return shot, count, filled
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
        last = chosen[faults - 1] = first_with(index, fired[faults - 1, 0])
        if last == mechanisms:
            continue

        for depth in range(faults - 1):
            if bits[depth] != everything(index):
                holding = 0
                for later in range(depth, faults):
                    holding += holds(index, chosen[later], bits[depth])
                weight *= (faults - depth) / holding
        runs.lasts[count] = last
        for p in range(ps):
            runs.weights[count, p] = weight
            for depth in range(faults - 1):
                runs.weights[count, p] *= sampler.chances[chosen[depth], p]
        count += 1
        if judged:
            for word in range(len(symptom)):
                symptom[word] = 0
                for depth in range(faults - 1):
                    symptom[word] ^= sampler.symptoms[chosen[depth], word]
            for mechanism in range(last, sampler.pattern_ends[last]):
                for word in range(len(symptom)):
                    runs.symptoms[filled, word] = symptom[word] ^ sampler.symptoms[mechanism, word]
                filled += 1
    return shots, count, filled


@kernel
def add_runs(sampler: Sampler, runs: Runs, count: int, verdicts: Floats, moments: Floats) -> None:
    """Add the runs' weights, and their squares, for ACCEPTED, BAD and UNSURE at each p. Unjudged runs are good."""
    ps = sampler.chances.shape[1]
    chances, row = np.zeros((3, ps)), 0
    for run in range(count):
        last = runs.lasts[run]
        for p in range(ps):
            chances[ACCEPTED, p], chances[BAD, p], chances[UNSURE, p] = sampler.pattern_chances[last, p], 0.0, 0.0
        for mechanism in range(last, sampler.pattern_ends[last] if len(verdicts) else last):
            bad = verdicts[row]
            row += 1
            for p in range(ps if bad else 0):
                chances[BAD, p] += sampler.chances[mechanism, p] * abs(bad)
                chances[UNSURE, p] += sampler.chances[mechanism, p] * (bad == UNDECIDED)
        for p in range(ps):
            for what in range(3):
                moments[0, what, p] += runs.weights[run, p] * chances[what, p]
                moments[1, what, p] += (runs.weights[run, p] * chances[what, p]) ** 2
