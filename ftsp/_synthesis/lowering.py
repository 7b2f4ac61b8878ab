"""From a network to a circuit. Its qubits are put on wires, where those that never meet in time may share one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ftsp._model.circuit import Circuit, Network
from ftsp._model.ops import MEASURE, Gate, Op, cnot_layers

# The order within a layer.
_RESETS, _GATES, _MEASUREMENTS = range(3)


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
    if layers is None:
        by_start = sorted(first, key=first.__getitem__)
        first |= dict.fromkeys({wires[qubit]: qubit for qubit in by_start[::-1]}.values(), 0)
        last |= {qubit: end for qubit in {wires[qubit]: qubit for qubit in by_start}.values() if qubit in last}
    ops = [(time, _GATES, Op(Gate.CX, gate)) for time, gate in zip(times, gates, strict=True)]
    ops += [(time, _RESETS, Op(Gate.RX if q in network.plus else Gate.R, (wires[q],))) for q, time in first.items()]
    ops += [(time, _MEASUREMENTS, Op(MEASURE[network.measured[q]], (wires[q],))) for q, time in last.items()]
    detectors = tuple((result,) for result in range(len(last)))
    listed = tuple(op for _, _, op in sorted(ops))
    return Circuit(listed, detectors, sites=tuple(sites), fixed_layers=tuple(sorted(layers or ())))
