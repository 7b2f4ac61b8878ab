"""Which figures a run has, and their captions. Imports no plotting library, as every plan needs the list."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ftsp._choices import Discard
from ftsp._model.noise import Noise
from ftsp._report import words
from ftsp._report.layout import FRONT, slug, state_slug, tags
from ftsp._report.tables import Row

# Circuits that differ in these are not equals, and share no figure. A rule is named in the legend.
_APART = ("corrects", "frame", "device")
BARS = "Bars are 95% intervals."
ANY_OF_K = "A code is given as [[n,k,d]], and a run fails if any of its k logical qubits does."


def figures_for(circuits: list[Row], curves: list[Row]) -> dict[str, Row]:
    """The figures by name, each with its `kind`, its `caption` and the `ids` of the circuits that it draws on."""
    rows = {row["id"]: row for row in circuits if row["file"]}
    return dict([*_of_curves(rows, curves), *_of_fronts(list(rows.values()))])


def _of_curves(rows: dict[str, Row], curves: list[Row]) -> Iterator[tuple[str, Row]]:
    groups: dict[str, list[Row]] = defaultdict(list)
    first: dict[str, Row] = {}
    for curve in curves:
        row = rows[curve["id"]]
        ending = f"{state_slug(row)}-{slug(curve['noise'])}{tags(row, _APART)}{tags(curve, ['discard'])}"
        own = f"rates-{slug(row['code'])}-{ending}" + "-front" * (row["target"] == FRONT)
        for name in (own, f"overview-{ending}"):
            groups[name].append(row)
            first.setdefault(name, curve)
    for name, shown in groups.items():
        logical, bare = ([row for row in shown if bool(row["k"]) == has_logicals] for has_logicals in (True, False))
        if name.startswith("rates"):
            yield name, _curve_figure("rates", shown, first[name])
        elif _codes(shown) > 1:
            yield name, _curve_figure("overview", logical or bare, first[name])
            if logical and _codes(bare) > 1:  # they have another rate
                yield f"{name}-k0", _curve_figure("overview", bare, first[name])


def _codes(rows: list[Row]) -> int:
    return len({row["code"] for row in rows})


def _curve_figure(kind: str, shown: list[Row], curve: Row) -> Row:
    row, faults = shown[0], {row["faults"] for row in shown}
    whose = "each code's certified circuit that fails least"
    if kind == "rates":
        whose = f"{'the front' if row['target'] == FRONT else 'circuits'} for {words.code_words(row)}"
    about = words.listing(
        whose,
        words.state_words(row),
        f"t = {row['faults']}" * (len(faults) == 1),
        words.kind_words(row),
        words.discard_words(curve),
    )
    rate = "Logical error rate" if row["k"] else "Rate of errors on more than t qubits"
    sentences = [f"{rate} and acceptance of {about}.", words.noise_sentence(Noise(**curve["model"])), BARS]
    return {
        "kind": kind,
        "ids": [row["id"] for row in shown],
        "caption": " ".join(sentences + [ANY_OF_K] * any(row["k"] > 1 for row in shown)),
        "noise": curve["noise"],
        "discard": curve.get("discard", Discard.NONE.value),
    }


def _of_fronts(rows: list[Row]) -> Iterator[tuple[str, Row]]:
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        groups[f"front-{slug(row['code'])}-{state_slug(row)}-t{row['faults']}{tags(row, ['rule', *_APART])}"].append(
            row
        )
    for name, shown in groups.items():
        if any(row["target"] == FRONT for row in shown):
            yield name, {"kind": "front", "ids": [row["id"] for row in shown], "caption": front_caption(shown[0])}


def front_caption(row: Row) -> str:
    return f"The fewest CNOTs found at each depth for {words.task_words(row)}."
