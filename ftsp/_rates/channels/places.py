"""The Pauli probabilities at each place of a circuit. Every figure and every export takes them from here."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._keywords import call, option
from ftsp._model.circuit import Circuit, Gate
from ftsp._model.device import Calibration, Device, edge_of
from ftsp._model.noise import FLIP, KINDS, Noise, Paulis, Source, scaled
from ftsp._model.ops import EIGHTHS
from ftsp._model.source import Delay, WrittenNoise
from ftsp._rates.channels.delays import Durations, require_no_delays, with_delays
from ftsp._rates.channels.timetable import TimeStep, Wait, timetable, waits_in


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


def require_runnable(noise: Noise, *, is_round: bool, pauses: int = 0) -> None:
    cause = f"Under the noise {noise.name}, qubits are measured only once, at the end"
    if noise.is_one_pass and is_round:
        raise InputError(f"{cause}, so {option('round', True)} has no long memory to rate. Name another model.")
    if noise.is_one_pass and pauses:
        raise InputError(f"{cause}, and this circuit reuses some. Get one with {option('max_pauses', 0)}.")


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
        self._noise = noise
        self._paulis = {kind: noise.paulis(kind) for kind in KINDS}
        self._after_t = scaled(tuple(dict.fromkeys("XYZ", 1 / 3).items()), noise.gate)

    def paulis(self, kind: str, qubits: tuple[int, ...], in_x: bool = False, is_reused: bool = False) -> Paulis:
        return self._after_t if (kind, len(qubits)) == ("gate", 1) else self._paulis[kind]

    def waits(self, circuit: Circuit, n: int, steps: Sequence[TimeStep], reads_out: bool) -> list[Wait]:
        if self._noise.idle or self._noise.measure_idle:
            require_no_delays(circuit, self._noise.name)
        return waits_in(circuit, n, steps, lambda _: 1, reads_out=reads_out, is_one_pass=self._noise.is_one_pass)

    def idling(self, wait: Wait) -> Channel:
        return Channel(wait.kind, wait.position, (wait.qubit,), self._paulis[wait.kind], int(wait.time))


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
        self._dt = device.dt if device else None

    def paulis(self, kind: str, qubits: tuple[int, ...], in_x: bool = False, is_reused: bool = False) -> Paulis:
        if kind == "gate":
            chance = self._gates[qubits[0], qubits[1]].error if qubits[1:] else self._sites[qubits[0]].one_qubit
        else:
            site = self._sites[qubits[0]]
            # In the middle of a circuit, a reset is a measurement and a conditional X, so it fails as a readout does.
            flip = max(site.reset, site.measure * is_reused) if kind == "reset" else site.measure
            # The X basis takes a one-qubit gate, and two of its three Paulis are flips.
            chance = flip + in_x * site.one_qubit * 2 / 3
        paulis = scaled(self._multiples.paulis(kind, qubits), chance)
        if sum(chance for _, chance in paulis) > 1:
            raise InputError(f"The {kind} strength takes a probability of this device above 1. Lower {option(kind)}.")
        return paulis

    def waits(self, circuit: Circuit, n: int, steps: Sequence[TimeStep], reads_out: bool) -> list[Wait]:
        """Each time is multiplied by the strength of its kind of idling."""

        def duration(step: TimeStep) -> float:
            return max(map(self._seconds, step.positions), default=0.0)

        waits = waits_in(circuit, n, steps, duration, reads_out=reads_out, is_one_pass=self._noise.is_one_pass)
        if not circuit.source.delays:
            return waits
        readout = [self._noise.measure_idle * self._sites[qubit].measure_seconds * reads_out for qubit in range(n)]
        return with_delays(circuit, waits, Durations(self._seconds, self._delay_seconds, readout))

    def _seconds(self, position: int) -> float:
        op = self._ops[position - 1]
        if op.gate is Gate.CX:
            return self._noise.idle * self._gates[op.qubits[0], op.qubits[1]].seconds
        site = self._sites[op.qubits[0]]
        return self._noise.measure_idle * (site.measure_seconds if op.measures else site.reset_seconds)

    def _delay_seconds(self, delay: Delay) -> float:
        if not self._noise.idle or delay.length == 0:
            return 0.0
        if delay.length is None:
            raise InputError(
                f"The delay on line {delay.line} has no fixed length, so its idle time is unknown. "
                "Give the program as it is after scheduling, with each delay as a number such as 100ns."
            )
        if delay.in_dt and not self._dt:
            raise InputError(
                f"The delay on line {delay.line} is in dt, and the device does not say how long that is. "
                f"Give {option('device')} a source that has dt, such as Qiskit's backend, or write the delays in ns."
            )
        return self._noise.idle * delay.length * (self._dt if delay.in_dt and self._dt else 1)

    def idling(self, wait: Wait) -> Channel:
        paulis = sorted(zip(wait.axes, self._sites[wait.qubit].idle(wait.time), strict=True))
        return Channel(wait.kind, wait.position, (wait.qubit,), scaled(tuple(paulis), 1))


def _calibration_of(device: Device | None) -> Calibration:
    if device is None or device.calibration is None:
        raise InputError(
            f"{option('noise', 'device')} needs a calibration. Give {option('device')} the machine's properties JSON."
        )
    return device.calibration


def _placed(
    circuit: Circuit, n: int, noise: Noise, figures: _Uniform | _Calibrated, readouts: Sequence[Pauli]
) -> Iterator[Channel]:
    require_runnable(noise, is_round=bool(circuit.inputs), pauses=circuit.pauses)
    steps = timetable(circuit, noise.most_cnots, pauses=noise.measure_idle > 0 or noise.is_one_pass)
    idling: dict[tuple[int, int], list[Channel]] = defaultdict(list)  # by the operation that ends it, and the qubit
    for wait in figures.waits(circuit, n, steps, bool(readouts and noise.readout)):
        idling[wait.until, wait.qubit].append(figures.idling(wait))
    started = set(circuit.inputs)
    used = set(circuit.used_qubits if circuit.inputs else ())  # The round before has used them all.

    def flip(kind: str, position: int, qubit: int, pauli: Pauli) -> Channel:
        chances = figures.paulis(kind, (qubit,), in_x=pauli is Pauli.Z, is_reused=qubit in used)
        return Channel(kind, position, (qubit,), tuple((pauli.value, chance) for _, chance in chances))

    for position, op in enumerate(circuit.ops, 1):
        if op.resets:
            yield flip("reset", position, op.qubits[0], Pauli.X if op.gate is Gate.R else Pauli.Z)
        else:
            yield from (flip("reset", 0, qubit, Pauli.X) for qubit in op.qubits if qubit not in started)
            used.update(op.qubits)
        for qubit in op.qubits:
            yield from idling.pop((position, qubit), ())
        if op.measures:
            yield Channel("measure", position, op.qubits, figures.paulis("measure", op.qubits, op.gate is Gate.MX))
        elif op.gate is Gate.CX or op.is_t:
            yield Channel("gate", position, op.qubits, figures.paulis("gate", op.qubits))
        started.update(op.qubits)

    for qubit in range(n):
        if qubit not in started:
            yield flip("reset", 0, qubit, Pauli.X)
        yield from idling.pop((len(circuit.ops) + 1, qubit), ())
        yield from (flip("readout", len(circuit.ops), qubit, pauli) for pauli in readouts)
    yield from (channel for of_ancilla in idling.values() for channel in of_ancilla)


def _written(circuit: Circuit) -> Iterator[Channel]:
    if circuit.source.noise_problem or not circuit.source.noise:
        problem = circuit.source.noise_problem or "The circuit has no noise channels of its own."
        raise InputError(
            f"{problem} {option('noise', 'file')} needs a Stim file with Pauli noise. "
            f"To use a model instead, give {option('p')} or name it with {option('noise')}."
        )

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
        if last_gate.get(qubit) in EIGHTHS:
            return "gate"
        return "reset" if is_flip and last_gate.get(qubit, Gate.R) in (Gate.R, Gate.RX) else "idle"

    done = 0
    for written in sorted(circuit.source.noise, key=lambda written: written.position):
        for op in circuit.ops[done : written.position]:
            last_gate |= {qubit: next_gate[qubit].pop() for qubit in op.qubits}
        done = written.position
        yield Channel(kind_of(written), written.position, written.qubits, scaled(written.paulis, 1))
