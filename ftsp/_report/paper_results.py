"""Finding, among the results of a run, those that answer to a figure of the paper."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import linear_regression

from ftsp._model.noise import Noise
from ftsp._report.paper_published import Subject
from ftsp._report.tables import IMPLIED, Row, noise_columns

METHODS = {"optimised": ("sat", "greedy"), "naive": ("naive",), "search": ("search",)}
PAPER_IDLE = 0.01
_HIGHEST_FITTED_P = 1e-3


@dataclass(frozen=True)
class Results:
    circuits: list[Row]  # the certified ones, each with its `details`
    rates: list[Row]

    def find(self, subject: Subject, kind: str, target: str = "cnots", bare: bool = False, reuse: bool = False) -> Row:
        """The uncapped circuit with the fewest CNOTs by a method, or by a kind of `METHODS`. Empty if there is none."""
        matches = (
            row
            for row in self.circuits
            if (row["code"], row["state"], row["target"], bool(row["reuse"])) == (*subject, target, reuse)
            and row["method"] in METHODS.get(kind, (kind,))
            and row["faults"] == (0 if bare else ((row["d"] or 0) - 1) // 2)
            and _has(row, IMPLIED | {"max_depth": None, "max_qubits": None})
        )
        return min(matches, key=lambda row: (row["cnots"], row["depth"], row["id"]), default={})

    def curves(self, circuit: Row, schedule: str) -> dict[float, list[Row]]:
        """Its rates by rising p under the paper's gate, reset and measurement noise, for each idle ratio."""
        usual = IMPLIED | noise_columns(Noise(schedule=schedule))
        del usual["idle"]
        points: dict[tuple[float, float], Row] = {}
        for rate in self.rates:
            if rate["id"] == circuit.get("id") and rate["acceptance"] is not None and _has(rate, usual):
                points.setdefault((rate["idle"], rate["p"]), rate)
        curves: dict[float, list[Row]] = {}
        for idle, p in sorted(points):
            curves.setdefault(idle, []).append(points[idle, p])
        return curves

    def curve(self, circuit: Row) -> list[Row]:
        return self.curves(circuit, "parallel").get(PAPER_IDLE, [])

    def rate(self, circuit: Row, column: str, p: float) -> float | None:
        return next((rate[column] for rate in self.curve(circuit) if _has(rate, {"p": p})), None)

    def slope(self, circuit: Row) -> float | None:
        """Of the logical error rate against p, by least squares on logarithmic axes."""
        fitted = [rate for rate in self.curve(circuit) if rate["p"] <= _HIGHEST_FITTED_P and rate["logical_error_rate"]]
        if len(fitted) < 2:
            return None
        xs, ys = ([math.log(rate[name]) for rate in fitted] for name in ("p", "logical_error_rate"))
        return round(linear_regression(xs, ys).slope, 2)


def _has(row: Row, values: Row) -> bool:
    """An empty cell has any value, and numbers are equal to the six digits of a table."""
    return all(
        math.isclose(own, value, rel_tol=1e-5) if isinstance(value, float) else own == value
        for name, value in values.items()
        if (own := row.get(name)) is not None
    )
