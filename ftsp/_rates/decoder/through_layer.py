"""The judge of runs through a layer of T gates.

The X error at the layer is taken at its lightest, and comes out with a Z on each subset of its qubits with the same
chance. That is exact unless two subsets look alike to all detectors and checks, as then their amplitudes interfere.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from ftsp._certify.propagation import Propagation
from ftsp._kernels import Floats, Ints, Words
from ftsp._rates.decoder.decoder_kernels import DISCARDED, SYNDROME, UNDECIDED, Lookup
from ftsp._rates.decoder.in_turn import TablesInTurn
from ftsp._rates.decoder.judge import Judge, Verdicts
from ftsp._rates.decoder.lightest import lightest_corrections
from ftsp._rates.decoder.lookup import check_signatures, hash_words, lookup_for
from ftsp._rates.decoder.word_kernels import sums_of

_HEAVIEST = 10  # A heavier X error has too many subsets, and its run stays undecided.
_NO_GATE, _TOO_HEAVY = -1, -2
_MOST_REMEMBERED = 1 << 20
_STEPS_OF_A_ROW = 10  # as the decoder counts its own


def infidelities(k: int) -> Floats:
    """For the T state or the CCZ state, by the logical X error and the logical Z error."""
    words = np.arange(1 << k)
    state = np.exp(1j * np.pi * (words / 4 if k == 1 else words == 7))
    signs = 1 - 2.0 * (np.bitwise_count(words[:, None] & words) & 1)
    overlaps = (state.conj() * state[words[:, None] ^ words]) @ signs / len(words)
    return np.asarray(np.round(1 - np.abs(overlaps) ** 2, 12))


@dataclass(frozen=True, kw_only=True)
class LayerJudge(Judge):
    """It averages the verdicts of `beyond` over the subsets.

    A signature has the words that `beyond` takes, then a hash of the late detectors, and then the syndrome at the
    layer. A detector is *late* if a subset can fire it. The *early* ones are left to whoever draws the runs.
    """

    beyond: Judge
    propagation: Propagation
    detectors: int  # How many the circuit has.
    table: TablesInTurn | None  # of the rounds that follow
    discards_syndromes: bool
    coin: np.random.Generator | None = None  # If given, it draws one subset for each run.
    _errors: dict[int, Ints] = field(default_factory=dict)  # the gates of the lightest error, by its syndrome's hash

    @property
    def may_discard(self) -> bool:
        return True

    def leeway(self, signatures: Words, harmless: int) -> Ints:
        return np.full(len(signatures), -1)

    @cached_property
    def early(self) -> int:
        return self._postselected & ~self.propagation.detectors(reduce(or_, self.propagation.turns))

    def words(self, fired: Sequence[int], crossed: Sequence[int]) -> Words:
        """What follows the words of the members, for these detectors and these syndromes at the layer."""
        late = [pattern & self._postselected & ~self.early for pattern in fired]
        for_the_table = [self.table.words(fired)] if self.table else []
        at_the_layer = sums_of(crossed, check_signatures(len(self.propagation.layer.checks)))
        return np.hstack([*for_the_table, sums_of(late, hash_words(self.detectors)[:, None]), at_the_layer])

    def verdicts(self, signatures: Words, *, exact: bool = False) -> Verdicts:
        gates = self._lightest(np.ascontiguousarray(signatures[:, self._late_word + 1 :]))
        runs, rows = self._subsets(signatures[:, : self._late_word + 1], gates)
        shares = np.ones(len(runs)) if self.coin else 0.5 ** (gates >= 0).sum(axis=1)[runs]
        found = self.beyond.verdicts(np.ascontiguousarray(rows[:, :-1]), exact=exact)

        def total(values: Floats | NDArray[np.bool_]) -> Floats:
            return np.asarray(np.bincount(runs, shares * values, len(signatures)), dtype=float)

        chances, kept = total(np.maximum(found.chances, 0)), total(found.chances != DISCARDED)
        chances[kept == 0] = DISCARDED
        chances[(total(found.chances == UNDECIDED) > 0) | (gates[:, 0] == _TOO_HEAVY)] = UNDECIDED
        kept[gates[:, 0] == _TOO_HEAVY] = 1
        return Verdicts(chances, found.handed_over, found.steps + _STEPS_OF_A_ROW * len(signatures), kept)

    def _subsets(self, rows: Words, gates: Ints) -> tuple[Ints, Words]:
        """Each subset that fires nothing which discards, with the number of its run."""
        turns, shifts = self._of_gates
        weights, runs, kept = (gates >= 0).sum(axis=1), [np.zeros(0, np.int64)], [rows[:0]]
        for weight in np.unique(weights).tolist():
            own = np.flatnonzero(weights == weight)
            chosen = gates[own, :weight]
            subsets = np.arange(1 << weight)[None, :, None] >> np.arange(weight) & 1 == 1
            if self.coin:
                subsets = self.coin.integers(2, size=(len(own), 1, weight)) == 1
            quiet = np.ones((len(own), subsets.shape[1]), dtype=bool)
            for word in self._quiet_words:
                values = rows[own, word, None]
                for place in range(weight):
                    values = values ^ turns[chosen[:, place], word, None] * subsets[:, :, place]
                quiet &= values == 0
            passed, subset = np.nonzero(quiet)
            turned = subsets[passed * (len(subsets) > 1), subset]
            result = rows[own[passed]]
            for place, gate in enumerate(chosen[passed].T):
                result ^= shifts[gate] ^ turns[gate] * turned[:, place, None]
            runs.append(own[passed])
            kept.append(result)
        return np.concatenate(runs), np.vstack(kept)

    def _lightest(self, syndromes: Words) -> Ints:
        """For each, the gates of a lightest error and then _NO_GATE, or else _TOO_HEAVY."""
        hashes, firsts, numbers = np.unique(syndromes[:, SYNDROME], return_index=True, return_inverse=True)
        if len(self._errors) > _MOST_REMEMBERED:
            self._errors.clear()
        if new := [place for place, value in enumerate(hashes.tolist()) if value not in self._errors]:
            errors, beyond = lightest_corrections(self._lookup, syndromes[firsts[new]])
            listed = np.full((len(new), _HEAVIEST), _NO_GATE)
            run, gate = np.nonzero(errors)
            listed[run, np.cumsum(errors, axis=1, dtype=np.int64)[run, gate] - 1] = gate
            listed[beyond] = _TOO_HEAVY
            self._errors.update(zip(hashes[new].tolist(), listed, strict=True))
        known = np.array([self._errors[value] for value in hashes.tolist()], dtype=np.int64).reshape(-1, _HEAVIEST)
        return np.asarray(known[numbers])

    @cached_property
    def _lookup(self) -> Lookup:
        layer = self.propagation.layer
        lookup = lookup_for(len(layer.positions), layer.checks, (), min(_HEAVIEST, len(layer.positions)))
        return lookup._replace(weighs_only=True)

    @cached_property
    def _postselected(self) -> int:
        """The mask of the state's own detectors."""
        return (1 << (self.table.parts[0].detectors if self.table else self.detectors)) - 1

    @cached_property
    def _late_word(self) -> int:
        return self.starts[-1] + (self.table.of_detector.shape[1] if self.table else 0)

    @cached_property
    def _quiet_words(self) -> list[int]:
        checks = [start + SYNDROME for start in self.starts[:-1]] if self.discards_syndromes else []
        return [self._late_word, *checks]

    @cached_property
    def _of_gates(self) -> tuple[Words, Words]:
        """What a Z at each gate adds to a signature, and what an X does beyond its syndrome."""
        propagation = self.propagation

        def rows(effects: list[int]) -> Words:
            errors = (
                sums_of([propagation.error(e, part.kind) for e in effects], part.columns) for part in self.members
            )
            own = self.words(list(map(propagation.detectors, effects)), [0] * len(effects))
            return np.hstack([*errors, own])[:, : self._late_word + 1]

        return rows(propagation.turns), rows(propagation.shifts)

    def of_events(self, events: int) -> Words:
        """The `words` of each event of a shot. Its detectors come first, and the checks of the layer last."""
        detectors, checks = (
            [1 << bit for bit in range(n)] for n in (self.detectors, len(self.propagation.layer.checks))
        )
        return self.words([*detectors, *[0] * (events - len(detectors))], [*[0] * (events - len(checks)), *checks])
