"""How `ftsp synth` and `ftsp best` hand over a circuit."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ftsp._cli import common
from ftsp._errors import InputError

if TYPE_CHECKING:
    from ftsp._model.noise import NoiseSource
    from ftsp._synthesis.result import Synthesis

_LEAST_SECONDS_FOR_RIVALS, _SECONDS_FOR_RIVALS = 1.0, 5.0  # Loading the decoders takes about the first.
_OUTPUT_HELP = "The Stim file to write. Default: print the circuit, unless --json is given."
Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT_HELP)]


def require_stim_output(output: Path | None, *inputs: str | None, library: Path | None = None) -> None:
    if output:
        common.require_new_output(output, *inputs)
        if library and _belongs_to(library, output):
            raise InputError(f"{output} belongs to the library, and would be lost. Choose another output path.")
        if output.suffix.lower() in (".qasm", ".qasm3", ".svg"):
            raise InputError(f"{output} would hold Stim text. Write a .stim file, and convert it with ftsp export.")


def _belongs_to(library: Path, path: Path) -> bool:
    from ftsp._library.index import INDEX, read_index

    names = [INDEX, *(entry.file for entry in read_index(library).entries)] if library.is_dir() else []
    return any(path.resolve() == (library / name).resolve() for name in names)


def exit_status(results: Sequence[Synthesis]) -> int:
    """A library that has refused a circuit is bad input, although the circuit was written."""
    if any("not_added" in result.details for result in results):
        return 2
    return 0 if any(result.circuit for result in results) else 1


def seconds_for_rivals(asked: Mapping[str, Any], seconds: float | None) -> float:
    """What `rivals_of` may take of a command's budget."""
    return min(_SECONDS_FOR_RIVALS, (seconds or math.inf) / 5) if asked["device"] else 0.0


def rivals_of(result: Synthesis, asked: Mapping[str, Any], noise: NoiseSource, seconds: float) -> dict[str, Any] | None:
    """On a device, how the circuit compares with the textbook circuit and with an unencoded qubit."""
    if not result.circuit or seconds < _LEAST_SECONDS_FOR_RIVALS:
        return None
    from ftsp._advice.rivals import rivals
    from ftsp._rates.goal import machine_goal

    return rivals(result.circuit, machine_goal(noise, asked["p"], asked["device"]), asked["device"], seconds)


def deliver(
    result: Synthesis,
    output: Path | None,
    as_json: bool,
    rivals: dict[str, Any] | None,
    better: dict[str, int] | None = None,
    is_best_known: bool = False,
) -> None:
    if as_json:
        text = result.circuit.to_stim() if result.circuit and not output else None
        file = str(output) if output and result.circuit else None
        common.print_json(result.to_dict() | {"file": file, "stim": text, "better_known": better, "rivals": rivals})
    else:
        if is_best_known and "fallback" in result.details:
            result = replace(result, details={**result.details, "fallback": "No better circuit is known."})
        print(result, file=sys.stdout if output else sys.stderr)
        if result.circuit and not output:
            print(result.circuit.to_stim(), end="")
    for advice in rivals["advice"] if rivals else ():
        print(advice, file=sys.stderr)
    if better:
        size = "{cnots} CNOTs, depth {depth}, {qubits} qubits".format_map(better)
        print(
            f"A better circuit is known: {size}. `ftsp best` gives it, and --from best starts from it.", file=sys.stderr
        )
    raise typer.Exit(exit_status([result]))
