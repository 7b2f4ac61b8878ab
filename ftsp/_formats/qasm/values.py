"""The values of OpenQASM's expressions: numbers, lists of qubits and lists of bits."""

from __future__ import annotations

import math
import operator
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Callable, Sequence
from typing import Any

from openqasm3 import ast

from ftsp._deadline import check_time, in_time
from ftsp._formats.circuits.draft import MAX_OPERATIONS, TOO_LONG, Draft
from ftsp._formats.circuits.facts import UnusableError
from ftsp._formats.circuits.qubit_lists import MAX_QUBIT_NUMBER
from ftsp._formats.qasm.bits import Bit, Value, negated, none_of, xor
from ftsp._formats.qasm.syntax import nodes_within
from ftsp._model.parity import ONE, ZERO, Parity

_ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.floordiv,
    "%": operator.mod,
}
_ON_ANGLES: dict[str, Callable[..., float]] = {
    **_ARITHMETIC,
    "/": operator.truediv,
    "**": math.pow,
    **{name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "sqrt")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
}
_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_LARGEST_ANGLE = 1e6  # beyond it, rounding errors would decide which gate it is
_UNSUPPORTED = "this expression is not supported. Use whole numbers, and ^, !, ||, && and == on bits."
INPUT = object()  # the value of what is given only when the program runs
Scope = ChainMap[str, Any]  # to a value or a definition


def holds(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], kind)


def bit_values(value: Any, width: int) -> list[Value]:
    """What `width` bits hold, which may be given as a number."""
    if isinstance(value, int) and value >= 0 and value.bit_length() <= width:
        return [ONE if value >> place & 1 else ZERO for place in in_time(range(width))]
    if not holds(value, Bit) or len(value) != width:
        raise UnusableError("the two sides must be equally many bits. Correct the statement.")
    return [bit.value for bit in value]


class Evaluator(ABC):
    def __init__(self, version: int) -> None:
        self._version = version
        self.draft = Draft()
        self.scope: Scope = ChainMap()
        self._work = 0
        self._physical = False

    @abstractmethod
    def _call(self, node: ast.FunctionCall, scope: Scope) -> Any: ...

    def _spend(self, work: int) -> None:
        check_time()
        self._work += work
        if self._work > 5 * MAX_OPERATIONS or len(self.draft.ops) > MAX_OPERATIONS:
            raise UnusableError(TOO_LONG)

    def _add(self, gate: str, qubits: Sequence[int]) -> None:
        self.draft.add(gate, qubits)
        self._spend(0)

    def _value(self, node: Any, scope: Scope) -> Any:
        match node:
            case ast.IntegerLiteral() | ast.BitstringLiteral() | ast.BooleanLiteral():
                return int(node.value)
            case ast.Identifier():
                return self._named(node.name, scope)
            case ast.IndexedIdentifier(indices=[index]):
                return self._select(self._value(node.name, scope), index, scope)
            case ast.IndexExpression():
                return self._select(self._value(node.collection, scope), node.index, scope)
            case ast.Concatenation():
                qubits = self._qubits(node.lhs, scope) + self._qubits(node.rhs, scope)
                self._spend(len(qubits))
                return qubits
            case ast.QuantumMeasurement():
                return self._measured(self._qubits(node.qubit, scope))
            case ast.FunctionCall():
                return self._call(node, scope)
            case ast.Cast(type=ast.BoolType()):
                return [Bit(self._truth(node.argument, scope))]
            case ast.UnaryExpression() if node.op.name == "-":
                return -self._number(node.expression, scope)
            case ast.UnaryExpression() if node.op.name == "!":
                return [Bit(negated(self._truth(node.expression, scope)))]
            case ast.UnaryExpression() if holds(bits := self._value(node.expression, scope), Bit):
                return [Bit(negated(bit.value)) for bit in in_time(bits)]
            case ast.BinaryExpression() if node.op.name in _ARITHMETIC:
                left, right = self._number(node.lhs, scope), self._number(node.rhs, scope)
                if node.op.name in "+-*" or (left >= 0 and right > 0):
                    return _ARITHMETIC[node.op.name](left, right)
            case ast.BinaryExpression():
                return [Bit(self._logic(node, scope))]
        raise UnusableError(_UNSUPPORTED)

    def _measured(self, qubits: Sequence[int]) -> list[Bit]:
        first = self.draft.measurements
        for qubit in qubits:
            self._add("M", [qubit])
        return [Bit(Parity.of(index)) for index in in_time(range(first, self.draft.measurements))]

    def _named(self, name: str, scope: Scope) -> Any:
        if name.startswith("$"):
            self._physical = True
            if len(name) > 9 or int(name[1:]) > MAX_QUBIT_NUMBER:
                raise UnusableError(f"qubit numbers end at {MAX_QUBIT_NUMBER}. Number the qubits from 0.")
            return [int(name[1:])]
        if name not in scope:
            raise UnusableError(f"{name} is not declared. Declare it, or correct the name.")
        if scope[name] is INPUT:
            raise UnusableError(f"{name} is an input, whose value is unknown. Make it a constant.")
        return scope[name]

    def _logic(self, node: ast.BinaryExpression, scope: Scope) -> Value:
        name = node.op.name
        if name in ("==", "!=") or (name == ">" and node.rhs == ast.IntegerLiteral(0)):
            sides = [self._compared(side, scope, signed=name != ">") for side in (node.lhs, node.rhs)]
            width = max(len(side) if isinstance(side, list) else 1 for side in sides)
            differences = list(map(xor, *(bit_values(side, width) for side in sides)))
            differs = differences[0] if width == 1 else negated(none_of(in_time(differences)))
            return negated(differs) if name == "==" else differs
        if name in ("||", "&&"):
            a, b = self._truth(node.lhs, scope), self._truth(self._without_calls(node.rhs), scope)
        elif name in ("^", "|", "&"):
            a, b = (bit_values(self._value(side, scope), 1)[0] for side in (node.lhs, node.rhs))
        else:
            raise UnusableError(_UNSUPPORTED)
        if name == "^":
            return xor(a, b)
        return negated(none_of([a, b])) if "|" in name else none_of([negated(a), negated(b)])

    def _compared(self, node: Any, scope: Scope, *, signed: bool) -> Any:
        """A cast to a whole number changes nothing in a comparison, unless it loses bits or brings in a sign."""
        match node:
            case ast.Cast(type=ast.UintType() | ast.IntType() as kind) if signed or isinstance(kind, ast.UintType):
                bits = self._value(node.argument, scope)
                if holds(bits, Bit) and (kind.size is None or self._number(kind.size, scope) >= len(bits)):
                    return bits
                raise UnusableError(_UNSUPPORTED)
        return self._value(node, scope)

    def _truth(self, node: Any, scope: Scope) -> Value:
        value = self._value(node, scope)
        if isinstance(value, int):
            return ONE if value else ZERO
        if not holds(value, Bit):
            raise UnusableError("bits are needed here. Correct the statement.")
        return negated(none_of(bit.value for bit in in_time(value))) if value[1:] else bit_values(value, 1)[0]

    def _without_calls(self, node: Any) -> Any:
        """For what is ignored, or is run only for some results: a subroutine there could act on qubits."""
        if any(isinstance(part, ast.FunctionCall) and self._is_subroutine(part) for part in nodes_within(node)):
            raise UnusableError("a subroutine cannot be called here. Call it in a statement of its own.")
        return node

    def _is_subroutine(self, node: ast.FunctionCall) -> bool:
        return isinstance(self.scope.get(node.name.name), ast.SubroutineDefinition)

    def _number(self, node: Any, scope: Scope) -> int:
        if not isinstance(value := self._value(node, scope), int) or abs(value) > 1 << 60:
            raise UnusableError("a whole number is needed here. Correct the statement.")
        return value

    def _angle(self, node: Any, scope: Scope, largest: float = _LARGEST_ANGLE) -> float:
        match node:
            case ast.FloatLiteral():
                angle = float(node.value)
            case ast.Identifier() if node.name in _CONSTANTS and node.name not in scope:
                angle = _CONSTANTS[node.name]
            case ast.UnaryExpression() if node.op.name == "-":
                angle = -self._angle(node.expression, scope)
            case ast.BinaryExpression() if node.op.name in _ON_ANGLES:
                angle = self._computed(node.op.name, [node.lhs, node.rhs], scope)
            case ast.FunctionCall() if node.name.name in _ON_ANGLES and not self._is_subroutine(node):
                angle = self._computed(node.name.name, node.arguments, scope)
            case _:
                angle = self._value(self._without_calls(node), scope)
        if not isinstance(angle, int | float) or not abs(angle) < largest:
            raise UnusableError("an angle is needed here. Give a number such as pi/2.")
        return angle

    def _computed(self, name: str, operands: Sequence[Any], scope: Scope) -> float:
        values = [self._angle(operand, scope) for operand in operands]
        try:
            result = _ON_ANGLES[name](*values)
        except (ArithmeticError, ValueError, TypeError):
            raise UnusableError("this angle cannot be computed. Correct it.") from None
        if name == "/" and self._version == 3 and all(isinstance(value, int) for value in values) and result % 1:
            raise UnusableError("programs differ on dividing whole numbers in OpenQASM 3. Write one as in 1.0/2.")
        return result

    def _qubits(self, node: Any, scope: Scope) -> list[int]:
        if not holds(qubits := self._value(node, scope), int):
            raise UnusableError("qubits are needed here. Correct the statement.")
        if self._physical and self.draft.registers:
            raise UnusableError("registers and physical qubits such as $0 are mixed. Use one kind.")
        return list(qubits)

    def _numbers(self, node: Any, scope: Scope, size: int = 0) -> Sequence[int]:
        """A set, a range or one number. Among `size` things, negative numbers count from the end."""

        def number(part: Any, default: int = 0) -> int:
            value = default if part is None else self._number(part, scope)
            return value + size * (value < 0)

        if isinstance(node, ast.DiscreteSet):
            return [number(value) for value in node.values]
        if not isinstance(node, ast.RangeDefinition):
            return [number(node)]
        step = 1 if node.step is None else self._number(node.step, scope)
        if not step:
            raise UnusableError("a range cannot have the step 0. Correct it.")
        first, last = (0, size - 1) if step > 0 else (size - 1, 0)
        numbers = range(number(node.start, first), number(node.end, last) + (1 if step > 0 else -1), step)
        self._spend(len(numbers))
        return numbers

    def _select(self, items: Any, index: Any, scope: Scope) -> list[Any]:
        if not isinstance(items, list) or (isinstance(index, list) and len(index) != 1):
            raise UnusableError("only registers take an index, and just one. Correct the statement.")
        numbers = self._numbers(index[0] if isinstance(index, list) else index, scope, len(items))
        if not all(0 <= number < len(items) for number in numbers):
            raise UnusableError(f"an index is outside its register of size {len(items)}. Correct it.")
        return [items[number] for number in numbers]
