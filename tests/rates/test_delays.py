"""Resets in the middle of a circuit and a program's delays, under a calibration."""

import math
from collections import Counter
from dataclasses import replace

import pytest
import qiskit.qasm2
import qiskit.qasm3
from qiskit.circuit import Delay, Measure, Parameter, Reset
from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate
from qiskit.transpiler import InstructionProperties, Target

import ftsp
from ftsp._choices import Pauli
from ftsp._model.device import Calibration, Device, GateNoise, SiteNoise
from ftsp._rates.channels.places import channels
from tests.formats.circuits.examples import load

T1, T2, DT, GATE, MEASURE = 2e-4, 1e-4, 4e-9, 8e-8, 1e-6
EDGES = tuple((a, b) for a in range(8) for b in range(a + 1, 8))
SITE = SiteNoise(0.01, 0.001, 0, T1, T2, MEASURE, MEASURE)
CALIBRATION = Calibration(dict.fromkeys(EDGES, GateNoise(0.002, GATE)), dict.fromkeys(range(8), SITE))
CHIP = Device("chip", tuple(range(8)), EDGES, CALIBRATION, 8, dt=DT)
DEVICE = ftsp.Noise.named("device")
BELL = "OPENQASM 3.0; qubit[3] q; bit c; {} h q[0]; {} cx q[0], q[1]; "
BELL += "cx q[0], q[2]; {} cx q[1], q[2]; c = measure q[2]; {}"


def seconds_idle(circuit, n=2, readouts=()):
    """For each qubit, from the chance of an X, which T1 alone decides."""
    seconds = Counter()
    for channel in channels(circuit, n, DEVICE, CHIP, readouts):
        if channel.kind.endswith("idle"):
            seconds[channel.qubits[0]] -= T1 * math.log1p(-4 * dict(channel.paulis)["Y"])
    return [seconds[qubit] for qubit in range(circuit.qubits)]


def test_only_the_reset_of_a_used_qubit_fails_like_a_readout(tmp_path):
    circuit = load(tmp_path, "R 0 1 2\nR 2\nCX 0 2\nMR 2\nCX 1 2\nM 2")
    resets = [each.paulis[0][1] for each in channels(circuit, 2, DEVICE, CHIP, ()) if each.kind == "reset"]
    assert resets == [0.001] * 4 + [0.01]


@pytest.mark.parametrize(
    ("delays", "expected"),
    [
        (("", "", "", ""), [GATE + MEASURE, GATE + MEASURE, 0]),
        (("delay[50us] q;", "", "", ""), [GATE + MEASURE, GATE + MEASURE, 0]),
        (("", "delay[50us] q[0];", "", ""), [5e-5 + GATE + MEASURE, GATE + MEASURE, 0]),
        (("", "", "delay[12500dt] q[2];", ""), [5e-5 + GATE + MEASURE, 5e-5 + GATE + MEASURE, 5e-5]),
        (("", "", "", "barrier q; delay[0.05ms] q[0]; barrier q; delay[1us] q[1];"), [5.1e-5 + GATE + MEASURE] * 2),
        (("", "", "delay[80ns] q[0];", ""), [GATE + MEASURE, GATE + MEASURE, 0]),
    ],
)
def test_a_delay_is_idle_time_for_all_who_wait_for_it(delays, expected, tmp_path):
    found = seconds_idle(load(tmp_path, BELL.format(*delays)))
    assert found[: len(expected)] == pytest.approx(expected, rel=1e-6)


def test_a_delay_dephases_along_the_machines_z(tmp_path):
    circuit = load(tmp_path, BELL.format("", "", "", "barrier q; h q[0]; delay[50us] q[0]; h q[0];"))
    longest = max(
        channels(circuit, 2, DEVICE, CHIP, ()), key=lambda each: (each.qubits == (0,)) * sum(dict(each.paulis).values())
    )
    assert dict(longest.paulis) == pytest.approx(dict(zip("ZYX", SITE.idle(5e-5), strict=True)))


@pytest.mark.parametrize(("method", "writer"), [("asap", qiskit.qasm3), ("alap", qiskit.qasm3), ("alap", qiskit.qasm2)])
def test_a_scheduled_programs_padding_is_not_counted_twice(method, writer, tmp_path):
    target = Target(num_qubits=8, dt=DT)
    target.add_instruction(
        CZGate(), {pair: InstructionProperties(GATE) for edge in EDGES for pair in (edge, edge[::-1])}
    )
    lengths = [(SXGate(), 0), (XGate(), 0), (RZGate(Parameter("a")), 0), (Measure(), MEASURE), (Reset(), MEASURE)]
    for gate, seconds in lengths:
        target.add_instruction(gate, {(qubit,): InstructionProperties(seconds) for qubit in range(8)})
    target.add_instruction(Delay(Parameter("t")), {(qubit,): None for qubit in range(8)})
    program = qiskit.qasm2.loads(ftsp.best("steane").circuit.to_qasm(measure_data="Z"))
    options = {"initial_layout": range(8), "optimization_level": 0, "scheduling_method": method}
    scheduled, live, padding = qiskit.transpile(program, target=target, **options), set(), [0] * 8
    for step in scheduled.data:
        for qubit in (scheduled.find_bit(each).index for each in step.qubits):
            if step.name in ("sx", "cz"):
                live.add(qubit)
            elif step.name == "measure":
                live.discard(qubit)
            elif step.name == "delay" and qubit in live:
                padding[qubit] += step.params[0] * DT
    assert sum(padding) > 4 * GATE
    assert seconds_idle(load(tmp_path, writer.dumps(scheduled), data="0-6"), 7, [Pauli.X])[:7] == pytest.approx(
        padding[:7], abs=1e-12
    )


def test_a_long_delay_raises_the_rate_in_both_estimators(tmp_path):
    text = ftsp.best("steane").circuit.to_qasm(3)
    plain, waiting = load(tmp_path, text), load(tmp_path, text + "barrier q; delay[20us] q;")
    flip = 2 * SITE.idle(2e-5)[0]
    [before] = ftsp.error_rates(plain, device=CHIP, shots=20_000)
    for method in ("rare", "sample"):
        [after] = ftsp.error_rates(waiting, device=CHIP, method=method, shots=20_000)
        assert before.high < 21 * flip**2 * (1 - flip) ** 5 < after.low < 0.08
    assert ftsp.error_budget(waiting, device=CHIP)["kinds"]["idle"] > 0.5
    assert len(channels(waiting, 7, DEVICE, CHIP, [Pauli.X])) > len(channels(plain, 7, DEVICE, CHIP, [Pauli.X]))


@pytest.mark.parametrize(
    ("delay", "options", "message"),
    [
        ("delay[100dt] q;", {"device": replace(CHIP, dt=None)}, "is in dt"),
        ("delay[durationof({x q[0];})] q;", {"device": CHIP}, "no fixed length"),
        ("box[1us] { }", {"device": CHIP}, "no fixed length"),
        ("if (c[0]) { delay[1us] q[0]; }", {"device": CHIP}, "no fixed length"),
        ("delay[1us] q;", {"p": 1e-3}, "counts steps"),
    ],
)
def test_a_delay_that_cannot_be_rated_is_refused(delay, options, message, tmp_path):
    circuit = load(tmp_path, ftsp.best("steane").circuit.to_qasm(3) + delay)
    assert ftsp.check(circuit)
    for function in (ftsp.error_rates, ftsp.noisy_stim):
        with pytest.raises(ftsp.InputError, match=message):
            function(circuit, **options)
    assert ftsp.noisy_stim(circuit, noise={"idle": 0, "measure_idle": 0}, **options)
