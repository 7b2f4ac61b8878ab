"""The rates by which a library compares circuits, for the goals that its circuits were optimised for."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import Any

from ftsp._choices import Rule
from ftsp._circuits.circuit import Circuit
from ftsp._codes.state import State, Tolerance
from ftsp._digits import significant
from ftsp._library.index import StoredRate
from ftsp._rates.goal import ErrorGoal
from ftsp._rates.noise import Noise

_PRECISION = 0.08
_MOST_SHOTS = 5_000_000
_SAME_FOR_X_AND_Z = {"p", "gate", "reset", "measure", "idle", "readout", "measure_idle", "schedule", "discard"}


def goal_name(goal: ErrorGoal, tolerance: Tolerance, exchanged: bool) -> str | None:
    """Only what differs from the default is named, so a name outlives new fields of `Noise`.

    `exchanged` is whether the state has X and Z the other way round than the stored one. A rate under a
    calibration has no name, as it holds only for the circuit's place on that chip.
    """
    if goal.device:
        return None
    heavy = f"{tolerance.faults}" + "_in_a_block" * (tolerance.rule is Rule.BLOCKWISE)
    usual = asdict(Noise()) | {"discard": ErrorGoal.discard, "total_over": None}
    own = asdict(goal.noise) | {"discard": goal.discard, "total_over": heavy if goal.total else None}
    named = {"p": float(goal.p)} | {key: value for key, value in own.items() if value != usual[key]}
    if exchanged and not named.keys() <= _SAME_FOR_X_AND_Z:
        named["exchanged"] = True
    if tolerance.corrects:  # all three decide the table
        named["corrects"] = f"{tolerance.corrects}_of_{tolerance.faults}_{tolerance.rule}"
    return " ".join(f"{key}={json.dumps(value, separators=(',', ':')).strip(chr(34))}" for key, value in named.items())


def named_goal(name: str) -> ErrorGoal:
    def value(text: str) -> Any:
        try:
            return json.loads(text)
        except ValueError:
            return text

    named = {key: value(text) for key, text in (part.split("=") for part in name.split())}
    named.pop("exchanged", None)
    named.pop("corrects", None)
    p, discard, total = named.pop("p"), named.pop("discard", ErrorGoal.discard), named.pop("total_over", None)
    return ErrorGoal(Noise(**named), p, None, discard, total is not None)


def rate_for(goal: ErrorGoal, circuit: Circuit, state: State, tolerance: Tolerance) -> StoredRate:
    from ftsp._rates.score import score

    found = score(goal, circuit, state, tolerance, shots=_MOST_SHOTS, precision=_PRECISION)
    rate, low, high, acceptance = (float(significant(value, 4)) for value in found[:4])
    return StoredRate(logical_error_rate=rate, low=low, high=high, acceptance=acceptance)
