"""A file of edges, one pair of sites a line, as people and programs write it."""

from __future__ import annotations

import re

from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._model.device import require_size

_COMMENT = re.compile(r"(?:#(?![A-Z])|#(?![A-Z/0]+[!?]|N/A)|//|%).*")  # but not a spreadsheet's error
_BETWEEN_PAIRS = re.compile(r"(?<=[])]) *,? *(?=[(\[])")
_DECORATION = re.compile(r"""[][()"'“”]|\{\}|^sep=.$""")  # networkx writes {} for an edge without data
_SEPARATOR = re.compile(r"<?-+>|--|[↔→–—]|(?<=\d)[-_]| - |[\s,;|:]")
_SITE = re.compile(r"(q(?:ubit)?_?)?(\d{1,9}(?:\.\d*)?(?:e\+?0?\d)?)", re.I)
_LONGEST_LINE = 200


def read_edges(text: str, origin: str) -> list[tuple[int, int]]:
    require_size(origin, 0, text.count("\n") // 4)
    rows = [
        (number, piece, cells)
        for number, line in enumerate(in_time(text.split("\n")), 1)
        for piece in _BETWEEN_PAIRS.split(_COMMENT.sub("", line))
        if (
            cells := [
                cell for cell in _SEPARATOR.split(_DECORATION.sub(" ", piece[:_LONGEST_LINE])) if cell.strip("-=")
            ]
        )
    ]
    # "q1,q2" is a heading above plain numbers, and an edge among its like.
    named = bool(rows) and rows[-1][2][0][0] in "qQ"
    indexed = False
    edges: list[tuple[int, int]] = []
    for number, piece, cells in in_time(rows):
        sites = [_site(cell, named) for cell in cells]
        if not edges and len(cells) == 2 and re.match(r'("")?[,;]', piece) and len(rows[-1][2]) == 3:
            indexed = True  # pandas leaves the heading of its index empty
        elif edges or not _is_heading(cells, sites):
            match sites[indexed:]:
                case [int(a), int(b)] if len(piece.rstrip()) <= _LONGEST_LINE:
                    edges.append((a, b))
                case _:
                    raise InputError(
                        f"{origin}, line {number}: {excerpt(piece)} is not a pair of sites. "
                        "Give two whole numbers a line, as in '0 1', and leave out dead edges and other columns."
                    )
    return edges


def _site(cell: str, named: bool) -> int | None:
    match = _SITE.fullmatch(cell)
    return int(float(match[2])) if match and (named or not match[1]) and float(match[2]).is_integer() else None


def _is_heading(cells: list[str], sites: list[int | None]) -> bool:
    """Words, and not a pair with a slip in it."""
    words = sum(site is None and cell[0].isalpha() for cell, site in zip(cells, sites, strict=True))
    return cells[0][0].isalpha() and (words == len(cells) or words > 1)
