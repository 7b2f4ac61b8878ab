"""Routing keeps the state and the fault tolerance, on any device with room."""

import random
from functools import cache

import networkx as nx
import pytest
import stim

import ftsp
from ftsp._choices import Status, Target
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.bounds import refusal
from ftsp._synthesis.layout.routing.bridges import bridged
from ftsp._synthesis.layout.routing.embedding import embedded
from ftsp._synthesis.layout.routing.placed import Placed
from ftsp._synthesis.layout.routing.route import on_device
from ftsp._synthesis.network import Network
from ftsp._synthesis.objective import Objective
from tests.chips import ibm_file
from tests.synthesis.tasks import task_with


@cache
def known(code):
    return ftsp.best(code).circuit


def task_on(device, code="steane", **more):
    code = ftsp.load_code(code)
    return task_with(spec_of(state_of(code, "zero")), device=ftsp.load_device(device), **more)


def routed(device, code="steane", **more):
    task = task_on(device, code, **more)
    circuit = on_device(task, known(code)).circuit
    assert ftsp.check(stim.Circuit(circuit.to_stim()), code, device=task.objective.device), (device, more)
    assert circuit.sites[: task.state.n] == (task.objective.placement or circuit.sites[: task.state.n])
    assert task.objective.frame or not circuit.frame
    return circuit


@pytest.mark.parametrize("frame", [False, True])
@pytest.mark.parametrize("between", range(6))
def test_a_bridge_has_the_stated_size(frame, between):
    state = state_of(ftsp.load_code("cat_2"), "zero")
    line = ftsp.load_device(f"line_{between + 2}")
    circuit = bridged(
        Placed(Network(2, frozenset({0}), ((0, 1),), {}), [0, between + 1]), line, Objective(frame=frame), state
    )
    expected = (between + 1, min(between + 1, 2)) if frame else (2 * between + 1, 2 * ((between + 1) // 2) + 1)
    assert (circuit.cnots, circuit.depth) == expected
    assert ftsp.check(circuit, "cat_2", faults=1, device=line)


@pytest.mark.parametrize(("device", "frame"), [("grid_8x8", False), ("heavy_hex_7", True), ("grid_5x5", True)])
def test_two_faults_are_still_tolerated(device, frame):
    routed(device, "color_488_5", frame=frame)


def test_random_tight_devices_and_placements():
    generator = random.Random(0)
    for seed in range(10):
        graph = nx.random_regular_graph(3, generator.choice((12, 16)), seed)
        placement = tuple(generator.sample(range(len(graph)), 7)) if seed % 3 else None
        routed(graph, frame=bool(seed % 2), placement=placement, seed=seed)


def test_data_that_enclose_each_other_come_home():
    block = tuple(7 * row + column for row in (2, 3, 4) for column in (2, 3, 4))
    routed("grid_7x7", "shor", placement=block)


def test_caps_on_qubits_and_dead_parts():
    assert routed("grid_32x32", max_qubits=9).qubits <= 9
    assert routed("grid_8x8", target=Target.QUBITS, frame=True).qubits == 8
    islands = [(0, 1), (1, 2), *((a + 5, b + 5) for a, b in ftsp.load_device("grid_4x4").edges)]
    assert min(routed(islands).sites) >= 5
    routed(ibm_file("torino"))


@pytest.mark.parametrize(
    ("device", "more", "status", "words"),
    [
        ("grid_2x3", {}, Status.INFEASIBLE, "too small"),
        ([(site, site + 1) for site in range(11) if site != 5], {}, Status.INFEASIBLE, "not connected"),
        ([(site, site + 1) for site in range(20) if site != 5], {"placement": range(7)}, Status.INFEASIBLE, "no path"),
        ("line_7", {}, Status.NOT_FOUND, "needs 8"),
        ("line_20", {}, Status.NOT_FOUND, "too narrow"),
        ("grid_5x5", {"max_qubits": 7}, Status.NOT_FOUND, "`max_qubits"),
        ("grid_5x5", {"max_depth": 3}, Status.NOT_FOUND, "breaks a cap"),
    ],
)
def test_no_room_is_not_a_timeout(device, more, status, words):
    outcome = refusal(task_on(device, **more)) or on_device(task_on(device, **more), known("steane"))
    assert outcome.status is status and words in f"{outcome.scope} {outcome.details}"


def test_a_circuit_that_fits_is_embedded_as_it_is():
    circuit, other = routed("grid_5x5"), ftsp.load_device("grid_9x7")
    moved = embedded(circuit, 7, other, None)
    assert moved.ops == circuit.ops and ftsp.check(moved, "steane", device=other)
    shifted = tuple(site // 5 * 7 + site % 5 + 15 for site in circuit.sites[:7])
    assert embedded(circuit, 7, other, shifted).sites[:7] == shifted
    assert embedded(circuit, 7, ftsp.load_device("heavy_hex_7"), None) is None
