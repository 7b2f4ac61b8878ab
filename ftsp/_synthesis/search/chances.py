"""The chance of each fault of the trial under an error target's noise, in multiples of p."""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Word, inner
from ftsp._synthesis.kernels.bits import as_index
from ftsp._synthesis.kernels.faults import MAX_SLOTS
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.kernels.weights import Tables, entry_for
from ftsp._synthesis.search.bridges import cnots_per_site
from ftsp._synthesis.search.gates import MAX_QUBITS, sink_of, source_of
from ftsp._synthesis.search.propagation import DETECTORS, END, slot_of_gate
from ftsp._synthesis.search.timetable import TIMETABLE

NEITHER, ON_SOURCE, ON_SINK, ON_BOTH = range(4)  # where a gate's fault has a flip of one Pauli type
_OWN, _OTHER, _BOTH = range(3)  # the Pauli types of a flip on one wire

# The noise as one Pauli type sees it.
_NOISE = record(
    gate=("f8", (4, 4)),  # by the flips of this type, and by those of the other
    idle=("f8", 3),  # for a layer, by the type of the flip
    measure_idle=("f8", 3),  # likewise for a step of a pause
    reset="f8",
    measure="f8",
    readout="f8",
)

CHANCES = record(
    noise=(_NOISE, 2),
    timetable=TIMETABLE,
    # The trial's figures for one Pauli type.
    of_slot=("f8", MAX_SLOTS),
    detected="f8",  # the summed chances of the faults that fire a detector
    # Scratch for each wire, on the way back through the circuit.
    wire_slot=("u2", MAX_QUBITS),  # the fault that a flip of the wire is
    wire_rejected=("u8", MAX_QUBITS),  # the detectors by which a flip of the other type is rejected
    next_layer=("i4", MAX_QUBITS),  # that of its next real gate, or 0 if its measurement comes next
)


@inner
def share_of_failure(goal: Record, tables: Tables, size: int, syndrome: Word) -> float:
    if not syndrome:
        return 0.0
    entry = entry_for(goal.tables[as_index(size)], tables, syndrome)
    return float(tables.values[entry] if tables.syndromes[entry] else goal.unlisted * (size == goal.order))


@inner
def _add(chances: Record, faults: Record, qubit: int, flip: float, other_flip: float, both: float) -> None:
    """Add noise on one wire, given as the chances of a flip of the type in hand, of the other type, and of both."""
    slot = chances.wire_slot[qubit]
    if chances.wire_rejected[qubit]:
        chances.detected += other_flip + both
    else:
        flip += both
    chances.of_slot[slot] += flip
    chances.detected += flip * (faults.detectors[slot] != 0)


@inner
def _add_after_gate(chances: Record, faults: Record, noise: Record, qubit: int, layer: int, flip: float) -> None:
    """Add a flip by a gate in this layer, and all noise from there to the qubit's next gate or its measurement."""
    table, following, wrong_result, pause_steps = chances.timetable, chances.next_layer[qubit], 0.0, 0
    if following:
        waits = max(table.time_after[following] - 1 - table.time_after[layer], 0)
        pause_steps = max(table.pause_steps_before[following] - table.pause_steps_before[layer], 0)
    else:
        waits, wrong_result = table.time_after[table.next_pause[layer]] - table.time_after[layer], noise.measure
    own = waits * noise.idle[_OWN] + pause_steps * noise.measure_idle[_OWN] + wrong_result
    other = waits * noise.idle[_OTHER] + pause_steps * noise.measure_idle[_OTHER] + wrong_result
    _add(chances, faults, qubit, flip + own, other, waits * noise.idle[_BOTH] + pause_steps * noise.measure_idle[_BOTH])
    chances.next_layer[qubit] = layer


@inner
def _not_rejected(noise: Record, flips: int, by_source: Word, by_sink: Word) -> float:
    """The chance of these flips after a gate, with none of the other type that fires a detector."""
    row = noise.gate[flips]
    singles = row[ON_SOURCE] * (by_source == 0) + row[ON_SINK] * (by_sink == 0)
    return float(row[NEITHER] + singles + row[ON_BOTH] * (by_source == by_sink))


@inner
def collect_chances(walk: Record, kind: int) -> None:
    """Go backward through the trial. Every flip of a wire is the fault of a later gate or of the wire's end.

    A fault counts as rejected whenever its part of the other Pauli type fires a detector, but never with corrections.
    """
    chances, draft, side, other = walk.rate.chances, walk.draft, walk.violations.sides[kind], 1 - kind
    faults, noise, other_ends = side.faults, chances.noise[kind], walk.violations.sides[other].places.at_ends
    chances.detected, gate_noise = 0.0, 0.0
    for flips in range(4):
        gate_noise += _not_rejected(noise, flips, np.uint64(0), np.uint64(0))
    for slot in range(faults.slots):
        chances.of_slot[slot] = 0.0
    for qubit in range(draft.qubits):
        chances.wire_slot[qubit], chances.next_layer[qubit] = side.places.slot_of[END + qubit], 0
        chances.wire_rejected[qubit] = np.uint64(0) if walk.settings.corrects else other_ends[qubit, DETECTORS]
    for qubit in range(draft.ends.data_qubits):
        chances.next_layer[qubit] = chances.timetable.depth + 1
        _add(chances, faults, qubit, noise.readout, 0.0, 0.0)

    for done in range(draft.size):
        index = as_index(draft.size - 1 - done)
        gate, on_both = draft.gates[index], 0.0
        source, sink = source_of(gate, kind), sink_of(gate, kind)
        first, second = chances.wire_rejected[source], chances.wire_rejected[sink]
        if not draft.virtual[index]:
            sites = walk.bridges.path_end[index + 1] - walk.bridges.path_end[index]
            cnots, of_sites = 1 + cnots_per_site(walk) * sites, sites * (noise.reset + noise.measure)
            # With a frame, a wrong reset or result in a bridge is an error of either type. Without, it is detected.
            bridge_flip = of_sites / 4 * draft.chip.has_frame
            chances.detected += of_sites * (not draft.chip.has_frame)
            on_both = _not_rejected(noise, ON_BOTH, first, second)
            # All the gate's noise counts as detected at first. `_add` then decides on the part that it is given.
            chances.detected += cnots * (gate_noise - _not_rejected(noise, NEITHER, first, second)) - on_both
            for flips, qubit in ((ON_SOURCE, source), (ON_SINK, sink)):
                flip = cnots * _not_rejected(noise, flips, first, second)
                chances.detected -= flip
                _add_after_gate(chances, faults, noise, qubit, chances.timetable.layers[index], flip + bridge_flip)
        chances.wire_rejected[sink] = first ^ second
        if draft.fault_mask[index]:
            chances.wire_slot[source] = slot_of_gate(side, gate)
        _add(chances, faults, source, on_both, 0.0, 0.0)
    for qubit in range(draft.qubits):
        if draft.entering[qubit]:
            _add_after_gate(chances, faults, noise, qubit, 0, 0.0)
        elif chances.next_layer[qubit]:
            _add(chances, faults, qubit, noise.reset, noise.reset, 0.0)
            if chances.timetable.is_one_pass:
                _add_after_gate(chances, faults, noise, qubit, 0, 0.0)
