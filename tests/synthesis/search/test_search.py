"""The search as users call it. Small answers are checked by fault injection in Stim."""

import math
import random
from itertools import pairwise
from threading import Event

import numpy as np
import pytest
import stim

import ftsp
from ftsp._deadline import time_limit
from ftsp._synthesis.pool import Pool
from tests import oracle
from tests.synthesis.search.helpers import disguised


@pytest.mark.parametrize(
    ("name", "state", "published"),
    [("steane", "zero", 11), ("surface_3", "plus", 11), ("hamming_15", "zero", 28), ("reed_muller_15", "plus", 42)],
)
def test_it_meets_the_papers_counts_on_disguised_codes(name, state, published):
    code = disguised(name, 1)
    circuit = ftsp.synthesize(code, state, steps=300_000).circuit
    assert circuit.cnots <= published
    assert oracle.is_fault_tolerant(circuit, code, state, 1)


def test_two_faults_beat_the_best_published():
    code = disguised("color_488_5", 2)
    circuit = ftsp.synthesize(code, steps=1_500_000).circuit
    assert circuit.cnots < 48
    assert oracle.is_fault_tolerant(circuit, code, "zero", 2)


@pytest.mark.parametrize("seed", range(8))
def test_random_codes(seed):
    rng = random.Random(seed)
    n, state, faults = rng.randint(2, 9), rng.choice(["zero", "plus"]), rng.randint(0, 2)
    x, z = np.eye(n, dtype=int), np.eye(n, dtype=int)
    for _ in range(rng.randrange(30)):
        control, target = rng.sample(range(n), 2)
        x[:, target] ^= x[:, control]
        z[:, control] ^= z[:, target]
    split = rng.randint(1, n - 1)
    code = ftsp.load_code((x[:split], z[rng.randint(split, n - 1) :]))
    result = ftsp.synthesize(code, state, faults=faults, steps=20_000, target=rng.choice(["cnots", "depth", "qubits"]))
    assert result.lower_bound <= getattr(result.circuit, result.target)
    assert oracle.is_fault_tolerant(result.circuit, code, state, faults)


def test_targets_and_caps():
    found = {t: ftsp.synthesize("carbon", target=t, steps=500_000).circuit for t in ("cnots", "depth", "qubits")}
    assert found["depth"].depth < found["cnots"].depth
    assert found["qubits"].qubits <= 14
    capped = ftsp.synthesize("carbon", max_depth=9, max_qubits=14, steps=500_000).circuit
    assert capped.depth <= 9
    assert capped.qubits <= 14
    assert oracle.is_fault_tolerant(capped, ftsp.load_code("carbon"), "zero", 1)


def test_a_cap_that_only_flag_at_origin_can_be_pressed_under():
    code = ftsp.load_code("color_666_5")
    assert ftsp.synthesize(code, target="depth", steps=0).circuit.depth > 7
    circuit = ftsp.synthesize(code, max_depth=7, steps=1_500_000).circuit
    assert circuit.depth <= 7
    assert oracle.is_fault_tolerant(circuit, code, "zero", 2)


def test_statuses_claim_only_what_is_proven():
    assert ftsp.synthesize("shor", "plus", steps=1000).status == "optimal"  # three GHZ states need six CNOTs
    assert ftsp.synthesize("steane", steps=1000).status == "feasible"
    assert ftsp.synthesize("steane", max_depth=1).status == "infeasible"
    assert ftsp.synthesize("steane", max_qubits=6).status == "infeasible"
    assert ftsp.synthesize("steane", max_depth=2, steps=1000).status == "timeout"


def test_the_front_falls_as_depth_rises():
    points = [point.circuit for point in ftsp.front("surface_5", steps=1_000_000, seed=2)]
    assert len(points) >= 2
    assert all(a.depth < b.depth and a.cnots > b.cnots for a, b in pairwise(points))


@pytest.mark.parametrize("chains", [1, 2])
def test_a_timed_run_is_repeated_by_its_steps(chains):
    stop = Event()  # It ends the run at a step that depends on the clock, but never before the search has a circuit.
    options = {"stop": stop, "progress": lambda message: "steps: best" in message and stop.set()}
    timed = ftsp.synthesize("color_488_5", seconds=600, seed=5, chains=chains, **options)
    again = ftsp.synthesize("color_488_5", steps=timed.details["steps"], seed=5, chains=chains)
    assert again.circuit == timed.circuit


@pytest.mark.parametrize("request_", [{}, {"max_depth": 9}, {"target": "depth", "chains": 2}])
def test_a_stopped_search_answers_and_resumes(tmp_path, request_):
    stop, steps_seen = Event(), []

    def progress(message):
        if "steps" in message:
            steps_seen.append(int(message.split()[0].replace(",", "")))
            if steps_seen[-1] > 150_000:
                stop.set()

    options = {"steps": 400_000, "checkpoint": tmp_path / "saved", "progress": progress, **request_}
    stopped = ftsp.synthesize("color_666_5", stop=stop, **options)
    assert stopped.certificate
    assert stopped.details["steps"] < 400_000
    steps_seen.clear()
    resumed = ftsp.synthesize("color_666_5", **options)
    assert steps_seen[0] >= stopped.details["steps"]
    assert resumed.circuit == ftsp.synthesize("color_666_5", steps=400_000, **request_).circuit


def test_a_checkpoint_replaces_no_other_file(tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("mine")
    with pytest.raises(ftsp.InputError, match="no checkpoint"):
        ftsp.synthesize("steane", steps=10, checkpoint=notes)
    assert notes.read_text() == "mine"


@pytest.mark.slow
def test_checks_can_catch_every_error():
    """A dense code has thousands of lightest stabilizers, and the first few hundred do not span."""
    code = disguised("quadratic_residue_47", 3)
    fallback, found = (ftsp.synthesize(code, faults=2, steps=steps).circuit for steps in (0, 300_000))
    assert found.cnots < fallback.cnots


def test_a_start_is_improved_and_never_worsened():
    naive = ftsp.synthesize("color_488_5", method="naive", reuse=True).circuit
    better = ftsp.synthesize("color_488_5", start=naive, steps=300_000).circuit
    assert better.cnots < naive.cnots / 2
    assert ftsp.synthesize("color_488_5", start=better, steps=50, seed=9).circuit.cnots <= better.cnots


def test_a_start_with_hadamards_and_parity_detectors():
    """Steane's method: a second block is checked against the first, so single measurements are random."""
    code = ftsp.load_code("steane")
    encoder = oracle.single_operations(ftsp.synthesize(code, faults=0, steps=5000).circuit.to_stim())[0]
    lines = [f"{name.replace('RX', 'H')} {' '.join(str(q + s) for q in qs)}" for s in (0, 7) for name, qs in encoder]
    lines += [f"H {q + 7}\nCZ {q} {q + 7}\nH {q + 7}" for q in range(7)] + ["M 7 8 9 10 11 12 13"]
    rows = oracle.stabilizers(code, "zero")["Z"]
    lines += ["DETECTOR " + " ".join(f"rec[{q - 7}]" for q in np.flatnonzero(row)) for row in rows]
    start = ftsp.load_circuit(stim.Circuit("\n".join(lines)))
    result = ftsp.synthesize(code, start=start, steps=100_000)
    assert "note" not in result.details
    assert result.circuit.cnots < start.cnots
    assert oracle.is_fault_tolerant(result.circuit, code, "zero", 1)


def test_a_start_that_is_not_fault_tolerant_is_made_so():
    bare = ftsp.synthesize("steane", faults=0, steps=5000).circuit
    assert ftsp.synthesize("steane", start=bare, steps=100_000).circuit.cnots == 11
    with pytest.raises(ftsp.InputError, match="same code and state"):
        ftsp.synthesize("steane", "plus", start=bare)


@pytest.mark.slow
def test_the_error_target_lowers_the_sampled_rate():
    noise, code = ftsp.Noise(idle=0), ftsp.load_code("steane")
    small = ftsp.synthesize(code, steps=100_000).circuit
    safe = ftsp.synthesize(code, target="error", noise=noise, steps=400_000).circuit
    first, second = (
        ftsp.error_rates(c, code, p=0.005, noise=noise, method="sample", max_errors=200)[0] for c in (small, safe)
    )
    assert second.high < first.low / 2
    assert oracle.is_fault_tolerant(safe, code, "zero", 1)
    floored = ftsp.synthesize(code, target="error", noise=noise, min_acceptance=0.99, steps=400_000).circuit
    assert ftsp.error_rates(floored, code, p=1e-3, noise=noise)[0].acceptance >= 0.99
    assert ftsp.error_rates(safe, code, p=1e-3, noise=noise)[0].acceptance < 0.99


def test_the_error_target_is_never_worse_than_the_target_cnots():
    code = disguised("self_dual_20", 4)
    small, safe = (ftsp.synthesize(code, target=target, steps=100_000).circuit for target in ("cnots", "error"))
    first, second = (ftsp.error_budget(circuit, code)["coefficient"] for circuit in (small, safe))
    assert second <= first


@pytest.mark.slow
def test_a_short_search_of_a_large_code_has_a_circuit_of_its_own():
    code = disguised("color_488_11", 1)
    fallback, found = (ftsp.synthesize(code, faults=3, steps=steps).circuit for steps in (0, 600_000))
    assert found.cnots < 0.9 * fallback.cnots
    assert oracle.outcome(found.to_stim(), code, "zero") == (0, 0, 0)


def test_a_find_whose_proof_does_not_end_is_named_and_not_returned(monkeypatch):
    fallback, found = (ftsp.synthesize("color_488_5", steps=steps).circuit for steps in (0, 200_000))
    certify = Pool.certificate

    def certify_too_late(pool, circuit):
        with time_limit(0 if circuit.cnots < fallback.cnots else math.inf):
            return certify(pool, circuit)

    monkeypatch.setattr(Pool, "certificate", certify_too_late)
    cut = ftsp.synthesize("color_488_5", steps=200_000, seconds=600)
    assert cut.circuit == fallback
    assert f"circuit of {found.cnots} CNOTs, but its proof did not end" in str(cut)


@pytest.mark.slow
def test_vectors_past_one_word():
    code = ftsp.load_code("bicycle_144")
    before, after = (ftsp.synthesize(code, faults=1, steps=steps).circuit for steps in (0, 150_000))
    assert after.cnots < before.cnots
    assert oracle.outcome(after.to_stim(), code, "zero") == (0, 0, 0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "greedy", "target": "error"}, "`method='search'`"),
        ({"target": "cnots", "min_acceptance": 0.5}, "`target='error'`"),
        ({"target": "error", "min_acceptance": 1.5}, "`min_acceptance"),
        ({"encoder": "greedy"}, "`method='sat'`"),
        ({"steps": -1}, "`steps"),
        ({"faults": 1.5}, "`faults"),
        ({"seconds": 0}, "`seconds"),
        ({"target": "dept"}, "'depth'"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(ftsp.InputError, match=message):
        ftsp.synthesize("steane", **options)


def test_under_the_blockwise_rule_it_beats_two_blocks_and_a_transversal_cnot():
    found = ftsp.synthesize("steane", "bell", rule="blockwise", steps=600_000).circuit
    assert found.cnots < 2 * 11 + 7
    assert not ftsp.check(found, rule="strict")


@pytest.mark.slow
def test_the_total_error_counts_the_other_type_too():
    def total(target):
        circuit = ftsp.synthesize("carbon", target=target, steps=100_000).circuit
        [rate] = ftsp.error_rates(circuit, "carbon", p=3e-3, method="sample", shots=1_000_000)
        return rate.logical_error_rate + rate.heavy_error_rate

    assert total("total_error") < total("cnots") / 3


@pytest.mark.slow
def test_the_error_target_follows_the_discards():
    small = ftsp.synthesize("carbon", "0+", steps=100_000)
    safe = ftsp.synthesize("carbon", "0+", target="error", discard="ties", steps=100_000)
    first, second = (
        ftsp.error_rates(result.circuit, "carbon", "0+", p=1e-3, discard="ties", precision=0.1)[0]
        for result in (small, safe)
    )
    assert second.high < first.low / 2
    assert safe.details["logical_error_rate"] == pytest.approx(second.logical_error_rate, rel=0.4)
