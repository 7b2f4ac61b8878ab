"""What the readers find in a file, and the readings that a user can choose between."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from ftsp._choices import Pauli
from ftsp._codes.code import MAX_QUBITS
from ftsp._errors import InputError, parse_choice
from ftsp._files import excerpt

MAX_ROWS = 20_000
MAX_COLUMNS = 2 * MAX_QUBITS


class Format(StrEnum):
    SYMPLECTIC = "symplectic"
    SELF_DUAL = "self-dual"
    STACKED = "stacked"
    COLUMNS_FIRST = "columns-first"
    ROWS_FIRST = "rows-first"
    ZERO_BASED = "zero-based"
    ONE_BASED = "one-based"
    NO_INDEX = "no-index"
    INDEX = "index"


Formats = frozenset[Format]
LAYOUTS = (Format.SYMPLECTIC, Format.SELF_DUAL, Format.STACKED)
_EXCLUSIVE = (
    LAYOUTS,
    (Format.COLUMNS_FIRST, Format.ROWS_FIRST),
    (Format.ZERO_BASED, Format.ONE_BASED),
    (Format.NO_INDEX, Format.INDEX),
)


def parse_formats(text: str | None) -> Formats:
    words = [] if text is None else str(text).split(",")
    formats = frozenset(parse_choice(Format, word.strip(), "code format") for word in words)
    for group in _EXCLUSIVE:
        if len(formats.intersection(group)) > 1:
            raise InputError(f"--code-format takes at most one of {', '.join(group)}.")
    return formats


class UndecidedError(Exception):
    """A file allows several readings, the likeliest first. The loader tries each."""

    def __init__(self, question: str, options: Sequence[Format]) -> None:
        self.question, self.options = question, options


def choose(formats: Formats, question: str, *options: Format) -> Format:
    for option in options:
        if option in formats:
            return option
    raise UndecidedError(question, options)


class Generator(NamedTuple):
    x: int
    z: int
    n: int
    place: str  # where the user finds it, such as "line 3"
    negative: bool | None = None  # None in a format that has no signs
    kind: Pauli | None = None  # the type that its name gives it


@dataclass(frozen=True)
class Matrix:
    rows: Sequence[int]
    width: int | None  # None for an empty matrix that does not say
    places: Sequence[str]
    kind: Pauli | None = None  # if the file says
    apart: bool = True  # False if no more than a blank line parts it from the matrix before


@dataclass(frozen=True)
class Content:
    """Generators or matrices, and the parameters that the file claims."""

    generators: Sequence[Generator] = ()
    matrices: Sequence[Matrix] = ()
    claims: dict[str, int] = field(default_factory=dict)
    logicals: Sequence[Generator] = ()


def require_shape(origin: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        size = "too many rows" if rows > MAX_ROWS else f"{columns} columns"
        raise InputError(
            f"{origin} has {size}, over the limits of {MAX_QUBITS} qubits and {MAX_ROWS} rows. "
            "Check that it is the right input."
        )


def row_places(count: int, of: str = "") -> list[str]:
    return [f"row {number}" + (f" of {of}" if of else "") for number in range(1, count + 1)]


def bits(digits: str) -> int:
    return int(digits[::-1] or "0", 2)


_X_PART = str.maketrans("IXYZ_.", "011000")
_Z_PART = str.maketrans("IXYZ_.", "001100")
PAULI_STRING = re.compile(r"[+-]?[IXYZixyz_.]+")


def parse_pauli(text: str, origin: str, place: str) -> Generator:
    if not PAULI_STRING.fullmatch(text):
        raise InputError(f"{origin}, {place}: {excerpt(text)} is not a Pauli string. Use I, X, Y and Z.")
    letters = text.lstrip("+-")
    if re.match(r"i[_.]*[IXYZ]", letters):
        raise InputError(f"{origin}, {place}: no stabilizer has the phase i. If the i is an identity, write I.")
    require_shape(origin, 1, len(letters))
    x, z = (bits(letters.upper().translate(part)) for part in (_X_PART, _Z_PART))
    return Generator(x, z, len(letters), place, text[0] == "-")


def kind_named(text: str) -> Pauli | None:
    """The type of check that a heading, key or label such as "Hx" or "Z checks" names, if it names just one."""
    words = " ".join(re.findall(r"[a-z]+", re.sub(r"([a-z])([A-Z])", r"\1 \2", text).lower()))
    if re.search(r"logical(?! qubit)", words):
        return None
    nouns = r"(?:type|checks?|stab\w*|gen\w*|supports?|matrix|parity|pcm|rows?)"
    named = [
        pauli
        for pauli, x in ((Pauli.X, "x"), (Pauli.Z, "z"))
        if re.search(rf"^{x}$|\b[hsg] ?{x}\b|\b{x} ?{nouns}\b|\b{nouns} ?{x}\b", words)
    ]
    return named[0] if len(named) == 1 else None
