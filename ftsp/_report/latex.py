"""Tables and captions as LaTeX that fits a journal's column, with one form for each kind of number."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import zip_longest

import pandas as pd

from ftsp._report.latex_text import latex_text

MISSING = "--"
_WIDEST_TITLE = 56  # characters
_LINES_ON_A_PAGE = 33  # an article in 12 pt has room for a few more, which the rules take
_TITLE_GAP = 0.3  # the space above a section, in lines
_GAP = r"\noalign{\smallskip}"
# A table shrinks to the width of the text, and never grows.
_OPENING = (
    r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
    r"\small\setlength{\tabcolsep}{4pt}\renewcommand{\arraystretch}{1.15}%",
)
_WIDEST_INTERVAL = 100  # times the rate's power of ten


def table(headings: Sequence[str], lines: Iterable[tuple[object, ...]], label_width: int, caption: str) -> str:
    """Tabulars that each fit a page, since a longtable can neither be set in two columns nor be shrunk.

    A line has the title of its section, the key of its entry, that entry's label in plain text, and its cells in LaTeX.
    """
    frame = pd.DataFrame(lines, columns=["title", "entry", "label", *headings[1:]], dtype=object)
    first, *rest = ([latex_text(line) for line in heading.split("\n")] for heading in headings)
    # The box gives every piece the same first column.
    first[0] = rf"\makebox[{0.46 * label_width:.1f}em][l]{{{first[0]}}}"
    header = [_line(cells) for cells in zip_longest(first, *rest, fillvalue="")]
    start = [*_OPENING, rf"\begin{{tabular}}{{@{{}}l{'r' * len(rest)}@{{}}}}", r"\hline\hline", *header, r"\hline"]
    pages = _pages(frame, len(headings), label_width, _LINES_ON_A_PAGE - len(header))
    pieces = ("\n".join([*start, *page, r"\hline\hline", r"\end{tabular}}"]) for page in pages)
    comments = f"% Needs \\usepackage{{graphicx}}\n% \\caption{{{latex_text(caption)}}}\n"
    return comments + "\n\\par\\medskip\n".join(pieces) + "\n"


def _pages(frame: pd.DataFrame, columns: int, label_width: int, room: int) -> Iterator[list[str]]:
    """A section that goes on in the next piece has its title there again."""
    page: list[str] = []
    used = 0.0
    for title, section in frame.groupby("title", sort=False):
        wrapped = textwrap.wrap(title, _WIDEST_TITLE, max_lines=room // 4)
        heading = [rf"\multicolumn{{{columns}}}{{@{{}}l@{{}}}}{{\itshape {latex_text(line)}}} \\" for line in wrapped]
        blocks = (_lines(entry, label_width) for _, entry in section.groupby("entry", sort=False))
        parts = [lines[at : at + room // 2] for lines in blocks for at in range(0, len(lines), room // 2)]
        for index, lines in enumerate(parts):
            if used + len(lines) + (len(heading) + _TITLE_GAP) * (index == 0) > room:
                yield page
                page, used = [], 0
            if index == 0 or not page:
                page, used = [*page, _GAP, *heading], used + len(heading) + _TITLE_GAP
            page, used = page + lines, used + len(lines)
    yield page


def _lines(entry: pd.DataFrame, label_width: int) -> list[str]:
    wrapper = textwrap.TextWrapper(label_width, break_on_hyphens=False)
    rows = entry.to_numpy().tolist()
    label = [line for part in rows[0][2].splitlines() for line in wrapper.wrap(part)]
    texts = [r"\enspace " * (index > 0) + latex_text(line) for index, line in enumerate(label)]
    return [_line([text or "", *(row or [""] * len(rows[0]))[3:]]) for text, row in zip_longest(texts, rows)]


def _line(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def figure_environments(captions: Mapping[str, str]) -> str:
    """One for each PDF file, by its name without the suffix."""
    lines = [r"% Needs \usepackage{graphicx}"]
    for name, caption in captions.items():
        lines += ["", r"\begin{figure}", r"\centering", rf"\includegraphics{{{name}.pdf}}"]
        lines += [rf"\caption{{{latex_text(caption)}}}", r"\end{figure}"]
    return "\n".join([*lines, ""])


def share(number: float | None) -> str:
    """With four decimals, but never rounded to all or nothing."""
    if number is None:
        return MISSING
    text = f"{number:.4f}"
    return text if float(text) == number else {"1.0000": "$>0.9999$", "0.0000": "$<0.0001$"}.get(text, text)


def scientific(number: float) -> str:
    return _times(*_split(number)) if number else "0"


def with_interval(value: float | None, low: float, high: float) -> str:
    """The interval is rounded outwards. Where it says far more than the estimate, only its upper end is given."""
    if value is None:
        return MISSING
    if not high:
        return "0"
    mantissa, exponent = _split(value)
    if not value or high >= _WIDEST_INTERVAL * 10.0**exponent:
        unit = 10.0 ** (_split(high)[1] - 2)
        digits, exponent = _split(_up(high / unit) * unit)
        return _times(f"<{digits}", exponent)
    middle, unit = round(100 * float(mantissa)), 10.0 ** (exponent - 2)
    above, below = (max(_up(gap), 0) / 100 for gap in (high / unit - middle, middle - low / unit))
    return _times(f"{mantissa}^{{+{above:.2f}}}_{{-{below:.2f}}}", exponent)


def _up(number: float) -> int:
    return math.ceil(round(number, 6))


def _split(number: float) -> tuple[str, int]:
    mantissa, exponent = f"{number:.2e}".split("e")
    return mantissa, int(exponent)


def _times(mantissa: str, exponent: int) -> str:
    return rf"${mantissa}{{\times}}10^{{{exponent}}}$"
