"""The circuit that a walk has kept, and the trial that a move makes of it."""

from __future__ import annotations

from numba.extending import register_jitable

from ftsp._kernels import inner
from ftsp._synthesis.kernels.bits import ALL_BITS, as_index
from ftsp._synthesis.kernels.records import record
from ftsp._synthesis.kernels.weights import MAX_FAULTS
from ftsp._synthesis.search.gates import (
    MAX_GATES,
    MAX_INPUTS,
    MAX_QUBITS,
    MAX_SEGMENTS,
    MAX_SITES,
    Draft,
    control_of,
    target_of,
)

MAX_RANK = 3  # of a defect that can be repaired
MOST_CHECK_WEIGHT = 48
MOST_FLAGGED_WEIGHT = 16
MOST_NEIGHBOURS = 24
MOST_MOVES = 16
NOWHERE = -1
STAMP_BITS = 15

# A check ends in the basis that it is measured in. A partner ends in the other one, so its result is random, and it
# only counts toward the parity of the checks that its virtual gates reach. A gate can be virtual if the role of its
# control is positive, and that of its target is the negative of that. With a frame, any last gate of a partner
# can be, as an update by its result.
Z_CHECK, X_CHECK, Z_PARTNER, X_PARTNER = ROLES = (-1, 2, 1, -2)

# Flags that catch a check's own hook errors. A step is a CNOT from a wire to a flag or, if that is 0, to the support.
_GADGET = record(flags="i8", size="i8", steps=(record(wire="u1", flag="u1"), 4 * MOST_FLAGGED_WEIGHT))

_CHIP = record(
    sites="i8",  # how many there are; 0 without a device
    has_frame="?",
    data_are_fixed="?",  # whether a placement pins them
    degree=("u1", MAX_SITES),
    neighbours=("u2", (MAX_SITES, MOST_NEIGHBOURS)),
    distance=("u1", (MAX_SITES, MAX_SITES)),
)

# What the qubits must be at the end. It never changes.
_ENDS = record(
    data_qubits="i8",
    first_spare="i8",  # The ancillas from here on are each alone in a detector.
    roles="i8",  # Those ancillas take so many of the ROLES in turn.
    most_qubits="i8",
    minds_pauses="?",
    effect=("u8", MAX_QUBITS),  # the hash of the Z stabilizers that an X flip at the end violates
    plus=("u1", MAX_QUBITS),  # whether an ancilla ends in |+>
    role=("i1", MAX_QUBITS),  # 0 for the qubits before `first_spare`
    # The X checks and logical operators of a round's input. Each is an unknown in the forms of its qubits.
    unknowns="i8",  # 0 for a circuit without inputs
    unknown_word=("u8", MAX_INPUTS),
    support_end=("i4", MAX_INPUTS + 1),  # Unknown i is on supports[support_end[i] : support_end[i + 1]].
    supports=("u1", MAX_INPUTS * MAX_INPUTS),
    unused="i8",  # how many ancillas of each role to keep beyond the last one in use
    # Light stabilizers of type Z and of type X. Each is its weight, then its qubits.
    stabilizers=("i2", (2, 512, MOST_CHECK_WEIGHT)),
    stabilizer_count=("i8", 2),
    gadgets=(_GADGET, MOST_FLAGGED_WEIGHT + 1),  # by the weight of the check
)

# Gates keep their names through a move, so that only those whose fault changed need a second look.
_NAMES = record(
    free=("u2", MAX_GATES),  # a stack
    free_count="i8",
    taken="i8",  # how many the trial has taken from its top
    dropped=("u2", MAX_GATES),  # those of the gates that the trial has deleted
    dropped_count="i8",
)

DRAFT = record(
    random="u8",  # It makes the draft a stream of random numbers.
    ends=_ENDS,
    chip=_CHIP,
    names=_NAMES,
    misses=("u2", (MAX_GATES, MOST_MOVES)),  # by the name of the gate, as misses.py explains
    kept=record(
        size="i8",
        gates=("i8", MAX_GATES),
        starts=("u8", MAX_QUBITS),
        entering=("u2", MAX_QUBITS),
        sites=("i2", MAX_QUBITS),
    ),
    # The trial.
    qubits="i8",
    size="i8",
    most_gates="i8",  # With more, the trial could not be accepted.
    gates=("i8", MAX_GATES),
    starts=("u8", MAX_QUBITS),  # the first form: 0 for |0>, a random word of its own for |+>, or that of an input
    entering=("u2", MAX_QUBITS),  # 1 more than the data qubit that enters on it, or 0 if it is reset
    sites=("i2", MAX_QUBITS),  # NOWHERE for an unused ancilla
    # Its analysis, which edits.py explains. Segment q is the start of qubit q. Then each gate has two segments, which
    # follow its control and its target.
    form=("u8", MAX_SEGMENTS),
    effect=("u8", MAX_SEGMENTS),
    defect_form=("u8", 1 << MAX_RANK),  # for each set of the defect's terms, their sum
    defect_effect=("u8", 1 << MAX_RANK),
    virtual=("u1", MAX_GATES),
    fault_mask=("u8", MAX_GATES),  # all bits, or none for a virtual gate whose fault cannot happen
    # The gates whose faults of one Pauli type a new check is to catch. An error that enters on qubit q is ~q.
    to_catch=record(side="i8", count="i8", gates=("i8", MAX_FAULTS)),
    # Scratch for a new check.
    support=("i8", MOST_CHECK_WEIGHT),  # the segments that it measures
    support_spots=("i8", MOST_CHECK_WEIGHT),  # where in the list it meets each of them
    check_wires=("i8", MOST_FLAGGED_WEIGHT),  # its ancilla, and then its flags
    in_error=("u1", MAX_QUBITS),
    in_path=("i4", MAX_SEGMENTS),  # the segments that the error passes
    last_segment=("i4", MAX_QUBITS),
    # Scratch for passes through the list, with the present value of each wire.
    wire_form=("u8", MAX_QUBITS),
    input_defect=("u8", MAX_INPUTS),  # by how much each input's effect differs from that of its output
    is_online=("u1", MAX_QUBITS),  # whether the wire lies in the future of an input
    wire_role=("i1", MAX_QUBITS),
    next_virtual=("i4", MAX_QUBITS),
    sweep="i8",  # It counts the passes that look for an unused ancilla.
    seen_in=("i8", MAX_QUBITS),  # the last such pass that met each qubit
    # Scratch for reordering the list.
    in_future=("u8", MAX_QUBITS),  # Whole words are faster here than bytes.
    waits=("u1", MAX_GATES),
    delayed=("i8", MAX_GATES),
    # Scratch for the matches of `edits.find`.
    matches=("i4", MAX_SEGMENTS),
    controls=("i4", MAX_SEGMENTS),
    targets=("i4", MAX_SEGMENTS),
    # Scratch for `edits.may_occur`: each bucket of values has the stamp of the last pass that met one of them.
    stamp="u1",
    stamps=("u1", 1 << STAMP_BITS),
)


@inner
def reset_trial(draft: Draft) -> None:
    draft.size, draft.names.taken, draft.names.dropped_count = draft.kept.size, 0, 0
    for index in range(draft.size):
        draft.gates[index] = draft.kept.gates[index]
    for qubit in range(draft.qubits):
        draft.starts[qubit] = draft.kept.starts[qubit]
    for qubit in range(draft.qubits if draft.ends.unknowns else 0):
        draft.entering[qubit] = draft.kept.entering[qubit]
    for qubit in range(draft.qubits if draft.chip.sites else 0):
        draft.sites[qubit] = draft.kept.sites[qubit]


@inner
def keep_trial(draft: Draft) -> None:
    draft.kept.size, names = draft.size, draft.names
    for index in range(draft.size):
        draft.kept.gates[index] = draft.gates[index]
    for qubit in range(draft.qubits):
        draft.kept.starts[qubit], draft.kept.sites[qubit] = draft.starts[qubit], draft.sites[qubit]
        draft.kept.entering[qubit] = draft.entering[qubit]
    names.free_count -= names.taken
    for index in range(names.dropped_count):
        names.free[names.free_count] = names.dropped[index]
        names.free_count += 1
        for move in range(MOST_MOVES):
            draft.misses[names.dropped[index], move] = 0


@inner
def fit_ancillas(draft: Draft) -> None:
    """Reset the trial, with just enough unused ancillas: each costs time in every step."""
    used = draft.ends.first_spare
    for qubit in range(draft.qubits):
        used = max(used, (qubit + 1) * (draft.kept.entering[qubit] != 0))
    for index in range(draft.kept.size):
        used = max(used, control_of(draft.kept.gates[index]) + 1, target_of(draft.kept.gates[index]) + 1)
    for qubit in range(draft.qubits):
        draft.starts[qubit] = draft.entering[qubit] = 0
    draft.qubits = min(used + draft.ends.unused * draft.ends.roles, draft.ends.most_qubits)
    reset_trial(draft)


@register_jitable  # type: ignore[untyped-decorator]
def can_be_virtual(control_role: int, target_role: int, has_frame: bool) -> bool:
    """Whether a gate between these roles can be virtual. A wire that a real gate follows has the role 0."""
    is_update = has_frame & ((control_role == Z_PARTNER) | (target_role == X_PARTNER))
    return is_update | (control_role > 0) & (control_role + target_role == 0)


@inner
def may_move(draft: Draft, qubit: int) -> bool:
    return bool(qubit >= draft.ends.data_qubits or not draft.chip.data_are_fixed)


@inner
def mark_virtual_gates(draft: Draft) -> int:
    """A last gate between two ancillas that are measured alike only adds one result to the other. Count those."""
    if draft.ends.roles < len(ROLES):
        return 0
    for qubit in range(draft.qubits):
        draft.wire_role[qubit], draft.next_virtual[qubit] = draft.ends.role[qubit], MAX_GATES - 1
    count = 0
    for done in range(draft.size):
        index = as_index(draft.size - 1 - done)
        control, target = control_of(draft.gates[index]), target_of(draft.gates[index])
        role = draft.wire_role[control]
        draft.virtual[index] = can_be_virtual(role, draft.wire_role[target], draft.chip.has_frame)
        draft.fault_mask[index] = ALL_BITS
        if draft.virtual[index]:
            # Only the earliest one stands for something real: the flip of the partner's measurement.
            partner = control if role == Z_PARTNER else target
            draft.fault_mask[draft.next_virtual[partner]], draft.next_virtual[partner] = 0, index
            count += 1
        else:
            draft.wire_role[control] = draft.wire_role[target] = 0
    return count


@inner
def mark_online(draft: Draft) -> None:
    """Find the wires that end in the future of an input. A virtual gate only passes on its partner's result."""
    for qubit in range(draft.qubits):
        draft.is_online[qubit] = draft.entering[qubit] != 0
    for index in range(draft.size):
        control, target = control_of(draft.gates[index]), target_of(draft.gates[index])
        either = draft.is_online[control] | draft.is_online[target]
        if not draft.virtual[index]:
            draft.is_online[control] = draft.is_online[target] = either
        else:
            draft.is_online[target if draft.ends.role[control] == Z_PARTNER else control] = either
