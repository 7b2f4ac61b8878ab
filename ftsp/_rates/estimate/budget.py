"""The error budget."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate
from typing import Any

from ftsp._deadline import OutOfTimeError, now, time_limit, with_grace
from ftsp._errors import require_positive
from ftsp._formats.circuits.load import CircuitSource, Data
from ftsp._formats.codes.load import CodeSource
from ftsp._formats.devices.load import DeviceSource
from ftsp._keywords import call, option
from ftsp._model.circuit import Gate
from ftsp._model.noise import KINDS, NoiseSource, Source
from ftsp._model.spec import Claim
from ftsp._model.state_names import state_or_round
from ftsp._progress import Progress, silent
from ftsp._rates.channels.mechanisms import mechanisms_of
from ftsp._rates.channels.places import Channel
from ftsp._rates.estimate.collector import DEFAULT_SECONDS
from ftsp._rates.estimate.figures import logical_judge
from ftsp._rates.estimate.leading import Leading, Proofs, leading_term
from ftsp._rates.estimate.rare_memory import leading_of_a_round
from ftsp._rates.estimate.shards import batch_sizes
from ftsp._rates.rate import NO_LOGICALS
from ftsp._rates.setup import Setup, subject_of

_PRECISION_FOR_A_ROUND = 0.005
_NEVER_FAILS = "No fault of this noise model leaves an error that the decoder sees, so the logical error rate is 0."


def error_budget(
    circuit: CircuitSource,
    code: CodeSource | None = None,
    state: str | None = None,
    *,
    round: bool = False,
    inputs: Data = None,
    noise: NoiseSource = None,
    blocks: int | None = None,
    discard: str | None = None,
    device: DeviceSource | None = None,
    faults: int | None = None,
    rule: str | None = None,
    corrects: int | None = None,
    seconds: float | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """The exact leading term of the logical error rate, and which places make it up.

    The keys are `order`, `coefficient`, `kinds` (the share of gates, resets, measurements, idling and readout) and
    `places` (each with `kind`, `place` and `share`, largest first). Shares add up to 1. If no failing set is found
    within `seconds` (default 60), `coefficient` is None and `order` is a lower bound. Where k = 0, or where this noise
    can flip nothing, both are None. `reason` then says why. A round's term is estimated, to its `relative_error`.

    Args:
        circuit, code, state, round, inputs, blocks, discard, faults, rule, corrects: As for `error_rates`.
        noise, device: Likewise.
        seconds: A cap on wall time.
        progress: A function that is called with short messages.

    Examples:
        >>> import ftsp
        >>> ftsp.error_budget(ftsp.best("steane").circuit)["order"]
        2
    """
    require_positive("seconds", seconds)
    deadline = now() + (seconds or DEFAULT_SECONDS)
    asked = Claim(None, state_or_round(state, round), blocks, faults, rule, corrects, discard)
    subject, setup = subject_of(circuit, code, asked, noise, device, inputs=inputs), None
    leading, no_term = Leading(1, None), None if subject.circuit.claim.output.code.k else NO_LOGICALS
    with suppress(OutOfTimeError), time_limit(with_grace(deadline)):
        setup = subject.setup()
        setup.require_prepared()
        judge = logical_judge(setup)
        mechanisms = mechanisms_of(setup, judge)
        no_term = no_term or (None if mechanisms.can_fail() else _NEVER_FAILS)
        with time_limit(deadline):
            if setup.spec.round:
                leading = leading_of_a_round(setup, mechanisms, batch_sizes(None), _PRECISION_FOR_A_ROUND)
            else:
                least = Proofs(setup, progress).bounds(judge).order
                leading = leading_term(mechanisms, judge, least, math.inf, progress)

    places = _places(setup, leading) if setup else []
    kinds = {kind: math.fsum(place["share"] for place in places if place["kind"] == kind) for kind in KINDS}
    found: dict[str, Any] = {
        "order": leading.order,
        "coefficient": leading.coefficient,
        "relative_error": leading.error if leading.coefficient else None,
        "kinds": kinds,
        "places": places,
    }
    found |= subject.named(setup) | {"notes": list(subject.notes)}
    if no_term:
        return found | {"order": None, "reason": no_term}
    return found | {"reason": None if leading.coefficient else _why_unfinished(leading.order, now() >= deadline)}


def _places(setup: Setup, leading: Leading) -> list[dict[str, Any]]:
    describe, shares = _describer(setup), sorted(leading.shares.items(), key=lambda item: -item[1])
    return [
        {"kind": setup.channels[number].kind, "place": describe(setup.channels[number]), "share": share}
        for number, share in shares
    ]


def _describer(setup: Setup) -> Callable[[Channel], str]:
    ops, source = setup.circuit.ops, setup.noise.source
    cnots_before = [0, *accumulate(op.gate is Gate.CX for op in ops)]

    def place(channel: Channel) -> str:
        qubits = f"qubit{'s' * (len(channel.qubits) > 1)} {' '.join(map(str, channel.qubits))}"
        if channel.kind == "readout" or not channel.position:
            return qubits if channel.kind == "readout" else f"{qubits} at the start"
        op = ops[channel.position - 1]
        name = f"CNOT {cnots_before[channel.position]}" if op.gate is Gate.CX else f"operation {channel.position}"
        if not channel.kind.endswith("idle") and channel.qubits == op.qubits:
            return f"{name} ({op})"
        time = f" for {channel.repeats} {'layers' if channel.kind == 'idle' else 'steps'}" if source == Source.P else ""
        return f"{qubits}{time} after {name} ({op})"

    def with_sites(channel: Channel) -> str:
        sites = "-".join(str(setup.circuit.placed().sites[qubit]) for qubit in channel.qubits)
        return f"{place(channel)}, on site{'s' * (len(channel.qubits) > 1)} {sites}"

    return with_sites if source == Source.DEVICE else place


def _why_unfinished(order: int, out_of_time: bool) -> str:
    known = f"Fewer than {order} faults cannot fail. " * (order > 1)
    if out_of_time:
        return f"{known}Time ran out before the failing sets were counted. Raise {option('seconds')}."
    return f"{known}The sets beyond that are out of reach of an exact count. Use {call('error_rates')}."
