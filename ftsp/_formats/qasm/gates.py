"""Running the gates of an OpenQASM program, and its conditional Paulis."""

from __future__ import annotations

import math
import re
from abc import abstractmethod
from collections.abc import Iterator, Sequence, Set
from contextlib import contextmanager
from typing import Any

import numpy as np
from openqasm3 import ast

from ftsp._deadline import in_time
from ftsp._formats.circuits.draft import ONLY_PAULI_FEEDBACK, unsupported
from ftsp._formats.circuits.facts import NO_PARITY, UnusableError
from ftsp._formats.circuits.marks import Conditional, TableEntry
from ftsp._formats.qasm.bits import AllZero, Value, measurements_in
from ftsp._formats.qasm.residues import Residues
from ftsp._formats.qasm.unitaries import (
    IDENTITY,
    PAULIS,
    Matrix,
    controlled,
    pauli_power,
    product_on,
    same_gate,
    standard_gate,
)
from ftsp._formats.qasm.values import Evaluator, Scope
from ftsp._model.source import Delay

Held = list[tuple[Matrix, Sequence[int]]]
_IN_STIM = {name: name.upper() for name in ("i", "h", "x", "y", "z", "cx", "cz", "swap")}
_IN_STIM |= {"id": "I", "cnot": "CX", "ctrl @ x": "CX", "ctrl @ z": "CZ"}


class GateRunner(Evaluator):
    def __init__(self, opaque: Set[str], version: int, *, in_turns: bool) -> None:
        super().__init__(version)
        self.line = 0
        self._opaque = opaque
        self._in_turns = in_turns
        self._gates_used: set[str] = set()
        self._held: Held | None = None  # while gates are collected and not run
        self.residues = Residues(self.draft)

    @abstractmethod
    def _enter(self, body: Sequence[Any], arguments: dict[str, Any]) -> Any: ...

    def _add(self, gate: str, qubits: Sequence[int]) -> None:
        self.residues.require_none(qubits)
        super()._add(gate, qubits)

    @contextmanager
    def _holding_gates(self) -> Iterator[Held]:
        outer, held = self._held, Held()
        self._held = held
        yield held
        self._held = outer

    def _gate(self, node: ast.QuantumGate, scope: Scope) -> None:
        name, definition = node.name.name, self.scope.get(node.name.name)
        self._gates_used.add(name)
        self._without_calls(node.duration)
        if not node.modifiers and not definition and self._as_ibm_writes(node, scope):
            return
        if name in self._opaque:
            raise UnusableError(f"{name} is opaque, so what it does is unknown. Define it with gate, or remove it.")
        angles = tuple(self._angle(argument, scope) for argument in node.arguments)
        label = " @ ".join([*(each.modifier.name + "(…)" * bool(each.argument) for each in node.modifiers), name])
        own = definition if isinstance(definition, ast.QuantumGateDefinition) else None
        matrix = (
            None
            if isinstance(definition, ast.SubroutineDefinition)
            else standard_gate(name, angles, in_turns=self._in_turns)
        )
        for modifier in reversed(node.modifiers):
            matrix = None if own or matrix is None else self._modified(matrix, modifier, scope)
        if own and not node.modifiers and len(own.arguments) == len(angles):
            for qubits in self._operands(node, len(own.qubits), scope):
                self._own_gate(own, angles, qubits)
        elif matrix is not None and not own:
            for qubits in self._operands(node, len(matrix) // 2, scope):
                self._apply(label, angles, matrix, qubits)
        else:
            raise UnusableError(unsupported(label))

    def _as_ibm_writes(self, node: ast.QuantumGate, scope: Scope) -> bool:
        """Run it if it is one of IBM's other resets, or a delay as Qiskit writes that in version 2."""
        name = node.name.name
        if re.fullmatch(r"reset_\d+", name) and not node.arguments:
            if self._held is not None:
                raise UnusableError(ONLY_PAULI_FEEDBACK)
            for qubits in self._operands(node, 1, scope):
                self._add("R", qubits)
        elif re.fullmatch(r"delay(_\d+)?", name) and name in self._opaque and len(node.arguments) == 1:
            self.draft.note("A delay in OpenQASM 2 has no unit, and is taken to be in dt, as Qiskit reads it.")
            length = self._angle(node.arguments[0], scope, largest=math.inf)
            for qubits in self._operands(node, 1, scope):
                self._wait(Delay(length if length >= 0 and length == int(length) else None, self.line, True), qubits)
        else:
            return False
        return True

    def _wait(self, delay: Delay, qubits: Sequence[int]) -> None:
        """A delay under a condition has no fixed length."""
        self._spend(len(qubits))
        self.draft.mark(delay if self._held is None else delay._replace(length=None), qubits)

    def _operands(self, node: ast.QuantumGate, arity: int, scope: Scope) -> Iterator[list[int]]:
        operands = [self._qubits(operand, scope) for operand in node.qubits]
        name, width = node.name.name, max(map(len, operands), default=0)
        if len(operands) != arity or any(len(operand) not in (1, width) for operand in operands):
            raise UnusableError(f"{name} takes {arity} qubits, or registers of one size. Correct its operands.")
        for index in in_time(range(width)):
            qubits = [operand[index % len(operand)] for operand in operands]
            if len(set(qubits)) < arity:
                raise UnusableError(f"{name} gets one qubit twice. Correct its operands.")
            yield qubits

    def _modified(self, gate: Matrix, modifier: ast.QuantumGateModifier, scope: Scope) -> Matrix | None:
        """Controls and fractional powers depend on a gate's phase, on which only the Paulis leave no doubt."""
        kind = modifier.modifier.name
        number = -1 if kind == "inv" else self._angle(modifier.argument, scope) if modifier.argument else 1
        is_pauli = any(np.array_equal(gate, pauli) for pauli in PAULIS.values())
        if kind in ("ctrl", "negctrl"):
            return controlled(gate, on=kind == "ctrl") if is_pauli and number == 1 else None
        if number == int(number):
            return np.asarray(np.linalg.matrix_power(gate, int(number)))
        return pauli_power(gate, number) if is_pauli else None

    def _own_gate(self, own: ast.QuantumGateDefinition, angles: tuple[float, ...], qubits: list[int]) -> None:
        """Files define their machine's gates by others. What runs is the one gate, if the definition is right."""
        name = own.name.name
        arguments: dict[str, Any] = {each.name: angle for each, angle in zip(own.arguments, angles, strict=True)}
        arguments |= {each.name: [qubit] for each, qubit in zip(own.qubits, qubits, strict=True)}
        gates = (standard_gate(name, angles, in_turns=in_turns) for in_turns in (False, True))
        if standard := [gate for gate in gates if gate is not None and len(gate) == 2 ** len(qubits)]:
            with self._holding_gates() as held:
                self._enter(own.body, arguments)
            for gate in standard if all(set(on) <= set(qubits) for _, on in held) else ():
                if same_gate(product_on(qubits, held), gate):
                    self._apply(name, angles, gate, qubits)
                    return
            self.draft.note(f"The file's own definition of {name} is used, and not the standard gate.")
        self._enter(own.body, arguments)

    def _apply(self, name: str, angles: tuple[float, ...], gate: Matrix, qubits: list[int]) -> None:
        self._spend(0)
        if self._held is not None:
            self._held.append((gate, qubits))
            return
        text = f"{name}({', '.join(f'{angle:.8g}' for angle in angles)})" if angles else name
        self.residues.run(_IN_STIM.get(name.lower(), name.lower()), text, self.line, gate, qubits)

    def _conditional(self, condition: Value, gates: Held) -> None:
        """Each qubit's gates must come to a Pauli."""
        products: dict[int, Matrix] = {}
        for gate, (qubit, *others) in gates:
            if others:
                raise UnusableError(ONLY_PAULI_FEEDBACK)
            products[qubit] = gate @ products.get(qubit, IDENTITY)
        for qubit, product in products.items():
            if same_gate(product, IDENTITY):
                continue
            letter = next((name.upper() for name, pauli in PAULIS.items() if same_gate(product, pauli)), None)
            if letter is None:
                raise UnusableError(ONLY_PAULI_FEEDBACK)
            self.residues.require_none([qubit])
            if isinstance(condition, AllZero):
                self.draft.mark(self._table_entry(letter, condition), [qubit])
                continue
            if condition.flipped:
                self._add(letter, [qubit])
            if condition.measurements:
                self.draft.mark(Conditional(letter, tuple(sorted(condition.measurements))), [qubit])

    def _table_entry(self, letter: str, condition: AllZero) -> TableEntry:
        """The condition must give each of some results a value."""
        results = measurements_in(condition)
        parities = condition.parities
        if condition.flipped or len(results) != len(parities) or any(len(each.measurements) > 1 for each in parities):
            raise UnusableError(NO_PARITY)
        ones = frozenset(min(each.measurements) for each in parities if each.flipped)
        return TableEntry(letter, results, ones, self.line)
