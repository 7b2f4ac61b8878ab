"""A dictionary of the distinct single faults of one Pauli type, updated from the few that a move changes.

A fault is two hashes: of its detectors, and its *key*, of detectors and syndrome together. So the keys of faults whose
detectors cancel add up to their syndrome. Slots are given out in order, and slot 0 is the fault that does nothing.
Faults with the same detectors form a *group*, which goes by its oldest slot.
"""

from __future__ import annotations

import numpy as np

from ftsp._kernels import Word, inner, trailing_zeros
from ftsp._synthesis.search.layout import MAX_GATES, MAX_QUBITS, Draft, Record, name_of, record

MAX_DETECTORS = 1024
MAX_SLOTS = 23_232  # for the faults of a kept circuit, a quarter as many dead ones, and those of a trial
END = MAX_GATES  # the flip at the end of qubit q has the name END + q
_WORDS = MAX_DETECTORS // 64
_MAX_BUCKET_BITS = 16

# Which groups fire which detector. Only sets of three or more faults need this.
_INDEX = record(
    slots="i8",  # those below this are entered
    words="i8",
    at_ends=("u8", (_WORDS, MAX_QUBITS)),
    fired=("u8", (_WORDS, MAX_SLOTS)),
    holder_count=("i4", MAX_DETECTORS),
    holders=("u8", (MAX_DETECTORS, MAX_SLOTS // 64)),
    wires=("u8", MAX_QUBITS),
)

FAULTS = record(
    source_shift="i8",  # where a gate holds the qubit from which this type of error spreads
    at_ends=("u8", (MAX_QUBITS, 2)),  # key and detectors
    slot_of=("u2", END + MAX_QUBITS),  # by name
    ends="i8",  # the qubits whose end is entered
    slots="i8",
    kept_slots="i8",
    fresh_slots="i8",  # how many there were when none was dead
    key=("u8", MAX_SLOTS),
    detectors=("u8", MAX_SLOTS),
    copies=("i2", MAX_SLOTS),
    group=("u2", MAX_SLOTS),
    next_in_group=("u2", MAX_SLOTS),
    bucket_shift="u8",
    by_key=("u2", 1 << _MAX_BUCKET_BITS),
    next_by_key=("u2", MAX_SLOTS),
    by_detectors=("u2", 1 << _MAX_BUCKET_BITS),
    next_by_detectors=("u2", MAX_SLOTS),
    index=_INDEX,
    # The gates whose fault the trial changes.
    changes="i8",
    changed_name=("u2", 2 * MAX_GATES),
    changed_fault=("u8", (2 * MAX_GATES, 2)),
    former_slot=("u2", 2 * MAX_GATES),
    wires=("u8", (MAX_QUBITS, 2)),
    moved_to=("u2", MAX_SLOTS),  # by the last compaction
)


@inner
def group_with(faults: Record, detectors: Word) -> int:
    """0 if there is none. Faults that fire nothing have no group."""
    group = faults.by_detectors[detectors >> faults.bucket_shift]
    while group and faults.detectors[group] != detectors:
        group = faults.next_by_detectors[group]
    return int(np.int64(group))


@inner
def _slot_for(faults: Record, key: Word, detectors: Word) -> int:
    """The slot of a fault, which gains a copy. A slot that once lost all its copies is not used again."""
    if not key:
        return 0
    bucket = key >> faults.bucket_shift
    slot = faults.by_key[bucket]
    while slot:
        if faults.key[slot] == key and faults.copies[slot]:
            faults.copies[slot] += 1
            return int(np.int64(slot))
        slot = faults.next_by_key[slot]
    new = faults.slots & 0xFFFF
    faults.slots += 1
    faults.key[new], faults.detectors[new], faults.copies[new] = key, detectors, 1
    faults.next_by_key[new], faults.by_key[bucket] = faults.by_key[bucket], new
    group = faults.group[new] = group_with(faults, detectors)
    if group:
        faults.next_in_group[new], faults.next_in_group[group] = faults.next_in_group[group], new
    elif detectors:
        bucket, faults.group[new], faults.next_in_group[new] = detectors >> faults.bucket_shift, new, 0
        faults.next_by_detectors[new], faults.by_detectors[bucket] = faults.by_detectors[bucket], new
    return int(new)


@inner
def _toggle_holder(index: Record, group: int, change: int) -> None:
    for word in range(index.words):
        bits = index.fired[word, group]
        while bits:
            detector = 64 * word + trailing_zeros(bits) & 0xFFFF
            bits &= bits - np.uint64(1)
            index.holders[detector, group >> 6] ^= np.uint64(1) << np.uint64(group & 63)
            index.holder_count[detector] += change


@inner
def update_index(faults: Record, draft: Draft) -> None:
    """Hashes do not tell which detectors fire, so new groups take a pass through the trial with the real bits."""
    index, shift, news = faults.index, faults.source_shift, False
    for slot in range(index.slots, faults.slots):
        news |= faults.group[slot & 0xFFFF] == slot
    for word in range(index.words if news else 0):
        for qubit in range(faults.ends):
            index.wires[qubit] = index.at_ends[word, qubit]
            index.fired[word, faults.group[faults.slot_of[END + qubit]]] = index.wires[qubit]
        for done in range(draft.size):
            gate = draft.gates[draft.size - 1 - done & 0xFFFF]
            bits = index.wires[gate >> shift & 0xFFFF] ^ index.wires[gate >> 16 - shift & 0xFFFF]
            index.wires[gate >> shift & 0xFFFF] = index.fired[word, faults.group[faults.slot_of[name_of(gate)]]] = bits
    for slot in range(index.slots, faults.slots):
        if faults.group[slot & 0xFFFF] == slot:
            _toggle_holder(index, slot & 0xFFFF, 1)
    index.slots = faults.slots


@inner
def _find_changes(faults: Record, draft: Draft) -> None:
    """A gate brings one fault that no later place has: the flip of both its qubits."""
    for qubit in range(draft.qubits):
        faults.wires[qubit, 0], faults.wires[qubit, 1] = faults.at_ends[qubit, 0], faults.at_ends[qubit, 1]
    shift, size, changes = faults.source_shift, draft.size, np.uint64(0)
    for done in range(size):
        index = size - 1 - done & 0xFFFF
        gate = draft.gates[index]
        source, sink = gate >> shift & 0xFFFF, gate >> 16 - shift & 0xFFFF
        key = faults.wires[source, 0] ^ faults.wires[sink, 0]
        detectors = faults.wires[source, 1] ^ faults.wires[sink, 1]
        faults.wires[source, 0], faults.wires[source, 1] = key, detectors
        key &= draft.fault_mask[index]
        if key != faults.key[faults.slot_of[name_of(gate)]]:
            faults.changed_name[changes] = name_of(gate)
            faults.changed_fault[changes, 0], faults.changed_fault[changes, 1] = key, detectors
            changes += np.uint64(1)
    for index in range(draft.names.dropped_count):
        faults.changed_name[changes], faults.changed_fault[changes, 0] = draft.names.dropped[index], 0
        changes += np.uint64(1)
    faults.changes = changes


@inner
def swap_in_trial(faults: Record, draft: Draft) -> None:
    _find_changes(faults, draft)
    for change in range(faults.changes):
        name = faults.changed_name[change]
        faults.former_slot[change] = faults.slot_of[name]
        faults.slot_of[name] = _slot_for(faults, faults.changed_fault[change, 0], faults.changed_fault[change, 1])
    for change in range(faults.changes):
        faults.copies[faults.former_slot[change]] -= 1


@inner
def undo(faults: Record) -> None:
    for change in range(faults.changes):
        name = faults.changed_name[change]
        faults.copies[faults.slot_of[name]] -= 1
        faults.copies[faults.former_slot[change]] += 1
        faults.slot_of[name] = faults.former_slot[change]
    for newest in range(faults.slots - 1, faults.kept_slots - 1, -1):
        slot = newest & 0xFFFF
        faults.by_key[faults.key[slot] >> faults.bucket_shift] = faults.next_by_key[slot]
        if faults.group[slot] != slot:
            faults.next_in_group[faults.group[slot]] = faults.next_in_group[slot]
        else:
            faults.by_detectors[faults.detectors[slot] >> faults.bucket_shift] = faults.next_by_detectors[slot]
            if slot < faults.index.slots:
                _toggle_holder(faults.index, slot, -1)
    faults.slots, faults.changes = faults.kept_slots, 0
    faults.index.slots = min(faults.index.slots, faults.slots)


@inner
def keep(faults: Record) -> None:
    faults.kept_slots, faults.changes = faults.slots, 0


@inner
def enter_ends(faults: Record, draft: Draft) -> None:
    """Add the flips at the ends of the qubits that are new, which no gate brings."""
    for qubit in range(faults.ends, draft.qubits):
        faults.slot_of[END + qubit] = _slot_for(faults, faults.at_ends[qubit, 0], faults.at_ends[qubit, 1])
        faults.ends += 1
        for word in range(faults.index.words, _WORDS):
            if faults.index.at_ends[word, qubit]:
                faults.index.words = word + 1


@inner
def _clear(faults: Record, draft: Draft) -> None:
    index, bits = faults.index, 8
    for detector in range(64 * index.words):
        index.holder_count[detector] = 0
        for block in range(index.slots + 63 >> 6):
            index.holders[detector, block] = 0
    while 1 << bits < 16 * draft.size and bits < _MAX_BUCKET_BITS:
        bits += 1
    for bucket in range(1 << bits):
        faults.by_key[bucket] = faults.by_detectors[bucket] = 0
    faults.bucket_shift, faults.slots, index.slots = 64 - bits, 1, 1


@inner
def refill(faults: Record, draft: Draft) -> None:
    """Start afresh from the trial."""
    _clear(faults, draft)
    for name in range(len(faults.slot_of)):
        faults.slot_of[name] = 0
    faults.ends = faults.index.words = 0
    enter_ends(faults, draft)
    swap_in_trial(faults, draft)
    keep(faults)
    faults.fresh_slots = faults.slots


@inner
def compact(faults: Record, draft: Draft) -> None:
    """Drop the dead slots, which slow every lookup. A slot only moves down, so this works in place."""
    slots = faults.slots
    _clear(faults, draft)
    for slot in range(1, slots):
        copies = faults.copies[slot]
        if copies:
            faults.moved_to[slot] = _slot_for(faults, faults.key[slot], faults.detectors[slot])
            faults.copies[faults.moved_to[slot]] = copies
    for place in range(draft.size + faults.ends):
        name = name_of(draft.gates[place]) if place < draft.size else END + place - draft.size
        faults.slot_of[name] = faults.moved_to[faults.slot_of[name]]
    faults.kept_slots = faults.fresh_slots = faults.slots
