"""Options of the commands that synthesize and rate."""

from __future__ import annotations

import math
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ftsp._choices import Schedule, Status
from ftsp._cli.common import print_json
from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._errors import require_positive

if TYPE_CHECKING:
    from ftsp._rates.noise import Noise

_STARTED = now()
_SECONDS_TO_START_AND_LEAVE = 0.4
_LATE_SECONDS, _LATE_SHARE = 1.2, 0.07  # a command may be 2 s and a tenth late, which leaves some for its output

Steps = Annotated[int | None, typer.Option("--steps", help="A budget that repeats exactly.")]
Chains = Annotated[int, typer.Option("--chains", help="Independent searches, one for each core. The best wins.")]
Checkpoint = Annotated[Path | None, typer.Option("--checkpoint", help="A file from which a stopped search resumes.")]

Gate = Annotated[float | None, typer.Option("--gate", help="CNOT noise, as a multiple of p. Default: 1.")]
Reset = Annotated[float | None, typer.Option("--reset", help="Reset flips, as a multiple of p. Default: 2/3.")]
Measure = Annotated[float | None, typer.Option("--measure", help="Ancilla measurement flips, likewise. Default: 2/3.")]
Idle = Annotated[float | None, typer.Option("--idle", help="Idle noise for each layer, likewise. Default: 0.01.")]
Readout = Annotated[float | None, typer.Option("--readout", help="Final data readout flips, likewise. Default: 0.")]
Layers = Annotated[Schedule | None, typer.Option("--schedule", help="How CNOTs share layers. Default: parallel.")]


def seconds_left(seconds: float | None) -> float | None:
    """The cap is on the whole command, so loading the library and leaving count too."""
    if seconds is None or not seconds > 0:
        return seconds
    return max(seconds - (now() - _STARTED) - _SECONDS_TO_START_AND_LEAVE, seconds / 4)


@contextmanager
def within(seconds: float | None, as_json: bool) -> Iterator[None]:
    """The last limit on a command's work. It ends the command if that does not even get through its input."""
    require_positive("--seconds", seconds)
    try:
        with time_limit(math.inf if seconds is None else _STARTED + seconds * (1 + _LATE_SHARE) + _LATE_SECONDS):
            yield
    except OutOfTimeError:
        reason = "Time ran out while reading the input. Raise --seconds."
        if as_json:
            print_json({"status": Status.TIMEOUT.value, "reason": reason})
        else:
            print(reason)
        raise typer.Exit(1) from None


def noise_of(**strengths: Any) -> Noise | None:
    """None if no option was given."""
    from ftsp._rates.noise import Noise

    given = {name: value for name, value in strengths.items() if value is not None}
    return Noise(**given) if given else None


@contextmanager
def stopping_on_signals() -> Iterator[Event]:
    """The first Ctrl-C or SIGTERM asks for the best result so far. A second one has its usual effect."""
    stop = Event()
    usual = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def ask_to_stop(*_: object) -> None:
        stop.set()
        restore()

    for number in usual:
        signal.signal(number, ask_to_stop)
    try:
        yield stop
    finally:
        restore()
