"""Choosing the one correction that serves all sets of faults with the same detectors. It works on syndromes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, combinations, islice, takewhile
from typing import NamedTuple

from ftsp._certify.exhaustive import Weights
from ftsp._certify.light import LightErrors
from ftsp._deadline import in_time

_MOST_COMPARED = 2000  # corrections, where each needs a search to be weighed
_GROUPS_TRIED = 2000  # of two demands, and of three


class Demand(NamedTuple):
    """Some sets of `size` faults leave this syndrome, so the correction must lie within `size` + slack of it."""

    size: int
    syndrome: int
    ways: int  # in proportion to the number of those sets, or 0 if they were not counted


class Server:
    """Its methods take the demands of one pattern, smallest sets first. A correction is an offset from the first."""

    def __init__(self, weights: Weights, plain: LightErrors, slack: int) -> None:
        self._weights, self._plain, self._slack = weights, plain, slack
        self._offsets: dict[int, dict[int, int]] = {}
        self._shared: dict[tuple[int, int, int], list[int]] = {}

    def offsets(self, size: int) -> dict[int, int]:
        """The errors that so many faults may leave, by syndrome, lightest first. Not all, if they are too many."""
        if size not in self._offsets:
            allowed, weights = size + self._slack, self._weights
            errors = weights.light.up_to(allowed)
            if not self._lists_all(size):
                plain = self._plain.up_to(self._plain.reach).items()
                errors = errors | {syndrome: error for syndrome, error in plain if weights.of_error(error) <= allowed}
            self._offsets[size] = dict(sorted(errors.items(), key=lambda entry: entry[1].bit_count()))
        return self._offsets[size]

    def best(self, demands: Sequence[Demand]) -> list[int]:
        """The offsets that serve all demands and leave least after the smallest sets, then the next smallest.

        Where they are too many to compare, it is the first that serves.
        """
        first = demands[0]
        smallest = [demand for demand in demands if demand.size == first.size]
        likeliest = max(smallest, key=lambda demand: demand.ways)
        # By the triangle inequality, nothing leaves as little as the error of a majority.
        majority = 2 * likeliest.ways > sum(demand.ways for demand in smallest)
        if majority and all(self._serves(likeliest.syndrome, demand) for demand in demands):
            return [likeliest.syndrome ^ first.syndrome]
        if not self._lists_all(first.size) or (
            not self._lists_all(demands[-1].size) and len(self.offsets(first.size)) > _MOST_COMPARED
        ):
            return self._first_serving(demands, smallest)
        offsets, weight = self._serving(demands), self._weights.light.weight
        for size in range(first.size, demands[-1].size + 1):
            if len(offsets) > 1:
                sets = [(each.syndrome ^ first.syndrome, each.ways) for each in demands if each.size == size]
                left = [sum([ways * weight(offset ^ s) for s, ways in sets if ways]) for offset in offsets]
                least = min(left)
                offsets = [offset for offset, total in zip(offsets, left, strict=True) if total == least]
        return offsets

    def conflict(self, demands: Sequence[Demand], corrects: int) -> list[Demand] | None:
        """Given that `best` finds nothing: a few demands that no correction serves, or None if that is not proven.

        The first has at most `corrects` faults, which is why their detectors must be accepted.
        """
        if pair := self.far_apart(demands, corrects):
            return pair
        if not self._lists_all(demands[0].size):
            return None
        for group in _groups(demands, 3, corrects):
            if self._lists_all(group[0].size) and not self._serving(group):
                return list(group)
        kept = list(demands)
        for demand in in_time(reversed(demands)):
            rest = [other for other in kept if other is not demand]
            if rest[0].size <= corrects and self._lists_all(rest[0].size) and not self._serving(rest):
                kept = rest
        return kept

    def far_apart(self, demands: Sequence[Demand], corrects: int) -> list[Demand] | None:
        """A conflict of two, which needs no list of corrections."""
        for a, b in _groups(demands, 2, corrects):
            if not self._weights.within(a.syndrome ^ b.syndrome, a.size + b.size + 2 * self._slack):
                return [a, b]
        return None

    def _first_serving(self, demands: Sequence[Demand], smallest: list[Demand]) -> list[int]:
        first = demands[0]
        likeliest = (each.syndrome ^ first.syndrome for each in sorted(smallest, key=lambda demand: -demand.ways))
        for offset in in_time(chain(likeliest, self.offsets(first.size))):
            if all(self._serves(first.syndrome ^ offset, demand) for demand in reversed(demands)):
                return [offset]
        return []

    def _lists_all(self, size: int) -> bool:
        return self._weights.light.covers(size + self._slack)

    def _serves(self, correction: int, demand: Demand) -> bool:
        return self._weights.within(correction ^ demand.syndrome, demand.size + self._slack)

    def _serving(self, demands: Sequence[Demand]) -> list[int]:
        first, second = demands[0], demands[:2][-1]
        pair = first.size, second.size, first.syndrome ^ second.syndrome
        if pair not in self._shared:
            self._shared[pair] = self._near(list(self.offsets(first.size)), pair[2], second.size)
        offsets = self._shared[pair]
        for demand in demands[2:]:
            if not offsets:
                break
            offsets = self._near(offsets, first.syndrome ^ demand.syndrome, demand.size)
        return offsets

    def _near(self, offsets: list[int], centre: int, size: int) -> list[int]:
        if self._lists_all(size):
            light = self.offsets(size)
            return [offset for offset in offsets if offset ^ centre in light]
        return [offset for offset in in_time(offsets) if self._weights.within(offset ^ centre, size + self._slack)]


def _groups(demands: Sequence[Demand], count: int, corrects: int) -> Iterator[tuple[Demand, ...]]:
    accepted = takewhile(lambda group: group[0].size <= corrects, combinations(demands, count))
    return in_time(sorted(islice(accepted, _GROUPS_TRIED), key=lambda group: sum(each.size for each in group)))
