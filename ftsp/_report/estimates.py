"""The figures in a row of the rates table, each with its 95% interval."""

from __future__ import annotations

from typing import NamedTuple

from ftsp._report.tables import Row


class Estimate(NamedTuple):
    column: str
    value: float
    low: float
    high: float


def acceptance(rate: Row) -> Estimate | None:
    return _estimate(rate, "acceptance", "acceptance_")


def failure(rate: Row) -> Estimate | None:
    """The logical error rate, or where k is 0 the heavy error rate that stands for it. None if no run was accepted."""
    if kind := (rate.get("weight_type") or "").lower():
        return _estimate(rate, f"heavy_{kind}_rate", f"heavy_{kind}_")
    return _estimate(rate, "logical_error_rate", "")


def _estimate(rate: Row, column: str, prefix: str) -> Estimate | None:
    values = [rate.get(name) for name in (column, f"{prefix}low", f"{prefix}high")]
    numbers = [value for value in values if value is not None]
    return Estimate(column, *numbers) if len(numbers) == len(values) else None
