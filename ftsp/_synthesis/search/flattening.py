"""The plan that saves layers: a cold, steep anneal of each record, in which gates move but few are added."""

from __future__ import annotations

from dataclasses import replace

from ftsp._choices import Target
from ftsp._synthesis.search.plans import Plan
from ftsp._synthesis.search.problem import Snapshot
from ftsp._synthesis.search.walker import Phase

_STEPS_PER_CNOT = 1500
# A factor on the temperature, the slope, and whether to cap the depth just under the start's.
_SETTINGS = ((0.5, 0.04, False), (0.5, 0.02, True), (0.25, 0.02, False), (0.8, 0.04, True), (0.5, 0.02, True))


def flattening_phase(plan: Plan, number: int, records: list[Snapshot]) -> Phase:
    usual = replace(plan.usual(0), main=False)
    starts = _starts(plan, records)
    if not starts:
        return replace(usual, steps=_STEPS_PER_CNOT)
    start = starts[number // 2 % len(starts) if number % 2 else 0]
    chill, slope, capped = _SETTINGS[number % len(_SETTINGS)]
    return replace(
        usual,
        steps=_STEPS_PER_CNOT * (start.cnots + 1),
        start=start,
        hot=usual.hot * chill,
        cold=usual.cold * chill,
        slope=slope,
        depth_cap=start.depth - 1 if capped else None,
        width_cap=start.width if plan.target is Target.QUBITS else usual.width_cap,
    )


def _starts(plan: Plan, records: list[Snapshot]) -> list[Snapshot]:
    """The records that fewer layers could turn into an answer, the most promising first."""
    if plan.target is Target.QUBITS:
        narrowest = plan.best(records, None, "width", "cnots", "depth")
        return [narrowest] if narrowest else []
    front: list[Snapshot] = []
    while point := plan.best(records, front[-1].depth - 1 if front else None, "cnots", "depth"):
        front.append(point)
    if plan.whole_front:
        return front
    too_deep = [point for point in front if plan.depth_cap is not None and point.depth > plan.depth_cap]
    if plan.target is Target.DEPTH or too_deep == front:
        return front[::-1][:2]
    return front[: len(too_deep) + 1]
