"""Rates through a layer of T gates against a state vector, and fidelities from shots that Aer draws."""

import json
import random
import re
from itertools import product

import numpy as np
import pytest
import stim
from typer.testing import CliRunner

import ftsp
from ftsp._cli.main import app
from tests.magic_oracle import Simulation

pytestmark = pytest.mark.filterwarnings("ignore::ftsp.ReadingWarning")


def with_faults(circuit, faults, chance):
    lines = [str(op) for op in circuit.ops]
    gates = [number for number, op in enumerate(circuit.ops) if not op.measures]
    for number, x, z in faults:
        letters = ((qubit, "IXZY"[(x >> qubit & 1) + 2 * (z >> qubit & 1)]) for qubit in range(64))
        lines[gates[number]] += f"\nE({chance}) " + " ".join(f"{a}{qubit}" for qubit, a in letters if a != "I")
    ending = [line for line in circuit.to_stim().splitlines() if "rec[" in line]
    return stim.Circuit("\n".join(lines + ending))


@pytest.mark.parametrize(("code", "state"), [("steane", "T"), ("cube_8", "CCZ"), ("reed_muller_15", "T")])
@pytest.mark.parametrize("seed", range(3))
def test_both_estimators_agree_with_a_state_vector_on_faults_that_often_meet(code, state, seed):
    circuit, generator, chance = ftsp.best(code, state).circuit, random.Random(seed), 0.15
    simulation = Simulation(circuit.to_stim(), circuit.spec.code)
    everything, discards = list(simulation.faults()), circuit.spec.only_detects
    faults = generator.sample(everything, 3)
    while len(faults) < 5:  # These are two or three that do fail together.
        some = generator.sample(everything, 2)
        if code == "reed_muller_15":
            layer = [fault for fault in everything if simulation.gates[fault[0]][0] == "S_DAGT" and not fault[1]]
            some = generator.sample(layer, 3)
        accepted, good = simulation.judged(some, discards=discards)
        faults += some if accepted - good > 1e-6 else []
    accepted = good = 0.0
    for chosen in product((False, True), repeat=len(faults)):
        weight = np.prod(np.where(chosen, chance, 1 - chance))
        own = simulation.judged([fault for fault, hits in zip(faults, chosen, strict=True) if hits], discards=discards)
        accepted, good = accepted + weight * own[0], good + weight * own[1]
    for method, shots in (("rare", 100_000), ("sample", 400_000)):
        (rate,) = ftsp.error_rates(with_faults(circuit, faults, chance), code, state, method=method, shots=shots)
        assert rate.acceptance == pytest.approx(accepted, rel=0.01)
        assert rate.logical_error_rate == pytest.approx(1 - good / accepted, rel=0.12 if method == "sample" else 0.04)


@pytest.mark.slow
def test_the_leading_term_of_ccz_is_the_state_vectors_sum_over_all_pairs_of_gate_faults():
    circuit = ftsp.best("cube_8", "CCZ").circuit
    simulation = Simulation(circuit.to_stim(), circuit.spec.code)
    chances = {"CX": 1 / 15, "ST": 1 / 3, "S_DAGT": 1 / 3}
    alike = {}
    for fault in simulation.faults():
        if chance := chances.get(simulation.gates[fault[0]][0]):
            alike[fault] = chance
    pairs = random.Random(0).sample([(a, b) for a in alike for b in alike if a[0] < b[0]], 12_000)
    everything = sum(a[0] < b[0] for a in alike for b in alike)
    terms = [alike[a] * alike[b] * np.subtract(*simulation.judged([a, b], discards=True)) for a, b in pairs]
    budget = ftsp.error_budget(circuit, noise={"reset": 0, "measure": 0, "idle": 0})
    spread = everything * np.std(terms) / np.sqrt(len(terms))
    assert (budget["order"], budget["coefficient"]) == (2, pytest.approx(everything * np.mean(terms), abs=3 * spread))
    assert spread < 0.12 * budget["coefficient"]


@pytest.mark.parametrize("rounds", [0, 1])
def test_the_estimators_agree_under_a_model(rounds):
    circuit = ftsp.best("steane", "T").circuit
    circuit = ftsp.join(circuit, ftsp.best("steane", round=True).circuit) if rounds else circuit
    rare, plain = (
        ftsp.error_rates(circuit, noise="h2", p=4e-3, method=m, precision=0.03)[0] for m in ("rare", "sample")
    )
    assert rare.logical_error_rate == pytest.approx(plain.logical_error_rate, rel=0.13)
    assert rare.acceptance == pytest.approx(plain.acceptance, abs=0.01)
    assert rare.heavy_error_rate is None


def test_a_noisy_export_is_rated_as_its_model(tmp_path):
    circuit = ftsp.best("steane", "T").circuit
    with pytest.warns(ftsp.ReadingWarning, match="runs each T gate as an S"):
        noisy = ftsp.noisy_stim(circuit, p=2e-3)
    assert not noisy.num_observables
    ours, theirs = ftsp.error_budget(circuit), ftsp.error_budget(noisy)
    assert theirs["coefficient"] == pytest.approx(ours["coefficient"] * 4e-6, rel=1e-4)
    assert theirs["kinds"]["gate"] == pytest.approx(ours["kinds"]["gate"], rel=0.01)


def command(*words):
    done = CliRunner().invoke(app, list(map(str, words)))
    assert done.exit_code == 0, done.output
    return done.stdout


def shots_of(program, tilt):
    """Each T gate turns by `tilt` too far."""
    from qiskit import qasm2
    from qiskit_aer import AerSimulator

    text = program.read_text().replace("\ntdg ", f"\nrz({-np.pi / 4 - tilt}) ")
    text = re.sub(r"reset .*", "", text)  # With its first resets, Aer would simulate each shot by itself.
    counts = AerSimulator(method="matrix_product_state").run(qasm2.loads(text), shots=4000, seed_simulator=1).result()
    program.with_suffix(".json").write_text(json.dumps(counts.get_counts()))
    return program.with_suffix(".json")


@pytest.mark.parametrize(
    ("code", "tilt", "fidelity"),
    [pytest.param("steane", 0, 1, marks=pytest.mark.slow), ("reed_muller_15", np.pi / 2, 0.5)],
)
def test_shots_in_x_and_y_give_the_fidelity(tmp_path, code, tilt, fidelity):
    """A quarter turn more on each qubit of the [[15,1,3]] code is a logical S, which halves the fidelity."""
    command("best", code, "--state", "T", "-o", state := tmp_path / "t.stim")
    for basis in "XY":
        command("export", state, "--measure-data", "--basis", basis, "-o", tmp_path / f"{basis}.qasm")
    in_x, in_y = (shots_of(tmp_path / f"{basis}.qasm", tilt) for basis in "XY")
    for program in (state, tmp_path / "X.qasm"):
        found = json.loads(command("decode", program, in_x, "--y-shots", in_y, "--json"))
        assert found["fidelity_low"] - 0.005 <= fidelity <= found["fidelity_high"] + 0.005
        assert found["fidelity_high"] - found["fidelity_low"] < 0.03
        assert (found["accepted"], found["y_shots"]["accepted"]) == (4000, 4000)
        assert found["logical_error_rate"] == pytest.approx(1 - found["fidelity"])
        assert found["logical_x"] == pytest.approx(np.cos(np.pi / 4 + tilt), abs=0.04)
    alone = json.loads(command("decode", tmp_path / "Y.qasm", in_y, "--json"))
    assert (alone["basis"], alone["logical_y"], alone["fidelity"]) == ("Y", found["logical_y"], None)
    assert alone["logical_error_rate"] is None
    assert "fidelity" in command("decode", state, in_x, "--y-shots", in_y)


def test_the_interval_of_a_fidelity_holds_as_often_as_it_says():
    circuit, generator = ftsp.best("reed_muller_15", "T").circuit, np.random.default_rng(0)
    quiet = "0" * circuit.measurements

    def counts(minus):
        hits = int(generator.binomial(300, minus))
        return {"0" * 15 + quiet: 300 - hits, "1" * 15 + quiet: hits}

    found = [ftsp.decode(circuit, counts(0.25), y_shots=counts(0.7)) for _ in range(80)]  # Y on 15 qubits is -Y.
    fidelity = 1 / 2 + (0.5 + 0.4) / np.sqrt(8)
    assert sum(each["fidelity_low"] <= fidelity <= each["fidelity_high"] for each in found) >= 72
    assert np.mean([each["fidelity"] for each in found]) == pytest.approx(fidelity, abs=0.01)


def test_tables_of_rounds_reach_a_readout_in_y():
    """With S in place of T, Stim draws the state |+i>. A Pauli before the round must be undone, as another follows."""
    state, correction = ftsp.best("steane", "T").circuit, ftsp.best("steane", round=True).circuit
    whole = ftsp.join(state, correction)
    lines = whole.to_stim(measure_data="Y").splitlines()
    at = max(number for number, line in enumerate(lines) if line.startswith("MX") and len(line.split()) > 12)
    lines[at] += f"\nDEPOLARIZE1(0.7) {whole.parts[0].outputs[0]}"
    lines.insert(lines.index("MX 0 1 2 3 4 5 6"), "Z_ERROR(0.5) 5")
    found = ftsp.decode(whole, stim.Circuit("\n".join(lines)).compile_sampler(seed=1).sample(2000), basis="Y")
    assert (found["accepted"], found["logical_y"]) == (2000, 1)


@pytest.mark.parametrize(
    ("state", "asked", "words"),
    [("zero", {"basis": "Y"}, "Only a T state"), ("zero", {"y_shots": {}}, "go with"), ("T", {"p": 1e-3}, "predicts")],
)
def test_what_decode_cannot_do_is_refused(state, asked, words):
    with pytest.raises(ftsp.InputError, match=words):
        ftsp.decode(ftsp.best("steane", state).circuit, {"0": 1}, **asked)
