"""The best fault-tolerant circuits that a chain has found so far."""

from __future__ import annotations

import math

import numpy as np

from ftsp._synthesis.search.gates import MAX_GATES, UNCAPPED
from ftsp._synthesis.search.snapshots import Snapshot

RECORD_WIDTHS, RECORD_DEPTHS = 64, 256  # Figures beyond these count as equal.
_TUNED_KEPT = 5


class Archive:
    def __init__(self) -> None:
        self.front: list[Snapshot] = []  # None beats another in CNOTs, depth and width.
        self.tuned: list[Snapshot] = []  # the lowest estimates of different epochs, for real rates to choose from
        self.fewest_cnots = np.full((RECORD_WIDTHS, RECORD_DEPTHS), MAX_GATES, dtype=np.int16)

    def add(self, new: Snapshot) -> None:
        if new.estimate < math.inf:
            others = [old for old in self.tuned if old.epoch != new.epoch]
            self.tuned = sorted([*others, new], key=lambda snapshot: snapshot.estimate)[:_TUNED_KEPT]
            return
        beaten = self.fewest_cnots[min(new.width, RECORD_WIDTHS - 1) :, min(new.depth, RECORD_DEPTHS - 1) :]
        np.minimum(beaten, new.cnots, out=beaten)
        self.front = [
            old for old in self.front if old.cnots < new.cnots or old.depth < new.depth or old.width < new.width
        ]
        self.front.append(new)

    def best(self, *figures: str, depth_cap: int = UNCAPPED, width_cap: int = UNCAPPED) -> Snapshot | None:
        """The least circuit within the caps, by these figures in this order."""
        fitting = (snapshot for snapshot in self.front if snapshot.depth <= depth_cap and snapshot.width <= width_cap)
        return min(fitting, key=lambda snapshot: [getattr(snapshot, name) for name in figures], default=None)
