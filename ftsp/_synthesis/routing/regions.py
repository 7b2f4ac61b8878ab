"""The part of a device that a circuit may use."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import rustworkx as rx

from ftsp._devices.device import Device, device_of


def from_the_middle(device: Device, homes: Sequence[int], wanted: int) -> list[int]:
    """The sites of one connected part, in an order whose beginnings are connected too, once they hold all homes.

    Without homes, it starts where `wanted` sites lie closest together.
    """
    part = next(part for part in device._parts if not homes or homes[0] in part)
    distances = device._distances
    if not homes:
        crowding = np.sort(distances[np.ix_(part, part)], axis=1)[:, :wanted].sum(axis=1)
        homes = [min(zip(crowding, distances[part].sum(axis=1), part, strict=True))[2]]
    core = set(homes)
    if len(core) > 1:
        edges = [edge for edge in device.edges if distances[homes[0], edge[0]] >= 0]
        graph = rx.PyGraph()
        graph.extend_from_edge_list([(part.index(a), part.index(b)) for a, b in edges])
        tree = rx.steiner_tree(graph, [part.index(home) for home in homes], lambda _: 1)
        core |= {part[node] for node in tree.node_indices()}
    remoteness, scatter = distances[list(core)].min(axis=0), distances[list(core)].sum(axis=0)
    return sorted(part, key=lambda site: (remoteness[site], scatter[site]))


def restricted(device: Device, sites: Sequence[int]) -> Device | None:
    """None unless these sites are connected."""
    if len(sites) == len(device.sites):
        return device
    chosen = set(sites)
    edges = [edge for edge in device.edges if chosen.issuperset(edge)]
    region = device_of(device.name, edges, sites) if edges else None
    return region if region and len(region._parts) == 1 else None
