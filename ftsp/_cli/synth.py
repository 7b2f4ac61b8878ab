"""`ftsp synth`"""

from __future__ import annotations

import math
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ftsp._choices import BEST, Method, PartMethod
from ftsp._cli import answers, common, options
from ftsp._cli.flags import taking
from ftsp._cli.noise import NoiseFlags, with_noise_flags
from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._errors import InputError
from ftsp._request import FIELDS, Request

if TYPE_CHECKING:
    from ftsp._library.library import Holding
    from ftsp._model.state import State

_CODE_HELP = "A catalogue name, a file, or HX_FILE,HZ_FILE. It may be left out if the circuit of --from states it."
_FROM_HELP = "A circuit to improve, or `best` for the best one in the library."
_LIBRARY_HELP = "A library of your own: --from best reads it, and the result is added to it."


@with_noise_flags
@taking(*FIELDS, open=("state", "target", "rule", "corrects"))
def synth(
    code: Annotated[str | None, typer.Argument(metavar="CODE", help=_CODE_HELP, show_default=False)] = None,
    method: Annotated[Method, typer.Option(help="The whole-circuit search, or one of the paper's.")] = Method.SEARCH,
    start: Annotated[str | None, typer.Option("--from", metavar="CIRCUIT", help=_FROM_HELP)] = None,
    library: Annotated[Path | None, typer.Option(metavar="DIR", help=_LIBRARY_HELP)] = None,
    seed: common.SeedOption = 0,
    steps: options.Steps = None,
    seconds: common.SecondsOption = None,
    chains: options.Chains = 1,
    checkpoint: options.Checkpoint = None,
    noise: NoiseFlags = None,
    encoder: Annotated[PartMethod | None, typer.Option(help="For --method sat: how to find the encoder.")] = None,
    verification: Annotated[PartMethod | None, typer.Option(help="For --method sat: how to find the layers.")] = None,
    proofs: Annotated[Path | None, typer.Option(help="For --method sat: a folder for formulas and proofs.")] = None,
    code_format: common.CodeFormatOption = None,
    data: common.DataOption = None,
    inputs: common.InputsOption = None,
    output: answers.Output = None,
    as_json: common.JsonOption = False,
    **asked: Any,
) -> None:
    """Find a certified circuit. Ctrl-C ends the work and writes the best so far."""
    with options.stopping_on_signals() as stop, common.showing_progress() as progress:
        import ftsp
        from ftsp._model.spec import Claim
        from ftsp._model.state_names import state_or_round
        from ftsp._synthesis.best import standing_of

        start_file = None if start == BEST else start
        answers.require_stim_output(output, code, start_file, asked["via"], asked["device"], library=library)
        if checkpoint:
            common.require_new_output(checkpoint, code, start_file, asked["via"], asked["device"])
            if output and checkpoint.resolve() == output.resolve():
                raise InputError("The circuit and the checkpoint would overwrite each other. Give each its own file.")
        if (data or inputs) and not start_file:
            flag = "--data" if data else "--inputs"
            raise InputError(f"{flag} names qubits of the circuit of --from. Add that, or leave this out.")
        with options.within(seconds, as_json):
            asked["device"] = asked["device"] and ftsp.load_device(asked["device"])  # It is read only once.
            named = {"state": state_or_round(asked["state"], asked["round"]), "blocks": asked["blocks"]}
            given = (
                common.circuit_for(start_file, code, code_format, data, inputs=inputs, **named) if start_file else None
            )
            loaded = given.claim.code if given else common.code_for(code, code_format) if code else None
            asked["via"] = asked["via"] and common.code_for(asked["via"], None)
            claim = given.claim if given else Claim(loaded, **named, via=asked["via"])
            stored = _stored_circuits(claim.output, library, seconds) if loaded else []
            spared = answers.seconds_for_rivals(asked, seconds)
            result = ftsp.synthesize(
                loaded,
                **asked,
                method=method,
                start=given or start,
                library=library,
                noise=noise,
                encoder=encoder,
                verification=verification,
                proofs=proofs,
                chains=chains,
                checkpoint=checkpoint,
                seed=seed,
                steps=steps,
                seconds=options.seconds_left(seconds and seconds - spared),
                stop=stop,
                progress=progress,
            )
        if output and result.circuit:
            result.save(output)
    rivals = None if stop.is_set() else answers.rivals_of(result, asked, noise, spared)
    answers.deliver(result, output, as_json, rivals, *standing_of(result, Request.among(asked), stored))


def _stored_circuits(state: State, library: Path | None, seconds: float | None) -> list[Holding]:
    """They are only needed to mention a better one, so looking them up gets a small part of the time."""
    from ftsp._library.library import Library

    with suppress(OutOfTimeError), time_limit(now() + (seconds or math.inf) / 4):
        return Library(library).holdings(state)
    return []
