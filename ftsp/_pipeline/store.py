"""What an output folder remembers: sealed results under the hash of their settings. If one exists, it is current."""

from __future__ import annotations

import hashlib
import json
import os
import platform
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from ftsp import __version__
from ftsp._errors import InputError
from ftsp._files import replacing, write_text
from ftsp._report.layout import FORMAT_VERSION

Json = dict[str, Any]

STORE = "store"
WORK = ".work"
RUN = f"{WORK}/run"  # Each run starts without it.
MARKER = f"{STORE}/ftsp.json"
MANIFEST = f"{STORE}/SHA256SUMS"
REPORTS = f"{STORE}/reports"
_KEY = re.compile(r"\.([0-9a-f]{16})[./]")
_LIBRARIES = ("numba", "numpy", "python-sat", "scipy", "sinter", "stim")


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, allow_nan=False).encode()).hexdigest()


def store_key(settings: Any) -> str:
    return digest(settings)[:16]


def key_in(path: str) -> str | None:
    found = _KEY.search(path)
    return found[1] if found else None


def places_in(folder: Path) -> dict[str, str]:
    """The folders of the store that hold seeds or shards, by their keys."""
    return {path.suffix[1:]: path.relative_to(folder).as_posix() for path in folder.glob(f"{STORE}/s*/*/*/*/*")}


@cache
def own_versions() -> dict[str, list[str]]:
    libraries = {name: [metadata.version(name)] for name in _LIBRARIES}
    return {"ftsp": [__version__], "python": [platform.python_version()], **libraries}


def file_digest(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None


def changed_files(folder: Path, checksums: Mapping[str, str | None]) -> list[str]:
    return [name for name, checksum in checksums.items() if file_digest(folder / name) != checksum]


def write_record(path: Path, content: Json) -> None:
    # Once through JSON, so that the checksum is of what a reader sees.
    record = json.loads(json.dumps({"format_version": FORMAT_VERSION, **content}, allow_nan=False))
    write_text(path, json.dumps({"checksum": digest(record), **record}, separators=(",", ":")) + "\n")


def read_record(path: Path) -> Json | None:
    """The record, or None if it is missing, damaged or someone else's file."""
    try:
        record: Json = json.loads(path.read_bytes())
        intact = record["checksum"] == digest({key: value for key, value in record.items() if key != "checksum"})
    except (FileNotFoundError, NotADirectoryError, IsADirectoryError, ValueError, KeyError, TypeError):
        return None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from None
    if intact and record["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} has format version {record['format_version']}, from a newer ftsp. Upgrade ftsp.")
    return record if intact else None


def require_record(path: Path) -> Json:
    if (record := read_record(path)) is None:
        raise InputError(f"{path} is missing or damaged. Run the same command again.")
    return record


def write_if_changed(path: Path, data: bytes) -> None:
    if file_digest(path) != hashlib.sha256(data).hexdigest():
        with replacing(path) as temporary:
            temporary.write_bytes(data)


def remove_stored(path: Path) -> None:
    """Remove a file of the store, and the folders that this leaves empty."""
    path.unlink(missing_ok=True)
    with suppress(OSError):
        os.removedirs(path.parent)


def checksums_text(checksums: Mapping[str, str]) -> str:
    """As `sha256sum --check` reads it."""
    return "".join(f"{checksums[name]}  {name}\n" for name in sorted(checksums))


def parse_checksums(data: bytes) -> dict[str, str]:
    return {line[66:]: line[:64] for line in data.decode(errors="replace").splitlines()}
