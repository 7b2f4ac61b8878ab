"""What improved or regressed between two releases."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from ftsp._errors import InputError
from ftsp._formats.codes.load import load_code
from ftsp._model.codes.code import Code
from ftsp._model.codes.equivalence import canonical_basis
from ftsp._model.noise import Noise
from ftsp._model.state import state_of
from ftsp._pipeline.releases.archive import DamageError, Files
from ftsp._pipeline.releases.sampling_noise import Interval, is_real
from ftsp._pipeline.releases.verify import intact_files
from ftsp._pipeline.releases.write import published_files
from ftsp._pipeline.results import results_in
from ftsp._report import layout, tables, words
from ftsp._report.columns import Conditions, Row, noise_columns
from ftsp._report.markup import cell_text

KINDS = ("regressed", "improved", "changed", "removed", "added")
_USUAL_NOISE = noise_columns(Noise())


class Change(NamedTuple):
    kind: str
    id: str
    what: str
    old: Any = None
    new: Any = None


class Comparison(NamedTuple):
    changes: list[Change]
    within_noise: list[Change]  # rates that moved by no more than sampling explains


def compare_releases(old: Path, new: Path, max_mib: int) -> Comparison:
    """Each is an archive or an output folder."""
    (old_circuits, old_rates), (new_circuits, new_rates) = _read(old, max_mib), _read(new, max_mib)
    changes: list[Change] = []
    moved = []
    for name in old_circuits | new_circuits:
        changes += _circuit_changes(name, old_circuits.get(name), new_circuits.get(name))
    for key in old_rates | new_rates:
        name, where, rates = key[0], f"at {key[1]}", (old_rates.get(key), new_rates.get(key))
        if rates[0] is None or rates[1] is None:
            if name in old_circuits and name in new_circuits:
                values = (rate and _rate_words(rate) for rate in rates)
                changes.append(Change("added" if rates[1] else "removed", name, f"rates {where}", *values))
        elif settings := _noise_changes(rates[0], rates[1]):
            changes.append(Change("changed", name, f"the noise model {where}", *settings))
        else:
            moved += [(name, where, *pair) for pair in _moved(rates[0], rates[1])]
    within_noise: list[Change] = []
    for name, where, before, after in moved:
        kind = "improved" if (after.value > before.value) == (after.column == "acceptance") else "regressed"
        change = Change(kind, name, f"{after.column} {where}", before.value, after.value)
        (changes if is_real(before, after, among=len(moved)) else within_noise).append(change)
    return Comparison(sorted(changes, key=lambda change: (KINDS.index(change.kind), change.id)), within_noise)


def _read(path: Path, max_mib: int) -> tuple[dict[str, Row], dict[tuple[str, Conditions], Row]]:
    try:
        files = published_files(path) if path.is_dir() else intact_files(path, max_mib)
        results = results_in(files)
        circuits, rates = tables.records(results.circuits), tables.records(tables.with_failures(results.rates))
        codes = {name: _code(files[layout.code_file(name)]) for name in {row["code"] for row in circuits}}
        return (
            {row["id"]: row | _subject(files, codes[row["code"]], row) for row in circuits},
            {(row["id"], Conditions.of(row)): row for row in rates if row["acceptance"] is not None},
        )
    except InputError:
        raise
    except (DamageError, KeyError, ValueError, TypeError) as error:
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


def _circuit_changes(name: str, old: Row | None, new: Row | None) -> Iterator[Change]:
    if old is None or new is None:
        sizes = (row and (words.size_words(row) if row["file"] else row["status"]) for row in (old, new))
        yield Change("added" if new else "removed", name, "circuit", *sizes)
        return

    def change(better: bool, column: str) -> Change:
        return Change("improved" if better else "regressed", name, column, old[column], new[column])

    if old["generators"] != new["generators"]:
        yield Change("changed", name, "the generators of its code or state")
    if old["chip"] != new["chip"]:
        yield Change("changed", name, "the device")
    if old["certified"] != new["certified"]:
        yield change(new["certified"], "certified")
    elif old["status"] != new["status"] and "optimal" in (old["status"], new["status"]):
        yield change(new["status"] == "optimal", "status")
    for column in ("cnots", "depth", "qubits"):
        if None not in (old[column], new[column]) and old[column] != new[column]:
            yield change(new[column] < old[column], column)


def _noise_changes(old: Row, new: Row) -> list[str]:
    """The settings that differ, before and after. Empty if none does."""
    models = [_USUAL_NOISE | {name: own for name, own in row.items() if own is not None} for row in (old, new)]
    names = [name for name in _USUAL_NOISE if models[0][name] != models[1][name]]
    return [", ".join(f"{name} {cell_text(model[name]) or 'none'}" for name in names) for model in models if names]


def _moved(old: Row, new: Row) -> Iterator[tuple[Interval, Interval]]:
    for before, after in zip(_figures(old), _figures(new), strict=True):
        if None not in (*before, *after) and before.column == after.column and before.value != after.value:
            yield before, after


def _figures(rate: Row) -> list[Interval]:
    failure = f"heavy_{rate['weight_type'].lower()}_rate" if rate["weight_type"] else "logical_error_rate"
    return [
        Interval(failure, rate["failure_rate"], rate["failure_low"], rate["failure_high"]),
        Interval("acceptance", rate["acceptance"], rate["acceptance_low"], rate["acceptance_high"]),
    ]


def _rate_words(rate: Row) -> str:
    failure = None if rate["failure_rate"] is None else f"{rate['failure_rate']:.2e}"
    return words.listing(failure, f"acceptance {cell_text(rate['acceptance'])}")
