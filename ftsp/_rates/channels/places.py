"""The Pauli probabilities at each place of a circuit. Every figure and every export takes them from here."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from statistics import median
from typing import NamedTuple

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._keywords import call, option
from ftsp._model.circuit import Circuit, Gate
from ftsp._model.device import Calibration, Device, edge_of
from ftsp._model.noise import FLIP, KINDS, Noise, Paulis, Source, scaled
from ftsp._model.source import WrittenNoise
from ftsp._rates.channels.timetable import TimeStep, timetable

_IDLE_KINDS = ("idle", "measure_idle")


class Channel(NamedTuple):
    kind: str  # one of KINDS
    position: int  # it follows that many operations
    qubits: tuple[int, ...]
    paulis: Paulis  # with their chances over p
    repeats: int = 1


def channels(circuit: Circuit, n: int, noise: Noise, device: Device | None, readouts: Sequence[Pauli]) -> list[Channel]:
    """`readouts` are the types of error that the final readout of the `n` data qubits can suffer."""
    if noise.source == Source.FILE:
        found = _written(circuit)
    else:
        figures = _Uniform(noise) if noise.needs_p else _Calibrated(noise, circuit, n, device)
        found = _placed(circuit, n, noise, figures, readouts)
    return [channel for channel in in_time(found) if channel.paulis and (readouts or channel.kind != "readout")]


def typical_paulis(noise: Noise, device: Device | None = None) -> dict[str, dict[str, float]]:
    """For each kind of place, the chances over p that `channels` gives it. On a device, they are medians."""
    if noise.source == Source.FILE:
        raise InputError(
            f"{option('noise', 'file')} belongs to one circuit, so it cannot choose among others. Name another model."
        )
    if noise.needs_p:
        return {kind: dict(noise.paulis(kind)) for kind in KINDS}
    calibration = _calibration_of(device)
    gates, sites = calibration.gates.values(), calibration.sites.values()

    def idling(seconds: float) -> dict[str, float]:
        return dict(zip("XYZ", map(median, zip(*(site.idle(seconds) for site in sites), strict=True)), strict=True))

    measure = median(site.measure for site in sites)
    chances = {"gate": median(gate.error for gate in gates), "reset": median(site.reset for site in sites)}
    chances |= {"measure": measure, "readout": measure}
    return {kind: dict(scaled(noise.paulis(kind), chance)) for kind, chance in chances.items()} | {
        "idle": idling(noise.idle * median(gate.seconds for gate in gates)),
        "measure_idle": idling(noise.measure_idle * median(site.measure_seconds for site in sites)),
    }


class _Uniform:
    """The same figures everywhere. Time is counted in steps."""

    def __init__(self, noise: Noise) -> None:
        self._paulis = {kind: noise.paulis(kind) for kind in KINDS}

    def paulis(self, kind: str, qubits: tuple[int, ...], in_x: bool = False) -> Paulis:
        return self._paulis[kind]

    def duration(self, step: TimeStep) -> float:
        return 1

    def idling(self, kind: str, position: int, qubit: int, time: float) -> Channel:
        return Channel(kind, position, (qubit,), self._paulis[kind], int(time))


class _Calibrated:
    """Each site's and each edge's own figures. Time is counted in seconds."""

    def __init__(self, noise: Noise, circuit: Circuit, n: int, device: Device | None) -> None:
        calibration, places = _calibration_of(device), circuit.placed().sites
        try:
            self._sites = {qubit: calibration.sites[places[qubit]] for qubit in {*range(n), *circuit.used_qubits}}
            self._gates = {cnot: calibration.gates[edge_of(*(places[q] for q in cnot))] for cnot in circuit.cnot_pairs}
        except KeyError as error:
            missing = f"{'edge' if isinstance(error.args[0], tuple) else 'site'} {error.args[0]}"
            raise InputError(
                f"The circuit uses the {missing}, which is dead or missing on this device. "
                f"Check {option('device')}, or place the circuit anew with {call('synthesize')} and {option('start')}."
            ) from None
        self._noise, self._ops, self._multiples = noise, circuit.ops, _Uniform(noise)

    def paulis(self, kind: str, qubits: tuple[int, ...], in_x: bool = False) -> Paulis:
        if kind == "gate":
            chance = self._gates[qubits[0], qubits[1]].error
        else:
            site = self._sites[qubits[0]]
            # The X basis takes a one-qubit gate, and two of its three Paulis are flips.
            chance = (site.reset if kind == "reset" else site.measure) + in_x * site.one_qubit * 2 / 3
        paulis = scaled(self._multiples.paulis(kind, qubits), chance)
        if sum(chance for _, chance in paulis) > 1:
            raise InputError(f"The {kind} strength takes a probability of this device above 1. Lower --{kind}.")
        return paulis

    def duration(self, step: TimeStep) -> float:
        def seconds(qubits: tuple[int, ...]) -> float:
            if step.kind == "gate":
                return self._gates[qubits[0], qubits[1]].seconds
            site = self._sites[qubits[0]]
            return site.measure_seconds if step.kind == "measure" else site.reset_seconds

        return max((seconds(self._ops[position - 1].qubits) for position in step.positions), default=0.0)

    def idling(self, kind: str, position: int, qubit: int, time: float) -> Channel:
        chances = self._sites[qubit].idle(time * getattr(self._noise, kind))
        return Channel(kind, position, (qubit,), scaled(tuple(zip("XYZ", chances, strict=True)), 1))


def _calibration_of(device: Device | None) -> Calibration:
    if device is None or device.calibration is None:
        raise InputError(
            f"{option('noise', 'device')} needs a calibration. Give {option('device')} the machine's properties JSON."
        )
    return device.calibration


def _placed(
    circuit: Circuit, n: int, noise: Noise, figures: _Uniform | _Calibrated, readouts: Sequence[Pauli]
) -> Iterator[Channel]:
    steps = timetable(circuit, noise.most_cnots, pauses=noise.measure_idle > 0)
    step_of = {position: number for number, step in enumerate(steps) for position in step.positions}
    clocks = {
        kind: [0, *accumulate(figures.duration(step) * ((step.kind == "gate") == (kind == "idle")) for step in steps)]
        for kind in _IDLE_KINDS
    }
    last_op: dict[int, int] = {}
    free_from: dict[int, int] = {}  # the first step after the last operation of each qubit that is live

    def idling(qubit: int, until: int) -> Iterator[Channel]:
        for kind, clock in clocks.items():
            if (time := clock[until] - clock[free_from.get(qubit, until)]) > 0:
                yield figures.idling(kind, last_op[qubit], qubit, time)

    def flip(kind: str, position: int, qubit: int, pauli: Pauli) -> Channel:
        chances = figures.paulis(kind, (qubit,), in_x=pauli is Pauli.Z)
        return Channel(kind, position, (qubit,), tuple((pauli.value, chance) for _, chance in chances))

    for position, op in enumerate(circuit.ops, 1):
        if op.resets:
            yield flip("reset", position, op.qubits[0], Pauli.X if op.gate is Gate.R else Pauli.Z)
            free_from.pop(op.qubits[0], None)
        else:
            yield from (flip("reset", 0, qubit, Pauli.X) for qubit in op.qubits if qubit not in last_op)
        for qubit in op.qubits:
            if op.gate is Gate.CX or (op.measures and position in step_of and qubit in free_from):
                yield from idling(qubit, step_of[position])
                free_from[qubit] = step_of[position] + 1
        if op.measures:
            yield Channel("measure", position, op.qubits, figures.paulis("measure", op.qubits, op.gate is Gate.MX))
        elif op.gate is Gate.CX:
            yield Channel("gate", position, op.qubits, figures.paulis("gate", op.qubits))
        last_op.update(dict.fromkeys(op.qubits, position))

    # Data that are read out are read together with the last ancillas. Otherwise they wait for those.
    end = len(steps) - bool(readouts and noise.readout and steps and steps[-1].kind == "measure")
    for qubit in range(n):
        if qubit not in last_op:
            yield flip("reset", 0, qubit, Pauli.X)
        yield from idling(qubit, end)
        yield from (flip("readout", len(circuit.ops), qubit, pauli) for pauli in readouts)


def _written(circuit: Circuit) -> Iterator[Channel]:
    if circuit.source.noise_problem or not circuit.source.noise:
        problem = circuit.source.noise_problem or "The circuit has no noise channels of its own."
        raise InputError(f"{problem} For {option('noise', 'file')}, give a Stim file with Pauli noise.")

    last_gate: dict[int, Gate] = {}
    next_gate: dict[int, list[Gate]] = {}
    for op in reversed(circuit.ops):
        for qubit in op.qubits:
            next_gate.setdefault(qubit, []).append(op.gate)

    def kind_of(written: WrittenNoise) -> str:
        """Only the budget tells kinds apart, so a guess from the neighbouring operations will do."""
        if written.readout or len(written.qubits) > 1:
            return "readout" if written.readout else "gate"
        qubit, is_flip = written.qubits[0], len(written.paulis) == 1
        if is_flip and (written.paulis[0][0] == FLIP or next_gate.get(qubit, [])[-1:] in ([Gate.M], [Gate.MX])):
            return "measure"
        return "reset" if is_flip and last_gate.get(qubit, Gate.R) in (Gate.R, Gate.RX) else "idle"

    done = 0
    for written in sorted(circuit.source.noise, key=lambda written: written.position):
        for op in circuit.ops[done : written.position]:
            last_gate |= {qubit: next_gate[qubit].pop() for qubit in op.qubits}
        done = written.position
        yield Channel(kind_of(written), written.position, written.qubits, scaled(written.paulis, 1))
