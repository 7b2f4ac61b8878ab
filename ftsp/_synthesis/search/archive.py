"""The best fault-tolerant circuits that a chain has found so far."""

from __future__ import annotations

import math
from operator import attrgetter, le, lt

import numpy as np

from ftsp._synthesis.search.gates import MAX_GATES
from ftsp._synthesis.search.settings import Caps
from ftsp._synthesis.search.snapshots import Snapshot

RECORD_PAUSES, RECORD_WIDTHS, RECORD_DEPTHS = 24, 64, 256  # Figures beyond these count as equal.
_TUNED_KEPT = 5
_FIGURES = attrgetter("cnots", "depth", "width", "pauses")


class Archive:
    def __init__(self, minds_pauses: bool) -> None:
        self.front: list[Snapshot] = []  # None beats another in CNOTs, depth, width and pauses.
        self.tuned: list[Snapshot] = []  # the lowest estimates of different epochs, for real rates to choose from
        shape = RECORD_PAUSES if minds_pauses else 1, RECORD_WIDTHS, RECORD_DEPTHS
        self.fewest_cnots = np.full(shape, MAX_GATES, dtype=np.int16)

    def add(self, new: Snapshot) -> None:
        if new.estimate < math.inf:
            others = [old for old in self.tuned if old.epoch != new.epoch]
            self.tuned = sorted([*others, new], key=lambda snapshot: snapshot.estimate)[:_TUNED_KEPT]
            return
        corner = zip((new.pauses, new.width, new.depth), self.fewest_cnots.shape, strict=True)
        beaten = self.fewest_cnots[tuple(slice(min(figure, size - 1), None) for figure, size in corner)]
        np.minimum(beaten, new.cnots, out=beaten)
        self.front = [*(old for old in self.front if any(map(lt, _FIGURES(old), _FIGURES(new)))), new]

    def best(self, *figures: str, within: Caps) -> Snapshot | None:
        """The least circuit within the caps, by these figures in this order."""
        fitting = (each for each in self.front if all(map(le, (each.depth, each.width, each.pauses), within)))
        return min(fitting, key=attrgetter(*figures), default=None)
