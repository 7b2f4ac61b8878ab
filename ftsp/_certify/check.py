"""Certifying a circuit, and writing only circuits that pass."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace
from pathlib import Path

from ftsp._certify.certificate import Certificate, Witness
from ftsp._certify.corrections import Corrections
from ftsp._certify.fit import misfit
from ftsp._certify.loading import load_for_state
from ftsp._certify.order import order_hint
from ftsp._certify.preparation import preparation_problem
from ftsp._certify.propagation import Propagation, propagate
from ftsp._certify.side import Side
from ftsp._certify.table import OutOfReachError, Table
from ftsp._choices import Pauli
from ftsp._circuits.circuit import Circuit
from ftsp._circuits.load import CircuitSource
from ftsp._circuits.qasm_table import same_program
from ftsp._codes.load import CodeSource, load_code
from ftsp._codes.state import State, Tolerance, state_of, tolerance_of
from ftsp._deadline import OutOfTimeError, check_time, now, time_limit, with_grace
from ftsp._devices.device import Device
from ftsp._devices.load import DeviceSource, load_device
from ftsp._errors import CertificationError, InputError, require_positive
from ftsp._files import replacing
from ftsp._progress import Progress, silent

_PROOFS_KEPT = 8
# About an hour. A walk that is estimated to be longer starts only if the caller gives a time limit.
_MOST_STEPS = 3e11


def check(
    circuit: CircuitSource,
    code: CodeSource,
    state: str = "zero",
    *,
    blocks: int | None = None,
    faults: int | None = None,
    rule: str = "strict",
    corrects: int = 0,
    device: DeviceSource | None = None,
    seconds: float | None = None,
    progress: Progress = silent,
) -> Certificate:
    """Prove that the circuit prepares the state and tolerates `faults` faults, or show why it does not.

    `faults` defaults to (d - 1) // 2. After `seconds` the answer is unknown: `fault_tolerant` is None.
    With `corrects`, any so many faults must be accepted, and the certificate holds the `corrections` for them.
    With a `device`, every CNOT must also lie on one of its edges.
    """
    require_positive("--seconds", seconds)
    deadline = math.inf if seconds is None else now() + seconds
    code = load_code(code)
    target, chip = state_of(code, state, blocks), None if device is None else load_device(device)
    circuit = load_for_state(circuit, target, with_table=True)
    with time_limit(with_grace(deadline)):
        try:
            tolerance = tolerance_of(code, faults, rule, corrects)
        except OutOfTimeError:
            reason = "Time ran out while finding the code's distance. Raise --seconds, or give --faults."
            blank = _unknown(circuit, target, faults, rule, corrects)
            return _on_device(replace(blank, reason=reason), circuit, chip)
        certificate = _examine(circuit, target, tolerance, deadline, progress)
        _require_own_table(circuit, certificate)
        if certificate.prepares is False and (hint := order_hint(circuit, target)):
            certificate = replace(certificate, reason=f"{certificate.reason} {hint}")
        return _on_device(certificate, circuit, chip)


def _require_own_table(circuit: Circuit, certificate: Certificate) -> None:
    """A verdict holds for a program with corrections only if that is the very text which the proven table gives."""
    program, table = circuit._file.program, certificate.corrections
    if program is None or certificate.fault_tolerant is None:
        return
    if not table or not same_program(program, circuit.to_qasm(3, corrections=table)):
        raise InputError(
            f"The file ends with a table of corrections, but is not what ftsp export writes for this state, t = "
            f"{certificate.faults} and --corrects {certificate.corrects}. Give the flags that it was exported with. "
            "To check an edited program, remove its table."
        )


# Synthesis asks about one circuit when it finds it, returns it and saves it.
_proofs: deque[tuple[tuple[Circuit, State, Tolerance], Certificate]] = deque(maxlen=_PROOFS_KEPT)


def certify(
    circuit: Circuit, state: State, tolerance: Tolerance, *, device: Device | None = None, progress: Progress = silent
) -> Certificate:
    """Unlike `check`, it raises if the caller's time limit ends the proof."""
    return _on_device(_proof(circuit, state, tolerance, progress), circuit, device)


def _on_device(certificate: Certificate, circuit: Circuit, device: Device | None) -> Certificate:
    if device is None:
        return certificate
    placed = circuit._placed()
    problem = misfit(placed, device)
    return replace(certificate, placement=placed._sites, fits_device=problem is None, misfit=problem)


def _proof(circuit: Circuit, state: State, tolerance: Tolerance, progress: Progress) -> Certificate:
    claim = (circuit, state, tolerance)
    for proven, certificate in list(_proofs):
        if proven == claim:
            return certificate
    certificate = _examine(circuit, state, tolerance, math.inf, progress)
    if certificate:
        _proofs.append((claim, certificate))
    elif certificate.fault_tolerant is None:
        check_time()
    return certificate


def _unknown(circuit: Circuit, state: State, faults: int | None, rule: str, corrects: int) -> Certificate:
    return Certificate(
        code=state.code.name,
        state=state.name,
        faults=faults,
        rule=str(rule),
        prepares=None,
        fault_tolerant=None,
        reason="Time ran out before the first set of faults. Raise --seconds.",
        witness=None,
        fails_x_at=None,
        fails_z_at=None,
        cnots=circuit.cnots,
        depth=circuit.depth,
        qubits=circuit.qubits,
        measurements=circuit.measurements,
        blocks=state.blocks,
        frame=bool(circuit._frame),
        placement=circuit._sites or None,
        corrects=corrects,
    )


def _examine(circuit: Circuit, state: State, tolerance: Tolerance, deadline: float, progress: Progress) -> Certificate:
    """The walk over sets of faults ends at `deadline`, and all else at the caller's time limit."""
    blank = _unknown(circuit, state, tolerance.faults, tolerance.rule, tolerance.corrects)
    try:
        propagation = propagate(circuit, state)
        problem = preparation_problem(circuit, state, propagation)
    except OutOfTimeError:
        return blank
    witnesses: dict[Pauli, Witness] = {}
    corrections = unfinished = None
    try:
        corrections = _walk(circuit, state, tolerance, propagation, deadline, progress, witnesses)
    except OutOfReachError as reason:
        unfinished = str(reason)
    failed = bool(problem or witnesses)
    corrections = None if failed else corrections
    fails_at = {kind: len(witness.faults) for kind, witness in witnesses.items()}
    return replace(
        blank,
        prepares=problem is None,
        fault_tolerant=None if unfinished and not failed else not failed,
        reason=problem if failed else unfinished,
        witness=next(iter(witnesses.values()), None),
        fails_x_at=fails_at.get(Pauli.X),
        fails_z_at=fails_at.get(Pauli.Z),
        table_size=corrections._size if corrections else None,
        corrections=corrections,
    )


def _walk(
    circuit: Circuit,
    state: State,
    tolerance: Tolerance,
    propagation: Propagation,
    deadline: float,
    progress: Progress,
    witnesses: dict[Pauli, Witness],
) -> Corrections | None:
    """Give `witnesses` a smallest failing set for each type that has one. If none has, return any table."""
    count = 1

    def require_affordable(steps: float) -> None:
        if deadline == math.inf and steps > _MOST_STEPS:
            raise OutOfReachError(
                f"The sets of {count} faults would take about {steps:.0e} steps, which is hours; all smaller "
                f"sets pass. Use --faults {count - 1}, or give --seconds to try anyway."
            )

    try:
        sides = [Side(circuit, state, propagation, kind, tolerance.rule) for kind in Pauli] if tolerance.faults else []
        tables = {side.kind: Table(side, state, tolerance) for side in sides if tolerance.corrects}
        # No error weighs more than n, so larger sets cannot fail.
        for count in range(1, max(min(tolerance.faults, state.n), tolerance.corrects) + 1):
            for side in (side for side in sides if side.kind not in witnesses):
                slack, table = tolerance.slack[side.kind], tables.get(side.kind)
                if count <= state.n:
                    require_affordable(side.sets.estimated_steps(count, slack))
                    with time_limit(deadline):
                        chosen = side.sets.violation(count, slack, progress)
                    if chosen:
                        witnesses[side.kind] = side.witness(chosen, count + slack)
                        continue
                if table:
                    require_affordable(table.estimated_steps(count))
                    with time_limit(deadline):
                        if conflict := table.serve(count, progress):
                            witnesses[side.kind] = conflict
        if witnesses or not tables:
            return None
        detectors = {side.kind: side.detectors for side in sides}
    except OutOfTimeError:
        passed = f"among the sets of {count} faults; all smaller sets pass" if count > 1 else "among the single faults"
        raise OutOfReachError(f"Time ran out {passed}. Raise --seconds.") from None
    entries = {kind: table.entries for kind, table in tables.items()}
    return Corrections(tolerance.corrects, detectors, entries, circuit._detectors, state.n)


def write_certified(
    path: Path,
    text: str,
    state: State,
    tolerance: Tolerance,
    progress: Progress = silent,
    *,
    device: Device | None = None,
) -> Certificate:
    """Write a circuit file, which appears only once the certifier has read it back and passed it."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
        circuit = load_for_state(temporary, state, with_table=True)
        certificate = certify(circuit, state, tolerance, device=device, progress=progress)
        if not certificate:
            raise CertificationError(f"{path} was not written. {certificate}")
        _require_own_table(circuit, certificate)
    return certificate
