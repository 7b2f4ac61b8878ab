"""Choosing among the last candidates of the `error` target by their real error rates."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ftsp._choices import Estimator
from ftsp._circuits.circuit import Circuit
from ftsp._rates.counts import rates_from_counts
from ftsp._rates.goal import ErrorGoal
from ftsp._rates.rate import Rate
from ftsp._rates.shards import collect_shard
from ftsp._synthesis.task import Task

_SHOTS = 200_000
_SHOTS_FROM_THREE_FAULTS = 1_500_000  # failures are so rare there that fewer shots could not tell circuits apart


def least_error(task: Task, circuits: Iterable[Circuit]) -> tuple[Circuit, dict[str, Any]] | None:
    """The certified circuit that fails least, and the details that say how often. None if none is accepted enough."""
    assert task.goal
    rates = _by_error_rate(task, task.goal, circuits)
    if (best := next(filter(task.hold, rates), None)) is None:
        return None
    # Rounded, so that runs on different processors agree.
    names = ("logical_error_rate", "low", "high", "acceptance")
    figures = {name: float(f"{getattr(rates[best], name) or 0:.4g}") for name in names}
    return best, {"p": task.goal.p, **figures, "rank": [0, figures["high"]]}


def _by_error_rate(task: Task, goal: ErrorGoal, circuits: Iterable[Circuit]) -> dict[Circuit, Rate]:
    """Those that are accepted often enough, with their rates, lowest first. The last may lack the time."""

    def rate(circuit: Circuit) -> Rate:
        ps, faults = [goal.p], task.tolerance.faults
        shots = _SHOTS if faults < 3 else _SHOTS_FROM_THREE_FAULTS
        counts = collect_shard(
            circuit, task.state, goal.noise, ps, Estimator.RARE, faults=faults, seed=0, shard=0, shots=shots
        )
        return rates_from_counts(counts)[0]

    rated = []
    with task.until_deadline():
        for circuit in filter(task.fits, dict.fromkeys(circuits)):
            rated.append((circuit, rate(circuit)))
    accepted = [(circuit, rate) for circuit, rate in rated if rate.acceptance_low >= (goal.min_acceptance or 0)]
    return dict(sorted(accepted, key=lambda pair: pair[1].high))
