"""`ftsp front`"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ftsp._cli import common, options
from ftsp._cli.flags import taking

_OUTPUT_HELP = "A folder for the circuits, front.csv, front.svg and front.pdf. Default: only print the figures."


@taking("state", "blocks", "faults", "rule", "corrects", "max_qubits", "frame", "device", "placement")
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

            common.require_new_output(output / "front.csv", code)
        if checkpoint:
            common.require_new_output(checkpoint, code)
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

    if as_json:
        common.print_json(rows)
    elif rows:
        print("depth  CNOTs  qubits")
        for row in rows:
            print(f"{row['depth']:5}  {row['cnots']:5}  {row['qubits']:6}" + "  with a frame" * row["frame"])
    if not rows:
        why = points.failure or "No circuit was found. Raise --seconds, or give --faults."
        print(why, file=sys.stderr if as_json else sys.stdout)
    raise typer.Exit(0 if rows else 1)
