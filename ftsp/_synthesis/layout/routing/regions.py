"""The part of a device that a circuit may use."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ftsp._deadline import in_time
from ftsp._model.device import Device, device_of
from ftsp._synthesis.layout.routing.paths import cheapest_path


def from_the_middle(device: Device, homes: Sequence[int], wanted: int) -> list[int]:
    """The sites of one connected part, in an order whose beginnings are connected too, once they hold all homes.

    Without homes, it starts where `wanted` sites lie closest together.
    """
    part = next(part for part in device.parts if not homes or homes[0] in part)
    distances = device.distances
    if not homes:
        crowding = np.sort(distances[np.ix_(part, part)], axis=1)[:, :wanted].sum(axis=1)
        homes = [min(zip(crowding, distances[part].sum(axis=1), part, strict=True))[2]]
    core, ends = {homes[0]}, set(homes)
    for home in in_time(sorted(homes, key=distances[homes[0]].__getitem__)):
        if home not in core:
            core.update(cheapest_path(device, home, core.__contains__, lambda site: int(site not in ends)) or ())
    remoteness, scatter = distances[list(core)].min(axis=0), distances[list(core)].sum(axis=0)
    return sorted(part, key=lambda site: (remoteness[site], scatter[site]))


def restricted(device: Device, sites: Sequence[int]) -> Device | None:
    """The device with only these sites, or None if they are not connected."""
    if len(sites) == len(device.sites):
        return device
    chosen = set(sites)
    edges = [edge for edge in device.edges if chosen.issuperset(edge)]
    region = device_of(device.name, edges, sites) if edges else None
    return region if region and len(region.parts) == 1 else None
