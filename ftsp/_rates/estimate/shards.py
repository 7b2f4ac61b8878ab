"""Seeded shards of fixed size, whose counts add up."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from io import StringIO
from pathlib import Path

import numpy as np
import sinter

from ftsp._choices import Discard, Estimator, Rule
from ftsp._files import write_text
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device
from ftsp._model.noise import Noise
from ftsp._model.spec import spec_of
from ftsp._model.state import State
from ftsp._rates.estimate.collector import Collector
from ftsp._rates.estimate.counts import add_counts
from ftsp._rates.estimate.figures import all_judges
from ftsp._rates.setup import Setup
from ftsp._seeds import derived_seed

_FIRST_BATCH, _LARGEST_BATCH = 1 << 12, 1 << 21


def batch_sizes(shots: int | None, first: int = _FIRST_BATCH) -> Iterator[int]:
    """Batches grow, so that early ones can steer later ones and easy cases end soon."""
    size, done = first, 0
    while shots is None or done < shots:
        yield size if shots is None else min(size, shots - done)
        done += size
        size = min(max(size, done // 2), _LARGEST_BATCH)


def collect_shard(
    circuit: Circuit,
    state: State,
    noise: Noise,
    ps: Sequence[float],
    estimator: Estimator,
    *,
    faults: int,
    seed: int,
    shard: int,
    shots: int,
    checkpoint: Path | None = None,
    discard: str = Discard.NONE,
    device: Device | None = None,
    corrects: int = 0,
    rule: str = Rule.STRICT,
) -> list[sinter.TaskStats]:
    """The counts of one shard, for each p. A call that resumes from `checkpoint` gives the same counts."""
    spec = spec_of(state, faults, rule, corrects, discard)
    setup = Setup(circuit, spec, noise, device)
    collector = Collector(setup, all_judges(setup), ps, Estimator(estimator))
    request = derived_seed(collector.subject, collector.ps, collector.estimator.value, seed, shard, shots)
    done, totals = _resume(checkpoint, request, collector) if checkpoint else (0, {})
    for number, size in enumerate(batch_sizes(shots)):
        if number >= done:
            add_counts(totals, collector.batch(size, derived_seed(seed, shard, number)))
            if checkpoint and size == _LARGEST_BATCH:
                saved = {
                    "request": request,
                    "batches": number + 1,
                    "counts": "\n".join([sinter.CSV_HEADER, *(stats.to_csv_line() for stats in totals.values())]),
                    "seen": {name: [e.seen.tolist(), e.seen_shots.tolist()] for name, e in collector.rare.items()},
                }
                write_text(checkpoint, json.dumps(saved))
    return [totals[p] for p in collector.ps]


def _resume(checkpoint: Path, request: int, collector: Collector) -> tuple[int, dict[float, sinter.TaskStats]]:
    """A checkpoint that is missing, damaged or of another request only means a start from the beginning."""
    try:
        saved = json.loads(checkpoint.read_text())
    except (OSError, ValueError):
        return 0, {}
    if not isinstance(saved, dict) or saved.get("request") != request:
        return 0, {}
    for name, events in collector.rare.items():
        seen, shots = saved["seen"][name]
        events.seen, events.seen_shots = np.reshape(seen, events.seen.shape), np.array(shots)
    stats = sinter.read_stats_from_csv_files(StringIO(saved["counts"]))
    return saved["batches"], {stat.json_metadata["p"]: stat for stat in stats}
