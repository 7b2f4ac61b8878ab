"""Which figures a run has, with their captions and the circuits that they show. No plotting library is imported."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from ftsp._choices import NO_CSS_STATE
from ftsp._model.noise import Source
from ftsp._rates.goal import USUAL_P
from ftsp._report import words
from ftsp._report.columns import Row, noise_in
from ftsp._report.layout import FRONT, slug, state_slug, tags
from ftsp._report.tables import NO_BASELINE, records, with_failures

# Circuits that differ in these are not equals, and share no figure. A rule is named in the legend.
_APART = ("corrects", "frame", "device")
BARS = "Bars are 95% intervals."
TOTAL = "The total error rate adds the errors of the other Pauli type that weigh more than t."
UNENCODED = "The dotted line is how often an unencoded qubit is wrong after its reset and readout."
ANY_OF_K = "A code is given as [[n,k,d]], and a run fails if any of its k logical qubits does."


class Contents(NamedTuple):
    """What one figure shows."""

    kind: str  # "rates", "overview" or "front"
    caption: str
    circuits: pd.DataFrame
    rates: pd.DataFrame
    baseline: pd.DataFrame = NO_BASELINE  # the rows of the textbook circuit that stands beside them


def figures_for(
    circuits: pd.DataFrame, rates: pd.DataFrame, baselines: pd.DataFrame = NO_BASELINE
) -> dict[str, Contents]:
    """The figures by name."""
    circuits = circuits[circuits.file.notna()]
    return dict(
        sorted([*_of_rates(circuits, rates, baselines), *_of_fronts(circuits, rates[:0])], key=lambda named: named[0])
    )


def _of_rates(circuits: pd.DataFrame, rates: pd.DataFrame, baselines: pd.DataFrame) -> Iterator[tuple[str, Contents]]:
    endings = pd.Series(
        [f"{state_slug(r)}-{slug(r['noise'])}{tags(r, [*_APART, 'discard'])}" for r in records(rates)], rates.index
    )
    for ending, alike in rates.groupby(endings):
        for (code, is_front), own in alike.groupby(["code", alike.target == FRONT]):
            yield (
                f"rates-{slug(code)}-{ending}" + "-front" * int(is_front),
                _beside(baselines, _of_curves("rates", circuits, own)),
            )
        if alike.code.nunique() > 1:
            has_logicals = alike.id.isin(circuits.id[circuits.k > 0])
            logical, bare = alike[has_logicals], alike[~has_logicals]
            yield f"overview-{ending}", _of_curves("overview", circuits, bare if logical.empty else logical)
            if not logical.empty and bare.code.nunique() > 1:  # They have another rate.
                yield f"overview-{ending}-k0", _of_curves("overview", circuits, bare)


def _of_curves(kind: str, circuits: pd.DataFrame, rates: pd.DataFrame) -> Contents:
    circuits = circuits[circuits.id.isin(set(rates.id))]
    (row,), (rate,) = records(circuits[:1]), records(rates[:1])
    whose = "each code's certified circuit with the lowest total error rate"
    if kind == "rates":
        whose = f"{'the front' if row['target'] == FRONT else 'circuits'} for {words.code_words(row)}"
    faults = f"t = {row['faults']}" * (circuits.faults.nunique() == 1)
    about = words.listing(whose, words.state_words(row), faults, words.kind_words(row), words.discard_words(rate))
    shown = "Logical error rate" if row["k"] else "Rate of errors on more than t qubits"
    sentences = [f"{shown}, total error rate and acceptance of {about}.", TOTAL, words.noise_sentence(noise_in(rate))]
    sentences += [UNENCODED] * (
        rate["source"] == Source.P and rate["state"] not in NO_CSS_STATE and rate["reset"] + rate["readout"] > 0
    )
    return Contents(kind, " ".join([*sentences, BARS, *[ANY_OF_K] * int(circuits.k.max() > 1)]), circuits, rates)


def _beside(baselines: pd.DataFrame, shown: Contents) -> Contents:
    shared = ["code", "state", "device", "noise", "p"]
    own = baselines.merge(shown.rates[shared].drop_duplicates())
    if own.empty:
        return shown
    how = "routed onto the device, " * bool(own.is_routed.any())
    textbook = f"The dashed line without marks is the textbook circuit, {how}with no run thrown away."
    return shown._replace(caption=f"{shown.caption} {textbook}", baseline=own)


def _of_fronts(circuits: pd.DataFrame, no_rates: pd.DataFrame) -> Iterator[tuple[str, Contents]]:
    names = [
        f"front-{slug(row['code'])}-{state_slug(row)}-t{row['faults']}{tags(row, ['rule', *_APART])}"
        for row in records(circuits)
    ]
    for name, own in circuits.groupby(pd.Series(names, circuits.index)):
        if (own.target == FRONT).any():
            yield name, Contents("front", front_caption(records(own[:1])[0]), own, no_rates)


def front_caption(row: Row) -> str:
    return f"The fewest CNOTs found at each depth for {words.task_words(row)}."


def labelled_rates(figure: Contents) -> pd.DataFrame:
    """The rates to draw, in the order of the legend, with the `name` and the `detail` of their circuits."""
    rates = with_failures(figure.rates[figure.rates.acceptance.notna()])
    circuits = figure.circuits[figure.circuits.id.isin(rates.id)]
    labels = pd.DataFrame(
        (_of_one_code if figure.kind == "rates" else _best_of_each_code)(circuits, rates),
        columns=["id", "name", "detail"],
        dtype="str",
    )
    # Circuits may differ in what no label says, such as their sites.
    numbers = (labels.groupby(["name", "detail"]).cumcount() + 1).astype("str")
    labels["name"] = labels.name.mask(
        labels.duplicated(["name", "detail"], keep=False), labels.name + ", circuit " + numbers
    )
    return labels.merge(rates, on="id")


def _most_errors(rates: pd.DataFrame) -> pd.Series:
    """By id, the upper end of the total error rate, at the p nearest the usual one."""
    rates = rates[rates.p > 0]
    nearest = rates.assign(distance=abs(np.log(rates.p / USUAL_P))).sort_values("distance").drop_duplicates("id")
    return nearest.total_high.fillna(nearest.failure_high).set_axis(nearest.id)


def _of_one_code(circuits: pd.DataFrame, rates: pd.DataFrame) -> Iterator[tuple[str, str, str]]:
    """A circuit that is the best for several targets is drawn once. The one with the fewest errors leads."""
    with_t, with_search = circuits.faults.nunique() > 1, words.has_several_methods(circuits)
    curves = {name: own[["p", "acceptance", "failure_rate"]].to_csv(index=False) for name, own in rates.groupby("id")}
    errors = circuits.id.map(_most_errors(rates)).where(circuits.target != FRONT)  # A front keeps its order.
    circuits = circuits.assign(curve=circuits.id.map(curves), errors=errors).sort_values(["faults", "errors"])
    for _, same in circuits.groupby(["faults", "rule", "certified", "cnots", "depth", "curve"], sort=False):
        rows = records(same)
        aims = (words.aim_words(row, rated_under=rates.noise.iloc[0], with_search=with_search) for row in rows)
        row, name, detail = rows[0], "; ".join(dict.fromkeys(aims)), words.size_words(rows[0])
        if row["target"] == FRONT:  # Then all in this figure are.
            name, detail = words.listing(detail, words.cap_words(row)), ""
        name = words.listing(f"t = {row['faults']}" * with_t, words.rule_words(row), name, words.verdict_words(row))
        yield row["id"], name, detail


def _best_of_each_code(circuits: pd.DataFrame, rates: pd.DataFrame) -> Iterator[tuple[str, str, str]]:
    """The fewest errors win. Another rule comes last, as does a lower t that defines the rate."""
    ranks = {
        "lenient": circuits.rule != "strict",
        "lower_t": -circuits.faults.where(circuits.k == 0, 0),
        "bound": circuits.id.map(_most_errors(rates)),
    }
    best = circuits.assign(**ranks)[circuits.certified].sort_values(list(ranks)).drop_duplicates("code")
    varying = {sign: name for sign, name in (("k", "k"), ("t", "faults")) if best[name].nunique() > 1}
    for row in records(best.sort_values(["d", "k", "n", "code"], na_position="first")):
        details = [*(f"{sign} = {row[name]}" for sign, name in varying.items()), words.counted(row["cnots"], "CNOT")]
        yield row["id"], words.listing(words.code_words(row), words.rule_words(row)), words.listing(*details)
