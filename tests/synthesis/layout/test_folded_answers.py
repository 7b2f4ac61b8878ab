"""Synthesis with a frame, as users ask for it."""

from itertools import pairwise

import pytest

import ftsp
from ftsp._formats.stim.reader import parse_stim
from ftsp._model.state import state_of
from ftsp._synthesis.bounds import least_depth
from tests.synthesis.test_completion import assert_prepares

CODE = "color_488_5"


@pytest.fixture(scope="module")
def plain():
    return ftsp.best(CODE).circuit


def fold(start, code=CODE, **options):
    return ftsp.synthesize(code, start=start, frame=True, **{"steps": 0} | options)


@pytest.mark.parametrize(("depth", "most_cnots"), [(3, 75), (4, 58), (6, 50)])
def test_a_start_is_folded_to_the_cap(plain, depth, most_cnots):
    result = fold(plain, max_depth=depth)
    assert result.status == "feasible" and result.to_dict()["frame"]
    assert result.circuit.depth <= depth and result.circuit.cnots <= most_cnots
    assert_prepares(result.circuit, state_of(result.code, "zero"))


def test_someone_elses_circuit_folds():
    """It has Paulis, feedback, a qubit that is used twice, a result in no detector, and an ancilla never measured."""
    own = ftsp.best("steane").circuit.to_stim()
    extra = """
        X 9
        RX 7
        CX 7 8
        M 7
        CX rec[-1] 8
        MR 8
        CX 6 8 8 9
        MX 8
        CZ rec[-1] 6
        CX 6 9
    """
    foreign = parse_stim(own + extra)
    assert ftsp.check(foreign, "steane")
    circuit = fold(foreign, "steane", max_depth=3).circuit
    assert circuit.depth == 3
    assert_prepares(circuit, state_of(ftsp.load_code("steane"), "zero"))


def test_the_target_depth_gives_three_layers_and_claims_no_frameless_bound():
    result = ftsp.synthesize("reed_muller_15", "plus", target="depth", frame=True, steps=20_000)
    assert (result.circuit.depth, result.lower_bound, result.status) == (3, 2, "feasible")


def test_no_status_rests_on_the_bound_without_a_frame():
    assert least_depth(state_of(ftsp.load_code("cat_16"), "zero")) == 4
    assert ftsp.synthesize("cat_16", faults=1, max_depth=3, steps=0).status == "infeasible"
    assert ftsp.synthesize("cat_16", faults=1, max_depth=3, frame=True, steps=0).circuit.depth == 3
    assert ftsp.synthesize("cat_16", faults=0, max_depth=2, frame=True, steps=0).circuit.depth == 2
    assert ftsp.synthesize("steane", max_depth=2, frame=True, steps=0).status == "timeout"
    assert ftsp.synthesize("steane", max_depth=1, frame=True, steps=0).status == "infeasible"


def test_a_cap_on_qubits_is_kept_or_named(plain):
    shallowest = fold(plain, target="depth", max_qubits=28).circuit
    assert shallowest.qubits <= 28 and 3 < shallowest.depth < plain.depth
    refused = fold(plain, max_depth=3, max_qubits=25)
    assert refused.status == "timeout" and "`max_qubits" in str(refused)


def test_the_target_qubits_reuses_them_within_the_cap():
    start = ftsp.best("surface_5").circuit
    free, narrow = (fold(start, "surface_5", max_depth=8, target=target).circuit for target in ("cnots", "qubits"))
    assert narrow.depth <= 8 and narrow.qubits < min(free.qubits, 25 + narrow.measurements)


def test_a_shallow_fold_opens_up_again_under_a_looser_cap(plain):
    shallow = fold(plain, max_depth=3).circuit
    assert fold(shallow, max_depth=6).circuit.cnots <= 52 < shallow.cnots


def test_a_start_that_is_not_fault_tolerant_does_not_hide_the_answer():
    assert fold(ftsp.best("golay", faults=0).circuit, "golay", max_depth=3).circuit.depth == 3


def test_a_frame_is_only_used_where_it_gains():
    assert not ftsp.synthesize("steane", frame=True, steps=50_000).circuit.frame


def test_the_steps_of_a_timed_run_repeat_it(plain):
    timed = fold(plain, max_depth=4, steps=None, seconds=0.6, seed=3)
    steps = timed.details["steps"]
    assert steps is None or fold(plain, max_depth=4, steps=steps, seed=3).circuit == timed.circuit
    assert fold(plain, max_depth=4, seed=3).circuit == fold(plain, max_depth=4, seed=3).circuit


def test_the_front_starts_at_depth_three():
    front = [point.circuit for point in ftsp.front("carbon", frame=True, steps=30_000)]
    assert front[0].depth == 3 and len(front) > 2
    assert all(a.depth < b.depth and a.cnots > b.cnots for a, b in pairwise(front))


def test_the_papers_methods_are_folded_and_lose_their_claims():
    result = ftsp.synthesize("steane", method="sat", frame=True, max_depth=3)
    assert (result.circuit.depth, result.status) == (3, "feasible")
    assert result.details["unfolded"]["depth"] > 3


def test_blocks_and_the_blockwise_rule_fold():
    result = ftsp.synthesize("steane", "bell", rule="blockwise", frame=True, max_depth=3, steps=5000)
    assert_prepares(result.circuit, state_of(result.code, "bell"))
    assert result.circuit.depth == 3


@pytest.mark.slow
def test_dear_idling_is_answered_with_a_fold_that_fails_less():
    request = {"target": "error", "noise": ftsp.Noise(idle=3), "steps": 20_000}
    without, folded = (ftsp.synthesize("steane", frame=frame, **request) for frame in (False, True))
    assert folded.circuit.frame and folded.details["high"] < without.details["low"]
