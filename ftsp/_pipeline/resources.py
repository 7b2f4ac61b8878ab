"""What a job asks a cluster for, from its size. The rates are a few times worse than on one current core."""

from __future__ import annotations

from ftsp._choices import Method
from ftsp._pipeline.store import Json

_START_UP_MINUTES = 5  # with time to compile the kernels on a new node


def _memory(n: int, faults: int) -> int:
    """Tables of light errors and of fault sets grow with both."""
    return 1000 if faults <= 2 and n <= 50 else 2000 if faults <= 3 and n <= 100 else 8000


def for_synthesis(n: int, options: Json) -> Json:
    faults, method = options["faults"], options.get("method", Method.SEARCH)
    if "seconds" in options:
        minutes = 1.2 * options["seconds"] / 60
    elif method == Method.SEARCH:
        steps_a_minute = 2e7 / 3 ** min(faults, 5) / max(1, n / 30) / (10 if "noise" in options else 1)
        minutes = options.get("steps", 5e6) / steps_a_minute
    else:
        minutes = 3 ** min(faults, 5) * n / 30 * (10 if method == Method.SAT else 1)
    return {"minutes": _START_UP_MINUTES + minutes, "mem_mb": _memory(n, faults)}


def for_certification(n: int, faults: int) -> Json:
    return {"minutes": _START_UP_MINUTES + (60 if faults > 3 else n / 30), "mem_mb": _memory(n, faults)}


def for_sampling(n: int, faults: int, cnots: int, shots: int) -> Json:
    return {"minutes": _START_UP_MINUTES + shots * max(cnots, 50) / 1e9, "mem_mb": _memory(n, faults)}
