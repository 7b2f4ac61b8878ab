"""Error rates to a precision, and the error budget."""

from __future__ import annotations

import time
from collections.abc import Iterable
from typing import Any

import sinter

from ftsp._choices import Estimator
from ftsp._circuits.circuit import Gate
from ftsp._circuits.load import CircuitSource, load_for_code
from ftsp._codes.load import CodeSource, load_code
from ftsp._codes.state import state_of, tolerance_of
from ftsp._errors import InputError, parse_choice, require_positive, require_whole
from ftsp._progress import Progress, silent
from ftsp._rates.counts import add_counts, estimates, rates_from_counts
from ftsp._rates.decoder import logical_judge
from ftsp._rates.experiment import Experiment, checked_propagation
from ftsp._rates.leading import leading_term
from ftsp._rates.mechanisms import mechanisms_of
from ftsp._rates.noise import Noise
from ftsp._rates.noisy import KINDS
from ftsp._rates.rate import Rate
from ftsp._rates.shards import batch_sizes
from ftsp._seeds import derived_seed

DEFAULT_PRECISION = 0.03
DEFAULT_SECONDS = 60.0


def error_rates(
    circuit: CircuitSource,
    code: CodeSource,
    state: str = "zero",
    *,
    p: float | Iterable[float],
    noise: Noise | None = None,
    method: str = "rare",
    faults: int | None = None,
    precision: float | None = None,
    max_errors: int | None = None,
    shots: int | None = None,
    seed: int = 0,
    seconds: float | None = None,
    progress: Progress = silent,
) -> list[Rate]:
    """Acceptance and logical error rate at each p, in the order given.

    Work stops at the first of `precision` (the relative standard error), `max_errors` (for `method="sample"`),
    `shots` and `seconds`. With none of the first three, `precision` is 0.03; with neither of the last two, `seconds`
    is 60. `faults` only says what counts as a heavy error.
    """
    started = time.monotonic()
    estimator = parse_choice(Estimator, method, "rates method")
    ps = list(p) if isinstance(p, Iterable) else [p]
    if not ps:
        raise InputError("No p was given. Give at least one, such as --p 1e-3.")
    require_positive("--precision", precision)
    require_positive("--seconds", seconds)
    require_whole("--max-errors", max_errors, 1)
    require_whole("--shots", shots, 1)
    require_whole("--seed", seed)
    if max_errors and estimator is Estimator.RARE:
        raise InputError("--max-errors needs --method sample. With --method rare, use --precision.")
    if not (precision or max_errors or shots):
        precision = DEFAULT_PRECISION
    deadline = started + (seconds or (float("inf") if shots else DEFAULT_SECONDS))
    code = load_code(code)
    target, tolerated = state_of(code, state), tolerance_of(code, faults).faults
    halfway = (started + deadline) / 2
    experiment = Experiment(load_for_code(circuit, code.n), target, noise or Noise(), ps, estimator, tolerated, halfway)

    def finished(stats: sinter.TaskStats) -> bool:
        _, logical, heavy = estimates(stats)
        error = (logical if code.k else heavy).relative_error
        noiseless = not stats.json_metadata["p"]
        return noiseless or error <= (precision or -1) or stats.errors >= (max_errors or float("inf"))

    totals: dict[float, sinter.TaskStats] = {}
    pending, pace = experiment.ps, 0.0
    for number, size in enumerate(batch_sizes(shots)):
        before = time.monotonic()
        size = max(1, min(size, int((deadline - before) / pace))) if pace and seconds else size
        add_counts(totals, experiment.batch(size, derived_seed(seed, 0, number), pending))
        pending = [value for value in pending if not finished(totals[value])]
        now = time.monotonic()
        pace = (now - before) / size
        if not pending or now + 1000 * pace >= deadline:
            break
        progress(f"{totals[pending[0]].shots:,} shots: {rates_from_counts([totals[pending[0]]])[0]!r}"[:200])
    by_p = {rate.p: rate for rate in rates_from_counts(totals.values())}
    return [by_p[float(value)] for value in ps]


def error_budget(
    circuit: CircuitSource,
    code: CodeSource,
    state: str = "zero",
    *,
    noise: Noise | None = None,
    seconds: float | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """The exact leading term of the logical error rate, and which places make it up.

    The keys are `order`, `coefficient`, `kinds` (the share of gates, resets, measurements, idling and readout) and
    `places` (each with `kind`, `place` and `share`, largest first). Shares add up to 1. If no failing set is found
    within `seconds` (default 60), `coefficient` is None and `order` is a lower bound.
    """
    require_positive("--seconds", seconds)
    deadline = time.monotonic() + (seconds or DEFAULT_SECONDS)
    target = state_of(load_code(code), state)
    circuit = load_for_code(circuit, target.n)
    propagation, judge = checked_propagation(circuit, target), logical_judge(target)
    mechanisms = mechanisms_of(circuit, propagation, target, noise or Noise(), judge)
    leading = leading_term(mechanisms, judge, 1 << 62, deadline, progress)

    def operation(position: int) -> str:
        if not position:
            return "the start"
        op = circuit._ops[position - 1]
        if op.gate is Gate.CX:
            return f"CNOT {sum(other.gate is Gate.CX for other in circuit._ops[:position])} ({op})"
        return f"operation {position} ({op})"

    kinds, places = dict.fromkeys(KINDS, 0.0), []
    for channel, share in sorted(leading.shares.items(), key=lambda item: -item[1]):
        qubit, after = f"qubit {channel.qubits[0]}", operation(channel.position)
        texts = {"idle": f"{qubit} for {channel.layers} layers after {after}", "readout": qubit}
        place = texts.get(channel.kind, after if channel.position else f"{qubit} at the start")
        kinds[channel.kind] += share
        places.append({"kind": channel.kind, "place": place, "share": share})
    return {"order": leading.order, "coefficient": leading.coefficient, "kinds": kinds, "places": places}
