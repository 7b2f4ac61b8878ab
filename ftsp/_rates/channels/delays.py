"""The idle time of a program with delays, by the program's own clock."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.circuit import Circuit, Gate
from ftsp._model.source import Delay
from ftsp._rates.channels.timetable import Wait


class Durations(NamedTuple):
    """In seconds."""

    operation: Callable[[int], float]  # by its position
    delay: Callable[[Delay], float]
    readout: Sequence[float]  # of each data qubit; 0 if the state is kept


def require_no_delays(circuit: Circuit, model: str) -> None:
    """A model that counts steps knows no seconds. Only a delay that harms no qubit is left to it."""
    for _, _, delay in circuit.source.delays:
        if delay.length != 0 and not delay.is_harmless:
            raise InputError(
                f"The program has a delay on line {delay.line}, and the noise model {model} counts steps, not seconds. "
                f"Give a calibration with {option('device')}, switch off both kinds of idling, or remove the delays."
            )


def with_delays(circuit: Circuit, by_layers: Sequence[Wait], durations: Durations) -> list[Wait]:
    """The waits by the program's clock. Those `by_layers` describe the same time, so they are never added in full.

    If the delays make up most of the waiting, as after scheduling, that is all. Otherwise each qubit also gets what its
    waits by layers leave over, so that a short delay cannot lower a rate.
    """
    delays, gaps = _by_own_clock(circuit, durations)
    if sum(wait.time for wait in delays) > sum(wait.time for wait in gaps):
        return delays + gaps
    total, covered = defaultdict[int, float](float), defaultdict[int, float](float)
    for waits, sums in ((by_layers, total), (delays + gaps, covered)):
        for wait in waits:
            sums[wait.qubit] += wait.time
    left = {qubit: 1 - covered[qubit] / time for qubit, time in total.items() if time > covered[qubit]}
    return (
        delays + gaps + [wait._replace(time=wait.time * left[wait.qubit]) for wait in by_layers if wait.qubit in left]
    )


def _by_own_clock(circuit: Circuit, durations: Durations) -> tuple[list[Wait], list[Wait]]:
    """The delays, and the gaps in which a qubit waits for others. Each operation starts once its qubits are free."""
    end, written = len(circuit.ops) + 1, defaultdict(list)
    for each in circuit.source.delays:
        written[each.position].append(each)
    free_at = dict.fromkeys([*range(len(durations.readout)), *circuit.used_qubits], 0.0)
    live: dict[int, int] = {}  # the position of the last operation of each qubit that was used since its reset
    delays: list[Wait] = []
    gaps: list[Wait] = []

    def run(qubits: Sequence[int], seconds: float) -> None:
        start = max(free_at[qubit] for qubit in qubits)
        waiting = (qubit for qubit in qubits if qubit in live and free_at[qubit] < start)
        gaps.extend(Wait("idle", live[qubit], qubit, start - free_at[qubit], end) for qubit in waiting)
        free_at.update(dict.fromkeys(qubits, start + seconds))

    for position, op in enumerate(in_time([None, *circuit.ops])):
        if op and (op.gate is Gate.CX or op.measures):
            run(op.qubits, durations.operation(position))
            live |= dict.fromkeys(op.qubits, position)
        elif op and op.resets and live.pop(op.qubits[0], None):
            run(op.qubits, durations.operation(position))
        for _, wires, delay in written[position]:
            axes = {wire.qubit: wire.axes for wire in wires} or dict.fromkeys(free_at, "XYZ")
            run(list(axes), seconds := durations.delay(delay))
            if seconds and not delay.is_harmless:
                delays += [Wait("idle", position, qubit, seconds, end, own) for qubit, own in axes.items()]

    # The data wait so long that their readout ends with the last measurement.
    for qubit, seconds in enumerate(durations.readout):
        free_at[qubit] += seconds
    last = max(free_at[qubit] for qubit in [*range(len(durations.readout)), *live])
    early = (qubit for qubit in range(len(durations.readout)) if qubit in live and free_at[qubit] < last)
    return delays, gaps + [Wait("idle", live[qubit], qubit, last - free_at[qubit], end) for qubit in early]
