"""`ftsp export`"""

from __future__ import annotations

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ftsp._choices import Basis
from ftsp._cli import common
from ftsp._cli.noise import NoiseFlags, with_noise_flags
from ftsp._errors import InputError
from ftsp._files import write_text
from ftsp._progress import Progress

if TYPE_CHECKING:
    from ftsp._model.circuit import Circuit
    from ftsp._model.device import Device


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
_NOISELESS_HELP = "Write Stim without the noise of the circuit's file or of the device's calibration."
_CZ_HELP = "Write layers of CZ gates and Hadamards in place of CNOTs, as neutral atoms run them."
_BASIS_HELP = "The basis of that readout. Default: the state's. A T state takes X and Y."


@with_noise_flags
def export(
    circuit: common.CircuitArgument,
    code: common.CodeOption = None,
    output: Annotated[Path | None, typer.Option("-o", "--output", help="Default: standard output.")] = None,
    format: Annotated[ExportFormat | None, typer.Option(help="Default: from the output's suffix, or stim.")] = None,
    state: common.StateOption = None,
    round: common.RoundOption = False,
    inputs: common.InputsOption = None,
    blocks: common.BlocksOption = None,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = None,
    corrects: common.CorrectsOption = None,
    discard: common.DiscardOption = None,
    device: common.DeviceOption = None,
    measure_data: Annotated[bool, typer.Option("--measure-data", help=_MEASURE_HELP)] = False,
    basis: Annotated[Basis | None, typer.Option("--basis", case_sensitive=False, help=_BASIS_HELP)] = None,
    cz: Annotated[bool, typer.Option("--cz", help=_CZ_HELP)] = False,
    p: Annotated[float | None, typer.Option("--p", help="Write Stim with noise, readout and observables.")] = None,
    noise: NoiseFlags = None,
    noiseless: Annotated[bool, typer.Option("--noiseless", help=_NOISELESS_HELP)] = False,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
) -> None:
    """Write a circuit as Stim, noisy Stim, OpenQASM or a diagram, or write its table of corrections.

    A circuit is written only if it is certified. With --faults 0 it need only prepare the state.
    Stim text has noise if a flag, the device's calibration or the circuit itself gives any.
    With --device, an SVG shows the chip and where the circuit sits on it.
    """
    from ftsp._formats.circuits.load import load_circuit, opened
    from ftsp._formats.devices.load import load_device
    from ftsp._rates.experiment.files import Exporter

    format, asks_for_noise = format or _format_of(output), p is not None or noise is not None
    _require_one_output(format, noisy=asks_for_noise, noiseless=noiseless, measure_data=measure_data, basis=basis)
    if cz and (asks_for_noise or format in (*_DIAGRAMS, ExportFormat.CORRECTIONS)):
        raise InputError("--cz writes a program in Stim or OpenQASM, without noise. Leave it out, or ask for one.")
    if output:
        common.require_new_output(output, circuit, code, device)
    found, chip = opened(circuit), None if device is None else load_device(device)
    asked: dict[str, Any] = {"blocks": blocks, "faults": faults, "rule": rule, "corrects": corrects, "discard": discard}
    if format in _DIAGRAMS and not (code or found.claim.code):
        loaded = load_circuit(found, data=data, inputs=inputs or ("" if round else None))
    else:
        loaded = common.circuit_for(found, code, code_format, data, state=state, round=round, inputs=inputs, **asked)
    loaded = loaded.placed() if chip else loaded
    # A round alone has no noisy export, so it is written without noise unless flags ask for that.
    has_noise = asks_for_noise or (not loaded.inputs and (loaded.source.is_noisy or bool(chip and chip.calibration)))
    if format is ExportFormat.CORRECTIONS and not (loaded.has_table or loaded.inputs):
        raise InputError("A table of corrections is for some number of faults. Give --corrects 1 or more.")

    with common.showing_progress() as progress:
        readout = (basis or Basis(loaded.claim.output.basis)) if measure_data else None
        if format in _DIAGRAMS:
            text = _diagram(loaded, format, chip, progress)
        elif format is ExportFormat.CORRECTIONS:
            text = Exporter(loaded, chip, progress).table()
        elif format is not ExportFormat.STIM:
            text = Exporter(loaded, chip, progress).qasm(2 if format is ExportFormat.QASM2 else 3, readout, cz=cz)
        elif has_noise and not (noiseless or measure_data or cz):
            text = Exporter(loaded, chip, progress).noisy_stim(noise, p)
        else:
            text = Exporter(loaded, chip, progress).stim(readout, cz=cz)
    if output:
        write_text(output, text)
    else:
        print(text, end="")


def _format_of(output: Path | None) -> ExportFormat:
    if output is None:
        return ExportFormat.STIM
    if output.suffix.lower() not in _BY_SUFFIX:
        raise InputError(f"The name {output} does not tell the format. Give --format: {', '.join(ExportFormat)}.")
    return _BY_SUFFIX[output.suffix.lower()]


def _require_one_output(
    format: ExportFormat, *, noisy: bool, noiseless: bool, measure_data: bool, basis: Basis | None
) -> None:
    if noisy and format is not ExportFormat.STIM:
        raise InputError(f"Only Stim files carry noise, and the format is {format}. Leave out --p and --noise.")
    if noisy and noiseless:
        raise InputError("--noiseless writes no noise. Leave out either that, or --p and the noise flags.")
    if measure_data and format in (*_DIAGRAMS, ExportFormat.CORRECTIONS):
        what = "a diagram" if format in _DIAGRAMS else "a table"
        raise InputError(f"--measure-data writes a program, and this is {what}. Use Stim or OpenQASM.")
    if measure_data and noisy:
        raise InputError("A noisy file has its own readout, after the frame. Leave out --measure-data, or the noise.")
    if basis and not measure_data:
        raise InputError("--basis is that of the data's readout. Give --measure-data too.")


def _diagram(circuit: Circuit, format: ExportFormat, device: Device | None, progress: Progress) -> str:
    """If the circuit has a code, any faults that break it are marked."""
    import ftsp
    from ftsp._formats.drawing.chip import chip_svg

    witness = None
    if circuit.claim.code:
        certificate = ftsp.check(circuit, device=device, progress=progress)
        print(certificate, file=sys.stderr)
        witness = certificate.witness
    if format is ExportFormat.TEXT:
        return circuit.to_text(witness)
    if device is None:
        return circuit.to_svg(witness)
    return chip_svg(device, circuit.sites, len(circuit.data_qubits), circuit.cnot_pairs)
