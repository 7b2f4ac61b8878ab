"""Drawing the faults of one round so that it is accepted.

A draw gives each set's mechanisms, its weight at each p, and its row as a `PartDecoder` reads it.
"""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Floats, Ints, Words
from ftsp._rates.channels.mechanisms import Mechanisms
from ftsp._rates.decoder.in_turn import PartDecoder
from ftsp._rates.estimate.index import index_of
from ftsp._rates.estimate.rare import sampler_for
from ftsp._rates.estimate.rare_kernels import draw_sets


class ReadySets:
    """Sets that fire no post-selected detector."""

    def __init__(self, mechanisms: Mechanisms, chances: Floats, decoder: PartDecoder) -> None:
        fired = [detectors & decoder.postselected for detectors in mechanisms.detectors]
        numbers = sorted(range(len(fired)), key=fired.__getitem__)
        self._numbers, patterns = np.array(numbers, np.int64), sorted(fired)
        rows, chances = decoder.rows([mechanisms.effects[number] for number in numbers]), chances[self._numbers]
        silent = np.array([not pattern for pattern in patterns], dtype=bool) * np.abs(chances).mean(axis=1)
        self._index, unused = index_of(patterns), np.zeros(len(numbers), np.int64)
        self._sampler = sampler_for(self._index, rows, unused, unused, 0, chances, silent)
        self._summed_sizes = np.cumsum([0.0, *self._sampler.sizes])

    def draw(self, count: int, size: int, state: Words, generator: np.random.Generator) -> tuple[Ints, Floats, Words]:
        sampler, sets, factors = self._sampler, np.zeros((count, size), np.int64), np.zeros(count)
        draw_sets(self._index, sampler, state, sets, factors)
        first = sets[:, -1] * (factors > 0)
        sets[:, -1], shares = _one_of(first, sampler.pattern_ends[first], self._summed_sizes, generator)
        weights = (factors / shares)[:, None] * sampler.chances[sets].prod(axis=1)
        return self._numbers[sets], weights, np.bitwise_xor.reduce(sampler.signatures[sets], axis=1)


class HidingSets:
    """For a round that discards: sets whose last fault undoes all detectors of the others and of the input."""

    def __init__(self, mechanisms: Mechanisms, chances: Floats, decoder: PartDecoder) -> None:
        self._decoder, rows = decoder, decoder.rows(mechanisms.effects)
        self._numbers = np.argsort(decoder.patterns(rows))
        self._rows, self._chances = rows[self._numbers], chances[self._numbers]
        self._patterns = decoder.patterns(self._rows)
        self._summed_sizes = np.cumsum([0.0, *np.abs(self._chances).mean(axis=1)])

    def draw(self, entering: Words, size: int, generator: np.random.Generator) -> tuple[Ints, Floats, Words]:
        starts = np.zeros((len(entering), size - 1), np.int64)
        others, shares = _one_of(starts, starts + len(self._rows), self._summed_sizes, generator)
        rows = np.bitwise_xor.reduce(self._rows[others], axis=1)
        wanted = self._decoder.patterns(rows ^ self._decoder.of_inputs(entering))
        starts, ends = np.searchsorted(self._patterns, wanted), np.searchsorted(self._patterns, wanted, side="right")
        exists = starts < ends
        last, share = _one_of(starts * exists, np.where(exists, ends, 1), self._summed_sizes, generator)
        sets = np.column_stack([others, last])
        weights = (exists / share / shares.prod(axis=1))[:, None] * self._chances[sets].prod(axis=1)
        return self._numbers[sets], weights, rows ^ self._rows[last]


def _one_of(starts: Ints, ends: Ints, summed_sizes: Floats, generator: np.random.Generator) -> tuple[Ints, Floats]:
    """A mechanism from each range, drawn by size, and the chance of that draw."""
    sizes = summed_sizes[ends] - summed_sizes[starts]
    spots = summed_sizes[starts] + generator.random(starts.shape) * sizes
    drawn = np.clip(np.searchsorted(summed_sizes, spots, side="right") - 1, starts, ends - 1)
    return drawn, (summed_sizes[drawn + 1] - summed_sizes[drawn]) / sizes
