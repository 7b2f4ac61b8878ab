"""The figure by which the error targets compare circuits."""

from __future__ import annotations

import math

import sinter

from ftsp._certify.check import certify
from ftsp._choices import Estimator
from ftsp._model.circuit import Circuit
from ftsp._model.spec import Spec
from ftsp._rates.estimate.collector import Collector
from ftsp._rates.estimate.counts import acceptance_of, estimate_of
from ftsp._rates.estimate.figures import ERRORS, HEAVY, HEAVY_DUAL, heavy_judges, logical_judge, main_figure
from ftsp._rates.estimate.shards import batch_sizes
from ftsp._rates.goal import ErrorGoal, Score
from ftsp._rates.setup import Setup

_MOST_RARE_FAULTS = 20  # in a run, on average. The rare-event estimator refuses not many more.


def score(goal: ErrorGoal, circuit: Circuit, spec: Spec, *, shots: int, precision: float | None = None) -> Score:
    """The logical error rate, plus the heavy error rate for a total. Where k = 0, one heavy error rate or both.

    It repeats exactly. Work stops at `shots`, or before that at the relative standard error `precision`.
    If the spec corrects faults, its table is applied, and a circuit that has none gets the worst score.
    """
    if (spec.corrects or spec.round) and not certify(circuit, spec):
        return Score(1.0, 0.0, 1.0, 0.0, 0.0)
    state, setup = spec.state, Setup(circuit, spec, goal.noise, goal.device)
    names = [main_figure(state)]
    if goal.total and state.is_css:
        names = [ERRORS, HEAVY] if state.code.k else [HEAVY, HEAVY_DUAL]
    heavy = {} if names == [ERRORS] else heavy_judges(setup)
    judges = {ERRORS: logical_judge(setup)} | {name: judge for name, judge in heavy.items() if name in names}

    def total(stats: sinter.TaskStats) -> Score:
        parts, acceptance = [estimate_of(stats, name) for name in names], acceptance_of(stats)
        value, low, high = (min(sum(part[field] or 0.0 for part in parts), 1.0) for field in range(3))
        logical = (parts[0].value or 0.0) if goal.total and state.code.k else None
        return Score(value if acceptance.value else 1.0, low, high, acceptance.value or 0.0, acceptance.low, logical)

    def finished(stats: sinter.TaskStats) -> bool:
        parts = [estimate_of(stats, name) for name in names]
        error = math.hypot(*(part.value * part.relative_error if part.value else part.high for part in parts))
        is_logical_known = not state.code.k or parts[0].relative_error <= 2 * (precision or 0)
        return is_logical_known and error <= (precision or 0) * total(stats).value

    totals: dict[float, sinter.TaskStats] = {}
    estimator = Estimator.RARE if setup.mean_faults(goal.p) < _MOST_RARE_FAULTS else Estimator.SAMPLE
    Collector(setup, judges, [goal.p], estimator, wanted=names).collect(totals, finished, batch_sizes(shots), 0)
    return total(totals[goal.p])
