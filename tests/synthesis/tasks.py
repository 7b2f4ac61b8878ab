"""Tasks for the tests of single passes."""

from dataclasses import fields

from ftsp._synthesis.budget import Budget
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.task import task_for


def task_with(spec, **options):
    def taken(kind):
        return kind(**{own.name: options.pop(own.name) for own in fields(kind) if own.name in options})

    return task_for(spec, taken(Objective), taken(Budget), **options)
