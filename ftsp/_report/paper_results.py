"""Finding, among the results of a run, those that answer to a figure of the paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ftsp._rates.noise import Noise
from ftsp._report.paper_published import Subject
from ftsp._report.tables import IMPLIED, noise_columns

Record = dict[str, Any]  # a row of the circuits table with its `details`; empty if the run has no such circuit
METHODS = {"optimised": ("sat", "greedy"), "naive": ("naive",), "search": ("search",)}
PAPER_IDLE = 0.01
_HIGHEST_FITTED_P = 1e-3


@dataclass(frozen=True)
class Results:
    records: list[Record]
    rates: pd.DataFrame

    @staticmethod
    def of(circuits: pd.DataFrame, rates: pd.DataFrame, details: Sequence[Record | None]) -> Results:
        rows = [{str(k): None if pd.isna(v) else v for k, v in row.items()} for row in circuits.to_dict("records")]
        records = [{**row, "details": own or {}} for row, own in zip(rows, details, strict=True) if row["certified"]]
        return Results(records, rates)

    def find(
        self, subject: Subject, kind: str, target: str = "cnots", bare: bool = False, reuse: bool = False
    ) -> Record:
        """The uncapped circuit with the fewest CNOTs by a method, or by a kind of `METHODS`."""
        matches = (
            record
            for record in self.records
            if (record["code"], record["state"], record["target"], bool(record["reuse"])) == (*subject, target, reuse)
            and record["method"] in METHODS.get(kind, (kind,))
            and record["faults"] == (0 if bare else ((record["d"] or 0) - 1) // 2)
            and record["max_depth"] is None
            and record["max_qubits"] is None
            and all(record.get(name, usual) == usual for name, usual in IMPLIED.items())
        )
        return min(matches, key=lambda record: (record["cnots"], record["depth"], record["id"]), default={})

    def curves(self, record: Record, schedule: str) -> dict[float, pd.DataFrame]:
        """The circuit's rates by rising p under the paper's gate, reset and measurement noise, for each idle ratio."""
        rates = self.rates
        chosen = (rates["id"] == record.get("id")) & (rates["schedule"] == schedule) & rates["acceptance"].notna()
        usual = IMPLIED | noise_columns(Noise())
        for name in filter(rates.__contains__, ("discard", "measure_idle", "idle_kind", "gate_bias", "source")):
            chosen &= rates[name].isna() | (rates[name] == usual[name])
        for strength in ("gate", "reset", "measure", "readout"):
            chosen &= np.isclose(rates[strength], getattr(Noise, strength))
        rows = rates[chosen].drop_duplicates(["idle", "p"]).sort_values("p")
        return {idle: rows[rows["idle"] == idle] for idle in sorted(set(rows["idle"]))}

    def curve(self, record: Record) -> pd.DataFrame:
        return self.curves(record, "parallel").get(PAPER_IDLE, self.rates.iloc[:0])

    def rate(self, record: Record, column: str, p: float) -> float | None:
        curve = self.curve(record)
        return next(map(float, curve[column][np.isclose(curve["p"], p, atol=0)]), None)

    def slope(self, record: Record) -> float | None:
        """Of the logical error rate against p, by least squares on logarithmic axes."""
        curve = self.curve(record)
        curve = curve[(curve["p"] <= _HIGHEST_FITTED_P) & (curve["logical_error_rate"] > 0)]
        if len(curve) < 2:
            return None
        return round(float(np.polyfit(np.log(curve["p"]), np.log(curve["logical_error_rate"]), 1)[0]), 2)
