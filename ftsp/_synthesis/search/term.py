"""What a term of the energy must offer, and how terms add up. anneal.py lists them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numba
import numpy as np

from ftsp._kernels import inner
from ftsp._synthesis.kernels.records import Record
from ftsp._synthesis.kernels.weights import Tables

FADING = 0.014  # the share of its logarithm that a penalty or price loses in each period
_LEAST_STRICTNESS, _MOST_STRICTNESS = 0.1, 20.0
_inlined = numba.njit(inline="always")  # As kernels of their own, the sums would compile each term again and again.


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
    """A term is a few kernels on the walk's record, where it has a field. Its weights are in `EpochSettings`."""

    name: str
    state: np.dtype[np.void]
    begin: Callable[[Record, Tables], None]  # An epoch starts, and the trial is the kept circuit.
    # It gives the rise from the kept circuit to the trial. Past the given `max_rise`, any larger value will do.
    rise: Callable[[Record, Tables, float], float]
    keep: Callable[[Record], None]
    undo: Callable[[Record], None] = _nothing
    most_gain: Callable[[Record], float] = _zero  # how far it can fall, and so how much the terms before it may rise
    # These two are for a term that stands for a constraint.
    is_met: Callable[[Record], bool] = _always
    adapt: Callable[[Record, float], None] = _fixed  # A period has ended, and the cost is to be scaled by the factor.


class Energy(NamedTuple):
    """The kernels of a sum of terms. A set of terms is a bit mask, with bit 0 for the first."""

    begin: Callable[[Record, Tables], None]
    accepts: Callable[[Record, Tables, float], bool]  # It keeps the trial if the sum rises by no more than that.
    most_gain: Callable[[Record], float]
    unmet: Callable[[Record], int]
    adapt: Callable[[Record, int, float, float], None]  # These terms get the first factor, and others the second.


def energy_of(terms: Sequence[Term]) -> Energy:
    """The terms are asked in order, and only while the trial can still be accepted. So cheap ones should come first."""
    if not terms:
        return Energy(
            _inlined(lambda walk, tables: None),
            _inlined(lambda walk, tables, max_rise: True),
            _zero,
            _inlined(lambda walk: 0),
            _inlined(lambda walk, chosen, factor, otherwise: None),
        )
    begin, rise, keep, undo, most_gain, is_met, adapt = terms[0][2:]
    begin_rest, rest_accepts, rest_gain, rest_unmet, adapt_rest = energy_of(terms[1:])

    def begin_all(walk: Record, tables: Tables) -> None:
        begin(walk, tables)
        begin_rest(walk, tables)

    def accepts(walk: Record, tables: Tables, max_rise: float) -> bool:
        most = max_rise + rest_gain(walk)
        risen = rise(walk, tables, most)
        if risen <= most and rest_accepts(walk, tables, max_rise - risen):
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
    """The new strictness of a constraint, kept within bounds."""
    return min(max(strictness * factor, _LEAST_STRICTNESS), _MOST_STRICTNESS)
