"""Error rate and acceptance: as curves against p, or in a row for each circuit where curves would not be legible."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter, NullLocator

from ftsp._model.noise import Source
from ftsp._report.estimates import Estimate, failure
from ftsp._report.style import BELOW, EDGE, LINE, WIDTH, Look, column_figure, look, panel, styled, text_width, wrapped
from ftsp._report.tables import Row

_MOST_CURVES = 7
_MOST_PS_IN_A_ROW = 5
_WIDEST_LABEL = 1.45
_OPEN: Look = {"markerfacecolor": "white", "linestyle": ""}
_BOUND = ("open mark: upper bound, as no error was seen", look(0) | _OPEN | {"color": "0.4"})


class Series(NamedTuple):
    name: str
    detail: str
    rates: list[Row]  # its rows of the rates table
    look: Look


def rates_figure(caption: str, series: list[Series]) -> Figure:
    several_ps = len({rate["p"] for own in series for rate in own.rates if rate["p"]}) > 1
    return (as_curves if several_ps and len(series) <= _MOST_CURVES else _as_rows)(caption, series)


def as_curves(caption: str, series: list[Series]) -> Figure:
    """A logarithmic axis has no place for p = 0."""
    upper, gap, lower = 1.9, 0.1, 0.95
    curves = [sorted((rate for rate in own.rates if rate["p"]), key=lambda rate: rate["p"]) for own in series]
    shown = [rate for curve in curves for rate in curve]
    legend = [(own.name + f" ({own.detail})" * bool(own.detail), own.look) for own in series]
    with styled():
        figure = column_figure(caption, EDGE + upper + gap + lower + BELOW, legend + _bound_legend(shown))
        errors, accepted = panel(figure, EDGE, upper), panel(figure, EDGE + upper + gap, lower)
        for own, curve in zip(series, curves, strict=True):
            _plot_failures(errors, [(rate["p"], failure(rate)) for rate in curve], own.look, upright=True)
            accepted.plot([rate["p"] for rate in curve], [rate["acceptance"] for rate in curve], **own.look)
        for axes in (errors, accepted):
            _logarithmic(axes, "x", [rate["p"] for rate in shown], most_ticks=6)
            axes.yaxis.set_label_coords(-0.135, 0.5)
        _logarithmic(errors, "y", _failures(shown), most_ticks=7)
        errors.set(ylabel=_failure_label(shown))
        errors.tick_params(bottom=False, labelbottom=False)
        errors.xaxis.set_minor_locator(NullLocator())
        accepted.set(xlabel="Physical error rate p", ylabel="Acceptance", ylim=_acceptance_limits(shown))
        accepted.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    return figure


def _as_rows(caption: str, series: list[Series]) -> Figure:
    ps = sorted({rate["p"] for own in series for rate in own.rates})
    if len(ps) > _MOST_PS_IN_A_ROW:
        ps = [ps[round(index)] for index in np.linspace(0, len(ps) - 1, _MOST_PS_IN_A_ROW)]
    shown = [rate for own in series for rate in own.rates if rate["p"] in ps]
    looks: dict[float, Look] = {p: look(index) | {"linestyle": ""} for index, p in enumerate(ps)}
    legend = [(f"p = {np.format_float_positional(p, trim='-')}", looks[p]) for p in ps]
    has_p = all(rate.get("source") in (None, Source.P) for rate in shown)
    with styled():
        labels = [[wrapped(text, _WIDEST_LABEL) for text in (own.name, own.detail) if text] for own in series]
        heights = np.array([LINE * ("\n".join(label).count("\n") + 1.45) for label in labels])
        height, middles = max(heights.sum(), LINE), heights.cumsum() - heights / 2
        figure = column_figure(caption, EDGE + height + BELOW, legend * has_p + _bound_legend(shown))
        left, split = max((text_width(text) for label in labels for text in label), default=0) + EDGE, WIDTH - 0.8
        errors = panel(figure, EDGE, height, left, split - 0.14)
        accepted = panel(figure, EDGE, height, split, WIDTH - 0.12)
        for p in ps:
            at_p = [(y, rate) for y, own in zip(middles, series, strict=True) for rate in own.rates if rate["p"] == p]
            _plot_failures(errors, [(y, failure(rate)) for y, rate in at_p], looks[p], upright=False)
            accepted.plot([rate["acceptance"] for _, rate in at_p], [y for y, _ in at_p], **looks[p])
        for y, label in zip(middles, labels, strict=True):
            _label_row(errors, y, label)
        for axes in (errors, accepted):
            axes.hlines(heights.cumsum()[:-1], 0, 1, "0.88", transform=axes.get_yaxis_transform(), lw=0.5, zorder=0)
            axes.set(ylim=(height, 0), yticks=[])
        _logarithmic(errors, "x", _failures(shown), most_ticks=4)
        errors.set(xlabel=_failure_label(shown))
        accepted.set(xlabel="Acceptance", xlim=_acceptance_limits(shown))
        accepted.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    return figure


def _label_row(axes: Axes, middle: float, texts: list[str]) -> None:
    """The name, and under it the detail in grey."""
    lines = [
        (line, colour) for text, colour in zip(texts, ("black", "0.35"), strict=False) for line in text.split("\n")
    ]
    place: Look = {"transform": axes.get_yaxis_transform(), "ha": "right", "va": "baseline", "parse_math": False}
    for index, (line, colour) in enumerate(lines):
        axes.text(-0.03, middle + LINE * (index + 0.75 - len(lines) / 2), line, color=colour, **place)


def _plot_failures(axes: Axes, points: list[tuple[float, Estimate | None]], style: Look, *, upright: bool) -> None:
    """Each at its place along the other axis: a mark with a bar, or an open mark at the bound."""
    seen = [(place, found) for place, found in points if found and found.value]
    bounds = [(place, found.high) for place, found in points if found and not found.value and found.high]
    for marks, own in (([(place, found.value) for place, found in seen], style), (bounds, style | _OPEN)):
        if marks:
            axes.plot(*np.transpose(marks)[:: 1 if upright else -1], **own)
    # A bar that its mark would hide only makes the file larger.
    if bars := [(place, found.low, found.high) for place, found in seen if found.high > 1.05 * found.low]:
        (axes.vlines if upright else axes.hlines)(*np.transpose(bars), color=style["color"], linewidth=0.8)


def _failures(rates: list[Row]) -> list[float]:
    """What an axis must reach. The lower end of an interval can be anywhere down to 0."""
    return [value for found in filter(None, map(failure, rates)) for value in (found.value, found.high) if value]


def _failure_label(rates: list[Row]) -> str:
    kinds = sorted({rate["weight_type"] for rate in rates if rate.get("weight_type")})
    return f"Rate of heavy {' or '.join(kinds)} errors" if kinds else "Logical error rate"


def _bound_legend(rates: list[Row]) -> list[tuple[str, Look]]:
    return [_BOUND] * any(found.high and not found.value for found in filter(None, map(failure, rates)))


def _acceptance_limits(rates: list[Row]) -> tuple[float, float]:
    """Wide enough for ticks of two decimals, as there is room for no more."""
    lowest = min([0.965, *(rate["acceptance"] for rate in rates)])
    margin = 0.08 * (1 - lowest)
    return lowest - margin, 1 + margin


def _logarithmic(axes: Axes, name: str, values: list[float], most_ticks: int) -> None:
    """Make the x or y axis reach these values, and at least two powers of ten, as only those get a label."""
    low, high = math.log10(min(values, default=0.1)), math.log10(max(values, default=1))
    margin = 0.06 * max(high - low, 1)
    if math.floor(high + margin) <= math.ceil(low - margin):
        low, high = math.floor(low), max(math.ceil(high), math.floor(low) + 1)
    axes.set(**{f"{name}scale": "log"})
    axes.set(**{f"{name}lim": (10 ** (low - margin), 10 ** (high + margin))})
    powers, axis = range(math.floor(high + margin), math.ceil(low - margin) - 1, -1), getattr(axes, f"{name}axis")
    axis.set_ticks([10.0**power for power in powers[:: -(-len(powers) // most_ticks)]])
    axis.set_minor_formatter(NullFormatter())
    if len(powers) > 2:  # each tick takes a millisecond, and a dataset has hundreds of figures
        axis.set_minor_locator(NullLocator())
