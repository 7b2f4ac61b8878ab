"""Plain sampling with Stim, as a sampler that sinter can drive."""

from __future__ import annotations

from collections import Counter

import numpy as np
import sinter
from numpy.typing import NDArray

from ftsp._kernels import Words, inner, kernel, trailing_zeros
from ftsp._rates.decoder import Judge
from ftsp._rates.decoder_kernels import UNDECIDED, Decoder, badness
from ftsp._rates.random_kernels import next_uniform

_BATCH_BITS = 1 << 22  # small enough for the processor's cache


@inner
def _judge(events: NDArray[np.uint8], shot: int, symptoms: Words, decoder: Decoder) -> float:
    syndrome = logical = folded = np.uint64(0)
    for byte in range(events.shape[1]):
        bits = np.uint64(events[shot, byte])
        while bits:
            row = 8 * byte + trailing_zeros(bits)
            bits &= bits - np.uint64(1)
            syndrome ^= symptoms[row, 0]
            logical ^= symptoms[row, 1]
            folded ^= symptoms[row, 2]
    return badness(decoder, syndrome, logical, folded)


@kernel
def _count(
    events: NDArray[np.uint8],
    flags: NDArray[np.uint8],
    logical: tuple[Words, Decoder],
    heavy: tuple[Words, Decoder],
    coin: Words,
) -> tuple[int, int, int, int]:
    discards = errors = unsure = heavy_errors = 0
    for shot in range(len(events)):
        anything = flagged = 0
        for byte in range(events.shape[1]):
            anything |= events[shot, byte]
            flagged |= events[shot, byte] & flags[byte]
        if flagged:
            discards += 1
        elif anything:
            failure = _judge(events, shot, logical[0], logical[1])
            errors += failure != 0 and next_uniform(coin) < abs(failure)
            unsure += failure == UNDECIDED
            heavy_errors += _judge(events, shot, heavy[0], heavy[1]) != 0
    return discards, errors, unsure, heavy_errors


class PostselectingSampler(sinter.Sampler):  # type: ignore[misc]
    """For circuits from `noisy_circuit(..., both_types=True)`. Each worker needs a seed of its own."""

    def __init__(self, logical: Judge, heavy: Judge, seed: int) -> None:
        self.logical, self.heavy, self.seed = logical, heavy, seed

    def compiled_sampler_for_task(self, task: sinter.Task) -> _Compiled:
        return _Compiled(self, task)


class _Compiled(sinter.CompiledSampler):  # type: ignore[misc]
    def __init__(self, source: PostselectingSampler, task: sinter.Task) -> None:
        # The events are: the circuit's detectors, the code's checks, the other type's stabilizers, the logicals.
        detectors, logicals = task.circuit.num_detectors, task.circuit.num_observables
        checks, others = len(source.logical.row_symptoms) - logicals, len(source.heavy.row_symptoms)
        own, width = detectors - checks - others, detectors + logicals
        logical, heavy = np.zeros((2, width, 3), dtype=np.uint64)
        logical[[*range(own, own + checks), *range(detectors, width)]] = source.logical.row_symptoms
        heavy[own + checks : detectors] = source.heavy.row_symptoms
        self._judges = (logical, source.logical.decoder), (heavy, source.heavy.decoder)
        self._flags = np.packbits(np.arange(width) < own, bitorder="little")
        self._coin = np.array([source.seed], dtype=np.uint64)
        self._stim = task.circuit.compile_detector_sampler(seed=source.seed)
        self._batch = max(1024, _BATCH_BITS // task.circuit.num_measurements // 1024 * 1024)

    def sample(self, suggested_shots: int) -> sinter.AnonTaskStats:
        totals = np.zeros(4, dtype=np.int64)
        for done in range(0, suggested_shots, self._batch):
            shots = min(self._batch, suggested_shots - done)
            events = self._stim.sample(shots, append_observables=True, bit_packed=True)
            totals += _count(events, self._flags, *self._judges, self._coin)
        discards, errors, unsure, heavy = totals.tolist()
        custom = +Counter(unsure=unsure, heavy=heavy)
        return sinter.AnonTaskStats(shots=suggested_shots, errors=errors, discards=discards, custom_counts=custom)
