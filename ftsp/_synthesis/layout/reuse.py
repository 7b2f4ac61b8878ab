"""Putting several ancillas, one after the other, on one qubit. It keeps a circuit's faults, so its fault tolerance."""

from __future__ import annotations

import random

from ftsp._deadline import check_time, in_time
from ftsp._model.circuit import Circuit, Network, postselected
from ftsp._model.ops import MEASURE, Cnot, Gate, Op, cnot_layers
from ftsp._model.timing import order_by
from ftsp._synthesis.objective import Objective

_ORDERS_TRIED = 40
_MOST_STEPS = 1e8  # for all those orders; each takes about the cube of the number of ancillas


def lowered(network: Network, objective: Objective) -> Circuit:
    """The network as a circuit, with its ancillas reused as far as the target and the caps ask."""
    plain, max_depth = network.circuit(), objective.max_depth
    if not objective.minds_width:
        return with_reuse(network, objective.max_qubits) if objective.excess(0, plain.qubits) else plain
    narrow = with_reuse(network)
    if max_depth is None or not plain.depth <= max_depth < narrow.depth:
        return narrow
    wider = (with_reuse(network, width) for width in range(narrow.qubits + 1, plain.qubits))
    return next((circuit for circuit in wider if circuit.depth <= max_depth), plain)


def with_reuse(network: Network, max_qubits: int | None = None) -> Circuit:
    """The narrowest circuit found or, given `max_qubits`, the shallowest found that fits (if one does)."""
    cnots = list(network.cnots)
    by_layer = [cnot for _, cnot in sorted(zip(cnot_layers(cnots), cnots, strict=True))]
    generator = random.Random(0)
    tries = min(_ORDERS_TRIED, int(_MOST_STEPS / max(len(network.measured), 1) ** 3))
    orders = [cnots, by_layer, *(_narrow_order(network, generator) for _ in range(tries))]
    width = max_qubits or min(_assign(network, order, 0).qubits for order in orders)
    circuits = (_assign(network, order, width) for order in orders)
    best = min(circuits, key=lambda circuit: (max(circuit.qubits, width), circuit.depth, circuit.qubits))
    # Listed as it runs, so that its results come in the same order on a machine.
    return postselected(best.ops[at] for at in order_by(best.ops, lambda op: op.gate is Gate.CX, best.cnot_layers))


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


def _assign(network: Network, order: list[Cnot], width: int) -> Circuit:
    """Give each ancilla the free qubit that delays it least, adding qubits as needed and while `width` allows."""

    def reset(qubit: int) -> Op:
        return Op(Gate.RX if qubit in network.plus else Gate.R, (place[qubit],))

    last_use = {qubit: index for index, cnot in enumerate(order) for qubit in cnot}
    place = {qubit: qubit for qubit in range(network.n)}
    ops = sorted(map(reset, place))
    busy_until = [0] * network.n
    free: list[int] = []
    for index, cnot in enumerate(in_time(order)):
        for qubit in cnot:
            if qubit not in place:
                ready = max((busy_until[place[other]] for other in cnot if other in place), default=0)
                idle = [wire for wire in free if busy_until[wire] <= ready]
                if idle or (free and len(busy_until) >= width):
                    place[qubit] = (max if idle else min)(idle or free, key=busy_until.__getitem__)
                    free.remove(place[qubit])
                else:
                    place[qubit] = len(busy_until)
                    busy_until.append(0)
                ops.append(reset(qubit))
        control, target = (place[qubit] for qubit in cnot)
        busy_until[control] = busy_until[target] = max(busy_until[control], busy_until[target]) + 1
        ops.append(Op(Gate.CX, (control, target)))
        for qubit in cnot:
            if qubit >= network.n and last_use[qubit] == index:
                ops.append(Op(MEASURE[network.measured[qubit]], (place[qubit],)))
                free.append(place[qubit])
    return postselected(ops)
