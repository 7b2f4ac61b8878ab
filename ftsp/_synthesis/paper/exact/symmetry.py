"""Permutations of the qubits that keep a state, which make many first gates of an elimination the same."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import permutations

from ftsp import _gf2 as gf2
from ftsp._model.circuit import Cnot

_TRIES, _NODES = 12, 300


@lru_cache(maxsize=1)
def redundant_first_additions(columns: tuple[int, ...]) -> list[Cnot]:
    """The additions (source, sink) that some symmetry turns into one with a lower (sink, source). It may miss some."""
    generator = random.Random(0)
    symmetries = [found for _ in range(_TRIES) if (found := _random_symmetry(columns, generator))]
    seen: set[Cnot] = set()
    redundant = []
    for sink, source in permutations(range(len(columns)), 2):
        orbit = [] if (source, sink) in seen else [(source, sink)]
        seen.update(orbit)
        for a, b in orbit:
            orbit += (images := sorted({(symmetry[a], symmetry[b]) for symmetry in symmetries} - seen))
            seen.update(images)
        redundant += orbit[1:]
    return redundant


def _random_symmetry(columns: Sequence[int], generator: random.Random) -> list[int] | None:
    """A permutation keeps the row space if it keeps each linear relation among the columns."""
    n, height = len(columns), max(columns).bit_length()
    pending: list[list[int]] = [[]]

    def extensions(images: list[int]) -> Iterator[list[int]]:
        own = columns[: len(images) + 1]
        rank = len(gf2.Span(own))
        for image in generator.sample(range(n), n):
            if image not in images:
                moved = [columns[qubit] for qubit in (*images, image)]
                joined = (a << height | b for a, b in zip(own, moved, strict=True))
                if len(gf2.Span(moved)) == rank == len(gf2.Span(joined)):
                    yield [*images, image]

    for _ in range(_NODES):
        if not pending or len(pending[-1]) == n:
            return pending[-1] if pending else None
        pending += extensions(pending.pop())
    return None
