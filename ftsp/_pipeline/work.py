"""The jobs that compute. They run in the output folder, and each is named after its rule."""

from __future__ import annotations

import json
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from pathlib import Path
from threading import Event

import ftsp
from ftsp._choices import Estimator, Method
from ftsp._errors import CertificationError, InputError
from ftsp._formats.stim.reader import parse_stim
from ftsp._model.state import state_of
from ftsp._pipeline.codes import code_settings, logicals_digest, stored_code
from ftsp._pipeline.steps import Step, is_result
from ftsp._pipeline.store import Json, digest, read_record
from ftsp._progress import Progress
from ftsp._report.layout import OUTSIDE
from ftsp._report.tables import json_text
from ftsp._request import Request

Numbered = Callable[[Step, int, Path, Progress], Json]
_OF_SHARD = ("faults", "seed", "shots", "discard", "blockwise", "corrects", "rule")


class _ReplacedInputError(OSError):
    def __init__(self, name: str) -> None:
        super().__init__(f"{name} has changed since this job was planned. Run the same command again.")


def _code(step: Step) -> ftsp.Code:
    wanted = step.settings["code"]
    try:
        code = stored_code(Path(step.inputs[0]), wanted["cited"], step.settings.get("name", "the code"))
    except InputError:
        code = None
    if code is None or not wanted.items() <= (code_settings(code) | {"logicals": logicals_digest(code)}).items():
        raise _ReplacedInputError(step.inputs[0])
    return code


def _device(step: Step, wanted: str | None) -> ftsp.Device | None:
    """The device with that digest, if any is wanted."""
    if wanted is None:
        return None
    name = next(name for name in step.inputs if name.startswith("devices/"))
    with suppress(InputError):
        if (device := ftsp.load_device(Path(name))).digest == wanted:
            return device
    raise _ReplacedInputError(name)


def _text(name: str, wanted: str) -> str:
    if digest(text := Path(name).read_bytes().decode()) != wanted:
        raise _ReplacedInputError(name)
    return text


def _refusal_is_a_result(work: Numbered) -> Numbered:
    """A method that cannot take one code leaves a note in its row, and the other jobs go on."""

    @wraps(work)
    def guarded(step: Step, number: int, checkpoint: Path, progress: Progress) -> Json:
        try:
            return work(step, number, checkpoint, progress)
        except InputError as error:
            if isinstance(error.__context__, OSError):
                raise  # a full disk says nothing about the request
            return {"note": str(error)}

    return guarded


@contextmanager
def _stopping_on_signals() -> Iterator[Event]:
    """Let a preempted search write its checkpoint. What it returns then is not the job's result."""
    stop = Event()
    before = {number: signal.signal(number, lambda *_: stop.set()) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
    if stop.is_set():
        raise KeyboardInterrupt


def _keywords(step: Step) -> Json:
    options = dict(step.settings["options"])
    if "noise" in options:
        options["noise"] = ftsp.Noise(**options["noise"])
    return options | {"device": _device(step, options.get("device"))}


def _found(result: ftsp.Synthesis) -> Json:
    return result.to_dict() | {"circuit": result.circuit.with_spec(None).to_stim() if result.circuit else None}


@_refusal_is_a_result
def synthesize(step: Step, seed: int, checkpoint: Path, progress: Progress) -> Json:
    options = _keywords(step)
    if options["method"] == Method.SEARCH:
        options["checkpoint"] = checkpoint
    if start := options.get("start"):
        options["start"] = parse_stim(start["circuit"])
    with _stopping_on_signals() as stop:
        found = _found(ftsp.synthesize(_code(step), **options, seed=seed, stop=stop, progress=progress))
    if start:
        found["details"]["start"] = found["origin"] = start["file"]
    return {"found": [found]}


@_refusal_is_a_result
def front(step: Step, seed: int, checkpoint: Path, progress: Progress) -> Json:
    options = _keywords(step)
    with _stopping_on_signals() as stop:
        results = ftsp.front(_code(step), **options, seed=seed, checkpoint=checkpoint, stop=stop, progress=progress)
    return {"found": [_found(result) for result in results or filter(None, [results.failure])]}


@_refusal_is_a_result
def sample(step: Step, shard: int, checkpoint: Path, progress: Progress) -> Json:
    from ftsp._certify.loading import load_for_state
    from ftsp._rates.estimate.shards import collect_shard

    settings = step.settings
    state = state_of(_code(step), settings["state"], settings.get("blocks"))
    circuit = parse_stim(_text(step.inputs[1], settings["circuit"]))
    if noisy := settings.get("noisy"):
        _text(step.inputs[2], noisy["text"])
        circuit = load_for_state(Path(step.inputs[2]), state, noisy["data"])
    progress(f"Drawing {settings['shots']} shots")
    stats = collect_shard(
        circuit,
        state,
        ftsp.Noise(**settings["model"]),
        settings["ps"],
        Estimator(settings["estimator"]),
        **{key: settings[key] for key in _OF_SHARD if key in settings},
        device=_device(step, settings.get("device")),
        shard=shard,
        checkpoint=checkpoint,
    )
    return {"counts": [entry.to_csv_line() for entry in stats]}


def certify(step: Step, progress: Progress) -> dict[str, str]:
    """The circuit's file, certified from the very text, its certificate, and its corrections if it has any."""
    settings = step.settings
    request = {key: settings[key] for key in ("state", "blocks", "faults", "rule", "corrects") if key in settings}
    device = _device(step, settings.get("device"))
    certificate = ftsp.check(parse_stim(settings["circuit"]), _code(step), **request, device=device, progress=progress)
    if not certificate and settings["target"] != OUTSIDE:
        raise CertificationError(f"{step.outputs[0]} is withheld. {certificate}")
    files = dict(zip(step.outputs, [settings["circuit"], json_text(certificate.to_dict())], strict=True))
    if certificate.corrections:
        files[settings["corrections"]] = json.dumps(certificate.corrections.to_dict()) + "\n"
    return files


def add(step: Step, progress: Progress) -> Json:
    from ftsp._library.library import Library
    from ftsp._synthesis.known import keep
    from ftsp._synthesis.task import budget_of, task_of

    code, options = _code(step), _keywords(step)
    task = task_of(code, Request.among(options), budget_of(progress=progress))
    asked = options | {"target": step.settings["target"]}
    found = [
        result for path in filter(is_result, step.inputs) for result in (read_record(Path(path)) or {}).get("found", ())
    ]
    entries = [
        keep(Library(step.settings["library"]), task, parse_stim(text), result | {"code": code.name}, asked)
        for result in found
        if (text := result["circuit"])
    ]
    return {"added": [entry.file for entry in entries if entry]}
