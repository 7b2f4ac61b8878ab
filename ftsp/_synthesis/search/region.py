"""The device's side of a search: where its start sits, which sites it may use, and its circuits with their bridges."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ftsp._errors import InputError
from ftsp._model.circuit import Circuit
from ftsp._synthesis.construct.textbook import local_encoder, textbook_round
from ftsp._synthesis.kernels.records import Record
from ftsp._synthesis.layout.routing.bridges import bridged
from ftsp._synthesis.layout.routing.embedding import embedded
from ftsp._synthesis.layout.routing.placed import Placed, placed_of
from ftsp._synthesis.layout.routing.regions import from_the_middle
from ftsp._synthesis.layout.routing.route import place
from ftsp._synthesis.network import Network
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.search.draft import MOST_NEIGHBOURS
from ftsp._synthesis.search.gates import MAX_SITES
from ftsp._synthesis.search.snapshots import Numbering, Snapshot, fits
from ftsp._synthesis.task import Task

_FAR = 255
_MOST_QUBITS_BY_GEOMETRY = 200


class SitedNetwork(NamedTuple):
    network: Network
    sites: dict[int, int]  # It has those of the data at least.


class Region:
    """The sites that lie nearest to those of the start, numbered from 0."""

    def __init__(self, task: Task, start: SitedNetwork) -> None:
        assert task.objective.device
        self._task, self._device, self.has_frame = task, task.objective.device, task.objective.frame
        self._distances = np.where(self._device.distances < 0, _FAR, np.minimum(self._device.distances, _FAR))
        remoteness = self._distances[list(start.sites.values())].min(axis=0)
        self._sites = sorted(sorted(self._device.sites, key=remoteness.__getitem__)[:MAX_SITES])
        self._numbers = {site: number for number, site in enumerate(self._sites)}

    def snapshot(self, start: SitedNetwork, numbering: Numbering) -> Snapshot | None:
        """There is none if the network is too large, or lies outside the region."""
        if not (fits(start.network, numbering.state) and self._numbers.keys() >= set(start.sites.values())):
            return None
        return numbering.snapshot(start.network, {qubit: self._numbers[site] for qubit, site in start.sites.items()})

    def describe(self, chip: Record) -> None:
        size = chip["sites"] = len(self._sites)
        chip["has_frame"], chip["data_are_fixed"] = self.has_frame, self._task.objective.placement is not None
        chip["distance"][:size, :size] = self._distances[np.ix_(self._sites, self._sites)]
        for number, site in enumerate(self._sites):
            near = [self._numbers[other] for other in self._device.neighbours[site] if other in self._numbers]
            # Where there are too many, each site keeps those that follow it, so that all stay within reach.
            near = sorted(near, key=lambda other: (other - number) % size)[:MOST_NEIGHBOURS]
            chip["degree"][number], chip["neighbours"][number, : len(near)] = len(near), near

    def circuit(self, snapshot: Snapshot, numbering: Numbering) -> Circuit:
        sites = [self._sites[number] for number in snapshot.sites]
        real = enumerate(numbering.real_gates(snapshot))
        paths = {place: [self._sites[number] for number in snapshot.paths[index]] for place, index in real}
        return bridged(
            Placed(numbering.network(snapshot), sites), self._device, self._task.objective, self._task.state, paths
        )


def by_geometry(task: Task) -> SitedNetwork | None:
    """If the code's checks fit the device as they are, a start that has the data where the textbook has them."""
    state, objective = task.state, task.objective
    assert objective.device
    helps = task.spec.faults == 1 if state.is_round else task.spec.faults > 1 and objective.minds_pauses
    if task.record.start or objective.minds_width or objective.max_qubits is not None or not helps:
        return None
    if not state.has_baseline or state.n > _MOST_QUBITS_BY_GEOMETRY:
        return None
    with suppress(InputError):
        if bare := embedded(textbook_round(state.code), state.n, objective.device, objective.placement):
            if state.is_round and (placed := placed_of(bare, state.n)):
                return SitedNetwork(placed.network, dict(enumerate(placed.sites)))
            if encoder := local_encoder(state):
                return SitedNetwork(encoder, dict(enumerate(bare.sites[: state.n])))
    return None


def sited(task: Task, network: Network, given: Circuit | None = None) -> SitedNetwork:
    """The network takes the sites of `given`, whose network it is. Else it is spread out, or crowded if need be."""
    assert task.objective.device
    placed = placed_of(given, network.n) if given and task.objective.is_placed(given) else None
    plain = Objective(
        max_depth=task.objective.max_depth, device=task.objective.device, placement=task.objective.placement
    )
    if placed := placed or place(replace(task, objective=plain), network):
        return SitedNetwork(placed.network, dict(enumerate(placed.sites)))
    device = task.objective.device
    nearest = dict.fromkeys([*(task.objective.placement or from_the_middle(device, (), network.n)), *device.sites])
    return SitedNetwork(network, dict(zip(range(network.n), nearest, strict=False)))
