"""One table with each published figure beside ours, by the paper's method and by the search."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ftsp._choices import Status
from ftsp._formats.codes.load import load_code
from ftsp._model.state import state_of
from ftsp._report import paper_published as published
from ftsp._report.columns import Row
from ftsp._report.paper_results import PaperResults

FIGURES = "Figures"  # the source of what is no count
_TABLE_OF = {"cnots": "Table I", "depth": "Table II"}
_PROVEN = "proven least"


class Beside(NamedTuple):
    source: str
    code: str
    state: str
    quantity: str
    published: float | None
    papers_method: float | None
    search: float | None = None
    note: str = ""


def comparison(results: PaperResults) -> list[Beside]:
    """Figures for which the run has no circuit stay in the table, with empty cells."""
    return [line for part in (_parts, _whole, _distance_seven, _rates) for line in part(results)]


def _parts(results: PaperResults) -> Iterator[Beside]:
    for target, table in published.PARTS.items():
        for subject, by_method in table.items():
            search = results.find(subject, "search", target, bare=True)
            for method, theirs in zip(("sat", "greedy"), by_method, strict=True):
                details = results.find(subject, method, target).get("details", {})
                encoder, layers = details.get("encoder", {}), details.get("primary_layers")
                weights = [weight for layer in layers or () for weight in layer["weights"]]
                sizes = (None, None) if layers is None else (sum(weights), len(weights))
                ours = (encoder.get("cnots"), encoder.get("depth"), *sizes)
                notes = [_proof(encoder) if target == figure else "" for figure in ("cnots", "depth")]
                exact = layers and all(layer["status"] == Status.OPTIMAL for layer in layers)
                notes += [f"{_PROVEN} for each layer of this encoder" if exact else "", ""]
                searched = (search.get("cnots"), search.get("depth"), None, None)
                for i, quantity in enumerate(published.PART_QUANTITIES):
                    figures = (theirs[i], ours[i], searched[i])
                    yield Beside(_TABLE_OF[target], *subject, f"{quantity}, {method}", *figures, notes[i])


def _proof(part: Row) -> str:
    if part.get("status") == Status.OPTIMAL:
        return _PROVEN
    return "" if part.get("lower_bound") is None else f"at least {part['lower_bound']}"


def _figure(record: Row, name: str) -> int | None:
    return (record["qubits"] - record["n"] if name == "ancillas" else record[name]) if record else None


def _whole(results: PaperResults) -> Iterator[Beside]:
    for subject, theirs in published.WHOLE.items():
        for quantity, value, name, reuse in (
            ("ancillas", theirs.ancillas, "ancillas", False),
            ("ancillas with reuse", theirs.ancillas_with_reuse, "ancillas", True),
            ("CNOTs", theirs.cnots, "cnots", False),
            ("depth", theirs.depth, "depth", False),
        ):
            ours, search = (results.find(subject, kind, reuse=reuse) for kind in ("optimised", "search"))
            note = "correctable rule" if ours.get("rule") == "correctable" else ""
            yield Beside("Table III", *subject, quantity, value, _figure(ours, name), _figure(search, name), note)
        # Rounds of measuring the generators that the product state does not fix, without flags.
        state = state_of(load_code(subject[0]), subject[1])
        one_round, d = sum(row.bit_count() for row in state.stabilizers[state.basis.dual]), state.code.d or 0
        for case, value, rounds in (
            ("worst", theirs.projective_worst, d),
            ("best", theirs.projective_best, d // 2 + 1),
        ):
            yield Beside("Table III", *subject, f"projective CNOTs, {case} case", value, rounds * one_round)


def _distance_seven(results: PaperResults) -> Iterator[Beside]:
    subject = published.DISTANCE_SEVEN
    details = {method: results.find(subject, method).get("details", {}) for method in ("sat", "greedy", "naive")}
    search = results.find(subject, "search", bare=True)
    for name, quantity in (("cnots", "encoder CNOTs"), ("depth", "encoder depth")):
        ours = details["greedy"].get("encoder", {}).get(name)
        yield Beside("Table IV", *subject, quantity, published.ENCODER_SEVEN[name], ours, search.get(name))
    for (pauli, faults), size in published.FAULT_SETS.items():
        sizes = details["greedy"].get("encoder_fault_sets", {}).get(pauli)
        yield Beside("Table IV", *subject, f"fault set {pauli}{faults}", size, sizes[faults - 1] if sizes else None)
    for (pauli, faults), by_method in published.LAYERS.items():
        for (method, own), (flags, cnots) in zip(details.items(), by_method, strict=True):
            layers = {(layer["detects"], layer["faults"]): layer for layer in own.get("layers", ())}
            layer, name = layers.get((pauli, faults), {}), f"layer {pauli}{faults}"
            notes = [f"weights {' '.join(map(str, layer['weights']))}", _proof(layer)] if layer else []
            if own.get("first_round_flagged") is False:
                notes.append("hooks left to the next round" if own["first_round"] == pauli else "detects hooks too")
            note = "; ".join(filter(None, notes))
            yield Beside("Table IV", *subject, f"{name} CNOTs, {method}", cnots, layer.get("cnots"), None, note)
            yield Beside("Table IV", *subject, f"{name} flags, {method}", flags, sum(layer["flags"]) if layer else None)
    for kind, totals in published.TOTALS_SEVEN.items():
        record, search = results.find(subject, kind), results.find(subject, "search") if kind == "optimised" else {}
        for quantity, value in zip(("CNOTs", "ancillas", "depth"), totals, strict=True):
            figures = (_figure(record, quantity.lower()), _figure(search, quantity.lower()))
            note = "published for the verification alone" if quantity == "depth" else ""
            yield Beside("Table IV", *subject, f"{quantity}, {kind}", value, *figures, note)


def _rates(results: PaperResults) -> Iterator[Beside]:
    for subject in (*published.WHOLE, published.DISTANCE_SEVEN):
        ours, search = (results.slope(results.find(subject, kind)) for kind in ("optimised", "search"))
        slope = published.SLOPES[load_code(subject[0]).d or 0]
        yield Beside(FIGURES, *subject, "slope of the logical error rate", slope, ours, search)
    for code, kind, p, value, note in published.ACCEPTANCE:
        ours, search = (results.acceptance(results.find((code, "zero"), k), p) for k in (kind, "search"))
        quantity = f"acceptance at p = {p}, {kind}"
        yield Beside(FIGURES, code, "zero", quantity, value, ours, search if kind == "optimised" else None, note)
