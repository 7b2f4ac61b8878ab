"""`decode` follows the program that ran. Stim and Aer run the programs, and the expected counts are made by hand."""

import json
import random
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import qiskit
import qiskit.qasm2
import qiskit.qasm3
import stim
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, ReadoutError, depolarizing_error

import ftsp
from tests.formats.circuits.examples import (
    CHECKING,
    DETERMINISTIC,
    ENCODER,
    ENCODING,
    PLUS,
    STEANE,
    TELEPORTED,
    TELEPORTED_DATA,
    TELEPORTED_DETERMINISTIC,
    cnots,
)

CODE = ftsp.load_code("steane")
FRAMED = ftsp.load_circuit(stim.Circuit(TELEPORTED), data=TELEPORTED_DATA)
READ_OUT = "M 0 1 2 3 4 5 6\n"
SHOTS = 1500


def by_hand(flags, data):
    """The accepted shots and their errors, from the flags and the Steane code's data in Z."""
    kept = np.array(data, dtype=int)[~np.array(flags, dtype=bool).any(axis=1)]
    corrected = kept ^ ((kept @ CODE.hz.T % 2)[:, None, :] == CODE.hz.T).all(axis=2)
    errors = int((corrected @ CODE.lz[0] % 2).sum())
    assert 0 < errors < len(kept) / 4 and len(kept) < len(data)
    return len(kept), errors


def counted(*arguments, **options):
    found = ftsp.decode(*arguments, **options)
    return found["accepted"], found["errors"]


def in_aer(program, shots=SHOTS):
    model = NoiseModel()
    model.add_all_qubit_quantum_error(depolarizing_error(0.03, 2), ["cx", "cz"])
    model.add_all_qubit_readout_error(ReadoutError([[0.98, 0.02], [0.02, 0.98]]))
    machine = AerSimulator(method="stabilizer", noise_model=model, seed_simulator=1, max_parallel_threads=1)
    return machine.run(program, shots=shots).result().get_counts()


def rows_of(counts):
    return np.array([list(map(int, key.replace(" ", "")[::-1])) for key in Counter(counts).elements()])


@pytest.mark.parametrize("seed", range(8))
def test_any_order_of_results_in_stim_gives_the_same_counts(seed):
    """Qubits 7 and 8 are flags. Heralds and padding stand among the results, and some results are inverted."""
    generator = random.Random(seed)
    text = ENCODER + cnots(CHECKING) + "CX 7 8\nX_ERROR(0.05) 0 1 2 3 4 5 6 7\n"
    order = generator.sample([*range(9), "HERALDED_ERASE(0.3) 9", "MPAD 1", "MPAD 0"], 12)
    inverted = {qubit for qubit in range(9) if generator.random() < 0.4}
    for each in order:
        flip = f"X {each}\n" * (each in inverted and each >= 7)
        text += f"{each}\n" if isinstance(each, str) else f"{flip}M {'!' * (each in inverted)}{each}\n"
    program = stim.Circuit(text + "".join(f"DETECTOR rec[{order.index(flag) - 12}]\n" for flag in (7, 8)))
    shots = program.compile_sampler(seed=seed).sample(SHOTS)
    data = np.column_stack([shots[:, order.index(qubit)] ^ (qubit in inverted) for qubit in range(7)])
    assert counted(program, shots, CODE) == by_hand(shots[:, [order.index(7), order.index(8)]], data)


@pytest.mark.parametrize("seed", range(6))
def test_any_bits_and_registers_in_aer_give_the_same_counts(seed, tmp_path):
    generator = random.Random(seed)
    cuts = [0, *sorted(generator.sample(range(1, 11), seed % 3)), 11]
    names = generator.sample(["meas", "anc", "out"], len(cuts) - 1)
    registers = [qiskit.ClassicalRegister(b - a, name) for a, b, name in zip(cuts, cuts[1:], names, strict=False)]
    program = qiskit.QuantumCircuit(qiskit.QuantumRegister(8, "q"), *registers)
    program.h(PLUS)
    for cnot in ENCODING + CHECKING:
        program.cx(*cnot)
    bit_of = generator.sample(range(11), 8)
    for qubit in generator.sample(range(8), 8):
        program.measure(qubit, bit_of[qubit])
    (tmp_path / "p").write_text((qiskit.qasm3 if seed % 2 else qiskit.qasm2).dumps(program))
    counts = in_aer(program)
    rows = rows_of(counts)
    expected = by_hand(rows[:, bit_of[7:]], rows[:, bit_of[:7]])
    assert counted(tmp_path / "p", counts, CODE) == expected
    strings = [key.split()[::-1] for key in Counter(counts).elements()]
    by_register = {name: [shot[names.index(name)] for shot in strings] for name in sorted(names)}
    assert counted(tmp_path / "p", by_register, CODE) == expected


@pytest.mark.parametrize("seed", range(4))
def test_an_export_with_a_frame_survives_permuted_bits(seed, tmp_path):
    text = FRAMED.to_qasm(3, measure_data="Z")
    rows = rows_of(in_aer(qiskit.qasm3.loads(text)))
    place = random.Random(seed).sample(range(10), 10)
    (tmp_path / "p").write_text(re.sub(r"c\[(\d)\]", lambda bit: f"c[{place[int(bit[1])]}]", text))
    data = rows[:, 3:].copy()
    data[:, 1] ^= rows[:, 1]
    expected = by_hand(rows[:, [1]] ^ rows[:, [2]], data)
    assert counted(tmp_path / "p", rows[:, np.argsort(place)], CODE) == counted(FRAMED, rows, CODE) == expected


def test_feedback_that_ran_in_the_middle_is_not_applied_again():
    data = " ".join(map(str, TELEPORTED_DATA))
    program = stim.Circuit(f"{TELEPORTED}X_ERROR(0.05) {data}\nM {data}".replace("M 7", "M(0.1) 7"))
    shots = program.compile_sampler(seed=0).sample(SHOTS)
    expected = by_hand(shots[:, [2]], shots[:, 3:])
    assert counted(program, shots, CODE, data=TELEPORTED_DATA) == expected
    assert counted(stim.Circuit(TELEPORTED), shots, CODE, data=TELEPORTED_DATA) == expected


def test_the_shots_of_a_bare_circuit_show_whether_they_have_its_frame():
    noisy = ftsp.noisy_stim(FRAMED, CODE, p=0.03)
    applied = noisy.compile_sampler(seed=0).sample(SHOTS)
    pending = applied.copy()
    pending[:, 4] ^= applied[:, 1]
    expected = by_hand(applied[:, [1]] ^ applied[:, [2]], applied[:, 3:])
    assert counted(noisy, applied, noise=ftsp.Noise(), p=0) == expected
    for shots, was_applied in ((applied, True), (pending, False)):
        found = ftsp.decode(FRAMED, shots, CODE)
        assert (found["accepted"], found["errors"], found["frame_applied"]) == (*expected, was_applied)
        assert ("machine applied the frame" in " ".join(found["notes"])) == was_applied
    for unclear in (np.vstack([applied, pending]), applied[applied[:, 1]][:2]):
        with pytest.raises(ftsp.InputError, match="do not show whether"):
            ftsp.decode(FRAMED, unclear, CODE)
    assert counted(FRAMED, np.vstack([applied, applied]), CODE, frame_applied=True)[1] == 2 * expected[1]
    with pytest.raises(ftsp.InputError, match="Leave out `frame_applied`"):
        ftsp.decode(noisy, applied, frame_applied=False)


@pytest.mark.parametrize("text", [DETERMINISTIC, TELEPORTED_DETERMINISTIC], ids=["plain", "frame"])
def test_a_table_that_the_program_applied_is_not_applied_again(text, command):
    Path("in.stim").write_text(text)
    assert command("export in.stim --code steane --corrects 1 -o table.qasm3")[0] == 0
    Path("whole.qasm3").write_text(Path("table.qasm3").read_text() + "bit[7] out;\nout = measure q[0:6];\n")
    program = qiskit.qasm3.load("table.qasm3")
    program.add_register(out := qiskit.ClassicalRegister(7, "out"))
    program.measure(range(7), out)
    counts = in_aer(program)
    data = rows_of(counts)[:, -7:]
    flags = np.arange(len(data) + 1)[:, None] == len(data)  # The table accepts every run.
    expected = by_hand(flags, np.vstack([data, data[:1]]))
    assert counted("table.qasm3", counts) == counted("whole.qasm3", counts) == expected
    Path("edited.qasm3").write_text(Path("whole.qasm3").read_text().replace("{ x q[", "{ x q[0]; x q["))
    with pytest.raises(ftsp.InputError, match="not what ftsp export writes"):
        ftsp.decode("edited.qasm3", counts)


def test_a_table_that_is_left_to_decode_is_applied(command):
    Path("in.stim").write_text(DETERMINISTIC)
    assert command("export in.stim --code steane --corrects 1 --measure-data -o program.qasm")[0] == 0
    assert command("export in.stim --code steane --corrects 1 --p 0.02 -o noisy.stim")[0] == 0
    shots = stim.Circuit.from_file("noisy.stim").compile_sampler(seed=0).sample(SHOTS)
    table = ftsp.check("program.qasm").corrections
    data = shots[:, 2:] ^ np.array([table.lookup(shot[:2].tolist()).to_numpy()[0] for shot in shots])
    expected = by_hand(np.arange(SHOTS + 1)[:, None] == SHOTS, np.vstack([data, data[:1]]))
    assert counted("program.qasm", shots) == counted("noisy.stim", shots, p=0) == expected
    assert counted("in.stim", shots, CODE, corrects=1) == expected
    assert counted("noisy.stim", shots, p=0, corrects=0) == by_hand(shots[:, :2], shots[:, 2:])


@pytest.mark.parametrize("readout", ["MX 0 1 2 3 4 5 6", "H 0 1 2 3 4 5 6\n" + READ_OUT])
def test_a_readout_without_a_logical_stabilizer_gives_no_rate(readout):
    program = stim.Circuit(STEANE + readout)
    shots = program.compile_sampler(seed=0).sample(200)
    found = ftsp.decode(program, shots, CODE)
    assert (found["accepted"], found["logical_error_rate"], found["basis"]) == (200, None, "X")
    assert "no logical X stabilizer" in found["reason"]
    assert [(row["name"], row["fired"]) for row in found["detectors"][1:]] == [(f"X check {i}", 0) for i in range(3)]
    with pytest.raises(ftsp.InputError, match="reads the data in X"):
        ftsp.decode(program, shots, CODE, basis="Z")


@pytest.mark.parametrize(
    ("name", "state", "basis"),
    [("shor", "zero", "X"), ("shor", "plus", "X"), ("steane", "zero", "X"), ("shor", "zero", "Z")],
)
def test_a_compiled_program_shows_its_basis(name, state, basis, tmp_path):
    program = qiskit.qasm2.loads(ftsp.best(name, state).circuit.to_qasm(measure_data=basis))
    compiled = qiskit.transpile(program, basis_gates=["cz", "rz", "sx", "x", "reset"], optimization_level=1)
    qiskit.qasm2.dump(compiled, tmp_path / "p")
    counts = AerSimulator(seed_simulator=1, max_parallel_threads=1).run(program, shots=100).result().get_counts()
    found = ftsp.decode(tmp_path / "p", counts, name, state)
    assert (found["basis"], found["accepted"], sum(row["fired"] for row in found["detectors"])) == (basis, 100, 0)
    assert found["logical_error_rate"] == (0 if (basis == "X") == (state == "plus") else None)


@pytest.mark.parametrize("name", ["steane", "shor", "surface_5"])
def test_a_bare_circuit_refuses_shots_in_the_other_basis(name):
    circuit = ftsp.best(name).circuit
    machine = ftsp.noisy_stim(circuit, p=0.01, readout=False)
    machine.append("MX", circuit.data_qubits, 0.01)
    shots = machine.compile_sampler(seed=0).sample(SHOTS)
    with pytest.raises(ftsp.InputError, match="look like a readout in X"):
        ftsp.decode(circuit, shots)
    assert ftsp.decode(circuit, shots, basis="X")["logical_error_rate"] is None
    assert ftsp.decode(circuit, shots, basis="Z")["logical_error_rate"] == pytest.approx(0.5, abs=0.07)
    noise = np.random.default_rng(0).random(shots.shape) < 0.5
    assert ftsp.decode(circuit, noise)["shots"] == SHOTS


def test_products_in_the_readout_are_passed_over():
    from tests.certify.test_blocks import steane_blocks

    noisy = ftsp.noisy_stim(steane_blocks(2), CODE, "bell", p=0.01)
    shots = noisy.compile_sampler(seed=0).sample(SHOTS)
    plain = np.hstack([shots[:, : steane_blocks(2).measurements], shots[:, -14:]])
    assert plain.shape[1] < shots.shape[1]
    assert counted(noisy, shots, p=0) == counted(steane_blocks(2), plain, CODE, "bell")


def test_a_detector_on_a_herald_rejects_its_shots():
    text = f"{STEANE}HERALDED_ERASE(0.2) 0 1\nDETECTOR rec[-1]\nX_ERROR(0.05) 0 1 2 3\n{READ_OUT}"
    shots = stim.Circuit(text).compile_sampler(seed=0).sample(SHOTS)
    assert counted(stim.Circuit(text), shots, CODE) == by_hand(shots[:, [0, 2]], shots[:, 3:])
    with pytest.raises(ftsp.InputError, match="mixes heralds"):
        ftsp.decode(stim.Circuit(text.replace("0 1\nDETECTOR", "0 1\nDETECTOR rec[-3]")), shots, CODE)


@pytest.mark.parametrize(
    ("bits", "columns"),
    [
        ("data-first", [*range(1, 8), 0]),
        ("qubits", [*range(1, 8), 0]),
        ("reversed", range(7, -1, -1)),
        ("d6-3,_,m0,d0-2", [7, 6, 5, 4, 4, 0, 1, 2, 3]),
    ],
)
def test_the_order_of_a_bare_circuits_bits_can_be_named(bits, columns, command):
    shots = ftsp.noisy_stim("good.stim", CODE, p=0.03).compile_sampler(seed=0).sample(SHOTS)
    np.save("s.npy", shots[:, list(columns)])
    found = json.loads(command(f"decode good.stim s.npy --code steane --bits {bits} --json")[1])
    assert (found["accepted"], found["errors"], found["warning"]) == (*by_hand(shots[:, :1], shots[:, 1:]), None)
    status, out, error = command("decode good.stim s.npy --code steane")
    assert (status, out, "--bits" in error) == (2, "", True)
    if len(columns) == 8:
        assert "another order" in ftsp.decode("good.stim", "s.npy", CODE, bits="results-first")["warning"]


@pytest.mark.parametrize(
    ("ending", "options", "message"),
    [
        (READ_OUT, {"bits": "data-first"}, "own readout says"),
        ("M 0 1 2\nMX 3 4 5 6", {}, "others in Z"),
        ("", {"bits": "d0-7"}, "cannot use 'd0-7'"),
        ("", {"bits": "d0-5,m0,m0"}, "each data qubit once"),
        ("", {"bits": "d0-6,_"}, "lack a result"),
        ("M 7", {"bits": "qubits"}, "measured once"),
    ],
)
def test_what_cannot_be_known_is_refused(ending, options, message):
    with pytest.raises(ftsp.InputError, match=message):
        ftsp.decode(stim.Circuit(STEANE + ending), [[0] * 8], CODE, **options)


def test_a_flag_that_the_data_overwrite_is_refused(tmp_path):
    text = ftsp.load_circuit(stim.Circuit(STEANE)).to_qasm(3, measure_data="Z").replace("c[7] =", "c[0] =")
    (tmp_path / "p").write_text(text)
    with pytest.raises(ftsp.InputError, match="lack a result"):
        ftsp.decode(tmp_path / "p", [[0] * 8], CODE)
