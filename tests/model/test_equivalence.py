"""Matching codes up to the order of their qubits."""

import random
from itertools import permutations

import pytest

import ftsp
from ftsp._model.codes.equivalence import canonical_basis, moved, qubit_order


def disguised(rows, place, generator):
    rows = [moved(row, place) for row in rows]
    for _ in range(3 * len(rows) * (len(rows) > 1)):
        first, second = generator.sample(range(len(rows)), 2)
        rows[first] ^= rows[second]
    return rows


def test_it_agrees_with_trying_every_order():
    generator, verdicts = random.Random(1), []
    for _ in range(40):
        first, second = ([[generator.randrange(1, 32) for _ in range(size)] for size in (2, 1)] for _ in range(2))
        if generator.random() < 0.3:
            second = [[moved(row, [3, 0, 4, 1, 2]) for row in rows] for rows in first]
        wanted = [canonical_basis(rows, 5) for rows in second]
        fitting = [
            list(place)
            for place in permutations(range(5))
            if [canonical_basis([moved(row, place) for row in rows], 5) for rows in first] == wanted
        ]
        found = qubit_order(first, second, 5)
        assert found in fitting if fitting else found is None
        verdicts.append(bool(fitting))
    assert 5 < sum(verdicts) < 35


@pytest.mark.parametrize(
    "name", ["color_488_9", "bicycle_144", pytest.param("quadratic_residue_47", marks=pytest.mark.slow)]
)
def test_large_codes_are_found_under_other_generators(name):
    code, generator = ftsp.load_code(name), random.Random(2)
    place = generator.sample(range(code.n), code.n)
    ours = [code.x_rows, code.z_rows]
    theirs = [disguised(rows, place, generator) for rows in ours]
    found = qubit_order(ours, theirs, code.n)
    for own, other in zip(ours, theirs, strict=True):
        assert canonical_basis([moved(row, found) for row in own], code.n) == canonical_basis(other, code.n)
