"""Finding, among the results of a run, those that answer to a figure of the paper."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ftsp._model.noise import KINDS, Noise
from ftsp._report.columns import Row, noise_columns
from ftsp._report.paper_published import Subject
from ftsp._report.tables import records

METHODS = {"optimised": ("sat", "greedy"), "naive": ("naive",), "search": ("search",)}
PAPER_IDLE = 0.01
_HIGHEST_FITTED_P = 1e-3
_PLAIN = "certified and blocks == 1 and not frame and corrects == 0"


@dataclass
class PaperResults:
    circuits: pd.DataFrame  # with a column of their `details`
    rates: pd.DataFrame

    def __post_init__(self) -> None:
        """Only plain circuits without a cap count, and only rates under the paper's gate, reset and readout noise."""
        circuits, usual = self.circuits.query(_PLAIN), noise_columns(Noise())
        self.circuits = circuits[circuits[["device", "max_depth", "max_qubits"]].isna().all(axis="columns")]
        rates = self.rates.query("discard == 'none' and source == 'p' and idle_kind != 'dephasing'")
        strengths = [kind for kind in KINDS if kind != "idle"]
        same = np.isclose(rates[strengths].fillna(0), [usual[kind] for kind in strengths], rtol=1e-5).all(axis=1)
        self.rates = rates[same & rates.gate_bias.isna() & rates.acceptance.notna()].sort_values(["idle", "p"])

    def find(self, subject: Subject, kind: str, target: str = "cnots", bare: bool = False, reuse: bool = False) -> Row:
        """The circuit with the fewest CNOTs by a method, or by a kind of `METHODS`. It is empty if there is none."""
        own = self.circuits
        asked = (own.code == subject[0]) & (own.state == subject[1]) & (own.target == target) & (own.reuse == reuse)
        own = own[
            asked & own.method.isin(METHODS.get(kind, [kind])) & (own.faults == (0 if bare else (own.d - 1) // 2))
        ]
        return next(iter(records(own.sort_values(["cnots", "depth", "id"]))), {})

    def curves(self, circuit: Row, schedule: str) -> pd.DataFrame:
        """Its rates by idle ratio and rising p."""
        own = self.rates[(self.rates.id == circuit.get("id")) & (self.rates.schedule == schedule)]
        return own.drop_duplicates(["idle", "p"])

    def curve(self, circuit: Row) -> pd.DataFrame:
        return self.curves(circuit, "parallel").loc[lambda own: own.idle == PAPER_IDLE]

    def acceptance(self, circuit: Row, p: float) -> float | None:
        return next(iter(self.curve(circuit).loc[lambda own: own.p == p].acceptance), None)

    def slope(self, circuit: Row) -> float | None:
        """The slope of the logical error rate against p, by least squares on logarithmic axes."""
        fitted = self.curve(circuit).query(f"p <= {_HIGHEST_FITTED_P} and logical_error_rate > 0")
        if len(fitted) < 2:
            return None
        return round(float(np.polyfit(np.log(fitted.p), np.log(fitted.logical_error_rate), 1)[0]), 2)
