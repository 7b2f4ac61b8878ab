"""Where noise strikes a circuit, and the noisy circuit in Stim."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import NamedTuple

import stim

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Schedule
from ftsp._circuits.circuit import MEASURE, Circuit, Gate, cnot_layers
from ftsp._codes.state import State
from ftsp._deadline import in_time
from ftsp._rates.noise import Noise, require_p

KINDS = ("gate", "reset", "measure", "idle", "readout")


class Channel(NamedTuple):
    kind: str  # one of KINDS, which names its strength in `Noise`
    position: int  # it follows that many operations; for all but a readout, the last of them acts on its qubits
    qubits: tuple[int, ...]
    flip: Pauli | None = None  # what a reset or readout suffers
    layers: int = 1  # how long a qubit idles


def channels(circuit: Circuit, state: State, noise: Noise) -> list[Channel]:
    sequential = noise.schedule == Schedule.SEQUENTIAL
    layers = list(range(1, circuit.cnots + 1)) if sequential else cnot_layers(circuit._cnots)
    found: list[Channel] = []
    last_op: dict[int, int] = {}
    last_layer: dict[int, int] = {}  # of the qubits that are live

    def idle(qubit: int, until: int) -> None:
        if until > last_layer.get(qubit, until):
            found.append(Channel("idle", last_op[qubit], (qubit,), layers=until - last_layer[qubit]))

    upcoming = iter(layers)
    for position, op in in_time(enumerate(circuit._ops, 1)):
        if op.resets:
            found.append(Channel("reset", position, op.qubits, Pauli.X if op.gate is Gate.R else Pauli.Z))
            last_layer.pop(op.qubits[0], None)
        else:
            found += [Channel("reset", 0, (qubit,), Pauli.X) for qubit in op.qubits if qubit not in last_op]
        if op.measures:
            found.append(Channel("measure", position, op.qubits))
        elif op.gate is Gate.CX:
            layer = next(upcoming)
            for qubit in op.qubits:
                idle(qubit, layer - 1)
                last_layer[qubit] = layer
            found.append(Channel("gate", position, op.qubits))
        last_op.update(dict.fromkeys(op.qubits, position))
    for qubit in range(state.n):
        if qubit not in last_op:
            found.append(Channel("reset", 0, (qubit,), Pauli.X))
        idle(qubit, max(layers, default=0))
        found.append(Channel("readout", len(circuit._ops), (qubit,), state.basis.dual))
    return [channel for channel in found if getattr(noise, channel.kind)]


def noisy_circuit(circuit: Circuit, state: State, noise: Noise, p: float, *, both_types: bool = False) -> stim.Circuit:
    """The circuit with noise, a readout of the data, detectors and observables.

    Its own detectors come first, with a fourth coordinate of 1 for sinter's post-selection, then the code's checks.
    `both_types` adds a noiseless measurement of the checks of the other type, as the last detectors.
    """
    require_p(noise, p)
    after: dict[int, list[str]] = defaultdict(list)
    for channel in in_time(channels(circuit, state, noise)):
        strength, targets = getattr(noise, channel.kind) * p, " ".join(map(str, channel.qubits))
        if channel.kind == "gate":
            after[channel.position].append(f"DEPOLARIZE2({strength!r}) {targets}")
        elif channel.kind == "idle":
            total = -0.75 * math.expm1(channel.layers * math.log1p(-4 * strength / 3))
            after[channel.position].append(f"DEPOLARIZE1({total!r}) {targets}")
        elif channel.kind == "reset":
            after[channel.position].append(f"{channel.flip}_ERROR({strength!r}) {targets}")
    lines = after[0]
    for position, op in in_time(enumerate(circuit._ops, 1)):
        lines.append(f"{op.gate}({noise.measure * p!r}) {op.qubits[0]}" if op.measures else str(op))
        lines += after[position]

    others = state.code._checks[state.basis.dual] if both_types else []
    lines += ["MPP " + "*".join(f"{state.basis.dual}{qubit}" for qubit in gf2.support(row)) for row in in_time(others)]
    lines.append(f"{MEASURE[state.basis]}({noise.readout * p!r}) {' '.join(map(str, range(state.n)))}")

    def records(indices: tuple[int, ...] | list[int], count: int) -> str:
        return " ".join(f"rec[{index - count}]" for index in indices)

    total = circuit.measurements + len(others) + state.n
    lines += [
        f"DETECTOR({i}, 0, 0, 1) {records(parity, total)}" for i, parity in in_time(enumerate(circuit._detectors))
    ]
    checks, logicals = state.code._checks[state.basis], state.code._logicals[state.basis]
    lines += [f"DETECTOR({i}, 1, 0, 0) {records(gf2.support(row), state.n)}" for i, row in in_time(enumerate(checks))]
    lines += [f"DETECTOR({i}, 2, 0, 0) {records([i], len(others) + state.n)}" for i in range(len(others))]
    lines += [
        f"OBSERVABLE_INCLUDE({i}) {records(gf2.support(row), state.n)}" for i, row in in_time(enumerate(logicals))
    ]
    return stim.Circuit("\n".join(lines))
