"""The library's messages and notes, in the words of the command line."""

from __future__ import annotations

import shlex
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ftsp._keywords import Spelling, spelled_by
from ftsp._notes import ReadingWarning

_FLAGS = {"start": "from", "format": "code-format"}
_COMMANDS = {"synthesize": "synth", "error_rates": "rates", "error_budget": "budget", "add_to_library": "add"}


class _Flags(Spelling):
    def option(self, name: str, value: object) -> str:
        flag = f"--{_FLAGS.get(name, name.replace('_', '-'))}"
        return flag if value is None or value is True else f"{flag} {shlex.quote(str(value))}"

    def call(self, function: str, options: dict[str, object]) -> str:
        flags = (self.option(name, value) for name, value in options.items())
        return f"`{' '.join(['ftsp', _COMMANDS.get(function, function), *flags])}`"


@contextmanager
def as_a_command() -> Iterator[None]:
    """Within it, messages name flags, and each note is printed once on standard error."""
    printed: set[str] = set()
    with spelled_by(_Flags()), warnings.catch_warnings(action="always", category=ReadingWarning):
        show_others = warnings.showwarning

        def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
            if category is not ReadingWarning:
                show_others(message, category, *place, **more)
            elif str(message) not in printed:
                printed.add(str(message))
                print(f"Note: {message}", file=sys.stderr)

        warnings.showwarning = show
        yield
