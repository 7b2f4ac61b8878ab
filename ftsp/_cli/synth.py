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
from ftsp._request import FIELDS, Request

if TYPE_CHECKING:
    from ftsp._library.library import Holding
    from ftsp._model.state import State

_FROM_HELP = "A circuit to improve, or `best` for the best one in the library."
_LIBRARY_HELP = "A library of your own: --from best reads it, and the result is added to it."


@with_noise_flags
@taking(*FIELDS)
def synth(
    code: common.CodeArgument,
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
    output: answers.Output = None,
    as_json: common.JsonOption = False,
    **asked: Any,
) -> None:
    """Find a certified circuit. Ctrl-C ends the work and writes the best so far."""
    with options.stopping_on_signals() as stop, common.showing_progress() as progress:
        import ftsp
        from ftsp._model.state import state_of
        from ftsp._synthesis.best import better_known

        answers.require_stim_output(output, code, None if start == BEST else start, asked["device"])
        if checkpoint:
            common.require_new_output(checkpoint, code, start or code)
        with options.within(seconds, as_json):
            asked["device"] = asked["device"] and ftsp.load_device(asked["device"])  # read once
            loaded = common.code_for(code, code_format)
            state = state_of(loaded, asked["state"], asked["blocks"])
            stored = _stored_circuits(state, library, seconds)
            result = ftsp.synthesize(
                loaded,
                **asked,
                method=method,
                start=common.circuit_for(start, code, code_format, data, state=state.name, blocks=state.blocks)
                if start and start != BEST
                else start or None,
                library=library,
                noise=noise,
                encoder=encoder,
                verification=verification,
                proofs=proofs,
                chains=chains,
                checkpoint=checkpoint,
                seed=seed,
                steps=steps,
                seconds=options.seconds_left(seconds),
                stop=stop,
                progress=progress,
            )
        if output and result.circuit:
            result.save(output)
    answers.deliver(result, output, as_json, better_known(result, Request(**asked), stored))


def _stored_circuits(state: State, library: Path | None, seconds: float | None) -> list[Holding]:
    """Only to mention a better one, so looking them up gets a small part of the time."""
    from ftsp._library.library import Library

    with suppress(OutOfTimeError), time_limit(now() + (seconds or math.inf) / 4):
        return Library(library).holdings(state)
    return []
