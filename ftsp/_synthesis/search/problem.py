"""From a task to the constant part of a walk's record, and between networks and the kernels' lists of gates."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._circuits.circuit import Network
from ftsp._codes.light import light_vectors
from ftsp._codes.state import State, Tolerance
from ftsp._deadline import in_time
from ftsp._kernels import Words
from ftsp._rates.goal import ErrorGoal
from ftsp._synthesis.networks import ancilla_stabilizers
from ftsp._synthesis.search.anneal import WALK
from ftsp._synthesis.search.dangers import add_dangers
from ftsp._synthesis.search.draft import ROLES, X_CHECK, Z_CHECK
from ftsp._synthesis.search.faults import MAX_DETECTORS
from ftsp._synthesis.search.layout import LANES, MAX_GATES, MAX_QUBITS, Record
from ftsp._synthesis.search.weights import PLAIN_BITS, TableBuilder, radius_for

_SIDES = (Pauli.X, Pauli.Z)
_SLACK_BEYOND_TABLES = 2  # each further qubit of slack would make the test of weight several times slower


class Snapshot(NamedTuple):
    """A circuit as the kernels hold it. Its figures are only set in the archive."""

    gates: list[int]
    plus: list[int]  # among the qubits in use
    cnots: int = 0
    depth: int = 0
    width: int = 0  # ancillas in use at once; 0 where the round did not reuse them
    harm: float = math.inf
    round: int = 0


def _joint_ancillas(network: Network) -> list[int]:
    """Those that are not alone in a detector."""
    detectors = {pauli: set(ancilla_stabilizers(network, pauli)[1]) for pauli in Pauli}
    return [qubit for qubit, basis in network.measured.items() if 1 << qubit not in detectors[basis]]


def fits(network: Network) -> bool:
    """Whether the kernels' arrays hold it, with room to grow."""
    of_a_kind = max(map(list(network.measured.values()).count, Pauli)) + len(_joint_ancillas(network))
    qubits = network.n + len(ROLES) * of_a_kind
    return len(network.cnots) < MAX_GATES - 200 and of_a_kind < MAX_DETECTORS - 50 and qubits < MAX_QUBITS - 200


def error_order(state: State, tolerance: Tolerance) -> int:
    """The fewest faults that can cause a logical error in a circuit that keeps the rule."""
    return min(tolerance.faults, (state.code._distances[state.basis.dual].lower - 1) // 2) + 1


def faults_that_matter(state: State, tolerance: Tolerance) -> int:
    """No error weighs more than there are stabilizers to see it, so larger sets keep the rule."""
    return min(tolerance.faults, max(map(len, state.stabilizers.values())))


class Problem:
    """What all walks of a search share.

    The qubits are the data, then the ancillas that share a state in `start`, then a pool of spare ancillas.
    """

    def __init__(
        self, state: State, tolerance: Tolerance, start: Network, goal: ErrorGoal | None, partners: bool
    ) -> None:
        self.state, self.faults = state, faults_that_matter(state, tolerance)
        self._generator = random.Random(0)
        self.words = self._random_words(MAX_QUBITS)
        self.template: Any = np.zeros(1, dtype=WALK)
        walk = self.template[0]
        walk["draft"]["fault_mask"] = ~np.uint64(0)
        self.roles = ROLES[: 4 if partners else 2] if self.faults or start.measured else ()
        self._describe_ends(walk, start)
        self._list_stabilizers(walk["draft"]["ends"])

        builder, sides = TableBuilder(), walk["violations"]["sides"]
        columns = [np.array(side["faults"]["at_ends"][: state.n, 0]) for side in sides]
        if goal:
            side = walk["harm"]["side"] = _SIDES.index(state.basis.dual)
            _describe_noise(walk["harm"], goal, error_order(state, tolerance))
            seen = self._hashed(state.code._light_checks[state.basis])[: state.n]
            add_dangers(builder, walk["harm"], columns[side], seen)
        sizes = np.arange(max(self.faults, 1) + 1)
        for side, kind, own_columns in in_time(zip(sides, _SIDES, columns, strict=True)):
            # Slack is shared out among the faults, so that the union of sets that keep the rule keeps it too.
            allowed = sizes + tolerance.slack[kind] * sizes // max(tolerance.faults, 1)
            radius = radius_for(state.n, allowed[-1])
            side["allowed"][sizes] = np.minimum(allowed, np.maximum(sizes, radius + _SLACK_BEYOND_TABLES))
            builder.add_weights(side["weights"], own_columns, radius)
        self.tables = builder.tables()

    def snapshot(self, network: Network) -> Snapshot:
        """Of the start, or of a network whose ancillas are each alone in a detector."""
        roles = {qubit: X_CHECK if basis is Pauli.X else Z_CHECK for qubit, basis in network.measured.items()}
        roles = {qubit: role for qubit, role in roles.items() if qubit not in self._joint}
        return self._renumbered(network.cnots, network.plus, self._joint, roles)

    def tidied(self, snapshot: Snapshot) -> Snapshot:
        """With its spare ancillas moved to the front of the pool."""
        cnots = [(gate & 0xFFFF, gate >> 16) for gate in snapshot.gates]
        roles = {qubit: self.role_of(qubit) for cnot in cnots for qubit in cnot if qubit >= self.first_spare}
        return self._renumbered(cnots, frozenset(snapshot.plus), {}, roles)

    def role_of(self, qubit: int) -> int:
        return self.roles[(qubit - self.first_spare) % len(self.roles)] if qubit >= self.first_spare else 0

    def network(self, snapshot: Snapshot) -> Network:
        """Without its virtual gates, so that its detectors are parities of measurements."""
        pairs = [(gate & 0xFFFF, gate >> 16) for gate in snapshot.gates]
        roles, cnots = {qubit: self.role_of(qubit) for pair in pairs for qubit in pair}, []
        spare = {qubit: Pauli.Z if abs(role) == 1 else Pauli.X for qubit, role in roles.items() if role}
        for control, target in reversed(pairs):
            if not 0 < roles[control] == -roles[target]:
                cnots.append((control, target))
                roles[control] = roles[target] = 0
        return Network(self.state.n, frozenset(snapshot.plus), tuple(reversed(cnots)), self._joint_bases | spare)

    def _renumbered(
        self, cnots: Sequence[tuple[int, int]], plus: frozenset[int], places: dict[int, int], roles: dict[int, int]
    ) -> Snapshot:
        places, following = dict(places), {role: self.first_spare + turn for turn, role in enumerate(self.roles)}
        for qubit, role in roles.items():
            places[qubit] = following[role]
            following[role] += len(self.roles)
        gates = [places.get(control, control) | places.get(target, target) << 16 for control, target in cnots]
        return Snapshot(gates, sorted(places.get(q, q) for q in plus if q in places or q < self.first_spare))

    def _random_words(self, count: int) -> Words:
        return np.array([self._generator.getrandbits(64) for _ in range(count)], dtype=np.uint64)

    def _hashed(self, rows: Sequence[int], words: Words | None = None) -> Words:
        """For each qubit, the sum of the words of the rows that hold it."""
        columns = np.zeros(MAX_QUBITS, dtype=np.uint64)
        for row, word in zip(rows, self._random_words(len(rows)) if words is None else words, strict=True):
            columns[gf2.support(row)] ^= word
        return columns

    def _describe_ends(self, walk: Record, start: Network) -> None:
        n, ends = self.state.n, walk["draft"]["ends"]
        fixed = {pauli: ancilla_stabilizers(start, pauli) for pauli in Pauli}
        joint = _joint_ancillas(start)
        self._joint = {qubit: place for place, qubit in enumerate(joint, n)}
        self._joint_bases = {place: start.measured[qubit] for qubit, place in self._joint.items()}
        self.first_spare = n + len(joint)
        most = self.first_spare + len(self.roles) * (MAX_DETECTORS - len(joint))
        spares = {qubit: self.role_of(qubit) for qubit in range(self.first_spare, min(most, MAX_QUBITS - LANES))}
        ends["data_qubits"], ends["first_spare"], ends["roles"] = n, self.first_spare, len(self.roles)
        ends["most_qubits"] = self.first_spare + len(spares)
        ends["role"][list(spares)] = list(spares.values())
        ends["plus"][[qubit for qubit, basis in self._joint_bases.items() if basis is Pauli.X]] = True
        ends["plus"][ends["role"] > 0] = True

        def joint_rows(rows: list[int]) -> list[int]:
            supports = (gf2.support(row) for row in rows)
            return [gf2.from_support(map(self._joint.__getitem__, row)) for row in supports if row[0] in self._joint]

        in_zero = [1 << qubit for qubit, role in spares.items() if role < 0]
        ends["effect"] = self._hashed(self.state.stabilizers[Pauli.Z] + joint_rows(fixed[Pauli.Z][0]) + in_zero)
        for number, (kind, check) in enumerate(((Pauli.X, Z_CHECK), (Pauli.Z, X_CHECK))):
            detectors = joint_rows(fixed[kind.dual][1]) + [
                1 << qubit for qubit, role in spares.items() if role == check
            ]
            faults, hashes = walk["violations"]["sides"][number]["faults"], self._hashed(detectors)
            faults["source_shift"] = 16 * number
            faults["at_ends"] = np.column_stack([self._syndromes(self.state.stabilizers[kind.dual]) ^ hashes, hashes])
            for bit, detector in enumerate(detectors):
                faults["index"]["at_ends"][bit // 64, gf2.support(detector)] ^= np.uint64(1 << bit % 64)

    def _syndromes(self, stabilizers: list[int]) -> Words:
        """The lightest stabilizers take the lowest plain bits, on which the test of weight branches first."""
        plain = np.uint64(1) << np.arange(len(stabilizers), dtype=np.uint64) % np.uint64(PLAIN_BITS)
        words = self._random_words(len(stabilizers)) << np.uint64(PLAIN_BITS) | plain
        return self._hashed(sorted(stabilizers, key=int.bit_count), words)

    def _list_stabilizers(self, ends: Record) -> None:
        """The lightest ones alone may not span. An error that they all miss could then never be caught."""
        _, room, longest = ends["stabilizers"].shape
        for index, pauli in enumerate((Pauli.Z, Pauli.X) if self.roles else ()):
            rows = [
                row for row in light_vectors(self.state.stabilizers[pauli], self.state.n) if row.bit_count() < longest
            ]
            self._generator.shuffle(rows)
            rows.sort(key=int.bit_count)
            rows = sorted(dict.fromkeys([*gf2.independent(rows), *rows[: room // 2]]), key=int.bit_count)[:room]
            ends["stabilizer_count"][index] = len(rows)
            for entry, row in zip(ends["stabilizers"][index], rows, strict=False):
                entry[: 1 + row.bit_count()] = [row.bit_count(), *gf2.support(row)]


def _describe_noise(harm: Record, goal: ErrorGoal, order: int) -> None:
    for name in ("gate", "reset", "measure", "idle", "readout"):
        harm["noise"][name] = getattr(goal.noise, name)
    harm["noise"]["sequential"], harm["order"] = goal.noise.schedule == "sequential", order
    harm["most_detected"] = -math.log(goal.min_acceptance) / goal.p if goal.min_acceptance else math.inf
