"""Figures of logical error rate and acceptance against p."""

from __future__ import annotations

from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ftsp._choices import Rule
from ftsp._rates.noise import Source
from ftsp._report.layout import FRONT, OUTSIDE
from ftsp._report.style import add_legend, add_title, look, styled


def curve_figure(rates: pd.DataFrame, figure: dict[str, Any]) -> Figure:
    """One of `layout.figures_for`: the curves of one code, or the best of each."""
    rows = rates[rates["id"].isin(figure["ids"]) & rates["acceptance"].notna()]
    rows = rows[(rows["noise"] == figure["noise"]) & (rows["discard"] == figure["discard"])]
    if figure["kind"] == "rates":
        return _draw(
            figure["title"], [(_describe(curve.iloc[0]), curve) for _, curve in rows.groupby("id", sort=False)]
        )
    best = [_best(own) for _, own in rows[rows["certified"]].groupby("code", sort=False)]
    return _draw(figure["title"], [(f"{curve['code'].iloc[0]}: {_describe(curve.iloc[0])}", curve) for curve in best])


def _best(rows: pd.DataFrame) -> pd.DataFrame:
    lowest_p = rows[rows["p"] == rows["p"].min()]
    best: str = lowest_p.sort_values("high", kind="stable")["id"].iloc[0]
    return rows[rows["id"] == best]


def _describe(row: pd.Series[Any]) -> str:
    name = row["method"] if row["target"] in (OUTSIDE, FRONT) else f"{row['method']} for {row['target']}"
    rule = "" if row["rule"] == Rule.STRICT else f" {row['rule']}"
    verdict = "" if row["certified"] else ", NOT CERTIFIED"
    return f"{name} (t = {row['faults']}{rule}, {row['cnots']} CNOTs, depth {row['depth']}){verdict}"


def _draw(title: str, curves: list[tuple[str, pd.DataFrame]]) -> Figure:
    with styled():
        figure = Figure(figsize=(10, 4), layout="constrained")
        errors, accepted = figure.subplots(1, 2, sharex=True)
        handles, labels, bounded = [], [label for label, _ in curves], False
        for index, (_, curve) in enumerate(curves):
            style: dict[str, Any] = look(index) | {"linestyle": "-" if curve["certified"].all() else "--"}
            seen = curve[curve["logical_error_rate"] > 0]
            unseen = curve[~(curve["logical_error_rate"] > 0) & (curve["high"] > 0)]
            errors.plot(seen["p"], seen["logical_error_rate"], **style)
            errors.vlines(seen["p"], seen["low"], seen["high"], color=style["color"], linewidth=1)
            errors.plot(unseen["p"], unseen["high"], color=style["color"], marker=style["marker"], ls="", mfc="none")
            accepted.plot(curve["p"], curve["acceptance"], **style)
            handles.append(Line2D([], [], **style))
            bounded |= not unseen.empty
        if bounded:
            handles.append(Line2D([], [], color="grey", marker="o", linestyle="", markerfacecolor="none"))
            labels.append("hollow: no error seen, upper bound only")
        of_p = all((curve["source"] == Source.P).all() for _, curve in curves)
        strength = "Physical error rate p" if of_p else "Noise, where 1 is as given"
        errors.set(xscale="log", xlabel=strength, ylabel="Logical error rate, with 95% interval")
        if any((curve["high"] > 0).any() for _, curve in curves):
            errors.set_yscale("log")
        accepted.set(xlabel=strength, ylabel="Acceptance")
        add_title(figure, title)
        if labels:
            add_legend(figure, handles, labels)
    return figure
