"""From a name, files, arrays or Pauli strings to a code."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ftsp._choices import Pauli
from ftsp._errors import InputError, suggestion
from ftsp._files import decode, excerpt, exists, parse_json, read_bytes
from ftsp._formats.codes import files
from ftsp._formats.codes.assemble import assemble, rows_of, same_code, same_span
from ftsp._formats.codes.content import PAULI, Block, Content
from ftsp._formats.codes.documents import read_document
from ftsp._formats.codes.formats import Format, Formats, UndecidedError, parse_formats
from ftsp._formats.codes.names import RowName, name_of, types_in
from ftsp._formats.codes.qldpc import QldpcCode, read_qldpc
from ftsp._formats.codes.tables import matrix_of
from ftsp._formats.codes.text import read_text_rows
from ftsp._keywords import option
from ftsp._model.codes.catalogue import NAMES, from_catalogue
from ftsp._model.codes.code import Code
from ftsp._notes import warn_of

CodeSource = str | os.PathLike[str] | Code | Sequence[Any] | Mapping[str, Any] | np.ndarray[Any, Any] | QldpcCode
_Reader = Callable[[Formats], Content]
# As QDistRnd and codetables.de state it. The latter calls qubit codes GF(2^2).
_OTHER_FIELD = re.compile(r"(?:[Ff]ield: *(?!GF\(2\))|quantum code over (?!GF\((?:2\^2|[24])\)))(GF\([\d^]+\))")
_TYPE_IN_NAME = re.compile(r"(?<![a-z])(?:h_?)?([xz])(?![a-z])", re.I)


def load_code(source: CodeSource, *, format: str | None = None) -> Code:
    """Read a CSS code, with the logical operators that come with it.

    Whatever is skipped is in the code's `notes`, and is warned of as a `ReadingWarning`.

    Args:
        source: One of these:
            - a catalogue name, such as "steane" or "surface_5";
            - a file, or two as "HX_FILE,HZ_FILE";
            - a pair `(hx, hz)` of dense or sparse arrays, or a list of Pauli strings;
            - a mapping such as `{"hx": hx, "hz": hz, "lx": lx, "lz": lz}`;
            - a `CSSCode` of the qLDPC package.
        format: How to read an ambiguous source, such as "self-dual". An error message names the value that is needed.

    Examples:
        >>> import ftsp
        >>> ftsp.load_code("steane")
        <Code steane [[7,1,3]]>
        >>> ftsp.load_code(["XXXX", "ZZZZ"]).k
        2
    """
    formats = parse_formats(format)
    if isinstance(source, Code):
        return source
    code = _read(source, formats)
    warn_of(code.notes)
    return code


def _read(source: CodeSource, formats: Formats) -> Code:
    if isinstance(source, str) and (code := from_catalogue(source)):
        return code
    if isinstance(source, str | os.PathLike):
        return _from_files(code_files(source), formats)
    if isinstance(source, tuple | list) and len(source) == 2 and all(map(_is_path, source)):
        return _from_files([Path(part) for part in source], formats)
    if isinstance(source, QldpcCode):
        content = read_qldpc(source)
        return _settle(lambda _: content, source.name, source.name, formats | {Format.SYMPLECTIC})
    return _settle(lambda _: _from_python(source), "code", "The input", formats)


def code_files(source: str | os.PathLike[str]) -> list[Path]:
    """The file, or the two files, that a source names. Their own names may hold commas."""
    text = os.fspath(source)
    if text and exists(whole := Path(text).expanduser() if text.startswith("~/") else Path(text)):
        return [whole]
    splits = [(text[:at], text[at + 1 :]) for at, mark in enumerate(text[:10_000]) if mark == ","]
    for split in splits:
        pair = [Path(part).expanduser() if part.startswith("~/") else Path(part) for part in map(str.strip, split)]
        if all(map(exists, pair)) and all(split):
            return pair
    if len(splits) == 1:
        missing = next(part for part in splits[0] if not part or not exists(Path(part.strip())))
        raise InputError(f"There is no file {missing!r}. Give two check matrices as HX_FILE,HZ_FILE.")
    raise InputError(f"{excerpt(text)} is neither a catalogue name nor a file. {suggestion(text[:100], NAMES)}")


def _is_path(part: Any) -> bool:
    return isinstance(part, os.PathLike) or (isinstance(part, str) and not PAULI.fullmatch(part) and exists(Path(part)))


def _settle(read: _Reader, name: str, origin: str, formats: Formats) -> Code:
    """Where the input allows several readings, take the only one that gives a code."""
    try:
        return assemble(read(formats), name, origin, formats)
    except RecursionError:
        raise InputError(f"{origin} is nested too deeply. Check that it is the right input.") from None
    except UndecidedError as undecided:
        question, options = undecided.question, undecided.options
    codes, errors = [], []
    for reading in options:
        try:
            codes.append(_settle(read, name, origin, formats | {reading}))
        except InputError as error:
            errors.append(error)
    if not codes:
        raise errors[0]
    if same_code(codes[0], codes[-1]):
        return codes[0]
    flags = (option("format", ",".join(sorted(formats | {reading}))) for reading in options)
    choices = " or ".join(f"{flag} (n = {code.n}, k = {code.k})" for flag, code in zip(flags, codes, strict=True))
    raise InputError(f"{origin} is ambiguous. {question}, and both give a code. Use {choices}.")


def _from_python(source: Any) -> Content:
    origin = "The input"
    if not isinstance(source, tuple | list | Mapping) and not hasattr(source, "shape"):
        raise InputError(f"A code cannot be made of a {type(source).__name__}. Give (hx, hz) or Pauli strings.")
    if isinstance(source, tuple | list) and len(source) == 2 and _is_pair(source):
        pair = zip(source, Pauli, strict=True)
        return Content([matrix_of(part, origin, f"h{kind.lower()}")._replace(kind=kind) for part, kind in pair])
    return read_document(source, origin)


def _is_pair(source: Sequence[Any]) -> bool:
    """Whether two items are Hx and Hz, and not two Pauli strings or the two rows of one matrix."""
    lists = [item for item in source if isinstance(item, tuple | list)]
    if any(isinstance(row, str) for item in lists for row in item):
        return False
    arrays = [item.shape for item in source if hasattr(item, "shape")]
    nested = any(len(shape) == 2 for shape in arrays) or any(hasattr(row, "__len__") for item in lists for row in item)
    return nested or (isinstance(source, tuple) and bool(lists or arrays))


def _from_files(paths: Sequence[Path], formats: Formats) -> Code:
    readers = [_reader(path) for path in paths]
    if len(paths) == 1:
        return _settle(readers[0], paths[0].stem, str(paths[0]), formats)
    name = re.sub(r"([-_. ])[-_. ]+", r"\1", _TYPE_IN_NAME.sub("", paths[0].stem)).strip("-_. ") or "code"

    def read(chosen: Formats) -> Content:
        x, z = (reader(chosen) for reader in readers)
        _require_order(paths, [x, z])
        blocks = _half(x, paths[0], Pauli.X) + _half(z, paths[1], Pauli.Z)
        return Content(blocks, x.claims + z.claims, notes=list(dict.fromkeys(x.notes + z.notes)))

    return _settle(read, name, f"{paths[0]},{paths[1]}", formats)


def _require_order(paths: Sequence[Path], contents: Sequence[Content]) -> None:
    """Refuse a pair whose names or headings deny that it is Hx and then Hz, unless the order makes no difference."""
    matrices = [[block for block in content.blocks if block.binary and not block.logical] for content in contents]
    if all(matrices) and same_span(*([row.x for row in rows_of(half)] for half in matrices)):
        return
    in_names = [{mark.upper() for mark in _TYPE_IN_NAME.findall(path.stem)} for path in paths]
    in_remarks = [{types_in(remark) for _, remark in content.remarks} - {""} for content in contents]
    for at, (path, kind) in enumerate(zip(paths, Pauli, strict=True)):
        name = name_of(path.stem) or RowName()
        if name.kind and name.topic == "logicals":
            raise InputError(f"{path} is named as logical operators. Give HX_FILE,HZ_FILE, or one file with all four.")
        # A letter that both files have, as in "code_z_1" and "code_z_2", says nothing about either.
        marked = any(marks[at] == {kind.dual} != marks[1 - at] for marks in (in_names, in_remarks))
        headed = {matrix.kind for matrix in matrices[at]} - {None} == {kind.dual}
        if matrices[at] and (marked or headed or (name.topic and name.kind is kind.dual)):
            raise InputError(f"{path} is named or headed as H{kind.dual.lower()}. Give Hx first, and then Hz.")


def _half(content: Content, path: Path, kind: Pauli) -> list[Block]:
    """One file's share of a code, with its places marked by the file's name."""
    matrices = [block for block in content.blocks if block.binary and not block.logical]
    if all(block.logical for block in content.blocks):
        raise InputError(f"{path} holds no checks. Give Pauli strings or rows of bits, or leave the file out.")
    if len({m.kind for m in matrices} - {None}) > 1 or any(m.apart for m in matrices[1:]):
        raise InputError(f"{path} holds more than one matrix. Give it alone, or give one matrix in each file.")
    blocks = []
    for block in content.blocks:
        checks = block.binary and not block.logical
        mark = f" of {path.name}" + f" (H{kind.lower()})" * checks
        own = kind if checks else block.kind or (kind if block.binary else None)
        rows = [row._replace(place=row.place + mark) for row in block.rows]
        blocks.append(block._replace(rows=rows, kind=own, apart=True, name=""))
    return blocks


def _reader(path: Path) -> _Reader:
    """Formats are told by content where they can be. The file is read once, as it may be a pipe."""
    data, origin, suffix = read_bytes(path), str(path), path.suffix.lower()
    if re.match(rb"\x93NUMPY|PK\x03\x04|PK\x05\x06|\x80[\x02-\x05]", data):  # the last is a pickle, which NumPy refuses
        return lambda _: files.read_numpy(data, origin)
    text = decode(data, path)
    if field := _OTHER_FIELD.search(text):
        number = text.count("\n", 0, field.start()) + 1
        raise InputError(f"{origin}, line {number} states the field {field[1]}. Only qubit codes are supported.")
    if re.match(r"\s*%%MatrixMarket", text, re.I):
        return lambda _: files.read_matrix_market(text, origin)
    if suffix in (".yaml", ".yml"):
        return lambda _: files.read_yaml(text, origin)
    if suffix == ".json" or re.match(r'\s*\{\s*"', text):
        return lambda _: read_document(parse_json(text, origin), origin, text)
    if suffix == ".alist" or files.looks_like_alist(text):
        return lambda formats: files.read_alist(text, origin, formats)
    return lambda formats: read_text_rows(text, origin, formats)
