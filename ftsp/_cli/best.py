"""`ftsp best` and `ftsp add`"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from ftsp._choices import Rule, StateName, Target
from ftsp._cli import answers, common, options
from ftsp._cli.code import code_for

_LIBRARY_HELP = "A library of your own, in place of the one that ships with ftsp."


def best(
    code: common.CodeArgument,
    state: common.StateOption = StateName.ZERO,
    target: options.TargetOption = Target.CNOTS,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = Rule.STRICT,
    max_depth: options.MaxDepth = None,
    max_qubits: Annotated[int | None, typer.Option(help="A cap on qubits.")] = None,
    p: options.TargetP = None,
    min_acceptance: options.MinAcceptance = None,
    gate: options.Gate = None,
    reset: options.Reset = None,
    measure: options.Measure = None,
    idle: options.Idle = None,
    readout: options.Readout = None,
    schedule: options.Layers = None,
    library: Annotated[Path | None, typer.Option(metavar="DIR", help=_LIBRARY_HELP)] = None,
    code_format: common.CodeFormatOption = None,
    output: answers.Output = None,
    as_json: common.JsonOption = False,
) -> None:
    """Give the best circuit that is known, certified for your own qubit order. Nothing is searched."""
    import ftsp

    answers.require_stim_output(output, code)
    with common.showing_progress() as progress:
        result = ftsp.best(
            code_for(code, code_format),
            state,
            target=target,
            faults=faults,
            rule=rule,
            max_depth=max_depth,
            max_qubits=max_qubits,
            noise=options.noise_of(
                gate=gate, reset=reset, measure=measure, idle=idle, readout=readout, schedule=schedule
            ),
            p=p,
            min_acceptance=min_acceptance,
            library=library,
            progress=progress,
        )
    if output and result.circuit:
        result.save(output)
    answers.deliver(result, output, as_json)


def add(
    circuit: common.CircuitArgument,
    code: common.CodeOption,
    library: Annotated[
        Path, typer.Option(metavar="DIR", help="Your library. It is made if need be.", show_default=False)
    ],
    state: common.StateOption = StateName.ZERO,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = Rule.STRICT,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
) -> None:
    """Certify a circuit, and keep it in a library of your own."""
    import ftsp

    loaded = code_for(code, code_format)
    with common.showing_progress() as progress:
        given = common.circuit_for(circuit, loaded, data)
        added = ftsp.add_to_library(given, loaded, state, library=library, faults=faults, rule=rule, progress=progress)
    print(
        f"Added {added}" if added else f"Not added: {library} has a circuit that is at least as good in every figure."
    )
