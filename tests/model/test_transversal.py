"""Transversal gates against the phases of all words, and faces against the stabilizers."""

from itertools import product

import numpy as np
import pytest

import ftsp
from ftsp._model.codes.faces import face_of
from ftsp._model.codes.transversal import gate_qubits, transversal_gate
from tests.magic_oracle import OMEGA, magic_state, masks


def shuffled(name, seed):
    code = ftsp.load_code(name)
    order = np.random.default_rng(seed).permutation(code.n)
    return ftsp.load_code((code.hx[:, order], code.hz[:, order]))


def ratios(code, eighths):
    """Of the magic state's amplitudes to the phases that these turns give its words."""
    words, amplitudes = magic_state(code)
    return amplitudes / OMEGA ** ((words[:, None] >> np.arange(code.n) & 1) @ eighths)


@pytest.mark.parametrize("name", ["reed_muller_15", "reed_muller_31", "cube_8", "doubled_49"])
@pytest.mark.parametrize("seed", range(3))
def test_the_gate_gives_every_word_its_phase(name, seed):
    code = shuffled(name, seed)
    eighths = np.zeros(code.n, int)
    for gate, qubits in gate_qubits(transversal_gate(code), code.n).items():
        eighths[qubits] += {"T": 1, "T_DAG": -1, "Z": 4}[gate]
    found = ratios(code, eighths)
    assert np.allclose(found, found[0])


def test_a_small_code_has_a_gate_exactly_if_brute_force_finds_one():
    generator, verdicts = np.random.default_rng(0), []
    while len(verdicts) < 60:
        x = generator.integers(2, size=(rank := 2 + len(verdicts) % 2, 6)).astype(np.uint8)[
            :, generator.integers(6, size=7)
        ]
        words = np.array(list(product((0, 1), repeat=7)), np.uint8)
        z = words[~(words @ x.T % 2).any(axis=1)]
        if len(z) != 128 >> rank:
            continue
        code = ftsp.load_code((x[:-1], z[1:]))
        words, amplitudes = magic_state(code)
        phases = OMEGA ** ((words[:, None] >> np.arange(7) & 1) @ np.array(list(product((1, 3, 5, 7), repeat=7))).T)
        verdicts.append(np.isclose(amplitudes[:, None] / phases, amplitudes[0]).all(axis=0).any())
        assert (transversal_gate(code) is not None) == verdicts[-1]
    assert 5 < sum(verdicts) < 55


@pytest.mark.parametrize("name", ["steane", "surface_3", "color_488_5", "golay", "carbon"])
def test_other_codes_have_none(name):
    assert transversal_gate(ftsp.load_code(name)) is None


@pytest.mark.parametrize(
    ("holder", "name"), [("reed_muller_15", "steane"), ("doubled_49", "color_488_5"), ("cube_8", "cube_8")]
)
def test_cnots_from_a_face_take_stabilizers_and_logicals_to_their_peers(holder, name):
    large, small = shuffled(holder, 1), shuffled(name, 2)
    face = face_of(large, small)
    assert len(set(face)) == small.n
    assert not (large.hx[:, face] @ np.vstack([small.hz, small.lz]).T % 2).any()
    assert not (large.lx[:, face] @ small.hz.T % 2).any()
    assert masks(large.lx[:, face] @ small.lz.T % 2) == [1 << qubit for qubit in range(small.k)]


def test_a_code_that_is_no_face_gets_none():
    assert face_of(ftsp.load_code("surface_3"), ftsp.load_code("steane")) is None
