"""The errors of one type that are light enough to be listed."""

from __future__ import annotations

from math import comb

from ftsp._deadline import in_time

_MOST_ROWS = 60_000


class LightErrors:
    """A lightest error for each syndrome, found weight by weight. Of several blocks, the heaviest counts."""

    def __init__(self, columns: list[int], width: int, blocks: int = 1) -> None:
        self._columns, self._block_size = columns, len(columns) // blocks
        self._levels, self._weights = [{0: 0}], {0: 0}
        n, self.reach = self._block_size, 0  # the largest weight that can be listed
        while self.reach < n and min(comb(n, self.reach + 1) ** blocks, 1 << width) <= _MOST_ROWS:
            self.reach = n if 1 << width <= _MOST_ROWS else self.reach + 1

    def up_to(self, weight: int) -> dict[int, int]:
        """The error of each syndrome of at most that weight, or of at most `reach` if that is less."""
        weight = min(weight, self.reach)
        while len(self._levels) <= weight:
            known, older = self._levels[-1], self._levels[-2] if len(self._levels) > 1 else {}
            growing = {syndrome: error for syndrome, error in known.items() if syndrome not in older}
            for start in range(0, len(self._columns), self._block_size):
                block = [(self._columns[qubit], 1 << qubit) for qubit in range(start, start + self._block_size)]
                pairs = in_time(growing.items())
                growing = {s ^ column: error ^ bit for s, error in pairs for column, bit in block} | growing
            self._weights |= dict.fromkeys(growing.keys() - known.keys(), len(self._levels))
            self._levels.append(growing | known if growing else known)
        return self._levels[weight]

    def covers(self, weight: int) -> bool:
        """Whether `up_to` lists every syndrome of that weight."""
        return min(weight, self._block_size) <= self.reach

    def weight(self, syndrome: int) -> int:
        """The least weight, or `reach` + 1 if it is more than `reach`."""
        while syndrome not in self._weights and len(self._levels) <= self.reach:
            self.up_to(len(self._levels))
        return self._weights.get(syndrome, self.reach + 1)
