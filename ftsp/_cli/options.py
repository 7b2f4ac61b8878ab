"""Options of the commands that synthesize and rate."""

from __future__ import annotations

import math
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import Annotated

import typer

from ftsp._choices import Status
from ftsp._cli.common import print_json
from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._errors import require_positive

_STARTED = now()
_SECONDS_TO_START_AND_LEAVE = 0.4
_LATE_SECONDS, _LATE_SHARE = 1.2, 0.07  # a command may be 2 s and a tenth late, which leaves some for its output

Steps = Annotated[
    int | None, typer.Option("--steps", help="How many moves to try. The same number gives the same result.")
]
Chains = Annotated[int, typer.Option("--chains", help="Independent searches, one for each core. The best wins.")]
Checkpoint = Annotated[Path | None, typer.Option("--checkpoint", help="A file from which a stopped search resumes.")]


def seconds_left(seconds: float | None) -> float | None:
    """The cap is on the whole command, so loading the library and leaving count too."""
    if seconds is None or not seconds > 0:
        return seconds
    return max(seconds - (now() - _STARTED) - _SECONDS_TO_START_AND_LEAVE, seconds / 4)


@contextmanager
def within(seconds: float | None, as_json: bool) -> Iterator[None]:
    """The last limit on a command's work. It ends the command if that does not even get through its input."""
    require_positive("seconds", seconds)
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
