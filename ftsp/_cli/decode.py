"""`ftsp decode`"""

from __future__ import annotations

import sys
from typing import Annotated, Any

import typer

from ftsp._choices import Pauli
from ftsp._cli import common
from ftsp._cli.noise import NoiseFlags, with_noise_flags
from ftsp._cli.rates import interval, print_weights, subject_line

_SHOTS_HELP = "A .01, .b8 or .npy file, or Qiskit's counts as .json."
_BASIS_HELP = "The basis in which the data were read. Default: the state's."


@with_noise_flags
def decode(
    circuit: common.CircuitArgument,
    shots: Annotated[str, typer.Argument(metavar="SHOTS", help=_SHOTS_HELP, show_default=False)],
    code: common.CodeOption = None,
    state: common.StateOption = None,
    blocks: common.BlocksOption = None,
    discard: common.DiscardOption = None,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = None,
    corrects: common.CorrectsOption = None,
    basis: Annotated[Pauli | None, typer.Option(help=_BASIS_HELP, case_sensitive=False)] = None,
    p: Annotated[float | None, typer.Option("--p", help="Predict the figures at this physical error rate.")] = None,
    noise: NoiseFlags = None,
    device: common.DeviceOption = None,
    seed: common.SeedOption = 0,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Turn the shots of `export --measure-data` into rates. With a noise model, compare them with its prediction."""
    import ftsp

    given = common.circuit_for(
        circuit,
        code,
        code_format,
        data,
        state=state,
        blocks=blocks,
        faults=faults,
        rule=rule,
        corrects=corrects,
        discard=discard,
    )
    found = ftsp.decode(given, shots, noise=noise, p=p, device=device, basis=basis, seed=seed)
    if as_json:
        common.print_json(found)
    else:
        _print_figures(found)
        _print_detectors(found)
    if found["warning"]:
        print(f"Warning: {found['warning']}", file=sys.stderr)
    raise typer.Exit(0 if found["accepted"] else 1)


def _print_figures(found: dict[str, Any]) -> None:
    failed = "" if found["reason"] else f", and {found['errors']:,} of those failed"
    print(f"Of {found['shots']:,} shots, {found['accepted']:,} were accepted{failed}.")
    if found["deterministic_errors"] is not None:
        print(f"With none thrown away, {found['deterministic_errors']:,} failed.")
    print(subject_line(found))
    columns = {name: each for name, each in (("measured", found), ("predicted", found["predicted"])) if each}
    print("\n" + " " * 20 + "".join(f"{f'{name} [95%]':<34}" for name in columns).rstrip())
    rows = {"acceptance": ("acceptance", "acceptance_low", "acceptance_high")}
    rows |= {} if found["reason"] else {"logical error rate": ("logical_error_rate", "low", "high")}
    if found["deterministic_errors"] is not None:
        rows["the same, all shots"] = ("deterministic_error_rate", "deterministic_low", "deterministic_high")
    for name, keys in rows.items():
        cells = (interval(*(each[key] for key in keys)) for each in columns.values())
        print(f"{name:<20}" + "".join(f"{cell:<34}" for cell in cells).rstrip())
    if found["reason"]:
        print(found["reason"])
    for name, each in columns.items():
        print_weights(each, name)


def _print_detectors(found: dict[str, Any]) -> None:
    print(f"\n{'':<14}{'fired [95%]':<32}{'predicted   ' if found['predicted'] else ''}qubits")
    for row in found["detectors"]:
        predicted = "" if row["predicted"] is None else f"{row['predicted']:.3g}{' !' * row['excess']}".ljust(12)
        sites = f" (sites {' '.join(map(str, row['sites']))})" if row["sites"] else ""
        measured = interval(row["rate"], row["low"], row["high"])
        print(f"{row['name']:<13} {measured:<31} {predicted}{' '.join(map(str, row['qubits']))}{sites}")
    if any(row["excess"] for row in found["detectors"]):
        suspects = f" Suspect qubits: {' '.join(map(str, found['suspects']))}." if found["suspects"] else ""
        print(f"! fires far more often than predicted.{suspects}")
