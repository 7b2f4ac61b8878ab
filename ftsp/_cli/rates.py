"""`ftsp rates` and `ftsp budget`"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ftsp._choices import Estimator
from ftsp._cli import common, options
from ftsp._cli.noise import NoiseFlags, with_noise_flags
from ftsp._digits import significant
from ftsp._model.noise import Source

if TYPE_CHECKING:
    from ftsp._rates.rate import Rate

_PRECISION_HELP = "The relative standard error to stop at. Default: 0.03."
_PLACES_SHOWN = 12


@with_noise_flags
def rates(
    circuit: common.CircuitArgument,
    code: common.CodeOption = None,
    p: Annotated[list[float] | None, typer.Option("--p", help="A physical error rate. Repeat it for a curve.")] = None,
    state: common.StateOption = None,
    round: common.RoundOption = False,
    inputs: common.InputsOption = None,
    blocks: common.BlocksOption = None,
    discard: common.DiscardOption = None,
    method: Annotated[Estimator, typer.Option(help="Rare-event or plain sampling.")] = Estimator.RARE,
    noise: NoiseFlags = None,
    device: common.DeviceOption = None,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = None,
    corrects: common.CorrectsOption = None,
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
        from ftsp._formats.circuits.load import opened

        asked: dict[str, Any] = {"state": state, "round": round, "blocks": blocks, "discard": discard}
        asked |= {"faults": faults, "rule": rule, "corrects": corrects}
        source = opened(circuit)
        if code or source.claim.code:  # A file with its own observables needs none.
            source = common.circuit_for(source, code, code_format, data, inputs=inputs, **asked)
        found = ftsp.error_rates(
            source,
            **asked,
            p=p,
            noise=noise,
            device=device,
            method=method,
            precision=precision,
            max_errors=max_errors,
            shots=shots,
            seed=seed,
            seconds=options.seconds_left(seconds),
            stop=stop,
            progress=progress,
        )
    if as_json:
        common.print_json([rate.to_dict() for rate in found])
    else:
        _print_table(found)


def subject_line(named: Mapping[str, Any]) -> str:
    """What the figures of a result are for."""
    from ftsp._model.spec import tolerance_in_words

    tolerance = tolerance_in_words(named["faults"], named["rule"], named["corrects"], named["discard"])
    return (
        f"Spec: {'one more round in a long memory, ' * bool(named.get('round'))}{tolerance}."
        + f" Noise: {named['noise']}." * bool(named["noise"])
    )


def interval(value: float | None, low: float, high: float) -> str:
    return f"{'unknown' if value is None else significant(value, 3)} [{significant(low, 3)}, {significant(high, 3)}]"


def print_weights(figures: Mapping[str, Any], title: str) -> None:
    if figures.get("weight_type"):
        print(f"\nWeight of the {figures['weight_type']} error among accepted runs, {title} [95%]:")
        rows = list(zip(figures["weight_rates"], figures["weight_low"], figures["weight_high"], strict=True))
        for weight, row in enumerate(rows):
            print(f"{f'{weight} or more' if weight + 1 == len(rows) else weight:<12}{interval(*row)}")


def _print_table(found: list[Rate]) -> None:
    from ftsp._rates.rate import NO_LOGICALS

    def p_of(rate: Rate) -> str:
        return f"{rate.p:g}" if _has_p(rate.noise) else rate.noise.split()[0]

    has_heavy = any(rate.heavy_x_rate is not None for rate in found)
    heavy = f"{'heavy X error [95%]':<32}heavy Z error [95%]" * has_heavy
    print(f"{'p':<10}{'acceptance':<12}{'logical error rate [95%]':<32}{heavy}".rstrip())
    for rate in found:
        logical = "none" if rate.reason == NO_LOGICALS else interval(rate.logical_error_rate, rate.low, rate.high)
        acceptance = "unknown" if rate.acceptance is None else significant(rate.acceptance, 4)
        heavy_x = interval(rate.heavy_x_rate, rate.heavy_x_low, rate.heavy_x_high)
        heavy_z = interval(rate.heavy_z_rate, rate.heavy_z_low, rate.heavy_z_high)
        print(f"{p_of(rate):<9} {acceptance:<11} {logical:<31} {f'{heavy_x:<31} {heavy_z}' * has_heavy}".rstrip())
    for rate in (rate for rate in found if rate.deterministic_error_rate is not None):
        all_runs = interval(rate.deterministic_error_rate, rate.deterministic_low, rate.deterministic_high)
        print(f"With no run thrown away, the logical error rate for p = {p_of(rate)} is {all_runs}.")
    for reason in dict.fromkeys(rate.reason for rate in found if rate.reason):
        print(reason)
    for decoder in {rate.decoder for rate in found if "+" in rate.decoder}:
        print(f"Decoder: {decoder}. The second took the syndromes that the first could not reach.")
    if found[0].leading_coefficient:
        print(_leading_term(found[0].leading_coefficient, found[0].leading_order, found[0].noise, 4))
    is_marked = found[0].faults is None and found[0].shots
    print(f"Decoder: {found[0].decoder}. Noise: file." if is_marked else subject_line(found[0].to_dict()))
    for rate in found:
        print_weights(rate.to_dict(), f"for p = {p_of(rate)}")


def _has_p(noise: str) -> bool:
    return noise.split()[0] not in (Source.DEVICE, Source.FILE)


def _leading_term(coefficient: float, order: int | None, noise: str, digits: int) -> str:
    if not _has_p(noise):
        return f"The fewest faults that can fail are {order}, and such sets give a rate of {coefficient:.{digits}g}."
    return f"For small p the logical error rate is {coefficient:.{digits}g} p^{order}."


@with_noise_flags
def budget(
    circuit: common.CircuitArgument,
    code: common.CodeOption = None,
    state: common.StateOption = None,
    round: common.RoundOption = False,
    inputs: common.InputsOption = None,
    blocks: common.BlocksOption = None,
    discard: common.DiscardOption = None,
    noise: NoiseFlags = None,
    device: common.DeviceOption = None,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = None,
    corrects: common.CorrectsOption = None,
    seconds: Annotated[float | None, typer.Option(help="A cap on wall time. Default: 60.")] = None,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Show the leading term of the logical error rate, and which places make it up."""
    import ftsp

    with options.within(seconds, as_json), common.showing_progress() as progress:
        found = ftsp.error_budget(
            common.circuit_for(
                circuit,
                code,
                code_format,
                data,
                state=state,
                round=round,
                inputs=inputs,
                blocks=blocks,
                faults=faults,
                rule=rule,
                corrects=corrects,
                discard=discard,
            ),
            noise=noise,
            device=device,
            seconds=options.seconds_left(seconds),
            progress=progress,
        )
    if as_json:
        common.print_json(found)
    elif found["coefficient"] is None:
        print(found["reason"], subject_line(found), sep="\n")
    else:
        print(_leading_term(found["coefficient"], found["order"], found["noise"], 3 if found["round"] else 6))
        print(f"{subject_line(found)}\n\nBy kind:")
        for kind, share in found["kinds"].items():
            print(f"{share:7.1%}  {kind}")
        print(f"\nThe largest of {len(found['places'])} places (--json lists all):")
        for place in found["places"][:_PLACES_SHOWN]:
            print(f"{place['share']:7.1%}  {place['kind']:<12} {place['place']}")
    raise typer.Exit(1 if found["coefficient"] is None else 0)
