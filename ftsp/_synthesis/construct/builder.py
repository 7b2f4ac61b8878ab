"""Putting a network together gate by gate, written once for X and Z."""

from __future__ import annotations

from collections import deque

from ftsp._choices import Pauli
from ftsp._model.circuit import Cnot, Network
from ftsp._synthesis.construct.gadgets import Gadget


class Builder:
    def __init__(self, start: Network) -> None:
        self.n, self.plus, self.measured = start.n, set(start.plus), dict(start.measured)
        self.cnots: list[Cnot] = []
        self.busy_until = [0] * (start.n + len(start.measured))
        for control, target in start.cnots:
            self.spread(Pauli.X, control, target)

    def ancilla(self, basis: Pauli) -> int:
        """A new qubit that is reset and measured in this basis."""
        qubit = len(self.busy_until)
        self.busy_until.append(0)
        self.measured[qubit] = basis
        if basis is Pauli.X:
            self.plus.add(qubit)
        return qubit

    def spread(self, pauli: Pauli, source: int, sink: int) -> None:
        """Add the CNOT that copies this Pauli from `source` to `sink`."""
        self.cnots.append((source, sink) if pauli is Pauli.X else (sink, source))
        self.busy_until[source] = self.busy_until[sink] = max(self.busy_until[source], self.busy_until[sink]) + 1

    def network(self) -> Network:
        return Network(self.n, frozenset(self.plus), tuple(self.cnots), dict(self.measured))


class Fan:
    """A gadget while it is being built. The caller joins `wire` to a leg of its choice, then calls `advance`."""

    def __init__(self, builder: Builder, pauli: Pauli, carrier: int, gadget: Gadget) -> None:
        self._builder, self._pauli = builder, pauli
        self._wires = [carrier, *(builder.ancilla(pauli.dual) for _ in range(gadget.flags))]
        self.steps = deque(gadget.steps)
        self._add_flag_gates()

    @property
    def wire(self) -> int:
        return self._wires[self.steps[0].wire]

    def advance(self) -> None:
        self.steps.popleft()
        self._add_flag_gates()

    def _add_flag_gates(self) -> None:
        while self.steps and (flag := self.steps[0].flag) is not None:
            self._builder.spread(self._pauli, self._wires[self.steps.popleft().wire], self._wires[flag])
