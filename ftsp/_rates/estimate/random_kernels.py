"""Random draws inside kernels, from a state that the caller holds."""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Floats, Ints, Words, inner, kernel


@inner
def next_uniform(state: Words) -> float:
    """SplitMix64, in [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    word = (state[0] ^ state[0] >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return float((word ^ word >> np.uint64(31)) >> np.uint64(11)) * 2.0**-53


@kernel
def fill_alias_tables(starts: Ints, drawn: Floats, thresholds: Floats, aliases: Ints) -> None:
    """Walker's alias method, for each slice of `drawn`."""
    for part in range(len(starts) - 1):
        entries = range(starts[part], starts[part + 1])
        for entry in entries:
            thresholds[entry], aliases[entry] = drawn[entry] * len(entries), entry
        small = [entry for entry in entries if thresholds[entry] < 1]
        large = [entry for entry in entries if thresholds[entry] >= 1]
        while small and large:
            entry = small.pop()
            aliases[entry] = large[-1]
            thresholds[large[-1]] -= 1 - thresholds[entry]
            if thresholds[large[-1]] < 1:
                small.append(large.pop())
