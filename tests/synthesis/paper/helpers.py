"""Random codes, and brute-force answers that share no code with the methods."""

import random
from collections import defaultdict
from functools import cache
from itertools import combinations, permutations

from ftsp import _gf2 as gf2
from ftsp._model.codes.code import Code


def random_code(seed, n, x_rank=None, k=None):
    generator = random.Random(seed)

    def subspace(basis, rank):
        rows = []
        while len(rows) < rank:
            row = 0
            for vector in basis:
                row ^= vector * generator.getrandbits(1)
            rows = gf2.independent([*rows, row])
        return tuple(rows)

    k = generator.randrange(3) if k is None else k
    x_rank = generator.randint(1, n - k - 1) if x_rank is None else x_rank
    x_rows = subspace([1 << qubit for qubit in range(n)], x_rank)
    return Code(f"random_{seed}", n, x_rows, subspace(gf2.nullspace(x_rows, n), n - k - x_rank))


def iceberg(n):
    """[[n, n - 2, 2]]"""
    return Code(f"iceberg_{n}", n, ((1 << n) - 1,), ((1 << n) - 1,))


def span(rows):
    vectors = {0}
    for row in rows:
        vectors |= {vector ^ row for vector in vectors}
    return frozenset(vectors)


def _layers(qubits):
    if len(qubits) < 2:
        return [()]
    first, *rest = qubits
    with_first = [
        (gate, *others)
        for partner in rest
        for gate in ((first, partner), (partner, first))
        for others in _layers([qubit for qubit in rest if qubit != partner])
    ]
    return _layers(rest) + with_first


@cache
def distances(n, rank, by_layer):
    """Breadth-first search from the product states: the least CNOTs, or layers, for each group of X stabilizers."""
    moves = _layers(list(range(n))) if by_layer else [(gate,) for gate in permutations(range(n), 2)]
    tables = []
    for move in moves:
        table = list(range(1 << n))
        for control, target in move:
            table = [vector ^ (vector >> control & 1) << target for vector in table]
        tables.append(table.__getitem__)
    queue = [span(1 << qubit for qubit in chosen) for chosen in combinations(range(n), rank)]
    found = dict.fromkeys(queue, 0)
    for group in queue:
        for table in tables:
            if (image := frozenset(map(table, group))) not in found:
                found[image] = found[group] + 1
                queue.append(image)
    return found


def cheapest_cover(stabilizers, errors, price):
    """Over all sets of stabilizers such that each error overlaps one oddly, by dynamic programming."""
    detected = [(sum((s & e).bit_count() % 2 << i for i, e in enumerate(errors)), price(s)) for s in stabilizers]

    @cache
    def rest(left):
        return min((cost + rest(left & ~mask) for mask, cost in detected if mask & left & -left), default=0)

    return rest((1 << len(errors)) - 1)


def proof_refutes(dimacs, drat):
    """Whether each step of the proof follows by unit propagation, down to the empty clause."""
    header, *lines = (line.split() for line in dimacs.splitlines() if not line.startswith("c"))
    assert header[:2] == ["p", "cnf"] and int(header[3]) == len(lines)
    holding, units = defaultdict(list), []

    def add(words):
        clause = list(dict.fromkeys(map(int, words[:-1])))
        assert words[-1] == "0" and all(0 < abs(literal) <= int(header[2]) for literal in clause)
        units.extend(clause if len(clause) == 1 else ())
        for literal in clause:
            holding[literal].append(clause)

    def conflicts(queue):
        true = set(queue)
        for literal in queue:
            if -literal in true:
                return True
            for clause in holding[-literal]:
                if true.isdisjoint(clause) and len(left := [other for other in clause if -other not in true]) < 2:
                    if not left:
                        return True
                    true.update(left)
                    queue += left
        return False

    for line in lines:
        add(line)
    for words in (line.split() for line in drat.splitlines() if not line.startswith("d")):
        if not conflicts([-int(word) for word in words[:-1]] + units):
            return False
        if words == ["0"]:
            return True
        add(words)
    return False
