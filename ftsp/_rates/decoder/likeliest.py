"""A decoder for any error model of Stim: it undoes the likeliest set of errors that fires a run's detectors."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._deadline import in_time
from ftsp._rates.decoder.word_kernels import Bytes

_BP_OSD = {"max_iter": 30, "bp_method": "minimum_sum", "ms_scaling_factor": 0.8, "osd_method": "osd_cs"}
_OSD_ORDER = 7
_MOST_REMEMBERED = 1_000_000


class ModelError(NamedTuple):
    """The detectors and the observables that it flips, as bit masks."""

    fired: int
    flipped: int
    chance: float


class LikeliestErrors:
    """Every set of one or two errors is tried. Belief propagation with ordered statistics finds larger ones."""

    def __init__(self, errors: Iterable[ModelError], detectors: int, observables: int) -> None:
        chances: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        for fired, flipped, chance in in_time(errors):
            if fired and chance:
                chances[fired][flipped] += chance
        self._flipped = [max(own, key=own.__getitem__) for own in chances.values()]
        self._chances = np.array([min(max(own.values()), 0.49) for own in chances.values()])
        self._matrix = gf2.to_matrix(list(chances), detectors)
        self._words = np.random.default_rng(0).integers(1 << 64, size=detectors, dtype=np.uint64)
        # Entry 0 stands for no error, so that a pair may be a single one.
        hashes = np.bitwise_xor.reduce(self._matrix * self._words, axis=1)
        self._hashes, self._order = np.unique(np.append(hashes, np.uint64(0)), return_index=True)
        self._weights = np.append(np.log1p(-self._chances) - np.log(self._chances), 0.0)
        self._width, self._known = math.ceil(observables / 8), dict[bytes, bytes]()

    def __call__(self, fired: Bytes) -> Bytes:
        """The observables to flip, for each row of packed detectors."""
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        runs = list(map(bytes, fired))
        for run in in_time(set(runs) - self._known.keys()):
            bits = np.unpackbits(np.frombuffer(run, np.uint8), count=len(self._words), bitorder="little")
            self._known[run] = self._decided(bits).to_bytes(self._width, "little")
        return np.frombuffer(b"".join(map(self._known.__getitem__, runs)), np.uint8).reshape(len(runs), self._width)

    def _decided(self, fired: Bytes) -> int:
        rests = self._hashes ^ np.bitwise_xor.reduce(fired * self._words)
        partners = np.searchsorted(self._hashes, rests) % len(self._hashes)
        pairs = self._order[np.column_stack([np.arange(len(rests)), partners])[self._hashes[partners] == rests]]
        sets = [pairs[self._weights[pairs].sum(axis=1).argmin()]] if len(pairs) else []
        if not sets or self._weights[sets[0]].sum() > 3 * self._weights[:-1].min(initial=math.inf):
            sets.append(np.flatnonzero(self._library.decode(fired)))
        flipped = 0
        for error in min(sets, key=lambda errors: self._weights[errors].sum()):
            flipped ^= self._flipped[error] if error < len(self._flipped) else 0
        return flipped

    @cached_property
    def _library(self) -> Any:
        from ldpc import BpOsdDecoder

        # The order may not pass the number of errors outside an information set.
        order = min(_OSD_ORDER, max(len(self._flipped) - len(self._words), 0))
        return BpOsdDecoder(self._matrix.T.copy(), error_channel=list(self._chances), osd_order=order, **_BP_OSD)
