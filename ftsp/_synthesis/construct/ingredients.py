"""The state preparations that rounds, switches and magic states are made of."""

from __future__ import annotations

from dataclasses import replace

from ftsp._model.circuit import Circuit
from ftsp._model.spec import Spec
from ftsp._synthesis import known
from ftsp._synthesis.builder import network_of
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.task import LIBRARY, Solver, Task, task_for

_STEPS_FOR_ONE_FAULT = 30_000  # The search of a round will soon do better than any states would.


def prepared(task: Task, spec: Spec, objective: Objective, solve: Solver) -> list[Circuit]:
    """The best or the front. It comes from the library if the request asks for that, and else it is searched."""
    name, recipe = f"The {spec.state.name} state of {spec.code.name}", task.recipe
    budget = replace(task.budget, checkpoint=None, progress=lambda message: task.budget.progress(f"{name}: {message}"))
    is_quick = task.spec.round and spec.faults == 1
    if is_quick and budget.steps != 0:
        budget = replace(budget, steps=_STEPS_FOR_ONE_FAULT, chains=1)
    part = task_for(
        spec, objective, budget, **recipe._replace(start=None, library=None, proofs=None, via=None)._asdict()
    )
    stored = known.chosen(part, recipe.library.holdings(spec.state, task.record.notes)) if recipe.library else []
    circuits = [own for own, _, _ in stored if part.pool.passes(own) and network_of(own, spec.state.n)]
    if not (circuits or recipe.method == LIBRARY):
        task.record.repeats &= is_quick or not budget.is_timed
        solve(part)
        circuits = part.pool.answers(objective)
    return circuits
