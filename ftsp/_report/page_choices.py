"""What a visitor of the page can choose, and which circuits answer each choice."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from ftsp._choices import Discard, Rule
from ftsp._report.columns import Conditions, Row
from ftsp._report.markup import cell_text
from ftsp._report.tables import conditions_among, records

# Circuits compete only if they agree in all of these.
_SUBJECT = {
    "code": "Code",
    "state": "State",
    "blocks": "Blocks",
    "device": "Device",
    "faults": "Faults tolerated",
    "rule": "Rule",
    "frame": "Pauli frame",
    "corrects": "Faults corrected",
}
CHOICES = _SUBJECT | {"noise": "Noise model", "discard": "Discard", "p": "p"}
_FEWEST_ERRORS = "fewest errors"


@dataclass(eq=False)
class Found:
    """One circuit, with all the rows that it answers."""

    text: str
    rows: list[Row] = field(default_factory=list)
    rates: dict[Conditions, Row] = field(default_factory=dict)

    @property
    def row(self) -> Row:
        return self.rows[0]

    @property
    def methods(self) -> str:
        return ", ".join(dict.fromkeys(row["method"] for row in self.rows))

    def size(self, *names: str) -> tuple[int, ...]:
        return tuple(self.row[name] for name in names)

    def rate(self, conditions: Conditions | None) -> Row | None:
        rate = self.rates.get(conditions) if conditions else None
        return rate if rate and rate["acceptance"] is not None else None


class Shortlist(NamedTuple):
    front: list[Found]  # from the fewest CNOTs to the least depth
    best: dict[Found, list[str]]  # with what each is best in. The one that fails least leads, and the front follows.
    others: list[Found]


@dataclass
class Peers:
    """The circuits that compete with each other."""

    circuits: list[Found]
    conditions: list[Conditions | None]  # None stands for no rates.
    also_allowed: list[Found] = field(default_factory=list)  # those of narrower choices

    @property
    def row(self) -> Row:
        return self.circuits[0].row

    def choice(self, conditions: Conditions | None) -> dict[str, Any]:
        subject = {name: self.row[name] for name in _SUBJECT}
        return dict.fromkeys(CHOICES) | subject | (conditions._asdict() if conditions else {})

    def allows(self, other: Peers) -> bool:
        """A frame need not be used, and the strict rule keeps every other."""
        own, theirs = self.row, other.row
        is_alike = all(own[name] == theirs[name] for name in _SUBJECT.keys() - {"frame", "rule"})
        return is_alike and theirs["frame"] <= own["frame"] and theirs["rule"] in (own["rule"], Rule.STRICT)

    def answer(self, conditions: Conditions | None) -> Shortlist:
        # By the upper end of the interval, so that a circuit does not win for having had few shots.
        rated = {found: found.rate(conditions) or {} for found in [*self.circuits, *self.also_allowed]}
        figure = "total_high" if any(rate.get("total_high") is not None for rate in rated.values()) else "high"
        errors = {found: rate[figure] for found, rate in rated.items() if rate.get(figure) is not None}
        by_size = sorted(rated, key=lambda found: (*found.size("cnots", "depth", "qubits"), errors.get(found, 1)))
        certified = [found for found in by_size if found.row["certified"]]
        front: list[Found] = []
        for found in certified:
            if not front or found.row["depth"] < front[-1].row["depth"]:
                front.append(found)
        sizes = {"fewest CNOTs": "cnots", "fewest qubits": "qubits", "least depth": "depth"}
        merits = {words: {found: found.row[size] for found in certified} for words, size in sizes.items()}
        merits = {_FEWEST_ERRORS: {found: errors[found] for found in certified if found in errors}} | merits
        best: dict[Found, list[str]] = {found: [] for found in front}
        for words, values in merits.items():
            if len(set(values.values())) > 1:
                best.setdefault(min(values, key=lambda found: (values[found], found not in best)), []).append(words)
        best = dict(sorted(best.items(), key=lambda item: _FEWEST_ERRORS not in item[1]))
        return Shortlist(front, best, [found for found in by_size if found not in best])


def rates_of(circuits: list[Found], conditions: Conditions | None) -> list[Row]:
    return [rate for found in circuits if (rate := found.rate(conditions))]


def subjects_of(circuits: pd.DataFrame, rates: pd.DataFrame, read: Callable[[str], str]) -> list[Peers]:
    """The page takes the first that fits the visitor's choices. So plain ones lead, and a code with a real front."""

    def peers(rows: pd.DataFrame) -> Peers:
        own = rates[rates.id.isin(set(rows.id))]
        by_shots = records(own.sort_values("shots", na_position="first", kind="stable"))
        found = [
            Found(text, records(same), {Conditions.of(rate): rate for rate in by_shots if rate["id"] in set(same.id)})
            for text, same in rows.groupby(rows.file.map(read), sort=False)
        ]
        return Peers(found, [*conditions_among(own)] or [None])

    def is_special(subject: Peers) -> tuple[bool, ...]:
        row = subject.row
        return bool(row["device"]), bool(row["corrects"]), row["frame"], row["rule"] != Rule.STRICT, not row["faults"]

    subjects = sorted(
        (peers(rows) for _, rows in circuits.groupby(list(_SUBJECT), sort=False, dropna=False)), key=is_special
    )
    for subject in subjects:
        texts = {found.text for found in subject.circuits}
        allowed = (found for other in subjects if subject.allows(other) for found in other.circuits)
        subject.also_allowed = [found for found in allowed if found.text not in texts]
    leading = {subject.row["code"]: subject for subject in reversed(subjects)}
    opening = next((s for s in subjects if s is leading[s.row["code"]] and len(s.answer(None).front) > 2), None)
    return sorted(subjects, key=lambda subject: subject is not opening)


def key_of(value: Any) -> str:
    """A chosen value as the URL holds it."""
    return cell_text(value) if isinstance(value, bool) else "" if value is None else str(value)


def label_of(name: str, value: Any) -> str:
    words: dict[tuple[str, Any], str] = {
        ("device", None): "all-to-all",
        ("frame", False): "none",
        ("frame", True): "allowed, down to depth 3",
        ("faults", 0): "0 (bare encoder)",
        ("corrects", 0): "0 (post-selection)",
        ("discard", Discard.NONE.value): "nothing",
    }
    if name == "corrects" and value:
        return f"{value} (deterministic if t = {value})"
    return words.get((name, value)) or cell_text(value)
