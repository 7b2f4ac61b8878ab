"""The search on a device. Answers are checked by fault injection in Stim, and against rustworkx's own graphs."""

from functools import partial

import pytest
import rustworkx as rx
import stim

import ftsp
from ftsp._model.spec import spec_of
from ftsp._model.state import state_of
from ftsp._synthesis.construct.first_circuits import origin
from ftsp._synthesis.search.run import SearchRun
from tests import oracle
from tests.synthesis.search.helpers import disguised
from tests.synthesis.tasks import task_with

GRAPHS = {"grid_5x5": rx.generators.grid_graph(5, 5), "heavy_hex_5": rx.generators.heavy_hex_graph(5)}


def lies_on(graph, circuit):
    sites = circuit.sites
    gates = (group for op in stim.Circuit(circuit.to_stim()) if op.name == "CX" for group in op.target_groups())
    pairs = [(sites[a.value], sites[b.value]) for a, b in gates if a.is_qubit_target]
    return len(set(sites)) == len(sites) and all(graph.has_edge(*pair) for pair in pairs)


smallest = partial(ftsp.synthesize, target="cnots")


@pytest.mark.parametrize(
    ("name", "device", "frame", "published"),
    [("shor", "grid_5x5", False, 14), ("steane", "heavy_hex_5", False, 22), ("surface_3", "heavy_hex_5", True, 16)],
)
def test_it_meets_the_published_counts(name, device, frame, published):
    code = disguised(name, 1)
    circuit = smallest(code, device=device, frame=frame, steps=700_000).circuit
    assert circuit.cnots <= published
    assert lies_on(GRAPHS[device], circuit)
    assert frame or not circuit.frame
    assert oracle.is_fault_tolerant(circuit, code, "zero", 1)


@pytest.mark.parametrize("frame", [False, True])
def test_every_record_is_as_the_kernels_counted_it(frame):
    code, device = ftsp.load_code("color_488_5"), ftsp.load_device("grid_8x8")
    task = task_with(spec_of(state_of(code, "zero")), steps=150_000, device=device, frame=frame, max_qubits=60)
    assert list(origin(task))
    run = SearchRun(task)
    assert run.found
    for snapshot in run.found:
        circuit = run.circuit(snapshot)
        assert ftsp.check(circuit, code, device=device)
        assert (circuit.cnots, circuit.qubits) == (snapshot.cnots, code.n + snapshot.width)
        assert circuit.depth <= snapshot.depth


def test_the_data_stay_where_the_placement_says():
    placement = [0, 4, 12, 20, 24, 2, 22]
    fallback, found = (
        smallest("steane", "plus", device="grid_5x5", placement=placement, steps=steps).circuit
        for steps in (0, 300_000)
    )
    assert list(found.sites[:7]) == placement
    assert found.cnots < fallback.cnots
    assert oracle.is_fault_tolerant(found, ftsp.load_code("steane"), "plus", 1)


def test_a_users_circuit_is_put_on_the_device_and_shrunk():
    own = smallest("steane", method="naive").circuit
    routed, shrunk = (smallest("steane", start=own, device="grid_5x5", steps=s).circuit for s in (0, 200_000))
    assert shrunk.cnots < own.cnots < routed.cnots
    assert smallest("steane", start=shrunk, device="grid_5x5", steps=100).circuit.cnots <= shrunk.cnots


def test_targets_and_caps():
    def found(steps=200_000, **request):
        return smallest("surface_3", device="grid_5x5", steps=steps, **request).circuit

    assert found(target="depth").depth <= 5
    assert found(target="qubits").qubits <= 10
    assert found(50_000, faults=0).cnots == 8
    assert lies_on(GRAPHS["grid_5x5"], found(20_000, target="error"))


def test_a_device_without_room_is_told_apart_from_a_lack_of_time():
    small = smallest("steane", device="line_6", steps=1000)
    narrow = smallest("color_488_5", device="line_17", steps=1000)
    assert (small.status, narrow.status) == ("infeasible", "not_found")
    assert "too small" in small.scope
    assert "too small" in narrow.details["note"]
