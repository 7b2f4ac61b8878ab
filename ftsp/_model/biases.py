"""The weights of the Paulis of a gate and of an idle qubit, as users write them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from enum import StrEnum
from itertools import product

from ftsp._errors import InputError, parse_choice
from ftsp._files import excerpt
from ftsp._keywords import option

PAIRS = tuple(map("".join, product("IXYZ", repeat=2)))[1:]
_REST = "rest"
_WEIGHT = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?"


class IdleKind(StrEnum):
    DEPOLARIZING = "depolarizing"
    DEPHASING = "dephasing"


def plain_bias(bias: object) -> str:
    """One spelling for each bias, so that equal models compare equal."""
    text = ",".join(f"{name}:{weight}" for name, weight in bias.items()) if isinstance(bias, Mapping) else str(bias)
    weights = gate_weights(text)
    rest = max(weights.values(), key=lambda weight: (list(weights.values()).count(weight), weight))
    named = {pauli: weight for pauli, weight in weights.items() if weight != rest}
    named |= {_REST: rest} if named and rest != 1 else {}
    return ",".join(f"{name}:{weight!r}".removesuffix(".0") for name, weight in named.items())


def gate_weights(bias: str) -> dict[str, float]:
    """A pair of letters outranks one letter, which stands for the three Paulis made of it, and that `rest`."""
    given: dict[str, float] = {}
    for term in filter(None, "".join(bias.split()).split(",")):
        match = re.fullmatch(rf"(?!I+[:=])([IXYZ]{{1,2}}|rest)[:=]({_WEIGHT})", term)
        if not match or match[1] in given:
            raise InputError(
                f"The gate bias cannot use {excerpt(term)}. Give each Pauli one weight of 0 or more, "
                "such as ZI:10,IZ:10 or Z:100 or ZZ:1,rest:0."
            )
        given[match[1]] = float(match[2])

    def weight(pauli: str) -> float:
        letters = "".join(sorted(set(pauli) - {"I"}))
        return given.get(pauli, given.get(letters if len(letters) == 1 else _REST, given.get(_REST, 1.0)))

    weights = {pauli: weight(pauli) for pauli in PAIRS}
    if not 0 < sum(weights.values()) < math.inf:
        raise InputError(
            f"The weights of the gate bias must add up to more than 0. For noiseless gates, use {option('gate', 0)}."
        )
    return weights


def plain_idle_kind(kind: object) -> str:
    if ":" not in str(kind):
        return parse_choice(IdleKind, str(kind), "idle kind").value
    weights = idle_weights(str(kind))
    named = (f"{pauli}:{weight!r}".removesuffix(".0") for pauli, weight in weights.items() if weight != 1)
    return ",".join(named) or IdleKind.DEPOLARIZING.value


def idle_weights(kind: str) -> dict[str, float]:
    if kind in tuple(IdleKind):
        return dict.fromkeys("Z" if kind == IdleKind.DEPHASING else "XYZ", 1.0)
    terms = [re.fullmatch(rf"([XYZ]):({_WEIGHT})", term) for term in "".join(kind.split()).split(",")]
    given = {term[1]: float(term[2]) for term in terms if term}
    weights = dict.fromkeys("XYZ", 1.0) | given
    if len(given) < len(terms) or not sum(weights.values()):
        raise InputError(f"The idle kind cannot be {excerpt(kind)}. Give X, Y or Z one weight each, as in Z:3.")
    return weights
