"""A run of lines, as a matrix or as Pauli operators."""

from __future__ import annotations

import re
from collections.abc import Sequence
from statistics import mode

from ftsp._codes.formats import Format, Formats, choose
from ftsp._codes.readers.content import TERM, Generator, Matrix, bits, parse_pauli, require_shape
from ftsp._codes.readers.lines import Line
from ftsp._codes.readers.names import under_header


def _counts_up(cells: Sequence[str]) -> bool:
    return cells[0].isdecimal() and list(cells) == [str(int(cells[0][:9]) + i) for i in range(len(cells))]


def _width(row: Line) -> int:
    return len(row.cells) if len(row.cells) > 1 else len(row.cells[0].lstrip("+-"))


def _names(header: Line) -> list[str]:
    return [name.strip() for name in header.text.replace("|", " ").split(header.delimiter or None) if name.strip()]


def is_header(line: Line, below: Line) -> bool:
    """Whether a line numbers or names the columns of the row below."""
    names = line.cells[line.label == "Unnamed" :] if line.is_numeric else _names(line)
    fits = len(set(names)) == len(names) > 2 and abs(len(names) - _width(below)) < 2
    if line.is_numeric:
        return (fits or line.indent > 0) and names[0] in "01" and _counts_up(names)
    numbered = sum(bool(re.fullmatch(r"[^\W\d]+[-_. ]?\d+", name)) for name in names)
    in_table = line.delimiter == below.delimiter != "" and not line.comment and not {*names} & {*"01IXYZ"}
    return fits and bool(2 * numbered > len(names) or in_table) and (below.is_numeric or not line.is_pauli)


def parts_of(rows: Sequence[Line], header: Line | None, formats: Formats) -> Sequence[Generator | Matrix]:
    first, shape = rows[0], [str(_width(rows[-1])), str(len(rows) - 1)]
    states_n = rows[-1].is_pauli and first.is_numeric and len(first.cells) < 4 and first.cells[0] == shape[0]
    if states_n or (len(rows) > 2 and _width(rows[-1]) > 2 and sorted(first.cells) == sorted(shape)):
        rows = rows[1:]
    numeric = mode(row.is_numeric for row in rows)
    for row in rows:
        if row.is_numeric != numeric:
            raise row.refusal("is not a valid row, or is in another notation than the rest", "Write all in one way.")
        if "" in row.cells or (numeric and row.indent != rows[0].indent):
            raise row.refusal("has an empty cell", "Write 0 or I where there is no entry.")
    if not numeric and header:
        under_header(Matrix([], 0, []), _names(header)[-_width(rows[0]) :], f"{header.origin}, line {header.number}")
    return [_matrix(rows, header, formats)] if numeric else [pauli for row in rows for pauli in _paulis(row)]


def _paulis(row: Line) -> list[Generator]:
    """One operator, or several if commas part them."""
    parts = row.text.replace(row.label, "", 1).strip(" :=,;\t").split(row.delimiter or "\n")
    if len(parts) > 1 and all(len(part.strip(" +-")) > 1 and not TERM.fullmatch(part.strip()) for part in parts):
        return [parse_pauli(part, row.origin, f"string {i} of line {row.number}") for i, part in enumerate(parts, 1)]
    cells = [cell.lstrip("+-") for cell in row.cells if cell not in "+-"]
    if cells[1:] and any(len(TERM.sub("X", cell)) > 1 and (row.delimiter or TERM.match(cell)) for cell in cells):
        raise row.refusal("could be one operator or several", "Give each operator a line.")
    return [parse_pauli(" ".join(row.cells), row.origin, f"line {row.number}")]


def _matrix(rows: Sequence[Line], header: Line | None, formats: Formats) -> Matrix:
    skip = _has_index(rows, header, formats)
    texts = ["".join(row.cells[skip:]) for row in rows]
    width = mode(map(len, texts))
    for row, text in zip(rows, texts, strict=True):
        if text.strip("01") or len({len(cell) > 1 for cell in set(row.cells[skip:])}) > 1:
            wrong = max(row.cells[skip:], key=lambda cell: (bool(cell.strip("01")), len(cell)))[:20]
            raise row.refusal(f"has the entry {wrong!r}, not 0 or 1", "Give bits, or list qubits as in X0*X1.")
        if len(text) != width:
            raise row.refusal(f"has {len(text)} entries, but other rows have {width}", "Give one for each qubit.")
    require_shape(rows[0].origin, len(rows), width)
    place = "line {1}" if len({row.number for row in rows}) == len(rows) else "row {0} (line {1})"
    matrix = Matrix(list(map(bits, texts)), width, [place.format(i, row.number) for i, row in enumerate(rows, 1)])
    if header and len(_names(header)) - width not in (0, 1):
        raise header.refusal(f"does not name the {width} columns of line {rows[0].number}", "Correct it.")
    return under_header(matrix, _names(header)[-width:], f"{header.origin}, line {header.number}") if header else matrix


def _has_index(rows: Sequence[Line], header: Line | None, formats: Formats) -> bool:
    """Whether the first column numbers the rows."""
    first, column = rows[0], [row.cells[0] for row in rows]
    if formats & {Format.INDEX, Format.NO_INDEX} or first.label or len(first.cells) < 2:
        return Format.INDEX in formats
    if header and len(_names(header)) < len(first.cells):
        return _counts_up(column) or bool({*column} - {"0", "1"})
    if column in (["0"], ["0", "1"]) and header:
        return bool(re.match(r"(?i)unnamed|index|id$|row$", _names(header)[0]))
    if column in (["0"], ["0", "1"]):
        question = "The first column could be a qubit or could number the rows"
        return bool(first.delimiter) and choose(formats, question, Format.NO_INDEX, Format.INDEX) is Format.INDEX
    return len(column) > 1 and _counts_up(column)
