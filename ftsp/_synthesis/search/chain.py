"""One chain of the search: the loop that gives each strategy its share of the work."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ftsp._seeds import derived_seed
from ftsp._synthesis.search.archive import Archive
from ftsp._synthesis.search.problem import SearchProblem
from ftsp._synthesis.search.snapshots import Snapshot
from ftsp._synthesis.search.strategies import STRATEGIES, SearchRequest, Situation, Strategy
from ftsp._synthesis.search.walk import Walk

_WORK_PER_SHARE = 1 << 18  # about 2 ms
_STRICTNESS = {2: 3.0, 3: 1.0}  # by t: with more faults, a missing check shows in more violations
_MENDING_STRICTNESS, _MOST_VIOLATIONS = 8.0, 6
_MOST_VIOLATIONS_TO_MEND = 280
_UNBEATABLE = np.zeros((1, 1, 1), dtype=np.int16)  # records for a walk that does not yet count all faults


@dataclass
class Position:
    """With the archive and the walks' memory, this is all that a chain must save."""

    step: int = 0
    turn: int = -1
    granted: dict[str, int] = field(default_factory=dict)  # the work up to which each strategy may go
    epochs: dict[str, int] = field(default_factory=dict)  # how many each strategy has begun
    last_tolerant: dict[str, tuple[Any, ...]] = field(default_factory=dict)  # where each strict one last ended well


class Chain:
    """Each strategy has a walk of its own, and all feed one archive. Nothing here depends on the budget.

    So a run is the beginning of every longer run with the same seed.
    """

    def __init__(self, problem: SearchProblem, request: SearchRequest, seed: int) -> None:
        self._request, self._strategies = request, [strategy for strategy in STRATEGIES if strategy.share(request)]
        self.walks = {s.name: Walk(problem, derived_seed(seed, s.name)) for s in self._strategies}
        self.archive, self.position, self._numbering = Archive(request.minds_pauses), Position(), problem.numbering

    def advance(self, until: int, is_late: Callable[[], bool]) -> bool:
        """Go on to that step, or give up early with False."""
        position = self.position
        while position.step < until:
            if is_late():
                return False
            strategy = self._strategies[position.turn]
            walk, most_work = self.walks[strategy.name], position.granted.get(strategy.name, 0)
            if walk.work >= most_work or not (walk.steps_left or self._begin_epoch(strategy, walk)):
                self._next_turn()
                continue
            steps = walk.steps_left if strategy.tunes else until - position.step
            is_recording = walk.faults >= self._request.faults
            made, found = walk.advance(steps, most_work, self.archive.fewest_cnots if is_recording else _UNBEATABLE)
            position.step += 0 if strategy.tunes else made
            if found:
                self.archive.add(found._replace(epoch=position.epochs[strategy.name]))
        return True

    def _next_turn(self) -> None:
        """A walk that overran its last turn pays for it. One that had nothing to do saves nothing up."""
        turn = self.position.turn = (self.position.turn + 1) % len(self._strategies)
        strategy, granted = self._strategies[turn], self.position.granted
        spent = min(granted.get(strategy.name, 0), self.walks[strategy.name].work)
        granted[strategy.name] = spent + strategy.share(self._request) * _WORK_PER_SHARE

    def _going_on_from(self, name: str, walk: Walk) -> Snapshot:
        """A walk that has lost several checks, or the cap, would not find its way back."""
        if not walk.violations:
            self.position.last_tolerant[name] = walk.circuit()
        is_lost = walk.violations > _MOST_VIOLATIONS and name in self.position.last_tolerant
        return Snapshot(*self.position.last_tolerant[name]) if is_lost else walk.circuit()

    def _explored(self) -> Snapshot | None:
        walk = self.walks.get("explore")  # An ablation may have switched it off.
        if walk and walk.faults >= self._request.faults and walk.violations <= _MOST_VIOLATIONS_TO_MEND:
            return walk.circuit()
        return None

    def _begin_epoch(self, strategy: Strategy, walk: Walk) -> bool:
        number = self.position.epochs.get(strategy.name, 0)
        own = self._going_on_from(strategy.name, walk) if strategy.strict and number else walk.circuit()
        now = Situation(self._request, self.archive, number, own, self._explored, self._numbering)
        planned = strategy.plan(now, walk.faults)
        if planned:
            walk.begin(*planned)
            if strategy.strict:
                walk.harden(
                    _STRICTNESS[walk.faults] if strategy.name in self.position.last_tolerant else _MENDING_STRICTNESS
                )
            self.position.epochs[strategy.name] = number + (walk.faults >= self._request.faults)
        return planned is not None
