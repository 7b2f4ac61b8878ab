"""`ftsp verify`"""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ftsp._cli import common
from ftsp._pipeline.releases.archive import DEFAULT_MAX_MIB

MaxMibOption = Annotated[int, typer.Option("--max-mib", min=1, help="Refuse an archive that unpacks to more.")]


def verify(
    archive: Annotated[Path, typer.Argument(metavar="ARCHIVE", help="A release.", show_default=False)],
    max_mib: MaxMibOption = DEFAULT_MAX_MIB,
    as_json: common.JsonOption = False,
) -> None:
    """Check a release's hashes, certify its circuits again, and rebuild its tables from the counts."""
    from ftsp._pipeline.releases.verify import verify_release

    with common.showing_progress() as progress:
        verdict = verify_release(archive, max_mib, progress)
    if as_json:
        common.print_json({"intact": not verdict.damage, **asdict(verdict)})
    elif verdict.damage:
        # Names come from the archive, and must not steer the terminal.
        lines = [line if line.isprintable() else ascii(line) for line in verdict.damage]
        print("\n  ".join([f"{archive} is damaged:", *lines]))
    else:
        checked = f"{verdict.files} files, {verdict.circuits} circuits checked again, {verdict.rates} rates rebuilt"
        print(f"{archive} is intact: {checked}.")
    raise typer.Exit(1 if verdict.damage else 0)
