"""From a circuit to its graph. Each CNOT is a control and a target joined by an edge, and wires are the other edges."""

from __future__ import annotations

import random
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import reduce
from operator import xor

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._deadline import in_time
from ftsp._model.circuit import Circuit, Gate
from ftsp._model.state import State
from ftsp._synthesis.layout.folding.legs import CONTROL, GATE, IN, LEG, OUT, SIDES, TARGET, Legs

# What a fault does is one integer here: the hash of the detectors that it fires, and above it that of its syndrome.
_WORD = 64
_PLAIN_BITS = 32  # the low bits of a hash each stand for few detectors, so that walks over sets can branch on them


@dataclass(eq=False)
class _Vertex:
    colour: int | None  # None for a data qubit
    layer: int = 0
    legs: list[_Leg] = field(default_factory=list)


@dataclass(eq=False)
class _Leg:
    vertex: _Vertex
    role: int
    effects: tuple[int, int]
    far: _Leg = field(init=False)

    def __post_init__(self) -> None:
        self.vertex.legs.append(self)


@dataclass(frozen=True, eq=False)
class Graph:
    n: int
    legs: Legs  # laid out as the circuit was
    depth: int
    plus: frozenset[int]  # of the data qubits without an edge, those that are in |+>

    @property
    def vertices(self) -> int:
        return len(self.legs) // 3 - self.n

    @property
    def exposed(self) -> int:
        """How many legs have a fault that harms the data and fires no detector."""
        return int(np.count_nonzero((self.legs["detectors"] == 0) & (self.legs["syndrome"] != 0)))


def syndrome_hashes(state: State, side: int) -> list[int]:
    """For an error of that side on each data qubit."""
    generator = random.Random(side)
    words = [generator.getrandbits(_WORD) for _ in state.stabilizers[SIDES[side].dual]]
    return [reduce(xor, (words[row] for row in gf2.support(rows)), 0) for rows in in_time(state.syndromes(SIDES[side]))]


def graph_of(circuit: Circuit, state: State) -> Graph:
    """Of a completed circuit with a qubit for each life. All its vertices have three legs, to three others."""
    data = [_Vertex(None) for _ in range(state.n)]
    _simplify(_vertices(circuit, state, data))
    linked = [vertex for vertex in data if len(vertex.legs[0].far.vertex.legs) == 3 or _is_bell_pair(vertex)]
    number = {vertex: index for index, vertex in enumerate(data)}
    for vertex in in_time(reached := list(linked)):  # what the data cannot reach is left out
        for other in (leg.far.vertex for leg in vertex.legs):
            if other not in number:
                number[other] = len(number)
                reached.append(other)

    legs = np.zeros(3 * len(number), dtype=LEG)
    legs["far"] = np.arange(len(legs))
    index = {leg: 3 * number[vertex] + turn for vertex in reached for turn, leg in enumerate(vertex.legs)}
    for leg in in_time(index):
        syndromes, detectors = zip(*(divmod(effect, 1 << _WORD) for effect in leg.effects), strict=True)
        legs[index[leg]] = (
            index[leg.far],
            3 * leg.vertex.layer + leg.role,
            leg.vertex.colour or 0,
            0,
            detectors,
            syndromes,
        )
    alone = (qubit for qubit, vertex in enumerate(data) if vertex.legs[0] not in index)
    plus = frozenset(qubit for qubit in alone if data[qubit].legs[0].far.vertex.colour == CONTROL)
    return Graph(state.n, legs, circuit.depth, plus)


def _is_bell_pair(data: _Vertex) -> bool:
    return data.legs[0].far.vertex.colour is None


def _vertices(circuit: Circuit, state: State, data: list[_Vertex]) -> list[_Vertex]:
    """Going backward. A reset or measurement is a vertex with one leg, of the colour that it would leave unchanged."""
    errors = [[word << _WORD for word in syndrome_hashes(state, side)] for side in range(2)]
    flips, generator = [0] * circuit.measurements, random.Random(0)
    for number, detector in enumerate(circuit.detector_results):
        word = generator.getrandbits(_WORD - _PLAIN_BITS) << _PLAIN_BITS | 1 << number % _PLAIN_BITS
        for measurement in detector:
            flips[measurement] ^= word
    for update in in_time(circuit.frame):
        for measurement in update.measurements:
            flips[measurement] ^= errors[SIDES.index(update.pauli)][update.qubit]

    ahead = {qubit: _Leg(vertex, IN, (errors[0][qubit], errors[1][qubit])) for qubit, vertex in enumerate(data)}
    vertices: list[_Vertex] = []
    layers = list(circuit.cnot_layers)
    for op in in_time(reversed(circuit.ops)):
        if op.gate is Gate.CX:
            pair = _Vertex(CONTROL, layers[-1]), _Vertex(TARGET, layers.pop())
            (control_x, control_z), (target_x, target_z) = (ahead[qubit].effects for qubit in op.qubits)
            before = (control_x ^ target_x, control_z), (target_x, control_z ^ target_z)
            _join(*(_Leg(vertex, GATE, (target_x, control_z)) for vertex in pair))
            for qubit, vertex, effects in zip(op.qubits, pair, before, strict=True):
                _join(_Leg(vertex, OUT, ahead[qubit].effects), ahead[qubit])
                ahead[qubit] = _Leg(vertex, IN, effects)
            vertices += pair
            continue
        qubit, end = op.qubits[0], _Vertex(CONTROL if op.gate in (Gate.RX, Gate.MX) else TARGET)
        if op.measures:
            ahead[qubit] = _Leg(end, IN, (flips.pop(), 0) if op.gate is Gate.M else (0, flips.pop()))
        else:
            _join(_Leg(end, OUT, ahead[qubit].effects), ahead[qubit])
        vertices.append(end)
    return vertices


def _join(one: _Leg, other: _Leg) -> None:
    one.far, other.far = other, one


def _simplify(pending: list[_Vertex]) -> None:
    """Apply the rules of the ZX-calculus that remove vertices. None of them brings a fault that was not there."""

    def cut(legs: Iterable[_Leg]) -> None:
        for end in [end for leg in legs for end in (leg, leg.far)]:
            end.vertex.legs.remove(end)
            pending.append(end.vertex)

    while pending:
        vertex = pending.pop()
        if vertex.colour is None or not vertex.legs:
            continue
        legs, others = vertex.legs, [leg.far.vertex for leg in vertex.legs]
        twice = [leg for leg in legs if others.count(leg.far.vertex) > 1]
        if twice:  # a loop goes, two edges count as one within a colour, and they cancel between colours
            cut(twice[:1] if twice[0].far.vertex.colour == vertex.colour else twice[:2])
        elif len(legs) == 2:  # only a bend in a wire
            _join(legs[0].far, legs[1].far)
            legs.clear()
            pending += others
        elif len(legs) == 1 and (other := others[0]).colour is not None:
            cut(legs)
            while other.colour != vertex.colour and other.legs:  # the other colour copies it
                leg = other.legs.pop()
                leg.vertex = _Vertex(vertex.colour, legs=[leg])
                pending.append(leg.vertex)
