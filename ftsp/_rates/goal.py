"""What the error targets minimise."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ftsp._model.device import Device
from ftsp._model.noise import Noise

USUAL_P = 1e-3


class Score(NamedTuple):
    """The rate that a goal minimises with its 95% interval, and the acceptance with the lower end of its own."""

    value: float
    low: float
    high: float
    acceptance: float
    acceptance_low: float


@dataclass(frozen=True)
class ErrorGoal:
    noise: Noise
    p: float
    min_acceptance: float | None = None
    total: bool = False  # whether the heavy error rate of the other type counts too
    device: Device | None = None  # only where the noise is its calibration

    @property
    def figure(self) -> str:
        """The key of the rate among a result's details."""
        return "total_error_rate" if self.total else "logical_error_rate"
