"""The jobs that compute: the files that describe them, and the batches that small ones share.

A job reads nothing but its description, so a node needs no plan, and the config may change while the job is queued.
"""

from __future__ import annotations

import json
import math
from collections.abc import Iterable
from pathlib import Path

from ftsp._pipeline.store import RUN, WORK, Json, digest, key_in, read_record, write_if_changed

_LONG_SECONDS = 30  # From here on, a job has a process to itself.
_SHORTEST_BATCH, _LONGEST_BATCH = 10, 120  # seconds
_START_UP_MINUTES = 5  # This leaves time to compile the kernels on a new node.


def description_of(result: str) -> str:
    return f"{WORK}/settings/{key_in(result)}.json"


def described(path: str) -> Json:
    description: Json = json.loads(Path(path).read_bytes())
    return description


def listing(batch: str) -> str:
    """A line for each job of the batch, for the log."""
    lines = (f"{rule}: {result}" for result, rule in described(batch)["results"].items())
    return "\n    ".join(["A batch makes", *lines])


def minutes(path: str, attempt: int) -> int:
    """Each retry has twice the time and twice the memory."""
    return math.ceil(_START_UP_MINUTES + float(described(path)["most_seconds"]) / 60) << (attempt - 1)


def mem_mb(path: str, attempt: int) -> int:
    return int(described(path)["mem_mb"]) << (attempt - 1)


class Jobs:
    def __init__(self, folder: Path, *, in_batches: bool = True) -> None:
        self._folder, self._in_batches = folder, in_batches
        self._descriptions: dict[str, Json] = {}  # by result
        self._batches: dict[str, str] = {}  # by result, the file that tells that its batch has ended

    def add(self, description: Json, results: list[str]) -> list[str]:
        """Describe the jobs that differ only in their seed or shard. A damaged result is removed, to be made again."""
        if new := [result for result in results if result not in self._descriptions]:
            self._write(description_of(new[0]), {"after": [], **description})
        for result in new:
            self._descriptions[result] = description
            if (self._folder / result).is_file() and read_record(self._folder / result) is None:
                (self._folder / result).unlink()
        return results

    def keep(self, text: str, suffix: str) -> str:
        """The path from which jobs can read this text."""
        path = f"{WORK}/given/{digest(text)[:16]}{suffix}"
        write_if_changed(self._folder / path, text.encode())
        return path

    def missing(self, results: Iterable[str]) -> list[str]:
        return [result for result in dict.fromkeys(results) if not (self._folder / result).is_file()]

    def batched(self, results: list[str]) -> list[str]:
        """The files for a rule to ask for: these results, but their batches for small ones that are missing.

        More work makes both more and longer batches, so that cores have something to share and few processes start.
        """
        if not self._in_batches:
            return results
        open_ones = [result for result in self.missing(results) if result not in self._batches]
        seconds = {result: self._descriptions[result]["seconds"] for result in open_ones}
        small = sorted((result for result in seconds if seconds[result] < _LONG_SECONDS), key=seconds.__getitem__)
        total = sum(seconds[result] for result in small)
        count = math.ceil(max(math.sqrt(total / _SHORTEST_BATCH), total / _LONGEST_BATCH))
        for members in (small[start::count] for start in range(count)):
            if len(members) > 1:
                self._add_batch(members)
        return list(dict.fromkeys(self._batches.get(result, result) for result in results))

    def _add_batch(self, results: list[str]) -> None:
        members, name = [self._descriptions[result] for result in results], f"{RUN}/batches/{digest(results)[:16]}"
        batch = {
            "results": {result: member["rule"] for result, member in zip(results, members, strict=True)},
            "after": sorted({path for member in members for path in member.get("after", ())}),
            "most_seconds": sum(member["most_seconds"] for member in members),
            "mem_mb": max(member["mem_mb"] for member in members),
        }
        self._write(f"{name}.json", batch)
        self._batches |= dict.fromkeys(results, f"{name}.done")

    def _write(self, path: str, content: Json) -> None:
        write_if_changed(self._folder / path, json.dumps(content).encode())
