"""Finding the corrections of one type, or sets of faults for which no one correction is right."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import reduce
from operator import xor

from ftsp._certify.balls import Ball, BallIntersection
from ftsp._certify.certificate import Witness
from ftsp._certify.light import LightErrors
from ftsp._certify.side import Side
from ftsp._deadline import in_time
from ftsp._keywords import option
from ftsp._model.spec import Spec
from ftsp._progress import Progress

_MOST_SETS = 8_000_000  # of one size, which take gigabytes


class OutOfReachError(Exception):
    """The proof cannot be finished. The message is the reason of an unknown answer."""


class CorrectionSearch:
    """It covers ever larger sets of faults. Each size counts on the undetected sets of that size having passed.

    Sets of at most `corrects` faults are listed, as they decide which patterns are accepted. Larger ones are walked,
    and only those are kept that the correction of the moment fails.
    """

    def __init__(self, side: Side, spec: Spec) -> None:
        self._side, self._corrects, self._slack = side, spec.corrects, spec.slack[side.kind]
        self._stabilizers, self._width = spec.state.stabilizers[side.kind], side.weights.width
        weights = side.weights
        self._plain = weights.light if weights.blocks == 1 else LightErrors(weights.columns, self._width)
        self._intersection = BallIntersection(weights, self._plain, self._slack)
        # An outcome is a pattern and a syndrome in one number. Without slack, a set with an undetected part passes
        # if both parts do.
        self._faults = {
            pattern << self._width | syndrome: index
            for (pattern, syndrome), index in sorted(zip(side.outcomes, range(len(side.outcomes)), strict=True))
            if pattern or self._slack
        }
        self._levels = [{0: 1}]  # for each size, the outcomes that need so many faults, and in how many ways
        self._errors = {0: 0}  # one for each syndrome of those
        self._walked: dict[tuple[int, int], list[int]] = {}  # the faults of the other outcomes, by their size
        self._balls: dict[int, list[Ball]] = defaultdict(list)
        self._lightened: dict[int, int] = {}
        self._chosen: dict[int, int] = {}  # the syndrome of each pattern's correction

    @property
    def entries(self) -> dict[int, int]:
        """The qubits to flip for each pattern."""
        return {0: 0} | {pattern: self._lightened[syndrome] for pattern, syndrome in self._chosen.items()}

    def estimated_steps(self, size: int) -> float:
        if size <= self._corrects:
            return 0.0  # listing has a limit of its own
        return len(self._chosen) * (2 * self._side.sets.branching(self._slack)) ** min(size - 1, 50)

    def extend(self, size: int, progress: Progress) -> Witness | None:
        """Cover the sets of that size too, or else tell why no table can."""
        if size <= self._corrects:
            progress(f"Finding corrections for {size} fault{'s' * (size > 1)}")
            return self._choose(self._list(size))
        pending: Collection[int] = self._chosen
        sizes = [size]
        while pending := self._walk(pending, sizes, progress):
            if witness := self._choose(pending):
                return witness
            sizes = list(range(self._corrects + 1, size + 1))
        return None

    def _list(self, size: int) -> Collection[int]:
        """Add the balls of all sets of that size, and return their patterns."""
        side, mask = self._side, (1 << self._width) - 1
        if (sets := len(self._levels[-1]) * len(self._faults)) > _MOST_SETS:
            raise OutOfReachError(
                f"A table for {size} faults would have to list about {sets:.0e} sets of faults, and the limit is "
                f"{_MOST_SETS:.0e}; all smaller sets pass. Use {option('corrects', size - 1)}."
            )
        singles = [(outcome, side.ways[index]) for outcome, index in self._faults.items()]
        sums: dict[int, int] = defaultdict(int)
        for outcome, ways in in_time(self._levels[-1].items()):
            for single, more_ways in singles:
                sums[outcome ^ single] += ways * more_ways
        for level in self._levels:
            for outcome in in_time(level):
                sums.pop(outcome, None)
        self._levels.append({outcome: ways for outcome, ways in sums.items() if outcome > mask or self._slack})

        errors = {outcome & mask: side.error([index]) for outcome, index in self._faults.items()}.items()
        known = in_time(self._errors.items())
        self._errors = {s ^ other: error ^ more for s, error in known for other, more in errors} | self._errors
        patterns: dict[int, None] = {}
        for outcome, ways in in_time(self._levels[-1].items()):
            if pattern := outcome >> self._width:
                self._balls[pattern].append(Ball(size, outcome & mask, ways))
                patterns[pattern] = None
        return patterns

    def _walk(self, patterns: Collection[int], sizes: list[int], progress: Progress) -> list[int]:
        """Add a ball to each pattern whose correction fails some set of one of these sizes, and return those."""
        failed: dict[int, None] = {}
        for size in sizes:
            starts = [(pattern, self._chosen[pattern]) for pattern in patterns if pattern not in failed]
            for pattern, faults in self._side.sets.miscorrected(starts, size, self._slack, progress):
                syndrome = reduce(xor, (self._side.outcomes[index][1] for index in faults))
                self._walked[pattern << self._width | syndrome, size] = faults
                self._balls[pattern].append(Ball(size, syndrome, 0))
                self._balls[pattern].sort(key=lambda ball: ball.size)
                failed[pattern] = None
        return list(failed)

    def _choose(self, patterns: Collection[int]) -> Witness | None:
        remaining = in_time(sorted(patterns, key=lambda pattern: self._balls[pattern][0].size))
        for pattern in remaining:
            balls = self._balls[pattern]
            if offsets := [0] if len(balls) == 1 else self._intersection.best(balls):
                self._chosen[pattern] = self._lightest(balls[0], offsets)
            elif conflict := self._intersection.conflict(balls, self._corrects):
                return self._witness(pattern, conflict)
            else:
                return self._plain_conflict(remaining)
        return None

    def _plain_conflict(self, patterns: Iterable[int]) -> Witness:
        """The last hope of an answer, once some pattern has neither a correction nor a conflict."""
        for pattern in patterns:
            if conflict := self._intersection.far_apart(self._balls[pattern], self._corrects):
                return self._witness(pattern, conflict)
        loose = self._slack or self._side.weights.blocks > 1
        remedy = (
            f"Try {option('rule', 'strict')}, which implies this rule." if loose else f"Lower {option('corrects')}."
        )
        raise OutOfReachError(f"The corrections are too many to try, and none of the lightest is right. {remedy}")

    def _witness(self, pattern: int, conflict: list[Ball]) -> Witness:
        sets = [self._faults_of(pattern << self._width | each.syndrome, each.size) for each in conflict]
        return self._side.conflict(pattern, sets)

    def _lightest(self, first: Ball, offsets: list[int]) -> int:
        """The syndrome of the lightest of these corrections."""
        ranked = []
        for offset in offsets:
            if (syndrome := first.syndrome ^ offset) not in self._lightened:
                if (error := self._errors.get(syndrome)) is None:
                    error = self._errors[first.syndrome] ^ self._intersection.offsets(first.size)[offset]
                self._lightened[syndrome] = self._lighten(syndrome, error)
            ranked.append((self._lightened[syndrome].bit_count(), self._lightened[syndrome], syndrome))
        return min(ranked)[-1]

    def _lighten(self, syndrome: int, error: int) -> int:
        """A lightest equivalent error if that can be listed, else one that no single stabilizer makes lighter."""
        if (weight := self._plain.weight(syndrome)) <= self._plain.reach:
            return self._plain.up_to(weight)[syndrome]
        while (lighter := min([error, *(error ^ row for row in self._stabilizers)], key=int.bit_count)) != error:
            error = lighter
        return error

    def _faults_of(self, outcome: int, size: int) -> list[int]:
        if size > self._corrects:
            return self._walked[outcome, size]
        faults = []
        for level in reversed(self._levels[:size]):
            single = next(single for single in self._faults if outcome ^ single in level)
            faults.append(self._faults[single])
            outcome ^= single
        return faults
