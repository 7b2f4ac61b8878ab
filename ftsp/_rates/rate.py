"""What the estimators answer."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import Any

from ftsp._digits import significant

NO_LOGICALS = "The code has no logical qubit (k = 0), so there is no logical error rate."


@dataclass(frozen=True)
class Rate:
    """The rates at one p. Each `low` and `high` bound a 95% interval. A rate that is None has the interval 0 to 1."""

    p: float
    acceptance: float | None  # None if time ran out before the first shot
    acceptance_low: float
    acceptance_high: float
    logical_error_rate: float | None  # among accepted runs, with any logical stabilizer of the state wrong
    low: float
    high: float
    heavy_error_rate: float | None  # among accepted runs: an error of the other Pauli type that weighs more than t
    heavy_low: float
    heavy_high: float
    leading_order: int | None  # for small p, the logical error rate is leading_coefficient * p ** leading_order
    leading_coefficient: float | None
    estimator: str
    decoder: str
    shots: int
    reason: str | None = None  # why `logical_error_rate` is None
    discard: str = "none"
    heavy_x_rate: float | None = None  # among accepted runs: an X error that weighs more than t
    heavy_x_low: float = 0.0
    heavy_x_high: float = 1.0
    heavy_z_rate: float | None = None
    heavy_z_low: float = 0.0
    heavy_z_high: float = 1.0
    # Only where k = 0: the shares of accepted runs with an error of that type that weighs 0, 1, …, or more still.
    weight_type: str | None = None
    weight_rates: tuple[float, ...] | None = None
    weight_low: tuple[float, ...] | None = None
    weight_high: tuple[float, ...] | None = None
    corrects: int = 0  # if not 0, a run is accepted if the table lists its detectors, and judged after the correction
    # Only where `corrects` is t: the logical error rate among all runs, when none is thrown away.
    deterministic_error_rate: float | None = None
    deterministic_low: float = 0.0
    deterministic_high: float = 1.0
    faults: int | None = None  # t; None if time ran out before the distance was known
    rule: str = "strict"
    noise: str = "paper"  # the model's name, with any changes to it
    round: bool = False  # If so, the rate is that of one more round in a long memory.
    notes: tuple[str, ...] = ()  # what was assumed or skipped in reading the input

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `ftsp rates --json` prints them."""
        return asdict(self) | {"notes": list(self.notes)}

    def __repr__(self) -> str:
        accepted = "" if self.acceptance is None else f" acceptance {significant(self.acceptance, 4)},"
        faults = "" if self.faults is None else f", for t = {self.faults}"
        head = f"Rate at p = {self.p:g} under the noise {self.noise}{faults}:{accepted}"
        if self.logical_error_rate is None:
            return f"<{head} no logical error rate. {self.reason}>"
        return f"<{head} logical error rate {self.logical_error_rate:.3g} (95%: {self.low:.3g} to {self.high:.3g})>"


def without_logicals(rate: Rate) -> Rate:
    """The rate as it is reported for a code with k = 0."""
    return replace(rate, logical_error_rate=None, low=0.0, high=1.0, reason=NO_LOGICALS)
