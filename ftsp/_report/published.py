"""Other groups' circuits, as their sources state them, and which of ours each is the equal of."""

from __future__ import annotations

import csv
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict

from ftsp._choices import Rule
from ftsp._report.columns import IMPLIED

_ALIKE_IN = ("code", "n", "k", "state", "blocks", "faults", "frame", "device", "corrects")


class Published(BaseModel):
    model_config = ConfigDict(frozen=True)

    code: str
    n: int
    k: int
    state: str
    blocks: int = 1
    faults: int
    rule: Rule
    frame: bool
    device: str | None = None
    corrects: int
    max_depth: int | None = None  # the cap under which it is the smallest that is published
    cnots: int
    depth: int | None = None
    rate: float | None = None  # measured by ftsp on the published file, at p = 1e-3 under the default noise
    source: str
    known_from: str | None = None  # where the figure was read, if not in the source itself
    note: str | None = None  # what to mind when comparing

    @property
    def citation(self) -> str:
        return self.source + f" ({self.known_from})" * bool(self.known_from)


@cache
def all_published() -> tuple[Published, ...]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        rows = [{name: cell for name, cell in row.items() if cell} for row in csv.DictReader(file)]
    return tuple(map(Published.model_validate, rows))


def published_for(row: Mapping[str, Any]) -> list[Published]:
    """Those that answer the same question as a row of the circuits table, at any depth. A code counts by its name."""
    row = IMPLIED | dict(row)
    return [
        other
        for other in all_published()
        if all(getattr(other, name) == row[name] for name in _ALIKE_IN) and row["rule"] in (other.rule, Rule.STRICT)
    ]
