"""Synthesis with corrections. Answers are checked by fault injection in Stim."""

import pytest
import stim

import ftsp
from ftsp._certify.check import certify
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.construct.origin import flag_at_origin
from ftsp._synthesis.parities import completed
from ftsp._synthesis.search.settings import EpochSettings
from tests import oracle
from tests.synthesis.search.helpers import ObservedWalk, disguised

UP_TO_50_QUBITS = [
    *("steane", "shor", "carbon", "tesseract", "self_dual_20", "golay", "group_algebra_24", "extended_hamming_32"),
    *("hamming_15", "hamming_31", "reed_muller_15", "reed_muller_31", "quadratic_residue_47", "cat_50"),
    *(f"{family}_{d}" for family in ("surface", "color_488", "color_666") for d in (3, 5, 7)),
    "color_488_9",
]


def detectors_on(text, measurement):
    """Those that read results of that instruction, as bits."""
    results, found = [], []
    for instruction in stim.Circuit(text).flattened():
        if instruction.name == "DETECTOR":
            found.append(results[instruction.targets_copy()[0].value] == measurement)
        results += [instruction.name] * instruction.num_measurements
    return oracle.as_int(found)


def has_table(circuit, code, faults, corrects, state="zero"):
    """Whether, for each type, the sets of faults that fire the same detectors have a correction in common."""
    text, rows = circuit.to_stim(), oracle.stabilizers(code, state)
    singles = oracle.single_faults(text, code, state)
    for side, checked_by, measurement in ((1, "Z", "M"), (2, "X", "MX")):
        own, weights = detectors_on(text, measurement), oracle.least_weights(rows[checked_by], faults)
        effects, reached, fixes = {(fault[0] & own, fault[side]) for fault in singles}, {(0, 0)}, {0: {0}}
        for count in range(1, faults + 1):
            reached = {(a ^ c, b ^ d) for a, b in reached for c, d in effects}
            light = [syndrome for syndrome, weight in weights.items() if weight <= count]
            for fired, syndrome in reached:
                if fired in fixes or count <= corrects:
                    near = {syndrome ^ other for other in light}
                    fixes[fired] = fixes.get(fired, near) & near
        if not all(fixes.values()):
            return False
    return oracle.outcome(text, code, state) == (0, 0, 0)


@pytest.mark.parametrize(("name", "longest_published_branch"), [("steane", 14), ("shor", 16), ("hamming_15", 34)])
def test_one_fixed_circuit_is_no_longer_than_the_published_branches(name, longest_published_branch):
    code = disguised(name, 1)
    circuit = ftsp.synthesize(code, corrects=1, steps=200_000).circuit
    assert circuit.cnots <= longest_published_branch
    assert has_table(circuit, code, 1, 1)


def test_a_post_selected_start_is_made_deterministic():
    code, start = ftsp.load_code("steane"), ftsp.best("steane").circuit
    assert not has_table(start, code, 1, 1)
    circuit = ftsp.synthesize(code, corrects=1, start=start, steps=200_000).circuit
    assert circuit.cnots <= 14
    assert has_table(circuit, code, 1, 1)


@pytest.mark.parametrize("corrects", [1, 2])
def test_the_fallback_corrects_two_faults(corrects):
    code = disguised("color_488_5", 3)
    assert has_table(ftsp.synthesize(code, corrects=corrects, steps=0).circuit, code, 2, corrects)


@pytest.mark.slow
@pytest.mark.parametrize("name", UP_TO_50_QUBITS)
def test_the_fallback_is_deterministic_for_one_fault(name):
    code = ftsp.load_code(name)
    spec = spec_of(state_of(code, "plus" if code.k and code.n % 2 else "zero"), 1, corrects=1)
    hurried = flag_at_origin(spec, 0, hurry=lambda: True)
    assert certify(completed(hurried.circuit(), spec.state), spec).corrections


@pytest.mark.parametrize(
    "request_",
    [
        {"frame": True, "max_depth": 3},
        {"device": "grid_5x5"},
        {"device": "grid_5x5", "frame": True},
        {"max_qubits": 9},
        {"target": "depth", "state": "plus"},
        {"target": "error"},
    ],
    ids=str,
)
def test_it_works_with_the_other_options(request_):
    code = ftsp.load_code("steane")
    circuit = ftsp.synthesize(code, corrects=1, steps=30_000, **request_).circuit
    assert has_table(circuit, code, 1, 1, request_.get("state", "zero"))


@pytest.mark.parametrize("rule", ["strict", "blockwise"])
def test_a_bell_pair(rule):
    result = ftsp.synthesize("surface_3", "bell", rule=rule, corrects=1, steps=30_000)
    assert ftsp.check(result.circuit, "surface_3", "bell", rule=rule, corrects=1).corrections


def test_each_point_of_a_front_has_a_table():
    code = ftsp.load_code("carbon")
    points = ftsp.front(code, corrects=1, steps=200_000)
    assert len(points) > 1
    assert all(has_table(point.circuit, code, 1, 1) for point in points)


@pytest.mark.parametrize(
    ("request_", "message"),
    [({"method": "greedy", "corrects": 1}, "`corrects` only has a meaning with"), ({"corrects": 2}, "which are 1")],
)
def test_refusals(request_, message):
    with pytest.raises(ftsp.InputError, match=message):
        ftsp.synthesize("steane", **request_)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "request_"), [("golay", {"corrects": 3, "device": "grid_30x30"}), ("surface_11", {"corrects": 5})]
)
def test_a_table_that_is_out_of_reach_is_refused(name, request_):
    with pytest.raises(ftsp.InputError, match=r"(Use|Lower) `corrects"):
        ftsp.synthesize(name, **request_)


@pytest.mark.parametrize(
    ("name", "faults", "corrects"), [("carbon", 1, 1), ("color_488_5", 2, 1), ("color_488_5", 2, 2)]
)
def test_the_search_and_the_certifier_see_the_same_failures(name, faults, corrects):
    observed = ObservedWalk(ftsp.load_code(name), EpochSettings(10**6, faults + corrects, corrects, penalty_growth=0.0))
    state, seen = observed.walk.state, set()
    for turn in range(16):
        state["corrections"]["strictness"] = (0.5, 4.0)[turn % 2]
        certificate = certify(observed.circuit_after(1001), observed.spec)
        miscorrected = [side["verdicts"][side["kept"]]["count"] for side in state["corrections"]["sides"]]
        fails = state["violations"]["sides"]["count"] + miscorrected > 0
        assert fails.tolist() == [bool(certificate.fails_x_at), bool(certificate.fails_z_at)]
        seen.update(map(bool, miscorrected))
    assert seen == {False, True}
