"""The page's table of all circuits, and the columns of its lists."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from ftsp._report.columns import Conditions, Row
from ftsp._report.markup import cell_text
from ftsp._report.page_choices import label_of
from ftsp._report.tables import records, under
from ftsp._report.words import aim_words, has_several_methods

_HEADINGS = {"faults": "t", "cnots": "CNOTs", "logical_error_rate": "Logical error rate"}
_COLUMNS = "state device faults rule frame corrects cnots depth qubits aim certified status"
_NUMBERS = ("faults", "corrects", "cnots", "depth", "qubits", "acceptance", "logical_error_rate")
# The heading of each rate, with its column and those of its interval.
_LOGICAL = ("Logical error rate", "logical_error_rate", "low", "high")
_NO_RETRY = ("Error rate without retries", "deterministic_error_rate", "deterministic_low", "deterministic_high")
_HEAVY = ("Heavy errors", "heavy_error_rate", "heavy_low", "heavy_high")
_HEAVY_X = ("Heavy X errors", "heavy_x_rate", "heavy_x_low", "heavy_x_high")
_HEAVY_Z = ("Heavy Z errors", "heavy_z_rate", "heavy_z_low", "heavy_z_high")


def rate_columns(rates: list[Row], k: int) -> list[tuple[str, str, str, str]]:
    """The rates to list, without those that are missing or proven to be 0 throughout."""
    other_type = k and any(rate["heavy_error_rate"] is not None for rate in rates)
    wanted = [_LOGICAL, _NO_RETRY, *([_HEAVY] if other_type else [_HEAVY_X, _HEAVY_Z])]
    return [own for own in wanted if any(rate[own[1]] is not None and rate[own[3]] for rate in rates)]


class WholeTable(NamedTuple):
    texts: pd.DataFrame  # by id, the columns that vary
    numbers: dict[str, dict[str, float | None]]  # by id, what the columns of numbers are sorted by
    constants: dict[str, str]
    conditions: Conditions | None  # those of the rates, if it has any


def whole_table(circuits: pd.DataFrame, rates: pd.DataFrame, shown: Conditions | None) -> WholeTable:
    """The table has a rate only if every certified circuit does."""
    rates = (under(rates, shown) if shown else rates[:0])[["id", "acceptance", "logical_error_rate", "high"]]
    table = circuits.merge(rates, "left", "id").set_index("id", drop=False)
    rated = [name for name in _NUMBERS[-2:] if shown and table[name][table.certified].notna().all()]
    several = has_several_methods(circuits)
    texts = pd.DataFrame([_texts(row, rated, several) for row in records(table)], table.index)
    table["logical_error_rate"] = table.logical_error_rate.mask(table.logical_error_rate == 0, table.high)
    numbers = records(table[list(_NUMBERS)].rename(columns=_heading))
    is_constant = texts.nunique() == 1
    constants = {heading: texts[heading].iloc[0] for heading in texts.columns[is_constant]}
    return WholeTable(
        texts.loc[:, ~is_constant], dict(zip(table.id, numbers, strict=True)), constants, shown if rated else None
    )


def _heading(name: str) -> str:
    return _HEADINGS.get(name, name.capitalize())


def _texts(row: Row, rated: list[str], several_methods: bool) -> dict[str, str]:
    distance = f",{row['d']}{'' if row['distance_exact'] else '*'}" if row["d"] else ""
    row = row | {"aim": aim_words(row, with_search=several_methods), "status": row["status"].replace("_", " ")}
    row["state"] += f" on {row['blocks']} blocks" * (row["blocks"] > 1)
    texts = {name: cell_text(row[name]) if name in _NUMBERS else label_of(name, row[name]) for name in _COLUMNS.split()}
    texts |= {name: cell_text(row[name]) or "not rated" for name in rated}
    if texts.get("logical_error_rate") == "0" and row["high"]:
        texts["logical_error_rate"] = f"≤ {cell_text(row['high'])}"
    return {"[[n,k,d]]": f"[[{row['n']},{row['k']}{distance}]]"} | {
        _heading(name): text for name, text in texts.items()
    }
