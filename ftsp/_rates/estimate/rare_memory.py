"""The rare-event estimator of a round: weighted excursions of a long memory, as memory.py defines them.

The strata are those of an excursion's first round. While the block is not clean, a path branches into a round without
faults, whose chance is known, and one with faults, which are drawn so that few more make a failure. Paths of little
weight play Russian roulette.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import pdtrc

from ftsp._deadline import OutOfTimeError, check_time, in_time
from ftsp._kernels import Floats, Ints, Words
from ftsp._rates.channels.mechanisms import Mechanisms
from ftsp._rates.estimate.fault_sets import HidingSets, ReadySets
from ftsp._rates.estimate.leading import Leading, shares_of_places
from ftsp._rates.estimate.memory import LONGEST_EXCURSION, Memory, never_clean
from ftsp._rates.estimate.rare_kernels import ACCEPTED, AT_RISK, BAD, QUIET
from ftsp._rates.estimate.strata import SampledBatch, Strata
from ftsp._rates.setup import Setup

_PATHS_AT_ONCE = 1 << 15
_PILOT_SHOTS = 200_000
_STUCK_AFTER = 3  # If so many rounds without faults leave an error, more of them are taken to leave it as it is.
_LEAST_WEIGHT = 0.1  # of a path that goes on for sure, relative to one at risk
_MOST_BLAMED = 16  # faults of a path
_WORST_PRECISION = 0.1  # of a leading term that is reported
_TINY_MEAN = 1e-6  # So few faults in a round leave only the leading term.


class _Paths(NamedTuple):
    """Excursions under way. The figures that depend on p have a column for each."""

    roots: Ints  # the shot that each has branched from
    errors: Words
    weights: Floats
    lengths: Floats
    faults: Ints
    quiet: Ints  # the rounds since its last fault
    blamed: Ints  # its first mechanisms, and then -1

    def only(self, chosen: NDArray[np.bool_]) -> _Paths:
        return _Paths._make(field[chosen] for field in self)


class RareMemory(Strata):
    """With `blames`, it also sums the weight of the failures that each mechanism takes part in, at the first p."""

    def __init__(self, setup: Setup, mechanisms: Mechanisms, ps: Sequence[float], *, blames: bool = False) -> None:
        self._memory, self._order, self._discards = Memory(setup), setup.spec.faults + 1, not setup.spec.has_table
        means, decoder = mechanisms.means(ps), self._memory.decoder
        super().__init__(means, self._order, 1, can_fail=bool(mechanisms.effects))
        chances = means / means.sum(axis=0)
        # Where all that is detected is thrown away, most failures take as many faults as the code's distance.
        self._likely = self._order + setup.spec.faults * self._discards
        self._likely_chance = pdtrc(self._likely - 1, means.sum(axis=0))
        self._ready_sets = ReadySets(mechanisms, chances, decoder)
        self._hiding_sets = HidingSets(mechanisms, chances, decoder) if self._discards else None
        self._blamed_faults, self.blame = _MOST_BLAMED * blames, np.zeros(len(means))
        self._extra_length = np.zeros(len(ps))
        self._acceptance = self._pilot_acceptance()

    def batch(self, shots: int, seed: int) -> SampledBatch:
        self._extra_length[:] = 0
        found = super().batch(shots, seed)
        if not (self._discards or self._memory.decoder.postselected):
            found.means[ACCEPTED], found.variances[ACCEPTED] = 1, 0
        length = 1 + self._extra_length / found.means[ACCEPTED]
        found.means[BAD] /= length
        found.variances[BAD] /= length**2
        return found

    def sample(self, faults: int, shots: int, state: Words, moments: Floats) -> int:
        generator, poisson = np.random.default_rng([int(state[0]), faults]), self.poisson[faults - 1]
        least = _LEAST_WEIGHT * np.minimum(self._likely_chance / poisson, 1)
        for done in range(0, shots, _PATHS_AT_ONCE):
            count = min(shots - done, _PATHS_AT_ONCE)
            sums = np.zeros((len(moments[0]), count, len(poisson)))
            paths, rows = self._with_faults(self._clean(count), np.full(count, faults), state, generator)
            if not self._discards:
                sums[ACCEPTED, paths.roots] = paths.weights
            for paths, fails in self._to_their_ends(paths, rows, least, state, generator, sums[AT_RISK]):  # noqa: B020
                failures = paths._replace(weights=paths.weights * fails[:, None]).only(fails > 0)
                np.add.at(sums[BAD], failures.roots, failures.weights)
                self._extra_length += poisson / shots * (paths.weights * (paths.lengths - 1)).sum(axis=0)
                self._add_blame(failures, poisson[0] / shots)
                if self._discards:
                    np.add.at(sums[ACCEPTED], paths.roots, paths.weights)
            sums[QUIET] = sums[AT_RISK]
            moments += [sums.sum(axis=1), (sums**2).sum(axis=1)]
        return 0

    def _allocation(self) -> Floats:
        """Failures of a discarding round are too rare for the first batches to show which strata hold them."""
        even = (self.strata <= self._likely) / self._likely
        return (super()._allocation() + even) / 2 if self._discards else super()._allocation()

    def _to_their_ends(
        self, paths: _Paths, rows: Words, least: Floats, state: Words, generator: np.random.Generator, at_risk: Floats
    ) -> Iterator[tuple[_Paths, Floats]]:
        """Run these rounds and all that follow. Yield the paths that end, and the chance that each fails."""
        no_faults = np.minimum(self.no_faults / self._acceptance, 1 - 1e-15)
        for _ in range(LONGEST_EXCURSION):
            check_time()
            accepted, errors, fails = self._memory.run(paths.errors, rows)
            is_open, paths = errors.any(axis=1), paths._replace(errors=errors, lengths=paths.lengths + 1)
            is_at_risk = accepted & (paths.quiet == 0) & (paths.faults >= self._order)
            np.add.at(at_risk, paths.roots[is_at_risk], np.abs(paths.weights[is_at_risk]))
            yield paths.only(accepted & ~is_open), fails[accepted & ~is_open]
            if not len((paths := paths.only(accepted & is_open)).roots):
                return
            is_stuck = paths.quiet >= _STUCK_AFTER
            quiet = paths._replace(weights=paths.weights * no_faults, quiet=paths.quiet + 1).only(~is_stuck)
            waits = is_stuck[:, None] * no_faults / (1 - no_faults)
            paths = paths._replace(weights=paths.weights * (1 + waits), lengths=paths.lengths + waits)
            survival = np.minimum((np.abs(paths.weights) * (1 - no_faults) / least).max(axis=1), 1)
            survives = generator.random(len(survival)) < survival
            paths = paths.only(survives)
            faults, chances = self._more_faults(paths.faults, generator)
            factors = self.poisson[faults - 1] / self._acceptance / (chances * survival[survives])[:, None]
            noisy, rows = self._with_faults(paths._replace(weights=paths.weights * factors), faults, state, generator)
            paths = _Paths._make(map(np.concatenate, zip(noisy, quiet, strict=True)))
            rows = np.vstack([rows, np.repeat(self._memory.quiet, len(quiet.roots), axis=0)])
        raise never_clean()

    def _clean(self, count: int) -> _Paths:
        zeros, ones = np.zeros(count, np.int64), np.ones((count, len(self.no_faults)))
        errors, blamed = np.zeros((count, self._memory.decoder.error_words), np.uint64), (count, self._blamed_faults)
        return _Paths(np.arange(count), errors, ones, 0 * ones, zeros, zeros, np.full(blamed, -1))

    def _more_faults(self, so_far: Ints, generator: np.random.Generator) -> tuple[Ints, Floats]:
        """How many faults each path's next round has, and the chance of that draw. Most often they can just fail."""
        missing, strata = np.maximum(self._likely - so_far, 1)[:, None], self.strata
        natural = (self.poisson / self.poisson.sum(axis=0)).mean(axis=1)
        chances = 0.4 * natural + 0.4 * (strata == missing) + 0.2 * (strata <= missing + 1) / (missing + 1)
        chances /= chances.sum(axis=1, keepdims=True)
        drawn = (generator.random((len(so_far), 1)) > chances.cumsum(axis=1)[:, :-1]).sum(axis=1)
        return strata[drawn], chances[np.arange(len(drawn)), drawn]

    def _with_faults(
        self, paths: _Paths, faults: Ints, state: Words, generator: np.random.Generator
    ) -> tuple[_Paths, Words]:
        """The paths weighted for a round with so many faults that passes its offline detectors, and those rounds."""
        weights, blamed = paths.weights.copy(), paths.blamed.copy()
        rows = np.zeros((len(faults), self._memory.quiet.shape[1]), np.uint64)
        for size in np.unique(faults).tolist():
            own = np.flatnonzero(faults == size)
            if self._hiding_sets and paths.errors.any():
                sets, factors, rows[own] = self._hiding_sets.draw(paths.errors[own], size, generator)
            else:
                sets, factors, rows[own] = self._ready_sets.draw(len(own), size, state, generator)
            weights[own] *= factors
            for place in range(size if self._blamed_faults else 0):
                blamed[own, np.minimum(paths.faults[own] + place, self._blamed_faults - 1)] = sets[:, place]
        paths = paths._replace(weights=weights, faults=paths.faults + faults, quiet=0 * faults, blamed=blamed)
        return paths.only(is_accepted := np.asarray(weights.any(axis=1))), rows[is_accepted]

    def _pilot_acceptance(self) -> Floats:
        """The chance by which each later round of a path is conditioned. Its error is far below that of the rate."""
        total, state, generator = self.no_faults.copy(), np.ones(1, np.uint64), np.random.default_rng(0)
        for faults, poisson in in_time(zip(self.strata.tolist(), self.poisson, strict=True)):
            count = 100 + int(_PILOT_SHOTS * (poisson / self.poisson.sum(axis=0)).mean())
            paths, rows = self._with_faults(self._clean(count), np.full(count, faults), state, generator)
            if self._discards:  # An error that is left is nearly always thrown away in the next round.
                accepted, errors, _ = self._memory.run(paths.errors, rows)
                paths = paths.only(accepted & ~errors.any(axis=1))
            total += poisson * paths.weights.sum(axis=0) / count
        return np.asarray(np.minimum(total, 1))

    def _add_blame(self, failures: _Paths, scale: float) -> None:
        """A fault that only ends a wait comes sooner or later at any noise, so just the first t + 1 are to blame."""
        blamed = failures.blamed[:, : self._order]
        weights = np.broadcast_to(scale * failures.weights[:, :1], blamed.shape)
        np.add.at(self.blame, blamed[blamed >= 0], weights[blamed >= 0])


def leading_of_a_round(setup: Setup, mechanisms: Mechanisms, sizes: Iterator[int], precision: float) -> Leading:
    """It is estimated from the rates at two tiny p, in batches of these sizes, up to that relative standard error."""
    if not mechanisms.effects:
        return Leading(setup.spec.faults + 1, None)
    p = _TINY_MEAN / mechanisms.first_order().sum()
    events = RareMemory(setup, mechanisms, [p, p / 2], blames=True)
    sums, variance, shots, blame = np.zeros(2), 0.0, 0, np.zeros(len(events.blame))
    with suppress(OutOfTimeError):
        for number, size in enumerate(sizes):
            events.blame[:] = 0
            found = events.batch(size, number)
            sums, shots, blame = sums + size * found.means[BAD], shots + size, blame + size * events.blame
            variance += size**2 * (found.variances[BAD, 0] + found.next_hit[0] ** 2)
            if math.sqrt(variance) < precision * sums[0]:
                break
    if not 0 < math.sqrt(variance) < _WORST_PRECISION * sums[0]:
        return Leading(setup.spec.faults + 1, None)
    order, blame = round(math.log2(sums[0] / sums[1])), blame / blame.sum()
    coefficient, error = sums[0] / shots / p**order, math.sqrt(variance) / sums[0]
    return Leading(order, float(f"{coefficient:.3g}"), shares_of_places(mechanisms, blame), error=float(error))
