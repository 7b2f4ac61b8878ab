"""When each CNOT runs, and listing operations in that order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ftsp._circuits.ops import Cnot, Gate, Op
from ftsp._deadline import in_time


class Barrier(NamedTuple):
    """These qubits wait for each other."""

    cnots_before: int
    qubits: Sequence[int] | None  # None for all


def layers_between(cnots: Sequence[Cnot], barriers: Iterable[Barrier]) -> list[int]:
    """The layer of each CNOT, counted from 1, when each runs as soon as the barriers allow."""
    before = defaultdict(list)
    for barrier in barriers:
        before[barrier.cnots_before].append(barrier.qubits)
    busy_until: dict[int, int] = defaultdict(int)
    layers: list[int] = []
    closed = deepest = 0
    for index, (control, target) in enumerate(in_time(cnots)):
        for qubits in in_time(before[index]):
            if qubits is None:
                closed = deepest
            else:
                busy_until |= dict.fromkeys(qubits, max(busy_until[qubit] for qubit in qubits))
        layer = busy_until[control] = busy_until[target] = max(closed, busy_until[control], busy_until[target]) + 1
        layers.append(layer)
        deepest = max(deepest, layer)
    return layers


def by_layer(ops: Sequence[Op], layers: Sequence[int]) -> list[list[Op]]:
    """What precedes the first layer, and then each layer with the other operations up to the next.

    The results keep their order. Where that holds up a measurement, the CNOTs that reuse its qubit wait for it.
    """
    listed_in_order = list(layers) == sorted(layers)
    upcoming = iter(layers)
    groups: dict[int, list[Op]] = defaultdict(list, {0: []})
    reached: dict[int, int] = {}
    layer = last_result = 0
    for op in in_time(ops):
        ready = max(reached.get(qubit, 0) for qubit in op.qubits)
        if op.gate is Gate.CX:
            layer = max(next(upcoming), ready + 1)
        elif not listed_in_order:
            layer = max(ready, last_result * op.measures)
        last_result = layer if op.measures else last_result
        reached |= dict.fromkeys(op.qubits, layer)
        groups[layer].append(op)
    return [groups[layer] for layer in sorted(groups)]
