"""The error targets with the other options. Estimates are held to exact coefficients, and answers to their rates."""

import math
from threading import Event

import pytest

import ftsp
from ftsp._request import Request
from ftsp._synthesis.construct.first_circuits import origin
from ftsp._synthesis.search.run import SearchRun
from ftsp._synthesis.task import budget_of, task_of

PAUSES = ftsp.Noise(measure_idle=2)


def tuned(name, steps, **request):
    """The circuits that the search tunes, lowest estimate first, each with its estimated coefficient."""
    task = task_of(ftsp.load_code(name), Request(target="error", **request), budget_of(steps=steps))
    assert list(origin(task))
    run = SearchRun(task)
    return [(run.circuit(each), math.exp(each.estimate)) for each in run.found if each.estimate < math.inf]


def coefficient(circuit, name, **options):
    return ftsp.error_budget(circuit, name, **options)["coefficient"]


@pytest.mark.parametrize(
    ("name", "request_"),
    [
        ("steane", {"noise": PAUSES}),
        ("steane", {"noise": ftsp.Noise(measure_idle=2, readout=0.1, idle=0.3)}),
        ("carbon", {"noise": PAUSES, "max_qubits": 15}),
        ("steane", {"noise": PAUSES, "device": "grid_4x4"}),
    ],
    ids=["at the end", "with readout", "under a cap", "on a device"],
)
def test_the_estimate_sees_the_wait_for_measurements(name, request_):
    circuit, estimate = tuned(name, 30_000, **request_)[0]
    assert estimate == pytest.approx(coefficient(circuit, name, noise=request_["noise"]), rel=0.2)


def test_the_estimate_sees_the_pauses_that_reuse_will_cause():
    """The answer's ancillas are put on wires afresh, so its pauses are only about those that the walk has seen."""
    circuit, estimate = tuned("color_488_5", 1, noise=PAUSES, reuse=True)[0]
    without_reuse = tuned("color_488_5", 1, noise=PAUSES)[0][1]
    assert 1 / 4 < estimate / coefficient(circuit, "color_488_5", noise=PAUSES) < 4
    assert estimate > 20 * without_reuse


def test_tuning_for_pauses_avoids_them():
    """On a small grid, a circuit that is tuned without them reuses sites freely."""
    blind, aware = (tuned("steane", 30_000, device="grid_4x4", noise=noise)[0][0] for noise in (ftsp.Noise(), PAUSES))
    assert coefficient(aware, "steane", noise=PAUSES) < coefficient(blind, "steane", noise=PAUSES) / 2


@pytest.mark.parametrize(("name", "tolerance"), [("steane", 0.1), ("carbon", 0.3), ("color_488_5", 1.0)])
def test_the_estimate_follows_the_table_of_corrections(name, tolerance):
    circuit, estimate = tuned(name, 10_000, corrects=1)[0]
    assert estimate == pytest.approx(coefficient(circuit, name, corrects=1), rel=tolerance)


def test_with_corrections_it_lowers_the_rate_after_the_table():
    small, safe = (ftsp.synthesize("steane", corrects=1, target=t, steps=30_000).circuit for t in ("cnots", "error"))
    first, second = (ftsp.error_rates(c, p=3e-3, method="sample", max_errors=100)[0] for c in (small, safe))
    assert second.high < first.low / 2


def test_with_corrections_it_keeps_a_floor_on_the_acceptance():
    def found(floor):
        return ftsp.synthesize("steane", corrects=1, target="error", min_acceptance=floor, steps=30_000).details

    free, floored = found(None), found(0.9997)
    assert free["acceptance"] < 0.9997 <= floored["acceptance"]
    assert floored["logical_error_rate"] < 4e-5  # That of the smallest circuit is 5e-5.


@pytest.mark.parametrize("request_", [{}, {"device": "grid_5x5"}, {"max_qubits": 12}], ids=str)
def test_one_step_tunes_the_fallback(request_):
    small, safe = (ftsp.synthesize("steane", target=target, steps=1, **request_) for target in ("cnots", "error"))
    assert coefficient(safe.circuit, "steane") < coefficient(small.circuit, "steane") / 2
    assert "note" not in safe.details


@pytest.mark.parametrize("faults", [1, 0], ids=["certified", "not fault tolerant"])
def test_one_step_tunes_with_a_start(faults):
    start = ftsp.best("steane", faults=faults).circuit.with_spec(None)
    safe = ftsp.synthesize("steane", target="error", start=start, steps=1).circuit
    assert coefficient(safe, "steane") < coefficient(ftsp.best("steane").circuit, "steane") / 2


def test_without_steps_the_result_says_that_nothing_was_tuned():
    assert "too short to tune" in str(ftsp.synthesize("steane", target="error", steps=0))


def test_a_total_error_steers_a_cat_state():
    def heavy_rate(target):
        circuit = ftsp.synthesize("cat_8", faults=1, target=target, steps=20_000).circuit
        return ftsp.error_rates(circuit, p=5e-3, method="sample", shots=200_000)[0].heavy_x_rate

    assert heavy_rate("total_error") < heavy_rate("cnots") / 3


@pytest.mark.parametrize("request_", [{"noise": PAUSES, "reuse": True}, {"corrects": 1}], ids=["reuse", "corrects"])
def test_a_stopped_run_is_the_beginning_of_a_longer_one(tmp_path, request_):
    stop, reports = Event(), []

    def progress(message):
        reports.extend([message] * ("steps:" in message))
        if len(reports) == 7:
            stop.set()

    options = {"target": "error", "steps": 60_000, **request_}
    stopped = ftsp.synthesize("steane", checkpoint=tmp_path / "saved", stop=stop, progress=progress, **options)
    assert 0 < stopped.details["steps"] < 60_000
    resumed = ftsp.synthesize("steane", checkpoint=tmp_path / "saved", **options)
    assert resumed.circuit == ftsp.synthesize("steane", **options).circuit
