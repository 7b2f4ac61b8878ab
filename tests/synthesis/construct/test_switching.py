"""Magic states as they are put together: their sizes, other spellings of their codes, and each option."""

import numpy as np
import pytest

import ftsp
from tests.magic_oracle import Simulation
from tests.model.test_transversal import shuffled


@pytest.mark.parametrize(
    ("code", "state", "cnots"), [("steane", "T", 50), ("cube_8", "CCZ", 20), ("color_488_5", "T", 223)]
)
def test_the_library_has_the_sizes_for_any_order_of_the_qubits(code, state, cnots):
    own = shuffled(code, 5)
    circuit = ftsp.best(own, state).circuit
    assert circuit.cnots <= cnots
    if circuit.qubits < 30:
        assert Simulation(circuit.to_stim(), own).judged(discards=True) == pytest.approx((1, 1))


def test_each_logical_basis_gets_its_own_ccz(tmp_path):
    cube = ftsp.load_code("cube_8")
    for change in ([[1, 1, 0], [0, 1, 0], [0, 0, 1]], [[1, 1, 1], [0, 1, 1], [0, 0, 1]]):
        rows = {"X": np.array(change) @ cube.lx % 2, "Z": np.linalg.inv(change).round().astype(int).T @ cube.lz % 2}
        logicals = [
            f"# logical {letter}{number}: " + "".join(letter if bit else "I" for bit in row)
            for letter, own in rows.items()
            for number, row in enumerate(own)
        ]
        (tmp_path / "cube.txt").write_text("\n".join([*cube.pauli_strings(), *logicals]))
        code = ftsp.load_code(tmp_path / "cube.txt")
        result = ftsp.synthesize(code, "CCZ", steps=20_000, library=tmp_path / "mine")
        for circuit in (result.circuit, ftsp.best(code, "CCZ", library=tmp_path / "mine").circuit):
            assert Simulation(circuit.to_stim(), code).judged(discards=True) == pytest.approx((1, 1))


def test_a_stored_magic_state_answers_no_other_request(tmp_path):
    ftsp.add_to_library(ftsp.best("reed_muller_15", "T").circuit, library=tmp_path)
    assert ftsp.best(shuffled("reed_muller_15", 1), "T", library=tmp_path).circuit.cnots == 32
    for asked in ({"round": True}, {"state": "plus"}, {"state": "T", "discard": "none"}):
        assert ftsp.best("reed_muller_15", **asked, library=tmp_path).status == "not_found"


def test_a_users_own_holder_is_used():
    result = ftsp.best(shuffled("steane", 1), "T", via=shuffled("reed_muller_15", 2))
    assert result.circuit.cnots == 50
    assert Simulation(result.circuit.to_stim(), result.code).judged() == pytest.approx((1, 1))


def test_a_state_that_is_corrected_in_its_own_code_is_tested_by_a_second_block():
    result = ftsp.best("reed_muller_15", "T", discard="none")
    assert result.certificate and not result.certificate.only_detects


@pytest.mark.slow
def test_the_library_gives_a_t_state_of_distance_7_in_any_order_of_the_qubits():
    golay, order = ftsp.load_code("golay"), [5 * qubit % 23 for qubit in range(23)]
    found = ftsp.best((golay.hx[:, order], golay.hz[:, order]), "T")
    assert found.certificate and found.certificate.faults == 3 and found.circuit.cnots <= 724


def test_tuning_reaches_its_rate():
    circuit = ftsp.best("steane", "T", target="error", noise={"idle": 0}).circuit
    (rate,) = ftsp.error_rates(circuit, noise={"idle": 0}, p=1e-3)
    assert rate.high < 5e-6 and rate.acceptance > 0.85


OPTIONS = {
    "target": ("qubits", lambda circuit: circuit.qubits <= 24),
    "max_depth": (9, lambda circuit: circuit.depth <= 9),
    "max_qubits": (24, lambda circuit: circuit.qubits <= 24),
    "max_pauses": (0, lambda circuit: not circuit.pauses),
    "reuse": (True, lambda circuit: circuit.qubits <= 24),
    "device": ("grid_8x8", lambda circuit: ftsp.check(circuit, device="grid_8x8")),
    "method": ("greedy", lambda circuit: circuit.cnots > 50),
    "faults": (0, lambda circuit: circuit.cnots < 45),
    "start": ("best", lambda circuit: circuit.cnots == 50),
    "noise": ("gemini", lambda circuit: ftsp.error_rates(circuit, noise="gemini", precision=0.2)[0].high < 0.05),
}


@pytest.mark.parametrize("name", OPTIONS)
def test_an_option_shows_its_effect(name, tmp_path):
    value, shows = OPTIONS[name]
    result = ftsp.synthesize("steane", "T", steps=2 if name == "method" else 60_000, **{name: value})
    result.save(tmp_path / "t.stim")
    assert shows(ftsp.load_circuit(tmp_path / "t.stim")), result


def test_the_data_end_on_the_sites_that_were_asked_for():
    homes = (16, 18, 30, 32, 9, 11, 37)
    result = ftsp.synthesize("steane", "T", start="best", target="cnots", device="grid_8x8", placement=homes)
    assert result.circuit.sites[:7] == homes


def test_a_state_vector_follows_reused_ancillas():
    circuit = ftsp.synthesize("steane", "T", start="best", target="qubits").circuit
    assert circuit.pauses and Simulation(circuit.to_stim(), circuit.spec.code).judged() == pytest.approx((1, 1))


def test_a_front_trades_cnots_for_depth():
    points = ftsp.front("steane", "T", steps=100_000)
    assert len(points) > 1 and all(point.certificate for point in points)


@pytest.mark.parametrize(
    ("code", "asked", "words"),
    [
        ("surface_3", {}, "No layer of T gates is the logical T of surface_3"),
        ("carbon", {}, "needs a code with one logical qubit"),
        ("steane", {"state": "CCZ"}, "three logical qubits"),
        ("steane", {"via": "golay"}, "No layer of T gates is the logical T of golay"),
        ("surface_3", {"via": "reed_muller_15"}, "No face of reed_muller_15"),
        ("steane", {"state": "zero", "via": "reed_muller_15"}, "`via` only has a meaning"),
        ("steane", {"state": "switch"}, "Give that with `via`"),
        ("steane", {"state": "switch", "via": "reed_muller_15", "device": "grid_8x8"}, "takes no `device`"),
        ("steane", {"blocks": 2}, "`blocks`"),
        ("steane", {"corrects": 1}, "takes no `corrects"),
        ("steane", {"rule": "correctable"}, "takes no `rule"),
        ("steane", {"discard": "ties"}, "takes no `discard"),
        ("steane", {"checkpoint": "never_written"}, "takes no `checkpoint`"),
    ],
)
def test_what_cannot_be_had_is_refused_by_name(code, asked, words):
    with pytest.raises(ftsp.InputError, match=words):
        ftsp.synthesize(code, **{"state": "T"} | asked, steps=0)
