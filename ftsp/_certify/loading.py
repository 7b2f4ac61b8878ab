"""Reading a circuit for its spec. The state settles what a file's readout leaves open."""

from __future__ import annotations

from dataclasses import replace

from ftsp import _gf2 as gf2
from ftsp._certify.preparation import prepares
from ftsp._certify.propagation import propagate
from ftsp._formats.circuits.load import CircuitSource, CircuitText, Data, load_for_code, opened
from ftsp._formats.codes.load import CodeSource, load_code
from ftsp._model.circuit import Circuit, Gate, Op
from ftsp._model.spec import Claim
from ftsp._model.state import State
from ftsp._notes import warn_of


def load_claimed(
    source: CircuitSource, code: CodeSource | None, asked: Claim, data: Data = None, *, with_table: bool = False
) -> Circuit:
    """The circuit with a claim that has a code: what the caller asks for, and else what the circuit states.

    Its notes are the code's too.
    """
    found = opened(source)
    claim = replace(asked, code=None if code is None else load_code(code)).over(found.claim)
    circuit = load_for_state(found, claim.output, data, with_table=with_table)
    warn_of(circuit.notes if isinstance(found, CircuitText) or data is not None else ())
    return replace(circuit, claim=claim, notes=tuple(dict.fromkeys([*claim.output.code.notes, *circuit.notes])))


def load_for_state(source: CircuitSource, state: State, data: Data = None, *, with_table: bool = False) -> Circuit:
    """Of the readings of a program that measures its data, the one that prepares the state, if one does.

    All of them give the same shots as the file, so the choice only says what is to be done with those.
    """
    first = load_for_code(source, state.n, data, with_table=with_table)
    if not first.other_readings or prepares(first, state):
        return replace(first, other_readings=()) if first.other_readings else first
    others = [
        _with_hidden_signs(other, state)
        for other in first.other_readings
        if not (basis := other.source.readout) or state.generators[basis] or not state.code.k
    ]
    likeliest = next((other for other in others if other.source.readout is state.basis), first)
    return next((other for other in others if prepares(other, state)), likeliest)


def _with_hidden_signs(circuit: Circuit, state: State) -> Circuit:
    """A compiler drops a Z before a readout in Z. Put back those that the stabilizers of the other type need."""
    if not (basis := circuit.source.readout):
        return circuit
    propagation, n = propagate(circuit, state), state.n
    wrong = propagation.syndrome(propagation.negative & ~propagation.random, basis)
    equations = [row | (wrong >> index & 1) << n for index, row in enumerate(state.stabilizers[basis.dual])]
    flips = [Op(Gate(basis), (qubit,)) for qubit, row in gf2.echelon(equations, range(n)).items() if row >> n]
    return replace(circuit, ops=(*circuit.ops, *flips))
