"""`ftsp synth`"""

from __future__ import annotations

import math
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ftsp._choices import BEST, Method, Part, Rule, StateName, Target
from ftsp._cli import answers, common, options
from ftsp._cli.code import code_for
from ftsp._deadline import OutOfTimeError, now, time_limit

if TYPE_CHECKING:
    from ftsp._codes.code import Code
    from ftsp._library.library import Holding

_FROM_HELP = "A circuit to improve, or `best` for the best one in the library."
_LIBRARY_HELP = "A library of your own: --from best reads it, and the result is added to it."


def synth(
    code: common.CodeArgument,
    state: common.StateOption = StateName.ZERO,
    method: Annotated[Method, typer.Option(help="The whole-circuit search, or one of the paper's.")] = Method.SEARCH,
    target: options.TargetOption = Target.CNOTS,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = Rule.STRICT,
    max_depth: options.MaxDepth = None,
    max_qubits: options.MaxQubits = None,
    reuse: Annotated[bool, typer.Option("--reuse", help="Reuse ancillas, at the price of depth.")] = False,
    start: Annotated[str | None, typer.Option("--from", metavar="CIRCUIT", help=_FROM_HELP)] = None,
    library: Annotated[Path | None, typer.Option(metavar="DIR", help=_LIBRARY_HELP)] = None,
    seed: common.SeedOption = 0,
    steps: options.Steps = None,
    seconds: common.SecondsOption = None,
    chains: options.Chains = 1,
    checkpoint: options.Checkpoint = None,
    p: options.TargetP = None,
    min_acceptance: options.MinAcceptance = None,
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
    output: answers.Output = None,
    as_json: common.JsonOption = False,
) -> None:
    """Find a certified circuit. Ctrl-C ends the work and writes the best so far."""
    with options.stopping_on_signals() as stop, common.showing_progress() as progress:
        import ftsp
        from ftsp._synthesis.best import better_known

        answers.require_stim_output(output, code)
        if checkpoint:
            common.require_new_output(checkpoint, code, start or code)
        with options.within(seconds, as_json):
            loaded = code_for(code, code_format)
            stored = _stored_circuits(loaded, state, library, seconds)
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
                start=common.circuit_for(start, loaded, data) if start and start != BEST else start or None,
                library=library,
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
    answers.deliver(result, output, as_json, better_known(result, max_depth, max_qubits, stored))


def _stored_circuits(code: Code, state: str, library: Path | None, seconds: float | None) -> list[Holding]:
    """Only to mention a better one, so looking them up gets a small part of the time."""
    from ftsp._codes.state import state_of
    from ftsp._library.library import Library

    with suppress(OutOfTimeError), time_limit(now() + (seconds or math.inf) / 4):
        return Library(library).holdings(state_of(code, state))
    return []
