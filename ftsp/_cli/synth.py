"""`ftsp synth`"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from ftsp._choices import Method, Part, Rule, StateName, Target
from ftsp._cli import common, options
from ftsp._errors import InputError

_OUTPUT_HELP = "The Stim file to write. Default: print the circuit, unless --json is given."


def synth(
    code: common.CodeArgument,
    state: common.StateOption = StateName.ZERO,
    method: Annotated[Method, typer.Option(help="The whole-circuit search, or one of the paper's.")] = Method.SEARCH,
    target: Annotated[Target, typer.Option(help="What to minimise.")] = Target.CNOTS,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = Rule.STRICT,
    max_depth: Annotated[int | None, typer.Option(help="A cap on CNOT depth.")] = None,
    max_qubits: options.MaxQubits = None,
    reuse: Annotated[bool, typer.Option("--reuse", help="Reuse ancillas, at the price of depth.")] = False,
    start: Annotated[str | None, typer.Option("--from", metavar="CIRCUIT", help="A circuit to improve.")] = None,
    seed: common.SeedOption = 0,
    steps: options.Steps = None,
    seconds: common.SecondsOption = None,
    chains: options.Chains = 1,
    checkpoint: options.Checkpoint = None,
    p: Annotated[float | None, typer.Option("--p", help="For --target error: the error rate. Default: 1e-3.")] = None,
    min_acceptance: Annotated[float | None, typer.Option(help="For --target error: a floor on acceptance.")] = None,
    gate: options.Gate = None,
    reset: options.Reset = None,
    measure: options.Measure = None,
    idle: options.Idle = None,
    readout: options.Readout = None,
    schedule: options.Layers = None,
    encoder: Annotated[Part | None, typer.Option(help="For --method sat: how to find the encoder.")] = None,
    verification: Annotated[Part | None, typer.Option(help="For --method sat: how to find the layers.")] = None,
    proofs: Annotated[Path | None, typer.Option(help="For --method sat: a folder for formulas and proofs.")] = None,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help=_OUTPUT_HELP)] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Find a certified circuit. Ctrl-C ends the work and writes the best so far."""
    with options.stopping_on_signals() as stop, common.showing_progress() as progress:
        import ftsp

        if output:
            common.require_new_output(output, code)
            if output.suffix.lower() in (".qasm", ".svg"):
                raise InputError(f"{output} would hold Stim text. Write a .stim file, and convert it with ftsp export.")
        if checkpoint:
            common.require_new_output(checkpoint, code, start or code)
        with options.within(seconds, as_json):
            loaded = ftsp.load_code(code, format=code_format)
            result = ftsp.synthesize(
                loaded,
                state,
                method=method,
                target=target,
                faults=faults,
                rule=rule,
                max_depth=max_depth,
                max_qubits=max_qubits,
                reuse=reuse,
                start=common.circuit_for(start, loaded, data) if start else None,
                noise=options.noise_of(
                    gate=gate, reset=reset, measure=measure, idle=idle, readout=readout, schedule=schedule
                ),
                p=p,
                min_acceptance=min_acceptance,
                encoder=encoder,
                verification=verification,
                proofs=proofs,
                chains=chains,
                checkpoint=checkpoint,
                seed=seed,
                steps=steps,
                seconds=options.seconds_left(seconds),
                stop=stop,
                progress=progress,
            )
        if output and result.circuit:
            result.save(output)

    if as_json:
        text = result.circuit.to_stim() if result.circuit and not output else None
        common.print_json(result.to_dict() | {"file": str(output) if output and result.circuit else None, "stim": text})
    else:
        print(result, file=sys.stdout if output else sys.stderr)
        if result.circuit and not output:
            print(result.circuit.to_stim(), end="")
    raise typer.Exit(0 if result.circuit else 1)
