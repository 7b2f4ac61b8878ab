"""The front of CNOTs against depth."""

from __future__ import annotations

import math
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import Event

from ftsp._choices import Method, Target
from ftsp._codes.load import CodeSource
from ftsp._deadline import OutOfTimeError, time_limit
from ftsp._library.library import LibrarySource
from ftsp._progress import Progress, silent
from ftsp._synthesis import known
from ftsp._synthesis.bounds import too_few_qubits
from ftsp._synthesis.result import Synthesis
from ftsp._synthesis.search.run import Options, SearchRun
from ftsp._synthesis.synthesize import checked_chains, conclude, last_resort, task_of


def front(
    code: CodeSource,
    state: str = "zero",
    *,
    faults: int | None = None,
    rule: str = "strict",
    max_qubits: int | None = None,
    chains: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    library: LibrarySource = None,
    seed: int = 0,
    steps: int | None = None,
    seconds: float | None = None,
    stop: Event | None = None,
    progress: Progress = silent,
) -> list[Synthesis]:
    """Certified circuits by rising depth, each with fewer CNOTs than the one before. The budget is for them all.

    They are added to `library`, a folder of your own.
    """
    shelf = known.own_library(library)
    options = Options(chains=checked_chains(chains), checkpoint=None if checkpoint is None else Path(checkpoint))
    try:
        task = task_of(
            code, state, Target.CNOTS, faults, rule, None, max_qubits, False, seed, steps, seconds, stop, progress
        )
    except OutOfTimeError:
        return []
    points: list[Synthesis] = []
    with suppress(OutOfTimeError), time_limit(task.limit):
        if too_few_qubits(task):
            return []
        run, fewest = SearchRun(task, options, whole_front=True), math.inf
        for circuit in sorted([*run.held, *map(run.circuit, run.found)], key=replace(task, target=Target.DEPTH).rank):
            if circuit.cnots < fewest and run.first_certified([circuit]):
                points.append(conclude(task, Method.SEARCH, run.outcome(circuit)))
                fewest = circuit.cnots
    points = points or [result for result in [last_resort(task, Method.SEARCH)] if result.circuit]
    for point in points:
        if shelf and point.circuit:
            known.keep(shelf, task, point.circuit, point.to_dict(), {"target": "front", "max_qubits": max_qubits}, None)
    return points
