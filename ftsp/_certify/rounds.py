"""The proof of a round of error correction, and its table.

A *cause* is a fault or an error on the input. Any t causes must be corrected, and only the faults among them earn the
right to leave an error. So each set allows the corrections in a ball whose radius is its number of faults.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ftsp._certify.balls import Ball
from ftsp._certify.certificate import Witness
from ftsp._certify.choice import OutOfReachError, TableChoice
from ftsp._certify.side import Side
from ftsp._choices import Discard
from ftsp._deadline import in_time
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.ops import online_results
from ftsp._model.spec import Spec

_MOST_SETS = 20_000_000  # of one size, which take a gigabyte
_MOST_DETECTORS_OF_A_WHOLE_TABLE = 12
_RARER = 1 << 20  # A set with one more cause counts so many times less in the choice among valid corrections.


def postselected(circuit: Circuit, spec: Spec) -> int:
    """The mask of the round's detectors that may not fire."""
    if spec.corrects:
        return 0
    online = set() if spec.discard is Discard.DETECTED else online_results(circuit.ops, circuit.inputs)
    return sum(online.isdisjoint(detector) << number for number, detector in enumerate(circuit.detector_results))


class _Cause(NamedTuple):
    outcome: int  # the pattern of detectors and the syndrome, in one number
    faults: int  # 1, or 0 for an error on the input
    ways: int
    example: int  # among those of the side


class RoundTable:
    """It covers ever larger sets of causes, by their outcomes.

    A cause or a set that fires nothing is tested alone, and takes no part in larger sets: the weights add up.
    """

    def __init__(self, side: Side, spec: Spec, postselected: int) -> None:
        self._side, self._most, self._width = side, spec.faults, side.weights.width
        self._postselected, self.detectors = postselected << self._width, side.detectors & ~postselected
        self._choice = TableChoice(side.weights, spec, side.kind, self._error_of)
        self._causes = [
            _Cause(pattern << self._width | syndrome, int(number < side.first_input), side.ways[number], number)
            for number, (pattern, syndrome) in enumerate(side.outcomes)
        ]
        self._detected = [cause for cause in self._causes if cause.outcome >> self._width]
        self._firing_just: dict[int, list[_Cause]] = defaultdict(list)  # by the post-selected detectors that they fire
        for cause in self._detected:
            self._firing_just[cause.outcome & self._postselected].append(cause)
        self._holders: dict[int, list[_Cause]] = {}
        # For each number of causes and each number of faults among them, the ways to each new outcome.
        self._levels: list[list[dict[int, int]]] = [[{0: 1}]]
        self._fewest_faults = {0: 0}

    def extend(self, size: int) -> Witness | None:
        """Cover the sets of that size too, or else tell why no table can."""
        level = self._next_level(size)
        self._levels.append(level)
        patterns: dict[int, None] = {}
        for faults, outcomes in enumerate(level):
            for outcome, ways in in_time(outcomes.items()):
                pattern, syndrome = divmod(outcome, 1 << self._width)
                if not pattern and not self._side.weights.within(syndrome, faults):
                    return self._side.witness(self._causes_of(outcome, size, faults), faults)
                if pattern and not outcome & self._postselected:
                    self._choice.balls[pattern].append(Ball(faults, syndrome, ways * _RARER ** (self._most - size)))
                    patterns[pattern] = None
        for pattern in patterns:
            self._choice.balls[pattern].sort(key=lambda ball: ball.size)
        if not (conflict := self._choice.choose(patterns)):
            return None
        return self._side.conflict(conflict.pattern, [self._set_of(conflict.pattern, ball) for ball in conflict.balls])

    def entries(self) -> dict[int, int]:
        """A small table is made whole. Each further pattern gets the correction that most of its fewest causes want."""
        chosen, entries = self._choice.chosen, self._choice.entries
        weights = {0: 1} | {pattern: sum(ball.ways for ball in own) for pattern, own in self._choice.balls.items()}
        while weights and self.detectors.bit_count() <= _MOST_DETECTORS_OF_A_WHOLE_TABLE:
            votes: dict[int, Counter[int]] = defaultdict(Counter)
            errors = {}
            for (pattern, weight), cause in in_time((own, c) for own in weights.items() for c in self._firing_just[0]):
                fired, syndrome = divmod(
                    (pattern << self._width | chosen.get(pattern, 0)) ^ cause.outcome, 1 << self._width
                )
                if fired not in entries:
                    votes[fired][syndrome] += weight * cause.ways
                    errors[syndrome] = entries[pattern], cause.example
            for pattern, own in votes.items():
                syndrome = own.most_common(1)[0][0]
                self._choice.enter(pattern, syndrome, errors[syndrome][0] ^ self._side.error([errors[syndrome][1]]))
            weights, entries = {pattern: own.total() for pattern, own in votes.items()}, self._choice.entries
        return entries

    def _next_level(self, size: int) -> list[dict[int, int]]:
        def growing() -> Iterator[tuple[int, int, int]]:
            for faults, outcomes in enumerate(self._levels[-1]):
                yield from ((key, faults, ways) for key, ways in outcomes.items() if key >> self._width or size == 1)

        if (sets := sum(len(self._following(outcome, size)) for outcome, _, _ in in_time(growing()))) > _MOST_SETS:
            raise OutOfReachError(
                f"A round's table for t = {size} would have to list about {sets:.1e} sets of faults and errors, and "
                f"the limit is {_MOST_SETS:.0e}; all smaller sets pass. Use {option('faults', size - 1)}."
            )
        level: list[dict[int, int]] = [defaultdict(int) for _ in range(size + 1)]
        for outcome, faults, ways in in_time(growing()):
            for cause in self._following(outcome, size):
                level[faults + cause.faults][outcome ^ cause.outcome] += ways * cause.ways
        fewest = self._fewest_faults
        for faults, outcomes in enumerate(level):  # An outcome that fewer faults give too asks for nothing new.
            level[faults] = {key: ways for key, ways in in_time(outcomes.items()) if fewest.get(key, size + 1) > faults}
            fewest |= dict.fromkeys(level[faults], faults)
        return level

    def _following(self, outcome: int, size: int) -> Sequence[_Cause]:
        """The causes that can come next in an accepted set. One of them must fire each post-selected detector again."""
        fired = outcome & self._postselected
        if size == 1:
            return self._causes
        if size == self._most:
            return self._firing_just.get(fired, ())
        if not (lowest := fired & -fired):
            return self._detected
        if lowest not in self._holders:
            self._holders[lowest] = [cause for cause in self._detected if cause.outcome & lowest]
        return self._holders[lowest]

    def _causes_of(self, outcome: int, size: int, faults: int) -> list[int]:
        examples = []
        for level in reversed(self._levels[:size]):
            cause = next(
                cause
                for cause in self._causes
                if 0 <= faults - cause.faults < len(level) and outcome ^ cause.outcome in level[faults - cause.faults]
            )
            examples.append(cause.example)
            outcome, faults = outcome ^ cause.outcome, faults - cause.faults
        return examples

    def _set_of(self, pattern: int, ball: Ball) -> list[int]:
        outcome = pattern << self._width | ball.syndrome
        sizes = range(ball.size, len(self._levels))
        return self._causes_of(
            outcome, next(each for each in sizes if outcome in self._levels[each][ball.size]), ball.size
        )

    def _error_of(self, pattern: int, ball: Ball) -> int:
        return self._side.error(self._set_of(pattern, ball))
