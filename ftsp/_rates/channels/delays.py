"""The idle time of a program with delays, by the program's own clock."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence

from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.circuit import Circuit, Gate
from ftsp._model.source import Delay
from ftsp._rates.channels.timetable import Wait


def require_no_delays(circuit: Circuit, model: str) -> None:
    """A model that counts steps knows no seconds. Only a delay of qubits that are still in |0> is left to it."""
    for _, _, delay in circuit.source.delays:
        if delay.length != 0 and not delay.is_fresh:
            raise InputError(
                f"The program has a delay on line {delay.line}, and the noise model {model} counts steps, not seconds. "
                f"Give a calibration with {option('device')}, switch off both kinds of idling, or remove the delays."
            )


def with_delays(
    circuit: Circuit,
    n: int,
    scheduled: Sequence[Wait],
    seconds_of: Callable[[int], float],
    delay_seconds: Callable[[Delay], float],
    *,
    reads_out: bool,
) -> list[Wait]:
    """The waits by the program's clock, and as much of the `scheduled` ones as those leave over for each qubit.

    A scheduled program pads every gap with a delay. So the two describe the same time, and must not be added.
    """
    own = _by_own_clock(circuit, n, seconds_of, delay_seconds, reads_out=reads_out)
    total, covered = defaultdict[int, float](float), defaultdict[int, float](float)
    for waits, sums in ((scheduled, total), (own, covered)):
        for wait in waits:
            sums[wait.qubit] += wait.time
    left = {qubit: 1 - covered[qubit] / time for qubit, time in total.items() if time > covered[qubit]}
    return own + [wait._replace(time=wait.time * left[wait.qubit]) for wait in scheduled if wait.qubit in left]


def _by_own_clock(
    circuit: Circuit,
    n: int,
    seconds_of: Callable[[int], float],
    delay_seconds: Callable[[Delay], float],
    *,
    reads_out: bool,
) -> list[Wait]:
    """Each operation starts as soon as its qubits are free, so a delay also holds up the qubits that wait for it."""
    end, delays = len(circuit.ops) + 1, defaultdict(list)
    for written in circuit.source.delays:
        delays[written.position].append(written)
    free_at = dict.fromkeys([*range(n), *circuit.used_qubits], 0.0)
    live: dict[int, int] = {}  # the position of the last operation of each qubit that has had a CNOT since its reset
    last_measurement: dict[int, float] = {}  # how long it takes, if nothing but resets follow it
    waits: list[Wait] = []

    def gather(qubits: Sequence[int], time: float) -> None:
        waits.extend(
            Wait("idle", live[q], q, time - free_at[q], end) for q in qubits if q in live and time > free_at[q]
        )
        free_at.update(dict.fromkeys(qubits, time))

    for position in in_time(range(end)):
        if position:
            op = circuit.ops[position - 1]
            qubit, is_used = op.qubits[0], op.qubits[0] in live
            gather(op.qubits, max(free_at[each] for each in op.qubits))
            if op.gate is Gate.CX or op.measures or (op.resets and is_used):
                free_at.update(dict.fromkeys(op.qubits, free_at[qubit] + seconds_of(position)))
                live |= dict.fromkeys(op.qubits, position)
                last_measurement |= dict.fromkeys(op.qubits, seconds_of(position) * op.measures)
            if op.resets:
                live.pop(qubit, None)
        for _, wires, delay in delays[position]:
            qubits, seconds = [wire.qubit for wire in wires] or list(free_at), delay_seconds(delay)
            gather(qubits, max(free_at[qubit] for qubit in qubits))
            free_at.update(dict.fromkeys(qubits, free_at[qubits[0]] + seconds))
            if seconds and not delay.is_fresh:
                axes = {wire.qubit: wire.axes for wire in wires}
                waits += [Wait("idle", position, q, seconds, end, axes.get(q, "XYZ")) for q in qubits]

    # Data that are read out are read together with the last ancillas. Otherwise they wait for those.
    finished = {qubit: time - last_measurement.get(qubit, 0) * reads_out for qubit, time in free_at.items()}
    gather(range(n), max(*(free_at[qubit] for qubit in range(n)), *(finished[qubit] for qubit in live), 0))
    return waits
