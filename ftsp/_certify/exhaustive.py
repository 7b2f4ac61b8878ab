"""Driving the kernels: the weight of an error, and all sets of faults of one size."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from math import inf

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._certify import kernels
from ftsp._certify.light import LightErrors
from ftsp._deadline import OutOfTimeError, check_time, in_time
from ftsp._progress import Progress

_WORDS_BETWEEN_PAUSES = 4_000_000
_WITNESS_WEIGHT_PAUSES = 5


def _index(vectors: Sequence[int], width: int, *, with_holders: bool = True) -> kernels.Vectors:
    """Every row also counts as a holder of the extra bit `width`."""
    columns = gf2.transpose(vectors, width) if with_holders else []
    holders = [np.array(gf2.support(column), dtype=np.int64) for column in in_time(columns)]
    holders.append(np.arange(len(vectors)))
    indexed = kernels.Vectors(
        rows=gf2.to_words(vectors, width),
        holder_starts=np.cumsum([0, *map(len, holders)], dtype=np.int64),
        holders=np.concatenate(holders),
        slots=np.full(4 << len(vectors).bit_length(), -1, dtype=np.int64),
        previous_equal=np.empty(len(vectors), dtype=np.int64),
        most_bits=max(map(int.bit_count, vectors), default=0),
    )
    kernels.fill_table(indexed.rows, indexed.slots, indexed.previous_equal)
    return indexed


class Weights:
    """Least weights of errors of one type modulo the state's stabilizers, with no table over all syndromes.

    With several equal `blocks`, an error weighs what it does in its heaviest block.
    """

    def __init__(self, columns: list[int], width: int, blocks: int = 1) -> None:
        self.columns, self.width, self.blocks = columns, width, blocks
        self.indexed = _index(columns, width)
        self._block_size = len(columns) // blocks
        self.light = LightErrors(columns, width, blocks)
        self._within: dict[tuple[int, int], bool] = {}
        self._tables: dict[int, kernels.Vectors] = {}

    def of_error(self, error: int) -> int:
        """The weight of an error as it stands."""
        return max(Counter(qubit // self._block_size for qubit in gf2.support(error)).values(), default=0)

    def within(self, syndrome: int, weight: int) -> bool:
        """Whether some error of at most that weight has the syndrome."""
        if syndrome in self.light.up_to(weight):
            return True
        if self.light.covers(weight):
            return False
        if (syndrome, weight) not in self._within:
            self._within[syndrome, weight] = self.first_heavier([syndrome], weight) == -1
        return self._within[syndrome, weight]

    def arguments(self, weight: int) -> tuple[kernels.Vectors, kernels.Vectors, int, int, kernels.WeightScratch]:
        """What the kernels need to tell whether a syndrome weighs at most `weight`."""
        n = self._block_size
        weight = total = min(weight, n)
        tabulated = min(weight, self.light.reach)
        blocks = np.zeros(0, dtype=np.int64)
        if self.blocks > 1 and tabulated < weight:
            # A table does not tell which blocks its errors fill, so it cannot finish a search that has begun.
            tabulated, total, blocks = 0, weight * self.blocks, np.arange(len(self.columns)) // n
        sums, counters = gf2.to_words([0] * (total + 2), self.width), np.zeros((4, total + 2), dtype=np.int64)
        scratch = kernels.WeightScratch(sums, counters[0], counters[1], counters[2], counters[3], blocks, weight)
        return self.indexed, self._table(tabulated), tabulated, total, scratch

    def _table(self, weight: int) -> kernels.Vectors:
        """All syndromes of at most that weight."""
        if weight not in self._tables:
            self._tables[weight] = _index(list(self.light.up_to(weight)), self.width, with_holders=False)
        return self._tables[weight]

    def first_heavier(self, syndromes: Sequence[int], weight: int, pauses: float = inf) -> int | None:
        """The index of the first syndrome that needs more than `weight` qubits, or -1; None if `pauses` do not tell."""
        arguments = self.arguments(weight)
        scratch = arguments[-1]
        for index, words in enumerate(gf2.to_words(syndromes, self.width)):
            scratch.sums[0] = words
            while (outcome := kernels.find_light(*arguments)) == kernels.PAUSED:
                check_time()
                if (pauses := pauses - 1) < 0:
                    return None
                scratch.steps[0] = _WORDS_BETWEEN_PAUSES // len(words)
            if outcome == kernels.EXHAUSTED:
                return index
        return -1

    def least(self, syndrome: int, lower: int, upper: int) -> tuple[int, bool]:
        """The least weight of an error that is known to lie within these bounds, and whether it is exact."""
        for weight in range(lower, upper):
            try:
                heavier = self.first_heavier([syndrome], weight, _WITNESS_WEIGHT_PAUSES)
            except OutOfTimeError:  # the witness stands without it
                heavier = None
            if heavier != 0:
                return weight, heavier is not None
        return upper, True


class FaultSets:
    """All sets of the given faults, each of which is the detectors that it fires and the syndrome that it leaves."""

    def __init__(self, faults: Sequence[tuple[int, int]], weights: Weights) -> None:
        self._faults, self._weights = faults, weights
        # Number the detectors rarest first: the walk branches on the lowest one that fires.
        fired = [detectors for detectors, _ in faults]
        columns = gf2.transpose(fired, max(fired, default=0).bit_length())
        self._order = sorted(
            (bit for bit, column in enumerate(columns) if column), key=lambda b: columns[b].bit_count()
        )
        self._width = len(self._order)
        self._detectors = _index(gf2.transpose([columns[bit] for bit in self._order], len(faults)), self._width)
        self._syndromes = gf2.to_words([syndrome for _, syndrome in faults], weights.width)

    def violation(self, count: int, slack: int, progress: Progress) -> list[int] | None:
        """Indices of `count` undetected faults that leave more than `count + slack`, given that no fewer do."""
        if count == 1:
            undetected = [index for index, (detectors, _) in enumerate(self._faults) if not detectors]
            heavy = self._weights.first_heavier([self._faults[index][1] for index in undetected], 1 + slack)
            return None if heavy is None or heavy < 0 else [undetected[heavy]]
        sets = self._failing(self._detectors, self._syndromes, len(self._faults), count, count, slack, progress)
        return next(sets, None)

    def miscorrected(
        self, corrections: Sequence[tuple[int, int]], count: int, slack: int, progress: Progress
    ) -> Iterator[tuple[int, list[int]]]:
        """Patterns with a set of `count` faults that their correction leaves too heavy, given that no fewer are.

        A correction is a pattern and a syndrome, like a fault. It becomes one that only ever comes first in a set.
        """
        if not (starts := len(corrections)):
            return
        columns = gf2.transpose([pattern for pattern, _ in corrections], max(self._order) + 1)
        patterns = gf2.to_words(gf2.transpose([columns[bit] for bit in self._order], starts), self._width)
        rows, holder_starts, holders, slots, previous, most_bits = self._detectors
        detectors = kernels.Vectors(
            np.concatenate([patterns, rows]),
            holder_starts,
            np.concatenate([holders + starts, np.arange(starts)]),
            np.where(slots < 0, slots, slots + starts),
            np.concatenate([np.full(starts, -1), np.where(previous < 0, previous, previous + starts)]),
            most_bits,
        )
        own = gf2.to_words([syndrome for _, syndrome in corrections], self._weights.width)
        syndromes = np.concatenate([own, self._syndromes])
        for start, *faults in self._failing(detectors, syndromes, starts, count + 1, count, slack, progress):
            yield corrections[start][0], [fault - starts for fault in faults]

    def _failing(
        self,
        detectors: kernels.Vectors,
        syndromes: NDArray[np.uint64],
        starts: int,
        rows: int,
        count: int,
        slack: int,
        progress: Progress,
    ) -> Iterator[list[int]]:
        """Undetected sets of `rows` rows that leave more than `count + slack`.

        Each begins with another of the last `starts` holders.
        """
        chosen, cursors, ends, size = (np.zeros(rows, dtype=np.int64) for _ in range(4))
        walk = kernels.SetWalk(chosen, cursors, ends, gf2.to_words([0] * rows, self._width), size, np.full(1, -1))
        cursors[0], ends[0] = len(detectors.holders) - starts, len(detectors.holders)
        weighing = self._weights.arguments(count + slack)
        words = max(detectors.rows.shape[1], syndromes.shape[1])
        while True:
            check_time()
            weighing[-1].steps[0] = _WORDS_BETWEEN_PAUSES // words
            outcome = kernels.find_violation(detectors, self._width, syndromes, rows, slack > 0, walk, *weighing)
            if outcome == kernels.EXHAUSTED:
                return
            if outcome == kernels.FOUND:
                yield chosen.tolist()
                walk.size[0], walk.last[0] = 0, -1
            else:
                progress(f"Checking sets of {count} faults: {1 - (ends[0] - cursors[0]) / starts:.0%}")

    def branching(self, slack: int) -> float:
        """How many faults can follow a first one in the walk, on average."""
        holders = np.diff(self._detectors.holder_starts)
        fired = (int.from_bytes(row.tobytes(), "little") for row in in_time(self._detectors.rows))
        widths = [holders[(bits & -bits).bit_length() - 1] if bits else holders[-1] * (slack > 0) for bits in fired]
        return max(1.0, float(np.mean(widths)) / 2) if widths else 1.0

    def estimated_steps(self, count: int, slack: int) -> float:
        """The size of the walk from the branching of its first level. It errs high, as it leaves out pruning."""
        return float(len(self._faults) * self.branching(slack) ** min(max(count - 2, 0), 50))
