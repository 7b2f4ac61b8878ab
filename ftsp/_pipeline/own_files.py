"""The files with fixed names that ftsp has written into a folder. No other file is ever changed or removed."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from pathlib import Path

from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._pipeline.store import MARKER, Json, file_digest, write_if_changed, write_record
from ftsp._report.layout import is_published


class OwnFiles:
    def __init__(self, folder: Path, marker: Json, inputs: Iterable[Path]) -> None:
        """The `marker` lists the folder's files with their checksums. The `inputs` are those that the config reads."""
        self._folder, self._marker, self._inputs = folder, marker, set(inputs)
        self.current: set[str] = set()  # those that this run has brought up to date

    def claim(self, names: Iterable[str]) -> None:
        """Refuse to write over a file that ftsp did not write, or over an input that was edited since."""
        listed, remedy = self._marker["files"], f"Move it, or choose another {option('out')}."
        for name in names:
            path = self._folder / name
            if name not in listed and (path.exists() or path.is_symlink()):
                raise InputError(f"ftsp did not write {path}, and a run would overwrite it. {remedy}")
            if name in listed and path.resolve() in self._inputs and file_digest(path) != listed[name]:
                raise InputError(f"{path} is an input, and a run would overwrite it. {remedy}")

    def write(self, files: Mapping[str, bytes]) -> None:
        """Only files that differ are written. The list comes first, since after a kill it must not lack any."""
        self.claim(name for name in files if name not in self.current)
        self._list(self._marker["files"] | {name: hashlib.sha256(data).hexdigest() for name, data in files.items()})
        for name, data in files.items():
            write_if_changed(self._folder / name, data)
        self.current.update(files)

    def keep_only(self, names: Iterable[str]) -> dict[str, str]:
        """Remove the others, unless they were edited or are inputs. Returns the checksums of those that are kept."""
        kept = {name: self._marker["files"][name] for name in names}
        for name, checksum in self._marker["files"].items():
            path = self._folder / name
            # The list may be a stranger's, so it can name nothing but the files of a run.
            is_spare = name not in kept and is_published(name) and path.resolve() not in self._inputs
            if is_spare and file_digest(path) == checksum:
                path.unlink()
        self._list(kept)
        return kept

    def _list(self, files: Mapping[str, str]) -> None:
        if files != self._marker["files"]:
            marker = self._marker | {"files": dict(sorted(files.items()))}
            write_record(self._folder / MARKER, marker)
            self._marker = marker
