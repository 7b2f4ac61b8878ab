"""From a layout to its circuit."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from itertools import count

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._model.circuit import Circuit
from ftsp._synthesis.layout.folding.edges import ROUTES
from ftsp._synthesis.layout.folding.graph import ZXGraph
from ftsp._synthesis.layout.folding.ports import CONTROL, GATE, IN, OUT, Ports
from ftsp._synthesis.network import Network, on_wires


class _Wires:
    """Stretches of qubits and their CNOTs. Each vertex has the stretch of its own number."""

    def __init__(self, vertices: int) -> None:
        self.fresh = count(vertices)
        self.cnots: list[tuple[int, int, int]] = []  # layer, control, target
        self.starts: dict[int, Pauli] = {}
        self.ends: dict[int, Pauli] = {}
        self.following: dict[int, int] = {}

    def turn(self, wire: int, layer: int, colour: int, act: int) -> int:
        """Give a gate port a stretch of its own, which comes in or goes out."""
        new = next(self.fresh)
        self.cnots.append((layer, wire, new) if colour == CONTROL else (layer, new, wire))
        (self.starts if act == OUT else self.ends)[new] = Pauli.Z if colour == CONTROL else Pauli.X
        return new

    def bell(self, layer: int, one: int, other: int, bases: dict[int, Pauli]) -> None:
        """Add a Bell pair if the bases are the starts, and a Bell measurement if they are the ends."""
        self.cnots.append((layer, one, other))
        bases[one], bases[other] = Pauli.X, Pauli.Z

    def join(self, ends: list[tuple[int, int, int]]) -> None:
        """Each end is IN or OUT, with its layer and its stretch."""
        (act, layer, wire), (other_act, other_layer, other) = sorted(ends)
        if other_act == IN:
            self.bell(layer - 1, wire, other, self.starts)
        elif act == OUT:
            self.bell(other_layer + 1, wire, other, self.ends)
        elif other_layer < layer:
            self.following[other] = wire
        else:
            middle = next(self.fresh)
            self.bell(layer - 1, middle, wire, self.starts)
            self.bell(other_layer + 1, other, middle, self.ends)


def network_from(graph: ZXGraph, ports: Ports, routes: Sequence[int]) -> tuple[Network, list[int]]:
    """The network, and the layer of each of its CNOTs."""
    wires = _Wires(len(ports) // 3)
    far, places, colours = (ports[name].tolist() for name in ("far", "place", "colour"))
    for port in in_time(port for port in range(len(ports)) if far[port] > port):
        pair, acts = (port, far[port]), ROUTES[routes[port]]
        if acts == (GATE, GATE):
            control, target = sorted(pair, key=colours.__getitem__)
            wires.cnots.append((places[port] // 3, control // 3, target // 3))
            continue
        ends = []
        for end, act in zip(pair, acts, strict=True):
            layer, role = divmod(places[end], 3)
            ends.append((act, layer, wires.turn(end // 3, layer, colours[end], act) if role == GATE else end // 3))
        wires.join(ends)

    qubit_of = {last: qubit for qubit, last in enumerate([*range(graph.n), *wires.ends])}
    inputs = range(graph.n, graph.n + graph.inputs)
    for wire in (*wires.starts, *inputs):
        life = [wire]
        while life[-1] in wires.following:
            life.append(wires.following[life[-1]])
        qubit_of |= dict.fromkeys(life, qubit_of[life[-1]])
    plus = graph.plus | {qubit_of[wire] for wire, basis in wires.starts.items() if basis is Pauli.X}
    cnots = sorted((layer, qubit_of[control], qubit_of[target]) for layer, control, target in wires.cnots)
    measured = {qubit_of[wire]: basis for wire, basis in wires.ends.items()}
    network = Network(graph.n, plus, tuple(cnot[1:] for cnot in cnots), measured, tuple(qubit_of[q] for q in inputs))
    return network, [cnot[0] for cnot in cnots]


def packed(network: Network, layers: Sequence[int], *, reuse: bool = True) -> Circuit:
    """The circuit in these layers. Reuse takes the fewest qubits, and data qubits too before they start."""
    timed = sorted(zip(layers, network.cnots, strict=True))
    after_all = max(layers, default=0) + 1
    first = dict.fromkeys(range(network.n), after_all) | {qubit: at for at, cnot in timed[::-1] for qubit in cnot}
    first |= dict.fromkeys(network.inputs, 0)
    last = {qubit: layer for layer, cnot in timed for qubit in cnot if qubit >= network.n}

    place = {qubit: qubit for qubit in range(network.n)}
    taken_from = sorted((-first[qubit], qubit) for qubit in place)  # going backward in time
    for life in sorted(last, key=lambda life: -last[life]):
        place[life] = heapq.heappop(taken_from)[1] if reuse and -taken_from[0][0] > last[life] else len(taken_from)
        heapq.heappush(taken_from, (-first[life], place[life]))

    return on_wires(network, place, layers)
