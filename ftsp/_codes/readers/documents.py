"""JSON, YAML and other mappings, among them the layouts of QECirc and of the qLDPC challenge."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._codes.formats import Format
from ftsp._codes.readers.arrays import matrix_of, read_array, strings_of
from ftsp._codes.readers.content import NUMBER, PAULI, Content, Generator, Matrix, product_of, require_shape, row_places
from ftsp._codes.readers.names import FOREIGN, REMEDY, Meaning, Topic, meaning, puts_z_first, words_of
from ftsp._errors import InputError
from ftsp._files import excerpt

_Entry = tuple[str, Meaning, Any]
_DEEPEST = 30
_ROW = re.compile(r"(?!10+$)[01 ]{4,}|[ixyz]{4,}|(?=.*[XYZ])[-+IXYZ_.\d*,\s]{2,}")
_CELL = rf"{NUMBER.pattern}|{PAULI.pattern}|True|False"
_HARMLESS = re.compile(
    r"(code )?(name|id|family|param\w*)|d( [xz])?( lower| upper)?|distance.*|.*\b(distance|coords|coordinates|weights)"
    r"|title|description|comments?|notes?|tags|authors?|references?|provenance|locality|(schema )?version|date"
)
_SETTING = re.compile(  # matched against "key: value"
    r"^[^:]*\b(signs?|phases?|eigenvalues?|gauge|(order|index)(?!: \d+$)\w*|layout|convention|based?(?=:)|permut\w+"
    r"|transposed?|\w*endian\w*|reversed?|[xz] first|subsystem|interleaved)\b[^:]*: (?!(0|false|none|null|\[\])?$)"
    r"|: (subsystem|qudit|interleaved|logicals?$)"
    r"|^(q|field( \w+)?|(local|qudit) dim\w*|modulus): (?!(2|gf\(?2\)?|binary)$)"
)


def read_json(text: str, origin: str) -> Content:
    try:
        document = json.loads(text, object_pairs_hook=_unique)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{origin} is not valid JSON: {error}. Correct it.") from None
    return read_document(document, origin, text)


def read_yaml(text: str, origin: str) -> Content:
    import yaml

    # Every scalar stays text, or the packed row 0011 would be read as the octal number 9.
    class Loader(getattr(yaml, "CBaseLoader", yaml.BaseLoader)):  # type: ignore[misc]
        def construct_mapping(self, node: Any, deep: bool = False) -> dict[str, Any]:
            return _unique([(key.value, self.construct_object(value, deep)) for key, value in node.value])

    try:
        depth = 0
        for event in yaml.parse(text, Loader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > _DEEPEST:
                raise yaml.YAMLError("it is nested too deeply")
        document = yaml.load(text, Loader)
    except (yaml.YAMLError, TypeError, ValueError) as error:
        raise InputError(f"{origin} is not valid YAML: {' '.join(str(error).split())}. Correct it.") from None
    content = read_document(document, origin, text)
    for remark in re.findall(r"^ *#(.*)(?=\n *- )|^ *- .*#(.*)", text, re.M):
        if meaning("".join(remark)).topic in FOREIGN and not any(part.logical for part in content.parts):
            raise InputError(f"{origin}: the comment {excerpt(''.join(remark))} is in a list of checks. {REMEDY}")
    return content


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if twice := [key for key, count in Counter(key for key, _ in pairs).items() if count > 1]:
        raise ValueError(f"it has the key {excerpt(twice[0])} twice")
    return dict(pairs)


def read_document(document: Any, origin: str, text: str = "") -> Content:
    content = Content()
    entries = list(_entries(document, Meaning(), "", content, origin, text))
    checks = {name: said for name, said, _ in entries if said.topic is not Topic.LOGICALS}
    for (a, first), (b, second) in pairwise(sorted(checks.items(), key=lambda item: item[1].kind or "")):
        if words_of(a) != words_of(b) and (first.kind == second.kind or first.topic != second.topic):
            raise InputError(f"{origin}: {a!r} and {b!r} could both give the checks. {REMEDY}")
    for name, (topic, kind, _), value in entries:
        for part in _read(value, kind, origin, name or "the list"):
            if isinstance(part, Matrix) and name in checks and not kind and any(s.kind for s in checks.values()):
                part = part._replace(layout=Format.SYMPLECTIC)
            elif isinstance(part, Generator) and kind and (part.z if kind is Pauli.X else part.x):
                raise InputError(f"{origin}: {part.place} must be all I and {kind}. Correct it, or its key.")
            content.parts.append(part._replace(kind=kind, logical=topic is Topic.LOGICALS))
    return content


def _entries(value: Any, outer: Meaning, name: str, content: Content, origin: str, text: str) -> Iterator[_Entry]:
    """The values that hold operators. Every other key is a claim, is harmless, is noted or is refused."""
    logical = outer.topic is Topic.LOGICALS
    if isinstance(value, list) and value and isinstance(value[0], Mapping) and (logical or len(value) == 1):
        yield from (entry for item in value for entry in _entries(item, outer, name, content, origin, text))
        return
    if not isinstance(value, Mapping) or set(value) == {"rows", "cols", "nonzero"}:
        yield name, outer, value
        return
    kind = meaning(str(value.get("type"))).kind or outer.kind
    for key in (key for key in value if not _HARMLESS.fullmatch(words_of(str(key)))):
        item, words, said = value[key], words_of(str(key)), meaning(str(key))
        named = said.exact or (said.kind and said.topic is not Topic.OTHER and not _SETTING.search(f"{words}: yes"))
        if str(key).strip().lower() in ("n", "k") and str(item) not in ("", "None", "null"):
            content.claims.append((words, _whole(item, origin, words)))
        elif named and (_is_collection(item) or _ROW.fullmatch(str(item))):
            inner = Meaning(outer.topic if logical else said.topic or outer.topic, said.kind or kind)
            yield from _entries(item, inner, str(key), content, origin, text)
        elif _matters(words, item):
            found = re.search(rf"(?<!\w){re.escape(str(key))}[\"']? *:", text)
            where = f"{origin}, line {text.count(chr(10), 0, found.start()) + 1}" if found else origin
            cause = "makes it a subsystem code" if "gauge" in words else "could change the code, and is not read"
            raise InputError(f"{where}: {excerpt(key)} {cause}. {REMEDY}")
        elif words not in ("type", "code type"):
            content.notes.append(f"{origin}: skipped the key {excerpt(key)}, which holds no operators.")


def _is_collection(value: Any) -> bool:
    return bool(getattr(value, "shape", ())) or isinstance(value, list | tuple | set | Mapping)


def _matters(words: str, value: Any, depth: int = 0) -> bool:
    """Whether an entry holds, at any depth, a row or a setting that could change how rows are read."""
    if not _is_collection(value) or (isinstance(value, list) and not value):
        text = str(value)[:5000]
        return bool(_ROW.fullmatch(text) or _SETTING.search(f"{words}: {text.lower()}") or puts_z_first(text[:20]))
    if depth > 4 or hasattr(value, "shape") or _SETTING.search(f"{words}: yes"):
        return True
    if isinstance(value, Mapping):
        return any(_matters(words_of(str(key)), item, depth + 1) for key, item in value.items())
    return any(_matters("", item, depth + 1) or re.fullmatch(_CELL, str(item)[:5000]) for item in value)


def _whole(value: Any, origin: str, place: str) -> int:
    text = "a list" if _is_collection(value) else str(value).strip().lower().replace("true", "1").replace("false", "0")
    if not re.fullmatch(r"[0-9]{1,9}(\.0*)?", text):
        raise InputError(f"{origin}, {place}: expected a whole number, 0 or more, and found {excerpt(text)}.")
    return int(text.partition(".")[0])


def _rows(value: Any, origin: str, name: str) -> list[list[int]]:
    """Lists of whole numbers, where a row may also be packed into text, or stand alone."""
    value = value if isinstance(value, list | tuple) else [value]
    require_shape(origin, len(value), 0)
    if value and not any(map(_is_collection, value)) and not all(re.fullmatch("[01 ]{2,}", str(v)) for v in value):
        value = [value]
    rows = []
    for row, place in zip(value, row_places(len(value), name), strict=True):
        row = list(row.replace(" ", "")) if isinstance(row, str) else row
        if not _is_collection(row) or isinstance(row, Mapping):
            raise InputError(f"{origin}: {place} must be a list of zeros and ones, or of qubits.")
        require_shape(origin, 0, len(row))
        rows.append([int(cell) if str(cell) in ("0", "1") else _whole(cell, origin, place) for cell in row])
    return rows


def _read(value: Any, kind: Pauli | None, origin: str, name: str) -> Sequence[Generator | Matrix]:
    if isinstance(value, Mapping):  # QECirc's form for large matrices
        rows, width = _rows(value["nonzero"], origin, name), _whole(value["cols"], origin, f"{name}.cols")
        require_shape(origin, 0, width)
        if len(rows) != _whole(value["rows"], origin, name) or any(max(row, default=0) >= width for row in rows):
            raise InputError(f"{origin}: the lists of {name} do not fit its rows and cols. Write it again.")
        return [Matrix(list(map(gf2.from_support, rows)), width, row_places(len(rows), name))]
    if getattr(value, "shape", ()):
        return read_array(value, origin, name).parts
    value = value if isinstance(value, list | tuple) else [] if value is None else [str(value)]
    if any(not _is_collection(row) and re.search("[XYZxyz]", str(row)) for row in value):
        return strings_of(value, origin, name)
    if len(value) == 2 and not kind and any(isinstance(m, list) and any(map(_is_collection, m)) for m in value):
        return [matrix_of(_rows(part, origin, name), origin, f"matrix {i}") for i, part in enumerate(value, 1)]
    rows = _rows(value, origin, name)
    if not kind or not any(rows) or any(len(set(row)) < len(row) for row in rows):  # only bits repeat in a row
        return [matrix_of(rows, origin, name)]
    return [product_of([(kind, q) for q in row], origin, f"row {i} of {name}") for i, row in enumerate(rows, 1) if row]
