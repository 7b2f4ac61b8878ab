"""Flag gadgets: ways to fan one carrier qubit out to many legs, so that s undetected faults spoil at most s legs.

Flags are copies of the carrier that are compared with each other later, and any copy may drive a leg. The wires form
a graph with one cycle for each flag, and the legs hang on its edges. Faults pass unseen exactly when they cut the
graph, and then spoil the legs on one side, which is the same error as those on the other. So a gadget tolerates t
faults if each cut of s ≤ t edges has at most s legs on one of its sides.
"""

from __future__ import annotations

import random
from dataclasses import dataclass
from functools import cache
from math import ceil, comb
from typing import NamedTuple

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._synthesis.construct.cubic import Edge, around_matching, in_time_order, ladder, small_cuts

CARRIER = 0
_MOST_HALF_CUTS = 1_000_000
# The limit for many legs: an edge holds 2, the edges at a vertex 3, those at two neighbouring vertices 4, and so on.
_FLAGS_PER_LEG = {2: 1 / 6, 3: 1 / 3, 4: 5 / 12}


class Step(NamedTuple):
    """A CNOT from `wire` to a flag, or else to the next leg."""

    wire: int
    flag: int | None


@dataclass(frozen=True)
class Gadget:
    """Its last step is a leg on the carrier, so the carrier itself may serve as that leg."""

    flags: int
    steps: tuple[Step, ...]


def faults_that_matter(legs: int, faults: int) -> int:
    """The lighter side of a cut has at most half of the legs."""
    return min(faults, legs // 2 - 1)


def estimated_flags(legs: int, faults: int) -> int:
    """Close to `gadget(legs, faults).flags`, without the search."""
    faults = faults_that_matter(legs, faults)
    return max(faults, 0) if faults < 2 else 1 + ceil(legs * _FLAGS_PER_LEG.get(faults, 1 / 2) - 1e-9)


@cache
def gadget(legs: int, faults: int) -> Gadget:
    """A gadget with few flags. It depends on its arguments alone."""
    faults = faults_that_matter(legs, faults)
    on_carrier, flag = Step(CARRIER, None), Step(CARRIER, 1)
    if faults < 1:
        return Gadget(0, (on_carrier,) * legs)
    if faults == 1:
        between = (Step(index % 2, None) for index in range(legs - 2))
        return Gadget(1, (on_carrier, flag, *between, flag, on_carrier))
    flags = max(2, estimated_flags(legs, faults) - (legs <= 4 * faults))
    while sum((found := _fullest_graph(flags, faults))[1]) < legs:
        flags += 1 + flags // 24
    return _as_gadget(*found, legs)


@cache
def _fullest_graph(flags: int, faults: int) -> tuple[list[Edge], list[int]]:
    """The graph that was found to hold the most legs, and the legs on each of its edges."""
    if comb(3 * flags - 3, (faults + 1) // 2) > _MOST_HALF_CUTS:
        raise InputError(
            f"Flags for {faults} faults on stabilizers this heavy are too many to check. Lower {option('faults')}."
        )
    generator = random.Random(0)
    vertices = 2 * flags - 2
    graphs = [(ladder(vertices), 0)]
    if faults > 3 and flags > 3:
        # Around a cycle of s edges, s faults cut off too much. At the limit of legs, the bare edges are a matching:
        # for four faults one that just touches every edge, and for five a perfect one.
        pairs = ceil(3 * vertices / 10) if faults == 4 else vertices // 2
        graphs += [(around_matching(vertices, pairs, faults + 1, generator), pairs) for _ in range(1 + 32 // flags)]
    ordered = [(edges, spared) for graph, spared in graphs if (edges := in_time_order(graph))]
    filled = ((edges, _fill(edges, spared, faults, generator)) for edges, spared in ordered)
    return max(filled, key=lambda pair: sum(pair[1]))


def _fill(edges: list[Edge], spared: int, faults: int, generator: random.Random) -> list[int]:
    """Hang legs on the edges, last on the `spared` last ones, and move single legs about to make room for more."""
    ends = np.array(edges)
    count = len(ends)
    crossed = gf2.to_matrix(small_cuts(edges, faults), count).astype(np.int16)
    side = np.zeros((len(crossed), ends.max() + 1), dtype=np.int16)
    for edge in in_time(sorted(range(count), key=edges.__getitem__)):
        side[:, edges[edge][1]] = side[:, edges[edge][0]] ^ crossed[:, edge]
    inside = (side[:, ends[:, 0]] & side[:, ends[:, 1]]).astype(np.int16)
    # Two faults on one edge are a cut too. A fault may lie anywhere among the legs of its edge.
    size = np.concatenate([crossed.sum(axis=1), np.full(count, 2)]).astype(np.int16)
    surely = np.vstack([inside, np.zeros((count, count), dtype=np.int16)]).T.copy()
    possibly = np.vstack([inside + crossed, np.eye(count, dtype=np.int16)]).T.copy()
    legs, fewest, most = [0] * count, np.zeros_like(size), np.zeros_like(size)

    def hang(edge: int, change: int) -> None:
        legs[edge] += change
        fewest[:] += change * surely[edge]
        most[:] += change * possibly[edge]

    hang(0, 1)  # the last leg, which stays
    best = list(legs)
    for _ in in_time(range(min(16 * count, 400 + 2 * count))):
        too_heavy = np.maximum(fewest + surely, size + 1) <= np.minimum(most + possibly, sum(legs) - size)
        room = np.flatnonzero(~too_heavy.any(axis=1)).tolist()
        if room:
            hang(min(room, key=lambda edge: legs[edge] + 2 * (edge >= count - spared) + 1.2 * generator.random()), 1)
            best = max(best, list(legs), key=sum)
        else:
            hang(generator.choice([edge for edge in range(count) if legs[edge] > (edge == 0)]), -1)
    return best


def _as_gadget(edges: list[Edge], capacity: list[int], legs: int) -> Gadget:
    """A vertex with two later neighbours copies a wire onto a new flag. One with two earlier ones compares them."""
    load = list(capacity)
    load[0] -= 1
    while sum(load) >= legs:
        load[load.index(max(load))] -= 1
    steps: list[Step] = []
    arriving: dict[int, list[int]] = {0: [CARRIER]}
    flags = 0
    for vertex in range(edges[0][1] + 1):
        wire, *others = sorted(arriving[vertex])
        # The first edge holds the last leg, so its flag is the last to be compared.
        steps += [Step(wire, other) for other in reversed(others)]
        leaving = [edge for edge, (start, _) in enumerate(edges) if start == vertex]
        for edge in leaving:
            copy = wire if edge == leaving[-1] else (flags := flags + 1)
            steps += [Step(wire, copy)] * (copy != wire) + [Step(copy, None)] * load[edge]
            arriving.setdefault(edges[edge][1], []).append(copy)
    return Gadget(flags, (*steps, Step(CARRIER, None)))
