"""The fault of each gate of the trial, for one Pauli type. Only those that a move changes reach the dictionary.

The kernels work on a *side*: the record of one Pauli type, with its `faults` and their `places`.
"""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Word, inner
from ftsp._synthesis.kernels import faults as dictionary
from ftsp._synthesis.kernels.bits import as_index
from ftsp._synthesis.kernels.faults import DETECTOR_WORDS, MAX_SLOTS
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.search.draft import mark_online
from ftsp._synthesis.search.gates import MAX_GATES, MAX_INPUTS, MAX_QUBITS, Draft, name_of, sink_of, source_of

END = MAX_GATES  # The flip at the end of qubit q has the name END + q.
INPUT = END + MAX_QUBITS  # An error on a round's input, as data qubit q, has the name INPUT + q.
# In a round, no hash has this bit but the key of such an error. And only offline detectors have the low bits.
INPUT_BIT, OFFLINE_BITS = np.uint64(1 << 40), np.uint64((1 << 20) - 1)
KEY, DETECTORS = range(2)  # the two hashes of a fault

PLACES = record(
    side="i8",  # the Pauli type, as an index into SIDES
    input_bit="u8",  # INPUT_BIT in a round, and else 0
    offline_bits="u8",  # OFFLINE_BITS in a round with retries, and else 0
    at_ends=("u8", (MAX_QUBITS, 2)),  # the hashes of a flip at the end of each qubit
    fired_at_ends=("u8", (DETECTOR_WORDS, MAX_QUBITS)),  # the detectors of that flip, as bits
    slot_of=("u2", INPUT + MAX_INPUTS),  # the fault of each name
    ends="i8",  # how many qubits have their end entered
    fresh_slots="i8",  # how many slots there were when none was dead
    moved_to=("u2", MAX_SLOTS),  # the new slot of each old one, after the last compaction
    # The gates whose fault the trial changes.
    changes="i8",
    changed_name=("u2", 2 * MAX_GATES),
    changed_fault=("u8", (2 * MAX_GATES, 2)),
    former_slot=("u2", 2 * MAX_GATES),
    # Scratch: what a flip of each wire does, on the way back through the circuit.
    wires=("u8", (MAX_QUBITS, 2)),
    fired_by_wire=("u8", MAX_QUBITS),
)


@inner
def slot_of_gate(side: Record, gate: int) -> int:
    return int(np.int64(side.places.slot_of[name_of(gate)]))


@inner
def slot_of_input(side: Record, draft: Draft, qubit: int) -> int:
    return int(np.int64(side.places.slot_of[as_index(INPUT + draft.entering[qubit] - 1)]))


@inner
def cause_with(side: Record, draft: Draft, key: Word) -> int:
    """The last gate whose fault has that key, or ~q for the error that enters on q, or else the number of gates."""
    if key & side.places.input_bit:
        for qubit in range(draft.qubits):
            if draft.entering[qubit] and side.faults.key[slot_of_input(side, draft, qubit)] == key:
                return ~qubit
    for index in range(draft.size - 1, -1, -1):
        if side.faults.key[slot_of_gate(side, draft.gates[index])] == key:
            return index
    return int(draft.size)


@inner
def _note_change(side: Record, name: int, key: Word, detectors: Word) -> None:
    places = side.places
    if key != side.faults.key[places.slot_of[as_index(name)]]:
        change = as_index(places.changes)
        places.changed_name[change], places.changes = name, change + 1
        places.changed_fault[change, KEY], places.changed_fault[change, DETECTORS] = key, detectors


@inner
def _note_online_ends(side: Record, draft: Draft) -> None:
    """A detector that goes online gets another hash, so all faults that fire it count as changed."""
    wires = side.places.wires
    mark_online(draft)
    for qubit in range(draft.ends.data_qubits, draft.qubits):
        lost = wires[qubit, DETECTORS] & OFFLINE_BITS if draft.is_online[qubit] else np.uint64(0)
        wires[qubit, KEY], wires[qubit, DETECTORS] = wires[qubit, KEY] ^ lost, wires[qubit, DETECTORS] ^ lost
        _note_change(side, END + qubit, wires[qubit, KEY], wires[qubit, DETECTORS])


@inner
def update_index(side: Record, draft: Draft) -> None:
    """Hashes do not tell which detectors fire, so new groups take a pass through the trial with the real bits."""
    faults, places, has_new_group = side.faults, side.places, False
    fired, wires, kind = faults.index.fired, places.fired_by_wire, places.side
    for slot in range(faults.index.slots, faults.slots):
        has_new_group |= faults.group[as_index(slot)] == slot
    for word in range(faults.index.words if has_new_group else 0):
        for qubit in range(places.ends):
            wires[qubit] = fired[word, faults.group[places.slot_of[END + qubit]]] = places.fired_at_ends[word, qubit]
        for done in range(draft.size):
            gate = draft.gates[as_index(draft.size - 1 - done)]
            bits = wires[source_of(gate, kind)] ^ wires[sink_of(gate, kind)]
            wires[source_of(gate, kind)] = fired[word, faults.group[slot_of_gate(side, gate)]] = bits
        for qubit in range(draft.qubits if places.input_bit else 0):
            if draft.entering[qubit]:
                fired[word, faults.group[slot_of_input(side, draft, qubit)]] = wires[qubit]
    dictionary.index_new_groups(faults)


@inner
def _find_changes(side: Record, draft: Draft) -> None:
    """A gate brings one fault that no later place has: the flip of both its qubits."""
    places, wires = side.places, side.places.wires
    for qubit in range(draft.qubits):
        wires[qubit, KEY], wires[qubit, DETECTORS] = places.at_ends[qubit, KEY], places.at_ends[qubit, DETECTORS]
    places.changes = 0
    if places.offline_bits:
        _note_online_ends(side, draft)
    kind, size, changes = places.side, draft.size, np.uint64(places.changes)
    for done in range(size):
        index = as_index(size - 1 - done)
        gate = draft.gates[index]
        source, sink = source_of(gate, kind), sink_of(gate, kind)
        key, detectors = wires[source, KEY] ^ wires[sink, KEY], wires[source, DETECTORS] ^ wires[sink, DETECTORS]
        wires[source, KEY], wires[source, DETECTORS] = key, detectors
        key &= draft.fault_mask[index]
        if key != side.faults.key[slot_of_gate(side, gate)]:
            places.changed_name[changes] = name_of(gate)
            places.changed_fault[changes, KEY], places.changed_fault[changes, DETECTORS] = key, detectors
            changes += np.uint64(1)
    for index in range(draft.names.dropped_count):
        places.changed_name[changes], places.changed_fault[changes, KEY] = draft.names.dropped[index], 0
        changes += np.uint64(1)
    places.changes = changes
    for qubit in range(draft.qubits if places.input_bit else 0):
        if draft.entering[qubit]:
            _note_change(
                side, INPUT + draft.entering[qubit] - 1, wires[qubit, KEY] | INPUT_BIT, wires[qubit, DETECTORS]
            )


@inner
def swap_in_trial(side: Record, draft: Draft) -> None:
    """New faults are entered before old ones lose a copy, so a fault that only changes its gate keeps its slot."""
    faults, places = side.faults, side.places
    _find_changes(side, draft)
    for change in range(places.changes):
        name, fault = places.changed_name[change], places.changed_fault[change]
        places.former_slot[change] = places.slot_of[name]
        places.slot_of[name] = dictionary.enter(faults, fault[KEY], fault[DETECTORS])
    for change in range(places.changes):
        faults.copies[places.former_slot[change]] -= 1


@inner
def undo(side: Record) -> None:
    faults, places = side.faults, side.places
    for change in range(places.changes):
        name = places.changed_name[change]
        faults.copies[places.slot_of[name]] -= 1
        faults.copies[places.former_slot[change]] += 1
        places.slot_of[name] = places.former_slot[change]
    dictionary.drop_new_slots(faults)
    places.changes = 0


@inner
def keep(side: Record) -> None:
    side.faults.kept_slots, side.places.changes = side.faults.slots, 0


@inner
def enter_ends(side: Record, draft: Draft) -> None:
    """Add the flips at the ends of the qubits that are new, since no gate brings those."""
    faults, places = side.faults, side.places
    for qubit in range(places.ends, draft.qubits):
        flip = places.at_ends[qubit]
        places.slot_of[END + qubit] = dictionary.enter(faults, flip[KEY], flip[DETECTORS])
        places.ends += 1
        for word in range(faults.index.words, DETECTOR_WORDS):
            if places.fired_at_ends[word, qubit]:
                faults.index.words = word + 1


@inner
def refill(side: Record, draft: Draft) -> None:
    """Start afresh from the trial."""
    faults, places = side.faults, side.places
    dictionary.clear(faults, draft.size)
    for name in range(len(places.slot_of)):
        places.slot_of[name] = 0
    places.ends = faults.index.words = 0
    enter_ends(side, draft)
    swap_in_trial(side, draft)
    keep(side)
    places.fresh_slots = faults.slots


@inner
def compact(side: Record, draft: Draft) -> None:
    """Drop the dead slots, which slow every lookup. A slot only moves down, so this works in place."""
    faults, places, slots = side.faults, side.places, side.faults.slots
    dictionary.clear(faults, draft.size)
    for slot in range(1, slots):
        copies = faults.copies[slot]
        if copies:
            places.moved_to[slot] = dictionary.enter(faults, faults.key[slot], faults.detectors[slot])
            faults.copies[places.moved_to[slot]] = copies
    for place in range(draft.size + places.ends):
        name = name_of(draft.gates[place]) if place < draft.size else END + place - draft.size
        places.slot_of[name] = places.moved_to[places.slot_of[name]]
    for name in range(INPUT, INPUT + (draft.ends.data_qubits if places.input_bit else 0)):
        places.slot_of[name] = places.moved_to[places.slot_of[name]]
    faults.kept_slots = places.fresh_slots = faults.slots
