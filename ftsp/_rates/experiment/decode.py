"""From the shots of an experiment to its rates."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import sinter

from ftsp import _gf2 as gf2
from ftsp._choices import Estimator, Pauli
from ftsp._deadline import now
from ftsp._errors import InputError, parse_choice, require_whole
from ftsp._formats.circuits.load import CircuitSource
from ftsp._formats.codes.load import CodeSource
from ftsp._formats.devices.load import DeviceSource
from ftsp._formats.shots.files import ShotSource, WidthError, read_shots
from ftsp._kernels import Floats, Words
from ftsp._keywords import option
from ftsp._model.noise import NoiseSource, p_or_default
from ftsp._model.spec import Claim
from ftsp._rates.channels.mechanisms import mechanisms_of
from ftsp._rates.decoder.judge import Judge
from ftsp._rates.decoder.lightest import violated_checks
from ftsp._rates.decoder.word_kernels import Bytes, sum_rows
from ftsp._rates.estimate.collector import DEFAULT_PRECISION, Collector
from ftsp._rates.estimate.counts import acceptance_of, binomial, deterministic_fields, estimate_of, weight_fields
from ftsp._rates.estimate.figures import (
    DETERMINISTIC,
    ERRORS,
    deterministic_judges,
    logical_judge,
    metadata_of,
    weight_judges,
    weight_type,
)
from ftsp._rates.estimate.sampling import Tally
from ftsp._rates.estimate.shards import batch_sizes
from ftsp._rates.rate import NO_LOGICALS
from ftsp._rates.setup import Setup, subject_of

_SHOTS_AT_ONCE = 1 << 16
_SECONDS_TO_PREDICT = 10.0
_MOST_RARE_FAULTS = 10  # in a run, on average; with more, plain sampling does better
_EXCESS = 1.5  # a model is seldom closer to a machine than this
_REVERSED_GAIN, _REVERSED_MARGIN = 1.5, 10


def decode(
    circuit: CircuitSource,
    shots: ShotSource,
    code: CodeSource | None = None,
    state: str | None = None,
    *,
    blocks: int | None = None,
    discard: str | None = None,
    faults: int | None = None,
    rule: str | None = None,
    corrects: int | None = None,
    basis: str | None = None,
    noise: NoiseSource = None,
    p: float | None = None,
    device: DeviceSource | None = None,
    seed: int = 0,
) -> dict[str, Any]:
    """Apply the frame to the shots, post-select and decode them, and give the keys of `ftsp decode --json`.

    A shot is the circuit's own results in order, then the data as read in `basis`, which defaults to the state's.
    `shots` is a .01, .b8, .npy or .json file, an array with a row for each shot, or counts as Qiskit gives them.
    With `noise` or `p`, the model's prediction stands beside each measured figure. `seed` is for breaking ties.
    With `corrects`, the table for that many of `faults` faults under `rule` accepts and corrects the shots.
    """
    require_whole("seed", seed)
    subject = subject_of(
        circuit, code, Claim(None, state, blocks, faults, rule, corrects, discard), noise, device, has_p=p is not None
    )
    setup = subject.setup()
    read = setup.state.basis if basis is None else parse_choice(Pauli, basis, "basis")
    setup = replace(setup, basis=read)
    if setup.state.code.k and not setup.state.generators[read]:
        raise InputError(
            f"The {setup.state.name} state has no logical {read} stabilizer to test. Leave out {option('basis')}."
        )
    p = None if noise is None and p is None and setup.noise.needs_p else p_or_default(setup.noise, p)
    setup.require_prepared()
    bits, of_bit = _shots_for(setup, shots), _events_of_bits(setup, read)

    judges = {ERRORS: logical_judge(setup)} | (weight_judges(setup) if weight_type(setup.state) is read.dual else {})
    judges |= deterministic_judges(setup)
    tally, rows = Tally(setup, judges, [read], seed), _detector_rows(setup, read)
    fired = np.zeros(len(rows), dtype=np.int64)
    for start in range(0, len(bits), _SHOTS_AT_ONCE):
        events = _events(bits[start : start + _SHOTS_AT_ONCE], of_bit, tally.width)
        tally.add(events)
        fired += np.unpackbits(events, axis=1, count=len(rows), bitorder="little").sum(axis=0, dtype=np.int64)
    for row, count in zip(rows, fired.tolist(), strict=True):
        row |= {"fired": count, **dict(zip(("rate", "low", "high"), binomial(count, len(bits)), strict=False))}

    counts = tally.counts()
    stats = sinter.TaskStats(
        strong_id="",
        decoder="",
        json_metadata={"estimator": Estimator.SAMPLE.value, **metadata_of(setup, judges)},
        shots=counts.shots,
        errors=counts.errors,
        discards=counts.discards,
        custom_counts=counts.custom_counts,
    )
    accepted = counts.shots - counts.discards
    reason = NO_LOGICALS if not setup.state.code.k else None if accepted else "No shot was accepted."
    found = {"shots": counts.shots, "accepted": accepted, "errors": counts.errors, **_figures(setup, stats)}
    found["deterministic_errors"] = counts.custom_counts[DETERMINISTIC] if DETERMINISTIC in judges else None
    found |= {"reason": reason, "basis": read.value} | subject.named(setup)
    found |= {"noise": None if p is None else setup.noise.name, "notes": list(subject.notes)}
    found["detectors"] = rows
    found["predicted"] = None if p is None else _predicted(setup, judges, p, rows)
    found["suspects"] = _suspects(rows)
    return found | {"warning": _reversal_warning(bits, of_bit, len(rows))}


def _shots_for(setup: Setup, source: ShotSource) -> Bytes:
    results, n = setup.circuit.measurements, setup.state.n
    try:
        return read_shots(source, results + n)
    except WidthError as error:
        raise InputError(
            f"{error}, but a shot of this circuit has {results + n} bits: its {results} results, then {n} data qubits. "
            "Run the program that ftsp export --measure-data makes of this circuit."
        ) from None


def _events_of_bits(setup: Setup, read: Pauli) -> Words:
    """For each bit of a shot, the detectors, checks and logicals that it flips. Results reach the data by the frame."""
    circuit, state, results = setup.circuit, setup.state, setup.circuit.measurements
    parities = [*map(gf2.from_support, circuit.detector_results)]
    parities += [row << results for row in state.checks[read] + state.logicals[read]]
    events = gf2.transpose(parities, results + state.n)
    for update in circuit.frame:
        for index in update.measurements if update.pauli is read.dual else ():
            events[index] ^= events[results + update.qubit]
    return gf2.to_words(events, len(parities))


def _events(bits: Bytes, of_bit: Words, count: int) -> Bytes:
    """The bytes that hold the first so many events of each shot."""
    return sum_rows(bits, np.arange(len(bits)), of_bit).view(np.uint8)[:, : -(-count // 8)].copy()


def _detector_rows(setup: Setup, read: Pauli) -> list[dict[str, Any]]:
    circuit = setup.circuit
    measured = [op.qubits[0] for op in circuit.ops if op.measures]
    qubits = {
        f"detector {i}": sorted({measured[m] for m in parity}) for i, parity in enumerate(circuit.detector_results)
    }
    qubits |= {f"{read} check {i}": gf2.support(row) for i, row in enumerate(setup.state.checks[read])}
    return [
        {"name": name, "qubits": members, "sites": [circuit.sites[q] for q in members] if circuit.sites else None}
        | {"predicted": None, "excess": False}
        for name, members in qubits.items()
    ]


def _figures(setup: Setup, stats: sinter.TaskStats) -> dict[str, Any]:
    logical = estimate_of(stats, ERRORS) if setup.state.code.k else (None, 0.0, 1.0)
    return {
        **dict(zip(("acceptance", "acceptance_low", "acceptance_high"), acceptance_of(stats), strict=False)),
        **dict(zip(("logical_error_rate", "low", "high"), logical, strict=False)),
        **deterministic_fields(stats),
        **weight_fields(stats),
    }


def _predicted(setup: Setup, judges: dict[str, Judge], p: float, rows: list[dict[str, Any]]) -> dict[str, Any]:
    """The model's figures. It also enters in `rows` how often each should fire."""
    for row, chance in zip(rows, _firing_chances(setup, judges[ERRORS], p).tolist(), strict=True):
        row |= {"predicted": chance, "excess": row["low"] > _EXCESS * chance}
    faults = p * sum(chance * channel.repeats for channel in setup.channels for _, chance in channel.paulis)
    estimator, started = Estimator.RARE if faults < _MOST_RARE_FAULTS else Estimator.SAMPLE, now()
    figures = list(judges) if setup.state.code.k else [list(judges)[min(1, len(judges) - 1)]]

    def finished(stats: sinter.TaskStats) -> bool:
        return not p or all(estimate_of(stats, name).relative_error <= DEFAULT_PRECISION for name in figures)

    totals: dict[float, sinter.TaskStats] = {}
    collector = Collector(setup, judges, [p], estimator, started + _SECONDS_TO_PREDICT / 2)
    collector.collect(totals, finished, batch_sizes(None), 0, started + _SECONDS_TO_PREDICT)
    return _figures(setup, totals[p])


def _firing_chances(setup: Setup, judge: Judge, p: float) -> Floats:
    """Exact: a detector fires if its mechanisms fire an odd number of times in all."""
    mechanisms, own = mechanisms_of(setup, judge), len(setup.circuit.detector_results)
    detectors = gf2.to_matrix([fired & (1 << own) - 1 for fired in mechanisms.detectors], own)
    checks = violated_checks(judge.parts[0].lookup, mechanisms.signatures)
    fires = np.hstack([detectors, *checks.transpose(1, 0, 2)])
    return np.asarray(-np.expm1(-2 * mechanisms.means([p])[:, 0] @ fires) / 2)


def _suspects(rows: list[dict[str, Any]]) -> list[int]:
    """The qubits all of whose detectors and checks fire in excess, unless another's cover theirs and more."""
    involved: dict[int, set[int]] = {}
    for number, row in enumerate(rows):
        for qubit in row["qubits"]:
            involved.setdefault(qubit, set()).add(number)
    guilty = {qubit: own for qubit, own in involved.items() if all(rows[number]["excess"] for number in own)}
    return sorted(qubit for qubit, own in guilty.items() if not any(own < other for other in guilty.values()))


def _reversal_warning(bits: Bytes, of_bit: Words, count: int) -> str | None:
    """With few detectors, even nonsense is often accepted. So it compares the shots in which no check fires either."""
    some = bits[:: -(-len(bits) // _SHOTS_AT_ONCE)].copy()
    quiet, quiet_if_reversed = (
        int((~np.unpackbits(_events(some, order, count), axis=1, count=count, bitorder="little").any(axis=1)).sum())
        for order in (of_bit, of_bit[::-1].copy())
    )
    if quiet_if_reversed < _REVERSED_GAIN * quiet + _REVERSED_MARGIN:
        return None
    return (
        f"The bits seem to be in reversed order: {quiet / len(some):.1%} of the shots are accepted with no syndrome, "
        f"but {quiet_if_reversed / len(some):.1%} would be if each were reversed. Counts have the first bit on the "
        "right, as Qiskit gives them. All other formats have it on the left."
    )
