"""The correction of each pattern of one type, from the balls that its sets of faults allow."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from ftsp._certify.balls import Ball, BallIntersection
from ftsp._certify.exhaustive import Weights
from ftsp._certify.light import LightErrors
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._keywords import option
from ftsp._model.spec import Spec


class OutOfReachError(Exception):
    """The proof cannot be finished. The message is the reason of an unknown answer."""


class Conflict(NamedTuple):
    """No one correction lies in all of these balls."""

    pattern: int
    balls: list[Ball]


class TableChoice:
    """`error_of` gives an error that the sets of a pattern's ball leave."""

    def __init__(self, weights: Weights, spec: Spec, kind: Pauli, error_of: Callable[[int, Ball], int]) -> None:
        self._accepted_size = spec.faults if spec.round else spec.corrects
        self._is_loose, self._harmless = spec.slack[kind] or weights.blocks > 1, spec.state.harmless[kind]
        self._plain = weights.light if weights.blocks == 1 else LightErrors(weights.columns, weights.width)
        self._intersection, self._error_of = BallIntersection(weights, self._plain, spec.slack[kind]), error_of
        self._lightened = {0: 0}
        self.balls: dict[int, list[Ball]] = defaultdict(list)  # The owner keeps them in order of size.
        self.chosen: dict[int, int] = {}  # the syndrome of each pattern's correction

    @property
    def entries(self) -> dict[int, int]:
        """The qubits to flip for each pattern."""
        return {0: 0} | {pattern: self._lightened[syndrome] for pattern, syndrome in self.chosen.items()}

    def choose(self, patterns: Collection[int]) -> Conflict | None:
        """Give each of these patterns a correction that lies in all its balls."""
        remaining = in_time(sorted(patterns, key=lambda pattern: self.balls[pattern][0].size))
        for pattern in remaining:
            balls = self.balls[pattern]
            if offsets := [0] if len(balls) == 1 else self._intersection.best(balls):
                self.chosen[pattern] = self._lightest(pattern, offsets)
            elif conflict := self._intersection.conflict(balls, self._accepted_size):
                return Conflict(pattern, conflict)
            else:
                return self._plain_conflict(remaining)
        return None

    def enter(self, pattern: int, syndrome: int, error: int) -> None:
        """Add a correction that no ball asks for."""
        self.chosen[pattern] = syndrome
        if syndrome not in self._lightened:
            self._lightened[syndrome] = self._listed(syndrome) or self._descended(error)

    def _plain_conflict(self, patterns: Iterable[int]) -> Conflict:
        """The last hope of an answer, once some pattern has neither a correction nor a conflict."""
        for pattern in patterns:
            if conflict := self._intersection.far_apart(self.balls[pattern], self._accepted_size):
                return Conflict(pattern, conflict)
        strict = f"Try {option('rule', 'strict')}, which implies this rule."
        remedy = strict if self._is_loose else f"Lower {option('corrects')} or {option('faults')}."
        raise OutOfReachError(f"The corrections are too many to try, and none of the lightest is right. {remedy}")

    def _lightest(self, pattern: int, offsets: list[int]) -> int:
        """The syndrome of the lightest of the corrections at these offsets from the pattern's first ball."""
        ranked = []
        for offset in offsets:
            if (syndrome := self.balls[pattern][0].syndrome ^ offset) not in self._lightened:
                self._lightened[syndrome] = self._listed(syndrome) or self._descended(self._error(pattern, offset))
            ranked.append((self._lightened[syndrome].bit_count(), self._lightened[syndrome], syndrome))
        return min(ranked)[-1]

    def _error(self, pattern: int, offset: int) -> int:
        first = self.balls[pattern][0]
        for ball in self.balls[pattern]:
            if ball.syndrome == first.syndrome ^ offset:
                return self._error_of(pattern, ball)
        return self._error_of(pattern, first) ^ self._intersection.offsets(first.size)[offset]

    def _listed(self, syndrome: int) -> int | None:
        """A lightest error with the syndrome, if that is light enough to be listed."""
        weight = self._plain.weight(syndrome)
        return self._plain.up_to(weight)[syndrome] if weight <= self._plain.reach else None

    def _descended(self, error: int) -> int:
        """An equivalent error that no single stabilizer makes lighter."""
        while (lighter := min([error, *(error ^ row for row in self._harmless)], key=int.bit_count)) != error:
            error = lighter
        return error
