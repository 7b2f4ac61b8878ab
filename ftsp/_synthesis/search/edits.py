"""The edits of the trial circuit, and the repair that makes it prepare the state again.

A wire segment's *form* is its Z value as a function of the |+> starts. Its *effect* is what an X flip there would
flip at the end. The *defect* is the sum of form ⊗ effect over the |+> starts, and is zero for a valid circuit.
In a round, each X check and logical operator of the input adds a term, as it must do what it does on the output.
Adding or deleting a CNOT adds form(control) ⊗ effect(target) to it.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ftsp._kernels import Word, Words, inner, popcount, trailing_zeros
from ftsp._synthesis.kernels.bits import ALL_BITS, WORD_BITS, as_index, bit_of, without_lowest
from ftsp._synthesis.kernels.stream import below, coin
from ftsp._synthesis.search.draft import MAX_RANK, NOWHERE, STAMP_BITS, may_move
from ftsp._synthesis.search.gates import LANES, Draft, control_of, equal_lanes, name_of, pack, target_of, touching_lanes

_SPLIT_TRIES = 56
_JOIN_TRIES = 8
_STAMP_SHIFT = np.uint64(WORD_BITS - STAMP_BITS)
_ALL_LANES = np.uint64((1 << LANES) - 1)
_TAG_MASK = (1 << MAX_RANK) - 1  # A match is a segment, with a set of the defect's terms as a tag in its low bits.


@inner
def segment_count(draft: Draft) -> int:
    return int(draft.qubits + 2 * draft.size)


@inner
def segment_after(draft: Draft, index: int, on_target: int) -> int:
    return int(draft.qubits + 2 * index + on_target)


@inner
def gate_before(draft: Draft, segment: int) -> int:
    """The index of the gate that the segment follows, or -1 for the start of a qubit."""
    return -1 if segment < draft.qubits else int(segment - draft.qubits) >> 1


@inner
def qubit_of(draft: Draft, segment: int) -> int:
    if segment < draft.qubits:
        return segment
    gate = draft.gates[gate_before(draft, segment)]
    return target_of(gate) if (segment - draft.qubits) & 1 else control_of(gate)


@inner
def next_gate_on(draft: Draft, qubit: int, after: int) -> int:
    """The index of the qubit's next gate, or else the number of gates."""
    index = after + 1
    while index < draft.size:
        lanes = touching_lanes(draft.gates, index, qubit)
        if lanes:
            return int(min(index + trailing_zeros(lanes), draft.size))
        index += LANES
    return int(draft.size)


@inner
def unused_ancilla(draft: Draft, role: int, after: int) -> int:
    """The next unused ancilla with that role, or -1."""
    draft.sweep += 1
    for index in range(draft.size):
        draft.seen_in[control_of(draft.gates[index])] = draft.seen_in[target_of(draft.gates[index])] = draft.sweep
    for qubit in range(max(draft.ends.first_spare, after + 1), draft.qubits):
        if draft.ends.role[qubit] == role and draft.seen_in[qubit] != draft.sweep:
            return qubit
    return -1


@inner
def find_forms(draft: Draft) -> None:
    qubits = draft.qubits
    for qubit in range(qubits):
        draft.form[qubit] = draft.starts[qubit]
    for qubit in range(qubits):
        draft.wire_form[qubit] = draft.starts[qubit]
    for index in range(draft.size):
        gate, segment = draft.gates[index], as_index(qubits + 2 * index)
        control_form = draft.wire_form[control_of(gate)]
        target_form = draft.wire_form[target_of(gate)] = draft.wire_form[target_of(gate)] ^ control_form
        draft.form[segment], draft.form[segment + 1] = control_form, target_form


@inner
def find_effects(draft: Draft) -> None:
    """The effects of the starts serve as the wires on the way back."""
    qubits, size = draft.qubits, draft.size
    for qubit in range(qubits):
        draft.effect[qubit] = draft.ends.effect[qubit]
    for done in range(size):
        index = as_index(size - 1 - done)
        gate, segment = draft.gates[index], as_index(qubits + 2 * index)
        control_effect, target_effect = draft.effect[control_of(gate)], draft.effect[target_of(gate)]
        draft.effect[control_of(gate)] = control_effect ^ target_effect
        draft.effect[segment], draft.effect[segment + 1] = control_effect, target_effect


@inner
def analyse(draft: Draft, by_effect: int) -> None:
    """Find the effect of each segment, or else its form."""
    if by_effect:
        find_effects(draft)
    else:
        find_forms(draft)


@inner
def _add_to_defect(draft: Draft, rank: int, form: Word, effect: Word) -> int:
    """Return the new number of terms. One past MAX_RANK is not kept."""
    for term in range(rank):
        known = draft.defect_effect[1 << term]
        if effect ^ known < effect:
            effect ^= known
            draft.defect_form[1 << term] ^= form
    if effect and rank < MAX_RANK:
        draft.defect_form[1 << rank], draft.defect_effect[1 << rank] = form, effect
    return rank + 1 if effect else rank


@inner
def _factor_defect(draft: Draft) -> int:
    """Write the defect as a sum of terms, kept at indices 1, 2, 4. Return their number, or MAX_RANK + 1."""
    rank, ends = 0, draft.ends
    for start in range(0, draft.qubits, LANES):
        zero = equal_lanes(draft.starts, start, np.uint64(0)) | equal_lanes(draft.effect, start, np.uint64(0))
        wrong = ~zero & _ALL_LANES
        while wrong:
            qubit, wrong = start + trailing_zeros(wrong), without_lowest(wrong)
            if not draft.entering[qubit]:
                rank = _add_to_defect(draft, rank, draft.starts[qubit], draft.effect[qubit])
                if rank > MAX_RANK:
                    return rank
    for qubit in range(draft.qubits if ends.unknowns else 0):
        if draft.entering[qubit]:
            data = as_index(draft.entering[qubit] - 1)
            draft.input_defect[data] = draft.effect[qubit] ^ ends.effect[data]
    for unknown in range(ends.unknowns):
        effect = np.uint64(0)
        for entry in range(np.uint64(ends.support_end[unknown]), np.uint64(ends.support_end[unknown + 1])):
            effect ^= draft.input_defect[ends.supports[entry]]
        rank = _add_to_defect(draft, rank, ends.unknown_word[unknown], effect)
        if rank > MAX_RANK:
            break
    return rank


@inner
def find(words: Words, length: int, value: Word, found: Any, count: int, tag: int) -> int:
    """Append a match to found[:count] for each segment that has the value, and return the new count."""
    for start in range(0, length, WORD_BITS):
        lanes = np.uint64(0)
        for offset in range(0, WORD_BITS, LANES):
            lanes |= equal_lanes(words, start + offset, value) << np.uint64(offset)
        lanes &= ALL_BITS >> np.uint64(max(start + WORD_BITS - length, 0))
        while lanes:
            found[np.uint64(count)] = start + trailing_zeros(lanes) << MAX_RANK | tag
            count += 1
            lanes = without_lowest(lanes)
    return count


@inner
def random_match(draft: Draft, count: int) -> int:
    """The segment of one of the first `count` matches."""
    return int(draft.matches[below(draft, count)] >> MAX_RANK)


@inner
def _occurs(words: Words, length: int, value: Word) -> bool:
    for start in range(0, length, LANES):
        lanes = equal_lanes(words, start, value)
        if lanes:
            return start + trailing_zeros(lanes) < length
    return False


@inner
def stamp_all(draft: Draft, words: Words) -> None:
    """Prepare `may_occur` for these values of the segments."""
    draft.stamp += 1
    stamp = draft.stamp
    for segment in range(segment_count(draft)):
        draft.stamps[words[segment] >> _STAMP_SHIFT] = stamp


@inner
def may_occur(draft: Draft, value: Word) -> bool:
    """A value whose bucket lacks the last stamp does not occur, which spares nearly all searches for it."""
    return bool(draft.stamps[value >> _STAMP_SHIFT] == draft.stamp and value)


@inner
def align(draft: Draft, first: int, second: int) -> int:
    """A position in the list that both segments pass, after reordering if need be, or -1 if one precedes the other."""
    if gate_before(draft, first) > gate_before(draft, second):
        first, second = second, first
    early, late = qubit_of(draft, first), qubit_of(draft, second)
    start = gate_before(draft, second)
    end = next_gate_on(draft, early, gate_before(draft, first))
    if early == late or end == start:
        return -1
    if end > start:
        return start + 1

    # Delay the future of the early segment. A branch on each gate would be mispredicted.
    for qubit in range(draft.qubits):
        draft.in_future[qubit] = False
    draft.in_future[early] = True
    for index in range(np.uint64(end), np.uint64(start + 1)):
        control, target = control_of(draft.gates[index]), target_of(draft.gates[index])
        waits = draft.waits[index] = draft.in_future[control] | draft.in_future[target]
        draft.in_future[control] = draft.in_future[target] = waits
        if waits & ((control == late) | (target == late)):
            return -1
    delayed, position = np.uint64(0), np.uint64(end)
    for index in range(np.uint64(end), np.uint64(start + 1)):
        draft.delayed[delayed] = draft.gates[position] = draft.gates[index]
        delayed += np.uint64(draft.waits[index])
        position += np.uint64(1) - np.uint64(draft.waits[index])
    for index in range(delayed):
        draft.gates[position + index] = draft.delayed[index]
    return int(np.int64(position))


@inner
def insert(draft: Draft, position: int, control: int, target: int) -> None:
    for offset in range(draft.size - position):
        index = np.uint64(draft.size - offset)
        draft.gates[index] = draft.gates[index - np.uint64(1)]
    draft.names.taken += 1
    draft.gates[position] = pack(control, target, draft.names.free[draft.names.free_count - draft.names.taken])
    draft.size += 1


@inner
def join(draft: Draft, control_segment: int, target_segment: int) -> bool:
    """Insert a CNOT between two segments, if they can be aligned."""
    control, target = qubit_of(draft, control_segment), qubit_of(draft, target_segment)
    position = align(draft, control_segment, target_segment)
    if position >= 0:
        insert(draft, position, control, target)
    return position >= 0


@inner
def delete(draft: Draft, position: int) -> None:
    draft.names.dropped[draft.names.dropped_count] = name_of(draft.gates[position])
    draft.names.dropped_count += 1
    draft.size -= 1
    for index in range(np.uint64(position), np.uint64(draft.size)):
        draft.gates[index] = draft.gates[index + np.uint64(1)]


@inner
def exchange_pasts(draft: Draft, first: int, second: int, position: int) -> None:
    """Swap two qubits in their starts and in all gates before the position."""
    for index in range(position):
        gate = draft.gates[index]
        on_control = (control_of(gate) == first) | (control_of(gate) == second)
        on_target = (target_of(gate) == first) | (target_of(gate) == second)
        draft.gates[index] = gate ^ pack((first ^ second) * on_control, (first ^ second) * on_target, 0)
    draft.starts[first], draft.starts[second] = draft.starts[second], draft.starts[first]
    draft.entering[first], draft.entering[second] = draft.entering[second], draft.entering[first]
    # On a device, either the pasts change sites or the futures do.
    if draft.chip.sites and position and may_move(draft, min(first, second)):
        strands_data = min(first, second) < draft.ends.data_qubits and draft.sites[max(first, second)] == NOWHERE
        if not strands_data and (position == draft.size or coin(draft)):
            draft.sites[first], draft.sites[second] = draft.sites[second], draft.sites[first]


@inner
def _split(draft: Draft) -> bool:
    """Add a gate that does part of the job of a rank-one repair, where some segment can do the rest."""
    by_form, segments = coin(draft), segment_count(draft)
    if not by_form:
        find_forms(draft)
    parts, whole = (draft.form, draft.defect_form[1]) if by_form else (draft.effect, draft.defect_effect[1])
    others, wanted = (draft.effect, draft.defect_effect[1]) if by_form else (draft.form, draft.defect_form[1])
    partners = find(others, segments, wanted, draft.matches, 0, 0)
    if not partners:
        return False
    if by_form:
        find_forms(draft)
    stamp_all(draft, parts)
    for _ in range(_SPLIT_TRIES):
        part = as_index(below(draft, segments))
        rest = parts[part] ^ whole
        if may_occur(draft, rest) and parts[part] and _occurs(parts, segments, rest):
            partner = random_match(draft, partners)
            if join(draft, part, partner) if by_form else join(draft, partner, part):
                return True
    return False


@inner
def _lower_rank(draft: Draft, rank: int, old_control: int, old_target: int) -> bool:
    """Add a gate whose form and effect are sums of the defect's terms that share an odd number of them."""
    controls, targets, segments = 0, 0, segment_count(draft)
    for terms in range(1, 1 << rank):
        rest = terms & terms - 1  # all but the lowest
        if rest:
            draft.defect_form[terms] = draft.defect_form[rest] ^ draft.defect_form[terms ^ rest]
            draft.defect_effect[terms] = draft.defect_effect[rest] ^ draft.defect_effect[terms ^ rest]
        targets = find(draft.effect, segments, draft.defect_effect[terms], draft.targets, targets, terms)
    if not targets:
        return False
    find_forms(draft)
    for terms in range(1, 1 << rank):
        controls = find(draft.form, segments, draft.defect_form[terms], draft.controls, controls, terms)
    tried = np.uint64(0)  # Among a few pairs, the same one is often drawn again.
    for _ in range(min(controls * targets, _JOIN_TRIES)):
        first, second = below(draft, controls), below(draft, targets)
        pair = bit_of(first * targets + second) if controls * targets <= WORD_BITS else np.uint64(0)
        if tried & pair:
            continue
        tagged, tried = (draft.controls[first], draft.targets[second]), tried | pair
        odd = popcount(np.uint64(tagged[0] & tagged[1] & _TAG_MASK)) & 1
        control, target = tagged[0] >> MAX_RANK, tagged[1] >> MAX_RANK
        if odd and (control != old_control or target != old_target) and join(draft, control, target):
            return True
    return False


@inner
def repair(draft: Draft, splits: int, old_control: int, old_target: int) -> bool:
    """Make the trial valid, with `splits` more gates than it needs. Joining the two old segments is no move."""
    while True:
        find_effects(draft)
        rank = _factor_defect(draft)
        if rank == 0:
            return True
        if rank > MAX_RANK or draft.size + rank + splits > draft.most_gates:
            return False
        if rank == 1 and splits:
            splits -= 1
            if not _split(draft):
                return False
        elif not _lower_rank(draft, rank, old_control, old_target):
            return False
        elif rank == 1:
            return True
        old_control = old_target = -1
