"""A network whose qubits have sites. Time is the order of its CNOTs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ftsp._choices import Pauli
from ftsp._model.circuit import MEASURE, Circuit, Cnot, Gate, Network, Op, cnot_layers
from ftsp._synthesis.networks import network_of


class Placed(NamedTuple):
    """A qubit holds its site from its first CNOT to its last, and data to the end. At other times the site is free."""

    network: Network
    sites: Sequence[int]  # by qubit


def placed_of(circuit: Circuit, n: int) -> Placed | None:
    """Of a circuit with sites. None if it is no CSS circuit."""
    if (network := network_of(circuit, n)) is None:
        return None
    sites = dict(enumerate(circuit.sites[:n]))
    for lives, qubits in zip(network.cnots, circuit.cnot_pairs, strict=True):
        sites |= {life: circuit.sites[qubit] for life, qubit in zip(lives, qubits, strict=True)}
    return Placed(network, [sites[life] for life in range(len(sites))])


def spans(network: Network) -> dict[int, range]:
    """The CNOTs during which each qubit holds its site. The end counts as one more."""
    end = len(network.cnots)
    first = {qubit: index for index in reversed(range(end)) for qubit in network.cnots[index]}
    last = {qubit: index for index, cnot in enumerate(network.cnots) for qubit in cnot}
    last |= dict.fromkeys(range(network.n), end)
    return {qubit: range(first.get(qubit, end), last[qubit] + 1) for qubit in sorted(last)}


class Lives:
    """Collects a placed network. A qubit is one life on one site."""

    def __init__(self) -> None:
        self.sites: list[int] = []
        self.plus: set[int] = set()
        self.measured: dict[int, Pauli] = {}
        self.cnots: list[Cnot] = []

    def new(self, site: int, reset: Pauli, measured: Pauli = Pauli.Z) -> int:
        qubit = len(self.sites)
        self.sites.append(site)
        self.measured[qubit] = measured
        if reset is Pauli.X:
            self.plus.add(qubit)
        return qubit

    def copy(self, network: Network, qubit: int, site: int) -> int:
        return self.new(site, Pauli.X if qubit in network.plus else Pauli.Z, network.measured.get(qubit, Pauli.Z))

    def placed(self, data: Sequence[int]) -> Placed:
        """These lives become the data, and are not measured."""
        number = {life: qubit for qubit, life in enumerate(dict.fromkeys([*data, *self.measured]))}
        network = Network(
            len(data),
            frozenset(number[life] for life in self.plus),
            tuple((number[control], number[target]) for control, target in self.cnots),
            {qubit: self.measured[life] for life, qubit in number.items() if qubit >= len(data)},
        )
        return Placed(network, [self.sites[life] for life in number])


def circuit_of(placed: Placed) -> Circuit:
    """With a qubit for each site in use, listed layer by layer. It has no detectors and no frame yet."""
    network, sites = placed
    lives = spans(network)
    wires = {site: wire for wire, site in enumerate(dict.fromkeys(sites[qubit] for qubit in lives))}
    cnots = [(wires[sites[control]], wires[sites[target]]) for control, target in network.cnots]
    layers = cnot_layers(cnots)
    layers.append(max(layers, default=0) + 1)
    by_start = sorted(lives, key=lambda qubit: lives[qubit].start)
    last_on, first_on = ({sites[qubit]: qubit for qubit in order} for order in (by_start, by_start[::-1]))
    # Within a layer, resets come first and measurements last.
    timed = [(layer, 1, Op(Gate.CX, cnot)) for layer, cnot in zip(layers, cnots, strict=False)]
    for qubit, span in lives.items():
        site = sites[qubit]
        reset = Op(Gate.RX if qubit in network.plus else Gate.R, (wires[site],))
        timed.append((0 if first_on[site] == qubit else layers[span[0]], 0, reset))
        if qubit >= network.n:
            measurement = Op(MEASURE[network.measured[qubit]], (wires[site],))
            timed.append((layers[-1 if last_on[site] == qubit else span[-1]], 2, measurement))
    return Circuit(tuple(op for _, _, op in sorted(timed)), (), sites=tuple(wires))
