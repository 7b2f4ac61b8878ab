"""Tables as Markdown. Whatever a cell holds stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from ftsp._choices import Rule
from ftsp._digits import significant
from ftsp._report.tables import IMPLIED, Row

_MAIN_COLUMNS = {
    "circuits": "code n k d state blocks device frame method target noise discard faults rule corrects max_depth cnots "
    "depth qubits certified status",
    "fronts": "code state blocks device frame faults rule corrects depth cnots qubits measurements",
    "rates": "code state blocks device frame method target faults rule corrects cnots certified noise discard p "
    "acceptance logical_error_rate low high",
}
# An underscore within a word starts no emphasis, and most code names have one.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])")


def cell_text(value: Any) -> str:
    """A value for people to read: empty if missing, and a rate to three or four digits."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if value.is_integer():
            return str(int(value))
        if abs(value) < 0.01:
            return re.sub(r"\.?0*e-0?", "e-", f"{value:.2e}")
        return significant(value, 4)
    return " ".join(str(value).split())


def main_columns(table: str, rows: list[Row]) -> list[str]:
    """Without those that are empty, or that only say of each row that it is a plain circuit."""
    usual = IMPLIED | {"rule": Rule.STRICT}
    return [
        name
        for name in _MAIN_COLUMNS[table].split()
        if any(row[name] not in (None, usual.get(name)) for row in rows) or not (rows or name in usual)
    ]


def to_markdown(rows: list[Row], names: Iterable[str]) -> str:
    """A pipe table of these columns."""
    columns = []
    for name in names:
        values = [row.get(name) for row in rows]
        cells = [_MARKDOWN.sub(r"\\\g<0>", cell_text(value)) for value in (name, *values)]
        width, numeric = max(3, *map(len, cells)), not any(isinstance(value, str | bool) for value in values)
        heading, *rest = (cell.rjust(width) if numeric else cell.ljust(width) for cell in cells)
        columns.append([heading, "-" * (width - 1) + (":" if numeric else "-"), *rest])
    return "".join(f"| {' | '.join(row)} |\n" for row in zip(*columns, strict=True))
