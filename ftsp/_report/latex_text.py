"""Any text as ASCII that pdflatex prints without a package."""

from __future__ import annotations

import re
import unicodedata

_SIGNS = (
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", '"': r"\texttt{\char34}", "`": r"\texttt{\char18}"}
    # After the \\ that ends a row, LaTeX would take the first two for its argument. The last would end one.
    | {"[": "{[}", "*": "{*}", "]": "{]}"}
    | {"⟦": r"$[\![$", "⟧": r"$]\!]$", "⟨": r"$\langle$", "⟩": r"$\rangle$", "×": r"$\times$", "±": r"$\pm$"}
    | {"≤": r"$\leq$", "≥": r"$\geq$", "–": "{--}", "—": "{---}", "’": "'", "“": "``", "”": "''", "…": r"\dots{}"}
    | {"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}", "Æ": r"\AE{}"}
)
_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
_SIGNS |= {letter: f"$\\{name}$" for letter, name in zip("αβγδεζηθκλμνξπρστφχψω", _GREEK.split(), strict=True)}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def latex_text(text: str) -> str:
    """A character that LaTeX's own fonts lack is printed as its code point."""
    pieces = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", text))  # two hyphens would become a dash
    return "{}".join("".join(map(_character, piece)) for piece in pieces)


def _character(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if " " <= character <= "~":
        return character
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"(U+{ord(character):04X})"
