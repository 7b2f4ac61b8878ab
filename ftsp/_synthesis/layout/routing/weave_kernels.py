"""The kernel that anneals a weave: a few vertices move, and the threads that this disturbs are found anew."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ftsp._kernels import Ints, inner, kernel
from ftsp._synthesis.kernels.records import Record
from ftsp._synthesis.kernels.stream import below, uniform
from ftsp._synthesis.layout.routing.cells_kernels import (
    HOP,
    NO_WAY,
    Weave,
    find_thread,
    lay_thread,
    lay_vertex,
    least_price,
)
from ftsp._synthesis.layout.routing.chip import NOBODY, Chip, random_neighbour

_MOST_MOVERS = 8
_MOST_REUSES_SAVED = 2  # by one move
_FOLLOWING = 0.6  # the chance that a close neighbour comes along


class Relocation(NamedTuple):
    movers: Ints
    cells: Ints  # where they go or, once they have, where they were
    edges: Ints  # those that are disturbed


@inner
def _has(items: Ints, count: int, item: int) -> bool:
    for index in range(count):  # noqa: SIM110  numba has no `any` of a generator
        if items[index] == item:
            return True
    return False


@inner
def _destination(chip: Chip, weave: Weave, stream: Record, vertex: int) -> int:
    """Draw a cell along one of the vertex's threads, or near its own cell or a neighbour's."""
    kind, edge, cell = below(stream, 8), weave.edges_at[vertex, below(stream, 3)], weave.cells[vertex]
    if edge != NOBODY and kind < 2:
        cell = weave.cells[weave.ends[edge, 0] + weave.ends[edge, 1] - vertex]
    elif edge != NOBODY and kind < 4 and weave.lengths[weave.slots[edge]]:
        return int(weave.threads[weave.slots[edge], below(stream, weave.lengths[weave.slots[edge]])])
    site, layer = cell // weave.height, cell % weave.height
    if kind % 2:
        site = random_neighbour(chip, stream, site)
    shift = below(stream, 5) - 2 if kind % 2 == 0 or below(stream, 2) else 0
    return int(site * weave.height + min(max(layer + shift, 1), weave.height - 2))


@inner
def _propose(chip: Chip, weave: Weave, stream: Record, move: Relocation) -> int:
    """Return how many vertices move. Neighbours on the site follow in space, and those that touch it in time."""
    height, first = weave.height, below(stream, len(weave.cells))
    old, new = weave.cells[first], _destination(chip, weave, stream, first)
    shift = 0 if old % height == height - 1 else new % height - old % height
    move.movers[0], count, index, alone = first, 1, 0, below(stream, 2)
    while index < count:
        mover = move.movers[index]
        site, layer = weave.cells[mover] // height, weave.cells[mover] % height
        if layer < height - 1:
            layer += shift
            if not 0 < layer < height - 1:
                return 0
        move.cells[index] = (new // height if site == old // height else site) * height + layer
        if not weave.movable[mover] and move.cells[index] != weave.cells[mover]:
            return 0
        for edge in weave.edges_at[mover]:
            if edge != NOBODY and not alone and count < _MOST_MOVERS:
                other = weave.ends[edge, 0] + weave.ends[edge, 1] - mover
                on_site = weave.cells[other] // height == old // height != new // height
                touches = new // height == old // height and not weave.lengths[weave.slots[edge]]
                if (on_site or touches) and uniform(stream) < _FOLLOWING and not _has(move.movers, count, other):
                    move.movers[count], count = other, count + 1
        index += 1
    for index in range(count):
        rival = weave.vertex_in[move.cells[index]]
        if rival != NOBODY and not _has(move.movers, count, rival):
            if count > 1 or not weave.movable[rival]:
                return 0
            move.movers[1], move.cells[1] = rival, old
            return 2
    return count


@inner
def _disturbed(weave: Weave, stream: Record, move: Relocation, movers: int) -> int:
    """List the movers' edges and the threads in their new cells, in a random order. Return how many."""
    count = 0
    for index in range(movers):
        cell = move.cells[index]
        in_the_way = weave.edge_sum[cell] if weave.users[cell] == 1 and weave.vertex_in[cell] == NOBODY else NOBODY
        for turn in range(4):
            edge = weave.edges_at[move.movers[index], turn] if turn < 3 else in_the_way
            if edge != NOBODY and not _has(move.edges, count, edge):
                place = below(stream, count + 1)
                move.edges[count] = move.edges[place]
                move.edges[place], count = edge, count + 1
    return count


@inner
def _shift(weave: Weave, move: Relocation, movers: int) -> int:
    """Make the move or take it back, and return the rise in price."""
    rise = 0
    for index in range(movers):
        rise -= lay_vertex(weave, move.movers[index], -1)
    for index in range(movers):
        mover = move.movers[index]
        weave.cells[mover], move.cells[index] = move.cells[index], weave.cells[mover]
        rise += lay_vertex(weave, mover, 1)
    return rise


@inner
def _bound(chip: Chip, weave: Weave, edge: int) -> int:
    a, b, height = weave.cells[weave.ends[edge, 0]], weave.cells[weave.ends[edge, 1]], weave.height
    return least_price(chip.distances[a // height, b // height], a % height - b % height)


@inner
def _step(chip: Chip, weave: Weave, stream: Record, move: Relocation, max_rise: int) -> None:
    movers = _propose(chip, weave, stream, move)
    edges = move.edges[: _disturbed(weave, stream, move, movers)]
    fewest_reuses = max(weave.lives[-1] - _MOST_REUSES_SAVED, 0)
    max_rise += weave.reuse_price * (weave.lives[-1] - fewest_reuses)
    for edge in edges:
        max_rise += lay_thread(weave, edge, -1)
        weave.slots[edge] ^= 1
    max_rise -= _shift(weave, move, movers)
    for edge in edges:
        max_rise -= _bound(chip, weave, edge)
    laid = 0
    while laid < len(edges) and max_rise >= 0:
        max_rise += _bound(chip, weave, edges[laid])
        if not find_thread(chip, weave, edges[laid], max_rise):
            break
        max_rise -= lay_thread(weave, edges[laid], 1)
        laid += 1
    if laid < len(edges) or max_rise < weave.reuse_price * (weave.lives[-1] - fewest_reuses):
        for edge in edges[:laid]:
            lay_thread(weave, edge, -1)
        _shift(weave, move, movers)
        for edge in edges:
            weave.slots[edge] ^= 1
            lay_thread(weave, edge, 1)


@kernel
def anneal(chip: Chip, weave: Weave, stream: Record, temperature: float, steps: int) -> int:
    """Return the price of the threads, or NO_WAY. The first call lays the threads."""
    if not weave.seen_in[-1]:
        for vertex in range(len(weave.cells)):
            lay_vertex(weave, vertex, 1)
        for edge in range(len(weave.ends)):
            if not find_thread(chip, weave, edge, NO_WAY):
                return NO_WAY
            lay_thread(weave, edge, 1)
    scratch = np.zeros(6 * _MOST_MOVERS, dtype=np.int64)
    move = Relocation(scratch[:_MOST_MOVERS], scratch[_MOST_MOVERS : 2 * _MOST_MOVERS], scratch[2 * _MOST_MOVERS :])
    for _ in range(steps):
        _step(chip, weave, stream, move, int(-HOP * temperature * np.log(uniform(stream))))
    price = 0
    for edge in range(len(weave.ends)):
        lay_thread(weave, edge, -1)
        price += lay_thread(weave, edge, 1)
    return price
