"""Finding the corrections of one type, or sets of faults for which no one correction is right."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection
from functools import reduce
from operator import xor

from ftsp._certify.balls import Ball
from ftsp._certify.certificate import Witness
from ftsp._certify.choice import OutOfReachError, TableChoice
from ftsp._certify.side import Side
from ftsp._deadline import in_time
from ftsp._keywords import option
from ftsp._model.spec import Spec
from ftsp._progress import Progress

_MOST_SETS = 8_000_000  # of one size, which take gigabytes


class CorrectionSearch:
    """It covers ever larger sets of faults. Each size counts on the undetected sets of that size having passed.

    Sets of at most `corrects` faults are listed, as they decide which patterns are accepted. Larger ones are walked,
    and only those are kept that the correction of the moment fails.
    """

    def __init__(self, side: Side, spec: Spec) -> None:
        self._side, self._corrects, self._slack = side, spec.corrects, spec.slack[side.kind]
        self._width, self._choice = side.weights.width, TableChoice(side.weights, spec, side.kind, self._error_of)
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

    @property
    def entries(self) -> dict[int, int]:
        return self._choice.entries

    def estimated_steps(self, size: int) -> float:
        if size <= self._corrects:
            return 0.0  # listing has a limit of its own
        return len(self._choice.chosen) * (2 * self._side.sets.branching(self._slack)) ** min(size - 1, 50)

    def extend(self, size: int, progress: Progress) -> Witness | None:
        """Cover the sets of that size too, or else tell why no table can."""
        if size <= self._corrects:
            progress(f"Finding corrections for {size} fault{'s' * (size > 1)}")
            return self._choose(self._list(size))
        pending: Collection[int] = self._choice.chosen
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
                self._choice.balls[pattern].append(Ball(size, outcome & mask, ways))
                patterns[pattern] = None
        return patterns

    def _walk(self, patterns: Collection[int], sizes: list[int], progress: Progress) -> list[int]:
        """Add a ball to each pattern whose correction fails some set of one of these sizes, and return those."""
        failed: dict[int, None] = {}
        for size in sizes:
            starts = [(pattern, self._choice.chosen[pattern]) for pattern in patterns if pattern not in failed]
            for pattern, faults in self._side.sets.miscorrected(starts, size, self._slack, progress):
                syndrome = reduce(xor, (self._side.outcomes[index][1] for index in faults))
                self._walked[pattern << self._width | syndrome, size] = faults
                self._choice.balls[pattern].append(Ball(size, syndrome, 0))
                self._choice.balls[pattern].sort(key=lambda ball: ball.size)
                failed[pattern] = None
        return list(failed)

    def _choose(self, patterns: Collection[int]) -> Witness | None:
        if not (conflict := self._choice.choose(patterns)):
            return None
        sets = [self._faults_of(conflict.pattern << self._width | each.syndrome, each.size) for each in conflict.balls]
        return self._side.conflict(conflict.pattern, sets)

    def _error_of(self, pattern: int, ball: Ball) -> int:
        if ball.syndrome in self._errors:
            return self._errors[ball.syndrome]
        return self._side.error(self._walked[pattern << self._width | ball.syndrome, ball.size])

    def _faults_of(self, outcome: int, size: int) -> list[int]:
        if size > self._corrects:
            return self._walked[outcome, size]
        faults = []
        for level in reversed(self._levels[:size]):
            single = next(single for single in self._faults if outcome ^ single in level)
            faults.append(self._faults[single])
            outcome ^= single
        return faults
