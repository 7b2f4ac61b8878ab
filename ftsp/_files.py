"""Reading users' files, and writing ours so that none is ever seen half-written."""

from __future__ import annotations

import json
import os
import re
import secrets
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ftsp._errors import InputError

MAX_INPUT_BYTES = 64 << 20
# What copying from a paper, a web page or a word processor leaves behind.
_PLAIN = str.maketrans({"\r": "\n", "\xa0": " ", "\u202f": " ", "\u2212": "-", "\ufeff": None, "\u200b": None})
_CODE_FENCE = re.compile(r"```\w* *(\n.*\n)```\s*", re.S)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_INPUT_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > MAX_INPUT_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_INPUT_BYTES >> 20} MiB. Check that it is the right file.")
    return data


def read_text(path: Path) -> str:
    return decode(read_bytes(path), path)


def decode(data: bytes, path: Path) -> str:
    """The text of a file in UTF-8, UTF-16 or a Western code page."""
    from ftfy import guess_bytes

    try:
        text, _ = guess_bytes(data)
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is damaged text ({error.reason}). Save it again, as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Check that it is the right file, or save it as UTF-8.")
    return _as_typed(text)


def _as_typed(text: str) -> str:
    """The text with plain newlines, spaces and minus signs, and without a Markdown fence around it."""
    text = text.removesuffix("\x1a").replace("\r\n", "\n").translate(_PLAIN)
    fenced = _CODE_FENCE.fullmatch(text)
    return fenced[1] if fenced else text


def parse_json(text: str, origin: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=unique_keys)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{origin} is not valid JSON: {error}. Check that the file is complete.") from None


def unique_keys(pairs: list[tuple[Any, Any]]) -> dict[Any, Any]:
    """A mapping of a file. Parsers would silently drop the first of two entries that have one key."""
    if twice := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
        raise ValueError(f"it has the key {excerpt(twice[0])} twice")
    return dict(pairs)


def exists(path: Path) -> bool:
    """Whether the path exists. Unlike in `Path.exists`, a name that no file can have is no error."""
    try:
        return path.exists()
    except OSError:
        return False


def excerpt(text: object) -> str:
    """A user's text, quoted and short enough for a message."""
    whole = str(text).strip()
    return repr(whole if len(whole) <= 60 else whole[:57] + "...")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` if the block succeeds."""
    temporary = path.parent / f".partial-{secrets.token_hex(8)}{path.suffix}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}. Choose another path, or free space.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8", newline="\n")


def require_writable(path: Path) -> None:
    """Refuse an unusable output path now, not after the work is done."""
    if exists(path) and not path.is_file():
        raise InputError(f"Cannot write {path}: it is a {'folder' if path.is_dir() else 'device'}. Give a file name.")
    folder = next(parent for parent in path.absolute().parents if exists(parent))
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write {path}: {folder} is not a writable folder. Choose another path.")
