"""Layers, sites, programs that measure the data, and a file's own noise."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import qiskit
import qiskit.qasm2
import qiskit.qasm3
import stim
from qiskit.transpiler import CouplingMap

import ftsp
from ftsp._formats.stim.reader import parse_stim
from tests import oracle
from tests.formats.circuits.examples import (
    CHECKING,
    ENCODER,
    ENCODING,
    STEANE,
    TELEPORTED,
    TELEPORTED_DATA,
    cnots,
    is_css,
    load,
    random_stim,
)

CODE = ftsp.load_code("steane")
CLEAN = ftsp.load_circuit(stim.Circuit(STEANE))
SITES = (9, 4, 11, 0, 2, 7, 5, 3)
PLACED = replace(CLEAN, sites=SITES)
EDGES = [(SITES[a], SITES[b]) for a, b in CLEAN.cnot_pairs] + [(0, 1), (1, 6), (6, 8), (8, 10)]


def test_a_circuit_gives_its_parts():
    assert (CLEAN.data_qubits, CLEAN.ancillas, CLEAN.detectors) == (list(range(7)), [7], [(0,)])
    assert (len(CLEAN.layers), CLEAN.layers[0]) == (CLEAN.depth, ENCODING[:3])
    ticks = str(CLEAN.to_stim_circuit()).split("TICK")[1:]
    found = [[t.value for t in stim.Circuit(text.partition("M")[0])[0].targets_copy()] for text in ticks]
    assert found == [[qubit for cnot in layer for qubit in cnot] for layer in CLEAN.layers]
    assert ftsp.best("steane").circuit.data_qubits == CLEAN.data_qubits


@pytest.mark.parametrize("seed", range(10))
def test_ticks_change_neither_the_results_nor_their_order(seed):
    circuit = ftsp.load_circuit(stim.Circuit(random_stim(seed, ["CX", "CX", "MR", "MX", "RX"])), data=[0, 1])
    assert circuit.to_stim_circuit().flow_generators() == stim.Circuit(circuit.to_stim()).flow_generators()


def test_a_reused_ancilla_does_not_stretch_our_layers():
    circuit = ftsp.synthesize("carbon", method="naive", reuse=True).circuit
    assert circuit.to_stim_circuit().num_ticks == circuit.depth


def test_a_files_layers_are_kept_but_are_not_its_depth(tmp_path):
    slow = load(tmp_path, STEANE.replace("\nCX", "\nTICK\nTICK\nCX"))
    assert (slow.layers, slow.depth) == ([[cnot] for cnot in CLEAN.cnot_pairs], CLEAN.depth)
    assert parse_stim(slow.to_stim()) == slow != CLEAN
    for version in (2, 3):
        assert load(tmp_path, slow.to_qasm(version)) == slow
    assert load(tmp_path, "TICK\n" + STEANE + "TICK") == CLEAN


def test_a_barrier_holds_up_only_its_own_qubits(tmp_path):
    circuit = load(tmp_path, "qreg q[6]; cx q[0], q[1]; barrier q[1], q[2]; cx q[2], q[3]; cx q[4], q[5];")
    assert circuit.layers == [[(0, 1), (4, 5)], [(2, 3)]] == parse_stim(circuit.to_stim()).layers


@pytest.fixture
def chip(command):
    Path("placed.stim").write_text(PLACED.to_stim())
    Path("chip.txt").write_text("".join(f"{a} {b}\n" for a, b in EDGES))
    return command


def answer(command, line):
    status, out, _ = command(f"{line} --code steane --json")
    return status, *(json.loads(out)[key] for key in ("fault_tolerant", "fits_device", "placement"))


def test_check_takes_the_edges_from_the_file(chip):
    assert answer(chip, "check placed.stim") == (0, True, None, list(SITES))
    assert answer(chip, "check placed.stim --device chip.txt") == (0, True, True, list(SITES))
    assert answer(chip, "check good.stim") == (0, True, None, None)
    assert answer(chip, "check good.stim --device chip.txt") == (1, True, False, list(range(8)))
    assert "lacks or lists as dead" in chip("check placed.stim --code steane --device line_9")[1]
    for lost in range(CLEAN.cnots):
        others = [edge for edge in EDGES if set(edge) != set(EDGES[lost])]
        certificate = ftsp.check(PLACED.to_stim_circuit(), CODE, device=others)
        assert (certificate.fault_tolerant, certificate.fits_device, bool(certificate)) == (True, False, False)


def test_a_dead_edge_of_a_real_chip_does_not_fit():
    from tests.chips import ibm_file

    gates = [gate for gate in json.loads(ibm_file("boston").read_text())["gates"] if gate["gate"] == "cz"]
    errors = {tuple(g["qubits"]): p["value"] for g in gates for p in g["parameters"] if p["name"] == "gate_error"}
    for choose, fits in ((min, True), (max, False)):
        a, b = choose(errors, key=errors.get)
        assert (
            ftsp.check(
                stim.Circuit(f"H {a}\nCX {a} {b}"), ["XX", "ZZ"], faults=0, device=ibm_file("boston")
            ).fits_device
            is fits
        )


@pytest.mark.parametrize(("name", "reader"), [("out.qasm", qiskit.qasm2), ("out.qasm3", qiskit.qasm3)])
def test_openqasm_is_on_the_sites_and_needs_no_swap(chip, name, reader):
    assert chip(f"export placed.stim --code steane --device chip.txt -o {name}")[0] == 0
    assert ftsp.load_circuit(name) == PLACED
    theirs, coupling = reader.load(name), CouplingMap(EDGES)
    coupling.make_symmetric()
    routed = qiskit.transpile(theirs, coupling_map=coupling, initial_layout=range(12), optimization_level=0)
    assert (routed.count_ops()["cx"], routed.count_ops().get("swap")) == (CLEAN.cnots, None)


def test_export_refuses_a_circuit_that_is_off_the_edges(chip):
    status, out, error = chip("export good.stim --code steane --device chip.txt")
    assert (status, out) == (1, "")
    assert "Does not fit chip" in error
    assert "--faults 0" not in error
    assert chip("export placed.stim --code steane --device chip.txt --p 0.01 -o noisy.stim")[0] == 0
    assert ftsp.load_circuit("noisy.stim").sites == SITES
    assert "q2@11" in chip("export placed.stim --format text")[1]


def test_an_svg_for_a_device_shows_the_chip(chip):
    assert chip("export placed.stim --device chip.txt -o chip.svg")[0] == 0
    assert "7 data qubits, 1 ancillas, 11 edges in use" in Path("chip.svg").read_text()


@pytest.mark.parametrize("basis", ["Z", "X"])
def test_a_shot_is_the_results_and_then_the_data_before_the_frame(command, basis):
    circuit = ftsp.load_circuit(stim.Circuit(TELEPORTED), data=TELEPORTED_DATA)
    Path("framed.stim").write_text(circuit.to_stim())
    program = stim.Circuit(command(f"export framed.stim --code steane --measure-data --basis {basis}")[1])
    shots = program.compile_sampler(seed=0).sample(50).astype(int)
    results, data, rows = shots[:, :3], shots[:, 3:], oracle.stabilizers(CODE, "zero")[basis]
    assert (data @ rows.T % 2).any()
    for pauli, qubit, measurements in circuit.frame:
        data[:, qubit] ^= (pauli != basis) * results[:, measurements].sum(axis=1) % 2
    assert not (data @ rows.T % 2).any()


@pytest.mark.parametrize(("version", "reader"), [(2, qiskit.qasm2), (3, qiskit.qasm3)])
def test_qiskit_holds_the_bits_in_that_order_too(version, reader, tmp_path):
    circuit = replace(ftsp.load_circuit(stim.Circuit(ENCODER + (cnots(CHECKING) + "MR 7\n") * 28)), sites=SITES)
    text = circuit.to_qasm(version, measure_data="Z")
    theirs = reader.loads(text)
    measured = {each.clbits[0]: theirs.find_bit(each.qubits[0]).index for each in theirs.data if each.clbits}
    assert [measured[bit] for bit in theirs.clbits] == [SITES[7]] * 28 + list(SITES[:7])
    assert load(tmp_path, text, data=SITES[:7]) == circuit


@pytest.mark.parametrize(
    "flags", ["--basis X", "--measure-data --p 0.1", "--measure-data --format svg", "--device nowhere", "--blocks 0"]
)
def test_flags_that_do_not_go_together(command, flags):
    status, out, error = command(f"export good.stim --code steane {flags}")
    assert (status, out, error.count("\n")) == (2, "", 1)


def error_model(text):
    model = stim.Circuit(text).detector_error_model(approximate_disjoint_errors=True).flattened()
    return {str(each.targets_copy()): each.args_copy()[0] for each in model if each.type == "error"}


@pytest.mark.parametrize("turned", [False, True])
def test_a_files_noise_follows_its_qubits_into_their_new_bases(turned):
    """Stim's error model of the file is that of the plain circuit with the channels that were kept."""
    generator = np.random.default_rng(0)

    def noisy(a, b):
        two, one = (", ".join(map(str, generator.random(size) * 1e-6)) for size in (15, 3))
        middle = (
            f"CZ {a} {b}\nPAULI_CHANNEL_2({two}) {b} {a}\nE(1e-6) X{a} Y{b} Z20\nELSE_CORRELATED_ERROR(2e-6) Z{b}\n"
        )
        return f"H {b}\nS {b}\nPAULI_CHANNEL_1({one}) {b}\n{middle}S_DAG {b}\nY_ERROR(3e-6) {b}\nH {b}\n"

    rows = oracle.stabilizers(CODE, "zero")["X" if turned else "Z"]
    checks = "".join(f"DETECTOR {' '.join(f'rec[{q - 7}]' for q in np.flatnonzero(row))}\n" for row in rows)
    data = " ".join(map(str, range(1, 8)))
    text = "X_ERROR(4e-6) 2\nH 1 3 5\n" + "".join(noisy(a + 1, b + 1) for a, b in CLEAN.cnot_pairs)
    text += (
        f"X 8\nMR(5e-6) !8\nDETECTOR rec[-1]\n{f'H {data}' * turned}\nX_ERROR(6e-6) 4\nM(7e-6) {data}\nX_ERROR(0.1) 1\n"
    )
    circuit = ftsp.load_circuit(stim.Circuit(text + checks), data="1-7")
    assert is_css(circuit)
    assert sum(channel.readout for channel in circuit.source.noise) == 7

    lines = [[""], *([str(op)] for op in circuit.ops)]
    for position, qubits, paulis, _ in circuit.source.noise:
        for letters, chance in paulis:
            if letters == "F":
                lines[position][0] = lines[position][0].replace(" ", f"({chance}) ")
            else:
                lines[position].append(
                    f"E({chance}) " + " ".join(f"{a}{q}" for a, q in zip(letters, qubits, strict=True) if a != "I")
                )
    plain = "\n".join(map("\n".join, lines)) + f"\nDETECTOR rec[-1]\n{'MX' if turned else 'M'} 0 1 2 3 4 5 6\n{checks}"
    assert error_model(plain) == pytest.approx(error_model(text + checks), rel=1e-3)


def test_noise_that_cannot_be_kept_is_named():
    assert "HERALDED_ERASE" in ftsp.load_circuit(stim.Circuit(STEANE + "HERALDED_ERASE(0.1) 0")).source.noise_problem


def test_a_noisy_bell_pair_reads_back_without_its_two_readouts(command):
    from tests.certify.test_blocks import steane_blocks

    Path("bell.stim").write_text(steane_blocks(2).to_stim())
    assert command("export bell.stim --code steane --state bell")[0] == 1
    assert command("export bell.stim --code steane --state bell --rule blockwise --p 0.01 -o noisy.stim")[0] == 0
    assert ftsp.load_circuit("noisy.stim") == steane_blocks(2)
    assert command("check noisy.stim")[0] == 0
    assert "give --blocks" in command("check noisy.stim --state zero --blocks 1")[2]
