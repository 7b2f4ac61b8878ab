"""The report that sets a run beside arXiv:2408.11894: one table, and the paper's figures."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ftsp._choices import Schedule
from ftsp._files import replacing, write_text
from ftsp._report import paper_published as published
from ftsp._report.markup import to_latex, to_markdown
from ftsp._report.paper_results import METHODS, PAPER_IDLE, Record, Results
from ftsp._report.paper_table import Line, comparison
from ftsp._report.style import add_legend, add_title, look, rendered, styled
from ftsp._report.tables import to_csv

Curve = tuple[str, pd.DataFrame, dict[str, Any]]  # label, rates, and how to draw them
_LINES = {"optimised": "-", "naive": "--", "search": ":"}


def write_paper_report(
    circuits: pd.DataFrame, rates: pd.DataFrame, details: list[Record], folder: Path, formats: list[str]
) -> None:
    """`details[i]` belongs to row i of `circuits`. Circuits are known by catalogue names and unlabelled methods."""
    results = Results.of(circuits, rates, details)
    rows = [line._asdict() for line in comparison(results)]
    write_text(folder / "comparison.csv", to_csv(rows, Line._fields))
    table = pd.DataFrame(rows, dtype=object)
    write_text(folder / "comparison.md", to_markdown(table))
    write_text(folder / "comparison.tex", to_latex(table))
    for name, title, curves in _figures(results):
        if curves := [curve for curve in curves if not curve[1].empty]:
            figure = _draw(title, curves)
            for kind in formats:
                with replacing(folder / f"{name}.{kind}") as temporary:
                    temporary.write_bytes(rendered(figure, kind))


def _figures(results: Results) -> Iterator[tuple[str, str, list[Curve]]]:
    subjects = (("steane", "zero"), *published.WHOLE, published.DISTANCE_SEVEN)
    for kind in ("optimised", "search"):
        records = [record for subject in subjects if (record := results.find(subject, kind))]
        curves = [
            (f"{record['code']} {record['state']}, {record['cnots']} CNOTs", results.curve(record), look(index))
            for index, record in enumerate(records)
        ]
        yield f"all-codes-{kind}", f"All codes, {kind} circuits, parallel gates, idle ratio {PAPER_IDLE}", curves
    for code in published.DISTANCE_FIVE:
        for schedule in Schedule:
            by_kind = {kind: results.curves(results.find((code, "zero"), kind), schedule) for kind in METHODS}
            ratios = sorted({idle for by_idle in by_kind.values() for idle in by_idle})
            curves = [
                (f"{kind}, idle ratio {idle:g}", rates, look(ratios.index(idle)) | {"linestyle": _LINES[kind]})
                for kind, by_idle in by_kind.items()
                for idle, rates in by_idle.items()
            ]
            yield f"{code}-{schedule}", f"{code}, zero state, {schedule} gates", curves


def _draw(title: str, curves: list[Curve]) -> Figure:
    with styled():
        figure = Figure(figsize=(10, 4.5), layout="constrained")
        errors, accepted = figure.subplots(1, 2, sharex=True)
        for _, rates, style in curves:
            seen = rates[rates["logical_error_rate"] > 0]
            errors.plot(seen["p"], seen["logical_error_rate"], **style)
            errors.vlines(seen["p"], seen["low"], seen["high"], color=style["color"], linewidth=1)
            accepted.plot(rates["p"], rates["acceptance"], **style)
        errors.set(xscale="log", xlabel="Physical error rate p", ylabel="Logical error rate, with 95% interval")
        if any((rates["logical_error_rate"] > 0).any() for _, rates, _ in curves):
            errors.set_yscale("log")
        accepted.set(xlabel="Physical error rate p", ylabel="Acceptance")
        add_title(figure, title)
        add_legend(figure, [Line2D([], [], **style) for *_, style in curves], [label for label, *_ in curves])
    return figure
