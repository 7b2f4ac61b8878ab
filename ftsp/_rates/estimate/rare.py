"""The rare-event estimator of a circuit that prepares a state."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ftsp._deadline import check_time, in_time
from ftsp._kernels import Floats, Ints, Words
from ftsp._rates.channels.mechanisms import Mechanisms
from ftsp._rates.decoder.correcting import CorrectingJudge
from ftsp._rates.decoder.decoder_kernels import DISCARDED
from ftsp._rates.decoder.in_turn import TablesInTurn
from ftsp._rates.decoder.judge import Judge
from ftsp._rates.estimate.index import PatternIndex, index_of
from ftsp._rates.estimate.leading import Leading
from ftsp._rates.estimate.random_kernels import fill_alias_tables
from ftsp._rates.estimate.rare_kernels import (
    Runs,
    Sampler,
    add_runs,
    draw_free_runs,
    draw_runs,
)
from ftsp._rates.estimate.strata import Strata

_SILENT_SHARE = 0.5
_BLAMED_SHARE = 0.3
_LEAST_SIZE = 1e-30  # for a mechanism whose mean happens to be 0
_FREE_ENDINGS = 8
_RUNS_AT_ONCE = 1 << 14  # few enough for the processor's cache


class RareEvents(Strata):
    """No run of fewer faults than the leading order may be bad, nor an error up to the weight `harmless`. No p is 0."""

    def __init__(
        self, mechanisms: Mechanisms, judge: Judge, ps: Sequence[float], leading: Leading, harmless: int
    ) -> None:
        order = leading.order
        self._judge, self._order = judge, order
        by_pattern = sorted(range(len(mechanisms.detectors)), key=mechanisms.detectors.__getitem__)
        means = mechanisms.means(ps)[by_pattern]
        totals = means.sum(axis=0)
        patterns, signatures = (
            [mechanisms.detectors[number] for number in by_pattern],
            mechanisms.signatures[by_pattern],
        )
        blame = np.zeros(len(means)) if leading.blame is None else leading.blame[by_pattern]
        fewest = 1 if judge.may_discard else order
        leeway, relevant = judge.leeway(signatures, harmless), mechanisms.relevant()[by_pattern].astype(np.int64)
        free_endings = 0
        if isinstance(judge, CorrectingJudge):
            postselected = judge.table.postselected if isinstance(judge.table, TablesInTurn) else 0
            suspect = relevant * np.array([not fired & postselected for fired in patterns], dtype=bool)
            patterns, signatures = [0] * len(patterns), np.hstack([signatures, judge.table.words(patterns)])
            blame = blame if blame.any() else suspect * np.abs(means / totals).mean(axis=1)
            free_endings = 1 if judge.keeps_all else _FREE_ENDINGS  # explaining a run costs far more than drawing it
        self._index = index_of(patterns)
        sampler = sampler_for(self._index, signatures, leeway, relevant, fewest, means / totals, blame)
        self._sampler = sampler._replace(free_endings=free_endings)

        endings = _RUNS_AT_ONCE + len(by_pattern)
        self._runs = Runs(
            lasts=np.zeros(_RUNS_AT_ONCE, dtype=np.int64),
            weights=np.zeros((_RUNS_AT_ONCE, len(ps))),
            ends=np.zeros(_RUNS_AT_ONCE, dtype=np.int64),
            mechanisms=np.zeros(endings, dtype=np.int64),
            factors=np.zeros(endings),
            signatures=np.zeros((endings, signatures.shape[1]), dtype=np.uint64),
            unended=np.zeros((1, signatures.shape[1]), dtype=np.uint64),
        )

        # Runs with one fault are summed exactly, so none of them is unseen.
        super().__init__(means, order, max(order, 2), can_fail=mechanisms.can_fail())

    def sample(self, faults: int, shots: int, state: Words, moments: Floats) -> int:
        runs, lookup = self._runs, self._judge.parts[0].lookup
        handed_over, copies = 0, 1
        if faults == 1:  # these shots are all the same sum
            shots, copies = 1, shots
        while shots:
            check_time()
            if self._sampler.free_endings:
                # Too few faults to fail matter only to the acceptance, which the plain table serves best.
                start = len(self._index.holders) * (faults < self._order)
                done, count, filled = draw_free_runs(self._sampler, start, faults, shots, state, runs)
            else:
                done, count, filled = draw_runs(self._index, self._sampler, lookup, faults, shots, state, runs)
            found = self._judge.verdicts(runs.signatures[:filled])
            kept = 1.0 * (found.chances != DISCARDED) if found.kept is None else found.kept
            add_runs(self._sampler, runs, count, found.chances, kept, moments)
            shots, handed_over = shots - done, handed_over + found.handed_over
        moments *= copies
        return handed_over


def sampler_for(
    index: PatternIndex, signatures: Words, leeway: Ints, relevant: Ints, fewest: int, chances: Floats, blame: Floats
) -> Sampler:
    plain = np.maximum(np.abs(chances).mean(axis=1), _LEAST_SIZE)
    # Accepted runs are largely made of faults that fire nothing, so a free draw favours those.
    silent = index.rows[:, 0] == 0
    free = plain.copy()
    if 0 < plain[silent].sum() < _SILENT_SHARE:
        free[silent] *= _SILENT_SHARE / (1 - _SILENT_SHARE) * plain[~silent].sum() / plain[silent].sum()
    drawn = np.concatenate([plain[index.holders[: index.holder_starts[-2]]], free, plain])
    starts = np.append(index.holder_starts, len(drawn))
    # Under uneven noise the likely faults are not those that fail, so some draws follow the leading term.
    blamed = np.concatenate([blame[index.holders], np.zeros_like(plain)])
    for start, end in in_time(pairwise(starts)):
        drawn[start:end] /= drawn[start:end].sum()
        if total := blamed[start:end].sum():
            drawn[start:end] += _BLAMED_SHARE * (blamed[start:end] / total - drawn[start:end])
    thresholds, aliases = np.zeros(len(drawn)), np.zeros(len(drawn), dtype=np.int64)
    fill_alias_tables(starts, drawn, thresholds, aliases)
    chances = np.ascontiguousarray(chances)
    _, firsts, sizes = np.unique(index.rows[:, 0], return_index=True, return_counts=True)
    ends, summed, summed_sizes = np.zeros(len(chances), dtype=np.int64), np.zeros_like(chances), np.zeros_like(plain)
    ends[firsts] = firsts + sizes
    firsts.sort()
    summed[firsts], summed_sizes[firsts] = np.add.reduceat(chances, firsts), np.add.reduceat(plain, firsts)
    return Sampler(
        signatures, leeway, relevant, fewest, chances, plain, ends, summed, summed_sizes, thresholds, aliases, drawn, 0
    )
