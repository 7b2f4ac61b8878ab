"""`ftsp front`"""

from __future__ import annotations

import csv
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ftsp._cli import answers, common, options
from ftsp._cli.flags import taking
from ftsp._errors import InputError
from ftsp._files import read_text

_OUTPUT_HELP = "A folder for the circuits, front.csv, front.svg and front.pdf. Default: only print the figures."


@taking(
    "state",
    "round",
    "via",
    "blocks",
    "faults",
    "rule",
    "corrects",
    "discard",
    "max_qubits",
    "max_pauses",
    "frame",
    "device",
    "placement",
)
def front(
    code: common.CodeArgument,
    seed: common.SeedOption = 0,
    steps: options.Steps = None,
    seconds: common.SecondsOption = None,
    chains: options.Chains = 1,
    checkpoint: options.Checkpoint = None,
    library: Annotated[Path | None, typer.Option(metavar="DIR", help="A library to add the circuits to.")] = None,
    code_format: common.CodeFormatOption = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="DIR", help=_OUTPUT_HELP)] = None,
    as_json: common.JsonOption = False,
    **asked: Any,
) -> None:
    """Find the fewest CNOTs at each depth."""
    with options.stopping_on_signals() as stop, common.showing_progress() as progress:
        import ftsp

        if output:
            from ftsp._report.fronts import write_front  # before the search, as it takes a share of the time

            earlier = _earlier_circuits(output)
            for path in (*earlier, *(output / f"front.{kind}" for kind in ("csv", "svg", "pdf"))):
                common.require_new_output(path, code, asked["via"], asked["device"])
        if checkpoint:
            common.require_new_output(checkpoint, code, asked["via"], asked["device"])
        with options.within(seconds, as_json):
            points = ftsp.front(
                common.code_for(code, code_format),
                **asked,
                chains=chains,
                checkpoint=checkpoint,
                library=library,
                seed=seed,
                steps=steps,
                seconds=options.seconds_left(seconds),
                stop=stop,
                progress=progress,
            )
        rows = [point.to_dict() for point in points]
        if output and points:
            for point, row in zip(points, rows, strict=True):
                row["file"] = f"depth_{row['depth']}.stim"
                point.save(output / row["file"])
            write_front(rows, output / "front.csv", output / "front.svg")
            for path in earlier - {output / row["file"] for row in rows}:
                path.unlink(missing_ok=True)

    if as_json:
        common.print_json(rows)
    elif rows:
        print("depth  CNOTs  qubits")
        for row in rows:
            print(f"{row['depth']:5}  {row['cnots']:5}  {row['qubits']:6}" + "  with a frame" * row["frame"])
    if not rows:
        print(points.failure, file=sys.stderr if as_json else sys.stdout)
    raise typer.Exit(answers.exit_status(points))


def _earlier_circuits(folder: Path) -> set[Path]:
    """The circuits of the front that the folder holds now. The new front replaces them, and no file of the user's."""
    circuits, table = set(folder.glob("depth_*.stim")), folder / "front.csv"
    listed = {row.get("file") for row in csv.DictReader(read_text(table).splitlines())} if table.is_file() else set()
    if strays := sorted(path for path in circuits if path.name not in listed):
        raise InputError(f"{strays[0]} is no part of an earlier front. Move it, or choose another folder.")
    return circuits
