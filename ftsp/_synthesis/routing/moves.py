"""Making way: qubits step onto empty sites where they block a CNOT, and to bring the data home at the end.

A step involves one live qubit, so each of its faults is a fault on that qubit's wire. A SWAP would involve two.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Sequence

import rustworkx as rx

from ftsp._choices import Pauli
from ftsp._circuits.circuit import Network
from ftsp._deadline import in_time
from ftsp._devices.device import Device
from ftsp._synthesis.routing.paths import cheapest_path
from ftsp._synthesis.routing.placed import Lives, Placed, spans
from ftsp._synthesis.routing.spread_kernels import BLOCKED

_PATIENCE = 60  # dead ends for one CNOT or one qubit's way home
_RANDOM_STEPS = 4  # to get out of one


class _StuckError(Exception):
    """The qubits cannot get past each other, as on a line."""


def with_way_made(placed: Placed, device: Device, homes: Sequence[int], frame: bool, seed: int) -> Placed | None:
    """A network in which each CNOT has a free path, and the data end on `homes` if those are given."""
    network, sites = placed
    board, span_of = _Board(network, device, frame, random.Random(seed)), spans(network)
    try:
        for index, cnot in enumerate(in_time(network.cnots)):
            for qubit in cnot:
                board.begin(qubit, sites[qubit])
            board.clear_between(*cnot)
            board.lives.cnots.append((board.life[cnot[0]], board.life[cnot[1]]))
            for qubit in cnot:
                if span_of[qubit][-1] == index:
                    del board.holder[board.site(qubit)]
        for qubit in range(network.n):
            board.begin(qubit, homes[qubit] if homes else sites[qubit])
        if homes:
            board.bring_home(homes)
    except _StuckError:
        return None
    return board.lives.placed([board.life[qubit] for qubit in range(network.n)])


class _Board:
    def __init__(self, network: Network, device: Device, frame: bool, generator: random.Random) -> None:
        self._network, self._device, self._frame, self._generator = network, device, frame, generator
        self.lives = Lives()
        self.life: dict[int, int] = {}  # the present one of each of the network's qubits
        self.holder: dict[int, int] = {}
        self._settled: set[int] = set()  # sites that nothing may enter or leave any more

    def site(self, qubit: int) -> int:
        return self.lives.sites[self.life[qubit]]

    def begin(self, qubit: int, site: int) -> None:
        """If it has not yet, on the nearest empty site."""
        if qubit not in self.life:
            if site in self.holder:
                empty = (other for other in self._device.sites if other not in self.holder)
                site = min(empty, key=self._device._distances[site].__getitem__)
            self.life[qubit], self.holder[site] = self.lives.copy(self._network, qubit, site), qubit

    def clear_between(self, a: int, b: int) -> None:
        """Push those in the way aside or, where there is no room for that, let the two walk toward each other."""
        for _ in range(_PATIENCE):
            path = self._path(a, self.site(b))
            blockers = [site for site in path[1:-1] if site in self.holder]
            if all(self._vacate(site, {path[0], path[-1]}, path) for site in blockers):
                return
            walker, other = self._generator.sample((a, b), 2)
            if not self._walk(walker, self._path(walker, self.site(other))[1:-1], other):
                self._shake()
        raise _StuckError

    def bring_home(self, homes: Sequence[int]) -> None:
        """The homes that lie deepest, seen from the open part of the device, are settled first."""
        distances, graph = self._device._distances, self._device._graph.copy()
        outside = max(self._device.sites, key=distances[list(homes)].min(axis=0).__getitem__)
        for qubit in in_time(sorted(range(len(homes)), key=lambda qubit: -distances[outside, homes[qubit]])):
            home = homes[qubit]
            if home == outside:
                return
            graph.remove_node(home)
            enclosed = set(graph.node_indices()) - rx.node_connected_component(graph, outside)
            for site in sorted(enclosed.intersection(self._device.sites), key=lambda site: -distances[outside, site]):
                if site in self.holder and not self._vacate(site, (), enclosed):
                    raise _StuckError
                self._settled.add(site)
            graph.remove_nodes_from(enclosed)
            for _ in range(_PATIENCE):
                if self.site(qubit) == home or self._walk(qubit, self._path(qubit, home)[1:]):
                    break
                self._shake()
            else:
                raise _StuckError
            self._settled.add(home)

    def _path(self, qubit: int, goal: int) -> list[int]:
        def price(site: int) -> int | None:
            return None if site in self._settled else 1 + BLOCKED * (site in self.holder)

        if (path := cheapest_path(self._device, self.site(qubit), goal.__eq__, price)) is None:
            raise _StuckError
        return path

    def _walk(self, qubit: int, way: Sequence[int], staying: int | None = None) -> bool:
        for site in way:
            fixed = [self.site(other) for other in (qubit, staying) if other is not None]
            if site in self.holder and not (self._vacate(site, fixed, way) or self._vacate(site, fixed, ())):
                return False
            self._step(qubit, site)
        return True

    def _vacate(self, site: int, fixed: Collection[int], kept_free: Collection[int]) -> bool:
        """Shift qubits along the way to the nearest empty site that need not stay so."""

        def price(other: int) -> int | None:
            return None if other in fixed or other in self._settled else 1

        def is_refuge(other: int) -> bool:
            return other not in self.holder and other not in kept_free and other not in self._settled

        way = cheapest_path(self._device, site, is_refuge, price) or []
        stop = len(way)
        for start in reversed(range(len(way) - 1)):
            if (qubit := self.holder.get(way[start])) is not None:
                for onward in way[start + 1 : stop]:
                    self._step(qubit, onward)
                stop = start + 1
        return bool(way)

    def _shake(self) -> None:
        for _ in range(_RANDOM_STEPS):
            steps = [
                (qubit, onward)
                for site, qubit in self.holder.items()
                for onward in self._device._neighbours[site]
                if onward not in self.holder and self._settled.isdisjoint((site, onward))
            ]
            if steps:
                self._step(*self._generator.choice(steps))

    def _step(self, qubit: int, site: int) -> None:
        """Copy it, and remove the original: by a measurement that enters the frame, or by a second CNOT."""
        lives, old = self.lives, self.life[qubit]
        new = self.life[qubit] = lives.new(site, Pauli.Z, lives.measured[old])
        lives.measured[old] = Pauli.X if self._frame else Pauli.Z
        lives.cnots += [(old, new)] if self._frame else [(old, new), (new, old)]
        self.holder[site] = self.holder.pop(lives.sites[old])
