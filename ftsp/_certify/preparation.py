"""Whether a circuit without faults is always accepted and always ends in the state, or keeps the one that entered."""

from __future__ import annotations

from dataclasses import replace

from ftsp import _gf2 as gf2
from ftsp._certify.layer import skeleton
from ftsp._certify.prepared import options_for, other_states
from ftsp._certify.propagation import Propagation, propagate
from ftsp._choices import Pauli, StateName
from ftsp._formats.circuits.comments import frame_comment
from ftsp._formats.circuits.feedback import fixed_parities, fixing_frame
from ftsp._formats.circuits.t_gates import only_in_magic_states
from ftsp._keywords import option
from ftsp._model.circuit import Circuit, Gate
from ftsp._model.state import State, state_of

_LONGEST_FRAME = 600  # characters that a message spends on it


def preparation_problem(circuit: Circuit, state: State, propagation: Propagation) -> str | None:
    """None if the circuit prepares the state, else a sentence on what is wrong."""
    if state.is_magic:
        return _problem_of_a_magic_state(circuit, state, propagation)
    if propagation.layer.positions:
        return f"It has T gates. {only_in_magic_states()}"
    if state.entering:
        return _problem_of_a_round(circuit, state, propagation)
    problem = _first_problem(circuit, state, propagation)
    if problem and circuit.parts:
        return problem
    for other in other_states(circuit, state) if problem else ():
        if prepares(circuit, other):
            return f"{problem} The circuit prepares another state: use {' '.join(options_for(other, state))}"
    hint = _frame_hint(circuit, state) if problem and propagation.random and circuit.measurements else None
    return f"{problem} {hint}" if hint else problem


def _problem_of_a_magic_state(circuit: Circuit, state: State, propagation: Propagation) -> str | None:
    layer, plus = propagation.layer, state_of(state.code, StateName.PLUS)
    if not layer.positions:
        return "It has no T gates. In Stim text, a T gate is S[T] and its inverse S_DAG[T]."
    if any(op.gate in (Gate.H, Gate.S) for op in circuit.ops):
        return "Beside T gates, only a CSS circuit can be certified, and this one keeps an H or an S between its CNOTs."
    if layer.signs is None:
        return (
            f"Its T gates do not act as the logical {state.name} on the state that it ends in. Check which are T and "
            "which T†, and that each qubit of the block has one."
        )
    without = skeleton(circuit, layer.signs)
    if problem := _first_problem(without, plus, propagate(without, plus)):
        return (
            f"Without its T gates it must prepare the plus state. {problem} {_frame_hint(without, plus) or ''}".strip()
        )
    return None


def _problem_of_a_round(circuit: Circuit, state: State, propagation: Propagation) -> str | None:
    assert state.entering
    if len(circuit.inputs) != state.entering.n:
        counts = f"It has {len(circuit.inputs)} inputs, and the code has {state.entering.n} qubits."
        return f"{counts} List them in the code's order with {option('inputs')}."
    problem = _first_problem(circuit, state, propagation)
    first_ops = {qubit: op for op in reversed(circuit.ops) for qubit in op.qubits}
    reset = [qubit for qubit in circuit.inputs if qubit in first_ops and first_ops[qubit].resets]
    if problem and reset:
        return (
            f"{problem} The input {reset[0]} is reset before it is used. If the block enters on other qubits, "
            f"list those in the code's order with {option('inputs')}."
        )
    return problem


def _frame_hint(circuit: Circuit, state: State) -> str | None:
    """A sentence on what is missing, if the results tell the sign of every stabilizer that is random."""
    frame = fixing_frame(circuit.ops, state.stabilizers, state.n)
    if frame is None:
        return None
    mended = replace(circuit, detector_results=tuple(fixed_parities(circuit.ops, ())), frame=tuple(frame))
    if not mended.frame and not prepares(mended, state):
        return None
    if not mended.frame:
        return (
            "The state is right if a run is post-selected only on results and parities that are fixed without faults. "
            "Mend a flag that is random by mistake, or else write out the detectors."
        )
    lines = "; ".join(f"'{frame_comment(update)}'" for update in mended.frame)
    example = f", or as the comments {lines}" * (len(lines) < _LONGEST_FRAME)
    return (
        "The circuit prepares the state up to a Pauli frame that its results fix. "
        f"Add that frame as feedback{example}. If a compiler dropped such comments, append them again."
    )


def prepares(circuit: Circuit, state: State) -> bool:
    problem = _problem_of_a_magic_state if state.is_magic else _first_problem
    return problem(circuit, state, propagate(circuit, state)) is None


def _first_problem(circuit: Circuit, state: State, propagation: Propagation) -> str | None:
    wrong = propagation.random | propagation.negative
    for number in gf2.support(propagation.detectors(wrong)):
        members = ", ".join(map(str, circuit.detector_results[number]))
        random = propagation.detectors(propagation.random) >> number & 1
        fault = "is random even without faults" if random else "always fires"
        return f"Detector {number} (measurements {members}, all counted from 0) {fault}."

    for pauli in Pauli:
        for number in gf2.support(propagation.syndrome(wrong, pauli.dual)):
            row = state.stabilizers[pauli][number]
            kind = "stabilizer" if row in state.in_each_block(state.code.light_checks[pauli]) else "logical operator"
            random = propagation.syndrome(propagation.random, pauli.dual) >> number & 1
            unknown = "is not that of the input" if state.entering else "is random at the end"
            fault = unknown if random else "ends as -1, not +1"
            return f"The {kind} {' '.join(f'{pauli}{qubit}' for qubit in gf2.support(row))} {fault}."
    return None
