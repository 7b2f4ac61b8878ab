"""What the shots themselves tell of their layout. In a wrong one, detectors and checks fire at random."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc

from ftsp._choices import Pauli
from ftsp._errors import InputError
from ftsp._formats.shots.batches import Batch
from ftsp._keywords import option
from ftsp._model.source import ShotLayout
from ftsp._rates.decoder.word_kernels import Bytes
from ftsp._rates.experiment.layouts import BitSums, events_of
from ftsp._rates.setup import Setup

_ROWS_OF_A_BATCH = 8192  # So many tell as much as all.
_BY_CHANCE = 1e-3
_GAIN, _MARGIN = 1.5, 10
_FEWEST_QUIET, _COIN_SPREAD = 100, 4  # shots, and standard deviations


class Fit(NamedTuple):
    """How well some shots fit a layout."""

    quiet: int  # the shots in which no detector or check fires
    fired: int  # the detectors and checks that fire, summed over the shots

    def is_far_below(self, other: Fit) -> bool:
        return other.quiet >= _GAIN * self.quiet + _MARGIN and other.fired < self.fired


class Evidence:
    """`layouts` has the same candidates in each order of the bits, and `order` is the one that the user means."""

    def __init__(self, setup: Setup, read: Pauli, layouts: Mapping[str, Sequence[ShotLayout]], order: str) -> None:
        self._setup, self._order = setup, order
        self._sums = {
            name: [BitSums(each, events_of(setup, read, each)) for each in own] for name, own in layouts.items()
        }
        self._detectors = len(setup.circuit.detector_results)
        self._checks = self._detectors + len(setup.state.checks[read])
        self._totals = {name: np.zeros((len(own), 2), dtype=np.int64) for name, own in layouts.items()}
        self._votes = Counter[tuple[int, int]]()  # for one candidate against another
        self._differ: set[tuple[int, int]] = set()
        self.shots = 0

    def gather(self, batches: Iterable[Batch]) -> None:
        for bits, copies in map(_thinned, batches):
            self.shots += int(copies.sum())
            for name, sums in self._sums.items():
                events = [each(bits) for each in sums]
                for total, own in zip(self._totals[name], events, strict=True):
                    fired = _fired(own, self._checks)
                    total += copies @ (fired == 0), copies @ fired
                if name == self._order:
                    self._vote(events, copies)

    def _vote(self, events: Sequence[Bytes], copies: NDArray[np.int64]) -> None:
        """Each event on which two candidates differ speaks for the one in which it is quiet.

        Only accepted shots count. In the others, a frame that corrects errors could favour either.
        """
        for (one, own), (other, rivals) in permutations(enumerate(events), 2):
            accepted = (_fired(own, self._detectors) == 0) | (_fired(rivals, self._detectors) == 0)
            votes = np.bitwise_count((rivals & ~own)[accepted]).sum(axis=1, dtype=np.int64)
            self._votes[one, other] += int(copies[accepted] @ votes)
            if (own != rivals).any():
                self._differ.add((one, other))

    def best_candidate(self) -> int:
        """The first that beats each other one beyond chance, or gives the same rates as that."""

        def holds(one: int, other: int) -> bool:
            own, rivals = self._votes[one, other], self._votes[other, one]
            if own or rivals:
                return bool(own and betainc(own, rivals + 1, 0.5) < _BY_CHANCE)
            return not (self._setup.corrects and (one, other) in self._differ)

        candidates = range(len(self._sums[self._order]))
        for one in candidates:
            if all(holds(one, other) for other in candidates):
                return one
        raise InputError(
            "The circuit has feedback but no readout, and the shots do not show whether the machine applied that "
            f"feedback. Give the program that ran, or say so with {option('frame_applied')}."
        )

    def better_order(self) -> str | None:
        """A sentence with an order that fits far better than the given one, if any does."""
        fits = {name: Fit(*max(totals.tolist())) for name, totals in self._totals.items()}
        given = fits[self._order]
        better = [name for name, fit in fits.items() if given.is_far_below(fit)]
        if not better:
            return None
        best = max(better, key=lambda name: fits[name].quiet)
        return (
            f"The bits seem to be in another order: {given.quiet / self.shots:.1%} of the shots are accepted with no "
            f"syndrome, but {fits[best].quiet / self.shots:.1%} would be with {option('bits', best)}."
        )


class BasisEvidence:
    """Read in the other basis, good shots keep that basis's checks quiet, and make every logical stabilizer random."""

    def __init__(self, setup: Setup, read: Pauli, layout: ShotLayout) -> None:
        state, self._read = setup.state, read
        self._detectors, self._other_checks = len(setup.circuit.detector_results), len(state.checks[read.dual])
        others = events_of(setup, read.dual, layout)[: self._detectors + self._other_checks]
        logicals = events_of(setup, read, layout)[self._detectors + len(state.checks[read]) :]
        self._sums, self._flips = BitSums(layout, others + logicals), np.zeros(len(logicals), dtype=np.int64)
        self._accepted = self._quiet = 0

    def add(self, batch: Batch) -> None:
        (bits, copies), first = _thinned(batch), self._detectors + self._other_checks
        events = self._sums(bits)
        quiet = _fired(events, first) == 0
        self._accepted += int(copies @ (_fired(events, self._detectors) == 0))
        self._quiet += int(copies @ quiet)
        logicals = np.unpackbits(events[quiet], axis=1, count=self._sums.count, bitorder="little")[:, first:]
        self._flips += copies[quiet] @ logicals

    def require_no_doubt(self) -> None:
        are_quiet = self._quiet >= max(_FEWEST_QUIET, _GAIN * self._accepted * 0.5**self._other_checks)
        if are_quiet and (np.abs(self._flips - self._quiet / 2) < _COIN_SPREAD * self._quiet**0.5 / 2).all():
            raise InputError(
                f"The shots look like a readout in {self._read.dual}: they pass its checks, and every logical "
                f"{self._read} stabilizer is random. Give the program that ran, or name its {option('basis')}."
            )


def _thinned(batch: Batch) -> Batch:
    """Rows that stand for many shots are all kept."""
    stride = max(1, len(batch.bits) // _ROWS_OF_A_BATCH) if batch.copies.max(initial=1) == 1 else 1
    return Batch(batch.bits[::stride].copy(), batch.copies[::stride])


def _fired(events: Bytes, count: int) -> NDArray[np.int64]:
    """For each shot, how many of its first events fire."""
    mask = np.packbits(np.arange(8 * events.shape[1]) < count, bitorder="little")
    return np.asarray(np.bitwise_count(events & mask).sum(axis=1, dtype=np.int64))
