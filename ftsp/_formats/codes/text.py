"""Plain text. A line is a row, a known heading, a comment, or a title above or below the rows. Any other is refused."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._files import excerpt
from ftsp._formats.codes.content import Content
from ftsp._formats.codes.formats import Formats
from ftsp._formats.codes.lines import END, TextLine, lines_of
from ftsp._formats.codes.names import REMEDY, RowName, heading_of, mentions_other_operators, types_in
from ftsp._formats.codes.tables import block_of, is_header, require_even_rows

_CONSTRUCTION = re.compile(  # the steps that codetables.de prints above a matrix
    r"(?s)(?:Construction of a \[\[ *(\d{1,9}), *(\d{1,9})|\[1\]: ).{0,20000}?\n(?= *stabilizer matrix:)"
)
_SIZES = re.compile(r"(?:[\s,;]*\b(?:[nk]|d_?[xz]?) *[=:] *\d{1,9})+[\s,;]*")
_PARAMETERS = re.compile(r"(?<!= )\[\[ *\d+ *, *(?:0|\d+ *,[ \d.<≤=]+)\]\]|\[\[\d+, ?\d+\]\](?=\w| \w)")
_WORD = re.compile(r"(?ai)(?!true|false)\b(?:[a-hj-w]{2}|[a-z]{4})|[\u0400-\ud7ff]")
_PIECE_OF_ROW = re.compile(
    r"\b[IXYZ]{2}|(?i:([ixyz]\W?){3}|[xz][_^]?q?\d)|\b[01]{4}|(\d+[ ,;\t*|]+){2}\d|^\w*\d *[,;\t]"
)
_EXAMPLE = "A row is like XXXXIII, X0*X1*X3 or 1 1 0 1, and a heading like Hx or logicals. Put # before a comment."
_IN_FULL = "Give the entries that were not printed, as numpy.savetxt does."


class _RowSection(NamedTuple):
    """What the lines above say about a row. Rows that follow each other in one section make a block."""

    start: int = 0
    apart: bool = True  # False if only a blank line parts it from the rows before
    logical: bool = False
    kind: Pauli | None = None
    heading: str = ""
    columns: TextLine | None = None


def read_text_rows(text: str, origin: str, formats: Formats) -> Content:
    content = Content()
    if page := _CONSTRUCTION.search(text):
        first, count = text.count("\n", 0, page.start()) + 1, page[0].count("\n")
        content.claims += [("n", int(page[1])), ("k", int(page[2]))] if page[1] else []
        content.notes.append(f"{origin}, lines {first} to {first + count - 1}: skipped the code's construction.")
        text = text.replace(page[0], "\n" * count, 1)
    rows = list(_rows(lines_of(text, origin), content))
    require_even_rows([line for section, line in rows if not section.logical])
    for section, group in groupby(rows, key=itemgetter(0)):
        block = block_of([line for _, line in group], section.columns, formats)
        block = block._replace(kind=section.kind or block.kind, logical=section.logical)
        content.blocks.append(block._replace(apart=section.apart, name=section.heading))
    return content


def _rows(lines: Sequence[TextLine], content: Content) -> Iterator[tuple[_RowSection, TextLine]]:
    """Each row with its section. What the other lines say goes into the content."""
    ahead = [line for line in reversed(lines) if _is_row(line)]
    section, section_above, above = _RowSection(), _RowSection(-1), None
    comments: list[TextLine] = []  # since the last row or heading
    for at, line in enumerate(in_time(lines), 1):
        is_row, has_rows = ahead and ahead[-1] is line and ahead.pop(), section_above.start == section.start
        fresh = section._replace(start=at, apart=section.apart and not has_rows)
        if line.text == END and has_rows:
            section = fresh._replace(apart=True, kind=None, heading="")
        elif line.text in ("", END):
            section = fresh
        elif ahead and is_header(line, ahead[-1]) and not (has_rows and ahead[-1].notation == "paulis"):
            section = fresh._replace(columns=line)
        elif is_row:
            own = _labelled(section, line)
            if above and not heading_of(line.label).topic:
                _require_plain_sequel(line, own, comments, has_rows and section_above.logical and not above.is_comment)
            yield own, line
            section, section_above, above, comments = section if own.logical else own, own, line, []
        elif not line.is_comment and _SIZES.fullmatch(line.text):
            content.claims += [(key, int(value)) for key, value in re.findall(r"([nk]) *[=:] *(\d+)", line.text)]
        elif ahead and (name := heading_of(line.text)).is_known:
            unnamed = above and not (
                above.label or section_above.heading or section_above.kind or section_above.logical
            )
            if above and unnamed and name == RowName("checks") and not re.search(r"\d", line.text):
                raise above.refusal(f"has no heading, and stands before the checks of line {line.number}", REMEDY)
            section, comments = _headed(fresh, line, name, section_above.heading == section.heading), []
        elif line.is_comment or (not (above and ahead) and _is_title(line, above)):
            _skip(line, bool(above and ahead), content)
            comments.append(line)
        else:
            raise line.refusal("is not a valid row, nor a known heading", _IN_FULL if "..." in line.text else _EXAMPLE)
        if line.remark and not (is_row and heading_of(line.remark).is_known):
            _skip(line._replace(text=line.remark, is_comment=True), True, content)


def _is_row(line: TextLine) -> bool:
    """A comment is a row only if it gives a logical operator, as "# logical X0: XXII" does."""
    if not line.is_comment:
        return bool(line.notation)
    is_operator = line.notation == "paulis" or (line.notation and not "".join(line.cells).strip("01"))
    return bool(is_operator) and heading_of(line.label).topic == "logicals"


def _labelled(section: _RowSection, row: TextLine) -> _RowSection:
    """A row's label, or a name in the comment beside it, says more than the heading."""
    label, remark = heading_of(row.label), heading_of(row.remark)
    topics, kind = (label.topic, remark.topic), label.kind or remark.kind
    if "logicals" in topics:
        return section._replace(logical=True, kind=kind or (section.kind if section.logical else None))
    if mentions_other_operators(row.label) or (section.logical and "checks" in topics):
        raise row.refusal("has a label that leaves open whether it is a check", REMEDY)
    return section._replace(kind=kind, apart=False) if kind and kind is not section.kind else section


def _require_plain_sequel(
    row: TextLine, section: _RowSection, comments: Sequence[TextLine], after_logical: bool
) -> None:
    """A row without a label takes its meaning from the heading, so nothing since then may suggest another."""
    if after_logical and not section.logical:
        raise row.refusal("could be a check, or a logical operator like the line above", "Label it.")
    for comment in comments:
        if section.logical or (
            section.kind and row.notation == "numbers" and types_in(comment.text) == section.kind.dual
        ):
            raise comment.refusal("could change what the rows below it are, and is not a known heading", REMEDY)


def _headed(section: _RowSection, line: TextLine, name: RowName, had_rows: bool) -> _RowSection:
    if section.logical and name.topic != "logicals" and not (had_rows and name.topic == "checks"):
        raise line.refusal("could head checks, or more logical operators", REMEDY)
    logical, kind = name.topic == "logicals", name.kind or (None if had_rows else section.kind)
    heading = "" if re.search(r"\d", line.text) else line.text.strip(" :=")  # "X check 3" promises only a part.
    apart = section.apart or logical != section.logical or bool(name.kind)
    return section._replace(apart=apart, logical=logical, kind=kind, heading=heading)


def _is_title(line: TextLine, row_above: TextLine | None) -> bool:
    """A title has a word, and no piece of a row. Right below a row, it has no number either."""
    text = _PARAMETERS.sub(" code ", line.text.strip()) if len(line.text) < 2000 else ""
    numbered = row_above and row_above.number == line.number - 1 and re.search(r"\d", text)
    return bool(_WORD.search(text) and not _PIECE_OF_ROW.search(text) and not numbered)


def _skip(line: TextLine, among_rows: bool, content: Content) -> None:
    """Comments and titles are never obeyed, so one that could change the meaning of the rows is refused."""
    if line.number == 1 and line.is_comment and _PARAMETERS.fullmatch(line.text.rpartition(": ")[2]):
        return  # ftsp writes a code's name there, which may hold any word.
    if mentions_other_operators(line.text, in_title=not among_rows):
        raise line.refusal("could mean that some rows are no checks, and is not a known heading", REMEDY)
    if among_rows or not line.is_comment:
        content.notes.append(f"{line.where}: skipped {excerpt(line.text)} as a {'comment' if among_rows else 'title'}.")
    content.remarks.append((line.where, line.text))
