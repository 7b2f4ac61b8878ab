"""Choosing one correction for all sets of faults that fire the same detectors.

Each set allows the corrections in a ball around its syndrome. The table needs a point that lies in all of them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, combinations, islice, takewhile
from typing import NamedTuple

from ftsp._certify.exhaustive import Weights
from ftsp._certify.light import LightErrors
from ftsp._deadline import in_time

_MOST_COMPARED = 2000  # corrections, where each needs a search to be weighed
_GROUPS_TRIED = 2000  # of two balls, and of three


class Ball(NamedTuple):
    """Some sets of `size` faults leave this syndrome, so the correction must lie within `size` + slack of it."""

    size: int
    syndrome: int
    ways: int  # in proportion to the number of those sets, or 0 if they were not counted


class BallIntersection:
    """Its methods take the balls of one pattern, smallest sets first. A correction is an offset from the first."""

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

    def best(self, balls: Sequence[Ball]) -> list[int]:
        """The offsets that lie in all balls and leave least after the smallest sets, then the next smallest.

        Where they are too many to compare, it is the first that does.
        """
        first = balls[0]
        smallest = [ball for ball in balls if ball.size == first.size]
        likeliest = max(smallest, key=lambda ball: ball.ways)
        # By the triangle inequality, nothing leaves as little as the error of a majority.
        majority = 2 * likeliest.ways > sum(ball.ways for ball in smallest)
        if majority and all(self._lies_in(likeliest.syndrome, ball) for ball in balls):
            return [likeliest.syndrome ^ first.syndrome]
        if not self._lists_all(first.size) or (
            not self._lists_all(balls[-1].size) and len(self.offsets(first.size)) > _MOST_COMPARED
        ):
            return self._first_common(balls, smallest)
        offsets, weight = self._common(balls), self._weights.light.weight
        for size in range(first.size, balls[-1].size + 1):
            if len(offsets) > 1:
                sets = [(each.syndrome ^ first.syndrome, each.ways) for each in balls if each.size == size]
                left = [sum([ways * weight(offset ^ s) for s, ways in sets if ways]) for offset in offsets]
                least = min(left)
                offsets = [offset for offset, total in zip(offsets, left, strict=True) if total == least]
        return offsets

    def conflict(self, balls: Sequence[Ball], corrects: int) -> list[Ball] | None:
        """A few balls without a common point, once `best` has found none. It is None if that cannot be proven.

        The first has at most `corrects` faults, which is why their detectors must be accepted.
        """
        if pair := self.far_apart(balls, corrects):
            return pair
        if not self._lists_all(balls[0].size):
            return None
        for group in _groups(balls, 3, corrects):
            if self._lists_all(group[0].size) and not self._common(group):
                return list(group)
        kept = list(balls)
        for ball in in_time(reversed(balls)):
            rest = [other for other in kept if other is not ball]
            if rest[0].size <= corrects and self._lists_all(rest[0].size) and not self._common(rest):
                kept = rest
        return kept

    def far_apart(self, balls: Sequence[Ball], corrects: int) -> list[Ball] | None:
        """Two balls that do not meet. Finding them needs no list of corrections."""
        for a, b in _groups(balls, 2, corrects):
            if not self._weights.within(a.syndrome ^ b.syndrome, a.size + b.size + 2 * self._slack):
                return [a, b]
        return None

    def _first_common(self, balls: Sequence[Ball], smallest: list[Ball]) -> list[int]:
        first = balls[0]
        likeliest = (each.syndrome ^ first.syndrome for each in sorted(smallest, key=lambda ball: -ball.ways))
        for offset in in_time(chain(likeliest, self.offsets(first.size))):
            if all(self._lies_in(first.syndrome ^ offset, ball) for ball in reversed(balls)):
                return [offset]
        return []

    def _lists_all(self, size: int) -> bool:
        return self._weights.light.covers(size + self._slack)

    def _lies_in(self, correction: int, ball: Ball) -> bool:
        return self._weights.within(correction ^ ball.syndrome, ball.size + self._slack)

    def _common(self, balls: Sequence[Ball]) -> list[int]:
        first, second = balls[0], balls[:2][-1]
        pair = first.size, second.size, first.syndrome ^ second.syndrome
        if pair not in self._shared:
            self._shared[pair] = self._near(list(self.offsets(first.size)), pair[2], second.size)
        offsets = self._shared[pair]
        for ball in balls[2:]:
            if not offsets:
                break
            offsets = self._near(offsets, first.syndrome ^ ball.syndrome, ball.size)
        return offsets

    def _near(self, offsets: list[int], centre: int, size: int) -> list[int]:
        if self._lists_all(size):
            light = self.offsets(size)
            return [offset for offset in offsets if offset ^ centre in light]
        return [offset for offset in in_time(offsets) if self._weights.within(offset ^ centre, size + self._slack)]


def _groups(balls: Sequence[Ball], count: int, corrects: int) -> Iterator[tuple[Ball, ...]]:
    accepted = takewhile(lambda group: group[0].size <= corrects, combinations(balls, count))
    return in_time(sorted(islice(accepted, _GROUPS_TRIED), key=lambda group: sum(each.size for each in group)))
