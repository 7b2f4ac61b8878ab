"""The jobs that write what users read. Each is named after its rule, and returns the contents of its outputs."""

from __future__ import annotations

import json
from collections.abc import Hashable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import yaml

from ftsp._pipeline.steps import Step, Steps
from ftsp._pipeline.store import Json, checksums_text, read_record, receipt_path, receipts, remove_own
from ftsp._report import layout, tables
from ftsp._report.tables import json_text

if TYPE_CHECKING:
    import pandas as pd

# The columns that fit a page.
_PRINTED = {
    layout.CIRCUITS: "code n k d state blocks device frame method target noise discard faults max_depth cnots depth "
    "qubits certified status",
    layout.FRONTS: "code state blocks device frame faults depth cnots qubits measurements",
    layout.RATES: "code state blocks device frame method target faults cnots certified noise discard p acceptance "
    "logical_error_rate low high",
}


def _text(name: str) -> str:
    return Path(name).read_text(encoding="utf-8")


def _result(name: str) -> Json:
    if (record := read_record(Path(name))) is None:
        raise OSError(f"{name} is missing or damaged. Run the same command again.")
    return record


def code(step: Step, steps: Steps) -> list[str]:
    return [step.settings["text"]]


device = noisy = code


def circuits(step: Step, steps: Steps) -> list[str]:
    rows = [
        row | tables.certified_columns(json.loads(_text(row["certificate"])), outside=row["target"] == layout.OUTSIDE)
        if row["file"]
        else row
        for row in step.settings["rows"]
    ]
    index = json_text({key: step.settings[key] for key in ("codes", "devices")} | {"circuits": rows})
    return [tables.to_csv(rows, tables.CIRCUITS), tables.to_csv(tables.front_rows(rows), tables.CIRCUITS), index]


def counts(step: Step, steps: Steps) -> list[str]:
    from ftsp._report.counts import counts_text

    lines = [line for shard in step.inputs for line in _result(shard).get("counts", ())]
    return [counts_text(lines, step.settings["labels"], step.settings["subject"])]


def rates(step: Step, steps: Steps) -> list[str]:
    from ftsp._report.counts import rate_rows

    curves = []
    for curve in step.settings["curves"]:
        note = _result(step.settings["first_shards"][curve["counts"]]).get("note")
        curves.append(curve | {"counts": None if note else curve["counts"], "note": note})
    rows = rate_rows(json.loads(_text(layout.CIRCUITS_INDEX))["circuits"], curves, _text)
    return [tables.to_csv(rows, tables.RATES), json_text({"curves": curves})]


def record(step: Step, steps: Steps) -> list[str]:
    config = yaml.safe_dump(
        step.settings["config"], sort_keys=False, allow_unicode=True, default_flow_style=None, width=120
    )
    return [config, json_text({"versions": steps.versions(step)})]


def markup(step: Step, steps: Steps) -> list[str]:
    from ftsp._report.markup import to_latex, to_markdown

    def says_something(column: pd.Series[Any], name: Hashable) -> bool:
        if name in tables.IMPLIED:
            return bool((column.dropna() != tables.IMPLIED[str(name)]).any())
        return column.empty or bool(column.notna().any())

    frames = [tables.read_table(Path(name))[columns.split()] for name, columns in _PRINTED.items()]
    frames = [frame[[name for name in frame if says_something(frame[name], name)]] for frame in frames]
    return [write(frame) for frame in frames for write in (to_markdown, to_latex)]


def figure(step: Step, steps: Steps) -> list[bytes]:
    from ftsp._report.curves import curve_figure
    from ftsp._report.fronts import front_figure
    from ftsp._report.style import rendered

    draw, table = (front_figure, layout.CIRCUITS) if step.settings["kind"] == "front" else (curve_figure, layout.RATES)
    return [rendered(draw(tables.read_table(Path(table)), step.settings), Path(step.outputs[0]).suffix[1:])]


def page(step: Step, steps: Steps) -> list[str]:
    from ftsp._report.page import page_text

    figures = [name for name in step.inputs if name.startswith("figures/")]
    return [page_text(Path(), figures, own_library=step.settings["own_library"])]


def paper(step: Step, steps: Steps) -> dict[str, bytes]:
    """Which figures it has depends on the rates, so it returns their names too."""
    from ftsp._report.paper import write_paper_report

    circuit_table, rate_table = (tables.read_table(Path(name)) for name in (layout.CIRCUITS, layout.RATES))
    details = [row["details"] for row in json.loads(_text(layout.CIRCUITS_INDEX))["circuits"]]
    with TemporaryDirectory() as scratch:
        write_paper_report(circuit_table, rate_table, details, Path(scratch), step.settings["formats"])
        return {f"paper/{path.name}": path.read_bytes() for path in sorted(Path(scratch).iterdir())}


def manifest(step: Step, steps: Steps) -> list[str]:
    """List the run's files, and remove those of entries that have left the config."""
    current = {receipt_path(Path(), other.outputs[0]) for other in steps.all()}
    held = receipts(Path())
    files = {name: sha for path in current & held.keys() for name, sha in held[path]["files"].items()}
    for path in held.keys() - current:
        remove_own(Path(), held[path]["files"], [*files, *steps.inputs])
        path.unlink()
    return [checksums_text({name: sha for name, sha in files.items() if layout.is_published(name)})]
