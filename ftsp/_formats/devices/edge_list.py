"""A file of edges. A line is an edge, a comment, or a title above or below the edges. Any other is refused."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._files import excerpt
from ftsp._formats.devices.sites import COORDINATES, NUMBER, Label, label_of, labelled_device, stem_and_number
from ftsp._model.device import Device, require_size

_COMMENT = re.compile(r"(?:#(?![A-Z/0]+[!?]|N/A)|//|%).*")  # A spreadsheet's error, such as #REF!, is no comment.
_DECORATION = re.compile(r"""[][()"'“”]|\{\}|^sep=.$""")  # networkx writes {} for an edge without data.
_BETWEEN_PAIRS = re.compile(r"(?<=[])]) *,? *(?=[(\[])")
_SITE = rf"{NUMBER}|[^\W\d]\w{{0,30}}?[0-9]"
_JOINT = r" *(?:<?-+>|--|[↔→–—]) *|[-_]| +- +|[\s,;|:]+"
_EDGE = re.compile(rf"({_SITE})(?:{_JOINT})({_SITE})")
_PIECE_OF_EDGE = re.compile(r"(?<![\d./:-])\d{1,3}(?:[\s,;>_-]+[A-Za-z]{0,2})\d{1,3}(?![\d./:-])")
_COORDINATE_COLUMNS = re.compile(r"\W*(x\W+y|row\W+col(umn)?)\W*", re.I)
_LONGEST_EDGE = 200
_HOW = "Give two sites a line, as in '0 1' or 'Q0 Q1', without dead edges or other columns. Put # before a comment."
_HOW_COORDINATES = "Give coordinates as a list of edges, as in [((0, 0), (0, 1)), ((0, 0), (1, 0))]."


class _EdgeLine(NamedTuple):
    where: str
    text: str
    edges: Sequence[tuple[Label, Label]]  # empty if it is no line of edges

    def refusal(self, cause: str, remedy: str = _HOW) -> InputError:
        return InputError(f"{self.where}: {excerpt(self.text)} {cause}. {remedy}")


def read_edge_list(text: str, name: str, origin: str) -> Device:
    require_size(origin, 0, max(text.count("\n"), text.count("("), text.count("[")) // 4)
    texts = {number: _COMMENT.sub("", line).strip() for number, line in enumerate(in_time(text.split("\n")), 1)}
    texts = {number: line for number, line in texts.items() if _bare(line).strip("-=+:| ")}
    # pandas leaves the heading of its index empty.
    header = next((n for n, line in texts.items() if re.fullmatch(r'("")?([,;])[^,;]+\2[^,;]+', line)), None)
    indexed = header is not None and len(re.findall(r"[^,;]+", texts[max(texts)])) == 3
    lines = [
        _EdgeLine(f"{origin}, line {number}", line, _edges_in(re.sub(r'^"?\d*"?[,;]', "", line) if indexed else line))
        for number, line in in_time(texts.items())
        if not (indexed and number == header)
    ]
    places = [at for at, line in enumerate(lines) if line.edges]
    first, last = (places[0], places[-1]) if places else (len(lines) - 1, len(lines))
    for at, line in enumerate(lines):
        if not line.edges:
            _require_title(line, above=at < first, below=at > last)
    if places and _names_the_columns(lines[places[0]], lines[places[0] + 1 :]):
        lines[places[0]] = lines[places[0]]._replace(edges=())
    nested = bool(re.search(r"[(\[]\s*[(\[]\s*[(\[]", "\n".join(texts.values())))
    device = labelled_device(name, _pairs([line for line in lines if line.edges], nested))
    notes = [f"{line.where}: skipped {excerpt(line.text)} as a title." for line in lines if not line.edges]
    return replace(device, notes=(*notes, *device.notes))


def _bare(text: str) -> str:
    return _DECORATION.sub(" ", re.sub(r"(?<=[A-Za-z])\[(\d+)\]", r"\1", text)).strip(" \t,;|")


def _edges_in(text: str) -> list[tuple[Label, Label]]:
    """The pairs on a line. There may be several if each has its brackets."""
    points = [(int(a), int(b)) for a, b in COORDINATES.findall(text)]
    if len(points) == 2 and re.fullmatch(rf"(?:{_JOINT})?", joint := _bare(COORDINATES.sub("", text))):
        return [(points[0], points[1])] if joint else list(points)
    pieces = [_bare(piece) for piece in _BETWEEN_PAIRS.split(text)]
    matches = [_EDGE.fullmatch(piece) if len(piece) <= _LONGEST_EDGE else None for piece in pieces]
    try:
        return [(label_of(match[1]), label_of(match[2])) for match in matches if match] if all(matches) else []
    except InputError:
        return []


def _names_the_columns(first: _EdgeLine, rest: Sequence[_EdgeLine]) -> bool:
    """Whether a first line such as "node1,node2" is a heading, as no other site is named like that."""
    if len(first.edges) != 1:
        return False
    (stem, a), (other_stem, b) = map(stem_and_number, first.edges[0])
    others = [[stem_and_number(label) for label in edge] for line in rest for edge in line.edges]
    stems = {own for edge in others for own, _ in edge}
    if not (stem and other_stem and stems) or stems & {stem, other_stem}:
        return False
    if len(stem) < 3 and {a, b} not in [{number for _, number in edge} for edge in others]:
        raise first.refusal("could be a heading or an edge", "Put # before it, or write it like the other edges.")
    return True


def _require_title(line: _EdgeLine, above: bool, below: bool) -> None:
    """A title has nothing that could be an edge with a slip in it. Below the edges it has no number at all."""
    if _COORDINATE_COLUMNS.fullmatch(line.text):
        raise line.refusal("names coordinates, and not the two ends of an edge", _HOW_COORDINATES)
    text = _bare(line.text[: 10 * _LONGEST_EDGE])
    numbers = re.findall(r"\d+", text)
    wordy = len(re.findall(r"\b[^\W\d_]{2,}\b", text)) > 1 or re.fullmatch(r"[^\W\d]{3}\w*", text)
    harmless = not numbers or (above and wordy and not _PIECE_OF_EDGE.search(text))
    if not ((above or below) and text[:1].isalpha() and harmless):
        raise line.refusal("is not a pair of sites", _HOW + f" {_HOW_COORDINATES}" * (len(numbers) > 3))


def _pairs(rows: Sequence[_EdgeLine], nested: bool) -> list[tuple[Label, Label]]:
    """Two pairs on a line are two edges, or the coordinates of one edge's ends. Only the ends would be repeated."""
    pairs = [edge for row in rows for edge in row.edges]
    if crowded := next((row for row in rows if nested or len(row.edges) > 1), None):
        repeated, in_twos = len(set(pairs)) < len(pairs), all(len(row.edges) == 2 for row in rows)
        if repeated and in_twos:
            return [(label_of(row.edges[0]), label_of(row.edges[1])) for row in rows]
        if repeated or nested or (in_twos and len(rows) > 1):
            raise crowded.refusal("could hold edges, or sites that are coordinates", f"{_HOW} {_HOW_COORDINATES}")
    if pairs[2:] and pairs[0] == (len({site for pair in pairs[1:] for site in pair}), len(pairs) - 1):
        raise rows[0].refusal("could count the sites and edges", "Remove it or, if it is an edge, move it down.")
    for row in rows:
        if any(type(label) is not type(pairs[0][0]) for edge in row.edges for label in edge):
            raise row.refusal(f"is not written like the site {pairs[0][0]}", "Give all sites names, or all numbers.")
    return pairs
