"""MacKay's alist files, in either orientation, binary or with a Pauli for each entry."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import islice

from ftsp._codes.formats import Format, Formats, choose
from ftsp._codes.readers.content import Content, Generator, Matrix, require_shape, row_places
from ftsp._codes.readers.names import kind_in_comments
from ftsp._errors import InputError
from ftsp._files import excerpt

Entries = dict[tuple[int, int], int]


def _lines(text: str) -> Iterator[list[str]]:
    return (words for line in text.split("\n") if (words := line.partition("#")[0].split()))


def looks_like_alist(text: str) -> bool:
    head = list(islice(_lines(text[:200_000]), 4))
    return len(head) == 4 and len(head[1]) == 2 and head[0] == [str(len(head[2])), str(len(head[3]))]


def read_alist(text: str, origin: str, formats: Formats) -> Content:
    def broken(cause: str) -> InputError:
        return InputError(f"{origin} is not a whole alist file: {cause}. Write it again.")

    kind = kind_in_comments(text, "#", origin)
    words = [word for line in _lines(text) for word in line]
    if wrong := next((word for word in words if not re.fullmatch(r"[0-9]{1,9}", word)), None):
        raise broken(f"{excerpt(wrong)} is not a whole number")
    if len(words) < 4:
        raise broken("it ends within its header")
    first, second, _, _, *numbers = map(int, words)
    require_shape(origin, max(first, second), min(first, second))
    weights = numbers[:first], numbers[first : first + second]
    total = sum(weights[0])
    listed = [number for number in numbers[first + second :] if number]  # zeros only pad
    if len(weights[1]) != second or total != sum(weights[1]) or len(listed) not in (2 * total, 4 * total):
        raise broken("the weights in its header do not match the lists, which count from 1")
    owners = [index for side in weights for index, weight in enumerate(side) for _ in range(weight)]
    pairs = [(owner, other - 1) for owner, other in zip(owners, listed, strict=False)]
    places = pairs[:total], [(a, b) for b, a in pairs[total:]]
    if len(set(places[0])) != total or set(places[0]) != set(places[1]):
        raise broken("its row lists and column lists disagree")
    # Any values follow twice, like the places, but tools differ in which list comes first.
    values = listed[2 * total :] or [1] * 2 * total
    halves = values[:total], values[total:]
    readings = [[dict(zip(*pair, strict=True)) for pair in zip(o, halves, strict=True)] for o in (places[::-1], places)]
    entries = next((one for one, other in readings if one == other), None)
    if entries is None or max(values, default=1) > 3:
        raise broken("its two lists of values disagree, or are not 1 (X), 2 (Z) and 3 (Y)")

    if _orientation(entries, first >= second, formats) is Format.COLUMNS_FIRST:
        first, second, entries = second, first, {(b, a): value for (a, b), value in entries.items()}
    x, z = [0] * first, [0] * first
    for (row, column), value in entries.items():
        x[row] |= (value & 1) << column
        z[row] |= (value >> 1) << column
    if not any(z):
        return Content([Matrix(x, second, row_places(first), kind)])
    return Content([Generator(a, b, second, place) for a, b, place in zip(x, z, row_places(first), strict=True)])


def _orientation(entries: Entries, longer_first: bool, formats: Formats) -> Format:
    options = [Format.COLUMNS_FIRST, Format.ROWS_FIRST][:: 1 if longer_first else -1]
    # With X and Z entries, checks have one type each and qubits have both.
    pure = [len({(at[i], value) for at, value in entries.items()}) == len({at[i] for at in entries}) for i in (0, 1)]
    if pure[0] != pure[1] and not formats.intersection(options):
        return Format.ROWS_FIRST if pure[0] else Format.COLUMNS_FIRST
    return choose(formats, "An alist file does not say whether rows or columns come first", *options)
