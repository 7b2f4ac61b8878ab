"""A single walk, set up as the search would."""

import numpy as np

import ftsp
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.construct.origin import flag_at_origin
from ftsp._synthesis.parities import completed
from ftsp._synthesis.search.gates import UNCAPPED
from ftsp._synthesis.search.problem import SearchProblem
from ftsp._synthesis.search.walk import Walk

ENDLESS = 1 << 62
NO_RECORDS = np.zeros((1, 1, 1), np.int16)


def disguised(name, seed):
    """The code with its qubits shuffled and its generators mixed."""
    code, rng = ftsp.load_code(name), np.random.default_rng(seed)
    order = rng.permutation(code.n)
    return ftsp.load_code(
        tuple((np.cumsum(rng.permutation(rows), axis=0) % 2)[:, order] for rows in (code.hx, code.hz))
    )


class ObservedWalk:
    """A walk from flag at origin that can be looked at between its steps."""

    def __init__(self, code, settings, *, goal=None, partners=False, state="zero", rule="strict"):
        self.state = state_of(code, state)
        self.spec = spec_of(self.state, settings.faults - settings.corrects, rule, settings.corrects)
        start = flag_at_origin(self.spec, 0)
        self.problem = SearchProblem(
            self.spec, start, goal=goal, partners=partners, reuses=settings.width_cap < UNCAPPED
        )
        self.walk = Walk(self.problem, seed=1)
        self.walk.begin(self.problem.numbering.snapshot(start), settings)

    def circuit_of(self, snapshot):
        return completed(self.problem.numbering.network(snapshot).circuit(), self.state)

    def circuit_after(self, steps):
        while steps:
            steps -= self.walk.advance(steps, ENDLESS, NO_RECORDS)[0]
        return self.circuit_of(self.walk.circuit())

    def records(self):
        """The records of the estimate, up to the end of the epoch."""
        found = []
        while self.walk.steps_left:
            found.append(self.walk.advance(self.walk.steps_left, ENDLESS, NO_RECORDS)[1])
        return list(filter(None, found))
