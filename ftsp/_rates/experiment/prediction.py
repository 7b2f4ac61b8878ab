"""The figures of an experiment, and what a noise model predicts for them."""

from __future__ import annotations

from typing import Any

import numpy as np
import sinter

from ftsp import _gf2 as gf2
from ftsp._choices import Estimator, Pauli
from ftsp._deadline import now
from ftsp._kernels import Floats
from ftsp._rates.channels.mechanisms import mechanisms_of
from ftsp._rates.decoder.judge import Judge
from ftsp._rates.decoder.lightest import violated_checks
from ftsp._rates.estimate.collector import DEFAULT_PRECISION, Collector
from ftsp._rates.estimate.counts import acceptance_of, deterministic_fields, estimate_of, weight_fields
from ftsp._rates.estimate.figures import (
    ERRORS,
)
from ftsp._rates.estimate.shards import batch_sizes
from ftsp._rates.setup import Setup

_SECONDS_TO_PREDICT = 10.0
_MOST_RARE_FAULTS = 10  # in a run, on average; with more, plain sampling does better
_EXCESS = 1.5  # a model is seldom closer to a machine than this


def has_logicals(setup: Setup) -> bool:
    """Whether the readout sees any logical stabilizer."""
    return any(setup.state.generators[error.dual] for error in setup.decoded)


def detector_rows(setup: Setup, read: Pauli) -> list[dict[str, Any]]:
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


def figures_of(setup: Setup, stats: sinter.TaskStats) -> dict[str, Any]:
    logical = estimate_of(stats, ERRORS) if has_logicals(setup) else (None, 0.0, 1.0)
    return {
        **dict(zip(("acceptance", "acceptance_low", "acceptance_high"), acceptance_of(stats), strict=False)),
        **dict(zip(("logical_error_rate", "low", "high"), logical, strict=False)),
        **deterministic_fields(stats),
        **weight_fields(stats),
    }


def predicted(setup: Setup, judges: dict[str, Judge], p: float, rows: list[dict[str, Any]]) -> dict[str, Any]:
    """The model's figures. It also enters in `rows` how often each should fire."""
    for row, chance in zip(rows, _firing_chances(setup, judges[ERRORS], p).tolist(), strict=True):
        row |= {"predicted": chance, "excess": row["low"] > _EXCESS * chance}
    estimator, started = Estimator.RARE if setup.mean_faults(p) < _MOST_RARE_FAULTS else Estimator.SAMPLE, now()
    figures = list(judges) if has_logicals(setup) else [list(judges)[min(1, len(judges) - 1)]]

    def finished(stats: sinter.TaskStats) -> bool:
        return not p or all(estimate_of(stats, name).relative_error <= DEFAULT_PRECISION for name in figures)

    totals: dict[float, sinter.TaskStats] = {}
    collector = Collector(setup, judges, [p], estimator, started + _SECONDS_TO_PREDICT / 2)
    collector.collect(totals, finished, batch_sizes(None), 0, started + _SECONDS_TO_PREDICT)
    return figures_of(setup, totals[p])


def _firing_chances(setup: Setup, judge: Judge, p: float) -> Floats:
    """Exact: a detector fires if its mechanisms fire an odd number of times in all."""
    mechanisms, own = mechanisms_of(setup, judge), len(setup.circuit.detector_results)
    detectors = gf2.to_matrix([fired & (1 << own) - 1 for fired in mechanisms.detectors], own)
    checks = violated_checks(judge.parts[0].lookup, mechanisms.signatures)
    fires = np.hstack([detectors, *checks.transpose(1, 0, 2)])
    return np.asarray(-np.expm1(-2 * mechanisms.means([p])[:, 0] @ fires) / 2)


def suspects(rows: list[dict[str, Any]]) -> list[int]:
    """The qubits all of whose detectors and checks fire in excess, unless another's cover theirs and more."""
    involved: dict[int, set[int]] = {}
    for number, row in enumerate(rows):
        for qubit in row["qubits"]:
            involved.setdefault(qubit, set()).add(number)
    guilty = {qubit: own for qubit, own in involved.items() if all(rows[number]["excess"] for number in own)}
    return sorted(qubit for qubit, own in guilty.items() if not any(own < other for other in guilty.values()))
