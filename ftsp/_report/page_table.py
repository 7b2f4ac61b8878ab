"""The page's table of all circuits, and the columns of its lists."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from ftsp._report.markup import cell_text
from ftsp._report.page_choices import Found, Subject, label_of
from ftsp._report.tables import Conditions, Row
from ftsp._report.words import aim_words, has_several_methods

_HEADINGS = {"faults": "t", "cnots": "CNOTs", "logical_error_rate": "Logical error rate"}
_COLUMNS = "state device faults rule frame corrects cnots depth qubits aim certified status"
_RATES = ("acceptance", "logical_error_rate")


class RateColumn(NamedTuple):
    heading: str
    value: str
    low: str
    high: str


_LOGICAL = RateColumn("Logical error rate", "logical_error_rate", "low", "high")
_NO_RETRY = RateColumn(
    "Error rate without retries", "deterministic_error_rate", "deterministic_low", "deterministic_high"
)
_HEAVY = RateColumn("Heavy errors", "heavy_error_rate", "heavy_low", "heavy_high")
_HEAVY_X = RateColumn("Heavy X errors", "heavy_x_rate", "heavy_x_low", "heavy_x_high")
_HEAVY_Z = RateColumn("Heavy Z errors", "heavy_z_rate", "heavy_z_low", "heavy_z_high")


def rate_columns(rates: list[Row], k: int) -> list[RateColumn]:
    """Without those that are missing or proven to be 0 throughout."""
    other_type = k and any(rate[_HEAVY.value] is not None for rate in rates)
    wanted = [_LOGICAL, _NO_RETRY, *([_HEAVY] if other_type else [_HEAVY_X, _HEAVY_Z])]
    return [
        column for column in wanted if any(rate.get(column.value) is not None and rate[column.high] for rate in rates)
    ]


class Cell(NamedTuple):
    text: str
    number: float | None = None  # to sort by


class Line(NamedTuple):
    code: str
    link: str
    cells: dict[str, Cell]


class Table(NamedTuple):
    lines: list[Line]
    columns: dict[str, bool]  # the headings of those that vary, and whether each holds numbers
    constants: dict[str, str]
    conditions: Conditions | None  # of the rates, if it has any


def whole_table(subjects: list[Subject], shown: Conditions | None, link: Callable[[Subject, Found], str]) -> Table:
    """It has a rate only if every certified circuit does."""
    circuits = [(subject, found) for subject in subjects for found in subject.circuits]
    rates = [found.rate(shown) or {} for _, found in circuits if found.row["certified"]]
    rated = [name for name in _RATES if shown and all(rate.get(name) is not None for rate in rates)]
    several = has_several_methods(row for _, found in circuits for row in found.rows)
    lines = [
        Line(
            row["code"],
            link(subject, found),
            _cells(row | {"aim": aim_words(row, with_search=several)}, found.rate(shown) or {}, rated),
        )
        for subject, found in circuits
        for row in found.rows
    ]
    columns = {heading: [line.cells[heading] for line in lines] for heading in (lines[0].cells if lines else ())}
    constants = {heading: cells[0].text for heading, cells in columns.items() if len({c.text for c in cells}) == 1}
    numeric = {heading: any(cell.number is not None for cell in cells) for heading, cells in columns.items()}
    varying = {heading: numeric[heading] for heading in columns if heading not in constants}
    return Table(sorted(lines, key=lambda line: line.code), varying, constants, shown if rated else None)


def _cells(row: Row, rate: Row, rated: list[str]) -> dict[str, Cell]:
    cells = {"[[n,k,d]]": Cell(_parameters(row))} | {name: _cell(name, row[name]) for name in _COLUMNS.split()}
    cells["status"] = Cell(row["status"].replace("_", " "))
    cells["state"] = Cell(row["state"] + f" on {row['blocks']} blocks" * (row["blocks"] > 1))
    cells |= {name: Cell("not rated") if rate.get(name) is None else _cell(name, rate[name]) for name in rated}
    if "logical_error_rate" in rated and rate.get("high") and not rate["logical_error_rate"]:
        cells["logical_error_rate"] = Cell(f"≤ {cell_text(rate['high'])}", rate["high"])
    return {_HEADINGS.get(name, name.capitalize()): cell for name, cell in cells.items()}


def _cell(name: str, value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Cell(cell_text(value), value)
    return Cell(label_of(name, value))


def _parameters(row: Row) -> str:
    distance = f",{row['d']}{'' if row['distance_exact'] else '*'}" if row["d"] else ""
    return f"[[{row['n']},{row['k']}{distance}]]"
