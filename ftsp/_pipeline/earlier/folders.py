"""Taking over a folder of an earlier format, or an unpacked release of any."""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ftsp._errors import InputError
from ftsp._formats.stim.reader import parse_stim
from ftsp._model.codes.equivalence import canonical_basis
from ftsp._model.noise import Noise, Source
from ftsp._notes import ReadingWarning
from ftsp._pipeline.earlier.configs import LAST_EARLIER_FORMAT
from ftsp._pipeline.earlier.keys import EarlierResults, keep, search_options, shard_settings
from ftsp._pipeline.plan import Plan
from ftsp._pipeline.releases.archive import CHECKSUMS, PACKAGE
from ftsp._pipeline.rows import UNSUPPORTED
from ftsp._pipeline.store import (
    MANIFEST,
    MARKER,
    STORE,
    WORK,
    Json,
    changed_files,
    digest,
    parse_checksums,
    read_record,
    remove_stored,
    write_record,
)
from ftsp._pipeline.sweep import Answer, Curve, Sweep
from ftsp._report import layout
from ftsp._report.columns import IMPLIED

_PUBLISHERS = ("circuits", "rates", "record", "figures", "markup", "page", "paper")
_RECEIPTS = f"{STORE}/receipts"
# What a run reads of such a folder, beside the store and the published files.
OTHER_FILES = (PACKAGE, CHECKSUMS, f"{WORK}/jobs", f"{WORK}/*.files")


def is_current(folder: Path) -> bool:
    return bool((read_record(folder / MARKER) or {}).get("format_version", 0) > LAST_EARLIER_FORMAT)


def marker_of(folder: Path) -> Json:
    """Today's marker for a folder of any format: ftsp's own `files`, and whether results may have `earlier_keys`."""
    marker = read_record(folder / MARKER)
    if marker and is_current(folder):
        return {key: marker[key] for key in ("files", "earlier_keys")}
    if marker:  # In formats 2 and 3, each published file had a receipt.
        receipts = filter(None, map(read_record, (folder / _RECEIPTS).rglob("*.json")))
        files = {name: checksum for receipt in receipts for name, checksum in receipt["files"].items()}
        return {"files": files, "earlier_keys": True}
    # A job of format 1 listed its files before it wrote them.
    announced = {name: "" for path in folder.glob(f"{WORK}/*.files") for name in path.read_text("utf-8").splitlines()}
    return {"files": announced | _without_a_marker(folder), "earlier_keys": False}


def _without_a_marker(folder: Path) -> dict[str, str]:
    """The checksums of the published files of format 1, or of an unpacked release."""
    if records := _publishers(folder):
        return {name: sha for record in records.values() for name, sha in record["files"].items()}
    is_release = (folder / PACKAGE).is_file() and (folder / CHECKSUMS).is_file()
    listed = parse_checksums((folder / CHECKSUMS).read_bytes()) if is_release else {}
    return {name: sha for name, sha in listed.items() if layout.is_published(name) and layout.CIRCUITS_INDEX in listed}


def _publishers(folder: Path) -> dict[str, Json]:
    """In format 1, each of these rules left a record of its files, and of the records that it read."""
    return {rule: record for rule in _PUBLISHERS if (record := read_record(folder / STORE / f"{rule}.json"))}


def _has_ended(rule: str, records: dict[str, Json]) -> bool:
    earlier = records.get(rule, {}).get("after", {})
    return rule in records and all(records.get(other, {}).get("checksum") == sha for other, sha in earlier.items())


def finished_files(folder: Path) -> dict[str, str]:
    """The checksums of the files of the last run that finished, in a folder of any format or an unpacked release."""
    if read_record(folder / MARKER):
        return parse_checksums((folder / MANIFEST).read_bytes()) if (folder / MANIFEST).is_file() else {}
    records = _publishers(folder)
    finished = not records or all(_has_ended(rule, records) for rule in {*_PUBLISHERS[:-1], *records})
    return _without_a_marker(folder) if finished else {}


def take_over(folder: Path, plan: Plan, marker: Json) -> None:
    """File the earlier results where today's rules look for them. No published file is changed."""
    records, has_store = _publishers(folder), marker["earlier_keys"]
    files = finished_files(folder) if has_store else _without_a_marker(folder)
    intact = files.keys() - changed_files(folder, files)
    if has_store or (records and not _has_ended("rates", records)):
        intact.discard(layout.RATES_INDEX)  # The store's own shards tell better which counts still hold.
    if {layout.CONFIG, layout.VERSIONS, layout.CIRCUITS_INDEX} <= intact:
        # If an input is damaged, its jobs run again.
        with suppress(InputError), warnings.catch_warnings(action="ignore", category=ReadingWarning):
            _from_tables(Sweep(Plan(folder / layout.CONFIG), folder, EarlierResults(folder)), intact)
    if (folder / WORK / "jobs").is_dir():
        _from_jobs(Sweep(plan, folder))
    write_record(folder / MARKER, marker)
    for path in [path for path in (folder / _RECEIPTS).rglob("*.json") if read_record(path)]:
        remove_stored(path)


def _from_tables(sweep: Sweep, intact: set[str]) -> None:
    def read(name: str) -> str:
        return (sweep.folder / name).read_text("utf-8")

    def circuit(name: str) -> str:
        return parse_stim(read(name)).with_spec(None).to_stim()

    versions, rows = json.loads(read(layout.VERSIONS))["versions"], json.loads(read(layout.CIRCUITS_INDEX))["circuits"]
    for name, paths in sweep.seeds.items():
        own = [
            row
            for row in rows
            if name == (row["id"].partition("-depth")[0] if row["target"] == layout.FRONT else row["id"])
        ]
        steps = sweep.plan.requests[name].row.get("steps")
        usable = (
            row["steps"] == steps and row["file"] in {*intact, None} and row["status"] != UNSUPPORTED for row in own
        )
        if own and all(usable):
            for path in sweep.jobs.missing(paths):  # The tables hold only the best of the seeds.
                found = [row | {"circuit": row["file"] and circuit(row["file"])} for row in own]
                keep(sweep.folder / path, {"found": found, "versions": versions})
    curves = json.loads(read(layout.RATES_INDEX))["curves"] if layout.RATES_INDEX in intact else []
    stored = {
        curve["counts"]: curve for curve in curves if {curve["counts"], layout.circuit_file(curve["id"])} <= intact
    }
    for answer, curve in _known_curves(sweep):
        name, size = curve.about["counts"], len(curve.about["ps"])
        if name in stored and _is_same(stored[name], curve.about) and circuit(answer.row["file"]) == answer.circuit:
            lines = read(name).splitlines()[1:]
            for number, path in enumerate(curve.shards):
                keep(sweep.folder / path, {"counts": lines[number * size :][:size], "versions": versions})


def _is_same(stored: Json, planned: Json) -> bool:
    """Whether a release's counts are those that today's jobs would draw."""
    noise = Noise(**stored["model"])
    if "shards" in stored:  # It is of an earlier format, where resets under a calibration failed less often.
        sizes = {"shots": stored["shards"] * stored["shots"], "shard_shots": stored["shots"]}
        revisions = None if noise.source == Source.DEVICE else planned["revisions"]
        stored = {"discard": IMPLIED["discard"]} | stored | sizes | {"revisions": revisions}
    return planned.items() <= (stored | {"model": noise.settings()}).items()


def _known_curves(sweep: Sweep) -> Iterator[tuple[Answer, Curve]]:
    for name, paths in sweep.seeds.items():
        for answer in () if sweep.jobs.missing(paths) else sweep.answers(name):
            yield from ((answer, curve) for curve in answer.curves)


def _from_jobs(sweep: Sweep) -> None:
    """A run of format 1 that never reached its tables left the settings of its jobs beside their results."""
    searches = dict(_finished_jobs(sweep, "synthesize")) | dict(_finished_jobs(sweep, "front"))
    for name, request in sweep.plan.requests.items():
        for seed, path in zip(request.seeds, sweep.seeds[name], strict=True):
            options = search_options(request.options) | {"seed": seed}
            if record := searches.get(digest({"code": request.row["code"], "options": options})):
                keep(sweep.folder / path, record)
    shards = dict(_finished_jobs(sweep, "sample"))
    for answer, curve in _known_curves(sweep):
        settings = curve.about | curve.subject | {"code": answer.row["code"], "shots": curve.about["shard_shots"]}
        for number, path in enumerate(curve.shards[: curve.about["shots"] // settings["shots"]]):
            if record := shards.get(digest(shard_settings(settings) | {"shard": number})):
                keep(sweep.folder / path, record)


def _finished_jobs(sweep: Sweep, rule: str) -> Iterator[tuple[str, Json]]:
    """Each result, under the digest of its settings with today's name for its code."""

    def spans(n: int, *sides: list[int]) -> tuple[object, ...]:
        return n, *(canonical_basis(rows, n) for rows in sides)

    for path in sweep.folder.glob(f"{WORK}/jobs/{rule}/*.json"):
        args, record = json.loads(path.read_bytes())["args"], read_record(sweep.folder / STORE / rule / path.name)
        checks = spans(args["code"]["n"], *([int(row, 16) for row in args["code"][kind]] for kind in "xz"))
        circuit = {"circuit": digest(args["circuit"])} if "circuit" in args else {}
        for name, code in sweep.plan.inputs.codes.items():
            if record and spans(code.n, *code.checks.values()) == checks:
                yield digest(args | circuit | {"code": name}), record
