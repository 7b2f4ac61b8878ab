"""Plain text. A line is a row, a heading, column names, a size, a comment or a noted title. Any other is refused."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ftsp._choices import Pauli
from ftsp._codes.formats import LAYOUTS, Formats
from ftsp._codes.readers.blocks import is_header, parts_of
from ftsp._codes.readers.content import Content, Generator, Matrix
from ftsp._codes.readers.lines import BITS, END, Line, lines_of
from ftsp._codes.readers.names import FOREIGN, INTERLEAVED, Topic, meaning, puts_z_first
from ftsp._files import excerpt

_CONSTRUCTION = re.compile(r"Construction of a \[\[ *(\d{1,9}), *(\d{1,9}).{0,20000}?\n(?= *stabilizer matrix:)", re.S)
_SIZES = re.compile(r"(?:[\s,;]*\b[nkd] *[=:] *\d{1,9})+[\s,;]*")
_FIGURES = re.compile(  # a title may hold a code's parameters, a date or an arXiv number
    r"(?<![xzXZ]: )(?<![xzXZ] = )⟦.*?⟧|\d+, ?\d+, ?\d+(?=.* code)|(?<=code )\d+, ?\d+, ?\d+"
    r"|\b\d{1,4}([-./:])\d\d?\1\d{1,4}\b|\b\d{4}\.\d{4,5}|\b(19|20)\d\d\b|(?i:table|section) [IVX]+\b"
)
_ROW_LIKE = re.compile(  # lists of entries, a numbered line, products such as Z^3 Z^4, and what stands for cells
    r"(\b(\d+|[IXYZ]|(?i:true|false))[^\w.]+){2}(\d|[IXYZ]\b|(?i:true|false))|^\s*\d+\s*[,;\t]"
    r"|([XYZ]|\b[xyz])[\W_]?\d+\W*[XYZxyz][\W_]?\d|(^|[\d,]\.?)\W*(\.\.\.|…|⋮)"
    r"|σ|sigma|otimes|\b[XYZ] on\b|^\W*[XYZ][^\w\s]+\d|^\s*(\w\w?|check|row)_?\d+ *[,;\t:=] *\w"
)


@dataclass
class _Block:
    kind: Pauli | None = None
    logical: bool = False
    apart: bool = True
    header: Line | None = None
    rows: list[Line] = field(default_factory=list)


class _Sorter:
    """Sorts rows into blocks, by their labels and by the lines between them."""

    def __init__(self) -> None:
        self.block, self.blocks, self.skipped, self.headed = _Block(), list[_Block](), list[Line](), False
        self.doubt: Line | None = None  # no row may follow this line until a known heading has

    def start(self, kind: Pauli | None, logical: bool, apart: bool) -> None:
        last = self.block
        kind = kind or (last.kind if logical == last.logical and not (last.rows and (apart or not logical)) else None)
        self.block = _Block(kind, logical, apart or (last.apart and not last.rows), last.header)

    def row(self, row: Line, label: str) -> None:
        said = meaning(label)
        logical = said.topic is Topic.LOGICALS and said.exact
        if logical and not self.block.logical:
            self.blocks.append(_Block(said.kind, True, header=self.block.header, rows=[row]))
            return
        above = self.blocks[-1].rows[-1] if self.blocks and self.blocks[-1].logical and not self.block.logical else row
        if above.number == row.number - 1 and not (label or above.comment):
            raise row.refusal("could be a check, or a logical operator like the line above", "Label it.")
        if self.doubt or (said.topic in FOREIGN and not logical):
            raise (self.doubt or row).refusal("is not a valid row of checks, nor a heading that says what follows")
        if said.kind and said.kind is not self.block.kind:
            self.start(said.kind, self.block.logical, apart=False)
        self.blocks += [] if self.block.rows else [self.block]
        self.block.rows.append(row)

    def heading(self, line: Line) -> None:
        said, plain, valued = meaning(line.text), not line.comment, line.label and line.cells
        if said.exact and (said.topic or said.kind) and (plain or not valued):
            if said[:2] == (Topic.CHECKS, None) and self.blocks and self.skipped and not self.headed:
                raise self.skipped[0].refusal(f"stands over rows that come before the checks of line {line.number}")
            logical = said.topic is Topic.LOGICALS or (self.block.logical and not said.topic)
            self.start(said.kind, logical, apart=bool(said.kind) or logical != self.block.logical)
            self.doubt, self.headed = None, True
            return
        if plain or said.topic in FOREIGN or (self.blocks and line.text.endswith(":")):
            self.skipped.append(line)
        if said.topic in FOREIGN:
            # A comment may mention logical operators after a colon, or in a sentence at the top of the file.
            opening = "" if valued or re.search(r"\b(is|are|not|omitted)\b", line.text) else " ".join(line.cells[:2])
            subject = (line.label or line.text) if self.blocks else (opening if line.cells else line.label)
            self.doubt = line if plain or meaning(subject).topic in FOREIGN else self.doubt
        elif (said.topic or said.kind) and not self.block.logical and (plain or said.kind):
            self.start(said.kind, logical=False, apart=bool(said.kind))
            self.doubt = None if plain else self.doubt
        elif self.blocks and (plain or (said.topic and self.block.logical)):
            self.doubt = line


def read_text_rows(text: str, origin: str, formats: Formats) -> Content:
    content = Content()
    if page := _CONSTRUCTION.search(text):  # as on codetables.de: its steps hold brackets and numbers, but no rows
        first, count = text.count("\n", 0, page.start()) + 1, page[0].count("\n")
        content.claims += [("n", int(page[1])), ("k", int(page[2]))]
        content.notes.append(f"{origin}, lines {first} to {first + count - 1}: skipped the code's construction.")
        text = text.replace(page[0], "\n" * count, 1)
    sorter, prose = _sort(lines_of(text, origin), content)
    for block in sorter.blocks:
        for part in parts_of(block.rows, block.header, formats):
            part = part._replace(apart=block.apart) if isinstance(part, Matrix) else part
            content.parts.append(part._replace(kind=block.kind or part.kind, logical=block.logical))
    width = next((part.n if isinstance(part, Generator) else part.width or 0 for part in content.parts), 0)
    bare = any(isinstance(part, Matrix) and not (part.kind or part.layout) for part in content.parts)
    for line in prose:
        if not line.comment and (len(line.text) > 2000 or _could_be_a_row(line.text, width)):
            raise line.refusal("is not a valid row", "Correct it or, if it is a title, put # before it.")
        if bare and not formats.intersection(LAYOUTS) and (puts_z_first(line.text) or INTERLEAVED.search(line.text)):
            remedy = "Put X first and remove this line, or say how to read the rows with --code-format."
            raise line.refusal("seems to say that the X part does not come before the Z part", remedy)
    _require_even_labels([row for block in sorter.blocks if not block.logical for row in block.rows])
    content.notes += [f"{origin}, line {s.number}: skipped {excerpt(s.text)} as a title." for s in sorter.skipped]
    return content


def _sort(lines: Sequence[Line], content: Content) -> tuple[_Sorter, list[Line]]:
    written = [line for line in lines if line.cells and not line.comment]
    one_qubit = all(line.text.strip() in tuple("IXYZ") for line in written)  # elsewhere, these are headings
    rows = [line for line in reversed(written) if one_qubit or line.is_numeric or line.is_pauli]
    comments = {line.number: line.text for line in lines if line.comment}
    remarks = {row.number: comments.get(row.number, "") for row in rows}
    sorter, prose = _Sorter(), []
    for line in (line for line in lines if not (line.comment and line.number in remarks)):
        row = rows.pop() if rows and rows[-1] is line else None
        if line.text in ("", END):
            sorter.start(None, sorter.block.logical, apart=line.text == END and bool(sorter.block.rows))
        elif rows and line.cells and is_header(line, rows[-1]) and not (sorter.block.rows and rows[-1].is_pauli):
            sorter.start(None, sorter.block.logical, apart=False)
            sorter.block.header = line
        elif row:
            remark = remarks[row.number]
            sorter.row(row, remark if meaning(remark).topic in FOREIGN else row.label or remark)
        elif line.comment and _gives_a_logical(line, one_qubit):
            sorter.row(line, line.label)
        elif not line.comment and _SIZES.fullmatch(line.text):
            content.claims += [(key, int(value)) for key, value in re.findall(r"([nk]) *[=:] *(\d+)", line.text)]
        else:
            sorter.heading(line)
            prose.append(line)
    return sorter, prose


def _gives_a_logical(comment: Line, one_qubit: bool) -> bool:
    said, value = meaning(comment.label), "".join(comment.cells)
    letters = len(comment.cells) == 1 and len(re.findall("[IXYZ]", value)) > (not one_qubit)  # mistyped ones too
    return bool(said.topic is Topic.LOGICALS and said.exact and (comment.is_pauli or letters or BITS.fullmatch(value)))


def _could_be_a_row(text: str, width: int) -> bool:
    """Whether a line that is no row could be a mistyped one, or one in another notation."""
    text, run = _FIGURES.sub(" ", text), min(max(3, width // 2), 7)
    entries = rf"[IXYZ][IXYZ_.]{{{run - 1}}}|[01]{{{max(run, 4)}}}"
    if _ROW_LIKE.search(text) or re.search(entries, re.sub(r"[\s,;|]", "", text)):
        return True
    worded = any(2 * len(re.findall("[^ixyz]", word)) > len(word) for word in re.findall(r"[^\W\d_]{3,}", text.lower()))
    return not (worded or meaning(text).exact) and len(re.findall(r"(?i)[01ixyzol]|\d+", text)) > (len(text) > 2)


def _require_even_labels(rows: Sequence[Line]) -> None:
    """A label that does not say "check" may set its row apart, unless the other labels are like it."""
    odd = [row for row in rows if row.label and not meaning(row.label).topic]
    for row in odd:
        numbered = {bool(re.search(r"\d", other.label)) for other in (row, odd[0])}
        if len(numbered) > 1 or (len(odd) < len(rows) and (odd[0] is not rows[0] or not meaning(row.label).kind)):
            raise row.refusal("has a label that may set it apart from the checks")
    if len(rows) > 2 and {row.label for row in rows} == {"0", "1"}:
        raise rows[0].refusal("starts with a 0 or 1 that could be its sign", "Write signs as + and -.")
