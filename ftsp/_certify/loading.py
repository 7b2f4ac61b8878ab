"""Reading a circuit for its spec. The state settles what a file's readout leaves open."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ftsp import _gf2 as gf2
from ftsp._certify.layer import skeleton
from ftsp._certify.preparation import prepares
from ftsp._certify.propagation import propagate
from ftsp._choices import ROUND, SWITCH, Pauli, StateName
from ftsp._errors import InputError
from ftsp._formats.circuits.feedback import EnteringBlock, fixed_parities
from ftsp._formats.circuits.load import CircuitSource, CircuitText, Data, as_gadget, load_for_code, opened
from ftsp._formats.codes.load import CodeSource, load_code
from ftsp._keywords import option
from ftsp._model.circuit import Circuit, Gate, Op
from ftsp._model.codes.code import Code
from ftsp._model.ops import online_results
from ftsp._model.spec import Claim
from ftsp._model.state import State, state_of
from ftsp._notes import warn_of


def via_code(source: CodeSource | None) -> Code | None:
    return None if source is None else load_code(source)


def load_claimed(
    source: CircuitSource,
    code: CodeSource | None,
    asked: Claim,
    data: Data = None,
    *,
    inputs: Data = None,
    with_table: bool = False,
    readouts: Sequence[Pauli] = (),
) -> Circuit:
    """The circuit with a claim that has a code: what the caller asks for, and else what the circuit states.

    Its notes are the code's too. A program's own table needs a claim that `corrects`, unless the caller takes it
    `with_table` and compares it with the certifier's.
    """
    found = opened(source)
    claim = replace(asked, code=None if code is None else load_code(code)).over(found.claim)
    if claim.state is None and found.inputs:
        claim = replace(claim, state=ROUND)
    if asked.via and not claim.output.via:
        raise InputError(
            f"Only a switch is checked with {option('via')}. Add {option('state', SWITCH)}, or leave it out."
        )
    found = as_gadget(found, claim.output.name, inputs)
    with_table = with_table or bool(claim.corrects) or claim.output.is_round
    circuit = load_for_state(found, claim.output, data, with_table=with_table, readouts=readouts)
    if circuit.source.table and not with_table:
        raise InputError(
            f"The program applies a table of corrections, so it cannot be taken with {option('corrects', 0)}. "
            f"Give the table's {option('corrects')}, or the circuit that it was exported from."
        )
    warn_of(circuit.notes if isinstance(found, CircuitText) or data is not None else ())
    return replace(circuit, claim=claim, notes=tuple(dict.fromkeys([*claim.output.code.notes, *circuit.notes])))


def load_for_state(
    source: CircuitSource, state: State, data: Data = None, *, with_table: bool = False, readouts: Sequence[Pauli] = ()
) -> Circuit:
    """Of the readings of a program that measures its data, the one that prepares the state, if one does.

    All of them give the same shots as the file, so the choice only says what is to be done with those. A reading in
    the bases of `readouts` comes first. Another is taken only if its basis can tell the state from its opposite.
    """
    first = load_for_code(as_gadget(source, state.name), state.n, data, with_table=with_table)
    if state.entering:
        return _as_a_round(first, state)
    if not first.other_readings:
        return first
    readings = [replace(first, other_readings=()), *first.other_readings]
    wanted = [
        each for basis in readouts for each in readings if each.source.shots and each.source.shots.bases == {basis}
    ]
    telling = [
        each for each in readings if not (basis := each.source.readout) or state.generators[basis] or not state.code.k
    ]
    likeliest = next((each for each in telling if each.source.readout is state.basis), readings[0])
    signed = (_with_hidden_signs(each, state) for each in (*wanted, *telling))
    return next((each for each in signed if prepares(each, state)), None) or _with_hidden_signs(likeliest, state)


def _as_a_round(circuit: Circuit, state: State) -> Circuit:
    """If its file has no detectors, they are all parities that are fixed, with as many offline as can be."""
    assert state.entering
    if circuit.source.shots and circuit.source.shots.bases:
        raise InputError(f"The circuit reads out the data, so it is no round. {option('data')} names other qubits.")
    if circuit.source.has_detectors or not circuit.measurements or len(circuit.inputs) != state.entering.n:
        return circuit
    operators = state_of(state.entering, ROUND).stabilizers
    fixed = fixed_parities(circuit.ops, (), EnteringBlock(circuit.inputs, operators))
    online = gf2.from_support(online_results(circuit.ops, circuit.inputs))
    detectors = tuple(map(tuple, map(gf2.support, gf2.avoiding(list(map(gf2.from_support, fixed)), online))))
    note = f"The file has no detectors, so each parity of results that is fixed without faults is one ({len(fixed)})."
    source = circuit.source._replace(has_detectors=True)
    return replace(circuit, detector_results=detectors, notes=(*circuit.notes, note), source=source)


def _with_hidden_signs(circuit: Circuit, state: State) -> Circuit:
    """A compiler drops a Z before a readout in Z. Put back those that the stabilizers of the other type need."""
    if not (basis := circuit.source.readout):
        return circuit
    if not state.is_magic:
        return replace(circuit, ops=(*circuit.ops, *_lost_flips(circuit, state, basis)))
    # A logical flip may be lost too, which only the T gates can tell.
    flips = [_lost_flips(skeleton(circuit), state_of(state.code, StateName.PLUS), basis)]
    for row in state.logicals[basis]:
        flips += [[*own, *(Op(Gate(basis), (qubit,)) for qubit in gf2.support(row))] for own in flips]
    signed = [replace(circuit, ops=(*circuit.ops, *own)) for own in flips]
    return next((each for each in signed if prepares(each, state)), signed[0])


def _lost_flips(circuit: Circuit, state: State, basis: Pauli) -> list[Op]:
    propagation, n = propagate(circuit, state), state.n
    wrong = propagation.syndrome(propagation.negative & ~propagation.random, basis)
    equations = [row | (wrong >> index & 1) << n for index, row in enumerate(state.stabilizers[basis.dual])]
    return [Op(Gate(basis), (qubit,)) for qubit, row in gf2.echelon(equations, range(n)).items() if row >> n]
