"""Tables, as arrays or as runs of lines, with any header, index and line that gives their size."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import chain
from operator import length_hint
from statistics import mode
from typing import Any

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.codes.content import (
    ONE_OR_SEVERAL,
    TERM,
    Block,
    Row,
    are_parts,
    bits,
    by_place,
    parse_pauli,
    require_shape,
    strings_in,
)
from ftsp._formats.codes.formats import Format, Formats, choose
from ftsp._formats.codes.lines import TextLine
from ftsp._formats.codes.names import REMEDY, heading_of, words_of


def matrix_of(array: Any, origin: str, name: str = "") -> Block:
    """A dense or sparse array, a data frame, or nested lists, of zeros and ones."""
    what = f"{origin}: {name}" if name else origin
    if hasattr(array, "toarray"):
        require_shape(what, array.shape[0], array.shape[-1])
        array = array.toarray()
    try:
        values = np.asarray(array)
    except ValueError:
        odd = next((at for at, row in enumerate(array, 1) if length_hint(row) != length_hint(array[0])), 1)
        raise InputError(f"{what} has rows of different lengths, from row {odd}. Give each qubit a 0 or 1.") from None
    values = values.reshape(min(1, values.size), values.size) if values.ndim == 1 else values
    if values.ndim != 2 or values.dtype.kind not in "biufO":
        raise InputError(f"{what} is not a matrix of zeros and ones: it has shape {values.shape}, type {values.dtype}.")
    require_shape(what, *values.shape)
    ones = values == 1
    if (wrong := ~ones & (values != 0)).any():
        row, column = divmod(int(wrong.argmax()), values.shape[1])
        entry = f"the entry {values[row, column]} in row {row + 1}, column {column + 1}"
        raise InputError(f"{what} has {entry}. Entries must be 0 or 1: reduce the matrix modulo 2.")
    rows = by_place(gf2.from_matrix(ones.astype(np.uint8)), origin, name)
    block = Block([Row(row, 0, values.shape[1], place) for place, row in rows.items()])
    return _under_header(block, list(map(str, array.columns)), what) if hasattr(array, "columns") else block


def _under_header(block: Block, names: Sequence[str], where: str) -> Block:
    """The block as its column names describe it: with names such as z0 and x0, its columns are sorted to [X | Z]."""
    numbers = [[int(number) for number in re.findall(r"\d{1,9}", name)] for name in names]
    mostly_numbered, stems = 2 * sum(map(bool, numbers)) > len(names), [words_of(name) for name in names]
    for name, number in zip(names, numbers, strict=True):
        if (mostly_numbered and not number) or re.match(r"sign|phase|weight", name, re.I):
            raise InputError(f"{where}: the column {excerpt(name)} is not named like a qubit. Remove it.")
    kinds = ["".join(re.findall(r"\b[xz]\b", stem)) * (mostly_numbered and block.binary) for stem in stems]
    if "z" not in kinds or set(kinds) == {"z"}:  # x1, x2, … can name anything
        if len(set(stems)) == 1 and all(len(number) == 1 for number in numbers) and numbers != sorted(numbers):
            raise InputError(f"{where}: the columns are not in rising order. Sort them.")
        return block._replace(kind=Pauli.Z) if "z" in kinds else block
    if not 2 * kinds.count("x") == 2 * kinds.count("z") == len(names):
        raise InputError(f"{where}: there must be one X column and one Z column for each qubit. Correct the names.")
    columns = gf2.transpose([row.x for row in block.rows], len(names))
    order = sorted(range(len(names)), key=lambda column: (kinds[column], numbers[column]))
    rows = zip(block.rows, gf2.transpose([columns[column] for column in order], len(block.rows)), strict=True)
    return block._replace(rows=[row._replace(x=x) for row, x in rows], layout=Format.SYMPLECTIC)


def _counts_up(cells: Sequence[str]) -> bool:
    return cells[0].isdecimal() and list(cells) == [str(int(cells[0][:9]) + i) for i in range(len(cells))]


def _width(row: TextLine) -> int:
    return len(row.cells) if len(row.cells) > 1 else len(row.cells[0].lstrip("+-"))


def _names(header: TextLine) -> list[str]:
    return [name.strip() for name in header.text.replace("|", " ").split(header.delimiter or None) if name.strip()]


def is_header(line: TextLine, below: TextLine) -> bool:
    """Whether a line numbers or names the columns of the row below."""
    if not line.cells:
        return False
    names = line.cells[line.label == "Unnamed" :] if line.notation == "numbers" else _names(line)
    fits = len(set(names)) == len(names) > 2 and abs(len(names) - _width(below)) < 2
    if line.notation == "numbers":
        return (fits or line.indent > 0) and names[0] in "01" and _counts_up(names)
    numbered = sum(bool(re.fullmatch(r"[^\W\d]+[-_. ]?\d+(_?[xzXZ])?", name)) for name in names)
    in_table = (
        line.delimiter == below.delimiter != ""
        and below.cells[1:]
        and not line.is_comment
        and not {*names} & {*"01IXYZ"}
    )
    return fits and bool(2 * numbered > len(names) or in_table) and line.notation != below.notation


def block_of(lines: Sequence[TextLine], header: TextLine | None, formats: Formats) -> Block:
    first, width = lines[0], _width(lines[-1])
    states_n = lines[-1].notation == "paulis" and len(first.cells) < 4 and first.cells[0] == str(width)
    if states_n or (len(lines) > 2 and width > 2 and sorted(first.cells) == sorted([str(width), str(len(lines) - 1)])):
        lines = lines[1:]
    binary, indent = mode(line.notation for line in lines) == "numbers", mode(line.indent for line in lines)
    for line in lines:
        if (line.notation == "numbers") != binary:
            raise line.refusal("is not a valid row, or is in another notation than the rest", "Write all in one way.")
        if "" in line.cells or (binary and line.indent != indent):
            raise line.refusal("has an empty cell", "Write 0 or I where there is no entry.")
    rows = _bits(lines, _has_index(lines, header, formats)) if binary else [*chain(*map(_paulis, in_time(lines)))]
    block, width = Block(rows, binary), rows[0].n if binary else width
    if header and binary and len(_names(header)) - width not in (0, 1):
        raise header.refusal(f"does not name the {width} columns of line {lines[0].number}", "Correct it.")
    return _under_header(block, _names(header)[-width:], header.where) if header else block


def require_even_rows(checks: Sequence[TextLine]) -> None:
    """Refuse checks whose labels may set some apart, and lines such as "XXXX ZZZZ" that could be several checks."""
    unknown = [row for row in checks if row.label and not heading_of(row.label).topic]
    if unknown and (len(unknown) < len(checks) or len({row.label[-1].isdigit() for row in unknown}) > 1):
        raise unknown[-1].refusal("has a label that may set it apart from the checks", REMEDY)
    if len(checks) > 2 and {row.label for row in checks} == {"0", "1"}:
        raise checks[0].refusal("starts with a 0 or 1 that could be its sign", "Write signs as + and -.")
    strings = [strings_in(row.cells) for row in checks]
    in_parts = are_parts(strings)
    for row, own in zip(checks, strings, strict=True):
        listed = row.notation == "paulis" and row.delimiter  # Commas part operators, and spaces need not.
        if len(own) > 1 and (in_parts if listed else not in_parts):
            raise InputError(f"{row.where}: {excerpt(row.text)} {ONE_OR_SEVERAL}")


def _paulis(line: TextLine) -> list[Row]:
    """One operator, or several if commas part them."""
    parts = [
        part.strip() for part in line.text.replace(line.label, "", 1).strip(" :=,;\t").split(line.delimiter or "\n")
    ]
    strings = [part for part in parts if len(part.strip("+-")) > 1 and not TERM.fullmatch(part.strip("+-"))]
    if len(parts) == 1 or not strings:
        return [parse_pauli(" ".join(line.cells), line.origin, f"line {line.number}")]
    if strings != parts:
        raise InputError(f"{line.where}: {excerpt(line.text)} {ONE_OR_SEVERAL}")
    return [parse_pauli(part, line.origin, f"string {i} of line {line.number}") for i, part in enumerate(parts, 1)]


def _bits(lines: Sequence[TextLine], skip: int) -> list[Row]:
    texts = ["".join(line.cells[skip:]) for line in lines]
    width = mode(map(len, texts))
    for line, text in zip(lines, texts, strict=True):
        if text.strip("01") or len({len(cell) > 1 for cell in set(line.cells[skip:])}) > 1:
            wrong = max(line.cells[skip:], key=lambda cell: (bool(cell.strip("01")), len(cell)))[:20]
            raise line.refusal(f"has the entry {wrong!r}, not 0 or 1", "Give bits, or list qubits as in X0*X1.")
        if len(text) != width:
            raise line.refusal(f"has {len(text)} entries, but other rows have {width}", "Give one for each qubit.")
    require_shape(lines[0].origin, len(lines), width)
    place = "line {1}" if len({line.number for line in lines}) == len(lines) else "row {0} (line {1})"
    return [Row(bits(text), 0, width, place.format(i + 1, lines[i].number)) for i, text in enumerate(texts)]


def _has_index(lines: Sequence[TextLine], header: TextLine | None, formats: Formats) -> bool:
    """Whether the first column numbers the rows."""
    first, column = lines[0], [line.cells[0] for line in lines]
    if formats & {Format.INDEX, Format.NO_INDEX} or first.label or len(first.cells) < 2:
        return Format.INDEX in formats
    if header and len(_names(header)) < len(first.cells):
        return _counts_up(column) or bool({*column} - {"0", "1"})
    if column not in (["0"], ["0", "1"]):
        return len(column) > 1 and _counts_up(column)
    if header:
        return bool(re.match(r"(?i)unnamed|index|id$|row$", _names(header)[0]))
    question = "The first column could be a qubit or could number the rows"
    return bool(first.delimiter) and choose(formats, question, Format.NO_INDEX, Format.INDEX) is Format.INDEX
