"""Putting a network together, gate by gate or from a circuit. It is written once for X and Z."""

from __future__ import annotations

from collections.abc import Sequence

from ftsp._choices import Pauli
from ftsp._model.circuit import Circuit, Cnot, Gate
from ftsp._synthesis.network import Network


class Builder:
    """A qubit is one life, from a reset to a measurement. Which qubits are the data is said only at the end."""

    def __init__(self, start: Network | None = None) -> None:
        self.reset: list[Pauli] = []  # the basis of each qubit
        self.measured: list[Pauli] = []
        self.busy_until: list[int] = []  # the layer of each qubit's last CNOT
        self.cnots: list[Cnot] = []
        self.inputs: list[int] = []  # of a round
        self._data = self.include(start)[: start.n] if start else []

    def new(self, reset: Pauli, measured: Pauli | None = None) -> int:
        """A new qubit. By default it is measured in the basis of its reset."""
        self.reset.append(reset)
        self.measured.append(measured or reset)
        self.busy_until.append(0)
        return len(self.reset) - 1

    def copy(self, network: Network, qubit: int) -> int:
        """A new qubit with the bases that this one has in the network."""
        return self.new(Pauli.X if qubit in network.plus else Pauli.Z, network.measured.get(qubit, Pauli.Z))

    def include(self, network: Network, data: Sequence[int] = ()) -> list[int]:
        """Add a network's gates, on new qubits but for any given `data`. Return its data, and then its ancillas."""
        place = dict(enumerate(data))
        place |= {qubit: self.copy(network, qubit) for qubit in (*range(len(data), network.n), *network.measured)}
        for control, target in network.cnots:
            self.spread(Pauli.X, place[control], place[target])
        return list(place.values())

    def spread(self, pauli: Pauli, source: int, sink: int) -> None:
        """Add the CNOT that copies this Pauli from `source` to `sink`."""
        self.cnots.append((source, sink) if pauli is Pauli.X else (sink, source))
        self.busy_until[source] = self.busy_until[sink] = max(self.busy_until[source], self.busy_until[sink]) + 1

    def order(self, data: Sequence[int]) -> list[int]:
        """The qubits as the network numbers them: these data first, and then the ancillas that some CNOT touches."""
        touched = {qubit for cnot in self.cnots for qubit in cnot}
        return list(dict.fromkeys([*data, *sorted(touched.union(self.inputs))]))

    def network(self, data: Sequence[int] | None = None) -> Network:
        """The data are not measured. By default they are those of the start."""
        data = self._data if data is None else data
        number = {qubit: place for place, qubit in enumerate(self.order(data))}
        return Network(
            len(data),
            frozenset(place for qubit, place in number.items() if self.reset[qubit] is Pauli.X),
            tuple((number[control], number[target]) for control, target in self.cnots),
            {place: self.measured[qubit] for qubit, place in number.items() if place >= len(data)},
            tuple(number[qubit] for qubit in self.inputs),
        )


def network_of(circuit: Circuit, n: int) -> Network | None:
    """The same CNOTs with a qubit for each life from reset to measurement; None if the circuit is not CSS.

    Pauli gates, detectors and the frame are dropped, and a measured qubit goes on as if freshly reset. `completed`
    gives the result detectors and a frame of its own, with which it is at least as fault tolerant.
    """
    builder = Builder()
    life = {qubit: builder.new(Pauli.Z) for qubit in sorted({*range(n), *circuit.used_qubits})}
    builder.inputs = [life[qubit] for qubit in circuit.inputs]
    for op in circuit.ops:
        if op.gate is Gate.CX:
            builder.spread(Pauli.X, life[op.qubits[0]], life[op.qubits[1]])
        elif op.measures or op.resets:
            basis = Pauli.X if op.gate in (Gate.RX, Gate.MX) else Pauli.Z
            if op.measures:
                builder.measured[life[op.qubits[0]]] = basis
            life[op.qubits[0]] = builder.new(basis, Pauli.Z)
        elif op.gate not in (Gate.X, Gate.Z):
            return None
    return builder.network([life[qubit] for qubit in range(n)])
