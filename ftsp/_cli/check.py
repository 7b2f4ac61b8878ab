"""`ftsp check`"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ftsp._cli import common, options
from ftsp._deadline import OutOfTimeError
from ftsp._errors import InputError
from ftsp._files import write_text

if TYPE_CHECKING:
    from ftsp._certify.certificate import Certificate
    from ftsp._model.circuit import Circuit

_DIAGRAM_HELP = "Draw the circuit with any failing faults marked: to a .svg or .txt file, or - to print it."


def check(
    circuit: common.CircuitArgument,
    code: common.CodeOption = None,
    state: common.StateOption = None,
    round: common.RoundOption = False,
    inputs: common.InputsOption = None,
    via: common.ViaOption = None,
    blocks: common.BlocksOption = None,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = None,
    corrects: common.CorrectsOption = None,
    discard: common.DiscardOption = None,
    device: common.DeviceOption = None,
    seconds: common.SecondsOption = None,
    diagram: Annotated[str | None, typer.Option("--diagram", metavar="FILE", help=_DIAGRAM_HELP)] = None,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Prove a circuit fault tolerant, or show faults that break it."""
    import ftsp

    if diagram == "-" and as_json:
        raise InputError("--json prints one JSON value and nothing else. Give --diagram a file.")
    if diagram not in (None, "-"):
        if not diagram.lower().endswith((".svg", ".txt")):
            raise InputError(f"Cannot draw {diagram}. End its name with .svg or .txt.")
        common.require_new_output(Path(diagram), circuit, code, device)
    with options.within(seconds, as_json), common.showing_progress() as progress:
        loaded = common.circuit_for(
            circuit,
            code,
            code_format,
            data,
            with_table=True,
            state=state,
            round=round,
            inputs=inputs,
            via=via and common.code_for(via, None),
            blocks=blocks,
            faults=faults,
            rule=rule,
            corrects=corrects,
            discard=discard,
        )
        loaded = loaded if device is None else loaded.placed()
        certificate = ftsp.check(loaded, device=device, seconds=options.seconds_left(seconds), progress=progress)
        drawing = _drawing(loaded, certificate, diagram) if diagram else None
    if drawing and diagram == "-":
        print(drawing.partition("\n\n")[0].rstrip(), end="\n\n")
    elif drawing and diagram:
        write_text(Path(diagram), drawing)
    if as_json:
        common.print_json(certificate.to_dict())
    else:
        print(certificate)
    raise typer.Exit(0 if certificate else 1)


def _drawing(circuit: Circuit, certificate: Certificate, name: str) -> str | None:
    try:
        return (circuit.to_svg if name.lower().endswith(".svg") else circuit.to_text)(certificate.witness)
    except OutOfTimeError:
        print("Note: Time ran out before the diagram was drawn. Raise --seconds.", file=sys.stderr)
        return None
