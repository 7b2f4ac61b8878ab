"""Error rates to a precision."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from threading import Event

import sinter

from ftsp._choices import Estimator
from ftsp._deadline import OutOfTimeError, now, time_limit, with_grace
from ftsp._errors import InputError, parse_choice, require_positive, require_whole
from ftsp._formats.circuits.load import CircuitSource, Data, opened
from ftsp._formats.codes.load import CodeSource
from ftsp._formats.devices.load import DeviceSource
from ftsp._keywords import option
from ftsp._model.noise import NoiseSource, p_or_default
from ftsp._model.spec import Claim
from ftsp._model.state_names import state_or_round
from ftsp._progress import Progress, silent
from ftsp._rates.decoder.judge import DECODER_NAME
from ftsp._rates.estimate.collector import DEFAULT_PRECISION, DEFAULT_SECONDS, SMALLEST_BATCH, Collector
from ftsp._rates.estimate.counts import estimate_of, rates_from_counts
from ftsp._rates.estimate.figures import DETERMINISTIC, all_judges, main_figure
from ftsp._rates.estimate.marked import Enough, marked_experiment, rate_of
from ftsp._rates.estimate.shards import batch_sizes
from ftsp._rates.rate import Rate, without_logicals
from ftsp._rates.setup import subject_of

_MOST_QUICK_QUBITS = 64  # on larger codes a shot can take milliseconds, so a short budget needs a small first batch


def error_rates(
    circuit: CircuitSource,
    code: CodeSource | None = None,
    state: str | None = None,
    *,
    round: bool = False,
    inputs: Data = None,
    p: float | Iterable[float] | None = None,
    noise: NoiseSource = None,
    blocks: int | None = None,
    discard: str | None = None,
    device: DeviceSource | None = None,
    method: str = "rare",
    faults: int | None = None,
    rule: str | None = None,
    corrects: int | None = None,
    precision: float | None = None,
    max_errors: int | None = None,
    shots: int | None = None,
    seed: int = 0,
    seconds: float | None = None,
    stop: Event | None = None,
    progress: Progress = silent,
) -> list[Rate]:
    """The acceptance and the logical error rate at each p, in the order given.

    Work stops at the first of `precision`, `max_errors`, `shots` and `seconds`. The rate of a round is that of one more
    round in a long memory. A noisy Stim file that marks detectors for a decoder is sampled and decoded as it stands.

    Args:
        circuit, code, state, round, inputs, blocks: As for `check`. The spec defaults to the circuit's own.
        p: One physical error rate, or several. A machine's model has its own, and a calibration or a file takes none.
        noise: A `Noise`, a model's name, or a mapping of changes to the default model. That is the calibration of
            `device`, or else the circuit's own channels unless `p` is given, or else "paper".
        discard: Which runs to throw away for the syndrome of their data: "none", "ties" or "detected".
        device: The chip that the circuit sits on.
        method: "rare" for the rare-event estimator, or "sample" for plain sampling.
        faults, rule: They say which errors count as heavy.
        corrects: The table for so many faults accepts and corrects each run.
        precision: The relative standard error to stop at. Default: 0.03, unless `max_errors` or `shots` is given.
        max_errors: With plain sampling, the errors to stop at.
        shots: The shots to stop at.
        seed: The seed of the sampling.
        seconds: A cap on wall time. Default: 60, unless `shots` is given.
        stop: Setting this event ends the work with what is known.
        progress: A function that is called with short messages.

    Examples:
        >>> import ftsp
        >>> (rate,) = ftsp.error_rates(ftsp.best("steane").circuit, noise="h2")
        >>> rate.p, rate.faults, rate.noise, rate.logical_error_rate < 1e-3
        (0.0014, 1, 'h2', True)
    """
    started = now()
    estimator = parse_choice(Estimator, method, "rates method")
    require_positive("precision", precision)
    require_positive("seconds", seconds)
    require_whole("max_errors", max_errors, 1)
    require_whole("shots", shots, 1)
    require_whole("seed", seed)
    if max_errors and estimator is Estimator.RARE:
        raise InputError(
            f"{option('max_errors')} needs {option('method', 'sample')}. Add that, or use {option('precision')}."
        )
    if not (precision or max_errors or shots):
        precision = DEFAULT_PRECISION
    deadline = started + (seconds or (math.inf if shots else DEFAULT_SECONDS))
    asked = Claim(None, state_or_round(state, round), blocks, faults, rule, corrects, discard)
    found = opened(circuit)
    if p is None and device is None and (experiment := marked_experiment(found, code, asked, noise)):
        with time_limit(with_grace(deadline), stop):
            return [rate_of(experiment, shots or math.inf, Enough(precision, max_errors), seed, deadline, progress)]
    subject = subject_of(found, code, asked, noise, device, has_p=p is not None, inputs=inputs)
    given: list[float | None] = list(p) if isinstance(p, Iterable) else [p]
    ps = [p_or_default(subject.noise, value) for value in given or [None]]
    output = subject.circuit.claim.output
    main = main_figure(output)

    def finished(stats: sinter.TaskStats) -> bool:
        noiseless, error = not stats.json_metadata["p"], estimate_of(stats, main).relative_error
        if stats.json_metadata.get(DETERMINISTIC):
            error = max(error, estimate_of(stats, DETERMINISTIC).relative_error)
        errors = stats.errors + stats.custom_counts[main]
        return noiseless or error <= (precision or -1) or errors >= (max_errors or math.inf)

    totals: dict[float, sinter.TaskStats] = {}
    setup = None
    with suppress(OutOfTimeError), time_limit(with_grace(deadline), stop):
        setup = subject.setup(needs_faults=True)
        collector = Collector(setup, all_judges(setup), ps, estimator, (started + deadline) / 2, progress)
        sizes = batch_sizes(shots) if setup.state.n <= _MOST_QUICK_QUBITS else batch_sizes(shots, SMALLEST_BATCH)
        collector.collect(totals, finished, sizes, seed, deadline, progress)
    by_p = {rate.p: rate for rate in rates_from_counts(totals.values())}
    rates = [replace(by_p.get(value) or _unknown(value, estimator), **subject.named(setup)) for value in ps]
    return rates if output.code.k else list(map(without_logicals, rates))


def _unknown(p: float, estimator: Estimator) -> Rate:
    anything = None, 0.0, 1.0
    reason = f"The work ended before the first shots were counted. Raise {option('seconds')}."
    return Rate(p, *anything, *anything, *anything, None, None, estimator.value, DECODER_NAME, 0, reason)
