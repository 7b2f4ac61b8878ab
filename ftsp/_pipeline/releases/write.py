"""From a finished output folder to a release."""

from __future__ import annotations

import hashlib
import zipfile
from pathlib import Path

import yaml

from ftsp._errors import InputError
from ftsp._files import require_writable
from ftsp._pipeline.config import Release
from ftsp._pipeline.earlier.folders import finished_files
from ftsp._pipeline.releases.archive import CHECKSUMS, Files, require_archive_name, write_archive
from ftsp._pipeline.releases.metadata import metadata_files
from ftsp._pipeline.store import STORE, checksums_text
from ftsp._report import layout


def published_files(folder: Path) -> Files:
    """The files of the last finished run, each against its checksum, so that nothing stray, edited or stale gets in."""
    checksums, remedy = finished_files(folder), "Run `ftsp run` on this folder to its end first."
    if not (checksums or (folder / STORE).is_dir()):
        raise InputError(f"{folder} is no output folder. Give the folder that `ftsp run` wrote.")
    if layout.CONFIG not in checksums:
        raise InputError(f"The run in {folder} is unfinished. {remedy}")
    files: Files = {}
    for name, checksum in checksums.items():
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
    files[CHECKSUMS] = checksums_text({name: hashlib.sha256(data).hexdigest() for name, data in files.items()}).encode()
    write_archive(path, files)
    return [key for key in ("title", "authors", "license") if not getattr(about, key)]


def write_release_beside(folder: Path) -> None:
    """Nobody chose this name, so only an earlier release may give way."""
    path = folder / "release.zip"
    if path.exists() and not (zipfile.is_zipfile(path) and zipfile.Path(path, layout.CIRCUITS_INDEX).exists()):
        raise InputError(f"ftsp did not write {path}, and would overwrite it. Move it, or use `ftsp release`.")
    write_release(folder, path)
