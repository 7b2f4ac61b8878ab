import re
from dataclasses import replace

import numpy as np
import pytest
import qiskit
import qiskit.qasm2
import qiskit.qasm3
import stim
from qiskit.quantum_info import Pauli, StabilizerState

import ftsp
from ftsp._model.circuit import Gate
from tests.formats.circuits.examples import (
    CHECKING,
    CLIFFORD_GATES,
    ENCODER,
    ENCODING,
    PLUS,
    STEANE,
    cnots,
    load,
    random_stim,
)

CLEAN = ftsp.load_circuit(stim.Circuit(STEANE))
READERS = {2: qiskit.qasm2.loads, 3: qiskit.qasm3.loads}
HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[7] q;\nqubit a;\nbit[2] c;\n'
ENCODE = "h q[{0, 2, 4}];\n" + cnots(ENCODING, "cx q[{}], q[{}];\n")


def in_qiskit(*sizes):
    """The registers are named a, b, …, and the one of size 1 holds the ancilla."""
    registers = [qiskit.QuantumRegister(size, name) for size, name in zip(sizes, "abd", strict=False)]
    qubits = [qubit for register in sorted(registers, key=lambda register: register.size == 1) for qubit in register]
    circuit = qiskit.QuantumCircuit(*registers, qiskit.ClassicalRegister(1, "c"))
    circuit.h([qubits[index] for index in PLUS])
    circuit.barrier()
    for control, target in ENCODING + CHECKING:
        circuit.cx(qubits[control], qubits[target])
    circuit.measure(qubits[7], 0)
    return circuit


def assert_is_clean(circuit):
    assert sorted(circuit.ops) == sorted(CLEAN.ops)
    assert ftsp.check(circuit, "steane")


@pytest.mark.parametrize("write", [qiskit.qasm2.dumps, qiskit.qasm3.dumps])
@pytest.mark.parametrize("sizes", [(8,), (7, 1), (1, 7), (3, 1, 4)], ids=str)
def test_files_from_qiskit(write, sizes, tmp_path):
    assert_is_clean(load(tmp_path, write(in_qiskit(*sizes))))


def test_a_file_that_qiskit_compiled_to_cz_on_physical_qubits(tmp_path):
    compiled = qiskit.transpile(
        in_qiskit(8), basis_gates=["h", "cz"], initial_layout=[*range(1, 8), 0], optimization_level=0
    )
    text = qiskit.qasm3.dumps(compiled)
    assert "cz $" in text
    assert_is_clean(load(tmp_path, text))


def test_a_file_from_stim_keeps_its_detectors(tmp_path):
    again = "RX 7\n" + cnots(CHECKING, "CZ {} {}\n") + "MRX 7\nDETECTOR rec[-1] rec[-2]\n"
    source = stim.Circuit(STEANE + again)
    circuit = load(tmp_path, source.to_qasm(open_qasm_version=3))
    assert circuit.detector_results == ((0,), (0, 1))
    assert circuit.ops == ftsp.load_circuit(source).ops


@pytest.mark.parametrize(
    "check",
    [
        "for int i in [0:2] { cx q[i], a; }\nc[0] = measure a;",
        "const int n = 3;\ncx q[0:n - 1], a;\ndelay[5ns] q;\nmeasure a;",
        "let some = q[:1] ++ q[-5:-5];\nctrl @ x some, a;\nbit r = measure a;",
        "gate parity i, j, k, t { cx i, t; CX j, t; cx k, t; }\nparity q[0], q[1], q[2], a;\nmeasure a -> c[1];",
        "def test(qubit[3] d, qubit t) -> bit { cx d, t; return measure t; }\nc[0] = test(q[0:2], a);",
        "def f(qubit t) -> bit { box { return measure t; } x t; }\ncx q[0:2], a;\nbool fired = f(a);",
        "def f(qubit t) { for int i in [0:1] { return; } x t; }\nf(a);\n{ cx q[0:2], a; }\nc[0] = measure a;",
        "input float unused;\n#pragma braket verbatim\ngphase(pi);\ncx q[0:2], a;\nc[0] = measure a;",
        "cx q[0:2], a;\nc[0] = measure a;\nbit dets;\ndets ^= c[0];",
        "cx q[0:2], a;\nbit r = measure a; /* Detector : r */",
        "h a;\nbox { for uint i in {0, 1, 2} { cz a, q[i]; } }\nh a;\nid a;\nc[0] = measure a;\nreset a;",
    ],
)
def test_openqasm_3_constructs(check, tmp_path):
    assert_is_clean(load(tmp_path, HEAD + ENCODE + check))


@pytest.mark.parametrize("data", ["a,d", "a[0-2] d[0],d[1-3]", "0-2,4-7"])
def test_data_by_register(data, tmp_path):
    circuit = in_qiskit(3, 1, 4)
    circuit.measure_all()
    assert load(tmp_path, qiskit.qasm2.dumps(circuit), data=data).cnot_pairs == CLEAN.cnot_pairs


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("t q[0];", "t is not a Clifford gate"),
        ("rz(1.5708) q[0];", "rz(1.5708) is not a Clifford gate"),
        ("rzz(pi / 4) q[0], a;", "rzz(0.78539816) is not a Clifford gate"),
        ("t a; c[0] = measure a;", "t is not a Clifford gate"),
        ("t a; cx q[0], a; tdg a;", "t is not a Clifford gate"),
        ("t a; cx q[0], a; cx q[1], a;", "t is not a Clifford gate"),
        ("rz(1 / 2 * pi) q[0];", "dividing whole numbers"),
        ("rz(pi / 0) q[0];", "cannot be computed"),
        ("rz(1e17 * pi) q[0];", "an angle is needed"),
        ("rz(c) q[0];", "an angle is needed"),
        ("input float b; rz(b) q[0];", "b is an input"),
        ("rz q[0];", "rz is not supported"),
        ("ccx q[0], q[1], a;", "ccx is not supported"),
        ("pow(0.5) @ h q[0];", "@ h is not supported"),
        ("gate h r { t r; } h a;", "t is not a Clifford gate"),
        ("c[0] = measure a; if (c == 1) h q[0];", "classical control"),
        ("c[0] = measure a; if (c[0]) cx q[0], q[1];", "classical control"),
        ("c[0] = measure a; if (c[0]) reset q[0];", "classical control"),
        ("c[0] = measure a; if (c[0]) { h q[0]; if (c[0]) x q[0]; h q[0]; }", "classical control"),
        ("c = measure q[0:1]; if (c == 1) x a;", "no parity of results"),
        ("c = 1; while (c[0]) { reset a; c[0] = measure a; if (c[0]) x q[0]; }", "after the loop"),
        ("c = measure q[0:1]; bool accept = c[0] == c[1];", "name it dets"),
        ("c = measure q[0:1]; bit fail = c[0] | c[1];", "name it dets"),
        ("c[0] = measure a; bit syndrome = c[0] ^ 1;", "name it dets"),
        ("c = measure q[0:1]; bit dets = c[0] & c[1];", "cannot be written as detectors"),
        ("c[0] = measure a; bit[2] dets; dets[0] = c[0]; dets[1] = !c[0];", "no run can pass"),
        ("c[0] = measure a; c[0] = measure q[0];", "overwrites a result"),
        ("c[0] = measure a; c = 0;", "overwrites a result"),
        ("box { bit dets = measure a; }", "top level"),
        ("input bit b; c[0] = b;", "b is an input"),
        ("int i = 1;", "this statement is not supported"),
        ("end;", "this statement is not supported"),
        ("const uint[2] n = 5;", "does not hold 5"),
        ("for int[2] i in [0:2] { h q[i]; }", "does not hold 2"),
        ("for int i in [0:2] { h a; break; }", "classical control"),
        ('include "mine.inc";', "'mine.inc' is not read"),
        ('include "mine/stdgates.inc";', "is not read"),
        ("#pragma braket noise bit_flip(1) a", "pragma"),
        ("@reversed", "annotation @reversed"),
        ("defcal h $0 { }", "calibration"),
        ("opaque h r; h a;", "h is opaque"),
        ("h a; gate h r { x r; }", "defined after its use"),
        ("gate g r { h r; } gate h r { x r; }", "defined after its use"),
        ("def x(qubit r) { h r; } x a;", "x is not supported"),
        ("def f(qubit r) -> int { x r; return 0; } barrier q[f(a)];", "cannot be called here"),
        ("def f(qubit r) -> bit { return measure r; } c[0] = c[1] && f(a);", "cannot be called here"),
        ("cx q[0], q[7];", "outside its register"),
        ("cx q[0], q[0];", "one qubit twice"),
        ("cx q[0];", "takes 2 qubits"),
        ("cx q[0:1], q[2:4];", "one size"),
        ("h r;", "r is not declared"),
        ("h c;", "qubits are needed"),
        ("h $1;", "mixed"),
        ("c = measure q;", "equally many bits"),
        ("qubit a;", "declared twice"),
        ("qubit[99999999999] r;", "limit"),
        ("for int i in [0:99999999999] { h a; }", "limit"),
        ("for int i in [0:999999999999999999] { }", "limit"),
        ("gate g r { g r; } g a;", "limit"),
        ("// detector: c[2]", "parity of declared bits"),
        ("h q[0] q[1];", "cannot be read"),
        ("h `;", "cannot be read"),
    ],
)
def test_refusals_name_the_line(statement, message, tmp_path, capfd):
    with pytest.raises(ftsp.InputError, match=f"line 6: .*{re.escape(message)}"):
        load(tmp_path, HEAD + statement + "\nh q;\n")
    assert capfd.readouterr() == ("", "")


def test_an_unknown_version_is_refused(tmp_path):
    with pytest.raises(ftsp.InputError, match=r"line 1: OpenQASM 4\.0"):
        load(tmp_path, HEAD.replace("3.0", "4.0") + ENCODE)


def test_a_files_own_standard_gate_is_used_and_noted(tmp_path):
    own = HEAD + "gate cx i, j { CX j, i; }\nh q[{0, 2, 4}];\n" + cnots(ENCODING, "cx q[{1}], q[{0}];\n")
    circuit = load(tmp_path, own)
    assert circuit.cnot_pairs == ENCODING
    assert "own definition of cx" in circuit.notes[0]


KEYWORDS = (
    "output input end def cal defcal defcalgrammar extern box let break continue else return for while in switch case "
    "default nop const readonly mutable qubit bool bit int uint float angle complex array void duration stretch gphase "
    "inv pow ctrl negctrl durationof delay im true false pragma sizeof dt"
)


@pytest.mark.parametrize("word", KEYWORDS.split())
def test_openqasm_2_may_use_the_keywords_of_3_as_names(word, tmp_path):
    for place in ("qubits", "flags", "own", "operand"):
        text = "qreg qubits[2]; creg flags[1];\ngate own operand, t { CX operand, t; }\nown qubits[0], qubits[1];\n"
        text = f"OPENQASM 2.0;\n{text}measure qubits[1] -> flags[0];\n// detector: flags[0]\n".replace(place, word)
        assert qiskit.qasm2.loads(text).size() == 2
        circuit = load(tmp_path, text, data=f"{word if place == 'qubits' else 'qubits'}[0]")
        assert circuit.to_stim() == "R 0 1\nCX 0 1\nM 1\nDETECTOR rec[-1]\n"


def test_opaque_gates_that_do_nothing(tmp_path):
    circuit = in_qiskit(8)
    circuit.delay(10, 0)
    circuit.delay(20, 1)
    text = qiskit.qasm2.dumps(circuit)
    assert "opaque delay" in text
    assert_is_clean(load(tmp_path, text + "\nopaque pulse(a, b)\n  r, // two qubits\n s;"))


def detector_values(text):
    """The values that the detectors' parities take together, by Stim's sampler."""
    circuit = stim.Circuit(text)
    results = circuit.compile_sampler(seed=0).sample(400)
    converter = circuit.compile_m2d_converter(skip_reference_sample=True)
    return {row.tobytes() for row in converter.convert(measurements=results, append_observables=False)}


@pytest.mark.parametrize("version", READERS)
@pytest.mark.parametrize("seed", range(12))
def test_stims_export_with_inverted_results(version, seed, tmp_path):
    source = stim.Circuit(random_stim(seed, ["M", "MR", "MX", "MRX", "CX", "X", "Z", "RX"]))
    every = "".join(f"DETECTOR rec[-{back}]\n" for back in range(source.num_measurements, 0, -1))
    circuit = load(tmp_path, source.to_qasm(open_qasm_version=version, skip_dets_and_obs=True), data=[0, 1])
    circuit = replace(circuit, detector_results=tuple((index,) for index in range(circuit.measurements)))
    assert detector_values(circuit.to_stim()) == detector_values(f"{source}\n{every}")


@pytest.mark.parametrize("end", ["X 7\nM !7", "X 7\nMR !7", "H 7\nZ 7\nMX !7", "M !7", "X 7\nM 7", "M 7\nMPAD 1"])
@pytest.mark.parametrize("detectors", ["DETECTOR rec[-1]", "M 7\nDETECTOR rec[-1] rec[-2]\nDETECTOR rec[-2]"])
def test_stims_export_states_the_parity_that_each_detector_expects(end, detectors, tmp_path):
    text = f"{ENCODER}{cnots(CHECKING)}{end}\n".replace("M 7\nMPAD 1", "MPAD 1\nM 7")
    detectors = detectors.replace("M 7", "MX 7") if "MX" in end else detectors
    assert ftsp.check(load(tmp_path, stim.Circuit(text + detectors).to_qasm(open_qasm_version=3)), "steane")


@pytest.mark.parametrize("version", READERS)
@pytest.mark.parametrize("detectors", ["", "DETECTOR\n", "DETECTOR rec[-2] rec[-1]\nDETECTOR rec[-1]\n"])
def test_round_trip(version, detectors, tmp_path):
    for seed in range(12):
        text = (
            random_stim(seed, [*(gate for gate in CLIFFORD_GATES if gate not in (Gate.H, Gate.S)), "CX", "CX"])
            + detectors
        )
        circuit = ftsp.load_circuit(stim.Circuit(text), data=[0, 1])
        written = circuit.to_qasm(version)
        assert "// Accept" in written
        if version == 2 or seed < 3:  # Qiskit reads version 3 slowly
            assert READERS[version](written).count_ops().get("cx", 0) == circuit.cnots
        back = load(tmp_path, written)
        assert back.detector_results == circuit.detector_results
        flows = [stim.Circuit(f"{each.to_stim()}R 2 3").flow_generators() for each in (back, circuit)]
        assert flows[0] == flows[1]


def run_in_qiskit(circuit):
    state, results = StabilizerState(qiskit.QuantumCircuit(circuit.num_qubits)), []
    for instruction in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in instruction.qubits]
        if instruction.name == "measure":
            result, state = state.measure(qubits)
            results.append(result)
        else:
            state = state.reset(qubits) if instruction.name == "reset" else state.evolve(instruction.operation, qubits)
    return state, results


@pytest.mark.parametrize("version", READERS)
@pytest.mark.parametrize(("name", "state"), [("steane", "zero"), ("surface_3", "plus"), ("carbon", "zero")])
def test_qiskit_finds_the_state_and_accepts_the_run(version, name, state):
    code = ftsp.load_code(name)
    circuit = ftsp.synthesize(code, state, method="naive", reuse=True).circuit
    final, results = run_in_qiskit(READERS[version](circuit.to_qasm(version)))
    assert results == ["0"] * circuit.measurements
    x, z = (code.hx, np.vstack([code.hz, code.lz])) if state == "zero" else (np.vstack([code.hx, code.lx]), code.hz)
    for operator in [*(Pauli((0 * row, row)) for row in x), *(Pauli((row, 0 * row)) for row in z)]:
        assert final.expectation_value(operator, list(range(code.n))) == 1


@pytest.mark.parametrize("version", READERS)
def test_a_bare_encoder_has_no_bits(version):
    assert READERS[version](ftsp.load_circuit(stim.Circuit(ENCODER)).to_qasm(version)).num_clbits == 0
