"""The circuits that a figure of rates shows, and what its legend calls them."""

from __future__ import annotations

from collections import Counter, defaultdict

from ftsp._report import words
from ftsp._report.curves import Series
from ftsp._report.estimates import failure
from ftsp._report.layout import FRONT
from ftsp._report.style import look
from ftsp._report.tables import IMPLIED, Row

_Rated = tuple[Row, list[Row]]  # a circuit and its rates


def series_for(figure: Row, circuits: list[Row], rates: list[Row]) -> list[Series]:
    """For one of `figures_for`, from the rows of the two tables."""
    ids, curves = set(figure["ids"]), defaultdict(list)
    for rate in (rate for rate in rates if rate["id"] in ids and rate["acceptance"] is not None):
        if (rate["noise"], (IMPLIED | rate)["discard"]) == (figure["noise"], figure["discard"]):
            curves[rate["id"]].append(rate)
    rated = [(row, curves[row["id"]]) for row in circuits if row["id"] in curves]
    return _numbered(_of_one_code(rated) if figure["kind"] == "rates" else _best_of_each_code(rated))


def _of_one_code(rated: list[_Rated]) -> list[Series]:
    """A circuit that is the best for several targets is drawn once."""
    with_t = len({row["faults"] for row, _ in rated}) > 1
    with_search = words.has_several_methods(row for row, _ in rated)
    alike: dict[object, list[_Rated]] = defaultdict(list)
    for row, curve in sorted(rated, key=lambda pair: pair[0]["faults"]):
        figures = tuple((rate["p"], rate["acceptance"], failure(rate)) for rate in curve)
        alike[row["faults"], row["rule"], row["certified"], words.size_words(row), figures].append((row, curve))
    series = []
    for index, same in enumerate(alike.values()):
        row, curve = same[0]
        aims = dict.fromkeys(
            words.aim_words(own, rated_under=curve[0]["noise"], with_search=with_search) for own, _ in same
        )
        name, detail = "; ".join(aims), words.size_words(row)
        if row["target"] == FRONT:  # as are all in this figure
            name, detail = words.listing(detail, words.cap_words(row)), ""
        name = words.listing(f"t = {row['faults']}" * with_t, words.rule_words(row), name, words.verdict_words(row))
        series.append(Series(name, detail, curve, look(index) | {"linestyle": "-" if row["certified"] else "--"}))
    return series


def _best_of_each_code(rated: list[_Rated]) -> list[Series]:
    best: dict[str, _Rated] = {}
    for row, curve in sorted((pair for pair in rated if pair[0]["certified"]), key=_preference):
        best.setdefault(row["code"], (row, curve))
    chosen = sorted(best.values(), key=lambda pair: (pair[0]["d"] or 0, pair[0]["k"], pair[0]["n"], pair[0]["code"]))
    with_k, with_t = (len({row[name] for row, _ in chosen}) > 1 for name in ("k", "faults"))
    return [
        Series(
            words.listing(words.code_words(row), words.rule_words(row)),
            words.listing(
                f"k = {row['k']}" * with_k, f"t = {row['faults']}" * with_t, words.counted(row["cnots"], "CNOT")
            ),
            curve,
            look(index),
        )
        for index, (row, curve) in enumerate(chosen)
    ]


def _preference(pair: _Rated) -> tuple[float, ...]:
    """The lowest bound at the lowest p. Another rule comes last, and so does a lower t where it defines the rate."""
    row, curve = pair
    found = failure(min(curve, key=lambda rate: rate["p"] or float("inf")))
    return bool(words.rule_words(row)), 0 if row["k"] else -row["faults"], found.high if found else 1


def _numbered(series: list[Series]) -> list[Series]:
    """Circuits may differ in what no label says, such as their sites."""
    counts, seen = Counter(own[:2] for own in series), Counter[object]()
    numbered = []
    for own in series:
        seen[own[:2]] += 1
        numbered.append(own._replace(name=f"{own.name}, circuit {seen[own[:2]]}") if counts[own[:2]] > 1 else own)
    return numbered
