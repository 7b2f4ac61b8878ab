"""Saving and restoring the chains, so that a preempted search ends exactly as an undisturbed one."""

from __future__ import annotations

import json
import zipfile
import zlib
from pathlib import Path

import numpy as np

from ftsp._files import replacing
from ftsp._synthesis.search.problem import Snapshot
from ftsp._synthesis.search.walker import Walker

_FORMAT = 2
_PLAIN = ("phases", "phase_is_main")


def save(path: Path, request: str, walkers: list[Walker]) -> None:
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        file.writestr("request", f"{_FORMAT} {request}")
        for number, walker in enumerate(walkers):
            fields = {name: getattr(walker, name) for name in (*_PLAIN, "main", "records", "harm_records")}
            file.writestr(f"{number}.json", json.dumps(fields))
            file.writestr(f"{number}.chains", walker.chains.tobytes())
            file.writestr(f"{number}.sides", walker.sides.tobytes())


def restore(path: Path, request: str, walkers: list[Walker], most_steps: float) -> None:
    """A checkpoint that is missing, damaged, of another request or too far on only means a start from the beginning.

    `most_steps` is the budget of all walkers together.
    """
    try:
        with zipfile.ZipFile(path) as file:
            if file.read("request").decode() != f"{_FORMAT} {request}":
                return
            saved = [
                (
                    json.loads(file.read(f"{number}.json")),
                    np.frombuffer(file.read(f"{number}.chains"), walker.chains.dtype),
                    np.frombuffer(file.read(f"{number}.sides"), walker.sides.dtype),
                )
                for number, walker in enumerate(walkers)
            ]
    except (OSError, ValueError, KeyError, zipfile.BadZipFile, zlib.error):
        return
    if sum(chains["step"][0] for _, chains, _ in saved) > most_steps:
        return
    for walker, (fields, chains, sides) in zip(walkers, saved, strict=True):
        walker.chains[:], walker.sides[:] = chains, sides
        for name in _PLAIN:
            setattr(walker, name, fields[name])
        walker.main = Snapshot(*fields["main"])
        walker.records = [Snapshot(*values) for values in fields["records"]]
        walker.harm_records = [Snapshot(*values) for values in fields["harm_records"]]
