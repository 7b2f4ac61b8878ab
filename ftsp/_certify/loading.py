"""Reading a circuit file for a state, which settles what the file's readout leaves open."""

from __future__ import annotations

from dataclasses import replace

from ftsp import _gf2 as gf2
from ftsp._certify.preparation import prepares
from ftsp._certify.propagation import propagate
from ftsp._circuits.circuit import Circuit, Gate, Op
from ftsp._circuits.load import CircuitSource, Data, load_for_code
from ftsp._codes.state import State


def load_for_state(source: CircuitSource, state: State, data: Data = None, *, with_table: bool = False) -> Circuit:
    """Of the readings of a program that measures its data, the one that prepares the state, if one does.

    All of them give the same shots as the file, so the choice only says what is to be done with those.
    """
    first = load_for_code(source, state.n, data, with_table=with_table)
    if not first._other_readings or prepares(first, state):
        return replace(first, _other_readings=()) if first._other_readings else first
    others = [
        _with_hidden_signs(other, state)
        for other in first._other_readings
        if not (basis := other._file.readout) or state.generators[basis] or not state.code.k
    ]
    likeliest = next((other for other in others if other._file.readout is state.basis), first)
    return next((other for other in others if prepares(other, state)), likeliest)


def _with_hidden_signs(circuit: Circuit, state: State) -> Circuit:
    """A compiler drops a Z before a readout in Z. Put back those that the stabilizers of the other type need."""
    if not (basis := circuit._file.readout):
        return circuit
    propagation, n = propagate(circuit, state), state.n
    wrong = propagation.syndrome(propagation.negative & ~propagation.random, basis)
    equations = [row | (wrong >> index & 1) << n for index, row in enumerate(state.stabilizers[basis.dual])]
    flips = [Op(Gate(basis), (qubit,)) for qubit, row in gf2.echelon(equations, range(n)).items() if row >> n]
    return replace(circuit, _ops=(*circuit._ops, *flips))
