"""Sampling runs with a given number of faults, steered toward those that are accepted.

While a detector fires, at least one of the m faults to come must fire it too. The faults are exchangeable, so we may
draw that one next, at the weight m / (how many of the m fire it). The last fault is not drawn but summed over,
unless the run is costly to decode.

A table of corrections accepts so many patterns that steering would not pay. Then all faults are drawn freely, and the
judge discards.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ftsp._kernels import Floats, Ints, Words, inner, kernel
from ftsp._rates.decoder.decoder_kernels import DISCARDED, UNDECIDED, Lookup, badness
from ftsp._rates.estimate.index import PatternIndex
from ftsp._rates.estimate.index_kernels import everything, extend, first_with, holds
from ftsp._rates.estimate.random_kernels import next_uniform

# A quiet run fires no detector, and is accepted unless the judge discards it. It is at risk unless it is harmless for
# sure, without a verdict. What the judge cannot decide is both bad and unsure.
OUTCOMES = QUIET, ACCEPTED, AT_RISK, BAD, UNSURE = range(5)
_STEERED = 8  # earlier faults are drawn plainly, which keeps the weights bounded
_ALWAYS_SUMMED = 2  # last faults; only where there are more is it worth asking what they would cost
_PILOT_SHARE = 30  # a run may cost the decoder about so many times less than its hardest syndrome


class Sampler(NamedTuple):
    signatures: Words
    leeway: Ints  # with that mechanism, a corrected error of up to this weight stays harmless
    relevant: Ints  # 1 for those that can bear on the verdict
    fewest: int  # a run with fewer of those needs no verdict
    chances: Floats  # of each mechanism, given one fault, at each p
    sizes: Floats  # the same, positive and for no p in particular
    # At the first mechanism of each pattern of detectors: where those with that pattern end, and their summed chances.
    pattern_ends: Ints
    pattern_chances: Floats
    pattern_sizes: Floats
    # Alias tables beside the holders of each bit, and the chances with which they draw.
    thresholds: Floats
    aliases: Ints
    drawn: Floats
    free_endings: int  # if not 0, nothing is steered, and each run gets so many last faults


class Runs(NamedTuple):
    """Room for the runs that a last fault can make accepted."""

    lasts: Ints  # the first of the mechanisms that can be that fault
    weights: Floats  # without that fault, at each p
    ends: Ints  # of its endings, each of which is one of those mechanisms
    mechanisms: Ints  # of each ending
    factors: Floats  # how many endings it stands for
    signatures: Words  # of the run with that ending
    unended: Words  # scratch; one row, for a run's signature without its last fault


@inner
def _draw(sampler: Sampler, start: int, end: int, state: Words) -> int:
    scaled = next_uniform(state) * (end - start)
    entry = start + int(scaled)
    return entry if scaled - int(scaled) < sampler.thresholds[entry] else int(sampler.aliases[entry])


@inner
def _add_endings(
    sampler: Sampler, last: int, drawn: int, weight: int, relevant: int, state: Words, runs: Runs, filled: int
) -> int:
    """End the run in `runs.unended` with every last fault, or with so many, drawn evenly spaced by their chances.

    So far it weighs at most `weight` and has so many relevant faults. Endings that are surely harmless need no verdict.
    """
    everyone = drawn >= sampler.pattern_ends[last] - last
    spacing = sampler.pattern_sizes[last] / drawn
    reached = 0.0 if everyone else next_uniform(state)
    for mechanism in range(last, sampler.pattern_ends[last]):
        factor = 1.0
        if not everyone:
            expected = sampler.sizes[mechanism] / spacing
            factor = (int(reached + expected) - int(reached)) / expected
            reached += expected
        if factor and weight > sampler.leeway[mechanism] and relevant + sampler.relevant[mechanism] >= sampler.fewest:
            runs.mechanisms[filled], runs.factors[filled] = mechanism, factor
            for word in range(runs.signatures.shape[1]):
                runs.signatures[filled, word] = runs.unended[0, word] ^ sampler.signatures[mechanism, word]
            filled += 1
    return filled


@inner
def _steer(index: PatternIndex, sampler: Sampler, state: Words, chosen: Ints, bits: Ints, fired: Words) -> float:
    """Draw all faults but the last, which is the first that leaves no detector. The weight is 0 if none does."""
    faults, mechanisms = len(chosen), len(sampler.chances)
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
    chosen[faults - 1] = first_with(index, fired[faults - 1, 0])
    if chosen[faults - 1] == mechanisms:
        return 0.0

    for depth in range(faults - 1):
        if bits[depth] != everything(index):
            holding = 0
            for later in range(depth, faults):
                holding += holds(index, chosen[later], bits[depth])
            weight *= (faults - depth) / holding
    return weight


@kernel
def draw_sets(index: PatternIndex, sampler: Sampler, state: Words, sets: Ints, weights: Floats) -> None:
    """Fill each row as `_steer` does."""
    bits, fired = np.zeros(sets.shape[1], np.int64), np.zeros((sets.shape[1], index.rows.shape[1]), np.uint64)
    for row in range(len(sets)):
        weights[row] = _steer(index, sampler, state, sets[row], bits, fired)


@kernel
def draw_runs(
    index: PatternIndex, sampler: Sampler, lookup: Lookup, faults: int, shots: int, state: Words, runs: Runs
) -> tuple[int, int, int]:
    """Draw until the shots are done or `runs` is full. Return the shots, the runs and the endings that it made."""
    mechanisms, ps = sampler.chances.shape
    chosen, bits = np.zeros(faults, np.int64), np.zeros(faults, np.int64)
    fired = np.zeros((faults, index.rows.shape[1]), np.uint64)
    count = filled = steps = 0
    pilot_steps = lookup.most_steps // _PILOT_SHARE
    for shot in range(shots):
        if shot == len(runs.lasts) or filled + mechanisms > len(runs.signatures) or steps > 10 * lookup.most_steps:
            return shot, count, filled
        weight = _steer(index, sampler, state, chosen, bits, fired)
        last = chosen[faults - 1]
        if not weight:
            continue
        runs.lasts[count] = last
        for p in range(ps):
            runs.weights[count, p] = weight
            for depth in range(faults - 1):
                runs.weights[count, p] *= sampler.chances[chosen[depth], p]
        relevant = 0
        for depth in range(faults - 1):
            relevant += sampler.relevant[chosen[depth]]
        if relevant + 1 >= sampler.fewest:
            for word in range(sampler.signatures.shape[1]):
                runs.unended[0, word] = 0
                for depth in range(faults - 1):
                    runs.unended[0, word] ^= sampler.signatures[chosen[depth], word]
            # The cost without the last fault foretells the cost with it, and cannot bias the choice among them.
            drawn, heaviness = mechanisms, len(lookup.columns) + 1
            if sampler.pattern_ends[last] - last > _ALWAYS_SUMMED:
                if badness(lookup, runs.unended, 0, 0, pilot_steps) == 0:
                    heaviness = lookup.weight[0]
                steps += lookup.steps[0]
                drawn = max(pilot_steps // lookup.steps[0], 1) if lookup.steps[0] else mechanisms
            filled = _add_endings(sampler, last, drawn, heaviness, relevant, state, runs, filled)
        runs.ends[count] = filled
        count += 1
    return shots, count, filled


@kernel
def draw_free_runs(
    sampler: Sampler, start: int, faults: int, shots: int, state: Words, runs: Runs
) -> tuple[int, int, int]:
    """Like `draw_runs`, from the alias table at `start`. A single fault is summed over."""
    mechanisms, ps = sampler.chances.shape
    endings = mechanisms if faults == 1 else sampler.free_endings
    count = min(shots, len(runs.lasts), len(runs.signatures) // endings)
    for run in range(count):
        for p in range(ps):
            runs.weights[run, p] = 1.0
        for word in range(runs.unended.shape[1]):
            runs.unended[0, word] = 0
        for _ in range(faults - 1):
            entry = _draw(sampler, start, start + mechanisms, state)
            for p in range(ps):
                runs.weights[run, p] *= sampler.chances[entry - start, p] / sampler.drawn[entry]
            for word in range(runs.unended.shape[1]):
                runs.unended[0, word] ^= sampler.signatures[entry - start, word]
        runs.ends[run] = (run + 1) * endings
        for ending in range(run * endings, runs.ends[run]):
            last, factor = ending - run * endings, 1.0
            if faults > 1:
                last = _draw(sampler, start, start + mechanisms, state) - start
                factor = 1 / (endings * sampler.drawn[start + last])
            runs.mechanisms[ending], runs.factors[ending] = last, factor
            for word in range(runs.unended.shape[1]):
                runs.signatures[ending, word] = runs.unended[0, word] ^ sampler.signatures[last, word]
    return count, count, count * endings


@kernel
def add_runs(sampler: Sampler, runs: Runs, count: int, verdicts: Floats, kept: Floats, moments: Floats) -> None:
    """Add the runs' weights, and their squares, for each outcome at each p. Unjudged runs are good."""
    ps = sampler.chances.shape[1]
    chances = np.zeros((len(moments[0]), ps))
    for run in range(count):
        for p in range(ps):
            quiet = 0.0 if sampler.free_endings else sampler.pattern_chances[runs.lasts[run], p]
            chances[QUIET, p] = chances[ACCEPTED, p] = quiet
            chances[AT_RISK, p] = chances[BAD, p] = chances[UNSURE, p] = 0.0
        for ending in range(runs.ends[run - 1] if run else 0, runs.ends[run]):
            if sampler.free_endings and verdicts[ending] == DISCARDED:
                continue
            for p in range(ps):
                chance = sampler.chances[runs.mechanisms[ending], p] * runs.factors[ending]
                if sampler.free_endings:
                    chances[ACCEPTED, p] += chance
                chances[AT_RISK, p] += abs(chance)
                chances[ACCEPTED, p] -= chance * (1 - kept[ending])
                if verdicts[ending] != DISCARDED:
                    chances[BAD, p] += chance * abs(verdicts[ending])
                chances[UNSURE, p] += chance * (verdicts[ending] == UNDECIDED)
        for p in range(ps):
            for what in range(len(chances)):
                moments[0, what, p] += runs.weights[run, p] * chances[what, p]
                moments[1, what, p] += (runs.weights[run, p] * chances[what, p]) ** 2
