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

from ftsp._choices import Pauli
from ftsp._errors import InputError
from ftsp._files import read_text
from ftsp._formats.circuits.bases import as_css
from ftsp._formats.circuits.comments import data_comment, frame_comments, sites_comment
from ftsp._formats.circuits.data import default_data, put_data_first
from ftsp._formats.circuits.draft import Draft, UnusableError
from ftsp._formats.circuits.postselection import settle_postselection
from ftsp._formats.circuits.qubit_lists import names_of, parse_data
from ftsp._formats.circuits.readout import leave_out_readout, readout_of
from ftsp._formats.circuits.statement import read_statement
from ftsp._formats.qasm.table import before_the_table
from ftsp._formats.stim.reader import read_stim
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.ops import Gate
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


CircuitSource: TypeAlias = str | os.PathLike[str] | stim.Circuit | Circuit | CircuitText


def load_circuit(source: CircuitSource, *, data: Data = None) -> Circuit:
    """A circuit from a Stim or OpenQASM file, or from a `stim.Circuit`.

    `data` lists the data qubits in the code's order, as numbers or as text such as "1-7" or "a,q[0-3]". By default
    they are the qubits that are not measured at their end, in rising order. They are renumbered 0, 1, 2, …
    """
    found = opened(source)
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
    return CircuitText(text, origin, read_statement(text, origin))


def load_for_code(source: CircuitSource, n: int | None, data: Data = None, *, with_table: bool = False) -> Circuit:
    """Like `load_circuit`. Knowing the code's `n` also finds data qubits that are idle or are read out.

    `with_table` admits a program that ends with corrections. They are not read: the caller must vouch for them.
    """
    found = opened(source)
    if isinstance(found, Circuit):
        return (
            found if data is None else load_for_code(CircuitText(found.to_stim(), "The circuit", found.claim), n, data)
        )
    text, origin, claim = found
    if (start := before_the_table(text)) is None:
        return replace(_read(text, origin, n, data), claim=claim)
    if not with_table:
        raise InputError(
            f"{origin} ends with a table of corrections, which only ftsp check reads. "
            f"Give the circuit that it was exported from, with {option('corrects')}."
        )
    circuit = _read(start, origin, n, data)
    return replace(circuit, claim=claim, source=circuit.source._replace(program=text), other_readings=())


def _read(text: str, origin: str, n: int | None, data: Data) -> Circuit:
    """Where a readout leaves a choice, the other readings come with the circuit, for its state to decide."""
    if _QASM.search(text):
        from ftsp._formats.qasm.reader import read_qasm

        draft = read_qasm(text, origin)
    else:
        draft = read_stim(text, origin)
    if not draft.ops:
        raise InputError(f"{origin} holds no operations. Check that it is the right file.")
    if comment := sites_comment(draft.comments):
        listed = parse_data(comment.text, draft.registers, None, f"{origin}, line {comment.line}")
        draft.sites = {qubit: qubit for qubit in (*listed, *sorted(draft.qubits))}
    choices = [
        (qubits, note, basis)
        for qubits, note in _data_qubits(draft, origin, n, data)
        for basis in (None, *_readout_bases(draft, qubits))
    ]
    try:
        first = _reading(draft, origin, *choices[0])
    except UnusableError as error:
        raise InputError(f"{origin}: {error}") from None
    others = []
    for choice in choices[1:]:
        with suppress(UnusableError, InputError):
            others.append(_reading(draft, origin, *choice))
    return replace(first, other_readings=tuple(others))


def _data_qubits(draft: Draft, origin: str, n: int | None, data: Data) -> list[tuple[Sequence[int], str]]:
    if data is not None:
        text = ",".join(map(str, data)) if isinstance(data, Iterable) and not isinstance(data, str) else str(data)
        return [(parse_data(text, draft.registers, n, option("data")), "")]
    if comment := data_comment(draft.comments, origin):
        return [(parse_data(comment.text, draft.registers, n, f"{origin}, line {comment.line}"), "")]
    return default_data(draft, n, origin)


def _readout_bases(draft: Draft, data: Sequence[int]) -> list[Pauli]:
    """A compiler merges the H of a readout in X with the gates before it, so that it looks like one in Z."""
    gates = {draft.ops[position].gate for position in readout_of(draft, data).values()}
    return list(Pauli) if draft.compiled and gates == {Gate.M} else []


def _reading(found: Draft, origin: str, data: Sequence[int], note: str, readout: Pauli | None) -> Circuit:
    draft = found.branch()
    if note:
        draft.note(note)
    measured = [op.qubits[0] for op in draft.ops if op.measures]
    stays = leave_out_readout(draft, data, readout)
    left_out = list(frame_comments(draft.comments, len(data), len(stays), origin))
    settle_postselection(draft, measured, stays, left_out)
    put_data_first(draft, data)
    as_css(draft, len(data), readout)
    circuit = draft.circuit(names_of(data, draft.registers), readout)
    if draft.bits != sorted(draft.bits):
        circuit = circuit.reordered(order_by(circuit.ops, lambda op: op.measures, draft.bits))
    return replace(circuit, frame=(*circuit.frame, *left_out))
