"""The circuits, fronts and rates of a run as tables for a paper."""

from __future__ import annotations

import pandas as pd

from ftsp._choices import Status
from ftsp._model.noise import Source
from ftsp._report import latex, words
from ftsp._report.columns import Row
from ftsp._report.figures import ANY_OF_K
from ftsp._report.tables import records, with_failures

_NO_CIRCUIT: dict[str, str] = {Status.INFEASIBLE: "none exists", "unsupported": "not supported"}
_T = "A code is given as [[n,k,d]], and t is the number of faults that a circuit tolerates."


def circuits_table(circuits: pd.DataFrame) -> str:
    with_search = words.has_several_methods(circuits)

    def line(row: Row) -> tuple[object, ...]:
        outcome = words.verdict_words(row) if row["file"] else _NO_CIRCUIT.get(row["status"], "none found")
        label = words.listing(words.aim_words(row, with_search=with_search), outcome)
        return words.task_words(row), row["id"], label, *_sizes(row, "cnots", "depth", "qubits")

    caption = f"State preparation circuits. Depth counts layers of CNOTs. {_T}"
    return latex.table(["Circuit", "CNOTs", "Depth", "Qubits"], map(line, records(circuits)), 27, caption)


def fronts_table(fronts: pd.DataFrame) -> str:
    def line(row: Row) -> tuple[object, ...]:
        title = words.listing(words.task_words(row), words.cap_words(row))
        return title, row["id"], str(row["depth"]), *_sizes(row, "cnots", "qubits", "measurements")

    caption = f"The fewest CNOTs found at each depth. {_T}"
    return latex.table(["CNOT depth", "CNOTs", "Qubits", "Measurements"], map(line, records(fronts)), 20, caption)


def rates_table(circuits: pd.DataFrame, rates: pd.DataFrame) -> str:
    by_id, with_search = {row["id"]: row for row in records(circuits)}, words.has_several_methods(circuits)

    def line(rate: Row) -> tuple[object, ...]:
        row, heavy = by_id[rate["id"]], rate["weight_type"] and f"rate of {rate['weight_type']} errors heavier than t"
        title = words.listing(words.task_words(row), words.noise_name(rate["noise"]), words.discard_words(rate), heavy)
        aim = words.aim_words(row, rated_under=rate["noise"], with_search=with_search)
        label = f"{words.listing(aim, words.verdict_words(row))}\n{words.size_words(row)}"
        p = latex.scientific(rate["p"]) if rate["source"] == Source.P else latex.MISSING
        failure = latex.with_interval(rate["failure_rate"], rate["failure_low"], rate["failure_high"])
        return title, row["id"], label, p, latex.share(rate["acceptance"]), failure

    headings = ["Circuit", "Physical\nerror rate", "Acceptance", "Logical error rate\n(95% interval)"]
    caption = f"Acceptance, and logical error rate among the accepted runs. {ANY_OF_K}"
    return latex.table(headings, map(line, records(with_failures(rates))), 20, caption)


def _sizes(row: Row, *names: str) -> list[str]:
    return [latex.MISSING if row[name] is None else str(row[name]) for name in names]
