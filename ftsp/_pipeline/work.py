"""What each kind of job computes from its description. Jobs run in the output folder."""

from __future__ import annotations

import math
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from pathlib import Path
from threading import Event

import ftsp
from ftsp._certify.loading import load_for_state
from ftsp._choices import MAGIC, Estimator, Method
from ftsp._errors import CertificationError, InputError
from ftsp._formats.circuits.load import as_gadget
from ftsp._formats.stim.reader import parse_stim
from ftsp._model.spec import Claim
from ftsp._pipeline.codes import stored_code
from ftsp._pipeline.store import Json, require_record
from ftsp._progress import Progress
from ftsp._request import Request

_BASELINE_PRECISION = 0.1

# It takes the description, the number of the seed or shard, a checkpoint, and a function that logs.
Work = Callable[[Json, int, Path, Progress], Json]


def _code(job: Json) -> ftsp.Code:
    return stored_code(Path(job["code"]), job["cited"], job["name"])


@cache
def _device(path: str | None) -> ftsp.Device | None:
    return ftsp.load_device(Path(path)) if path else None


def _refusal_is_a_result(work: Work) -> Work:
    """A method that cannot take one code leaves a note in its row, and the other jobs go on."""

    @wraps(work)
    def guarded(job: Json, number: int, checkpoint: Path, progress: Progress) -> Json:
        try:
            return work(job, number, checkpoint, progress)
        except InputError as error:
            if isinstance(error.__context__, OSError):
                raise  # A full disk says nothing about the request.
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


def _keywords(job: Json) -> Json:
    options = dict(job["options"])
    if "noise" in options:
        options["noise"] = ftsp.Noise(**options["noise"])
    return options | {"device": _device(job["device"])}


def _found(result: ftsp.Synthesis) -> Json:
    """The circuit is stored without its spec, which holds the code's name. So a renamed code repeats nothing."""
    return result.to_dict() | {"circuit": result.circuit.with_spec(None).to_stim() if result.circuit else None}


@_refusal_is_a_result
def synthesize(job: Json, seed: int, checkpoint: Path, progress: Progress) -> Json:
    options = _keywords(job)
    if options["method"] == Method.SEARCH and options["state"] not in MAGIC:
        options["checkpoint"] = checkpoint
    if start := options.get("start"):
        options["start"] = parse_stim(start["circuit"])
    with _stopping_on_signals() as stop:
        found = _found(ftsp.synthesize(_code(job), **options, seed=seed, stop=stop, progress=progress))
    if start:
        found["details"]["start"] = found["origin"] = start["file"]
    return {"found": [found]}


@_refusal_is_a_result
def front(job: Json, seed: int, checkpoint: Path, progress: Progress) -> Json:
    options = _keywords(job)
    with _stopping_on_signals() as stop:
        saved = None if options["state"] in MAGIC else checkpoint
        results = ftsp.front(_code(job), **options, seed=seed, checkpoint=saved, stop=stop, progress=progress)
    return {"found": [_found(result) for result in results or filter(None, [results.failure])]}


def certify(job: Json, _: int, checkpoint: Path, progress: Progress) -> Json:
    circuit, device = parse_stim(job["circuit"]), _device(job["device"])
    certificate = ftsp.check(circuit, _code(job), **job["spec"], device=device, progress=progress)
    if not certificate and not job["may_fail"]:
        raise CertificationError(f"A circuit for {job['name']} is withheld. {certificate}")
    table = certificate.corrections
    return {"certificate": certificate.to_dict(), "corrections": table.to_dict() if table else None}


@_refusal_is_a_result
def sample(job: Json, shard: int, checkpoint: Path, progress: Progress) -> Json:
    from ftsp._rates.estimate.shards import collect_shard

    spec, wanted, noisy = Claim(_code(job), **job["spec"]).spec(), job["wanted"], job["noisy"]
    circuit = parse_stim(job["circuit"])
    if noisy:
        file = as_gadget(Path(noisy["file"]), spec.state.name, noisy["inputs"])
        circuit = load_for_state(file, spec.state, noisy["data"], with_table=True)
    progress(f"Drawing {wanted['shots']} shots")
    stats = collect_shard(
        circuit,
        spec.state,
        ftsp.Noise(**wanted["model"]),
        wanted["ps"],
        Estimator(wanted["estimator"]),
        faults=spec.faults,
        rule=spec.rule,
        corrects=spec.corrects,
        discard=spec.discard,
        seed=wanted["seed"],
        shard=shard,
        shots=wanted["shots"],
        device=_device(job["device"]),
        checkpoint=checkpoint,
    )
    return {"counts": [entry.to_csv_line() for entry in stats]}


@_refusal_is_a_result
def baseline(job: Json, _: int, checkpoint: Path, progress: Progress) -> Json:
    from ftsp._advice.baseline import Textbook
    from ftsp._model.state import state_of
    from ftsp._rates.estimate.marked import Enough
    from ftsp._rates.goal import machine_goal

    wanted, device, rows = job["wanted"], _device(job["device"]), []
    noise = ftsp.Noise(**wanted["model"])
    for p in wanted["ps"]:
        textbook = Textbook(state_of(_code(job), job["state"]), machine_goal(noise, p, device), device)
        shots = min(wanted["shots"], textbook.affordable_shots)
        rows.append(
            textbook.rated(Enough(_BASELINE_PRECISION, None), shots, math.inf, wanted["seed"], progress).to_dict()
        )
    return {"rows": rows}


def add(job: Json, _: int, checkpoint: Path, progress: Progress) -> Json:
    from ftsp._library.library import Library
    from ftsp._synthesis.known import keep
    from ftsp._synthesis.task import budget_of, task_of

    code, options = _code(job), _keywords(job)
    task = task_of(code, Request.among(options), budget_of(progress=progress))
    asked = options | {"target": job["target"]}
    found = [result for path in job["searches"] for result in require_record(Path(path)).get("found", ())]
    entries = [
        keep(Library(job["library"]), task, parse_stim(text), result | {"code": code.name}, asked)
        for result in found
        if (text := result["circuit"])
    ]
    return {"added": [entry.file for entry in entries if entry]}


RULES: dict[str, Work] = {
    "synthesize": synthesize,
    "front": front,
    "certify": certify,
    "sample": sample,
    "baseline": baseline,
    "add": add,
}
