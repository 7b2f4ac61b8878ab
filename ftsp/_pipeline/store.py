"""Jobs, and the records that they leave in an output folder.

A job's key is a hash of all that can change its result. Its record is sealed with a checksum and names the checksums
of the records and files that it read and wrote, so whether it is current never depends on a clock.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ftsp._errors import InputError
from ftsp._files import write_text
from ftsp._report.layout import FORMAT_VERSION, is_published

Json = dict[str, Any]

STORE = "store"
WORK = ".work"
# These write the files that users read, under fixed names. The folder holds one record of each.
PUBLISHERS = ("circuits", "rates", "record", "figures", "markup", "page", "paper")


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, allow_nan=False).encode()).hexdigest()


def file_digest(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def record_path(name: str) -> str:
    return f"{STORE}/{name}.json"


def output_path(name: str) -> str:
    """The file whose presence tells Snakemake that the job is done."""
    return f"{WORK}/done/{name}" if name in PUBLISHERS else record_path(name)


@dataclass(frozen=True)
class Job:
    rule: str
    key: str
    args: Json
    inputs: list[str] = field(default_factory=list)  # names of jobs
    label: str = ""
    minutes: float = 1
    mem_mb: int = 1000

    @property
    def name(self) -> str:
        return self.rule if self.rule in PUBLISHERS else f"{self.rule}/{self.key}"

    def save(self, folder: Path) -> None:
        """Leave the job where its process finds it, whatever happens to the config while it waits in a queue."""
        write_text(folder / WORK / "jobs" / f"{self.name}.json", json.dumps(vars(self)))

    @staticmethod
    def load(folder: Path, name: str) -> Job:
        return Job(**json.loads((folder / WORK / "jobs" / f"{name}.json").read_bytes()))


def new_job(rule: str, source: str, args: Json, inputs: list[Job] | None = None, **rest: Any) -> Job:
    key = digest([FORMAT_VERSION, rule, source, args, [job.key for job in inputs or ()]])[:20]
    return Job(rule, key, args, [job.name for job in inputs or ()], **rest)


def write_record(folder: Path, job: Job, inputs: Mapping[str, Json], content: Json) -> None:
    record = {
        "format_version": FORMAT_VERSION,
        "key": job.key,
        "inputs": digest({name: other["checksum"] for name, other in inputs.items()}),
        "after": {name: other["checksum"] for name, other in inputs.items() if name in PUBLISHERS},
        **content,
    }
    text = json.dumps(record, allow_nan=False)  # once through JSON, so that the checksum is of what a reader sees
    sealed = {"checksum": digest(json.loads(text)), **record}
    write_text(folder / record_path(job.name), json.dumps(sealed, separators=(",", ":")) + "\n")


def read_record(folder: Path, name: str) -> Json | None:
    """The record, or None if it is missing or damaged."""
    path = folder / record_path(name)
    try:
        record: Json = json.loads(path.read_bytes())
        intact = record["checksum"] == digest({key: value for key, value in record.items() if key != "checksum"})
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        return None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from None
    if intact and record["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} has format version {record['format_version']}, from a newer ftsp. Upgrade ftsp.")
    return record if intact else None


def is_up_to_date(rule: str, records: Mapping[str, Json]) -> bool:
    """Whether that publisher has run, and read just these records of the publishers before it."""
    return rule in records and all(
        records.get(other, {}).get("checksum") == checksum for other, checksum in records[rule]["after"].items()
    )


def publisher_records(folder: Path) -> dict[str, Json]:
    return {name: record for name in PUBLISHERS if (record := read_record(folder, name))}


def remove_files(folder: Path, names: Iterable[str]) -> None:
    """Remove files that a record lists. A record may come from a stranger's folder, so it cannot name any other."""
    for name in filter(is_published, names):
        (folder / name).unlink(missing_ok=True)


def changed_files(folder: Path, record: Json) -> list[str]:
    return [name for name, checksum in record.get("files", {}).items() if file_digest(folder / name) != checksum]
