"""pytket loads what we export, with its default limits."""

from pathlib import Path

import pytest
import stim

import ftsp
from tests.circuits.examples import CHECKING, ENCODER, ENCODING, PLUS, cnots, load

CIRCUITS = Path(__file__).parents[2] / "results" / "circuits"


def checked(times, detectors=""):
    return ftsp.load_circuit(stim.Circuit(ENCODER + (cnots(CHECKING) + "MR 7\n") * times + detectors))


def assert_pytket_reads(circuit):
    from pytket import OpType
    from pytket.qasm import circuit_from_qasm_str

    theirs = circuit_from_qasm_str(circuit.to_qasm(2))
    assert (theirs.n_gates_of_type(OpType.CX), theirs.depth_by_type(OpType.CX)) == (circuit.cnots, circuit.depth)
    measured = {each.bits[0]: each.qubits[0].index[0] for each in theirs.get_commands() if each.bits}
    assert [measured[bit] for bit in theirs.bits] == [op.qubits[0] for op in circuit._ops if op.measures]


@pytest.mark.parametrize("measurements", [0, 32, 33])
def test_registers_are_split_at_32_bits(measurements, tmp_path):
    circuit = checked(measurements, "DETECTOR rec[-32] rec[-1]" * bool(measurements))
    assert_pytket_reads(circuit)
    assert load(tmp_path, circuit.to_qasm(2)) == circuit


def test_the_bits_keep_their_order_in_more_than_ten_registers():
    assert_pytket_reads(ftsp.load_circuit(stim.Circuit("H 0\nM " + " ".join(map(str, range(1, 330))))))


def test_a_file_with_one_wide_register_is_still_read(tmp_path):
    circuit = checked(33, "DETECTOR rec[-33] rec[-1]")
    text = circuit.to_qasm(2).replace("creg c0[32];\ncreg c1[1];", "creg c[33];")
    assert load(tmp_path, text.replace("c0[", "c[").replace("c1[0]", "c[32]")) == circuit


@pytest.mark.parametrize("header", ["qelib1", "hqslib1"])
def test_files_from_pytket_are_read(header, tmp_path):
    from pytket import Circuit
    from pytket.qasm import circuit_to_qasm_str

    circuit = Circuit(8)
    (result,) = circuit.add_c_register("output", 1).to_list()
    for qubit in PLUS:
        circuit.H(qubit)
    for pair in ENCODING + CHECKING:
        circuit.CX(*pair)
    circuit.Measure(circuit.qubits[7], result)
    assert ftsp.check(load(tmp_path, circuit_to_qasm_str(circuit, header=header)), "steane")


@pytest.mark.slow
def test_every_circuit_of_the_dataset():
    files = sorted(CIRCUITS.glob("*.stim"))
    assert files
    for file in files:
        assert_pytket_reads(ftsp.load_circuit(file))
