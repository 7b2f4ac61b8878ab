"""OpenQASM 2 and 3 to a circuit."""

from __future__ import annotations

from contextlib import suppress

from openqasm3 import ast

from ftsp._errors import InputError
from ftsp._formats.circuits.draft import Draft
from ftsp._formats.circuits.facts import UnusableError
from ftsp._formats.qasm.bits import Bit
from ftsp._formats.qasm.detectors import add_detectors, bits_of_results, layout_of
from ftsp._formats.qasm.interpreter import Interpreter
from ftsp._formats.qasm.residues import NotCliffordError
from ftsp._formats.qasm.syntax import MaskedText, nodes_within, parse_program
from ftsp._formats.qasm.timing import mark_fresh_delays
from ftsp._formats.qasm.unitaries import IONQ_GATES
from ftsp._formats.qasm.values import holds


def read_qasm(text: str, origin: str, *, reads_t: bool = False) -> Draft:
    source = parse_program(text, origin)
    try:
        program = _run(source, origin, reads_t)
    except NotCliffordError as error:
        program = _run_in_turns(source, origin, reads_t, error)
    draft = program.draft
    draft.comments = source.comments
    bits = {name: value for name, value in program.scope.items() if holds(value, Bit)}
    draft.bits = bits_of_results(bits, draft.measurements)
    draft.shots = layout_of({name: bits[name] for name in program.outputs or program.registers})
    mark_fresh_delays(draft)
    add_detectors(draft, bits, program.checks, program.overwritten, origin)
    return draft


def _run(source: MaskedText, origin: str, reads_t: bool, *, in_turns: bool = False) -> Interpreter:
    program = Interpreter(source.opaque, source.version, in_turns=in_turns)
    program.residues.reads_t = reads_t
    try:
        program.run(source.statements, program.scope)
        program.residues.require_none()
    except (UnusableError, RecursionError) as error:
        raise InputError(f"{origin}, line {program.line}: {error}") from None
    return program


def _run_in_turns(source: MaskedText, origin: str, reads_t: bool, error: NotCliffordError) -> Interpreter:
    """IonQ's gates have the same names in radians and in turns. Only one reading makes them Clifford gates."""
    nodes = list(nodes_within(source.statements))
    has_ion_gates = any(isinstance(node, ast.QuantumGate) and node.name.name.lower() in IONQ_GATES for node in nodes)
    if has_ion_gates and not any(isinstance(node, ast.Pragma) for node in nodes):  # Braket always has radians.
        with suppress(NotCliffordError):
            program = _run(source, origin, reads_t, in_turns=True)
            program.draft.note("The angles of IonQ's gates are taken to be in turns, as IonQ's own tools write them.")
            return program
    raise InputError(f"{origin}, line {error.line}: {error}") from None
