"""The errors that users see."""

from __future__ import annotations

import math
from collections.abc import Iterable
from difflib import get_close_matches
from enum import StrEnum
from numbers import Integral
from typing import TypeVar

from ftsp._keywords import option

Choice = TypeVar("Choice", bound=StrEnum)


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class CertificationError(RuntimeError):
    """The certifier did not pass a circuit that was about to be returned or written."""


def require_positive(name: str, value: float | None) -> None:
    if value is not None and not 0 < value < math.inf:
        raise InputError(f"{option(name)} must be a number above 0, not {value}.")


def require_whole(name: str, value: int | None, least: int = 0) -> None:
    if value is not None and (isinstance(value, bool) or not isinstance(value, Integral) or value < least):
        raise InputError(f"{option(name)} must be a whole number, {least} or more, not {value!r}.")


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists them all."""
    words = list(known)
    nearest = get_close_matches(word.lower(), words, n=1)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(words)}."


def parse_choice(choices: type[Choice], value: str, what: str) -> Choice:
    try:
        return choices(value)
    except ValueError:
        raise InputError(f"Unknown {what} {value!r}. {suggestion(str(value), [c.value for c in choices])}") from None
