"""The lines in which a file says where the block enters a round, and where each joined part leaves it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ftsp._choices import Discard, Pauli
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.circuits.qubit_lists import listed, parse_data
from ftsp._model.ops import Update
from ftsp._model.parts import JoinedPart

_START = r"^[ \t]*(?:#+|//|QUBIT_COORDS\[)[ \t]*ftsp[ \t]+"
_INPUTS = re.compile(_START + r"inputs[ \t]*:([^\n]*)", re.M | re.I)
_PART = re.compile(_START + r"part[ \t]+([0-9]{1,9})[ \t]*:([^]\n]*)", re.M | re.I)
_WHOLE = "[0-9]{1,9}"
_UPDATE = rf"([XZ])({_WHOLE}):({_WHOLE}(?:\^{_WHOLE})*)"
_FIGURES = re.compile(
    rf"faults=({_WHOLE}) corrects=({_WHOLE}) discard=({'|'.join(Discard)}) cnots=({_WHOLE}) results=({_WHOLE}) "
    rf"detectors=({_WHOLE}) outputs=(\S+)((?: {_UPDATE})*)"
)


def port_lines(inputs: Sequence[int], parts: Sequence[JoinedPart]) -> list[str]:
    """The lines without their comment signs."""
    lines = [f"ftsp inputs: {listed(inputs, {})}"] * bool(inputs)
    for number, part in enumerate(parts, 1):
        figures = (f"{name}={value}" for name, value in zip(part._fields[:-2], part, strict=False))
        frame = (f"{pauli}{qubit}:{'^'.join(map(str, results))}" for pauli, qubit, results in part.frame)
        lines.append(" ".join([f"ftsp part {number}:", *figures, f"outputs={listed(part.outputs, {})}", *frame]))
    return lines


def stated_inputs(text: str, origin: str) -> str | None:
    """The list of the inputs, as it is written."""
    lines = (
        found[1] if "QUBIT_COORDS" not in found[0] else found[1].rpartition("]")[0] for found in _INPUTS.finditer(text)
    )
    lists = {" ".join(line.split()) for line in lines}
    if len(lists) > 1:
        raise InputError(f"{origin} has two different `ftsp inputs:` lines. Keep one.")
    return lists.pop() if lists else None


def stated_parts(text: str, origin: str) -> tuple[JoinedPart, ...]:
    parts = []
    for expected, (number, line) in enumerate(_PART.findall(text), 1):
        if not (found := _FIGURES.fullmatch(" ".join(line.split()))) or int(number) != expected:
            raise InputError(f"{origin}: part {expected} is missing or damaged, at {excerpt(line)}. Join it again.")
        faults, corrects, discard, cnots, results, detectors, outputs, updates = found.groups()[:8]
        frame = tuple(
            Update(Pauli(pauli), int(qubit), tuple(map(int, read.split("^"))))
            for pauli, qubit, read in re.findall(_UPDATE, updates)
        )
        qubits = tuple(parse_data(outputs, {}, None, f"{origin}, part {number}"))
        sizes = int(cnots), int(results), int(detectors)
        parts.append(JoinedPart(int(faults), int(corrects), Discard(discard), *sizes, qubits, frame))
    return tuple(parts)
