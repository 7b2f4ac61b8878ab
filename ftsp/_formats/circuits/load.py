"""From a Stim or OpenQASM file to a circuit.

Each piece of a file is used, is known to be harmless, or is refused with its line.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeAlias

import stim

from ftsp._choices import MAGIC, ROUND, SWITCH, Basis, Pauli, StateName
from ftsp._errors import InputError
from ftsp._files import read_text
from ftsp._formats.circuits.bases import as_css
from ftsp._formats.circuits.comments import data_comment, frame_comments, has_frame_comments, sites_comment
from ftsp._formats.circuits.data import default_data, put_data_first
from ftsp._formats.circuits.draft import Draft
from ftsp._formats.circuits.facts import NO_PARITY, UnusableError
from ftsp._formats.circuits.foreign import foreign_format
from ftsp._formats.circuits.ports import stated_inputs, stated_parts
from ftsp._formats.circuits.postselection import settle_postselection
from ftsp._formats.circuits.program import Handling, ProgramStatement, read_program_statement
from ftsp._formats.circuits.qubit_lists import names_of, parse_data
from ftsp._formats.circuits.readout import leave_out_readout, readout_of
from ftsp._formats.circuits.statement import read_statement
from ftsp._formats.circuits.t_gates import require_one_layer
from ftsp._formats.qasm.table import TABLE_COMMENT, listed_patterns
from ftsp._formats.stim.reader import read_stim
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.ops import Gate, Op
from ftsp._model.source import WrittenTable
from ftsp._model.spec import Claim
from ftsp._model.timing import order_by
from ftsp._notes import warn_of

_QASM = re.compile(r"^[ \t]*(OPENQASM|include|qreg|qubit)\b", re.M)
Data = str | Iterable[int] | None


class CircuitText(NamedTuple):
    """A circuit's text, which is read only once as the file may be a pipe, and the spec that it states."""

    text: str
    origin: str
    claim: Claim
    inputs: str | None = None  # of a round: their list, or "" if they are its data qubits
    gadget: str | None = None  # the name of the state that it is read as


CircuitSource: TypeAlias = str | os.PathLike[str] | stim.Circuit | Circuit | CircuitText


def load_circuit(source: CircuitSource, *, data: Data = None, inputs: Data = None) -> Circuit:
    """A circuit from a Stim or OpenQASM file, or from a `stim.Circuit`. It has the `spec` that the file states.

    Whatever is assumed or skipped is in its `notes`, and is warned of as a `ReadingWarning`.

    Args:
        source: A path, a `stim.Circuit` or a `Circuit`.
        data: The data qubits in the code's order, as numbers or as text such as "1-7" or "a,q[0-3]". By default they
            are the qubits that are not measured at their end, in rising order. They are renumbered 0, 1, 2, …
        inputs: For a round that does not state them, the qubits on which the data enter, likewise.

    Examples:
        >>> import ftsp, stim
        >>> ftsp.load_circuit(stim.Circuit("H 0\\nCX 0 1 0 2 1 2\\nM 2\\nDETECTOR rec[-1]"))
        <Circuit: 3 CNOTs, depth 3, 3 qubits>
    """
    found = opened(source) if inputs is None else as_gadget(source, ROUND, inputs)
    circuit = load_for_code(found, found.claim.output.n if found.claim.code else None, data)
    warn_of(circuit.notes if circuit is not source else ())
    return circuit


def opened(source: CircuitSource) -> Circuit | CircuitText:
    """Either way it has a `claim`, which tells the code that the rest of the reading needs."""
    if isinstance(source, Circuit | CircuitText):
        return source
    if isinstance(source, stim.Circuit):
        text, origin = str(source), "The circuit"
    elif not isinstance(source, str | os.PathLike):
        raise InputError(f"A circuit cannot be made of a {type(source).__name__}. Give a file or a stim.Circuit.")
    elif "\n" in os.fspath(source).strip():
        raise InputError("That is a circuit's text, not a path. Write it to a file, or give stim.Circuit(text).")
    else:
        text, origin = read_text(Path(source)), os.fspath(source)
    return circuit_text(text, origin)


def circuit_text(text: str, origin: str) -> CircuitText:
    claim, inputs = read_statement(text, origin), stated_inputs(text, origin)
    return CircuitText(text, origin, claim, inputs or ("" if claim.state == ROUND else None), claim.state)


def as_gadget(source: CircuitSource, gadget: str, inputs: Data = None) -> Circuit | CircuitText:
    """The source, to be read as the state of that name. A circuit that was read as another kind is read again."""
    found, has_inputs = opened(source), gadget in (ROUND, SWITCH)
    if inputs is not None and not has_inputs:
        raise InputError(f"Only a round has {option('inputs')}. Add {option('round', True)}, or leave them out.")
    if isinstance(found, Circuit):
        is_readable = gadget in MAGIC or not any(op.is_t for op in found.ops)
        if bool(found.inputs) == has_inputs and inputs is None and is_readable:
            return found
        implied = {Op(Gate.R, (qubit,)) for qubit in found.source.unreset}
        ops = (*(op for op in found.ops[: len(implied)] if op not in implied), *found.ops[len(implied) :])
        found = circuit_text(replace(found, ops=ops).to_stim(), "The circuit")._replace(claim=found.claim)
    own = ("" if inputs is None else _as_text(inputs)) or found.inputs or ""
    return found._replace(inputs=own if has_inputs else None, gadget=gadget)


def _as_text(qubits: str | Iterable[int]) -> str:
    return ",".join(map(str, qubits)) if isinstance(qubits, Iterable) and not isinstance(qubits, str) else str(qubits)


def load_for_code(source: CircuitSource, n: int | None, data: Data = None, *, with_table: bool = False) -> Circuit:
    """Like `load_circuit`. Knowing the code's `n` also finds data qubits that are idle or are read out.

    A program with a table of corrections is admitted if it states `corrects`, or `with_table`.
    """
    found = opened(source)
    if isinstance(found, Circuit):
        if data is None:
            return found
        found = circuit_text(found.to_stim(), "The circuit")._replace(claim=found.claim, gadget=found.claim.state)
    circuit = _read(found, n, data)
    if (table := circuit.source.table) and table.corrections and not (with_table or circuit.has_table):
        raise InputError(
            f"{found.origin}, line {table.corrections[0].line}: {NO_PARITY} "
            f"If these conditions are a table of corrections, give its {option('corrects')}."
        )
    return circuit


class _Choice(NamedTuple):
    """One way to read what a file leaves open."""

    data: Sequence[int]
    note: str
    readout: Pauli | None
    by_bits: bool  # Comments on the frame count the results by their bits, and else in the order that they run.
    in_y: bool


def _read(file: CircuitText, n: int | None, data: Data) -> Circuit:
    """Where a file leaves a choice, the other readings come with the circuit, for its state to decide."""
    draft, origin = _draft(file), file.origin
    draft.parts = stated_parts(file.text, origin)
    if file.inputs:
        draft.inputs = tuple(
            parse_data(
                file.inputs, draft.registers, None if file.gadget == SWITCH else n, f"{origin}, {option('inputs')}"
            )
        )
    if comment := sites_comment(draft.comments):
        listed = parse_data(comment.text, draft.registers, None, f"{origin}, line {comment.line}")
        draft.sites = {qubit: qubit for qubit in (*listed, *sorted(draft.qubits))}
    orders = [True, False] if draft.bits != sorted(draft.bits) and has_frame_comments(draft.comments) else [True]
    stated = read_program_statement(file.text, origin)
    says_y = bool(stated and stated.readout is Basis.Y)
    choices = [
        _Choice(qubits, note, basis, by_bits, in_y)
        for qubits, note in _data_qubits(draft, file, n, data)
        for in_y in ([says_y, not says_y] if file.gadget == StateName.T and readout_of(draft, qubits) else [False])
        for basis in (None, *_readout_bases(draft, qubits))
        for by_bits in orders
        if not (in_y and basis is Pauli.Z)
    ]
    try:
        require_one_layer(draft.ops, draft.t_lines)
        first = _reading(draft, file, stated, choices[0])
    except UnusableError as error:
        raise InputError(f"{origin}{',' if str(error).startswith('line ') else ':'} {error}") from None
    others = []
    for choice in choices[1:]:
        with suppress(UnusableError, InputError):
            others.append(_reading(draft, file, stated, choice))
    return replace(first, other_readings=tuple(others))


def _draft(file: CircuitText) -> Draft:
    try:
        if _QASM.search(file.text):
            from ftsp._formats.qasm.reader import read_qasm

            draft = read_qasm(file.text, file.origin, reads_t=file.gadget in MAGIC)
        else:
            draft = read_stim(file.text, file.origin, reads_t=file.gadget in MAGIC)
    except InputError as error:
        raise InputError(foreign_format(file.text, file.origin) or str(error)) from None
    if not draft.ops:
        raise InputError(f"{file.origin} holds no operations. Check that it is the right file.")
    return draft


def _data_qubits(draft: Draft, file: CircuitText, n: int | None, data: Data) -> list[tuple[Sequence[int], str]]:
    origin = file.origin
    if data is not None:
        return [(parse_data(_as_text(data), draft.registers, n, option("data")), "")]
    if comment := data_comment(draft.comments, origin):
        return [(parse_data(comment.text, draft.registers, n, f"{origin}, line {comment.line}"), "")]
    return default_data(draft, n, origin, is_ours=bool(file.claim.code))


def _readout_bases(draft: Draft, data: Sequence[int]) -> list[Pauli]:
    """A compiler merges the H of a readout in X with the gates before it, so that it looks like one in Z."""
    gates = {draft.ops[position].gate for position in readout_of(draft, data).values()}
    return list(Pauli) if draft.compiled and gates == {Gate.M} else []


def _reading(found: Draft, file: CircuitText, stated: ProgramStatement | None, choice: _Choice) -> Circuit:
    draft, data = found.branch(), choice.data
    if file.inputs == "":
        draft.inputs = tuple(data)
    if choice.note:
        draft.note(choice.note)
    measured = [op.qubits[0] for op in draft.ops if op.measures]
    stays = leave_out_readout(draft, data, choice.readout, in_y=choice.in_y)
    by_bit = sorted(range(len(stays)), key=draft.bits.__getitem__ if draft.bits and choice.by_bits else None)
    comments, number = frame_comments(draft.comments, len(data), len(stays), file.origin), dict(enumerate(by_bit))
    pending = [update.renumbered(number) for update in comments]
    table = stated.table if stated else Handling.NONE
    has_table = table is Handling.PENDING or bool(draft.inputs or draft.parts)
    settle_postselection(draft, measured, stays, pending, has_table=has_table)
    put_data_first(draft, data)
    hides_phases = None if choice.in_y else choice.readout
    as_css(draft, len(data), hides_phases)
    circuit = draft.circuit(names_of(data, draft.registers), hides_phases)

    source, texts = circuit.source, [comment.text.strip() for comment in draft.comments]
    if source.table or table is Handling.APPLIED or any(text.startswith(TABLE_COMMENT) for text in texts):
        corrections = source.table.corrections if source.table else ()
        source = source._replace(table=WrittenTable(corrections, listed_patterns(texts)))
    if source.decoder_detectors:
        source = source._replace(text=file.text)
    frame = Handling.of(pending or circuit.frame, applied=not pending)
    runs = ProgramStatement(Basis.Y if choice.in_y else min(map(Basis, draft.shots.bases), default=None), frame, table)
    notes = (*circuit.notes, *(stated.differences(runs) if stated else ()))
    circuit = replace(circuit, notes=notes, frame=(*circuit.frame, *pending), claim=file.claim, source=source)
    # Delays and tables belong to the order in which the file runs its operations.
    if draft.bits != sorted(draft.bits) and not (source.delays or source.table or circuit.parts):
        return circuit.reordered(order_by(circuit.ops, lambda op: op.measures, draft.bits))
    return circuit
