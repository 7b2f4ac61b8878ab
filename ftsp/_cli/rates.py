"""`ftsp rates` and `ftsp budget`"""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ftsp._choices import Discard, Estimator, Rule, StateName
from ftsp._cli import common, options
from ftsp._cli.code import code_for
from ftsp._cli.flags import flag
from ftsp._cli.noise import NoiseFlags, with_noise_flags
from ftsp._digits import significant
from ftsp._rates.noise import Source

if TYPE_CHECKING:
    from ftsp._circuits.circuit import Circuit
    from ftsp._codes.code import Code
    from ftsp._rates.rate import Rate

_PRECISION_HELP = "The relative standard error to stop at. Default: 0.03."
_PLACES_SHOWN = 12
TABLE_FAULTS_HELP = "For --corrects: the faults that are tolerated. Default: (d - 1) // 2."
TABLE_RULE_HELP = "For --corrects: the rule that the corrected error must keep."


@with_noise_flags
def rates(
    circuit: common.CircuitArgument,
    code: common.CodeOption,
    p: Annotated[list[float] | None, typer.Option("--p", help="A physical error rate. Repeat it for a curve.")] = None,
    state: common.StateOption = StateName.ZERO,
    blocks: common.BlocksOption = None,
    discard: Annotated[Discard, flag("discard")] = Discard.NONE,
    method: Annotated[Estimator, typer.Option(help="Rare-event or plain sampling.")] = Estimator.RARE,
    noise: NoiseFlags = None,
    device: Annotated[str | None, flag("device")] = None,
    faults: Annotated[int | None, typer.Option(help="Heavier errors count as heavy. Default: (d - 1) // 2.")] = None,
    rule: Annotated[Rule, typer.Option(help="With blockwise, heavy errors are weighed in each block.")] = Rule.STRICT,
    corrects: Annotated[int, flag("corrects")] = 0,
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

        note_unused_device(noise, device)
        given, loaded = circuit_and_code(circuit, code, code_format, state, blocks, data)
        found = ftsp.error_rates(
            given,
            loaded,
            state,
            p=p,
            noise=noise,
            blocks=blocks,
            discard=discard,
            device=device,
            method=method,
            faults=faults,
            rule=rule,
            corrects=corrects,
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
        _print_table(found, noise)


def circuit_and_code(
    circuit: str, code: str, code_format: str | None, state: str, blocks: int | None, data: str | None
) -> tuple[Circuit, Code]:
    from ftsp._codes.state import state_of

    loaded = code_for(code, code_format)
    return common.circuit_for(circuit, state_of(loaded, state, blocks), data), loaded


def note_unused_device(noise: NoiseFlags, device: str | None) -> None:
    if device and not (noise and noise._source == Source.DEVICE):
        print("Note: The device's calibration counts only with --noise device.", file=sys.stderr)


def interval(value: float | None, low: float, high: float) -> str:
    return f"{'unknown' if value is None else significant(value, 3)} [{significant(low, 3)}, {significant(high, 3)}]"


def print_weights(figures: Mapping[str, Any], title: str) -> None:
    if figures.get("weight_type"):
        print(f"\nWeight of the {figures['weight_type']} error among accepted runs, {title} [95%]:")
        rows = list(zip(figures["weight_rates"], figures["weight_low"], figures["weight_high"], strict=True))
        for weight, row in enumerate(rows):
            print(f"{f'{weight} or more' if weight + 1 == len(rows) else weight:<12}{interval(*row)}")


def _print_table(found: list[Rate], noise: NoiseFlags) -> None:
    from ftsp._rates.rate import NO_LOGICALS

    def p_of(rate: Rate) -> str:
        return noise._source if noise and not noise._needs_p else f"{rate.p:g}"

    print(f"{'p':<10}{'acceptance':<12}{'logical error rate [95%]':<32}{'heavy X error [95%]':<32}heavy Z error [95%]")
    for rate in found:
        logical = "none" if rate.reason == NO_LOGICALS else interval(rate.logical_error_rate, rate.low, rate.high)
        acceptance = "unknown" if rate.acceptance is None else significant(rate.acceptance, 4)
        heavy_x = interval(rate.heavy_x_rate, rate.heavy_x_low, rate.heavy_x_high)
        heavy_z = interval(rate.heavy_z_rate, rate.heavy_z_low, rate.heavy_z_high)
        print(f"{p_of(rate):<9} {acceptance:<11} {logical:<31} {heavy_x:<31} {heavy_z}")
    for rate in (rate for rate in found if rate.deterministic_error_rate is not None):
        all_runs = interval(rate.deterministic_error_rate, rate.deterministic_low, rate.deterministic_high)
        print(f"With no run thrown away, the logical error rate for p = {p_of(rate)} is {all_runs}.")
    for reason in dict.fromkeys(rate.reason for rate in found if rate.reason):
        print(reason)
    for decoder in {rate.decoder for rate in found if "+" in rate.decoder}:
        print(f"Decoder: {decoder}. The second took the syndromes that the first could not reach.")
    if found[0].leading_coefficient:
        print(_leading_term(found[0].leading_coefficient, found[0].leading_order, noise, 4))
    for rate in found:
        print_weights(rate.to_dict(), f"for p = {p_of(rate)}")


def _leading_term(coefficient: float, order: int | None, noise: NoiseFlags, digits: int) -> str:
    if noise and not noise._needs_p:
        return f"The fewest faults that can fail are {order}, and such sets give a rate of {coefficient:.{digits}g}."
    return f"For small p the logical error rate is {coefficient:.{digits}g} p^{order}."


@with_noise_flags
def budget(
    circuit: common.CircuitArgument,
    code: common.CodeOption,
    state: common.StateOption = StateName.ZERO,
    blocks: common.BlocksOption = None,
    discard: Annotated[Discard, flag("discard")] = Discard.NONE,
    noise: NoiseFlags = None,
    device: Annotated[str | None, flag("device")] = None,
    faults: Annotated[int | None, typer.Option(help=TABLE_FAULTS_HELP)] = None,
    rule: Annotated[Rule, typer.Option(help=TABLE_RULE_HELP)] = Rule.STRICT,
    corrects: Annotated[int, flag("corrects")] = 0,
    seconds: Annotated[float | None, typer.Option(help="A cap on wall time. Default: 60.")] = None,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Show the exact leading term of the logical error rate, and which places make it up."""
    import ftsp

    with options.within(seconds, as_json), common.showing_progress() as progress:
        note_unused_device(noise, device)
        given, loaded = circuit_and_code(circuit, code, code_format, state, blocks, data)
        found = ftsp.error_budget(
            given,
            loaded,
            state,
            noise=noise,
            blocks=blocks,
            discard=discard,
            device=device,
            faults=faults,
            rule=rule,
            corrects=corrects,
            seconds=options.seconds_left(seconds),
            progress=progress,
        )
    if as_json:
        common.print_json(found | {"notes": list(given._notes)})
    elif found["coefficient"] is None:
        print(found["reason"])
    else:
        print(f"{_leading_term(found['coefficient'], found['order'], noise, 6)}\n\nBy kind:")
        for kind, share in found["kinds"].items():
            print(f"{share:7.1%}  {kind}")
        print(f"\nThe largest of {len(found['places'])} places (--json lists all):")
        for place in found["places"][:_PLACES_SHOWN]:
            print(f"{place['share']:7.1%}  {place['kind']:<12} {place['place']}")
    raise typer.Exit(1 if found["coefficient"] is None else 0)
