"""Carrying a circuit from one state to the same state of a code that is written another way."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from operator import xor

from ftsp._choices import Pauli
from ftsp._model.circuit import Circuit, Gate, Op
from ftsp._model.codes.equivalence import canonical_basis, moved, qubit_order
from ftsp._model.state import State

_DUAL = {Gate.R: Gate.RX, Gate.M: Gate.MX, Gate.X: Gate.Z}
_DUAL |= {second: first for first, second in _DUAL.items()}


@dataclass(frozen=True)
class Match:
    place: list[int]  # where each data qubit goes
    exchanged: bool  # whether X and Z change places

    def inverse(self) -> Match:
        return Match(sorted(range(len(self.place)), key=self.place.__getitem__), self.exchanged)

    def carry(self, circuit: Circuit) -> Circuit:
        """Every fault has its peer in the new circuit, so that has the same tolerance."""
        return (_dual(circuit, len(self.place)) if self.exchanged else circuit).with_data_at(self.place)


def match(source: State, target: State) -> Match | None:
    """Blocks go to blocks, since those are what the blockwise rule and the decoder see."""
    if (source.code.n, source.blocks) != (target.code.n, target.blocks):
        return None
    if not (source.is_css and target.is_css) and source.name != target.name:
        return None
    for exchanged in (False, True)[: 1 if source.is_magic else 2]:
        order = list(Pauli)[:: -1 if exchanged else 1]
        sizes = [len(source.generators[pauli]) for pauli in order]
        if sizes == [len(target.generators[pauli]) for pauli in Pauli] and (place := _place(source, order, target)):
            return Match(place, exchanged)
    return None


def _place(source: State, order: list[Pauli], target: State) -> list[int] | None:
    def checks(state: State, paulis: Iterable[Pauli]) -> list[Sequence[int]]:
        return [state.code.x_rows if pauli is Pauli.X else state.code.z_rows for pauli in paulis]

    size, n = source.code.n, source.n
    if not (in_block := qubit_order(checks(source, order), checks(target, Pauli), size)):
        return None
    alike = [block.start + qubit for block in source.block_qubits for qubit in in_block]
    if not source.is_mixed:
        return alike
    ours, theirs = [_defining(source, pauli) for pauli in order], [_defining(target, pauli) for pauli in Pauli]
    if all(
        canonical_basis([moved(row, alike) for row in rows], n) == canonical_basis(wanted, n)
        for rows, wanted in zip(ours, theirs, strict=True)
    ):
        return alike
    # Another symmetry of the code may still take the one state to the other.
    place = qubit_order([source.checks[p] for p in order] + ours, [target.checks[p] for p in Pauli] + theirs, n)
    keeps_blocks = place and all(len({place[qubit] // size for qubit in block}) == 1 for block in source.block_qubits)
    return place if keeps_blocks else None


def _defining(state: State, pauli: Pauli) -> list[int]:
    """Rows whose span tells the state. A magic state has its one phase on the word of all logical X operators."""
    if state.is_magic:
        return state.checks[pauli] + [reduce(xor, state.logicals[pauli])] * (pauli is Pauli.X)
    return state.checks[pauli] + state.logicals[pauli]


def _dual(circuit: Circuit, n: int) -> Circuit:
    first_use = {qubit: op for op in reversed(circuit.ops) for qubit in op.qubits}
    unreset = [
        qubit
        for qubit in sorted({*range(n), *first_use} - {*circuit.inputs})
        if qubit not in first_use or not first_use[qubit].resets
    ]
    ops = [*(Op(Gate.R, (qubit,)) for qubit in unreset), *circuit.ops]
    return replace(
        circuit,
        ops=tuple(Op(_DUAL.get(op.gate, op.gate), op.qubits[::-1]) for op in ops),
        frame=tuple(update._replace(pauli=update.pauli.dual) for update in circuit.frame),
    )
