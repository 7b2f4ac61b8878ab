"""The formats that have a fixed syntax: YAML, NumPy's files, MatrixMarket and alist."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from tokenize import TokenError
from typing import Any

import numpy as np

from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._files import MAX_INPUT_BYTES, excerpt, unique_keys
from ftsp._formats.codes.content import NUMBER, Block, Content, require_shape
from ftsp._formats.codes.documents import read_document
from ftsp._formats.codes.formats import Format, Formats, choose
from ftsp._formats.codes.names import INTERLEAVED, REMEDY, RowName, mentions_other_operators, name_of
from ftsp._formats.codes.tables import matrix_of

_DAMAGE = (ValueError, OSError, EOFError, LookupError, TypeError, ArithmeticError, MemoryError, RuntimeError)
_SCIPY_ARRAYS = {"format", "shape", "data", "indices", "indptr", "row", "col", "coords", "offsets", "_is_array"}
_DEEPEST = 30


@contextmanager
def _reading(origin: str, what: str, *errors: type[Exception]) -> Iterator[None]:
    errors += _DAMAGE
    try:
        yield
    except InputError:
        raise
    except errors as error:
        if "pickle" in str(error):
            raise InputError(f"{origin} holds pickled objects, which could run code. Save with numpy.savez.") from None
        raise InputError(f"{origin} is not {what}: {' '.join(str(error).split())}. Write it again.") from None


def read_yaml(text: str, origin: str) -> Content:
    import yaml

    # Every scalar stays text, or the packed row 0011 would be read as the octal number 9.
    class Loader(getattr(yaml, "CBaseLoader", yaml.BaseLoader)):  # type: ignore[misc]
        def construct_mapping(self, node: Any, deep: bool = False) -> dict[str, Any]:
            return unique_keys([(key.value, self.construct_object(value, deep)) for key, value in node.value])

    with _reading(origin, "valid YAML", yaml.YAMLError):
        depth = 0
        for event in yaml.parse(text, Loader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > _DEEPEST:
                raise ValueError("it is nested too deeply")
        content = read_document(yaml.load(text, Loader), origin, text)
    for remark in map("".join, re.findall(r"^ *#(.*)(?=\n *- )|^ *- .*#(.*)", text, re.M)):
        if mentions_other_operators(remark) and not any(block.logical for block in content.blocks):
            raise InputError(f"{origin}: the comment {excerpt(remark)} is in a list of checks. {REMEDY}")
    content.remarks += [(origin, remark) for remark in re.findall("#.*", text)]
    return content


def read_numpy(data: bytes, origin: str) -> Content:
    from scipy.sparse import load_npz

    with _reading(
        origin, "a readable NumPy file", SyntaxError, SystemError, TokenError, zipfile.BadZipFile, zlib.error
    ):
        saved = np.load(stream := io.BytesIO(data), allow_pickle=False)
        if isinstance(saved, np.ndarray):
            if stream.read(1):
                raise InputError(f"{origin} holds more than one array. Use numpy.savez(file, hx=hx, hz=hz).")
            return read_document(saved, origin)
        if not saved or not all(name.endswith(".npy") for name in saved.zip.namelist()):
            raise InputError(f"{origin} is an archive or a spreadsheet, not an .npz file. Unpack it, or save as CSV.")
        if sum(member.file_size for member in saved.zip.infolist()) > 4 * MAX_INPUT_BYTES:
            raise InputError(f"{origin} unpacks to over {MAX_INPUT_BYTES >> 18} MiB. Save it as sparse, or as uint8.")
        if {"format", "shape", "data"} <= set(saved) <= _SCIPY_ARRAYS:
            require_shape(origin, *saved["shape"])
            saved = load_npz(io.BytesIO(data))
            if hasattr(saved, "check_format"):
                saved.check_format(full_check=True)  # SciPy would follow a damaged index out of bounds
        elif saved.files == ["arr_0", "arr_1"] or (len(saved) == 1 and not any(name_of(saved.files[0]) or RowName())):
            saved = list(saved.values()) if len(saved) > 1 else saved[saved.files[0]]
        return read_document(saved, origin)


def read_matrix_market(text: str, origin: str) -> Content:
    """With QDistRnd's extensions: a stated field, -1 for 1, and X and Z parts as X + iZ or in alternate columns."""
    from scipy.io import mminfo, mmread

    (_, banner), *lines = [(at, line.strip()) for at, line in enumerate(text.lower().split("\n"), 1) if line.strip()]
    body = [(at, line) for at, line in lines if not line.startswith("%")]
    # SciPy reads a number as far as it can and skips the rest of the line, so "1.5" or "1 0" would pass for 1.
    count = 2 * ("coordinate" in banner) + 1 + ("complex" in banner) - ("pattern" in banner)
    entry = re.compile(r"\s+".join([NUMBER.pattern] * count))
    if wrong := next(((at, line) for at, line in body[1:] if not entry.fullmatch(line)), None):
        raise InputError(f"{origin}, line {wrong[0]}: {excerpt(wrong[1])} is not {count} numbers. Correct it.")
    banner = re.sub(r"(unsigned-)?integer", "real", banner).replace("matrixmarket", "MatrixMarket")
    data = "\n".join([banner, *(line for _, line in body), ""]).encode()
    with _reading(origin, "a readable MatrixMarket file", SystemError):
        rows, columns, entries, *_ = mminfo(io.BytesIO(data))
        require_shape(origin, rows, columns)
        if entries > rows * columns:
            raise ValueError("it claims more entries than fit")
        matrix = mmread(io.BytesIO(data)) if rows * columns else np.zeros((rows, columns))
        return _matrix_file(abs(matrix.real), abs(matrix.imag) if "complex" in banner else None, text, "%", origin)


def looks_like_alist(text: str) -> bool:
    head = [words for line in re.sub("#.*", "", text[:200_000]).split("\n") if (words := line.split())]
    return len(head) > 3 and len(head[1]) == 2 and head[0] == [str(len(head[2])), str(len(head[3]))]


def read_alist(text: str, origin: str, formats: Formats) -> Content:
    """MacKay's format, in either orientation, binary or with a Pauli for each entry."""
    from scipy.sparse import coo_array

    with _reading(origin, "a whole alist file"):
        first, second, _, _, *numbers = map(int, re.sub("#.*", "", text).split())
        require_shape(origin, max(first, second), min(first, second))
        weights, listed = numbers[: first + second], np.array([n for n in numbers[first + second :] if n], int)
        total = sum(weights[:first])
        if sum(weights) != 2 * total or len(listed) not in (2 * total, 4 * total):
            raise ValueError("the weights in its header do not match the lists, which count from 1")
        owners = np.repeat(np.r_[:first, :second], weights)
        places = (owners[:total], listed[:total] - 1), (listed[total : 2 * total] - 1, owners[total:])
        # Any values follow twice, like the places, but tools differ in which list comes first.
        values = np.split(np.r_[listed[2 * total :], np.ones(4 * total - len(listed), int)], 2)
        for order in (values[::-1], values):
            one, other = (coo_array(pair, (first, second)).tocsr() for pair in zip(order, places, strict=True))
            if one.nnz == other.nnz == total and not (one != other).nnz and set(one.data) <= {1, 2, 3}:
                break
        else:
            raise ValueError("its row lists and column lists disagree, or its values are not 1 (X), 2 (Z) and 3 (Y)")
    matrix = one.astype(np.uint8).toarray()
    # With X and Z entries, checks have one type each and qubits have both.
    options = [Format.COLUMNS_FIRST, Format.ROWS_FIRST]
    pure = [option for axis, option in enumerate(options) if not any((matrix == 1).any(axis) & (matrix == 2).any(axis))]
    shown = Formats(pure) if len(pure) == 1 and not formats.intersection(options) else formats
    question = "An alist file does not say whether rows or columns come first"
    matrix = matrix.T if choose(shown, question, *options[:: 1 if first >= second else -1]) is options[0] else matrix
    return _matrix_file(matrix & 1, matrix >> 1 if (matrix > 1).any() else None, text, "#", origin)


def _matrix_file(x: Any, z: Any, text: str, mark: str, origin: str) -> Content:
    """X and Z parts, or a matrix of bits with the type that its comments give it."""
    remarks = [(f"{origin}, line {number}", line) for number, line in enumerate(text.split("\n"), 1) if mark in line]
    for where, line in in_time(remarks):
        if mentions_other_operators(line, in_title=True):
            raise InputError(f"{where}: {excerpt(line)} names other rows than checks. If it is mistaken, remove it.")
    kinds, rows = {name.kind for _, line in remarks if (name := name_of(line))} - {None}, matrix_of(x, origin).rows
    if z is not None:
        parts = zip(rows, matrix_of(z, origin).rows, strict=True)
        return Content([Block([a._replace(z=b.x) for a, b in parts], binary=False)])
    layout = Format.INTERLEAVED if INTERLEAVED.search(text) else None
    block = Block(rows, kind=kinds.pop() if len(kinds) == 1 else None, layout=layout, may_interleave=mark == "%")
    return Content([block], remarks=remarks)
