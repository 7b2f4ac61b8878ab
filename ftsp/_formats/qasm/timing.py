"""The delays of an OpenQASM program."""

from __future__ import annotations

from typing import Any

from openqasm3 import ast

from ftsp._deadline import in_time
from ftsp._formats.circuits.draft import Draft
from ftsp._model.ops import Gate
from ftsp._model.source import Delay

_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


def delay_of(duration: Any, line: int) -> Delay:
    """Any duration but a plain number with a unit is settled only by the machine's compiler."""
    if not isinstance(duration, ast.DurationLiteral):
        return Delay(None, line)
    unit = duration.unit.name
    return Delay(duration.value * _SECONDS.get(unit, 1), line, in_dt=unit == "dt")


def mark_fresh_delays(draft: Draft) -> None:
    """Tell the delays of qubits that are still in |0>. Later stages merge the H that ends this into the reset."""
    used: set[int] = set()
    done = 0
    for index, (position, wires, what) in enumerate(in_time(draft.marks)):
        if isinstance(what, Delay):
            for op in draft.ops[done:position]:
                if op.resets:
                    used.discard(op.qubits[0])
                elif op.gate not in (Gate.Z, Gate.S):
                    used.update(op.qubits)
            done = position
            is_harmless = bool(wires) and used.isdisjoint(wire.qubit for wire in wires)
            draft.marks[index] = draft.marks[index]._replace(what=what._replace(is_harmless=is_harmless))
