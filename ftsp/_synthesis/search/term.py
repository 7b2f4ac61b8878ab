"""What a term of the energy must offer, and how terms add up. anneal.py lists them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numba
import numpy as np

from ftsp._kernels import inner
from ftsp._synthesis.search.layout import Record, Tables

_inlined = numba.njit(inline="always")  # as kernels of their own, the sums would compile each term again and again


@inner
def _nothing(walk: Record) -> None:
    pass


@inner
def _zero(walk: Record) -> float:
    return 0.0


@inner
def _always(walk: Record) -> bool:
    return True


@inner
def _fixed(walk: Record, factor: float) -> None:
    pass


class Term(NamedTuple):
    """Kernels on the walk's record, in which the term has a field of its own. Its weights are among the `Settings`."""

    name: str
    state: np.dtype[np.void]
    begin: Callable[[Record, Tables], None]  # a round starts, and the trial is the kept circuit
    rise: Callable[[Record, Tables, float], float]  # from kept circuit to trial; any value above the room will do
    keep: Callable[[Record], None]
    undo: Callable[[Record], None] = _nothing
    most_gain: Callable[[Record], float] = _zero  # how far it can fall, so how much the terms before it may rise
    # Only for a term that stands for a constraint.
    is_met: Callable[[Record], bool] = _always
    adapt: Callable[[Record, float], None] = _fixed  # a period has ended; scale the term's cost by the factor


class Energy(NamedTuple):
    """The kernels of a sum of terms. Sets of terms are bit masks."""

    begin: Callable[[Record, Tables], None]
    accepts: Callable[[Record, Tables, float], bool]  # keep the trial if the sum rises by no more than the room
    most_gain: Callable[[Record], float]
    unmet: Callable[[Record], int]
    adapt: Callable[[Record, int, float, float], None]  # by the first factor for these terms, else by the second


def energy_of(terms: Sequence[Term]) -> Energy:
    """The terms are asked in order, and only while the trial can still be accepted. So cheap ones should come first."""
    if not terms:
        return Energy(
            _inlined(lambda walk, tables: None),
            _inlined(lambda walk, tables, room: True),
            _zero,
            _inlined(lambda walk: 0),
            _inlined(lambda walk, chosen, factor, otherwise: None),
        )
    begin, rise, keep, undo, most_gain, is_met, adapt = terms[0][2:]
    begin_rest, rest_accepts, rest_gain, rest_unmet, adapt_rest = energy_of(terms[1:])

    def begin_all(walk: Record, tables: Tables) -> None:
        begin(walk, tables)
        begin_rest(walk, tables)

    def accepts(walk: Record, tables: Tables, room: float) -> bool:
        most = room + rest_gain(walk)
        risen = rise(walk, tables, most)
        if risen <= most and rest_accepts(walk, tables, room - risen):
            keep(walk)
            return True
        undo(walk)
        return False

    def gain(walk: Record) -> float:
        return most_gain(walk) + rest_gain(walk)

    def unmet(walk: Record) -> int:
        return rest_unmet(walk) << 1 | (not is_met(walk))

    def adapt_all(walk: Record, chosen: int, factor: float, otherwise: float) -> None:
        adapt(walk, factor if chosen & 1 else otherwise)
        adapt_rest(walk, chosen >> 1, factor, otherwise)

    return Energy(*map(_inlined, (begin_all, accepts, gain, unmet, adapt_all)))


@inner
def scaled(strictness: float, factor: float) -> float:
    """The factor on the whole cost of a constraint, kept within bounds."""
    return min(max(strictness * factor, 0.1), 20.0)
