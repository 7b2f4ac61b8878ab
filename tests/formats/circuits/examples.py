"""Circuits for the zero state of the Steane code, and random circuits."""

import random

import stim

import ftsp
from ftsp._model.ops import Gate

PLUS = (0, 2, 4)
ENCODING = [(0, 3), (2, 5), (4, 1), (1, 2), (3, 6), (5, 0), (2, 3), (6, 1)]
CHECKING = [(0, 7), (1, 7), (2, 7)]


def cnots(pairs, form="CX {} {}\n", name=str):
    return "".join(form.format(name(control), name(target)) for control, target in pairs)


ENCODER = "R 1 3 5 6\nRX 0 2 4\n" + cnots(ENCODING)
STEANE = ENCODER + "R 7\n" + cnots(CHECKING) + "M 7\nDETECTOR rec[-1]\n"
# Qubit 1 is teleported onto qubit 9 before it is checked, so the feedback stands in the middle.
TELEPORTED = (
    f"{ENCODER}RX 8\nCX 8 9 1 8\nMX 1\nM 8\nCX rec[-1] 9\nCZ rec[-2] 9\nCX 0 7 9 7 2 7\nM 7\nDETECTOR rec[-1]\n"
)
TELEPORTED_DATA = [0, 9, 2, 3, 4, 5, 6]
# A table corrects any one fault of these. The second teleports qubit 3 there and back, and a check is a parity.
_CORRECTABLE = "RX 0 1 8\nCX 0 2 1 4 0 7 2 3 4 5 8 1 1 2 5 3 8 6 2 5 3 8 6 7 2 8 5 7\n"
DETERMINISTIC = f"{_CORRECTABLE}M 7 8\nDETECTOR rec[-2]\nDETECTOR rec[-1]\n"
TELEPORTED_DETERMINISTIC = (
    f"{_CORRECTABLE}RX 9\nCX 9 10 9 8\nM 7 8 10\nDETECTOR rec[-3]\nDETECTOR rec[-2] rec[-1]\nM 9\n"
    "CX 3 11\nMX 3\nCZ rec[-1] 11\nR 3\nCX 11 3\nMX 11\nCZ rec[-1] 3\n"
)


def load(folder, text, **options):
    (folder / "circuit").write_text(text)
    return ftsp.load_circuit(folder / "circuit", **options)


CLIFFORD_GATES = [gate for gate in Gate if gate not in (Gate.T, Gate.T_DAG, Gate.S_DAG)]


def random_stim(seed, gates):
    """Data on qubits 0 and 1, and two ancillas that are also measured in between."""
    generator = random.Random(seed)
    lines = []
    for gate in generator.choices(gates, k=9):
        if gate[0] == "M":
            lines.append(f"{gate} {generator.choice(['', '!'])}{generator.choice([2, 3])}")
        else:
            lines.append(
                " ".join([gate, *map(str, generator.sample(range(4), 1 + stim.gate_data(gate).is_two_qubit_gate))])
            )
    return "\n".join([*lines, "M 2", "MX 3", ""])


def is_css(circuit):
    return not any(op.gate in ("H", "S") for op in circuit.ops)
