"""A network whose qubits have sites. Time is the order of its CNOTs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ftsp._model.circuit import Circuit
from ftsp._synthesis.builder import Builder, network_of
from ftsp._synthesis.network import Network, on_wires


class Placed(NamedTuple):
    """A qubit holds its site from its first CNOT to its last. Inputs hold it from the start, and data to the end."""

    network: Network
    sites: Sequence[int]  # by qubit


def placed_of(circuit: Circuit, n: int) -> Placed | None:
    """The placed network of a circuit that has sites, or None if it is no CSS circuit."""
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
    first |= dict.fromkeys(network.inputs, 0)
    last = dict.fromkeys(network.inputs, 0) | last | dict.fromkeys(range(network.n), end)
    return {qubit: range(first.get(qubit, end), last[qubit] + 1) for qubit in sorted(last)}


class SiteBuilder(Builder):
    """A builder whose qubits each have a site."""

    def __init__(self) -> None:
        super().__init__()
        self.sites: dict[int, int] = {}

    def at(self, site: int, qubit: int) -> int:
        self.sites[qubit] = site
        return qubit

    def placed(self, data: Sequence[int]) -> Placed:
        return Placed(self.network(data), [self.sites[qubit] for qubit in self.order(data)])


def circuit_of(placed: Placed) -> Circuit:
    """The circuit with a wire for each site in use. Its detectors and its frame are yet to be completed."""
    network, sites = placed
    qubits = spans(network)
    wires = {site: wire for wire, site in enumerate(dict.fromkeys(sites[qubit] for qubit in qubits))}
    return on_wires(network, {qubit: wires[sites[qubit]] for qubit in qubits}, sites=list(wires))
