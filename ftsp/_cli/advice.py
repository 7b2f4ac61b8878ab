"""`ftsp baseline` and `ftsp recommend`"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from ftsp._cli import common, options
from ftsp._cli.flags import flag
from ftsp._cli.noise import NoiseFlags, with_noise_flags
from ftsp._digits import percent, significant
from ftsp._errors import InputError
from ftsp._files import write_text

_ROUNDS_HELP = "The rounds after the product state. Default: the distance."
_OUTPUT_HELP = "A Stim file for the circuit, with its noise, detectors and observables."
_PRECISION_HELP = "The relative standard error to stop at. Default: 0.05."

State = Annotated[str | None, typer.Option(metavar="STATE", help="zero, the default, or plus.")]
P = Annotated[float | None, typer.Option("--p", help="The physical error rate. Default: the machine's, or 1e-3.")]


@with_noise_flags
def baseline(
    code: common.CodeArgument,
    state: State = None,
    round: common.RoundOption = False,
    rounds: Annotated[int | None, typer.Option(help=_ROUNDS_HELP)] = None,
    p: P = None,
    noise: NoiseFlags = None,
    device: common.DeviceOption = None,
    precision: Annotated[float | None, typer.Option(metavar="REL", help=_PRECISION_HELP)] = None,
    shots: Annotated[int | None, typer.Option(help="Stop at this many shots.")] = None,
    seconds: Annotated[float | None, typer.Option(help="A cap on wall time. Default: 60, unless --shots.")] = None,
    seed: common.SeedOption = 0,
    code_format: common.CodeFormatOption = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT_HELP)] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Rate the textbook circuit: bare rounds of checks, and a decoder over them all. It is not certified."""
    import ftsp

    if output:
        common.require_new_output(output, code, device)
        if output.suffix.lower() in (".qasm", ".qasm3", ".svg"):
            raise InputError(f"{output} would hold Stim text. Write a .stim file.")
    asked: dict[str, Any] = {"round": round, "rounds": rounds, "noise": noise, "p": p, "device": device}
    asked |= {"precision": precision, "shots": shots, "seed": seed}
    with options.within(seconds, as_json), common.showing_progress() as progress:
        loaded = common.code_for(code, code_format)
        found = ftsp.baseline(loaded, state, **asked, seconds=options.seconds_left(seconds), progress=progress)
    if output:
        heading = "# The textbook circuit, with noise. It is no certified circuit, and all detectors go to a decoder."
        write_text(output, f"{heading}\n{found.circuit}\n")
    if as_json:
        common.print_json(found.to_dict() | {"file": output and str(output)})
        return
    length = "one more round" if round else f"{found.rounds} round{'s' * (found.rounds > 1)}"
    where = f" {'routed onto' if found.is_routed else 'on'} {found.device}" * bool(found.device)
    print(f"Textbook circuit of {found.code}{where}, {length}: {found.cnots} CNOTs, {found.qubits} qubits.")
    print(f"Under the noise {found.noise}{f' at p = {found.p:g}' * (found.p != 1)}: {found.rate_in_words}.")
    print(f"No run is thrown away. Decoder: {found.decoder}.")
    print(f"An unencoded qubit fails with {found.unencoded_error_rate:.2g}.")


@with_noise_flags
def recommend(
    state: State = None,
    round: common.RoundOption = False,
    p: P = None,
    noise: NoiseFlags = None,
    device: common.DeviceOption = None,
    max_qubits: Annotated[int | None, flag("max_qubits")] = None,
    seconds: Annotated[float | None, typer.Option(help="A cap on wall time. Default: 120.")] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Say what to run on a machine: the circuits of all codes, by how often each logical qubit fails."""
    from tabulate import tabulate

    import ftsp
    from ftsp._advice.recommend import BEST_IN_ALL, best_in_all

    asked: dict[str, Any] = {"round": round, "noise": noise, "p": p, "device": device, "max_qubits": max_qubits}
    with common.showing_progress() as progress:
        rows = ftsp.recommend(state, **asked, seconds=options.seconds_left(seconds), progress=progress)
    if as_json:
        common.print_json([row.to_dict() for row in rows])
    elif rows:
        cells = [
            {
                "code": f"[[{row.n},{row.k},{row.d}]]",
                "kind": row.kind,
                "CNOTs": row.cnots,
                "qubits": row.qubits,
                "error per\nlogical qubit": "< " * row.is_bound + significant(row.error_per_logical_qubit, 2),
                "with heavy\nerrors": significant(row.total_error_rate / row.k, 2) if row.total_error_rate else "",
                "accepted": percent(row.acceptance),
                "command": row.command,
            }
            for row in rows
        ]
        print(tabulate(cells, headers="keys", disable_numparse=True))
        if best := best_in_all(rows):
            print(f"\n{BEST_IN_ALL}:\n{best.command}")
    else:
        print("Nothing that is known fits this machine as it is. `ftsp synth` finds a circuit for a code and a device.")
    raise typer.Exit(0 if rows else 1)
