"""Which algorithms answer a task: blocks alone or together, by a method, and then folding or routing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from ftsp._library.library import Library
from ftsp._model.circuit import Circuit
from ftsp._synthesis import known
from ftsp._synthesis.bounds import judged
from ftsp._synthesis.checking import plain_refusal
from ftsp._synthesis.construct.blocks import joined, with_blocks
from ftsp._synthesis.search.method import search
from ftsp._synthesis.search.run import Options, SearchRun
from ftsp._synthesis.task import Outcome, Runner, Task

_SHARE_BEFORE_ROUTING = 0.7  # of the time


def by_search(task: Task, options: Options, to_fold: Sequence[Circuit] = ()) -> Outcome:
    if task.device:
        return _refined(task, partial(_unfolded, options=options))
    if not task.frame:
        return _unfolded(task, options)
    from ftsp._synthesis.layout.folding.method import search_and_fold

    given = to_fold or list(filter(None, [options.start]))
    return search_and_fold(task, partial(_unfolded, options=options), given)


def from_best(task: Task, options: Options, library: Library) -> Outcome:
    holdings, to_fold = library.holdings(task.state), []
    best = start = known.choose_start(task, holdings)
    if best and task.folds:
        to_fold = [best.circuit, *(known.unplaced(holding).circuit for holding in known.usable(task, holdings))]
        start = known.choose_start(task.unfolded(), holdings)
    outcome = by_search(task, replace(options, start=start.circuit if start else None), to_fold)
    added = (
        {"start": best.entry.file} if best else {"note": "The library lacks this state, so the search began afresh."}
    )
    return replace(outcome, details={**outcome.details, **added, **({"folded_all": True} if to_fold else {})})


def front_by_search(task: Task, options: Options) -> Iterator[Outcome]:
    """By rising depth, each with fewer CNOTs than the one before; or else one that says why there is none."""
    if refusal := plain_refusal(task):
        yield refusal
        return
    if task.device and task.frame:
        from ftsp._synthesis.layout.routing.refine import woven_front

        yield from woven_front(task, partial(_unfolded, options=options))
        return
    if task.frame:
        from ftsp._synthesis.layout.folding.method import folded_front

        yield from folded_front(task, partial(_unfolded, options=options))
        return
    if (found := joined(task, _alone(options))) and found.bare:
        options = replace(options, start=found.circuit)
    run = SearchRun(task, options, whole_front=True)
    points = task.front_among([*task.held, *map(run.circuit, run.found)])
    yield run.outcome(next(points, None))
    yield from map(run.outcome, points)


def by_layers(task: Task, method: Runner) -> Outcome:
    """For the paper's methods, which know nothing of frames and devices."""

    def plain(task: Task) -> Outcome:
        return with_blocks(task, method, lambda task, _: method(task))

    if task.device:
        return _refined(task, partial(_routed, method=plain))
    if not task.frame:
        return plain(task)
    from ftsp._synthesis.layout.folding.method import fold_result

    return fold_result(task, plain)


def _refined(task: Task, method: Runner) -> Outcome:
    from ftsp._synthesis.layout.routing.refine import refined

    return plain_refusal(task) or refined(task, method)


def _routed(task: Task, method: Runner) -> Outcome:
    from ftsp._synthesis.layout.routing.route import on_device

    free = method(replace(task.sooner(_SHARE_BEFORE_ROUTING), device=None, placement=None, frame=False))
    if free.circuit is None:
        return replace(judged(task, None), details=free.details)  # what it proved is of circuits of its own form
    routed = on_device(task, free.circuit)
    return replace(
        routed, details={"unrouted": {"cnots": free.circuit.cnots, "depth": free.circuit.depth}, **routed.details}
    )


def _unfolded(task: Task, options: Options) -> Outcome:
    if options.start:
        return search(task, options)
    return with_blocks(task, _alone(options), lambda task, start: search(task, replace(options, start=start)))


def _alone(options: Options) -> Runner:
    """The checkpoint is for all blocks together."""
    return partial(search, options=Options(chains=options.chains))
