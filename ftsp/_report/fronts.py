"""The front of CNOTs against depth, as a table and a figure."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ftsp._files import replacing, write_text
from ftsp._report import words
from ftsp._report.figures import front_caption
from ftsp._report.layout import FRONT
from ftsp._report.style import BELOW, EDGE, Look, column_figure, look, panel, rendered, styled
from ftsp._report.tables import CIRCUITS, Row, to_csv

_HEIGHT = 2.0


def write_front(rows: list[Row], table: Path, figure: Path) -> None:
    """Write one front, with its figure as SVG and PDF. Each row is a `Synthesis.to_dict()` with its `file`."""
    write_text(table, to_csv(rows, [name for name in CIRCUITS if name in rows[0]]))
    caption = front_caption(max(rows, key=lambda row: row["frame"]))
    drawing = front_figure(caption, [row | {"target": FRONT} for row in rows])
    for kind in ("svg", "pdf"):
        with replacing(figure.with_suffix(f".{kind}")) as temporary:
            temporary.write_bytes(rendered(drawing, kind))


def front_figure(caption: str, rows: list[Row]) -> Figure:
    """The fronts among these circuits as steps, and the others as open marks."""
    fronts: dict[str, list[tuple[int, int]]] = defaultdict(list)
    others: dict[str, list[tuple[int, int]]] = defaultdict(list)
    with_search = words.has_several_methods(rows)
    for row in sorted(rows, key=lambda row: row["depth"]):
        if row["target"] == FRONT:
            fronts[words.listing("fewest CNOTs at each depth", words.cap_words(row))].append(
                (row["depth"], row["cnots"])
            )
    for row in (row for row in rows if row["target"] != FRONT):
        aim = words.aim_words(row | {"max_depth": None}, with_search=with_search)
        others[words.listing(aim, words.verdict_words(row))].append((row["depth"], row["cnots"]))
    series: list[tuple[str, list[tuple[int, int]], Look]] = [
        (label, sizes, look(index) | {"drawstyle": "steps-post"}) for index, (label, sizes) in enumerate(fronts.items())
    ]
    series += [(label, sizes, _open(look(index))) for index, (label, sizes) in enumerate(others.items(), len(fronts))]
    with styled():
        legend = [(label, style) for label, _, style in series]
        figure = column_figure(caption, EDGE + _HEIGHT + BELOW, legend * (len(series) > 1))
        axes = panel(figure, EDGE, _HEIGHT)
        for _, sizes, style in series:
            axes.plot(*zip(*sizes, strict=True), **style)
        depths, cnots = zip(*(size for _, sizes, _ in series for size in sizes), strict=True)
        axes.set(xlabel="CNOT depth", ylabel="CNOTs", xlim=_limits(depths), ylim=_limits(cnots))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10]))
        _label(axes, [size for sizes in fronts.values() for size in sizes])
    return figure


def _open(style: Look) -> Look:
    """Large enough to go around a point of the front."""
    return style | {"linestyle": "", "markerfacecolor": "none", "markersize": 1.9 * style["markersize"], "mew": 0.9}


def _limits(values: tuple[int, ...]) -> tuple[float, float]:
    margin = max(0.08 * (max(values) - min(values)), 1.1)
    return min(values) - 1.5 * margin, max(values) + margin


def _label(axes: Axes, sizes: list[tuple[int, int]]) -> None:
    """Write the CNOTs on the free side of each point, smallest first, unless that would run into another label."""
    width, height = (high - low for low, high in (axes.get_xlim(), axes.get_ylim()))
    labelled: list[tuple[int, int]] = []
    for depth, cnots in sorted(sizes, key=lambda size: size[1]):
        if all(abs(depth - x) > 0.08 * width or abs(cnots - y) > 0.06 * height for x, y in labelled):
            axes.annotate(str(cnots), (depth, cnots), xytext=(-4, -3), textcoords="offset points", ha="right", va="top")
            labelled.append((depth, cnots))
