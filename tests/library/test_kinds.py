"""States, blocks, frames, devices and corrections in a library: what matches, and what is kept apart."""

import json

import numpy as np
import pytest
import stim

import ftsp
from ftsp._library.index import read_index

STEANE = ftsp.load_code("steane")
FOUR = ["XXXX", "ZZZZ"]
CAT = ["XXXX", "ZZII", "IZZI", "IIZZ"]


def pauli(letter, row):
    return "".join(letter if bit else "I" for bit in row)


def code_file(path, hx, hz, lx, lz):
    lines = [pauli(letter, row) for letter, rows in (("X", hx), ("Z", hz)) for row in rows]
    for letter, rows in (("X", lx), ("Z", lz)):
        lines += [f"# logical {letter}{index}: {pauli(letter, row)}" for index, row in enumerate(rows)]
    path.write_text("\n".join(lines))
    return path


def stabilized(circuit, operators):
    simulator = stim.TableauSimulator()
    simulator.do_circuit(stim.Circuit(circuit.to_stim()))
    return all(simulator.peek_observable_expectation(stim.PauliString(text)) == 1 for text in operators)


def joined(first, second, n=7):
    """Two blocks side by side, and a transversal CNOT."""
    whole = stim.Circuit()
    for block, circuit in enumerate((first, second)):
        for op in stim.Circuit(circuit.to_stim()):
            place = [t.value + (block * n if t.value < n else 20 * (block + 1)) for t in op.targets_copy()]
            whole.append(op.name, op.targets_copy() if op.name == "DETECTOR" else place)
    whole.append("CX", [qubit + block * n for qubit in range(n) for block in (0, 1)])
    return whole


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    library = tmp_path_factory.mktemp("mixed")
    assert ftsp.synthesize("hamming_15", "000++++", method="greedy", faults=0, library=library).circuit
    return library


@pytest.mark.parametrize("seed", range(4))
def test_a_state_is_known_in_another_basis_and_order(mixed, tmp_path, seed):
    code, generator = ftsp.load_code("hamming_15"), np.random.default_rng(seed)
    order, logical = generator.permutation(15), generator.permutation(7)
    hx, hz, lx, lz = code.hx[:, order], code.hz[:, order], code.lx[logical][:, order], code.lz[logical][:, order]
    state = "".join("000++++"[index] for index in logical)
    if seed % 2:
        hx, hz, lx, lz, state = hz, hx, lz, lx, state.translate(str.maketrans("0+", "+0"))
    result = ftsp.best(code_file(tmp_path / "mine.txt", hx, hz, lx, lz), state, faults=0, library=mixed)
    logicals = [pauli("Z", lz[i]) if letter == "0" else pauli("X", lx[i]) for i, letter in enumerate(state)]
    assert stabilized(result.circuit, [*logicals, *(pauli("X", r) for r in hx), *(pauli("Z", r) for r in hz)])


def test_one_name_for_two_states_keeps_them_apart(tmp_path):
    """Two logical bases of the [[6,4,2]] code."""
    ones, eye = np.ones((1, 6), int), np.eye(6, dtype=int)
    lx, lz = eye[:4] ^ eye[4], eye[:4] ^ eye[5]
    other_x, other_z = lx.copy(), lz.copy()
    other_x[0] ^= lx[1] ^ lx[2]
    other_z[1:3] ^= lz[0]
    files = [code_file(tmp_path / "a.txt", ones, ones, lx, lz), tmp_path / "other/a.txt"]
    files[1].parent.mkdir()
    code_file(files[1], ones, ones, other_x, other_z)
    library = tmp_path / "library"
    ftsp.synthesize(files[0], "++00", method="greedy", library=library)
    assert ftsp.best(files[1], "++00", library=library).status == "not_found"
    ftsp.synthesize(files[1], "++00", method="greedy", library=library)
    assert len(read_index(library).codes) == 2
    assert all(ftsp.check(ftsp.best(file, "++00", library=library).circuit, file, "++00") for file in files)


def test_a_state_that_is_written_out_finds_the_named_one():
    assert ftsp.best("carbon", "ZZ,IZ").circuit == ftsp.best("carbon", "00").circuit == ftsp.best("carbon").circuit


def test_a_blockwise_pair_answers_no_strict_request_and_its_blocks_stay_blocks(tmp_path):
    pair = joined(ftsp.best("steane", "plus").circuit, ftsp.best("steane").circuit)
    assert ftsp.add_to_library(pair, "steane", "bell", rule="blockwise", library=tmp_path)
    assert "another `rule`" in ftsp.best("steane", "bell", library=tmp_path).details["note"]
    order = np.random.default_rng(1).permutation(7)
    mine = (STEANE.hx[:, order], STEANE.hz[:, order])
    for state, blocks in (("bell", None), ("XX,ZZ", 2), ("ghz", 2)):
        result = ftsp.best(mine, state, blocks=blocks, rule="blockwise", library=tmp_path)
        assert (result.circuit.cnots, result.blocks) == (29, 2)
        checks = [pauli("X", row) for row in mine[0]]
        assert stabilized(result.circuit, ["X" * 14, "Z" * 14, *checks, *("I" * 7 + check for check in checks)])
    both = [np.kron(np.eye(2, dtype=int), rows) for rows in mine]
    assert ftsp.best(tuple(both), "XX,ZZ", rule="blockwise", library=tmp_path).status == "not_found"


# A cat state of four qubits as a chain, and from two pairs by measuring a parity.
CHAIN = "RX 0\nR 1 2 3\nCX 0 1\nCX 1 2\nCX 2 3"
FUSED = "RX 0 2\nR 1 3 4\nCX 0 1 2 3\nCX 1 4\nCX 2 4\nM 4\nCX rec[-1] 2 rec[-1] 3\nDETECTOR"


def test_a_circuit_with_a_frame_answers_only_where_one_is_allowed(tmp_path):
    asked = {"faults": 0, "library": tmp_path}
    assert ftsp.add_to_library(stim.Circuit(FUSED), CAT, **asked)
    assert "`frame=True`" in ftsp.best(CAT, **asked).details["note"]
    assert ftsp.best(CAT, frame=True, **asked).to_dict()["frame"] is True
    exchanged = ftsp.best(["ZZZZ", "XXII", "IXXI", "IIXX"], frame=True, **asked).circuit
    assert all(stabilized(exchanged, ["ZZZZ", "XXII", "IXXI", "IIXX"]) for _ in range(10))
    assert ftsp.add_to_library(stim.Circuit(CHAIN), CAT, **asked)
    assert [entry.frame for entry in read_index(tmp_path).entries] == [False]


def test_a_circuit_for_a_device_outlives_a_better_one_that_does_not_fit(tmp_path):
    asked = {"faults": 0, "library": tmp_path}
    star = stim.Circuit("RX 0\nR 1 2 3\nCX 0 1\nCX 0 2\nCX 0 3")
    roundabout = stim.Circuit(CHAIN + "\nCX 2 3\nCX 2 3")
    with pytest.raises(ftsp.CertificationError, match="line_4"):
        ftsp.add_to_library(star, CAT, device="line_4", **asked)
    assert ftsp.add_to_library(roundabout, CAT, device="line_4", **asked)
    assert ftsp.add_to_library(star, CAT, **asked)
    assert ftsp.best(CAT, **asked).to_dict()["placement"] is None
    on_line = ftsp.best(CAT, device="line_4", **asked)
    assert (on_line.circuit.cnots, on_line.certificate.fits_device) == (5, True)
    assert ftsp.best(CAT, device="line_3", **asked).circuit is None


def test_a_circuit_that_corrects_answers_for_fewer_and_outlives_a_smaller_one_that_does_not(tmp_path):
    correcting, smaller = ftsp.best("steane", corrects=1).circuit, ftsp.best("steane").circuit
    with pytest.raises(ftsp.CertificationError):
        ftsp.add_to_library(smaller, "steane", corrects=1, library=tmp_path)
    assert ftsp.add_to_library(smaller, "steane", library=tmp_path)
    assert "up to `corrects=0`" in ftsp.best("steane", corrects=1, library=tmp_path).details["note"]
    assert "-c1-" in ftsp.add_to_library(correcting, "steane", corrects=1, library=tmp_path).name
    assert ftsp.add_to_library(correcting, "steane", library=tmp_path) is None
    order = np.random.default_rng(1).permutation(7)
    mine = ftsp.best((STEANE.hx[:, order], STEANE.hz[:, order]), "plus", corrects=1, library=tmp_path)
    assert (mine.circuit.cnots, mine.certificate.corrections.corrects) == (correcting.cnots, 1)
    assert ftsp.best("steane", library=tmp_path).circuit.cnots == smaller.cnots


def test_a_stored_rate_holds_only_for_its_corrections(tmp_path):
    asked = {"target": "error", "p": 0.01, "library": tmp_path}
    circuit = ftsp.synthesize(
        "steane", corrects=1, start=ftsp.best("steane", corrects=1).circuit, steps=0, **asked
    ).circuit
    assert all(entry.rates for entry in read_index(tmp_path).entries)
    for corrects in (0, 1):
        (sampled,) = ftsp.error_rates(circuit, "steane", p=0.01, corrects=corrects, method="sample", shots=20_000)
        found = ftsp.best("steane", corrects=corrects, **asked).details["acceptance"]
        assert found == pytest.approx(sampled.acceptance, abs=0.015)


def test_a_library_of_the_first_format_opens_whole_and_rises_when_added_to(tmp_path):
    (tmp_path / "four").mkdir()
    (tmp_path / "four/zero-t0-strict-3-depth3-0.stim").write_text(CHAIN)
    entry = {"file": "four/zero-t0-strict-3-depth3-0.stim", "code": "four", "state": "zero", "faults": 0}
    entry |= {"rule": "strict", "cnots": 3, "depth": 3, "qubits": 4, "measurements": 0, "origin": {"seed": 7}}
    entry["rates"] = {"p=0.001 idle=0.3": {"logical_error_rate": 0.5, "low": 0.4, "high": 0.6, "acceptance": 1.0}}
    codes = {"four": {"n": 4, "x": [[0, 1, 2, 3]], "z": [[0, 1, 2, 3]]}}
    (tmp_path / "index.json").write_text(json.dumps({"library_format": 1, "codes": codes, "entries": [entry]}))
    stored = ftsp.best(
        FOUR, "plus", faults=0, discard="none", target="error", noise=ftsp.Noise(idle=0.3), library=tmp_path
    )
    assert (stored.seed, stored.details["logical_error_rate"]) == (7, 0.5)
    ftsp.synthesize(FOUR, "0+", method="greedy", library=tmp_path)
    after = json.loads((tmp_path / "index.json").read_text())
    assert (after["library_format"], entry in after["entries"], len(after["entries"])) == (4, True, 2)


def test_a_library_that_lists_no_pauses_learns_them_from_its_files(tmp_path):
    narrow = ftsp.synthesize("carbon", method="greedy", steps=1, reuse=True, library=tmp_path).circuit
    index = json.loads((tmp_path / "index.json").read_text())
    assert [entry.pop("pauses") for entry in index["entries"]] == [narrow.pauses] != [0]
    (tmp_path / "index.json").write_text(json.dumps(index | {"library_format": 3}))
    assert ftsp.best("carbon", library=tmp_path).circuit.pauses == narrow.pauses
    assert ftsp.best("carbon", library=tmp_path, max_pauses=0).status == "not_found"
