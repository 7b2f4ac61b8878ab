"""The steps of a run, as its jobs see them."""

from __future__ import annotations

import json
import math
import os
import platform
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from importlib import metadata
from pathlib import Path

from ftsp import __version__
from ftsp._errors import InputError
from ftsp._files import write_text
from ftsp._pipeline.store import (
    MANIFEST,
    MARKER,
    RECEIPTS,
    STORE,
    WORK,
    Json,
    changed_files,
    digest,
    read_record,
    receipt_path,
)

SNAPSHOT = f"{WORK}/steps.json"
EVERY_RULE = "*"
_LIBRARIES = ("numba", "numpy", "python-sat", "scipy", "sinter", "stim")


@dataclass(frozen=True)
class Step:
    """One job, or the jobs for all seeds or shards in one folder of the store."""

    rule: str
    outputs: list[str]
    settings: Json  # with the revision, all that can change the result but for `sources`
    inputs: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)  # the inputs whose bytes go into the result
    minutes: float = 5
    mem_mb: int = 1000


def is_result(path: str) -> bool:
    """A result has its settings in its path. Other files have fixed names, and a receipt."""
    return path.startswith(f"{STORE}/") and path != MANIFEST


class Steps:
    def __init__(self, folder: Path, forced: list[str], inputs: list[str]) -> None:
        self.folder = folder
        self.forced = forced  # the rules and files that the user wants done again
        self.inputs = inputs  # the files in the folder that the config reads
        self.by_output: dict[str, Step] = {}

    @staticmethod
    def load(folder: Path) -> Steps:
        saved = json.loads((folder / SNAPSHOT).read_bytes())
        steps = Steps(folder, saved["forced"], saved["inputs"])
        steps.by_output = {output: Step(**step) for step in saved["steps"] for output in step["outputs"]}
        return steps

    def save(self) -> None:
        """Leave the steps where jobs find them, whatever happens to the config while they wait in a queue."""
        saved = {"forced": self.forced, "inputs": self.inputs, "steps": list(map(vars, self.all()))}
        write_text(self.folder / SNAPSHOT, json.dumps(saved))

    def all(self) -> list[Step]:
        return [step for output, step in self.by_output.items() if output == step.outputs[0]]

    def find(self, output: str) -> Step | None:
        return self.by_output.get(output) or self.by_output.get(output.rpartition("/")[0])

    def __getitem__(self, output: str) -> Step:
        if step := self.find(output):
            return step
        raise InputError(f"The config gives no {output}. `ftsp run -- --summary` lists the files that it gives.")

    def record(self, output: str) -> Json | None:
        """The result itself, or the receipt of a file with a fixed name."""
        return read_record(
            self.folder / output if is_result(output) else receipt_path(self.folder, self[output].outputs[0])
        )

    def is_done(self, output: str) -> bool:
        step, record = self[output], self.record(output)
        if record is None or not {EVERY_RULE, step.rule, output, *step.outputs}.isdisjoint(self.forced):
            return False
        if is_result(output):
            return True
        same_request = (record["key"], list(record["sources"])) == (digest(step.settings), step.sources)
        return same_request and not changed_files(self.folder, record["sources"] | record["files"])

    def versions(self, step: Step) -> dict[str, list[str]]:
        """Every version that had a part in a step's result: a folder may be filled over months."""
        earlier = [(self.record(name) or {}).get("versions", {}) for name in step.sources]
        return {
            name: sorted({own}.union(*(other.get(name, ()) for other in earlier))) for name, own in _versions().items()
        }

    def prune(self) -> None:
        """Delete the stored results that no step reads."""
        used = {self.folder / name for step in self.all() for name in (*step.inputs, *step.outputs)}
        for path in set((self.folder / STORE).rglob("*.json")) - used - {self.folder / MARKER}:
            if not path.is_relative_to(self.folder / RECEIPTS) and read_record(path):
                path.unlink()
                with suppress(OSError):
                    os.removedirs(path.parent)

    def minutes(self, output: str, attempt: int) -> int:
        return math.ceil((self.find(output) or Step).minutes) << (attempt - 1)

    def mem_mb(self, output: str, attempt: int) -> int:
        return (self.find(output) or Step).mem_mb << (attempt - 1)


@cache
def _versions() -> dict[str, str]:
    return {
        "ftsp": __version__,
        "python": platform.python_version(),
        **{name: metadata.version(name) for name in _LIBRARIES},
    }
