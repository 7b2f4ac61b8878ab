"""The report that sets a run beside arXiv:2408.11894: one table, and the paper's figures."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ftsp._choices import Schedule
from ftsp._formats.codes.load import load_code
from ftsp._model.noise import Noise
from ftsp._report import latex, words
from ftsp._report import paper_published as published
from ftsp._report.curves import curves_figure
from ftsp._report.figures import ANY_OF_K, BARS, TOTAL, UNENCODED
from ftsp._report.markup import to_markdown
from ftsp._report.paper_results import METHODS, PAPER_IDLE, PaperResults
from ftsp._report.paper_table import FIGURES, Beside, comparison
from ftsp._report.style import rendered
from ftsp._report.tables import to_csv, with_failures

_LINES = {"optimised": "-", "naive": "--", "search": ":"}
_WHOSE = {"optimised": "by the method of arXiv:2408.11894", "search": "from the search"}
_Curves = Iterator[tuple[str, str, list[pd.DataFrame]]]  # the name of a figure, its caption, and its curves


def paper_report(circuits: pd.DataFrame, rates: pd.DataFrame, formats: list[str]) -> dict[str, str | bytes]:
    """Its files by name. Circuits have their `details`, and are known by catalogue names and unlabelled methods."""
    results = PaperResults(circuits, with_failures(rates))
    lines = comparison(results)
    table = pd.DataFrame(lines).astype(dict.fromkeys(("published", "papers_method", "search"), float))
    files: dict[str, str | bytes] = {
        "comparison.csv": to_csv(table),
        "comparison.md": to_markdown(table),
        "comparison.tex": _latex_table(lines),
    }
    captions = {}
    for name, caption, curves in (*_all_codes(results), *_distance_five(results)):
        if any(map(len, curves)):
            figure, captions[name] = curves_figure(caption, pd.concat(curves, ignore_index=True)), caption
            files |= {f"{name}.{kind}": rendered(figure, kind) for kind in formats}
    return files | {"captions.tex": latex.figure_environments(captions)}


def _latex_table(lines: list[Beside]) -> str:
    codes = {name: load_code(name) for name in {line.code for line in lines}}

    def cells(line: Beside) -> tuple[object, ...]:
        code, form = codes[line.code], ".2f" if line.source == FIGURES else "d"
        subject = {"code": line.code, "n": code.n, "k": code.k, "d": code.d, "state": line.state}
        title = f"{line.source}: {words.code_words(subject)}, {words.state_words(subject)}"
        label = line.quantity.replace(", sat", ", SAT") + f" ({line.note})" * bool(line.note)
        values = (line.published, line.papers_method, line.search)
        return title, label, label, *(latex.MISSING if value is None else f"{value:{form}}" for value in values)

    headings = ["Quantity", "Published", "Ours, same\nmethod", "Ours,\nsearch"]
    caption = "The figures of arXiv:2408.11894 beside ours, by the same method and by the search."
    return latex.table(headings, map(cells, lines), 27, caption)


def _all_codes(results: PaperResults) -> _Curves:
    subjects = (("steane", "zero"), *published.WHOLE, published.DISTANCE_SEVEN)
    for kind, whose in _WHOSE.items():
        curves = [
            results.curve(row).assign(
                name=words.listing(words.code_words(row), words.state_words(row), words.rule_words(row)),
                detail=f"k = {row['k']}, {row['cnots']} CNOTs",
                look=index,
            )
            for index, subject in enumerate(subjects)
            if (row := results.find(subject, kind))
        ]
        about = f"Error rates and acceptance of the circuits {whose}. {TOTAL} {UNENCODED}"
        yield f"all-codes-{kind}", f"{about} {words.noise_sentence(Noise(idle=PAPER_IDLE))} {BARS} {ANY_OF_K}", curves


def _distance_five(results: PaperResults) -> _Curves:
    for code in published.DISTANCE_FIVE:
        rows = {kind: row for kind in METHODS if (row := results.find((code, "zero"), kind))}
        for schedule in Schedule if rows else ():
            rates = pd.concat(results.curves(row, schedule).assign(kind=kind) for kind, row in rows.items())
            curves = [
                own.assign(name=f"{kind}, idle ratio {idle:g}", detail="", linestyle=_LINES[kind])
                for (kind, idle), own in rates.assign(look=rates.groupby("idle").ngroup()).groupby(
                    ["kind", "idle"], sort=False
                )
            ]
            subject = f"{words.code_words(next(iter(rows.values())))}, zero state, with {schedule} gates"
            sizes = words.listing(*(f"{kind} {row['cnots']}" for kind, row in rows.items()))
            about = f"Error rates and acceptance for {subject}. CNOTs: {sizes}. {TOTAL} {UNENCODED}"
            noise = f"{words.noise_sentence(Noise(idle=0))} Idle qubits fail at p times the idle ratio."
            yield f"{code}-{schedule}", f"{about} {noise} {BARS}", curves
