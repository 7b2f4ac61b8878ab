"""Mappings, lists and arrays, from Python or a file, among them the layouts of QECirc and of the qLDPC challenge."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.codes.content import (
    ONE_OR_SEVERAL,
    Block,
    Content,
    Row,
    are_parts,
    by_place,
    parse_pauli,
    plain,
    product_of,
    require_shape,
    strings_in,
)
from ftsp._formats.codes.names import REMEDY, RowName, name_of, words_of
from ftsp._formats.codes.tables import matrix_of

_ROW = re.compile(r"(?!10+$)[01 ]{4,}|[ixyz]{4,}|(?=.*[XYZ])[-+IXYZ_.\d*,\s]{2,}")
_HARMLESS = re.compile(
    r"(code )?(name|id|family|param\w*)|nkd|(d|distance|weight)( [xz]| lower| upper| exact| source| bounds?| enum\w+)*"
    r"|.*\b(distances?|coord\w*|positions|weights|degrees|sizes?|shape|seeds?|exponents|powers|poly\w*|rates?)|ancillas"
    r"|title|description|comments?|notes?|tags|authors?|references?|provenance|locality|(schema )?version|date|labels"
    r"|(data|ancilla) qubits|weight distribution"
)
_SETTING = re.compile(  # matched against "key: value"
    r"^[^:]*\b(signs?|phases?|eigenvalues?|gauge|(order|index)(?!: \d+$)\w*|convention|based?(?=:)|permut\w+"
    r"|transposed?|\w*endian\w*|reversed?|[xz] first|subsystem|interleaved)\b[^:]*: (?!(0|false|none|null|\[\])?$)"
    r"|: (subsystem|qudit|interleaved|logicals?$)"
    r"|^(q|field( \w+)?|(local|qudit) dim\w*|modulus): (?!(2|gf\(?2\)?|binary)$)"
)


def read_document(document: Any, origin: str, text: str = "") -> Content:
    """Each key holds operators, is a claim, is harmless, is noted or is refused."""
    content = Content()

    def walk(value: Any, logical: bool, kind: Pauli | None, name: str, path: str) -> None:
        parts = value if isinstance(value, list) and value and (logical or len(value) == 1) else [value]
        if not all(isinstance(part, Mapping) and set(part) != {"rows", "cols", "nonzero"} for part in parts):
            blocks = _blocks(value, kind, origin, name)
            content.blocks += [block._replace(kind=kind or block.kind, logical=logical, name=path) for block in blocks]
            return
        for mapping, key in ((part, key) for part in parts for key in part):
            words, said = words_of(str(key)), name_of(str(key))
            if isinstance(mapping, dict) and isinstance(mapping[key], str) and len(mapping[key]) < 80:
                content.remarks.append((f"{origin}, key {excerpt(key)}", mapping[key]))
            if _HARMLESS.fullmatch(words):
                continue
            item = mapping[key]
            if str(key).strip().lower() in ("n", "k") and str(item) not in ("", "None", "null"):
                content.claims.append((words, _whole(item, origin, words)))
            elif (said or (logical and not words)) and (_is_collection(item) or _ROW.fullmatch(str(item))):
                topic, own_kind = said or RowName()
                inner = own_kind or (name_of(str(mapping.get("type"))) or RowName()).kind or kind
                walk(item, logical or topic == "logicals", inner, str(key), f"{path} {key}".strip(" 0123456789"))
            elif _matters(words, item):
                found = re.search(rf"(?<!\w){re.escape(str(key))}[\"']? *:", text)
                where = f"{origin}, line {text.count(chr(10), 0, found.start()) + 1}" if found else origin
                cause = "makes it a subsystem code" if "gauge" in words else "could change the code, and is not read"
                raise InputError(f"{where}: {excerpt(key)} {cause}. {REMEDY}")
            elif words not in ("type", "code type"):
                content.notes.append(f"{origin}: skipped the key {excerpt(key)}, which holds no operators.")

    walk(document, False, None, "", "")
    matrices = {block.name: block.kind for block in content.blocks if block.binary and not block.logical}
    if len(matrices) > 1 and not any(matrices.values()):  # keys have no order that could tell Hx from Hz
        raise InputError(f"{origin}: {' and '.join(map(repr, matrices))} could both give the checks. {REMEDY}")
    return content


def _is_collection(value: Any) -> bool:
    return bool(getattr(value, "shape", ())) or isinstance(value, list | tuple | set | Mapping)


def _matters(words: str, value: Any, depth: int = 0) -> bool:
    """Whether an entry holds, at any depth, a row or a setting that could change how rows are read."""
    if not _is_collection(value) or (isinstance(value, list) and not value):
        text = str(value)[:5000]
        return bool(_ROW.fullmatch(text) or _SETTING.search(f"{words}: {text.lower()}"))
    if depth > 4 or hasattr(value, "toarray") or hasattr(value, "columns") or _SETTING.search(f"{words}: yes"):
        return True
    if isinstance(value, Mapping):
        inner = ((words_of(str(key)), item) for key, item in value.items())
        return any(_matters(key, item, depth + 1) for key, item in inner if not _HARMLESS.fullmatch(key))
    cells = [plain(str(item)) for item in in_time(value) if not _is_collection(item)]
    entries = all(re.fullmatch("-?[01]+|[-+IXYZ_.]", cell) for cell in cells)  # bits, signs or letters
    qubits = all(map(str.isdecimal, cells)) and len(set(cells)) == len(cells)
    return bool(cells and (entries or qubits)) or any(_matters("", item, depth + 1) for item in value)


def _whole(value: Any, origin: str, place: str) -> int:
    text = "a list" if _is_collection(value) else plain(str(value).strip())
    if not re.fullmatch("[0-9]{1,9}", text):
        raise InputError(f"{origin}, {place}: expected a whole number, 0 or more, and found {excerpt(text)}.")
    return int(text)


def _numbers(rows: Any, origin: str, name: str) -> dict[str, list[int]]:
    """Read each row as whole numbers, under its place in the file. A row may also be a string of bits."""
    lists = {}
    for place, row in in_time(by_place(rows, origin, name).items()):
        cells = list(row.replace(" ", "")) if isinstance(row, str) else row
        if not isinstance(cells, list | tuple | set | np.ndarray):
            raise InputError(f"{origin}: {place} must be a list of zeros and ones, or of qubits.")
        require_shape(origin, 0, len(cells))
        lists[place] = [int(cell) if str(cell) in ("0", "1") else _whole(cell, origin, place) for cell in cells]
    return lists


def _is_pauli(item: Any) -> bool:
    return not _is_collection(item) and bool(re.search("[XYZxyz]|^[-+]?[I_]+$", str(item)))


def _blocks(value: Any, kind: Pauli | None, origin: str, name: str, nested: bool = False) -> list[Block]:
    if isinstance(value, Mapping):  # QECirc's form for large matrices
        count, width = (_whole(value.get(key), origin, f"{name}.{key}") for key in ("rows", "cols"))
        require_shape(origin, count, width)
        lists = _numbers(value["nonzero"] if _is_collection(value.get("nonzero")) else (), origin, name)
        if len(lists) != count or any(max(qubits, default=0) >= width for qubits in lists.values()):
            raise InputError(f"{origin}: the lists of {name} do not fit its rows and cols. Write it again.")
        return [Block([Row(gf2.from_support(qubits), 0, width, place) for place, qubits in lists.items()])]
    if shape := getattr(value, "shape", ()):
        dtype = getattr(getattr(value, "dtype", None), "kind", "")
        texts, qubits = dtype in ("U", "S") or (dtype == "O" and len(shape) == 1), kind and dtype in ("i", "u")
        if len(shape) < 3 and not texts and not (qubits and isinstance(value, np.ndarray) and (value > 1).any()):
            return [matrix_of(value, origin, name)]
        value = list(value) if len(shape) > 2 or dtype == "O" else np.asarray(value, str).tolist()
    items = value if isinstance(value, list | tuple) else [] if value is None else [str(value)]
    strings = [strings_in(item.split()) for item in items if isinstance(item, str)]
    if (crowded := [own for own in strings if own[1:]]) and not are_parts(strings):
        raise InputError(f"{origin}: {excerpt(' '.join(crowded[0]))} {ONE_OR_SEVERAL}")
    if any(map(_is_pauli, items)):
        letters = nested and all(re.fullmatch(r".|[XYZ]\d+", str(item)) for item in items)  # of one operator
        texts = {name: "".join(map(str, items))} if letters else by_place(items, origin, name)
        paulis = [parse_pauli(str(text), origin, place) for place, text in in_time(texts.items())]
        if wrong := next((row for row in paulis if kind and (row.z if kind is Pauli.X else row.x)), None):
            raise InputError(f"{origin}: {wrong.place} must be all I and {kind}. Correct it, or its key.")
        return [Block(paulis, binary=False)]
    heads = [item[0] for item in items if isinstance(item, list | tuple) and item]
    matrices = any(map(_is_collection, heads)) or any(len(getattr(item, "shape", ())) == 2 for item in items)
    if not nested and (any(map(_is_pauli, heads)) or (matrices and not kind)):
        parts = by_place(items, origin, name).items()
        return [block for at, part in parts for block in _blocks(part, kind, origin, "part" + at[3:], nested=True)]
    alone = not any(map(_is_collection, items)) and not all(re.fullmatch("[01 ]{2,}", str(item)) for item in items)
    lists = _numbers([items] if alone else items, origin, name)
    if not kind or not any(lists.values()) or any(len(set(row)) < len(row) for row in lists.values()):
        return [matrix_of(list(lists.values()), origin, name)]  # only bits repeat in a row
    return [Block([product_of([(kind, q) for q in row], origin, at) for at, row in lists.items() if row], binary=False)]
