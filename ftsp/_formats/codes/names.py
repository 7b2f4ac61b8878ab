"""What a key, a heading, a label or a comment says about the rows."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from ftsp._choices import Pauli

REMEDY = "Name checks Hx, Hz or stabilizers, and logical operators Lx, Lz or logicals. Remove anything else."
INTERLEAVED = re.compile(r"interleav|intercalat|pair ?= ?1", re.I)
_STABILIZERS = r"stab\w*|checks?|parity|pcm|plaquettes?|stars?|faces?|vertex|vertices"
_CHECKS = rf"{_STABILIZERS}|gens?|generators?|supports?|matrix|matrices|rows?"
_LOGICALS = (
    r"l[oó]gi(?:c[ao]|q|sc)\w*+(?! (?:qubit|state|zero|plus|error))|observab\w+"
    r"|(?:encoded|log|logic|bar)(?= op| [xz]\b)"
)
_FILLERS = r"op(?:s|erat\w+)?|paulis?|strings?|type|part|the|of|and|code|css|first|second|basis|group|symplectic|binary"
_KNOWN = re.compile(
    rf"(?!.*(\b[xz]\b).*\b\1\b)(?:(?:{_CHECKS}|{_LOGICALS}|{_FILLERS}|[xzhsgmabl]|bar|logs?|obs)\b ?)++"
)
_LOGICAL = re.compile(rf"\b(?:{_LOGICALS}|l [xz]|[xz] (?:l|bar|logs?|obs)|obs [xz])\b|^(l|obs|logs)$")
_OTHER = re.compile(
    r"de ?stab|gauge|normali[sz]er|centrali[sz]er|meta ?check|^(\w\w+ )?(errors?|syndromes?|corrections|symmetr\w+)$"
    r"|^logical (qubits?|states?)( op\w+)?$|code ?word|(that|which) (anti ?)?commut|\bno[tn] (\w+ )?(stab|check|gen)"
)


class Meaning(NamedTuple):
    topic: Literal["checks", "logicals", "other", None] = None  # other: such as gauge operators, or a mixed list
    kind: Pauli | None = None
    exact: bool = False  # every word is known, so this is a name and not a sentence that mentions one

    @property
    def foreign(self) -> bool:
        return self.topic in ("logicals", "other")


def words_of(text: str) -> str:
    text = re.sub(r"(?<=\d) ?x ?(?=\d)", " ", text[:300])  # the x of 3 x 7 is no type
    text = re.sub(r"([a-z])([A-Z])", r"\1 \2", re.sub("[\u0304\u0305]|overline", " bar ", text)).lower()
    glued = r"\b((?:[hsgld]|log|logicals?|bar)(?=[xz]\b|ops\b)|[xz](?=s\b|l\b|bar\b|log|obs|stab|check))"
    return re.sub(glued, r"\1 ", " ".join(re.findall(r"[^\W\d_]+", text)))


@lru_cache(maxsize=256)
def meaning(text: str) -> Meaning:
    words = words_of(text)
    exact, noun = bool(_KNOWN.fullmatch(words)), rf"(?:{_CHECKS}|type|part)(?: for)?"
    typed = r"\b{x}\b" if exact else rf"\b[hsg] {{x}}\b|\b{{x}} ?{noun}\b|\b{noun} ?{{x}}\b"
    kinds = [pauli for pauli in Pauli if re.search(typed.format(x=pauli.lower()), words)]
    kind, logical = kinds[0] if len(kinds) == 1 else None, _LOGICAL.search(words)
    other = _OTHER.search(words) and not re.search(r"qubits? *[:=] *\d", text)
    if other or (logical and re.search(rf"\b({_STABILIZERS}|h|gen\w+ and)\b", words)):
        return Meaning("other", kind)
    checks = re.search(rf"\b({_CHECKS}|bulk|boundary|[hsg] [xz]{'|[hsgmab]' * exact})\b", words)
    return Meaning("logicals" if logical else "checks" if checks else None, kind, exact)


def order_in(remark: str) -> str:
    """The letters x and z in the order that a remark gives them, such as "zx" for "Z part first"."""
    remark = re.sub(r"Z_?\w+ ?[x×] ?Z|over Z|\b[XZ]\. |ZX.(calc|dual)", "", remark)  # groups and initials
    words = re.sub(r"\bd [xz]\b|\b[xz] (distance|basis|errors?)", "", words_of(remark))
    letters = "".join(dict.fromkeys("".join(re.findall(r"\b[xz]+\b", words))))
    if len(letters) == 1 and re.search(r"\b(first|left|right|second|last)\b", words):
        letters += "xz".replace(letters, "")
        return letters if re.search(r"\b(first|left)\b", words) else letters[::-1]
    return letters[::-1] if re.search(r"\b(after|follows)\b", words) else letters
