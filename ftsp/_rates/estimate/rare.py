"""The rare-event estimator: stratified by the number of faults, which is Poisson, with one sample for all p."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, pdtrc

from ftsp._deadline import check_time, in_time
from ftsp._errors import InputError
from ftsp._kernels import Floats, Ints, Words
from ftsp._keywords import option
from ftsp._rates.channels.mechanisms import Mechanisms
from ftsp._rates.decoder.correcting import CorrectingJudge
from ftsp._rates.decoder.judge import Judge
from ftsp._rates.estimate.index import PatternIndex, index_of
from ftsp._rates.estimate.leading import Leading
from ftsp._rates.estimate.random_kernels import fill_alias_tables
from ftsp._rates.estimate.rare_kernels import (
    ACCEPTED,
    AT_RISK,
    BAD,
    OUTCOMES,
    QUIET,
    Runs,
    Sampler,
    add_runs,
    draw_free_runs,
    draw_runs,
)

_FEWEST_SHOTS = 16
_MOST_FAULTS = 60
_NEGLIGIBLE = 1e-13  # the strata end where the tail is this much rarer than `order` faults or more
_SILENT_SHARE = 0.5
_PLENTY = 3  # runs, if all weighed the same
_BLAMED_SHARE = 0.3
_ROUNDING = 1e-14
_LEAST_SIZE = 1e-30  # for a mechanism whose mean happens to be 0
_FREE_ENDINGS = 8
_RUNS_AT_ONCE = 1 << 14  # few enough for the processor's cache


class SamplingRound(NamedTuple):
    """Unbiased estimates of the chances of the outcomes (rows) at each p (columns)."""

    means: Floats
    variances: Floats
    next_hit: Floats  # at each p, what one more bad run could have added: it guards against those not yet seen
    handed_over: int  # the syndromes that went to the judge's library


class RareEvents:
    """No run of fewer faults than the leading order may be bad, nor an error up to the weight `harmless`. No p is 0."""

    def __init__(
        self, mechanisms: Mechanisms, judge: Judge, ps: Sequence[float], leading: Leading, harmless: int
    ) -> None:
        order = leading.order
        self._judge, self._order = judge, order
        by_pattern = sorted(range(len(mechanisms.detectors)), key=mechanisms.detectors.__getitem__)
        means = mechanisms.means(ps)[by_pattern]
        totals = means.sum(axis=0)
        patterns, signatures = (
            [mechanisms.detectors[number] for number in by_pattern],
            mechanisms.signatures[by_pattern],
        )
        blame = np.zeros(len(means)) if leading.blame is None else leading.blame[by_pattern]
        fewest = 1 if judge.parts[0].lookup.discards_ties else order
        leeway, relevant = judge.leeway(signatures, harmless), mechanisms.relevant()[by_pattern].astype(np.int64)
        free_endings = 0
        if isinstance(judge, CorrectingJudge):
            patterns, signatures = [0] * len(patterns), np.hstack([signatures, judge.table.words(patterns)])
            blame = blame if blame.any() else relevant * np.abs(means / totals).mean(axis=1)
            free_endings = 1 if judge.keeps_all else _FREE_ENDINGS  # explaining a run costs far more than drawing it
        self._index = index_of(patterns)
        sampler = _sampler(self._index, signatures, leeway, relevant, fewest, means / totals, blame)
        self._sampler, self._can_fail = sampler._replace(free_endings=free_endings), mechanisms.can_fail()
        self.signed = bool((means < -_ROUNDING * totals).any())  # whether bad runs can cancel each other

        endings = _RUNS_AT_ONCE + len(by_pattern)
        self._runs = Runs(
            lasts=np.zeros(_RUNS_AT_ONCE, dtype=np.int64),
            weights=np.zeros((_RUNS_AT_ONCE, len(ps))),
            ends=np.zeros(_RUNS_AT_ONCE, dtype=np.int64),
            mechanisms=np.zeros(endings, dtype=np.int64),
            factors=np.zeros(endings),
            signatures=np.zeros((endings, signatures.shape[1]), dtype=np.uint64),
            unended=np.zeros((1, signatures.shape[1]), dtype=np.uint64),
        )

        most, sizes = order, np.abs(means).sum(axis=0)
        while most < _MOST_FAULTS and (pdtrc(most, sizes) > _NEGLIGIBLE * pdtrc(order - 1, totals)).any():
            most += 1
        self.tail: Floats = pdtrc(most, sizes) * self._can_fail
        if (pdtrc(most, sizes) > 1e-6).any():
            raise InputError(
                f"A run has {totals.max():.0f} faults on average, which is too many for {option('method', 'rare')}. "
                f"Use {option('method', 'sample')}, or a lower p."
            )
        self.enough_faults: Floats = pdtrc(order - 1, totals)
        self._no_faults = np.exp(-totals)
        self._strata = np.arange(1, most + 1 if by_pattern else 1)
        counts = self._strata[:, None]
        self._poisson = np.exp(counts * np.log(totals + (totals == 0)) - totals - gammaln(counts + 1))
        # What all rounds have seen so far. It only steers the next round, so each round stays unbiased.
        self.seen = np.zeros((len(self._strata), 2, len(OUTCOMES), len(ps)))
        self.seen_shots = np.zeros(len(self._strata))

    def round(self, shots: int, seed: int) -> SamplingRound:
        state = np.array([seed], dtype=np.uint64)
        counts = np.maximum((self._allocation() * shots).astype(np.int64), _FEWEST_SHOTS)
        moments = np.zeros_like(self.seen)
        strata = zip(self._strata.tolist(), counts.tolist(), moments, strict=True)
        handed_over = sum(self._sample(faults, count, state, sums) for faults, count, sums in strata)
        self.seen += moments
        self.seen_shots += counts

        size, poisson = counts[:, None, None], self._poisson[:, None, :]
        mean, square = moments[:, 0] / size, moments[:, 1] / size
        means = (poisson * mean).sum(axis=0)
        means[ACCEPTED] += self._no_faults
        variances = (poisson**2 * np.maximum(square - mean**2, 0) / (size - 1)).sum(axis=0)
        next_hit = (self._hit_sizes() / counts[:, None]).max(axis=0, initial=0)
        return SamplingRound(means, variances, next_hit, handed_over)

    def _sample(self, faults: int, shots: int, state: Words, moments: Floats) -> int:
        """Add so many shots of one stratum to its moments. Return how many syndromes went to the library."""
        runs, lookup = self._runs, self._judge.parts[0].lookup
        handed_over, copies = 0, 1
        if faults == 1:  # these shots are all the same sum
            shots, copies = 1, shots
        while shots:
            check_time()
            if self._sampler.free_endings:
                # Too few faults to fail matter only to the acceptance, which the plain table serves best.
                start = len(self._index.holders) * (faults < self._order)
                done, count, filled = draw_free_runs(self._sampler, start, faults, shots, state, runs)
            else:
                done, count, filled = draw_runs(self._index, self._sampler, lookup, faults, shots, state, runs)
            verdicts, more, _ = self._judge.verdicts(runs.signatures[:filled])
            add_runs(self._sampler, runs, count, verdicts, moments)
            shots, handed_over = shots - done, handed_over + more
        moments *= copies
        return handed_over

    def _hit_sizes(self) -> Floats:
        """A bad run weighs at most as much as one at risk, if plenty were seen, or else as a quiet one, or else 1.

        Runs with one fault are summed exactly, so none of them is unseen.
        """
        typical = np.ones_like(self._poisson)
        for outcome, plenty in ((QUIET, 0), (AT_RISK, _PLENTY)):
            first, second = self.seen[:, 0, outcome], self.seen[:, 1, outcome]
            np.divide(second, first, out=typical, where=first * np.abs(first) > plenty * second)
        typical *= self._can_fail
        return np.asarray(self._poisson * typical * (self._strata >= max(self._order, 2))[:, None])

    def _allocation(self) -> Floats:
        """Mostly Neyman's allocation for the bad runs, and some for acceptance and for what may lie unseen."""

        def shares(need: Floats) -> Floats:
            total = need.sum(axis=0)
            return np.asarray(np.divide(need, total, out=np.zeros_like(need), where=total > 0).mean(axis=1))

        shots = np.maximum(self.seen_shots, 1)[:, None, None]
        spread = np.sqrt(np.maximum(self.seen[:, 1] / shots - (self.seen[:, 0] / shots) ** 2, 0))
        plain = self._poisson * (self._strata > 1)[:, None]
        mixed = 0.65 * shares(self._poisson * spread[:, BAD]) + 0.2 * shares(self._hit_sizes())
        mixed += 0.1 * shares(self._poisson * spread[:, ACCEPTED]) + 0.05 * shares(plain)
        return np.asarray(mixed / max(mixed.sum(), 1e-300))


def _sampler(
    index: PatternIndex, signatures: Words, leeway: Ints, relevant: Ints, fewest: int, chances: Floats, blame: Floats
) -> Sampler:
    plain = np.maximum(np.abs(chances).mean(axis=1), _LEAST_SIZE)
    # Accepted runs are largely made of faults that fire nothing, so a free draw favours those.
    silent = index.rows[:, 0] == 0
    free = plain.copy()
    if 0 < plain[silent].sum() < _SILENT_SHARE:
        free[silent] *= _SILENT_SHARE / (1 - _SILENT_SHARE) * plain[~silent].sum() / plain[silent].sum()
    drawn = np.concatenate([plain[index.holders[: index.holder_starts[-2]]], free, plain])
    starts = np.append(index.holder_starts, len(drawn))
    # Under uneven noise the likely faults are not those that fail, so some draws follow the leading term.
    blamed = np.concatenate([blame[index.holders], np.zeros_like(plain)])
    for start, end in in_time(pairwise(starts)):
        drawn[start:end] /= drawn[start:end].sum()
        if total := blamed[start:end].sum():
            drawn[start:end] += _BLAMED_SHARE * (blamed[start:end] / total - drawn[start:end])
    thresholds, aliases = np.zeros(len(drawn)), np.zeros(len(drawn), dtype=np.int64)
    fill_alias_tables(starts, drawn, thresholds, aliases)
    chances = np.ascontiguousarray(chances)
    _, firsts, sizes = np.unique(index.rows[:, 0], return_index=True, return_counts=True)
    ends, summed, summed_sizes = np.zeros(len(chances), dtype=np.int64), np.zeros_like(chances), np.zeros_like(plain)
    ends[firsts] = firsts + sizes
    firsts.sort()
    summed[firsts], summed_sizes[firsts] = np.add.reduceat(chances, firsts), np.add.reduceat(plain, firsts)
    return Sampler(
        signatures, leeway, relevant, fewest, chances, plain, ends, summed, summed_sizes, thresholds, aliases, drawn, 0
    )
