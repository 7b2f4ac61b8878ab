"""`ftsp export`"""

from __future__ import annotations

import sys
from enum import StrEnum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated

import typer

from ftsp._choices import Rule, StateName
from ftsp._cli import common, options
from ftsp._cli.code import code_for
from ftsp._errors import CertificationError, InputError
from ftsp._files import write_text

if TYPE_CHECKING:
    from ftsp._circuits.circuit import Circuit
    from ftsp._codes.state import State, Tolerance
    from ftsp._rates.noise import Noise


class Format(StrEnum):
    STIM = "stim"
    QASM2 = "qasm2"
    QASM3 = "qasm3"
    SVG = "svg"
    TEXT = "text"


_BY_SUFFIX = {f".{format}": format for format in Format} | {".qasm": Format.QASM2, ".txt": Format.TEXT}
_DIAGRAMS = (Format.SVG, Format.TEXT)


def export(
    circuit: common.CircuitArgument,
    code: Annotated[str | None, typer.Option("--code", metavar="CODE", help="Optional for diagrams.")] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="Default: standard output.")] = None,
    format: Annotated[Format | None, typer.Option(help="Default: from the output's suffix, or stim.")] = None,
    state: common.StateOption = StateName.ZERO,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = Rule.STRICT,
    p: Annotated[float | None, typer.Option("--p", help="Write Stim with noise, readout and observables.")] = None,
    gate: options.Gate = None,
    reset: options.Reset = None,
    measure: options.Measure = None,
    idle: options.Idle = None,
    readout: options.Readout = None,
    schedule: options.Layers = None,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
) -> None:
    """Write a circuit as Stim, noisy Stim, OpenQASM or a diagram.

    A circuit is written only if it is certified. With --faults 0 it need only prepare the state.
    """
    import ftsp
    from ftsp._codes.state import state_of, tolerance_of

    format = format or _format_of(output)
    noise = options.noise_of(gate=gate, reset=reset, measure=measure, idle=idle, readout=readout, schedule=schedule)
    if p is None and noise:
        raise InputError("The noise options need the physical error rate too. Give --p.")
    if p is not None and format is not Format.STIM:
        raise InputError(f"Only Stim files carry noise, and the format is {format}. Leave out --p.")
    if code is None and format not in _DIAGRAMS:
        raise InputError("A circuit is certified before it is written. Give its code with --code.")
    if output:
        common.require_new_output(output, circuit, code or "")
    target = None if code is None else code_for(code, code_format)
    loaded = common.circuit_for(circuit, target, data)

    if target and format not in _DIAGRAMS:
        claim = state_of(target, state), tolerance_of(target, faults, rule)
        text = _circuit_text(loaded, format, *claim, p, noise)
        _write_certified(output, text, *claim)
    else:
        witness = None
        if target:
            with common.showing_progress() as progress:
                certificate = ftsp.check(loaded, target, state, faults=faults, rule=rule, progress=progress)
            print(certificate, file=sys.stderr)
            witness = certificate.witness
        text = loaded.to_svg(witness) if format is Format.SVG else loaded.to_text(witness)
        if output:
            write_text(output, text)
    if not output:
        print(text, end="")


def _format_of(output: Path | None) -> Format:
    if output is None:
        return Format.STIM
    if output.suffix.lower() not in _BY_SUFFIX:
        raise InputError(f"The name {output} does not tell the format. Give --format: {', '.join(Format)}.")
    return _BY_SUFFIX[output.suffix.lower()]


def _circuit_text(
    circuit: Circuit, format: Format, state: State, tolerance: Tolerance, p: float | None, noise: Noise | None
) -> str:
    """The circuit under comments that say what it is. One of them lets `load_circuit` find the data again."""
    from ftsp._circuits.comments import DATA_COMMENT

    name = ascii(state.code.name)[1:-1]
    claim = f"certified for t = {tolerance.faults} ({tolerance.rule} rule)" if tolerance.faults else "t = 0"
    comments = [f"The {state.name} state of {name}, {claim}.", f"{DATA_COMMENT} 0-{state.n - 1}"]
    if format is not Format.STIM:
        version, _, rest = circuit.to_qasm(2 if format is Format.QASM2 else 3).partition("\n")
        return "\n".join([version, *(f"// {comment}" for comment in comments), rest])
    if p is None:
        body = circuit.to_stim()
    else:
        from ftsp._rates.export import noisy_stim

        noisy = noisy_stim(circuit, state.code, state.name, p=p, noise=noise)
        # Without any detector, the file would be read as post-selected on every measurement.
        body = f"{noisy}\n" + "DETECTOR\n" * bool(circuit.measurements and not noisy.num_detectors)
        comments.append("Post-select on the detectors with a 4th coordinate of 1. The others are for the decoder.")
    return "".join(f"# {comment}\n" for comment in comments) + body


def _write_certified(output: Path | None, text: str, state: State, tolerance: Tolerance) -> None:
    """What goes to standard output is certified from a file too."""
    from ftsp._certify.check import write_certified

    with TemporaryDirectory() as folder, common.showing_progress() as progress:
        path = output or Path(folder) / "circuit"
        try:
            write_certified(path, text, state, tolerance, progress)
        except CertificationError as error:
            cause = str(error).removeprefix(f"{path} was not written. ")
            remedy = "\nTo convert a circuit that prepares the state but is not fault tolerant, give --faults 0."
            raise CertificationError(f"Nothing was written. {cause}{remedy * (tolerance.faults > 0)}") from None
