"""Making way: qubits step onto empty sites where they block a CNOT.

A step involves one live qubit, so each of its faults is a fault on that qubit's wire. A SWAP would involve two. All of
this runs backward in time, so that the data end where they were asked to.
"""

from __future__ import annotations

import random
from collections.abc import Collection, Mapping, Sequence

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._model.device import Device
from ftsp._synthesis.layout.routing.paths import cheapest_path
from ftsp._synthesis.layout.routing.placed import Placed, SiteBuilder, spans
from ftsp._synthesis.layout.routing.spread_kernels import BLOCKED
from ftsp._synthesis.network import Network

_PATIENCE = 60  # dead ends for one CNOT
_RANDOM_STEPS = 4  # to get out of one


def with_way_made(placed: Placed, device: Device, homes: Sequence[int], frame: bool, seed: int) -> Placed | None:
    """A network in which each CNOT has a free path. None if qubits could not get past each other, as on a line."""
    network, sites = placed
    board, span_of = _Board(network, device, frame, random.Random(seed)), spans(network)
    # The data beyond those that have homes end where they wish to, if that site is free.
    ends = list(dict.fromkeys([*homes, *sites[len(homes) : network.n], *sites[: len(homes)]]))[: network.n]
    data = [board.builder.at(site, board.builder.copy(network, qubit)) for qubit, site in enumerate(ends)]
    for qubit, life in enumerate(data):
        if span_of[qubit].start < len(network.cnots) or qubit in network.inputs:
            board.life[qubit], board.holder[board.builder.sites[life]] = life, qubit
    board.approach(sites)
    for index, cnot in in_time(reversed(list(enumerate(network.cnots)))):
        for qubit in cnot:
            board.settle(qubit, sites[qubit])
        if not board.clear_between(*cnot):
            return None
        board.builder.cnots.append((board.life[cnot[0]], board.life[cnot[1]]))
        for qubit in cnot:
            if span_of[qubit].start == index and qubit not in network.inputs:
                del board.holder[board.site(qubit)]
    if not board.bring({qubit: board.builder.sites[life] for qubit, life in zip(network.inputs, data, strict=False)}):
        return None
    board.builder.inputs = [board.life[qubit] for qubit in network.inputs]
    board.builder.cnots.reverse()
    return board.builder.placed(data)


class _Board:
    def __init__(self, network: Network, device: Device, frame: bool, generator: random.Random) -> None:
        self._network, self._device, self._frame, self._generator = network, device, frame, generator
        self.builder = SiteBuilder()
        self.life: dict[int, int] = {}  # the present one of each of the network's qubits
        self.holder: dict[int, int] = {}

    def site(self, qubit: int) -> int:
        return self.builder.sites[self.life[qubit]]

    def settle(self, qubit: int, site: int) -> None:
        """A qubit that has no site yet takes the empty one that is nearest to this."""
        if qubit not in self.life:
            if site in self.holder:
                empty = (other for other in self._device.sites if other not in self.holder)
                site = min(empty, key=self._device.distances[site].__getitem__)
            self.life[qubit], self.holder[site] = self.builder.at(site, self.builder.copy(self._network, qubit)), qubit

    def approach(self, sites: Sequence[int]) -> None:
        """Each qubit walks to its site, if it gets a free way there."""
        walked = True
        while walked:
            walked = False
            for qubit in in_time(qubit for qubit in self.life if sites[qubit] not in self.holder):
                way = self._path(qubit, sites[qubit])[1:]
                walked |= self.holder.keys().isdisjoint(way) and self._walk(qubit, way, None)

    def bring(self, homes: Mapping[int, int]) -> bool:
        """A round's inputs must begin on the sites where its data end. The one whose way is freest walks first."""
        for qubit, home in homes.items():
            self.settle(qubit, home)
        for _ in range(_PATIENCE + len(homes)):
            ways = [(qubit, self._path(qubit, home)[1:]) for qubit, home in homes.items() if self.site(qubit) != home]
            if not ways:
                return True
            qubit, way = min(ways, key=lambda own: len(self.holder.keys() & own[1]) + 1.5 * self._generator.random())
            if not self._walk(qubit, way, None):
                self._shake()
        return False

    def clear_between(self, a: int, b: int) -> bool:
        """Push those in the way aside or, where there is no room for that, let the two walk toward each other."""
        for _ in range(_PATIENCE):
            path = self._path(a, self.site(b))
            blockers = [site for site in path[1:-1] if site in self.holder]
            if all(self._vacate(site, {path[0], path[-1]}, path) for site in blockers):
                return True
            walker, other = self._generator.sample((a, b), 2)
            # If the other must give way too, all between them are pushed along until they pass a branch.
            ways = ((self._path(walker, self.site(other))[1:-1], staying) for staying in (other, None))
            if not any(self._walk(walker, *way) for way in ways):
                self._shake()
        return False

    def _path(self, qubit: int, goal: int) -> list[int]:
        def price(site: int) -> int:
            return 1 + BLOCKED * (site in self.holder)

        path = cheapest_path(self._device, self.site(qubit), goal.__eq__, price)
        assert path
        return path

    def _walk(self, qubit: int, way: Sequence[int], staying: int | None) -> bool:
        for site in way:
            fixed = [self.site(other) for other in (qubit, staying) if other is not None]
            if site in self.holder and not (self._vacate(site, fixed, way) or self._vacate(site, fixed, ())):
                return False
            self._step(qubit, site)
        return True

    def _vacate(self, site: int, fixed: Collection[int], kept_free: Collection[int]) -> bool:
        """Shift qubits along the way to the nearest empty site that need not stay so."""

        def is_refuge(other: int) -> bool:
            return other not in self.holder and other not in kept_free

        way = cheapest_path(self._device, site, is_refuge, lambda other: None if other in fixed else 1) or []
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
                for onward in self._device.neighbours[site]
                if onward not in self.holder
            ]
            if steps:
                self._step(*self._generator.choice(steps))

    def _step(self, qubit: int, site: int) -> None:
        """It comes from that site: it is copied, and the original goes by a measurement or by a second CNOT."""
        builder, later = self.builder, self.life[qubit]
        earlier = self.life[qubit] = builder.at(site, builder.copy(self._network, qubit))
        builder.reset[later] = Pauli.Z
        builder.measured[earlier] = Pauli.X if self._frame else Pauli.Z
        builder.cnots += [(earlier, later)] if self._frame else [(later, earlier), (earlier, later)]
        self.holder[site] = self.holder.pop(builder.sites[later])
