"""Error rates to a precision."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from threading import Event
from typing import Any

import sinter

from ftsp._choices import Estimator
from ftsp._circuits.load import CircuitSource
from ftsp._codes.load import CodeSource
from ftsp._codes.state import tolerance_of
from ftsp._deadline import OutOfTimeError, now, time_limit, with_grace
from ftsp._devices.load import DeviceSource
from ftsp._errors import InputError, parse_choice, require_positive, require_whole
from ftsp._progress import Progress, silent
from ftsp._rates.collector import DEFAULT_PRECISION, DEFAULT_SECONDS, SMALLEST_BATCH, Collector
from ftsp._rates.counts import estimate_of, rates_from_counts
from ftsp._rates.figures import DETERMINISTIC, all_judges, main_figure
from ftsp._rates.judge import DECODER_NAME
from ftsp._rates.noise import Noise, p_or_default
from ftsp._rates.rate import Rate, without_logicals
from ftsp._rates.setup import setup_of
from ftsp._rates.shards import batch_sizes

_MOST_QUICK_QUBITS = 64  # on larger codes a shot can take milliseconds, so a short budget needs a small first batch


def error_rates(
    circuit: CircuitSource,
    code: CodeSource,
    state: str = "zero",
    *,
    p: float | Iterable[float] | None = None,
    noise: Noise | str | None = None,
    blocks: int | None = None,
    discard: str = "none",
    device: DeviceSource | None = None,
    method: str = "rare",
    faults: int | None = None,
    rule: str = "strict",
    corrects: int = 0,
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
    is 60. Setting `stop` ends it with what it has. `faults` and `rule` say what counts as a heavy error, and with
    `corrects` they choose the table of corrections that is applied to each run.
    The noise "device", which is that of `device`, and the noise "file" take no p.
    """
    started = now()
    estimator = parse_choice(Estimator, method, "rates method")
    require_positive("--precision", precision)
    require_positive("--seconds", seconds)
    require_whole("--max-errors", max_errors, 1)
    require_whole("--shots", shots, 1)
    require_whole("--seed", seed)
    require_whole("--corrects", corrects)
    if max_errors and estimator is Estimator.RARE:
        raise InputError("--max-errors needs --method sample. With --method rare, use --precision.")
    if not (precision or max_errors or shots):
        precision = DEFAULT_PRECISION
    deadline = started + (seconds or (math.inf if shots else DEFAULT_SECONDS))
    setup = setup_of(circuit, code, state, blocks, noise, device, discard)
    given: list[float | None] = list(p) if isinstance(p, Iterable) else [p]
    ps = [p_or_default(setup.noise, value) for value in given or [None]]
    main = main_figure(setup.state)

    def finished(stats: sinter.TaskStats) -> bool:
        noiseless, error = not stats.json_metadata["p"], estimate_of(stats, main).relative_error
        if stats.json_metadata.get(DETERMINISTIC):
            error = max(error, estimate_of(stats, DETERMINISTIC).relative_error)
        errors = stats.errors + stats.custom_counts[main]
        return noiseless or error <= (precision or -1) or errors >= (max_errors or math.inf)

    totals: dict[float, sinter.TaskStats] = {}
    with suppress(OutOfTimeError), time_limit(with_grace(deadline), stop):
        setup = replace(setup, tolerance=tolerance_of(setup.state.code, faults, rule, corrects))
        collector = Collector(setup, all_judges(setup), ps, estimator, (started + deadline) / 2, progress)
        sizes = batch_sizes(shots) if setup.state.n <= _MOST_QUICK_QUBITS else batch_sizes(shots, SMALLEST_BATCH)
        collector.collect(totals, finished, sizes, seed, deadline, progress)
    by_p = {rate.p: rate for rate in rates_from_counts(totals.values())}
    asked: dict[str, Any] = {"discard": setup.discard.value, "corrects": int(corrects)}
    rates = [by_p.get(value) or replace(_unknown(value, estimator), **asked) for value in ps]
    return rates if setup.state.code.k else list(map(without_logicals, rates))


def _unknown(p: float, estimator: Estimator) -> Rate:
    anything = None, 0.0, 1.0
    reason = "The work ended before the first shots were counted. Raise --seconds."
    return Rate(p, *anything, *anything, *anything, None, None, estimator.value, DECODER_NAME, 0, reason)
