"""What the error targets minimise."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from ftsp._errors import InputError, require_positive
from ftsp._keywords import option
from ftsp._model.device import Device
from ftsp._model.noise import Noise, NoiseSource, Source, noise_of, p_or_default

USUAL_P = 1e-3
# A circuit that is accepted half as often as another must fail four times less to be preferred.
ACCEPTANCE_POWER = 2
_LEAST_ACCEPTANCE = 1e-9


class Score(NamedTuple):
    """The rate that a goal minimises with its 95% interval, and the acceptance with the lower end of its own."""

    value: float
    low: float
    high: float
    acceptance: float
    acceptance_low: float
    logical: float | None = None  # the part of a total that is the logical error rate


@dataclass(frozen=True)
class ErrorGoal:
    noise: Noise
    p: float
    min_acceptance: float | None = None
    total: bool = False  # whether the heavy error rate of the other type counts too
    device: Device | None = None  # only where the noise is its calibration

    @property
    def acceptance_power(self) -> int:
        """A total is divided by this power of the acceptance, unless the user has set a floor on that."""
        return ACCEPTANCE_POWER if self.total and self.min_acceptance is None else 0

    def cost(self, score: Score) -> float:
        """What is minimised. A rate counts by the upper end of its interval, so that luck does not win."""
        return score.high / max(score.acceptance, _LEAST_ACCEPTANCE) ** self.acceptance_power

    @property
    def figure(self) -> str:
        """The key of the rate among a result's details."""
        return "total_error_rate" if self.total else "logical_error_rate"


def machine_goal(noise: NoiseSource, p: float | None, device: Device | None) -> ErrorGoal:
    """The logical error rate on that machine. A chip without a calibration is taken to be a superconducting one."""
    is_calibrated = bool(device and device.calibration)
    model = noise_of(noise, Source.DEVICE if is_calibrated else "si1000" if device else "paper")
    if model.source is Source.FILE:
        raise InputError(f"{option('noise', 'file')} belongs to one circuit, so it cannot rank others. Name a model.")
    if model.source is Source.DEVICE and not is_calibrated:
        raise InputError(f"{option('noise', 'device')} needs a calibration. Give {option('device')} a machine's.")
    p = p_or_default(model, p, USUAL_P)
    require_positive("p", p)
    return ErrorGoal(model, p, device=device if model.source is Source.DEVICE else None)
