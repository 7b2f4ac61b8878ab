"""`ftsp compare`"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ftsp._cli import common
from ftsp._cli.verify import MaxMibOption
from ftsp._pipeline.releases.archive import DEFAULT_MAX_MIB

if TYPE_CHECKING:
    from ftsp._pipeline.releases.compare import Change


def compare(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A release or an output folder.", show_default=False)],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="Another.", show_default=False)],
    max_mib: MaxMibOption = DEFAULT_MAX_MIB,
    as_json: common.JsonOption = False,
) -> None:
    """Show what improved or regressed between two releases."""
    from ftsp._pipeline.releases.compare import compare_releases

    changes, within_noise = compare_releases(old, new, max_mib)
    if as_json:
        common.print_json([change._asdict() for change in changes])
        return
    for line in _table(changes):
        print(line if line.isprintable() else ascii(line))
    counts = Counter(change.kind for change in changes)
    nothing = "No differences" + " beyond sampling noise" * bool(within_noise)
    print(", ".join(f"{count} {kind}" for kind, count in counts.items()) or nothing)
    if within_noise:
        better = sum(change.kind == "improved" for change in within_noise)
        worse, rates = len(within_noise) - better, "rate" if len(within_noise) == 1 else "rates"
        print(
            f"{len(within_noise)} {rates} moved within sampling noise: {better} for the better, {worse} for the worse"
        )


def _table(changes: list[Change]) -> Iterator[str]:
    """For each kind of change, the old and the new values side by side."""
    for kind, of_kind in groupby(changes, key=lambda change: change.kind):
        rows = [(kind.capitalize(), "old", "new")]
        for name, group in groupby(of_kind, key=lambda change: change.id):
            own = list(group)
            if own[0].what == "circuit":
                rows.append((f"  {name}", *_values(own[0])))
            else:
                rows += [(f"  {name}", "", ""), *((f"    {change.what}", *_values(change)) for change in own)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        yield from (f"{what:<{widths[0]}}  {old:>{widths[1]}}  {new:>{widths[2]}}".rstrip() for what, old, new in rows)
        yield ""


def _values(change: Change) -> tuple[str, str]:
    """Rates get as many digits as it takes to tell them apart."""
    if isinstance(change.old, float):
        form, fewest = ("f", 4) if change.what.startswith("acceptance") else ("e", 2)
        for digits in range(fewest, 10):
            if (old := f"{change.old:.{digits}{form}}") != (new := f"{change.new:.{digits}{form}}"):
                return old, new
    old, new = ("" if value is None else str(value) for value in (change.old, change.new))
    return old, new
