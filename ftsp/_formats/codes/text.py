"""Plain text. A line is a row, a heading, column names, a size, a comment or a noted title. Any other is refused."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._files import excerpt
from ftsp._formats.codes.content import Content
from ftsp._formats.codes.formats import Formats
from ftsp._formats.codes.lines import END, Line, lines_of
from ftsp._formats.codes.names import meaning
from ftsp._formats.codes.tables import block_of, is_header

_CONSTRUCTION = re.compile(
    r"(?s)(?:Construction of a \[\[ *(\d{1,9}), *(\d{1,9})|\[1\]: ).{0,20000}?\n(?= *stabilizer matrix:)"
)
_SIZES = re.compile(r"(?:[\s,;]*\b[nkd] *[=:] *\d{1,9})+[\s,;]*")
_FIGURES = re.compile(  # a title may hold a code's parameters, a size, a date, a reference or a Roman numeral
    r"\[[\d,<≤= []+\]|\d+, ?\d+, ?\d+(?=.* code)|(?<=code )\d+[, ]+\d+[, ]+\d+$"
    r"|\b(?:[nk]|d_?[xz]?) ?= ?\d+|\b[1-9]\d* ?x ?\d+\b|(?<![\d.])\d{1,4}([-./:])\d\d?\1\d{1,4}\b"
    r"|\b\d\d++[.:]\d+|\b(19|20)\d\d\b|(?i:table|section|part|type) [IVX]+\b"
)
_ROW_LIKE = re.compile(  # a run of entries, a numbered cell, or dots that stand for rows
    r"[IXYZ][IXYZ_.]{3}|[01]{4}|(\b\d+[ ,;]+){3}\d|^\s*(\d+ *[,;\t]|(\w\w?|check|row)_?\d+ *[,;\t:=] *\w)"
    r"|(^|[\d,]\.?)\W*(\.\.\.|…|⋮)"
)


class _Scope(NamedTuple):
    """What the lines above say about a row. Rows that follow each other in one scope make a block."""

    start: int = 0
    apart: bool = True
    topic: str | None = None  # rows under "other" are refused
    kind: Pauli | None = None
    name: str = ""
    heading: Line | None = None
    header: Line | None = None


def read_text_rows(text: str, origin: str, formats: Formats) -> Content:
    content = Content()
    if page := _CONSTRUCTION.search(text):  # as on codetables.de: its steps hold brackets and numbers, but no rows
        first, count = text.count("\n", 0, page.start()) + 1, page[0].count("\n")
        content.claims += [("n", int(page[1])), ("k", int(page[2]))] if page[1] else []
        content.notes.append(f"{origin}, lines {first} to {first + count - 1}: skipped the code's construction.")
        text = text.replace(page[0], "\n" * count, 1)
    rows = _scoped_rows(lines_of(text, origin), content)
    for scope, group in groupby(rows, key=itemgetter(0)):
        block, line = block_of([row for _, row in group], scope.header, formats), scope.heading
        if line and not scope.topic and line.number > rows[0][1].number:
            block = block._replace(title=f"{line.where}: {excerpt(line.text)}")
        block = block._replace(kind=scope.kind or block.kind, logical=scope.topic == "logicals")
        content.blocks.append(block._replace(apart=scope.apart, name=scope.name))
    _require_even_labels([row for scope, row in rows if scope.topic != "logicals"])
    return content


def _scoped_rows(lines: Sequence[Line], content: Content) -> list[tuple[_Scope, Line]]:
    written = [line for line in lines if line.cells and not line.comment]
    one_qubit = all(line.text.strip() in tuple("IXYZ") for line in written)  # elsewhere, these are headings
    ahead = [line for line in reversed(written) if one_qubit or line.notation]
    remarks = {line.number: line.text for line in lines if line.comment}
    scope, above, rows = _Scope(), Line("", -1, ""), list[tuple[_Scope, Line]]()
    for at, line in enumerate(in_time(lines)):
        is_row, used = ahead and ahead[-1] is line and ahead.pop(), bool(rows) and rows[-1][0].start == scope.start
        fresh = scope._replace(start=at, apart=scope.apart and not used)
        if line.text in ("", END) or (line.comment and line.number == above.number):
            closes = line.text == END and used
            scope = fresh._replace(apart=True, kind=None, name="") if closes else scope if line.comment else fresh
        elif ahead and line.cells and is_header(line, ahead[-1]) and not (used and ahead[-1].notation == "paulis"):
            scope = fresh._replace(header=line)
        elif is_row or _gives_a_logical(line, one_qubit):
            remark = remarks.get(line.number, "") if is_row else ""
            own = _labelled(scope, line, remark if meaning(remark).foreign else line.label or remark, above)
            rows.append((own, line))
            scope, above = own if own.topic == scope.topic else scope, line  # one logical row leaves the scope as it is
        elif not line.comment and _SIZES.fullmatch(line.text):
            content.claims += [(key, int(value)) for key, value in re.findall(r"([nk]) *[=:] *(\d+)", line.text)]
        elif not line.comment and _could_be_a_row(line, line.number == above.number + 1):
            raise line.refusal("is not a valid row", "Correct it or, if it is a title, put # before it.")
        else:
            said = meaning(line.text)
            known = said.exact and any(said[:2]) and not (line.comment and line.label and line.cells)
            if (not line.comment or said.foreign or (rows and ahead and not said.topic)) and not (known and ahead):
                content.notes.append(f"{line.where}: skipped {excerpt(line.text)} as a title.")
            content.remarks.append((line.where, line.text))
            if ahead and (known or not line.comment or _heads_rows(line, scope, bool(rows))):
                scope = _headed(fresh, line, known, above)
    return rows


def _labelled(scope: _Scope, row: Line, label: str, above: Line) -> _Scope:
    said = meaning(label)
    if said.topic == "logicals" and said.exact:
        return scope._replace(topic="logicals", kind=said.kind or (scope.kind if scope.topic == "logicals" else None))
    if said.foreign or scope.topic == "other":
        culprit = row if said.foreign else scope.heading or row
        raise culprit.refusal("is not a valid row of checks, nor a heading that says what follows")
    follows_logical = above.number == row.number - 1 and not above.comment and meaning(above.label).foreign
    if follows_logical and not label and scope.topic != "logicals":
        raise row.refusal("could be a check, or a logical operator like the line above", "Label it.")
    return scope._replace(kind=said.kind or scope.kind, apart=scope.apart and said.kind in (None, scope.kind))


def _headed(scope: _Scope, line: Line, known: bool, above: Line) -> _Scope:
    said, logical = meaning(line.text), scope.topic == "logicals"
    if not known and (said.foreign or logical or (scope.topic == "other" and (line.comment or not said.topic))):
        return scope._replace(topic="other", heading=scope.heading if scope.topic == "other" else line)
    name = line.text.strip(" :=") if known and not re.search(r"\d", line.text) else ""  # "check 3" promises only a part
    spent = scope.heading if scope.heading and scope.heading.number < above.number else None  # it has rows already
    if said[:2] == ("checks", None) and not scope.topic and (name if spent else above.text and "stab" in name.lower()):
        raise (spent or above).refusal(f"stands before the checks of line {line.number}, and could give other rows")
    topic = said.topic or (scope.topic if logical or not (spent or said.kind) else "checks" if said.kind else None)
    turns = logical != (topic == "logicals")
    kind = said.kind or (None if turns or (spent and (name or not topic)) else scope.kind)
    return _Scope(scope.start, scope.apart or turns or bool(said.kind), topic, kind, name, line, scope.header)


def _gives_a_logical(line: Line, one_qubit: bool) -> bool:
    """Whether a comment such as "logical X0: XIXI" holds an operator, perhaps a mistyped one."""
    said, value = meaning(line.label), "".join(line.cells)
    letters = len(line.cells) == 1 and len(re.findall("[IXYZ]", value)) > (not one_qubit)
    operator = line.notation == "paulis" or letters or re.fullmatch("[01]{3,}", value)
    return bool(line.comment and said.topic == "logicals" and said.exact and operator)


def _heads_rows(comment: Line, scope: _Scope, after_rows: bool) -> bool:
    """False if a comment names no rows, or only mentions them: after a colon, or in a sentence at the top."""
    said, opening = meaning(comment.text), " ".join(comment.cells[:2])
    if not said.foreign:
        return bool(said.topic if scope.topic == "logicals" else said.kind)
    if after_rows or not opening:
        return meaning(comment.label or comment.text).foreign
    sentence = comment.label or re.search(r"\b(is|are|not?|without|omitted)\b", comment.text)
    return not sentence and bool(meaning(opening).topic)


def _could_be_a_row(line: Line, below_a_row: bool) -> bool:
    """Whether a line could be a mistyped row, or one in another notation. A title has more words than entries."""
    said, text = meaning(line.text), _FIGURES.sub(" code ", line.text[:2001])
    words, entries = set(), 0
    for token in re.findall(r"\d+|[^\W\d_]+", text.lower()):
        paulis = sum(map(token.count, "ixyz"))
        if (
            token.isdecimal()
            or token in ("true", "false")
            or (2 * paulis >= len(token) + (len(token) == 2) and not said.exact)
        ):
            entries += paulis if paulis == len(token) else 1
        elif len(token) > 1 and not re.search(r"(.)\1\1|^.[xz]$", token):
            words.add(token)
    listed = said.exact and any(said[:2]) and re.search(r"(?<!code)[:=] *\[\[", line.text)  # qubits, not [[n,k,d]]
    too_many = listed or entries > (1 if below_a_row and not said.topic else max(1, len(words)))
    return bool(too_many or len(text) > 2000 or _ROW_LIKE.search(text) or not (words or said.exact or len(text) < 3))


def _require_even_labels(rows: Sequence[Line]) -> None:
    """A label that does not say "check" may set its row apart, unless the other labels are like it."""
    odd = [row for row in rows if row.label and not meaning(row.label).topic]
    for row in odd:
        numbered = {bool(re.search(r"\d", other.label)) for other in (row, odd[0])}
        if len(numbered) > 1 or (len(odd) < len(rows) and (odd[0] is not rows[0] or not meaning(row.label).kind)):
            raise row.refusal("has a label that may set it apart from the checks")
    if len(rows) > 2 and {row.label for row in rows} == {"0", "1"}:
        raise rows[0].refusal("starts with a 0 or 1 that could be its sign", "Write signs as + and -.")
