"""A CNOT between distant sites, through free ones. Each fault of such a bridge equals one fault of the CNOT."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._model.circuit import Circuit, Cnot
from ftsp._model.device import Device
from ftsp._model.state import State
from ftsp._synthesis.layout.routing.paths import cheapest_path
from ftsp._synthesis.layout.routing.placed import Placed, SiteBuilder, circuit_of, spans
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.parities import completed

_PRICE_OF_REUSE = 3  # in sites of a detour
Paths = Mapping[int, Sequence[int]]  # for the index of a CNOT, the free sites from its control to its target


def bridged(placed: Placed, device: Device, objective: Objective, state: State, paths: Paths | None = None) -> Circuit:
    """The finished circuit. A CNOT that `paths` does not list takes a cheapest free path, and must have one."""
    return completed(circuit_of(with_bridges(placed, device, objective, paths)), state)


def with_bridges(placed: Placed, device: Device, objective: Objective, paths: Paths | None = None) -> Placed:
    """Every CNOT of the result lies on an edge."""
    network, sites = placed
    builder, span_of = SiteBuilder(), spans(network)
    life = {qubit: builder.at(sites[qubit], builder.copy(network, qubit)) for qubit in span_of}
    builder.inputs, held = [life[qubit] for qubit in network.inputs], {sites[qubit] for qubit in network.inputs}
    busy_until: Counter[int] = Counter()
    spoken_for, frame = {sites[qubit] for qubit in span_of}, objective.frame

    def price(site: int) -> int | None:
        return None if site in held else 1 + _PRICE_OF_REUSE * (objective.minds_pauses and site in spoken_for)

    for index, cnot in enumerate(in_time(network.cnots)):
        start, goal = (sites[qubit] for qubit in cnot)
        held.update((start, goal))
        between = paths.get(index) if paths else None
        if between is None:
            path = cheapest_path(device, start, goal.__eq__, price)
            assert path, f"CNOT {index} has no free path"
            between = path[1:-1]
        spoken_for.update(between)
        ends = life[cnot[0]], life[cnot[1]]
        for gate in _measured(builder, ends, between, busy_until) if frame else _undone(builder, ends, between):
            a, b = (builder.sites[qubit] for qubit in gate)
            busy_until[a] = busy_until[b] = max(busy_until[a], busy_until[b]) + 1
            builder.cnots.append(gate)
        held.difference_update(sites[qubit] for qubit in cnot if span_of[qubit][-1] == index)
    return builder.placed([life[qubit] for qubit in range(network.n)])


def _undone(builder: SiteBuilder, ends: Cnot, between: Sequence[int]) -> list[Cnot]:
    """Copies of the control and of the target meet in the middle, and are then undone."""
    half = (len(between) + 1) // 2
    controls = [ends[0], *(builder.at(site, builder.new(Pauli.Z)) for site in between[:half])]
    targets = [ends[1], *(builder.at(site, builder.new(Pauli.X)) for site in reversed(between[half:]))]
    copying = [*pairwise(controls), *((copy, original) for original, copy in pairwise(targets))]
    return [*copying, (controls[-1], targets[-1]), *reversed(copying)]


def _measured(builder: SiteBuilder, ends: Cnot, between: Sequence[int], busy_until: Mapping[int, int]) -> list[Cnot]:
    """One CNOT on each edge, in any order, so two layers will do. The results are random, and go into the frame.

    A site whose first gate comes from the control's side copies the control, and any other the target.
    """
    layers = [-1]
    for a, b in pairwise([builder.sites[ends[0]], *between, builder.sites[ends[1]]]):
        earliest = max(busy_until[a], busy_until[b]) + 1
        layers.append(earliest + (earliest == layers[-1]))
    bases = [Pauli.Z if before < after else Pauli.X for before, after in pairwise(layers[1:])]
    copies = [builder.at(site, builder.new(basis, basis.dual)) for site, basis in zip(between, bases, strict=True)]
    return [gate for _, gate in sorted(zip(layers[1:], pairwise([ends[0], *copies, ends[1]]), strict=True))]
