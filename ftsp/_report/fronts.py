"""The front of CNOTs against depth, as a table and a figure."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ftsp._errors import InputError
from ftsp._files import replacing, write_text
from ftsp._report.layout import FRONT, state_words
from ftsp._report.style import add_legend, add_title, look, rendered, styled
from ftsp._report.tables import CIRCUITS, Row, to_csv

if TYPE_CHECKING:
    import pandas as pd


def write_front(rows: list[Row], table: Path, figure: Path) -> None:
    """Write one front. Each row is a `Synthesis.to_dict()` with its `file`. The figure's suffix gives its format."""
    kind = figure.suffix.removeprefix(".").lower()
    if kind not in ("svg", "png", "pdf"):
        raise InputError(f"Cannot draw {figure}. End its name with .svg, .png or .pdf.")
    write_text(table, to_csv(rows, [name for name in CIRCUITS if not rows or name in rows[0]]))
    with replacing(figure) as temporary:
        temporary.write_bytes(rendered(_draw(rows, []), kind))


def front_figure(circuits: pd.DataFrame, figure: Row) -> Figure:
    """One of `layout.figures_for`: a front, with the other circuits for the same task beside it."""
    task = circuits[circuits["id"].isin(figure["ids"])].to_dict("records")
    rows = [{str(key): value for key, value in row.items()} for row in task]
    return _draw([row for row in rows if row["target"] == FRONT], [row for row in rows if row["target"] != FRONT])


def _label(axes: Axes, sizes: list[tuple[int, int]]) -> None:
    """Write the CNOTs beside each point, smallest first, unless that would run into a label already there."""
    width, height = (high - low for low, high in (axes.get_xlim(), axes.get_ylim()))
    labelled: list[tuple[int, int]] = []
    for depth, cnots in sorted(sizes, key=lambda size: size[1]):
        if all(abs(depth - x) > 0.07 * width or abs(cnots - y) > 0.06 * height for x, y in labelled):
            axes.annotate(str(cnots), (depth, cnots), xytext=(6, 6), textcoords="offset points")
            labelled.append((depth, cnots))


def _draw(points: list[Row], others: list[Row]) -> Figure:
    series: dict[str, list[Row]] = {}
    for row in points:
        series.setdefault(
            "front" + (f", at most {row['max_qubits']} qubits" if row.get("max_qubits") else ""), []
        ).append(row)
    fronts = len(series)
    for row in others:
        verdict = "" if row["certified"] else ", NOT CERTIFIED"
        series.setdefault(f"{row['method']} ({row['target']}){verdict}", []).append(row)
    with styled():
        figure = Figure(figsize=(6.4, 4), layout="constrained")
        axes, handles, on_fronts = figure.subplots(), [], []
        for index, rows in enumerate(series.values()):
            sizes = sorted((row["depth"], row["cnots"]) for row in rows if row["cnots"] is not None)
            line = (
                {"drawstyle": "steps-post"}
                if index < fronts
                else {"linestyle": "", "mfc": "none", "markersize": 9, "mew": 1.4}
            )
            handles += axes.plot([size[0] for size in sizes], [size[1] for size in sizes], **look(index) | line)
            on_fronts += sizes if index < fronts else []
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
        axes.margins(0.12)
        _label(axes, on_fronts)
        axes.set(xlabel="CNOT depth", ylabel="CNOTs")
        first = max(points, key=lambda row: row["frame"])
        add_title(figure, f"{first['code']}, {state_words(first)}, t = {first['faults']}: CNOTs against depth")
        if len(series) > 1:
            add_legend(figure, list(handles), list(series))
    return figure
