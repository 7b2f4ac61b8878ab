"""One self-contained HTML page for a run. The same folder always gives the same bytes."""

from __future__ import annotations

import base64
import gzip
import hashlib
import json
from dataclasses import fields
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from ftsp._certify.certificate import Certificate, Fault, Witness
from ftsp._circuits.stim_reader import parse_stim
from ftsp._errors import InputError
from ftsp._files import read_bytes
from ftsp._report import layout
from ftsp._report.markup import cell_text
from ftsp._report.tables import Conditions, Row, from_csv, headline

# A larger page holds its pictures compressed, and its script unpacks them.
_MOST_PLAIN_CHARACTERS = 1_500_000
_SECTIONS = {"overview": "Overview", "front": "Fronts", "rates": "Rate curves"}


class _Figure(NamedTuple):
    section: str
    code: str
    name: str
    html: Markup


def page_text(folder: Path, figure_files: list[str]) -> str:
    """The page for an output folder, from its tables, circuits, certificates and these SVG figures."""
    circuits = from_csv(_exact_text(folder / layout.CIRCUITS))
    rates = from_csv(_exact_text(folder / layout.RATES)) if (folder / layout.RATES).exists() else []
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    environment.filters |= {"cell": cell_text, "packed": _packed, "state_words": layout.state_words}
    template = environment.from_string(_resource("page.html.j2"))
    parts: Any = environment.from_string(_resource("page_parts.html.j2")).module

    rates_of: dict[str, list[Row]] = {}
    for rate in rates:
        rates_of.setdefault(rate["id"], []).append(rate)
    shown = headline(rates)
    for row in circuits:
        own = rates_of.get(row["id"], [])
        row["rate"] = next((rate for rate in own if Conditions.of(rate) == shown), None)
        row["details"] = parts.details(row, own, **_files_of(row, folder)) if row["file"] else ""
    codes = {layout.slug(row["code"]): row["code"] for row in circuits}
    figures = [_figure(folder / name, codes, parts) for name in figure_files]
    size = sum(len(row["details"]) for row in circuits) + sum(len(figure.html) for figure in figures)

    script = _resource("page.js")
    page = template.render(
        circuits=circuits,
        codes=list(codes.values()),
        headline=shown,
        sections=_SECTIONS,
        figures=figures,
        pack=size > _MOST_PLAIN_CHARACTERS,
        style=Markup(_resource("page.css")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page + "\n"


def _resource(name: str) -> str:
    return files("ftsp._report").joinpath(name).read_text(encoding="utf-8")


def _packed(html: str) -> str:
    return base64.b64encode(gzip.compress(html.encode(), mtime=0)).decode()


def _data_url(kind: str, text: str) -> str:
    return f"data:{kind};charset=utf-8,{quote(text, safe=' /:=,;()[]-.')}"


def _files_of(row: Row, folder: Path) -> dict[str, Any]:
    text, verdict = (_published(folder, row[column]) for column in ("file", "certificate"))
    certificate = _certificate(json.loads(verdict))
    try:
        diagram = Markup(parse_stim(text, row["file"]).to_svg(certificate.witness))
    except InputError as error:
        diagram = Markup("<p>{}</p>").format(error)
    return {
        "verdict": str(certificate),
        "diagram": diagram,
        "circuit_url": _data_url("text/plain", text),
        "certificate_url": _data_url("application/json", verdict),
    }


def _published(folder: Path, name: str) -> str:
    if not layout.is_published(name):
        raise InputError(f"{folder / layout.CIRCUITS} names {name!r}, which is no file of a run. Run it again.")
    return _exact_text(folder / name)


def _exact_text(path: Path) -> str:
    """Unlike `read_text`, which tidies what people type."""
    return read_bytes(path).decode()


def _certificate(stored: dict[str, Any]) -> Certificate:
    if witness := stored["witness"]:
        witness = Witness(**witness | {"faults": tuple(Fault(**fault) for fault in witness["faults"])})
    known = stored.keys() & {field.name for field in fields(Certificate)}
    return Certificate(**{name: stored[name] for name in known} | {"witness": witness})


def _figure(file: Path, codes: dict[str, str], parts: Any) -> _Figure:
    """As an image, a figure keeps its ids and styles to itself."""
    section, code, *_ = [*file.stem.split("-"), ""]
    svg = " ".join(_exact_text(file).split())
    html = parts.figure(file.name, _data_url("image/svg+xml", svg[svg.find("<svg") :]))
    return _Figure(section, "" if section == "overview" else codes.get(code, code), file.name, html)
