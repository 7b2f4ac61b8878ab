"""Certifying a circuit, and writing only circuits that pass."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace
from pathlib import Path

from ftsp._certify.certificate import Certificate, Witness
from ftsp._certify.corrections import Corrections
from ftsp._certify.fit import misfit
from ftsp._certify.loading import load_claimed, load_for_state
from ftsp._certify.order import order_hint
from ftsp._certify.preparation import preparation_problem
from ftsp._certify.programs import require_own_table
from ftsp._certify.propagation import Propagation, propagate
from ftsp._certify.side import Side
from ftsp._certify.table import CorrectionSearch, OutOfReachError
from ftsp._choices import Pauli, Rule
from ftsp._deadline import OutOfTimeError, check_time, now, time_limit, with_grace
from ftsp._errors import CertificationError, require_positive
from ftsp._files import replacing
from ftsp._formats.circuits.load import CircuitSource
from ftsp._formats.codes.load import CodeSource
from ftsp._formats.devices.load import DeviceSource, load_device
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device
from ftsp._model.spec import Claim, Spec
from ftsp._model.state import State
from ftsp._progress import Progress, silent

_PROOFS_KEPT = 8
# About an hour. A walk that is estimated to be longer starts only if the caller gives a time limit.
_MOST_STEPS = 3e11


def check(
    circuit: CircuitSource,
    code: CodeSource | None = None,
    state: str | None = None,
    *,
    blocks: int | None = None,
    faults: int | None = None,
    rule: str | None = None,
    corrects: int | None = None,
    device: DeviceSource | None = None,
    seconds: float | None = None,
    progress: Progress = silent,
) -> Certificate:
    """Prove that a circuit prepares a state and is fault tolerant, or show why it is not.

    Each part of the spec that is left out is taken from the circuit's own, or else has the default that is named here.

    Args:
        circuit: A `Circuit`, a `stim.Circuit`, or a Stim or OpenQASM file.
        code: Whatever `load_code` takes.
        state: The logical state. Default: "zero".
        blocks: The copies of the code. Default: 1, and 2 for "bell".
        faults: The faults to tolerate, t. Default: (d - 1) // 2, and 1 for distance 2.
        rule: How heavy an error they may leave: "strict", the default, "correctable" or "blockwise".
        corrects: So many faults must be accepted, and the certificate holds their `corrections`. Default: 0.
        device: A chip on whose edges all CNOTs must lie.
        seconds: After this time the answer is unknown: `fault_tolerant` is None.
        progress: A function that is called with short messages.

    Examples:
        >>> import ftsp
        >>> circuit = ftsp.best("steane").circuit
        >>> bool(ftsp.check(circuit)), bool(ftsp.check(circuit, corrects=1))
        (True, False)
    """
    require_positive("seconds", seconds)
    deadline = math.inf if seconds is None else now() + seconds
    circuit = load_claimed(circuit, code, Claim(None, state, blocks, faults, rule, corrects), with_table=True)
    chip = None if device is None else load_device(device)
    with time_limit(with_grace(deadline)):
        certificate = _on_device(_verdict_on_claim(circuit, deadline, progress), circuit, chip)
    return replace(certificate, notes=(*circuit.notes, *(chip.notes if chip else ())))


def _verdict_on_claim(circuit: Circuit, deadline: float, progress: Progress) -> Certificate:
    try:
        spec = circuit.claim.spec()
    except OutOfTimeError:
        remedy = f"Raise {option('seconds')}, or give {option('faults')}."
        return replace(
            _unknown(circuit, circuit.claim.output, circuit.claim),
            reason=f"Time ran out while finding the code's distance. {remedy}",
        )
    certificate = _examine(circuit, spec, deadline, progress)
    require_own_table(circuit, spec.state, certificate)
    if certificate.prepares is False and (hint := order_hint(circuit, spec.state)):
        return replace(certificate, reason=f"{certificate.reason} {hint}")
    return certificate


# Synthesis asks about one circuit when it finds it, returns it and saves it.
_proofs: deque[tuple[tuple[Circuit, Spec], Certificate]] = deque(maxlen=_PROOFS_KEPT)


def certify(circuit: Circuit, spec: Spec, *, device: Device | None = None, progress: Progress = silent) -> Certificate:
    """Unlike `check`, it raises if the caller's time limit ends the proof."""
    return _on_device(_proof(circuit, spec, progress), circuit, device)


def _on_device(certificate: Certificate, circuit: Circuit, device: Device | None) -> Certificate:
    if device is None:
        return certificate
    placed = circuit.placed()
    problem = misfit(placed, device)
    return replace(certificate, placement=placed.sites, fits_device=problem is None, misfit=problem)


def _proof(circuit: Circuit, spec: Spec, progress: Progress) -> Certificate:
    claim = (circuit, spec)
    for proven, certificate in list(_proofs):
        if proven == claim:
            return certificate
    certificate = _examine(circuit, spec, math.inf, progress)
    if certificate:
        _proofs.append((claim, certificate))
    elif certificate.fault_tolerant is None:
        check_time()
    return certificate


def _unknown(circuit: Circuit, state: State, claim: Claim) -> Certificate:
    return Certificate(
        code=state.code.name,
        state=state.name,
        faults=claim.faults,
        rule=str(claim.rule or Rule.STRICT),
        prepares=None,
        fault_tolerant=None,
        reason=f"Time ran out before the first set of faults. Raise {option('seconds')}.",
        witness=None,
        fails_x_at=None,
        fails_z_at=None,
        cnots=circuit.cnots,
        depth=circuit.depth,
        qubits=circuit.qubits,
        measurements=circuit.measurements,
        blocks=state.blocks,
        frame=bool(circuit.frame),
        placement=circuit.sites or None,
        corrects=claim.corrects or 0,
    )


def _examine(circuit: Circuit, spec: Spec, deadline: float, progress: Progress) -> Certificate:
    """The walk over sets of faults ends at `deadline`, and all else at the caller's time limit."""
    state, blank = spec.state, _unknown(circuit, spec.state, Claim.of(spec))
    try:
        propagation = propagate(circuit, state)
        problem = preparation_problem(circuit, state, propagation)
    except OutOfTimeError:
        return blank
    witnesses: dict[Pauli, Witness] = {}
    corrections = unfinished = None
    try:
        corrections = _walk(circuit, spec, propagation, deadline, progress, witnesses)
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
        table_size=corrections.size if corrections else None,
        corrections=corrections,
    )


def _walk(
    circuit: Circuit,
    spec: Spec,
    propagation: Propagation,
    deadline: float,
    progress: Progress,
    witnesses: dict[Pauli, Witness],
) -> Corrections | None:
    """Give `witnesses` a smallest failing set for each type that has one. If none has, return any table."""
    state, count = spec.state, 1

    def require_affordable(steps: float) -> None:
        if deadline == math.inf and steps > _MOST_STEPS:
            raise OutOfReachError(
                f"The sets of {count} faults would take about {steps:.0e} steps, which is hours; all smaller "
                f"sets pass. Use {option('faults', count - 1)}, or give {option('seconds')} to try anyway."
            )

    try:
        sides = [Side(circuit, state, propagation, kind, spec.rule) for kind in Pauli] if spec.faults else []
        tables = {side.kind: CorrectionSearch(side, spec) for side in sides if spec.corrects}
        # No error weighs more than n, so larger sets cannot fail.
        for count in range(1, max(min(spec.faults, state.n), spec.corrects) + 1):
            for side in (side for side in sides if side.kind not in witnesses):
                slack, table = spec.slack[side.kind], tables.get(side.kind)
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
                        if conflict := table.extend(count, progress):
                            witnesses[side.kind] = conflict
        if witnesses or not tables:
            return None
        detectors = {side.kind: side.detectors for side in sides}
    except OutOfTimeError:
        passed = f"among the sets of {count} faults; all smaller sets pass" if count > 1 else "among the single faults"
        raise OutOfReachError(f"Time ran out {passed}. Raise {option('seconds')}.") from None
    entries = {kind: table.entries for kind, table in tables.items()}
    return Corrections(spec.corrects, detectors, entries, circuit.detector_results, state.n)


def write_certified(
    path: Path,
    text: str,
    spec: Spec,
    progress: Progress = silent,
    *,
    device: Device | None = None,
) -> Certificate:
    """Write a circuit file, which appears only once the certifier has read it back and passed it."""
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")
        circuit = load_for_state(temporary, spec.state, with_table=True)
        certificate = certify(circuit, spec, device=device, progress=progress)
        if not certificate:
            raise CertificationError(f"{path} was not written. {certificate}")
        require_own_table(circuit, spec.state, certificate)
    return certificate
