"""One self-contained HTML page for a run. The same folder always gives the same bytes.

Every answer is written here, and packed. The page's script only chooses one and unpacks it.
"""

from __future__ import annotations

import base64
import gzip
import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import fields, replace
from functools import cache, partial
from html import unescape
from importlib.resources import files
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ftsp._advice.recommend import BEST_IN_ALL
from ftsp._certify.certificate import Certificate, Fault, Witness
from ftsp._choices import Discard
from ftsp._digits import percent
from ftsp._errors import InputError
from ftsp._files import read_bytes
from ftsp._formats.devices.load import load_device
from ftsp._formats.drawing.chip import chip_svg
from ftsp._formats.stim.reader import parse_stim
from ftsp._model.noise import Noise
from ftsp._rates.goal import USUAL_P
from ftsp._report import layout, words
from ftsp._report.columns import Conditions, Row
from ftsp._report.markup import cell_text
from ftsp._report.page_choices import CHOICES, Found, Peers, key_of, label_of, rates_of, subjects_of
from ftsp._report.page_commands import Commands
from ftsp._report.page_machines import GOALS, MACHINES, Advice
from ftsp._report.page_plot import Axis
from ftsp._report.page_table import rate_columns, whole_table
from ftsp._report.published import published_for
from ftsp._report.tables import read_circuits, read_rates, records

_AS_PUBLISHED = (Noise(), USUAL_P, Discard.NONE)  # what the published circuits were rated under


def page_text(
    folder: Path, figure_files: list[str], advice: Sequence[Advice] = (), *, own_library: bool = False
) -> str:
    """The page for an output folder, with these SVG figures. `own_library` is whether the config named a library."""
    read = cache(partial(_published_text, folder))
    circuits, rates = read_circuits(read(layout.CIRCUITS)), read_rates(read(layout.RATES))
    rows, made = records(circuits), circuits[circuits.file.notna()]
    subjects = subjects_of(made, rates, read)
    commands, environment = Commands(read, own_library=own_library), _environment()
    models = {name: commands.noise(name) for name in rates.noise.unique()}
    environment.filters["conditions"] = lambda each: words.conditions_words(each, models[each.noise])
    parts: Any = environment.get_template("page_parts.html.j2").module
    several_methods = circuits.method.nunique() > 1

    def answer(subject: Peers, conditions: Conditions | None) -> str:
        noise = conditions and models[conditions.noise]
        as_published = conditions and (noise, conditions.p, conditions.discard) == _AS_PUBLISHED
        shown, published = subject.answer(conditions), published_for(subject.row)
        return str(parts.answer(subject.row, shown, conditions, noise, published, as_published, several_methods))

    def details(found: Found) -> str:
        verdict = read(found.row["certificate"])
        certificate = _certificate(json.loads(verdict))
        pictures = _pictures(found, certificate, folder)
        corrections = found.row.get("corrections") and read(found.row["corrections"])
        return str(parts.details(found, certificate, verdict, corrections, commands.for_circuit(found.rows), *pictures))

    figures = _figures_by_code(figure_files, rows)
    packs = {
        "answers": [_packed([answer(subject, each) for each in subject.conditions]) for subject in subjects],
        "circuits": {found.row["id"]: _packed(details(found)) for subject in subjects for found in subject.circuits},
        "figures": [_packed(parts.figures([_figure(name, read(name)) for name in own])) for own in figures.values()],
    }
    choices = [[subject.choice(each) for each in subject.conditions] for subject in subjects]
    script = _resource("page.js")
    page = environment.get_template("page.html.j2").render(
        rows=rows,
        circuits=[found for subject in subjects for found in subject.circuits],
        advice=advice,
        options=_options([choice for own in choices for choice in own], _labels(records(made), models)),
        table=whole_table(made, rates, models),
        links=[
            (row, _link(subject, found)) for subject in subjects for found in subject.circuits for row in found.rows
        ],
        figures=figures,
        data=packs | {"choices": [[list(map(key_of, choice.values())) for choice in own] for own in choices]},
        style=Markup(_resource("page.css")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page + "\n"


def _environment() -> Environment:
    loader = PackageLoader("ftsp._report", ".")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"cell": cell_text, "percent": percent, "data_url": _data_url}
    environment.filters |= {
        "file_name": lambda name: PurePosixPath(name).name,
        "letter": _letter,
        "aim": words.aim_words,
    }
    environment.globals |= {
        "words": words,
        "Axis": Axis,
        "CHOICES": CHOICES,
        "MACHINES": MACHINES,
        "GOALS": GOALS,
        "BEST_IN_ALL": BEST_IN_ALL,
        "rate_columns": rate_columns,
        "rates_of": rates_of,
    }
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def _resource(name: str) -> str:
    return files("ftsp._report").joinpath(name).read_text(encoding="utf-8")


def _published_text(folder: Path, name: str) -> str:
    """Unlike `read_text`, which tidies what people type."""
    if not layout.is_published(name):
        raise InputError(f"{folder / layout.CIRCUITS} names {name!r}, which is no file of a run. Run it again.")
    return read_bytes(folder / name).decode()


def _packed(value: str | list[str]) -> str:
    return base64.b64encode(gzip.compress(json.dumps(value, ensure_ascii=False).encode(), mtime=0)).decode()


def _data_url(text: str, kind: str = "text/plain") -> str:
    return f"data:{kind};charset=utf-8,{quote(text, safe=' /:=,;()[]-.')}"


def _letter(number: int) -> str:
    return (_letter(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _link(subject: Peers, found: Found) -> str:
    choice = subject.choice(None)
    chosen = {name: key_of(value) for name, value in choice.items() if value is not None}
    return "#" + urlencode(chosen | {"device": key_of(choice["device"]), "circuit": found.row["id"]})


def _labels(rows: list[Row], models: dict[str, Noise]) -> dict[tuple[str, Any], str]:
    """Codes and noise models say more than their names."""
    codes = {("code", row["code"]): f"{row['code']} {words.parameters(row)}" for row in rows}
    return codes | {("noise", name): words.model_words(name, noise) for name, noise in models.items()}


def _options(choices: list[Row], labels: dict[tuple[str, Any], str]) -> dict[str, dict[str, str]]:
    """For each choice, the labels of its values."""

    def order(value: Any) -> Any:
        naturally = [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", str(value).lower())]
        return value is not None, naturally if isinstance(value, str) else value, str(value)

    values = {name: sorted({choice[name] for choice in choices}, key=order) for name in CHOICES}
    return {
        name: {key_of(value): labels.get((name, value)) or label_of(name, value) for value in own}
        for name, own in values.items()
    }


def _certificate(stored: dict[str, Any]) -> Certificate:
    known = stored.keys() & {field.name for field in fields(Certificate)}
    flat = Certificate(**{name: stored[name] for name in known})
    return replace(flat, witness=stored["witness"] and _witness(stored["witness"]))


def _witness(stored: dict[str, Any]) -> Witness:
    faults, rivals = (Fault(**fault) for fault in stored["faults"]), map(_witness, stored.get("rivals", ()))
    return replace(Witness(**stored), faults=tuple(faults), rivals=tuple(rivals))


def _pictures(found: Found, certificate: Certificate, folder: Path) -> tuple[Markup, Markup | None]:
    """The diagram, and the chip if there is one."""
    row = found.row
    try:
        circuit = parse_stim(found.text, row["file"])
    except InputError as error:
        return Markup("<p>{}</p>").format(error), None
    chip = None
    if row["device"]:
        device = load_device(folder / layout.device_file(row["device"]))
        chip = Markup(chip_svg(device, circuit.placed().sites, row["n"] * row["blocks"], circuit.cnot_pairs))
    return Markup(circuit.to_svg(certificate.witness)), chip


def _figures_by_code(names: list[str], rows: list[Row]) -> dict[str | None, list[str]]:
    """Those of all codes come first, under None."""
    codes = {layout.slug(row["code"]): row["code"] for row in rows}
    groups: dict[str | None, list[str]] = {code: [] for code in (None, *codes.values())}
    for name in names:
        kind, code, *_ = PurePosixPath(name).stem.split("-")
        groups[None if kind == "overview" else codes[code]].append(name)
    return {code: own for code, own in groups.items() if own}


def _figure(name: str, svg: str) -> dict[str, str]:
    """As an image, a figure keeps its ids and styles to itself."""
    svg = " ".join(svg[svg.find("<svg") :].split())
    title = re.search(r"<title>(.*?)</title>", svg)
    return {"file": name, "caption": unescape(title[1]) if title else "", "url": _data_url(svg, "image/svg+xml")}
