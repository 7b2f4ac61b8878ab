"""Any Clifford gate on one or two qubits, written in our gates."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import product

import stim

from ftsp._model.ops import Gate, Op

Steps = tuple[Op, ...]  # on the qubits 0 and 1, which stand for the operands

_FORWARD, _BACKWARD = Op(Gate.CX, (0, 1)), Op(Gate.CX, (1, 0))
# A gate that entangles nothing still runs on both qubits and can fail on both, so it stays as two CNOTs.
_CORES = [(_FORWARD,), (_BACKWARD,), (_FORWARD, _BACKWARD), (_BACKWARD, _FORWARD), (_FORWARD, _FORWARD)]
_CORES += [(_FORWARD, _BACKWARD, _FORWARD)]
_TURNS = ["", "H", "S", "H S", "S H", "H S H"]  # each order of the three axes
_Y_TO_Z, _Z_TO_Y = "S Z H", "H S"
_NOT_UNITARY = {
    **{name: name for name in ("R", "RX", "M", "MX")},
    "RY": f"R {_Z_TO_Y}",
    "MY": f"{_Y_TO_Z} M {_Z_TO_Y}",
    "MR": "M R",
    "MRX": "MX RX",
    "MRY": f"{_Y_TO_Z} M R {_Z_TO_Y}",
}
STIM_GATES = {*_NOT_UNITARY} | {
    name
    for name, gate in stim.gate_data().items()
    if gate.is_unitary and not gate.takes_pauli_targets and name not in ("I", "II")
}

_found: dict[str, Steps] = {}  # by the tableau's text


@cache
def steps_of_gate(name: str) -> Steps:
    """For one of `STIM_GATES`."""
    return _on(0, _NOT_UNITARY[name]) if name in _NOT_UNITARY else steps_of(stim.Tableau.from_named_gate(name))


def steps_of(tableau: stim.Tableau) -> Steps:
    """With the fewest CNOTs. A fault between them is a fault on the same two qubits after the whole gate."""
    key = str(tableau)
    if key not in _found:
        _found[key] = one_qubit_gates()[key] if len(tableau) == 1 else _two_qubit_steps(tableau)
    return _found[key]


def two_qubit_starts() -> list[Steps]:
    """Every gate on two qubits is one of these, followed by a gate on each qubit."""
    return [(*_on(0, first), *_on(1, second), *core) for core, first, second in product(_CORES, _TURNS, _TURNS)]


def _two_qubit_steps(tableau: stim.Tableau) -> Steps:
    found: list[Steps] = []
    for start in two_qubit_starts():
        rest = _tableau(start, 2).inverse().then(tableau)
        outputs = [(rest.x_output(qubit), rest.z_output(qubit)) for qubit in (0, 1)]
        if all(output.pauli_indices() == [qubit] for qubit in (0, 1) for output in outputs[qubit]):
            for qubit, pair in enumerate(outputs):
                x, z = (output[qubit : qubit + 1] * output.sign for output in pair)
                last = steps_of(stim.Tableau.from_conjugated_generators(xs=[x], zs=[z]))
                start += tuple(Op(step.gate, (qubit,)) for step in last)
            if start in _CORES:
                return start
            found.append(start)
    return min(found, key=lambda steps: (sum(step.gate is Gate.CX for step in steps), len(steps)))


@cache
def one_qubit_gates() -> dict[str, Steps]:
    """The fewest steps for each of the 24 gates, by its tableau's text."""
    words: dict[str, Steps] = {}
    pending = [""]
    for word in pending:
        if (key := str(_tableau(_on(0, word), 1))) not in words:
            words[key] = _on(0, word)
            pending += [f"{word} {letter}" for letter in "XZHS"]
    return words


def _on(qubit: int, word: str) -> Steps:
    return tuple(Op(Gate(name), (qubit,)) for name in word.split())


def _tableau(steps: Sequence[Op], qubits: int) -> stim.Tableau:
    tableau = stim.Tableau(qubits)
    for step in steps:
        tableau.append(stim.Tableau.from_named_gate(step.gate.value), step.qubits)
    return tableau
