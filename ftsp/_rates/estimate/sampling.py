"""Counting what shots show, and plain sampling with Stim."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import sinter
import stim

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._kernels import Ints, kernel
from ftsp._rates.decoder.decoder_kernels import DISCARDED, UNDECIDED
from ftsp._rates.decoder.judge import Judge
from ftsp._rates.decoder.through_layer import LayerJudge
from ftsp._rates.decoder.word_kernels import Bytes, sum_rows
from ftsp._rates.estimate.figures import DETERMINISTIC, ERRORS
from ftsp._rates.setup import Setup

_BATCH_BITS = 1 << 22  # small enough for the processor's cache


@kernel
def _postselect(events: Bytes, flags: Bytes, copies: Ints) -> tuple[int, Ints]:
    """How many shots have a flagged event, and which of the others have any event."""
    shots = np.empty(len(events), np.int64)
    discards = kept = 0
    for shot in range(len(events)):
        anything = flagged = 0
        for byte in range(events.shape[1]):
            anything |= events[shot, byte]
            flagged |= events[shot, byte] & flags[byte]
        shots[kept] = shot
        discards += copies[shot] if flagged else 0
        kept += anything != 0 and not flagged
    return discards, shots[:kept]


class Tally:
    """A shot's events are laid out like the detectors, and then the observables, of `noisy_circuit` with `read`."""

    def __init__(self, setup: Setup, judges: Mapping[str, Judge], read: Sequence[Pauli], seed: int) -> None:
        state, own = setup.state, len(setup.circuit.detector_results)
        rows: dict[Pauli, list[int]] = {pauli: [] for pauli in (state.basis, state.basis.dual) if pauli in read}
        width = own
        for group in (state.checks, state.logicals):
            for pauli, events in rows.items():
                events += range(width, width + len(group[pauli]))
                width += len(group[pauli])
        flags = np.arange(width) < (0 if setup.table else own)  # with a table, it is the judges that discard
        if isinstance(layer := judges[ERRORS], LayerJudge):
            judges = {ERRORS: replace(layer, coin=np.random.default_rng(seed))}
            width += len(layer.propagation.layer.checks)
            flags = gf2.to_matrix([layer.early], width)[0] == 1
        for kind in setup.checked:
            flags[rows[kind.dual][: len(state.checks[kind.dual])]] = True
        self.width, self._flags = width, np.packbits(flags, bitorder="little")
        self._judges, self._seed = judges, seed
        self._of_event = {name: np.zeros((width, judge.starts[-1]), np.uint64) for name, judge in judges.items()}
        for name, judge in judges.items():
            for part, start, end in zip(judge.members, judge.starts, judge.starts[1:], strict=False):
                self._of_event[name][rows[part.kind.dual], start:end] = part.row_signatures
            if isinstance(judge, LayerJudge):
                self._of_event[name] = np.hstack([self._of_event[name], judge.of_events(width)])
            elif setup.table:
                fired = np.pad(setup.table.of_detector, ((0, width - own), (0, 0)))
                self._of_event[name] = np.hstack([self._of_event[name], fired])
        self._counts: Counter[str] = Counter()
        self._ties: Counter[tuple[str, float]] = Counter()  # for each figure, the shots that are bad with some chance

    def add(self, events: Bytes, copies: Ints | None = None) -> None:
        """Each row stands for one shot, or for that many `copies`."""
        copies = np.ones(len(events), dtype=np.int64) if copies is None else copies
        discards, shots = _postselect(events, self._flags, copies)
        self._counts.update(shots=int(copies.sum()), discards=int(discards))
        # Each judge sees only the shots that those before it kept.
        for name, judge in sorted(self._judges.items(), key=lambda item: (item[0] != DETERMINISTIC, item[0] != ERRORS)):
            chances, handed_over, _, _ = judge.verdicts(sum_rows(events, shots, self._of_event[name]))
            for chance in np.unique(chances[chances != 0]).tolist():
                count = int(copies[shots[chances == chance]].sum())
                if chance == DISCARDED:
                    self._counts["discards"] += count
                elif chance == UNDECIDED:
                    self._counts.update({name: count, "unsure" if name == ERRORS else f"{name}_unsure": count})
                else:
                    self._ties[name, chance] += count
            shots = shots[chances != DISCARDED]
            if judge.library:
                self._counts[judge.library.name] += handed_over

    def counts(self) -> sinter.AnonTaskStats:
        """The coins for ties are tossed only here, so the counts do not depend on the order of the shots."""
        counts, coin = self._counts.copy(), np.random.default_rng(self._seed)
        for (name, chance), count in sorted(self._ties.items()):
            counts[name] += int(coin.binomial(count, chance))
        shots, errors, discards = (counts.pop(name, 0) for name in ("shots", ERRORS, "discards"))
        return sinter.AnonTaskStats(shots=shots, errors=errors, discards=discards, custom_counts=+counts)


def sample(
    setup: Setup, noisy: stim.Circuit, judges: Mapping[str, Judge], shots: int, seed: int
) -> sinter.AnonTaskStats:
    """For a circuit from `noisy_circuit` that reads both types."""
    tally, sampler = Tally(setup, judges, list(Pauli), seed), noisy.compile_detector_sampler(seed=seed)
    batch = max(1024, _BATCH_BITS // noisy.num_measurements // 1024 * 1024)
    for done in in_time(range(0, shots, batch)):
        tally.add(sampler.sample(min(batch, shots - done), append_observables=True, bit_packed=True))
    return tally.counts()
