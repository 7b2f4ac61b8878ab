"""States of several blocks, the blockwise rule, and hints on which state a circuit prepares."""

import random
from itertools import combinations, product

import numpy as np
import pytest
import stim

import ftsp
from ftsp._certify import exhaustive
from tests import oracle
from tests.formats.circuits.examples import CHECKING, ENCODING, PLUS, cnots

STEANE = ftsp.load_code("steane")


def steane_blocks(blocks, extra=""):
    """The first block in |+>, the others in |0>, and then transversal CNOTs."""
    text = ""
    for block in range(blocks):
        qubits = [*range(7 * block, 7 * block + 7), 7 * blocks + block]
        plus = [qubit for index, qubit in enumerate(qubits) if (index in PLUS) == (block > 0)]
        form = "CX {0} {1}\n" if block else "CX {1} {0}\n"
        text += f"RX {' '.join(map(str, plus))}\n{cnots(ENCODING + CHECKING, form, qubits.__getitem__)}"
        text += f"{'M' if block else 'MX'} {qubits[-1]}\n"
    return ftsp.load_circuit(stim.Circuit(text + cnots((q, q + 7) for q in range(7 * blocks - 7)) + extra))


def ghz_stabilizers(code, blocks):
    each = np.eye(blocks, dtype=np.uint8)
    return {
        "X": np.vstack([np.kron(each, code.hx), np.tile(code.lx, blocks)]),
        "Z": np.vstack([np.kron(each, code.hz), np.kron(each[:-1] ^ each[1:], code.lz)]),
    }


def light_in_each_block(matrix, blocks, weight):
    balls = [oracle.least_weights(part, weight) for part in np.hsplit(matrix, blocks)]
    return {int(np.bitwise_xor.reduce(syndromes)) for syndromes in product(*balls)}


def test_the_transversal_bell_pair_passes_only_blockwise():
    strict, blockwise = (ftsp.check(steane_blocks(2), STEANE, "bell", rule=rule) for rule in ("strict", "blockwise"))
    assert (strict.prepares, strict.fails_x_at, strict.fails_z_at) == (True, 1, 1)
    assert blockwise
    assert "bell state of 2 blocks of steane" in str(blockwise)
    assert ftsp.check(steane_blocks(3), STEANE, "ghz", blocks=3, rule="blockwise")


@pytest.mark.parametrize("table_rows", [1, 60_000])
def test_blockwise_weights_against_enumeration(table_rows, monkeypatch):
    """Random stabilizers tie the blocks together, so an error may be lightened at the cost of another block."""
    monkeypatch.setattr("ftsp._certify.light._MOST_ROWS", table_rows)
    monkeypatch.setattr(exhaustive, "_WORDS_BETWEEN_PAUSES", 7)
    generator = np.random.default_rng(0)
    for blocks, size, rows in [(2, 5, 8), (3, 3, 7), (2, 6, 9), (4, 2, 6)]:
        matrix = (generator.random((rows, blocks * size)) < 0.35).astype(np.uint8)
        weights = exhaustive.Weights([oracle.as_int(column) for column in matrix.T], rows, blocks)
        for weight in (1, 2):
            found = {s for s in range(1 << rows) if weights.first_heavier([s], weight) < 0}
            assert found == light_in_each_block(matrix, blocks, weight)


@pytest.mark.parametrize("seed", range(4))
def test_blockwise_verdicts_against_fault_injection(seed, monkeypatch):
    monkeypatch.setattr("ftsp._certify.light._MOST_ROWS", 1 if seed % 2 else 60_000)
    generator, rows = random.Random(seed), ghz_stabilizers(STEANE, 2)
    pair = generator.sample(range(7), 2) if seed < 2 else [generator.randrange(7), 7 + generator.randrange(7)]
    circuit = steane_blocks(2, cnots([pair, pair]))
    certificate = ftsp.check(circuit, STEANE, "bell", faults=2, rule="blockwise")
    singles = oracle.single_faults(circuit.to_stim(), STEANE, rows)

    def fails(side, count):
        light = light_in_each_block(rows["ZX"[side]], 2, count)
        chosen = combinations({(fault[0], fault[1 + side]) for fault in singles}, count)
        return any(not fired and syndrome not in light for fired, syndrome in map(np.bitwise_xor.reduce, chosen))

    expected = [next((count for count in (1, 2) if fails(side, count)), None) for side in range(2)]
    assert [certificate.fails_x_at, certificate.fails_z_at] == expected
    assert (expected == [1, 1]) is (seed < 2)
    if witness := certificate.witness:
        fired, *syndromes = oracle.outcome(witness.replay, STEANE, rows)
        side = "XZ".index(witness.kind)
        light = [light_in_each_block(rows["ZX"[side]], 2, weight) for weight in (witness.weight - 1, witness.weight)]
        assert not fired
        assert syndromes[side] in light[1] - light[0]
        assert "in some block" in str(witness)


@pytest.mark.parametrize(
    ("blocks", "asked", "flags"),
    [
        (2, {}, "`state='bell'`"),
        (2, {"blocks": 2}, "`state='bell'`"),
        (3, {"state": "bell"}, "`state='ghz'` `blocks=3`"),
    ],
)
def test_the_state_that_is_prepared_is_suggested(blocks, asked, flags):
    assert f"use {flags}" in ftsp.check(steane_blocks(blocks), STEANE, **asked).reason


@pytest.mark.parametrize(
    ("text", "name"),
    [("H 0\nCX 0 1\nH 2\nCX 2 3", "+0"), ("H 0\nCX 0 2\nH 1\nCX 1 3", "0+"), ("H 1 0\nCX 0 3 1 2", "XX,ZZ")],
)
def test_states_are_suggested_in_the_users_logical_basis(text, name, tmp_path):
    (tmp_path / "c.json").write_text(
        '{"hx": [[1,1,1,1]], "hz": [[1,1,1,1]], "lx": [[1,1,0,0],[1,0,1,0]], "lz": [[1,0,1,0],[1,1,0,0]]}'
    )
    code = ftsp.load_code(tmp_path / "c.json")
    assert f"use `state='{name}'`" in ftsp.check(stim.Circuit(text), code, faults=0).reason
    assert ftsp.check(stim.Circuit(text), code, name, faults=0)


def test_a_bell_pair_on_permuted_qubits_gets_a_hint():
    circuit = steane_blocks(2).with_data_at(random.Random(0).sample(range(14), 14))
    data = ftsp.check(circuit, STEANE, "bell").reason.split("`data='")[1].split("'")[0]
    assert ftsp.check(ftsp.load_circuit(circuit, data=data), STEANE, "bell", rule="blockwise")
