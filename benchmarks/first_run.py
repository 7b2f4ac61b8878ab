"""What compiling adds to the first commands on a machine. Run: python benchmarks/first_run.py [SOURCE]

SOURCE is a checkout of another version, which is then timed too.
"""

from __future__ import annotations

import os
import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from measured import ROOT, Table, write_block

COMMANDS = ("synth steane -o steane.stim", "rates steane.stim --code steane --p 1e-3")


def cpu_seconds(command: str, source: Path, folder: str) -> float:
    environment = os.environ | {"FTSP_CACHE": f"{folder}/cache", "PYTHONPATH": str(source)}
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    subprocess.run(
        [sys.executable, "-m", "ftsp", *command.split()], cwd=folder, env=environment, check=True, capture_output=True
    )
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def first_runs(source: Path) -> Table:
    table = Table("Command", "CPU seconds the first time", "Later")
    with TemporaryDirectory() as folder:
        for command in COMMANDS:
            table.add(f"`ftsp {command}`", *(f"{cpu_seconds(command, source, folder):.1f}" for _ in range(2)))
    return table


def main() -> None:
    write_block("first runs", first_runs(ROOT))
    for other in sys.argv[1:]:
        print(f"In {other}:")
        first_runs(Path(other).resolve())


if __name__ == "__main__":
    main()
