"""The geometry of the page's plot of CNOTs against depth. Its template draws it."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count

_MOST_INTERVALS = 5


class Axis:
    """From whole numbers to pixels, with a margin around the values."""

    def __init__(self, values: Iterable[int], start: int, end: int) -> None:
        ordered = sorted(values)
        margin = max(1.0, (ordered[-1] - ordered[0]) / 10)
        self.start, self.end = start, end
        self._low, self._high = ordered[0] - margin, ordered[-1] + margin

    def __call__(self, value: int) -> float:
        return round(self.start + (self.end - self.start) * (value - self._low) / (self._high - self._low), 1)

    @property
    def ticks(self) -> list[int]:
        steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
        step = next(step for step in steps if step * _MOST_INTERVALS >= self._high - self._low)
        return [tick for tick in range(0, int(self._high) + 1, step) if tick >= self._low]
