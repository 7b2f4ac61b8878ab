"""The names of rows. A key, a heading or a label is one if all its words are known. Other text is never obeyed."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from ftsp._choices import Pauli

REMEDY = "Name checks Hx, Hz or stabilizers, and logical operators Lx, Lz or logicals. Remove anything else."
INTERLEAVED = re.compile(r"interleav|intercalat|pair ?= ?1", re.I)
_CHECKS = re.compile(r"stab(ili[sz]er)?s?|checks?|parity|pcm|plaquettes?|stars?|faces?|vertex|vertices|h")
_GENERATORS = re.compile(r"gen(erator)?s?|s|g")  # These are checks too, unless they are called logical.
_LOGICALS = re.compile(r"logicals?|logs?|l|obs(ervables?)?|encoded|bar")
_ROWS = re.compile(r"matrix|matrices|rows?|supports?|[mab]")
_FILLERS = re.compile(
    r"[xz]|op(erator)?s?|paulis?|strings?|type|part|the|of|and|for|code|css|basis|group|symplectic|binary|sparse|dense"
    r"|list|indices"
)
_OTHER_OPERATORS = re.compile(
    r"\b(l[oó]gi[cqs]|observab|de ?stab|gauge|normali[sz]er|centrali[sz]er|meta ?check|symmetries|code ?word)"
    r"|\b((l|logs?|obs|bar|encoded) ([xz]|op\w*)|[xz] (l|logs?|obs|bar))\b"
)
_FIGURE = re.compile(r"\b(\d+|[A-Za-z]) x (\d+|[A-Za-z])\b|\d+x\d+|\w+ ?= ?[1-9]\d?\b(?![ ,]+\d)")  # L x L, Lx = 3


class RowName(NamedTuple):
    topic: Literal["checks", "logicals", "rows", None] = None  # "rows" for a name such as "matrix", which fits both
    kind: Pauli | None = None

    @property
    def is_known(self) -> bool:
        return bool(self.topic or self.kind)


def words_of(text: str) -> str:
    """The words in lower case, so that "xChecks", "X_checks" and "xchecks" all give "x checks"."""
    text = re.sub(r"(?<=\d) ?x ?(?=\d)", " ", text)  # The x of 3 x 7 is no type.
    text = re.sub(r"([a-z])([A-Z])", r"\1 \2", re.sub("[\u0304\u0305]|overline", " bar ", text)).lower()
    glued = r"\b((?:[hsgld]|log|logicals?|bar)(?=[xz]\b|ops\b)|[xz](?=s\b|l\b|bar\b|log|obs|stab|check))"
    return re.sub(glued, r"\1 ", " ".join(re.findall(r"[^\W\d_]+", text)))


@lru_cache(maxsize=256)
def name_of(text: str) -> RowName | None:
    """What a name such as "Hx", "Z checks" or "logical_ops" says, or None if the text is no name."""
    words, vocabulary = words_of(text).split(), (_CHECKS, _GENERATORS, _LOGICALS, _ROWS, _FILLERS)
    if not words or not all(any(known.fullmatch(word) for known in vocabulary) for word in words):
        return None
    checks, generators, logicals, rows, _ = (any(map(known.fullmatch, words)) for known in vocabulary)
    kinds = [Pauli(word.upper()) for word in words if word in ("x", "z")]
    if (logicals and checks) or (len(kinds) > 1 and not logicals):
        return None
    kind = kinds[0] if len(kinds) == 1 else None
    return RowName("logicals" if logicals else "checks" if checks or generators else "rows" if rows else None, kind)


def heading_of(text: str) -> RowName:
    """What a heading or a label says. With more than a number or a shape, as in "Hx (3 x 7)", it could be a row."""
    name = name_of(text) or RowName()
    return name if len(re.findall(r"\d+(?: ?x ?\d+)?", text)) <= bool(name.topic) else RowName()


def mentions_other_operators(text: str, *, in_title: bool = False) -> bool:
    """Whether text may say that some rows are no checks. A title is free to speak of logical qubits and states."""
    words = words_of(_FIGURE.sub(" ", text))
    return bool(
        _OTHER_OPERATORS.search(re.sub(r"logical (qubit|state|zero|plus|error)", "", words) if in_title else words)
    )


def types_in(text: str) -> str:
    """The types that text mentions, in its order: "ZX" for "Hz, then Hx". The Z of Z_6 or Z^2 is no type."""
    words = words_of(re.sub(r"\b(d_?[xz]|[xz]_?[\d{^])", " ", _FIGURE.sub(" ", text), flags=re.I))
    return "".join(dict.fromkeys("".join(re.findall(r"\b[xz]+\b", words)))).upper()


def may_put_z_first(text: str) -> bool:
    """Whether a remark may say that the X part of a matrix does not come before its Z part."""
    types, words = types_in(text), set(words_of(text).split())
    late = {"after", "follows", "below"} | ({"second", "last", "right"} if types == "X" else set())
    return bool(types == "ZX" or (types == "Z" and words & {"first", "left"}) or (types and words & late))
