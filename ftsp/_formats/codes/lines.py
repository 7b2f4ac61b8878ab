"""Cutting text into lines of one row each, whatever comments, brackets and program text surround the rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.codes.content import NUMBER, PAULI, plain, require_shape
from ftsp._formats.codes.names import REMEDY, meaning

END = "]"  # the text of a line that closes a matrix
_ALIKE = str.maketrans("{}₀₁₂₃₄₅₆₇₈₉", "[]0123456789", "\"'“”‘’")
_TOKEN = re.compile(
    r"""(?P<missing> \#N/A | \#(?:DIV/0|NAME|NULL|NUM|REF|SPILL|VALUE)[!?] | \.\.\.(?=[ ,]+[01]\.?[ ,]+[01]) )
    | (?:\#|//|%) (?P<comment> .* )
    | (?P<cut> (?<=\d)\),[ ]*\((?=\d) )  # between rows that are tuples
    | (?P<harmless> ^[ \t]*+ (?:[-=*~_+|:,; ]{3,}+|\.{4,}|0?12345\d*|```\w*|sep=.) [ \t]*$  # rules and rulers
        | (?:\w++\.)?(?:array|matrix|GF2?|Pauli(?:String|List)?)\( | (?:dtype|order)=[\w.<]+ | shape=\([\d, ]* | [()])
    | (?<=[IXYZxzq_]) \[(?P<subscript> \d+ )\]
    | (?P<prose> \[\[[ ]*(?:[2-9]|\d\d+) (?:[ ]*,[<≤= ]*\d+){1,2}[ ]*\]\] | \[[2-9]\d*(?:,[ ]?\d+){2}\](?=[ ]\w{3})
        | (?<=[a-z)][ ])\[\d+\] | \[\d+\]: | \[H?_?[XZxz](?:[ ]*\|[ ]*H?_?[XZxz])?\] )  # brackets that hold no row
    | (?P<mark> [][\n] )
    | (?P<text> [\dIXYZ](?:[-+\dIXYZe ,;|\t]++|\.(?!\.))*+ | \w+[ ,]* | . )""",
    re.VERBOSE | re.MULTILINE,
)
_LABEL = re.compile(r"\s*([\w\\$][^:=,;\t]{0,40}?)\s*[:=](.*)")
Notation = Literal["numbers", "paulis", None]


class Line(NamedTuple):
    origin: str
    number: int
    text: str
    comment: bool = False
    label: str = ""
    cells: Sequence[str] = ()
    notation: Notation = None  # None if the cells are no row
    delimiter: str = ""  # a comma, semicolon or tab, as a table is written
    indent: int = 0  # empty cells before the first

    @property
    def where(self) -> str:
        return f"{self.origin}, line {self.number}"

    def refusal(self, cause: str, remedy: str = REMEDY) -> InputError:
        return InputError(f"{self.where}: {excerpt(self.text)} {cause}. {remedy}")


def lines_of(text: str, origin: str) -> list[Line]:
    longest = max(len(line) // (1 + line.count("[")) for line in text.split("\n"))
    require_shape(origin, max(text.count("\n") // 10, text.count("[") // 2), longest // 250)  # before any slow work
    lines: list[Line] = []
    opened: list[int] = []  # for each open bracket, the number of lines before it
    piece, number = "", 1
    for token in in_time(_TOKEN.finditer(text.translate(_ALIKE) + "\n")):
        kind, found = token.lastgroup, token[token.lastgroup or 0]
        if kind == "missing":
            cause = "is a spreadsheet error, or stands for entries that were not printed"
            raise Line(origin, number, found).refusal(cause, "Give each entry.")
        if kind not in ("comment", "cut", "mark"):
            piece += found * (kind != "harmless")
            continue
        array = opened and not re.search("[IXYZixyz]", piece[-500:])
        if array and found == "\n" and len(opened) > 1 and re.search(r"\w", piece[-500:]):  # NumPy wraps long rows
            piece, number = piece + "\n", number + 1
            continue
        rows = [row for row in (piece.replace(",", " ").split(";") if array else [piece]) if row.strip(" \t,;|:")]
        lines += [Line(origin, number - piece.count("\n"), row.replace("\n", " ")) for row in rows]
        if kind == "comment":
            lines.append(Line(origin, number, found.strip("#/% \t")[:50_000], comment=True))
        elif found == "[":
            opened.append(len(lines))
        elif found == "]" and not opened:
            raise Line(origin, number, found).refusal("is a bracket without its partner", "Check the file.")
        elif found == "]" and (len(lines) - opened.pop() > 1 or not rows):
            lines.append(Line(origin, number, END))
        elif found == "\n" and not (opened or (lines and lines[-1].number == number)):
            lines.append(Line(origin, number, ""))
        piece, number = "", number + (found == "\n")
    if opened:
        raise InputError(f"{origin} has a bracket without its partner. Check that the file is complete.")
    require_shape(origin, sum(not line.comment and line.text not in ("", END) for line in lines) - 100, 0)
    return [line if line.text in ("", END) else _with_cells(line) for line in in_time(lines)]


def _with_cells(line: Line) -> Line:
    text = re.sub(r"[][()]", "", line.text) if line.comment else line.text
    label, text = match.groups() if (match := _LABEL.fullmatch(text)) else ("", text)
    text = text.rstrip(" \t,;").replace(" * ", "*")
    delimiter = next((mark for mark in ";\t," if mark in text.lstrip(" \t")), "")
    text = text if delimiter == "," else re.sub(r",(?<=\d,)(?<![\d,]\d,)(?=0+(?![\d,]))", ".", text)  # decimal commas
    empty = f"|(?<![^{delimiter}])(?= *{delimiter})" if delimiter else ""
    words = re.findall(rf"[^\s,;|⊗·]+{empty}", text)
    require_shape(line.origin, 0, 0 if line.comment else len(words) - len(words) % 2)  # allows for an index
    indent, digits = next((at for at, word in enumerate(words) if word), 0), {word: plain(word) for word in set(words)}
    cells = [digits[word] for word in words[indent:]]
    notation, first = _notation(cells, label), "".join(cells[:1])
    named = re.fullmatch(r"\w[\w-]*", first) and (delimiter or first[-1].isdigit() or meaning(first).exact)
    typed = first in ("X", "Z") and delimiter and len(cells) == 2 and len(cells[1]) > 1
    if named and not label and (typed or not notation) and (rest := _notation(cells[1:], first)):
        label, cells, notation = first, cells[1:], rest
    return line._replace(label=label, cells=cells, notation=notation, delimiter=delimiter, indent=indent)


def _notation(cells: Sequence[str], label: str) -> Notation:
    figure = label and len(cells) == 1 and not re.fullmatch("[01]{3,}", cells[0])  # "lower bound: 3" is no row
    if cells and not figure and all(map(NUMBER.fullmatch, set(cells) - {""})):
        return "numbers"
    return "paulis" if len("".join(cells)) > 1 and all(map(PAULI.fullmatch, set(cells) - {"+", "-", ""})) else None
