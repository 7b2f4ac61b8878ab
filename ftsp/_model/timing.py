"""When each CNOT runs, and listing operations in that order."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from ftsp._deadline import in_time
from ftsp._model.ops import Gate, Op


def order_by(ops: Sequence[Op], ranked: Callable[[Op], bool], ranks: Sequence[int]) -> list[int]:
    """The positions of the operations, in an order that sorts some of them by their ranks as far as one can."""
    upcoming = iter(ranks)
    reached: dict[int, int] = {}
    waits_for = []
    for op in in_time(ops):
        waits_for.append(max(next(upcoming) if ranked(op) else -1, *(reached.get(qubit, -1) for qubit in op.qubits)))
        reached |= dict.fromkeys(op.qubits, waits_for[-1])
    return sorted(range(len(ops)), key=waits_for.__getitem__)


def by_layer(ops: Sequence[Op], layers: Sequence[int], *, as_listed: bool = False) -> list[list[Op]]:
    """What precedes the first layer, and then each layer with the other operations up to the next.

    The results keep their order. Where that holds up a measurement, the CNOTs that reuse its qubit wait for it.
    `as_listed` keeps the order of all operations, if that is one of rising layers.
    """
    listed_in_order = as_listed and list(layers) == sorted(layers)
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
