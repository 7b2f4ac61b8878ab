"""The front of CNOTs against depth, as a table and a figure."""

from __future__ import annotations

from pathlib import Path

import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ftsp._files import replacing, write_text
from ftsp._report import words
from ftsp._report.columns import CIRCUITS, Row, listed
from ftsp._report.figures import front_caption
from ftsp._report.layout import FRONT
from ftsp._report.style import Look, column_figure, look, rendered, semantics, styled
from ftsp._report.tables import frame_of, records, to_csv

_STEPS: Look = {"drawstyle": "steps-post"}
# An open mark is large enough to go around a point of the front.
_OPEN: Look = {"linewidth": 0, "markerfacecolor": "none", "markersize": 7.5, "markeredgewidth": 0.9}


def write_front(rows: list[Row], table: Path, figure: Path) -> None:
    """Write one front, with its figure as SVG and PDF. Each row is a `Synthesis.to_dict()` with its `file`."""
    rows = [
        row | {"placement": row["placement"] and listed(row["placement"])} if "placement" in row else row
        for row in rows
    ]
    write_text(table, to_csv(rows, [name for name in CIRCUITS if name in rows[0]]))
    caption = front_caption(max(rows, key=lambda row: row["frame"]))
    drawing = front_figure(caption, frame_of(rows, CIRCUITS).assign(target=FRONT))
    for kind in ("svg", "pdf"):
        with replacing(figure.with_suffix(f".{kind}")) as temporary:
            temporary.write_bytes(rendered(drawing, kind))


def front_figure(caption: str, circuits: pd.DataFrame) -> Figure:
    """The fronts among these circuits are steps, and the others are open marks."""
    with_search = words.has_several_methods(circuits)

    def label(row: Row) -> str:
        if row["target"] == FRONT:
            return words.listing("fewest CNOTs at each depth", words.cap_words(row))
        aim = words.aim_words(row | {"max_depth": None}, with_search=with_search)
        return words.listing(aim, words.verdict_words(row))

    points = circuits.assign(series=list(map(label, records(circuits)))).astype({"depth": int, "cnots": int})
    fronts, others = points[points.target == FRONT], points[points.target != FRONT]
    styles = dict.fromkeys(fronts.series, _STEPS) | dict.fromkeys(others.series, _OPEN)
    looks = {name: look(index) | style for index, (name, style) in enumerate(styles.items())}
    with styled():
        figure, (axes,) = column_figure(caption, 2.0, looks if len(looks) > 1 else {})
        for own, style in ((fronts, _STEPS), (others, _OPEN)):
            if not own.empty:
                sns.lineplot(own, x="depth", y="cnots", ax=axes, **semantics(looks) | style)
        axes.set(xlabel="CNOT depth", ylabel="CNOTs", xlim=_limits(points.depth), ylim=_limits(points.cnots))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
        _label(axes, fronts)
    return figure


def _limits(values: pd.Series) -> tuple[float, float]:
    margin = max(0.08 * (values.max() - values.min()), 1.1)
    return values.min() - 1.5 * margin, values.max() + margin


def _label(axes: Axes, fronts: pd.DataFrame) -> None:
    """Write the CNOTs on the free side of each point, smallest first, unless that would run into another label."""
    width, height = (high - low for low, high in (axes.get_xlim(), axes.get_ylim()))
    labelled: list[tuple[int, int]] = []
    for cnots, depth in sorted(zip(fronts.cnots, fronts.depth, strict=True)):
        if all(abs(depth - x) > 0.08 * width or abs(cnots - y) > 0.06 * height for x, y in labelled):
            axes.annotate(str(cnots), (depth, cnots), xytext=(-4, -3), textcoords="offset points", ha="right", va="top")
            labelled.append((depth, cnots))
