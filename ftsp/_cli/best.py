"""`ftsp best` and `ftsp add`"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from ftsp._cli import answers, common
from ftsp._cli.flags import taking
from ftsp._cli.noise import NoiseFlags, with_noise_flags
from ftsp._request import FIELDS

_LIBRARY_HELP = "A library of your own, in place of the one that ships with ftsp."


@with_noise_flags
@taking(*(name for name in FIELDS if name != "reuse"), open=("target",))
def best(
    code: common.CodeArgument,
    noise: NoiseFlags = None,
    library: Annotated[Path | None, typer.Option(metavar="DIR", help=_LIBRARY_HELP)] = None,
    code_format: common.CodeFormatOption = None,
    output: answers.Output = None,
    as_json: common.JsonOption = False,
    **asked: Any,
) -> None:
    """Give the best circuit that is known, certified for your own qubit order. Nothing is searched."""
    import ftsp

    answers.require_stim_output(output, code, asked["via"], asked["device"], library=library)
    asked["device"] = asked["device"] and ftsp.load_device(asked["device"])  # It is read only once.
    with common.showing_progress() as progress:
        result = ftsp.best(
            common.code_for(code, code_format),
            **asked,
            noise=noise,
            library=library,
            progress=progress,
        )
    if output and result.circuit:
        result.save(output)
    answers.deliver(
        result, output, as_json, answers.rivals_of(result, asked, noise, answers.seconds_for_rivals(asked, None))
    )


def add(
    circuit: common.CircuitArgument,
    library: Annotated[
        Path, typer.Option(metavar="DIR", help="Your library. It is made if need be.", show_default=False)
    ],
    code: common.CodeOption = None,
    state: common.StateOption = None,
    round: common.RoundOption = False,
    inputs: common.InputsOption = None,
    blocks: common.BlocksOption = None,
    faults: common.FaultsOption = None,
    rule: common.RuleOption = None,
    corrects: common.CorrectsOption = None,
    discard: common.DiscardOption = None,
    device: common.DeviceOption = None,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
) -> None:
    """Certify a circuit, and keep it in a library of your own."""
    import ftsp

    with common.showing_progress() as progress:
        given = common.circuit_for(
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
        )
        added = ftsp.add_to_library(given, device=device, library=library, progress=progress)
    print(
        f"Added {added}" if added else f"Not added: {library} has a circuit that is at least as good in every figure."
    )
