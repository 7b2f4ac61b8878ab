"""Archives that repeat byte for byte, and reading strangers' archives without unpacking them to disk."""

from __future__ import annotations

import gzip
import io
import stat
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import NamedTuple

from ftsp._errors import InputError
from ftsp._files import replacing
from ftsp._keywords import option

Files = dict[str, bytes]

CHECKSUMS = "SHA256SUMS"
PACKAGE = "datapackage.json"
DEFAULT_MAX_MIB = 512
_SUFFIXES = (".zip", ".tar.gz", ".tgz")


class DamageError(Exception):
    """The archive cannot be read, or is not safe to unpack."""


class _Member(NamedTuple):
    name: str
    is_folder: bool
    is_file: bool
    size: int
    read: Callable[[], bytes]


def require_archive_name(path: Path) -> None:
    if not path.name.lower().endswith(_SUFFIXES):
        raise InputError(f"Cannot tell the format of {path}. End its name with .zip or .tar.gz.")


def write_archive(path: Path, files: Files) -> None:
    """Sorted members, with no dates, owners or permissions of this computer."""
    with replacing(path) as temporary, temporary.open("wb") as stream:
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(stream, "w") as archive:
                for name in sorted(files):
                    entry = zipfile.ZipInfo(name)
                    entry.create_system, entry.external_attr = 3, (stat.S_IFREG | 0o644) << 16
                    archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
            return
        with gzip.GzipFile("", "wb", fileobj=stream, mtime=0) as packed, tarfile.open(fileobj=packed, mode="w") as tar:
            for name in sorted(files):
                header = tarfile.TarInfo(name)
                header.size = len(files[name])
                tar.addfile(header, io.BytesIO(files[name]))


def read_archive(path: Path, max_mib: int) -> Files:
    try:
        with path.open("rb") as stream:
            is_zip = stream.read(2) == b"PK"
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Give the archive that `ftsp release` wrote.") from None
    files: Files = {}
    total = 0
    try:
        for member in _zip_members(path) if is_zip else _tar_members(path, max_mib):
            name = _inside(member.name)
            if member.is_folder:
                continue
            if not member.is_file:
                raise DamageError(f"The member {member.name!r} is a link or a device, not a plain file.")
            if name in files:
                raise DamageError(f"The member {member.name!r} occurs twice.")
            total += member.size
            _require_within(total, max_mib)
            try:
                files[name] = member.read()
            except (zipfile.BadZipFile, zlib.error) as error:
                raise DamageError(f"The member {member.name!r} cannot be unpacked: {error}.") from None
    except (OSError, EOFError, ValueError, RuntimeError, zlib.error, tarfile.TarError, zipfile.BadZipFile) as error:
        raise DamageError(f"{path} is cut short, or is no .zip or .tar.gz archive: {error}.") from None
    # People who pack a release again often put it in a folder.
    top = next((name.removesuffix(CHECKSUMS) for name in files if PurePosixPath(name).name == CHECKSUMS), "")
    return {name.removeprefix(top): files[name] for name in files} if all(n.startswith(top) for n in files) else files


def _inside(name: str) -> str:
    if name.startswith("/") or "\\" in name or PureWindowsPath(name).drive or ".." in name.split("/"):
        raise DamageError(f"The member {name!r} points outside the archive.")
    return PurePosixPath(name).as_posix()


def _require_within(size: int, max_mib: int) -> None:
    if size > max_mib << 20:
        raise DamageError(
            f"The archive unpacks to more than {max_mib} MiB. If you trust it, raise {option('max_mib')}."
        )


def _zip_members(path: Path) -> Iterator[_Member]:
    with zipfile.ZipFile(path) as archive:

        def read(entry: zipfile.ZipInfo) -> bytes:
            # Only these two methods stop at the size that the header states.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise DamageError(f"The member {entry.filename!r} is not packed with deflate.")
            with archive.open(entry) as stream:
                return stream.read(entry.file_size + 1)

        for entry in archive.infolist():
            plain = stat.S_IFMT(entry.external_attr >> 16) in (0, stat.S_IFREG)
            yield _Member(entry.filename, entry.is_dir(), plain, entry.file_size, partial(read, entry))


def _tar_members(path: Path, max_mib: int) -> Iterator[_Member]:
    unpacked = io.BytesIO()
    with gzip.open(path) as stream:  # headers count too: tarfile would read one of any size
        while chunk := stream.read(1 << 20):
            unpacked.write(chunk)
            _require_within(unpacked.tell(), max_mib)
    unpacked.seek(0)
    with tarfile.open(fileobj=unpacked, mode="r:") as tar:

        def read(header: tarfile.TarInfo) -> bytes:
            stream = tar.extractfile(header)
            return stream.read() if stream else b""

        for header in tar:
            yield _Member(header.name, header.isdir(), header.isfile(), header.size, partial(read, header))
