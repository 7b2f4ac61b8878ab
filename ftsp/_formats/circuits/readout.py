"""Leaving out a file's final readout of the data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._formats.circuits.draft import ONLY_IN_THE_READOUT, Draft, flip_of
from ftsp._formats.circuits.facts import UnusableError
from ftsp._formats.circuits.marks import WRONG_RESULT, Conditional, Mark, TableEntry, WrittenChannel
from ftsp._model.ops import Gate, Op, last_measurements
from ftsp._model.parity import Parity
from ftsp._model.source import Delay


def readout_of(draft: Draft, data: Sequence[int]) -> dict[int, int]:
    """The position of each data qubit's readout. There is one only if every data qubit is measured at its end."""
    last = last_measurements(draft.ops)
    return {qubit: last[qubit] for qubit in data} if all(qubit in last for qubit in data) else {}


def leave_out_readout(draft: Draft, data: Sequence[int], basis: Pauli | None, *, in_y: bool) -> list[int]:
    """The measurements that stay. Unless its `basis` is given, a readout is in X if each qubit has an H before it.

    One in X may be taken to be `in_y`, with an S† before it.
    """
    readout = readout_of(draft, data)
    if not draft.read_as_products <= readout.keys():
        raise UnusableError(ONLY_IN_THE_READOUT)
    if not readout:
        return list(range(draft.measurements))
    ops = draft.ops
    inverting, after_h = _surroundings(ops, readout)
    in_x = after_h if basis is None else basis is Pauli.X
    gone = {position for position, op in enumerate(ops) if position >= readout.get(op.qubits[0], len(ops))}
    result_at = {position: index for index, position in enumerate(at for at, op in enumerate(ops) if op.measures)}
    stays = [index for position, index in result_at.items() if position not in gone]

    draft.marks = [_before_the_readout(mark, ops, readout) for mark in in_time(draft.marks)]
    draft.keep_wires(lambda position, qubit: position <= readout.get(qubit, position))
    number = {old: new for new, old in enumerate(stays)}
    draft.marks = [_renumbered(mark, number) for mark in in_time(draft.marks)]
    flips = Counter(ops[position].qubits[0] for position in inverting)
    read = {result_at[readout[q]]: Parity(frozenset([~index]), bool(flips[q] % 2)) for index, q in enumerate(data)}
    draft.replace_results(read | {old: Parity.of(new) for old, new in number.items()})
    bases = (Pauli.X if (ops[position].gate is Gate.MX) != in_x else Pauli.Z for position in readout.values())
    draft.shots = draft.shots._replace(bases=frozenset(bases), in_y=in_y)
    # The H before a readout in X is undone and not removed, so that what stands between the two keeps its meaning.
    gates = [Gate.H] * in_x + [Gate.S] * in_y
    undoing = {position: [Op(gate, (qubit,)) for gate in gates] for qubit, position in readout.items()}
    gone |= inverting
    draft.rewrite(undoing.get(position, [op] * (position not in gone)) for position, op in enumerate(ops))
    draft.measurements, draft.bits = len(stays), [draft.bits[index] for index in stays] if draft.bits else []
    how = f", taken to be in {'Y' if in_y else basis}," if basis or in_y else ""
    draft.note(
        f"The final readout of the data{how} is left out, with {'its H gates and ' * in_x}every detector that uses it."
    )
    return stays


def _before_the_readout(mark: Mark, ops: Sequence[Op], readout: Mapping[int, int]) -> Mark:
    """A wrong result of the readout becomes a flip of its qubit. A delay after it tells that it was read early."""
    if isinstance(mark.what, Delay) and len(mark.wires) == 1:
        read_at = readout.get(mark.wires[0].qubit, mark.position)
        return Mark(read_at, mark.wires, mark.what._replace(is_harmless=True)) if read_at < mark.position else mark
    if isinstance(mark.what, WrittenChannel) and mark.wires and readout.get(mark.wires[0].qubit) == mark.position - 1:
        letter, chance = mark.what.paulis[0]
        if letter == WRONG_RESULT:
            flip = flip_of(ops[mark.position - 1]).gate.value
            return Mark(mark.position - 1, mark.wires, WrittenChannel(((flip, chance),), readout=True))
    return mark


def _renumbered(mark: Mark, number: Mapping[int, int]) -> Mark:
    what = mark.what
    try:
        if isinstance(what, Conditional):
            what = what._replace(measurements=tuple(number[old] for old in what.measurements))
        elif isinstance(what, TableEntry):
            results, ones = (frozenset(number[old] for old in each) for each in (what.results, what.ones))
            what = what._replace(results=results, ones=ones)
    except KeyError:
        raise UnusableError("a Pauli depends on the readout of the data. Give the state preparation alone.") from None
    return mark._replace(what=what)


def _surroundings(ops: Sequence[Op], readout: Mapping[int, int]) -> tuple[set[int], bool]:
    """The flips before the readout that only invert a result, as they follow it too; and whether each has an H."""
    before: dict[int, list[int]] = {qubit: [] for qubit in readout}
    after: dict[int, list[int]] = {qubit: [] for qubit in readout}
    for position, op in enumerate(in_time(ops)):
        for qubit in op.qubits:
            if qubit in readout and position != readout[qubit]:
                (before if position < readout[qubit] else after)[qubit].append(position)
    inverting = set()
    for qubit, wire in before.items():
        flip = flip_of(ops[readout[qubit]])
        for position in after[qubit]:
            if not wire or not ops[wire[-1]] == ops[position] == flip:
                break
            inverting.add(wire.pop())
    return inverting, all(wire and ops[wire[-1]].gate is Gate.H for wire in before.values())
