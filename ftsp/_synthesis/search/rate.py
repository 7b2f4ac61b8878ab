"""The term of the error targets: a quick estimate of the leading coefficient of the rate.

It only steers; the rates that we report are computed elsewhere. The lightest errors that the decoder gets wrong weigh
`order`. With that many faults, such a pattern arises from undetected sets that each leave a part of it. One set that
leaves a failure alone is counted exactly. For the other ways to share a pattern out, each part counts with its mean
chance over all patterns. A fault is taken as rejected whenever its part of the other Pauli type fires a detector.
Where both Pauli types count, their estimates add up.
"""

from __future__ import annotations

import math

import numpy as np

from ftsp._kernels import Word, inner
from ftsp._synthesis.kernels.bits import as_index
from ftsp._synthesis.kernels.faults import MAX_SLOTS
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.sets import PATH, set_walker
from ftsp._synthesis.kernels.weights import MAX_FAULTS, TABLE, Tables, entry_for
from ftsp._synthesis.search.bridges import cnots_per_site
from ftsp._synthesis.search.gates import MAX_QUBITS, sink_of, source_of
from ftsp._synthesis.search.propagation import DETECTORS, END, slot_of_gate, update_index
from ftsp._synthesis.search.term import Term

_SMALLEST_COEFFICIENT = 1e-3  # below this, the next order in p decides
_FLOOR_STRICTNESS = 10.0
_MOST_EFFORT = 100_000_000  # lookups, so that one step never takes seconds
_MOST_GAIN = 0.1  # no move is expected to lower the rate by more, so hopeless ones need no estimate

# In multiples of p. A gate's rows are the flips of this type: none, on the qubit that it spreads from, on the other
# qubit, and on both. Its columns are those of the other type. Idling gives this type, the other, and both.
_NOISE = record(gate=("f8", (4, 4)), idle=("f8", 3), reset="f8", measure="f8", readout="f8")

# What counts as a failure for one Pauli type.
_GOAL = record(
    order="i8",  # 0 if nothing does
    scale="f8",  # p to the power by which that order passes the other type's
    failing_patterns="f8",
    tables=(TABLE, MAX_FAULTS + 1),  # of values, for each size of set
    unlisted="f8",  # the failing of a syndrome that the last table lacks
    noise=_NOISE,
)

_RATE = record(
    goals=(_GOAL, 2),
    cnots_per_layer="i8",
    most_detected="f8",  # the floor on acceptance, as a limit on the weight of the faults that are detected
    kept_estimate="f8",
    # The trial's figures.
    estimate="f8",
    detected="f8",
    chance=("f8", MAX_SLOTS),
    failing=("f8", MAX_FAULTS + 1),  # of the sets of each size
    # Scratch.
    side="i8",  # the type in hand
    path=PATH,
    shared_out=("f8", MAX_FAULTS + 1),
    layer_ends=("i4", 1 << 17),
    wire_slot=("u2", MAX_QUBITS),  # the fault that a flip of the wire is
    wire_rejected=("u8", MAX_QUBITS),  # the detectors that a flip of the other type fires
    idle_until=("i4", MAX_QUBITS),
)


@inner
def _add(rate: Record, faults: Record, qubit: int, flip: float, other_flip: float, both: float) -> None:
    """Add noise on one wire, given as the chances of a flip of the main type, of the other type, and of both."""
    slot = rate.wire_slot[qubit]
    if rate.wire_rejected[qubit]:
        rate.detected += other_flip + both
    else:
        flip += both
    rate.chance[slot] += flip
    rate.detected += flip * (faults.detectors[slot] != 0)


@inner
def _split_layers(walk: Record) -> None:
    """When each layer ends, given the cap on its CNOTs."""
    rate, shape = walk.rate, walk.shape
    for layer in range(shape.depth + 1):
        rate.layer_ends[layer] = 0
    for index in range(walk.draft.size):
        if not walk.draft.virtual[index]:
            rate.layer_ends[shape.layers[index]] += 1
    for layer in range(1, shape.depth + 1):
        rate.layer_ends[layer] = rate.layer_ends[layer - 1] + max(
            1 + (rate.layer_ends[layer] - 1) // rate.cnots_per_layer, 1
        )


@inner
def _unseen(noise: Record, flips: int, first: Word, second: Word) -> float:
    """The chance of these flips after a gate, with none of the other type that fires a detector of the two qubits."""
    chances = noise.gate[flips]
    return float(chances[0] + chances[1] * (first == 0) + chances[2] * (second == 0) + chances[3] * (first == second))


@inner
def _collect_chances(walk: Record) -> None:
    """Walk backwards through the trial. Every flip of a wire is the fault of a later gate or of the wire's end."""
    rate, draft, shape, noise = walk.rate, walk.draft, walk.shape, walk.rate.goals[walk.rate.side].noise
    side, other = walk.violations.sides[rate.side], walk.violations.sides[1 - rate.side]
    faults = side.faults
    rate.detected, gate_noise = 0.0, 0.0
    for flips in range(4):
        gate_noise += _unseen(noise, flips, np.uint64(0), np.uint64(0))
    for slot in range(faults.slots):
        rate.chance[slot] = 0.0
    for qubit in range(draft.qubits):
        rate.wire_slot[qubit], rate.wire_rejected[qubit] = (
            side.places.slot_of[END + qubit],
            other.places.at_ends[qubit, DETECTORS],
        )
        rate.idle_until[qubit] = -1
    for qubit in range(draft.ends.data_qubits):
        rate.idle_until[qubit] = rate.layer_ends[shape.depth]
        _add(rate, faults, qubit, noise.readout, 0.0, 0.0)

    for done in range(draft.size):
        index = as_index(draft.size - 1 - done)
        gate, on_both = draft.gates[index], 0.0
        source, sink = source_of(gate, rate.side), sink_of(gate, rate.side)
        first, second = rate.wire_rejected[source], rate.wire_rejected[sink]
        if not draft.virtual[index]:
            cnots = 1 + cnots_per_site(walk) * (walk.bridges.path_end[index + 1] - walk.bridges.path_end[index])
            now, on_both = rate.layer_ends[shape.layers[index]], _unseen(noise, 3, first, second)
            rate.detected += cnots * (gate_noise - _unseen(noise, 0, first, second)) - on_both
            for flips, qubit in ((1, source), (2, sink)):
                chance = cnots * _unseen(noise, flips, first, second)
                rate.detected -= chance
                if rate.idle_until[qubit] < 0:
                    _add(rate, faults, qubit, chance + noise.measure, noise.measure, 0.0)
                else:
                    idle, waits = noise.idle, rate.idle_until[qubit] - now
                    _add(rate, faults, qubit, chance + waits * idle[0], waits * idle[1], waits * idle[2])
                rate.idle_until[qubit] = now - 1
        rate.wire_rejected[sink] = first ^ second
        if draft.fault_mask[index]:
            rate.wire_slot[source] = slot_of_gate(side, gate)
        _add(rate, faults, source, on_both, 0.0, 0.0)
    for qubit in range(draft.qubits):
        if rate.idle_until[qubit] >= 0:
            _add(rate, faults, qubit, noise.reset, noise.reset, 0.0)


@inner
def _weigh(rate: Record, tables: Tables, size: int, syndrome: Word) -> bool:
    if syndrome:
        goal = rate.goals[as_index(rate.side)]
        entry = entry_for(goal.tables[as_index(size)], tables, syndrome)
        failing = tables.values[entry] if tables.syndromes[entry] else goal.unlisted * (size == goal.order)
        for place in range(size):
            failing *= rate.chance[rate.path.members[place]]
        rate.failing[as_index(size)] += failing
    return True


_weigh_sets = set_walker(_weigh)


@inner
def _coefficient(walk: Record, tables: Tables) -> float:
    """Of the type in hand."""
    rate, goal, faults = walk.rate, walk.rate.goals[walk.rate.side], walk.violations.sides[walk.rate.side].faults
    _collect_chances(walk)
    if goal.order >= 3:
        update_index(walk.violations.sides[rate.side], walk.draft)
    rate.shared_out[0] = 1.0
    rate.path.effort.spent += 8 * faults.slots
    rate.path.effort.limit = rate.path.effort.spent + _MOST_EFFORT
    for size in range(1, goal.order + 1):
        rate.failing[size] = rate.shared_out[size] = 0.0
        for slot in range(1, faults.slots):
            if faults.copies[slot]:
                _weigh_sets(rate, faults, tables, slot, size)
        # The set that leaves a pattern's first qubit also leaves `part` - 1 of the others.
        ways = 1.0
        for part in range(1, min(size + 1, goal.order)):
            rate.shared_out[size] += ways * rate.failing[part] * rate.shared_out[size - part]
            ways *= (size - part) / part
    return float(goal.scale * (rate.failing[goal.order] + goal.failing_patterns * rate.shared_out[goal.order]))


@inner
def _estimate(walk: Record, tables: Tables) -> None:
    """The rate is the log of the coefficient, plus a penalty under the floor on acceptance."""
    rate, coefficient = walk.rate, _SMALLEST_COEFFICIENT
    _split_layers(walk)
    for side in range(2):
        if rate.goals[side].order:
            rate.side = side
            coefficient += _coefficient(walk, tables)
    rate.estimate = math.log(coefficient) + _FLOOR_STRICTNESS * max(rate.detected / rate.most_detected - 1, 0.0)


@inner
def _rise(walk: Record, tables: Tables, max_rise: float) -> float:
    if not walk.settings.rate_weight:
        return 0.0
    _estimate(walk, tables)
    return float(walk.settings.rate_weight * (walk.rate.estimate - walk.rate.kept_estimate))


@inner
def _keep(walk: Record) -> None:
    walk.rate.kept_estimate = walk.rate.estimate


@inner
def _begin(walk: Record, tables: Tables) -> None:
    _rise(walk, tables, 0.0)
    _keep(walk)


@inner
def _most_gain(walk: Record) -> float:
    return float(walk.settings.rate_weight * _MOST_GAIN)


RATE = Term("rate", _RATE, _begin, _rise, _keep, most_gain=_most_gain)
