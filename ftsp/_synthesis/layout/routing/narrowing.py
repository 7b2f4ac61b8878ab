"""The pass that reuses sites: on a device, fewer sites cost bridges, so it searches on under ever tighter caps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.search.searches import search
from ftsp._synthesis.task import Record, Task

_TRIES = 4
_SHARE_OF_SITES_CUT = 1 / 8  # in one try
_MOST_GROWTH = 1.25  # of the CNOTs, in all tries together


def on_fewer_sites(task: Task) -> Iterator[Outcome]:
    """It ends by withdrawing every circuit that is wider than the narrowest one that it reached."""
    pool, objective, budget = task.pool, task.objective, task.budget
    if (narrowest := pool.best(objective)) is None:
        return
    most_cnots, cut = _MOST_GROWTH * narrowest.cnots + 1, max(int(_SHARE_OF_SITES_CUT * narrowest.qubits), 1)
    steps = None if budget.steps is None and budget.is_timed else (task.record.steps or 0) // 2
    for attempt in range(_TRIES):
        capped = replace(objective, max_qubits=narrowest.qubits - cut)
        own = replace(budget.share(1 / (_TRIES - attempt)), steps=steps, seed=budget.seed + attempt, checkpoint=None)
        # The search cannot go on from a circuit with a frame.
        record = Record(task.record.start if narrowest.frame else narrowest, task.record.designs)
        if narrowest.qubits - cut >= task.state.n:
            yield from search(replace(task, objective=capped, budget=own, record=record))
        if (found := pool.best(capped)) and found.cnots <= most_cnots:
            narrowest = found
        else:
            cut = max(cut // 2, 1)
    task.record.repeats &= not budget.is_timed
    pool.narrow_to(narrowest.qubits)
