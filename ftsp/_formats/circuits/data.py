"""Telling a file's data qubits from its ancillas, and numbering them from 0."""

from __future__ import annotations

from collections.abc import Sequence, Set

from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._formats.circuits.draft import Draft
from ftsp._formats.circuits.facts import NO_PARITY, UnusableError
from ftsp._formats.circuits.marks import TableEntry
from ftsp._formats.circuits.qubit_lists import listed, named
from ftsp._formats.stim.writer import site_lines
from ftsp._keywords import option
from ftsp._model.ops import Gate, Op, last_measurements

# Simulators hold every qubit up to the highest number, so wider gaps are closed.
_HIGHEST_KEPT_NUMBER = 4095


def default_data(draft: Draft, n: int | None, origin: str, *, is_ours: bool) -> list[tuple[Sequence[int], str]]:
    """Which qubits may be the data, the likeliest first, each with a note or with "".

    They are the first `n` that are not measured at their end. If there are fewer, some are idle or read out. In a file
    that `is_ours`, the usual ones need no note.
    """
    unmeasured = _in_order(draft, draft.qubits - last_measurements(draft.ops).keys())
    if n and len(unmeasured) < n:
        usual = list(draft.sites)[:n] if len(draft.sites) >= n else list(range(n))
        guesses = [usual]
        last, first = _read_into(draft, n, last=True), _read_into(draft, n, last=False)
        if last and last != usual and (draft.compiled or not unmeasured):
            moved = draft.compiled or not draft.qubits >= set(range(n))
            guesses.insert(0 if moved else 1, last)
        if first and first not in guesses:
            guesses.append(first)
        note = "The data are taken to be qubits {}. " + f"{option('data')} names others."
        return [
            (data, "" if is_ours and data == usual else note.format(listed(data, draft.registers))) for data in guesses
        ]
    if not unmeasured:
        raise InputError(
            f"{origin} measures every qubit at its end, so none is left to hold the state. "
            f"Name the data qubits, such as with {option('data', '0-6')}, and their readout is left out."
        )
    return [(unmeasured[:n], "")]


def _read_into(draft: Draft, n: int, *, last: bool) -> list[int] | None:
    """The qubits behind the first or last `n` bits. A compiler may move the data, but keeps their readout's bits."""
    measured = [op.qubits[0] for op in draft.ops if op.measures]
    by_bit = [qubit for _, qubit in sorted(zip(draft.bits or range(len(measured)), measured, strict=True))]
    qubits = by_bit[-n:] if last else by_bit[:n]
    return qubits if len(set(qubits)) == n and (last or draft.bits != sorted(draft.bits)) else None


def put_data_first(draft: Draft, data: Sequence[int]) -> None:
    """Move the data to qubits 0, 1, …, and reset each qubit but the inputs before its first use."""
    for _, wires, what in draft.marks:
        if isinstance(what, TableEntry) and wires[0].qubit not in data:
            raise UnusableError(f"line {what.line}: {NO_PARITY}")
    last = last_measurements(draft.ops)
    ancillas = _in_order(draft, draft.qubits - set(data))
    if unmeasured := [qubit for qubit in ancillas if qubit not in last]:
        draft.note(
            f"{named(unmeasured, draft.registers).replace('q', 'Q', 1)} {'are' if unmeasured[1:] else 'is'} neither "
            "data nor measured at the end, and so can reject no run there. "
            f"Add the measurement if it is missing, or name the data with {option('data')}."
        )
    place = {qubit: index for index, qubit in enumerate((*data, *ancillas))}
    if draft.sites and (unplaced := place.keys() - draft.sites.keys()):
        raise UnusableError(
            f"it gives the other qubits a site, but not the {named(unplaced, draft.registers)}. "
            f"Add a line such as {site_lines([17])[0]!r} for each."
        )
    ends = {qubit: last[qubit] for qubit in ancillas if qubit in last}
    first = {qubit: op for op in reversed(draft.ops) for qubit in op.qubits}
    unreset = (qubit for qubit in in_time(place) if qubit not in first or not first[qubit].resets)
    draft.unreset = tuple(qubit for qubit in unreset if qubit not in draft.inputs)
    draft.rewrite(
        ([op] * (position <= ends.get(op.qubits[0], position)) for position, op in enumerate(draft.ops)),
        start=[Op(Gate.R, (qubit,)) for qubit in draft.unreset],
    )
    draft.keep_wires(lambda _, qubit: qubit in place)
    draft.sites = {qubit: site for qubit, site in draft.sites.items() if qubit in place}

    in_place = all(place[qubit] == qubit for qubit in (place if draft.sites else data))
    if not in_place or max(ancillas, default=0) > max(_HIGHEST_KEPT_NUMBER, len(first)):
        draft.renumber(place)
        rest = f", then the ancillas {listed(ancillas, draft.registers)}" if ancillas else ""
        draft.note(
            f"Qubits are renumbered from 0: first the data {listed(data, draft.registers)}{rest}. "
            f"{option('data')} sets the order."
        )


def _in_order(draft: Draft, qubits: Set[int]) -> list[int]:
    return [qubit for qubit in dict.fromkeys([*draft.sites, *sorted(qubits)]) if qubit in qubits]
