"""The rates of the catalogue's baselines under the named models, which `benchmarks/baselines.py` has measured."""

from __future__ import annotations

import csv
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ftsp._advice.baseline import Textbook
from ftsp._deadline import now
from ftsp._model.codes.catalogue import from_catalogue
from ftsp._model.device import Device
from ftsp._model.state import State
from ftsp._rates.estimate.marked import Enough
from ftsp._rates.goal import ErrorGoal

TABLE = Path(__file__).with_name("baselines.csv")
KEYS = ("code", "state", "noise", "p", "rounds")
_ENOUGH = Enough(precision=0.1, errors=None)


class BaselineFigures(NamedTuple):
    """The part of a `Baseline` that a comparison needs."""

    logical_error_rate: float | None
    low: float
    high: float
    cnots: int
    qubits: int


@cache
def _table() -> dict[tuple[str, ...], BaselineFigures]:
    return {
        tuple(row[key] for key in KEYS): BaselineFigures(
            float(row["logical_error_rate"]) if row["logical_error_rate"] else None,
            float(row["low"]),
            float(row["high"]),
            int(row["cnots"]),
            int(row["qubits"]),
        )
        for row in csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines())
    }


def stored(state: State, goal: ErrorGoal, rounds: int) -> BaselineFigures | None:
    key = state.code.name, state.name, goal.noise.name, f"{goal.p:g}", str(rounds)
    known = from_catalogue(state.code.name) if key in _table() else None
    return _table()[key] if known and (known == state.code or known.checks == state.code.checks) else None


def figures_of(state: State, goal: ErrorGoal, device: Device | None, seconds: float) -> BaselineFigures:
    """A round that fits a chip as it is has the same noise there, unless that is a calibration."""
    started, textbook = now(), Textbook(state, goal, device)
    if textbook.as_it_is and (found := stored(state, goal, textbook.rounds)):
        return found
    rated = textbook.rated(_ENOUGH, float("inf"), started + seconds)
    return BaselineFigures(*(getattr(rated, name) for name in BaselineFigures._fields))
