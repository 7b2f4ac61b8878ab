"""Describing faults for people, and replaying them in Stim."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ftsp._certify.certificate import Fault
from ftsp._certify.propagation import Flip, Site
from ftsp._formats.stim.writer import detector_lines, frame_lines
from ftsp._model.circuit import Circuit, Gate
from ftsp._model.source import WrittenGate


def describe(circuit: Circuit, site: Site, flips: Sequence[Flip]) -> Fault:
    before = circuit.ops[: site.position]
    if flips[0].pauli is None:
        text = f"measurement {flips[0].target} ({before[-1]}) reads the wrong value"
        text += ", which moves the frame" * any(flips[0].target in update.measurements for update in circuit.frame)
        return Fault(site.position, None, flips[0].target, text)
    letters: dict[int, str] = {}
    for flip in flips:
        letters[flip.target] = "Y" if flip.target in letters else str(flip.pauli)
    pauli = " ".join(f"{letter}{qubit}" for qubit, letter in letters.items())
    if site.entering is not None:
        return Fault(0, pauli, None, f"{pauli} on the input, as data qubit {site.entering}", on_input=True)
    if not before:
        place = "at the start"
    elif before[-1].gate is Gate.CX:
        number = sum(op.gate is Gate.CX for op in before)
        place = f"after CNOT {number} of {circuit.cnots} ({before[-1]})"
        if circuit.source.gates and (gate := circuit.source.gates[number - 1]):
            place += f"; in the file, {_as_written(gate, letters)}"
    else:
        place = f"after operation {site.position} ({before[-1]})"
    return Fault(site.position, pauli, None, f"{pauli} {place}")


def _as_written(gate: WrittenGate, letters: Mapping[int, str]) -> str:
    """The same fault after the gate that really runs."""
    terms = [
        f"{'XYZ'[wire.axes.index(letters[wire.qubit])]} on {name}"
        for wire, name in zip(gate.wires, gate.operands, strict=True)
        if wire.qubit in letters
    ]
    line = f" on line {gate.line}" if gate.line else ""
    return f"{' and '.join(terms)} after {gate.name} {', '.join(gate.operands)}{line}"


def replay(circuit: Circuit, faults: Sequence[Fault], turned: Sequence[int] = ()) -> str:
    """The circuit as Stim text, with each fault as noise of probability 1.

    T gates are left out, and those at the positions `turned` leave a Z error.
    """
    lines = [[""], *([f"# {op}" if op.is_t else str(op)] for op in circuit.ops)]
    for position in turned:
        lines[position].append(f"E(1) Z{circuit.ops[position - 1].qubits[0]}")
    for fault in faults:
        here = lines[fault.position]
        if fault.pauli:
            here.append(f"E(1) {fault.pauli}")
        else:
            here[0] = here[0].replace(" ", "(1) ")
    results = circuit.measurements
    lines += [detector_lines(circuit.detector_results, results), frame_lines(circuit.frame, results)]
    return "".join(f"{line}\n" for group in lines for line in group if line)
