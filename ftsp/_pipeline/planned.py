"""One request of a config, with its defaults filled in."""

from __future__ import annotations

from dataclasses import dataclass, field

from ftsp._model.spec import Spec
from ftsp._pipeline.config import OF_SPEC
from ftsp._pipeline.store import Json
from ftsp._report import layout
from ftsp._report.layout import slug
from ftsp._synthesis.task import Task


@dataclass(frozen=True)
class Planned:
    """One row of the circuits table to be, or all the rows of one front."""

    spec: Spec  # what its files state
    row: Json  # the columns that the config decides
    rates: list[Json]  # how to estimate, for each noise model and rule for discarding
    options: Json = field(default_factory=dict)  # the keywords of its searches
    seeds: list[int] = field(default_factory=list)
    given: list[Json] = field(default_factory=list)  # its circuits that need no search
    noisy: Json = field(default_factory=dict)  # the `text` and `data` of a file with its own channels or delays
    has_delays: bool = False

    @property
    def id(self) -> str:
        """The name of its files. It stays the same when budgets, seeds or other entries change."""
        row, noise = self.row, self.row.get("noise")
        parts = [slug(row["code"]), layout.state_slug(row), f"t{row['faults']}", slug(row["method"]), row["target"]]
        return "-".join(parts + ([slug(noise)] if noise else [])) + layout.tags(
            row if noise or layout.has_own_discard(row) else row | {"discard": None}
        )


def search_keywords(task: Task, row: Json, own: Json, front: bool) -> Json:
    """The keywords of `synthesize` or `front`, with the defaults filled in and a device's digest in its place."""
    device, goal = task.objective.device, task.objective.goal
    options = {name: row[name] for name in (*OF_SPEC, "via", "frame", "max_qubits", "max_pauses", "placement", "steps")}
    options |= {"device": device and device.digest, "seconds": own.get("seconds")}
    if not front:
        options |= {name: row[name] for name in ("target", "max_depth", "reuse")}
        options |= {name: own.get(name) for name in ("method", "encoder", "verification")}
    if goal:
        options |= {"noise": goal.noise.settings(), "p": goal.p, "min_acceptance": goal.min_acceptance}
    if goal or not task.state.is_css:
        options["discard"] = row["discard"]
    return {name: value for name, value in options.items() if value is not None}
