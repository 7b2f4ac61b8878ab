"""How long work tells its caller where it is."""

from __future__ import annotations

from collections.abc import Callable

Progress = Callable[[str], None]


def silent(message: str) -> None:
    """The progress callback that shows nothing."""


# The displays that are open. Any call may have to compile a kernel first, and they are told when one begins.
while_compiling: list[Callable[[], None]] = []
