"""Telling a real change of a rate from the luck of sampling."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import NamedTuple

_FALSE_ALARM = 0.05  # the chance that a whole comparison calls any noise a change
_IN_AN_INTERVAL = NormalDist().inv_cdf(0.975)  # standard errors
_ROUNDING = 5e-6  # of a table's six digits


class Interval(NamedTuple):
    """A column's value in one row of the rates table, with its 95% interval."""

    column: str
    value: float
    low: float
    high: float


def is_real(old: Interval, new: Interval, among: int) -> bool:
    """Whether the two differ by more than chance explains, where `among` pairs are looked at.

    Among a thousand pairs, some 95% intervals are apart by chance, so the pairs share the chance of a false alarm.
    """
    lower, upper = sorted((old, new), key=lambda estimate: estimate.value)
    reach_up, reach_down = lower.high * (1 + _ROUNDING), upper.low * (1 - _ROUNDING)
    if reach_up >= reach_down:
        return False
    reach = math.hypot(_angle(reach_up) - _angle(lower.value), _angle(upper.value) - _angle(reach_down))
    needed = -NormalDist().inv_cdf(_FALSE_ALARM / (2 * among))
    return _angle(upper.value) - _angle(lower.value) > needed * reach / _IN_AN_INTERVAL


def _angle(share: float) -> float:
    """On this scale a share is close to normal even after a few hits, so its interval may be stretched."""
    return math.asin(math.sqrt(min(max(share, 0), 1)))
