"""A site for each qubit of a network, with short gates and room for their bridges."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ftsp._deadline import in_time
from ftsp._model.device import Device
from ftsp._synthesis.kernels.stream import stream_from
from ftsp._synthesis.layout.routing.chip import NOBODY, chip_of
from ftsp._synthesis.layout.routing.placed import spans
from ftsp._synthesis.layout.routing.spread_kernels import BUCKETS, Spread, anneal
from ftsp._synthesis.network import Network

_STAGES = 40
_STEPS_PER_QUBIT = 1200
_MOST_WORK = 3e7  # steps times CNOTs
_COLD = 0.25


def width(network: Network) -> int:
    """The most qubits that hold a site at one time."""
    changes = np.zeros(len(network.cnots) + 2, dtype=np.int64)
    for span in spans(network).values():
        changes[span.start] += 1
        changes[span.stop] -= 1
    return int(changes.cumsum().max())


def spread_out(
    network: Network,
    device: Device,
    nearest: Sequence[int],
    homes: Sequence[int],
    random: np.random.Generator,
    hurry: Callable[[], bool],
    apart: bool,
) -> list[int]:
    """The device is connected, and `nearest` lists its sites from the middle outward. Some paths may stay blocked.

    If qubits are to be `apart`, no two take the same site in turn.
    """
    lives, gates, size = spans(network), len(network.cnots), device.size
    lives = dict.fromkeys(lives, range(gates + 1)) if apart else lives
    spread = Spread(
        cnots=np.array(network.cnots, dtype=np.int64).reshape(gates, 2),
        spans=np.array([(span.start, span.stop) for span in lives.values()]),
        homes=np.array([*homes, *[NOBODY] * (len(lives) - len(homes))]),
        sites=np.zeros(len(lives), dtype=np.int64),
        holders=np.full((size, gates + 1), NOBODY, dtype=np.int32),
        prices=np.zeros(gates, dtype=np.int64),
        trial_prices=np.zeros(gates, dtype=np.int64),
        seen_in=np.zeros(size + 1, dtype=np.int64),
        buckets=np.zeros((BUCKETS, size), dtype=np.int64),
        filled=np.zeros(BUCKETS, dtype=np.int64),
    )
    for qubit, span in in_time(sorted(lives.items(), key=lambda life: life[1].start)):
        site = spread.sites[qubit] = next(site for site in nearest if spread.holders[site, span.start] == NOBODY)
        spread.holders[site, span.start : span.stop] = qubit
    chip, steps = chip_of(device), min(_STEPS_PER_QUBIT * len(lives), _MOST_WORK / max(gates, 1))
    stream = stream_from(int(random.integers(1 << 63)))
    for temperature in in_time(np.geomspace(len(lives) ** 0.5, _COLD, _STAGES) if gates else ()):
        if not hurry():
            anneal(chip, spread, stream, temperature, int(steps / _STAGES) + 1)
    return list(map(int, spread.sites))
