"""The fidelity of a T state from readouts in X and in Y. It is 1/2 + (<X> + <Y>) / √8."""

from __future__ import annotations

import math
from typing import Any

from ftsp._choices import Basis, StateName
from ftsp._keywords import option

_NO_RATE = {"errors": None, "logical_error_rate": None, "low": 0.0, "high": 1.0}
_OF_EACH_READOUT = ("shots", "accepted", "acceptance", "acceptance_low", "acceptance_high", "detectors", "warning")
_UNKNOWN = None, -1.0, 1.0


def with_fidelity(found: dict[str, Any], in_y: dict[str, Any] | None, state: str) -> dict[str, Any]:
    """The answer for a magic state, from those for its readouts, where an error is a logical result of -1."""
    means = {
        own["basis"]: (1 - 2 * own["logical_error_rate"], 1 - 2 * own["high"], 1 - 2 * own["low"])
        for own in filter(None, (found, in_y))
        if own["accepted"] and own["basis"] != Basis.Z and state == StateName.T
    }
    reason = f"The fidelity takes accepted shots in X, and in Y as {option('y_shots')}."
    if state != StateName.T:
        reason = f"Shots give only the acceptance of the {state} state, and not its fidelity."
    found = found | _NO_RATE | {"reason": reason, "y_shots": in_y and {key: in_y[key] for key in _OF_EACH_READOUT}}
    for basis in (Basis.X, Basis.Y):
        found |= _named(f"logical_{basis.lower()}", means.get(basis, _UNKNOWN))
    if len(means) < 2:
        return found | _named("fidelity", (None, 0.0, 1.0))
    # The shots are independent, so the distances to the ends of their intervals add in squares.
    value = 1 / 2 + sum(mean for mean, _, _ in means.values()) / math.sqrt(8)
    below, above = (math.hypot(*(own[end] - own[0] for own in means.values())) / math.sqrt(8) for end in (1, 2))
    fidelity, low, high = (min(max(each, 0.0), 1.0) for each in (value, value - below, value + above))
    infidelity = {"logical_error_rate": 1 - fidelity, "low": 1 - high, "high": 1 - low, "reason": None}
    return found | _named("fidelity", (fidelity, low, high)) | infidelity


def _named(name: str, figures: tuple[float | None, float, float]) -> dict[str, Any]:
    return dict(zip((name, f"{name}_low", f"{name}_high"), figures, strict=True))
