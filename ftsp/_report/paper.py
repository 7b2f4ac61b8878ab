"""The report that sets a run beside arXiv:2408.11894: one table, and the paper's figures."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ftsp._choices import Schedule
from ftsp._formats.codes.load import load_code
from ftsp._model.noise import Noise
from ftsp._report import latex, words
from ftsp._report import paper_published as published
from ftsp._report.curves import Series, as_curves
from ftsp._report.figures import ANY_OF_K, BARS
from ftsp._report.markup import to_markdown
from ftsp._report.paper_results import METHODS, PAPER_IDLE, Results
from ftsp._report.paper_table import FIGURES, Line, comparison
from ftsp._report.style import look, rendered
from ftsp._report.tables import Row, to_csv

_LINES = {"optimised": "-", "naive": "--", "search": ":"}
_WHOSE = {"optimised": "by the method of arXiv:2408.11894", "search": "from the search"}


def paper_report(circuits: list[Row], rates: list[Row], formats: list[str]) -> dict[str, str | bytes]:
    """Its files by name. Circuits have their `details`, and are known by catalogue names and unlabelled methods."""
    results = Results([row for row in circuits if row["certified"]], rates)
    lines = comparison(results)
    rows = [line._asdict() for line in lines]
    files: dict[str, str | bytes] = {
        "comparison.csv": to_csv(rows, Line._fields),
        "comparison.md": to_markdown(rows, Line._fields),
        "comparison.tex": _latex_table(lines),
    }
    captions = {}
    for name, caption, series in (*_all_codes(results), *_distance_five(results)):
        if series := [own for own in series if own.rates]:
            figure, captions[name] = as_curves(caption, series), caption
            files |= {f"{name}.{kind}": rendered(figure, kind) for kind in formats}
    return files | {"captions.tex": latex.figure_environments(captions)}


def _latex_table(lines: list[Line]) -> str:
    sections, codes = defaultdict(list), {name: load_code(name) for name in {line.code for line in lines}}
    for line in lines:
        code = codes[line.code]
        subject = {"code": line.code, "n": code.n, "k": code.k, "d": code.d, "state": line.state}
        title = f"{line.source}: {words.code_words(subject)}, {words.state_words(subject)}"
        form = ".2f" if line.source == FIGURES else "d"
        values = (line.published, line.papers_method, line.search)
        label = line.quantity.replace(", sat", ", SAT") + f" ({line.note})" * bool(line.note)
        sections[title].append(latex.Entry(label, [[latex.MISSING if v is None else f"{v:{form}}" for v in values]]))
    headings = ["Quantity", "Published", "Ours, same\nmethod", "Ours,\nsearch"]
    caption = "The figures of arXiv:2408.11894 beside ours, by the same method and by the search."
    return latex.table(headings, sections, label_width=27, caption=caption)


def _all_codes(results: Results) -> Iterator[tuple[str, str, list[Series]]]:
    subjects = (("steane", "zero"), *published.WHOLE, published.DISTANCE_SEVEN)
    for kind, whose in _WHOSE.items():
        series = [
            Series(
                words.listing(words.code_words(row), words.state_words(row), words.rule_words(row)),
                f"k = {row['k']}, {row['cnots']} CNOTs",
                results.curve(row),
                look(index),
            )
            for index, subject in enumerate(subjects)
            if (row := results.find(subject, kind))
        ]
        about = f"Logical error rate and acceptance of the circuits {whose}."
        yield f"all-codes-{kind}", f"{about} {words.noise_sentence(Noise(idle=PAPER_IDLE))} {BARS} {ANY_OF_K}", series


def _distance_five(results: Results) -> Iterator[tuple[str, str, list[Series]]]:
    for code in published.DISTANCE_FIVE:
        rows = {kind: row for kind in METHODS if (row := results.find((code, "zero"), kind))}
        for schedule in Schedule if rows else ():
            by_kind = {kind: results.curves(row, schedule) for kind, row in rows.items()}
            ratios = sorted({idle for by_idle in by_kind.values() for idle in by_idle})
            series = [
                Series(
                    f"{kind}, idle ratio {idle:g}", "", rates, look(ratios.index(idle)) | {"linestyle": _LINES[kind]}
                )
                for kind, by_idle in by_kind.items()
                for idle, rates in by_idle.items()
            ]
            subject = f"{words.code_words(next(iter(rows.values())))}, zero state, with {schedule} gates"
            sizes = words.listing(*(f"{kind} {row['cnots']}" for kind, row in rows.items()))
            about = f"Logical error rate and acceptance for {subject}. CNOTs: {sizes}."
            noise = f"{words.noise_sentence(Noise(idle=0))} Idle qubits fail at p times the idle ratio."
            yield f"{code}-{schedule}", f"{about} {noise} {BARS}", series
