"""A state and rounds as one experiment: from its file to decoded shots."""

import json

import numpy as np
import pytest
import stim

import ftsp
from tests.pipeline.helpers import ftsp as command
from tests.round_oracle import STEANE_ROUND

NOISE = {"noise": ftsp.Noise(idle=0.1, readout=1), "p": 4e-3}
ROUNDS = {
    "fixed": {"corrects": 1, "steps": 20_000},
    "with retries": {"steps": 0},
    "discarding": {"discard": "detected", "steps": 0},
    "teleported": {"frame": True, "max_depth": 3, "steps": 2000},
    "on a chip": {"device": "grid_6x6", "placement": (7, 8, 9, 13, 14, 15, 20), "steps": 2000},
}


def experiment(kind, state="zero"):
    own = ROUNDS[kind]
    place = {name: own[name] for name in ("device", "placement") if name in own}
    first = ftsp.synthesize("steane", state, steps=2000, **place).circuit
    correction = ftsp.synthesize("steane", round=True, **own).circuit
    return ftsp.join(first, correction, correction)


@pytest.mark.parametrize(("kind", "state"), [*zip(ROUNDS, ("zero", "plus", "zero", "plus", "zero"), strict=True)])
def test_decoded_shots_of_the_file_have_the_predicted_rate(kind, state, tmp_path):
    (file := tmp_path / "memory.stim").write_text(experiment(kind, state).to_stim())
    assert len(ftsp.check(file, device=ROUNDS[kind].get("device")).parts) == 3
    machine = ftsp.noisy_stim(file, **NOISE)
    found = ftsp.decode(machine, machine.compile_sampler(seed=1).sample(60_000))
    (rate,) = ftsp.error_rates(file, **NOISE, shots=200_000)
    assert found["acceptance"] == pytest.approx(rate.acceptance, abs=0.01)
    assert found["low"] < 1.05 * rate.high and rate.low < 1.05 * found["high"]


@pytest.mark.parametrize("kind", ["fixed", "teleported"])
def test_no_single_fault_of_the_experiment_fails_it(kind, tmp_path):
    """Stim puts each one into the program, and `decode` gets the shots."""
    (program := tmp_path / "program.stim").write_text(experiment(kind).to_stim(measure_data="Z"))
    lines = list(stim.Circuit.from_file(program).flattened())
    faulty = [
        "\n".join(map(str, [*lines[:at], f"{letter}_ERROR(1) {target.value}", *lines[at:]]))
        for at, line in enumerate(lines)
        for target in line.targets_copy()
        for letter in "XZ"
        if line.name in ("CX", "M", "MX") and target.is_qubit_target
    ]
    shots = np.vstack([stim.Circuit(text).compile_sampler(seed=1).sample(1) for text in faulty])
    found = ftsp.decode(program, shots)
    assert found["errors"] == 0 and found["accepted"] > len(shots) / 3


def test_each_round_adds_its_own_rate():
    state, correction = ftsp.best("steane").circuit, ftsp.load_circuit(stim.Circuit(STEANE_ROUND), inputs=range(7))
    noise = {"noise": ftsp.Noise(idle=0), "p": 1e-3, "precision": 0.02}

    def growth(name):
        ends = (ftsp.join(ftsp.best("steane", name).circuit, *[correction] * count) for count in (2, 6))
        short, long = (ftsp.error_rates(each, **noise)[0].logical_error_rate for each in ends)
        return (long - short) / 4

    # A Y error fails both memories, so their sum is a little more than the rate of a round.
    (own,) = ftsp.error_rates(correction, "steane", round=True, **noise)
    assert 0.95 < (growth("zero") + growth("plus")) / own.logical_error_rate < 1.3
    assert ftsp.join(state, correction, correction).qubits == correction.qubits


def test_joined_rounds_join_again():
    state, correction = ftsp.best("steane").circuit, ftsp.synthesize("steane", round=True, steps=0).circuit
    one, other = state.then(correction).then(correction), state.then(correction.then(correction))
    assert [part.cnots for part in ftsp.check(other).parts] == [11, 36, 36] and ftsp.check(one) and ftsp.check(other)


def test_parts_that_do_not_fit_are_refused():
    state, correction = ftsp.best("steane").circuit, ftsp.synthesize("steane", round=True, steps=0).circuit
    for parts, cause in (((state, state), "round"), ((ftsp.best("shor").circuit, correction), "code")):
        with pytest.raises(ftsp.InputError, match=cause):
            ftsp.join(*parts)
    with pytest.raises(ftsp.CertificationError, match="not fault tolerant"):
        ftsp.join(state, stim.Circuit("R 7\nCX 0 7 1 7 4 7 5 7\nM 7\nDETECTOR rec[-1]"))
    for call in (lambda: ftsp.decode(correction, [[0]]), lambda: ftsp.noisy_stim(correction, p=1e-3)):
        with pytest.raises(ftsp.InputError, match="join"):
            call()


def test_an_edit_of_a_joined_file_is_noticed(tmp_path):
    text = experiment("fixed").to_stim()
    (file := tmp_path / "memory.stim").write_text(text.replace("\nCX ", "\nCX 0 1 0 1 ", 1))
    with pytest.raises(ftsp.InputError, match="not made of the parts"):
        ftsp.check(file)


def test_the_commands(tmp_path):
    def run(line, status=0):
        done = command(*line.split(), cwd=tmp_path)
        assert done.returncode == status, done.stdout + done.stderr
        return json.loads(done.stdout) if "--json" in line else done.stdout

    (tmp_path / "outside.stim").write_text(STEANE_ROUND)
    made = run("synth steane --round --steps 0 -o round.stim --json")
    assert (made["round"], made["retries"], len(made["inputs"])) == (True, True, 7)
    found = run("check outside.stim --code steane --round --inputs 0-6 --corrects 1 --json")
    assert (found["fault_tolerant"], found["retries"], found["inputs"]) == (True, False, list(range(7)))
    run("check round.stim --corrects 1", status=1)
    run("best steane -o zero.stim")
    assert run("join zero.stim round.stim outside.stim -o memory.stim --json")["cnots"] == 11 + 36 + 26
    assert run("rates memory.stim --p 1e-3 --shots 20000 --json")[0]["acceptance"] < 1
    assert run("export round.stim --format corrections")
    run("join zero.stim round.stim -o round.stim", status=2)
