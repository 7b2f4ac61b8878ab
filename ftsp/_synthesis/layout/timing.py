"""The layers in which a circuit's gates suffer least from waiting."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import accumulate

from ftsp._model.circuit import Circuit, Gate
from ftsp._model.ops import last_measurements
from ftsp._rates.channels.timetable import timetable
from ftsp._synthesis.objective import Objective


def timed(circuit: Circuit, objective: Objective) -> Circuit:
    """The same gates, each as late as it can run, since a qubit takes no harm before its first one.

    Where pauses cost, the gates are grouped so that they pause no more often than they must. The circuit stays as it
    is if that would take more layers than the cap on depth allows.
    """
    assert objective.goal
    noise = objective.goal.noise
    if not (noise.idle or noise.measure_idle):
        return circuit
    for pauses in (noise.measure_idle > 0, False):
        layers = _late_layers(circuit, pauses=pauses)
        if not objective.excess(max(layers, default=0), 0):
            return _in_running_order(replace(circuit, fixed_layers=tuple(layers)), pauses=noise.measure_idle > 0)
    return circuit


def _late_layers(circuit: Circuit, *, pauses: bool) -> list[int]:
    """A *stretch* lies between two pauses. At first, stretches and the layers of each are counted from the end."""
    reached: dict[int, tuple[int, int]] = {}
    places, depths = [], defaultdict[int, int](int)
    for op in reversed(circuit.ops):
        stretch, layer = max(reached.get(qubit, (0, 0)) for qubit in op.qubits)
        if op.gate is Gate.CX:
            reached |= dict.fromkeys(op.qubits, (stretch, layer + 1))
            places.append((stretch, layer + 1))
            depths[stretch] = max(depths[stretch], layer + 1)
        elif pauses and layer and (op.resets or op.measures):
            reached[op.qubits[0]] = stretch + 1, 0
    after = list(accumulate((depths[stretch] for stretch in range(len(depths))), initial=0))
    return [after[-1] + 1 - after[stretch] - layer for stretch, layer in reversed(places)]


def _in_running_order(circuit: Circuit, *, pauses: bool) -> Circuit:
    """The operations as the rates time them, so that a machine which follows the file pauses in the same places."""
    steps = timetable(circuit, None, pauses=pauses)
    time_of = {position - 1: time for time, step in enumerate(steps) for position in step.positions}
    reached: dict[int, int] = {}
    times = []
    for position, op in enumerate(circuit.ops):
        times.append(max(time_of.get(position, -1), *(reached.get(qubit, -1) for qubit in op.qubits)))
        reached |= dict.fromkeys(op.qubits, times[-1])
    return circuit.reordered(sorted(range(len(times)), key=times.__getitem__))


def measured_at_the_end(circuit: Circuit) -> Circuit:
    """A circuit without pauses, listed with all resets first and all measurements last."""
    last, used, turns = set(last_measurements(circuit.ops).values()), set(circuit.inputs), []
    for position, op in enumerate(circuit.ops):
        turns.append(0 if op.resets and op.qubits[0] not in used else 2 if position in last else 1)
        used.update(op.qubits)
    return circuit.reordered(sorted(range(len(turns)), key=turns.__getitem__))
