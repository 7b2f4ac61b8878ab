"""The calibration that IBM's platform offers for download as CSV, with a row for each qubit."""

from __future__ import annotations

import csv
import re
import unicodedata

from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.devices.reported import SECONDS, Figures, ReportedFigures
from ftsp._model.device import Device, require_size

# What each column holds, by the names that it has had. A time's unit follows its name.
_COLUMNS = {
    "qubit": "qubit",
    "t1": "t1",
    "t2": "t2",
    "readout": "readout (assignment )?error",
    "readout length": "readout length",
    "init": "init error",
    "sx": r".*\(sx\) error|sx error|sqrt\(?x\)? error|single-qubit u2 error rate",
    "x": "(single-qubit )?pauli-x error",
    "cx": "(cnot|cx) error( rate)?",
    "cz": "cz error",
    "ecr": "ecr error",
    "rzz": "rzz error",
    "gate length": "gate (length|time)",
    "operational": "operational",
}
_TIMES = ("t1", "t2", "readout length", "gate length")
_GATES = ("cx", "cz", "ecr", "rzz")
# These repeat other columns, or tell nothing about the noise of a circuit of CNOTs.
_UNUSED = re.compile(
    r"frequency.*|anharmonicity.*|prob meas. prep.|(id|rx|xslow|measure(_\d+)?|.*\(rz\)) error"
    r"|single-qubit gate length.*|date|"
)
_HEADER = re.compile(r'^(?=.*(?:cnot|cx|cz|ecr|rzz) error)(?=.*(?<![^\n",;\t ])qubit[ "]*(?:[,;\t]|$)).*', re.I | re.M)
_QUBIT = re.compile(r"q?([0-9]{1,9})(\.0*)?")
_WITH_UNIT = re.compile(r"(.*?) *[(\[]([^()\[\]]*)[)\]]")
# A gate is written "1:0.003", "0_1:0.003" or "cx0_1: 3e-3". Spreadsheets turn the first into a time, "01:00.0".
_GATE = re.compile(r"[a-z]*(?:([0-9]{1,9})_)?(0|[1-9][0-9]{0,8}) *: *(?!0[0-9])([^\s:]*)")
_LONGEST_HEAD = 5000
_LEAST_READOUT = 20e-9  # seconds
_MISSING = ("", "undefined", "null", "none", "nan", "n/a")
_OPERATIONAL = {"yes": True, "true": True, "1": True, "": True, "no": False, "false": False, "0": False}
_REMEDY = "Give the file as it was downloaded, since a spreadsheet can change its cells."


def is_calibration_table(text: str) -> bool:
    return bool(_HEADER.search(text[:_LONGEST_HEAD]))


def read_calibration_table(text: str, name: str, origin: str) -> Device:
    require_size(origin, text.count("\n") // 4)
    report = ReportedFigures(name, 0)
    (where, names), *rows = _table(text, origin, report.notes)
    columns, units = _columns(names, where, report.notes)
    by_site: dict[int, tuple[str, dict[str, str]]] = {}
    for where, cells in rows:
        if len(cells) <= max(columns.values()) or any(cells[len(names) :]):
            raise InputError(f"{where} has {len(cells)} cells, and the heading has {len(names)}. {_REMEDY}")
        row = {key: cells[column] for key, column in columns.items()}
        number = _QUBIT.fullmatch(row["qubit"] or "0" * (not by_site))  # Old downloads leave out the number 0.
        if not number or int(number[1]) in by_site:
            raise InputError(f"{where}: {excerpt(row['qubit'])} is not the number of a further qubit. {_REMEDY}")
        by_site[int(number[1])] = where, row
    report.size = max(by_site, default=-1) + 1
    require_size(origin, report.size)
    report.switched_off = set(range(report.size)) - set(by_site)
    for site, (where, row) in by_site.items():
        try:
            _add_row(report, site, row, units)
        except ValueError as error:
            raise InputError(f"{where}: {str(error).partition('. ')[0]}. {_REMEDY}") from None
    if "readout length" in columns:
        report.notes.append(f"{name} gives no reset length, so a reset is taken to last as long as a readout.")
    return report.device()


def _table(text: str, origin: str, notes: list[str]) -> list[tuple[str, list[str]]]:
    """The place and the cells of the heading and of each row. Titles above and below them go to the notes."""
    lines = text.split("\n")
    start = next(at for at, line in enumerate(lines) if _HEADER.match(line[:_LONGEST_HEAD]))
    delimiter = max(",;\t", key=lines[start].count)
    table = []
    for at, line in enumerate(lines):
        if line.strip(' ",;\t') and not line.startswith(("#", "sep=")):
            try:
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            except csv.Error as error:
                raise InputError(f"{origin}, line {at + 1} is not valid CSV: {error}. {_REMEDY}") from None
            table.append((at, [unicodedata.normalize("NFKC", cell).strip().lower() for cell in cells]))
    end = max(at for at, cells in table if at == start or not _is_title(cells))
    notes += [
        f"{origin}, line {at + 1}: skipped {excerpt(lines[at])} as a title."
        for at, _ in table
        if not start <= at <= end
    ]
    return [(f"{origin}, line {at + 1}", cells) for at, cells in table if start <= at <= end]


def _is_title(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    return 0 < len(filled) < 3 and filled[0][:2].isalpha()


def _columns(names: list[str], where: str, notes: list[str]) -> tuple[dict[str, int], dict[str, float]]:
    """The place of each column that is used, and the seconds of each time's unit."""
    columns, units = {}, {}
    for place, name in enumerate(names):
        stem, unit = match.groups() if (match := _WITH_UNIT.fullmatch(name)) else (name, "")
        key = next((key for key, pattern in _COLUMNS.items() if re.fullmatch(pattern, stem)), None)
        if key is None:
            notes += [f"{where}: skipped the column {excerpt(name)}."] * (not _UNUSED.fullmatch(name))
        elif key in columns:
            raise InputError(f"{where} has the column {excerpt(name)} twice. Remove one.")
        elif unit not in (SECONDS if key in _TIMES else ("",)):
            raise InputError(f"{where}: {excerpt(name)} has no known unit. Times are in s, ms, us or ns, as T1 (us).")
        else:
            columns[key], units[key] = place, SECONDS.get(unit, 1.0)
    return columns, units


def _add_row(report: ReportedFigures, site: int, row: dict[str, str], units: dict[str, float]) -> None:
    def figure(key: str, cell: str | None = None) -> float | None:
        cell = row.get(key, "") if cell is None else cell
        if cell not in _MISSING and not re.fullmatch(r"-?[\d.,]+(e[-+]?\d+)?", cell):
            raise ValueError(f"the {key} cell {excerpt(cell)} is not a number")
        return None if cell in _MISSING else float(cell.replace(",", ".")) * units[key]

    def by_pair(key: str) -> dict[tuple[int, int], float | None]:
        items = [] if row.get(key, "") in _MISSING else re.split(r"[;,] *", row[key].strip("; "))
        if not all(gates := [_GATE.fullmatch(item.strip()) for item in items]):
            raise ValueError(f"the {key} cell {excerpt(row[key])} is not written like '1:0.003;4:0.002'")
        return {(int(gate[1] or site), int(gate[2])): figure(key, gate[3]) for gate in gates if gate}

    if (operational := _OPERATIONAL.get(row.get("operational", ""))) is None:
        raise ValueError(f"the operational cell {excerpt(row['operational'])} is neither Yes nor No")
    if not operational:
        report.switched_off.add(site)
    if 0 < (figure("readout length") or 0) < _LEAST_READOUT:
        raise ValueError(f"the readout length {excerpt(row['readout length'])} seems to have a separator of thousands")
    report.t1[site], report.t2[site] = figure("t1"), figure("t2")
    report.add("measure", (site,), Figures(figure("readout"), figure("readout length")))
    report.add("reset", (site,), Figures(figure("init"), figure("readout length")))
    for pulse in ("sx", "x"):
        if (error := figure(pulse)) is not None:
            report.add(pulse, (site,), Figures(error))
    lengths = by_pair("gate length")
    for gate in _GATES:
        for pair, error in by_pair(gate).items():
            report.add(gate, pair, Figures(error, lengths.get(pair)))
