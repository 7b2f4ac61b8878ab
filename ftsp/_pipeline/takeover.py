"""Taking over the circuits and counts of a folder of format 1, or of an unpacked release."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ftsp._errors import InputError
from ftsp._model.codes.code import Code
from ftsp._model.codes.equivalence import canonical_basis
from ftsp._pipeline.codes import code_settings
from ftsp._pipeline.config_file import read_config
from ftsp._pipeline.graph import Graph
from ftsp._pipeline.plan import Plan
from ftsp._pipeline.releases.archive import CHECKSUMS, PACKAGE
from ftsp._pipeline.store import (
    STORE,
    WORK,
    Json,
    changed_files,
    digest,
    parse_checksums,
    read_record,
    receipt_path,
    write_record,
)
from ftsp._report import layout

_PUBLISHERS = ("circuits", "rates", "record", "figures", "markup", "page", "paper")


def _publishers(folder: Path) -> dict[str, Json]:
    """In format 1, each of these rules left a record of its files, and of the records that it read."""
    return {rule: record for rule in _PUBLISHERS if (record := read_record(folder / STORE / f"{rule}.json"))}


def _is_current(rule: str, records: dict[str, Json]) -> bool:
    earlier = records.get(rule, {}).get("after", {})
    return rule in records and all(records.get(other, {}).get("checksum") == sha for other, sha in earlier.items())


def finished_files(folder: Path) -> dict[str, str]:
    """The checksums of the published files of format 1; none if its run is unfinished."""
    records = _publishers(folder)
    finished = all(_is_current(rule, records) for rule in {*_PUBLISHERS[:-1], *records})
    return {name: sha for record in records.values() for name, sha in record["files"].items()} if finished else {}


def take_over(folder: Path, into: Path, plan: Plan) -> None:
    """File the earlier results where today's steps look for them. Nothing that was there is changed."""
    records = _publishers(folder)
    files = {name: sha for record in records.values() for name, sha in record["files"].items()}
    if not records and (folder / PACKAGE).is_file() and (folder / CHECKSUMS).is_file():
        listed = parse_checksums((folder / CHECKSUMS).read_bytes())
        files = {
            name: sha for name, sha in listed.items() if layout.is_published(name) and layout.CIRCUITS_INDEX in listed
        }
    # A job of format 1 listed its files before it wrote them.
    announced = {name: "" for path in folder.glob(f"{WORK}/*.files") for name in path.read_text("utf-8").splitlines()}
    if announced or files:
        write_record(receipt_path(into, "taken-over"), {"files": announced | files})
    intact = files.keys() - changed_files(folder, files)
    if {layout.CONFIG, layout.VERSIONS, layout.CIRCUITS_INDEX} <= intact:
        if records and not _is_current("rates", records):
            intact.discard(layout.RATES_INDEX)
        with suppress(InputError):  # a damaged file, whose jobs run again
            _from_tables(
                folder, Graph(Plan(read_config(folder / layout.CONFIG), folder / layout.CONFIG), into, []), intact
            )
    if (folder / WORK / "jobs").is_dir():
        _from_jobs(folder, Graph(plan, into, []))


def _from_tables(folder: Path, graph: Graph, intact: set[str]) -> None:
    versions = json.loads((folder / layout.VERSIONS).read_bytes())["versions"]
    rows = json.loads((folder / layout.CIRCUITS_INDEX).read_bytes())["circuits"]
    for name, paths in graph.searches.items():
        request = graph.plan.requests[name]
        own = [
            row
            for row in rows
            if name in (row["id"], row["id"].rpartition("-depth")[0] * (row["target"] == layout.FRONT))
        ]
        if own and all(row["steps"] == request.row.get("steps") and row["file"] in {*intact, None} for row in own):
            found = [row | {"circuit": row["file"] and (folder / row["file"]).read_text("utf-8")} for row in own]
            for path in paths:  # the tables hold only the best of the seeds
                _keep(graph, path, {"found": found, "versions": versions})
    _resolve(graph)
    curves = json.loads((folder / layout.RATES_INDEX).read_bytes())["curves"] if layout.RATES_INDEX in intact else []
    planned = {curve["counts"]: curve for own in graph.curves.values() for curve in own}
    for curve in curves:
        name, size = curve["counts"], len(curve["ps"])
        if name in intact and planned.get(name, {}) | {"note": None} == curve:
            text = (folder / layout.circuit_file(curve["id"])).read_text("utf-8")
            lines = (folder / name).read_text("utf-8").splitlines()[1:]
            for number, path in enumerate(graph[name].inputs):
                if graph[path].settings["circuit"] == digest(text):
                    _keep(graph, path, {"counts": lines[number * size :][:size], "versions": versions})


def _from_jobs(folder: Path, graph: Graph) -> None:
    """A run that never reached its tables left the settings of its jobs beside their results."""
    searches = dict(_finished_jobs(folder, graph, "synthesize")) | dict(_finished_jobs(folder, graph, "front"))
    for name, paths in graph.searches.items():
        for seed, path in zip(graph.plan.requests[name].seeds, paths, strict=True):
            settings = graph[path].settings
            _keep(
                graph,
                path,
                searches.get(digest({"code": settings["code"], "options": settings["options"] | {"seed": seed}})),
            )
    _resolve(graph)
    shards = dict(_finished_jobs(folder, graph, "sample"))
    for step in (step for step in graph.all() if step.rule == "counts"):
        for number, path in enumerate(step.inputs):
            settings = {key: value for key, value in graph[path].settings.items() if key != "revision"}
            _keep(graph, path, shards.get(digest(settings | {"shard": number})))


def _finished_jobs(folder: Path, graph: Graph, rule: str) -> Iterator[tuple[str, Json]]:
    """Each result, under the digest of its settings in today's terms."""

    def spans(n: int, *sides: list[int]) -> tuple[object, ...]:
        return n, *(canonical_basis(rows, n) for rows in sides)

    codes: dict[tuple[object, ...], Code] = {}
    for path in folder.glob(f"{WORK}/jobs/{rule}/*.json"):
        codes = codes or {spans(code.n, *code.checks.values()): code for code in graph.plan.codes.values()}
        args, record = json.loads(path.read_bytes())["args"], read_record(folder / STORE / rule / path.name)
        code = codes.get(spans(args["code"]["n"], *([int(row, 16) for row in args["code"][kind]] for kind in "xz")))
        if record and code:
            circuit = {"circuit": digest(args["circuit"])} if "circuit" in args else {}
            yield digest(args | circuit | {"code": code_settings(code)}), record


def _resolve(graph: Graph) -> None:
    graph.resolve(name for name, paths in graph.searches.items() if all(map(graph.is_done, paths)))


def _keep(graph: Graph, path: str, record: Json | None) -> None:
    if record and not graph.is_done(path):
        version = record["versions"]["ftsp"][0]
        found = [
            old
            | {"origin": old.get("origin") or f"version {version}", "details": old["details"] | {"version": version}}
            for old in record.get("found", ())
        ]
        content = {key: record[key] for key in ("counts", "note", "versions") if key in record}
        write_record(graph.folder / path, content | {"found": found})
