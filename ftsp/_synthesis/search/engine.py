"""Running the chains within a budget."""

from __future__ import annotations

import math
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ftsp._progress import Progress
from ftsp._seeds import derived_seed
from ftsp._synthesis.search import checkpoint, layout
from ftsp._synthesis.search.anneal import anneal
from ftsp._synthesis.search.courses import Course
from ftsp._synthesis.search.problem import Problem, Snapshot
from ftsp._synthesis.search.sets import Tables
from ftsp._synthesis.search.team import Team, snapshot_rank
from ftsp._synthesis.search.walker import Walker
from ftsp._synthesis.task import Task

_SECONDS_BETWEEN_LOOKS = 0.1
_SECONDS_BETWEEN_CHECKPOINTS = 20.0


class Find(NamedTuple):
    problem: Problem
    snapshot: Snapshot


@cache
def _load_kernel() -> None:
    tables = Tables(np.zeros(0, np.uint64), np.zeros(0, np.float32))
    anneal(np.zeros(1, layout.CHAIN), np.zeros(3, layout.SIDE), tables, 0, False)


def compile_kernel(progress: Progress) -> None:
    with ThreadPoolExecutor(1) as pool:
        loading = pool.submit(_load_kernel)
        while True:
            try:
                loading.result(timeout=1.5)
                break
            except TimeoutError:
                progress("Compiling the search for this machine, which happens once")


def run_chains(
    task: Task, courses: list[Course], chains: int, saved: Path | None, request: str
) -> tuple[list[Find], int]:
    """The records of all chains, and the steps that each made. They keep pace, so that one number repeats the run."""
    teams = [Team(task, courses, derived_seed(task.seed, number)) for number in range(chains)]
    walkers = [walker for team in teams for walker in team.walkers]
    most = math.inf if task.steps is None else task.steps
    if saved:
        checkpoint.restore(saved, request, walkers, most * chains)
    stride, last_saved = 256, time.monotonic()
    with ThreadPoolExecutor(chains) as pool:
        while teams[0].step < most and not task.out_of_time():
            before, until = time.monotonic(), int(min(teams[0].step + stride, most))
            list(pool.map(Team.advance, teams, [until] * chains))
            now = time.monotonic()
            stride = int(stride * min(_SECONDS_BETWEEN_LOOKS / (now - before + 1e-6), 2)) + 1
            task.progress(f"{until:,} steps: {_best_so_far(task, walkers)}")
            if saved and (now - last_saved > _SECONDS_BETWEEN_CHECKPOINTS or task.stop.is_set()):
                checkpoint.save(saved, request, walkers)
                last_saved = now
    finds = [Find(walker.problem, record) for walker in walkers for record in walker.records + walker.harm_records]
    return finds, teams[0].step


def _best_so_far(task: Task, walkers: list[Walker]) -> str:
    harmless = [record for walker in walkers for record in walker.harm_records]
    if harmless:
        best = min(harmless, key=lambda record: record.harm)
        return f"best {best.cnots} CNOTs, depth {best.depth}, leading coefficient about {math.exp(best.harm):.3g}"
    records = [record for walker in walkers for record in walker.records]
    if not records:
        return "no fault-tolerant circuit from the search yet"
    best = min(records, key=lambda record: snapshot_rank(task, record))
    width = f", {task.state.n + best.width} qubits" if best.width else ""
    return f"best {best.cnots} CNOTs, depth {best.depth}{width}"
