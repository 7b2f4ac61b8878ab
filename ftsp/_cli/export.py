"""`ftsp export`"""

from __future__ import annotations

import json
import sys
from enum import StrEnum
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ftsp._choices import Pauli
from ftsp._cli import common
from ftsp._cli.noise import NoiseFlags, with_noise_flags
from ftsp._errors import CertificationError, InputError
from ftsp._files import write_text
from ftsp._notes import warn_of

if TYPE_CHECKING:
    from ftsp._certify.certificate import Witness
    from ftsp._certify.corrections import Corrections
    from ftsp._model.circuit import Circuit
    from ftsp._model.device import Device
    from ftsp._model.spec import Spec
    from ftsp._model.state import State


class ExportFormat(StrEnum):
    STIM = "stim"
    QASM2 = "qasm2"
    QASM3 = "qasm3"
    SVG = "svg"
    TEXT = "text"
    CORRECTIONS = "corrections"


_BY_SUFFIX = {f".{format}": format for format in ExportFormat}
_BY_SUFFIX |= {".qasm": ExportFormat.QASM2, ".txt": ExportFormat.TEXT, ".json": ExportFormat.CORRECTIONS}
_DIAGRAMS = (ExportFormat.SVG, ExportFormat.TEXT)
_MEASURE_HELP = "Append a readout of the data: the program whose shots `ftsp decode` takes."
_BASIS_HELP = "The basis of that readout. Default: the state's."


@with_noise_flags
def export(
    circuit: common.CircuitArgument,
    code: common.CodeOption = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="Default: standard output.")] = None,
    format: Annotated[ExportFormat | None, typer.Option(help="Default: from the output's suffix, or stim.")] = None,
    state: common.StateOption = None,
    blocks: common.BlocksOption = None,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = None,
    corrects: common.CorrectsOption = None,
    discard: common.DiscardOption = None,
    device: common.DeviceOption = None,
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
    from ftsp._formats.circuits.load import load_circuit, opened
    from ftsp._formats.devices.load import load_device

    format, noisy = format or _format_of(output), p is not None or noise is not None
    _require_one_output(format, noisy=noisy, measure_data=measure_data, basis=basis)
    if output:
        common.require_new_output(output, circuit, code, device)
    found, chip = opened(circuit), None if device is None else load_device(device)
    if format in _DIAGRAMS and not (code or found.claim.code):
        loaded = load_circuit(found, data=data)
    else:
        loaded = common.circuit_for(
            found,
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
    loaded = loaded.placed() if chip else loaded
    if format in _DIAGRAMS:
        text = _diagram(loaded, format, _witness(loaded, chip) if loaded.claim.code else None, chip)
    else:
        spec = loaded.claim.spec()
        loaded = loaded.with_spec(spec)
        _require_room_for_a_table(format, spec.corrects, measure_data=measure_data)
        if format is ExportFormat.CORRECTIONS:
            text = _as_json(_table(loaded, spec, chip))
        else:
            readout = (basis or spec.state.basis) if measure_data else None
            text = _noisy(loaded, spec, noise, p, chip) if noisy else _program(loaded, spec, format, readout, chip)
            _require_certified(text, spec, chip)
    if output:
        write_text(output, text)
    else:
        print(text, end="")


def _witness(circuit: Circuit, device: Device | None) -> Witness | None:
    import ftsp

    with common.showing_progress() as progress:
        certificate = ftsp.check(circuit, device=device, progress=progress)
    print(certificate, file=sys.stderr)
    return certificate.witness


def _noisy(circuit: Circuit, spec: Spec, noise: NoiseFlags, p: float | None, device: Device | None) -> str:
    import ftsp

    body = ftsp.noisy_stim(circuit, p=p, noise=noise, device=device)
    # Without any detector, the file would be read as post-selected on every measurement.
    text = f"{body}\n" + "DETECTOR\n" * bool(circuit.measurements and not body.num_detectors)
    advice = "Post-select on the detectors with a 4th coordinate of 1. The others are for the decoder."
    return _under([*_claim(circuit, ExportFormat.STIM, spec), advice], text, ExportFormat.STIM)


def _require_one_output(format: ExportFormat, *, noisy: bool, measure_data: bool, basis: Pauli | None) -> None:
    if noisy and format is not ExportFormat.STIM:
        raise InputError(f"Only Stim files carry noise, and the format is {format}. Leave out --p and --noise.")
    if measure_data and format in _DIAGRAMS:
        raise InputError("--measure-data writes a program, and this is a diagram. Use Stim or OpenQASM.")
    if measure_data and noisy:
        raise InputError("A noisy file has its own readout, after the frame. Leave out --measure-data, or the noise.")
    if basis and not measure_data:
        raise InputError("--basis is that of the data's readout. Give --measure-data too.")


def _require_room_for_a_table(format: ExportFormat, corrects: int, *, measure_data: bool) -> None:
    if format is ExportFormat.CORRECTIONS and not corrects:
        raise InputError("A table of corrections is for some number of faults. Give --corrects 1 or more.")
    if format is ExportFormat.CORRECTIONS and measure_data:
        raise InputError("--measure-data writes a program, and this is a table. Use Stim or OpenQASM.")


def _table(circuit: Circuit, spec: Spec, device: Device | None) -> Corrections:
    from ftsp._certify.check import certify

    with common.showing_progress() as progress:
        certificate = certify(circuit, spec, device=device, progress=progress)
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
        write_text(path, _under(comments, circuit.to_qasm(3), ExportFormat.QASM3))
        return load_for_state(path, state)


def _format_of(output: Path | None) -> ExportFormat:
    if output is None:
        return ExportFormat.STIM
    if output.suffix.lower() not in _BY_SUFFIX:
        raise InputError(f"The name {output} does not tell the format. Give --format: {', '.join(ExportFormat)}.")
    return _BY_SUFFIX[output.suffix.lower()]


def _diagram(circuit: Circuit, format: ExportFormat, witness: Witness | None, device: Device | None) -> str:
    if format is ExportFormat.TEXT:
        return circuit.to_text(witness)
    if device is None:
        return circuit.to_svg(witness)
    from ftsp._formats.drawing.chip import chip_svg

    return chip_svg(device, circuit.sites, len(circuit.data_qubits), circuit.cnot_pairs)


def _program(circuit: Circuit, spec: Spec, format: ExportFormat, readout: Pauli | None, device: Device | None) -> str:
    if circuit.source.is_noisy:
        warn_of(["The circuit's own noise is left out. --noise file keeps it in a Stim file."])
    comments = _claim(circuit, format, spec)
    comments += [f"The last {spec.state.n} results read the data in {readout}, for ftsp decode."] * bool(readout)
    if format is ExportFormat.STIM:
        return _under(comments, circuit.to_stim(measure_data=readout), format)
    table = None
    if spec.corrects:
        circuit = circuit if readout else _as_read_back(circuit, comments, spec.state)
        table = _table(circuit, spec, device)
    text = circuit.to_qasm(2 if format is ExportFormat.QASM2 else 3, measure_data=readout, corrections=table)
    return _under(comments, text, format)


def _claim(circuit: Circuit, format: ExportFormat, spec: Spec) -> list[str]:
    """Comments that say in words what the circuit is, and let `load_circuit` find the data again."""
    from ftsp._formats.circuits.comments import DATA_COMMENT
    from ftsp._formats.circuits.qubit_lists import listed

    state = spec.state
    name = f"{state.blocks} blocks of " * (state.blocks > 1) + ascii(state.code.name)[1:-1]
    claim = f"certified for {spec.tolerance}" if spec.faults else "t = 0"
    data = circuit.sites[: state.n] if circuit.sites and format is not ExportFormat.STIM else range(state.n)
    return [f"The {state.name} state of {name}, {claim}.", f"{DATA_COMMENT} {listed(data, {})}"]


def _under(comments: list[str], text: str, format: ExportFormat) -> str:
    if format is ExportFormat.STIM:
        return "".join(f"# {comment}\n" for comment in comments) + text
    version, _, rest = text.partition("\n")
    return "\n".join([version, *(f"// {comment}" for comment in comments), rest])


def _require_certified(text: str, spec: Spec, device: Device | None) -> None:
    """The text is certified as it is read back from a file."""
    from ftsp._certify.check import write_certified

    with TemporaryDirectory() as folder, common.showing_progress() as progress:
        path = Path(folder) / "circuit"
        try:
            write_certified(path, text, spec, progress, device=device)
        except CertificationError as error:
            cause = str(error).removeprefix(f"{path} was not written. ")
            remedy = "\nTo convert a circuit that prepares the state but is not fault tolerant, give --faults 0."
            remedy *= spec.faults > 0 and not spec.corrects and "is not fault tolerant" in cause
            raise CertificationError(f"Nothing was written. {cause}{remedy}") from None
