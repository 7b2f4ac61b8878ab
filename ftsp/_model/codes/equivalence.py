"""Finding the order of the qubits that makes two codes, or two states, the same.

The lightest vectors of a subspace do not depend on its generators, so two subspaces match exactly when the graphs of
qubits and lightest vectors are isomorphic. Those vectors are sampled, so a match can be missed, but never be wrong.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, groupby
from typing import Any

from ftsp import _gf2 as gf2
from ftsp._deadline import in_time

Rows = Sequence[int]
Coloured = dict[int, int]  # vectors, each with a bit for each subspace that has it

MOST_QUBITS = 300
_MOST_VECTORS = 40_000
_FIRST_BATCH = 20_000  # samples; the n-th batch has n times as many
_MOST_BATCHES = 17
_LARGE_DESIGN = 2000
_MOST_TRIPLES = 300
_SIGHTINGS = 4  # once the rarest vector has turned up so often, hardly any is still unseen


def qubit_order(source: Sequence[Rows], target: Sequence[Rows], n: int) -> list[int] | None:
    """Where to put each qubit so that each subspace of `source` becomes its peer in `target`, or None."""
    ours, theirs = ([canonical_basis(rows, n) for rows in side] for side in (source, target))
    if ours == theirs:
        return list(range(n))
    if n > MOST_QUBITS or list(map(len, ours)) != list(map(len, theirs)):
        return None
    first, second = (_coloured([_skeleton(basis, n) for basis in side]) for side in (ours, theirs))
    if not first or _census(first) != _census(second):
        return None
    for place in (_design_isomorphisms if _is_large_design(first, n) else _isomorphisms)(first, second, n):
        if [canonical_basis([moved(row, place) for row in basis], n) for basis in ours] == theirs:
            return place
    return None


def moved(vector: int, place: Sequence[int]) -> int:
    return gf2.from_support(place[qubit] for qubit in gf2.support(vector))


def canonical_basis(rows: Rows, n: int) -> tuple[int, ...]:
    """The same for all generators of one subspace."""
    return tuple(gf2.echelon(rows, range(n)).values())


@lru_cache(maxsize=16)
def _skeleton(basis: tuple[int, ...], n: int) -> list[int]:
    """The vectors that are no sum of lighter ones; none if there are too many to find."""
    generator, columns = random.Random(0), list(range(n))
    seen: Counter[int] = Counter()
    heaviest, samples_a_round = n, len(basis) ** 2 // 2 + n
    for batch in range(1, _MOST_BATCHES + 1) if basis else ():
        for _ in in_time(range(batch * _FIRST_BATCH // samples_a_round + 1)):
            # A light vector is a row, or a sum of two rows, of the echelon form for many orders of the columns.
            generator.shuffle(columns)
            rows = list(gf2.echelon(basis, columns).values())
            seen.update(
                row for row in (*rows, *(a ^ b for a, b in combinations(rows, 2))) if row.bit_count() <= heaviest
            )
        kept = _irreducible(seen, len(basis))
        heaviest = kept[-1].bit_count()
        if len(kept) > _MOST_VECTORS:
            break
        if min(seen[vector] for vector in kept) >= _SIGHTINGS:
            return kept
    return []


def _irreducible(vectors: Iterable[int], rank: int) -> list[int]:
    lighter, kept = gf2.Span(), []
    for _, alike in groupby(sorted(vectors, key=int.bit_count), key=int.bit_count):
        new = [vector for vector in alike if vector not in lighter]
        kept += new
        for vector in new:
            if lighter.add(vector) and len(lighter) == rank:
                return kept
    return kept


def _coloured(skeletons: list[list[int]]) -> Coloured:
    colours: Coloured = {}
    for index, skeleton in enumerate(skeletons):
        for vector in skeleton:
            colours[vector] = colours.get(vector, 0) | 1 << index
    return colours


def _census(vectors: Coloured) -> Counter[tuple[int, int]]:
    return Counter((vector.bit_count(), colour) for vector, colour in vectors.items())


def _isomorphisms(first: Coloured, second: Coloured, n: int) -> Iterator[list[int]]:
    """One isomorphism, if there is any."""
    import igraph

    def graph(vectors: Coloured) -> Any:
        edges = [(qubit, n + index) for index, vector in enumerate(vectors) for qubit in gf2.support(vector)]
        return igraph.Graph(n + len(vectors), edges)

    color1, color2 = ([0] * n + list(vectors.values()) for vectors in (first, second))
    found, image, _ = graph(first).isomorphic_bliss(graph(second), return_mapping_12=True, color1=color1, color2=color2)
    if found:
        yield image[:n]


def _is_large_design(vectors: Coloured, n: int) -> bool:
    return len(vectors) > _LARGE_DESIGN and len({on.bit_count() for on in gf2.transpose(list(vectors), n)}) == 1


def _design_isomorphisms(first: Coloured, second: Coloured, n: int) -> Iterator[list[int]]:
    """Where all qubits look alike, igraph takes half a minute. So match three first, by the vectors through them."""

    def through(triple: int, vectors: Coloured) -> Coloured:
        return {vector: colour for vector, colour in vectors.items() if vector & triple == triple}

    def pair_counts(vectors: Coloured) -> Counter[int]:
        return Counter((a & b).bit_count() for a, b in combinations(gf2.transpose(list(vectors), n), 2))

    generator = random.Random(0)
    ours = gf2.from_support(gf2.support(next(iter(first)))[:3])
    near_ours, mark = through(ours, first), max(first.values()) + 1
    for vector in in_time(generator.choices(list(second), k=_MOST_TRIPLES)):
        theirs = gf2.from_support(generator.sample(gf2.support(vector), ours.bit_count()))
        near_theirs = through(theirs, second)
        if pair_counts(near_ours) != pair_counts(near_theirs):
            continue
        for place in _isomorphisms(near_ours, near_theirs, n):
            yield place
            yield from _isomorphisms(first | {ours: mark}, second | {theirs: mark}, n)
