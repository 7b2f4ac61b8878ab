"""Putting several ancillas, one after the other, on one qubit. It keeps a circuit's faults, so its fault tolerance."""

from __future__ import annotations

import math
import random
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ftsp._deadline import check_time, in_time
from ftsp._model.circuit import Circuit
from ftsp._model.ops import Cnot, cnot_layers
from ftsp._synthesis.network import Network, on_wires
from ftsp._synthesis.objective import Objective

_ORDERS_TRIED = 40
_MOST_STEPS = 1e8  # for all those orders; each takes about the cube of the number of ancillas


class _Assignment(NamedTuple):
    order: list[Cnot]
    wires: dict[int, int]
    width: int
    depth: int
    pauses: int


def lowered(network: Network, objective: Objective) -> Circuit:
    """The network as a circuit, with its ancillas reused as far as the target and the caps ask."""
    plain, max_depth = network.circuit(), objective.max_depth
    most_pauses = math.inf if objective.max_pauses is None else objective.max_pauses
    reusing = partial(with_reuse, network, most_pauses=most_pauses if objective.minds_pauses else None)
    if not objective.minds_width:
        return reusing(objective.max_qubits) if objective.excess(0, plain.qubits) else plain
    narrow = reusing()
    if max_depth is None or not plain.depth <= max_depth < narrow.depth:
        return narrow
    wider = (reusing(width) for width in range(narrow.qubits + 1, plain.qubits))
    return next((circuit for circuit in wider if circuit.depth <= max_depth), plain)


def with_reuse(network: Network, max_qubits: int | None = None, *, most_pauses: float | None = None) -> Circuit:
    """The narrowest circuit found or, given `max_qubits`, the shallowest found that fits (if one does).

    If `most_pauses` is given, the circuit keeps to that, and fewer pauses count more than fewer layers.
    """
    cnots = list(network.cnots)
    by_layer = [cnot for _, cnot in sorted(zip(cnot_layers(cnots), cnots, strict=True))]
    generator = random.Random(0)
    tries = min(_ORDERS_TRIED, int(_MOST_STEPS / max(len(network.measured), 1) ** 3))
    orders = [cnots, by_layer, *(_narrow_order(network, generator) for _ in range(tries))]
    width = max_qubits or min(_assign(network, order, 0, most_pauses).width for order in orders)
    plans = (_assign(network, order, width, most_pauses) for order in orders)
    best = min(plans, key=lambda plan: (max(plan.width, width), plan.pauses, plan.depth, plan.width))
    return on_wires(replace(network, cnots=tuple(best.order)), best.wires)


def _narrow_order(network: Network, generator: random.Random) -> list[Cnot]:
    """Run every CNOT that needs no new ancilla, then finish the ancilla that needs the fewest new ones."""
    cnots = network.cnots
    past: dict[int, int] = {}  # per qubit, the CNOTs that its last one waits for, as a bit mask
    on_ancilla: dict[int, int] = {}
    for index, (control, target) in enumerate(cnots):
        past[control] = past[target] = past.get(control, 0) | past.get(target, 0) | 1 << index
        for qubit in (control, target):
            if qubit >= network.n:
                on_ancilla[qubit] = on_ancilla.get(qubit, 0) | 1 << index

    def live_during(run: int) -> int:
        check_time()
        return sum(1 for gates in on_ancilla.values() if gates & run and gates & ~done)

    order: list[Cnot] = []
    done = 0
    while waiting := [qubit for qubit, gates in on_ancilla.items() if gates & ~done]:
        chosen = min(waiting, key=lambda qubit: live_during(done | past[qubit]) + 1.5 * generator.random())
        order += [cnot for index, cnot in enumerate(cnots) if (past[chosen] & ~done) >> index & 1]
        done |= past[chosen]
    return order + [cnot for index, cnot in enumerate(cnots) if not done >> index & 1]


def _assign(network: Network, order: list[Cnot], width: int, most_pauses: float | None) -> _Assignment:
    """Give each ancilla the free wire that delays it least, adding wires as needed and while `width` allows."""
    last_use = {qubit: index for index, cnot in enumerate(order) for qubit in cnot}
    n, wires = (
        network.n,
        {qubit: wire for wire, qubit in enumerate(dict.fromkeys([*range(network.n), *network.inputs]))},
    )
    busy_until = [0] * len(wires)
    free: list[int] = []
    passed = Counter[int]()  # the pauses in the past of each wire, where those matter
    for index, cnot in enumerate(in_time(order)):
        for qubit in (qubit for qubit in cnot if qubit not in wires):
            ready = max((busy_until[wires[other]] for other in cnot if other in wires), default=0)
            usable = [wire for wire in free if most_pauses is None or passed[wire] < most_pauses]
            idle = [wire for wire in free if most_pauses is None and busy_until[wire] <= ready]
            if idle or (usable and len(busy_until) >= width):
                wires[qubit] = (max if idle else min)(idle or usable, key=lambda wire: (passed[wire], busy_until[wire]))
                free.remove(wires[qubit])
                passed[wires[qubit]] += most_pauses is not None
            else:
                wires[qubit] = len(busy_until)
                busy_until.append(0)
        control, target = (wires[qubit] for qubit in cnot)
        busy_until[control] = busy_until[target] = max(busy_until[control], busy_until[target]) + 1
        passed[control] = passed[target] = max(passed[control], passed[target])
        free += [wires[qubit] for qubit in cnot if qubit >= n and last_use[qubit] == index]
    return _Assignment(order, wires, len(busy_until), max(busy_until), max(passed.values(), default=0))
