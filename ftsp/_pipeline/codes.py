"""A config's codes, and how a job knows that a code file is the one that it was planned for."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path

from ftsp._choices import Pauli
from ftsp._errors import InputError, suggestion
from ftsp._formats.codes.load import load_code
from ftsp._model.codes.catalogue import NAMES, from_catalogue
from ftsp._model.codes.code import Code
from ftsp._model.codes.distance import Distance
from ftsp._pipeline.store import Json, digest


def locate(name: str, base: Path) -> Path:
    return base / Path(name.strip()).expanduser()


def files_of(source: str, base: Path) -> list[Path]:
    """None for a catalogue name. Paths start at the config's folder, never at the working folder."""
    if from_catalogue(source):
        return []
    for paths in ([locate(source, base)], [locate(part, base) for part in source.split(",")]):
        if len(paths) <= 2 and all(path.is_file() for path in paths):
            return paths
    hint = "Paths are relative to the config." if set(source) & set("./,") else suggestion(source, NAMES)
    raise InputError(f"{source!r} is neither a catalogue name nor a file in {base}. {hint}")


def code_settings(code: Code) -> Json:
    """Free of the code's name and of how its file is laid out."""
    checks = digest([code.n, *(list(map(hex, rows)) for rows in code.checks.values())])
    return {"checks": checks, "cited": {pauli.value: asdict(distance) for pauli, distance in code.cited.items()}}


def logicals_digest(code: Code) -> str:
    return digest([list(map(hex, rows)) for rows in code.logicals.values()])


def stored_code(path: Path, cited: Json, name: str = "the code") -> Code:
    """A code file holds no distance, so the cited ones come beside it."""
    return replace(load_code(path), name=name, cited={Pauli(kind): Distance(**d) for kind, d in cited.items()})
