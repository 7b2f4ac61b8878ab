"""One writer at a time for a folder."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ftsp._errors import InputError


@contextmanager
def holding(lock: Path, folder: Path, wait_seconds: float = 0) -> Iterator[None]:
    """The lock dies with its process. Only on a file system without flock can a kill leave it behind."""
    with ExitStack() as held:
        try:
            lock.parent.mkdir(parents=True, exist_ok=True)
            with warnings.catch_warnings(action="ignore"):  # of the missing flock, which the message below explains
                held.enter_context(FileLock(lock, timeout=wait_seconds, thread_local=False))
        except Timeout:
            raise InputError(
                f"Another run is using {folder}. Wait for it, or choose another folder. If none is, a killed run has "
                f"left its lock on a file system without flock: delete {lock}."
            ) from None
        except OSError as error:
            raise InputError(f"Cannot use {folder}: {error.strerror}. Choose another folder, or free space.") from None
        yield
