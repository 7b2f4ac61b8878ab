"""Checking a release against its own hashes, and its claims against the certifier and the counts."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import ftsp
from ftsp._errors import InputError
from ftsp._formats.circuits.statement import read_statement
from ftsp._model.spec import Claim
from ftsp._pipeline.codes import stored_code
from ftsp._pipeline.releases.archive import CHECKSUMS, PACKAGE, DamageError, Files, read_archive
from ftsp._pipeline.store import parse_checksums
from ftsp._progress import Progress, silent
from ftsp._report import layout, tables
from ftsp._report.columns import CIRCUITS, IMPLIED, Row, certified_columns
from ftsp._report.counts import curve_rows, rates_table

_REQUIRED = (PACKAGE, "CITATION.cff", ".zenodo.json", layout.CONFIG, layout.VERSIONS)
# A witness is one of many, so only the verdict must come out the same.
_VERDICT = ("state", "faults", "rule", "prepares", "fault_tolerant", "cnots", "depth", "qubits", "measurements")
_UNSAID = {"blocks": 1, "frame": False, "fits_device": None, "corrects": 0}  # by the certificates of earlier releases
_SPEC = ("state", "blocks", "faults", "rule", "corrects")
_TOLERANCE = 2e-5  # the tables hold six digits


@dataclass
class Findings:
    files: int = 0
    circuits: int = 0
    rates: int = 0
    damage: list[str] = field(default_factory=list)


def verify_release(path: Path, max_mib: int, progress: Progress = silent) -> Findings:
    try:
        files = read_archive(path, max_mib)
    except DamageError as error:
        return Findings(damage=[str(error)])
    verdict = Findings(len(files), damage=list(checksum_problems(files)))
    if not verdict.damage:
        require_known_version(path, files)
    with TemporaryDirectory() as scratch:
        _Audit(files, verdict, Path(scratch)).run(progress)
    verdict.damage = list(dict.fromkeys(verdict.damage))
    return verdict


def checksum_problems(files: Files) -> Iterator[str]:
    if CHECKSUMS not in files:
        yield f"{CHECKSUMS}: missing"
        return
    listed = parse_checksums(files[CHECKSUMS])
    for name in sorted({*listed, *files, *_REQUIRED} - {CHECKSUMS}):
        if name not in files:
            yield f"{name}: missing"
        elif name not in listed:
            yield f"{name}: not listed in {CHECKSUMS}"
        elif hashlib.sha256(files[name]).hexdigest() != listed[name]:
            yield f"{name}: its SHA-256 is not the one in {CHECKSUMS}"


def intact_files(path: Path, max_mib: int) -> Files:
    """The files of a release, if they match its checksums."""
    files = read_archive(path, max_mib)
    for problem in checksum_problems(files):
        raise DamageError(problem)
    require_known_version(path, files)
    return files


def require_known_version(path: Path, files: Files, stated_in: str = PACKAGE) -> None:
    try:
        version = int(json.loads(files[stated_in])["format_version"])
    except (KeyError, TypeError, ValueError):
        return  # the audit names the damage
    if version > layout.FORMAT_VERSION:
        raise InputError(f"{path} has format version {version}, from a newer ftsp. Upgrade ftsp.")


class _Audit:
    """Goes on after each fault, so that all damage is named."""

    def __init__(self, files: Files, verdict: Findings, scratch: Path) -> None:
        self.files, self.verdict, self.scratch = files, verdict, scratch

    def run(self, progress: Progress) -> None:
        with self._blaming(PACKAGE):
            package = json.loads(self._text(PACKAGE))
            int(package["format_version"])
            listed = {resource["path"]: resource["hash"] for resource in package["resources"]}
            for name in sorted({*listed, *filter(layout.is_published, self.files)}):
                if name not in self.files:
                    self.verdict.damage.append(f"{name}: missing")
                elif listed.get(name) != f"sha256:{hashlib.sha256(self.files[name]).hexdigest()}":
                    self.verdict.damage.append(f"{name}: does not match {PACKAGE}")
        with self._blaming(layout.CIRCUITS_INDEX):
            index = json.loads(self._text(layout.CIRCUITS_INDEX))
            rows, codes, devices = [IMPLIED | row for row in index["circuits"]], {}, {}
            for name, file in index.get("devices", {}).items():
                with self._blaming(file):
                    devices[name] = ftsp.load_device(self._on_disk(file, "device.json"))
            for name, entry in index["codes"].items():
                with self._blaming(entry["file"]):
                    codes[name] = stored_code(self._on_disk(entry["file"], "code.txt"), entry["cited"], name)
            for number, row in enumerate(rows, 1):
                progress(f"Certifying circuit {number} of {len(rows)}")
                if row["code"] not in index["codes"] or row["device"] not in (None, *index.get("devices", ())):
                    raise ValueError(f"{row['id']} lacks its code or its device")
                if row["code"] in codes and row["device"] in (None, *devices):
                    self._certify(row, codes[row["code"]], devices.get(row["device"]), progress)
            circuits = tables.frame_of(rows, CIRCUITS)
            self._compare(layout.CIRCUITS, circuits, "the circuits")
            self._compare(layout.FRONTS, tables.fronts_of(circuits), "the circuits")
            self._rebuild_rates(circuits, progress)

    def _certify(self, row: Row, code: ftsp.Code, device: ftsp.Device | None, progress: Progress) -> None:
        """Replace what the row claims by what the files show."""
        row |= {"n": code.n, "k": code.k, "d": code.d}
        if row["file"] is None:
            row |= {"certified": False, **dict.fromkeys(("cnots", "depth", "qubits", "measurements"))}
            return
        with self._blaming(row["file"]):
            path = self._on_disk(row["file"], "circuit.stim")
            asked = {key: row[key] for key in (*_SPEC, *["discard"] * layout.has_own_discard(row))}
            found = ftsp.check(path, code, **asked, device=device, progress=progress)
            self.verdict.circuits += 1
            row["frame"] |= found.frame
            if part := _misstated(read_statement(self._text(row["file"]), row["file"]), row, code):
                self.verdict.damage.append(f"{row['file']}: states another {part} than its row has")
            if not found and (row["certified"] or row["target"] != layout.OUTSIDE):
                self.verdict.damage.append(f"{row['file']}: fails certification. {' '.join(str(found).split())}")
            row |= certified_columns(row, found.to_dict())
            with self._blaming(row["certificate"]):
                stored = _UNSAID | json.loads(self._text(row["certificate"]))
                if wrong := [key for key in (*_VERDICT, *_UNSAID) if stored[key] != getattr(found, key)]:
                    self.verdict.damage.append(f"{row['certificate']}: {wrong[0]} is not what the certifier finds")
            if found.corrections:
                with self._blaming(name := row["corrections"]):
                    if not found.corrections.to_dict().items() <= json.loads(self._text(name)).items():
                        self.verdict.damage.append(f"{name}: is not the table that the certifier finds")

    def _rebuild_rates(self, circuits: pd.DataFrame, progress: Progress) -> None:
        with self._blaming(layout.RATES_INDEX):
            rows, faults = [], len(self.verdict.damage)
            curves = json.loads(self._text(layout.RATES_INDEX))["curves"]
            for number, curve in enumerate(curves, 1):
                progress(f"Rebuilding curve {number} of {len(curves)}")
                with self._blaming(curve["counts"] or layout.RATES_INDEX):
                    rows += curve_rows(curve, self._text)
            self.verdict.rates = len(rows)
            if len(self.verdict.damage) == faults:
                self._compare(layout.RATES, rates_table(circuits, rows), "the counts")

    def _compare(self, name: str, table: pd.DataFrame, source: str) -> None:
        with self._blaming(name):
            stored, rebuilt = tables.records(tables.read_csv(self._text(name))), tables.records(table)
            if len(stored) != len(rebuilt):
                self.verdict.damage.append(f"{name}: has {len(stored)} rows, but {source} give {len(rebuilt)}")
                return
            for line, (claimed, found) in enumerate(zip(stored, rebuilt, strict=True), 2):
                for column, value in claimed.items():
                    if not _same(value, found.get(column)):
                        where = f"{name}, line {line} ({found.get('counts') or found['id']})"
                        self.verdict.damage.append(
                            f"{where}: {column} is {value}, but {source} give {found.get(column)}"
                        )
                        break

    def _text(self, name: str) -> str:
        if name not in self.files:
            raise DamageError(f"{name}: missing")
        return self.files[name].decode()

    def _on_disk(self, name: str, scratch_name: str) -> Path:
        """A member under a name of our own: no name from the archive ever becomes a path."""
        (self.scratch / scratch_name).write_text(self._text(name), encoding="utf-8")
        return self.scratch / scratch_name

    @contextmanager
    def _blaming(self, name: str) -> Iterator[None]:
        try:
            yield
        except DamageError as error:
            self.verdict.damage.append(str(error))
        except OSError as error:
            raise InputError(f"Cannot write in {self.scratch}: {error.strerror}. Free space, or set TMPDIR.") from None
        except Exception as error:  # a damaged file can make a reader fail in any way
            reason = str(error).replace(f"{self.scratch}/", "")
            self.verdict.damage.append(f"{name}: cannot be read ({type(error).__name__}: {reason})")


def _misstated(stated: Claim, row: Row, code: ftsp.Code) -> str | None:
    """Commands go by the spec that a circuit's file states, so it must be the one that was certified."""
    if stated.code is None:  # Files of earlier formats state none.
        return None
    if (stated.code.n, stated.code.checks) != (code.n, code.checks):
        return "code"
    expected = Claim.of(Claim(code, *(row[name] for name in (*_SPEC, "discard"))).spec())
    found = Claim.of(stated.spec())
    return next((name for name in (*_SPEC, "discard") if getattr(found, name) != getattr(expected, name)), None)


def _same(stored: object, rebuilt: object) -> bool:
    if isinstance(stored, float) and isinstance(rebuilt, float | int):
        return math.isclose(stored, rebuilt, rel_tol=_TOLERANCE)
    return stored == (None if rebuilt == "" else rebuilt)
