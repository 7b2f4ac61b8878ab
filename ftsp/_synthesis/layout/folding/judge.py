"""Whether a fault-tolerant graph stays so with one more fault. The certifier has the last word on the circuit."""

from __future__ import annotations

from math import comb
from typing import Any, NamedTuple

import numpy as np

from ftsp._deadline import in_time
from ftsp._kernels import Ints, Word, Words, inner
from ftsp._model.state import State
from ftsp._synthesis.layout.folding.graph import syndrome_hashes
from ftsp._synthesis.layout.folding.legs import Legs

_MOST_SUMS = 1_000_000
_MOST_EFFORT = 300_000  # for one verdict, about a millisecond
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_FAULT = np.dtype([("detectors", "u8"), ("syndrome", "u8"), ("next_alike", "i8")])
_STEP = np.dtype([("detectors", "u8"), ("syndrome", "u8"), ("cursor", "i8")])


class Judge(NamedTuple):
    """It applies the strict rule to the new sets of faults, which is enough for every rule."""

    faults: int
    radius: int
    singles: Words  # for each side, the syndromes of the qubits
    light: Words  # for each side, a hash table of the syndromes within the radius
    weights: Any  # theirs, plus 1
    # Scratch.
    distinct: Any  # the faults of one side
    first_alike: Ints  # a hash table of those by their detectors
    path: Any
    effort: Ints


def judge_for(state: State, faults: int, most_legs: int) -> Judge:
    faults = min(faults, state.n)  # no error weighs more
    radius = max(
        r for r in range(faults + 1) if r == 0 or state.n * comb(state.n, min(r - 1, state.n // 2)) < _MOST_SUMS
    )
    singles = np.array([syndrome_hashes(state, side) for side in range(2)], dtype=np.uint64)
    levels = [_levels(columns, radius) for columns in singles]
    slots = 2 << max(sum(map(len, own)) for own in levels).bit_length()
    light, weights = np.zeros((2, slots), dtype=np.uint64), np.zeros((2, slots), dtype=np.uint8)
    for side, own in enumerate(levels):
        for weight, waiting in enumerate(own):
            slot = waiting % np.uint64(slots)
            while len(waiting):
                is_free = weights[side, slot] == 0
                light[side, slot[is_free]], weights[side, slot[is_free]] = waiting[is_free], weight + 1
                is_left = light[side, slot] != waiting
                waiting, slot = waiting[is_left], (slot[is_left] + np.uint64(1)) % np.uint64(slots)
    scratch = np.zeros(most_legs, _FAULT), np.zeros(1 << most_legs.bit_length(), np.int64), np.zeros(faults + 1, _STEP)
    return Judge(faults, radius, singles, light, weights, *scratch, np.zeros(1, np.int64))


def _levels(singles: Words, radius: int) -> list[Words]:
    """The syndromes of each weight."""
    levels = [np.zeros(1, dtype=np.uint64)]
    for _ in in_time(range(radius)):
        levels.append(np.setdiff1d(levels[-1][:, None] ^ singles, np.concatenate(levels)))
    return levels


@inner
def _is_listed(judge: Judge, side: int, syndrome: Word, weight: int) -> bool:
    mask = np.uint64(judge.light.shape[1] - 1)
    slot = syndrome & mask
    judge.effort[0] += 3
    while judge.weights[side, slot] and judge.light[side, slot] != syndrome:
        slot = slot + np.uint64(1) & mask
    return bool(0 < judge.weights[side, slot] <= weight + 1)


@inner
def _is_light(judge: Judge, side: int, syndrome: Word, weight: int) -> bool:
    """What weighs two more than the radius counts as heavy."""
    if _is_listed(judge, side, syndrome, weight):
        return True
    for qubit in range(judge.singles.shape[1] if weight > judge.radius else 0):
        if _is_listed(judge, side, syndrome ^ judge.singles[side, qubit], weight):
            return True
    return False


@inner
def _bucket(judge: Judge, detectors: Word) -> Word:
    return detectors * _MIXER >> np.uint64(40) & np.uint64(len(judge.first_alike) - 1)


@inner
def _list_faults(judge: Judge, legs: Legs, side: int) -> int:
    """Only those that fire a detector, as no other belongs to a least undetected set. Entry 0 ends each chain."""
    for slot in range(len(judge.first_alike)):
        judge.first_alike[slot] = 0
    count = 1
    for index in range(len(legs)):
        detectors, syndrome = legs[index].detectors[side], legs[index].syndrome[side]
        if detectors and legs[index].far > index:
            bucket = _bucket(judge, detectors)
            entry = judge.first_alike[bucket]
            while entry and (judge.distinct[entry].detectors, judge.distinct[entry].syndrome) != (detectors, syndrome):
                entry = judge.distinct[entry].next_alike
            if not entry:
                fault = judge.distinct[count]
                fault.detectors, fault.syndrome, fault.next_alike = detectors, syndrome, judge.first_alike[bucket]
                judge.first_alike[bucket], count = count, count + 1
    judge.effort[0] += 2 * len(legs)
    return count


@inner
def _all_endings_light(judge: Judge, side: int, detectors: Word, syndrome: Word, size: int) -> bool:
    entry = judge.first_alike[_bucket(judge, detectors)]
    judge.effort[0] += 3
    while entry:
        fault = judge.distinct[entry]
        if fault.detectors == detectors and not _is_light(judge, side, syndrome ^ fault.syndrome, size):
            return False
        entry = fault.next_alike
    return True


@inner
def tolerates(judge: Judge, legs: Legs, new: int, side: int) -> bool:
    """Judge the sets that hold the fault on the leg `new`, small ones first. A walk that is too long counts as no."""
    path, most_effort = judge.path, judge.effort[0] + _MOST_EFFORT
    path[0].detectors, path[0].syndrome = legs[new].detectors[side], legs[new].syndrome[side]
    if not path[0].detectors:
        return not judge.faults or _is_light(judge, side, path[0].syndrome, 1)
    count = _list_faults(judge, legs, side) if judge.faults > 1 else 0
    for size in range(2, judge.faults + 1):
        level, path[0].cursor = 0, 1
        while level >= 0:
            step = path[level]
            if level + 2 == size:
                if not _all_endings_light(judge, side, step.detectors, step.syndrome, size):
                    return False
                level -= 1
                continue
            # Some further fault must fire the lowest detector too.
            lowest, entry = step.detectors & ~step.detectors + np.uint64(1), step.cursor
            while entry < count and not judge.distinct[entry].detectors & lowest:
                entry += 1
            judge.effort[0] += 1 + (entry - step.cursor) // 2
            if judge.effort[0] > most_effort:
                return False
            if entry == count:
                level -= 1
                continue
            step.cursor, level = entry + 1, level + 1
            path[level].detectors = step.detectors ^ judge.distinct[entry].detectors
            path[level].syndrome, path[level].cursor = step.syndrome ^ judge.distinct[entry].syndrome, 1
    return True
