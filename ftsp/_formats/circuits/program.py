"""The line in which a program states its readout, and whether it applies its own frame and table.

What the program does always counts. The line is only compared with that.
"""

from __future__ import annotations

import re
from enum import StrEnum
from typing import NamedTuple

from ftsp._choices import Basis
from ftsp._errors import InputError
from ftsp._files import excerpt

_LINE = re.compile(r"^[ \t]*(?:#+|//|QUBIT_COORDS\[)[ \t]*ftsp[ \t]+program[ \t]*:([^]\n]*)", re.M | re.I)
_PARTS = re.compile(r"\s*readout=(X|Y|Z|none)\s+frame=(none|applied|pending)\s+table=(none|applied|pending)\s*")


class Handling(StrEnum):
    """What a program does about its frame, or about its table."""

    NONE = "none"  # The circuit has none.
    APPLIED = "applied"
    PENDING = "pending"  # It is left to whoever decodes the shots.

    @staticmethod
    def of(exists: object, *, applied: bool) -> Handling:
        return Handling.NONE if not exists else Handling.APPLIED if applied else Handling.PENDING


class ProgramStatement(NamedTuple):
    readout: Basis | None
    frame: Handling
    table: Handling

    @property
    def line(self) -> str:
        """The line without its comment sign."""
        return f"ftsp program: readout={self.readout or 'none'} frame={self.frame} table={self.table}"

    def differences(self, found: ProgramStatement) -> list[str]:
        """A note for each part that the program contradicts. Anyone may append a readout to a program without one."""
        parts = ["readout"] * bool(self.readout) + ["frame"] * (self.table is not Handling.APPLIED)
        return [
            f"The file states {part}={getattr(self, part)}, but its program has {part}={getattr(found, part) or 'none'}"
            ". The program is what counts."
            for part in parts
            if getattr(self, part) != getattr(found, part)
        ]


def read_program_statement(text: str, origin: str) -> ProgramStatement | None:
    lines = list(dict.fromkeys(line.strip() for line in _LINE.findall(text)))
    if not lines:
        return None
    if len(lines) > 1 or not (parts := _PARTS.fullmatch(lines[0])):
        example = ProgramStatement(Basis.Z, Handling.PENDING, Handling.NONE).line
        raise InputError(f"{origin}: {excerpt(lines[-1])} cannot be read. Keep one line like {example!r}, or none.")
    return ProgramStatement(None if parts[1] == "none" else Basis(parts[1]), Handling(parts[2]), Handling(parts[3]))
