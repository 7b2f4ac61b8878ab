"""Error rates and acceptance: as curves against p, or in a row for each circuit where curves would not be legible.

Each function takes rows of the rates table with their `failure_rate`, and a `name` and a `detail` for the legend.
"""

from __future__ import annotations

from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from ftsp._choices import NO_CSS_STATE
from ftsp._model.noise import Source
from ftsp._report.style import EDGE, LINE, Look, column_figure, look, semantics, styled, text_width, wrapped
from ftsp._report.tables import NO_BASELINE

_MOST_CURVES = 7
_MOST_PS_IN_A_ROW = 5
_WIDEST_LABEL = 1.25  # inches
_OPEN: Look = {"markerfacecolor": "white", "linewidth": 0}
_BOUND = {"open mark: upper bound, as no error was seen": look(0) | _OPEN | {"color": "0.4"}}
_UNENCODED, _TEXTBOOK = "unencoded qubit", "textbook circuit"
_RIVALS: dict[str, Look] = {
    _UNENCODED: {"color": "0.45", "linestyle": ":", "linewidth": 1.1},
    _TEXTBOOK: {"color": "0.45", "linestyle": "--", "linewidth": 1.1},
}
_FAILURE = ("failure_rate", "failure_low", "failure_high")
_TOTAL = ("total_error_rate", "total_low", "total_high")


def rates_figure(caption: str, rates: pd.DataFrame, baseline: pd.DataFrame = NO_BASELINE) -> Figure:
    as_curves = rates.p[rates.p > 0].nunique() > 1 and rates.id.nunique() <= _MOST_CURVES
    return (curves_figure if as_curves else _rows_figure)(caption, rates, baseline)


def curves_figure(caption: str, rates: pd.DataFrame, baseline: pd.DataFrame = NO_BASELINE) -> Figure:
    """The columns `look` and `linestyle` may choose each curve's. A logarithmic axis has no place for p = 0."""
    rates = rates[rates.p > 0].assign(series=rates.name + (" (" + rates.detail + ")").where(rates.detail != "", ""))
    looks = {
        own["series"]: look(own.get("look", index))
        | {"linestyle": own.get("linestyle") or ("-" if own["certified"] else "--")}
        for index, own in enumerate(rates.drop_duplicates("series").to_dict("records"))
    }
    rivals = _rivals(rates, baseline)
    with styled():
        figure, panels = column_figure(caption, 3.9, looks | _keys(rates, rivals), nrows=3, height_ratios=[2, 2, 1.1])
        for axes, columns in zip(panels, (_FAILURE, _TOTAL), strict=False):
            _plot_errors(axes, rates, columns, looks, along="p")
            for name, chances in rivals.items():
                axes.plot(chances.index, chances, **_RIVALS[name])
            _logarithmic(axes, "y", _reach(rates, rivals), most_ticks=6)
        sns.lineplot(rates, x="p", y="acceptance", ax=panels[2], **semantics(looks))
        for axes, label in zip(panels, (_failure_label(rates), "Total error rate", "Acceptance"), strict=True):
            _logarithmic(axes, "x", list(rates.p), most_ticks=6)
            axes.set(xlabel="Physical error rate p", ylabel=label)
            axes.yaxis.set_label_coords(-0.135, 0.5)
            axes.label_outer(remove_inner_ticks=True)
        _shares(panels[2], "y", rates.acceptance)
    return figure


def _rows_figure(caption: str, rates: pd.DataFrame, baseline: pd.DataFrame) -> Figure:
    ps = np.sort(rates.p.unique())
    ps = ps[np.unique(np.linspace(0, len(ps) - 1, _MOST_PS_IN_A_ROW).round().astype(int))] if len(ps) else ps
    rates = rates[rates.p.isin(ps)]
    names = {p: f"p = {np.format_float_positional(p, trim='-')}" for p in ps}
    looks = {name: look(index) | {"linewidth": 0} for index, name in enumerate(names.values())}
    rivals = _rivals(rates, baseline)
    legend = looks if (rates.source == Source.P).all() else {}
    with styled():
        circuits = rates.drop_duplicates("id")
        labels = [
            "\n".join(wrapped(text, _WIDEST_LABEL) for text in own if text)
            for own in circuits[["name", "detail"]].values
        ]
        heights = np.array([LINE * (label.count("\n") + 1.45) for label in labels])
        middles, height = heights.cumsum() - heights / 2, max(heights.sum(), LINE)
        rates = rates.assign(series=rates.p.map(names), row=rates.id.map(dict(zip(circuits.id, middles, strict=True))))
        left = max(map(text_width, labels), default=0) + EDGE
        shape: Look = {"ncols": 3, "width_ratios": [2, 2, 1.2], "left": left, "below": 0.5}
        figure, panels = column_figure(caption, height, legend | _keys(rates, rivals), **shape)
        for axes, columns in zip(panels, (_FAILURE, _TOTAL), strict=False):
            _plot_errors(axes, rates, columns, looks, along="row")
            for name, chances in rivals.items():
                for p, chance in chances.items():
                    colour = {"color": looks[names[p]]["color"]} if len(ps) > 1 else {}
                    axes.axvline(chance, **_RIVALS[name] | colour, zorder=1)
            _logarithmic(axes, "x", _reach(rates, rivals), most_ticks=2)
        if looks:
            sns.lineplot(rates, x="acceptance", y="row", ax=panels[2], linewidth=0, **semantics(looks))
        for axes, label in zip(panels, (_failure_label(rates), "Total error rate", "Accep- tance"), strict=True):
            axes.hlines(heights.cumsum()[:-1], 0, 1, "0.88", transform=axes.get_yaxis_transform(), lw=0.5, zorder=0)
            axes.set(
                ylim=(height, 0), yticks=[], ylabel="", xlabel=wrapped(label, 0.6 if axes is not panels[2] else 0.4)
            )
        for axes in panels:
            axes.xaxis.label.set_linespacing(1.0)
        panels[0].set_yticks(middles, labels, parse_math=False, linespacing=1.0)
        panels[0].tick_params(left=False, pad=0, axis="y", grid_alpha=0)
        _shares(panels[2], "x", rates.acceptance, most_ticks=1)
    return figure


def _plot_errors(axes: Axes, rates: pd.DataFrame, columns: tuple[str, ...], looks: dict[str, Look], along: str) -> None:
    """Each rate is a mark with a bar, or an open mark at its bound. Against p, the marks are joined."""
    value, low, high = columns
    place, across, bars = ("x", "y", axes.vlines) if along == "p" else ("y", "x", axes.hlines)
    seen, unseen = rates[rates[value] > 0], rates[(rates[value] == 0) & (rates[high] > 0)]
    joined: Look = {} if along == "p" else {"linewidth": 0}
    for marks, column, style in ((seen, value, joined), (unseen, high, _OPEN)):
        if not marks.empty:
            where: dict[str, Any] = {place: along, across: column, "orient": place}
            sns.lineplot(marks, ax=axes, **where, **semantics(looks) | style)
    wide = seen[seen[high] > 1.05 * seen[low]]  # A bar that its mark would hide only makes the file larger.
    bars(wide[along], wide[low], wide[high], [looks[name]["color"] for name in wide.series], linewidth=0.8)


def _rivals(rates: pd.DataFrame, baseline: pd.DataFrame) -> dict[str, pd.Series]:
    """By p, the rates of what a user could run in place of these circuits."""
    by_p = baseline[baseline.p.isin(rates.p)].set_index("p")
    rivals = {
        _UNENCODED: by_p.unencoded_error_rate if len(by_p) else _unencoded(rates),
        _TEXTBOOK: by_p.logical_error_rate,
    }
    return {name: own[own > 0] for name, own in rivals.items() if (own > 0).any()}


def _unencoded(rates: pd.DataFrame) -> pd.Series:
    """By p, how often one bare qubit is wrong after its reset and readout, if all curves agree on that."""
    reset, readout = rates.p * rates.reset, rates.p * rates.readout
    is_compared = (rates.source == Source.P) & ~rates.state.isin(NO_CSS_STATE)  # No bare reset gives those.
    wrong = (reset * (1 - readout) + readout * (1 - reset))[is_compared].groupby(rates.p)
    return wrong.first()[lambda chance: chance > 0] if wrong.nunique().max() == 1 else pd.Series()


def _failure_label(rates: pd.DataFrame) -> str:
    kinds = sorted(rates.weight_type.dropna().unique())
    return f"Heavy {' or '.join(kinds)} error rate" if kinds else "Logical error rate"


def _keys(rates: pd.DataFrame, rivals: dict[str, pd.Series]) -> dict[str, Look]:
    """The entries of the legend that stand for no circuit."""
    has_bound = any(((rates[value] == 0) & (rates[high] > 0)).any() for value, _, high in (_FAILURE, _TOTAL))
    return {name: _RIVALS[name] for name in rivals} | (_BOUND if has_bound else {})


def _reach(rates: pd.DataFrame, rivals: dict[str, pd.Series]) -> list[float]:
    """What both axes of error rates must reach. The lower end of an interval can be anywhere down to 0."""
    return [*rates[[*_FAILURE[::2], *_TOTAL[::2]]].to_numpy().flat, *chain(*rivals.values())]


def _shares(axes: Axes, name: str, shares: pd.Series, most_ticks: int = 3) -> None:
    """The axis is wide enough for ticks of two decimals, as there is room for no more."""
    lowest = min([0.965, *shares])
    margin = 0.1 * (1 - lowest)
    axes.set(**{f"{name}lim": (lowest - margin, 1 + margin)})
    getattr(axes, f"{name}axis").set_major_locator(MaxNLocator(most_ticks, steps=[1, 2, 5, 10]))


def _logarithmic(axes: Axes, name: str, values: list[float], most_ticks: int) -> None:
    """Make the x or y axis reach the values above 0, and at least two powers of ten, as only those get a label."""
    powers = np.log10([value for value in values if value > 0] or [0.1, 1])
    low, high, margin = powers.min(), powers.max(), 0.06 * max(np.ptp(powers), 1)
    if np.floor(high + margin) <= np.ceil(low - margin):
        low, high = np.floor(low), max(np.ceil(high), np.floor(low) + 1)
    axes.set(**{f"{name}lim": (10 ** (low - margin), 10 ** (high + margin))})
    axes.set(**{f"{name}scale": "log"})
    axis = getattr(axes, f"{name}axis")
    decades = np.arange(np.floor(high + margin), low - margin, -1)
    axis.set_ticks(10 ** decades[:: -(-len(decades) // most_ticks)])
    axis.set_minor_locator(NullLocator())
