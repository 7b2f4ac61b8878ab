"""Flag gadgets: ways to fan one carrier qubit out to many targets, so that s undetected faults reach at most s of them.

Flags are copies of the carrier that are compared with each other later, and any copy may drive a target. The wires form
a graph with one cycle for each flag, and the targets hang on its edges. Faults pass unseen exactly when they cut the
graph. Their hook error then lies on the targets of one side, which is the same error as on those of the other. So a
gadget tolerates t faults if each cut of s ≤ t edges has at most s targets on one of its sides.
"""

from __future__ import annotations

import random
from collections import deque
from dataclasses import dataclass
from functools import cache
from math import ceil, comb
from typing import NamedTuple

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._synthesis.builder import Builder
from ftsp._synthesis.construct.cubic import Edge, around_matching, in_time_order, ladder, small_cuts

CARRIER = 0
_MOST_HALF_CUTS = 1_000_000
# With many targets, an edge holds 2, the edges at a vertex 3, those at two neighbouring vertices 4, and so on.
_FLAGS_PER_TARGET = {2: 1 / 6, 3: 1 / 3, 4: 5 / 12}


class GadgetStep(NamedTuple):
    """A CNOT from `wire` to a flag, or else to the next target."""

    wire: int
    flag: int | None


@dataclass(frozen=True)
class Gadget:
    """Its last step is a target on the carrier, so the carrier itself may be that target."""

    flags: int
    steps: tuple[GadgetStep, ...]


def faults_that_matter(targets: int, faults: int) -> int:
    """The lighter side of a cut has at most half of the targets."""
    return min(faults, targets // 2 - 1)


def estimated_flags(targets: int, faults: int) -> int:
    """A quick estimate of the flags that `gadget` would take."""
    faults = faults_that_matter(targets, faults)
    return max(faults, 0) if faults < 2 else 1 + ceil(targets * _FLAGS_PER_TARGET.get(faults, 1 / 2) - 1e-9)


@cache
def gadget(targets: int, faults: int) -> Gadget:
    """A gadget with few flags. It depends on its arguments alone."""
    faults = faults_that_matter(targets, faults)
    on_carrier, flag = GadgetStep(CARRIER, None), GadgetStep(CARRIER, 1)
    if faults < 1:
        return Gadget(0, (on_carrier,) * targets)
    if faults == 1:
        between = (GadgetStep(index % 2, None) for index in range(targets - 2))
        return Gadget(1, (on_carrier, flag, *between, flag, on_carrier))
    flags = max(2, estimated_flags(targets, faults) - (targets <= 4 * faults))
    while sum((found := _fullest_graph(flags, faults))[1]) < targets:
        flags += 1 + flags // 24
    return _as_gadget(*found, targets)


@cache
def _fullest_graph(flags: int, faults: int) -> tuple[list[Edge], list[int]]:
    """The graph that was found to hold the most targets, and the targets on each of its edges."""
    if comb(3 * flags - 3, (faults + 1) // 2) > _MOST_HALF_CUTS:
        raise InputError(
            f"Flags for {faults} faults on stabilizers this heavy are too many to check. Lower {option('faults')}."
        )
    generator = random.Random(0)
    vertices = 2 * flags - 2
    graphs = [(ladder(vertices), 0)]
    if faults > 3 and flags > 3:
        # Around a cycle of s edges, s faults cut off too much. At the limit of targets, the bare edges are a matching:
        # for four faults one that just touches every edge, and for five a perfect one.
        pairs = ceil(3 * vertices / 10) if faults == 4 else vertices // 2
        graphs += [(around_matching(vertices, pairs, faults + 1, generator), pairs) for _ in range(1 + 32 // flags)]
    ordered = [(edges, spared) for graph, spared in graphs if (edges := in_time_order(graph))]
    filled = ((edges, _fill(edges, spared, faults, generator)) for edges, spared in ordered)
    return max(filled, key=lambda pair: sum(pair[1]))


def _fill(edges: list[Edge], spared: int, faults: int, generator: random.Random) -> list[int]:
    """Hang targets on the edges, last on the `spared` last ones, and move single ones about to make room for more."""
    ends = np.array(edges)
    count = len(ends)
    crossed = gf2.to_matrix(small_cuts(edges, faults), count).astype(np.int16)
    side = np.zeros((len(crossed), ends.max() + 1), dtype=np.int16)
    for edge in in_time(sorted(range(count), key=edges.__getitem__)):
        side[:, edges[edge][1]] = side[:, edges[edge][0]] ^ crossed[:, edge]
    inside = (side[:, ends[:, 0]] & side[:, ends[:, 1]]).astype(np.int16)
    # Two faults on one edge are a cut too. A fault may lie anywhere among the targets of its edge.
    size = np.concatenate([crossed.sum(axis=1), np.full(count, 2)]).astype(np.int16)
    surely = np.vstack([inside, np.zeros((count, count), dtype=np.int16)]).T.copy()
    possibly = np.vstack([inside + crossed, np.eye(count, dtype=np.int16)]).T.copy()
    targets, fewest, most = [0] * count, np.zeros_like(size), np.zeros_like(size)

    def hang(edge: int, change: int) -> None:
        targets[edge] += change
        fewest[:] += change * surely[edge]
        most[:] += change * possibly[edge]

    hang(0, 1)  # the last target, which stays
    best = list(targets)
    for _ in in_time(range(min(16 * count, 400 + 2 * count))):
        too_heavy = np.maximum(fewest + surely, size + 1) <= np.minimum(most + possibly, sum(targets) - size)
        room = np.flatnonzero(~too_heavy.any(axis=1)).tolist()
        if room:
            hang(min(room, key=lambda edge: targets[edge] + 2 * (edge >= count - spared) + 1.2 * generator.random()), 1)
            best = max(best, list(targets), key=sum)
        else:
            hang(generator.choice([edge for edge in range(count) if targets[edge] > (edge == 0)]), -1)
    return best


def _as_gadget(edges: list[Edge], capacity: list[int], targets: int) -> Gadget:
    """A vertex with two later neighbours copies a wire onto a new flag. One with two earlier ones compares them."""
    load = list(capacity)
    load[0] -= 1
    while sum(load) >= targets:
        load[load.index(max(load))] -= 1
    steps: list[GadgetStep] = []
    arriving: dict[int, list[int]] = {0: [CARRIER]}
    flags = 0
    for vertex in range(edges[0][1] + 1):
        wire, *others = sorted(arriving[vertex])
        # The first edge holds the last target, so its flag is the last to be compared.
        steps += [GadgetStep(wire, other) for other in reversed(others)]
        leaving = [edge for edge, (start, _) in enumerate(edges) if start == vertex]
        for edge in leaving:
            copy = wire if edge == leaving[-1] else (flags := flags + 1)
            steps += [GadgetStep(wire, copy)] * (copy != wire) + [GadgetStep(copy, None)] * load[edge]
            arriving.setdefault(edges[edge][1], []).append(copy)
    return Gadget(flags, (*steps, GadgetStep(CARRIER, None)))


class Fan:
    """A gadget while it is being built. The caller joins `wire` to a target of its choice, then calls `advance`."""

    def __init__(self, builder: Builder, pauli: Pauli, carrier: int, gadget: Gadget) -> None:
        self._builder, self._pauli = builder, pauli
        self._wires = [carrier, *(builder.new(pauli.dual) for _ in range(gadget.flags))]
        self.steps = deque(gadget.steps)
        self._add_flag_gates()

    @property
    def wire(self) -> int:
        return self._wires[self.steps[0].wire]

    def advance(self) -> None:
        self.steps.popleft()
        self._add_flag_gates()

    def _add_flag_gates(self) -> None:
        while self.steps and (flag := self.steps[0].flag) is not None:
            self._builder.spread(self._pauli, self._wires[self.steps.popleft().wire], self._wires[flag])
