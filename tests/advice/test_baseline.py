"""The textbook circuit, against Stim's own surface code and against brute force."""

import itertools
import json

import numpy as np
import pymatching
import pytest
import stim
from typer.testing import CliRunner

import ftsp
from ftsp import _gf2 as gf2
from ftsp._advice.measured import stored
from ftsp._cli.main import app
from ftsp._model.state import state_of
from ftsp._rates.decoder.likeliest import LikeliestErrors, ModelError
from ftsp._rates.goal import machine_goal
from ftsp._synthesis.construct.textbook import textbook_round
from tests.chips import ibm_file


def disguised(name):
    code, generator = ftsp.load_code(name), np.random.default_rng(5)
    order = generator.permutation(code.n)
    return ftsp.load_code(tuple(np.cumsum(generator.permutation(h[:, order]), axis=0) % 2 for h in (code.hx, code.hz)))


def matched(circuit, shots):
    matching = pymatching.Matching.from_detector_error_model(circuit.detector_error_model(decompose_errors=True))
    fired, flipped = circuit.compile_detector_sampler(seed=1).sample(shots, separate_observables=True)
    return np.mean(matching.decode_batch(fired) != flipped)


def stims_own(basis, rounds, p):
    noise = {
        "after_reset_flip_probability": p,
        "before_measure_flip_probability": p,
        "after_clifford_depolarization": p,
    }
    circuit = stim.Circuit.generated(f"surface_code:rotated_memory_{basis}", distance=3, rounds=rounds, **noise)
    return stim.Circuit("\n".join(line for line in str(circuit).splitlines() if "DEPOLARIZE1" not in line))


LIKE_STIM = {"noise": ftsp.Noise(reset=1, measure=1, readout=1, idle=0), "p": 4e-3, "shots": 200_000}


@pytest.mark.parametrize("name", ["steane", "shor", "carbon", "color_488_5", "surface_5"])
def test_the_round_measures_every_check_and_keeps_every_state(name):
    circuit, code = textbook_round(disguised(name)), disguised(name)
    assert ftsp.check(circuit, code, round=True, faults=0).prepares
    assert circuit.measurements == code.n - code.k


@pytest.mark.parametrize("state", ["zero", "plus"])
@pytest.mark.parametrize("d", [3, 5])
def test_a_disguised_surface_code_gets_four_layers_its_distance_and_its_place_on_a_grid(d, state):
    code = disguised(f"surface_{d}")
    found = ftsp.baseline(code, state, device=f"grid_{2 * d - 1}x{2 * d - 1}", shots=1)
    assert (found.is_routed, found.pauses, max(textbook_round(code).cnot_layers)) == (False, d - 1, 4)
    assert len(found.circuit.shortest_graphlike_error()) == d


def test_it_fails_as_often_as_stims_own_memory():
    found = ftsp.baseline("surface_3", **LIKE_STIM)
    assert (found.cnots, found.qubits) == (72, 17)
    assert found.logical_error_rate == pytest.approx(matched(stims_own("z", 3, 4e-3), 200_000), rel=0.15)


def test_one_more_round_fails_as_often_as_in_stims_long_memories():
    theirs = sum(matched(stims_own(b, 12, 4e-3), 100_000) - matched(stims_own(b, 2, 4e-3), 100_000) for b in "xz") / 10
    found = ftsp.baseline("surface_3", round=True, **LIKE_STIM)
    assert found.low < found.logical_error_rate < found.high
    assert found.logical_error_rate == pytest.approx(theirs, rel=0.15)


def test_the_decoder_undoes_the_likeliest_errors():
    generator = np.random.default_rng(2)
    errors = [
        ModelError(int(f), int(generator.integers(2)), generator.uniform(1e-3, 1e-2))
        for f in generator.choice(np.arange(1, 512), 14, replace=False)
    ]
    likeliest = {}
    for chosen in itertools.product((0, 1), repeat=len(errors)):
        own = list(itertools.compress(errors, chosen))
        fired, flipped = (np.bitwise_xor.reduce([0, *(error[field] for error in own)]) for field in (0, 1))
        candidate = np.prod([error.chance / (1 - error.chance) for error in own]), flipped, len(own)
        likeliest[fired] = max(likeliest.get(fired, candidate), candidate)
    decided = LikeliestErrors(errors, 9, 1)(
        np.packbits(gf2.to_matrix(list(map(int, likeliest)), 9), axis=1, bitorder="little")
    )
    right = [(size, own[0] == flipped) for own, (_, flipped, size) in zip(decided, likeliest.values(), strict=True)]
    assert all(is_right for size, is_right in right if size <= 2)
    assert np.mean([is_right for _, is_right in right]) > 0.9


def test_a_routed_round_keeps_to_the_edges_and_its_file_has_the_same_rate(tmp_path):
    command = ["baseline", "steane", "--device", "grid_6x6", "--shots", "4000", "-o", tmp_path / "own.stim", "--json"]
    found = json.loads(CliRunner().invoke(app, list(map(str, command))).stdout)
    circuit, chip = stim.Circuit.from_file(tmp_path / "own.stim"), ftsp.load_device("grid_6x6")
    sites = {qubit: int(site) for qubit, (site,) in circuit.get_final_qubit_coordinates().items()}
    pairs = [group for each in circuit if each.name == "CX" for group in each.target_groups()]
    assert found["is_routed"] and len(pairs) == found["cnots"]
    assert all(chip.joins(sites[a.value], sites[b.value]) for a, b in pairs)
    with pytest.warns(ftsp.ReadingWarning):
        (again,) = ftsp.error_rates(tmp_path / "own.stim", shots=4000)
    assert again.acceptance == 1 and again.low < found["high"] and found["low"] < again.high


def test_the_unencoded_qubit_has_its_reset_and_readout():
    assert ftsp.baseline("steane", noise="si1000", shots=1).unencoded_error_rate == pytest.approx(7e-3, rel=0.01)


@pytest.mark.parametrize(("code", "state", "noise"), [("steane", "plus", "h2"), ("surface_3", "round", "si1000")])
def test_the_stored_rates_are_todays(code, state, noise):
    kept = stored(state_of(ftsp.load_code(code), state), machine_goal(noise, None, None), 3)
    found = ftsp.baseline(code, state, noise=noise, seed=1, precision=0.1)
    assert (kept.cnots, kept.qubits) == (found.cnots, found.qubits) and kept.low < found.high and found.low < kept.high


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"code": "carbon", "state": "0+"}, "product state"),
        ({"code": "cat_4"}, "product state"),
        ({"code": "steane", "round": True, "noise": "gemini"}, "only once"),
        ({"code": "surface_3", "rounds": 2, "device": ibm_file("miami")}, "cannot reuse"),
        ({"code": "steane", "rounds": 10**6}, "limit"),
        ({"code": "surface_31"}, "limit"),
        ({"code": "steane", "device": "line_8"}, "does not fit"),
    ],
)
def test_what_has_no_baseline_is_refused(asked, message):
    with pytest.raises(ftsp.InputError, match=message):
        ftsp.baseline(**asked, shots=1)
