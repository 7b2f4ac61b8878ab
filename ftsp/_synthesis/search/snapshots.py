"""Circuits as the kernels hold them, and the way there and back.

The kernels' qubits are the data, then the ancillas that share a state in the start, then a pool of spare ancillas.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ftsp._choices import Pauli
from ftsp._model.circuit import Cnot
from ftsp._model.state import State
from ftsp._synthesis.builder import network_of
from ftsp._synthesis.construct.four_blocks import virtual_gates
from ftsp._synthesis.kernels.faults import MAX_DETECTORS
from ftsp._synthesis.layout.reuse import with_reuse
from ftsp._synthesis.network import Network
from ftsp._synthesis.parities import ancilla_stabilizers
from ftsp._synthesis.search.draft import NOWHERE, ROLES, X_CHECK, X_PARTNER, Z_CHECK, Z_PARTNER, can_be_virtual
from ftsp._synthesis.search.gates import FIELD_MASK, MAX_GATES, MAX_QUBITS, TARGET_SHIFT


class Snapshot(NamedTuple):
    """A circuit in the kernels' numbering. Only one in the archive has paths and figures."""

    gates: list[int]  # packed, and without names
    plus: list[int]  # among the qubits in use
    sites: Sequence[int] = ()  # of each qubit, on a device
    inputs: Sequence[int] = ()
    paths: Sequence[Sequence[int]] = ()  # the sites that bridge each gate
    cnots: int = 0
    depth: int = 0
    width: int = 0  # ancillas in use at once; 0 where the epoch did not reuse them
    pauses: int = 0  # 0 unless the request minds them
    estimate: float = math.inf  # the logarithm of the rate's leading coefficient, where a walk lowered that
    epoch: int = 0

    @property
    def pairs(self) -> list[Cnot]:
        return [(gate & FIELD_MASK, gate >> TARGET_SHIFT) for gate in self.gates]

    @property
    def qubits(self) -> list[int]:
        return list(dict.fromkeys([*(qubit for pair in self.pairs for qubit in pair), *self.inputs]))


def _joint_ancillas(network: Network, state: State) -> list[int]:
    """The ancillas that are not alone in a detector."""
    detectors = {pauli: set(ancilla_stabilizers(network, state, pauli)[1]) for pauli in Pauli}
    return [qubit for qubit, basis in network.measured.items() if 1 << qubit not in detectors[basis]]


def fits(network: Network, state: State) -> bool:
    """Whether the kernels' arrays hold the network, with room to grow."""
    of_a_kind = max(map(list(network.measured.values()).count, Pauli)) + len(_joint_ancillas(network, state))
    qubits = network.n + len(ROLES) * of_a_kind
    return len(network.cnots) < MAX_GATES - 200 and of_a_kind < MAX_DETECTORS - 50 and qubits < MAX_QUBITS - 200


class Numbering:
    """In a round no ancilla is joint, as each detector must be offline or online by one wire. They have partners."""

    def __init__(self, start: Network, state: State, roles: Sequence[int], has_frame: bool) -> None:
        self.n, self.roles, self._has_frame = start.n, roles, has_frame
        self.state, joint = state, [] if state.is_round else _joint_ancillas(start, state)
        self.joint = {qubit: place for place, qubit in enumerate(joint, start.n)}
        self.joint_bases = {place: start.measured[qubit] for qubit, place in self.joint.items()}
        self.first_spare = start.n + len(self.joint)

    def role_of(self, qubit: int) -> int:
        return self.roles[(qubit - self.first_spare) % len(self.roles)] if qubit >= self.first_spare else 0

    def snapshot(self, network: Network, sites: Mapping[int, int] | None = None) -> Snapshot:
        """The snapshot of the start, or of a network whose ancillas are each alone in a detector."""
        if network.inputs:
            return self.with_partners(network, sites)
        roles = {qubit: X_CHECK if basis is Pauli.X else Z_CHECK for qubit, basis in network.measured.items()}
        roles = {qubit: role for qubit, role in roles.items() if qubit not in self.joint}
        return self._renumbered(network.cnots, network.plus, (), sites or {}, self.joint, roles)

    def with_partners(self, network: Network, sites: Mapping[int, int] | None = None) -> Snapshot:
        """The snapshot of a network whose detectors span several ancillas. It needs all four roles."""
        virtual, checks = virtual_gates(network, self.state)
        role = {Pauli.Z: (Z_PARTNER, Z_CHECK), Pauli.X: (X_PARTNER, X_CHECK)}
        roles = {qubit: role[basis][qubit in checks] for qubit, basis in network.measured.items()}
        return self._renumbered([*network.cnots, *virtual], network.plus, network.inputs, sites or {}, {}, roles)

    def tidied(self, snapshot: Snapshot) -> Snapshot:
        """The same circuit with its spare ancillas moved to the front of the pool."""
        roles = {qubit: self.role_of(qubit) for qubit in snapshot.qubits if qubit >= self.first_spare}
        kept = {qubit: qubit for qubit in range(self.n, self.first_spare)}
        sites = dict(enumerate(snapshot.sites))
        return self._renumbered(snapshot.pairs, frozenset(snapshot.plus), snapshot.inputs, sites, kept, roles)

    def narrowed(self, snapshot: Snapshot) -> Snapshot:
        """The circuit with the width that reuse gives it. If all ancillas are checks, it is listed in that order."""
        network = self.network(snapshot)
        circuit = with_reuse(network)
        are_checks = all(self.role_of(qubit) in (Z_CHECK, X_CHECK) for qubit in network.measured)
        reordered = network_of(circuit, self.n) if are_checks else None
        return (self.snapshot(reordered) if reordered else snapshot)._replace(width=circuit.qubits - self.n)

    def real_gates(self, snapshot: Snapshot) -> list[int]:
        """The indices of the gates that are not virtual."""
        roles, real = {qubit: self.role_of(qubit) for pair in snapshot.pairs for qubit in pair}, []
        for index, (control, target) in reversed(list(enumerate(snapshot.pairs))):
            if not can_be_virtual(roles[control], roles[target], self._has_frame):
                real.append(index)
                roles[control] = roles[target] = 0
        return real[::-1]

    def network(self, snapshot: Snapshot) -> Network:
        """The network has no virtual gates, so its detectors and its frame are parities of measurements."""
        pairs = snapshot.pairs
        roles = {qubit: self.role_of(qubit) for qubit in snapshot.qubits}
        spare = {qubit: Pauli.Z if abs(role) == 1 else Pauli.X for qubit, role in roles.items() if role}
        cnots = tuple(pairs[index] for index in self.real_gates(snapshot))
        return Network(self.n, frozenset(snapshot.plus), cnots, self.joint_bases | spare, tuple(snapshot.inputs))

    def _renumbered(
        self,
        cnots: Sequence[Cnot],
        plus: frozenset[int],
        inputs: Sequence[int],
        sites: Mapping[int, int],
        joint: dict[int, int],
        roles: dict[int, int],
    ) -> Snapshot:
        places = {qubit: qubit for qubit in range(self.n)} | joint
        following = {role: self.first_spare + turn for turn, role in enumerate(self.roles)}
        for qubit, role in roles.items():
            places[qubit] = following[role]
            following[role] += len(self.roles)
        by_place = {place: sites[qubit] for qubit, place in places.items() if qubit in sites}
        return Snapshot(
            gates=[places[control] | places[target] << TARGET_SHIFT for control, target in cnots],
            plus=sorted(places[qubit] for qubit in plus if qubit in places),
            sites=[by_place.get(place, NOWHERE) for place in range(max(by_place, default=-1) + 1)],
            inputs=[places[qubit] for qubit in inputs],
        )
