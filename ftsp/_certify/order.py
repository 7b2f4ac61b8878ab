"""Telling whether a circuit prepares the state on its data qubits in another order."""

from __future__ import annotations

import shlex
from contextlib import suppress

import stim

from ftsp import _gf2 as gf2
from ftsp._certify.preparation import preparation_problem
from ftsp._certify.propagation import propagate
from ftsp._choices import Pauli
from ftsp._circuits.circuit import Circuit
from ftsp._codes.equivalence import MOST_QUBITS, qubit_order
from ftsp._codes.state import State
from ftsp._deadline import OutOfTimeError

_MOST_QUBITS_SIMULATED = 2000


def order_hint(circuit: Circuit, state: State) -> str | None:
    """A sentence with the `--data` that fits, for this state or else for the other."""
    if state.n > MOST_QUBITS or max(circuit._qubits, default=0) > _MOST_QUBITS_SIMULATED:
        return None
    with suppress(OutOfTimeError):
        prepared = _prepared_stabilizers(circuit, state.n)
        for wanted in (state, state.opposite):
            if place := _fitting_order(circuit, prepared, wanted):
                names = circuit._data_names or tuple(map(str, range(state.n)))
                flags = ["--data", ",".join(names[place.index(qubit)] for qubit in range(state.n))]
                flags += ["--state", wanted.name] * (wanted is not state)
                return f"The circuit prepares the {wanted.name} state on permuted qubits: use {shlex.join(flags)}"
    return None


def _fitting_order(circuit: Circuit, prepared: dict[Pauli, list[int]], state: State) -> list[int] | None:
    pauli = min(Pauli, key=lambda pauli: len(state.stabilizers[pauli]))  # each type decides the other
    place = qubit_order([prepared[pauli]], [state.stabilizers[pauli]], state.n)
    if not place or place == sorted(place):
        return None
    moved = circuit._with_data_at(place)
    return None if preparation_problem(moved, state, propagate(moved, state)) else place


def _prepared_stabilizers(circuit: Circuit, n: int) -> dict[Pauli, list[int]]:
    """Of one run without faults, whatever their signs."""
    simulator = stim.TableauSimulator(seed=0)
    simulator.set_num_qubits(n)
    simulator.do_circuit(stim.Circuit(circuit.to_stim()))
    simulator.reset(*(qubit for qubit in circuit._qubits if qubit >= n))
    rows = [stabilizer[:n] for stabilizer in simulator.canonical_stabilizers()]
    return {pauli: gf2.independent(gf2.from_support(row.pauli_indices(pauli.value)) for row in rows) for pauli in Pauli}
