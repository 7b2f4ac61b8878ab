"""pytket loads what we export, with its default limits."""

from pathlib import Path

import pytest
import stim

import ftsp
from tests.formats.circuits.examples import CHECKING, ENCODER, ENCODING, PLUS, TELEPORTED, TELEPORTED_DATA, cnots, load

CIRCUITS = Path(__file__).parents[3] / "results" / "circuits"


def checked(times, detectors=""):
    return ftsp.load_circuit(stim.Circuit(ENCODER + (cnots(CHECKING) + "MR 7\n") * times + detectors))


def assert_pytket_reads(circuit):
    from pytket import OpType
    from pytket.qasm import circuit_from_qasm_str

    theirs = circuit_from_qasm_str(circuit.to_qasm(2))
    assert theirs.n_gates_of_type(OpType.CX) == circuit.cnots
    # The two ends differ only where a circuit has fixed layers, which its barriers keep.
    assert circuit.depth <= theirs.depth_by_type(OpType.CX) <= len(circuit.layers)
    measured = {each.bits[0]: each.qubits[0].index[0] for each in theirs.get_commands() if each.bits}
    sites = circuit.sites or range(circuit.qubits)
    assert [measured[bit] for bit in theirs.bits] == [sites[op.qubits[0]] for op in circuit.ops if op.measures]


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


@pytest.mark.parametrize("gate", ["ZZMax", "ZZPhase"])
@pytest.mark.parametrize("readout", [None, "Z"])
def test_a_circuit_rebased_to_quantinuums_gates(gate, readout, tmp_path):
    from pytket import OpType, passes
    from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str

    singles = {OpType.PhasedX, OpType.Rz}
    for source, verdict in ((checked(1), True), (checked(0), False)):
        theirs = circuit_from_qasm_str(source.to_qasm(2, measure_data=readout))
        steps = [passes.AutoRebase({*singles, getattr(OpType, gate)}), passes.CommuteThroughMultis()]
        passes.SequencePass([*steps, passes.AutoSquash(singles), passes.RemoveRedundancies()]).apply(theirs)
        assert theirs.n_gates_of_type(getattr(OpType, gate)) == source.cnots
        (tmp_path / "c").write_text(circuit_to_qasm_str(theirs, header="hqslib1"))
        certificate = ftsp.check(tmp_path / "c", "steane")
        assert (certificate.prepares, certificate.fault_tolerant, certificate.cnots) == (True, verdict, source.cnots)


def test_conditional_paulis_go_there_and_back(tmp_path):
    from pytket import OpType
    from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str

    circuit = ftsp.load_circuit(stim.Circuit(TELEPORTED), data=TELEPORTED_DATA)
    assert_pytket_reads(circuit)
    theirs = circuit_from_qasm_str(circuit.to_qasm(2))
    assert theirs.n_gates_of_type(OpType.Conditional) == sum(len(update.measurements) for update in circuit.frame)
    assert ftsp.check(load(tmp_path, circuit_to_qasm_str(theirs, header="hqslib1")), "steane").frame
    assert ftsp.check(tmp_path / "circuit", "steane")


@pytest.mark.slow
def test_every_circuit_of_the_dataset():
    files = sorted(CIRCUITS.glob("*.stim"))
    assert files
    for file in files:
        assert_pytket_reads(ftsp.load_circuit(file))
