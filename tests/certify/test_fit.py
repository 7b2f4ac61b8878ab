"""A compiled program is held to the device's own gates, as Qiskit's Target holds it."""

from itertools import product

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.providers.fake_provider import GenericBackendV2

import ftsp

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[3];\nh q[0];\n'
CNOTS = {
    "cx": "cx q[{0}],q[{1}];",
    "cz": "h q[{1}]; cz q[{0}],q[{1}]; h q[{1}];",
    "rzz": "h q[{1}]; rzz(pi/2) q[{0}],q[{1}]; sdg q[{0}]; sdg q[{1}]; h q[{1}];",
}


def chip(**errors):
    gates = [
        {"gate": gate, "qubits": pair, "parameters": [{"name": "gate_error", "value": error}]}
        for gate, own in errors.items()
        for pair, error in own.items()
    ]
    return ftsp.load_device({"backend_name": "toy", "qubits": [[], [], []], "gates": gates})


def verdict(tmp_path, program, device):
    """The verdict is the same on a stored copy of the device."""
    (tmp_path / "cat.qasm").write_text(program)
    (tmp_path / "chip.json").write_text(ftsp.load_device(device).as_text())
    first, second = (
        ftsp.check(tmp_path / "cat.qasm", "cat_3", faults=0, device=each) for each in (device, tmp_path / "chip.json")
    )
    assert first.prepares and (first.fits_device, first.misfit) == (second.fits_device, second.misfit)
    return first


def cat(first, second):
    return f"{HEAD}{CNOTS[first].format(0, 1)}\n{CNOTS[second].format(1, 2)}\n"


@pytest.mark.parametrize(("first", "second"), list(product(CNOTS, repeat=2)))
def test_a_gate_that_is_dead_on_a_working_edge(tmp_path, first, second):
    device = chip(cz={(1, 0): 0.01, (1, 2): 0.01}, rzz={(0, 1): 0.01, (1, 2): 1, (2, 1): 1})
    certificate = verdict(tmp_path, cat(first, second), device)
    assert certificate.fits_device == (second != "rzz")
    assert second != "rzz" or "rzz q[1], q[2] on line 6 is dead" in certificate.misfit


def test_gates_that_the_device_lacks(tmp_path):
    device = chip(ecr={(1, 0): 0.01, (2, 1): 0.01})
    assert verdict(tmp_path, cat("cx", "cz"), device).fits_device
    assert "rzz q[0], q[1] on line 5 is not among" in verdict(tmp_path, cat("rzz", "cx"), device).misfit
    assert verdict(tmp_path, cat("rzz", "rzz"), "line_3").fits_device


@pytest.mark.parametrize(("gate", "dumps"), [("ecr", qasm2.dumps), ("ecr", qasm3.dumps), ("cx", qasm2.dumps)])
def test_a_gate_against_its_only_direction(tmp_path, gate, dumps):
    maps = product([[0, 1], [1, 0]], [[1, 2], [2, 1]])
    backends = [GenericBackendV2(3, [gate, "rz", "sx", "x"], coupling_map=list(edges), seed=0) for edges in maps]
    plain = QuantumCircuit.from_qasm_str(cat("cx", "cx"))
    compiled = transpile(plain, backends[1], initial_layout=[0, 1, 2], optimization_level=1, seed_transpiler=0)
    placed = [(each.name, tuple(compiled.find_bit(q).index for q in each.qubits)) for each in compiled.data]
    for backend in backends:
        certificate = verdict(tmp_path, dumps(compiled), backend)
        assert certificate.fits_device == all(backend.target.instruction_supported(*each) for each in placed)
        assert certificate.fits_device == (backend is backends[1])
        assert certificate.fits_device or "works only from" in certificate.misfit
        assert verdict(tmp_path, cat("cx", "cx"), backend).fits_device
