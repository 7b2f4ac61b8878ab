import math
import random
from contextlib import suppress
from itertools import product

import pytest

from ftsp import InputError, load_code, synthesize
from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._model.codes.code import Code
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.paper.cover import CoverProblem, Group
from ftsp._synthesis.paper.exact import bounds, checks, elimination
from ftsp._synthesis.paper.exact.last_layer import last_layer
from ftsp._synthesis.paper.exact.layers import coset_leader
from ftsp._synthesis.paper.exact.search import Search, SolverBudget, UnaffordableError, run
from tests.synthesis.paper.helpers import cheapest_cover, distances, iceberg, proof_refutes, random_code, span
from tests.synthesis.tasks import task_with


def unlimited():
    code = iceberg(4)
    return SolverBudget(task_with(spec_of(state_of(code, "zero"), 0)), math.inf, math.inf, None)


def state_with(n, x_group):
    return state_of(Code("given", n, tuple(sorted(x_group - {0})), ()), "zero")


def by_search(state, by_layer):
    rows = state.stabilizers[Pauli.X]
    return distances(state.n, len(rows), by_layer)[span(rows)]


@pytest.mark.parametrize(("n", "rank"), [(2, 1), (4, 2), (5, 1), (5, 2), (5, 3), (6, 2), (6, 3)])
def test_no_stated_bound_is_above_breadth_first_search(n, rank):
    for group, cnots in distances(n, rank, False).items():
        state = state_with(n, group)
        assert bounds.least_cnots(state)[0] <= cnots
        assert bounds.least_depth(state)[0] <= distances(n, rank, True)[group]


@pytest.mark.parametrize("seed", range(16))
def test_formulas_agree_with_breadth_first_search(seed):
    """Without the heuristic and the stated bounds, which would hide a wrong symmetry rule."""
    state = state_of(random_code(seed, 5 + seed % 2, x_rank=2 + seed // 2 % 2, k=0), "zero")
    cnots, depth = by_search(state, False), by_search(state, True)
    for slack in (-1, 0, 1) if cnots else (0, 1):
        questions = [
            elimination.by_gate(state, cnots + slack, unlimited()),
            elimination.ByLayer(state, depth + slack, 0, unlimited()).question(),
        ]
        for question in questions:
            assert question.formula.solve([], 10**6)[0] is (slack >= 0)
            if slack >= 0:
                encoder = question.read()
                rows = [1 << qubit for qubit in encoder.plus]
                for control, target in encoder.cnots:
                    rows = [row ^ (row >> control & 1) << target for row in rows]
                assert span(rows) == span(state.stabilizers[Pauli.X])


@pytest.mark.parametrize("depth", [2, 3, 4])
def test_the_state_of_a_random_circuit_passes_the_bounds_for_its_size(depth):
    generator, asked = random.Random(depth), 0
    for _ in range(40):
        n = generator.randint(4, 8 if depth == 4 else 13)
        layers = [generator.sample(range(n), n) for _ in range(depth)]
        cnots = [pair for qubits in layers for pair in zip(qubits[::2], qubits[1::2], strict=False)]
        rows = [1 << qubit for qubit in layers[0][::2]]
        for control, target in cnots:
            rows = [row ^ (row >> control & 1) << target for row in rows]
        state = state_with(n, set(rows))
        assert bounds.least_depth(state)[0] <= depth and bounds.least_cnots(state)[0] <= len(cnots)
        with suppress(UnaffordableError):
            assert last_layer(state, depth, unlimited()).formula.solve([], 10**6)[0] is True
            asked += 1
    assert asked > 30


@pytest.mark.parametrize(("code", "depth"), [("steane", 2), ("color_488_5", 3)])
def test_the_last_layer_alone_can_refute(code, depth):
    assert last_layer(state_of(load_code(code), "zero"), depth, unlimited()).formula.solve([], 10**5)[0] is False


@pytest.mark.parametrize("code", [iceberg(4), iceberg(6), *(random_code(seed, 6, 3, 1) for seed in range(6))], ids=str)
def test_optimal_encoders_agree_with_breadth_first_search(code):
    for state, target in product(("zero", "plus"), ("cnots", "depth")):
        result = synthesize(code, state, method="sat", target=target, faults=0)
        least = by_search(state_of(code, state), target == "depth")
        assert (result.status, result.lower_bound, getattr(result.circuit, target)) == ("optimal", least, least)


@pytest.mark.parametrize(
    ("code", "state", "target", "least"),
    [
        *((code, state, "cnots", 8) for code in ("steane", "surface_3") for state in ("zero", "plus")),
        *((code, state, "depth", 3) for code in ("steane", "surface_3") for state in ("zero", "plus")),
        ("shor", "zero", "cnots", 8),
        ("shor", "zero", "depth", 3),
        ("shor", "plus", "cnots", 6),
        ("shor", "plus", "depth", 2),
        ("reed_muller_15", "zero", "cnots", 22),
        ("reed_muller_15", "zero", "depth", 4),
        ("hamming_15", "zero", "depth", 4),
        ("color_488_5", "zero", "depth", 4),
    ],
)
def test_the_papers_optimal_encoders(code, state, target, least):
    result = synthesize(code, state, method="sat", target=target, faults=0, steps=100)
    assert (result.status, result.lower_bound, getattr(result.circuit, target)) == ("optimal", least, least)


def test_redundant_and_heavy_generators_change_nothing():
    steane = load_code("steane")
    rows = [tuple(sorted(span(steane.checks[pauli]), reverse=True)) for pauli in Pauli]
    result = synthesize(Code("redundant", 7, *rows), method="sat")
    assert (result.status, result.circuit.cnots) == ("optimal", 11)


def random_problem(seed):
    generator = random.Random(seed)
    generators = list(random_code(seed, 12, x_rank=6, k=0).x_rows)
    errors = [
        error for error in generator.sample(range(4096), 40) if any((error & g).bit_count() % 2 for g in generators)
    ]
    errors = errors[: 6 + seed * 2]
    syndromes = [
        gf2.from_support(i for i, g in enumerate(generators) if (error & g).bit_count() % 2) for error in errors
    ]
    return CoverProblem(Group(generators, 12), gf2.to_words(syndromes, 6), tuple(range(13))), span(generators), errors


@pytest.mark.parametrize("seed", range(12))
def test_layers_agree_with_brute_force(seed):
    problem, stabilizers, errors = random_problem(seed)
    start, budget = problem.group.generators, unlimited()
    for cost, price, pose in (
        (problem.price, int.bit_count, checks.Listed(problem, problem.price(start), budget).at_most_weight),
        (problem.price, int.bit_count, checks.Symbolic(problem, 6, problem.price(start), budget).at_most_weight),
        (len, bool, checks.Symbolic(problem, 6, None, budget).at_most_measurements),
    ):
        search = Search("", "", start, cost, 0, "", pose)
        run([search], budget)
        assert search.lower == cost(search.best) == cheapest_cover(stabilizers, errors, price)
        measured = [problem.group.qubits(element) for element in search.best]
        assert set(measured) <= stabilizers and all(any((e & s).bit_count() % 2 for s in measured) for e in errors)


@pytest.mark.parametrize("seed", range(6))
def test_coset_leaders_agree_with_brute_force(seed):
    group = Group(list(random_code(seed, 16, x_rank=9, k=0).x_rows), 16)
    element, subgroup = group.generators[0] ^ group.generators[1], group.generators[3:]
    coset = {element ^ member for member in span(subgroup)}
    leader = coset_leader(group, element, subgroup, unlimited())
    assert leader in coset and group.weight(leader) == min(map(group.weight, coset))


@pytest.mark.parametrize(("encoder", "verification"), list(product(("greedy", "sat"), repeat=2)))
def test_the_parts_combine_and_claim_only_their_own(encoder, verification):
    result = synthesize("hamming_15", method="sat", encoder=encoder, verification=verification)
    assert result.circuit.cnots == 28
    assert result.details["encoder"]["method"] == encoder
    assert [layer["method"] for layer in result.details["layers"]] == [verification]
    if encoder == verification == "greedy":
        assert (result.status, result.lower_bound, result.scope) == ("feasible", None, None)
    else:
        assert (result.status, result.lower_bound) == ("optimal", 28 if verification == "sat" else 22)
        assert ("encoder alone" in result.scope, "each layer" in result.scope) == (
            encoder == "sat",
            verification == "sat",
        )
        assert "not the whole circuit" in result.scope


@pytest.mark.slow
@pytest.mark.parametrize("target", ["cnots", "qubits"])
def test_exact_layers_at_distance_five(target):
    result = synthesize("color_488_5", method="sat", encoder="greedy", target=target)
    assert result.status == "optimal"
    for layer in result.details["layers"] + result.details["primary_layers"]:
        assert layer["lower_bound"] == (sum if target == "cnots" else len)(layer["weights"])


@pytest.mark.slow
def test_a_spent_budget_proves_nothing_and_leaves_no_layer_out():
    results = [synthesize("color_666_5", method="sat", steps=300) for _ in range(2)]
    result = results[0]
    assert result.status == "feasible" and result.lower_bound < result.circuit.cnots
    assert result.details["encoder"]["status"] == "feasible"
    assert len(result.details["layers"]) == 4
    assert any(layer["method"] == "greedy" and "heuristic" in layer["fallback"] for layer in result.details["layers"])
    assert result.details["conflicts"] < 400
    assert result.to_dict() == results[1].to_dict()


def test_a_depth_cap_below_the_proven_depth_is_infeasible():
    result = synthesize("steane", method="sat", target="depth", max_depth=2)
    assert (result.status, result.lower_bound, result.circuit) == ("infeasible", 3, None)


@pytest.mark.parametrize(
    ("code", "target"), [("steane", "depth"), (iceberg(4), "cnots"), ("hamming_15", "qubits"), ("carbon", "cnots")]
)
def test_written_proofs_pass_an_independent_check(code, target, tmp_path):
    encoder = "greedy" if code in ("carbon", "hamming_15") else "sat"
    result = synthesize(code, method="sat", target=target, encoder=encoder, faults=1, proofs=tmp_path / "new folder")
    parts = [part for part in [result.details["encoder"], *result.details["layers"]] if "proof" in part]
    assert parts
    for part in parts:
        dimacs, drat = ((tmp_path / "new folder" / part[key]).read_text() for key in ("formula", "proof"))
        assert proof_refutes(dimacs, drat)
        assert f"above {part['lower_bound'] - 1}." in dimacs.splitlines()[0]


def test_the_proof_check_can_fail():
    both_ways = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n"
    assert proof_refutes(both_ways, "1 0\n0\n")
    assert not proof_refutes(both_ways, "0\n")
    assert not proof_refutes("p cnf 2 3\n1 2 0\n1 -2 0\n-1 2 0\n", "1 0\n-2 0\n0\n")


def test_an_unusable_proof_folder_is_refused_before_the_work(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="not a writable folder"):
        synthesize("steane", method="sat", proofs=tmp_path / "file")
