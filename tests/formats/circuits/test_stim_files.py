import itertools
import subprocess
import sys

import numpy as np
import pytest
import stim

import ftsp
from ftsp._formats.circuits.steps import STIM_GATES
from ftsp._formats.stim.reader import parse_stim
from tests.formats.circuits.examples import CHECKING, ENCODER, ENCODING, PLUS, STEANE, cnots, load, random_stim

ALL = ENCODING + CHECKING
BODY = STEANE.removesuffix("M 7\nDETECTOR rec[-1]\n")
CSS_LIKE = ["R", "RX", "RX", "M", "MX", "MR", "MRX", "X", "Y", "Z", "CX", "CZ", "XCX", "XCZ", "SWAP", "CXSWAP"]
CLEAN = ftsp.load_circuit(stim.Circuit(STEANE))


def renumbered(name):
    return f"H {' '.join(map(name, PLUS))}\n{cnots(ALL, name=name)}M {name(7)}\n"


def assert_is_clean(circuit):
    assert sorted(circuit.ops) == sorted(CLEAN.ops)
    assert (circuit.cnot_pairs, circuit.detector_results) == (ALL, ((0,),))


FORMS = {
    "missing resets": renumbered(str),
    "MR": renumbered(str).replace("M 7", "MR 7"),
    "aliases and case": STEANE.replace("CX", "cnot").replace("M 7", "MZ 7"),
    "noise": STEANE.replace("R 7", "R 7\nX_ERROR(0.1) 7\nDEPOLARIZE2(0.1) 0 1\nE(0.1) X9").replace("M 7", "M(0.1) 7"),
    "heralds": BODY + "M 7\nHERALDED_ERASE(0.1) 0 1\nMPAD 0\nDETECTOR rec[-4] rec[-2]\n",
    "annotations": "QUBIT_COORDS(1, 2) 30\nTICK\nI 0\n" + STEANE + "SHIFT_COORDS(1)\nOBSERVABLE_INCLUDE(0) rec[-1]\n",
    "harmless tags": STEANE + "TICK[10 ns # {]\nX_ERROR[a[b](0.1) 0\nI[] 0\nOBSERVABLE_INCLUDE[L](0) rec[-1]\n",
    "prose": "# data: as in the paper\n# ftsp 0.1 reads this\n# I[T] 0\n# DETECTOR rec[-9]\n" + STEANE,
    "hardware CZ": "H 0 2 4\n" + cnots(ALL, "H {1}\nCZ {0} {1}\nH {1}\n") + "M 7\n",
    "CZ with operands exchanged": "H 0 2 4\n" + cnots(ALL, "H {1}\nCZ {1} {0}\nH {1}\n") + "M 7\n",
    "CZ check": ENCODER + "RX 7\n" + cnots(CHECKING, "CZ {1} {0}\n") + "MX 7\n",
    "from 1": renumbered(lambda qubit: str(qubit + 1)),
    "gaps": renumbered(lambda qubit: str(3 * qubit)),
    "ancilla first": renumbered(lambda qubit: str((qubit + 1) % 8)),
    "huge ancilla": renumbered(lambda qubit: str(qubit if qubit < 7 else 2**24 - 1)),
    "windows": "\ufeff" + STEANE.replace("\n", "\r\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_the_clean_circuit(form, tmp_path):
    circuit = load(tmp_path, FORMS[form])
    if form in ("CZ check", "CZ with operands exchanged"):
        assert "reverses" in circuit._repr_html_()
    assert_is_clean(circuit)
    assert ftsp.check(circuit, "steane")


def outcomes(text):
    samples = stim.Circuit(text).compile_sampler(seed=0).sample(3000, bit_packed=True)
    return {row.tobytes() for row in np.unique(samples, axis=0)}


@pytest.mark.parametrize("seed", range(60))
def test_random_circuits_give_the_same_results_as_in_stim(seed):
    text = random_stim(seed, sorted(STIM_GATES) if seed % 2 else ["H", "H", "H", *CSS_LIKE])
    loaded = ftsp.load_circuit(stim.Circuit(text), data=[0, 1]).to_stim()
    for a, b in itertools.product(("MX", "MY", "M"), repeat=2):
        assert outcomes(f"{loaded}{a} 0\n{b} 1") == outcomes(f"{text}{a} 0\n{b} 1")


@pytest.mark.parametrize("gate", [name for name in sorted(STIM_GATES) if stim.gate_data(name).is_unitary])
def test_rewritten_gates_have_stims_tableau(gate):
    circuit = stim.Circuit(f"{gate} 0 1")
    rewritten = stim.Circuit(parse_stim(str(circuit)).to_stim())
    assert rewritten.to_tableau() == circuit.to_tableau()


def test_repeat_with_a_reused_ancilla_and_detectors_over_several_measurements(tmp_path):
    rounds = f"{cnots(CHECKING)}MR 7\nDETECTOR rec[-1] rec[-2]\n"
    circuit = load(tmp_path, f"{BODY}MR 7\nREPEAT 2 {{\n{rounds}}}\n")
    assert (circuit.cnots, circuit.qubits, circuit.detector_results) == (17, 8, ((1, 0), (2, 1)))
    # Rounds that agree with each other miss an error that was there before the first.
    assert not ftsp.check(circuit, "steane")
    assert ftsp.check(load(tmp_path, f"{BODY}MR 7\nDETECTOR rec[-1]\nREPEAT 2 {{\n{rounds}}}\n"), "steane")


def test_a_swap_is_three_cnots(tmp_path):
    circuit = load(tmp_path, BODY + "SWAP 7 8\nM 8 7\n")
    assert circuit.cnots == 14
    assert ftsp.check(circuit, "steane")


def test_an_empty_detector_post_selects_on_nothing(tmp_path):
    certificate = ftsp.check(load(tmp_path, BODY + "M 7\nDETECTOR\n"), "steane")
    assert (certificate.prepares, certificate.fault_tolerant) == (True, False)


def test_inverted_results_are_honoured(tmp_path):
    assert "always fires" in ftsp.check(load(tmp_path, BODY + "M !7\n"), "steane").reason
    assert ftsp.check(load(tmp_path, BODY + "X 7\nM !7\n"), "steane")


@pytest.mark.parametrize("readout", ["M {}", "MX {}", "H {0}\nMR {0}"])
def test_a_final_readout_is_left_out_once_the_data_are_named(readout, tmp_path):
    text = STEANE + readout.format("0 1 2 3 4 5 6") + "\nDETECTOR rec[-1] rec[-2] rec[-8]\n"
    with pytest.raises(ftsp.InputError, match="`data"):
        load(tmp_path, text)
    assert_is_clean(load(tmp_path, text, data="0-6"))
    assert_is_clean(load(tmp_path, "# ftsp data: 0-6\n" + text))


@pytest.mark.parametrize("data", ["7-1", "7,6 5-1", range(7, 0, -1), np.arange(7, 0, -1)], ids=str)
def test_data_in_another_order(data, tmp_path):
    assert_is_clean(load(tmp_path, renumbered(lambda qubit: str(7 - qubit)), data=data))


@pytest.mark.parametrize("data", ["", "0,0", "q", "0-99999999", "-1", "1.5", [0.5]], ids=str)
def test_bad_data(data, tmp_path):
    with pytest.raises(ftsp.InputError, match="`data"):
        load(tmp_path, STEANE, data=data)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("H 0\n\n# MZZ 0 1\nMZZ 0 1\n", "line 4: MZZ is not supported"),
        ("H 0\nREPEAT 2 {\n  SPP X0*X1*X2\n}\n", "line 3: this SPP is not supported"),
        ("H 0\nT 0\n", "line 2: T is not supported"),
        ("H 0\nMPP X0*X1\n", "line 2: MPP is not supported"),
        ("H 0 1\nQUBIT_COORDS[site](3) 0\nQUBIT_COORDS[site](3) 1\n", "line 3: each qubit needs one site"),
        ("H 0\nQUBIT_COORDS[site](0.5) 0\n", "line 2: each qubit needs one site"),
        ("H 0 1\nQUBIT_COORDS[site](3) 0\n", "a site, but not the qubit 1"),
        ("H 0\nM 1\n# ftsp frame: X0 if m1\n", "line 3: write an update like"),
        ("H 0\nMPAD 1\nDETECTOR rec[-1]\n", "line 3: this detector reads an MPAD"),
        ("M 1\nCX 0 1\nCX 0 rec[-1]\n", "line 3: classical control"),
        ("M 1\nCX rec[-1] 0\nTICK\nCX rec[-2] 0\n", "line 4: this CX looks back"),
        ("CX 0 sweep[0]\n", "line 1: classical control"),
        ("M 1\nDETECTOR rec[-2]\n", "line 2: this detector looks back"),
        ("M 1\nDETECTOR rec[-0]\n", "line 2"),
        ("H 0\nCX 0 1 2\n", "line 2: 'CX 0 1 2' is not Stim text"),
        ("H 0\nCX 1 1\n", "line 2"),
        ("H 99999999999\n", "line 1"),
        ("H 0\nH é\n", "line 2"),
        ("H[tag 0", "line 1"),
        ("H 0\nI[R_X(theta=0.5*pi)] 0\n", "line 2: the tag"),
        ("H 0\nrepeat[until 0] 2 {\n}\n", "line 2: the tag"),
        ("REPEAT 2 { H[a#b] 0\n}\n", "line 1: the tag"),
        ("X_ERROR(0.1) 0\nX_ERROR(1) 0\n", "line 2: this X_ERROR makes an error more likely than none"),
        ("M(0.1) 0\nM(1) 0\n", "line 2: this M makes"),
        ("H 0\n# ftsp data: 0\n# ftsp data: 1\n", "line 3: line 2 lists other data"),
        ("H 0\n# ftsp data: zero\n", "line 2: the circuit has no register"),
        ("REPEAT 2 {\nH 0\n", "not Stim text"),
        ("REPEAT 1000000000000 {\nH 0\n}\n", "limit"),
        ("REPEAT 1000000 {\nREPEAT 1000000 {\n}\n}\n", "limit"),
        ("REPEAT 1 {\n" * 100_000, "nests"),
        ("# nothing\nTICK\n", "no operations"),
    ],
    ids=lambda value: repr(value[:25]),
)
def test_refusals_name_the_cause(text, message, tmp_path):
    with pytest.raises(ftsp.InputError, match=message):
        load(tmp_path, text)


def test_reading_stim_imports_nothing_heavy(tmp_path):
    (tmp_path / "c.stim").write_text(STEANE)
    script = "import ftsp, sys; ftsp.load_circuit('c.stim'); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, capture_output=True, text=True)
    assert not {"numba", "openqasm3", "scipy", "pandas", "yaml"} & set(modules.stdout.split())
