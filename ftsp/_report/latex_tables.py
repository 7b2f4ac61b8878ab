"""The circuits, fronts and rates of a run as tables for a paper."""

from __future__ import annotations

from collections import defaultdict

from ftsp._choices import Status
from ftsp._model.noise import Source
from ftsp._report import latex, words
from ftsp._report.estimates import failure
from ftsp._report.figures import ANY_OF_K
from ftsp._report.latex import Entry
from ftsp._report.tables import Row

_NO_CIRCUIT: dict[str, str] = {Status.INFEASIBLE: "none exists", "unsupported": "not supported"}
_T = "A code is given as [[n,k,d]], and t is the number of faults that a circuit tolerates."


def circuits_table(circuits: list[Row]) -> str:
    sections, with_search = defaultdict(list), words.has_several_methods(circuits)
    for row in circuits:
        outcome = words.verdict_words(row) if row["file"] else _NO_CIRCUIT.get(row["status"], "none found")
        label = words.listing(words.aim_words(row, with_search=with_search), outcome)
        sections[words.task_words(row)].append(Entry(label, [_sizes(row, "cnots", "depth", "qubits")]))
    caption = f"State preparation circuits. Depth counts layers of CNOTs. {_T}"
    return latex.table(["Circuit", "CNOTs", "Depth", "Qubits"], sections, label_width=27, caption=caption)


def fronts_table(fronts: list[Row]) -> str:
    sections = defaultdict(list)
    for row in fronts:
        title = words.listing(words.task_words(row), words.cap_words(row))
        sections[title].append(Entry(str(row["depth"]), [_sizes(row, "cnots", "qubits", "measurements")]))
    caption = f"The fewest CNOTs found at each depth. {_T}"
    return latex.table(["CNOT depth", "CNOTs", "Qubits", "Measurements"], sections, label_width=20, caption=caption)


def rates_table(circuits: list[Row], rates: list[Row]) -> str:
    by_id, with_search = {row["id"]: row for row in circuits}, words.has_several_methods(circuits)
    curves: dict[tuple[str, str, str], list[Row]] = defaultdict(list)
    for rate in rates:
        curves[rate["id"], words.noise_name(rate["noise"]), words.discard_words(rate)].append(rate)
    sections = defaultdict(list)
    for (name, *conditions), curve in curves.items():
        row, kind = by_id[name], next(filter(None, (rate.get("weight_type") for rate in curve)), None)
        title = words.listing(words.task_words(row), *conditions, kind and f"rate of {kind} errors heavier than t")
        aim = words.aim_words(row, rated_under=curve[0]["noise"], with_search=with_search)
        label = f"{words.listing(aim, words.verdict_words(row))}\n{words.size_words(row)}"
        sections[title].append(Entry(label, [_rate_cells(rate) for rate in curve]))
    headings = ["Circuit", "Physical\nerror rate", "Acceptance", "Logical error rate\n(95% interval)"]
    caption = f"Acceptance, and logical error rate among the accepted runs. {ANY_OF_K}"
    return latex.table(headings, sections, label_width=20, caption=caption)


def _rate_cells(rate: Row) -> list[str]:
    p = latex.scientific(rate["p"]) if rate.get("source") in (None, Source.P) else latex.MISSING
    return [p, latex.share(rate["acceptance"]), latex.with_interval(failure(rate))]


def _sizes(row: Row, *names: str) -> list[str]:
    return [latex.whole(row[name]) for name in names]
