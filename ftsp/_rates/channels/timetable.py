"""When each operation runs, and so how long the other qubits wait."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from ftsp._deadline import in_time
from ftsp._model.circuit import Circuit, Gate


class TimeStep(NamedTuple):
    """Operations that run at once."""

    kind: str  # "gate", "measure" or "reset"
    positions: list[int]  # of the operations, counted from 1


class Wait(NamedTuple):
    """A live qubit idles."""

    kind: str  # "idle" or "measure_idle"
    position: int  # It follows that many operations.
    qubit: int
    time: float
    until: int  # the position of the operation that ends it, or the one after the last
    axes: str = "XYZ"  # what the machine's X, Y and Z are in the circuit's terms


def waits_in(
    circuit: Circuit,
    n: int,
    steps: Sequence[TimeStep],
    duration: Callable[[TimeStep], float],
    *,
    reads_out: bool,
    is_one_pass: bool,
) -> list[Wait]:
    """A qubit lives from its first CNOT until it is measured, and the `n` data qubits live until the end.

    The inputs of a round live from its start, and in one pass all qubits do.
    """
    step_of = {position: number for number, step in enumerate(steps) for position in step.positions}
    clocks = {
        kind: [0, *accumulate(duration(step) * ((step.kind == "gate") == (kind == "idle")) for step in steps)]
        for kind in ("idle", "measure_idle")
    }
    last_op = dict.fromkeys([*range(n), *circuit.used_qubits] if is_one_pass else circuit.inputs, 0)
    free_from = last_op.copy()  # the first step after the last operation of each qubit that is live
    waits = []

    def idle(qubit: int, step: int, until: int) -> None:
        for kind, clock in clocks.items():
            if (time := clock[step] - clock[free_from.get(qubit, step)]) > 0:
                waits.append(Wait(kind, last_op[qubit], qubit, time, until))

    for position, op in enumerate(in_time(circuit.ops), 1):
        for qubit in op.qubits:
            if op.resets:
                free_from.pop(qubit, None)
                free_from |= {qubit: 0} if is_one_pass and not last_op.get(qubit) else {}
            elif op.gate is Gate.CX or (op.measures and position in step_of and qubit in free_from):
                idle(qubit, step_of[position], position)
                free_from[qubit] = step_of[position] + 1
        last_op.update(dict.fromkeys(op.qubits, position))
    # Data that are read out are read together with the last ancillas. Otherwise they wait for those.
    end = len(steps) - bool(reads_out and steps and steps[-1].kind == "measure")
    for qubit in range(n):
        idle(qubit, end, len(circuit.ops) + 1)
    return waits


def timetable(circuit: Circuit, most_cnots: int | None, *, pauses: bool) -> list[TimeStep]:
    """The layers of CNOTs. With `pauses`, also the steps between and after them that measure or reset qubits."""
    positions = [position for position, op in enumerate(circuit.ops, 1) if op.gate is Gate.CX]
    layer_of = dict(zip(positions, _layers(circuit, most_cnots), strict=True))
    steps: dict[tuple[int, str], list[int]] = {
        (layer, "gate"): [] for layer in range(1, max(layer_of.values(), default=0) + 1)
    }
    for position, layer in layer_of.items():
        steps[layer, "gate"].append(position)
    for position, layer in _pauses(circuit, layer_of).items() if pauses else ():
        steps.setdefault((layer, "measure" if circuit.ops[position - 1].measures else "reset"), []).append(position)
    return [TimeStep(kind, members) for (_, kind), members in sorted(steps.items())]


def _layers(circuit: Circuit, most: int | None) -> list[int]:
    """A cap splits the circuit's own layers. Without those, each CNOT takes the first layer that has room."""
    if most is None:
        return list(circuit.cnot_layers)
    if circuit.fixed_layers:
        sizes, starts, seen = Counter(circuit.fixed_layers), {1: 1}, Counter[int]()
        for layer in range(1, max(sizes)):
            starts[layer + 1] = starts[layer] + -(-sizes[layer] // most)
        layers = []
        for layer in circuit.fixed_layers:
            layers.append(starts[layer] + seen[layer] // most)
            seen[layer] += 1
        return layers

    layers, busy_until, filled, first_with_room = [], defaultdict[int, int](int), Counter[int](), 1
    for control, target in in_time(circuit.cnot_pairs):
        layer = max(busy_until[control] + 1, busy_until[target] + 1, first_with_room)
        while filled[layer] == most:
            layer += 1
        filled[layer] += 1
        while filled[first_with_room] == most:
            first_with_room += 1
        busy_until[control] = busy_until[target] = layer
        layers.append(layer)
    return layers


def _pauses(circuit: Circuit, layer_of: dict[int, int]) -> dict[int, int]:
    """The layer that each measurement or reset follows, such that the CNOTs pause as seldom as they can.

    What precedes a qubit's first CNOT keeps nobody waiting but a round's inputs, and a reset after its last serves
    nothing.
    """
    last_layer = dict.fromkeys(circuit.used_qubits if circuit.inputs else (), 0)
    pending: dict[int, list[int]] = defaultdict(list)
    earliest: dict[int, int] = {}
    latest: dict[int, int] = {}
    for position, op in in_time(enumerate(circuit.ops, 1)):
        for qubit in op.qubits:
            if op.gate is Gate.CX:
                last_layer[qubit] = layer_of[position]
                latest |= dict.fromkeys(pending.pop(qubit, []), layer_of[position] - 1)
            elif (op.measures or op.resets) and qubit in last_layer:
                earliest[position] = last_layer[qubit]
                pending[qubit].append(position)
    depth = max(layer_of.values(), default=0)
    latest |= {position: depth for left in pending.values() for position in left if circuit.ops[position - 1].measures}
    pauses: list[int] = []
    for position in sorted(latest, key=latest.__getitem__):
        if not pauses or pauses[-1] < earliest[position]:
            pauses.append(latest[position])
    return {position: pauses[bisect_left(pauses, earliest[position])] for position in latest}
