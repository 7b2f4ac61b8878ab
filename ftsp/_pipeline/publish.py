"""The jobs that write what users read. Each is named after its rule, and returns the contents of its outputs."""

from __future__ import annotations

import json
from functools import lru_cache
from pathlib import Path

import yaml

from ftsp._pipeline.steps import Step, Steps
from ftsp._pipeline.store import Json, checksums_text, read_record, receipt_path, receipts, remove_own
from ftsp._report import layout, tables
from ftsp._report.tables import json_text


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
        row | tables.certified_columns(row, json.loads(_text(row["certificate"]))) if row["file"] else row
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


@lru_cache(maxsize=3)
def _parsed(table: str) -> list[Json]:
    """Each figure is a job of its own, and reading the rates would take longer than drawing."""
    return tables.from_csv(table)


def markup(step: Step, steps: Steps) -> list[str]:
    from ftsp._report import latex_tables
    from ftsp._report.latex import figure_environments
    from ftsp._report.markup import main_columns, to_markdown

    circuits, fronts, rates = (_parsed(_text(name)) for name in (layout.CIRCUITS, layout.FRONTS, layout.RATES))
    return [
        to_markdown(circuits, main_columns("circuits", circuits)),
        latex_tables.circuits_table(circuits),
        to_markdown(fronts, main_columns("fronts", fronts)),
        latex_tables.fronts_table(fronts),
        to_markdown(rates, main_columns("rates", rates)),
        latex_tables.rates_table(circuits, rates),
        figure_environments(step.settings["captions"]),
    ]


def figure(step: Step, steps: Steps) -> list[bytes]:
    from ftsp._report.curves import rates_figure
    from ftsp._report.fronts import front_figure
    from ftsp._report.series import series_for
    from ftsp._report.style import rendered

    about = step.settings
    circuits = [row for row in _parsed(_text(layout.CIRCUITS)) if row["id"] in about["ids"]]
    if about["kind"] == "front":
        drawing = front_figure(about["caption"], circuits)
    else:
        drawing = rates_figure(about["caption"], series_for(about, circuits, _parsed(_text(layout.RATES))))
    return [rendered(drawing, Path(name).suffix[1:]) for name in step.outputs]


png = figure


def page(step: Step, steps: Steps) -> list[str]:
    from ftsp._report.page import page_text

    figures = [name for name in step.inputs if name.startswith("figures/")]
    return [page_text(Path(), figures, own_library=step.settings["own_library"])]


def paper(step: Step, steps: Steps) -> dict[str, str | bytes]:
    """Which figures it has depends on the rates, so it returns their names too."""
    from ftsp._report.paper import paper_report

    circuits = json.loads(_text(layout.CIRCUITS_INDEX))["circuits"]
    files = paper_report(circuits, _parsed(_text(layout.RATES)), step.settings["formats"])
    return {f"paper/{name}": files[name] for name in sorted(files)}


def manifest(step: Step, steps: Steps) -> list[str]:
    """List the run's files, and remove those of entries that have left the config."""
    current = {receipt_path(Path(), other.outputs[0]) for other in steps.all()}
    held = receipts(Path())
    files = {name: sha for path in current & held.keys() for name, sha in held[path]["files"].items()}
    for path in held.keys() - current:
        remove_own(Path(), held[path]["files"], [*files, *steps.inputs])
        path.unlink()
    return [checksums_text({name: sha for name, sha in files.items() if layout.is_published(name)})]
