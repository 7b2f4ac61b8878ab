"""The encoder of least depth or of fewest CNOTs, among those on the data qubits alone."""

from __future__ import annotations

import math
from functools import cache

from ftsp._choices import Target
from ftsp._synthesis.construct.encoders import depth_of
from ftsp._synthesis.network import Network
from ftsp._synthesis.paper.exact.bounds import least_cnots, least_depth
from ftsp._synthesis.paper.exact.elimination import ByLayer, by_gate
from ftsp._synthesis.paper.exact.last_layer import last_layer
from ftsp._synthesis.paper.exact.search import Question, Search, SolverBudget, run
from ftsp._synthesis.task import Task


def cnots_of(network: Network) -> int:
    return len(network.cnots)


def least_encoder(task: Task, start: Network, budget: SolverBudget) -> Search[Network]:
    """The finished search for the target's figure, or for the depth if no encoder was found within its cap."""
    state, cap = task.state, math.inf if task.objective.max_depth is None else task.objective.max_depth
    if task.objective.target is Target.DEPTH or depth_of(start) > cap:

        def pose(depth: int) -> Question[Network]:
            return ByLayer(state, depth, 0, budget).question()

        def necessary(depth: int) -> Question[Network]:
            return last_layer(state, depth, spare)

        spare = budget.share(2 / 3)
        subject = "CNOT layers in an encoder"
        enough = 0 if task.objective.target is Target.DEPTH else int(cap)
        lower, reason = least_depth(state)
        relaxed = Search("encoder-depth", subject, start, depth_of, lower, reason, necessary, min(lower, cap))
        run([relaxed], spare)
        reason = f"{relaxed.reason} by the last layer alone" if relaxed.lower > lower else reason
        by_depth = Search(
            relaxed.name, subject, start, depth_of, relaxed.lower, reason, pose, cap, enough, relaxed.files
        )
        run([by_depth], budget)
        if depth_of(start := by_depth.best) > cap:
            return by_depth
        if task.objective.target is Target.DEPTH:
            spare = budget.tie_break()
            fewer = _by_cnots(task, start, depth_of(start), spare)
            run([fewer], spare)
            by_depth.best = fewer.best
            return by_depth
    by_cnots = _by_cnots(task, start, task.objective.max_depth, budget)
    run([by_cnots], budget)
    return by_cnots


def _by_cnots(task: Task, start: Network, depth: int | None, budget: SolverBudget) -> Search[Network]:
    capped = depth is not None and depth < cnots_of(start)
    layered = cache(lambda: ByLayer(task.state, depth or 0, cnots_of(start), budget))

    def pose(cnots: int) -> Question[Network]:
        return layered().question(cnots) if capped else by_gate(task.state, cnots, budget)

    subject = "CNOTs in an encoder" + f" of depth at most {depth}" * capped
    return Search("encoder-cnots", subject, start, cnots_of, *least_cnots(task.state), pose)
