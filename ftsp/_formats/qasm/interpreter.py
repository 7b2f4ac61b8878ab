"""Running the statements of an OpenQASM program, with a parity of measurements in each classical bit."""

from __future__ import annotations

import re
from collections.abc import Sequence, Set
from typing import Any

from openqasm3 import ast

from ftsp._deadline import in_time
from ftsp._files import excerpt
from ftsp._formats.circuits.draft import ONLY_PAULI_FEEDBACK, TOO_LONG, unsupported
from ftsp._formats.circuits.facts import UnusableError
from ftsp._formats.circuits.marks import Barrier
from ftsp._formats.qasm.bits import Bit, Value, both, measurements_in, negated, none_of, xor
from ftsp._formats.qasm.detectors import DETECTORS, Check
from ftsp._formats.qasm.gates import GateRunner
from ftsp._formats.qasm.retries import Retry
from ftsp._formats.qasm.syntax import nodes_within
from ftsp._formats.qasm.timing import delay_of
from ftsp._formats.qasm.unitaries import is_standard
from ftsp._formats.qasm.values import INPUT, Scope, bit_values, holds
from ftsp._model.parity import ONE, ZERO
from ftsp._model.source import Delay

_STANDARD_LIBRARIES = {"qelib1.inc", "stdgates.inc", "hqslib1.inc", "hqslib1_dev.inc"}
_IBM_NAME = re.compile(r"(measure|reset)_\d+|measure_reset(_\d+)?")  # its variants for the middle of a circuit
_HARMLESS_PRAGMAS = {"braket verbatim"}
_MERE_GATES = ast.QuantumGate | ast.QuantumPhase | ast.QuantumBarrier | ast.DelayInstruction | ast.ForInLoop
_PARTS_OF_A_RETRY = ast.QuantumReset | ast.QuantumMeasurementStatement | ast.BreakStatement
_LIMITED_TRIES = (
    "this classical control looks like a retry with a limit on the tries, whose last try would be accepted whatever "
    "its results. Give one try alone, which is then post-selected, or a while loop that repeats it until success."
)
_DEEPEST = 40


class _Return(Exception):
    """Carries the value of a subroutine out of its blocks."""


class Interpreter(GateRunner):
    def __init__(self, opaque: Set[str], version: int, *, in_turns: bool) -> None:
        super().__init__(opaque, version, in_turns=in_turns)
        self.checks: list[Check] = []  # of the retry loops
        self.overwritten: dict[int, int] = {}  # the line at which a bit lost each measurement
        self.registers: list[str] = []  # The bits that a shot holds, unless some are declared as outputs.
        self.outputs: list[str] = []
        self._when: Value | None = None  # the condition of the block that is running
        self._depth = self._declared_qubits = self._end_of_last_loop = 0

    def run(self, statements: Sequence[Any], scope: Scope) -> None:
        self._spend(1)
        for statement in statements:
            self._begin(statement)
            self._execute(statement, scope)

    def _begin(self, statement: Any) -> None:
        self._spend(1)
        self.line = self.line if self._depth else statement.span.start_line
        for annotation in getattr(statement, "annotations", ()):
            raise UnusableError(f"the annotation @{annotation.keyword} may change what follows it. Remove it.")
        if self._held is None or isinstance(statement, _MERE_GATES):
            return
        if self._when is None or not isinstance(statement, ast.BranchingStatement | ast.ClassicalAssignment):
            raise UnusableError(_LIMITED_TRIES if isinstance(statement, _PARTS_OF_A_RETRY) else ONLY_PAULI_FEEDBACK)
        if isinstance(statement, ast.ClassicalAssignment):
            self._without_calls(statement)

    def _execute(self, node: Any, scope: Scope) -> None:
        match node:
            case ast.QuantumGate():
                self._gate(node, scope)
            case ast.QuantumReset():
                for qubit in self._qubits(node.qubits, scope):
                    self._add("R", [qubit])
            case ast.QuantumMeasurementStatement():
                self._assign(node.target, self._measurement(node.measure, scope), scope)
            case ast.ClassicalAssignment() if node.op.name == "=":
                self._assign(node.lvalue, self._value(node.rvalue, scope), scope)
            case ast.ClassicalAssignment() if node.op.name in ("^=", "|=", "&="):
                target = self._without_calls(node.lvalue)
                value = ast.BinaryExpression(ast.BinaryOperator[node.op.name[0]], target, node.rvalue)
                self._assign(target, self._value(value, scope), scope)
            case ast.QubitDeclaration():
                first, size = self._declared_qubits, self._size(node.size, scope)
                self._declared_qubits += size
                self.draft.registers[node.qubit.name] = list(range(first, first + size))
                self._declare(node.qubit, self.draft.registers[node.qubit.name], scope)
            case ast.IODeclaration(io_identifier=ast.IOKeyword.input):
                self._declare(node.identifier, INPUT, scope)
            case ast.ClassicalDeclaration() | ast.IODeclaration() if isinstance(node.type, ast.BitType | ast.BoolType):
                size = self._size(getattr(node.type, "size", None), scope)
                self._declare(node.identifier, [Bit() for _ in in_time(range(size))], scope)
                if isinstance(node, ast.IODeclaration):
                    self.outputs.append(node.identifier.name)
                elif scope is self.scope and isinstance(node.type, ast.BitType):
                    self.registers.append(node.identifier.name)
                if initial := getattr(node, "init_expression", None):
                    self._assign(node.identifier, self._measurement(initial, scope), scope)
            case ast.ConstantDeclaration(type=ast.IntType() | ast.UintType()):
                self._declare(
                    node.identifier, self._fitting(self._number(node.init_expression, scope), node, scope), scope
                )
            case ast.ConstantDeclaration(type=ast.FloatType() | ast.AngleType(size=None)):
                self._declare(node.identifier, float(self._angle(node.init_expression, scope)), scope)
            case ast.AliasStatement():
                self._declare(node.target, self._value(node.value, scope), scope)
            case ast.QuantumGateDefinition() | ast.SubroutineDefinition():
                self._define(node, scope)
            case ast.ForInLoop():
                for number in self._numbers(node.set_declaration, scope):
                    self.run(node.block, scope.new_child({node.identifier.name: self._fitting(number, node, scope)}))
            case ast.BranchingStatement():
                self._branch(node, scope)
            case ast.WhileLoop():
                self._retry(node, scope)
            case ast.Box():
                self._without_calls(node.duration)
                self.run(node.body, scope.new_child())
                if node.duration:  # The compiler pads the box to that length.
                    self._wait(Delay(None, self.line), [])
            case ast.CompoundStatement():
                self.run(node.statements, scope.new_child())
            case ast.ExpressionStatement(expression=ast.FunctionCall() as call):
                self._call(call, scope)
            case ast.ReturnStatement():
                raise _Return(node.expression and self._value(node.expression, scope))
            case ast.QuantumBarrier():
                self._barrier(node, scope)
            case ast.DelayInstruction():
                qubits = [
                    qubit for operand in self._without_calls(node).qubits for qubit in self._qubits(operand, scope)
                ]
                self._wait(delay_of(node.duration, self.line), qubits)
            case ast.QuantumPhase(modifiers=[]):
                self._without_calls(node)
            case ast.CalibrationDefinition() if _IBM_NAME.fullmatch(node.name.name) and not node.body.strip():
                pass
            case ast.Include() if node.filename in _STANDARD_LIBRARIES:
                pass
            case ast.Pragma() if " ".join(node.command.split()) in _HARMLESS_PRAGMAS:
                pass
            case _:
                raise UnusableError(_refusal(node))

    def _measurement(self, node: Any, scope: Scope) -> Any:
        """The value of an expression that may be one of IBM's named measurements."""
        name = node.name.name if type(node).__name__ == "QuantumCallExpression" else ""
        if not (name.startswith("measure") and _IBM_NAME.fullmatch(name)) or node.arguments or len(node.qubits) != 1:
            return self._value(node, scope)
        bits = self._measured(qubits := self._qubits(node.qubits[0], scope))
        for qubit in qubits if "reset" in name else ():
            self._add("R", [qubit])
        return bits

    def _declare(self, name: ast.Identifier, value: Any, scope: Scope) -> None:
        if name.name in scope.maps[0]:
            raise UnusableError(f"{name.name} is declared twice. Rename one.")
        if name.name == DETECTORS and scope is not self.scope:
            raise UnusableError(f"{DETECTORS} would be lost at the end of its block. Declare it at the top level.")
        scope[name.name] = value

    def _define(self, node: ast.QuantumGateDefinition | ast.SubroutineDefinition, scope: Scope) -> None:
        name = node.name.name
        self._declare(node.name, node, scope)
        if name in self._gates_used and is_standard(name) and isinstance(node, ast.QuantumGateDefinition):
            raise UnusableError(f"{name} is defined after its use as a standard gate. Give it another name.")
        self._gates_used.update(part.name.name for part in nodes_within(node) if isinstance(part, ast.QuantumGate))

    def _size(self, node: Any, scope: Scope) -> int:
        size = 1 if node is None else self._number(node, scope)
        if size < 1:
            raise UnusableError("a size must be 1 or more. Correct it.")
        self._spend(size)
        return size

    def _fitting(self, number: int, declaration: Any, scope: Scope) -> int:
        """A number that does not fit its type would wrap around."""
        kind = declaration.type
        if isinstance(kind, ast.IntType | ast.UintType):
            signed, width = isinstance(kind, ast.IntType), 64 if kind.size is None else self._number(kind.size, scope)
            if (signed or number >= 0) and max(number, ~number).bit_length() + signed <= width:
                return number
        raise UnusableError(
            f"the type of {declaration.identifier.name} does not hold {number} as it is. Make it an int."
        )

    def _branch(self, node: ast.BranchingStatement, scope: Scope) -> None:
        condition = self._truth(self._without_calls(node.condition), scope)
        outer = self._when
        if outer is not None and self._held is not None:  # The gates so far run before this block's.
            self._conditional(outer, self._held)
            self._held.clear()
        for block, when in ((node.if_block, condition), (node.else_block, negated(condition))):
            if block:
                self._when = both(ONE if outer is None else outer, when)
                with self._holding_gates() as gates:
                    self.run(block, scope.new_child())
                self._conditional(self._when, gates)
        self._when = outer

    def _barrier(self, node: ast.QuantumBarrier, scope: Scope) -> None:
        operands = [
            operand for operand in self._without_calls(node.qubits) if not holds(self._value(operand, scope), Bit)
        ]
        qubits = {qubit for operand in operands for qubit in self._qubits(operand, scope)}
        if not node.qubits or 0 < len(qubits) == self._declared_qubits:
            self.draft.mark(Barrier())
        elif qubits:
            self._spend(len(qubits))
            self.draft.mark(Barrier(), qubits)

    def _call(self, node: ast.FunctionCall, scope: Scope) -> Any:
        definition = self.scope.get(node.name.name)
        if not isinstance(definition, ast.SubroutineDefinition) or len(definition.arguments) != len(node.arguments):
            raise UnusableError(unsupported(f"this call of {node.name.name}"))
        values = [self._value(argument, scope) for argument in node.arguments]
        copies = [[Bit(bit.value) for bit in in_time(v)] if holds(v, Bit) else v for v in values]
        return self._enter(definition.body, dict(zip((a.name.name for a in definition.arguments), copies, strict=True)))

    def _enter(self, body: Sequence[Any], arguments: dict[str, Any]) -> Any:
        if self._depth > _DEEPEST:
            raise UnusableError(TOO_LONG)
        self._depth += 1
        try:
            self.run(body, self.scope.new_child(arguments))
        except _Return as result:
            return result.args[0]
        finally:
            self._depth -= 1
        return None

    def _assign(self, target: Any, value: Any, scope: Scope) -> None:
        if target is None:
            return
        if not holds(bits := self._value(target, scope), Bit):
            raise UnusableError("only bits can be assigned to. Correct the statement.")
        for bit, new in zip(in_time(bits), bit_values(value, len(bits)), strict=True):
            self.overwritten |= {index: self.line for index in measurements_in(bit.value) if index >= 0}
            if self._when is not None:  # Only a flip keeps the bit a parity.
                if (change := xor(new, bit.value)) not in (ZERO, ONE):
                    raise UnusableError(ONLY_PAULI_FEEDBACK)
                new = xor(bit.value, self._when) if change == ONE else bit.value
            bit.value, bit.line = new, self.line

    def _retry(self, node: ast.WhileLoop, scope: Scope) -> None:
        self.residues.require_none()
        line, inner = self.line, scope.new_child()
        condition = self._without_calls(node.while_condition)
        bits = [bit for names in scope.maps for value in names.values() if holds(value, Bit) for bit in value]
        retry = Retry(self.draft, bits, self._truth(condition, scope))
        match node.block:
            case [
                *body,
                ast.BranchingStatement(if_block=[ast.BreakStatement()], else_block=[], annotations=[]) as last,
            ]:
                success = self._without_calls(last.condition)
            case _:
                body, success = node.block, None
        try:
            self.run(body, inner)
        except _Return:
            raise UnusableError("a return inside a while loop is not supported. Move it out.") from None
        self.residues.require_none()
        self.line = line
        retry.end_try()
        again: Value = self._truth(condition, scope)
        if success:
            done = self._truth(success, inner)
            again = negated(done) if again == ONE else none_of([negated(again), done])
        self.checks += [(parity, line) for parity in retry.checks(again, self._end_of_last_loop)]
        self._end_of_last_loop = len(self.draft.ops)
        self.draft.says_what_is_postselected = True
        self.draft.note(
            "A loop that repeats until success is read as one try, post-selected on the loop's end. "
            "Rates leave out any waiting for further tries."
        )


def _refusal(node: Any) -> str:
    match node:
        case ast.Include():
            return f"the included file {excerpt(node.filename)} is not read. Put its text in place of this line."
        case ast.Pragma():
            return f"the pragma {excerpt(node.command)} may change what the circuit does. Remove it."
        case ast.CalibrationGrammarDeclaration() | ast.CalibrationDefinition() | ast.CalibrationStatement():
            return "a calibration may change what a gate does. Give the circuit without its pulses."
        case ast.SwitchStatement() | ast.BreakStatement() | ast.ContinueStatement():
            return ONLY_PAULI_FEEDBACK
    return unsupported("this statement")
