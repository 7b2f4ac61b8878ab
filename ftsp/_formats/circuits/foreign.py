"""Naming the formats that ftsp does not read, with the way to convert each."""

from __future__ import annotations

import re

_SEARCHED = 100_000  # characters
_JSON = r"\A\s*[{[]"
# The first pattern that is found names the file.
_FORMATS = {
    rf'{_JSON}.*"(?:commands|implicit_permutation)"': (
        "a circuit in pytket's JSON",
        "Write it as OpenQASM with pytket.qasm.circuit_to_qasm(Circuit.from_dict(…), 'c.qasm', header='hqslib1').",
    ),
    rf'{_JSON}.*"cirq_type"': (
        "a circuit in Cirq's JSON",
        "Write it as OpenQASM with cirq.qasm(cirq.read_json(…)), or as Stim with stimcirq.",
    ),
    rf'{_JSON}.*"braketSchemaHeader"': (
        "a program in Braket's JSON",
        "Save its OpenQASM, which is circuit.to_ir(IRType.OPENQASM).source.",
    ),
    rf'{_JSON}.*"gate"\s*:': (
        "a list of gates in JSON, as IonQ's API takes it",
        "Write the circuit as OpenQASM from the program that made it, such as with qiskit.qasm3.dump.",
    ),
    rf'{_JSON}\s*(?:["{{[\]}}\d]|\Z)': (
        "JSON",
        "If it holds a circuit, write that as Stim or OpenQASM with the program that made it.",
    ),
    r"__quantum__qis__": ("QIR", "Write the circuit as OpenQASM, before it is compiled to QIR."),
    r"^[ \t]*(?:DECLARE \w+ [A-Z]|MEASURE \d|DEFGATE |DEFCIRCUIT |PRAGMA [A-Z]|RESET\b|R[XYZ]\(-?pi)": (
        "a Quil program",
        "Write it as OpenQASM, such as with cirq.qasm(cirq_rigetti.circuit_from_quil(…)).",
    ),
    r"^[ \t]*version [13]\b": ("a cQASM program", "Write the circuit as OpenQASM with the program that made it."),
    r"^[ \t]*(?:register \w+\[|prepare_all\b)": ("a Jaqal program", "Write the circuit as OpenQASM, with JaqalPaq."),
    r"^[ \t]*error\([\d.e-]+\) [DL]\d": ("a detector error model", "Give the Stim circuit that it was made from."),
    r"^(?:import \w|from [\w.]+ import )": (
        "a Python program",
        "Let it save its circuit as Stim or OpenQASM, such as with qiskit.qasm3.dump.",
    ),
}


def foreign_format(text: str, origin: str) -> str | None:
    """The refusal for a text that failed to be read, if it is in a known format."""
    for pattern, (name, remedy) in _FORMATS.items():
        if re.search(pattern, text[:_SEARCHED], re.M | re.S):
            return f"{origin} is {name}, which ftsp does not read as a circuit. {remedy}"
    return None
