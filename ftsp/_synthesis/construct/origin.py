"""Flag at origin (Forlivesi and Amaro, arXiv:2508.14200): a construction that needs no fault sets.

In a bipartite encoder each qubit is only ever a control or only ever a target. So X errors spread only from a control
to its own targets, and Z errors only from a target to its own controls. A flag gadget on each qubit stops both.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._model.spec import Spec
from ftsp._model.state import State
from ftsp._synthesis.builder import Builder
from ftsp._synthesis.construct.correcting import correcting_gadget, estimated_correcting_flags
from ftsp._synthesis.construct.encoders import in_layers
from ftsp._synthesis.construct.gadgets import Fan
from ftsp._synthesis.network import Network
from ftsp._synthesis.paper.faults import Errors

_MOST_ROW_UPDATES = 1_500_000
_RESTARTS = 4
_HOT, _COLD = 3.0, 0.5  # in units of the price of one more CNOT with its flags
_SMALL_TABLE = 100_000


def flag_at_origin(spec: Spec, seed: int, hurry: Callable[[], bool] = lambda: False) -> Network:
    """A fault-tolerant network for any CSS state. It depends on the arguments alone, unless `hurry` cuts it short."""
    state = spec.state
    faults = {pauli: Errors(spec, pauli, _SMALL_TABLE).faults for pauli in Pauli}
    encoder = bipartite_encoder(state, faults, random.Random(seed), hurry, spec.corrects)
    builder = Builder(Network(state.n, encoder.plus, (), {}))
    degrees = [1] * state.n  # Each qubit is the last target of its own gadget.
    for control, target in in_time(encoder.cnots):
        degrees[control] += 1
        degrees[target] += 1
    spreads = [Pauli.X if qubit in encoder.plus else Pauli.Z for qubit in range(state.n)]
    gadgets = (correcting_gadget(degrees[qubit], faults[pauli], spec.corrects) for qubit, pauli in enumerate(spreads))
    fans = [Fan(builder, spreads[qubit], qubit, gadget) for qubit, gadget in enumerate(gadgets)]
    for control, target in in_time(encoder.cnots):
        builder.spread(Pauli.X, fans[control].wire, fans[target].wire)
        fans[control].advance()
        fans[target].advance()
    return builder.network()


def bipartite_encoder(
    state: State, faults: dict[Pauli, int], generator: random.Random, hurry: Callable[[], bool], corrects: int = 0
) -> Network:
    """Anneal the choice of controls for the fewest CNOTs, flags included."""
    n = state.n
    # Each CNOT is counted at both of its ends, so all prices are doubled.
    prices = {
        pauli: [d + 4 * estimated_correcting_flags(d + 1, faults[pauli], corrects) for d in range(n + 1)]
        for pauli in Pauli
    }
    graphs = [_Graph(state, prices, generator) for _ in range(_RESTARTS)]
    _, qubits, neighbours = min(graph.anneal(generator, hurry) for graph in graphs)
    controls = range(len(state.stabilizers[Pauli.X]))
    cnots = [(qubits[node], qubits[other]) for node in in_time(controls) for other in gf2.support(neighbours[node])]
    return Network(n, frozenset(qubits[node] for node in controls), tuple(in_layers(cnots)), {})


class _Graph:
    """The CNOTs of a reduced row echelon form. The first nodes are the controls, and `qubits` names each node."""

    def __init__(self, state: State, prices: dict[Pauli, list[int]], generator: random.Random) -> None:
        order = generator.sample(range(state.n), state.n)
        rows = gf2.echelon(state.stabilizers[Pauli.X], order)
        self.qubits = [*rows, *(qubit for qubit in order if qubit not in rows)]
        node_of = {qubit: node for node, qubit in enumerate(self.qubits)}
        targets = [gf2.from_support(node_of[q] for q in gf2.support(row) if q != pivot) for pivot, row in rows.items()]
        self.neighbours = targets + gf2.transpose(targets, state.n)[len(rows) :]
        self.prices = [prices[Pauli.X if node < len(rows) else Pauli.Z] for node in range(state.n)]

    def anneal(self, generator: random.Random, hurry: Callable[[], bool]) -> tuple[int, list[int], list[int]]:
        """The lowest price seen, with its qubits and neighbours. A move exchanges the roles at the ends of an edge."""
        qubits, neighbours, prices = self.qubits, self.neighbours, self.prices
        lists = [gf2.support(mask) for mask in in_time(neighbours)]
        costs = [price[len(others)] for price, others in zip(prices, lists, strict=True)]
        total, edges = sum(costs), sum(map(len, lists))
        best = (total, list(qubits), list(neighbours))
        joined = [node for node, others in enumerate(lists) if others]
        budget = min(_MOST_ROW_UPDATES // _RESTARTS, 4 * len(joined) ** 3)
        spent = 0
        while spent < budget and not hurry():
            u = joined[int(generator.random() * len(joined))]
            v = lists[u][int(generator.random() * len(lists[u]))]
            around_u, around_v = neighbours[u] ^ 1 << v, neighbours[v] ^ 1 << u
            changed = [(node, neighbours[node] ^ around_v) for node in lists[u] if node != v]
            changed += [(node, neighbours[node] ^ around_u) for node in lists[v] if node != u]
            rise = sum(prices[node][mask.bit_count()] - costs[node] for node, mask in changed)
            temperature = 2 * total / edges * _HOT * (_COLD / _HOT) ** (spent / budget)
            spent += 4 + len(changed)
            if rise <= 0 or generator.random() < math.exp(-rise / temperature):
                qubits[u], qubits[v] = qubits[v], qubits[u]
                for node, mask in changed:
                    neighbours[node], lists[node], costs[node] = mask, gf2.support(mask), prices[node][mask.bit_count()]
                    spent += len(lists[node]) // 2
                total, edges = total + rise, sum(map(len, lists))
                if total < best[0]:
                    best = (total, list(qubits), list(neighbours))
        return best
