"""One circuit under one noise model, from which either estimator collects counts in seeded batches."""

from __future__ import annotations

import hashlib
import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache, partial
from typing import Any

import sinter

from ftsp._certify.preparation import preparation_problem
from ftsp._certify.propagation import Propagation, propagate
from ftsp._choices import Estimator
from ftsp._circuits.circuit import Circuit
from ftsp._codes.state import State
from ftsp._deadline import time_limit
from ftsp._errors import InputError
from ftsp._progress import Progress, silent
from ftsp._rates.counts import COUNTS_FORMAT, fixed_point
from ftsp._rates.decoder import DECODER_NAME, heavy_judge, logical_judge
from ftsp._rates.leading import leading_term, proven_bounds
from ftsp._rates.mechanisms import mechanisms_of
from ftsp._rates.noise import Noise, require_p
from ftsp._rates.noisy import noisy_circuit
from ftsp._rates.rare import RareEvents, Round
from ftsp._rates.rare_kernels import ACCEPTED, BAD, UNSURE
from ftsp._rates.sampling import sample
from ftsp._seeds import derived_seed

_HEAVY_SHARE = 4  # the other Pauli type gets one shot for this many


def checked_propagation(circuit: Circuit, state: State) -> Propagation:
    propagation = propagate(circuit, state)
    if problem := preparation_problem(circuit, state, propagation):
        raise InputError(
            f"The circuit does not prepare the {state.name} state of {state.code.name}, so it has no error rate. "
            f"{problem} Check the circuit, --code and --state."
        )
    return propagation


class Collector:
    def __init__(
        self,
        circuit: Circuit,
        state: State,
        noise: Noise,
        ps: Sequence[float],
        estimator: Estimator,
        faults: int,
        deadline: float = math.inf,
        progress: Progress = silent,
    ) -> None:
        """The search for the leading order ends at `deadline`. Without it, the intervals are only wider."""
        for p in ps:
            require_p(noise, p)
        propagation = checked_propagation(circuit, state)
        self.ps, self.estimator = sorted({float(p) for p in ps}), estimator
        self._noisy = cache(partial(noisy_circuit, circuit, state, noise, both_types=True))
        self._judges = {"errors": logical_judge(state), "heavy": heavy_judge(state, faults)}
        subject = [circuit.to_stim(), state.code._pauli_strings(), state.name, asdict(noise), faults]
        self.subject = hashlib.sha256(json.dumps(subject).encode()).hexdigest()
        self._noisy_ps = [p for p in self.ps if p]
        self.rare: dict[str, RareEvents] = {}
        self._metadata: dict[str, Any] = {"leading_order": None, "leading_coefficient": None}
        if not state.code.k:
            self._metadata["logicals"] = 0
        if estimator is Estimator.SAMPLE or not self._noisy_ps:
            return

        subjects = [
            (name, judge, mechanisms_of(circuit, propagation, state, noise, judge))
            for name, judge in self._judges.items()
        ]
        with time_limit(deadline):
            bounds = [proven_bounds(circuit, state, propagation, judge, progress) for _, judge, _ in subjects]
        for (name, judge, mechanisms), (harmless, least) in zip(subjects, bounds, strict=True):
            with time_limit(deadline):
                leading = leading_term(mechanisms, judge, least, progress=progress, order_only=name == "heavy")
            self.rare[name] = RareEvents(mechanisms, judge, self._noisy_ps, leading.order, harmless)
            if name == "errors" and leading.coefficient:
                # Rounded, so that shards from different processors agree.
                coefficient = float(f"{leading.coefficient:.10g}")
                self._metadata |= {"leading_order": leading.order, "leading_coefficient": coefficient}

    def batch(self, shots: int, seed: int, ps: Sequence[float] | None = None) -> list[sinter.TaskStats]:
        """Counts for each p. Plain sampling can leave out those that are not in `ps`."""
        if self.estimator is Estimator.SAMPLE:
            return [self._stats(p, self._sample(p, shots, derived_seed(seed, p))) for p in ps or self.ps]
        rounds = {
            name: events.round(shots // _HEAVY_SHARE if name == "heavy" else shots, derived_seed(seed, name))
            for name, events in self.rare.items()
        }
        return [self._stats(p, self._rare_counts(p, shots, rounds)) for p in self.ps]

    def _sample(self, p: float, shots: int, seed: int) -> sinter.AnonTaskStats:
        return sample(self._noisy(p), self._judges["errors"], self._judges["heavy"], shots, seed)

    def _rare_counts(self, p: float, shots: int, rounds: dict[str, Round]) -> sinter.AnonTaskStats:
        scale = self._scale(p)
        counts = Counter(accepted=shots * 10**scale)
        for name, result in rounds.items() if p else ():
            column = self._noisy_ps.index(p)
            means, variances = result.means[:, column], result.variances[:, column]
            counts[name] = shots * fixed_point(means[BAD], scale)
            counts[f"{name}_unsure"] = shots * fixed_point(means[UNSURE], scale)
            counts[f"{name}_tail"] = shots * fixed_point(self.rare[name].tail[column], scale)
            counts[f"{name}_variance"] = shots**2 * fixed_point(variances[BAD], 2 * scale)
            counts[f"{name}_next_hit"] = shots**2 * fixed_point(result.next_hit[column], scale)
            if library := self._judges[name].library:
                counts[library.name] = result.handed_over
            if name == "errors":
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
