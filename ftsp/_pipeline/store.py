"""What an output folder remembers: sealed results under the hash of their settings, and receipts for published files.

Whether a file is current follows from these alone, never from a clock.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ftsp._errors import InputError
from ftsp._files import write_text
from ftsp._report.layout import FORMAT_VERSION, is_published

Json = dict[str, Any]

STORE = "store"
WORK = ".work"
RECEIPTS = f"{STORE}/receipts"
MARKER = f"{STORE}/ftsp.json"
MANIFEST = f"{STORE}/SHA256SUMS"


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, allow_nan=False).encode()).hexdigest()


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


def receipt_path(folder: Path, output: str) -> Path:
    return folder / RECEIPTS / f"{output}.json"


def receipts(folder: Path) -> dict[Path, Json]:
    return {path: record for path in (folder / RECEIPTS).rglob("*.json") if (record := read_record(path))}


def written_files(folder: Path) -> dict[str, str]:
    """The files with fixed names that are ftsp's own, with their checksums."""
    return {name: checksum for receipt in receipts(folder).values() for name, checksum in receipt["files"].items()}


def remove_own(folder: Path, checksums: Mapping[str, str], keep: Iterable[str]) -> None:
    """Remove published files that are as ftsp wrote them. A receipt may be a stranger's, so it can name no others."""
    for name in checksums.keys() - set(keep):
        if is_published(name) and file_digest(folder / name) == checksums[name]:
            (folder / name).unlink()


def checksums_text(checksums: Mapping[str, str]) -> str:
    """As `sha256sum --check` reads it."""
    return "".join(f"{checksums[name]}  {name}\n" for name in sorted(checksums))


def parse_checksums(data: bytes) -> dict[str, str]:
    return {line[66:]: line[:64] for line in data.decode(errors="replace").splitlines()}
