"""With a frame, a circuit is woven into a device at any depth; with a calibration, it moves to the best place."""

import xml.etree.ElementTree as ET
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import stim

import ftsp
from ftsp._choices import Status, Target
from ftsp._formats.drawing.chip import chip_svg
from ftsp._model.device import Calibration, GateNoise, SiteNoise
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._rates.goal import ErrorGoal
from ftsp._synthesis import answer
from ftsp._synthesis.layout.routing.calibrated import best_place, without_outliers
from ftsp._synthesis.passes import run
from tests.chips import ibm_file
from tests.synthesis.layout.test_routing import known, routed, task_on
from tests.synthesis.tasks import task_with


def woven(task, start=None):
    """The results of routing and weaving a circuit, without a search."""
    recipe = task.recipe._replace(start=start or known(task.state.code.name))
    run(task := replace(task, recipe=recipe, budget=replace(task.budget, steps=0)))
    return answer.results(task)


def passes(circuit, task):
    text = stim.Circuit(circuit.to_stim())
    return task.objective.fits(circuit) and ftsp.check(
        text, task.state.code, faults=task.spec.faults, device=task.objective.device
    )


@pytest.mark.parametrize(
    ("code", "device", "more"),
    [
        ("color_488_5", "grid_10x10", {"max_depth": 10}),
        ("steane", "heavy_hex_5", {"max_depth": 8}),
        ("shor", "grid_5x5", {"max_depth": 6, "placement": (6, 7, 8, 11, 12, 13, 16, 17, 18)}),
        ("steane", "grid_8x8", {"max_depth": 7, "max_qubits": 12}),
    ],
)
def test_a_weave_keeps_the_caps_and_the_fault_tolerance(code, device, more):
    task = task_on(device, code, frame=True, **more)
    assert passes(woven(task)[0].circuit, task)


def test_the_front_trades_cnots_for_depth():
    task = task_on("grid_6x6", frame=True)
    front = [outcome.circuit for outcome in woven(task.aiming(whole_front=True))]
    assert front[0].depth <= 5 and all(passes(circuit, task) for circuit in front)
    assert all(a.depth < b.depth and a.cnots > b.cnots for a, b in pairwise(front))


def test_a_cap_that_no_weave_meets():
    outcome = woven(task_on("grid_3x3", frame=True, max_depth=3))[0]
    assert outcome.status == Status.TIMEOUT and "`max_depth`" in outcome.details["note"]


def test_idle_qubits_and_bare_pairs_are_woven_too():
    code = ftsp.load_code(["XXIII", "ZZIII", "IIXII", "IIIZI", "IIIIZ"])
    circuit = ftsp.synthesize(code, faults=0, method="greedy").circuit
    task = task_with(spec_of(state_of(code, "zero"), 0), device=ftsp.load_device("line_9"), frame=True)
    task = task.aiming(placement=(0, 8, 4, 2, 6), target=Target.DEPTH)
    best = woven(task, circuit.with_spec(None))[0].circuit
    assert best.cnots == 8 and best.depth <= 3 and passes(best, task)


def test_the_circuit_moves_to_the_quiet_end_of_the_chip():
    plain = ftsp.load_device("grid_4x12")

    def noise(site):
        return 1e-3 if site % 12 >= 8 else 1e-2

    gates = {edge: GateNoise(max(map(noise, edge)), 1e-7) for edge in plain.edges}
    sites = {site: SiteNoise(noise(site), 0, 0, 1e-3, 1e-3, 1e-6, 1e-6) for site in plain.sites}
    device = replace(plain, calibration=Calibration(gates, sites))
    task = task_on(device, target=Target.ERROR, goal=ErrorGoal(ftsp.Noise.named("device"), 1, device=device))
    circuit = routed("grid_3x3")
    moved = best_place(task, circuit)
    assert moved.ops == circuit.ops and passes(moved, task) and all(site % 12 >= 8 for site in moved.sites)


def test_a_search_is_kept_off_edges_that_are_nearly_dead():
    task = task_on(ibm_file("boston"))
    errors = [task.objective.device.calibration.gates[edge].error for edge in without_outliers(task).edges]
    assert len(errors) > 150 and max(errors) < 0.02 < max(
        gate.error for gate in task.objective.device.calibration.gates.values()
    )


def test_the_picture_shows_the_grid_the_data_and_the_edges_in_use():
    device, circuit = replace(ftsp.load_device("grid_5x5"), name="<a&b>"), routed("grid_5x5")
    picture = ET.fromstring(chip_svg(device, circuit.sites, 7, circuit.cnot_pairs))
    discs = [(int(c.get("cx")), int(c.get("cy")), c.get("fill")) for c in picture.iterfind("{*}circle")][:25]
    steps = np.array([np.subtract(discs[a][:2], discs[b][:2]) for a, b in device.edges])
    assert abs(steps).min(axis=1).max() < 8 < 35 < abs(steps).max(axis=1).min()
    assert {site for site in range(25) if discs[site][2] == discs[circuit.sites[0]][2]} == set(circuit.sites[:7])
    in_use = {title.text.split(":")[0] for title in picture.iterfind("{*}line/{*}title")}
    assert in_use == {"-".join(map(str, sorted(circuit.sites[q] for q in cnot))) for cnot in circuit.cnot_pairs}
