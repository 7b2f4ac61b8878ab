"""From a finished output folder to a release."""

from __future__ import annotations

import hashlib
from pathlib import Path

import yaml

from ftsp._errors import InputError
from ftsp._files import require_writable
from ftsp._pipeline.config import Release
from ftsp._pipeline.releases.archive import CHECKSUMS, Files, require_archive_name, write_archive
from ftsp._pipeline.releases.metadata import metadata_files
from ftsp._pipeline.store import PUBLISHERS, STORE, is_up_to_date, publisher_records
from ftsp._report import layout

_OPTIONAL = ("paper",)


def published_files(folder: Path) -> Files:
    """The files of the last run, each checked against its record, so that nothing stray, edited or stale gets in."""
    if not (folder / STORE).is_dir():
        raise InputError(f"{folder} is no output folder. Give the folder that `ftsp run --out` wrote.")
    remedy = "Run `ftsp run` on this folder to its end first."
    records = publisher_records(folder)
    files: Files = {}
    for rule in PUBLISHERS:
        if rule not in records and rule in _OPTIONAL:
            continue
        if not is_up_to_date(rule, records):
            raise InputError(f"The run in {folder} is unfinished: the step `{rule}` is not up to date. {remedy}")
        for name, checksum in records[rule]["files"].items():
            path = folder / name
            files[name] = path.read_bytes() if layout.is_published(name) and path.is_file() else b""
            if hashlib.sha256(files[name]).hexdigest() != checksum:
                raise InputError(f"{path} is missing or has changed since it was written. {remedy}")
    return files


def write_release(folder: Path, path: Path) -> list[str]:
    """Write the archive, and return the keys under `release` that a citation needs and the config lacks."""
    require_archive_name(path)
    require_writable(path)
    files = published_files(folder)
    about = Release.model_validate(yaml.safe_load(files[layout.CONFIG]).get("release", {}))
    files |= metadata_files(about, files)
    files[CHECKSUMS] = "".join(
        f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files)
    ).encode()
    write_archive(path, files)
    return [key for key in ("title", "authors", "license") if not getattr(about, key)]
