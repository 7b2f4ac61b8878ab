"""From a circuit to its ZX graph. A CNOT is a control and a target joined by an edge, and wires are the other edges."""

from __future__ import annotations

import random
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from ftsp._deadline import in_time
from ftsp._kernels import Words
from ftsp._model.circuit import Circuit, Gate
from ftsp._model.state import State
from ftsp._synthesis.kernels.bits import WORD_BITS
from ftsp._synthesis.kernels.weights import syndrome_hashes
from ftsp._synthesis.layout.folding.ports import CONTROL, GATE, IN, OUT, PORT, SIDES, TARGET, Ports

# What a fault does is one integer here: the hash of the detectors that it fires, and above it that of its syndrome.
_PLAIN_BITS = 32  # The low bits of a hash each stand for few detectors, so that walks over sets can branch on them.


@dataclass(eq=False)
class _Vertex:
    colour: int | None  # None for a data qubit or an input
    layer: int = 0
    ports: list[_Port] = field(default_factory=list)


@dataclass(eq=False)
class _Port:
    vertex: _Vertex
    role: int
    effects: tuple[int, int]
    far: _Port = field(init=False)

    def __post_init__(self) -> None:
        self.vertex.ports.append(self)


@dataclass(frozen=True, eq=False)
class ZXGraph:
    n: int
    ports: Ports  # laid out as the circuit was
    depth: int
    plus: frozenset[int]  # of the data qubits without an edge, those that are in |+>
    inputs: int = 0  # Their vertices follow those of the data.

    @property
    def vertices(self) -> int:
        return len(self.ports) // 3 - self.n - self.inputs

    @property
    def undetected(self) -> int:
        """How many ports have a fault that leaves an error on the data and fires no detector."""
        return int(np.count_nonzero((self.ports["detectors"] == 0) & (self.ports["syndrome"] != 0)))


def data_syndromes(state: State, side: int) -> Words:
    """The hash of the syndrome of an error of that side on each data qubit."""
    return syndrome_hashes(state.stabilizers[SIDES[side].dual], random.Random(SIDES[side].value), state.n)


def graph_of(circuit: Circuit, state: State) -> ZXGraph:
    """The circuit must be completed, with a qubit for each life. Each vertex gets three edges, to three others."""
    data = [_Vertex(None) for _ in range(state.n + len(circuit.inputs))]
    _simplify(_vertices(circuit, state, data))
    linked = [vertex for vertex in data if len(vertex.ports[0].far.vertex.ports) == 3 or _is_bell_pair(vertex)]
    number = {vertex: index for index, vertex in enumerate(data)}
    for vertex in in_time(reached := list(linked)):  # What the data cannot reach is left out.
        for other in (port.far.vertex for port in vertex.ports):
            if other not in number:
                number[other] = len(number)
                reached.append(other)

    ports = np.zeros(3 * len(number), dtype=PORT)
    ports["far"] = np.arange(len(ports))
    index = {port: 3 * number[vertex] + turn for vertex in reached for turn, port in enumerate(vertex.ports)}
    for port in in_time(index):
        syndromes, detectors = zip(*(divmod(effect, 1 << WORD_BITS) for effect in port.effects), strict=True)
        ports[index[port]] = (
            index[port.far],
            3 * port.vertex.layer + port.role,
            port.vertex.colour or 0,
            0,
            detectors,
            syndromes,
        )
    alone = (qubit for qubit, vertex in enumerate(data) if vertex.ports[0] not in index)
    plus = frozenset(qubit for qubit in alone if data[qubit].ports[0].far.vertex.colour == CONTROL)
    return ZXGraph(state.n, ports, circuit.depth, plus, len(circuit.inputs))


def _is_bell_pair(data: _Vertex) -> bool:
    return data.ports[0].far.vertex.colour is None


def _vertices(circuit: Circuit, state: State, data: list[_Vertex]) -> list[_Vertex]:
    """Go backward. A reset or measurement is a vertex with one port, of the colour that it would leave unchanged."""
    errors = [[word << WORD_BITS for word in data_syndromes(state, side).tolist()] for side in range(2)]
    flips, generator = [0] * circuit.measurements, random.Random(0)
    for number, detector in enumerate(circuit.detector_results):
        word = generator.getrandbits(WORD_BITS - _PLAIN_BITS) << _PLAIN_BITS | 1 << number % _PLAIN_BITS
        for measurement in detector:
            flips[measurement] ^= word
    for update in in_time(circuit.frame):
        for measurement in update.measurements:
            flips[measurement] ^= errors[SIDES.index(update.pauli)][update.qubit]

    ahead = {
        qubit: _Port(vertex, IN, (errors[0][qubit], errors[1][qubit])) for qubit, vertex in enumerate(data[: state.n])
    }
    vertices: list[_Vertex] = []
    layers = list(circuit.cnot_layers)
    for op in in_time(reversed(circuit.ops)):
        if op.gate is Gate.CX:
            pair = _Vertex(CONTROL, layers[-1]), _Vertex(TARGET, layers.pop())
            (control_x, control_z), (target_x, target_z) = (ahead[qubit].effects for qubit in op.qubits)
            before = (control_x ^ target_x, control_z), (target_x, control_z ^ target_z)
            _join(*(_Port(vertex, GATE, (target_x, control_z)) for vertex in pair))
            for qubit, vertex, effects in zip(op.qubits, pair, before, strict=True):
                _join(_Port(vertex, OUT, ahead[qubit].effects), ahead[qubit])
                ahead[qubit] = _Port(vertex, IN, effects)
            vertices += pair
            continue
        qubit, end = op.qubits[0], _Vertex(CONTROL if op.gate in (Gate.RX, Gate.MX) else TARGET)
        if op.measures:
            ahead[qubit] = _Port(end, IN, (flips.pop(), 0) if op.gate is Gate.M else (0, flips.pop()))
        else:
            _join(_Port(end, OUT, ahead[qubit].effects), ahead[qubit])
        vertices.append(end)
    for qubit, vertex in zip(circuit.inputs, data[state.n :], strict=True):
        _join(_Port(vertex, OUT, ahead[qubit].effects), ahead[qubit])
    return vertices


def _join(one: _Port, other: _Port) -> None:
    one.far, other.far = other, one


def _simplify(pending: list[_Vertex]) -> None:
    """Apply the rules of the ZX-calculus that remove vertices. None of them brings a fault that was not there."""

    def cut(ports: Iterable[_Port]) -> None:
        for end in [end for port in ports for end in (port, port.far)]:
            end.vertex.ports.remove(end)
            pending.append(end.vertex)

    while pending:
        vertex = pending.pop()
        if vertex.colour is None or not vertex.ports:
            continue
        ports, others = vertex.ports, [port.far.vertex for port in vertex.ports]
        twice = [port for port in ports if others.count(port.far.vertex) > 1]
        if twice:  # A loop goes. Two edges count as one within a colour, and they cancel between colours.
            cut(twice[:1] if twice[0].far.vertex.colour == vertex.colour else twice[:2])
        elif len(ports) == 2:  # It is only a bend in a wire.
            _join(ports[0].far, ports[1].far)
            ports.clear()
            pending += others
        elif len(ports) == 1 and (other := others[0]).colour is not None:
            cut(ports)
            while other.colour != vertex.colour and other.ports:  # The other colour copies it.
                port = other.ports.pop()
                port.vertex = _Vertex(vertex.colour, ports=[port])
                pending.append(port.vertex)
