"""Telling a file's data qubits from its ancillas, and numbering them from 0."""

from __future__ import annotations

from collections.abc import Sequence

from ftsp._circuits.draft import Draft
from ftsp._circuits.ops import Gate, Op, last_measurements
from ftsp._circuits.qubit_lists import listed, named
from ftsp._deadline import in_time
from ftsp._errors import InputError

# Simulators hold every qubit up to the highest number, so wider gaps are closed.
_HIGHEST_KEPT_NUMBER = 4095


def default_data(draft: Draft, n: int | None, origin: str) -> Sequence[int]:
    """The first `n` qubits that are not measured at their end. If there are fewer, some are idle or read out."""
    unmeasured = sorted(_qubits(draft.ops) - last_measurements(draft.ops).keys())
    if n and len(unmeasured) < n:
        draft.note(f"The data are taken to be qubits 0-{n - 1}. --data names others.")
        return range(n)
    if not unmeasured:
        raise InputError(
            f"{origin} measures every qubit at its end, so none is left to hold the state. "
            "Name the data qubits with --data, such as --data 0-6, and their readout is left out."
        )
    return unmeasured[:n]


def put_data_first(draft: Draft, data: Sequence[int]) -> None:
    """Move the data to qubits 0, 1, …, and reset each qubit before its first use."""
    last = last_measurements(draft.ops)
    ancillas = sorted(_qubits(draft.ops) - set(data))
    if unmeasured := [qubit for qubit in ancillas if qubit not in last]:
        draft.note(
            f"{named(unmeasured, draft.registers).replace('q', 'Q', 1)} {'are' if unmeasured[1:] else 'is'} neither "
            "data nor measured at the end, and so can reject no run there. "
            "Add the measurement if it is missing, or name the data with --data."
        )
    ends = {qubit: last[qubit] for qubit in ancillas if qubit in last}
    draft.rewrite([op] * (position <= ends.get(op.qubits[0], position)) for position, op in enumerate(draft.ops))
    ops = draft.ops
    first = {qubit: op for op in reversed(ops) for qubit in op.qubits}
    resets = [Op(Gate.R, (q,)) for q in in_time((*data, *ancillas)) if q not in first or not first[q].resets]
    draft.rewrite(([op] for op in ops), start=resets)
    ops = draft.ops

    if list(data) != list(range(len(data))) or max(ancillas, default=0) > max(_HIGHEST_KEPT_NUMBER, len(first)):
        place = {qubit: index for index, qubit in enumerate((*data, *ancillas))}
        ops = [Op(op.gate, tuple(place[qubit] for qubit in op.qubits)) for op in in_time(ops)]
        draft.feedback = [term._replace(qubit=place[term.qubit]) for term in draft.feedback if term.qubit in place]
        draft.sites = {place[qubit]: site for qubit, site in draft.sites.items() if qubit in place}
        draft.file_qubits = tuple(place)
        rest = f", then the ancillas {listed(ancillas, draft.registers)}" if ancillas else ""
        draft.note(
            f"Qubits are renumbered from 0: first the data {listed(data, draft.registers)}{rest}. "
            "--data sets the order."
        )
    draft.ops = ops


def _qubits(ops: Sequence[Op]) -> set[int]:
    return {qubit for op in ops for qubit in op.qubits}
