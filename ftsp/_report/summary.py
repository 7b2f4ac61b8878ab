"""A few lines on a finished run, for the terminal."""

from __future__ import annotations

import pandas as pd
from tabulate import tabulate

from ftsp._report import layout
from ftsp._report.columns import Conditions, Row
from ftsp._report.tables import conditions_among, records, under, with_failures

_MOST_ROWS = 30


def remarks(circuits: pd.DataFrame, rates: pd.DataFrame) -> list[str]:
    """What is to be said of rows that have a note or no certified circuit."""
    noted = records(circuits[circuits.note.notna() | ~circuits.certified])
    lines = [f"{row['id']}: {row['status']}. {row['note'] or ''}".strip() for row in noted]
    return lines + list((rates.id + ": " + rates.note).dropna().unique())


def closing_table(circuits: pd.DataFrame, rates: pd.DataFrame) -> str:
    """Each circuit has its rates under the commonest conditions among its own."""
    ranked = [under(rates, conditions) for conditions in conditions_among(rates)]
    shown = with_failures(pd.concat(ranked)).drop_duplicates("id") if ranked else rates[:0]
    by_id = {rate["id"]: _rate_cells(rate) for rate in records(shown)}
    lines = [
        [row["id"], row["cnots"], row["depth"], row["qubits"], *by_id.get(row["id"], [None] * 3 * bool(by_id))]
        for row in records(circuits[:_MOST_ROWS])
    ]
    headings = ["Circuit", "CNOTs", "Depth", "Qubits", *["Logical", "Total", "Error rates at"] * bool(by_id)]
    sides = ["left", *["right"] * 5, "left"][: len(headings)]
    text: str = tabulate(lines, headings, "plain", missingval="-", disable_numparse=True, colalign=sides)
    return text + f"\nand {len(circuits) - _MOST_ROWS} more in {layout.CIRCUITS}" * (len(circuits) > _MOST_ROWS)


def _rate_cells(rate: Row) -> list[str | None]:
    def number(value: float | None, high: float | None) -> str | None:
        return None if value is None else f"{value:.1e}" if value else f"<{high:.1e}" if high else "0"

    stand_in = f", heavy {rate['weight_type']} errors for logical ones" * bool(rate["weight_type"])
    where = f"{Conditions.of(rate)}" if rate["source"] == "p" else str(Conditions.of(rate)).removeprefix("p = 1, ")
    total = number(rate["total_error_rate"], rate["total_high"])
    return [number(rate["failure_rate"], rate["failure_high"]), total, where + stand_in]
