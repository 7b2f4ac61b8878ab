"""Arrays from Python, NumPy's files and MatrixMarket."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from operator import length_hint
from tokenize import TokenError
from typing import Any

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._codes.formats import Format
from ftsp._codes.readers.content import NUMBER, Content, Generator, Matrix, parse_pauli, require_shape, row_places
from ftsp._codes.readers.names import INTERLEAVED, kind_in_comments, meaning, under_header
from ftsp._errors import InputError
from ftsp._files import MAX_INPUT_BYTES, excerpt

_DAMAGE = (ValueError, OSError, EOFError, LookupError, TypeError, ArithmeticError, MemoryError, RuntimeError)
PICKLED = "holds pickled objects, which could run code and are never read. Save dense arrays, with numpy.savez."
_SCIPY_ARRAYS = {"format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets", "_is_array"}


def matrix_of(array: Any, origin: str, name: str = "", kind: Pauli | None = None) -> Matrix:
    """A dense or sparse array, or nested lists, of zeros and ones."""
    what = f"{origin}: {name}" if name else origin
    if hasattr(array, "toarray"):
        require_shape(what, array.shape[0], array.shape[-1])
        array = array.toarray()
    try:
        values = np.asarray(array)
    except ValueError:
        odd = next((at for at, row in enumerate(array, 1) if length_hint(row) != length_hint(array[0])), 1)
        raise InputError(f"{what} has rows of different lengths, from row {odd}. Give each qubit a 0 or 1.") from None
    if values.shape == (0,):
        return Matrix([], None, [], kind)
    values = values[np.newaxis] if values.ndim == 1 else values
    if values.ndim != 2 or values.dtype.kind not in "biufO":
        raise InputError(f"{what} is not a matrix of zeros and ones: it has shape {values.shape}, type {values.dtype}.")
    require_shape(what, *values.shape)
    ones = values == 1
    if (wrong := ~ones & (values != 0)).any():
        row, column = np.unravel_index(wrong.argmax(), wrong.shape)
        place = f"the entry {values[row, column]} in row {row + 1}, column {column + 1}"
        raise InputError(f"{what} has {place}. Entries must be 0 or 1: reduce the matrix modulo 2.")
    matrix = Matrix(gf2.from_matrix(ones.astype(np.uint8)), values.shape[1], row_places(len(values), name), kind)
    return under_header(matrix, list(map(str, array.columns)), what) if hasattr(array, "columns") else matrix


def strings_of(strings: Any, origin: str, name: str = "") -> list[Generator]:
    require_shape(origin, len(strings), 0)
    rows = zip(strings, row_places(len(strings), name), strict=True)
    return [parse_pauli(row.decode("latin-1") if isinstance(row, bytes) else str(row), origin, at) for row, at in rows]


def read_array(array: Any, origin: str, name: str = "") -> Content:
    if isinstance(array, np.ndarray) and array.ndim == 1 and array.dtype.kind in "US":
        return Content([*strings_of(array, origin, name)])
    if isinstance(array, np.ndarray) and array.ndim == 3 and len(array) == 2:
        return Content([matrix_of(part, origin, f"matrix {i}") for i, part in enumerate(array, 1)])
    return Content([matrix_of(array, origin, name)])


@contextmanager
def _reading(origin: str, what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*_DAMAGE, SyntaxError, SystemError, TokenError, zipfile.BadZipFile, zlib.error) as error:
        if "pickle" in str(error):
            raise InputError(f"{origin} {PICKLED}") from None
        raise InputError(f"{origin} is not a readable {what} file ({error}). Write it again.") from None


def read_npy(data: bytes, origin: str) -> Content:
    with _reading(origin, ".npy"):
        stream = io.BytesIO(data)
        content = read_array(np.load(stream, allow_pickle=False), origin)
        if stream.read(1):
            raise InputError(f"{origin} holds more than one array. Use numpy.savez(file, hx=hx, hz=hz).")
        return content


def read_npz(data: bytes, origin: str, read_named: Callable[[Mapping[str, Any]], Content]) -> Content:
    from scipy.sparse import load_npz

    with _reading(origin, ".npz"):
        members = zipfile.ZipFile(io.BytesIO(data)).infolist()
        if not members or not all(member.filename.endswith(".npy") for member in members):
            raise InputError(f"{origin} is an archive or a spreadsheet, not an .npz file. Unpack it, or save as CSV.")
        if sum(member.file_size for member in members) > 4 * MAX_INPUT_BYTES:
            raise InputError(f"{origin} unpacks to over {MAX_INPUT_BYTES >> 18} MiB. Save it as sparse, or as uint8.")
        archive = np.load(io.BytesIO(data), allow_pickle=False)
        if {"format", "shape", "data"} <= set(archive) <= _SCIPY_ARRAYS:
            require_shape(origin, *archive["shape"])
            matrix = load_npz(io.BytesIO(data))
            if hasattr(matrix, "check_format"):
                matrix.check_format(full_check=True)  # SciPy would follow a damaged index out of bounds
            return read_array(matrix, origin)
        if archive.files == ["arr_0", "arr_1"]:
            return Content([matrix_of(archive[name], origin, name) for name in archive])
        if len(archive) == 1 and not any(meaning(archive.files[0])[:2]):
            return read_array(archive[archive.files[0]], origin)
        return read_named(archive)


def read_matrix_market(text: str, origin: str) -> Content:
    """With QDistRnd's extensions: a stated field, -1 for 1, and X and Z parts as X + iZ or in alternate columns."""
    from scipy.io import mminfo, mmread

    kind = kind_in_comments(text, "%", origin)
    (_, banner), *lines = [(at, line.strip()) for at, line in enumerate(text.lower().split("\n"), 1) if line.strip()]
    body = [(at, line) for at, line in lines if not line.startswith("%")]
    # SciPy reads a number as far as it can and skips the rest of the line, so "1.5" or "1 0" would pass for 1.
    count = 2 * ("coordinate" in banner) + 1 + ("complex" in banner) - ("pattern" in banner)
    entry = re.compile(r"\s+".join([NUMBER.pattern] * count))
    if wrong := next(((at, line) for at, line in body[1:] if not entry.fullmatch(line)), None):
        raise InputError(f"{origin}, line {wrong[0]}: {excerpt(wrong[1])} is not {count} numbers. Correct it.")
    banner = re.sub(r"(unsigned-)?integer", "real", banner).replace("matrixmarket", "MatrixMarket")
    data = "\n".join([banner, *(line for _, line in body), ""]).encode()
    with _reading(origin, "MatrixMarket"):
        rows, columns, entries, *_ = mminfo(io.BytesIO(data))
        require_shape(origin, rows, columns)
        if entries > rows * columns:
            raise ValueError("it claims more entries than fit")
        matrix = mmread(io.BytesIO(data)) if rows * columns else np.zeros((rows, columns))
        x = matrix_of(abs(matrix.real), origin, kind=kind)
        if "complex" in banner:
            parts = zip(x.rows, matrix_of(abs(matrix.imag), origin).rows, x.places, strict=True)
            return Content([Generator(a, b, columns, place) for a, b, place in parts])
    return Content([x._replace(layout=Format.INTERLEAVED if INTERLEAVED.search(text) else None, may_interleave=True)])
