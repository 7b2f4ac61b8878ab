"""The rates by which a library compares circuits, for the goals that its circuits were optimised for."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

from ftsp._choices import Discard, Rule
from ftsp._digits import significant
from ftsp._library.index import StoredRate
from ftsp._model.circuit import Circuit
from ftsp._model.noise import Noise
from ftsp._model.spec import Spec
from ftsp._rates.goal import ErrorGoal

_PRECISION = 0.08
_MOST_SHOTS = 5_000_000
_SAME_FOR_X_AND_Z = {"p", "gate", "reset", "measure", "idle", "readout", "measure_idle", "schedule", "discard"}


def goal_name(goal: ErrorGoal, spec: Spec, exchanged: bool) -> str | None:
    """Only what differs from the default is named, so a name outlives new fields of `Noise`.

    `exchanged` is whether the state has X and Z the other way round than the stored one. A rate under a
    calibration has no name, as it holds only for the circuit's place on that chip.
    """
    if goal.device:
        return None
    heavy = f"{spec.faults}" + "_in_a_block" * (spec.rule is Rule.BLOCKWISE)
    usual = Noise().settings() | {"discard": Discard.NONE, "total_over": None}
    own = goal.noise.settings() | {
        "discard": spec.discard,
        "total_over": heavy if goal.total and spec.state.is_css else None,
    }
    named = {"p": float(goal.p)} | {key: value for key, value in own.items() if value != usual[key]}
    if exchanged and not named.keys() <= _SAME_FOR_X_AND_Z:
        named["exchanged"] = True
    if spec.corrects and not spec.round:  # All three decide a state's table. A round has one in any case.
        named["corrects"] = f"{spec.corrects}_of_{spec.faults}_{spec.rule}"
    return " ".join(f"{key}={json.dumps(value, separators=(',', ':')).strip(chr(34))}" for key, value in named.items())


def named_goal(name: str, spec: Spec) -> tuple[ErrorGoal, Spec]:
    """The goal, and the spec with the runs that the name says to discard."""

    def value(text: str) -> Any:
        try:
            return json.loads(text)
        except ValueError:
            return text

    named = {key: value(text) for key, text in (part.split("=") for part in name.split())}
    named.pop("exchanged", None)
    named.pop("corrects", None)
    p, discard, total = named.pop("p"), named.pop("discard", Discard.NONE), named.pop("total_over", None)
    return ErrorGoal(Noise(**named), p, None, total is not None), replace(spec, discard=Discard(discard))


def rate_for(goal: ErrorGoal, circuit: Circuit, spec: Spec, shots: int = _MOST_SHOTS) -> StoredRate:
    from ftsp._rates.estimate.score import score

    found = score(goal, circuit, spec, shots=shots, precision=_PRECISION)
    rate, low, high, acceptance = (float(significant(value, 4)) for value in found[:4])
    logical = None if found.logical is None else float(significant(found.logical, 4))
    return StoredRate(logical_error_rate=rate, low=low, high=high, acceptance=acceptance, logical=logical)
