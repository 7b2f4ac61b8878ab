"""The front of CNOTs against depth."""

from __future__ import annotations

import os
from threading import Event

from ftsp._choices import Method
from ftsp._deadline import OutOfTimeError
from ftsp._formats.codes.load import CodeSource, load_code
from ftsp._formats.devices.load import DeviceSource, PlacementSource
from ftsp._library.library import LibrarySource
from ftsp._progress import Progress, silent
from ftsp._request import Request
from ftsp._synthesis import answer, known, passes
from ftsp._synthesis.result import Synthesis
from ftsp._synthesis.synthesize import kept, without_a_distance
from ftsp._synthesis.task import budget_of, task_of


class Front(list[Synthesis]):
    """The results that have a circuit. If none has, `failure` says why."""

    def __init__(self, results: list[Synthesis]) -> None:
        super().__init__(result for result in results if result.circuit)
        self.failure = None if self else results[0]


def front(
    code: CodeSource,
    state: str = "zero",
    *,
    round: bool = False,
    via: CodeSource | None = None,
    blocks: int | None = None,
    faults: int | None = None,
    rule: str = "strict",
    corrects: int = 0,
    discard: str | None = None,
    max_qubits: int | None = None,
    max_pauses: int | None = None,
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
    """Certified circuits by rising depth, each with fewer CNOTs than the one before, from one budget.

    Args:
        code, state, round, via, blocks, faults, rule, corrects, discard: As for `synthesize`.
        max_qubits, max_pauses, frame, device, placement: What is allowed, as for `synthesize`.
        library: A folder of your own, to which the circuits are added.
        chains, checkpoint, seed, steps, seconds, stop, progress: The budget, as for `synthesize`.

    Examples:
        >>> import ftsp
        >>> ftsp.front("steane", steps=100_000)[-1].circuit.cnots
        11
    """
    request, budget = Request.among(locals()), budget_of(seed, steps, seconds, chains, checkpoint, stop, progress)
    shelf, loaded = known.own_library(library), load_code(code)
    try:
        task = task_of(loaded, request, budget).aiming(whole_front=True)
    except OutOfTimeError:
        return Front([without_a_distance(loaded, request, Method.SEARCH, seed)])
    passes.run(task)
    return Front([kept(shelf, task, each, request.given() | {"target": "front"}) for each in answer.results(task)])
