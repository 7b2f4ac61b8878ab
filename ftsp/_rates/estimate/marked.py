"""The rate of a noisy Stim file that marks detectors for a decoder. It is an experiment in itself, as for sinter."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import sinter
import stim

from ftsp import _gf2 as gf2
from ftsp._certify.loading import load_claimed
from ftsp._choices import Estimator
from ftsp._deadline import OutOfTimeError, check_time, in_time, now
from ftsp._errors import InputError
from ftsp._formats.circuits.load import CircuitText
from ftsp._formats.codes.load import CodeSource
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.noise import Noise, NoiseSource, Source, noise_of
from ftsp._model.spec import Claim
from ftsp._notes import ReadingWarning, warn_of
from ftsp._progress import Progress
from ftsp._rates.decoder.libraries import BP_OSD, MATCHING
from ftsp._rates.decoder.likeliest import LikeliestErrors, ModelError
from ftsp._rates.decoder.word_kernels import Bytes
from ftsp._rates.estimate.counts import binomial
from ftsp._rates.rate import Rate
from ftsp._seeds import derived_seed

_FIRST_SHOTS, _SHOTS_AT_ONCE = 64, 1 << 12  # A shot can take milliseconds to decode.
_NOTE = "The file marks detectors for a decoder, so it is sampled as it stands, and its own observables are judged."


class Enough(NamedTuple):
    precision: float | None
    errors: int | None


def marked_experiment(
    found: Circuit | CircuitText, code: CodeSource | None, asked: Claim, noise: NoiseSource
) -> stim.Circuit | None:
    """The file, if its own noise is rated, and it gives detectors on ancillas to a decoder or has no code."""
    if noise is not None and noise_of(noise, Source.FILE) != Noise.named(Source.FILE):
        return None
    text = found.text if isinstance(found, CircuitText) else found.source.text
    try:
        experiment = stim.Circuit(text)
    except ValueError:
        return None
    if not (experiment.num_detectors and experiment.num_observables) or experiment == experiment.without_noise():
        return None
    if isinstance(found, CircuitText) and (code or found.claim.code):
        with warnings.catch_warnings(action="ignore", category=ReadingWarning):
            if not load_claimed(found, code, asked).source.decoder_detectors:
                return None
    elif isinstance(found, CircuitText) and not _is_memory(experiment):
        return None
    if given := [name for name in ("faults", "rule", "corrects", "discard") if getattr(asked, name) is not None]:
        raise InputError(f"{_NOTE} So {option(given[0])} has no meaning for it. Leave that out.")
    warn_of([_NOTE])
    return experiment


def _is_memory(experiment: stim.Circuit) -> bool:
    """Whether some detector compares a qubit's results from two rounds, or the file says which to post-select."""
    measured = [t.qubit_value for each in experiment.flattened() if each.num_measurements for t in each.targets_copy()]
    marks = [own for own in experiment.get_detector_coordinates().values() if len(own) > 3]
    return bool(marks) or len(set(measured)) < len(measured)


def rate_of(
    experiment: stim.Circuit, most_shots: float, enough: Enough, seed: int, deadline: float, progress: Progress
) -> Rate:
    postselected = sinter.post_selection_mask_from_4th_coord(experiment)
    name, predict = _decoder(experiment, int.from_bytes(postselected.tobytes(), "little"))
    sampler, shots, kept, errors = experiment.compile_detector_sampler(seed=derived_seed(seed)), 0, 0, 0
    with suppress(OutOfTimeError):
        while shots < most_shots:
            check_time()
            size = int(min(max(shots, _FIRST_SHOTS), _SHOTS_AT_ONCE, most_shots - shots))
            fired, flipped = sampler.sample(size, separate_observables=True, bit_packed=True)
            accepted = ~(fired & postselected).any(axis=1)
            errors += int((predict(fired[accepted]) != flipped[accepted]).any(axis=1).sum())
            shots, kept = shots + size, kept + int(accepted.sum())
            progress(f"{shots:,} shots: {errors} errors")
            is_precise = binomial(errors, kept).relative_error <= (enough.precision or -1)
            if is_precise or errors >= (enough.errors or math.inf) or now() >= deadline:
                break
    reason = None if kept else f"No run was accepted. Lower the noise, or raise {option('seconds')}."
    figures = *binomial(kept, shots)[:3], *binomial(errors, kept)[:3], None, 0.0, 1.0, None, None
    return Rate(1.0, *figures, Estimator.SAMPLE.value, name, shots, reason, noise=Source.FILE.value, notes=(_NOTE,))


def _decoder(experiment: stim.Circuit, postselected: int) -> tuple[str, Callable[[Bytes], Bytes]]:
    """Matching is taken if each error is an edge, or splits into edges that undo it."""
    errors = [each for each in _errors(_model(experiment, split=False)) if not each.fired & postselected]
    with suppress(ValueError):
        from pymatching import Matching

        model, kept = _model(experiment, split=True), stim.DetectorErrorModel()
        for line in in_time(model):
            if line.type != "error" or not _outcome(line).fired & postselected:
                kept.append(line)
        matching = Matching.from_detector_error_model(kept)

        def match(fired: Bytes) -> Bytes:
            return np.asarray(matching.decode_batch(fired, bit_packed_shots=True, bit_packed_predictions=True))

        seen = [each for each in errors if each.fired]
        fired = _bytes([each.fired for each in seen], experiment.num_detectors)
        is_graph = all(each.fired.bit_count() <= 2 for each in errors)
        if is_graph or (match(fired) == _bytes([each.flipped for each in seen], experiment.num_observables)).all():
            return MATCHING, match
    return BP_OSD, LikeliestErrors(errors, experiment.num_detectors, experiment.num_observables)


def _model(experiment: stim.Circuit, *, split: bool) -> stim.DetectorErrorModel:
    try:
        return experiment.detector_error_model(decompose_errors=split, approximate_disjoint_errors=True).flattened()
    except ValueError as error:
        if split:
            raise
        cause = str(error).partition("\n")[0]
        raise InputError(
            f"Stim finds no error model for the file: {cause} Mend its detectors and observables."
        ) from None


def _errors(model: stim.DetectorErrorModel) -> list[ModelError]:
    return [_outcome(line) for line in in_time(model) if line.type == "error"]


def _outcome(line: stim.DemInstruction) -> ModelError:
    fired = flipped = 0
    for target in line.targets_copy():
        if target.is_relative_detector_id():
            fired ^= 1 << target.val
        elif target.is_logical_observable_id():
            flipped ^= 1 << target.val
    return ModelError(fired, flipped, line.args_copy()[0])


def _bytes(rows: list[int], width: int) -> Bytes:
    return np.ascontiguousarray(gf2.to_words(rows, width).view(np.uint8)[:, : -(-width // 8)])
