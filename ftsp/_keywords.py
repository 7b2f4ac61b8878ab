"""How a message names an option or a function. It speaks of Python's keywords, unless a command is running."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum


class Spelling:
    """The names that a Python caller knows. The commands have a subclass that gives their flags."""

    def option(self, name: str, value: object) -> str:
        return f"`{name}`" if value is None else f"`{name}={value!r}`"

    def call(self, function: str, options: dict[str, object]) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in options.items())
        return f"`ftsp.{function}(…, {arguments})`" if options else f"`ftsp.{function}`"


_spellings = [Spelling()]


@contextmanager
def spelled_by(spelling: Spelling) -> Iterator[None]:
    """It holds in all threads, as a search may write its messages in any."""
    _spellings.append(spelling)
    try:
        yield
    finally:
        _spellings.pop()


def option(name: str, value: object = None) -> str:
    """The keyword `name` in a message, with its value if one is given."""
    return _spellings[-1].option(name, _plain(value))


def call(function: str, **options: object) -> str:
    """A public function in a message, with these keywords."""
    return _spellings[-1].call(function, {name: _plain(value) for name, value in options.items()})


def _plain(value: object) -> object:
    return value.value if isinstance(value, Enum) else value
