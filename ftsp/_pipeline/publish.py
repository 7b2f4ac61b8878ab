"""The jobs that write what users read. Each returns its files by name, and the rest of its record."""

from __future__ import annotations

import json
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from ftsp._pipeline.codes import code_from, pauli_text
from ftsp._pipeline.store import Json
from ftsp._report import layout, tables
from ftsp._report.layout import FORMAT_VERSION

Published = tuple[Mapping[str, str | bytes], Json]

# The columns that fit a page.
_PRINTED = {
    layout.CIRCUITS: "code n k d state method target noise faults max_depth cnots depth qubits certified status",
    layout.FRONTS: "code state faults depth cnots qubits measurements",
    layout.RATES: "code state method target faults cnots certified noise p acceptance logical_error_rate low high",
}


def json_text(value: Json) -> str:
    return json.dumps({"format_version": FORMAT_VERSION, **value}, indent=1, allow_nan=False) + "\n"


def circuits(folder: Path, args: Json, inputs: dict[str, Json]) -> Published:
    codes = args["codes"]
    files = {layout.code_file(name): pauli_text(code_from(code["content"])) for name, code in codes.items()}
    entries = []
    for request in args["requests"]:
        for found in inputs[request["job"]]["found"]:
            row = _circuit_row(request, codes[request["row"]["code"]], found)
            certificate = found["certificate"]
            if certificate:
                files[row["file"]] = found["circuit"]
                files[row["certificate"]] = json_text(certificate | {"code": row["code"]})
            prepares = bool(certificate and certificate["prepares"])
            entries.append({"request": request["id"], "row": row, "circuit": found["circuit"], "prepares": prepares})
            entries[-1]["details"] = found.get("details", {})
    rows = [entry["row"] for entry in entries]
    files[layout.CIRCUITS] = tables.to_csv(rows, tables.CIRCUITS)
    files[layout.FRONTS] = tables.to_csv(tables.front_rows(rows), tables.CIRCUITS)
    files[layout.CIRCUITS_INDEX] = json_text(
        {
            "codes": {
                name: {"file": layout.code_file(name), "cited": code["content"]["cited"]}
                for name, code in codes.items()
            },
            "circuits": [entry["row"] | {"details": entry["details"]} for entry in entries],
        }
    )
    kept = [{key: value for key, value in entry.items() if key != "details"} for entry in entries]
    return files, {"circuits": kept}


def _circuit_row(request: Json, code: Json, found: Json) -> Json:
    row: Json = dict.fromkeys(tables.CIRCUITS) | request["row"] | {key: code[key] for key in "nkd"}
    row |= {key: found.get(key) for key in ("status", "seed", "lower_bound", "scope", "note")}
    row["note"] = row["note"] or found.get("details", {}).get("note")
    row |= {"id": request["id"], "distance_exact": code["exact"], "certified": False}
    if certificate := found["certificate"]:
        if row["target"] == layout.FRONT:
            row["id"] += f"-depth{certificate['depth']}"
        row |= tables.certified_columns(certificate, outside=row["target"] == layout.OUTSIDE)
        row |= {"file": layout.circuit_file(row["id"]), "certificate": f"certificates/{row['id']}.json"}
    return row


def rates(folder: Path, args: Json, inputs: dict[str, Json]) -> Published:
    from ftsp._report.counts import counts_text, rate_rows

    files, curves = {}, []
    for wanted in args["curves"]:
        shards = [inputs[name] for name in wanted["jobs"]]
        curve = {key: value for key, value in wanted.items() if key != "jobs"}
        curve |= {"counts": None, "note": next((shard["note"] for shard in shards if "note" in shard), None)}
        if not curve["note"]:
            curve["counts"] = f"counts/{curve['id']}.{layout.slug(curve['noise'])}.csv"
            files[curve["counts"]] = counts_text(line for shard in shards for line in shard["counts"])
        curves.append(curve)
    rows = rate_rows([entry["row"] for entry in inputs["circuits"]["circuits"]], curves, files.__getitem__)
    return files | {
        layout.RATES: tables.to_csv(rows, tables.RATES),
        layout.RATES_INDEX: json_text({"curves": curves}),
    }, {}


def record(folder: Path, args: Json, inputs: dict[str, Json]) -> Published:
    config = yaml.safe_dump(args["config"], sort_keys=False, allow_unicode=True, default_flow_style=None, width=120)
    return {layout.CONFIG: config, layout.VERSIONS: json_text({"versions": inputs["rates"]["versions"]})}, {}


def figures(folder: Path, args: Json, inputs: dict[str, Json]) -> Published:
    from ftsp._report.curves import curve_figures
    from ftsp._report.fronts import front_figures
    from ftsp._report.style import rendered

    circuit_table, rate_table = (tables.read_table(folder / name) for name in (layout.CIRCUITS, layout.RATES))
    files: dict[str, bytes] = {}
    for drawn in (curve_figures(rate_table), front_figures(circuit_table)):
        for name, figure in drawn:
            files |= {f"figures/{name}.{kind}": rendered(figure, kind) for kind in args["formats"]}
    return files, {}


def markup(folder: Path, args: Json, inputs: dict[str, Json]) -> Published:
    from ftsp._report.markup import to_latex, to_markdown

    files: dict[str, str] = {}
    for name, columns in _PRINTED.items():
        frame, stem = tables.read_table(folder / name)[columns.split()], name.removesuffix(".csv")
        frame = frame.dropna(axis="columns", how="all") if len(frame) else frame
        files |= {f"{stem}.md": to_markdown(frame), f"{stem}.tex": to_latex(frame)}
    return files, {}


def page(folder: Path, args: Json, inputs: dict[str, Json]) -> Published:
    from ftsp._report.page import write_page

    with TemporaryDirectory() as scratch:
        write_page(folder, Path(scratch, layout.PAGE))
        return {layout.PAGE: Path(scratch, layout.PAGE).read_bytes()}, {}


def paper(folder: Path, args: Json, inputs: dict[str, Json]) -> Published:
    from ftsp._report.paper import write_paper_report

    circuit_table, rate_table = (tables.read_table(folder / name) for name in (layout.CIRCUITS, layout.RATES))
    details = [row["details"] for row in json.loads((folder / layout.CIRCUITS_INDEX).read_bytes())["circuits"]]
    with TemporaryDirectory() as scratch:
        made = Path(scratch, "paper")
        made.mkdir()
        write_paper_report(circuit_table, rate_table, details, made, args["formats"])
        paths = sorted(path for path in made.rglob("*") if path.is_file())
        return {path.relative_to(scratch).as_posix(): path.read_bytes() for path in paths}, {}
