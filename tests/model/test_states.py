"""The ways to write a state, against Stim's own algebra."""

import numpy as np
import pytest
import stim

import ftsp
from ftsp import _gf2 as gf2
from ftsp._model.state import state_of


def group(rows_by_letter):
    strings = [
        stim.PauliString("".join(letter if bit else "I" for bit in row))
        for letter, rows in rows_by_letter.items()
        for row in rows
    ]
    return stim.Tableau.from_stabilizers(strings).to_stabilizers(canonicalize=True)


@pytest.mark.parametrize(
    ("name", "state", "blocks", "x", "z"),
    [
        ("carbon", "0+", 1, [[0, 1]], [[1, 0]]),
        ("carbon", "|+0>", 2, [[1, 0, 0, 0], [0, 0, 1, 0]], [[0, 1, 0, 0], [0, 0, 0, 1]]),
        ("carbon", "+xx, ZZ, zz", 1, [[1, 1]], [[1, 1]]),
        ("carbon", "bell", None, [[1, 0, 1, 0], [0, 1, 0, 1]], [[1, 0, 1, 0], [0, 1, 0, 1]]),
        ("shor", "ghz", 3, [[1, 1, 1]], [[1, 0, 1], [0, 1, 1]]),
        ("steane", "X_,_Z", 2, [[1, 0]], [[0, 1]]),
        ("steane", "plus", 2, [[1, 0], [0, 1]], np.zeros((0, 2), int)),
    ],
)
def test_the_stabilizers_are_in_the_users_logical_basis(name, state, blocks, x, z):
    code = ftsp.load_code(name)
    found = state_of(code, state, blocks)
    each = np.eye(found.blocks, dtype=int)
    expected = {
        letter: np.vstack([np.kron(each, checks), np.array(rows) @ np.kron(each, logicals) % 2])
        for letter, checks, logicals, rows in (("X", code.hx, code.lx, x), ("Z", code.hz, code.lz, z))
    }
    for rows in (found.stabilizers, {p: found.checks[p] + found.logicals[p] for p in found.checks}):
        assert group({pauli: gf2.to_matrix(rows[pauli], found.n) for pauli in rows}) == group(expected)


@pytest.mark.parametrize(
    ("state", "blocks", "message"),
    [
        ("0", None, "k = 2"),
        ("0+0", 2, "k = 4"),
        ("XX,Z", None, "does not fit"),
        ("XZ,ZX", None, "Only CSS"),
        ("XX,YY", None, "Only CSS"),
        ("XX,ZI", None, "do not commute"),
        ("XX,XX", None, "has 1"),
        ("01", None, "sign -1"),
        ("XX,-ZZ", None, "sign -1"),
        ("ghz", None, "`blocks`"),
        ("bell", 3, "two blocks"),
        ("zer", None, "'zero'"),
        (0, None, "is text"),
        ("zero", 0, "`blocks`"),
        ("zero", 10**9, "limit"),
    ],
)
def test_a_bad_state_is_refused(state, blocks, message):
    with pytest.raises(ftsp.InputError, match=message):
        state_of(ftsp.load_code("carbon"), state, blocks)
