"""Flag gadgets whose flags also tell which legs to correct.

All legs hang on the carrier. Each flag watches a stretch of it, and the stretches overlap like roof tiles, so the flags
that fire show where a fault struck. Gadgets add up: if each has a correction for its own flags, the sum of these serves
the whole circuit.
"""

from __future__ import annotations

from functools import cache
from itertools import combinations
from math import comb

from ftsp import _gf2 as gf2
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._synthesis.construct.gadgets import CARRIER, Gadget, Step, estimated_flags, faults_that_matter, gadget

_MOST_SETS, _MOST_PATTERNS = 3_000_000, 50_000


def estimated_correcting_flags(legs: int, faults: int, corrects: int) -> int:
    """Close to `correcting_gadget(legs, faults, corrects).flags`, without the search."""
    faults = faults_that_matter(legs, faults)
    corrects = min(corrects, faults)
    if corrects < 1:
        return estimated_flags(legs, faults)
    return faults + corrects - 1 + legs * faults // (faults + 2)


@cache
def correcting_gadget(legs: int, faults: int, corrects: int) -> Gadget:
    """The first that works, by rising numbers of flags.

    One does: with t + C + 1 flags on watch that are all relieved between any two legs, some chain of them is sound.
    """
    faults = faults_that_matter(legs, faults)
    corrects = min(corrects, faults)
    if corrects < 1:
        return gadget(legs, faults)
    flags = faults + corrects
    while comb(singles := 3 * flags + legs, faults) <= _MOST_SETS and comb(singles, corrects) <= _MOST_PATTERNS:
        for on_watch in range(1, min(flags, faults + corrects + 1) + 1):
            tiled = _tiled(legs, flags, on_watch)
            if _corrects(tiled, legs, faults, corrects):
                return tiled
        flags += 1 + flags // 8
    raise InputError(
        f"Flags that correct so many faults on a stabilizer of weight {legs} are too many to check. "
        f"Lower {option('corrects')} or {option('faults')}."
    )


def _tiled(legs: int, flags: int, on_watch: int) -> Gadget:
    """A flag begins just before the one that it relieves ends. Their gates are spread evenly between the legs."""
    order = list(range(1, on_watch + 1))
    for flag in range(1, flags + 1):
        order += [flag + on_watch] * (flag + on_watch <= flags) + [flag]
    steps, legs_before = [], 0
    for index, flag in enumerate(order):
        due = 1 + round(index * (legs - 2) / (len(order) - 1))
        steps += [Step(CARRIER, None)] * (due - legs_before) + [Step(CARRIER, flag)]
        legs_before = due
    return Gadget(flags, (*steps, Step(CARRIER, None)))


def _corrects(tiled: Gadget, legs: int, faults: int, corrects: int) -> bool:
    """A fault is a bit mask: the legs that it spoils, and above those the flags that it fires."""
    singles, spread, leg = [1 << legs + flag for flag in range(tiled.flags)], 0, 0
    for step in reversed(tiled.steps):
        spread ^= 1 << (leg if step.flag is None else legs + step.flag - 1)
        leg += step.flag is None
        singles.append(spread)
    corrections, level = {0: [0]}, {0}
    for size in range(1, faults + 1):
        level = {earlier ^ single for earlier in in_time(level) for single in singles}
        for effect in in_time(level):
            fired, error = divmod(effect, 1 << legs)
            if fired in corrections:
                left = [fix for fix in corrections[fired] if not size < (fix ^ error).bit_count() < legs - size]
                if not left:
                    return False
                corrections[fired] = left
            elif size <= corrects:
                corrections[fired] = [error ^ light for light in _light_errors(legs, size)]
    return True


@cache
def _light_errors(legs: int, most: int) -> list[int]:
    return [gf2.from_support(part) for size in range(most + 1) for part in combinations(range(legs), size)]
