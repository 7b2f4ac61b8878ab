"""Shots as machines and simulators hand them over."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Collection, Mapping
from io import BytesIO
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ftsp._errors import InputError
from ftsp._files import decode, excerpt
from ftsp._rates.decoder.word_kernels import Bytes

ShotSource: TypeAlias = str | os.PathLike[str] | Mapping[Any, Any] | ArrayLike
_MOST_BYTES = 1 << 30
_HEXADECIMAL = re.compile("0x(?<![^,]0x)[0-9a-fA-F]+")
_TOO_MANY = f"The shots are over the limit of {_MOST_BYTES >> 30} GiB. Decode them in parts, and add the counts."


class WidthError(Exception):
    """Says what the shots have instead."""


def read_shots(source: ShotSource, width: int) -> Bytes:
    """One row of packed bits for each shot, the first bit lowest."""
    if isinstance(source, str | os.PathLike):
        shots = _from_file(Path(source), width)
    else:
        shots = _from_counts(source.items(), width) if isinstance(source, Mapping) else _from_array(source, width)
    if not len(shots):
        raise InputError("There are no shots. Check that you gave the machine's results.")
    return shots


def _from_file(path: Path, width: int) -> Bytes:
    suffix = path.suffix.lower()
    if suffix not in (".01", ".b8", ".npy", ".json"):
        raise InputError(f"The name {path} does not tell the format of the shots. End it in .01, .b8, .npy or .json.")
    try:
        with path.open("rb") as file:
            data = b"" if path.stat().st_size > _MOST_BYTES else file.read(_MOST_BYTES + 1)
        if max(path.stat().st_size, len(data)) > _MOST_BYTES:
            raise InputError(_TOO_MANY)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if suffix == ".b8":
        return _from_packed(data, width)
    if suffix == ".01":
        return _from_lines(_plain(data, path).split(), width)
    text = _plain(data, path) if suffix == ".json" else None
    try:
        # As pairs, so that a key that stands twice counts twice.
        content = np.load(BytesIO(data)) if text is None else json.loads(text, object_pairs_hook=tuple)
    except (ValueError, EOFError, RecursionError, MemoryError) as error:
        raise InputError(f"{path} is not a {suffix} file of shots ({excerpt(error)}). Save them again.") from None
    return _from_counts(content, width) if isinstance(content, tuple) else _from_array(content, width)


def _plain(data: bytes, path: Path) -> bytes:
    """Text as UTF-8. Finding the encoding would take longer than the decoding of the shots."""
    return data if data.isascii() else decode(data, path).encode()


def _from_packed(data: bytes, width: int) -> Bytes:
    size = -(-width // 8)
    if len(data) % size:
        raise WidthError(f"The file has {len(data)} bytes, which is no multiple of {size}")
    shots = np.frombuffer(data, dtype=np.uint8).reshape(-1, size).copy()
    if width % 8 and (shots[:, -1] >> width % 8).any():
        raise WidthError(f"The file has bits set past the first {width} of a shot")
    return shots


def _from_lines(lines: list[bytes], width: int, *, backward: bool = False) -> Bytes:
    bits = np.frombuffer(b"".join(lines), dtype=np.uint8) - np.uint8(ord("0"))
    if bits.max(initial=0) > 1:
        wrong = next(line for line in lines if line.strip(b"01")).decode(errors="replace")
        raise InputError(f"{excerpt(wrong)} is not a shot. Each must be a string of 0 and 1.")
    if set(map(len, lines)) - {width}:
        number, line = next(pair for pair in enumerate(lines, 1) if len(pair[1]) != width)
        raise WidthError(f"{'Key' if backward else 'Shot'} {number} has {len(line)} bits")
    return np.packbits(bits.reshape(-1, width)[:, :: -1 if backward else 1], axis=1, bitorder="little")


def _from_counts(counts: Collection[tuple[Any, Any]], width: int) -> Bytes:
    """Qiskit puts the first bit on the right, and spaces between registers. pytket's tuples are in order."""
    for key, count in (pair for pair in counts if type(pair[1]) is not int or pair[1] < 0):
        is_number = isinstance(count, int | float | np.integer | np.floating) and not isinstance(count, bool)
        if not is_number or count % 1 or count < 0:
            raise InputError(f"The count of {excerpt(key)} is {excerpt(count)}. Give whole numbers of shots.")
    keys = [key if type(key) is str else _as_text(key) for key, _ in counts]
    text = _HEXADECIMAL.sub(lambda match: f"{int(match[0], 16):0{width}b}", ",".join(keys).replace(" ", ""))
    if text.count(",") >= max(len(keys), 1):
        raise InputError(f"{excerpt(next(key for key in keys if ',' in key))} is not a shot. Leave out the commas.")
    shots = _from_lines(text.encode("ascii", "replace").split(b",")[: len(keys)], width, backward=True)
    copies = [count for _, count in counts]
    if sum(copies) * shots.shape[1] > _MOST_BYTES:
        raise InputError(_TOO_MANY)
    return np.repeat(shots, np.array(copies, dtype=np.int64), axis=0)


def _as_text(key: object) -> str:
    return "".join(map(str, reversed(key))) if isinstance(key, tuple) else str(key)


def _from_array(source: Any, width: int) -> Bytes:
    problem = InputError("The shots must be an array of 0 and 1 with a row for each, or counts such as {'0110': 12}.")
    try:
        bits = np.asarray(source)
    except ValueError:
        raise problem from None
    if bits.ndim != 2 or bits.dtype.kind not in "biuf":
        raise problem
    if bits.shape[1] != width:
        raise WidthError(f"The array has {bits.shape[1]} columns")
    if not ((bits == 0) | (bits == 1)).all():
        raise problem
    return np.ascontiguousarray(np.packbits(bits.astype(bool), axis=1, bitorder="little"))
