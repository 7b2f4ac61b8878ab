"""Graphs of degree 3 without short cycles, and their small cuts: the shapes of flag gadgets."""

from __future__ import annotations

import random
from functools import reduce
from itertools import combinations
from operator import xor

from ftsp import _gf2 as gf2
from ftsp._deadline import check_time, in_time

Edge = tuple[int, int]
_SWAPS_PER_EDGE = 60


def ladder(vertices: int) -> list[Edge]:
    """The Möbius ladder. Its only cuts of up to three edges are those around one vertex."""
    rim = [(vertex, (vertex + 1) % vertices) for vertex in range(vertices)]
    return rim + [(vertex, vertex + vertices // 2) for vertex in range(vertices // 2)]


def around_matching(vertices: int, pairs: int, girth: int, generator: random.Random) -> list[Edge]:
    """A random graph whose last `pairs` edges share no vertex, and touch every other edge.

    The others exchange ends until no cycle is shorter than `girth`, or patience runs out.
    """
    matched = 2 * pairs
    ends = [*range(1, matched), 0] * 2
    edges = [(ends.pop(), vertex) for vertex in range(matched, vertices) for _ in range(3)]
    edges += zip(ends[::2], ends[1::2], strict=True)
    movable = len(edges)
    edges += [(vertex, vertex + 1) for vertex in range(0, matched, 2)]
    neighbours = _neighbours(edges)

    def cycle_through(a: int, b: int) -> int:
        first = list(neighbours[a])
        first.remove(b)
        reached = set(first)
        for length in range(2, girth):
            if b in reached:
                return length
            reached |= {other for vertex in reached for other in neighbours[vertex]} - {a}
        return girth

    def exchange(a: int, b: int, c: int, d: int) -> None:
        for vertex, old, new in ((a, b, c), (b, a, d), (c, d, a), (d, c, b)):
            neighbours[vertex][neighbours[vertex].index(old)] = new

    for attempt in in_time(range(_SWAPS_PER_EDGE * movable)):
        i, j = attempt % movable, generator.randrange(movable)
        (a, b), (c, d) = edges[i], edges[j][:: generator.choice((1, -1))]
        allowed = len({a, b, c, d}) == 4 and max(min(a, c), min(b, d)) < matched
        if allowed and (shortest := cycle_through(a, b)) < girth:
            before = sorted((shortest, cycle_through(c, d)))
            exchange(a, b, c, d)
            if sorted((cycle_through(a, c), cycle_through(b, d))) >= before:
                edges[i], edges[j] = (a, c), (b, d)
            else:
                exchange(a, c, b, d)
    return edges


def in_time_order(edges: list[Edge]) -> list[Edge] | None:
    """Renumber so that each inner vertex has an earlier and a later neighbour, and the first edge joins the ends.

    Few edges are open at any time. There is no such order if one edge holds the graph together.
    """
    neighbours = _neighbours(edges)
    first, last = edges[0]
    place = {first: 0}

    def rest_is_connected(without: int) -> bool:
        reached = [last]
        seen = {last, without, *place}
        for vertex in reached:
            reached += (new := [other for other in set(neighbours[vertex]) if other not in seen])
            seen.update(new)
        return len(seen) == len(neighbours)

    while len(place) < len(neighbours) - 1:
        check_time()
        waiting = [other for vertex in place for other in neighbours[vertex] if other != last and other not in place]
        chosen = next(filter(rest_is_connected, sorted(waiting, key=waiting.count, reverse=True)), None)
        if chosen is None:
            return None
        place[chosen] = len(place)
    place[last] = len(place)
    return [(min(place[a], place[b]), max(place[a], place[b])) for a, b in edges]


def small_cuts(edges: list[Edge], size: int) -> list[int]:
    """Each set of at most `size` edges that meets every cycle evenly, as a bit mask. Two halves meet in a table."""
    stars = gf2.transpose([1 << a | 1 << b for a, b in edges], 2 * len(edges) // 3)
    cycles_at = gf2.transpose(gf2.nullspace(stars, len(edges)), len(edges))
    halves: dict[int, list[int]] = {0: [0]}
    found: set[int] = set()
    for count in range(1, (size + 1) // 2 + 1):
        for chosen in in_time(combinations(range(len(edges)), count)):
            cycles, half = reduce(xor, (cycles_at[edge] for edge in chosen)), sum(1 << edge for edge in chosen)
            found.update(half ^ other for other in halves.get(cycles, ()))
            if count <= size // 2:
                halves.setdefault(cycles, []).append(half)
    return sorted(found)


def _neighbours(edges: list[Edge]) -> list[list[int]]:
    neighbours: list[list[int]] = [[] for _ in range(2 * len(edges) // 3)]
    for a, b in edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    return neighbours
