"""What the readers find in a file: blocks of rows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.codes.formats import Format
from ftsp._model.codes.code import MAX_QUBITS, require_size

MAX_ROWS = 20_000
NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
TERM = re.compile(r"([IXYZixyz])_?([0-9]{1,9})(?![0-9])")
PAULI = re.compile(rf"[+-]?(?:(?!\.\.\.$)[IXYZixyz_.]+|(?:{TERM.pattern}[*·]?)+(?<![*·]))")
ONE_OR_SEVERAL = "could be one operator or several. Give each operator a row of its own, without gaps in it."
_STRING = re.compile("[01]{2,}|[-+]?[IXYZixyz_.]{2,}")


class Row(NamedTuple):
    x: int  # in a binary block, all its bits
    z: int
    n: int
    place: str  # where the user finds it, such as "line 3"
    negative: bool | None = None  # None in a format that has no signs
    listed: int = 0  # if it lists its qubits, their numbers as written; n and the first number are then still open


class Block(NamedTuple):
    rows: Sequence[Row]
    binary: bool = True  # False for Pauli operators
    kind: Pauli | None = None  # if the file says
    logical: bool = False
    apart: bool = True  # False if no more than a blank line parts it from the block before
    layout: Format | None = None  # of its X and Z parts, if the file says
    may_interleave: bool = False  # its format commonly has the columns x0, z0, x1, z1, …
    name: str = ""  # a key or heading that promises all checks, or all of a type


@dataclass
class Content:
    blocks: list[Block] = field(default_factory=list)
    claims: list[tuple[str, int]] = field(default_factory=list)  # the stated n and k
    remarks: list[tuple[str, str]] = field(default_factory=list)  # prose, and where it stands
    notes: list[str] = field(default_factory=list)


def require_shape(origin: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > 2 * MAX_QUBITS:
        size = "too many rows" if rows > MAX_ROWS else f"{columns} columns"
        raise InputError(f"{origin} has {size}, over the limits of {MAX_QUBITS} qubits and {MAX_ROWS} rows. Check it.")


def by_place(rows: Any, origin: str, name: str = "") -> dict[str, Any]:
    require_shape(origin, len(rows), 0)
    return {f"row {number}" + f" of {name}" * bool(name): row for number, row in enumerate(rows, 1)}


def bits(digits: str) -> int:
    return int(digits[::-1] or "0", 2)


def plain(cell: str) -> str:
    """Truth values and whole floats as digits."""
    whole = NUMBER.fullmatch(cell) and not cell.isdecimal() and float(cell).is_integer()
    return str(int(float(cell))) if whole else {"true": "1", "false": "0"}.get(cell.lower(), cell)


def strings_in(cells: Iterable[str]) -> list[str]:
    """The cells that are strings of bits or Paulis, and not single entries."""
    return [cell for cell in cells if len(cell) > 1 and _STRING.fullmatch(cell)]


def are_parts(rows: Sequence[Sequence[str]]) -> bool:
    """Whether the strings in each row are parts of one operator, as in "ZZI III III", and not several operators.

    That shows when all rows are cut alike, and a part is the identity in some rows, but none is in all.
    """
    idle = [{not part.strip("+-0Ii_.") for part in column} for column in zip(*rows, strict=False)]
    return (
        len({tuple(len(part.lstrip("+-")) for part in row) for row in rows}) == 1
        and {True, False} in idle
        and {True} not in idle
    )


def parse_pauli(written: str, origin: str, place: str) -> Row:
    """A letter for each qubit (XXIZ), or a product (X0*X1*Z3)."""
    text = re.sub(r"[\s⊗]", "", written)
    if not PAULI.fullmatch(text) or re.search(r"\d\s+\d", written):
        raise InputError(f"{origin}, {place}: {excerpt(written)} is not a Pauli string. Write it as XXIZ or X0*X1*Z3.")
    letters, cells = text.lstrip("+-"), written.lstrip("+- ").replace(" * ", "*").split()
    if cells[1:] and any(len(TERM.findall(cell)) > 1 for cell in cells):
        raise InputError(f"{origin}, {place}: {excerpt(written)} {ONE_OR_SEVERAL}")
    if re.match(r"i[_.]*[IXYZ]", letters):
        raise InputError(f"{origin}, {place}: no stabilizer has the phase i. If the i is an identity, write I.")
    if terms := TERM.findall(letters.upper()):
        return product_of([(letter, int(qubit)) for letter, qubit in terms], origin, place, text[0] == "-")
    require_size(len(letters))
    x, z = (bits(letters.upper().translate(str.maketrans("IXYZ_.", part))) for part in ("011000", "001100"))
    return Row(x, z, len(letters), place, text[0] == "-")


def product_of(terms: Sequence[tuple[str, int]], origin: str, place: str, negative: bool | None = None) -> Row:
    require_shape(origin, 0, max(qubit for _, qubit in terms))
    x, z, listed = (gf2.from_support(q for letter, q in terms if letter in part) for part in ("XY", "ZY", "IXYZ"))
    if listed.bit_count() < len(terms):
        raise InputError(f"{origin}: {place} lists a qubit twice. Give each operator a row, and each qubit once.")
    return Row(x, z, 0, place, negative, listed)
