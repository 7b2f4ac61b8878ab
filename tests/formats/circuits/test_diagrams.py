import re
from xml.etree import ElementTree

import pytest
import stim

import ftsp
from ftsp._certify.certificate import Fault, Witness
from ftsp._model.circuit import Circuit, Gate, Op
from tests.formats.circuits.examples import CHECKING, CLIFFORD_GATES, ENCODER, cnots, random_stim


def per_qubit(ops):
    return {qubit: [op for op in ops if qubit in op.qubits] for op in ops for qubit in op.qubits}


def circuits():
    for seed in range(30):
        yield ftsp.load_circuit(stim.Circuit(random_stim(seed, [*CLIFFORD_GATES, "CX", "CX"])), data=[0, 1])
    yield ftsp.synthesize("carbon", method="naive", reuse=True).circuit


def test_text_diagram():
    circuit = ftsp.load_circuit(stim.Circuit("H 0\nCX 0 1 0 2 1 2\nMR 2\nH 2\nCX 2 1\nMX 2"))
    assert circuit.to_text().splitlines() == [
        "q0 |+>-@-----@---------------",
        "q1 |0>-X-----|-@--------X----",
        "q2       |0>-X-X-MZ |+>-@-MX",
    ]


def test_the_layout_keeps_each_qubits_order_and_nothing_overlaps():
    for circuit in circuits():
        grid = circuit._grid()
        drawn = [Op(cell.gate, tuple(grid.qubits[row] for row in cell.rows)) for cell in grid.cells]
        assert per_qubit(drawn) == per_qubit(circuit.ops)
        taken = [(cell.column, row) for cell in grid.cells for row in range(min(cell.rows), max(cell.rows) + 1)]
        assert len(set(taken)) == len(taken)
        assert len(grid.layers) == circuit.depth


def test_the_svg_shows_the_circuits_cnots():
    for circuit in circuits():
        root = ElementTree.fromstring(circuit.to_svg())
        rows = {int(e.get("y")) - 4: int(e.text[1:]) for e in root.iter() if e.text and re.fullmatch(r"q\d+", e.text)}
        lines = re.findall(r"M\d+ (\d+)V\d+M\d+ (\d+)", "".join(element.get("d", "") for element in root))
        drawn = [Op(Gate.CX, (rows[int(control)], rows[int(target)])) for control, target in lines]
        assert per_qubit(drawn) == per_qubit([op for op in circuit.ops if op.gate is Gate.CX])


@pytest.mark.parametrize(
    ("text", "faults"), [(ENCODER, 1), (ENCODER + cnots(CHECKING) + "M 7\nCX 7 0 7 1\nM 7\nDETECTOR rec[-2]", 1)]
)
def test_the_marked_faults_leave_the_witnesss_error(text, faults):
    circuit = ftsp.load_circuit(stim.Circuit(text))
    witness = ftsp.check(circuit, "steane", faults=faults).witness
    grid = circuit._grid(witness)
    error = stim.PauliString(circuit.qubits)
    for cell in grid.cells:
        if cell.gate is None:
            error[cell.rows[0]] = cell.label
        elif cell.gate is Gate.CX:
            error = error.after(stim.CircuitInstruction("CX", cell.rows))
    assert tuple(qubit for qubit in error.pauli_indices(witness.kind) if qubit < 7) == witness.error
    marks = len(witness.faults[0].pauli.split()) + len(witness.error)
    assert len(re.findall(r"\*[XYZ]\*", circuit.to_text(witness))) == marks
    assert len(ElementTree.fromstring(circuit.to_svg(witness)).find("*[@font-weight='bold']")) == marks
    assert witness.faults[0].description in circuit.to_svg(witness)


def test_a_flipped_measurement_is_marked():
    circuit = ftsp.load_circuit(stim.Circuit("CX 0 1\nM 1"))
    witness = Witness((Fault(4, None, 0, "a <wrong> result"),), "X", 2, True, (0,), "")
    assert "MZ-*flip*" in circuit.to_text(witness)
    assert "a <wrong> result" in "".join(ElementTree.fromstring(circuit.to_svg(witness)).itertext())


def test_notebooks_get_a_diagram_unless_it_is_huge():
    assert "<svg" in ftsp.load_circuit(stim.Circuit(ENCODER))._repr_html_()
    assert Circuit((Op(Gate.CX, (0, 1)),) * 9999, ())._repr_html_() == "<p>9999 CNOTs, depth 9999, 2 qubits.</p>"
