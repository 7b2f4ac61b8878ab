"""The method "sat": the heuristic's circuit, with the encoder and each layer improved or proven by the solver."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ftsp._choices import PartMethod, Status, Target
from ftsp._deadline import now
from ftsp._files import require_writable
from ftsp._synthesis.network import Network
from ftsp._synthesis.paper import heuristic
from ftsp._synthesis.paper.designs import Best, Design, VerificationRound, Verifier, size_rank
from ftsp._synthesis.paper.exact.bounds import least_cnots, least_depth
from ftsp._synthesis.paper.exact.encoder import cnots_of, least_encoder
from ftsp._synthesis.paper.exact.layers import ExactLayers
from ftsp._synthesis.paper.exact.search import Search, SolverBudget
from ftsp._synthesis.paper.faults import TooLargeError
from ftsp._synthesis.paper.verification import Layer
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Task

_DEFAULT_CONFLICTS = 300_000
_HEURISTIC_SHARE = 1 / 4  # of the time
_MARGIN_SECONDS = 1.0  # for the command to start and to end
_RIVALS_CONFLICTS = 200_000
_NO_ANCILLAS = "circuits that begin with an encoder on the data qubits alone"


def exact(task: Task) -> Iterator[Outcome]:
    """The pass of the method "sat". A step is one conflict of the solver."""
    recipe = task.recipe
    yield _solved(task, recipe.encoder or PartMethod.SAT, recipe.verification or PartMethod.SAT, recipe.proofs)


def _solved(task: Task, encoder: PartMethod, verification: PartMethod, proofs: Path | None) -> Outcome:
    if proofs is not None:
        require_writable(proofs / "encoder-cnots.cnf")
    started = now()
    exact_layers = verification is PartMethod.SAT and task.spec.faults > 0
    verifier = Verifier(replace(task, budget=replace(task.budget, steps=None)), random.Random(task.budget.seed))
    until = started + (task.budget.deadline - started) * _HEURISTIC_SHARE
    floor = (0, 0) if task.spec.faults else (least_cnots(task.state)[0], least_depth(task.state)[0])
    best = heuristic.search(verifier.task, verifier, encoder is PartMethod.SAT, until, floor)
    if best.design is None:
        return heuristic.fall_back(task)
    budget = _budget(task, best, verifier, proofs)
    search = None
    if encoder is PartMethod.SAT:
        share = 1 / 3 if exact_layers else 1
        search = least_encoder(task, best.design.encoder, budget.share(share))
        if search.lower > search.cap:
            search.confirm(budget)
            lower = search.lower if task.objective.target is Target.DEPTH else None
            proof = {**search.to_dict(), "status": Status.INFEASIBLE.value}
            return Outcome(None, Status.INFEASIBLE, lower, _NO_ANCILLAS, {"encoder": proof})
        if search.best != best.design.encoder:
            best = _with_encoder(search.best, verifier, best)
    if not best.fits and not task.budget.out_of_time():  # a worse encoder may give a circuit within the caps
        best = min(best, heuristic.search(verifier.task, verifier), key=lambda other: not other.fits)
    assert best.design is not None
    if not exact_layers:
        account = verifier.account(best.design.encoder)
    else:
        with_greedy_layers = len(best.design.network.cnots)
        best, account = _with_exact_layers(best, verifier, budget)
        account["cnots_with_greedy_layers"] = with_greedy_layers
    if search and search.cost is not cnots_of and task.objective.target is not Target.DEPTH:
        search = None  # it ran out of budget on the cap, before it came to the target
    if search:
        search.confirm(budget)
    outcome = heuristic.outcome_of(best, **account, conflicts=budget.used)
    return _with_claims(outcome, best, search, exact_layers, verifier) if outcome.circuit else outcome


def _budget(task: Task, best: Best, verifier: Verifier, proofs: Path | None) -> SolverBudget:
    """What the solver may use, with time left over to build and certify the last circuit."""
    deadline = task.budget.deadline
    if deadline < math.inf and best.circuit:
        started = now()
        task.pool.offer(Outcome(best.circuit), "quick layers")
        task.pool.passes(best.circuit)  # That also loads the certifier's kernels.
        certifying = min(now() - started, (deadline - started) / 10)
        deadline -= 2 * (certifying + verifier.slowest) + min(_MARGIN_SECONDS, (deadline - started) / 15)
    default = _DEFAULT_CONFLICTS if deadline == math.inf else math.inf
    return SolverBudget(task, default if task.budget.steps is None else task.budget.steps, deadline, proofs)


def _with_encoder(encoder: Network, verifier: Verifier, otherwise: Best) -> Best:
    best = Best(otherwise.task)
    for design in verifier.designs(encoder):
        best.offer(design)
    return best if best.design and (best.fits or not otherwise.fits) else otherwise


def _with_exact_layers(greedy: Best, verifier: Verifier, budget: SolverBudget) -> tuple[Best, dict[str, Any]]:
    """Solve the heuristic's best design, then its close rivals, which may replace it only if they are proven too.

    The lightest layers need not give the smallest circuit, as they change the flags and the hook errors.
    """
    task, start = budget.task, greedy.design
    assert start is not None
    exact, best = ExactLayers(budget), Best(task)
    shares = iter((1 / 2, 9 / 10))

    def improve(found: VerificationRound) -> list[Layer]:
        return exact.improve(found, next(shares, 1 / 2))

    def offer(rival: Design) -> bool:
        assert rival.plan is not None
        with suppress(TooLargeError):
            design = verifier.design(rival.encoder, rival.plan, improve)
            if rival is start or _proven(design):
                best.offer(design)
            return _proven(design)
        return False

    proven = offer(start)
    exact.budget = budget.share(2 / 3, _RIVALS_CONFLICTS)
    for rival in greedy.contenders if proven else ():
        as_good = size_rank(task, rival.encoder)[:2] <= size_rank(task, start.encoder)[:2]
        if rival is not start and as_good and not exact.budget.spent:
            offer(rival)
    if not (proven and best.fits):
        best.offer(replace(start, layers=tuple(exact.judge(start))))
    exact.budget = budget
    return best, verifier.account((best.design or start).encoder, partial(exact.improve, share=1))


def _proven(design: Design) -> bool:
    return all(layer.proof.get("status") == Status.OPTIMAL for layer in design.layers)


def _with_claims(
    outcome: Outcome, best: Best, search: Search[Network] | None, exact_layers: bool, verifier: Verifier
) -> Outcome:
    """Add the status and the lower bound, and say in words what they speak of."""
    task, design = best.task, best.design
    assert design is not None
    if search is None and not exact_layers:
        return outcome
    details, parts, proven = dict(outcome.details), [], True
    lower = None if task.objective.target is Target.DEPTH else cnots_of(design.encoder)
    if search:
        search.best = design.encoder
        details["encoder"] = {**details["encoder"], **search.to_dict(), "method": PartMethod.SAT.value}
        parts.append(f"the encoder alone ({search.subject}, without ancillas)")
        lower, proven = search.lower, search.proven
    if exact_layers:
        # Layers that were built for a stricter rule prove nothing here.
        as_asked = all(errors.as_asked for errors in verifier.errors.values())
        figure = "measurements" if task.objective.target is Target.QUBITS else "CNOTs, flags aside"
        parts.append(f"each layer of verification for this encoder and its fault set ({figure})")
        proven &= as_asked and _proven(design)
        if lower is not None and task.objective.target is not Target.DEPTH and as_asked:
            lower += sum(layer.proof.get("lower_bound") or 0 for layer in design.layers)
    if task.objective.target is Target.QUBITS:
        lower = task.state.n + any(layer.stabilizers for layer in design.layers)
    scope = " and ".join(parts) + ("; not the whole circuit" if task.spec.faults else "")
    return Outcome(outcome.circuit, Status.OPTIMAL if proven else Status.FEASIBLE, lower, scope, details)
