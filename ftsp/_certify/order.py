"""Telling whether a circuit prepares the state on its data qubits in another order."""

from __future__ import annotations

from contextlib import suppress

from ftsp._certify.preparation import prepares
from ftsp._certify.prepared import options_for, prepared_stabilizers
from ftsp._choices import Pauli
from ftsp._deadline import OutOfTimeError
from ftsp._keywords import option
from ftsp._model.circuit import Circuit
from ftsp._model.codes.equivalence import MOST_QUBITS, qubit_order
from ftsp._model.state import State


def order_hint(circuit: Circuit, state: State) -> str | None:
    """A sentence with the `data` that fits, for this state or else for the opposite one."""
    with suppress(OutOfTimeError):
        if state.n > MOST_QUBITS or not (prepared := prepared_stabilizers(circuit, state.n)):
            return None
        for wanted in (state, state.opposite):
            if place := _fitting_order(circuit, prepared, wanted):
                names = circuit.source.data_names or tuple(map(str, range(state.n)))
                data = ",".join(names[place.index(qubit)] for qubit in range(state.n))
                options = " ".join([option("data", data), *options_for(wanted, state)])
                return f"The circuit prepares the {wanted.name} state on permuted qubits: use {options}"
    return None


def _fitting_order(circuit: Circuit, prepared: dict[Pauli, list[int]], state: State) -> list[int] | None:
    pauli = min(Pauli, key=lambda pauli: len(state.stabilizers[pauli]))  # each type decides the other
    place = qubit_order([prepared[pauli]], [state.stabilizers[pauli]], state.n)
    if not place or place == sorted(place):
        return None
    return place if prepares(circuit.with_data_at(place), state) else None
