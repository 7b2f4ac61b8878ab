"""Runs are stratified by their number of faults, which is Poisson. One sample serves all p."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, pdtrc

from ftsp._errors import InputError
from ftsp._kernels import Floats, Words
from ftsp._keywords import option
from ftsp._rates.estimate.rare_kernels import (
    ACCEPTED,
    AT_RISK,
    BAD,
    OUTCOMES,
    QUIET,
)

_FEWEST_SHOTS = 16
_MOST_FAULTS = 60
_NEGLIGIBLE = 1e-13  # the strata end where the tail is this much rarer than `order` faults or more
_PLENTY = 3  # runs, if all weighed the same
_ROUNDING = 1e-14


class SampledBatch(NamedTuple):
    """Unbiased estimates of the chances of the outcomes (rows) at each p (columns)."""

    means: Floats
    variances: Floats
    next_hit: Floats  # at each p, what one more bad run could have added: it guards against those not yet seen
    handed_over: int  # the syndromes that went to the judge's library


class Strata(ABC):
    """`means` has a row for each mechanism and a column for each p. A failure takes `order` faults at least.

    No stratum below `first_at_risk` can hold a failure that was not seen.
    """

    def __init__(self, means: Floats, order: int, first_at_risk: int, *, can_fail: bool) -> None:
        totals, self._first_at_risk, self._can_fail = means.sum(axis=0), first_at_risk, can_fail
        self.signed = bool((means < -_ROUNDING * totals).any())  # whether bad runs can cancel each other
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
        self.no_faults = np.exp(-totals)
        self.strata = np.arange(1, most + 1 if len(means) else 1)
        counts = self.strata[:, None]
        self.poisson = np.exp(counts * np.log(totals + (totals == 0)) - totals - gammaln(counts + 1))
        # What all batches have seen so far. It only steers the next batch, so each batch stays unbiased.
        self.seen = np.zeros((len(self.strata), 2, len(OUTCOMES), len(totals)))
        self.seen_shots = np.zeros(len(self.strata))

    def batch(self, shots: int, seed: int) -> SampledBatch:
        state = np.array([seed], dtype=np.uint64)
        counts = np.maximum((self._allocation() * shots).astype(np.int64), _FEWEST_SHOTS)
        moments = np.zeros_like(self.seen)
        strata = zip(self.strata.tolist(), counts.tolist(), moments, strict=True)
        handed_over = sum(self.sample(faults, count, state, sums) for faults, count, sums in strata)
        self.seen += moments
        self.seen_shots += counts

        size, poisson = counts[:, None, None], self.poisson[:, None, :]
        mean, square = moments[:, 0] / size, moments[:, 1] / size
        means = (poisson * mean).sum(axis=0)
        means[ACCEPTED] += self.no_faults
        variances = (poisson**2 * np.maximum(square - mean**2, 0) / (size - 1)).sum(axis=0)
        next_hit = (self._hit_sizes() / counts[:, None]).max(axis=0, initial=0)
        return SampledBatch(means, variances, next_hit, handed_over)

    @abstractmethod
    def sample(self, faults: int, shots: int, state: Words, moments: Floats) -> int:
        """Add so many shots of one stratum to its moments. Return how many syndromes went to a library."""

    def _hit_sizes(self) -> Floats:
        """A bad run weighs at most as much as one at risk, if plenty were seen, or else as a quiet one, or else 1."""
        typical = np.ones_like(self.poisson)
        for outcome, plenty in ((QUIET, 0), (AT_RISK, _PLENTY)):
            first, second = self.seen[:, 0, outcome], self.seen[:, 1, outcome]
            np.divide(second, first, out=typical, where=first * np.abs(first) > plenty * second)
        typical *= self._can_fail
        return np.asarray(self.poisson * typical * (self.strata >= self._first_at_risk)[:, None])

    def _allocation(self) -> Floats:
        """Mostly Neyman's allocation for the bad runs, and some for acceptance and for what may lie unseen."""

        def shares(need: Floats) -> Floats:
            total = need.sum(axis=0)
            return np.asarray(np.divide(need, total, out=np.zeros_like(need), where=total > 0).mean(axis=1))

        shots = np.maximum(self.seen_shots, 1)[:, None, None]
        spread = np.sqrt(np.maximum(self.seen[:, 1] / shots - (self.seen[:, 0] / shots) ** 2, 0))
        plain = self.poisson * (self.strata > 1)[:, None]
        mixed = 0.65 * shares(self.poisson * spread[:, BAD]) + 0.2 * shares(self._hit_sizes())
        mixed += 0.1 * shares(self.poisson * spread[:, ACCEPTED]) + 0.05 * shares(plain)
        return np.asarray(mixed / max(mixed.sum(), 1e-300))
