"""The exact leading term of the logical error rate, c p^order, and the share of each place in c.

A smallest failing set holds no two faults that one fault could replace. So it takes at most one mechanism from each
channel and from each family, and its chance is the product of the first-order chances.
"""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._certify.check import certify
from ftsp._certify.side import Side
from ftsp._choices import Pauli, Rule
from ftsp._deadline import OutOfTimeError, check_time, in_time
from ftsp._kernels import Floats, Words
from ftsp._progress import Progress, silent
from ftsp._rates.channels.mechanisms import Mechanisms
from ftsp._rates.decoder.decoder_kernels import UNDECIDED
from ftsp._rates.decoder.in_turn import TablesInTurn
from ftsp._rates.decoder.judge import Judge, Part
from ftsp._rates.decoder.lookup import hash_words
from ftsp._rates.decoder.table import HASH, PackedTable
from ftsp._rates.estimate.index import PatternIndex, index_of, index_of_hashes
from ftsp._rates.estimate.leading_kernels import MechanismWalk, Variants, next_sets, weigh_sets
from ftsp._rates.setup import Setup

QUICK_STEPS = 60_000_000  # about a second
_TABLE_STEP_COST = 3
_STEPS_BETWEEN_PAUSES = 2_000_000
_MOST_PROOF_STEPS = 1e9  # as the certifier estimates them
_LARGEST_ORDER = 16
_SETS_AT_ONCE = 1 << 13


@dataclass(frozen=True)
class Leading:
    order: int  # no fewer faults can fail
    coefficient: float | None  # None if the sets of `order` faults were too many, or none of them fails
    shares: dict[int, float] = field(default_factory=dict)  # of the channels, by number; they add up to 1
    blame: Floats | None = None  # the same for each mechanism
    error: float = 0.0  # the relative standard error of a coefficient that was estimated


class Bounds(NamedTuple):
    harmless: int  # no error up to this weight is bad
    order: int  # no fewer faults can be bad


class Proofs:
    """The certifier shows far sooner than a count that few faults leave only light errors."""

    def __init__(self, setup: Setup, progress: Progress) -> None:
        self._setup = setup
        sets_of = cache(lambda kind: Side(setup.circuit, setup.state, setup.propagation, kind).sets)

        @cache
        def stays_light(kind: Pauli, faults: int) -> bool:
            sets = sets_of(kind)
            return sets.estimated_steps(faults, 0) <= _MOST_PROOF_STEPS and not sets.violation(faults, 0, progress)

        self._stays_light = stays_light
        self._is_certified = cache(lambda: bool(certify(setup.circuit, setup.spec, progress=progress)))

    def _is_harmless(self, part: Part, faults: int, harmless: int) -> bool:
        """Whether so many faults are known to leave no error that weighs more than `harmless` to that part."""
        setup, spec = self._setup, self._setup.spec
        if setup.has_crosstalk:
            return False
        if setup.is_through_a_layer:
            return faults <= spec.faults and self._is_certified()
        if not setup.table:
            return self._stays_light(part.kind, faults)
        blocks_in_one = setup.state.blocks // len(part.lookup.flips) if spec.rule is Rule.BLOCKWISE else 1
        return faults <= spec.faults and (faults + spec.slack[part.kind]) * blocks_in_one <= harmless

    def bounds(self, judge: Judge) -> Bounds:
        """If time runs out, the answer is what has been shown by then."""
        if all(part.finds_nothing() for part in judge.parts):
            return Bounds(judge.parts[0].state.n, _LARGEST_ORDER + 1)
        harmless, order = 0, 1
        with suppress(OutOfTimeError):
            harmless = min(part.harmless_weight() for part in judge.parts)
            most = min(harmless, _LARGEST_ORDER)
            while order <= most and all(self._is_harmless(part, order, harmless) for part in judge.parts):
                order += 1
        return Bounds(harmless, order)


def leading_term(
    mechanisms: Mechanisms,
    judge: Judge,
    least: int,
    steps: float = QUICK_STEPS,
    progress: Progress = silent,
    *,
    order_only: bool = False,
) -> Leading:
    """Count from `least` faults on, as no fewer are bad. If time runs out, the answer has only a bound on the order."""
    order = least
    if not mechanisms.can_fail():
        return Leading(order, None)
    with suppress(OutOfTimeError):
        families: dict[tuple[int, bytes], list[int]] = defaultdict(list)
        for number in in_time(np.flatnonzero(mechanisms.relevant()).tolist()):
            families[mechanisms.detectors[number] & mechanisms.tied, mechanisms.signatures[number].tobytes()].append(
                number
            )
        keys = sorted(families)
        variants = _variants(mechanisms, [families[key] for key in keys], judge.parts[0].kind.dual)
        patterns, signatures = [fired for fired, _ in keys], mechanisms.signatures[[families[key][0] for key in keys]]
        if mechanisms.table:  # then every set goes to the judge
            patterns, signatures = [0] * len(keys), np.hstack([signatures, mechanisms.table.words(patterns)])
        index = index_of(patterns)
        step_cost = (_TABLE_STEP_COST if mechanisms.table else 1) + (index.rows.shape[1] + signatures.shape[1]) // 12

        while order <= _LARGEST_ORDER:
            walk = _walk(index, signatures.shape[1], order)
            while walk.depth[0] >= 0:
                spent = _count_on(index, signatures, variants, judge, walk, _STEPS_BETWEEN_PAUSES // step_cost)
                if spent is None or (steps := steps - spent * step_cost) < 0 or (order_only and variants.found[0]):
                    return Leading(order, None)
                progress(f"Counting the failing sets of {order} faults: {walk.chosen[0] / max(len(keys), 1):.0%}")
            if total := float(variants.shares.sum()):
                blame = np.zeros(len(mechanisms.detectors))
                blame[[number for key in keys for number in families[key]]] = variants.shares / total
                return Leading(order, total / order, shares_of_places(mechanisms, blame), blame)
            if variants.found[0]:  # only with a product of Paulis that its channel lacks; larger sets would double them
                break
            order += 1
    return Leading(order, None)


def _count_on(
    index: PatternIndex, signatures: Words, variants: Variants, judge: Judge, walk: MechanismWalk, stride: int
) -> int | None:
    """Weigh the next sets. Return the steps, or None if they are beyond an exact count."""
    check_time()
    count, steps = next_sets(index, signatures, walk, stride)
    chances, _, more, _ = judge.verdicts(walk.set_signatures[:count], exact=True)
    if UNDECIDED in chances:
        return None
    sets, failures, steps = walk.sets[:count][chances > 0], chances[chances > 0], steps + more
    while len(sets):
        check_time()
        done, more = weigh_sets(variants, sets, failures, stride)
        if not done:
            return None
        sets, failures, steps = sets[done:], failures[done:], steps + more
    return steps


def _walk(index: PatternIndex, width: int, size: int) -> MechanismWalk:
    everything = len(index.holder_starts) - 2
    # A set of one has only a last family. Those that fire nothing stand first.
    start = 0 if size == 1 else index.holder_starts[everything]
    return MechanismWalk(
        chosen=np.zeros(size, np.int64),
        bits=np.full(size, everything),
        cursors=np.full(size, start),
        fired=np.zeros((size, index.rows.shape[1]), np.uint64),
        signatures=np.zeros((size, width), np.uint64),
        depth=np.zeros(1, np.int64),
        sets=np.zeros((_SETS_AT_ONCE, size), np.int64),
        set_signatures=np.zeros((_SETS_AT_ONCE, width), np.uint64),
    )


def shares_of_places(mechanisms: Mechanisms, blame: Floats) -> dict[int, float]:
    chances = mechanisms.first_order()
    totals = np.bincount(mechanisms.owners, chances)
    shares = np.bincount(mechanisms.places, (blame / (totals + (totals == 0)))[mechanisms.owners] * chances)
    return {place: share for place, share in enumerate(shares.tolist()) if share}


def _variants(mechanisms: Mechanisms, families: list[list[int]], other: Pauli) -> Variants:
    """Detectors that are not tied belong to the `other` type."""
    members = [number for family in families for number in family]
    table = mechanisms.table
    untied = ~mechanisms.tied & (table.postselected if isinstance(table, TablesInTurn) else -1)
    others = [gf2.support(mechanisms.detectors[number] & untied) for number in in_time(members)]
    if isinstance(table, PackedTable):
        words, listed, bits = table.of_detector[:, HASH[other]], table.listed[other], np.zeros(len(others), np.uint64)
    else:
        words = hash_words(max(mechanisms.detectors, default=0).bit_length())
        listed = index_of_hashes(np.zeros(1, np.uint64))
        bits = np.array([gf2.from_support(i % 64 for i in fired) for fired in in_time(others)], dtype=np.uint64)
    starts = np.cumsum([0, *map(len, families)], dtype=np.int64)
    return Variants(
        starts=starts,
        hashes=np.array([np.bitwise_xor.reduce(words[fired]) for fired in in_time(others)], dtype=np.uint64),
        bits=bits,
        family_bits=np.bitwise_or.reduceat(bits, starts[:-1]) if families else bits,
        listed=listed,
        chances=np.bincount(mechanisms.owners, mechanisms.first_order())[members].astype(float),
        shares=np.zeros(len(members)),
        found=np.zeros(1, np.int64),
    )
