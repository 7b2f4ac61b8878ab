"""The loop that runs the chains within a budget, reports their progress and saves them."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import repeat

import numpy as np

from ftsp._deadline import now
from ftsp._model.spec import pauses_in_words
from ftsp._synthesis.budget import Budget
from ftsp._synthesis.kernels.weights import TableBuilder
from ftsp._synthesis.search import checkpoint
from ftsp._synthesis.search.anneal import WALK, Annealer
from ftsp._synthesis.search.chain import Chain
from ftsp._synthesis.search.snapshots import Snapshot

Ranking = Callable[[Snapshot], tuple[int, ...]]
_SECONDS_BETWEEN_LOOKS = 0.1
_SECONDS_BETWEEN_CHECKPOINTS = 20.0


@cache
def load_kernel(anneal: Annealer) -> None:
    """Compile it or read it from the cache, before the clock runs and before threads would wait for each other."""
    walks, builder = np.zeros(1, WALK), TableBuilder()
    builder.add(walks[0]["rate"]["goals"][0]["tables"][0], np.zeros(1, np.uint64))
    anneal(walks, builder.tables(), np.zeros((1, 1, 1), np.int16), 0, 0)


def run_chains(chains: list[Chain], budget: Budget, request: str, rank: Ranking) -> tuple[list[Snapshot], int]:
    """Return the archives at the last step that all chains reached, and that step, which repeats the run."""
    saved, most = budget.checkpoint, math.inf if budget.steps is None else budget.steps
    until = checkpoint.restore(saved, request, chains, most) if saved else 0
    found: list[Snapshot] = []
    step, stride, last_saved = 0, 256, now()
    with ThreadPoolExecutor(len(chains)) as pool:
        while True:
            before = now()
            arrived = all(list(pool.map(Chain.advance, chains, repeat(until), repeat(budget.out_of_time))))
            if arrived:
                step, found = until, [s for chain in chains for s in chain.archive.front + chain.archive.tuned]
            if arrived and step:
                budget.progress(f"{step:,} steps: {_best_so_far(found, rank)}")
                stride = int(stride * min(_SECONDS_BETWEEN_LOOKS / (now() - before + 1e-6), 2)) + 1
            if saved and (now() - last_saved > _SECONDS_BETWEEN_CHECKPOINTS or budget.stop.is_set()):
                checkpoint.save(saved, request, chains, until)
                last_saved = now()
            if step == most or budget.out_of_time():
                return found, step
            until = int(min(step + stride, most))


def _best_so_far(found: list[Snapshot], rank: Ranking) -> str:
    if not found:
        return "no fault-tolerant circuit from the search yet"
    best = min(found, key=lambda snapshot: (snapshot.estimate, rank(snapshot)))
    width = f", {best.width} ancillas" if best.width else ""
    tuned = ", tuned" * (best.estimate < math.inf)
    return f"best {best.cnots} CNOTs, depth {best.depth}{width}{pauses_in_words(best.pauses)}{tuned}"
