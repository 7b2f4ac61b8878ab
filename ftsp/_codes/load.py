"""From a name, files, arrays or Pauli strings to a code."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ftsp._choices import Pauli
from ftsp._codes.assemble import assemble, joined, same_code, same_span
from ftsp._codes.catalogue import NAMES, from_catalogue
from ftsp._codes.code import Code
from ftsp._codes.formats import Formats, UndecidedError, parse_formats
from ftsp._codes.readers import alist, arrays, documents
from ftsp._codes.readers.content import PAULI, Content, Generator, Matrix
from ftsp._codes.readers.names import Topic, meaning
from ftsp._codes.readers.text import read_text_rows
from ftsp._errors import InputError, suggestion
from ftsp._files import decode, excerpt, exists, read_bytes

CodeSource = str | os.PathLike[str] | Code | Sequence[Any] | Mapping[str, Any] | np.ndarray[Any, Any]
_Reader = Callable[[Formats], Content]
# As QDistRnd and codetables.de state it. The latter calls qubit codes GF(2^2).
_OTHER_FIELD = re.compile(r"(?:[Ff]ield: *(?!GF\(2\))|quantum code over (?!GF\((?:2\^2|[24])\)))(GF\([\d^]+\))")
_TYPE_IN_NAME = re.compile(r"(?<![a-z])(?:h_?)?([xz])(?![a-z])", re.I)


def load_code(source: CodeSource, *, format: str | None = None) -> Code:
    """A code from a catalogue name, a file, "HX_FILE,HZ_FILE", a pair (hx, hz) of arrays, or a list of Pauli strings.

    `format` is needed only where an error message asks for it. It takes the values of `--code-format`.
    """
    formats = parse_formats(format)
    if isinstance(source, Code):
        return source
    if isinstance(source, str) and (code := from_catalogue(source)):
        return code
    if isinstance(source, str | os.PathLike):
        return _from_files(code_files(source), formats)
    if isinstance(source, tuple | list) and len(source) == 2 and all(map(_is_path, source)):
        return _from_files([Path(part) for part in source], formats)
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
    for option in options:
        try:
            codes.append(_settle(read, name, origin, formats | {option}))
        except InputError as error:
            errors.append(error)
    if not codes:
        raise errors[0]
    if same_code(codes[0], codes[-1]):
        return codes[0]
    flags = (f"--code-format {','.join(sorted(formats | {option}))}" for option in options)
    choices = " or ".join(f"{flag} (n = {code.n}, k = {code.k})" for flag, code in zip(flags, codes, strict=True))
    raise InputError(f"{origin} is ambiguous. {question}, and both give a code. Use {choices}.")


def _from_python(source: Any) -> Content:
    origin = "The input"
    if isinstance(source, Mapping):
        return documents.read_document(source, origin)
    if hasattr(source, "shape"):
        return arrays.read_array(source, origin)
    if not isinstance(source, tuple | list):
        raise InputError(f"A code cannot be made of a {type(source).__name__}. Give (hx, hz) or Pauli strings.")
    if any(isinstance(item, str) or type(item).__name__ == "PauliString" for item in source):
        return Content([*arrays.strings_of(source, origin)])
    if len(source) == 2 and (isinstance(source, tuple) or any(map(_is_matrix, source))):
        parts = zip(source, Pauli, strict=True)
        return Content([arrays.matrix_of(part, origin, f"h{kind.lower()}", kind) for part, kind in parts])
    return arrays.read_array(source, origin)


def _is_matrix(item: Any) -> bool:
    if hasattr(item, "shape"):
        return len(item.shape) == 2
    return isinstance(item, tuple | list) and any(hasattr(row, "__len__") for row in item)


def _from_files(paths: Sequence[Path], formats: Formats) -> Code:
    readers = [_reader(path) for path in paths]
    if len(paths) == 1:
        return _settle(readers[0], paths[0].stem, str(paths[0]), formats)
    name = re.sub(r"([-_. ])[-_. ]+", r"\1", _TYPE_IN_NAME.sub("", paths[0].stem)).strip("-_. ") or "code"

    def read(chosen: Formats) -> Content:
        x, z = (reader(chosen) for reader in readers)
        _require_order(paths, [x, z])
        parts = [*_half(x, paths[0], Pauli.X), *_half(z, paths[1], Pauli.Z)]
        return Content(parts, x.claims + z.claims, list(dict.fromkeys(x.notes + z.notes)))

    return _settle(read, name, f"{paths[0]},{paths[1]}", formats)


def _require_order(paths: Sequence[Path], contents: Sequence[Content]) -> None:
    """Refuse a pair whose names or headings deny that it is Hx and then Hz, unless the order makes no difference."""
    matrices = [[part for part in c.parts if isinstance(part, Matrix) and not part.logical] for c in contents]
    if all(matrices) and same_span(*([row for matrix in half for row in matrix.rows] for half in matrices)):
        return
    marks = [{mark.upper() for mark in _TYPE_IN_NAME.findall(path.stem)} for path in paths]
    for path, half, own, other, kind in zip(paths, matrices, marks, marks[::-1], Pauli, strict=True):
        if (said := meaning(path.stem)).exact and said.kind and said.topic is Topic.LOGICALS:
            raise InputError(f"{path} is named as logical operators. Give HX_FILE,HZ_FILE, or one file with all four.")
        named = own == {kind.dual} and (own != other or (said.kind and said.topic))
        if half and (named or {matrix.kind for matrix in half} - {None} == {kind.dual}):
            raise InputError(f"{path} is named or headed as H{kind.dual.lower()}. Give Hx first, and then Hz.")


def _half(content: Content, path: Path, kind: Pauli) -> list[Generator | Matrix]:
    """One file's share of a code, with its places marked by the file's name."""
    parts: list[Generator | Matrix] = []
    checks = []
    for part in content.parts:
        if isinstance(part, Generator):
            parts.append(part._replace(place=f"{part.place} of {path.name}"))
        elif part.logical:
            parts.append(part._replace(places=[f"{at} of {path.name}" for at in part.places], kind=part.kind or kind))
        else:
            checks.append(part)
    if all(part.logical for part in content.parts):
        raise InputError(f"{path} holds no checks. Give Pauli strings or rows of bits, or leave the file out.")
    if len({m.kind for m in checks} - {None}) > 1 or any(m.apart for m in checks[1:]):
        raise InputError(f"{path} holds more than one matrix. Give it alone, or give one matrix in each file.")
    if checks:
        matrix = joined(checks, str(path))
        places = [f"{place} of {path.name} (H{kind.lower()})" for place in matrix.places]
        parts.append(matrix._replace(places=places, kind=kind, apart=True))
    return parts


def _reader(path: Path) -> _Reader:
    """Formats are told by content where they can be. The file is read once, as it may be a pipe."""
    data, origin, suffix = read_bytes(path), str(path), path.suffix.lower()
    if data.startswith(b"\x93NUMPY"):
        return lambda _: arrays.read_npy(data, origin)
    if data.startswith((b"PK\3\4", b"PK\5\6")):
        return lambda _: arrays.read_npz(data, origin, lambda named: documents.read_document(named, origin))
    if re.match(rb"\x80[\2-\5]", data):
        raise InputError(f"{origin} {arrays.PICKLED}")
    text = decode(data, path)
    if field := _OTHER_FIELD.search(text):
        number = text.count("\n", 0, field.start()) + 1
        raise InputError(f"{origin}, line {number} states the field {field[1]}. Only qubit codes are supported.")
    if re.match(r"\s*%%MatrixMarket", text, re.I):
        return lambda _: arrays.read_matrix_market(text, origin)
    if suffix in (".yaml", ".yml"):
        return lambda _: documents.read_yaml(text, origin)
    if suffix == ".json" or re.match(r'\s*\{\s*"', text):
        return lambda _: documents.read_json(text, origin)
    if suffix == ".alist" or alist.looks_like_alist(text):
        return lambda formats: alist.read_alist(text, origin, formats)
    return lambda formats: read_text_rows(text, origin, formats)
