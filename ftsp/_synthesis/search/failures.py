"""What the estimate of the rate needs to know of an error target: the noise, and which errors are failures."""

from __future__ import annotations

import math
from itertools import combinations

import numpy as np
from scipy.special import gammainccinv

from ftsp import _gf2 as gf2
from ftsp._choices import Discard, Pauli
from ftsp._deadline import check_time, in_time
from ftsp._kernels import Floats, Ints, Words
from ftsp._model.spec import Spec
from ftsp._model.state import State
from ftsp._rates.channels.places import typical_paulis
from ftsp._rates.goal import ErrorGoal
from ftsp._synthesis.kernels.records import Record
from ftsp._synthesis.kernels.weights import TableBuilder, errors_up_to, sums_by_weight
from ftsp._synthesis.search.chances import ON_SINK, ON_SOURCE
from ftsp._synthesis.search.gates import MAX_GATES, SIDES

_DECODED_ERRORS = 300_000
_MOST_LOGICALS_COMBINED = 14


def error_orders(spec: Spec, goal: ErrorGoal) -> dict[Pauli, int]:
    """For each type of error that counts, the fewest faults that can fail in a circuit that keeps the rule."""
    state = spec.state
    orders = dict.fromkeys(_heavy_types(state), spec.faults + 1) if goal.total and not spec.round else {}
    for kind in (kind for kind in Pauli if state.generators[kind.dual]):
        d = state.code.distances[kind].lower
        lightest = {Discard.NONE: (d + 1) // 2, Discard.TIES: d // 2 + 1, Discard.DETECTED: d}[spec.discard]
        orders[kind] = min(spec.faults + 1, lightest)
    return orders


def _heavy_types(state: State) -> list[Pauli]:
    """The types whose heavy errors a total counts. Without a logical qubit, both are."""
    return [state.basis] if state.code.k else list(Pauli)


def describe_goal(rate: Record, builder: TableBuilder, spec: Spec, goal: ErrorGoal, columns: list[Words]) -> None:
    """`columns` has the syndromes of the data qubits, for each type of error."""
    state = spec.state
    _describe_noise(rate["chances"], goal, state)
    # A run is accepted at least if at most C faults are detected, and their number has a Poisson distribution.
    floor = goal.min_acceptance
    rate["most_detected"] = gammainccinv(spec.corrects + 1, floor) / goal.p if floor else math.inf
    rejecting = 1 if spec.round else spec.corrects + 1
    rate["rejection_price"] = goal.acceptance_power * goal.p**rejecting / math.factorial(rejecting)
    orders = error_orders(spec, goal)
    for kind, order in orders.items():
        entry, own = rate["goals"][SIDES.index(kind)], columns[SIDES.index(kind)]
        entry["order"], entry["scale"] = order, goal.p ** (order - min(orders.values()))
        heavy_above = spec.faults if goal.total and not spec.round and kind in _heavy_types(state) else None
        _add_tables(builder, entry, own, *_failures(entry, state, kind, own, spec.discard, heavy_above))


def _describe_noise(chances: Record, goal: ErrorGoal, state: State) -> None:
    noise, paulis = goal.noise, typical_paulis(goal.noise, goal.device)
    table = chances["timetable"]
    table["cnots_per_layer"] = min(noise.most_cnots or MAX_GATES, MAX_GATES)
    table["is_one_pass"] = noise.is_one_pass
    table["has_pauses"], table["data_wait_at_end"] = noise.measure_idle > 0, state.is_round or not noise.readout
    for kind, entry in zip(SIDES, chances["noise"], strict=True):
        for pair, chance in paulis["gate"].items():
            source_first = pair if kind is Pauli.X else pair[::-1]
            entry["gate"][_flips(source_first, kind), _flips(source_first, kind.dual)] = chance
        for place in ("idle", "measure_idle"):
            entry[place] = [paulis[place].get(letter, 0) for letter in (kind, kind.dual, "Y")]
        for place in ("reset", "measure", *["readout"] * bool(state.generators[kind.dual] and not state.is_round)):
            entry[place] = sum(paulis[place].values())


def _flips(pair: str, kind: Pauli) -> int:
    """Where two Paulis, on a gate's source and on its sink, have a flip of that type."""
    return ON_SOURCE * (pair[0] in (kind, "Y")) + ON_SINK * (pair[1] in (kind, "Y"))


def _failures(
    entry: Record, state: State, kind: Pauli, columns: Words, discard: Discard, heavy_above: int | None
) -> tuple[Words, Floats, Floats]:
    """The syndromes of light errors, the chance that each fails, and that chance for each error of weight `order`."""
    n, order = state.n, int(entry["order"])
    heaviest = order
    while heaviest < n and errors_up_to(n, heaviest + 1) <= _DECODED_ERRORS:
        heaviest += 1
    levels = sums_by_weight(columns, heaviest)
    syndromes, lightest, kinds = np.unique(np.concatenate(levels), return_index=True, return_inverse=True)
    check_time()
    weights = np.repeat(np.arange(len(levels)), [len(level) for level in levels])[lightest]
    failure = np.zeros(len(syndromes))
    if state.generators[kind.dual]:
        checks = state.checks[kind.dual]
        words = np.random.default_rng(0).integers(1 << 64, size=(len(checks), 1), dtype=np.uint64)
        seen = np.bitwise_xor.reduce(gf2.to_matrix(checks, n) * words, axis=0)
        failure += _decoder_failures(np.concatenate(sums_by_weight(seen, heaviest))[lightest], weights, discard)
        entry["unlisted"] = discard is not Discard.DETECTED
    if heavy_above is not None:
        failure += weights > heavy_above
        entry["unlisted"] += 1
    of_order = failure[kinds[errors_up_to(n, order - 1) : errors_up_to(n, order)]]
    if not entry["unlisted"]:
        unlisted = np.setdiff1d(_logical_errors(state, kind, columns), syndromes)
        syndromes, failure = np.append(syndromes, unlisted), np.append(failure, np.ones(len(unlisted)))
    return syndromes, failure, of_order


def _decoder_failures(seen: Words, weights: Ints, discard: Discard) -> Floats:
    """The chance that each class of errors is decoded wrongly, given what the decoder sees and its least weight."""
    _, coset = np.unique(seen, return_inverse=True)
    check_time()
    least = np.full(coset.max() + 1, weights.max())
    np.minimum.at(least, coset, weights)
    leads = weights == least[coset]
    ties = np.bincount(coset, leads)[coset]
    is_kept = {Discard.NONE: True, Discard.TIES: ties == 1, Discard.DETECTED: seen == 0}[discard]
    return np.asarray((1 - leads / ties) * is_kept)


def _logical_errors(state: State, kind: Pauli, columns: Words) -> Words:
    operators = state.in_each_block(state.code.light_logicals[kind])[:_MOST_LOGICALS_COMBINED]
    singles = np.array([np.bitwise_xor.reduce(columns[gf2.support(row)]) for row in operators], dtype=np.uint64)
    return np.concatenate(sums_by_weight(singles, len(singles)))


def _qubits_of(ranks: Ints, n: int, weight: int) -> Ints:
    """The errors of that weight with those places in colexicographic order."""
    qubits = []
    for size in range(weight, 0, -1):
        before = np.array([math.comb(last, size) for last in range(n)])
        qubits.append(np.searchsorted(before, ranks, side="right") - 1)
        ranks = ranks - before[qubits[-1]]
    return np.column_stack(qubits)


def _add_tables(
    builder: TableBuilder, entry: Record, columns: Words, syndromes: Words, failure: Floats, of_order: Floats
) -> None:
    """For sets of `order` faults, a syndrome's value is the chance that it fails.

    For smaller sets, it is the chance that a random part of a random failing error of that weight has it.
    """
    order = int(entry["order"])
    errors, fails = _qubits_of(np.flatnonzero(of_order), len(columns), order), of_order[of_order > 0]
    for size in in_time(range(1, order)):
        parts = [np.bitwise_xor.reduce(columns[errors[:, part]], axis=1) for part in combinations(range(order), size)]
        shares = np.tile(fails, len(parts)) / max(fails.sum() * len(parts), 1e-9)
        builder.add(entry["tables"][size], np.concatenate(parts), shares)
    builder.add(entry["tables"][order], syndromes, failure)
    entry["failing_errors"] = fails.sum()
