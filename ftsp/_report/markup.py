"""Tables as Markdown and LaTeX. Whatever a cell holds stays text."""

from __future__ import annotations

import re
import textwrap
from itertools import zip_longest
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ftsp._report.latex_text import latex_text

_WIDEST_CELL = 34  # characters
_LINES_ON_A_PAGE = 36  # with the header; an article in 12 pt has room for 37
# The pieces of a table shrink to the width of the text, and never grow.
_FIT = r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
# An underscore within a word starts no emphasis, and most code names have one.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])")


def cell_text(value: Any) -> str:
    """A value for people to read: empty if missing, and a rate to three or four digits."""
    if pd.isna(value):
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Real) and not isinstance(value, Integral):
        number = float(value)
        if number.is_integer():
            return str(int(number))
        if abs(number) < 0.01:
            return re.sub(r"\.?0*e-0?", "e-", f"{number:.2e}")
        # An acceptance of 0.99996 is not 1.
        return next(text for digits in range(4, 18) if not float(text := f"{number:.{digits}g}").is_integer())
    return " ".join(str(value).split())


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _holds_numbers(series: pd.Series[Any]) -> bool:
    return all(map(_is_number, series.dropna().tolist()))


def to_markdown(frame: pd.DataFrame) -> str:
    """A pipe table, without the frame's index."""
    columns = []
    for name, series in frame.items():
        cells = [_MARKDOWN.sub(r"\\\g<0>", cell_text(value)) for value in (str(name), *series.tolist())]
        width, numeric = max(3, *map(len, cells)), _holds_numbers(series)
        heading, *rest = (cell.rjust(width) if numeric else cell.ljust(width) for cell in cells)
        columns.append([heading, "-" * (width - 1) + (":" if numeric else "-"), *rest])
    return "".join(f"| {' | '.join(row)} |\n" for row in zip(*columns, strict=True))


def to_latex(frame: pd.DataFrame) -> str:
    """Tabulars that each fit a page, without the frame's index.

    A longtable cannot be shrunk to the page's width, nor be set in two columns.
    """
    rows = [[_latex_lines(value) for value in row] for row in frame.astype(object).itertuples(index=False)]
    longest = [max((line for row in rows for line in row[at]), key=_width, default="") for at in range(frame.shape[1])]
    alignment = "".join("r" if _holds_numbers(series) else "l" for _, series in frame.items())
    header = [_heading_lines(str(name), _width(cell)) for name, cell in zip(frame.columns, longest, strict=True)]
    pages: list[list[str]] = [[]]
    for lines in map(_latex_row, rows):
        if pages[-1] and len(_latex_row(header) + pages[-1] + lines) > _LINES_ON_A_PAGE:
            pages.append([])
        pages[-1] += lines
    # A row without height gives every piece the same columns, and so the same scale.
    ruler = " & ".join(rf"\hphantom{{{cell}}}" for cell in longest) + r" \\[-\normalbaselineskip]"
    start = [_FIT, rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", *_latex_row(header), r"\midrule"]
    start += [ruler] * (len(pages) > 1)
    pieces = ("\n".join([*start, *page, r"\bottomrule", r"\end{tabular}}"]) for page in pages)
    return "% Needs \\usepackage{booktabs,graphicx}\n" + "\n\\par\\medskip\n".join(pieces) + "\n"


def _latex_lines(value: Any) -> list[str]:
    text = cell_text(value)
    if _is_number(value) and "e" in text:
        mantissa, exponent = text.split("e")
        return [rf"${mantissa} \times 10^{{{int(exponent)}}}$"]
    return [latex_text(line) for line in textwrap.wrap(text, _WIDEST_CELL)]


def _heading_lines(name: str, width: int) -> list[str]:
    """A column's name in words, on several lines where it is wider than the cells."""
    words = cell_text(name).replace("_", " ")
    return [latex_text(line) for line in textwrap.wrap(words, max(width, *map(len, words.split()), 1))]


def _latex_row(cells: list[list[str]]) -> list[str]:
    return [" & ".join(line) + r" \\" for line in zip_longest(*cells, fillvalue="")] or [r"\\"]


def _width(latex: str) -> int:
    """Roughly, in characters."""
    return len(re.sub(r"\\[a-zA-Z]+|[$^{}\\]", "", latex))
