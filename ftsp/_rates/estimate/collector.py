"""One circuit under one noise model, from which either estimator collects counts in seeded batches."""

from __future__ import annotations

import hashlib
import json
import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache, cached_property
from typing import Any

import sinter

from ftsp._choices import Discard, Estimator, Pauli
from ftsp._deadline import OutOfTimeError, now, time_limit
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.noise import require_p
from ftsp._progress import Progress, silent
from ftsp._rates.channels.mechanisms import Mechanisms, mechanisms_of
from ftsp._rates.channels.noisy import noisy_circuit
from ftsp._rates.decoder.judge import DECODER_NAME, Judge
from ftsp._rates.estimate.counts import COUNTS_FORMAT, add_counts, fixed_point, rates_from_counts
from ftsp._rates.estimate.figures import ERRORS, HEAVY, HEAVY_DUAL, main_figure, metadata_of
from ftsp._rates.estimate.leading import Leading, Proofs, leading_term
from ftsp._rates.estimate.memory import Memory
from ftsp._rates.estimate.rare import RareEvents
from ftsp._rates.estimate.rare_kernels import ACCEPTED, BAD, UNSURE
from ftsp._rates.estimate.rare_memory import RareMemory, leading_of_a_round
from ftsp._rates.estimate.sampling import sample
from ftsp._rates.estimate.strata import SampledBatch, Strata
from ftsp._rates.setup import Setup
from ftsp._seeds import derived_seed

DEFAULT_PRECISION = 0.03
DEFAULT_SECONDS = 60.0
SMALLEST_BATCH = 256
_LEADING_BATCHES = (1 << 13, 1 << 15, 1 << 16)  # for a round's leading term, which is only estimated
_SIDE_SHARE = 4  # a figure that work does not go on for gets one shot for this many


class Collector:
    def __init__(
        self,
        setup: Setup,
        judges: Mapping[str, Judge],
        ps: Sequence[float],
        estimator: Estimator,
        deadline: float = math.inf,
        progress: Progress = silent,
        wanted: Sequence[str] = (),
    ) -> None:
        """The search for the leading order ends at `deadline`. Without it, the intervals are only wider.

        `judges` must have ERRORS, which also gives the acceptance. The figures in `wanted` get all shots.
        """
        for p in ps:
            require_p(setup.noise, p)
        setup.require_prepared()
        if estimator is Estimator.SAMPLE and setup.spec.round and not setup.spec.has_table:
            raise InputError(
                f"With {option('discard', Discard.DETECTED)} no long memory is ever accepted, so "
                f"{option('method', Estimator.SAMPLE)} cannot rate a round. Use the estimator {Estimator.RARE}."
            )
        self.ps, self.estimator = sorted({float(p) for p in ps}), estimator
        self._setup, self._judges, self._wanted = setup, judges, {ERRORS, main_figure(setup.state), *wanted}
        self._noisy = cache(lambda p: noisy_circuit(setup.circuit, setup.state, setup.channels, p, list(Pauli)))
        self._memory, self._has_leading = cache(lambda: Memory(setup)), not wanted
        self._noisy_ps = [p for p in self.ps if p]
        self.rare: dict[str, Strata] = {}
        self._metadata: dict[str, Any] = {"leading_order": None, "leading_coefficient": None}
        self._metadata |= metadata_of(setup, judges)
        if estimator is Estimator.RARE and self._noisy_ps:
            if setup.spec.round:
                self._prepare_memory(deadline)
            else:
                self._prepare_rare(deadline, progress)

    def _prepare_memory(self, deadline: float) -> None:
        mechanisms = mechanisms_of(self._setup, self._judges[ERRORS])
        self.rare[ERRORS] = events = RareMemory(self._setup, mechanisms, self._noisy_ps)
        self._metadata |= {"signed": True} if events.signed else {}
        if self._has_leading:
            with suppress(OutOfTimeError), time_limit(deadline):
                leading = leading_of_a_round(self._setup, mechanisms, iter(_LEADING_BATCHES), DEFAULT_PRECISION)
                if leading.coefficient:
                    self._metadata |= {"leading_order": leading.order, "leading_coefficient": leading.coefficient}

    def _prepare_rare(self, deadline: float, progress: Progress) -> None:
        judges = {name: j for name, j in self._judges.items() if name == ERRORS or not j.parts[0].finds_nothing()}
        mechanisms: dict[str, Mechanisms] = {}
        shared: dict[int, Mechanisms] = {}  # the judges of the weights differ only in their verdicts
        for name, judge in judges.items():
            key = id(judge.parts[0].row_signatures)
            mechanisms[name] = shared[key] = shared.get(key) or mechanisms_of(self._setup, judge)
        with time_limit(deadline):
            proofs = Proofs(self._setup, progress)
            bounds = {name: proofs.bounds(judge) for name, judge in judges.items()}
        for name, judge in judges.items():
            harmless, order = bounds[name]
            leading = Leading(order, None)
            if name in (ERRORS, HEAVY, HEAVY_DUAL):
                with time_limit(deadline):
                    leading = leading_term(mechanisms[name], judge, order, progress=progress, order_only=name != ERRORS)
                if leading.coefficient:
                    # Rounded, so that shards from different processors agree.
                    coefficient = float(f"{leading.coefficient:.10g}")
                    self._metadata |= {"leading_order": leading.order, "leading_coefficient": coefficient}
            self.rare[name] = RareEvents(mechanisms[name], judge, self._noisy_ps, leading, harmless)
            self._metadata |= {"signed": True} if self.rare[name].signed else {}

    @cached_property
    def subject(self) -> str:
        limits = {name: [j.parts[0].lookup.heaviest, len(j.parts[0].lookup.flips)] for name, j in self._judges.items()}
        return hashlib.sha256(json.dumps([self._setup.description(), limits]).encode()).hexdigest()

    def batch(self, shots: int, seed: int, ps: Sequence[float] | None = None) -> list[sinter.TaskStats]:
        """Counts for each p. Plain sampling can leave out those that are not in `ps`."""
        if self.estimator is Estimator.SAMPLE:
            return [self._stats(p, self._sample(p, shots, derived_seed(seed, p))) for p in ps or self.ps]
        batches = {
            name: events.batch(shots if name in self._wanted else shots // _SIDE_SHARE, derived_seed(seed, name))
            for name, events in self.rare.items()
        }
        return [self._stats(p, self._rare_counts(p, shots, batches)) for p in self.ps]

    def collect(
        self,
        totals: dict[float, sinter.TaskStats],
        finished: Callable[[sinter.TaskStats], bool],
        sizes: Iterable[int],
        seed: int,
        deadline: float = math.inf,
        progress: Progress = silent,
    ) -> None:
        """Add batches to `totals`, which keeps them if a later one is abandoned. The last is cut to end on time."""
        pending, pace = self.ps, 0.0
        for number, size in enumerate(sizes):
            before = now()
            if pace and size * pace > deadline - before:
                size = max(1, int((deadline - before) / pace))
            add_counts(totals, self.batch(size, derived_seed(seed, 0, number), pending))
            pending = [value for value in pending if not finished(totals[value])]
            pace = (now() - before) / size
            if not pending or now() + SMALLEST_BATCH * pace >= deadline:
                return
            progress(f"{totals[pending[0]].shots:,} shots: {rates_from_counts([totals[pending[0]]])[0]!r}"[:200])

    def _sample(self, p: float, shots: int, seed: int) -> sinter.AnonTaskStats:
        if self._setup.spec.round:
            return self._memory().sample(p, shots, seed)
        return sample(self._setup, self._noisy(p), self._judges, shots, seed)

    def _rare_counts(self, p: float, shots: int, batches: dict[str, SampledBatch]) -> sinter.AnonTaskStats:
        scale = self._scale(p)
        counts = Counter(accepted=shots * 10**scale)
        for name, result in batches.items() if p else ():
            column = self._noisy_ps.index(p)
            means, variances = result.means[:, column], result.variances[:, column]
            counts[name] = shots * fixed_point(means[BAD], scale)
            counts[f"{name}_negative"] = -counts[name]  # only positive counts are kept
            counts[f"{name}_unsure"] = shots * fixed_point(means[UNSURE], scale)
            counts[f"{name}_tail"] = shots * fixed_point(self.rare[name].tail[column], scale)
            counts[f"{name}_variance"] = shots**2 * fixed_point(variances[BAD], 2 * scale)
            counts[f"{name}_next_hit"] = shots**2 * fixed_point(result.next_hit[column], scale)
            if library := self._judges[name].library:
                counts[library.name] = result.handed_over
            if name == ERRORS:
                counts["accepted"] = shots * fixed_point(means[ACCEPTED], scale)
                counts["accepted_variance"] = shots**2 * fixed_point(variances[ACCEPTED], 2 * scale)
        return sinter.AnonTaskStats(shots=shots, discards=shots, custom_counts=+counts)

    def _stats(self, p: float, counts: sinter.AnonTaskStats) -> sinter.TaskStats:
        metadata = {"format": COUNTS_FORMAT, "estimator": self.estimator.value, "p": p, **self._metadata}
        if self.estimator is Estimator.RARE:
            metadata["scale"] = self._scale(p)
        return sinter.TaskStats(
            strong_id=hashlib.sha256(json.dumps([self.subject, metadata]).encode()).hexdigest(),
            decoder=DECODER_NAME,
            json_metadata=metadata,
            shots=counts.shots,
            errors=counts.errors,
            discards=counts.discards,
            custom_counts=counts.custom_counts,
        )

    def _scale(self, p: float) -> int:
        """Decimal places enough for the chance of the fewest faults that can be bad, and sixteen more."""
        if not p:
            return 0
        return 16 + math.ceil(
            -math.log10(max(min(e.enough_faults[self._noisy_ps.index(p)] for e in self.rare.values()), 1e-130))
        )
