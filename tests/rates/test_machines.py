"""Machines that lack a reset or conditions, and neutral atoms."""

import json
from collections import Counter
from types import SimpleNamespace

import pytest
import stim
from qiskit import qasm2, qasm3, transpile
from qiskit.circuit import IfElseOp, Measure, Parameter, Reset
from qiskit.circuit.library import CZGate, RZGate, SXGate, XGate
from qiskit.providers import QubitProperties
from qiskit.transpiler import InstructionProperties, Target
from typer.testing import CliRunner

import ftsp
from ftsp._cli.main import app
from tests.chips import ibm_file


def target_of(machine):
    """As qiskit-ibm-runtime builds it, which divides by a unit where ftsp multiplies."""
    properties, configuration = (json.loads(ibm_file(machine, kind).read_text()) for kind in ("props", "conf"))

    def figures(entries):
        return {each["name"]: each["value"] / {"us": 1e6, "ns": 1e9}.get(each["unit"], 1) for each in entries}

    qubits = list(map(figures, properties["qubits"]))
    target = Target(
        num_qubits=len(qubits), qubit_properties=[QubitProperties(own.get("T1"), own.get("T2")) for own in qubits]
    )
    for gate in (CZGate(), RZGate(Parameter("angle")), SXGate(), XGate(), Reset()):
        listed = {
            tuple(own["qubits"]): figures(own["parameters"]) for own in properties["gates"] if own["gate"] == gate.name
        }
        if listed:
            target.add_instruction(
                gate,
                {on: InstructionProperties(own["gate_length"], own.get("gate_error")) for on, own in listed.items()},
            )
    readouts = {
        (site,): InstructionProperties(own["readout_length"], own["readout_error"]) for site, own in enumerate(qubits)
    }
    target.add_instruction(Measure(), readouts)
    if "if_else" in configuration["supported_instructions"]:
        target.add_instruction(IfElseOp, name="if_else")
    return target


def exported(circuit, tmp_path, *flags, name="out.qasm"):
    (tmp_path / "in.stim").write_text(circuit.to_stim())
    done = CliRunner().invoke(app, list(map(str, ["export", tmp_path / "in.stim", "-o", tmp_path / name, *flags])))
    assert done.exit_code == 0, done.exception
    return tmp_path / name


@pytest.mark.parametrize(("machine", "able"), [("miami", False), ("boston", True)])
def test_a_backend_and_its_files_give_the_same_device(machine, able, tmp_path):
    published = json.loads(ibm_file(machine).read_text())
    backend = SimpleNamespace(name=machine, target=target_of(machine), properties=lambda: published)
    own, properties, configuration = map(ftsp.load_device, (backend, ibm_file(machine), ibm_file(machine, "conf")))
    backend.target["measure"][0,].error = 0.25
    assert ftsp.load_device(backend).calibration.sites[0].measure == 0.25
    (tmp_path / "stored.json").write_text(own.as_text())
    stored = ftsp.load_device(tmp_path / "stored.json")
    assert own == properties == stored and own.digest == properties.digest
    assert {(each.can_reset, each.has_conditions) for each in (own, properties, configuration, stored)} == {
        (able, able)
    }


@pytest.mark.parametrize("readout", [[], ["--measure-data"]])
@pytest.mark.parametrize("asked", [{}, {"corrects": 1}, {"frame": True}])
def test_an_export_compiles_without_reset_and_conditions(asked, readout, tmp_path):
    if asked.get("frame"):  # A Bell pair through a measured site.
        start = stim.Circuit("RX 0\nR 1 2\nCX 0 2 2 1\nMX 2\nDETECTOR\nCZ rec[-1] 0")
        asked = asked | {"code": "cat_2", "faults": 0, "start": start, "steps": 0}
    request = {"code": "steane", "steps": 300_000, "target": "cnots", "device": ibm_file("miami")} | asked
    circuit, target = ftsp.synthesize(**request).circuit, target_of("miami")
    if asked.get("frame"):
        circuit = ftsp.load_circuit(
            stim.Circuit("QUBIT_COORDS[site](0) 0\nQUBIT_COORDS[site](2) 1\nQUBIT_COORDS[site](1) 2") + start
        ).with_spec(circuit.spec)
    path = exported(circuit, tmp_path, "--device", ibm_file("miami"), *readout, name="out.qasm3")
    compiled = transpile(
        program := qasm3.load(path), target=target, initial_layout=range(program.num_qubits), optimization_level=1
    )
    assert compiled.count_ops()["cz"] == circuit.cnots
    assert ftsp.check(path, device=ibm_file("miami")).frame == bool(circuit.frame)


def test_a_circuit_with_a_pause_does_not_fit_a_device_without_a_reset():
    circuit = ftsp.synthesize("color_488_5", device="grid_12x10", target="cnots", steps=0).circuit
    assert circuit.pauses and "no reset" in ftsp.check(circuit, device=ibm_file("miami", "conf")).misfit


@pytest.mark.parametrize(
    "asked", [{}, {"state": "plus", "corrects": 1}, {"frame": True, "max_depth": 3}, {"round": True}]
)
@pytest.mark.parametrize("code", ["steane", "color_488_5"])
def test_the_cz_export_does_what_the_circuit_does(code, asked, tmp_path):
    circuit = ftsp.best(code, **asked).circuit
    own, theirs = (
        circuit.to_stim_circuit(),
        stim.Circuit.from_file(exported(circuit, tmp_path, "--cz", name="out.stim")),
    )
    gates = Counter(
        each.name for each in theirs for group in each.target_groups() if all(t.is_qubit_target for t in group)
    )
    assert gates["CZ"] == circuit.cnots and not gates.keys() & {"CX", "RX", "MX"}
    assert ftsp.check(
        theirs,
        code,
        **{key: asked[key] for key in asked.keys() - {"frame", "max_depth"}},
        inputs=circuit.inputs or None,
    )
    assert not theirs.compile_detector_sampler().sample(20).any() or circuit.inputs
    assert own.num_detectors == theirs.num_detectors


def test_the_program_for_atoms_measures_only_at_its_end(tmp_path):
    path = exported(ftsp.best("color_488_5", noise="gemini").circuit, tmp_path, "--cz", "--measure-data")
    names = [each.name for each in qasm2.load(path).data if each.name != "barrier"]
    assert set(names) == {"reset", "h", "cz", "measure"}
    assert set(names[names.index("measure") :]) == {"measure"} and "reset" not in names[names.index("cz") :]


def test_gemini_has_the_noise_of_its_source():
    """One layer of bloqade-circuit 0.16.1's one-zone model, with qubit 2 idle, against ours on the same gate."""
    pulse, mover = "PAULI_CHANNEL_1(4.102e-4, 4.102e-4, 4.112e-4) 1", "PAULI_CHANNEL_1(8.06e-4, 8.06e-4, 2.458e-3) 0"
    moves = f"{mover}\nPAULI_CHANNEL_1(3.066e-4, 3.066e-4, 4.639e-4) 1 2"
    single, both, with_z = 2.274723e-4, 1.428642e-4, 1.430829e-4
    cz = [single, single, 1.5127773e-3, *[single, both, both, with_z] * 2, 1.5127773e-3, with_z, with_z, 1.4281399e-3]
    source = stim.Circuit(f"""
        H 1\nCZ 0 1\n{pulse}\n{moves}\nPAULI_CHANNEL_2({", ".join(map(str, cz))}) 0 1
        PAULI_CHANNEL_1(5.149e-4, 5.149e-4, 2.185e-3) 2\n{moves}\n{pulse}\nH 1
    """)
    noise = ftsp.Noise.named("gemini")
    gate, idle = ({pauli: chance * noise.own_p for pauli, chance in noise.paulis(kind)} for kind in ("gate", "idle"))
    ours = stim.Circuit(f"CX 0 1\nPAULI_CHANNEL_2{tuple(gate.values())} 0 1\nPAULI_CHANNEL_1{tuple(idle.values())} 2")

    def errors(layer):
        pairs = stim.Circuit("H 0 1 2\nCX 0 3 1 4 2 5")
        undone = stim.Circuit("CX 0 1") + pairs.inverse() + stim.Circuit("M 0 1 2 3 4 5")
        circuit = pairs + layer + undone + stim.Circuit("\n".join(f"DETECTOR rec[-{i}]" for i in range(1, 7)))
        model = circuit.detector_error_model(approximate_disjoint_errors=True)
        return {str(line.targets_copy()): line.args_copy()[0] for line in model if line.type == "error"}

    assert errors(ours) == pytest.approx(errors(source), rel=0.02)


def test_in_one_pass_every_qubit_idles_in_every_layer_without_a_gate():
    circuit = ftsp.best("color_488_5").circuit
    noisy = ftsp.noisy_stim(circuit, p=1e-9, noise=ftsp.Noise(gate=0, reset=0, measure=0, idle=1, schedule="one_pass"))
    waits = sum(each.gate_args_copy()[0] * len(each.targets_copy()) for each in noisy if each.name == "DEPOLARIZE1")
    assert waits / 1e-9 == pytest.approx(circuit.qubits * circuit.depth - 2 * circuit.cnots, rel=1e-4)


def test_gemini_refuses_a_circuit_with_a_pause():
    with pytest.raises(ftsp.InputError, match="max_pauses=0"):
        ftsp.error_rates(ftsp.best("color_488_5", target="qubits").circuit, noise="gemini")
