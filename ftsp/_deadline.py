"""A time limit that any long loop can obey, without being passed one.

Work that runs out of time is abandoned, never cut short, so that no result depends on the machine's speed unawares.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from typing import NamedTuple, TypeVar

Item = TypeVar("Item")
_GRACE_SECONDS, _GRACE_SHARE = 1.5, 0.05


class OutOfTimeError(Exception):
    """The time limit has passed, or the user asked to stop."""


class _Limit(NamedTuple):
    deadline: float
    stops: tuple[Event, ...]


_NO_LIMIT = _Limit(math.inf, ())
_limit = ContextVar("limit", default=_NO_LIMIT)
_excused_seconds = 0.0


def now() -> float:
    """The clock of all deadlines. It leaves out the compiling of kernels, which happens once on a machine."""
    return time.monotonic() - _excused_seconds


def excuse(seconds: float) -> None:
    global _excused_seconds
    _excused_seconds += seconds


def with_grace(deadline: float) -> float:
    """Improving stops at a deadline. What any answer needs, such as its proof, may take until this later one."""
    return deadline + _GRACE_SECONDS + _GRACE_SHARE * max(deadline - now(), 0.0)


@contextmanager
def time_limit(deadline: float, stop: Event | None = None) -> Iterator[None]:
    """Within it, in this thread, `check_time` raises from `deadline` on or once `stop` is set. Outer limits hold."""
    outer = _limit.get()
    token = _limit.set(_Limit(min(deadline, outer.deadline), (*outer.stops, stop) if stop else outer.stops))
    try:
        yield
    finally:
        _limit.reset(token)


def seconds_left() -> float:
    limit = _limit.get()
    if limit is _NO_LIMIT:
        return math.inf
    for stop in limit.stops:
        if stop.is_set():
            return 0.0
    left = limit.deadline - now()
    return left if left > 0 else 0.0


def check_time() -> None:
    if not seconds_left():
        raise OutOfTimeError


def in_time(items: Iterable[Item]) -> Iterator[Item]:
    """The items, with a look at the clock before each."""
    for item in items:
        if not seconds_left():
            raise OutOfTimeError
        yield item
