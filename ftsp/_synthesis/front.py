"""The front of CNOTs against depth."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from threading import Event

from ftsp._choices import Method, Target
from ftsp._codes.load import CodeSource
from ftsp._progress import Progress, silent
from ftsp._synthesis.bounds import too_few_qubits
from ftsp._synthesis.result import Synthesis
from ftsp._synthesis.search.method import Options, Search, outcome_of
from ftsp._synthesis.synthesize import checked_chains, conclude, task_of


def front(
    code: CodeSource,
    state: str = "zero",
    *,
    faults: int | None = None,
    rule: str = "strict",
    max_qubits: int | None = None,
    chains: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    seed: int = 0,
    steps: int | None = None,
    seconds: float | None = None,
    stop: Event | None = None,
    progress: Progress = silent,
) -> list[Synthesis]:
    """Certified circuits by rising depth, each with fewer CNOTs than the one before. The budget is for them all."""
    task = task_of(
        code, state, Target.CNOTS, faults, rule, None, max_qubits, False, seed, steps, seconds, stop, progress
    )
    options = Options(chains=checked_chains(chains), checkpoint=None if checkpoint is None else Path(checkpoint))
    if too_few_qubits(task):
        return []
    run = Search(task, options, whole_front=True)
    points: list[Synthesis] = []
    fewest = None
    for circuit in sorted([*run.held, *map(run.circuit, run.finds)], key=replace(task, target=Target.DEPTH).rank):
        if (fewest is None or circuit.cnots < fewest) and run.first_certified([circuit]):
            points.append(conclude(task, Method.SEARCH, outcome_of(run, circuit)))
            fewest = circuit.cnots
    return points
