"""The tables as typed data frames, and their form as CSV."""

from __future__ import annotations

import io
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ftsp._choices import NO_CSS_STATE
from ftsp._digits import significant
from ftsp._rates.goal import USUAL_P
from ftsp._report.columns import BASELINES, CIRCUITS, IMPLIED, RATES, Conditions, Row
from ftsp._report.layout import FRONT

_DTYPES = {"integer": "Int64", "number": "float64", "boolean": "boolean", "string": "str"}
_TYPES = {name: _DTYPES[column.type] for name, column in (BASELINES | RATES | CIRCUITS).items()}
# A spreadsheet would run a cell that starts with one of these. The apostrophe is here so that the guard can be undone.
_FORMULA_START = r"^([-=+@\t\r'])"
_DIGITS = 6  # More would show the last bits of floating point, which differ between machines.


def frame_of(rows: Iterable[Row], columns: Iterable[str]) -> pd.DataFrame:
    """These columns of the rows, each in its type."""
    return _typed(pd.DataFrame(list(rows), columns=list(columns), dtype=object))


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype({name: _TYPES[name] for name in table if name in _TYPES})


NO_BASELINE = frame_of([], BASELINES)


def records(table: pd.DataFrame) -> list[Row]:
    """The rows as plain Python values, with None for an empty cell."""
    return [dict(zip(table.columns, row, strict=True)) for row in table.to_numpy(object, na_value=None).tolist()]


def cell(number: float) -> str:
    return significant(number, _DIGITS)


def to_csv(table: pd.DataFrame | Iterable[Row], columns: Iterable[str] = ()) -> str:
    """A frame, or these columns of some rows."""
    table = table if isinstance(table, pd.DataFrame) else frame_of(table, columns)
    guarded = {name: table[name].str.replace(_FORMULA_START, r"'\1", regex=True) for name in table.select_dtypes("str")}
    return str(table.assign(**guarded).to_csv(index=False, lineterminator="\n", float_format=cell))


def read_csv(text: str) -> pd.DataFrame:
    """The columns that the text has. A name such as NA or 007 stays text."""
    options = {"keep_default_na": False, "na_values": [""], "float_precision": "round_trip", "index_col": False}
    table = pd.read_csv(io.StringIO(text), dtype=_TYPES, **options)
    return table.assign(**{name: table[name].str.removeprefix("'") for name in table.select_dtypes("str")})


def read_circuits(text: str) -> pd.DataFrame:
    """A circuits table of any format version, with all of today's columns."""
    return _completed(read_csv(text), CIRCUITS)


def read_rates(text: str) -> pd.DataFrame:
    """A rates table of any format version, with all of today's columns."""
    stored = read_csv(text)
    rates = _completed(stored, RATES, source="p")
    return rates if "total_error_rate" in stored else with_totals(rates)


def _completed(table: pd.DataFrame, columns: Iterable[str], **implied: str) -> pd.DataFrame:
    lacking = {name: value for name, value in (IMPLIED | implied).items() if name not in table}
    return _typed(table.assign(**lacking).reindex(columns=list(columns)))


def with_totals(rates: pd.DataFrame) -> pd.DataFrame:
    """The rates with the sum that the target total_error minimises."""
    has_logicals = rates.weight_type.isna()
    heavy = rates[["heavy_error_rate", "heavy_low", "heavy_high"]].mask(rates.state.isin(NO_CSS_STATE), 0, axis=0)
    sums = {
        "total_error_rate": (
            rates.logical_error_rate + heavy.heavy_error_rate,
            rates.heavy_x_rate + rates.heavy_z_rate,
        ),
        "total_low": (rates.low + heavy.heavy_low, rates.heavy_x_low + rates.heavy_z_low),
        "total_high": (rates.high + heavy.heavy_high, rates.heavy_x_high + rates.heavy_z_high),
    }
    return rates.assign(**{name: own.where(has_logicals, other).clip(upper=1) for name, (own, other) in sums.items()})


def with_failures(rates: pd.DataFrame) -> pd.DataFrame:
    """The rates with a `failure_rate`: the logical error rate, or where k is 0 the heavy error rate in its place."""
    by_type = [rates.weight_type == kind for kind in "XZ"]
    failures = {
        f"failure_{part}": np.select(by_type, [rates[f"heavy_{kind}_{part}"] for kind in "xz"], rates[logical])
        for part, logical in (("rate", "logical_error_rate"), ("low", "low"), ("high", "high"))
    }
    return rates.assign(**failures)


def conditions_among(rates: pd.DataFrame) -> list[Conditions]:
    """Those that most circuits have come first, and of those the p nearest the usual."""
    counts = rates[(rates.p > 0) & rates.acceptance.notna()].value_counts(list(Conditions._fields), sort=False)
    ranked = sorted(counts.items(), key=lambda item: (-item[1], abs(np.log(item[0][1] / USUAL_P))))
    return [Conditions(noise, float(p), discard) for (noise, p, discard), _ in ranked]


def under(rates: pd.DataFrame, conditions: Conditions) -> pd.DataFrame:
    return rates[(rates.noise == conditions.noise) & (rates.p == conditions.p) & (rates.discard == conditions.discard)]


def fronts_of(circuits: pd.DataFrame) -> pd.DataFrame:
    return circuits[(circuits.target == FRONT) & circuits.certified]
