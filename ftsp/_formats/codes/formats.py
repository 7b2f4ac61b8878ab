"""The readings of an ambiguous file that a user can choose between."""

from __future__ import annotations

from collections.abc import Sequence
from enum import StrEnum

from ftsp._errors import InputError, parse_choice
from ftsp._keywords import option


class Format(StrEnum):
    SYMPLECTIC = "symplectic"
    INTERLEAVED = "interleaved"
    SELF_DUAL = "self-dual"
    STACKED = "stacked"
    COLUMNS_FIRST = "columns-first"
    ROWS_FIRST = "rows-first"
    ZERO_BASED = "zero-based"
    ONE_BASED = "one-based"
    NO_INDEX = "no-index"
    INDEX = "index"


Formats = frozenset[Format]
LAYOUTS = (Format.SYMPLECTIC, Format.INTERLEAVED, Format.SELF_DUAL, Format.STACKED)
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
            raise InputError(f"{option('format')} takes at most one of {', '.join(group)}.")
    return formats


class UndecidedError(Exception):
    """A file allows several readings, the likeliest first. The loader tries each."""

    def __init__(self, question: str, options: Sequence[Format]) -> None:
        self.question, self.options = question, options


def choose(formats: Formats, question: str, *options: Format) -> Format:
    for reading in options:
        if reading in formats:
            return reading
    raise UndecidedError(question, options)
