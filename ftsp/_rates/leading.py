"""The exact leading term of the logical error rate, c p^order, and the share of each place in c.

A smallest failing set holds no two faults that one fault could replace. So it takes at most one mechanism from each
channel and from each family, and its chance is the product of the first-order chances.
"""

from __future__ import annotations

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._certify.propagation import Propagation
from ftsp._certify.side import Side
from ftsp._circuits.circuit import Circuit
from ftsp._codes.state import State
from ftsp._deadline import OutOfTimeError, check_time, in_time
from ftsp._progress import Progress, silent
from ftsp._rates.decoder import Judge, hash_words
from ftsp._rates.leading_kernels import FINISHED, GAVE_UP, Variants, Walk, enumerate_failures
from ftsp._rates.mechanisms import Index, Mechanisms, index_of
from ftsp._rates.noisy import Channel

QUICK_STEPS = 60_000_000  # about a second
_STEPS_BETWEEN_PAUSES = 2_000_000
_MOST_PROOF_STEPS = 1e9  # as the certifier estimates them
_LARGEST_ORDER = 16


@dataclass(frozen=True)
class Leading:
    order: int  # no fewer faults can fail
    coefficient: float | None  # None if the sets of `order` faults were too many, or none of them fails
    shares: dict[Channel, float] = field(default_factory=dict)  # they add up to 1


class Bounds(NamedTuple):
    harmless: int  # no error up to this weight is bad
    order: int  # no fewer faults can be bad


def proven_bounds(circuit: Circuit, state: State, propagation: Propagation, judge: Judge, progress: Progress) -> Bounds:
    """The certifier shows far sooner than a count that few faults leave only light errors.

    If time runs out, the answer is what has been shown by then.
    """
    if not (state.code.k or judge.decoder.weighs_only):
        return Bounds(state.n, _LARGEST_ORDER + 1)
    harmless, order = 0, 1
    with suppress(OutOfTimeError):
        harmless = judge.harmless_weight(state)
        sets = Side(circuit, state, propagation, judge.kind).sets
        while order <= min(harmless, _LARGEST_ORDER):
            if sets.estimated_steps(order, 0) > _MOST_PROOF_STEPS or sets.violation(order, 0, progress):
                break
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
    with suppress(OutOfTimeError):
        families: dict[tuple[int, bytes], list[int]] = defaultdict(list)
        for number, (fired, symptom) in in_time(enumerate(zip(mechanisms.detectors, mechanisms.symptoms, strict=True))):
            if fired & mechanisms.tied or symptom.any():
                families[fired & mechanisms.tied, symptom.tobytes()].append(number)
        keys = sorted(families)
        variants = _variants(mechanisms, [families[key] for key in keys])
        index = index_of([fired for fired, _ in keys])
        symptoms = mechanisms.symptoms[[families[key][0] for key in keys]]
        step_cost = 1 + (index.rows.shape[1] + symptoms.shape[1]) // 12

        while order <= _LARGEST_ORDER:
            walk, outcome = _walk(index, symptoms.shape[1], variants, order), None
            while outcome != FINISHED:
                check_time()
                stride = _STEPS_BETWEEN_PAUSES // step_cost
                outcome, left = enumerate_failures(index, symptoms, variants, judge.decoder, walk, stride)
                steps -= (stride - left) * step_cost
                if outcome == GAVE_UP or steps < 0 or (order_only and variants.shares.any()):
                    return Leading(order, None)
                progress(f"Counting the failing sets of {order} faults: {walk.chosen[0] / max(len(keys), 1):.0%}")
            if total := float(variants.shares.sum()):
                members = [number for key in keys for number in families[key]]
                return Leading(order, total / order, _shares(mechanisms, members, variants))
            order += 1
    return Leading(order, None)


def _walk(index: Index, width: int, variants: Variants, size: int) -> Walk:
    everything = len(index.holder_starts) - 2
    # A set of one has only a last family. Those that fire nothing stand first.
    start = 0 if size == 1 else index.holder_starts[everything]
    return Walk(
        chosen=np.zeros(size, np.int64),
        bits=np.full(size, everything),
        cursors=np.full(size, start),
        fired=np.zeros((size, index.rows.shape[1]), np.uint64),
        symptoms=np.zeros((size, width), np.uint64),
        depth=np.zeros(1, np.int64),
        viable=np.zeros((size, len(variants.hashes) + 1), np.int64),
    )


def _shares(mechanisms: Mechanisms, members: list[int], variants: Variants) -> dict[Channel, float]:
    shares: dict[Channel, float] = defaultdict(float)
    parts = variants.shares / variants.shares.sum()
    for number, part, chance in in_time(zip(members, parts, variants.chances, strict=True)):
        for channel in mechanisms.sources[number] if part else ():
            shares[channel] += float(part * mechanisms.first_order(channel) / chance)
    return dict(shares)


def _variants(mechanisms: Mechanisms, families: list[list[int]]) -> Variants:
    members = [number for family in families for number in family]
    others = [gf2.support(mechanisms.detectors[number] & ~mechanisms.tied) for number in in_time(members)]
    words = hash_words(max(mechanisms.detectors, default=0).bit_length())
    bits = np.array([gf2.from_support(i % 64 for i in fired) for fired in in_time(others)], dtype=np.uint64)
    starts = np.cumsum([0, *map(len, families)], dtype=np.int64)
    return Variants(
        starts=starts,
        hashes=np.array([np.bitwise_xor.reduce(words[fired]) for fired in in_time(others)], dtype=np.uint64),
        bits=bits,
        family_bits=np.bitwise_or.reduceat(bits, starts[:-1]) if families else bits,
        chances=np.array(
            [sum(map(mechanisms.first_order, mechanisms.sources[n])) for n in in_time(members)], dtype=float
        ),
        shares=np.zeros(len(members)),
    )
