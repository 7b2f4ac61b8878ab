"""Files of shots. All but JSON are read a piece at a time, so their size does not matter."""

from __future__ import annotations

import csv
import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any, TextIO, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.shots.batches import (
    Batch,
    WidthError,
    bits_of_array,
    bits_of_lines,
    bits_of_strings,
    from_counts,
    packed,
    rows_at_once,
)
from ftsp._formats.shots.objects import Registers, from_object, from_pairs

ShotSource: TypeAlias = str | os.PathLike[str] | Mapping[Any, Any] | ArrayLike
_MOST_JSON_BYTES = 1 << 30
_LONGEST_LINE = _CHARACTERS_AT_ONCE = 1 << 20
_SEPARATORS = str.maketrans(";\t", ",,")
_NUMBER = re.compile(r"(?![0-9]+\.000$)[0-9]{1,20}(\.[0-9]{0,20})?([eE]\+?[0-9]{1,2})?")
_HEADINGS = [
    re.compile(words, re.I) for words in ("outcome|bit|state|key|result|string", r"count|freq|occur|\bshots\b")
]


def shot_reader(source: ShotSource, width: int, registers: Registers = ()) -> Callable[[], Iterator[Batch]]:
    """A function that goes through all shots, anew on each call. They must have `width` bits."""
    if not isinstance(source, str | os.PathLike):
        return lambda: from_object(source, width, registers)
    path = Path(source)
    readers = {".01": _lines, ".txt": _lines, ".csv": _table, ".b8": _bytes, ".npy": _array}
    if (suffix := path.suffix.lower()) not in (*readers, ".json"):
        raise InputError(
            f"The name {path} does not tell the format of the shots. End it in .01, .txt, .csv, .b8, .npy or .json."
        )
    if not os.path.isfile(path):  # noqa: PTH113  It is false, and does not raise, for a name that is too long.
        raise InputError(f"Cannot read {path}: it is no plain file. Check the path.")

    def batches() -> Iterator[Batch]:
        try:
            if suffix != ".json":
                yield from readers[suffix](path, width)
                return
            parsed[:] = parsed or [_json(path)]
            yield from (from_pairs if isinstance(parsed[0], tuple) else from_object)(parsed[0], width, registers)
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
        except InputError:
            raise
        except (ValueError, RecursionError, csv.Error) as error:
            raise InputError(f"{path} is not a {suffix} file of shots ({excerpt(error)}). Save them again.") from None

    parsed: list[Any] = []
    return batches


def _opened(path: Path) -> TextIO:
    from ftfy import guess_bytes

    with path.open("rb") as file:
        encoding = guess_bytes(file.read(4096))[1]
    return path.open(encoding="utf-8-sig" if encoding == "utf-8" else encoding)


def _pieces(path: Path) -> Iterator[str]:
    """The text in pieces of whole lines."""
    with _opened(path) as file:
        while piece := file.read(_CHARACTERS_AT_ONCE):
            if len(rest := file.readline(_LONGEST_LINE)) == _LONGEST_LINE:
                raise InputError(f"{path} has a line of over {_LONGEST_LINE} characters. Put each shot on its own.")
            yield piece + rest


def _lines(path: Path, width: int) -> Iterator[Batch]:
    before = 0
    for piece in _pieces(path):
        bits = bits_of_lines(piece.translate(_SEPARATORS).replace(",", ""), width, before)
        before += len(bits)
        yield packed(bits)


def _table(path: Path, width: int) -> Iterator[Batch]:
    """Each row is a shot, or an outcome and its count. Those are in that order, unless a heading names them."""
    lines = (line for piece in _pieces(path) for line in piece.translate(_SEPARATORS).split("\n") if line.strip(", "))
    rows: Iterator[list[str]] = ([cell.strip("' ") for cell in row] for row in csv.reader(lines, skipinitialspace=True))
    first = next(rows, [])
    cells = list(filter(None, first))
    # pandas heads the counts of a Series with a 0.
    has_heading = first == ["", "0"] or (bool(cells) and not any(cell[0].isdigit() for cell in cells))
    if not has_heading and (len(cells) != 2 or (width == 2 and set(cells) <= {"0", "1"})):
        yield from _lines(path, width)
        return
    if not has_heading:
        rows = chain([first], rows)
    named = [[at for at, cell in enumerate(first) if words.search(cell)] for words in _HEADINGS]
    columns = [found[0] for found in named] if all(len(found) == 1 for found in named) and named[0] != named[1] else []
    order = -1 if named[1] == [0] else 1
    pairs = ([row[at] for at in columns if at < len(row)] or list(filter(None, row))[::order] for row in rows)
    yield from from_counts(map(_count, pairs), width)


def _count(row: list[str]) -> tuple[str, object]:
    """A spreadsheet may round a count to 1.25E+03, or write a thousand as 1.000. Those stay text, and are refused."""
    if len(row) != 2 or not row[0][:1].isdigit():
        raise InputError(
            f"{excerpt(','.join(row))} is not an outcome and its count. Give rows such as 0110,12 under one heading."
        )
    number = Decimal(row[1]) if _NUMBER.fullmatch(row[1]) else None
    is_exact = number is not None and number == int(number) and int(number.as_tuple().exponent) <= 0
    return row[0], int(number or 0) if is_exact else row[1]


def _bytes(path: Path, width: int) -> Iterator[Batch]:
    size = -(-width // 8)
    if path.stat().st_size % size:
        raise WidthError(f"The file has {path.stat().st_size} bytes, which is no multiple of {size}")
    with path.open("rb") as file:
        while len(bits := np.fromfile(file, np.uint8, rows_at_once(width) * size).reshape(-1, size)):
            if width % 8 and (bits[:, -1] >> width % 8).any():
                raise WidthError(f"The file has bits set past the first {width} of a shot")
            yield Batch(bits, np.ones(len(bits), dtype=np.int64))


def _array(path: Path, width: int) -> Iterator[Batch]:
    """A memory map would count against a limit on memory."""
    with path.open("rb") as file:
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        read_header = np.lib.format.read_array_header_1_0 if is_first_version else np.lib.format.read_array_header_2_0
        (shape, by_columns, dtype), origin = read_header(file), file.tell()
        are_strings = dtype.kind == "U" and len(shape) == 1
        if not are_strings:
            bits_of_array(np.zeros((0, *shape[1:]), dtype), width)  # It refuses any other shape or type.

        def read(first: int, count: int) -> Any:
            file.seek(origin + first * dtype.itemsize)
            return np.fromfile(file, dtype, count).reshape(count)

        for start in range(0, shape[0], step := rows_at_once(width)):
            rows = min(step, shape[0] - start)
            if are_strings:
                yield packed(bits_of_strings(read(start, rows), width, start))
            elif by_columns:
                columns = [read(column * shape[0] + start, rows) for column in range(width)]
                yield packed(bits_of_array(np.column_stack(columns), width))
            else:
                yield packed(bits_of_array(read(start * width, rows * width).reshape(rows, width), width))


def _json(path: Path) -> Any:
    """An object becomes its pairs, so that a key that stands twice counts twice."""
    too_large = InputError(f"{path} is too large for JSON, which is read whole. Save the shots as .01, .b8 or .npy.")
    if path.stat().st_size > _MOST_JSON_BYTES:
        raise too_large
    try:
        with _opened(path) as file:
            return json.load(file, object_pairs_hook=tuple)
    except MemoryError:
        raise too_large from None
