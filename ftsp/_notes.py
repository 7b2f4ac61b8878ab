"""Telling users what was assumed or skipped in reading their input."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterable


class ReadingWarning(UserWarning):
    """Something in an input was assumed or skipped. The same sentence is in the `notes` of the result."""


def warn_of(notes: Iterable[str]) -> None:
    """Warn of each note, at the line that called ftsp."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__", "") and frame.f_globals["__package__"].split(".")[0] == "ftsp":
        frame, level = frame.f_back, level + 1
    for note in notes:
        warnings.warn(note, ReadingWarning, stacklevel=level)
