"""Rounds of every kind of request, each judged by fault injection in Stim."""

import pytest

import ftsp
from tests.round_oracle import keeps_its_promise
from tests.synthesis.search.helpers import disguised

FOUR = ["XXXX", "ZZZZ"]


@pytest.mark.parametrize(
    ("asked", "shows"),
    [
        ({"steps": 0}, lambda found: found.circuit.cnots == 2 * 11 + 2 * 7 and found.certificate.retries),
        ({"steps": 300_000, "corrects": 1}, lambda found: found.circuit.cnots <= 28 and not found.certificate.retries),
        ({"steps": 300_000, "discard": "detected"}, lambda found: found.circuit.cnots < 30),
        ({"target": "depth"}, lambda found: found.circuit.depth <= 7),
        ({"steps": 200_000, "max_qubits": 11}, lambda found: found.circuit.qubits <= 11),
        ({"frame": True, "max_depth": 4, "corrects": 1}, lambda found: found.circuit.depth <= 4),
        ({"frame": True, "max_depth": 3}, lambda found: found.circuit.frame),
        (
            {"device": "grid_6x6"},
            lambda found: found.circuit.is_in_place and ftsp.check(found.circuit, device="grid_6x6"),
        ),
        ({"target": "error", "noise": ftsp.Noise(idle=0)}, lambda found: found.details["logical_error_rate"] < 7e-4),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_a_request_is_met_by_a_round_that_keeps_the_promise(asked, shows):
    code = disguised("steane", 1)
    found = ftsp.synthesize(code, round=True, **{"steps": 20_000} | asked)
    assert shows(found)
    assert keeps_its_promise(found.circuit, code, found.certificate)


@pytest.mark.parametrize("name", ["shor", "hamming_15", "reed_muller_15"])
@pytest.mark.parametrize("corrects", [0, 1])
def test_there_is_an_answer_without_a_search(name, corrects):
    code = disguised(name, 2)
    found = ftsp.synthesize(code, round=True, corrects=corrects, steps=0)
    assert keeps_its_promise(found.circuit, code, found.certificate)
    assert not (corrects and found.certificate.retries)


def test_a_code_of_distance_two_can_only_detect():
    found = ftsp.synthesize(FOUR, round=True, steps=20_000)
    assert (found.faults, found.circuit.spec.discard) == (1, "detected")
    assert keeps_its_promise(found.circuit, ftsp.load_code(FOUR), found.certificate)


def test_a_front_trades_cnots_for_depth():
    circuits = [found.circuit for found in ftsp.front("steane", round=True, steps=200_000)]
    assert len({circuit.depth for circuit in circuits}) > 1
    assert all(ftsp.check(circuit).round and ftsp.check(circuit) for circuit in circuits)


def test_a_library_keeps_rounds_apart_from_states_and_by_their_promise(tmp_path):
    code = disguised("steane", 3)
    with_retries = ftsp.synthesize("steane", round=True, steps=0, library=tmp_path).circuit
    assert ftsp.best(code, library=tmp_path).circuit is None
    assert ftsp.best(code, round=True, corrects=1, library=tmp_path).circuit is None
    found = ftsp.best(code, round=True, library=tmp_path)
    assert found.circuit.cnots == with_retries.cnots and keeps_its_promise(found.circuit, code, found.certificate)
    detecting = ftsp.synthesize("steane", round=True, discard="detected", steps=300_000, library=tmp_path).circuit
    assert ftsp.best(code, round=True, discard="detected", library=tmp_path).circuit.cnots == detecting.cnots
    assert ftsp.best(code, round=True, library=tmp_path).certificate.corrections


def test_the_shipped_states_give_a_round_where_none_is_stored():
    found = ftsp.best("color_666_5", round=True)
    assert found.circuit.cnots <= 2 * ftsp.best("color_666_5").circuit.cnots + 2 * 19 and found.certificate
