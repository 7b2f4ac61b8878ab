"""Certifying a circuit, and writing only circuits that pass."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import replace
from pathlib import Path

from ftsp._certify.certificate import Certificate, Witness
from ftsp._certify.choice import OutOfReachError
from ftsp._certify.fit import misfit
from ftsp._certify.loading import load_claimed, load_for_state, via_code
from ftsp._certify.order import order_hint
from ftsp._certify.preparation import preparation_problem
from ftsp._certify.programs import require_own_table
from ftsp._certify.propagation import propagate
from ftsp._certify.rounds import postselected
from ftsp._certify.walks import walk_layer, walk_round, walk_state
from ftsp._choices import Pauli, Rule
from ftsp._deadline import OutOfTimeError, check_time, now, time_limit, with_grace
from ftsp._errors import CertificationError, require_positive
from ftsp._files import replacing
from ftsp._formats.circuits.joined import split
from ftsp._formats.circuits.load import CircuitSource, Data
from ftsp._formats.codes.load import CodeSource
from ftsp._formats.devices.load import DeviceSource, load_device
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device
from ftsp._model.spec import Claim, Spec
from ftsp._model.state import State
from ftsp._model.state_names import state_or_round
from ftsp._progress import Progress, silent

_PROOFS_KEPT = 8


def check(
    circuit: CircuitSource,
    code: CodeSource | None = None,
    state: str | None = None,
    *,
    round: bool = False,
    inputs: Data = None,
    via: CodeSource | None = None,
    blocks: int | None = None,
    faults: int | None = None,
    rule: str | None = None,
    corrects: int | None = None,
    discard: str | None = None,
    device: DeviceSource | None = None,
    seconds: float | None = None,
    progress: Progress = silent,
) -> Certificate:
    """Prove that a circuit prepares a state or corrects errors fault-tolerantly, or show why it is not.

    Each part of the spec that is left out is taken from the circuit's own, or else has the default that is named here.

    Args:
        circuit: A `Circuit`, a `stim.Circuit`, or a Stim or OpenQASM file.
        code: Whatever `load_code` takes.
        state: The logical state. Default: "zero".
        round: Whether the circuit is a round of error correction.
        inputs: The qubits on which the data enter a round or a switch. Default: those on which they leave.
        via: With the state "switch", the code in which they enter.
        blocks: The copies of the code. Default: 1, and 2 for "bell".
        faults: The faults to tolerate, t. Default: (d - 1) // 2, and 1 for distance 2.
        rule: How heavy an error they may leave: "strict", the default, "correctable" or "blockwise".
        corrects: So many faults must be accepted, and the certificate holds their `corrections`. Default: 0.
        discard: With "detected", a round throws a run away if any detector fires, and needs no table.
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
    asked = Claim(None, state_or_round(state, round), blocks, faults, rule, corrects, discard, via_code(via))
    circuit = load_claimed(circuit, code, asked, inputs=inputs, with_table=True)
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
    if (
        certificate.prepares is False
        and spec.state.is_css
        and not circuit.parts
        and (hint := order_hint(circuit, spec.state))
    ):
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
        pauses=circuit.pauses,
        blocks=state.blocks,
        frame=bool(circuit.frame),
        placement=circuit.sites or None,
        corrects=claim.corrects or 0,
        round=state.is_round,
        inputs=circuit.inputs if state.entering else None,
        via=state.via.name if state.via else None,
    )


def _examine(circuit: Circuit, spec: Spec, deadline: float, progress: Progress) -> Certificate:
    """The walk over sets of faults ends at `deadline`, and all else at the caller's time limit."""
    state, blank = spec.state, _unknown(circuit, spec.state, Claim.of(spec))
    if circuit.parts:
        return _of_parts(blank, split(circuit, spec), deadline, progress)
    blank = replace(blank, only_detects=spec.only_detects)
    if spec.round:
        blank = replace(blank, retries=spec.has_table and bool(postselected(circuit, spec)))
    try:
        propagation = propagate(circuit, state)
        problem = preparation_problem(circuit, state, propagation)
    except OutOfTimeError:
        return blank
    witnesses: dict[Pauli, Witness] = {}
    corrections = unfinished = None
    try:
        if not problem or (state.is_css and not propagation.layer.positions):
            walk = walk_round if spec.round else walk_layer if state.is_magic else walk_state
            corrections = walk(circuit, spec, propagation, deadline, progress, witnesses)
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


def _of_parts(blank: Certificate, parts: list[Circuit], deadline: float, progress: Progress) -> Certificate:
    """Each part leaves no more errors than it has faults, which the next one corrects. So the parts prove the whole."""
    known: dict[tuple[Circuit, Spec], Certificate] = {}
    proofs: list[Certificate] = []
    for number, part in enumerate(parts, 1):
        if (claim := (part, part.claim.spec())) not in known:
            known[claim] = _examine(*claim, deadline, progress)
        proofs.append(proof := known[claim])
        if not proof:
            verdict = {
                name: getattr(proof, name) for name in ("prepares", "fault_tolerant", "fails_x_at", "fails_z_at")
            }
            reason = f"Part {number}, with its own numbers for qubits and gates: {proof}"
            return replace(blank, **verdict, reason=reason, parts=tuple(proofs))
    retries = any(proof.retries for proof in proofs)
    return replace(blank, prepares=True, fault_tolerant=True, reason=None, retries=retries, parts=tuple(proofs))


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
