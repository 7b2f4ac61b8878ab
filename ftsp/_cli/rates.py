"""`ftsp rates` and `ftsp budget`"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from ftsp._choices import Estimator, StateName
from ftsp._cli import common, options
from ftsp._cli.code import code_for

if TYPE_CHECKING:
    from ftsp._rates.rate import Rate

_PRECISION_HELP = "The relative standard error to stop at. Default: 0.03."
_PLACES_SHOWN = 12


def rates(
    circuit: common.CircuitArgument,
    code: common.CodeOption,
    p: Annotated[list[float], typer.Option("--p", help="A physical error rate. Repeat it for a curve.")],
    state: common.StateOption = StateName.ZERO,
    method: Annotated[Estimator, typer.Option(help="Rare-event or plain sampling.")] = Estimator.RARE,
    gate: options.Gate = None,
    reset: options.Reset = None,
    measure: options.Measure = None,
    idle: options.Idle = None,
    readout: options.Readout = None,
    schedule: options.Layers = None,
    faults: Annotated[int | None, typer.Option(help="Heavier errors count as heavy. Default: (d - 1) // 2.")] = None,
    precision: Annotated[float | None, typer.Option(metavar="REL", help=_PRECISION_HELP)] = None,
    max_errors: Annotated[int | None, typer.Option(help="For --method sample: stop at this many errors.")] = None,
    shots: Annotated[int | None, typer.Option(help="Stop at this many shots.")] = None,
    seconds: Annotated[float | None, typer.Option(help="A cap on wall time. Default: 60, unless --shots.")] = None,
    seed: common.SeedOption = 0,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Estimate how often a circuit is accepted, and how often it then fails. Ctrl-C prints what is known so far."""
    with (
        options.stopping_on_signals() as stop,
        options.within(seconds, as_json),
        common.showing_progress() as progress,
    ):
        import ftsp

        noise = options.noise_of(gate=gate, reset=reset, measure=measure, idle=idle, readout=readout, schedule=schedule)
        loaded = code_for(code, code_format)
        given = common.circuit_for(circuit, loaded, data)
        found = ftsp.error_rates(
            given,
            loaded,
            state,
            p=p,
            noise=noise,
            method=method,
            faults=faults,
            precision=precision,
            max_errors=max_errors,
            shots=shots,
            seed=seed,
            seconds=options.seconds_left(seconds),
            stop=stop,
            progress=progress,
        )
    if as_json:
        common.print_json([rate.to_dict() | {"notes": list(given._notes)} for rate in found])
    else:
        _print_table(found, "Z" if state == StateName.ZERO else "X")


def _print_table(found: list[Rate], other_type: str) -> None:
    from ftsp._rates.rate import NO_LOGICALS

    def cell(value: float | None, low: float, high: float) -> str:
        return f"{'unknown' if value is None else f'{value:.3g}'} [{low:.3g}, {high:.3g}]"

    print(f"{'p':<10}{'acceptance':<12}{'logical error rate [95%]':<34}heavy {other_type} error [95%]")
    for rate in found:
        logical = "none" if rate.reason == NO_LOGICALS else cell(rate.logical_error_rate, rate.low, rate.high)
        acceptance = "unknown" if rate.acceptance is None else f"{rate.acceptance:.4g}"
        heavy = cell(rate.heavy_error_rate, rate.heavy_low, rate.heavy_high)
        print(f"{rate.p:<9g} {acceptance:<11} {logical:<33} {heavy}")
    for reason in dict.fromkeys(rate.reason for rate in found if rate.reason):
        print(reason)
    for decoder in {rate.decoder for rate in found if "+" in rate.decoder}:
        print(f"Decoder: {decoder}. The second took the syndromes that the first could not reach.")
    if found[0].leading_coefficient:
        print(f"For small p the logical error rate is {found[0].leading_coefficient:.4g} p^{found[0].leading_order}.")


def budget(
    circuit: common.CircuitArgument,
    code: common.CodeOption,
    state: common.StateOption = StateName.ZERO,
    gate: options.Gate = None,
    reset: options.Reset = None,
    measure: options.Measure = None,
    idle: options.Idle = None,
    readout: options.Readout = None,
    schedule: options.Layers = None,
    seconds: Annotated[float | None, typer.Option(help="A cap on wall time. Default: 60.")] = None,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Show the exact leading term of the logical error rate, and which places make it up."""
    import ftsp

    noise = options.noise_of(gate=gate, reset=reset, measure=measure, idle=idle, readout=readout, schedule=schedule)
    with options.within(seconds, as_json), common.showing_progress() as progress:
        loaded = code_for(code, code_format)
        given = common.circuit_for(circuit, loaded, data)
        found = ftsp.error_budget(
            given, loaded, state, noise=noise, seconds=options.seconds_left(seconds), progress=progress
        )
    if as_json:
        common.print_json(found | {"notes": list(given._notes)})
    elif found["coefficient"] is None:
        print(found["reason"])
    else:
        print(f"For small p the logical error rate is {found['coefficient']:.6g} p^{found['order']}.\n\nBy kind:")
        for kind, share in found["kinds"].items():
            print(f"{share:7.1%}  {kind}")
        print(f"\nThe largest of {len(found['places'])} places (--json lists all):")
        for place in found["places"][:_PLACES_SHOWN]:
            print(f"{place['share']:7.1%}  {place['kind']:<8} {place['place']}")
    raise typer.Exit(1 if found["coefficient"] is None else 0)
