"""What a file post-selects on, and what the user is told about it."""

import json
from pathlib import Path

import pytest
import stim

import ftsp
from ftsp._formats.circuits.load import load_for_code
from tests.formats.circuits.examples import CHECKING, ENCODER, STEANE, cnots

UNMEASURED = ENCODER + "R 7\n" + cnots(CHECKING)
FLAGGED = UNMEASURED + "M 7\n"
READOUT = "M 0 1 2 3 4 5 6\n"
ON_READOUT = "DETECTOR rec[-7] rec[-6] rec[-5]\n"
FLAG = "DETECTOR rec[-8]\n"


def read(text):
    return load_for_code(stim.Circuit(text), 7)


@pytest.mark.parametrize(
    ("text", "detectors", "note"),
    [
        (FLAGGED, [(0,)], "no detectors, so every measurement of qubit 7 is post-selected"),
        (FLAGGED + READOUT, [(0,)], "no detectors, so every measurement of qubit 7 is"),
        (FLAGGED + READOUT + ON_READOUT, [(0,)], "only the readout, so every measurement of qubit 7 is"),
        (UNMEASURED + "M 0 1 2 7 3 4 5 6\nDETECTOR rec[-8] rec[-7] rec[-6]", [(0,)], "only the readout"),
        (FLAGGED + READOUT + ON_READOUT + FLAG, [(0,)], "every detector that uses it"),
        (FLAGGED + "M 8 9\nDETECTOR rec[-2]", [(1,)], "2 results of qubits 7,9 are not post-selected"),
        (FLAGGED + "M 8\n" + READOUT + ON_READOUT + FLAG, [(1,)], "A result of qubit 7 is not post-selected"),
        (FLAGGED + READOUT + "DETECTOR rec[-8] rec[-7] rec[-6] rec[-5]", [], "detectors that also use the readout"),
        (FLAGGED + READOUT + ON_READOUT + "DETECTOR", [], "qubit 7 is not post-selected"),
        (FLAGGED + "DETECTOR rec[-1] rec[-1]", [], "qubit 7 is not post-selected"),
        (FLAGGED + "HERALDED_ERASE(0.1) 0\nDETECTOR rec[-1]", [], "qubit 7 is not post-selected"),
        (FLAGGED + "M 8\nDETECTOR(0, 0, 0, 1) rec[-1]\nDETECTOR rec[-2]", [(1,)], "on qubit 7 to a decoder"),
        (UNMEASURED, [], "Qubit 7 is neither data nor measured"),
        (UNMEASURED + READOUT, [], "Qubit 7 is neither data nor measured"),
        (STEANE + "CX 7 8", [(0,)], "Qubits 7-8 are neither data nor measured"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_what_is_post_selected_is_said(text, detectors, note):
    circuit = read(text)
    assert list(circuit.detector_results) == detectors
    assert note in " ".join(circuit.notes)
    assert ftsp.check(circuit, "steane").fault_tolerant == ((0,) in detectors)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (FLAGGED + "DETECTOR(0, 0, 0, 0) rec[-1]", "steane"),
        (FLAGGED + "M 8\nDETECTOR(0, 0, 0, 1) rec[-1]\nDETECTOR(1, 2) rec[-2]", "steane"),
        (FLAGGED + "SHIFT_COORDS(0, 0, 0, -1)\nDETECTOR(0, 0, 0, 1) rec[-1]", "steane"),
        (str(stim.Circuit.generated("repetition_code:memory", distance=3, rounds=3)), ["ZZI", "IZZ"]),
        (str(stim.Circuit.generated("surface_code:rotated_memory_z", distance=3, rounds=1)), "surface_3"),
    ],
    ids=["0", "none beside 1", "shifted", "repetition", "surface"],
)
def test_a_decoders_detectors_are_never_post_selected(text, code):
    circuit = stim.Circuit(text)
    for call in (
        lambda: ftsp.error_rates(circuit, code, p=1e-3),
        lambda: ftsp.error_budget(circuit, code),
        lambda: ftsp.noisy_stim(circuit, code, p=1e-3),
        lambda: ftsp.decode(circuit, [[0] * circuit.num_measurements], code),
    ):
        with pytest.raises(ftsp.InputError, match="to a decoder"):
            call()
    certificate = ftsp.check(circuit, code, faults=1)
    assert (certificate.fault_tolerant, "to a decoder" in " ".join(certificate.notes)) == (False, True)


def test_coordinates_and_an_observable_alone_leave_a_flag_post_selected():
    text = FLAGGED + READOUT + "DETECTOR(3, 1, 0) rec[-8]\n" + ON_READOUT + "OBSERVABLE_INCLUDE(0) rec[-1]"
    assert ftsp.check(stim.Circuit(text), "steane")


def test_random_results_with_a_fixed_parity_are_understood_but_a_random_flag_is_not():
    paired = FLAGGED.replace("R 7\n", "RX 8\nR 7\nCX 8 7\n") + "M 8\n"
    assert read(paired).detectors == [(0, 1)]
    assert ftsp.check(stim.Circuit(paired), "steane")
    for broken in (FLAGGED + "RX 8\nM 8", FLAGGED + "RX 8\nCZ 8 9\nM 8 9", paired.replace("CX 2 7\n", "")):
        certificate = ftsp.check(stim.Circuit(broken), "steane")
        assert (certificate.prepares, certificate.fault_tolerant) == (False, False)


def test_a_file_that_says_it_all_gets_no_note():
    assert read(STEANE).notes == ()


@pytest.mark.parametrize("flag", ["M 7\n", "X 7\nM !7\n"])
@pytest.mark.parametrize("detectors", ["", ON_READOUT])
@pytest.mark.parametrize("version", [2, 3])
def test_stims_openqasm_with_a_readout(flag, detectors, version, tmp_path):
    source = stim.Circuit(UNMEASURED + flag + READOUT.replace(" 1", " !1") + detectors)
    (tmp_path / "c").write_text(source.to_qasm(open_qasm_version=version, skip_dets_and_obs=version == 2))
    assert ftsp.check(tmp_path / "c", "steane")


@pytest.mark.parametrize("gate", ["M", "MR", "MX"])
def test_inverting_the_readout_does_not_change_the_state(gate):
    readout = f"{gate} !0 1 2 3 4 5 6"
    assert read(STEANE + readout) == read(STEANE)
    assert not ftsp.check(read(f"{STEANE}{'Z' if gate == 'MX' else 'X'} 0\n{readout}"), "steane").prepares


def test_our_noisy_file_of_a_circuit_that_accepts_every_run_stays_so(command):
    Path("open.stim").write_text(FLAGGED + "DETECTOR\n")
    assert not ftsp.check(ftsp.noisy_stim("open.stim", "steane", p=0.01), "steane")
    assert command("export open.stim --code steane --p 0.01")[0] == 1
    Path("x.txt").write_text("XX\n")
    Path("open.stim").write_text("H 0\nCX 0 1\nM 2\nDETECTOR\n")
    assert command("export open.stim --code x.txt --faults 0 --p 0.01 -o noisy.stim")[0] == 0
    assert ftsp.load_circuit("noisy.stim").detector_results == ()


def test_detectors_on_the_readout_change_no_rate(command):
    Path("read.stim").write_text(FLAGGED + READOUT + ON_READOUT)
    plain, read_out = (
        json.loads(command(f"rates {file} --code steane --p 1e-3 --shots 2000 --json")[1])[0]
        for file in ("good.stim", "read.stim")
    )
    assert [plain[key] for key in ("acceptance", "logical_error_rate")] == [
        read_out[key] for key in ("acceptance", "logical_error_rate")
    ]


@pytest.mark.parametrize("line", ["check", "rates --p 1e-3 --shots 100", "budget", "export --faults 0"])
def test_notes_reach_the_user(command, line):
    Path("c.stim").write_text(UNMEASURED)
    assert "Note: Qubit 7 is neither data nor measured" in command(f"{line} c.stim --code steane")[2]
