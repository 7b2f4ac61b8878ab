"""The noisy circuit in Stim."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import stim

from ftsp import _gf2 as gf2
from ftsp._certify.layer import TLayer, layer_of
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._formats.stim.writer import frame_lines, site_lines
from ftsp._model.biases import PAIRS
from ftsp._model.circuit import MEASURE, Circuit
from ftsp._model.noise import FLIP
from ftsp._model.state import State
from ftsp._rates.channels.places import Channel

# A detector's second coordinate.
OWN, BASIS_CHECK, DUAL_CHECK, FOR_THE_TABLE, REPEATED = range(5)


class Roles(NamedTuple):
    """What the detectors are for in sinter, which post-selects those with a fourth coordinate of 1."""

    for_the_table: int = 0  # the mask of the circuit's own detectors that go to a table, and are not post-selected
    discards_syndromes: bool = False  # The checks are post-selected.
    for_matching: bool = False  # Each post-selected detector stands twice more, after all others.


def noisy_circuit(
    circuit: Circuit,
    state: State,
    channels: Sequence[Channel],
    p: float,
    read: Sequence[Pauli],
    roles: Roles | None = None,
) -> stim.Circuit:
    """The circuit with noise, and a readout of the stabilizers of the types in `read`.

    Its own detectors come first, then the checks of the state's basis, then the others. The observables follow the
    same order. The basis is read qubit by qubit, and the other type by noiseless products.

    With a readout, a magic state's T gates are left out. Observables then tell the X error at their layer: its logical
    Z operators are joined with those of the output, and its checks come last.
    """
    basis, roles, layer = state.basis, roles or Roles(), layer_of(circuit, state) if read else TLayer()
    at_the_layer = dict(zip(layer.positions, _observables_at(layer), strict=True))
    after: dict[int, list[str]] = defaultdict(list)
    result_flips: dict[int, float] = {}
    readout_flips: dict[int, float] = {}
    for channel in in_time(channels):
        pauli, chance = channel.paulis[0]
        is_readout = (channel.kind, channel.position, pauli) == ("readout", len(circuit.ops), basis.dual)
        if pauli == FLIP:
            result_flips[channel.position] = chance * p
        elif is_readout and basis in read and channel.qubits[0] not in readout_flips:
            readout_flips[channel.qubits[0]] = chance * p
        else:
            after[channel.position] += _instructions(channel, p)
    lines = site_lines(circuit.sites) + after[0]
    for position, op in in_time(enumerate(circuit.ops, 1)):
        if position in at_the_layer:
            lines += [f"OBSERVABLE_INCLUDE({number}) Z{op.qubits[0]}" for number in at_the_layer[position]]
        else:
            lines.append(f"{op.gate}({result_flips.get(position, 0)!r}) {op.qubits[0]}" if op.measures else str(op))
        lines += after[position]
    total = circuit.measurements
    lines += frame_lines(circuit.frame, total)

    parities: dict[Pauli, list[list[int]]] = {}  # the results that make up each check, and then each logical
    for pauli in (pauli for pauli in (basis.dual, basis) if pauli in read):
        rows = list(map(gf2.support, in_time(state.checks[pauli] + state.logicals[pauli])))
        for number in reversed(range(len(layer.logicals) * (pauli is Pauli.Z))):  # Measuring these would lose X.
            targets = " ".join(f"Z{qubit}" for qubit in rows.pop())
            lines.append(f"OBSERVABLE_INCLUDE({len(layer.logicals) + number}) {targets}")
        if pauli is basis:
            lines += [f"{MEASURE[basis]}({readout_flips.get(qubit, 0)!r}) {qubit}" for qubit in range(state.n)]
            parities[pauli] = [[total + qubit for qubit in row] for row in in_time(rows)]
        else:
            lines += ["MPP " + "*".join(f"{pauli}{qubit}" for qubit in row) for row in in_time(rows)]
            parities[pauli] = [[total + index] for index in range(len(rows))]
        total += state.n if pauli is basis else len(rows)

    def records(indices: Sequence[int]) -> str:
        return " ".join(f"rec[{index - total}]" for index in indices)

    def detectors(parities: Iterable[Sequence[int]], family: int, is_postselected: bool, number: int = 0) -> list[str]:
        coordinates = f"{family}, {number}, {int(is_postselected)}"
        return [f"DETECTOR({i}, {coordinates}) {records(parity)}" for i, parity in in_time(enumerate(parities))]

    for i, parity in in_time(enumerate(circuit.detector_results)):
        coordinates = f"{FOR_THE_TABLE}, 0, 0" if roles.for_the_table >> i & 1 else f"{OWN}, 0, 1"
        lines.append(f"DETECTOR({i}, {coordinates}) {records(parity)}")
    observables = []
    for pauli, family in ((basis, BASIS_CHECK), (basis.dual, DUAL_CHECK)):
        rows, count = parities.get(pauli, []), len(state.checks[pauli])
        lines += detectors(rows[:count], family, roles.discards_syndromes)
        observables += rows[count:]
    # sinter splits each fault into edges if it can, and the pieces of a flagged one become short cuts for the matching.
    # A fault that fires three copies of a flag cannot be split, and PyMatching leaves it out, as post-selection does.
    for number in range(2 * roles.for_matching):
        lines += detectors(circuit.detector_results, REPEATED, True, number)
    lines += [f"OBSERVABLE_INCLUDE({i}) {records(row)}" for i, row in in_time(enumerate(observables))]
    return stim.Circuit("\n".join(lines))


def _observables_at(layer: TLayer) -> list[list[int]]:
    """For each T gate, the observables that hold Z on its qubit. Those of the logical X operators come before them."""
    rows = [0] * len(layer.logicals) + [*layer.logicals, *layer.checks]
    return list(map(gf2.support, gf2.transpose(rows, len(layer.positions))))


def _instructions(channel: Channel, p: float) -> Iterator[str]:
    chances = {pauli: chance * p for pauli, chance in channel.paulis}
    if channel.repeats > 1:
        chances = _repeated(chances, channel.repeats)
    width, targets = len(channel.qubits), " ".join(map(str, channel.qubits))
    if width > 2:
        left = 1.0
        for number, (pauli, chance) in enumerate(chances.items()):
            factors = " ".join(f"{a}{qubit}" for a, qubit in zip(pauli, channel.qubits, strict=True) if a != "I")
            yield f"{'ELSE_CORRELATED_ERROR' if number else 'E'}({min(chance / left, 1)!r}) {factors}"
            left -= chance
        return
    values = [chances.get(pauli, 0.0) for pauli in (PAIRS if width == 2 else "XYZ")]
    if width == len(chances) == 1:
        yield f"{next(iter(chances))}_ERROR({sum(values)!r}) {targets}"
    elif math.isclose(min(values), max(values)):
        yield f"DEPOLARIZE{width}({math.fsum(values)!r}) {targets}"
    else:
        yield f"PAULI_CHANNEL_{width}({', '.join(map(repr, values))}) {targets}"


def _repeated(chances: dict[str, float], times: int) -> dict[str, float]:
    """A one-qubit channel shrinks each axis by a factor, and repeating it takes that factor to a power."""
    flips = {axis: sum(chance for pauli, chance in chances.items() if pauli != axis) for axis in "XYZ"}
    losses = {axis: -math.expm1(times * math.log1p(-2 * chance)) for axis, chance in flips.items()}
    return {pauli: (sum(losses.values()) - 2 * losses[pauli]) / 4 for pauli in chances}
