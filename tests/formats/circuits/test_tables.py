"""Exporting tables of corrections, and running the programs in Qiskit."""

import json
import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import qiskit
import qiskit.qasm3
import stim
from qiskit_aer import AerSimulator

import ftsp
from ftsp._choices import Pauli
from ftsp._formats.qasm import table as qasm_table
from tests import oracle
from tests.formats.circuits.examples import DETERMINISTIC, TELEPORTED_DETERMINISTIC

CODE = ftsp.load_code("steane")
FLAGS = "--code steane --corrects 1"
SITES = "".join(f"QUBIT_COORDS[site]({site}) {qubit}\n" for qubit, site in enumerate([9, 4, 11, 0, 2, 7, 5, 3, 8]))
DUAL = DETERMINISTIC.replace("M 7", "H 0 1 2 3 4 5 6\nM 7")  # the plus state, with Z corrections
CASES = {
    "plain": (DETERMINISTIC, "zero"),
    "frame": (TELEPORTED_DETERMINISTIC, "zero"),
    "sites": (SITES + DETERMINISTIC, "zero"),
    "dual": (DUAL, "plus"),
}


def exported(command, text, flags="", name="out.qasm3"):
    Path("in.stim").write_text(text)
    status, _, error = command(f"export in.stim {FLAGS} {flags} -o {name}")
    assert status == 0, error
    return Path(name).read_text()


def heaviest_error(program, state, data):
    """Of those that any flips after one CNOT leave in Aer, of the type that a readout in the state's basis sees."""
    circuit, faulty = qiskit.qasm3.loads(program), []
    for position, step in enumerate(circuit.data):
        for hit in ([0], [1], [0, 1]) if step.operation.name == "cx" else ():
            run = circuit.copy_empty_like()
            for index, other in enumerate(circuit.data):
                run.append(other)
                if index == position:
                    run.y([step.qubits[operand] for operand in hit])
            run.add_register(readout := qiskit.ClassicalRegister(7))
            if state == "plus":
                run.h(data)
            run.measure(data, readout)
            faulty.append(run)
    checks = oracle.stabilizers(CODE, state)["Z" if state == "zero" else "X"]
    weights = oracle.least_weights(checks, 3)
    counts = AerSimulator(method="stabilizer", max_parallel_threads=1).run(faulty, shots=8, seed_simulator=1).result()
    words = {key.split()[0][::-1] for each in counts.get_counts() for key in each}
    return max(weights[oracle.as_int(checks @ np.array(list(map(int, word))) % 2)] for word in words)


@pytest.mark.parametrize(
    "case", ["plain", "frame", *(pytest.param(c, marks=pytest.mark.slow) for c in ("sites", "dual"))]
)
def test_the_program_corrects_every_fault_in_aer(case, command):
    text, state = CASES[case]
    program = exported(command, text, f"--state {state}")
    data = [9, 4, 11, 0, 2, 7, 5] if case == "sites" else list(range(7))
    assert heaviest_error(program, state, data) == 1
    if case == "plain":
        assert heaviest_error(program.partition("// ftsp corrections")[0], state, data) == 2
    status, out, _ = command(f"check out.qasm3 {FLAGS} --state {state} --json")
    assert (status, json.loads(out)["table_size"]) == (0, 3)


def program_of(parities, table, n=3):
    """Its results are those of qubits n and up."""
    results = max(map(max, parities)) + 1
    text = f"R {' '.join(map(str, range(n)))}\nM {' '.join(str(n + index) for index in range(results))}\n"
    text += "".join(f"DETECTOR {' '.join(f'rec[{i - results}]' for i in parity)}\n" for parity in parities)
    circuit = ftsp.load_circuit(stim.Circuit(text))
    detectors, tables = {Pauli.X: (1 << len(parities)) - 1, Pauli.Z: 0}, {Pauli.X: {0: 0} | table, Pauli.Z: {0: 0}}
    corrections = ftsp.Corrections(1, detectors, tables, circuit.detector_results, n)
    return circuit.to_qasm(3, corrections=corrections), corrections


def test_every_result_gets_the_tables_correction_in_aer():
    parities = [(0, 1), (1, 2, 3), (4,), (0, 2, 3)]
    program, corrections = program_of(parities, {0b0011: 1, 0b0100: 6, 0b1101: 7, 0b1010: 0, 0b0111: 2})
    circuit = qiskit.qasm3.loads(re.sub(r"(c\[\d\] = measure (.*);)", r"h \2;\n\1", program))
    circuit.add_register(readout := qiskit.ClassicalRegister(3))
    circuit.measure(range(3), readout)
    counts = AerSimulator(method="stabilizer").run(circuit, shots=400, seed_simulator=1).result().get_counts()
    found = {tuple(map(int, key[::-1].replace(" ", ""))) for key in counts}
    expected = set()
    for results in product((0, 1), repeat=5):
        correction = corrections.lookup([sum(results[index] for index in parity) % 2 for parity in parities])
        expected.add((*results, *(correction or [0, 0, 0])))
    assert found == expected
    assert "one of: 0000 0010 0101 1011 1100 1110" in " ".join(program.replace("//", "").split())


def test_qiskit_reads_the_widest_table_and_larger_ones_are_refused():
    widest = qasm_table.WIDEST_CONDITION
    assert qiskit.qasm3.loads(program_of([(index,) for index in range(widest)], {1: 1})[0]).count_ops()["if_else"] == 1
    with pytest.raises(ftsp.InputError, match=f"read {widest + 1} results.*json file"):
        program_of([(index,) for index in range(widest + 1)], {1: 1})
    with pytest.raises(ftsp.InputError, match=r"over 10000 conditions.*json file"):
        program_of([tuple(range(widest))], {1: 1})


def test_the_json_is_the_certificates_table(command):
    found = json.loads(exported(command, TELEPORTED_DETERMINISTIC, name="table.json"))
    assert found == ftsp.check("in.stim", CODE, corrects=1).corrections.to_dict()
    assert found == json.loads(command(f"export in.stim {FLAGS} --format corrections")[1])
    assert (found["corrects"], found["detector_results"], found["x_detectors"]) == (1, [[0], [1, 2]], [0, 1])


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text.replace("{ x q[", "{ x q[0]; x q["),
        lambda text: re.sub(r"c == (\d)", lambda value: f"c == {int(value[1]) ^ 1}", text),
        lambda text: text + "x q[0];\n",
        lambda text: text + "if (c == 0) x q[0];\n",
        lambda text: text + "if (c == 2) z q[0];\n",
        lambda text: text.partition("// ftsp corrections")[0],
        lambda text: text.replace(" 11\n", "\n"),
        lambda text: text.replace('inc";', 'inc";\ngate x a { }'),
        lambda text: text.replace("data: 0-6", "data: 1,0,2-6"),
    ],
)
def test_an_edited_program_gets_no_verdict(edit, command):
    program = exported(command, DETERMINISTIC)
    Path("edited.qasm3").write_text(edit(program))
    status, out, error = command(f"check edited.qasm3 {FLAGS}")
    assert (status, out) == (2, "")
    assert "is not what ftsp export writes" in error


def test_no_command_drops_a_programs_table(command):
    program = exported(command, DETERMINISTIC)
    assert "Give the spec that it was exported with" in command("check out.qasm3 --corrects 0")[2]
    for line in ("rates out.qasm3 --p 1e-3", "export out.qasm3"):
        status, _, error = command(f"{line} --corrects 0")
        assert (status, "applies a table of corrections" in error) == (2, True)
    Path("edited.qasm3").write_text(program.replace("{ x q[", "{ x q[0]; x q["))
    for line in ("rates edited.qasm3 --p 1e-3", "budget edited.qasm3", "export edited.qasm3"):
        status, _, error = command(line)
        assert (status, "is not what ftsp export writes" in error) == (2, True)


def test_a_compiled_table_is_still_vouched_for(command):
    program = qiskit.qasm3.loads(exported(command, DETERMINISTIC))
    gates = ["cz", "rz", "sx", "x", "reset", "if_else"]
    Path("compiled.qasm3").write_text(qiskit.qasm3.dumps(qiskit.transpile(program, basis_gates=gates)))
    assert command(f"check compiled.qasm3 {FLAGS}")[0] == 0
    status, _, error = command("rates compiled.qasm3 --code steane --p 1e-3")
    assert (status, "give its --corrects" in error) == (2, True)


@pytest.mark.parametrize(("name", "state"), [("steane", "zero"), ("carbon", "zero"), ("steane", "plus")])
def test_each_condition_compares_one_whole_register(name, state, command):
    Path("in.stim").write_text(ftsp.synthesize(name, state, corrects=1, steps=0).circuit.to_stim())
    assert command("export in.stim -o out.qasm3")[0] == command("check out.qasm3")[0] == 0
    conditions = [step.operation for step in qiskit.qasm3.load("out.qasm3").data if step.operation.name == "if_else"]
    assert conditions
    for operation in conditions:
        assert isinstance(operation.condition[0], qiskit.ClassicalRegister) and len(operation.condition[0]) <= 32
        assert [set(block.count_ops()) <= {"x", "z"} for block in operation.blocks] == [True]


def test_types_that_share_a_result_share_a_register():
    circuit = ftsp.load_circuit(stim.Circuit("R 0 1\nM 2 3 4 5\nDETECTOR rec[-4]\nDETECTOR rec[-2]\nDETECTOR rec[-1]"))
    tables = {Pauli.X: {0: 0, 0b001: 1, 0b011: 2}, Pauli.Z: {0: 0, 0b010: 0, 0b110: 3}}
    corrections = ftsp.Corrections(1, {Pauli.X: 0b011, Pauli.Z: 0b110}, tables, circuit.detector_results, 2)
    assert re.findall(r"^(?:bit|if).*", circuit.to_qasm(3, corrections=corrections), re.M) == [
        "bit[3] c0;",
        "bit[1] c1;",
        "if (c0 == 1) { x q[0]; }",
        "if (c0 == 3) { x q[1]; }",
        "if (c0 == 7) { x q[1]; }",
        "if (c0 == 7) { z q[0]; z q[1]; }",
    ]


def test_the_nested_table_of_an_earlier_release_still_opens(command):
    start = ftsp.load_circuit(stim.Circuit(DETERMINISTIC)).to_qasm(3).partition("\n")[2]
    table = ftsp.check(stim.Circuit(DETERMINISTIC), CODE, corrects=1).corrections

    def gates(*results):
        return "".join(f"x q[{qubit}];" for qubit in table.lookup(results).pauli_indices())

    sentence = "// The zero state of steane, certified for t = 1 (strict rule), with the table of --corrects 1."
    nested = f"if (c[0]) {{ if (c[1]) {{ {gates(1, 1)} }} else {{ {gates(1, 0)} }} }}"
    nested += f" else {{ if (c[1]) {{ {gates(0, 1)} }} }}"
    Path("old.qasm3").write_text(f"OPENQASM 3.0;\n{sentence}\n{start}// ftsp corrections: for --corrects 1.\n{nested}")
    assert ftsp.check("old.qasm3", CODE).corrections == table
    Path("old.qasm3").write_text(Path("old.qasm3").read_text().replace("if (c[0])", "if (!c[0])"))
    assert command("check old.qasm3 --code steane")[0] == 2


def test_a_table_takes_the_place_of_a_retry_loop(command):
    lines = ftsp.load_circuit(stim.Circuit("R 2 3 4 5 6 7\n" + DETERMINISTIC)).to_qasm(3).splitlines()
    Path("loop.qasm3").write_text("\n".join([*lines[:4], 'c = "11";', "while (c != 0) {", *lines[5:], "}"]))
    status, out, _ = command(f"export loop.qasm3 {FLAGS} --format qasm3")
    assert (status, "while" in out) == (0, False)
    assert heaviest_error(out, "zero", list(range(7))) == 1


@pytest.mark.parametrize("name", ["out.stim", "out.qasm", "out.qasm3"])
def test_a_program_that_measures_the_data_leaves_the_table_to_decode(name, command):
    program = exported(command, TELEPORTED_DETERMINISTIC, "--measure-data", name)
    assert "table=pending" in program
    assert not re.search(r"^if|Accept a run only", program, re.M)
    assert ftsp.check(name, CODE, corrects=1).corrections == ftsp.check("in.stim", CODE, corrects=1).corrections


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        (f"in.stim {FLAGS} --format qasm2", 2, "Use OpenQASM 3"),
        (f"in.stim {FLAGS} --format corrections --measure-data", 2, "this is a table"),
        ("in.stim --code steane --format corrections", 2, "Give --corrects"),
        ("in.stim --code steane --corrects 2 --format corrections", 2, "more than the faults"),
        (f"in.stim {FLAGS} --format corrections --device line_9", 1, "Does not fit"),
        *((f"good.stim {FLAGS} --format {name}", 1, "no one correction") for name in ("stim", "qasm3", "corrections")),
    ],
)
def test_refusals(line, status, message, command):
    Path("in.stim").write_text(DETERMINISTIC)
    found, _, error = command(f"export {line} -o out")
    assert (found, message in error, Path("out").exists()) == (status, True, False), error


def test_a_table_does_not_go_with_another_circuit():
    corrections = ftsp.check(stim.Circuit(DETERMINISTIC), CODE, corrects=1).corrections
    with pytest.raises(ftsp.InputError, match="another circuit"):
        ftsp.load_circuit(stim.Circuit(TELEPORTED_DETERMINISTIC)).to_qasm(3, corrections=corrections)


def test_check_shows_every_set_of_a_conflict(command):
    status, out, _ = command(f"check good.stim {FLAGS} --json")
    witness = json.loads(out)["witness"]
    text = command(f"check good.stim {FLAGS} --diagram -")[1]
    assert (status, witness["detectors"]) == (1, [0])
    for each in (*witness["rivals"], witness):
        assert oracle.outcome(each["replay"], CODE, "zero")[0] == 1
        assert each["faults"][0]["description"] in text
