"""How much work a request may take, and how that work is seeded, watched and stopped."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event

from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._progress import Progress, silent

_SECONDS_TO_FINISH = 0.3


@dataclass(frozen=True)
class Budget:
    steps: int | None = None  # Steps repeat exactly. None leaves their number to each pass.
    deadline: float = math.inf  # when to stop improving, on the clock of `now`
    limit: float = math.inf  # when to abandon all work, a little after the deadline
    seed: int = 0
    chains: int = 1
    checkpoint: Path | None = None
    stop: Event = field(default_factory=Event)  # It is set on Ctrl-C and SIGTERM.
    progress: Progress = silent

    @property
    def is_timed(self) -> bool:
        return self.deadline < math.inf

    def share(self, fraction: float) -> Budget:
        """The same budget with that fraction of the time that is left."""
        return replace(self, deadline=now() + fraction * (self.deadline - now()))

    def sparing(self, seconds: float) -> Budget:
        """The same budget ending so much earlier, but with at least half of the time that is left."""
        return replace(self, deadline=self.deadline - min(seconds, self.seconds_left() / 2))

    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(self.deadline - now(), 0.0)

    def out_of_time(self) -> bool:
        return not self.seconds_left()

    @contextmanager
    def until_deadline(self) -> Iterator[None]:
        """Work within it is abandoned soon after the deadline, and what follows goes on without it."""
        with suppress(OutOfTimeError), time_limit(self.deadline + _SECONDS_TO_FINISH):
            yield
