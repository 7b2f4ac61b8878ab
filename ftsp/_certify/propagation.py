"""What every single fault does, from one backward pass over the circuit."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import xor
from typing import NamedTuple

from ftsp import _gf2 as gf2
from ftsp._certify.layer import TLayer, layer_of
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._model.circuit import Circuit, Gate
from ftsp._model.state import State


class Flip(NamedTuple):
    """An X or a Z on one qubit or, with no Pauli, the flip of the measurement numbered `target`."""

    pauli: Pauli | None
    target: int
    effect: int


class Site(NamedTuple):
    """A place where one fault can cause any product of these flips."""

    position: int
    flips: tuple[Flip, ...]
    entering: int | None = None  # for an error on a round's input, which is no fault: its data qubit


@dataclass(frozen=True)
class Propagation:
    """An effect is a bit mask: the final X error and the final Z error, then the stabilizers that the X error and the
    Z error flip, each in n bits, then the checks of any layer of T gates that the X error flips there, and then the
    detectors.

    Where an X error crosses the layer, the effect is that of its stabilizer class, which `beyond_the_layer` completes.
    """

    n: int
    sites: list[Site]
    # What sees a flip that leaves the state as it is, such as a Z on |0>, is random even without faults.
    random: int
    negative: int  # of the rest, the stabilizers that end as -1 and the detectors that always fire
    inputs: list[Site]
    layer: TLayer
    turns: list[int]  # the effect of a Z at each T gate
    shifts: list[int]  # the logical X that an X at each T gate leaves out of its effect

    @property
    def first_detector(self) -> int:
        return 4 * self.n + len(self.layer.checks)

    def error(self, effect: int, kind: Pauli) -> int:
        return effect >> (0 if kind is Pauli.X else self.n) & (1 << self.n) - 1

    def syndrome(self, effect: int, kind: Pauli) -> int:
        return self.error(effect >> 2 * self.n, kind)

    def detectors(self, effect: int) -> int:
        return effect >> self.first_detector

    def crossed(self, effect: int) -> int:
        """The syndrome of the X error at the layer."""
        return effect >> 4 * self.n & (1 << len(self.layer.checks)) - 1

    def beyond_the_layer(self, effect: int, gates: Iterable[int]) -> int:
        """The effect if the X error at the layer is taken to lie on these gates, and none turns it."""
        return reduce(xor, (self.shifts[gate] for gate in gates), effect ^ self.crossed(effect) << 4 * self.n)

    def tied(self, kind: Pauli) -> int:
        """The bits of the error of that kind, and the detectors that a chain of flips ties to it."""
        own, other = (_bits_of(pauli, self.n) for pauli in (kind, kind.dual))
        loose = list(dict.fromkeys(flip.effect & ~other for site in in_time(self.sites) for flip in site.flips))
        tied = own
        while True:
            pending, loose = loose, []
            for effect in in_time(reversed(pending)):  # in turn from either end, as chains run both ways
                if effect & tied:
                    tied |= effect
                else:
                    loose.append(effect)
            if len(loose) == len(pending):
                return tied

    def faults(self, kind: Pauli, *, of_inputs: bool = False) -> Iterator[tuple[Site, tuple[Flip, ...], int]]:
        """Each fault that can bear on the error of that kind, with its effect; simple and late faults come first.

        A flip that no chain of shared detectors ties to that error is left out. Taking all such flips out of a set
        of faults changes neither the error nor any of the remaining detectors.
        """
        tied = self.tied(kind)
        products: list[tuple[Site, tuple[Flip, ...], int]] = []
        for site in in_time(self.inputs if of_inputs else self.sites):
            here: list[tuple[tuple[Flip, ...], int]] = [((), 0)]
            for flip in site.flips:
                if flip.effect & tied:
                    here += [((*flips, flip), effect ^ flip.effect & tied) for flips, effect in here]
            products += [(site, flips, effect) for flips, effect in here[1:]]
        return iter(sorted(products, key=lambda product: len(product[1])))


def _bits_of(kind: Pauli, n: int) -> int:
    """The part of an effect that holds the error of that kind and its syndrome."""
    return ((1 << n) - 1) * (1 | 1 << 2 * n) << (0 if kind is Pauli.X else n)


def effects_at_the_end(state: State, kind: Pauli) -> list[int]:
    """The effect of that Pauli on each data qubit, after the last operation."""
    n, shift = state.n, 0 if kind is Pauli.X else state.n
    return [(1 << qubit | syndrome << 2 * n) << shift for qubit, syndrome in enumerate(state.syndromes(kind))]


def propagate(circuit: Circuit, state: State) -> Propagation:
    """Idle steps need no sites: a fault there equals one after the qubit's previous operation.

    Each bit of an effect is an operator, carried backward. Those in x[q] hold a Z on q, and those in z[q] an X. Their
    signs follow the rules of Aaronson and Gottesman.
    """
    n, inputs, layer = state.n, circuit.inputs if state.entering else (), layer_of(circuit, state)
    readers = [0] * circuit.measurements
    for number, detector in enumerate(circuit.detector_results):
        for measurement in in_time(detector):
            readers[measurement] ^= 1 << 4 * n + len(layer.checks) + number
    qubits = sorted({*range(n), *circuit.used_qubits})
    x, z = (dict.fromkeys(qubits, 0) | dict(enumerate(effects_at_the_end(state, kind))) for kind in (Pauli.X, Pauli.Z))
    for pauli, qubit, measurements in in_time(circuit.frame):  # a wrong result makes a wrong update
        for measurement in measurements:
            readers[measurement] ^= (x if pauli is Pauli.X else z).get(qubit, 0)
    sites: list[Site] = []
    random = negative = 0
    crossings, turns = gf2.transpose(layer.checks, len(layer.positions)), [0] * len(layer.positions)
    logical_xs = [_sum(x, row) for row in state.logicals[Pauli.X]] if layer.logicals else []
    shifts = [_sum(logical_xs, held) for held in gf2.transpose(layer.logicals, len(layer.positions))]

    def add_site(position: int, touched: tuple[int, ...]) -> None:
        flips = [Flip(pauli, qubit, row[qubit]) for qubit in touched for pauli, row in ((Pauli.X, x), (Pauli.Z, z))]
        sites.append(Site(position, tuple(flips)))

    for position in in_time(range(len(circuit.ops), 0, -1)):
        op = circuit.ops[position - 1]
        add_site(position, op.qubits)
        qubit = op.qubits[0]
        if op.gate is Gate.CX:
            target = op.qubits[1]
            if both := z[qubit] & x[target]:
                negative ^= both & ~(z[target] ^ x[qubit])
            x[qubit] ^= x[target]
            z[target] ^= z[qubit]
        elif op.gate is Gate.H:
            negative ^= x[qubit] & z[qubit]
            x[qubit], z[qubit] = z[qubit], x[qubit]
        elif op.gate is Gate.S:
            negative ^= z[qubit] & ~x[qubit]
            x[qubit] ^= z[qubit]
        elif op.is_t:
            gate = layer.positions.index(position)
            x[qubit] ^= crossings[gate] << 4 * n ^ shifts[gate]
            turns[gate] = z[qubit]
        elif op.resets:
            random |= (z if op.gate is Gate.R else x)[qubit]
            x[qubit] = z[qubit] = 0
        elif op.measures:
            random |= (z if op.gate is Gate.M else x)[qubit]
            reader = readers.pop()
            sites.append(Site(position, (Flip(None, len(readers), reader),)))
            (x if op.gate is Gate.M else z)[qubit] ^= reader
        else:
            negative ^= {Gate.X: x, Gate.Z: z}[op.gate][qubit]
    for qubit in in_time(qubits):
        add_site(0, (qubit,))
        random |= z[qubit] * (qubit not in inputs)
    errors = [
        Site(0, (Flip(Pauli.X, qubit, x[qubit]), Flip(Pauli.Z, qubit, z[qubit])), data)
        for data, qubit in enumerate(inputs)
    ]
    if inputs:
        entering = {Pauli.X: [x[qubit] for qubit in inputs], Pauli.Z: [z[qubit] for qubit in inputs]}
        random |= _not_kept(state, entering)
        negative ^= _signs_of_products(entering)
    return Propagation(n, sites, random, negative, errors, layer, turns, shifts)


def _sum(effects: Sequence[int] | dict[int, int], chosen: int) -> int:
    return reduce(xor, (effects[index] for index in gf2.support(chosen)), 0)


def _not_kept(state: State, entering: dict[Pauli, list[int]]) -> int:
    """A check on the input must do nothing, and a logical operator what its peer does on the output. These differ."""
    assert state.entering
    differing, code = 0, state.entering
    for kind in Pauli if len(entering[Pauli.X]) == code.n else ():
        at_the_end = effects_at_the_end(state, kind)
        peers = zip(code.logicals[kind], state.logicals[kind], strict=True)
        for early, late in in_time([*((row, 0) for row in code.checks[kind]), *peers]):
            differing |= _sum(entering[kind], early) ^ _sum(at_the_end, late)
    return differing


def _signs_of_products(entering: dict[Pauli, list[int]]) -> int:
    """The operators on the input that are minus a product of their X and Z parts, as they hold Y twice modulo 4."""
    once = twice = 0
    for x, z in zip(entering[Pauli.X], entering[Pauli.Z], strict=True):
        once, twice = once ^ x & z, twice ^ once & x & z
    return twice
