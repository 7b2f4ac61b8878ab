"""What a job takes, from its size. The seconds are those of one current core, roughly."""

from __future__ import annotations

import math
from typing import NamedTuple

from ftsp._choices import Method
from ftsp._model.spec import Spec
from ftsp._pipeline.store import Json
from ftsp._synthesis.search.searches import default_steps

_AN_HOUR = 3600
_MARGIN = 10


class Needs(NamedTuple):
    seconds: float
    most_seconds: float  # what it asks a cluster for
    mem_mb: int


def _needs(spec: Spec, seconds: float) -> Needs:
    """Tables of light errors and of fault sets grow with the qubits and the faults."""
    n, faults = spec.state.n, spec.faults
    return Needs(
        seconds, _MARGIN * seconds, 1000 if faults <= 2 and n <= 50 else 2000 if faults <= 3 and n <= 100 else 8000
    )


def for_synthesis(spec: Spec, options: Json) -> Needs:
    n, faults, method = spec.state.n, min(spec.faults, 5), options.get("method", Method.SEARCH)
    if method == Method.SEARCH:
        steps = options.get("steps", default_steps(spec, on_device="device" in options))
        seconds = 0.05 + 1.3e-6 * steps * 3 ** max(faults - 2, 0) * max(1, n / 30)
        if "noise" in options:  # The error targets rate circuits as they go.
            seconds = 3 * seconds + faults**2
    else:
        size = 3 ** (faults - 1) * n / 7
        seconds = min(0.03 * size ** (4 if method == Method.SAT else 1.7), _AN_HOUR)
    needs, limit = _needs(spec, seconds + 3 * faults * options["frame"]), options.get("seconds")
    return needs._replace(seconds=limit, most_seconds=1.2 * limit) if limit else needs


def for_certification(spec: Spec, cnots: int) -> Needs:
    """The proof meets in the middle of each set of faults."""
    return _needs(spec, 0.01 + min(math.comb(cnots, (spec.faults + 1) // 2), 2e6 * _AN_HOUR) / 2e6)


def for_sampling(spec: Spec, shots: int) -> Needs:
    """Before its first shot, a job looks for the leading order."""
    leading = 5e-4 * spec.state.n * 6 ** (min(spec.faults, 5) - 1)
    return _needs(spec, 0.02 + leading + 3e-6 * shots * max(1, spec.state.n / 20))


def for_baseline(spec: Spec, ps: int) -> Needs:
    return _needs(spec, ps * (0.5 + spec.state.n / 8) * (4 if spec.round else 1))
