"""One chain of the search: walkers that take turns with its steps."""

from __future__ import annotations

from collections.abc import Sequence

from ftsp._synthesis.search.courses import TURNS_PER_SPELL, Course
from ftsp._synthesis.search.flattening import flattening_phase
from ftsp._synthesis.search.problem import Snapshot
from ftsp._synthesis.search.walker import Walker
from ftsp._synthesis.task import Task

_TURN = 1 << 13  # steps


def snapshot_rank(task: Task, snapshot: Snapshot) -> tuple[int, ...]:
    return task.rank_of(snapshot.cnots, snapshot.depth, task.state.n + snapshot.width)


class _Crew:
    """A walker that follows the course, and one that flattens its records as they come without disturbing it."""

    def __init__(self, course: Course, seed: int) -> None:
        self.course, self.walkers = course, [Walker(course.problem, course.plan, seed)]
        if course.flattening_turns:
            self.walkers.append(
                Walker(course.problem, lambda number, _: flattening_phase(course.plan, number, self.records), seed)
            )

    @property
    def records(self) -> list[Snapshot]:
        return [record for walker in self.walkers for record in walker.records]

    def walker_for(self, turn: int) -> Walker:
        return self.walkers[-1 if turn >= TURNS_PER_SPELL - self.course.flattening_turns and self.records else 0]


class Team:
    """A crew for each course. Steps come in turns, each for one walker, and turns in spells, each for one crew.

    Who moves follows from the walkers' steps and records, so a team has no state of its own to save.
    """

    def __init__(self, task: Task, courses: Sequence[Course], seed: int) -> None:
        self._task, self._crews = task, [_Crew(course, seed) for course in courses]
        self.walkers = [walker for crew in self._crews for walker in crew.walkers]

    @property
    def step(self) -> int:
        return sum(walker.step for walker in self.walkers)

    def advance(self, until: int) -> None:
        while (left := until - self.step) > 0:
            walker = next((walker for walker in self.walkers if walker.step % _TURN), None) or self._next_walker()
            walker.advance(walker.step + min(left, _TURN - walker.step % _TURN))

    def _next_walker(self) -> Walker:
        leader = min((crew for crew in self._crews if crew.course.bonus), key=self._best_rank, default=None)
        spells = [
            crew for crew in self._crews for _ in range(crew.course.spells + crew.course.bonus * (crew is leader))
        ]
        spell, turn = divmod(self.step // _TURN, TURNS_PER_SPELL)
        return spells[spell % len(spells)].walker_for(turn)

    def _best_rank(self, crew: _Crew) -> tuple[int, ...]:
        """All that break a cap rank alike, so that the first course leads until one meets it."""
        return min([(1,), *(snapshot_rank(self._task, record) for record in crew.records)])
