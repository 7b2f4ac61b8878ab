"""A round of verification: the layers that detect errors of one type, as gates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ftsp import _gf2 as gf2
from ftsp._choices import PartMethod, Pauli, Status
from ftsp._deadline import check_time, in_time
from ftsp._synthesis.builder import Builder
from ftsp._synthesis.construct.gadgets import Fan, gadget
from ftsp._synthesis.paper.faults import Errors


@dataclass(frozen=True)
class Layer:
    """Stabilizers that detect every error of type `detects` that `faults` faults can leave and that is too heavy."""

    detects: Pauli
    faults: int
    fault_set: int | None  # its size, if it was computed
    stabilizers: tuple[int, ...]
    method: str = PartMethod.GREEDY.value
    proof: Mapping[str, Any] = field(default_factory=dict)  # the solver's account: status, lower bound, reason
    flags: tuple[int, ...] = ()  # of each stabilizer, once the layer has been built

    def to_dict(self) -> dict[str, Any]:
        weights = [stabilizer.bit_count() for stabilizer in self.stabilizers]
        return {
            "detects": self.detects.value,
            "faults": self.faults,
            "fault_set": self.fault_set,
            "weights": weights,
            "flags": list(self.flags or [0] * len(weights)),
            "cnots": sum(weights) + 2 * sum(self.flags),
            "method": self.method,
            "status": Status.FEASIBLE.value,
            "lower_bound": None,
            **self.proof,
        }


@dataclass
class _Measurement:
    fan: Fan
    waiting: list[int]
    in_order: bool
    done: list[int]


def add_layer(
    builder: Builder, layer: Layer, flag_faults: int, hooks: Errors | None, interleave: bool
) -> tuple[Layer, list[list[int]]]:
    """Measure the layer with flags for `flag_faults` faults, except where `hooks` finds an order that needs none.

    Returns the layer with its flags, and the order of the qubits in each measurement.
    """
    pauli = layer.detects.dual
    measurements, flags = [], []
    for stabilizer in in_time(layer.stabilizers):
        qubits = sorted(gf2.support(stabilizer), key=builder.busy_until.__getitem__)
        order = hooks.harmless_order(qubits) if hooks and hooks.faults and len(qubits) > 3 else None
        chosen = gadget(len(qubits), 0 if order else flag_faults)
        fan = Fan(builder, pauli, builder.new(pauli), chosen)
        measurements.append(_Measurement(fan, order or qubits, order is not None, []))
        flags.append(chosen.flags)
    for together in [measurements] if interleave else [[measurement] for measurement in measurements]:
        _schedule(builder, pauli, together)
    return replace(layer, flags=tuple(flags)), [measurement.done for measurement in measurements]


def _schedule(builder: Builder, pauli: Pauli, measurements: Sequence[_Measurement]) -> None:
    """Always add the CNOT that can start first. The gates of one layer commute, and their order is free."""
    busy_until = builder.busy_until

    def next_gate(measurement: _Measurement) -> tuple[int, int, int]:
        qubit = min(measurement.waiting[: 1 if measurement.in_order else None], key=busy_until.__getitem__)
        return max(busy_until[qubit], busy_until[measurement.fan.wire]), -len(measurement.fan.steps), qubit

    while measurements := [measurement for measurement in measurements if measurement.waiting]:
        check_time()
        chosen = min(measurements, key=next_gate)
        qubit = next_gate(chosen)[-1]
        builder.spread(pauli, chosen.fan.wire, qubit)
        chosen.fan.advance()
        chosen.waiting.remove(qubit)
        chosen.done.append(qubit)
