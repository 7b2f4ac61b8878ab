"""Choosing among the last candidates of an error target by their real error rates."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ftsp._digits import significant
from ftsp._model.circuit import Circuit
from ftsp._rates.estimate.score import Score, score
from ftsp._synthesis.task import Task

_SHOTS = 200_000
_SHOTS_FROM_THREE_FAULTS = 1_500_000  # failures are so rare there that fewer shots could not tell circuits apart


def least_error(task: Task, circuits: Iterable[Circuit]) -> tuple[Circuit, dict[str, Any]] | None:
    """The certified circuit that fails least, and the details that say how often. None if none is accepted enough.

    The last circuits may lack the time to be rated.
    """
    goal, shots = task.goal, _SHOTS if task.spec.faults < 3 else _SHOTS_FROM_THREE_FAULTS
    assert goal
    scores: dict[Circuit, Score] = {}
    with task.until_deadline():
        for circuit in filter(task.fits, dict.fromkeys(circuits)):
            scores[circuit] = score(goal, circuit, task.spec, shots=shots)
    accepted = (circuit for circuit in scores if scores[circuit].acceptance_low >= (goal.min_acceptance or 0))
    if (best := next(filter(task.hold, sorted(accepted, key=lambda circuit: scores[circuit].high)), None)) is None:
        return None
    # Rounded, so that runs on different processors agree.
    value, low, high, acceptance, _ = (float(significant(figure, 4)) for figure in scores[best])
    figures = {goal.figure: value, "low": low, "high": high, "acceptance": acceptance}
    return best, {"p": goal.p, **figures, "rank": [0, high]}
