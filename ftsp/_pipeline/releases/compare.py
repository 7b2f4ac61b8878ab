"""What improved or regressed between two releases."""

from __future__ import annotations

import csv
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from ftsp._codes.code import Code
from ftsp._codes.equivalence import canonical_basis
from ftsp._codes.load import load_code
from ftsp._codes.state import state_of
from ftsp._errors import InputError
from ftsp._pipeline.releases.archive import DamageError, Files, read_archive
from ftsp._pipeline.releases.verify import checksum_problems, require_known_version
from ftsp._pipeline.releases.write import published_files
from ftsp._rates.noise import Noise
from ftsp._report import layout, tables
from ftsp._report.tables import Conditions, Row

KINDS = ("regressed", "improved", "changed", "removed", "added")
_USUAL_NOISE = tables.noise_columns(Noise())


class Change(NamedTuple):
    kind: str
    id: str
    what: str
    old: Any = None
    new: Any = None

    def __str__(self) -> str:
        values = "" if self.old is None and self.new is None else f" {self.old} -> {self.new}"
        return f"{self.kind:<10}{self.id}: {self.what}{values}"


def compare_releases(old: Path, new: Path, max_mib: int) -> list[Change]:
    """Each is an archive or an output folder. Rates count as changed only when their 95% intervals are apart."""
    (old_circuits, old_rates), (new_circuits, new_rates) = _read(old, max_mib), _read(new, max_mib)
    changes = [Change("removed", name, "circuit") for name in old_circuits if name not in new_circuits]
    changes += [Change("added", name, "circuit") for name in new_circuits if name not in old_circuits]
    both = [name for name in new_circuits if name in old_circuits]
    for name in both:
        changes += _circuit_changes(old_circuits[name], new_circuits[name])
    for key in {**old_rates, **new_rates}:
        name, where = key[0], f"at {key[1]}"
        if key in old_rates and key in new_rates:
            changes += _rate_changes(old_rates[key], new_rates[key], where)
        elif name in both:
            changes.append(Change("added" if key in new_rates else "removed", name, f"rates {where}"))
    return sorted(changes, key=lambda change: KINDS.index(change.kind))


def _read(path: Path, max_mib: int) -> tuple[dict[str, Row], dict[tuple[str, Conditions], Row]]:
    try:
        files = published_files(path) if path.is_dir() else _intact(path, max_mib)
        circuits, rates = (tables.from_csv(files[name].decode()) for name in (layout.CIRCUITS, layout.RATES))
        codes = {name: _code(files[layout.code_file(name)]) for name in {row["code"] for row in circuits}}
        return (
            {row["id"]: row | _subject(files, codes[row["code"]], row) for row in circuits},
            {(row["id"], Conditions.of(row)): row for row in rates if row["high"] is not None},
        )
    except InputError:
        raise
    except (DamageError, KeyError, ValueError, TypeError, csv.Error) as error:
        raise InputError(f"{path} is damaged ({str(error).rstrip('.')}). Run `ftsp verify` on it.") from None


def _code(file: bytes) -> Code:
    with TemporaryDirectory() as scratch:
        Path(scratch, "code.txt").write_bytes(file)
        return load_code(Path(scratch, "code.txt"))


def _subject(files: Files, code: Code, row: Row) -> Row:
    """Other generators of the same groups are no change."""
    state = state_of(code, row["state"], row.get("blocks"))
    groups = [rows for pauli, checks in state.checks.items() for rows in (checks, checks + state.logicals[pauli])]
    chip = files[layout.device_file(row["device"])] if row.get("device") else None
    return {"generators": [state.n, *(canonical_basis(rows, state.n) for rows in groups)], "chip": chip}


def _intact(path: Path, max_mib: int) -> Files:
    files = read_archive(path, max_mib)
    for problem in checksum_problems(files):
        raise DamageError(problem)
    require_known_version(path, files)
    return files


def _circuit_changes(old: Row, new: Row) -> Iterator[Change]:
    def change(better: bool, column: str) -> Change:
        return Change("improved" if better else "regressed", new["id"], column, old[column], new[column])

    if old["generators"] != new["generators"]:
        yield Change("changed", new["id"], "the generators of its code or state")
    if old["chip"] != new["chip"]:
        yield Change("changed", new["id"], "the device")
    if old["certified"] != new["certified"]:
        yield change(new["certified"], "certified")
    elif old["status"] != new["status"] and "optimal" in (old["status"], new["status"]):
        yield change(new["status"] == "optimal", "status")
    for column in ("cnots", "depth", "qubits"):
        if None not in (old[column], new[column]) and old[column] != new[column]:
            yield change(new[column] < old[column], column)


def _rate_changes(old: Row, new: Row, where: str) -> Iterator[Change]:
    if any(old.get(column, usual) != new.get(column, usual) for column, usual in _USUAL_NOISE.items()):
        yield Change("changed", new["id"], f"the noise model {where}")
        return
    for column, prefix, lower_is_better in (("logical_error_rate", "", True), ("acceptance", "acceptance_", False)):
        ends = [row[prefix + end] for row in (old, new) for end in ("low", "high")]
        if None not in ends and (ends[3] < ends[0] or ends[1] < ends[2]):
            kind = "improved" if (ends[3] < ends[0]) == lower_is_better else "regressed"
            yield Change(kind, new["id"], f"{column} {where}", old[column], new[column])
