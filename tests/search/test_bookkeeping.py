"""The incremental count of violations against the certifier, at moments picked from the middle of a run."""

import pytest

import ftsp
from ftsp._certify.check import certify
from ftsp._codes.state import state_of, tolerance_of
from ftsp._synthesis.networks import network_of
from ftsp._synthesis.search.problem import Problem
from ftsp._synthesis.search.walker import Phase, Walker


@pytest.mark.parametrize(("name", "faults"), [("carbon", 1), ("surface_5", 2), ("self_dual_20", 3), ("color_488_9", 4)])
def test_the_search_and_the_certifier_see_the_same_failures(name, faults):
    code = ftsp.load_code(name)
    state, tolerance = state_of(code, "zero"), tolerance_of(code, faults)
    start = network_of(ftsp.synthesize(code, faults=faults, steps=0).circuit, code.n)
    problem = Problem(state, tolerance, start, 4, None)
    walker = Walker(problem, lambda number, records: Phase(10**6, faults, 0.6, 0.6, 0.0), seed=1)
    sizes_seen = set()
    for moment in range(1, 26):
        walker.advance(3001 * moment)
        certificate = certify(problem.network(walker._current()).circuit(), state, tolerance)
        counted = [
            min((len(set(members)) for members in side["members"][: side["violations"]].tolist()), default=None)
            for side in walker.sides[:2]
        ]
        assert certificate.prepares
        assert counted == [certificate.fails_x_at, certificate.fails_z_at]
        sizes_seen.update(counted)
    assert faults in sizes_seen
