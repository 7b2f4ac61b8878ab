"""A circuit's graph in the cells of a device: one cell for each site and layer.

A vertex fills a cell and uses its three ports: down and up in time, and a gate. An edge is a thread of cells. It runs
along a site, forward or backward in time, and hops to a neighbouring site with one CNOT, never twice in a row. One
more layer, at the top, holds the data qubits. Threads may share a cell for a price, until the annealing parts them.
"""

from __future__ import annotations

from typing import NamedTuple

from ftsp._kernels import Ints, inner
from ftsp._synthesis.layout.routing.chip import NOBODY, Chip

DOWN, GATE, UP = range(3)  # ports, and the directions in which a thread leaves them
HOP = 24  # the price of a CNOT, where a step in time costs 1
NO_WAY = 1 << 30
_NODE_BITS = 24  # An entry of the heap is an estimate, with a node in these low bits.
_NODE_MASK = (1 << _NODE_BITS) - 1


class Weave(NamedTuple):
    height: int  # the layers and the one above them; a cell is site · height + layer
    ends: Ints  # the two vertices of each edge
    edges_at: Ints  # three for each vertex, or NOBODY
    colours: Ints
    movable: Ints  # 0 for data qubits that a placement pins
    cells: Ints  # of each vertex
    taken_ports: Ints  # of each vertex, as a bit mask
    # By cell.
    vertex_in: Ints  # or NOBODY
    users: Ints  # how many vertices and threads are in it
    edge_sum: Ints  # the sum of the edges whose threads are in it, which names a lone one
    sharing_price: Ints
    # The layers fall into stretches, with a pause between any two. A *stay* is one site during one stretch.
    stay_of: Ints  # by cell
    lives: Ints  # by stay: its cells in use, less the steps in time between them. The last entry sums those past 1
    reuse_price: int  # for each life in a stay but the first, which would take one more pause
    # Each edge has two slots, for its thread and for a trial.
    slots: Ints  # the one in use
    threads: Ints  # the cells between the two vertices
    lengths: Ints
    ports: Ints  # at both ends
    # Scratch, by node: 3 · cell + the direction of arrival.
    seen_in: Ints  # the last search that reached it; the last entry counts the searches
    paid: Ints  # the price of the best way to it
    came_from: Ints
    heap: Ints  # Its first entry is its size.


@inner
def _push(heap: Ints, entry: int) -> None:
    heap[0] += 1
    at = heap[0]
    while at > 1 and heap[at // 2] > entry:
        heap[at], at = heap[at // 2], at // 2
    heap[at] = entry


@inner
def _pop(heap: Ints) -> int:
    least, entry, at = heap[1], heap[heap[0]], 1
    heap[0] -= 1
    while 2 * at <= heap[0]:
        child = 2 * at + (2 * at < heap[0] and heap[2 * at + 1] < heap[2 * at])
        if heap[child] >= entry:
            break
        heap[at], at = heap[child], child
    heap[at] = entry
    return int(least)


@inner
def _has_port(ports: int, port: int) -> bool:
    return bool(ports >> port & 1)


@inner
def _opposite(direction: int) -> int:
    """The port by which a thread that goes this way enters its next cell."""
    return DOWN + UP - direction


@inner
def least_price(hops: int, layers: int) -> int:
    """The price of a thread that nothing is in the way of."""
    return HOP * hops + max(abs(layers), hops - 1)


@inner
def find_thread(chip: Chip, weave: Weave, edge: int, most: int) -> bool:
    """Write the cheapest thread between free ports into the edge's slot, by A*, unless it costs more than `most`."""
    height, heap, seen_in = weave.height, weave.heap, weave.seen_in
    a, b = weave.ends[edge, 0], weave.ends[edge, 1]
    here, goal = weave.cells[a], weave.cells[b]
    remaining, goal_layer = chip.distances[goal // height], goal % height
    seen_in[-1] += 1
    node, so_far, heap[0], barred = NOBODY, 0, 0, weave.taken_ports[a]
    while True:
        site, layer = here // height, here % height
        first = chip.first_neighbour[site]
        for way in range(-2, 0 if _has_port(barred, GATE) else chip.first_neighbour[site + 1] - first):
            direction = GATE if way >= 0 else DOWN if way == -1 else UP
            to_site, to_layer = chip.neighbours[first + way] if way >= 0 else site, layer + direction - 1
            cell, paid = to_site * height + to_layer, so_far + (HOP if way >= 0 else 1)
            if _has_port(barred, direction) or to_layer < 0:
                continue
            if cell == goal and not _has_port(weave.taken_ports[b], _opposite(direction)):
                if way >= 0 and node == NOBODY and weave.colours[a] == weave.colours[b]:
                    continue  # A CNOT has one control and one target.
            elif to_layer >= height - 1:
                continue
            elif weave.users[cell]:
                paid += weave.sharing_price[cell]
            if way >= 0 and weave.lives[weave.stay_of[cell]] and weave.stay_of[cell] != weave.stay_of[goal]:
                paid += weave.reuse_price
            onward, estimate = 3 * cell + direction, paid + least_price(remaining[to_site], goal_layer - to_layer)
            is_better = seen_in[onward] != seen_in[-1] or paid < weave.paid[onward]
            if estimate <= most and is_better and heap[0] + 1 < len(heap):
                seen_in[onward], weave.paid[onward], weave.came_from[onward] = seen_in[-1], paid, node
                _push(heap, estimate << _NODE_BITS | onward)
        if not heap[0]:
            return False
        node = _pop(heap) & _NODE_MASK
        here, so_far, barred = node // 3, weave.paid[node], 1 << _opposite(node % 3)
        if here == goal and not weave.taken_ports[b] & barred:
            return _write_thread(weave, edge, node)


@inner
def _write_thread(weave: Weave, edge: int, node: int) -> bool:
    """Write the thread from the goal back to the start, unless it is too long."""
    slot, length = weave.slots[edge], 0
    weave.ports[slot, 1] = _opposite(node % 3)
    while weave.came_from[node] != NOBODY:
        if length == weave.threads.shape[1]:
            return False
        node = weave.came_from[node]
        weave.threads[slot, length], length = node // 3, length + 1
    weave.ports[slot, 0], weave.lengths[slot] = node % 3, length
    return True


@inner
def _add_lives(weave: Weave, cell: int, change: int) -> None:
    stay = weave.stay_of[cell]
    weave.lives[-1] += max(weave.lives[stay] + change - 1, 0) - max(weave.lives[stay] - 1, 0)
    weave.lives[stay] += change


@inner
def _use(weave: Weave, cell: int, change: int) -> int:
    """Add a user or remove one, and return what its sharing costs."""
    others = weave.users[cell] - (change < 0)
    weave.users[cell] += change
    return int(weave.sharing_price[cell]) if others else 0


@inner
def lay_thread(weave: Weave, edge: int, change: int) -> int:
    """Lay the thread with 1 or lift it with -1, and return its price."""
    slot, price, before = weave.slots[edge], 0, weave.cells[weave.ends[edge, 1]]
    for end in range(2):
        weave.taken_ports[weave.ends[edge, end]] ^= 1 << weave.ports[slot, end]
    for place in range(weave.lengths[slot]):
        cell = weave.threads[slot, place]
        weave.edge_sum[cell] += change * edge
        price += _use(weave, cell, change) + (1 if abs(cell - before) == 1 else HOP)
        _add_lives(weave, cell, change * (weave.stay_of[cell] != weave.stay_of[before]))
        before = cell
    _add_lives(weave, before, -change * (weave.stay_of[before] == weave.stay_of[weave.cells[weave.ends[edge, 0]]]))
    return price + (HOP if weave.ports[slot, 0] == GATE else 1)


@inner
def lay_vertex(weave: Weave, vertex: int, change: int) -> int:
    weave.vertex_in[weave.cells[vertex]] = vertex if change > 0 else NOBODY
    _add_lives(weave, weave.cells[vertex], change)
    return _use(weave, weave.cells[vertex], change)
