"""From a Stim or OpenQASM file to a circuit.

Each piece of a file is used, is known to be harmless, or is refused with its line.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import stim

from ftsp._circuits.circuit import Circuit
from ftsp._circuits.comments import data_comment
from ftsp._circuits.data import default_data, put_data_first
from ftsp._circuits.draft import Draft
from ftsp._circuits.hadamards import without_hadamards
from ftsp._circuits.postselection import settle_postselection
from ftsp._circuits.qubit_lists import names_of, parse_data
from ftsp._circuits.stim_reader import read_stim
from ftsp._errors import InputError
from ftsp._files import read_text

_QASM = re.compile(r"^[ \t]*(OPENQASM|include|qreg|qubit)\b", re.M)
CircuitSource: TypeAlias = str | os.PathLike[str] | stim.Circuit | Circuit
Data = str | Iterable[int] | None


def load_circuit(source: CircuitSource, *, data: Data = None) -> Circuit:
    """A circuit from a Stim or OpenQASM file, or from a `stim.Circuit`.

    `data` lists the data qubits in the code's order, as numbers or as text such as "1-7" or "a,q[0-3]". By default
    they are the qubits that are not measured at their end, in rising order. They are renumbered 0, 1, 2, …
    """
    return load_for_code(source, None, data)


def load_for_code(source: CircuitSource, n: int | None, data: Data = None) -> Circuit:
    """Like `load_circuit`. Knowing the code's `n` also finds data qubits that are idle or are read out."""
    if isinstance(source, Circuit):
        return source if data is None else _read(source.to_stim(), "The circuit", n, data)
    if isinstance(source, stim.Circuit):
        return _read(str(source), "The circuit", n, data)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"A circuit cannot be made of a {type(source).__name__}. Give a file or a stim.Circuit.")
    if "\n" in os.fspath(source).strip():
        raise InputError("That is a circuit's text, not a path. Write it to a file, or give stim.Circuit(text).")
    return _read(read_text(Path(source)), os.fspath(source), n, data)


def _read(text: str, origin: str, n: int | None, data: Data) -> Circuit:
    if _QASM.search(text):
        from ftsp._circuits.qasm_reader import read_qasm

        draft = read_qasm(text, origin)
    else:
        draft = read_stim(text, origin)
    if not draft.ops:
        raise InputError(f"{origin} holds no operations. Check that it is the right file.")
    qubits = _data_qubits(draft, origin, n, data)
    settle_postselection(draft, qubits)
    put_data_first(draft, qubits)
    circuit = without_hadamards(draft.circuit(), range(len(qubits)))
    return replace(circuit, _data_names=tuple(names_of(qubits, draft.registers)))


def _data_qubits(draft: Draft, origin: str, n: int | None, data: Data) -> Sequence[int]:
    if data is not None:
        text = ",".join(map(str, data)) if isinstance(data, Iterable) and not isinstance(data, str) else str(data)
        return parse_data(text, draft.registers, n, "--data")
    if comment := data_comment(draft.comments, origin):
        return parse_data(comment.text, draft.registers, n, f"{origin}, line {comment.line}")
    return default_data(draft, n, origin)
