"""Magic states and switches: the certifier against a state vector and against Stim, and files from outside."""

import random
import re
from functools import cache

import pytest
import stim

import ftsp
from tests.magic_oracle import Simulation

pytestmark = pytest.mark.filterwarnings("ignore::ftsp.ReadingWarning")


@cache
def text_of(code, state="T"):
    """The gates alone, as a file from elsewhere has them."""
    return ftsp.best(code, state).circuit.with_spec(None).to_stim()


def checked(text, code, state="T", **spec):
    return ftsp.check(stim.Circuit(text), code, state, **spec)


def single_gates(text):
    lines = []
    for step in stim.Circuit(text):
        name = f"{step.name}[{step.tag}]".replace("[]", "")
        is_gate = step.name in ("CX", "S", "S_DAG")
        groups = [" ".join(str(target.value) for target in group) for group in step.target_groups()] if is_gate else ()
        lines += [f"{name} {group}" for group in groups] if is_gate else [str(step)]
    return lines


def mutants(text, count):
    """Circuits with two neighbouring CNOTs exchanged, a detector left out, or a T gate inverted."""
    generator, lines = random.Random(0), single_gates(text)
    for _ in range(count):
        own, at = list(lines), generator.choice([i for i, line in enumerate(lines) if line[0] in "CDS"])
        if own[at].startswith("CX"):
            near = [i for i in range(max(at - 9, 0), at) if all(line.startswith("CX") for line in own[i:at])]
            own.insert(generator.choice(near or [at]), own.pop(at))
        elif own[at].startswith("S"):
            own[at] = own[at].replace("S_DAG[", "S[") if "DAG" in own[at] else own[at].replace("S[", "S_DAG[")
        elif own[at].startswith("DETECTOR"):
            del own[at]
        yield "\n".join(own)


def verdict_of_the_state_vector(text, code, discards):
    simulation = Simulation(text, ftsp.load_code(code))
    if simulation.judged(discards=True) != pytest.approx((1, 1)):
        return False, False
    outcomes = (simulation.judged([fault], discards=discards) for fault in simulation.faults())
    return True, all(good == pytest.approx(accepted, abs=1e-9) for accepted, good in outcomes)


@pytest.mark.parametrize(("code", "state", "discard"), [("steane", "T", "none"), ("cube_8", "CCZ", "detected")])
def test_a_state_vector_agrees_that_each_single_fault_is_harmless(code, state, discard):
    text = text_of(code, state)
    assert verdict_of_the_state_vector(text, code, discard == "detected") == (True, True)
    assert checked(text, code, state).only_detects == (discard == "detected")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "state", "discard", "count"), [("steane", "T", "none", 40), ("cube_8", "CCZ", "detected", 80)]
)
def test_a_state_vector_agrees_on_mutants(code, state, discard, count):
    seen = set()
    for text in dict.fromkeys(mutants(text_of(code, state), count)):
        found = checked(text, code, state, discard=discard)
        seen.add(verdict := (found.prepares, found.fault_tolerant))
        assert verdict == verdict_of_the_state_vector(text, code, discard == "detected"), text
    assert seen == {(False, False), (True, False), (True, True)}


def test_a_state_vector_agrees_on_t_gates_that_come_before_the_switch():
    parts = ftsp.best("reed_muller_15", "T"), ftsp.best("steane", "switch", via="reed_muller_15")
    text = ftsp.join(*(part.circuit for part in parts)).with_spec(None).to_stim()
    assert verdict_of_the_state_vector(text, "steane", False) == (True, bool(checked(text, "steane"))) == (True, True)


def test_in_its_own_code_one_fault_leaves_two_z_errors_that_only_discarding_catches():
    text = text_of("reed_muller_15")
    assert checked(text, "reed_muller_15")
    found = checked(text, "reed_muller_15", discard="none")
    assert (found.prepares, found.fails_z_at, found.witness.weight, len(found.witness.turned)) == (True, 1, 2, 1)
    assert verdict_of_the_state_vector(text, "reed_muller_15", False) == (True, False)
    assert not stim.Circuit(found.witness.replay).compile_detector_sampler().sample(1).any()


def test_two_faults_break_a_state_of_distance_3():
    assert len(checked(text_of("steane"), "steane", faults=2).witness.faults) == 2


def test_at_distance_5_the_state_needs_each_check_of_the_readout():
    lines = text_of("color_488_5").splitlines()
    assert checked("\n".join(lines), "color_488_5").faults == 2
    heaviest = max((line for line in lines if line.startswith("DETECTOR")), key=len)
    found = checked("\n".join(line for line in lines if line != heaviest), "color_488_5")
    assert (found.prepares, found.fault_tolerant) == (True, False)


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda text: text.replace("S_DAG[T]", "S[T]"), "do not act as the logical T"),
        (lambda text: re.sub(r"S_DAG\[T\].*\n", "", text), "no T gates"),
        (lambda text: re.sub(r"CZ rec.*\n", "", text), "Pauli frame"),
        (lambda text: text + "Z 0 1 2 3 4 5 6", "ends as -1"),
        (lambda text: text + "X 0 1 2 3 4 5 6", "do not act as the logical T"),
        (lambda text: text + "S 0 1 2 3 4 5 6", "only a CSS circuit"),
    ],
)
def test_another_state_is_not_called_the_t_state(edit, words):
    found = checked(edit(text_of("steane")), "steane")
    assert found.prepares is False and words in found.reason


@pytest.mark.parametrize("place", ["first block", "second block", "twice", "end"])
def test_a_t_gate_outside_the_layer_is_refused_with_its_line(tmp_path, place):
    lines = text_of("steane").splitlines()
    layer = next(number for number, line in enumerate(lines) if "[T]" in line)
    at, qubit = {"first block": (3, 12), "second block": (layer + 4, 3), "twice": (layer + 1, 9)}.get(place, (99, 0))
    lines.insert(at, f"S[T] {qubit}")
    (tmp_path / "stray.stim").write_text("\n".join(lines))
    with pytest.raises(ftsp.InputError, match=f"line {lines.index(f'S[T] {qubit}') + 1}: this T gate lies outside"):
        ftsp.check(tmp_path / "stray.stim", "steane", "T")


def test_t_gates_are_refused_in_any_other_state(tmp_path):
    circuit = ftsp.best("reed_muller_15", "T").circuit
    (tmp_path / "t.qasm").write_text(circuit.with_spec(None).to_qasm())
    for source in (circuit, stim.Circuit(text_of("reed_muller_15")), tmp_path / "t.qasm"):
        with pytest.raises(ftsp.InputError, match=r"line \d+: .*T gates are read only with"):
            ftsp.check(source, "reed_muller_15", "plus")


def test_feedback_that_reaches_the_layer_is_refused():
    text = text_of("steane").replace("S_DAG[T]", "H 30\nM 30\nCX rec[-1] 7\nS_DAG[T]")
    with pytest.raises(ftsp.InputError, match="reaches a T gate"):
        checked(text, "steane")


@pytest.mark.parametrize(("code", "state"), [("reed_muller_15", "T"), ("cube_8", "CCZ"), ("steane", "T")])
@pytest.mark.parametrize("readout", [None, "X"])
@pytest.mark.parametrize("gates", [["rz", "sx", "x", "cz"], ["u", "cx"]])
def test_a_compiled_program_keeps_its_verdict(tmp_path, code, state, readout, gates):
    from qiskit import qasm3, transpile

    if code == "steane" and not readout:
        gates = [*gates, "z", "if_else"]
    program = ftsp.best(code, state).circuit.to_qasm(3, measure_data=readout)
    compiled = transpile(qasm3.loads(program), basis_gates=gates, optimization_level=1)
    comments = "".join(f"{line}\n" for line in program.splitlines() if line.startswith("//"))
    (tmp_path / "compiled.qasm").write_text(qasm3.dumps(compiled) + comments)
    assert ftsp.check(tmp_path / "compiled.qasm")


@pytest.mark.parametrize(("via", "code"), [("reed_muller_15", "steane"), ("steane", "reed_muller_15")])
def test_stim_agrees_that_a_switch_carries_each_logical_operator(tmp_path, via, code):
    ftsp.best(code, "switch", via=via).save(tmp_path / "switch.stim")
    circuit = ftsp.load_circuit(tmp_path / "switch.stim")
    old, new, size = ftsp.load_code(via), ftsp.load_code(code), circuit.qubits

    def operator(letter, row, qubits):
        letters = dict(zip(qubits, row, strict=True))
        return stim.PauliString("".join(letter if letters.get(qubit) else "_" for qubit in range(size)))

    for letter, before, after in (("X", old.lx, new.lx), ("Z", old.lz, new.lz)):
        checks = [operator(kind, row, circuit.inputs) for kind, rows in (("X", old.hx), ("Z", old.hz)) for row in rows]
        simulator = stim.TableauSimulator(seed=1)
        simulator.set_state_from_stabilizers(
            [*checks, operator(letter, before[0], circuit.inputs)], allow_underconstrained=True
        )
        simulator.do(circuit.to_stim_circuit())
        wanted = [(letter, after[0]), *(("X", row) for row in new.hx), *(("Z", row) for row in new.hz)]
        assert {simulator.peek_observable_expectation(operator(*each, range(new.n))) for each in wanted} == {1}
    bare = stim.Circuit(circuit.with_spec(None).to_stim())
    assert "Switches every state" in str(ftsp.check(bare, code, "switch", via=via, inputs=circuit.inputs))
    without_a_frame = stim.Circuit(re.sub(r"C. rec.*\n", "", circuit.to_stim()))
    assert ftsp.check(without_a_frame, code, "switch", via=via, inputs=circuit.inputs).prepares is False


@pytest.mark.parametrize("state", ["zero", "plus", "T"])
def test_a_state_is_joined_to_switches_and_rounds(tmp_path, state):
    down = ftsp.best("steane", "switch", via="reed_muller_15").circuit
    up, correction = (
        ftsp.best("reed_muller_15", "switch", via="steane").circuit,
        ftsp.best("steane", round=True).circuit,
    )
    first = ftsp.best("reed_muller_15", state).circuit
    whole = ftsp.join(first, down, up, down, correction)
    (tmp_path / "whole.stim").write_text(whole.to_stim())
    found = ftsp.check(tmp_path / "whole.stim")
    assert (bool(found), found.code, found.state, len(found.parts)) == (True, "steane", state, 2)
    if state == "T":
        assert Simulation(ftsp.join(first, down).to_stim(), ftsp.load_code("steane")).judged() == pytest.approx((1, 1))
    with pytest.raises(ftsp.InputError, match="must directly follow a state"):
        ftsp.join(first, down, correction, up)
    with pytest.raises(ftsp.InputError, match="checks are not those of reed_muller_15"):
        ftsp.join(first, up)


def test_a_round_that_corrects_takes_no_state_that_counts_on_discarding():
    state = ftsp.best("reed_muller_15", "T").circuit
    with pytest.raises(ftsp.CertificationError, match="turns its X error into a Y"):
        ftsp.join(state, ftsp.best("reed_muller_15", round=True).circuit)
    assert ftsp.join(state, ftsp.best("reed_muller_15", round=True, discard="detected").circuit).spec.only_detects
