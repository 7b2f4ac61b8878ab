"""Telling whether a circuit prepares the state on its data qubits in another order."""

from __future__ import annotations

import shlex
from contextlib import suppress

from ftsp._certify.preparation import prepares
from ftsp._certify.prepared import flags_for, prepared_stabilizers
from ftsp._choices import Pauli
from ftsp._circuits.circuit import Circuit
from ftsp._codes.equivalence import MOST_QUBITS, qubit_order
from ftsp._codes.state import State
from ftsp._deadline import OutOfTimeError


def order_hint(circuit: Circuit, state: State) -> str | None:
    """A sentence with the `--data` that fits, for this state or else for the opposite one."""
    with suppress(OutOfTimeError):
        if state.n > MOST_QUBITS or not (prepared := prepared_stabilizers(circuit, state.n)):
            return None
        for wanted in (state, state.opposite):
            if place := _fitting_order(circuit, prepared, wanted):
                names = circuit._file.data_names or tuple(map(str, range(state.n)))
                data = ",".join(names[place.index(qubit)] for qubit in range(state.n))
                flags = shlex.join(["--data", data, *flags_for(wanted, state)])
                return f"The circuit prepares the {wanted.name} state on permuted qubits: use {flags}"
    return None


def _fitting_order(circuit: Circuit, prepared: dict[Pauli, list[int]], state: State) -> list[int] | None:
    pauli = min(Pauli, key=lambda pauli: len(state.stabilizers[pauli]))  # each type decides the other
    place = qubit_order([prepared[pauli]], [state.stabilizers[pauli]], state.n)
    if not place or place == sorted(place):
        return None
    return place if prepares(circuit._with_data_at(place), state) else None
