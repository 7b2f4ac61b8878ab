"""`synthesize` raises unless the certifier, which shares no fault propagation with the methods, passes the circuit."""

import random
from itertools import combinations_with_replacement, product

import pytest
import stim

from ftsp import _gf2 as gf2
from ftsp import load_code, synthesize
from ftsp._certify.check import certify
from ftsp._choices import Pauli
from ftsp._model.codes.code import Code
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.construct import encoders
from ftsp._synthesis.construct.origin import flag_at_origin
from ftsp._synthesis.paper import heuristic
from ftsp._synthesis.paper.designs import Verifier
from ftsp._synthesis.paper.faults import Errors
from tests.synthesis.paper.helpers import iceberg, random_code, span
from tests.synthesis.tasks import task_with


def never():
    return False


@pytest.mark.parametrize(
    ("code", "state", "rule", "published"),
    [
        ("steane", "zero", "strict", 11),
        ("shor", "zero", "strict", 11),
        ("shor", "plus", "strict", 6),
        ("surface_3", "zero", "strict", 11),
        ("carbon", "zero", "strict", 30),
        ("hamming_15", "zero", "strict", 28),
        ("reed_muller_15", "zero", "correctable", 25),
        ("reed_muller_15", "plus", "correctable", 42),
        ("color_488_5", "zero", "strict", 71),
        ("color_666_5", "zero", "strict", 120),
        ("surface_5", "zero", "strict", 127),
    ],
)
def test_greedy_needs_no_more_cnots_than_the_paper(code, state, rule, published):
    result = synthesize(code, state, method="greedy", rule=rule)
    assert result.status == "feasible"
    assert result.circuit.cnots <= published
    parts = [result.details["encoder"], *result.details["layers"]]
    assert sum(part["cnots"] for part in parts) == result.circuit.cnots


@pytest.mark.parametrize(("code", "most"), [("golay", 400), ("color_488_7", 421)])
def test_three_faults(code, most):
    result = synthesize(code, method="greedy", steps=1)
    assert result.faults == 3 and result.circuit.cnots <= most and "fallback" not in result.details


@pytest.mark.parametrize("style", [encoders.Style(*s) for s in product(Pauli, (False, True), (False, True))])
def test_each_style_of_encoder_prepares_the_state_in_stim(style):
    for seed, hurry in product(range(6), (never, lambda: True)):
        state = state_of(random_code(seed, 8 + 2 * seed), "zero" if seed % 2 else "plus")
        simulator = stim.TableauSimulator()
        simulator.do(stim.Circuit(encoders.greedy_encoder(state, style, random.Random(0), hurry).circuit().to_stim()))
        for pauli, rows in state.stabilizers.items():
            for row in rows:
                observable = stim.PauliString(dict.fromkeys(gf2.support(row), pauli.value))
                assert simulator.peek_observable_expectation(observable) == 1


@pytest.mark.parametrize("seed", range(4))
def test_fault_sets_are_those_of_brute_force(seed):
    state = state_of(random_code(seed, 11, x_rank=2, k=1), "zero")
    encoder = encoders.greedy_encoder(state, encoders.Style(Pauli.X, False, False), random.Random(0), never)
    single = {0}
    for position in range(len(encoder.cnots) + 1):
        for error in (1 << qubit for qubit in range(state.n)):
            for control, target in encoder.cnots[position:]:
                error ^= (error >> control & 1) << target
            single.add(error)
    stabilizers = span(state.stabilizers[Pauli.X])
    errors = Errors(spec_of(state, 2), Pauli.X)
    found = errors.fault_sets(errors.of_encoder(encoder))
    for count, sums in enumerate([single, {a ^ b for a, b in combinations_with_replacement(single, 2)}], 1):
        heavy = [error for error in sums if all((error ^ s).bit_count() > count for s in stabilizers)]
        assert set(found[count - 1]) == {errors.hooks(gf2.support(error))[-1] for error in heavy}
    assert found[0]


@pytest.mark.parametrize("seed", range(16))
def test_every_plan_is_fault_tolerant_and_not_only_the_best(seed):
    code = random_code(seed, 10 + seed % 9, x_rank=3 + seed % 6)
    task = task_with(spec_of(state_of(code, ("zero", "plus")[seed % 2]), 1 + seed % 4), reuse=True, max_depth=999)
    verifier = Verifier(task, random.Random(seed))
    designs = list(verifier.designs(next(heuristic.encoders(task, verifier))))
    assert len(designs) == 8
    for design in designs:
        assert certify(design.network.circuit(), task.spec), design.plan


def _rectangle(rows, columns):
    """Shor's code on a grid, with dx = columns and dz = rows."""
    row = (1 << columns) - 1
    x_rows = tuple((row | row << columns) << columns * r for r in range(rows - 1))
    z_rows = tuple(3 << columns * r + c for r in range(rows) for c in range(columns - 1))
    return Code("rectangle", rows * columns, x_rows, z_rows)


UNUSUAL = {
    "distance 2": (iceberg(6), {}),
    "faults above the default": (iceberg(8), {"faults": 3}),
    "more faults than qubits": (iceberg(4), {"faults": 50}),
    "no logical qubit": (Code("cat", 12, (4095,), tuple(3 << q for q in range(11))), {"faults": 3}),
    "one qubit": (Code("single", 1, (), ()), {"faults": 1}),
    "no X checks": (_rectangle(1, 7), {"faults": 2}),
    "dx above dz": (_rectangle(3, 7), {"rule": "correctable"}),
    "dz above dx": (_rectangle(7, 3), {"rule": "correctable"}),
    "slack on both sides": ("color_488_5", {"faults": 1, "rule": "correctable"}),
    "slack with two faults": (_rectangle(5, 7), {"rule": "correctable"}),
}


@pytest.mark.parametrize("method", ["greedy", "naive", "sat"])
@pytest.mark.parametrize("case", UNUSUAL)
def test_unusual_codes_and_requests(method, case):
    code, options = UNUSUAL[case]
    for state, target in (("zero", "cnots"), ("plus", "depth")):
        assert synthesize(code, state, method=method, target=target, steps=2, **options).certificate


def test_each_target_is_best_in_its_own_figure():
    targets = ("cnots", "depth", "qubits")
    circuits = [synthesize("color_488_5", method="greedy", target=target, steps=6).circuit for target in targets]
    for target, circuit in zip(targets, circuits, strict=True):
        assert getattr(circuit, target) == min(getattr(other, target) for other in circuits)
    assert circuits[2].qubits <= 17 + 4  # the paper's count with reuse


@pytest.mark.parametrize("method", ["greedy", "naive", "sat"])
def test_caps(method):
    assert synthesize("carbon", method=method, max_qubits=14, steps=4).circuit.qubits <= 14
    assert synthesize("shor", method=method, faults=0, max_depth=3, steps=4).circuit.depth == 3
    assert synthesize("steane", method=method, max_qubits=6).status == "infeasible"
    missed = synthesize("steane", method=method, max_depth=3, steps=4)
    assert missed.status == "timeout" and missed.circuit is None


def test_naive_measures_every_generator_once_for_each_fault():
    result = synthesize("color_488_5", method="naive", steps=1)
    assert [len(layer["weights"]) for layer in result.details["layers"]] in ([9, 9, 8, 8], [8, 8, 9, 9])
    assert all(min(layer["flags"]) > 0 for layer in result.details["layers"])
    assert synthesize("color_488_5", method="naive", steps=1, reuse=True).circuit.qubits <= 21


def test_the_seed_and_the_steps_decide_the_circuit():
    texts = [synthesize("color_666_5", method="greedy", seed=seed, steps=2).circuit.to_stim() for seed in (1, 1, 2)]
    assert texts[0] == texts[1] != texts[2]


def test_no_time_is_a_timeout():
    assert synthesize("surface_5", method="greedy", seconds=1e-9).status == "timeout"


def test_greedy_says_when_fault_sets_are_too_large():
    result = synthesize("color_488_9", method="greedy")
    assert result.details["fallback"] == heuristic.FALLBACK
    assert result.circuit.cnots <= 408  # arXiv:2508.14200


@pytest.mark.parametrize("seed", range(10))
def test_flag_at_origin_on_random_codes(seed):
    code = random_code(seed, 4 + 3 * seed)
    spec = spec_of(state_of(code, ("zero", "plus")[seed % 2]), seed % 5)
    network = flag_at_origin(spec, seed)
    assert certify(network.circuit(), spec)
    assert network == flag_at_origin(spec, seed)


def test_flag_at_origin_beyond_one_machine_word():
    code = load_code("surface_9")
    spec = spec_of(state_of(code, "zero"))
    circuit = flag_at_origin(spec, 0).circuit()
    assert certify(circuit, spec)
    assert circuit.cnots <= 614  # arXiv:2508.14200
