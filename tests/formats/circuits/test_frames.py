"""Pauli feedback in files, and the frame that it becomes."""

import json
import random
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import qiskit.qasm2
import qiskit.qasm3
import stim

import ftsp
from ftsp._formats.stim.reader import parse_stim
from ftsp._model.circuit import Update
from tests import oracle
from tests.formats.circuits.examples import STEANE, TELEPORTED, TELEPORTED_DATA, load, random_stim

CODE = ftsp.load_code("steane")
FRAMED = ftsp.load_circuit(stim.Circuit(TELEPORTED), data=TELEPORTED_DATA)
SPELLINGS = ["CX {r} {q}", "CY {r} {q}", "CZ {r} {q}", "CZ {q} {r}", "XCZ {q} {r}", "YCZ {q} {r}", "CNOT 0 2 {r} {q}"]
CAT = 5
CAT_CODE = ftsp.load_code(["X" * CAT, *("I" * i + "ZZ" + "I" * (CAT - 2 - i) for i in range(CAT - 1))])


def distribution(text):
    """All values that the detectors take together. Sampling them is exact for so few."""
    circuit = stim.Circuit(text)
    converter = circuit.compile_m2d_converter(skip_reference_sample=True)
    events = converter.convert(measurements=circuit.compile_sampler(seed=0).sample(2000), append_observables=False)
    return {row.tobytes() for row in np.unique(events, axis=0)}


@pytest.mark.parametrize("seed", range(40))
def test_feedback_anywhere_in_any_spelling_acts_as_in_stim(seed):
    generator = random.Random(seed)
    gates = ["H", "H", "CX", "CX", "CZ", "M", "MX", "MR", "RX", *["S", "MY"] * (seed % 2)]
    lines = random_stim(seed, gates).splitlines()
    for _ in range(4):
        spelling = generator.choice(SPELLINGS).format(r=f"rec[-{generator.randint(1, 2)}]", q=generator.randrange(4))
        lines.insert(generator.randrange(len(lines) - 1), spelling)
    text = "\n".join(["RX 0 2 3", "M 2 !3", *lines, "DETECTOR rec[-1]", "DETECTOR rec[-2] rec[-3]", "DETECTOR rec[-4]"])
    loaded = ftsp.load_circuit(stim.Circuit(text), data=[0, 1])
    assert parse_stim(loaded.to_stim()) == loaded
    for a, b in [("M", "M"), ("MX", "MX"), ("MY", "MX"), ("M", "MY"), ("MX", "M")]:
        readout = f"\n{a} 0\n{b} 1\nDETECTOR rec[-1]\nDETECTOR rec[-2]"
        assert distribution(loaded.to_stim() + readout) == distribution(text + readout)


def measured_cat(generator):
    """Neighbours' parities are measured round a ring, some twice, and the frame follows a path through them."""
    edges = [(q, (q + 1) % CAT) for q in range(CAT)]
    edges += generator.sample(edges, generator.randrange(CAT + 1))
    text = f"RX {' '.join(map(str, range(CAT)))}\n"
    text += "".join(f"R {CAT + i}\nCX {a} {CAT + i} {b} {CAT + i}\nM {CAT + i}\n" for i, (a, b) in enumerate(edges))
    back = [f"rec[{index - len(edges)}]" for index in range(len(edges))]
    text += f"DETECTOR {' '.join(back[:CAT])}\n" * (generator.random() < 0.7)
    text += (
        "".join(f"DETECTOR {back[i]} {back[edges.index(edges[i])]}\n" for i in range(CAT, len(edges))) or "DETECTOR\n"
    )
    return text + "".join(f"CX {back[index]} {qubit}\n" for qubit in range(CAT) for index in range(qubit))


@pytest.mark.parametrize("seed", range(6))
def test_wrong_results_move_the_frame_as_in_fault_injection(seed):
    text = measured_cat(random.Random(seed))
    certificate = ftsp.check(stim.Circuit(text), CAT_CODE, faults=2)
    assert (certificate.prepares, certificate.frame) == (True, True)
    assert (certificate.fails_x_at, certificate.fails_z_at) == oracle.first_failures(text, CAT_CODE, "zero", 2)
    if witness := certificate.witness:
        fired, syndrome, _ = oracle.outcome(witness.replay, CAT_CODE, "zero")
        assert not fired
        assert oracle.least_weights(CAT_CODE.hz, 2)[syndrome] == witness.weight


def test_a_frame_that_is_wrong_by_one_term_is_found_out():
    assert ftsp.check(FRAMED, CODE)
    for term in (Update(pauli, qubit, (index,)) for pauli in "XZ" for qubit in range(7) for index in range(3)):
        assert ftsp.check(parse_stim(replace(FRAMED, frame=(*FRAMED.frame, term)).to_stim()), CODE).prepares is False
    never = Update("X", 0, FRAMED.detectors[0])
    assert ftsp.check(replace(FRAMED, frame=(*FRAMED.frame, never)), CODE)


def test_a_single_wrong_result_can_break_a_circuit_through_the_frame():
    text = STEANE + "R 8\nM 8\nCX rec[-1] 0 rec[-1] 1"
    certificate = ftsp.check(stim.Circuit(text), CODE)
    assert (certificate.prepares, certificate.fails_x_at) == (True, 1)
    assert "moves the frame" in certificate.witness.faults[0].description
    assert oracle.outcome(certificate.witness.replay, CODE, "zero") == oracle.outcome(
        STEANE + "E(1) X0 X1", CODE, "zero"
    )


def test_without_detectors_only_what_is_fixed_is_post_selected():
    circuit = ftsp.load_circuit(stim.Circuit(TELEPORTED.replace("DETECTOR rec[-1]", "")), data=TELEPORTED_DATA)
    assert circuit.detectors == FRAMED.detectors == [(1, 2)]
    assert "results of qubits 1,8 are random" in " ".join(circuit.notes)
    active_reset = ftsp.load_circuit(stim.Circuit(STEANE.replace("DETECTOR rec[-1]", "CX rec[-1] 7")))
    assert (active_reset.detectors, active_reset.frame) == ([(0,)], ())


@pytest.mark.parametrize(("version", "reader"), [(2, qiskit.qasm2), (3, qiskit.qasm3)])
def test_qiskit_reads_the_conditional_paulis_and_its_own_text_comes_back(version, reader, tmp_path):
    text = FRAMED.to_qasm(version)
    assert load(tmp_path, text) == FRAMED
    theirs = reader.loads(text)
    assert theirs.count_ops()["if_else"] == 2
    assert load(tmp_path, qiskit.qasm3.dumps(theirs)).frame == FRAMED.frame


@pytest.mark.parametrize(
    "feedback",
    [
        "if (c[0]) z q[1]; if (c[1] == 1) { x q[1]; }",
        "if (!c[0]) z q[1]; z q[1]; if (c[1] == false) { } else { x q[1]; }",
        "if (c[0] ^ c[1]) z q[1]; if (c[1]) y q[1];",
        "bit both = c[0] ^ c[1]; if (both) rz(pi) q[1]; if (c[1] != 0) { sx q[1]; sx q[1]; z q[1]; }",
        "h q[1]; if (c[0]) x q[1]; if (c[1]) z q[1]; h q[1];",
    ],
)
def test_conditional_paulis_in_openqasm_3(feedback, tmp_path):
    text = "OPENQASM 3.0; qubit[2] q; qubit[2] a; bit[2] c; h q[0]; cx q[0], a[0]; h a[1]; cx a[1], q[1];"
    text += f"cx a[0], a[1]; h a[0]; c = measure a; {feedback}"
    circuit = load(tmp_path, text)
    assert circuit.frame == (("X", 1, (1,)), ("Z", 1, (0,)))
    assert ftsp.check(circuit, ["XX", "ZZ"], faults=0)


def test_feedback_on_a_result_that_is_inverted_to_suit_a_detector(tmp_path):
    text = "OPENQASM 3.0; qubit q; qubit a; bit c; bit dets; x q; x a; c = measure a; if (c) x q; dets = !c;"
    assert ftsp.check(load(tmp_path, text), ["Z"], faults=0)


def test_feedback_between_a_readouts_h_and_its_measurement():
    text = "# ftsp data: 0\nRX 0\nCX 1 2\nRX 1\nCZ 0 1\nM 1\nH 0\nCX rec[-1] 0\nM 0"
    assert ftsp.load_circuit(stim.Circuit(text), data=[0]).frame == (("Z", 0, (0,)),)
    with pytest.raises(ftsp.InputError, match="depends on the readout"):
        ftsp.load_circuit(stim.Circuit("H 0\nM 0\nCX rec[-1] 1\nM 1"), data=[0, 1])


def test_diagrams_show_the_frame():
    assert FRAMED.to_text().splitlines()[1].endswith("- X if m1, Z if m0")
    assert "MX:m0" in FRAMED.to_text()
    texts = list(ElementTree.fromstring(FRAMED.to_svg()).itertext())
    assert {"MX m0", "X if m1, Z if m0"} <= set(texts)


@pytest.mark.parametrize(
    "output", ["out.stim", "out.qasm", "out.qasm3", "noisy.stim --p 0.01", "m.stim --measure-data"]
)
def test_every_export_keeps_the_frame(command, output):
    Path("framed.stim").write_text(FRAMED.to_stim())
    assert command(f"export framed.stim --code steane -o {output}")[0] == 0
    status, out, notes = command(f"check {output.split()[0]} --code steane --json")
    assert (status, json.loads(out)["frame"]) == (0, True)
    assert "not post-selected" not in notes
