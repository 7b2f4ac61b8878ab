"""`ftsp decode`"""

from __future__ import annotations

import sys
from typing import Annotated, Any

import typer

from ftsp._choices import Basis
from ftsp._cli import common
from ftsp._cli.noise import NoiseFlags, with_noise_flags
from ftsp._cli.rates import interval, print_weights, subject_line

_PROGRAM_HELP = "The Stim or OpenQASM program that ran, or the circuit that it was exported from."
_SHOTS_HELP = "A .01, .txt, .b8 or .npy file of shots, counts as .csv or .json, or each register's strings as .json."
_Y_HELP = "For a T state whose SHOTS were read in X: those of the readout in Y. The two give its fidelity."
_BASIS_HELP = "For a circuit without a readout: the basis in which the data were read. Default: the state's."
_BITS_HELP = (
    "For such a circuit: the order of the bits. results-first, which is the default, data-first, qubits, reversed, "
    "or a list such as d0-6,_,m0."
)
_FRAME_HELP = "For such a circuit: whether the machine applied its frame. Default: the shots must show it."


@with_noise_flags
def decode(
    circuit: Annotated[str, typer.Argument(metavar="CIRCUIT", help=_PROGRAM_HELP, show_default=False)],
    shots: Annotated[str, typer.Argument(metavar="SHOTS", help=_SHOTS_HELP, show_default=False)],
    y_shots: Annotated[str | None, typer.Option("--y-shots", metavar="SHOTS", help=_Y_HELP)] = None,
    code: common.CodeOption = None,
    state: common.StateOption = None,
    blocks: common.BlocksOption = None,
    discard: common.DiscardOption = None,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = None,
    corrects: common.CorrectsOption = None,
    basis: Annotated[Basis | None, typer.Option(help=_BASIS_HELP, case_sensitive=False)] = None,
    bits: Annotated[str | None, typer.Option("--bits", metavar="ORDER", help=_BITS_HELP)] = None,
    frame_applied: Annotated[bool | None, typer.Option(help=_FRAME_HELP, show_default=False)] = None,
    p: Annotated[float | None, typer.Option("--p", help="Predict the figures at this physical error rate.")] = None,
    noise: NoiseFlags = None,
    device: common.DeviceOption = None,
    seed: common.SeedOption = 0,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Turn a program's shots into rates. With a noise model, compare them with its prediction."""
    import ftsp

    given = None if code is None else common.code_for(code, code_format)
    spec: dict[str, Any] = {"blocks": blocks, "faults": faults, "rule": rule, "corrects": corrects, "discard": discard}
    layout: dict[str, Any] = {"data": data, "basis": basis, "bits": bits, "frame_applied": frame_applied}
    layout["y_shots"] = y_shots
    found = ftsp.decode(circuit, shots, given, state, **spec, **layout, noise=noise, p=p, device=device, seed=seed)
    if as_json:
        common.print_json(found)
    else:
        _print_figures(found)
        _print_detectors(found)
    if found["warning"]:
        print(f"Warning: {found['warning']}", file=sys.stderr)
    raise typer.Exit(0 if found["accepted"] else 1)


def _print_figures(found: dict[str, Any]) -> None:
    failed = "" if found["reason"] or found["errors"] is None else f", and {found['errors']:,} of those failed"
    print(f"Of {found['shots']:,} shots, {found['accepted']:,} were accepted{failed}.")
    if in_y := found.get("y_shots"):
        print(f"Of {in_y['shots']:,} shots in Y, {in_y['accepted']:,} were accepted.")
    if found["deterministic_errors"] is not None:
        print(f"With none thrown away, {found['deterministic_errors']:,} failed.")
    print(subject_line(found))
    columns = {name: each for name, each in (("measured", found), ("predicted", found["predicted"])) if each}
    print("\n" + " " * 20 + "".join(f"{f'{name} [95%]':<34}" for name in columns).rstrip())
    rows = {"acceptance": ("acceptance", "acceptance_low", "acceptance_high")}
    for name in ("logical X", "logical Y", "fidelity"):
        key = name.lower().replace(" ", "_")
        rows |= {} if found.get(key) is None else {name: (key, f"{key}_low", f"{key}_high")}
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
