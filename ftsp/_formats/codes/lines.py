"""Cutting text into lines of one row each, and lines into cells. A printed array gives a line for each of its rows."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.codes.content import NUMBER, PAULI, plain, require_shape
from ftsp._formats.codes.names import name_of

END = "\0"  # the text of a line that closes a matrix
_WITHOUT_QUOTES = str.maketrans("{}₀₁₂₃₄₅₆₇₈₉", "[]0123456789", "\"'“”‘’")
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]{3,5}[!?])|//|%")  # A spreadsheet's error, such as #REF!, is no comment.
_RULED = re.compile(r"\s*+(?:[-=*~_+|:,; \t]*+|\.{4,}|```\w*|sep=.)\s*")
_PROGRAM = re.compile(r"GF\(2\),|\b(\w+\.)?(array|[Mm]atrix|GF2?|Pauli\w*)\(|(dtype|order)=[\w.<]+|shape=[(\d, ]*|[()]")
# An array opens its line, or follows a name. The brackets of a code's parameters, as in [[7,1,3]], hold no array.
_ARRAY = re.compile(r"(?:[^[=:]*+[=:])?\s*+\[(?![\[ ]*+(?:[01]*+[2-9]|n\b|1[01]++, ?\d+, ?\d+\]\]))")
_LABEL = re.compile(r"\s*([\w\\$][^:=,;\t]{0,40}?)\s*[:=](.*)")
Notation = Literal["numbers", "paulis", None]


class TextLine(NamedTuple):
    origin: str
    number: int
    text: str
    is_comment: bool = False
    remark: str = ""  # the comment at its end
    label: str = ""
    cells: Sequence[str] = ()
    notation: Notation = None  # None if the cells are no row
    delimiter: str = ""  # a comma, semicolon or tab, if the line is from a table
    indent: int = 0  # the number of empty cells before the first

    @property
    def where(self) -> str:
        return f"{self.origin}, line {self.number}"

    def refusal(self, cause: str, remedy: str) -> InputError:
        return InputError(f"{self.where}: {excerpt(self.text)} {cause}. {remedy}")


def lines_of(text: str, origin: str) -> list[TextLine]:
    longest = max(len(line) // (1 + line.count("[")) for line in text.split("\n"))
    require_shape(origin, max(text.count("\n") // 10, text.count("[") // 2), longest // 250)  # before any slow work
    lines = list(_cut(re.sub(r"(?<=[XYZ_])\[(\d+)\]", r"\1", text.translate(_WITHOUT_QUOTES)), origin))
    written = [line.text.strip() for line in lines if not line.is_comment and line.text not in ("", END)]
    require_shape(origin, len(written) - 100, 0)
    one_qubit = set(written) <= set("IXYZ")  # In any other code, a lone X or Z is a heading.
    return [_with_cells(line, one_qubit) for line in in_time(lines)]


def _cut(text: str, origin: str) -> Iterator[TextLine]:
    depth, wrapped = 0, ""
    for number, whole in enumerate(in_time(text.split("\n")), 1):
        body, *comment = _COMMENT.split(whole, maxsplit=1)
        body, remark = _PROGRAM.sub("", re.sub(r"(?<=\d)\), *\((?=\d)", ";", body)), "".join(comment).strip("#/% \t")
        if depth or _ARRAY.match(body):
            depth += body.count("[") - body.count("]")
            body, wrapped = f"{wrapped} {body}", ""
            if depth > 1 and not comment and re.search(r"\w", body.rpartition("[")[2]):  # NumPy wraps long rows.
                wrapped = body
                continue
            rows = _array_rows(body, closed=not depth)
        else:
            rows = [body] if not _RULED.fullmatch(body) else [] if comment else [""]
        yield from (TextLine(origin, number, row, remark=remark * (row != END)) for row in rows)
        if set(rows) <= {END} and not _RULED.fullmatch(remark):
            yield TextLine(origin, number, remark, is_comment=True)
    if depth:
        raise InputError(f"{origin} has a bracket without its partner. Check that the file is complete.")


def _array_rows(text: str, closed: bool) -> list[str]:
    """Brackets and semicolons part the rows. One row in brackets, as Sage prints each, does not close a matrix."""
    if closed and re.fullmatch(r"[^][;]*\[[^][;]*\][\s,;]*", text):
        rows = [re.sub("[][]", "", text)]
    else:
        rows = re.split("[][;]", re.sub(r"\][\s,]*\]", f";{END};", text)) + [END] * closed
    rows = [row if re.search("[XYZxyz]", re.split("[=:]", row)[-1]) else row.replace(",", " ") for row in rows]
    return [row for row in rows if not _RULED.fullmatch(row)]


def _with_cells(line: TextLine, one_qubit: bool) -> TextLine:
    text = re.sub(r"[][()]", "", line.text) if line.is_comment else line.text
    label, text = match.groups() if (match := _LABEL.fullmatch(text)) else ("", text)
    text = text.rstrip(" \t,;").replace(" * ", "*")
    delimiter = next((mark for mark in ";\t," if mark in text.lstrip(" \t")), "")
    if delimiter != ",":
        text = re.sub(r",(?<=\d,)(?<![\d,]\d,)(?=0+(?![\d,]))", ".", text)  # These are decimal commas.
    empty_cell = f"|(?<![^{delimiter}])(?= *{delimiter})" if delimiter else ""
    words = re.findall(rf"[^\s,;|⊗·]+{empty_cell}", text)
    require_shape(line.origin, 0, 0 if line.is_comment else len(words) - len(words) % 2)  # It allows for an index.
    indent, digits = next((at for at, word in enumerate(words) if word), 0), {word: plain(word) for word in set(words)}
    cells = [digits[word] for word in words[indent:]]
    if cells and not label and _is_label(cells[0], cells[1:], delimiter):
        label, *cells = cells
    notation = "paulis" if one_qubit and "".join(cells) in tuple("IXYZ") else _notation(cells, label)
    return line._replace(label=label, cells=cells, notation=notation, delimiter=delimiter, indent=indent)


def _is_label(first: str, rest: Sequence[str], delimiter: str) -> bool:
    """Whether the first cell names the row that the others make, as in "g1 XXXX" or "X,1,1,0"."""
    named = re.fullmatch(r"\w[\w-]*", first) and (delimiter or first[-1].isdigit() or name_of(first))
    type_and_string = first in ("X", "Z") and delimiter and len(rest) == 1 and len(rest[0]) > 1
    return bool(named and (type_and_string or not _notation([first, *rest], "")) and _notation(rest, first))


def _notation(cells: Sequence[str], label: str) -> Notation:
    figure = label and len(cells) == 1 and not re.fullmatch("[01]{3,}", cells[0])  # "lower bound: 3" is no row.
    if cells and not figure and all(map(NUMBER.fullmatch, set(cells) - {""})):
        return "numbers"
    return "paulis" if len("".join(cells)) > 1 and all(map(PAULI.fullmatch, set(cells) - {"+", "-", ""})) else None
