"""Where on a calibrated chip a circuit fails least."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from statistics import median

from ftsp._model.circuit import Circuit
from ftsp._model.device import Device, device_of, edge_of
from ftsp._synthesis.layout.routing.embedding import embeddings
from ftsp._synthesis.pool import Outcome
from ftsp._synthesis.task import Task

_MOST_PLACES, _PLACES_RATED = 5000, 12
_SHOTS = 20_000
_OUTLIER = 10  # times the median error
_ROOM_PER_QUBIT = 4


def best_places(task: Task) -> Iterator[Outcome]:
    """The pass that moves each circuit that is worth rating to where it fails least."""
    smallest = filter(None, [task.pool.smallest(task.objective)])
    circuits = [each for each in dict.fromkeys([*task.pool.to_rate()[::-1], *smallest]) if task.objective.fits(each)]
    for index, circuit in enumerate(circuits):
        if moved := best_place(replace(task, budget=task.budget.share(1 / (len(circuits) - index))), circuit):
            yield Outcome(moved, to_rate=True)
    task.record.repeats &= not task.budget.is_timed


def best_place(task: Task, circuit: Circuit) -> Circuit | None:
    """The same gates where the task's error goal is lowest. None if they fit nowhere."""
    from ftsp._rates.estimate.score import score

    goal, device, n = task.objective.goal, task.objective.device, task.state.n
    assert goal and device and device.calibration
    likely = likely_places(circuit, n, device, task.objective.placement)[:_PLACES_RATED]
    ranks = {}
    with task.budget.until_deadline():
        for place in likely if likely[1:] else ():
            rated = score(goal, place, task.spec, shots=_SHOTS)
            ranks[place] = rated.acceptance_low < (goal.min_acceptance or 0), goal.cost(rated)
    return min(ranks, key=ranks.__getitem__, default=likely[0] if likely else None)


def likely_places(circuit: Circuit, n: int, device: Device, placement: Sequence[int] | None) -> list[Circuit]:
    """The places by their expected number of faults, which counts the data's last wait and their readout."""
    places, calibration = list(islice(embeddings(circuit, n, device, placement), _MOST_PLACES)), device.calibration
    assert calibration
    if not places:
        return []
    gates = Counter(places[0].cnot_pairs)
    readouts = Counter([*range(n), *(op.qubits[0] for op in places[0].ops if op.measures)])
    of_readout = {
        site: own.measure + own.reset + sum(own.idle(own.measure_seconds)) for site, own in calibration.sites.items()
    }

    def faults(place: Circuit) -> float:
        sites = place.sites
        on_edges = sum(calibration.gates[edge_of(sites[a], sites[b])].error * times for (a, b), times in gates.items())
        return on_edges + sum(of_readout[sites[qubit]] * times for qubit, times in readouts.items())

    return sorted(dict.fromkeys(places), key=faults)


def without_outliers(task: Task) -> Device:
    """The device without what is nearly dead, if that leaves ample room. The search counts all edges alike."""
    device = task.objective.device
    assert device and device.calibration
    gates, sites = device.calibration
    worst_gate = _OUTLIER * median(gate.error for gate in gates.values())
    worst_readout = _OUTLIER * median(site.measure for site in sites.values())
    edges = [
        edge
        for edge, gate in gates.items()
        if gate.error <= worst_gate and all(sites[site].measure <= worst_readout for site in edge)
    ]
    if not edges:
        return device
    better = device_of(device.name, edges, (), device.calibration, device.size)
    room = set(better.parts[0])
    return (
        better
        if len(room) >= _ROOM_PER_QUBIT * task.state.n and room.issuperset(task.objective.placement or ())
        else device
    )
