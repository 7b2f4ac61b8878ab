"""Flag gadgets whose flags also tell which hook error to correct.

All targets hang on the carrier. Each flag watches a stretch of it, and the stretches overlap like roof tiles, so the
flags that fire show where a fault struck. Gadgets add up: if each has a correction for its own flags, the sum of these
corrects the whole circuit.
"""

from __future__ import annotations

from functools import cache
from itertools import combinations
from math import comb

from ftsp import _gf2 as gf2
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._synthesis.construct.gadgets import CARRIER, Gadget, GadgetStep, estimated_flags, faults_that_matter, gadget

_MOST_SETS, _MOST_PATTERNS = 3_000_000, 50_000


def estimated_correcting_flags(targets: int, faults: int, corrects: int) -> int:
    """A quick estimate of the flags that `correcting_gadget` would take."""
    faults = faults_that_matter(targets, faults)
    corrects = min(corrects, faults)
    if corrects < 1:
        return estimated_flags(targets, faults)
    return faults + corrects - 1 + targets * faults // (faults + 2)


@cache
def correcting_gadget(targets: int, faults: int, corrects: int) -> Gadget:
    """The first that works, by rising numbers of flags.

    One does: with t + C + 1 flags on watch that are all relieved between any two targets, some chain of them is sound.
    """
    faults = faults_that_matter(targets, faults)
    corrects = min(corrects, faults)
    if corrects < 1:
        return gadget(targets, faults)
    flags = faults + corrects
    while comb(singles := 3 * flags + targets, faults) <= _MOST_SETS and comb(singles, corrects) <= _MOST_PATTERNS:
        for on_watch in range(1, min(flags, faults + corrects + 1) + 1):
            tiled = _tiled(targets, flags, on_watch)
            if _corrects(tiled, targets, faults, corrects):
                return tiled
        flags += 1 + flags // 8
    raise InputError(
        f"Flags that correct so many faults on a stabilizer of weight {targets} are too many to check. "
        f"Lower {option('corrects')} or {option('faults')}."
    )


def _tiled(targets: int, flags: int, on_watch: int) -> Gadget:
    """A flag begins just before the one that it relieves ends. Their gates are spread evenly between the targets."""
    order = list(range(1, on_watch + 1))
    for flag in range(1, flags + 1):
        order += [flag + on_watch] * (flag + on_watch <= flags) + [flag]
    steps, targets_before = [], 0
    for index, flag in enumerate(order):
        due = 1 + round(index * (targets - 2) / (len(order) - 1))
        steps += [GadgetStep(CARRIER, None)] * (due - targets_before) + [GadgetStep(CARRIER, flag)]
        targets_before = due
    return Gadget(flags, (*steps, GadgetStep(CARRIER, None)))


def _corrects(tiled: Gadget, targets: int, faults: int, corrects: int) -> bool:
    """A fault is a bit mask: the targets that it spoils, and above those the flags that it fires."""
    singles, spread, target = [1 << targets + flag for flag in range(tiled.flags)], 0, 0
    for step in reversed(tiled.steps):
        spread ^= 1 << (target if step.flag is None else targets + step.flag - 1)
        target += step.flag is None
        singles.append(spread)
    corrections, level = {0: [0]}, {0}
    for size in range(1, faults + 1):
        level = {earlier ^ single for earlier in in_time(level) for single in singles}
        for effect in in_time(level):
            fired, error = divmod(effect, 1 << targets)
            if fired in corrections:
                left = [fix for fix in corrections[fired] if not size < (fix ^ error).bit_count() < targets - size]
                if not left:
                    return False
                corrections[fired] = left
            elif size <= corrects:
                corrections[fired] = [error ^ light for light in _light_errors(targets, size)]
    return True


@cache
def _light_errors(targets: int, most: int) -> list[int]:
    return [gf2.from_support(part) for size in range(most + 1) for part in combinations(range(targets), size)]
