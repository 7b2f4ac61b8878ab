"""The device's side of a search: where its start sits, which sites it may use, and its circuits with their bridges."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ftsp._choices import Target
from ftsp._circuits.circuit import Circuit, Network
from ftsp._synthesis.routing.bridges import bridged
from ftsp._synthesis.routing.regions import from_the_middle
from ftsp._synthesis.routing.route import place
from ftsp._synthesis.search.draft import MOST_NEIGHBOURS, NOWHERE
from ftsp._synthesis.search.layout import MAX_SITES, Record
from ftsp._synthesis.search.snapshots import Numbering, Snapshot
from ftsp._synthesis.task import Task

_FAR = 255


class Region:
    """The sites that lie nearest to those of the start, numbered from 0."""

    def __init__(self, task: Task, start: Network, given: Circuit | None) -> None:
        """`start` may be the network of `given`."""
        assert task.device
        self._task, self._device, self.has_frame = task, task.device, task.frame
        self.start, seats = _seated(task, start, given)
        self._distances = np.where(task.device._distances < 0, _FAR, np.minimum(task.device._distances, _FAR))
        remoteness = self._distances[list(seats.values())].min(axis=0)
        self._sites = sorted(sorted(task.device.sites, key=remoteness.__getitem__)[:MAX_SITES])
        self._numbers = {site: number for number, site in enumerate(self._sites)}
        self.holds_start = self._numbers.keys() >= set(seats.values())
        self.seats = {qubit: self._numbers.get(site, NOWHERE) for qubit, site in seats.items()}

    def describe(self, chip: Record) -> None:
        size = chip["sites"] = len(self._sites)
        chip["has_frame"], chip["data_are_fixed"] = self.has_frame, self._task.placement is not None
        chip["distance"][:size, :size] = self._distances[np.ix_(self._sites, self._sites)]
        for number, site in enumerate(self._sites):
            near = [self._numbers[other] for other in self._device._neighbours[site] if other in self._numbers]
            # Where there are too many, each site keeps those that follow it, so that all stay within reach.
            near = sorted(near, key=lambda other: (other - number) % size)[:MOST_NEIGHBOURS]
            chip["degree"][number], chip["neighbours"][number, : len(near)] = len(near), near

    def circuit(self, snapshot: Snapshot, numbering: Numbering) -> Circuit:
        sites = [self._sites[number] for number in snapshot.sites]
        real = enumerate(numbering.real_gates(snapshot))
        paths = {place: [self._sites[number] for number in snapshot.paths[index]] for place, index in real}
        return bridged(numbering.network(snapshot), sites, self._device, self.has_frame, self._task.state, paths)


def _seated(task: Task, start: Network, given: Circuit | None) -> tuple[Network, dict[int, int]]:
    """The start, perhaps with steps aside, and the sites of its data at least."""
    assert task.device
    if given and task.is_placed(given) and given.cnots == len(start.cnots):
        ends = (pair for cnots in zip(start.cnots, given._cnots, strict=True) for pair in zip(*cnots, strict=True))
        return start, dict(enumerate(given._sites[: start.n])) | {life: given._sites[qubit] for life, qubit in ends}
    if placed := place(replace(task, frame=False, target=Target.CNOTS, reuse=False, max_qubits=None), start):
        return placed.network, dict(enumerate(placed.sites))
    nearest = dict.fromkeys([*(task.placement or from_the_middle(task.device, (), start.n)), *task.device.sites])
    return start, dict(zip(range(start.n), nearest, strict=False))
