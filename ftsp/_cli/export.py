"""`ftsp export`"""

from __future__ import annotations

import json
import sys
from enum import StrEnum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ftsp._choices import Pauli, Rule, StateName
from ftsp._cli import common
from ftsp._cli.code import code_for
from ftsp._cli.flags import flag
from ftsp._cli.noise import NoiseFlags, with_noise_flags
from ftsp._errors import CertificationError, InputError
from ftsp._files import write_text

if TYPE_CHECKING:
    from ftsp._certify.certificate import Witness
    from ftsp._certify.corrections import Corrections
    from ftsp._circuits.circuit import Circuit
    from ftsp._codes.state import State, Tolerance
    from ftsp._devices.device import Device


class Format(StrEnum):
    STIM = "stim"
    QASM2 = "qasm2"
    QASM3 = "qasm3"
    SVG = "svg"
    TEXT = "text"
    CORRECTIONS = "corrections"


_BY_SUFFIX = {f".{format}": format for format in Format}
_BY_SUFFIX |= {".qasm": Format.QASM2, ".txt": Format.TEXT, ".json": Format.CORRECTIONS}
_DIAGRAMS = (Format.SVG, Format.TEXT)
_MEASURE_HELP = "Append a readout of the data: the program whose shots `ftsp decode` takes."
_BASIS_HELP = "The basis of that readout. Default: the state's."


@with_noise_flags
def export(
    circuit: common.CircuitArgument,
    code: Annotated[str | None, typer.Option("--code", metavar="CODE", help="Optional for diagrams.")] = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="Default: standard output.")] = None,
    format: Annotated[Format | None, typer.Option(help="Default: from the output's suffix, or stim.")] = None,
    state: common.StateOption = StateName.ZERO,
    blocks: common.BlocksOption = None,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = Rule.STRICT,
    corrects: Annotated[int, flag("corrects")] = 0,
    device: Annotated[str | None, flag("device")] = None,
    measure_data: Annotated[bool, typer.Option("--measure-data", help=_MEASURE_HELP)] = False,
    basis: Annotated[Pauli | None, typer.Option("--basis", case_sensitive=False, help=_BASIS_HELP)] = None,
    p: Annotated[float | None, typer.Option("--p", help="Write Stim with noise, readout and observables.")] = None,
    noise: NoiseFlags = None,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
) -> None:
    """Write a circuit as Stim, noisy Stim, OpenQASM or a diagram, or write its table of corrections.

    A circuit is written only if it is certified. With --faults 0 it need only prepare the state.
    With --device, an SVG shows the chip and where the circuit sits on it.
    """
    import ftsp
    from ftsp._codes.state import state_of, tolerance_of
    from ftsp._devices.load import load_device

    format, noisy = format or _format_of(output), p is not None or noise is not None
    if p is None and noise and noise._needs_p:
        raise InputError("The noise options need the physical error rate too. Give --p.")
    _require_one_output(format, noisy=noisy, measure_data=measure_data, basis=basis)
    _require_room_for_a_table(format, corrects, noisy=noisy, measure_data=measure_data)
    if code is None and format not in _DIAGRAMS:
        raise InputError("A circuit is certified before it is written. Give its code with --code.")
    if output:
        common.require_new_output(output, circuit, code or "", device or "")
    target = None if code is None else state_of(code_for(code, code_format), state, blocks)
    chip = None if device is None else load_device(device)
    loaded = common.circuit_for(circuit, target, data)
    loaded = loaded._placed() if chip else loaded

    if target and format is Format.CORRECTIONS:
        text = _as_json(_table(loaded, target, tolerance_of(target.code, faults, rule, corrects), chip))
        if output:
            write_text(output, text)
    elif target and format not in _DIAGRAMS:
        tolerance = tolerance_of(target.code, faults, rule, corrects)
        comments = _claim(loaded, format, target, tolerance)
        if noisy:
            body = ftsp.noisy_stim(loaded, target.code, state, blocks=blocks, p=p, noise=noise, device=chip)
            # Without any detector, the file would be read as post-selected on every measurement.
            text = f"{body}\n" + "DETECTOR\n" * bool(loaded.measurements and not body.num_detectors)
            comments.append("Post-select on the detectors with a 4th coordinate of 1. The others are for the decoder.")
        else:
            readout = (basis or target.basis) if measure_data else None
            comments += [f"The last {target.n} results read the data in {readout}, for ftsp decode."] * measure_data
            if corrects and format is not Format.STIM:
                loaded = loaded if measure_data else _as_read_back(loaded, comments, target)
                text = _program(loaded, format, readout, _table(loaded, target, tolerance, chip))
            else:
                text = _program(loaded, format, readout)
        text = _under(comments, text, format)
        _write_certified(output, text, target, tolerance, chip)
    else:
        witness = None
        if target:
            with common.showing_progress() as progress:
                certificate = ftsp.check(
                    loaded,
                    target.code,
                    state,
                    blocks=blocks,
                    faults=faults,
                    rule=rule,
                    corrects=corrects,
                    device=chip,
                    progress=progress,
                )
            print(certificate, file=sys.stderr)
            witness = certificate.witness
        text = _diagram(loaded, format, witness, chip)
        if output:
            write_text(output, text)
    if not output:
        print(text, end="")


def _require_one_output(format: Format, *, noisy: bool, measure_data: bool, basis: Pauli | None) -> None:
    if noisy and format is not Format.STIM:
        raise InputError(f"Only Stim files carry noise, and the format is {format}. Leave out --p and --noise.")
    if measure_data and format in _DIAGRAMS:
        raise InputError("--measure-data writes a program, and this is a diagram. Use Stim or OpenQASM.")
    if measure_data and noisy:
        raise InputError("A noisy file has its own readout, after the frame. Leave out --measure-data, or the noise.")
    if basis and not measure_data:
        raise InputError("--basis is that of the data's readout. Give --measure-data too.")


def _require_room_for_a_table(format: Format, corrects: int, *, noisy: bool, measure_data: bool) -> None:
    if format is Format.CORRECTIONS and not corrects:
        raise InputError("A table of corrections is for some number of faults. Give --corrects 1 or more.")
    if format is Format.CORRECTIONS and measure_data:
        raise InputError("--measure-data writes a program, and this is a table. Use Stim or OpenQASM.")
    if corrects and noisy:
        raise InputError(
            "A noisy Stim file is post-selected and cannot apply the table of --corrects. Use ftsp rates --corrects, "
            "or export the file without --corrects and the table with --format corrections."
        )


def _table(circuit: Circuit, state: State, tolerance: Tolerance, device: Device | None) -> Corrections:
    from ftsp._certify.check import certify

    with common.showing_progress() as progress:
        certificate = certify(circuit, state, tolerance, device=device, progress=progress)
    if not certificate or not certificate.corrections:
        raise CertificationError(f"Nothing was written. {certificate}")
    return certificate.corrections


def _as_json(table: Corrections) -> str:
    """With a line for each entry."""

    def value(key: str, content: Any) -> str:
        if key not in tuple(Pauli) or not content:
            return json.dumps(content)
        return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in content) + "\n  ]"

    return "{\n" + ",\n".join(f'  "{key}": {value(key, content)}' for key, content in table.to_dict().items()) + "\n}\n"


def _as_read_back(circuit: Circuit, comments: list[str], state: State) -> Circuit:
    """`check` knows a table by writing its program anew, so begin with the circuit as it will be read."""
    from ftsp._certify.loading import load_for_state

    with TemporaryDirectory() as folder:
        path = Path(folder) / "circuit"
        write_text(path, _under(comments, circuit.to_qasm(3), Format.QASM3))
        return load_for_state(path, state)


def _format_of(output: Path | None) -> Format:
    if output is None:
        return Format.STIM
    if output.suffix.lower() not in _BY_SUFFIX:
        raise InputError(f"The name {output} does not tell the format. Give --format: {', '.join(Format)}.")
    return _BY_SUFFIX[output.suffix.lower()]


def _diagram(circuit: Circuit, format: Format, witness: Witness | None, device: Device | None) -> str:
    if format is Format.TEXT:
        return circuit.to_text(witness)
    if device is None:
        return circuit.to_svg(witness)
    from ftsp._devices.picture import chip_svg

    return chip_svg(device, circuit._sites, len(circuit.data_qubits), circuit._cnots)


def _program(circuit: Circuit, format: Format, readout: Pauli | None, table: Corrections | None = None) -> str:
    if format is Format.STIM:
        return circuit.to_stim(measure_data=readout)
    return circuit.to_qasm(2 if format is Format.QASM2 else 3, measure_data=readout, corrections=table)


def _claim(circuit: Circuit, format: Format, state: State, tolerance: Tolerance) -> list[str]:
    """Comments that say what the circuit is. One of them lets `load_circuit` find the data again."""
    from ftsp._circuits.comments import DATA_COMMENT
    from ftsp._circuits.qubit_lists import listed

    name = f"{state.blocks} blocks of " * (state.blocks > 1) + ascii(state.code.name)[1:-1]
    claim = f"certified for t = {tolerance.faults} ({tolerance.rule} rule)" if tolerance.faults else "t = 0"
    claim += f", with the table of --corrects {tolerance.corrects}" * bool(tolerance.corrects)
    data = circuit._sites[: state.n] if circuit._sites and format is not Format.STIM else range(state.n)
    return [f"The {state.name} state of {name}, {claim}.", f"{DATA_COMMENT} {listed(data, {})}"]


def _under(comments: list[str], text: str, format: Format) -> str:
    if format is Format.STIM:
        return "".join(f"# {comment}\n" for comment in comments) + text
    version, _, rest = text.partition("\n")
    return "\n".join([version, *(f"// {comment}" for comment in comments), rest])


def _write_certified(output: Path | None, text: str, state: State, tolerance: Tolerance, device: Device | None) -> None:
    """What goes to standard output is certified from a file too."""
    from ftsp._certify.check import write_certified

    with TemporaryDirectory() as folder, common.showing_progress() as progress:
        path = output or Path(folder) / "circuit"
        try:
            write_certified(path, text, state, tolerance, progress, device=device)
        except CertificationError as error:
            cause = str(error).removeprefix(f"{path} was not written. ")
            remedy = "\nTo convert a circuit that prepares the state but is not fault tolerant, give --faults 0."
            remedy *= tolerance.faults > 0 and not tolerance.corrects and "and is fault tolerant" not in cause
            raise CertificationError(f"Nothing was written. {cause}{remedy}") from None
