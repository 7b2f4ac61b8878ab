"""Which circuits a search sets out from, and the plan for each."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ftsp._choices import Target
from ftsp._circuits.circuit import Network
from ftsp._synthesis.bounds import least_depth
from ftsp._synthesis.search.plans import Plan
from ftsp._synthesis.search.problem import ErrorGoal, Problem, fits
from ftsp._synthesis.task import Task

TURNS_PER_SPELL = 8
_MOST_SPARES = 160


class Course(NamedTuple):
    problem: Problem
    plan: Plan
    flattening_turns: int  # in each spell
    spells: int = 1  # its share of the chain's steps
    bonus: int = 0  # further spells, while it holds the best circuit of the courses that have a bonus


def courses_for(
    task: Task, start: Network, origin: Network | None, goal: ErrorGoal | None, *, whole_front: bool
) -> list[Course]:
    """One course, or where depth matters up to three.

    Ignoring depth and flattening afterwards does best under a loose cap, and pressing all along under a tight one.
    Flag at origin is large and wide, but becomes shallower than either.
    """
    faults, n = task.tolerance.faults, task.state.n
    width_cap = None if task.max_qubits is None else task.max_qubits - n
    asked = Plan(n, faults, task.target, whole_front, task.max_depth, width_cap, least_depth(task.state), None)
    spares = min(max(2 * faults**2 + 1, faults * n // 4), _MOST_SPARES) if faults else 0

    def course(network: Network, plan: Plan, flattening_turns: int, spells: int = 1, bonus: int = 0) -> Course:
        problem = Problem(task.state, task.tolerance, network, spares, goal, plan.minds_depth)
        plan = plan if network.measured else replace(plan, encoder=problem.start)
        return Course(problem, plan, flattening_turns, spells, bonus)

    if not asked.minds_depth or task.target in (Target.QUBITS, Target.ERROR):
        return [course(start, asked, 0 if goal else 1)]
    heedless = replace(asked, whole_front=False, depth_cap=None)
    if whole_front:
        courses = [course(start, asked, 2, spells=3), course(start, heedless, 2, spells=2)]
    elif task.target is Target.DEPTH:
        courses = [course(start, asked, 2, spells=2)]
    else:
        courses = [course(start, asked, 2, spells=2, bonus=2), course(start, heedless, 2, spells=2, bonus=2)]
    if origin and origin.measured and fits(origin) and width_cap is None:
        courses.append(course(origin, replace(heedless, target=Target.DEPTH) if whole_front else asked, 4))
    return courses
