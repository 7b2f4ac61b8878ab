"""Plain sampling with Stim."""

from __future__ import annotations

from collections import Counter

import numpy as np
import sinter
import stim
from numpy.typing import NDArray

from ftsp._deadline import in_time
from ftsp._kernels import Floats, Words, inner, kernel, trailing_zeros
from ftsp._rates.decoder import Judge
from ftsp._rates.decoder_kernels import UNDECIDED
from ftsp._rates.random_kernels import next_uniform

_BATCH_BITS = 1 << 22  # small enough for the processor's cache


@inner
def _sum_symptoms(events: NDArray[np.uint8], shot: int, of_event: Words, symptoms: Words, row: int) -> None:
    for word in range(symptoms.shape[1]):
        symptoms[row, word] = 0
    for byte in range(events.shape[1]):
        bits = np.uint64(events[shot, byte])
        while bits:
            event = 8 * byte + trailing_zeros(bits)
            bits &= bits - np.uint64(1)
            for word in range(symptoms.shape[1]):
                symptoms[row, word] ^= of_event[event, word]


@kernel
def _postselect(
    events: NDArray[np.uint8], flags: NDArray[np.uint8], logical: Words, heavy: Words
) -> tuple[int, Words, Words]:
    """The discards, and the two symptoms of each accepted shot with an event, given those of each event."""
    logical_symptoms = np.empty((len(events), logical.shape[1]), np.uint64)
    heavy_symptoms = np.empty((len(events), heavy.shape[1]), np.uint64)
    discards = kept = 0
    for shot in range(len(events)):
        anything = flagged = 0
        for byte in range(events.shape[1]):
            anything |= events[shot, byte]
            flagged |= events[shot, byte] & flags[byte]
        if flagged:
            discards += 1
        elif anything:
            _sum_symptoms(events, shot, logical, logical_symptoms, kept)
            _sum_symptoms(events, shot, heavy, heavy_symptoms, kept)
            kept += 1
    return discards, logical_symptoms[:kept], heavy_symptoms[:kept]


@kernel
def _toss(verdicts: Floats, coin: Words) -> int:
    """How many fail, with a coin for each tie."""
    errors = 0
    for verdict in verdicts:
        errors += verdict != 0 and next_uniform(coin) < abs(verdict)
    return errors


def sample(noisy: stim.Circuit, logical: Judge, heavy: Judge, shots: int, seed: int) -> sinter.AnonTaskStats:
    """For circuits from `noisy_circuit(..., both_types=True)`."""
    # The events are: the circuit's detectors, the code's checks, the other type's checks, the logicals.
    detectors, logicals = noisy.num_detectors, noisy.num_observables
    checks, others = len(logical.row_symptoms) - logicals, len(heavy.row_symptoms)
    own, width = detectors - checks - others, detectors + logicals
    of_logical, of_heavy = (np.zeros((width, judge.row_symptoms.shape[1]), np.uint64) for judge in (logical, heavy))
    of_logical[[*range(own, own + checks), *range(detectors, width)]] = logical.row_symptoms
    of_heavy[own + checks : detectors] = heavy.row_symptoms
    flags = np.packbits(np.arange(width) < own, bitorder="little")

    sampler, coin = noisy.compile_detector_sampler(seed=seed), np.array([seed], dtype=np.uint64)
    batch = max(1024, _BATCH_BITS // noisy.num_measurements // 1024 * 1024)
    counts: Counter[str] = Counter()
    for done in in_time(range(0, shots, batch)):
        events = sampler.sample(min(batch, shots - done), append_observables=True, bit_packed=True)
        discards, logical_symptoms, heavy_symptoms = _postselect(events, flags, of_logical, of_heavy)
        (failures, handed_over), (heavies, _) = logical.verdicts(logical_symptoms), heavy.verdicts(heavy_symptoms)
        counts.update(
            discards=discards,
            errors=_toss(failures, coin),
            unsure=int(np.count_nonzero(failures == UNDECIDED)),
            heavy=int(np.count_nonzero(heavies)),
            heavy_unsure=int(np.count_nonzero(heavies == UNDECIDED)),
        )
        if logical.library:
            counts[logical.library.name] += handed_over
    errors, discards = counts.pop("errors"), counts.pop("discards")
    return sinter.AnonTaskStats(shots=shots, errors=errors, discards=discards, custom_counts=+counts)
