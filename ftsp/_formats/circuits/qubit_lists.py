"""Lists of a file's qubits as text, such as "1-7", "0,2,4" or "a,q[0-3]"."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from ftsp._errors import InputError, suggestion
from ftsp._files import excerpt
from ftsp._keywords import option
from ftsp._model.codes.code import MAX_QUBITS

MAX_QUBIT_NUMBER = 2**24 - 1  # as in Stim
Registers = Mapping[str, Sequence[int]]

_PART = re.compile(r"(?:([^\W\d]\w*)\[)?\$?([0-9]{1,9})(?:(?:-|\.\.)\$?([0-9]{1,9}))?(?(1)\])")
_MOST_PARTS_NAMED = 12


def parse_data(text: str, registers: Registers, n: int | None, source: str) -> list[int]:
    """The data qubits that the text lists. `source` says where it stands."""
    qubits: list[int] = []
    for part in text.replace(",", " ").split():
        match = _PART.fullmatch(part)
        name = match[1] if match else part
        if name is not None and name not in registers:
            hint = suggestion(name, registers) if registers else "List qubit numbers, such as 1-7 or 0,2,4."
            raise InputError(f"{source}: the circuit has no register {excerpt(name)}. {hint}")
        among = range(MAX_QUBIT_NUMBER + 1) if name is None else registers[name]
        first, last = (int(match[2]), int(match[3] or match[2])) if match else (0, len(among) - 1)
        if max(first, last) >= len(among) or len(qubits) + abs(last - first) >= MAX_QUBITS:
            raise InputError(f"{source}: {excerpt(part)} is out of range. List the code's qubits, each once.")
        qubits += among[min(first, last) : max(first, last) + 1][:: 1 if first <= last else -1]
    if not qubits or len(set(qubits)) < len(qubits):
        raise InputError(f"{source} must list each data qubit once, such as 1-7, and not {excerpt(text)}.")
    if n and len(qubits) != n:
        remedy = "List them all, each once." if len(qubits) % n else f"For several blocks, give {option('blocks')}."
        raise InputError(f"{source} lists {len(qubits)} qubits, but the code has {n}. {remedy}")
    return qubits


def listed(qubits: Sequence[int], registers: Registers) -> str:
    """The inverse of `parse_data`."""
    home = {qubit: (name, index) for name, register in registers.items() for index, qubit in enumerate(register)}
    places = [(position, *home.get(qubit, ("", qubit))) for position, qubit in enumerate(qubits)]
    parts = []
    for (name, _), run in groupby(places, key=lambda place: (place[1], place[2] - place[0])):
        first, *others = (index for _, _, index in run)
        span = f"{first}-{others[-1]}" if others else str(first)
        parts.append(f"{name}[{span}]" if name else span)
    return ",".join(parts)


def names_of(qubits: Sequence[int], registers: Registers) -> list[str]:
    home = {qubit: f"{name}[{index}]" for name, register in registers.items() for index, qubit in enumerate(register)}
    return [home.get(qubit, str(qubit)) for qubit in qubits]


def named(qubits: Iterable[int], registers: Registers) -> str:
    """For a message: "qubit 7" or "qubits 7-9,12", cut short if there are many."""
    distinct = sorted(set(qubits))
    parts = listed(distinct, registers).split(",")
    parts[_MOST_PARTS_NAMED:] = ["…"] * (len(parts) > _MOST_PARTS_NAMED)
    return f"qubit{'s' * (len(distinct) > 1)} {','.join(parts)}"
