"""Error rates to a precision, and the error budget."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import accumulate
from threading import Event
from typing import Any

import sinter

from ftsp._choices import Estimator
from ftsp._circuits.circuit import Gate
from ftsp._circuits.load import CircuitSource, load_for_code
from ftsp._codes.load import CodeSource, load_code
from ftsp._codes.state import state_of, tolerance_of
from ftsp._deadline import OutOfTimeError, now, time_limit, with_grace
from ftsp._errors import InputError, parse_choice, require_positive, require_whole
from ftsp._progress import Progress, silent
from ftsp._rates.collector import Collector, checked_propagation
from ftsp._rates.counts import add_counts, estimates, rates_from_counts
from ftsp._rates.decoder import DECODER_NAME, logical_judge
from ftsp._rates.leading import Leading, leading_term, proven_bounds
from ftsp._rates.mechanisms import mechanisms_of
from ftsp._rates.noise import Noise, require_p
from ftsp._rates.noisy import KINDS
from ftsp._rates.rate import NO_LOGICALS, Rate, without_logicals
from ftsp._rates.shards import batch_sizes
from ftsp._seeds import derived_seed

DEFAULT_PRECISION = 0.03
DEFAULT_SECONDS = 60.0
_SMALLEST_BATCH = 256
_MOST_QUICK_QUBITS = 64  # on larger codes a shot can take milliseconds, so a short budget needs a small first batch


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
    stop: Event | None = None,
    progress: Progress = silent,
) -> list[Rate]:
    """Acceptance and logical error rate at each p, in the order given.

    Work stops at the first of `precision` (the relative standard error), `max_errors` (for `method="sample"`),
    `shots` and `seconds`. With none of the first three, `precision` is 0.03; with neither of the last two, `seconds`
    is 60. Setting `stop` ends it with what it has. `faults` only says what counts as a heavy error.
    """
    started = now()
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
    noise = noise or Noise()
    for value in ps:
        require_p(noise, value)
    deadline = started + (seconds or (math.inf if shots else DEFAULT_SECONDS))
    code = load_code(code)
    target, circuit = state_of(code, state), load_for_code(circuit, code.n)
    logicals = code.k

    def finished(stats: sinter.TaskStats) -> bool:
        _, logical, heavy = estimates(stats)
        error = (logical if logicals else heavy).relative_error
        noiseless = not stats.json_metadata["p"]
        return noiseless or error <= (precision or -1) or stats.errors >= (max_errors or math.inf)

    totals: dict[float, sinter.TaskStats] = {}
    with suppress(OutOfTimeError), time_limit(with_grace(deadline), stop):
        tolerated = tolerance_of(code, faults).faults
        collector = Collector(circuit, target, noise, ps, estimator, tolerated, (started + deadline) / 2, progress)
        sizes = batch_sizes(shots) if code.n <= _MOST_QUICK_QUBITS else batch_sizes(shots, _SMALLEST_BATCH)
        _collect(collector, totals, finished, sizes, seed, deadline, progress)
    by_p = {rate.p: rate for rate in rates_from_counts(totals.values())}
    rates = [by_p.get(float(value)) or _unknown(float(value), estimator) for value in ps]
    return rates if logicals else list(map(without_logicals, rates))


def _collect(
    collector: Collector,
    totals: dict[float, sinter.TaskStats],
    finished: Callable[[sinter.TaskStats], bool],
    sizes: Iterable[int],
    seed: int,
    deadline: float,
    progress: Progress,
) -> None:
    """Add batches to `totals`, which keeps them if a later one is abandoned. The last is cut to end on time."""
    pending, pace = collector.ps, 0.0
    for number, size in enumerate(sizes):
        before = now()
        if pace and size * pace > deadline - before:
            size = max(1, int((deadline - before) / pace))
        add_counts(totals, collector.batch(size, derived_seed(seed, 0, number), pending))
        pending = [value for value in pending if not finished(totals[value])]
        pace = (now() - before) / size
        if not pending or now() + _SMALLEST_BATCH * pace >= deadline:
            return
        progress(f"{totals[pending[0]].shots:,} shots: {rates_from_counts([totals[pending[0]]])[0]!r}"[:200])


def _unknown(p: float, estimator: Estimator) -> Rate:
    anything = None, 0.0, 1.0
    reason = "The work ended before the first shots were counted. Raise --seconds."
    return Rate(p, *anything, *anything, *anything, None, None, estimator.value, DECODER_NAME, 0, reason)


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
    within `seconds` (default 60), `coefficient` is None and `order` is a lower bound. Where k = 0 both are None.
    `reason` then says why.
    """
    require_positive("--seconds", seconds)
    deadline = now() + (seconds or DEFAULT_SECONDS)
    target = state_of(load_code(code), state)
    circuit, logicals = load_for_code(circuit, target.n), target.code.k
    leading = Leading(1, None)
    with suppress(OutOfTimeError), time_limit(with_grace(deadline)):
        propagation, judge = checked_propagation(circuit, target), logical_judge(target)
        mechanisms = mechanisms_of(circuit, propagation, target, noise or Noise(), judge)
        with time_limit(deadline):
            least = proven_bounds(circuit, target, propagation, judge, progress).order
            leading = leading_term(mechanisms, judge, least, math.inf, progress)
    cnots_before = [0, *accumulate(op.gate is Gate.CX for op in circuit._ops)]

    def operation(position: int) -> str:
        if not position:
            return "the start"
        op = circuit._ops[position - 1]
        if op.gate is Gate.CX:
            return f"CNOT {cnots_before[position]} ({op})"
        return f"operation {position} ({op})"

    kinds, places = dict.fromkeys(KINDS, 0.0), []
    for channel, share in sorted(leading.shares.items(), key=lambda item: -item[1]):
        qubit, after = f"qubit {channel.qubits[0]}", operation(channel.position)
        texts = {"idle": f"{qubit} for {channel.layers} layers after {after}", "readout": qubit}
        place = texts.get(channel.kind, after if channel.position else f"{qubit} at the start")
        kinds[channel.kind] += share
        places.append({"kind": channel.kind, "place": place, "share": share})
    found = {"order": leading.order, "coefficient": leading.coefficient, "kinds": kinds, "places": places}
    if not logicals:
        return found | {"order": None, "reason": NO_LOGICALS}
    return found | {"reason": None if leading.coefficient else _why_unfinished(leading.order, now() >= deadline)}


def _why_unfinished(order: int, out_of_time: bool) -> str:
    known = f"Fewer than {order} faults cannot fail. " * (order > 1)
    if out_of_time:
        return f"{known}Time ran out before the failing sets were counted. Raise --seconds."
    return f"{known}The sets beyond that are out of reach of an exact count. Use ftsp rates."
