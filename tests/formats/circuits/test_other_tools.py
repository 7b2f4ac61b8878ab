"""The gates, tags and formats of other makers' tools."""

import json
from math import pi

import numpy as np
import pytest
import stim
from pytket import Circuit, OpType

import ftsp
from ftsp._formats.qasm.unitaries import same_gate, standard_gate
from tests.formats.circuits.examples import CHECKING, ENCODER, STEANE, cnots, load
from tests.rates import reference

CLEAN = ftsp.load_circuit(stim.Circuit(STEANE))
QASM = CLEAN.to_qasm(3)


@pytest.mark.parametrize(
    ("name", "kind", "angles"),
    [("gpi", OpType.GPI, [0.3]), ("gpi2", OpType.GPI2, [0.3]), ("ms", OpType.AAMS, [0.3, 0.7, 0.2])],
)
def test_ionqs_gates_are_those_of_pytket(name, kind, angles):
    """pytket counts half turns, and has the angle of MS first."""
    qubits = range(1 + (name == "ms"))
    theirs = Circuit(len(qubits)).add_gate(kind, [angles[-1], *angles[:-1]], list(qubits)).get_unitary()
    assert same_gate(standard_gate(name, tuple(pi * angle for angle in angles)), theirs)
    assert same_gate(standard_gate(name, tuple(angle / 2 for angle in angles), in_turns=True), theirs)


@pytest.mark.parametrize("turn", [2 * pi, 1.0], ids=["radians", "turns"])
@pytest.mark.parametrize("entangler", ["ms", "zz"])
def test_a_circuit_in_ionqs_gates(turn, entangler, tmp_path):
    def cnot(control, target):
        core = f"ms(0, 0, {turn / 4}) {control}, {target};"
        if entangler == "zz":
            into, back = (f"gpi2({turn * phase}) {control}; gpi2({turn * phase}) {target};" for phase in (0.25, 0.75))
            core = f"{into} zz({turn / 4}) {control}, {target}; {back}"
        return (
            f"gpi2({turn / 4}) {control}; {core} gpi2({turn / 2}) {control}; gpi2({turn / 2}) {target}; "
            f"gpi2({-turn / 4}) {control};"
        )

    lines = [cnot(*line[3:-1].split(", ")) if line.startswith("cx") else line for line in QASM.splitlines()]
    circuit = load(tmp_path, "\n".join(lines))
    assert ftsp.check(circuit, "steane")
    assert (circuit.cnots, "in turns" in " ".join(circuit.notes)) == (11, turn == 1)


def test_braket_never_has_turns_and_a_definition_in_turns_is_one_gate(tmp_path):
    with pytest.raises(ftsp.InputError, match=r"line 3: gpi2\(0.25\) is not a Clifford"):
        load(tmp_path, "OPENQASM 3.0;\n#pragma braket verbatim\nbox { gpi2(0.25) $0; }")
    defined = "OPENQASM 3.0; gate zz(t) a, b { cx a, b; rz(2 * pi * t) b; cx a, b; } h $0; h $1; zz(0.25) $0, $1;"
    assert load(tmp_path, defined).cnots == 1


@pytest.mark.parametrize(
    ("ending", "gates"),
    [
        ("c[0] = measure_2 q[7];", "M 7"),
        ("measure_3 q[7] -> c[0];", "M 7"),
        ("c[0] = measure_reset q[7]; cx q[0], q[7]; cx q[0], q[7]; measure q[7];", "MR 7\nCX 0 7 0 7\nM 7"),
        ("cx q[0], q[7]; reset_2 q[7]; c[0] = measure q[7];", "CX 0 7\nR 7\nM 7"),
    ],
)
def test_ibms_named_measurements_and_resets(ending, gates, tmp_path):
    expected = ftsp.load_circuit(stim.Circuit(ENCODER + "R 7\n" + cnots(CHECKING) + gates))
    assert load(tmp_path, QASM.replace("c[0] = measure q[7];", ending)).ops == expected.ops


@pytest.mark.parametrize("noise", ["I_ERROR[loss](0.01) 0 1", "II_ERROR[LEAKAGE_NOISE:0.1] 0 1"])
def test_loss_is_noise_that_has_no_rate(noise):
    circuit = stim.Circuit(f"{STEANE}X_ERROR(0.01) 0\n{noise}")
    assert ftsp.load_circuit(circuit) == CLEAN
    for model in (None, "file"):
        with pytest.raises(ftsp.InputError, match=r"I_ERROR\[.*is no Pauli noise"):
            ftsp.error_rates(circuit, "steane", noise=model)
    assert "replaced" in " ".join(ftsp.error_rates(circuit, "steane", p=1e-3, shots=100)[0].notes)
    assert ftsp.decode(circuit, [[0] * 8], "steane")["predicted"] is None


def test_sweep_bits_are_0():
    circuit = ftsp.load_circuit(stim.Circuit(STEANE + "CX sweep[0] 0\nCZ 1 sweep[5]"))
    assert (circuit, "sweep bits" in circuit.notes[0]) == (CLEAN, True)


def test_a_conditional_flip_of_a_bit_is_a_parity(tmp_path):
    start = "OPENQASM 2.0; qreg q[5]; creg m[2]; h q[0]; h q[1]; h q[2];"
    start += cnots([(0, 3), (1, 3), (1, 4), (2, 4)], "cx q[{}], q[{}];") + "measure q[3] -> m[0]; measure q[4] -> m[1];"
    end = "if (m[0] == 1) x q[1]; if (m[1] == 1) x q[2];"
    assert load(tmp_path, f"{start} if (m[0] == 1) m[1] = m[1] ^ 1; {end}").frame == (("X", 1, (0,)), ("X", 2, (0, 1)))
    with pytest.raises(ftsp.InputError, match="classical control"):
        load(tmp_path, f"{start} if (m[0] == 1) m[1] = 1; {end}")


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (json.dumps(Circuit(2).H(0).CX(0, 1).to_dict()), "pytket's JSON"),
        (json.dumps({"cirq_type": "Circuit", "moments": []}, indent=2), "Cirq's JSON"),
        (json.dumps({"qubits": 2, "circuit": [{"gate": "h", "target": 0}]}), "IonQ's API"),
        (json.dumps([["h", 0]]), "is JSON"),
        ("DECLARE ro BIT[1]\nH 0\nCNOT 0 1\nMEASURE 1 ro[0]", "Quil"),
        ("version 3.0\nqubit[2] q\nH q[0]", "cQASM"),
        ("call void @__quantum__qis__h__body(%Qubit* null)", "QIR"),
        (str(stim.Circuit("M(0.1) 0\nDETECTOR rec[-1]").detector_error_model()), "detector error model"),
        ("from qiskit import QuantumCircuit\n", "Python program"),
        (QASM + "if (c[0]) { reset q; }", "limit on the tries"),
    ],
    ids=lambda value: value[:16],
)
def test_a_refusal_names_what_the_file_is(text, name, tmp_path):
    with pytest.raises(ftsp.InputError, match=name):
        load(tmp_path, text)


@pytest.mark.parametrize("seed", range(3))
def test_the_hint_for_a_missing_frame_mends_the_circuit(seed, tmp_path):
    code = ftsp.load_code(["steane", "shor", "surface_3"][seed])
    text = f"R {' '.join(map(str, range(code.n)))}\n"
    for row in [*code.hx, code.hx[0]]:
        text += f"RX {code.n}\n" + cnots((code.n, qubit) for qubit in np.flatnonzero(row)) + f"MX {code.n}\n"
    certificate = ftsp.check(load(tmp_path, text), code, faults=0)
    assert (certificate.prepares, "up to a Pauli frame" in certificate.reason) == (False, True)
    comments = "".join(f"# {line}\n" for line in certificate.reason.split("'")[1::2])
    mended = load(tmp_path, text + comments)
    assert ftsp.check(mended, code, faults=0)
    assert reference.channels(mended.to_stim(), code, "zero", ftsp.Noise())  # Stim finds no random detector or check.
    unmeasured = load(tmp_path, text.partition("RX")[0] + f"M {code.n}")
    assert "Pauli frame" not in ftsp.check(unmeasured, code, faults=0).reason
