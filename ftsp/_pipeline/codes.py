"""A config's codes, and what of them the keys of results hold."""

from __future__ import annotations

from dataclasses import asdict, replace
from pathlib import Path

from ftsp._choices import Pauli
from ftsp._errors import InputError, suggestion
from ftsp._formats.codes.load import load_code
from ftsp._model.codes.catalogue import NAMES, from_catalogue
from ftsp._model.codes.code import Code
from ftsp._model.codes.distance import Distance
from ftsp._model.state import State
from ftsp._pipeline.store import Json, digest


def locate(name: str, base: Path) -> Path:
    return base / Path(name.strip()).expanduser()


def files_of(source: str, base: Path) -> list[Path]:
    """A catalogue name has none. Paths start at the config's folder, never at the working folder."""
    if from_catalogue(source):
        return []
    for paths in ([locate(source, base)], [locate(part, base) for part in source.split(",")]):
        if len(paths) <= 2 and all(path.is_file() for path in paths):
            return paths
    hint = "Paths are relative to the config." if set(source) & set("./,") else suggestion(source, NAMES)
    raise InputError(f"{source!r} is neither a catalogue name nor a file in {base}. {hint}")


def load_entry_code(source: str, format: str | None, base: Path) -> Code:
    paths = files_of(source, base)
    return load_code(paths[0] if len(paths) == 1 else ",".join(map(str, paths)) or source, format=format)


def cited_distances(code: Code) -> Json:
    return {pauli.value: asdict(distance) for pauli, distance in code.cited.items()}


def code_settings(state: State) -> Json:
    """They hold neither the code's name nor its file's layout, and the logicals only if the state depends on them."""
    code = state.code
    checks = digest([code.n, *(list(map(hex, rows)) for rows in code.checks.values())])
    logicals = {"logicals": digest([list(map(hex, rows)) for rows in code.logicals.values()])} if state.is_mixed else {}
    return {"checks": checks, "cited": cited_distances(code)} | logicals


def stored_code(path: Path, cited: Json, name: str = "the code") -> Code:
    """A code file holds no distance, so the cited ones come beside it."""
    return replace(load_code(path), name=name, cited={Pauli(kind): Distance(**d) for kind, d in cited.items()})
