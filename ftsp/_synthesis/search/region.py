"""The part of a device that a search may use, with its sites numbered from 0."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ftsp._devices.device import Device
from ftsp._synthesis.search.draft import MOST_NEIGHBOURS
from ftsp._synthesis.search.layout import MAX_SITES, Record

_FAR = 255


class Region:
    """The sites that lie nearest to those of the start."""

    def __init__(self, device: Device, used: Iterable[int], *, has_frame: bool, data_are_fixed: bool) -> None:
        self.has_frame, self._data_are_fixed, self._device = has_frame, data_are_fixed, device
        self._distances = np.where(device._distances < 0, _FAR, np.minimum(device._distances, _FAR))
        remoteness = self._distances[list(used)].min(axis=0)
        self.sites = sorted(sorted(device.sites, key=remoteness.__getitem__)[:MAX_SITES])
        self.numbers = {site: number for number, site in enumerate(self.sites)}

    def describe(self, chip: Record) -> None:
        size = chip["sites"] = len(self.sites)
        chip["has_frame"], chip["data_are_fixed"] = self.has_frame, self._data_are_fixed
        chip["distance"][:size, :size] = self._distances[np.ix_(self.sites, self.sites)]
        for number, site in enumerate(self.sites):
            near = [self.numbers[other] for other in self._device._neighbours[site] if other in self.numbers]
            # Where there are too many, each site keeps those that follow it, so that all stay within reach.
            near = sorted(near, key=lambda other: (other - number) % size)[:MOST_NEIGHBOURS]
            chip["degree"][number], chip["neighbours"][number, : len(near)] = len(near), near
