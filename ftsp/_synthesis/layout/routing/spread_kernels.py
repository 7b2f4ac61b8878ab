"""The kernels that anneal the sites of a network's qubits, for short bridges that nothing blocks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsp._kernels import Ints, inner, kernel
from ftsp._synthesis.kernels.records import Record
from ftsp._synthesis.kernels.stream import below, uniform
from ftsp._synthesis.layout.routing.chip import NOBODY, Chip, random_neighbour

BLOCKED = 4  # what a held site on a path adds to its price of 1
BUCKETS = 8  # more than one step can add to a path's estimate


class Spread(NamedTuple):
    cnots: Ints
    spans: Ints  # the times from which and until which each qubit holds its site
    homes: Ints  # where each qubit must end, or NOBODY
    sites: Ints
    holders: NDArray[np.int32]  # the qubit on each site at each time
    prices: Ints  # of each CNOT's cheapest path
    # Scratch.
    trial_prices: Ints
    seen_in: Ints  # the last search that reached each site; the last entry counts the searches
    buckets: Ints  # the sites that wait in a search
    filled: Ints  # how many each bucket holds


@inner
def _price(chip: Chip, spread: Spread, index: int) -> int:
    """The price of the CNOT's cheapest path, by A*. The waiting sites lie in a ring of buckets by their estimates."""
    start, goal = spread.sites[spread.cnots[index, 0]], spread.sites[spread.cnots[index, 1]]
    remaining, seen_in, filled = chip.distances[goal], spread.seen_in, spread.filled
    for bucket in range(BUCKETS):
        filled[bucket] = 0
    seen_in[-1] += 1
    here, estimate, seen_in[start] = start, remaining[start] - 1, seen_in[-1]
    while remaining[here] > 1:
        for site in chip.neighbours[chip.first_neighbour[here] : chip.first_neighbour[here + 1]]:
            if seen_in[site] != seen_in[-1]:
                rise = 1 + BLOCKED * (spread.holders[site, index] != NOBODY) + remaining[site] - remaining[here]
                bucket = (estimate + rise) % BUCKETS
                seen_in[site], spread.buckets[bucket, filled[bucket]] = seen_in[-1], site
                filled[bucket] += 1
        while not filled[estimate % BUCKETS]:
            estimate += 1
        filled[estimate % BUCKETS] -= 1
        here = spread.buckets[estimate % BUCKETS, filled[estimate % BUCKETS]]
    return int(estimate)


@inner
def _hold(spread: Spread, qubit: int, holder: int) -> None:
    for time in range(spread.spans[qubit, 0], spread.spans[qubit, 1]):
        spread.holders[spread.sites[qubit], time] = holder


@inner
def _rival(spread: Spread, qubit: int, site: int, ignored: int) -> int:
    """A qubit that holds the site at a time when this one would, or NOBODY."""
    for holder in spread.holders[site, spread.spans[qubit, 0] : spread.spans[qubit, 1]]:
        if holder != NOBODY and holder != ignored:
            return int(holder)
    return NOBODY


@inner
def _put(chip: Chip, spread: Spread, qubit: int, site: int) -> int:
    """Put the qubit on the site, and return how much further from home it is."""
    home, old = spread.homes[qubit], spread.sites[qubit]
    spread.sites[qubit] = site
    _hold(spread, qubit, qubit)
    return 0 if home == NOBODY else int(chip.distances[home, site] - chip.distances[home, old])


@inner
def _exchange(chip: Chip, spread: Spread, qubit: int, rival: int, site: int) -> int:
    """Put the qubit on the site, and the rival, if any, on its old one. Return how much further from home they are."""
    _hold(spread, qubit, NOBODY)
    if rival == NOBODY:
        return _put(chip, spread, qubit, site)
    _hold(spread, rival, NOBODY)
    return _put(chip, spread, rival, spread.sites[qubit]) + _put(chip, spread, qubit, site)


@inner
def _price_rise(chip: Chip, spread: Spread, qubit: int, rival: int, old: int, max_rise: float) -> int:
    """Only the movers' own CNOTs can change, and those that could pass a site which has changed hands."""
    rise, new = 0, spread.sites[qubit]
    for index in range(len(spread.cnots)):
        control, target = spread.cnots[index, 0], spread.cnots[index, 1]
        own = (control == qubit) | (target == qubit) | (control == rival) | (target == rival)
        spread.trial_prices[index] = _price(chip, spread, index) if own else NOBODY
        rise += spread.trial_prices[index] - spread.prices[index] if own else 0
    if rise > max_rise + 2 * BLOCKED:
        return rise
    for index in range(len(spread.cnots)):
        if spread.trial_prices[index] == NOBODY:
            price, a, b = (
                spread.prices[index],
                spread.sites[spread.cnots[index, 0]],
                spread.sites[spread.cnots[index, 1]],
            )
            changed = (spread.holders[new, index] == qubit) != (rival != NOBODY and spread.holders[old, index] == rival)
            if price and changed:
                via = min(
                    chip.distances[old, a] + chip.distances[old, b], chip.distances[new, a] + chip.distances[new, b]
                )
                price = _price(chip, spread, index) if via - 1 <= price else price
            spread.trial_prices[index] = price
            rise += price - spread.prices[index]
    return rise


@kernel
def anneal(chip: Chip, spread: Spread, stream: Record, temperature: float, steps: int) -> None:
    """In each step, a qubit moves one or two sites, or that close to the other end of one of its gates, or home."""
    for index in range(len(spread.cnots)):
        spread.prices[index] = _price(chip, spread, index)
    for _ in range(steps):
        index, end, kind = below(stream, len(spread.cnots)), below(stream, 2), below(stream, 8)
        qubit = spread.cnots[index, end]
        old, site = spread.sites[qubit], spread.sites[spread.cnots[index, end ^ (kind < 4)]]
        for _ in range(1 + kind % 2):
            site = random_neighbour(chip, stream, site)
        site = spread.homes[qubit] if kind == 0 and spread.homes[qubit] != NOBODY else site
        rival = _rival(spread, qubit, site, NOBODY)
        if site == old or _rival(spread, qubit, site, rival) != NOBODY:
            continue
        if rival != NOBODY and _rival(spread, rival, old, qubit) != NOBODY:
            continue
        max_rise = -temperature * np.log(uniform(stream)) - _exchange(chip, spread, qubit, rival, site)
        if _price_rise(chip, spread, qubit, rival, old, max_rise) <= max_rise:
            for index in range(len(spread.cnots)):
                spread.prices[index] = spread.trial_prices[index]
        else:
            _exchange(chip, spread, qubit, rival, old)
