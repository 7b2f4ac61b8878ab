"""Cutting text into lines of one row each, whatever comments, brackets and program text surround the rows."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from ftsp._codes.readers.content import MAX_COLUMNS, NUMBER, PAULI, require_shape
from ftsp._codes.readers.names import REMEDY, meaning
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._files import excerpt

BITS = re.compile("[01]{3,}")
END = "]"  # the text of a line that closes a matrix
_COMMENT = re.compile(r"#|//|%")
_NO_ENTRY = re.compile(r"#N/A|#(?:DIV/0|NAME|NULL|NUM|REF|SPILL|VALUE)[!?]|\.\.\.(?=[ ,]+[01]\.?[ ,]+[01])")
_PARAMETERS = re.compile(r"\[\[( *(?:[2-9]|\d\d+) *, *\d+ *(?:, *[<≤=]* *\d+ *)?)\]\]")
_SUBSCRIPT = re.compile(r"[{\[](?:(?<=[IXYZ_].)|(?<=[a-z] .)|(?=\d+\]:))(\d+)[}\]]")  # Z_{3}, or a citation
_ENTRIES = re.compile(r"\s*[01IXYZ][01IXYZ.e+,;\s]*")  # most lines, which need no slow cleaning
_HARMLESS = re.compile(  # program text, quotes, ruled lines, a ruler of digits and Excel's hint
    r"\b(?:\w+\.)?(?:array|matrix|GF2?|PauliString|Pauli|PauliList)\(|\b(?:dtype|order)=[\w.'\"<]+|\bshape=\([\d, ]*\)"
    r"|[()\"'“”‘’]|^\s*(?:[-=*~_+|:,; ]{3,}|\.{4,}|0?12345\d*|```\w*|\"?sep=.\"?)\s*$"
)
_BRACKET = re.compile(r"\[((?:[-+.\d\s,;|]+|(?<=[\d.])[eE]|True|False|true|false)*+)\]|[\[\]]|\Z")
_LABEL = re.compile(r"\s*(\w[^:=,;\t]{0,40}?)\s*[:=](.*)")


class Line(NamedTuple):
    origin: str
    number: int
    text: str
    comment: bool = False
    label: str = ""
    cells: tuple[str, ...] = ()
    delimiter: str = ""  # a comma, semicolon or tab, as a table is written
    indent: int = 0  # empty cells before the first

    @property
    def is_numeric(self) -> bool:
        if self.label and len(self.cells) == 1:  # "lower bound: 3" is no row
            return bool(BITS.fullmatch(self.cells[0]))
        return bool(self.cells) and all(map(NUMBER.fullmatch, set(self.cells) - {""}))

    @property
    def is_pauli(self) -> bool:
        return len("".join(self.cells)) > 1 and all(map(PAULI.fullmatch, set(self.cells) - {"+", "-", ""}))

    def refusal(self, cause: str, remedy: str = REMEDY) -> InputError:
        return InputError(f"{self.origin}, line {self.number}: {excerpt(self.text)} {cause}. {remedy}")


def lines_of(text: str, origin: str) -> list[Line]:
    """A comment comes after whatever else is on its line."""
    longest = max(len(line) // (1 + line.count("[")) for line in text.split("\n"))
    require_shape(origin, max(text.count("\n") // 10, text.count("[") // 2), longest // 250)  # before any slow work
    if cell := _NO_ENTRY.search(text):
        line = Line(origin, text.count("\n", 0, cell.start()) + 1, cell[0])
        raise line.refusal("is a spreadsheet error, or stands for entries that were not printed", "Give each entry.")
    split = [_COMMENT.split(line, maxsplit=1) for line in text.split("\n")]
    comments = {number: part[1].strip("#/% \t") for number, part in enumerate(split, 1) if part[1:]}
    body = _SUBSCRIPT.sub(r"\1", _PARAMETERS.sub(r"⟦\1⟧", "\n".join(part[0] for part in split)))
    body = body.translate(str.maketrans("{}₀₁₂₃₄₅₆₇₈₉", "[]0123456789"))
    if body.count("[") != body.count("]"):
        raise InputError(f"{origin} has a bracket without its partner. Check that the file is complete.")
    lines = [Line(origin, number, row) for number, row in _pieces(body) if row or number not in comments]
    require_shape(origin, sum(bool(line.text) for line in lines) - 100, 0)
    lines += [Line(origin, number, comment[:50_000], comment=True) for number, comment in comments.items() if comment]
    return sorted(map(_with_cells, in_time(lines)), key=lambda line: line.number)


def _pieces(body: str) -> Iterator[tuple[int, str]]:
    number, depth, position = 1, 0, 0
    for match in _BRACKET.finditer(body):
        parts = body[position : match.start()].split("\n")
        parts = [part if _ENTRIES.fullmatch(part) else _HARMLESS.sub("", part) for part in parts]
        for at, part in enumerate(parts):
            if part.strip(" \t,;|") or (0 < at < len(parts) - 1 and not depth):
                yield number + at, part if part.strip(" \t,;|") else ""
        number += len(parts) - 1
        # Within outer brackets this is one row, which NumPy may have wrapped. Alone, it may be a matrix as in MATLAB.
        inside = (match[1] or "").replace(",", " ").replace("\n", " " if depth else "\n").split("\n")
        rows = [(number + at, row) for at, line in enumerate(inside) for row in line.split(";") if row.strip()]
        yield from rows
        number, position = number + match[0].count("\n"), match.end()
        depth += (match[0] == "[") - (match[0] == "]")
        if match[0] == "]" or len(rows) > 1:
            yield number, END


def _with_cells(line: Line) -> Line:
    text, label = re.sub(r"[][()\"']", "", line.text), ""
    if match := _LABEL.fullmatch(text):
        label, text = match.groups()
    delimiter = next((mark for mark in ";\t," if mark in text.strip().rstrip(";,")), "")
    text = text if delimiter == "," else re.sub(r",(?<=\d,)(?<![\d,]\d,)(?=0+(?![\d,]))", ".", text)  # decimal commas
    text = text.rstrip(" \t,;").replace(" * ", "*")
    if delimiter:
        text = re.sub(f"{delimiter}(?= *{delimiter})", f"{delimiter}\0", delimiter + text)  # \0 holds an empty cell
    words = text.translate(str.maketrans(",;|⊗·", " " * 5)).split()
    indent = next((index for index, word in enumerate(words) if word != "\0"), len(words))
    require_shape(line.origin, 0, len(words) if len(words) > MAX_COLUMNS + 1 and not line.comment else 0)
    plain = {word: _plain(word) for word in set(words)}
    line = line._replace(label=label, cells=tuple(map(plain.__getitem__, words[indent:])), delimiter=delimiter)
    first, rest = "".join(line.cells[:1]), line._replace(cells=line.cells[1:], label="".join(line.cells[:1]))
    named = re.fullmatch(r"\w[\w-]*", first) and (delimiter or first[-1].isdigit() or meaning(first).exact)
    typed = first in ("X", "Z") and delimiter and len(rest.cells) == 1 and len(rest.cells[0]) > 1
    if named and not (label or line.is_numeric or (line.is_pauli and not typed)) and (rest.is_pauli or rest.is_numeric):
        line = rest
    return line._replace(indent=indent)


def _plain(word: str) -> str:
    """Truth values and whole floats as digits."""
    whole = NUMBER.fullmatch(word) and not word.isdecimal() and float(word).is_integer()
    return str(int(float(word))) if whole else {"true": "1", "false": "0", "\0": ""}.get(word.lower(), word)
