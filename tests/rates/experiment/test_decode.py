"""From shots to rates."""

import json
from functools import cache

import numpy as np
import pytest
import stim
from typer.testing import CliRunner

import ftsp
from ftsp import decode
from ftsp._cli.main import app
from tests.rates import reference
from tests.rates.test_exact_values import BUSY, FOUR, STEANE, within

P = 0.01


def run(circuit, code, state="zero", basis="Z", extra="", count=40_000):
    """As a machine would: without the frame's updates."""
    noisy = ftsp.noisy_stim(circuit, code, state, p=P, noise=BUSY, readout=False)
    lines = [line for line in str(noisy).splitlines() if "DETECTOR" not in line]
    program = stim.Circuit()
    for instruction in stim.Circuit("\n".join(lines)):
        for group in instruction.target_groups():
            if group[0].is_qubit_target:
                program.append(instruction.name, group, instruction.gate_args_copy())
    n = code.n * (1 + (state == "bell"))
    program += stim.Circuit(f"{extra}\nM{basis}({BUSY.readout * P}) {' '.join(map(str, range(n)))}")
    return program.compile_sampler(seed=1).sample(count)


@cache
def steane_shots():
    return run(STEANE, ftsp.load_code("steane"), count=3000)


def test_every_figure_against_a_count_by_hand():
    code, shots = ftsp.load_code("steane"), steane_shots().astype(int)
    data = shots[shots[:, 0] == 0, 1:]
    syndromes = data @ code.hz.T % 2
    corrected = data ^ (syndromes[:, None, :] == code.hz.T).all(axis=2)
    found = decode(STEANE, shots, code)
    assert (found["shots"], found["accepted"]) == (3000, len(data))
    assert found["errors"] == (corrected @ code.lz[0] % 2).sum() > 0
    assert [row["fired"] for row in found["detectors"]] == [shots[:, 0].sum(), *(shots[:, 1:] @ code.hz.T % 2).sum(0)]
    assert decode(STEANE, shots, code, discard="detected")["accepted"] == (~syndromes.any(axis=1)).sum()
    assert (found["predicted"], found["warning"]) == (None, None)


@pytest.mark.parametrize(
    ("state", "generators", "basis", "discard"),
    [("0+", "ZI,IX", "X", "none"), ("bell", "XIXI,IXIX,ZIZI,IZIZ", "Z", "ties"), ("zero", "zero", "Z", "detected")],
)
def test_the_frame_is_applied_and_the_prediction_holds(state, generators, basis, discard):
    circuit = stim.Circuit(reference.measuring_circuit(FOUR, generators))
    found = decode(
        circuit, run(circuit, FOUR, state, basis), FOUR, state, basis=basis, discard=discard, noise=BUSY, p=P
    )
    assert 0 < found["high"] < 0.2
    assert within(found["predicted"]["logical_error_rate"], found["low"], found["high"])
    assert within(found["predicted"]["acceptance"], found["acceptance_low"], found["acceptance_high"])
    assert all(within(row["predicted"], row["low"], row["high"]) for row in found["detectors"])
    assert found["suspects"] == []


def test_a_cat_state_gets_its_weights():
    code = ftsp.load_code("cat_6")
    circuit = stim.Circuit(reference.measuring_circuit(code, "zero"))
    found = decode(circuit, run(circuit, code), code, noise=BUSY, p=P)
    assert (found["logical_error_rate"], len(found["weight_rates"])) == (None, 4)
    assert found["weight_rates"] == pytest.approx(found["predicted"]["weight_rates"], rel=0.15)


@pytest.mark.parametrize("qubit", [1, 6])
def test_a_bad_qubit_shows(qubit):
    shots = run(STEANE, ftsp.load_code("steane"), extra=f"X_ERROR(0.15) {qubit}", count=5000)
    assert decode(STEANE, shots, "steane", noise=BUSY, p=P)["suspects"] == [qubit]


def test_the_command(tmp_path):
    (tmp_path / "c.stim").write_text(reference.STEANE)
    np.save(tmp_path / "s.npy", steane_shots())
    (tmp_path / "none.01").write_text("10000000\n")

    def call(shots, *more):
        files = str(tmp_path / "c.stim"), str(tmp_path / shots)
        return CliRunner().invoke(app, ["decode", *files, "--code", "steane", *more])

    assert json.loads(call("s.npy", "--json").stdout)["errors"] == decode(STEANE, steane_shots(), "steane")["errors"]
    assert "more often than predicted" in call("s.npy", "--p", "1e-4").stdout
    assert call("none.01").exit_code == 1
