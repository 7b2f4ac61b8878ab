"""The front of CNOTs against depth."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import replace
from threading import Event

from ftsp._choices import Method
from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._formats.codes.load import CodeSource, load_code
from ftsp._formats.devices.load import DeviceSource, PlacementSource
from ftsp._library.library import LibrarySource
from ftsp._progress import Progress, silent
from ftsp._request import Request
from ftsp._synthesis import known
from ftsp._synthesis.checking import task_of
from ftsp._synthesis.dispatch import front_by_search
from ftsp._synthesis.result import Synthesis
from ftsp._synthesis.synthesize import conclude, last_resort, search_options


class Front(list[Synthesis]):
    failure: Synthesis | None = None  # why it is empty, for the command and the tables


def front(
    code: CodeSource,
    state: str = "zero",
    *,
    blocks: int | None = None,
    faults: int | None = None,
    rule: str = "strict",
    corrects: int = 0,
    max_qubits: int | None = None,
    frame: bool = False,
    device: DeviceSource | None = None,
    placement: PlacementSource | None = None,
    chains: int = 1,
    checkpoint: str | os.PathLike[str] | None = None,
    library: LibrarySource = None,
    seed: int = 0,
    steps: int | None = None,
    seconds: float | None = None,
    stop: Event | None = None,
    progress: Progress = silent,
) -> Front:
    """A list of certified circuits by rising depth, each with fewer CNOTs than the one before, from one budget.

    They are added to `library`, a folder of your own.
    """
    request, started = Request.among(locals()), now()
    shelf, options = known.own_library(library), search_options(chains, checkpoint)
    try:
        task = task_of(load_code(code), request, seed=seed, steps=steps, seconds=seconds, started=started)
    except OutOfTimeError:
        return Front()
    task, results = replace(task, stop=stop or task.stop, progress=progress), []
    with suppress(OutOfTimeError), time_limit(task.limit):
        for outcome in front_by_search(task, options):
            results.append(conclude(task, Method.SEARCH, outcome))
    results = results or [last_resort(task, Method.SEARCH)]
    points = Front(result for result in results if result.circuit)
    points.failure = None if points else results[0]
    for point in points:
        if shelf and point.circuit:
            known.keep(shelf, task, point.circuit, point.to_dict(), request.given() | {"target": "front"})
    return points
