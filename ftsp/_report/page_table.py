"""The page's table of all circuits, and the columns of its lists."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from ftsp._choices import MAGIC
from ftsp._digits import percent
from ftsp._model.noise import Noise
from ftsp._rates.goal import USUAL_P
from ftsp._report import words
from ftsp._report.columns import Conditions, Row
from ftsp._report.markup import cell_text
from ftsp._report.tables import conditions_among, records, under

_HEADINGS = {"faults": "t", "cnots": "CNOTs", "total_error_rate": "All errors", "rated_under": "Noise"}
_SUBJECT, _REST = ("state", "device", "faults", "kind"), ("rated_under", "rule", "aim", "certified")
_SIZES, _UPPER_ENDS = ("cnots", "depth", "qubits"), {"total_error_rate": "total_high", "logical_error_rate": "high"}
_RATES = (*_UPPER_ENDS, "acceptance")
# The heading of each rate, with its column and those of its interval.
_TOTAL = ("All errors", "total_error_rate", "total_low", "total_high")
_LOGICAL = ("Logical error rate", "logical_error_rate", "low", "high")
_NO_RETRY = ("Error rate without retries", "deterministic_error_rate", "deterministic_low", "deterministic_high")
_HEAVY_X = ("Heavy X errors", "heavy_x_rate", "heavy_x_low", "heavy_x_high")
_HEAVY_Z = ("Heavy Z errors", "heavy_z_rate", "heavy_z_low", "heavy_z_high")


def rate_columns(rates: list[Row], k: int) -> list[tuple[str, str, str, str]]:
    """The rates to list, without those that are missing or proven to be 0 throughout."""
    wanted = [_TOTAL, _LOGICAL, _NO_RETRY, *([] if k else [_HEAVY_X, _HEAVY_Z])]
    return [own for own in wanted if any(rate[own[1]] is not None and rate[own[3]] for rate in rates)]


class WholeTable(NamedTuple):
    texts: pd.DataFrame  # by id, the columns that vary
    numbers: dict[str, dict[str, float | None]]  # by id, what the columns of numbers are sorted by
    constants: dict[str, str]


def whole_table(circuits: pd.DataFrame, rates: pd.DataFrame, models: Mapping[str, Noise]) -> WholeTable:
    """Each row has its rates under a machine's model at the machine's p, as far as it has those."""

    def preference(conditions: Conditions) -> tuple[bool, float]:
        noise = models[conditions.noise]
        return (
            (False, abs(math.log(conditions.p / (noise.own_p or USUAL_P)))) if words.machine_words(noise) else (True, 0)
        )

    ranked = [
        under(rates, each)
        .dropna(subset="acceptance")
        .assign(rated_under=words.conditions_words(each, models[each.noise]))
        for each in sorted(conditions_among(rates), key=preference)
    ]
    shown = pd.concat(ranked).drop_duplicates("id") if ranked else rates[:0].assign(rated_under="")
    table = circuits.merge(shown[["id", "rated_under", *_RATES, *_UPPER_ENDS.values()]], "left", "id")
    table = table.set_index("id", drop=False)
    several = words.has_several_methods(circuits)
    texts = pd.DataFrame([_texts(row, several) for row in records(table)], table.index)
    table = table.assign(
        **{name: table[name].mask(table[name] == 0, table[high]) for name, high in _UPPER_ENDS.items()}
    )
    numbers = records(table[["faults", *_SIZES, *_RATES]].rename(columns=_heading))
    is_constant = texts.nunique() == 1
    constants = {heading: texts[heading].iloc[0] for heading in texts.columns[is_constant]}
    return WholeTable(texts.loc[:, ~is_constant], dict(zip(table.id, numbers, strict=True)), constants)


def _heading(name: str) -> str:
    return _HEADINGS.get(name, name.replace("_", " ").capitalize())


def _kind(row: Row) -> str:
    """The words that a visitor would look for."""
    is_deterministic = row["corrects"] and row["corrects"] == row["faults"]
    kind = words.listing(
        "deterministic" if is_deterministic else f"corrects {row['corrects']}" * bool(row["corrects"]),
        "Pauli frame" * row["frame"],
        "magic state" * (row["state"] in MAGIC),
        "bare encoder" * (not row["faults"]),
    )
    return kind or "plain"


def _texts(row: Row, several_methods: bool) -> dict[str, str]:
    own = {"kind": _kind(row), "aim": words.aim_words(row, with_search=several_methods)}
    own |= {"state": row["state"] + f" on {row['blocks']} blocks" * (row["blocks"] > 1)}
    own |= {"device": row["device"] or "all-to-all"}
    own |= {} if row["acceptance"] is None else {"acceptance": percent(row["acceptance"])}
    own |= {name: f"≤ {cell_text(row[high])}" for name, high in _UPPER_ENDS.items() if row[name] == 0 and row[high]}
    texts = {
        name: own.get(name) or cell_text(row[name]) or "not rated" for name in (*_SUBJECT, *_SIZES, *_RATES, *_REST)
    }
    parameters = words.parameters(row) + "*" * bool(row["d"] and not row["distance_exact"])
    return {"[[n,k,d]]": parameters} | {_heading(name): text for name, text in texts.items()}
