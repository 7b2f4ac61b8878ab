"""A few lines on a finished run, for the terminal."""

from __future__ import annotations

from pathlib import Path

from ftsp._report import layout
from ftsp._report.tables import Conditions, Row, from_csv, headline

_MOST_ROWS = 20


def summary(folder: Path, current: list[str]) -> tuple[str, list[str]]:
    """A table and the remarks on its rows. Of the files in the folder, only those in `current` count."""
    circuits, rates = (
        from_csv((folder / name).read_text(encoding="utf-8")) if name in current else []
        for name in (layout.CIRCUITS, layout.RATES)
    )
    remarks = [f"{r['id']}: {r['status']}. {r['note'] or ''}" for r in circuits if r["note"] or not r["certified"]]
    remarks += [f"{row['id']}: {row['note']}" for row in rates if row["note"]]
    certified = sum(row["certified"] for row in circuits)
    where = f"Open {folder / layout.PAGE}" if layout.PAGE in current else f"The results are in {folder}."
    closing = f"{certified} of {len(circuits)} circuits certified, {len(rates)} rates. {where}"
    return "\n".join([*_table(circuits, rates), closing]), [remark.strip() for remark in dict.fromkeys(remarks)]


def _table(circuits: list[Row], rates: list[Row]) -> list[str]:
    shown = headline(rates)
    rate_of = {rate["id"]: rate["logical_error_rate"] for rate in rates if Conditions.of(rate) == shown}
    lines = [["Circuit", "CNOTs", "Depth", "Qubits", f"Rate at {shown}" if shown else ""]]
    for row in circuits[:_MOST_ROWS]:
        sizes = ("-" if row[size] is None else str(row[size]) for size in ("cnots", "depth", "qubits"))
        lines.append([row["id"], *sizes, "" if (rate := rate_of.get(row["id"])) is None else f"{rate:.1e}"])
    width = max(len(line[0]) for line in lines)
    text = [
        f"{name:<{width}}  {cnots:>5}  {depth:>5}  {qubits:>6}  {rate}".rstrip()
        for name, cnots, depth, qubits, rate in lines
    ]
    return text + [f"and {len(circuits) - _MOST_ROWS} more in {layout.CIRCUITS}"] * (len(circuits) > _MOST_ROWS)
