"""Sites as users label them, by numbers, names or coordinates, and the numbers that they get."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._model.device import Device, device_of

Label = int | str | tuple[int, int]
NUMBER = r"[0-9]{1,9}(?:\.[0-9]*)?(?:[eE]\+?0?[0-9])?"
COORDINATES = re.compile(r"[A-Za-z.]{0,20}[(\[] *(-?[0-9]{1,9})(?: *, *| +)(-?[0-9]{1,9}) *[)\]]")
_NUMBERED_NAME = re.compile(r"(\D+)([0-9]{1,9})")
_NAMES_SHOWN = 30


def is_whole(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0


def label_of(value: Any) -> Label:
    if is_whole(value):
        return int(value)
    if isinstance(value, str):
        if re.fullmatch(NUMBER, text := value.strip()) and float(text).is_integer():
            return int(float(text))
        if point := COORDINATES.fullmatch(text) or COORDINATES.fullmatch(f"({text})"):
            return int(point[1]), int(point[2])
        if text[:1].isalpha():
            return text
    elif hasattr(value, "row") and hasattr(value, "col"):  # This is Cirq's GridQubit.
        return value.row, value.col
    elif hasattr(value, "__len__") and len(value) == 2 and all(map(is_whole, value)):
        row, column = value
        return int(row), int(column)
    raise InputError(f"{excerpt(repr(value))} is not a site. Give a whole number, a name, or (row, column).")


def stem_and_number(label: Label) -> tuple[str, int | None]:
    """The name QB12 has the stem "qb" and the number 12. A plain number has no stem."""
    if isinstance(label, int):
        return "", label
    match = _NUMBERED_NAME.fullmatch(str(label))
    return (match[1].lower().rstrip("_ "), int(match[2])) if match else (str(label), None)


def labelled_device(name: str, pairs: Sequence[tuple[Label, Label]], sites: Iterable[Label] = ()) -> Device:
    """A device whose sites are all numbers, all names or all coordinates. A note tells any numbering."""
    labels = list(dict.fromkeys([*(label for pair in pairs for label in pair), *sites]))
    if other := [label for label in labels if type(label) is not type(labels[0])]:
        raise InputError(f"{name} has both the site {labels[0]!r} and the site {other[0]!r}. Label all in one way.")
    numbers, how = _numbering(labels)
    device = device_of(name, [(numbers[a], numbers[b]) for a, b in pairs], numbers.values())
    return replace(device, notes=(f"{name}: {how}.",)) if how else device


def _numbering(labels: Sequence[Label]) -> tuple[dict[Label, int], str]:
    parts = {label: stem_and_number(label) for label in labels}
    own = {label: number for label, (_, number) in parts.items() if number is not None}
    stems = {"q" if stem == "qubit" else stem for stem, _ in parts.values()}
    if len(own) == len(labels) and len(stems) < 2:
        named = stems - {""}
        return own, f"each site has the number in its name, so {labels[0]} is site {own[labels[0]]}" if named else ""
    # Numbers are sorted by value, so that D2 comes before D10 and (0, 2) before (0, 10).
    ordered = sorted(labels, key=lambda label: label if isinstance(label, tuple) else _sorting_key(str(label)))
    shown = ", ".join(f"{label} is {site}" for site, label in enumerate(ordered[:_NAMES_SHOWN]))
    shown += ", and so on" * (len(ordered) > _NAMES_SHOWN)
    how = "coordinates, and are numbered row by row" if isinstance(labels[0], tuple) else "numbered in order of name"
    return {label: site for site, label in enumerate(ordered)}, f"the sites are {how}: {shown}"


def _sorting_key(name: str) -> tuple[int | str, ...]:
    return tuple(int(part) if at % 2 else part for at, part in enumerate(re.split("([0-9]{1,9})", name)))
