"""What synthesis works on, and its lowering to a circuit, where qubits that never meet in time may share a wire."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ftsp._choices import Pauli
from ftsp._model.circuit import Circuit
from ftsp._model.ops import MEASURE, Cnot, Gate, Op, cnot_layers

# The order within a layer.
_RESETS, _GATES, _MEASUREMENTS = range(3)


@dataclass(frozen=True)
class Network:
    """Every qubit is reset once, CNOTs follow, and every ancilla is measured. The first `n` qubits are the data.

    The inputs of a round are not reset. They may be data or ancillas.
    """

    n: int
    plus: frozenset[int]  # the qubits that start in |+>
    cnots: tuple[Cnot, ...]
    measured: Mapping[int, Pauli]  # the basis of each ancilla; ancillas that no CNOT touches are dropped
    inputs: tuple[int, ...] = ()

    def circuit(self) -> Circuit:
        """The circuit with a wire for each qubit. The ancillas are numbered as the gates reach them."""
        timed = sorted(zip(cnot_layers(self.cnots), self.cnots, strict=True))
        qubits = dict.fromkeys([*range(self.n), *(qubit for _, cnot in timed for qubit in cnot), *self.inputs])
        return on_wires(self, {qubit: wire for wire, qubit in enumerate(qubits)})


def on_wires(
    network: Network, wires: Mapping[int, int], layers: Sequence[int] | None = None, sites: Sequence[int] = ()
) -> Circuit:
    """The circuit with each qubit on its wire, listed layer by layer, and with a detector on each measurement.

    With `layers` for the CNOTs, each qubit is reset just in time and measured at once. Without, each CNOT runs as soon
    as possible, a wire's first reset stands at the start, and its last measurement at the end.
    """
    gates = [(wires[control], wires[target]) for control, target in network.cnots]
    times = cnot_layers(gates) if layers is None else layers
    end, timed = max(times, default=0) + 1, sorted(zip(times, network.cnots, strict=True))
    first = dict.fromkeys(range(network.n), end) | {qubit: time for time, cnot in timed[::-1] for qubit in cnot}
    last = {qubit: time for time, cnot in timed for qubit in cnot if qubit >= network.n}
    last = {qubit: 0 for qubit in network.inputs if qubit >= network.n} | last
    first |= dict.fromkeys(network.inputs, -1)
    if layers is None:
        by_start = sorted(first, key=first.__getitem__)
        first |= dict.fromkeys({wires[qubit]: qubit for qubit in by_start[::-1]}.values(), 0)
        last |= {qubit: end for qubit in {wires[qubit]: qubit for qubit in by_start}.values() if qubit in last}
    ops = [(time, _GATES, Op(Gate.CX, gate)) for time, gate in zip(times, gates, strict=True)]
    resets = {qubit: time for qubit, time in first.items() if qubit not in network.inputs}
    ops += [(time, _RESETS, Op(Gate.RX if q in network.plus else Gate.R, (wires[q],))) for q, time in resets.items()]
    ops += [(time, _MEASUREMENTS, Op(MEASURE[network.measured[q]], (wires[q],))) for q, time in last.items()]
    detectors = tuple((result,) for result in range(len(last)))
    listed, inputs = tuple(op for _, _, op in sorted(ops)), tuple(wires[qubit] for qubit in network.inputs)
    return Circuit(listed, detectors, sites=tuple(sites), fixed_layers=tuple(sorted(layers or ())), inputs=inputs)
