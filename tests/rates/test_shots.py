"""From shots to rates."""

import json
from collections import Counter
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


def text_of(shots):
    return ["".join(map(str, row)) for row in shots.astype(int)]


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


def test_all_formats_give_the_same(tmp_path):
    shots, lines = steane_shots(), text_of(steane_shots())
    for suffix in ("01", "b8"):
        stim.write_shot_data_file(data=shots, path=tmp_path / f"s.{suffix}", format=suffix, num_measurements=8)
    np.save(tmp_path / "s.npy", shots)
    (tmp_path / "windows.01").write_text("\r\n".join(lines), encoding="utf-16")
    counts = Counter(f"{line[:0:-1]} {line[0]}" for line in lines)
    (tmp_path / "s.json").write_text(json.dumps(counts))
    (tmp_path / "twice.json").write_text("{" + ",".join(f'"{line[::-1]}": 1' for line in lines) + "}")
    others = [counts, Counter(hex(int(line[::-1], 2)) for line in lines), Counter(map(tuple, shots.astype(int)))]
    expected = decode(STEANE, shots, "steane")
    for source in [*tmp_path.iterdir(), *others, shots.astype(float).tolist(), np.asfortranarray(shots)]:
        assert decode(STEANE, source, "steane") == expected


def test_the_reversed_order_is_noticed():
    assert "reversed" in decode(STEANE, steane_shots()[:, ::-1], "steane")["warning"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.01", b"00000000\n0000000\n", "Shot 2 has 7 bits, but .* 8 bits"),
        ("a.01", b"0000000x\n", "not a shot"),
        ("a.01", b"", "no shots"),
        ("a.json", b'{"000 000000": 3}', "has 9 bits"),
        ("a.json", b'{"0x100": 3}', "has 9 bits"),
        ("a.json", b'{"00000000": 0.5}', "whole numbers"),
        ("a.json", b'{"00000000": NaN}', "whole numbers"),
        ("a.json", b'{"counts": {"00000000": 1}}', "whole numbers"),
        ("a.json", b'{"00000000": 1e15}', "over the limit"),
        ("a.json", b"[[0, 1]]", "2 columns"),
        ("a.json", b"[[0, 1], [0]]", "array of 0 and 1"),
        ("a.json", b"{}", "no shots"),
        ("a.json", b'{"0000,0000": 1}', "commas"),
        ("a.json", b"{", "not a .json file"),
        ("a.npy", b"nothing", "not a .npy file"),
        ("a.csv", b"0", "does not tell the format"),
    ],
)
def test_bad_shots(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ftsp.InputError, match=message):
        decode(STEANE, tmp_path / name, "steane")


@pytest.mark.parametrize(("content", "message"), [(bytes(3), "no multiple of 2"), (b"\0\x80", "past the first 9")])
def test_packed_shots_of_another_width(tmp_path, content, message):
    (tmp_path / "a.b8").write_bytes(content)
    with pytest.raises(ftsp.InputError, match=message):
        decode(stim.Circuit(reference.measuring_circuit(FOUR, "zero")), tmp_path / "a.b8", FOUR)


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
