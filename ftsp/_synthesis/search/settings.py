"""The schedule and the costs of one epoch of annealing."""

from __future__ import annotations

import math
from typing import NamedTuple

from ftsp._synthesis.search.gates import UNCAPPED
from ftsp._synthesis.search.term import FADING


class Caps(NamedTuple):
    depth: int = UNCAPPED
    width: int = UNCAPPED
    pauses: int = UNCAPPED


class EpochSettings(NamedTuple):
    """Temperatures and costs are in CNOTs. A *strictness* is a factor on the whole cost of a constraint."""

    steps: int
    faults: int  # how many may pass undetected; with corrections, that is t + C
    corrects: int = 0
    hot: float = 0.29  # the temperature at the start of the epoch
    cold: float = 0.23  # and at its end
    violation_price: float = 1.0  # for a violation of the largest size
    size_ratio: float = 5.0  # between the price of a violation and of one that takes a fault more
    penalty_growth: float = 0.11  # how fast the logarithm of a lasting violation's cost rises
    penalty_fading: float = FADING  # the share of that logarithm that is lost in each period
    crowd: float = math.inf  # With so many violations, their costs rise half as fast.
    most_focus: float = math.inf  # at most how many times as often a violation's gates are moved as another gate
    grows_anywhere: bool = True  # If not, only a move at a violation may add gates in the hope of mending it.
    gate_draws: int = 1  # A move takes the most promising of so many gates.
    least_strictness: float = 0.0  # for violations
    least_table_strictness: float = 0.0  # for sets of faults that are miscorrected
    soft_strictness: float = 0.0  # If it is set, violations are allowed, and their cost only keeps the walk moving.
    layer_price: float = 0.003  # the cost of each gate, per layer before it
    depth_cap: int = UNCAPPED
    width_cap: int = UNCAPPED  # on the ancillas in use at once; only with a cap are ancillas reused
    pause_cap: int = UNCAPPED
    reuse_price: float = 0.0  # for each time that a site is used afresh, which takes a pause
    rate_weight: float = 0.0  # the cost of a rate that is e times higher
    virtual_price: float = 0.3  # Without it, virtual gates would pile up.
    bridge_price: float = 1.0  # for each CNOT of a bridge
    blocked_price: float = 5.0  # for a gate that has no free path
    conflict_growth: float = 0.08  # how fast the logarithm of a lasting conflict's cost rises

    @property
    def caps(self) -> Caps:
        return Caps(self.depth_cap, self.width_cap, self.pause_cap)
