"""Circuits in a machine's own gates, as compilers really write them."""

import re
from functools import cache
from itertools import product

import numpy as np
import pytest
import qiskit
import qiskit.qasm2
import qiskit.qasm3
import stim
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Clifford
from qiskit.transpiler import CouplingMap

import ftsp
from ftsp._certify.loading import load_for_state
from ftsp._formats.qasm.reader import read_qasm
from ftsp._model.state import state_of
from tests import oracle
from tests.formats.circuits.examples import (
    CHECKING,
    ENCODER,
    ENCODING,
    PLUS,
    STEANE,
    TELEPORTED,
    TELEPORTED_DATA,
    cnots,
    is_css,
    load,
)

CODE = ftsp.load_code("steane")
CLEAN = ftsp.load_circuit(stim.Circuit(STEANE))
DUAL = ftsp.load_circuit(stim.Circuit("RX 1 3 5 6 7\n" + cnots(ENCODING + CHECKING, "CX {1} {0}\n") + "MX 7"))
SITES = [91, 17, 54, 3, 120, 66, 8, 40]
WRITERS = {2: qiskit.qasm2.dumps, 3: qiskit.qasm3.dumps}


@cache
def compiled(program, gate, level):
    """For a register of 127 qubits that has just the circuit's edges, each in one direction."""
    edges = [sorted((SITES[a], SITES[b])) for a, b in CLEAN.cnot_pairs] + [[125, 126]]
    return qiskit.transpile(
        qiskit.qasm2.loads(program),
        basis_gates=["rz", "sx", "x", gate],
        coupling_map=CouplingMap(edges),
        initial_layout=SITES,
        optimization_level=level,
        seed_transpiler=0,
    )


def pairs(circuit):
    return sorted(circuit.cnot_pairs)


@pytest.mark.parametrize(("gate", "level", "version"), [("cz", 1, 2), ("cz", 3, 3), ("ecr", 2, 2), ("ecr", 3, 3)])
def test_qiskits_output_is_the_circuit_that_went_in(gate, level, version, tmp_path):
    text = WRITERS[version](compiled(CLEAN.to_qasm(), gate, level))
    assert re.search(rf"^{gate} ", text, re.M)
    hint = ftsp.check(load(tmp_path, text), CODE).reason
    assert ftsp.check(load(tmp_path, text, data=re.search("data='(.*?)'", hint)[1]), CODE)
    circuit = load(tmp_path, text, data=SITES[:7])
    assert (pairs(circuit), circuit.qubits) == (pairs(CLEAN), 8)
    certificate = ftsp.check(circuit, CODE, device=[(SITES[a], SITES[b]) for a, b in CLEAN.cnot_pairs])
    assert certificate
    assert list(certificate.placement) == SITES


@pytest.mark.parametrize("gate", ["cz", "ecr"])
@pytest.mark.parametrize(("state", "basis", "circuit"), [("zero", "Z", CLEAN), ("plus", "X", DUAL)], ids=["Z", "X"])
def test_a_compiled_readout_tells_the_data_and_hides_its_basis(gate, state, basis, circuit, tmp_path):
    (tmp_path / "c").write_text(qiskit.qasm2.dumps(compiled(circuit.to_qasm(measure_data=basis), gate, 3)))
    read = load_for_state(tmp_path / "c", state_of(CODE, state))
    assert pairs(read) == pairs(circuit)
    assert oracle.is_fault_tolerant(read, CODE, state, 1)
    assert ftsp.check(tmp_path / "c", CODE, state)


def test_a_compiled_frame_is_read_as_feedback_or_from_the_comments(tmp_path):
    framed = ftsp.load_circuit(stim.Circuit(TELEPORTED), data=TELEPORTED_DATA)
    for readout in (None, "Z"):
        program = framed.to_qasm(measure_data=readout)
        theirs = qiskit.transpile(qiskit.qasm2.loads(program), basis_gates=["rz", "sx", "cz", "if_else"])
        (tmp_path / "c").write_text(text := qiskit.qasm3.dumps(theirs))
        assert bool(ftsp.check(tmp_path / "c", CODE)) is (readout is None)
    (tmp_path / "c").write_text(text + "".join(re.findall("^// ftsp frame.*\n", program, re.M)))
    assert ftsp.check(tmp_path / "c", CODE)


def test_a_sign_that_the_readout_would_see_is_not_forgiven(tmp_path):
    wrong = ftsp.load_circuit(stim.Circuit(STEANE + "X 3"))
    (tmp_path / "c").write_text(qiskit.qasm2.dumps(compiled(wrong.to_qasm(measure_data="Z"), "cz", 3)))
    assert "ends as -1" in ftsp.check(tmp_path / "c", CODE).reason


def as_stim(circuit):
    """Qiskit's gates one by one, through Qiskit's own tableaus."""
    lines = []
    for each in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in each.qubits]
        if each.name in ("measure", "reset"):
            lines.append(stim.Circuit(f"{each.name[0]} {qubits[0]}"))
        else:
            steps = tableau_of(each.operation).to_circuit()
            lines.append(sum((renamed(step, qubits) for step in steps), stim.Circuit()))
    return lines


def renamed(instruction, qubits):
    return stim.Circuit(f"{instruction.name} {' '.join(str(qubits[t.value]) for t in instruction.targets_copy())}")


def tableau_of_ops(ops):
    return stim.Circuit("\n".join(map(str, ops))).to_tableau()


def tableau_of(gate):
    return stim.Tableau.from_unitary_matrix(gate.to_matrix(), endian="little")


def test_routing_loses_fault_tolerance_and_the_witness_is_a_fault_of_a_real_gate(tmp_path):
    routed = qiskit.transpile(
        qiskit.qasm2.loads(CLEAN.to_qasm()),
        basis_gates=["rz", "sx", "x", "ecr"],
        coupling_map=CouplingMap.from_line(8),
        initial_layout=range(8),
        optimization_level=1,
        seed_transpiler=0,
    )
    text, data = qiskit.qasm2.dumps(routed), routed.layout.final_index_layout()[:7]
    certificate = ftsp.check(load(tmp_path, text, data=data), CODE)
    assert (certificate.prepares, certificate.fault_tolerant) == (True, False)
    assert certificate.cnots == routed.count_ops()["ecr"]

    (fault,) = certificate.witness.faults
    paulis, line = re.fullmatch(r".*in the file, (.*) after ecr .* on line (\d+)", fault.description).groups()
    assert text.splitlines()[int(line) - 1].startswith("ecr")
    gates = as_stim(routed)
    at = int(line) - (len(text.splitlines()) - len(gates))
    error = stim.Circuit("E(1) " + " ".join(a + q for a, q in re.findall(r"([XYZ]) on q\[(\d+)\]", paulis)))
    faulty = sum([*gates[:at], error, *gates[at:], stim.Circuit("DETECTOR rec[-1]")], stim.Circuit())
    rows = {}
    for letter, matrix in oracle.stabilizers(CODE, "zero").items():
        rows[letter] = np.zeros((len(matrix), 8), dtype=np.uint8)
        rows[letter][:, data] = matrix
    fired, *syndromes = oracle.outcome(str(faulty), CODE, rows)
    side = "XZ".index(certificate.witness.kind)
    assert not fired
    assert syndromes[side] not in oracle.least_weights(rows["ZX"[side]], 1)


@pytest.mark.parametrize("gate", ["cz", "ecr"])
def test_angles_that_cancel_only_across_a_swap(gate, tmp_path):
    routed = qiskit.transpile(
        qiskit.qasm2.loads(CLEAN.to_qasm(measure_data="Z")),
        basis_gates=["rz", "sx", "x", gate],
        coupling_map=CouplingMap.from_heavy_hex(3),
        optimization_level=3,
        seed_transpiler=1,
    )
    (tmp_path / "c").write_text(qiskit.qasm2.dumps(routed))
    certificate = ftsp.check(tmp_path / "c", CODE)
    assert certificate.prepares
    assert certificate.cnots == routed.count_ops()[gate] > CLEAN.cnots


@pytest.mark.parametrize(
    ("gates", "clifford"),
    [
        ("rz(0.3) a; cx a, b; rz(-0.3) a;", "CX 0 1"),
        ("h b; rx(1) b; cx a, b; cx a, b; x b; rx(-1) b;", "H 1\nX 1"),
        ("rz(0.3) b; cx a, b; s a; cx b, a; rz(-0.3) a;", "CX 0 1\nS 0\nCX 1 0"),
        ("u3(1, 2, 3) a; cx a, b; cx b, a; cx a, b; inv @ u3(1, 2, 3) b;", "SWAP 0 1"),
    ],
)
def test_angles_that_cancel_through_two_qubit_gates(gates, clifford):
    ops = read_qasm(f"OPENQASM 3.0; qubit a; qubit b; {gates}", "").ops
    assert tableau_of_ops(ops) == stim.Circuit(clifford).to_tableau()
    assert sum(op.gate == "CX" for op in ops) == gates.count("cx")


def test_every_clifford_gate_that_qiskit_names():
    names = (
        "id x y z h s sdg sx sxdg rx ry rz p r u u1 u2 u3 cx cy cz ecr swap iswap dcx rxx ryy rzz rzx cp crz crx cry"
    )
    circuit, generator = qiskit.QuantumCircuit(2), np.random.default_rng(0)
    for name, _ in product(names.split(), range(2)):
        gate = get_standard_gate_name_mapping()[name]
        step = np.pi if name.startswith("c") else np.pi / 2
        gate = gate.base_class(*step * generator.integers(-3, 4, len(gate.params)))
        circuit.append(gate, generator.permutation(2)[: gate.num_qubits].tolist())
    expected = tableau_of(Clifford(circuit))
    for write in WRITERS.values():
        assert tableau_of_ops(read_qasm(write(circuit), "").ops) == expected


@pytest.mark.parametrize(
    "hadamard",
    [
        "rz(pi/2) {0}; sx {0}; rz(π/2) {0};",
        "u2(0, pi) {0};",
        "U(tau/4, 0, -3*pi) {0};",
        "U1q(0.5*pi, 0.5*pi) {0}; U1q(pi, 0) {0};",
        "ry(pi/4) {0}; ry(arccos(sqrt(0.5))) {0}; x {0};",
        "pow(0.5) @ z {0}; inv @ pow(3) @ sx {0}; t {0}; t {0};",
        "turn(quarter) {0}; x {0};",
    ],
)
def test_spellings_of_h(hadamard, tmp_path):
    head = "OPENQASM 3.0;\nqubit[8] q;\nconst float quarter = pi / 2;\ngate turn(a) r { u3(a, 0, 0) r; }\n"
    gates = "".join(hadamard.format(f"q[{qubit}]") for qubit in PLUS) + cnots(CLEAN.cnot_pairs, "cx q[{}], q[{}];")
    circuit = load(tmp_path, f"{head}{gates}bit c = measure q[7];")
    assert circuit.cnot_pairs == CLEAN.cnot_pairs
    assert ftsp.check(circuit, CODE)


def test_a_bad_angle_is_refused_with_its_own_line(tmp_path):
    lines = qiskit.qasm2.dumps(compiled(CLEAN.to_qasm(), "cz", 1)).splitlines()
    at = [number for number, line in enumerate(lines) if line.startswith("rz(pi/2)")][5]
    lines[at] = lines[at].replace("pi/2", "pi/2 + 1e-4")
    with pytest.raises(ftsp.InputError, match=rf"line {at + 1}: rz\(1.5708963\) is not a Clifford gate"):
        load(tmp_path, "\n".join(lines))


def test_a_wrong_definition_of_a_native_gate_counts(tmp_path):
    text = qiskit.qasm2.dumps(compiled(CLEAN.to_qasm(), "ecr", 1))
    circuit = load(tmp_path, re.sub(r"(gate ecr [^}]*)}", r"\1 z q1; }", text), data=SITES[:7])
    assert "own definition of ecr" in " ".join(circuit.notes)


@pytest.mark.parametrize(
    "form",
    [
        "SQRT_Y {1}\nSQRT_ZZ {0} {1}\nS_DAG {0}\nS {1}\nSQRT_Y_DAG {1}\n",
        "H {1}\nSPP Z{0}*Z{1}\nS_DAG {0} {1}\nH {1}\n",
        "S {1}\nCY {0} {1}\nS_DAG {1}\n",
    ],
)
def test_native_gates_in_stim(form):
    gate = stim.Circuit(form.format(0, 1)).to_tableau()
    fix = (gate.inverse().then(stim.Tableau.from_named_gate("CX"))).to_pauli_string()
    form += "".join(f"{'IXYZ'[pauli]} {{{operand}}}\n" for operand, pauli in enumerate(fix))
    circuit = ftsp.load_circuit(stim.Circuit("H 0 2 4\n" + cnots(CLEAN.cnot_pairs, form) + "M 7"))
    assert (circuit.cnot_pairs, is_css(circuit)) == (CLEAN.cnot_pairs, True)
    assert ftsp.check(circuit, CODE)


@pytest.mark.parametrize(
    "text",
    [
        ENCODER + "RX 7\nCX 7 3\nCY 7 3\nS_DAG 7\nZ 7\nCZ 7 3 7 0 7 1 7 2\nMX 7\nDETECTOR rec[-1]",
        STEANE + "SQRT_ZZ 0 1\nSQRT_ZZ_DAG 0 1\nSQRT_YY 0 3\nSQRT_YY_DAG 0 3",
    ],
    ids=["ancilla", "data"],
)
def test_circuits_that_are_not_css_against_fault_injection(text):
    circuit = ftsp.load_circuit(stim.Circuit(text))
    certificate = ftsp.check(circuit, CODE)
    assert not is_css(circuit)
    assert certificate.prepares
    assert (certificate.fails_x_at, certificate.fails_z_at) == oracle.first_failures(text, CODE, "zero", 1)


def test_a_gate_that_entangles_nothing_can_still_fail_on_both_qubits(tmp_path):
    assert not ftsp.check(load(tmp_path, CLEAN.to_qasm() + "rzz(0) q[0], q[1];"), CODE).fault_tolerant


def test_results_are_numbered_as_their_bits(tmp_path):
    head = "OPENQASM 3.0;\nqubit[4] q;\nbit[3] c;\nh q[0];\n"
    body = "cx q[0], q[3]; c[1] = measure q[3]; reset q[3]; cx q[0], q[3]; c[2] = measure q[3]; if (c[2]) z q[0];"
    circuit = load(tmp_path, f"{head}{body} cx q[1], q[2]; c[0] = measure q[2];\n// detector: c[1] ^ c[2]")
    assert [op.qubits[0] for op in circuit.ops if op.measures] == [2, 3, 3]
    assert (circuit.detectors, circuit.frame) == ([(1, 2)], (("Z", 0, (2,)),))
