"""What the kernels count step by step, against other ways to count it, at moments from the middle of a run."""

import math
import os
import subprocess
import sys
from functools import reduce
from itertools import combinations
from operator import xor

import pytest

import ftsp
from ftsp._certify.check import certify
from ftsp._rates.goal import ErrorGoal
from ftsp._synthesis.kernels import weights
from ftsp._synthesis.layout.timing import timed
from ftsp._synthesis.objective import Objective
from ftsp._synthesis.search.settings import EpochSettings
from tests.synthesis.search.helpers import ObservedWalk, disguised

HOT = {"hot": 0.6, "cold": 0.6, "penalty_growth": 0.0}


def violations_of(side):
    return [frozenset(v["members"][: v["size"]].tolist()) for v in side["violations"][: side["count"]]]


@pytest.mark.parametrize(
    ("name", "faults", "partners"),
    [
        ("carbon", 1, False),
        ("surface_5", 2, True),
        ("self_dual_20", 3, True),
        ("color_488_9", 4, False),
        ("surface_11", 5, False),  # more than 64 detectors, and errors beyond the tables
    ],
)
def test_the_search_and_the_certifier_see_the_same_failures(name, faults, partners):
    observed = ObservedWalk(ftsp.load_code(name), EpochSettings(10**6, faults, **HOT), partners=partners)
    observed.walk.state["violations"]["strictness"] = 0.3 if faults == 5 else 1  # or flag at origin never fails
    sizes_seen = set()
    for _ in range(12 if faults < 5 else 4):
        certificate = certify(observed.circuit_after(3001 * faults), observed.spec)
        sides = observed.walk.state["violations"]["sides"]
        counted = [min(map(len, violations_of(side)), default=None) for side in sides]
        assert certificate.prepares
        assert counted == [certificate.fails_x_at, certificate.fails_z_at]
        sizes_seen.update(counted)
    assert faults in sizes_seen


@pytest.mark.parametrize("faults", [3, 4, 5])
def test_each_violation_is_listed_once(faults):
    """Against all sets of the kept faults. No error is allowed at all, so that every undetected set shows."""
    observed = ObservedWalk(ftsp.load_code("surface_3"), EpochSettings(10**6, 3, **HOT))
    observed.circuit_after(2000)
    sides = observed.walk.state["violations"]["sides"]
    sides["allowed"] = 0
    observed.walk.begin(observed.walk.circuit(), EpochSettings(10**6, faults, soft_strictness=1e-9, hot=0.4, cold=0.4))
    for _ in range(3):
        observed.circuit_after(40)
        for side in sides:
            kept = side["faults"]
            detectors, keys = kept["detectors"].tolist(), kept["key"].tolist()
            slots = [slot for slot in range(1, kept["slots"]) if kept["copies"][slot]]
            undetected = []
            for size in range(1, faults + 1):
                cancelling = (c for c in combinations(slots, size) if not reduce(xor, (detectors[s] for s in c)))
                undetected += [c for c in map(frozenset, cancelling) if not any(part < c for part in undetected)]
            expected = [members for members in undetected if reduce(xor, (keys[slot] for slot in members))]
            assert sorted(map(sorted, violations_of(side))) == sorted(map(sorted, expected))


def test_the_test_of_weight_needs_no_full_table(monkeypatch):
    def circuit():
        return ObservedWalk(disguised("color_488_7", 1), EpochSettings(10**6, 3)).circuit_after(60_000)

    with_all_errors = circuit()
    monkeypatch.setattr(weights, "_MOST_TABLE_ENTRIES", 40)
    assert weights.radius_for(31, 3) == 1
    assert circuit() == with_all_errors


@pytest.mark.parametrize(
    ("name", "faults", "noise"),
    [
        ("steane", 1, ftsp.Noise(idle=0.3)),
        ("carbon", 1, ftsp.Noise(idle=0.1, schedule="sequential")),
        ("steane", 1, ftsp.Noise(idle=0.3, idle_kind="dephasing", gate_bias="XI:10,YZ:5", schedule="2")),
        ("color_488_5", 2, ftsp.Noise()),
        ("self_dual_20", 2, ftsp.Noise(readout=1)),
    ],
)
def test_the_estimate_that_steers_is_near_the_exact_coefficient(name, faults, noise):
    code = ftsp.load_code(name)
    observed = ObservedWalk(code, EpochSettings(60_000, faults, rate_weight=20.0), goal=ErrorGoal(noise, 1e-3, None))
    records = observed.records()
    for record in (records[0], records[len(records) // 2], records[-1]):
        circuit = timed(observed.circuit_of(record), Objective(goal=ErrorGoal(noise, 1e-3)))
        budget = ftsp.error_budget(circuit, code, noise=noise)
        assert budget["order"] == faults + 1
        assert math.exp(record.estimate) == pytest.approx(budget["coefficient"], rel=0.5)


@pytest.mark.slow
def test_no_kernel_reads_past_an_array():
    script = """if True:
        import ftsp
        ftsp.synthesize("color_488_5", target="error", max_depth=9, steps=200_000)
        ftsp.synthesize("surface_5", target="qubits", steps=200_000)
        ftsp.synthesize("golay", faults=0, steps=50_000)
        ftsp.synthesize("surface_11", start=ftsp.synthesize("surface_11", steps=0).circuit, steps=20_000)
        ftsp.synthesize("color_488_7", faults=6, steps=50_000)
        ftsp.synthesize("color_488_5", corrects=2, steps=50_000)
        ftsp.synthesize("golay", corrects=1, steps=2_000)
        pauses = {"target": "error", "noise": ftsp.Noise(measure_idle=1), "steps": 20_000}
        ftsp.synthesize("color_488_5", corrects=2, min_acceptance=0.9, reuse=True, **pauses)
        ftsp.synthesize("steane", device="heavy_hex_5", **pauses)
        ftsp.front("golay", steps=400_000)
        ftsp.synthesize("color_488_5", round=True, start="best", target="error", steps=20_000)
        ftsp.synthesize("carbon", round=True, corrects=1, frame=True, max_depth=5, steps=50_000)
        ftsp.synthesize("steane", round=True, device="grid_6x6", **pauses)
        ftsp.synthesize("carbon", "0+", target="total_error", discard="detected", steps=50_000)
        ftsp.synthesize("steane", "bell", rule="blockwise", device="heavy_hex_5", frame=True, steps=200_000)
        ftsp.synthesize("shor", target="error", device="grid_4x4", placement=range(9), max_qubits=14, steps=100_000)
    """
    subprocess.run([sys.executable, "-c", script], env={**os.environ, "NUMBA_BOUNDSCHECK": "1"}, check=True)
