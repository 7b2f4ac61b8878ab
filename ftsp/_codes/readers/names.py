"""What a key, a heading, a label, a comment or a line of column names says about the rows."""

from __future__ import annotations

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._codes.formats import Format
from ftsp._codes.readers.content import Matrix
from ftsp._errors import InputError
from ftsp._files import excerpt


class Topic(Enum):
    CHECKS = auto()
    LOGICALS = auto()
    OTHER = auto()  # operators that have no place in a code, or checks and logicals in one list


class Meaning(NamedTuple):
    topic: Topic | None = None
    kind: Pauli | None = None
    exact: bool = False  # every word is known, so this is a name and not a sentence that mentions one


_STABILIZERS = r"stab\w*|checks?|parity|pcm|plaquettes?|stars?|faces?|vertex|vertices"
_ROWS = r"gens?|generators?|supports?|matrix|rows?|bulk|boundary"
_LOGICALS = r"logical(?:s|(?! (?:qubit|state|zero|plus|error)))|observables?|(?:encoded|log|bar)(?= op| [xz]\b)"
_FILLERS = r"[xz]|ops?|operators?|paulis?|strings?|type|the|of|and|code|css|first|second|basis|group|symplectic|binary"
_OTHER = re.compile(
    r"destab|gauge|normali[sz]er|centrali[sz]er|meta ?check|^(\w\w+ )?(errors?|syndromes?|corrections|symmetr\w+)$"
    r"|codewords|(that|which) (anti ?)?commut|\b(not|non) (\w+ )?(stab|check|gen)"
)
_LOGICAL = re.compile(rf"\b(?:{_LOGICALS}|l [xz]|[xz] (?:l|bar|log))\b|^(l|obs)$")
_KNOWN = re.compile(rf"(?:(?:{_STABILIZERS}|{_ROWS}|{_LOGICALS}|{_FILLERS}|[hsgmabl]|bar|log|obs)\b ?)++")
_NOUN = rf"(?:{_STABILIZERS}|{_ROWS}|type|part)"
FOREIGN = (Topic.LOGICALS, Topic.OTHER)
INTERLEAVED = re.compile(r"interleav|intercalat|pair ?= ?1", re.I)
REMEDY = "Name checks Hx, Hz or stabilizers, and logical operators Lx, Lz or logicals. Remove anything else."


def words_of(text: str) -> str:
    text = re.sub(r"(?<=\d) ?x ?(?=\d)", " ", text[:300])  # the x of 3 x 7 is no type
    spaced = re.sub(r"([a-z])([A-Z])", r"\1 \2", re.sub("[\u0304\u0305]", " bar ", text)).lower()
    return re.sub(r"\b([hsgld](?=[xz]\b)|[xz](?=(?:l|bar)\b))", r"\1 ", " ".join(re.findall(r"[^\W\d_]+", spaced)))


@lru_cache(maxsize=256)
def meaning(text: str) -> Meaning:
    words = words_of(text)
    exact = bool(_KNOWN.fullmatch(words))
    typed = r"\b{x}\b" if exact else rf"\b[hsg] {{x}}\b|\b{{x}} ?{_NOUN}\b|\b{_NOUN} ?{{x}}\b"
    kinds = [pauli for pauli in Pauli if re.search(typed.format(x=pauli.lower()), words)]
    kind, logical = kinds[0] if len(kinds) == 1 else None, _LOGICAL.search(words)
    if _OTHER.search(words) or (logical and re.search(rf"\b({_STABILIZERS}|h|gen\w+ and)\b", words)):
        return Meaning(Topic.OTHER, kind)
    if logical:
        return Meaning(Topic.LOGICALS, kind, exact)
    checks = re.search(rf"\b({_STABILIZERS}|{_ROWS}|[hsg] [xz]{'|[hsgmab]' * exact})\b", words)
    return Meaning(Topic.CHECKS if checks else None, kind, exact)


def puts_z_first(text: str) -> bool:
    return bool(re.search(r"^(?!.*\bx\b.*\bz\b).*\bz\b.* (x|first|left)\b|\bzx\b(?! calc)", words_of(text)))


def kind_in_comments(text: str, mark: str, origin: str) -> Pauli | None:
    """The type that the comments give to a file's one matrix."""
    comments = {number: line for number, line in enumerate(text.split("\n"), 1) if mark in line}
    for number, line in comments.items():
        if meaning(line).topic in FOREIGN or puts_z_first(line):
            cause = "names other rows than checks, or puts Z before X"
            raise InputError(f"{origin}, line {number}: {excerpt(line)} {cause}. If it is mistaken, remove it.")
    kinds = {meaning(line).kind for line in comments.values()} - {None}
    return kinds.pop() if len(kinds) == 1 else None


def under_header(matrix: Matrix, names: Sequence[str], where: str) -> Matrix:
    """The matrix as its column names describe it: with names such as z0 and x0, its columns are sorted to [X | Z]."""
    numbers = [[int(number) for number in re.findall(r"\d{1,9}", name)] for name in names]
    mostly_numbered, stems = 2 * sum(map(bool, numbers)) > len(names), [words_of(name) for name in names]
    for name, number in zip(names, numbers, strict=True):
        if (mostly_numbered and not number) or re.match(r"sign|phase|weight", name, re.I):
            raise InputError(f"{where}: the column {excerpt(name)} is not named like a qubit. Remove it.")
    kinds = ["".join(re.findall(r"\b[xz]\b", stem)) * mostly_numbered for stem in stems]
    if "z" not in kinds or set(kinds) == {"z"}:  # x1, x2, … can name anything
        if len(set(stems)) == 1 and all(len(number) == 1 for number in numbers) and numbers != sorted(numbers):
            raise InputError(f"{where}: the columns are not in rising order. Sort them.")
        return matrix._replace(kind=Pauli.Z) if "z" in kinds else matrix
    if not 2 * kinds.count("x") == 2 * kinds.count("z") == len(names):
        raise InputError(f"{where}: there must be one X column and one Z column for each qubit. Correct the names.")
    order = sorted(range(len(names)), key=lambda column: (kinds[column], numbers[column]))
    columns = gf2.transpose(matrix.rows, len(names))
    return matrix._replace(rows=gf2.transpose([columns[c] for c in order], len(matrix.rows)), layout=Format.SYMPLECTIC)
