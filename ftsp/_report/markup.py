"""Tables as Markdown. Whatever a cell holds stays text."""

from __future__ import annotations

import re
from typing import Any

import pandas as pd
from pandas.api.types import is_any_real_numeric_dtype

from ftsp._choices import Rule
from ftsp._digits import significant
from ftsp._report.columns import IMPLIED

_MAIN_COLUMNS = {
    "circuits": "code n k d state blocks device frame method target noise discard faults rule corrects max_depth cnots "
    "depth qubits certified status",
    "fronts": "code state blocks device frame faults rule corrects depth cnots qubits measurements",
    "rates": "code state blocks device frame method target faults rule corrects cnots certified noise discard p "
    "acceptance logical_error_rate low high total_error_rate",
}
# An underscore within a word starts no emphasis, and most code names have one.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])")


def cell_text(value: Any) -> str:
    """A value for people to read: empty if missing, and a rate to three or four digits."""
    if pd.isna(value):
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


def main_columns(name: str, table: pd.DataFrame) -> pd.DataFrame:
    """The main columns, without those that are empty or only say of each row that it is a plain circuit."""
    usual, main = IMPLIED | {"rule": Rule.STRICT}, table[_MAIN_COLUMNS[name].split()]
    return main if main.empty else main[[own for own in main if set(main[own].dropna()) - {usual.get(own)}]]


def to_markdown(table: pd.DataFrame) -> str:
    cells = table.astype(object).map(lambda value: _MARKDOWN.sub(r"\\\g<0>", cell_text(value)))
    sides = ["right" if is_any_real_numeric_dtype(kind) else "left" for kind in table.dtypes]
    return f"{cells.to_markdown(index=False, disable_numparse=True, colalign=sides if len(table) else None)}\n"
