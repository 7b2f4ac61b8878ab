"""The chains are saved and restored whole, so that a preempted search ends exactly as an undisturbed one."""

from __future__ import annotations

import json
import zipfile
import zlib
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import numpy as np

from ftsp._errors import InputError
from ftsp._files import replacing
from ftsp._keywords import option
from ftsp._synthesis.search.anneal import WALK
from ftsp._synthesis.search.chain import Chain, Position
from ftsp._synthesis.search.snapshots import Snapshot


def require_ours(path: Path) -> None:
    """Saving replaces the file, so it must not be something else of the user's."""
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return
    with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as file:
        if "request" in file.namelist():
            return
    raise InputError(
        f"{path} exists and is no checkpoint of the search. Give {option('checkpoint')} another file, or remove it."
    )


def save(path: Path, request: str, chains: list[Chain], until: int) -> None:
    """`until` is the step that the chains were last sent to. They need not have reached it."""
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as file:
        progress = [(asdict(chain.position), chain.archive.front + chain.archive.tuned) for chain in chains]
        file.writestr("request", request)
        file.writestr("progress.json", json.dumps({"until": until, "chains": progress}))
        for number, chain in enumerate(chains):
            for name, walk in chain.walks.items():
                file.writestr(f"{number}/{name}", walk.memory.tobytes())


def restore(path: Path, request: str, chains: list[Chain], most_steps: float) -> int:
    """Return the saved `until`. A file that is missing, damaged, of another request or too far on only gives 0."""
    try:
        with zipfile.ZipFile(path) as file:
            saved = json.loads(file.read("progress.json"))
            if file.read("request").decode() != request or saved["until"] > most_steps:
                return 0
            memories = [
                (walk, np.frombuffer(file.read(f"{number}/{name}"), WALK))
                for number, chain in enumerate(chains)
                for name, walk in chain.walks.items()
            ]
    except (OSError, ValueError, KeyError, zipfile.BadZipFile, zlib.error):
        return 0
    for walk, memory in memories:
        walk.memory[:] = memory
    for chain, (position, snapshots) in zip(chains, saved["chains"], strict=True):
        chain.position = Position(**position)
        for snapshot in snapshots:
            chain.archive.add(Snapshot(*snapshot))
    return int(saved["until"])
