"""From the shots of an experiment to its rates."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import sinter

from ftsp._certify.loading import load_claimed
from ftsp._choices import Basis, Estimator, Pauli, StateName
from ftsp._errors import InputError, parse_choice, require_whole
from ftsp._formats.circuits.load import CircuitSource, Data
from ftsp._formats.codes.load import CodeSource
from ftsp._formats.devices.load import DeviceSource
from ftsp._formats.shots.files import ShotSource
from ftsp._keywords import call, option
from ftsp._model.noise import NoiseSource, Source, p_or_default
from ftsp._model.parts import needs_a_state
from ftsp._model.spec import Claim
from ftsp._model.state import require_readable_in_y
from ftsp._notes import warn_of
from ftsp._rates.decoder.judge import Judge
from ftsp._rates.estimate.counts import binomial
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
from ftsp._rates.experiment.fidelity import with_fidelity
from ftsp._rates.experiment.prediction import detector_rows, figures_of, has_logicals, predicted, suspects
from ftsp._rates.experiment.shots import Said, Shots
from ftsp._rates.rate import NO_LOGICALS
from ftsp._rates.setup import Setup, subject_of


def decode(
    circuit: CircuitSource,
    shots: ShotSource,
    code: CodeSource | None = None,
    state: str | None = None,
    *,
    y_shots: ShotSource | None = None,
    blocks: int | None = None,
    discard: str | None = None,
    faults: int | None = None,
    rule: str | None = None,
    corrects: int | None = None,
    data: Data = None,
    basis: str | None = None,
    bits: str | None = None,
    frame_applied: bool | None = None,
    noise: NoiseSource = None,
    p: float | None = None,
    device: DeviceSource | None = None,
    seed: int = 0,
) -> dict[str, Any]:
    """Post-select, correct and decode the shots of a program. The keys are those of `ftsp decode` in JSON.

    The program says which bit holds what, the basis of its readout, and whether it applied its frame and its table.

    Args:
        circuit: The program that ran. A circuit without a readout stands for itself with one appended.
        shots: A .01, .txt, .csv, .b8, .npy or .json file; an array with a row for each shot; a list of strings, or a
            mapping from each register to one; counts; or a `BitArray`, `DataBin` or result of Qiskit's samplers.
        code, state, blocks, discard, faults, rule, corrects: As for `error_rates`. They default to the circuit's spec.
        y_shots: For a T state whose `shots` were read in X, those of the same program with a readout in Y. The answer
            then has the state's `fidelity`.
        data: As for `load_circuit`.
        basis: For a circuit without a readout, the basis in which the data were read. Default: the state's.
        bits: For such a circuit, the order of the bits: "results-first", which is the default, "data-first", "qubits",
            "reversed", or a list such as "d0-6,_,m0".
        frame_applied: For such a circuit, whether the machine applied the frame. By default the shots must show it.
        noise, p, device: As for `error_rates`. With a model, its prediction stands beside each measured figure.
        seed: The seed of the coin that breaks ties.

    Examples:
        >>> import ftsp
        >>> counts = {"0000000 0": 960, "0000110 0": 1, "0010000 1": 25}
        >>> found = ftsp.decode(ftsp.best("steane").circuit, counts)
        >>> found["shots"], found["accepted"], found["errors"]
        (986, 961, 1)
    """
    require_whole("seed", seed)
    given = None if basis is None else parse_choice(Basis, basis, "basis")
    asked = Claim(None, state, blocks, faults, rule, corrects, discard)
    loaded = load_claimed(circuit, code, asked, data, readouts=[given.checks] if given else [Pauli.Z, Pauli.X])
    subject = subject_of(loaded, None, Claim(), noise, device, has_p=p is not None)
    setup = subject.setup()
    if setup.spec.round:
        raise InputError(needs_a_state())
    setup.require_prepared()
    setup, said = replace(setup, basis=_basis_read(setup, given)), Said(given, bits, frame_applied)
    if y_shots is not None and (setup.state.name, setup.basis) != (StateName.T, Basis.X):
        raise InputError(f"{option('y_shots')} go with the shots of a T state that was read in X. Give those first.")
    predicts = noise is not None or p is not None
    if setup.state.is_magic and predicts:
        raise InputError(
            f"For {option('state', setup.state.name)}, {call('error_rates')} predicts the figures. "
            f"Leave out {option('noise')} and {option('p')} here."
        )
    p = p_or_default(setup.noise, p) if predicts or (_predicts_by_default(setup) and setup.state.is_css) else None
    found = subject.named(setup) | _decoded(setup, shots, said, p, seed)
    found["notes"] = [*subject.notes, *found["notes"]]
    if not setup.state.is_magic:
        return found
    in_y = None if y_shots is None else _decoded(replace(setup, basis=Basis.Y), y_shots, said, None, seed)
    return with_fidelity(found, in_y, setup.state.name)


def _decoded(setup: Setup, shots: ShotSource, said: Said, p: float | None, seed: int) -> dict[str, Any]:
    assert setup.basis
    if setup.basis is Basis.Y:
        require_readable_in_y(setup.state)
    read = setup.basis.checks
    judges = {ERRORS: logical_judge(setup)} | (weight_judges(setup) if weight_type(setup.state) is read.dual else {})
    judges |= deterministic_judges(setup) if has_logicals(setup) else {}
    experiment, rows = Shots(setup, shots, said), detector_rows(setup, read)
    warn_of(experiment.notes)
    stats = _counted(setup, judges, experiment, rows, seed)

    accepted, reason = stats.shots - stats.discards, None
    if not has_logicals(setup):
        reason = f"The data were read in {read}, and the {setup.state.name} state has no logical {read} stabilizer."
    reason = NO_LOGICALS if not setup.state.code.k else reason or (None if accepted else "No shot was accepted.")
    found = {"shots": stats.shots, "accepted": accepted, "errors": stats.errors, **figures_of(setup, stats)}
    found["deterministic_errors"] = stats.custom_counts[DETERMINISTIC] if DETERMINISTIC in judges else None
    found |= {"reason": reason, "basis": setup.basis.value, "frame_applied": experiment.frame_applied}
    found |= {"noise": None if p is None else setup.noise.name, "notes": experiment.notes, "detectors": rows}
    found["predicted"] = None if p is None else predicted(setup, judges, p, rows)
    return found | {"suspects": suspects(rows), "warning": experiment.warning}


def _basis_read(setup: Setup, given: Basis | None) -> Basis:
    layout = setup.circuit.source.shots
    if not (layout and layout.bases):
        return given or Basis(setup.state.basis)
    if len(layout.bases) > 1:
        raise InputError("The program reads some data qubits in X and others in Z. Read all of them in one basis.")
    own = Basis.Y if layout.in_y else Basis(*layout.bases)
    if given and given is not own:
        raise InputError(f"The program reads the data in {own}. Leave out {option('basis')}, or give the one that ran.")
    return own


def _predicts_by_default(setup: Setup) -> bool:
    """A calibration or the file's own channels need no p. Noise that cannot be rated does not stop the decoding."""
    source = setup.noise.source
    return source is Source.DEVICE or (source is Source.FILE and not setup.circuit.source.noise_problem)


def _counted(
    setup: Setup, judges: dict[str, Judge], shots: Shots, rows: list[dict[str, Any]], seed: int
) -> sinter.TaskStats:
    """The counts of all figures. It also enters in `rows` how often each fired."""
    assert setup.basis
    tally, fired, heralded = Tally(setup, judges, [setup.basis.checks], seed), np.zeros(len(rows), dtype=np.int64), 0
    for events, copies, is_heralded in shots:
        if is_heralded.any() and DETERMINISTIC in judges:
            raise InputError("A table of corrections cannot read heralds. Remove the detectors on those.")
        tally.add(events[~is_heralded], copies[~is_heralded])
        heralded += int(copies[is_heralded].sum())
        some = events.any(axis=1)
        fired += copies[some] @ np.unpackbits(events[some], axis=1, count=len(rows), bitorder="little")
    counts = tally.counts()
    total = counts.shots + heralded
    for row, count in zip(rows, fired.tolist(), strict=True):
        row |= {"fired": count, **dict(zip(("rate", "low", "high"), binomial(count, total), strict=False))}
    return sinter.TaskStats(
        strong_id="",
        decoder="",
        json_metadata={"estimator": Estimator.SAMPLE.value, **metadata_of(setup, judges)},
        shots=total,
        errors=counts.errors,
        discards=counts.discards + heralded,
        custom_counts=counts.custom_counts,
    )
