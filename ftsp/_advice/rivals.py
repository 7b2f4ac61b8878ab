"""Whether the textbook circuit or a bare qubit would beat a circuit on its chip."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from ftsp._advice.measured import figures_of
from ftsp._advice.unencoded import unencoded_error_rate
from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._errors import InputError
from ftsp._keywords import call
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device
from ftsp._rates.estimate.score import score
from ftsp._rates.goal import ErrorGoal
from ftsp._synthesis.construct.textbook import textbook_round

_SHOTS, _PRECISION = 200_000, 0.05


def rivals(circuit: Circuit, goal: ErrorGoal, device: Device, seconds: float) -> dict[str, Any]:
    """The logical error rates of all three, and `advice` on each rival that is clearly better.

    A rate is None if it cannot be had, or not within those seconds.
    """
    spec, deadline = circuit.claim.spec(), now() + seconds
    found: dict[str, Any] = dict.fromkeys(("logical_error_rate", "baseline_error_rate", "unencoded_error_rate"))
    found |= {"noise": goal.noise.name, "advice": []}
    state, k = spec.state, spec.code.k * spec.state.blocks
    with suppress(OutOfTimeError, InputError), time_limit(deadline):
        if not k or state.is_composed:
            return found
        own = score(goal, circuit, spec, shots=_SHOTS, precision=_PRECISION)
        bare = unencoded_error_rate(goal, textbook_round(spec.code) if spec.round else None)
        found |= {"logical_error_rate": own.value, "unencoded_error_rate": 1 - (1 - bare) ** k}
        against = f"against this circuit's logical error rate of {own.value:.2g} under the noise {goal.noise.name}"
        if found["unencoded_error_rate"] < own.low:
            qubits = "An unencoded qubit" if k == 1 else f"{k} unencoded qubits"
            place = " on the best site" * bool(goal.device and not spec.round)
            found["advice"].append(f"{qubits}{place} would do better: {found['unencoded_error_rate']:.2g}, {against}.")
        if state.has_baseline:
            textbook = figures_of(state, goal, device, 0.8 * (deadline - now()))
            found["baseline_error_rate"] = textbook.logical_error_rate
            if textbook.high < own.low:
                value = textbook.logical_error_rate
                rate = f"{value:.2g}" if value else f"under {textbook.high:.2g}"
                found["advice"].append(
                    f"The textbook circuit would do better: {rate}, {against}. {call('baseline')} gives it."
                )
    return found
