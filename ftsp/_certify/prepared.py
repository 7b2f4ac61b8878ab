"""Guessing which state a circuit does prepare, from one run in Stim. A guess must be checked before it is told."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import stim

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, StateName
from ftsp._errors import InputError
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.ops import last_measurements
from ftsp._model.state import State, state_of

_MOST_QUBITS_SIMULATED = 2000


def prepared_stabilizers(circuit: Circuit, n: int) -> dict[Pauli, list[int]] | None:
    """Of the first `n` qubits, whatever their signs; None for a circuit that is too wide."""
    if max(n, *circuit.used_qubits, 0) > _MOST_QUBITS_SIMULATED:
        return None
    simulator = stim.TableauSimulator(seed=0)
    simulator.set_num_qubits(n)
    simulator.do_circuit(stim.Circuit(circuit.to_stim()))
    simulator.reset(*(qubit for qubit in circuit.used_qubits if qubit >= n))
    rows = [stabilizer[:n] for stabilizer in simulator.canonical_stabilizers()]
    return {pauli: gf2.independent(gf2.from_support(row.pauli_indices(pauli.value)) for row in rows) for pauli in Pauli}


def other_states(circuit: Circuit, state: State) -> Iterator[State]:
    """States of the same code that the circuit may prepare, on as many blocks or on all that it leaves unmeasured."""
    yield state.opposite
    code = state.code
    unmeasured = len(circuit.used_qubits) - len(last_measurements(circuit.ops))
    for blocks in sorted({state.blocks, max(state.blocks, unmeasured // code.n)}):
        if code.k and (prepared := prepared_stabilizers(circuit, blocks * code.n)):
            with suppress(InputError):  # it is no state of the code
                yield _named(prepared, state_of(code, StateName.ZERO, blocks))


def options_for(other: State, asked: State) -> list[str]:
    """What to add to the request."""
    implied = other.name == StateName.BELL or other.blocks == 1
    return [option("state", other.name), *[option("blocks", other.blocks)] * (not implied)] * (other != asked)


def _named(prepared: dict[Pauli, list[int]], like: State) -> State:
    """By its shortest name."""
    code, blocks, k = like.code, like.blocks, like.code.k * like.blocks

    def logical(pauli: Pauli) -> list[int]:
        duals = like.in_each_block(code.logicals[pauli.dual])
        return [gf2.from_support(i for i in range(k) if gf2.overlap_is_odd(row, duals[i])) for row in prepared[pauli]]

    rows = {pauli: gf2.echelon(logical(pauli), range(k)) for pauli in Pauli}
    letters = "".join("+" if i in rows[Pauli.X] else "0" for i in range(k))
    entangled = [StateName.BELL if blocks == 2 else StateName.GHZ] * (blocks > 1)
    for name in (StateName.ZERO, StateName.PLUS, letters, *entangled):
        state = state_of(code, name, blocks)
        if all(gf2.echelon(state.generators[pauli], range(k)) == rows[pauli] for pauli in Pauli):
            return state
    words = (
        "".join(pauli if row >> i & 1 else "I" for i in range(k)) for pauli in Pauli for row in rows[pauli].values()
    )
    return state_of(code, ",".join(words), blocks)
