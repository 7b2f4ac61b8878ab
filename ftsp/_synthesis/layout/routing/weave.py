"""Weaving is folding onto a device. With a frame, any circuit of the same graph is as fault tolerant."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device
from ftsp._model.state import State
from ftsp._synthesis.kernels.stream import stream_from
from ftsp._synthesis.layout.folding.graph import ZXGraph, graph_of
from ftsp._synthesis.layout.folding.ports import CONTROL
from ftsp._synthesis.layout.routing.cells_kernels import GATE, HOP, NO_WAY, UP, Weave
from ftsp._synthesis.layout.routing.chip import NOBODY, chip_of
from ftsp._synthesis.layout.routing.placed import Placed, SiteBuilder, circuit_of, placed_of
from ftsp._synthesis.layout.routing.weave_kernels import anneal
from ftsp._synthesis.parities import completed

SHALLOWEST = 3  # A vertex needs a layer before it and one after.
_STEPS_PER_VERTEX, _MOST_STEPS = 20, 10_000  # between two looks at the shared cells and the clock
_HOT, _COLD = 0.75, 0.22  # in CNOTs
# The price of sharing a cell is steered so that ever fewer are shared, and none from this share of the budget on.
_SHARED_AT_FIRST, _PARTED_BY = 0.2, 0.6
_STEERING, _MOST_SHARING_PRICE = 1.05, 10.0
_REUSE_PRICE = 4.0  # in CNOTs, by the end
_PRESSURE, _FADING = 0.25, 0.985  # The price of a cell that stays shared rises further.


def woven(
    circuit: Circuit,
    state: State,
    device: Device,
    depth: int,
    *,
    pinned: bool,
    pauses: int | None,
    seed: int,
    progress: Callable[[int], float],
) -> Circuit | None:
    """Lay out anew a circuit on this connected device, within that depth. `pinned` keeps the data on their sites.

    Given `pauses`, reusing a site at any other time has a price. `progress` gives the share of the budget that is
    spent after so many steps.
    """
    if (placed := placed_of(circuit, state.n)) is None:
        return None
    circuit = circuit_of(placed)
    # With a layer of its own for each CNOT, the graph tells where each vertex came from.
    graph = graph_of(replace(circuit, fixed_layers=tuple(range(1, circuit.cnots + 1))), state)
    if (weave := _start(graph, circuit, device, depth, pinned, pauses or 0)) is None:
        return None
    chip, stream = chip_of(device), stream_from(seed)
    stage, steps = min(_STEPS_PER_VERTEX * len(weave.cells), _MOST_STEPS), 0
    sharing, history = 2.0, np.ones(len(weave.users))
    best, least = None, (NO_WAY, NO_WAY)
    while (spent := progress(steps)) < 1:
        weave.sharing_price[:] = HOP * sharing * history
        weave = weave._replace(reuse_price=0 if pauses is None else int(HOP * _REUSE_PRICE * spent))
        price = anneal(chip, weave, stream, _HOT * (_COLD / _HOT) ** spent, stage)
        if price == NO_WAY:
            return None
        shared = weave.users > 1
        tolerated = _SHARED_AT_FIRST * len(weave.cells) * max(1 - spent / _PARTED_BY, 0)
        sharing = (
            min(sharing * _STEERING, _MOST_SHARING_PRICE) if shared.sum() > tolerated else max(sharing / _STEERING, 0.5)
        )
        history, steps = 1 + _FADING * (history - 1) + _PRESSURE * shared, steps + stage
        if not shared.any() and (pauses is not None or price < least[1]):
            placed = _placed(graph, weave)
            excess = 0 if pauses is None else max(circuit_of(placed).pauses - pauses, 0)
            if (excess, price) < least:
                best, least = placed, (excess, price)
    return best and completed(circuit_of(best), state)


def _start(graph: ZXGraph, circuit: Circuit, device: Device, depth: int, pinned: bool, pauses: int) -> Weave | None:
    """Put each vertex near its site in the circuit, with the layers squeezed. Return None if the cells are too few."""
    n, height, far = graph.n, depth + 1, graph.ports["far"].tolist()
    colours, count = graph.ports["colour"][::3].astype(np.int64), len(far) // 3
    cells = [site * height + depth for site in circuit.sites[:n]]
    empty = np.array([site * height + layer for site in device.sites for layer in range(1, depth - 1)], dtype=np.int64)
    if len(empty) < graph.vertices:
        return None
    for vertex in in_time(range(n, count)):
        index = graph.ports["place"][3 * vertex] // 3 - 1
        site = circuit.sites[circuit.cnot_pairs[index][int(colours[vertex] != CONTROL)]]
        layer = circuit.cnot_layers[index] / max(circuit.cnot_layers) * (depth - 1)
        nearest = np.argmin(2 * device.distances[site, empty // height] + abs(empty % height - layer))
        cells.append(int(empty[nearest]))
        empty = np.delete(empty, nearest)

    ports = np.array([(port, other) for port, other in enumerate(far) if port < other], dtype=np.int64).reshape(-1, 2)
    edges_at = np.full(len(far), NOBODY)
    edges_at[ports] = np.arange(len(ports))[:, None]
    size, slots, is_data = device.size * height, 2 * len(ports), np.arange(count) < n

    def zeros(*shape: int) -> NDArray[np.int64]:
        return np.zeros(shape, dtype=np.int64)

    return Weave(
        height=height,
        ends=ports // 3,
        edges_at=edges_at.reshape(count, 3),
        colours=colours,
        movable=1 - is_data * int(pinned),
        cells=np.array(cells),
        taken_ports=is_data * (1 << GATE | 1 << UP),
        vertex_in=zeros(size) + NOBODY,
        users=zeros(size),
        edge_sum=zeros(size),
        sharing_price=zeros(size),
        stay_of=np.arange(size) * (pauses + 1) // height,
        lives=zeros(device.size * (pauses + 1) + 1),
        reuse_price=0,
        slots=np.arange(0, slots, 2),
        threads=zeros(slots, 4 * (int(device.distances.max()) + height)),
        lengths=zeros(slots),
        ports=zeros(slots, 2),
        seen_in=zeros(3 * size + 1),
        paid=zeros(3 * size),
        came_from=zeros(3 * size),
        heap=zeros(12 * size),
    )


def _placed(graph: ZXGraph, weave: Weave) -> Placed:
    """Cells that threads join in time make one life. It begins and ends with a CNOT that only bends a thread."""
    height, cells = weave.height, weave.cells.tolist()
    is_control = {cell: colour == CONTROL for cell, colour in zip(cells, weave.colours.tolist(), strict=True)}
    goes_on: set[int] = set()
    hops = []
    for (a, b), slot in zip(weave.ends.tolist(), weave.slots, strict=True):
        for one, other in pairwise([cells[b], *weave.threads[slot, : weave.lengths[slot]].tolist(), cells[a]]):
            if one // height == other // height:
                goes_on.add(min(one, other))
            else:
                hops.append((one, other) if is_control.get(one, not is_control.get(other)) else (other, one))
    basis = {cell: pauli for hop in hops for cell, pauli in zip(hop, (Pauli.X, Pauli.Z), strict=True)}
    basis |= {cells[qubit]: Pauli.X for qubit in graph.plus}
    builder = SiteBuilder()
    life: dict[int, int] = {}
    for cell in sorted({*cells, *goes_on, *basis}):
        own = basis.get(cell, Pauli.Z)
        life[cell] = life[cell - 1] if cell - 1 in goes_on else builder.at(cell // height, builder.new(own))
        builder.measured[life[cell]] = own
    builder.cnots = [(life[control], life[target]) for control, target in sorted(hops, key=lambda hop: hop[0] % height)]
    return builder.placed([life[cell] for cell in cells[: graph.n]])
