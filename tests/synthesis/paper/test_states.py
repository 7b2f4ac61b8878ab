"""The paper's methods on any state, and blocks that are prepared alone and joined."""

import random
from itertools import product

import pytest
import stim

import ftsp
from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Rule
from ftsp._model.codes.code import pauli_string
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.construct.blocks import can_join, joined
from ftsp._synthesis.paper.faults import Errors
from ftsp._synthesis.paper.heuristic import greedy
from tests.synthesis.paper.helpers import iceberg
from tests.synthesis.tasks import task_with


def task_for(code, name, blocks=None, rule="blockwise", faults=1, **more):
    code = ftsp.load_code(code)
    return task_with(spec_of(state_of(code, name, blocks), faults, rule), steps=4, **more)


def prepares(circuit, state):
    simulator = stim.TableauSimulator()
    simulator.do(stim.Circuit(circuit.to_stim()))
    rows = [pauli_string(pauli, row, state.n) for pauli in Pauli for row in state.checks[pauli] + state.logicals[pauli]]
    return all(simulator.peek_observable_expectation(stim.PauliString(row)) == 1 for row in rows)


@pytest.mark.parametrize("method", ["greedy", "sat", "naive"])
@pytest.mark.parametrize(
    ("code", "state", "rule"),
    [
        ("carbon", "0+", "strict"),
        ("steane", "bell", "blockwise"),
        ("steane", "bell", "strict"),
        ("cat_6", "zero", "strict"),
    ],
)
def test_each_method_prepares_any_state(method, code, state, rule):
    result = ftsp.synthesize(code, state, method=method, rule=rule, faults=1, steps=2)
    assert result.certificate and prepares(result.circuit, state_of(result.code, state))


def test_light_errors_are_light_in_each_block():
    task = task_for("steane", "bell")
    errors = Errors(task.spec, Pauli.X)
    columns = errors.columns
    light = {a ^ b for a, b in product([0, *columns[:7]], [0, *columns[7:]])}
    assert errors.fault_sets(range(1 << errors.width)) == [sorted(set(range(1 << errors.width)) - light)]
    assert errors.as_asked and not Errors(task.spec, Pauli.X, most=20).as_asked


def by_greedy(task):
    return next(greedy(task)).circuit


def joined_circuit(task, solve=by_greedy):
    return next(joined(task, solve)).circuit if can_join(task) else None


def test_a_bell_pair_is_two_blocks_and_a_transversal_cnot():
    runs = []

    def alone(task):
        runs.append(task)
        return by_greedy(task)

    task = task_for("steane", "bell")
    circuit = joined_circuit(task, alone)
    assert (circuit.cnots, len(runs), task.record.start) == (29, 1, circuit)
    assert not ftsp.check(circuit, "steane", "bell")
    strict = task_for("steane", "bell", rule="strict")
    assert ftsp.check(joined_circuit(strict), "steane", "bell") and strict.record.start is None


def test_the_better_circuit_wins_and_caps_hold():
    asked = {"rule": "blockwise", "method": "greedy", "steps": 4}
    pair = ftsp.synthesize("steane", "bell", **asked)
    assert (pair.circuit.cnots, pair.details["joined"]) == (29, True)
    whole = ftsp.synthesize("steane", "bell", rule="blockwise", steps=300_000)
    assert whole.circuit.cnots < 29 and not whole.details["joined"]
    narrow = ftsp.synthesize("steane", "ghz", blocks=4, max_qubits=29, **asked).circuit
    assert (narrow.qubits, narrow.cnots) == (29, 4 * 11 + 3 * 7)


def test_any_state_of_single_logical_qubits_is_joined():
    generator = random.Random(0)
    for _ in range(8):
        x = gf2.independent(generator.getrandbits(4) for _ in range(generator.randint(1, 3)))
        rows = {Pauli.X: x, Pauli.Z: gf2.nullspace(x, 4)}
        name = ",".join(pauli_string(pauli, row, 4) for pauli in Pauli for row in rows[pauli])
        task = task_for("shor", name, 4)
        found = joined_circuit(task)
        assert prepares(found, task.state) and ftsp.check(found, "shor", name, blocks=4, rule=Rule.BLOCKWISE)


def test_states_of_several_logical_qubits():
    for name in ("bell", "0++0", "XX,ZZ"):
        task = task_for(iceberg(4), name, 2)
        assert prepares(joined_circuit(task), task.state)
    assert joined_circuit(task_for(iceberg(4), "XIIX,ZIIZ,IZII,IIZI", 2)) is None
