"""Whether a fault-tolerant graph stays so when one of its faults is replaced. The certifier has the last word.

The strict rule is applied to the sets that hold the new fault, which is enough for every rule.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ftsp._deadline import in_time
from ftsp._kernels import Word, inner
from ftsp._model.state import State
from ftsp._synthesis.kernels import faults as dictionary
from ftsp._synthesis.kernels.faults import FAULTS, MAX_SLOTS
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.sets import PATH, set_walker
from ftsp._synthesis.kernels.weights import MAX_FAULTS, WEIGHTS, TableBuilder, Tables, is_light, radius_for
from ftsp._synthesis.layout.folding.graph import data_syndromes
from ftsp._synthesis.layout.folding.ports import Ports, key_of

_MOST_EFFORT = 150_000  # lookups for one verdict, about a millisecond
_PORTS_PER_FAULT = 4  # Most edges share their fault with another.
_SIDE = record(faults=FAULTS, path=PATH, weights=WEIGHTS)


class Tolerance(NamedTuple):
    faults: int
    tables: Tables
    sides: Any  # a record for each Pauli type, with the faults of the graph in hand


def tolerance_for(state: State, faults: int) -> Tolerance:
    faults = min(faults, state.n)  # No error weighs more.
    builder, sides = TableBuilder(), np.zeros(2, _SIDE)
    sides["faults"]["index"]["words"] = 1  # Each bit of a hash is a sum of detectors, and so a detector too.
    for side in in_time(range(2)):
        builder.add_weights(sides[side]["weights"], data_syndromes(state, side), radius_for(state.n, faults), 1)
    return Tolerance(faults, builder.tables(), sides)


@inner
def _keeps_the_rule(own: Record, tables: Tables, size: int, syndrome: Word) -> bool:
    return is_light(own.weights, tables, own.path.effort, syndrome, size)


_all_keep_the_rule = set_walker(_keeps_the_rule)


@inner
def _enter(tolerance: Tolerance, port: Record, side: int) -> int:
    faults = tolerance.sides[side].faults
    slot = dictionary.enter(faults, key_of(port, side), port.detectors[side])
    if slot >= faults.index.slots and tolerance.faults >= 3:
        faults.index.fired[0, slot] = port.detectors[side]
        dictionary.index_new_groups(faults)
    return slot


@inner
def list_faults(tolerance: Tolerance, ports: Ports, side: int) -> None:
    """Fill the dictionary afresh, for another graph or another gauge."""
    faults = tolerance.sides[side].faults
    dictionary.clear(faults, len(ports) // _PORTS_PER_FAULT)
    for index in range(len(ports)):
        if ports[index].far > index and faults.slots < MAX_SLOTS:
            _enter(tolerance, ports[index], side)
    faults.kept_slots = faults.slots


@inner
def effort_of(tolerance: Tolerance) -> int:
    """The lookups of all verdicts so far."""
    return int(tolerance.sides[0].path.effort.spent + tolerance.sides[1].path.effort.spent)


@inner
def replaces_fault(tolerance: Tolerance, old_key: Word, port: Record, side: int) -> bool:
    """Let the port's fault take the place of the old one, unless that breaks the rule or takes too long to tell."""
    own = tolerance.sides[side]
    faults, effort = own.faults, own.path.effort
    if faults.slots == MAX_SLOTS or tolerance.faults > MAX_FAULTS:
        return False
    old, new = dictionary.slot_with(faults, old_key), _enter(tolerance, port, side)
    faults.copies[old] -= 1
    effort.limit = effort.spent + _MOST_EFFORT
    for size in range(1, tolerance.faults + 1 if new >= faults.kept_slots else 0):
        if not _all_keep_the_rule(own, faults, tolerance.tables, new, size):
            faults.copies[old] += 1
            dictionary.drop_new_slots(faults)
            return False
    faults.kept_slots = faults.slots
    return True
