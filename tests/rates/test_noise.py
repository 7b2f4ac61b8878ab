"""Where each noise model strikes, and both estimators under each."""

from dataclasses import replace

import numpy as np
import pytest
import stim

import ftsp
from ftsp._choices import Pauli
from ftsp._model.device import Calibration, Device, GateNoise, SiteNoise, edge_of
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._rates.channels.places import channels, typical_paulis
from ftsp._rates.channels.timetable import timetable
from ftsp._rates.estimate.score import score
from ftsp._rates.goal import ErrorGoal
from tests.rates import reference
from tests.rates.test_exact_values import FOUR, STEANE, assert_exact

REUSING = ftsp.load_circuit(stim.Circuit(reference.measuring_circuit(FOUR, "ZI,IX", reuse=True)))
# Two checks on one ancilla, and one on another.
TWICE = ftsp.load_circuit(stim.Circuit("R 0 1 2 3\nCX 0 2\nM 2\nR 2\nCX 1 3 0 2\nCX 1 2\nM 2 3"))


def chip_for(circuit, first_site=10):
    """A device with the circuit's edges, on which no two figures are alike."""
    circuit = replace(circuit, sites=tuple(first_site + qubit for qubit in range(circuit.qubits)))
    edges = sorted({edge_of(first_site + a, first_site + b) for a, b in circuit.cnot_pairs})
    gates = {edge: GateNoise(0.004 * (1 + i), 1e-7 * (1 + i)) for i, edge in enumerate(edges)}
    sites = {
        site: SiteNoise(0.01 * (1 + i), 0.002 * i, 0.003, 1e-4 / (1 + i), 4e-5 / (1 + i), 2e-6, 1e-6)
        for i, site in enumerate(circuit.sites)
    }
    return circuit, Device("chip", circuit.sites, tuple(edges), Calibration(gates, sites), first_site + circuit.qubits)


def waits(circuit, noise, kind, device=None):
    found = channels(circuit, 2, noise, device, [Pauli.X])
    return {(c.qubits[0], c.position): c.repeats if device is None else c.paulis for c in found if c.kind == kind}


def test_a_cap_fills_layers_in_order_or_splits_a_circuits_own():
    def layers(circuit, cap):
        return [[position - 6 for position in step.positions] for step in timetable(circuit, cap, pauses=False)]

    free = ftsp.load_circuit(stim.Circuit("R 0 1 2 3 4 5\nCX 0 1 0 1 2 3 4 5 2 3"))
    assert layers(free, None) == [[1, 3, 4], [2, 5]]
    assert layers(free, 2) == [[1, 3], [2, 4], [5]]
    assert layers(free, 1) == [[1], [2], [3], [4], [5]]
    own = replace(free, fixed_layers=(1, 2, 2, 2, 3))
    assert layers(own, None) == [[1], [2, 3, 4], [5]]
    assert layers(own, 2) == [[1], [2, 3], [4], [5]]


def test_live_qubits_wait_while_others_are_measured_or_reset():
    """The steps are: two CNOTs, a measurement of both ancillas, a reset, two layers of one CNOT, a measurement."""
    noise = ftsp.Noise(measure_idle=2)
    assert [step.kind for step in timetable(TWICE, None, pauses=True)] == [
        "gate",
        "measure",
        "reset",
        "gate",
        "gate",
        "measure",
    ]
    assert waits(TWICE, noise, "measure_idle") == {(0, 5): 2, (1, 8): 2, (0, 9): 1, (1, 10): 1}
    assert waits(TWICE, replace(noise, readout=1), "measure_idle") == {(0, 5): 2, (1, 8): 2}
    assert waits(TWICE, noise, "idle") == waits(TWICE, ftsp.Noise(), "idle") == {(1, 8): 1, (0, 9): 1}


def test_a_device_gives_each_place_its_own_figures():
    circuit, chip = chip_for(TWICE)
    noise, (gates, sites) = ftsp.Noise.named("device"), (chip.calibration.gates, chip.calibration.sites)
    found = channels(circuit, 2, noise, chip, [Pauli.X])
    totals = {(c.kind, c.qubits): sum(chance for _, chance in c.paulis) for c in found}
    assert totals["gate", (1, 3)] == pytest.approx(gates[11, 13].error)
    assert [totals["measure", (3,)], totals["reset", (1,)], totals["readout", (1,)]] == [0.04, 0.002, 0.02]
    assert dict(waits(circuit, noise, "measure_idle", chip)[1, 8]) == dict(
        zip("XYZ", sites[11].idle(3e-6), strict=True)
    )
    idle = [chance for _, chance in waits(circuit, noise, "idle", chip)[0, 9]]
    assert idle == pytest.approx(sites[10].idle(gates[11, 12].seconds))
    assert sum(typical_paulis(noise, chip)["gate"].values()) == pytest.approx(0.008)


@pytest.mark.parametrize("name", ["si1000", "h2", "device"])
def test_both_estimators_agree_with_the_exported_circuit(name):
    circuit, chip = chip_for(REUSING)
    p = 1 if name == "device" else 0.004
    asked = {"noise": ftsp.Noise.named(name, readout=0, schedule=2), "p": p, "device": chip, "discard": "none"}
    found = reference.written_channels(ftsp.noisy_stim(circuit, FOUR, "0+", readout=False, **asked), FOUR, "ZI,IX")
    rates = [
        replace(ftsp.error_rates(circuit, FOUR, "0+", method=method, faults=1, shots=100_000, **asked)[0], p=1)
        for method in ("rare", "sample")
    ]
    assert_exact(rates, found, FOUR, "ZI,IX", 1)


NOISY_FILE = """
R 0 1 2 3 4
X_ERROR(0.01) 1 4
H 0
PAULI_CHANNEL_1(0.03, 0, 0.01) 0 2
CX 0 1
DEPOLARIZE2(0.02) 0 1
H 2
Z_ERROR(0.02) 2
CZ 0 2
PAULI_CHANNEL_2(0.02, 0, 0.01, 0, 0, 0, 0.005, 0, 0, 0, 0, 0.03, 0, 0, 0.002) 0 2
H 2
CX 1 3
DEPOLARIZE2(0.01) 0 3
CX 2 4 3 4
Y_ERROR(0.004) 4 0
M(0.05) 4
DETECTOR rec[-1]
"""


def test_a_file_is_rated_as_it_is_written():
    circuit, found = stim.Circuit(NOISY_FILE), reference.written_channels(NOISY_FILE, FOUR, "zero")
    options = {"noise": "file", "faults": 1, "shots": 100_000, "discard": "none"}
    rates = [ftsp.error_rates(circuit, FOUR, method=method, **options)[0] for method in ("rare", "sample")]
    assert_exact(rates, found, FOUR, "zero", 1)


@pytest.mark.parametrize("method", ["rare", "sample"])
def test_correlated_errors_exclude_each_other(method):
    """The first fails, the second does not, and the third would undo the first."""
    chain = "E(0.1) X0 X1 X2 X3 X4 X5 X6\nELSE_CORRELATED_ERROR(0.1) X0 Z1 Z2\nELSE_CORRELATED_ERROR(0.1) X0 X1 Y2"
    circuit = stim.Circuit(f"{reference.STEANE}\n{chain}")
    [rate] = ftsp.error_rates(circuit, "steane", noise="file", method=method, shots=100_000)
    assert rate.logical_error_rate == pytest.approx(0.1 + 0.9 * 0.9 * 0.1, rel=0.03)


@pytest.mark.parametrize("state", ["zero", "0+"])
def test_an_exported_model_reads_back_as_a_file(state):
    circuit = stim.Circuit(reference.measuring_circuit(FOUR, "ZI,IX" if state == "0+" else state, reuse=True))
    noisy = ftsp.noisy_stim(circuit, FOUR, state, p=1e-3, noise="si1000")
    direct, read = (
        ftsp.error_budget(circuit, FOUR, state, noise="si1000"),
        ftsp.error_budget(noisy, FOUR, state, noise="file"),
    )
    assert read["coefficient"] == pytest.approx(direct["coefficient"] * 1e-3 ** direct["order"], rel=0.01)
    assert read["kinds"]["gate"] == pytest.approx(direct["kinds"]["gate"], rel=0.01)


def test_the_named_models_have_their_sources_figures():
    def chances(name, p):
        found = typical_paulis(ftsp.Noise.named(name))
        return [p * sum(found[kind].values()) for kind in ("gate", "reset", "measure", "idle", "measure_idle")]

    assert ftsp.Noise.named("paper") == ftsp.Noise()
    assert chances("SI1000", 1e-3) == pytest.approx([1e-3, 2e-3, 5e-3, 1e-4, 2e-3 + 1e-4])
    gate, reset, measure, idle, _ = chances("h2", 1.4e-3)
    # The average infidelity of a Pauli channel is d / (d + 1) times its chance of any error.
    assert [gate * 4 / 5, reset + measure, idle * 2 / 3] == pytest.approx([1.4e-3, 1.5e-3, 5e-4])


def test_noise_that_flips_nothing_gives_zero_at_once():
    noise = ftsp.Noise(gate_bias="Z:1,rest:0", reset=0, idle=1, idle_kind="dephasing")
    [rate] = ftsp.error_rates(STEANE, "steane", p=0.01, noise=noise)
    assert (rate.logical_error_rate, rate.high, rate.shots) == (0, 0, 4096)
    assert "is 0" in ftsp.error_budget(STEANE, "steane", noise=noise)["reason"]


@pytest.mark.parametrize("bias", ["", "Z:10", {"XX": 0}, "ZZ=1, rest=0", "X:2,Y:2,Z:2,rest:2", "Z:1e-7,ZZ:.5"])
def test_a_model_survives_its_own_spelling(bias):
    noise = ftsp.Noise(gate_bias=bias, schedule=3)
    assert ftsp.Noise(**noise.settings()) == noise
    assert sum(typical_paulis(noise)["gate"].values()) == pytest.approx(1)


def test_the_score_is_the_sum_that_a_target_minimises():
    code, noise = ftsp.load_code("surface_3"), ftsp.Noise(idle=0.3)
    circuit = ftsp.best(code).circuit
    _, logical, heavy = reference.exact_rates(
        reference.channels(circuit.to_stim(), code, "zero", noise), code, "zero", 1e-3, 1
    )
    for total in (False, True):
        goal = ErrorGoal(noise, 1e-3, total=total)
        found = score(goal, circuit, spec_of(state_of(code, "zero")), shots=10**6, precision=0.01)
        assert found.value == pytest.approx(logical + total * heavy, rel=0.04)
    assert heavy > 0.1 * logical


def test_without_the_readout_the_detectors_and_the_frame_stay():
    noisy = ftsp.noisy_stim(REUSING, FOUR, "0+", p=0, readout=False)
    assert [c[3] for c in noisy.get_detector_coordinates().values()] == [1, 1]
    assert (noisy.num_measurements, noisy.num_observables) == (REUSING.measurements, 0)
    rows = reference.stabilizers(FOUR, "ZI,IX")
    for letter, row in [(name, row) for name in "XZ" for row in rows[name]]:
        noisy += stim.Circuit("MPP " + "*".join(f"{letter}{qubit}" for qubit in np.flatnonzero(row)))
    assert not noisy.compile_sampler(seed=0).sample(50)[:, -4:].any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"schedule": 0}, "most CNOTs"),
        ({"schedule": 2.5}, "most CNOTs"),
        ({"idle_kind": "dephase"}, "'dephasing'"),
        ({"gate_bias": "Z"}, "one weight"),
        ({"gate_bias": "II:2"}, "one weight"),
        ({"gate_bias": "Z:-1"}, "one weight"),
        ({"gate_bias": "Z:1,Z:2"}, "one weight"),
        ({"gate_bias": "rest:0"}, "`gate=0`"),
        ({"name": "si100"}, "'si1000'"),
        ({"name": "device", "idle_kind": "dephasing"}, "T1 and T2"),
        ({"name": "file", "idle": 1}, "Leave out `idle`"),
    ],
)
def test_bad_models(options, message):
    with pytest.raises(ftsp.InputError, match=message):
        ftsp.Noise.named(**{"name": "paper"} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"noise": "si1000"}, "No p"),
        ({"noise": ftsp.Noise(gate_bias="ZZ:1,rest:0"), "p": 0.6}, "but not 0.5"),
        ({"noise": "file"}, "no noise channels"),
        ({"noise": "device"}, "needs a calibration"),
        ({"noise": "device", "device": "line_8"}, "needs a calibration"),
        ({"noise": "device", "p": 1e-3}, "Leave out `p`"),
        ({"noise": "device", "device": chip_for(STEANE)[1]}, "site 0, which is dead or missing"),
        ({"noise": ftsp.Noise.named("device", gate=100), "device": chip_for(STEANE, 0)[1]}, "Lower `gate`"),
    ],
)
def test_models_that_do_not_fit_the_request(options, message):
    for function in (ftsp.error_rates, ftsp.noisy_stim):
        with pytest.raises(ftsp.InputError, match=message):
            function(STEANE, "steane", **options)
