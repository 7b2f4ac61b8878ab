"""`ftsp release`"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer


def release(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The output folder of a run.", show_default=False)],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="ARCHIVE", help="A .zip or .tar.gz file.")],
) -> None:
    """Pack a run into one archive that repeats byte for byte, with checksums and citation metadata."""
    from ftsp._pipeline.releases.write import write_release

    if lacking := write_release(folder, output):
        print(
            f"The release has no {', '.join(lacking)}. Before you publish it, add that under `release:` in the "
            "config, and run again.",
            file=sys.stderr,
        )
    print(f"Wrote {output}")
