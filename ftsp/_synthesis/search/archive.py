"""The best fault-tolerant circuits that a chain has found so far."""

from __future__ import annotations

import math

import numpy as np

from ftsp._synthesis.search.layout import MAX_GATES, UNCAPPED
from ftsp._synthesis.search.snapshots import Snapshot

RECORD_WIDTHS, RECORD_DEPTHS = 64, 256  # figures beyond these count as equal
_HARMLESS_KEPT = 5


class Archive:
    def __init__(self) -> None:
        self.front: list[Snapshot] = []  # none beats another in CNOTs, depth and width
        self.harmless: list[Snapshot] = []  # the best of different rounds, as the harm is only an estimate
        self.fewest_cnots = np.full((RECORD_WIDTHS, RECORD_DEPTHS), MAX_GATES, dtype=np.int16)

    def add(self, new: Snapshot) -> None:
        if new.harm < math.inf:
            others = [old for old in self.harmless if old.round != new.round]
            self.harmless = sorted([*others, new], key=lambda snapshot: snapshot.harm)[:_HARMLESS_KEPT]
            return
        beaten = self.fewest_cnots[min(new.width, RECORD_WIDTHS - 1) :, min(new.depth, RECORD_DEPTHS - 1) :]
        np.minimum(beaten, new.cnots, out=beaten)
        self.front = [
            old for old in self.front if old.cnots < new.cnots or old.depth < new.depth or old.width < new.width
        ]
        self.front.append(new)

    def best(self, *figures: str, depth_cap: int = UNCAPPED, width_cap: int = UNCAPPED) -> Snapshot | None:
        """The least by these figures, in this order, within the caps."""
        fitting = (snapshot for snapshot in self.front if snapshot.depth <= depth_cap and snapshot.width <= width_cap)
        return min(fitting, key=lambda snapshot: [getattr(snapshot, name) for name in figures], default=None)
