"""Certifying a circuit, and writing only circuits that pass."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ftsp import _gf2 as gf2
from ftsp._certify.certificate import Certificate, Witness
from ftsp._certify.exhaustive import FaultSets, Weights
from ftsp._certify.preparation import preparation_problem
from ftsp._certify.propagation import Flip, Propagation, Site, propagate
from ftsp._certify.witness import describe, replay
from ftsp._choices import Pauli
from ftsp._circuits.circuit import Circuit
from ftsp._circuits.load import CircuitSource, load_for_code
from ftsp._codes.load import CodeSource, load_code
from ftsp._codes.state import State, Tolerance, state_of, tolerance_of
from ftsp._deadline import now
from ftsp._errors import CertificationError, require_positive
from ftsp._files import replacing
from ftsp._progress import Progress, silent

# About an hour. A walk that is estimated to be longer starts only if the caller gives a time limit.
_MOST_STEPS = 3e11


class _UnfinishedError(Exception):
    pass


def check(
    circuit: CircuitSource,
    code: CodeSource,
    state: str = "zero",
    *,
    faults: int | None = None,
    rule: str = "strict",
    seconds: float | None = None,
    progress: Progress = silent,
) -> Certificate:
    """Prove that the circuit prepares the state and tolerates `faults` faults, or show why it does not.

    `faults` defaults to (d - 1) // 2. After `seconds` the answer is unknown: `fault_tolerant` is None.
    """
    require_positive("--seconds", seconds)
    code = load_code(code)
    target, tolerance = state_of(code, state), tolerance_of(code, faults, rule)
    deadline = math.inf if seconds is None else now() + seconds
    return certify(load_for_code(circuit, code.n), target, tolerance, deadline, progress)


def certify(
    circuit: Circuit, state: State, tolerance: Tolerance, deadline: float = math.inf, progress: Progress = silent
) -> Certificate:
    def report(label: str, share: float) -> None:
        progress(f"Checking {label}: {share:.0%}")
        if now() > deadline:
            raise _UnfinishedError(f"Time ran out among the {label}; all smaller sets pass. Raise --seconds.")

    propagation = propagate(circuit, state.n)
    problem = preparation_problem(circuit, state, propagation)
    sides = [_Side(circuit, state, propagation, kind) for kind in Pauli] if tolerance.faults else []
    witnesses: dict[Pauli, Witness] = {}
    unfinished = None
    try:
        # No error weighs more than n, so larger sets cannot fail.
        for count in range(1, min(tolerance.faults, state.n) + 1):
            for side in (side for side in sides if side.kind not in witnesses):
                slack, label = tolerance.slack[side.kind], f"sets of {count} faults"
                if deadline == math.inf and (steps := side.sets.estimated_steps(count, slack)) > _MOST_STEPS:
                    raise _UnfinishedError(
                        f"The {label} would take about {steps:.0e} steps, which is hours; all smaller sets pass. "
                        f"Use --faults {count - 1}, or give --seconds to try anyway."
                    )
                report(label, 0)
                if witness := side.witness(count, slack, partial(report, label)):
                    witnesses[side.kind] = witness
    except _UnfinishedError as error:
        unfinished = str(error)

    failed = bool(problem or witnesses)
    fails_at = {kind: len(witness.faults) for kind, witness in witnesses.items()}
    return Certificate(
        code=state.code.name,
        state=state.name.value,
        faults=tolerance.faults,
        rule=tolerance.rule.value,
        prepares=problem is None,
        fault_tolerant=None if unfinished and not failed else not failed,
        reason=problem if failed else unfinished,
        witness=next(iter(witnesses.values()), None),
        fails_x_at=fails_at.get(Pauli.X),
        fails_z_at=fails_at.get(Pauli.Z),
        cnots=circuit.cnots,
        depth=circuit.depth,
        qubits=circuit.qubits,
        measurements=circuit.measurements,
    )


class _Side:
    """The faults that bear on errors of one type, one for each distinct outcome."""

    def __init__(self, circuit: Circuit, state: State, propagation: Propagation, kind: Pauli) -> None:
        self.circuit, self.kind = circuit, kind
        self.weights = Weights(state.syndromes(kind), len(state.stabilizers[kind.dual]))
        by_effect: dict[int, tuple[Site, tuple[Flip, ...]]] = {}
        for site, flips, effect in propagation.faults(kind):
            by_effect.setdefault(effect, (site, flips))
        distinct: dict[tuple[int, int], tuple[Site, tuple[Flip, ...], int]] = {}
        for effect, (site, flips) in by_effect.items():
            error = propagation.error(effect, kind)
            distinct.setdefault((propagation.detectors(effect), self.weights.syndrome(error)), (site, flips, error))
        distinct.pop((0, 0), None)
        self.examples = list(distinct.values())
        self.sets = FaultSets(list(distinct), self.weights)

    def witness(self, count: int, slack: int, report: Callable[[float], None]) -> Witness | None:
        chosen = self.sets.violation(count, slack, report)
        if chosen is None:
            return None
        faults, error = [], 0
        for site, flips, part in sorted((self.examples[index] for index in chosen), key=lambda e: e[0].position):
            faults.append(describe(self.circuit, site, flips))
            error ^= part
        weight, exact = self.weights.least(error, count + slack + 1)
        qubits = tuple(gf2.support(error))
        return Witness(tuple(faults), self.kind.value, weight, exact, qubits, replay(self.circuit, faults))


def write_certified(
    path: Path, text: str, state: State, tolerance: Tolerance, progress: Progress = silent
) -> Certificate:
    """Write a circuit file, which appears only once the certifier has read it back and passed it."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
        certificate = certify(load_for_code(temporary, state.n), state, tolerance, progress=progress)
        if not certificate:
            raise CertificationError(f"{path} was not written. {certificate}")
    return certificate
