"""Flattening saves layers at no cost in CNOTs."""

import ftsp
from ftsp._codes.state import state_of, tolerance_of
from ftsp._synthesis.networks import network_of
from ftsp._synthesis.search.courses import courses_for
from ftsp._synthesis.search.flattening import flattening_phase
from ftsp._synthesis.search.walker import Walker
from ftsp._synthesis.task import Task


def test_a_fresh_record_loses_several_layers():
    code = ftsp.load_code("group_algebra_24")
    fresh = ftsp.synthesize(code, steps=300_000).circuit
    task = Task(state_of(code, "zero"), tolerance_of(code))
    [course] = courses_for(task, network_of(fresh, code.n), None, None, whole_front=False)
    walker = Walker(course.problem, lambda number, records: flattening_phase(course.plan, number, records), seed=1)
    walker.advance(700_000)
    best = min(walker.records, key=lambda record: (record.cnots, record.depth))
    certificate = ftsp.check(course.problem.network(best).circuit(), code)
    assert certificate
    assert certificate.cnots <= fresh.cnots
    assert certificate.depth <= fresh.depth - 3
