"""Counts that add up across shards, as sinter's statistics, and the rates that follow from them.

Plain sampling uses sinter's shots, discards and errors as they are meant. The rare-event estimator has weighted runs,
so it marks all shots as discarded, lest `sinter plot` show a wrong rate, and keeps its sums in `custom_counts`: shots
times each estimate, in units of 10^-scale, and shots squared times each variance, in the square of that unit.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import sinter
from scipy.special import betaincinv, gammaincinv

from ftsp._choices import Discard, Pauli
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._rates.decoder.libraries import LIBRARIES
from ftsp._rates.estimate.figures import DETERMINISTIC, ERRORS, HEAVY, HEAVY_DUAL, weight_name
from ftsp._rates.rate import Rate, without_logicals

COUNTS_FORMAT = 1
_LOW, _HIGH, _Z = 0.025, 0.975, 1.959964


class Estimate(NamedTuple):
    value: float | None
    low: float
    high: float
    relative_error: float = math.inf


_UNKNOWN = Estimate(None, 0.0, 1.0)


def fixed_point(value: float, digits: int) -> int:
    return round(Fraction(value) * Fraction(10) ** digits)


def add_counts(totals: dict[float, sinter.TaskStats], stats: Iterable[sinter.TaskStats]) -> None:
    """Add each entry to the total of its p."""
    for stat in stats:
        p = stat.json_metadata["p"]
        if stat.json_metadata["format"] > COUNTS_FORMAT:
            raise InputError("These counts were written by a later version of ftsp. Upgrade ftsp to read them.")
        totals[p] = _sum(totals[p], stat) if p in totals else stat


def _sum(first: sinter.TaskStats, second: sinter.TaskStats) -> sinter.TaskStats:
    """Shards of one request differ in their unit and their leading term if one got further in finding that term."""
    if first.json_metadata["estimator"] != second.json_metadata["estimator"]:
        raise InputError("Counts of different estimators cannot be added. Keep them in separate files.")
    if first.json_metadata.get("corrects") != second.json_metadata.get("corrects"):
        raise InputError(f"Counts for different {option('corrects')} cannot be added. Keep them in separate files.")
    coarse, fine = sorted((first, second), key=lambda stat: stat.json_metadata.get("scale", 0))
    ratio = 10 ** (fine.json_metadata.get("scale", 0) - coarse.json_metadata.get("scale", 0))
    powers = {name: 2 if name.endswith("_variance") else name not in LIBRARIES for name in coarse.custom_counts}
    counts = Counter({name: count * ratio ** powers[name] for name, count in coarse.custom_counts.items()})
    known = {key: value for key, value in coarse.json_metadata.items() if fine.json_metadata.get(key) is None}
    # Counts of earlier releases lack some figures, and so does any sum with them.
    lacking = (first.json_metadata.keys() ^ second.json_metadata.keys()) & {"heavy_type", "weight_type"}
    return sinter.TaskStats(
        strong_id=fine.strong_id,
        decoder=fine.decoder,
        json_metadata={key: value for key, value in (fine.json_metadata | known).items() if key not in lacking},
        shots=first.shots + second.shots,
        errors=first.errors + second.errors,
        discards=first.discards + second.discards,
        seconds=first.seconds + second.seconds,
        custom_counts=fine.custom_counts + counts,
    )


def rates_from_counts(stats: Iterable[sinter.TaskStats]) -> list[Rate]:
    """One rate for each p, by rising p, from all shards of one circuit, noise model and estimator."""
    by_p: dict[float, sinter.TaskStats] = {}
    add_counts(by_p, stats)
    return [_rate(by_p[p]) for p in sorted(by_p)]


def acceptance_of(stat: sinter.TaskStats) -> Estimate:
    if stat.json_metadata["estimator"] == "sample":
        return binomial(stat.shots - stat.discards, stat.shots)
    accepted, spread = _accepted(stat)
    if not accepted:
        return Estimate(0.0, 0.0, 1.0)
    high = accepted + _Z * spread + _mean(stat, f"{ERRORS}_tail")
    return Estimate(accepted, max(accepted - _Z * spread, 0), min(high, 1))


def estimate_of(stat: sinter.TaskStats, name: str) -> Estimate:
    """That figure, as a share of the accepted runs, or for DETERMINISTIC of all."""
    if stat.json_metadata["estimator"] == "sample":
        counts, kept = stat.custom_counts, stat.shots - stat.discards * (name != DETERMINISTIC)
        hits, unsure = (stat.errors, counts["unsure"]) if name == ERRORS else (counts[name], counts[f"{name}_unsure"])
        return binomial(hits, kept)._replace(low=binomial(hits - unsure, kept).low)

    accepted, spread = (1.0, 0.0) if name == DETERMINISTIC else _accepted(stat)
    if not accepted:
        return _UNKNOWN
    # Leaving out the covariance with acceptance, which is positive, only widens the interval.
    value = max(_mean(stat, name) - _mean(stat, f"{name}_negative"), 0.0) / accepted
    next_hit = _mean(stat, f"{name}_next_hit", 2) / accepted
    variance = (_mean(stat, f"{name}_variance", 2, 2) + (value * spread) ** 2) / accepted**2
    low = _gamma_quantile(value - _mean(stat, f"{name}_unsure") / accepted, variance, _LOW)
    high = _gamma_quantile(value + next_hit, variance + next_hit**2, _HIGH) + _mean(stat, f"{name}_tail") / accepted
    if stat.json_metadata.get("signed"):  # then the sum is not one of rare hits alone
        low, high = max(min(low, value - _Z * math.sqrt(variance)), 0.0), max(high, value + _Z * math.sqrt(variance))
    error = math.sqrt(variance + next_hit**2) / value if value else math.inf if high else 0.0
    return Estimate(min(value, 1.0), min(low, value, 1.0), min(max(high, value), 1.0), error)


def _mean(stat: sinter.TaskStats, name: str, power: int = 1, unit_power: int = 1) -> float:
    unit = 10 ** (stat.json_metadata["scale"] * unit_power)
    return float(Fraction(stat.custom_counts[name], stat.shots**power * unit))


def _accepted(stat: sinter.TaskStats) -> tuple[float, float]:
    """The rare-event estimator's acceptance and its standard error."""
    variance = _mean(stat, "accepted_variance", 2, 2) + _mean(stat, f"{ERRORS}_next_hit", 2) ** 2
    return min(_mean(stat, "accepted"), 1.0), math.sqrt(variance)


def binomial(hits: int, trials: int) -> Estimate:
    """With the Clopper-Pearson interval."""
    low = float(betaincinv(hits, trials - hits + 1, _LOW)) if hits else 0.0
    high = float(betaincinv(hits + 1, trials - hits, _HIGH)) if hits < trials else 1.0
    error = math.sqrt((trials - hits + 1) / (trials * hits)) if hits else math.inf
    return Estimate(hits / trials if trials else None, low, high, error)


def _gamma_quantile(mean: float, variance: float, level: float) -> float:
    """Fay and Feuer's interval for a weighted sum of rare hits: the gamma distribution with these moments."""
    if mean <= 0 or variance <= (1e-9 * mean) ** 2:
        return max(mean, 0.0)
    return float(gammaincinv(mean * mean / variance, level) * variance / mean)


def _rate(stat: sinter.TaskStats) -> Rate:
    metadata: dict[str, Any] = stat.json_metadata
    acceptance, logical = acceptance_of(stat), estimate_of(stat, ERRORS)
    heavy = _UNKNOWN if metadata.get("round") or metadata.get("magic") else estimate_of(stat, HEAVY)
    rate = Rate(
        float(metadata["p"]),
        acceptance.value or 0.0,
        float(acceptance.low),
        float(acceptance.high),
        logical.value,
        logical.low,
        logical.high,
        heavy.value,
        heavy.low,
        heavy.high,
        leading_order=metadata["leading_order"],
        leading_coefficient=metadata["leading_coefficient"],
        estimator=metadata["estimator"],
        decoder="+".join([stat.decoder, *(name for name in LIBRARIES if stat.custom_counts[name])]),
        shots=stat.shots,
        reason="No run was accepted. Lower p, or take more shots." if logical.value is None else None,
        discard=metadata.get("discard", Discard.NONE.value),
        corrects=metadata.get("corrects", 0),
        round=metadata.get("round", False),
        **deterministic_fields(stat),
        **_heavy_fields(stat),
        **weight_fields(stat),
    )
    return without_logicals(rate) if metadata.get("logicals") == 0 else rate


def deterministic_fields(stat: sinter.TaskStats) -> dict[str, Any]:
    """The fields of `Rate` for when no run is thrown away."""
    found = estimate_of(stat, DETERMINISTIC) if stat.json_metadata.get(DETERMINISTIC) else _UNKNOWN
    return dict(zip(("deterministic_error_rate", "deterministic_low", "deterministic_high"), found, strict=False))


def _heavy_fields(stat: sinter.TaskStats) -> dict[str, Any]:
    if "heavy_type" not in stat.json_metadata:
        return {}
    basis = Pauli(stat.json_metadata["heavy_type"])
    return {
        f"heavy_{kind.lower()}_{field}": value
        for kind, name in ((basis, HEAVY), (basis.dual, HEAVY_DUAL))
        for field, value in zip(("rate", "low", "high"), estimate_of(stat, name), strict=False)
    }


def weight_fields(stat: sinter.TaskStats) -> dict[str, Any]:
    """The fields of `Rate` with the distribution of the residual weight, if the counts have it."""
    metadata = stat.json_metadata
    if "weight_type" not in metadata or not acceptance_of(stat).value:
        return {}
    names = [weight_name(weight) for weight in range(1, metadata["weights"] + 1)]
    found = [_without_error(stat, names), *(estimate_of(stat, name) for name in names)]
    rates, lows, highs = (tuple(each[field] or 0.0 for each in found) for field in range(3))
    return {"weight_type": metadata["weight_type"], "weight_rates": rates, "weight_low": lows, "weight_high": highs}


def _without_error(stat: sinter.TaskStats, names: list[str]) -> Estimate:
    """The share of the accepted runs that are in none of these figures."""
    if stat.json_metadata["estimator"] == "sample":
        # A run whose weight is undecided counts in several figures, but it has an error for sure.
        unsure = [stat.custom_counts[f"{name}_unsure"] for name in names]
        kept, hits = stat.shots - stat.discards, sum(stat.custom_counts[name] for name in names)
        return binomial(max(kept - hits + sum(unsure) - max(unsure), 0), kept)
    others = [estimate_of(stat, name) for name in names]
    rate, high, low = (max(1 - sum(each[field] or 0.0 for each in others), 0.0) for field in range(3))
    return Estimate(rate, low, high)
