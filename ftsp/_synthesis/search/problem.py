"""From a task and a first circuit to the kernels' records, and from their gate lists back to circuits."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._circuits.circuit import Network
from ftsp._codes.light import light_vectors
from ftsp._codes.state import State, Tolerance
from ftsp._kernels import Words
from ftsp._rates.noise import Noise
from ftsp._synthesis.networks import ancilla_stabilizers
from ftsp._synthesis.search import layout, syndromes
from ftsp._synthesis.search.sets import Tables

_MOST_TABLE_ENTRIES = 22_000_000
_SIDES = (Pauli.X, Pauli.Z)


class Snapshot(NamedTuple):
    """A circuit as the kernels hold it."""

    gates: list[int]
    plus: list[int]
    cnots: int = 0
    depth: int = 0
    width: int = 0  # ancillas in use at once; 0 where the phase did not reuse them
    harm: float = math.inf
    step: int = 0


@dataclass(frozen=True)
class ErrorGoal:
    """What the `error` target minimises."""

    noise: Noise
    p: float
    min_acceptance: float | None


def _allowed_weight(tolerance: Tolerance, kind: Pauli, size: int) -> int:
    """Slack is shared out among the faults, so that the union of sets that keep the rule keeps it too."""
    return size + tolerance.slack[kind] * size // max(tolerance.faults, 1)


def obstacle(state: State, tolerance: Tolerance) -> str | None:
    """Why the annealer cannot take this on, if it cannot."""
    if tolerance.faults > layout.MAX_FAULTS:
        return f"the search handles at most {layout.MAX_FAULTS} faults"
    if syndromes.errors_up_to(state.n, tolerance.faults) > _MOST_TABLE_ENTRIES:
        return f"the table of errors on {tolerance.faults} of {state.n} qubits would not fit in memory"
    return None


def fits(network: Network) -> bool:
    return len(network.cnots) < layout.MAX_GATES - 200 and network.n + len(network.measured) < layout.MAX_QUBITS - 700


def error_order(state: State, tolerance: Tolerance) -> int:
    """The fewest faults that can cause a logical error in a circuit that keeps the rule."""
    return min(tolerance.faults, (state.code._distances[state.basis.dual].lower - 1) // 2) + 1


class Problem:
    """What all chains of one search share. The start's ancillas must be numbered without gaps.

    It adds `spares` unused ancillas of each role.
    """

    def __init__(
        self,
        state: State,
        tolerance: Tolerance,
        start: Network,
        spares: int,
        goal: ErrorGoal | None,
        partners: bool = False,
    ):
        self.state, self.faults = state, max(tolerance.faults, 1)
        self._generator = random.Random(0)
        kinds = len(layout.ROLES) if partners else 2
        spare = range(state.n + len(start.measured), state.n + len(start.measured) + kinds * spares)
        self.measured = {**start.measured, **{qubit: _SIDES[(qubit - spare.start + 1) % 2] for qubit in spare}}
        self.qubits = spare.stop
        self.roles = {qubit: layout.ROLES[(qubit - spare.start) % kinds] for qubit in spare}
        plus = start.plus | {qubit for qubit, role in self.roles.items() if role > 0}
        self.start = Snapshot([control | target << 16 for control, target in start.cnots], sorted(plus))
        self.words = self._random_words(self.qubits)
        self.chain: Any = np.zeros(1, dtype=layout.CHAIN)
        self.sides: Any = np.zeros(3, dtype=layout.SIDE)
        self.chain["ancilla_kinds"], self.chain["fault_mask"] = kinds, ~np.uint64(0)
        self._describe_ends(Network(state.n, frozenset(plus), start.cnots, self.measured))
        self._list_stabilizers()

        placed: list[tuple[int, int, syndromes.Table]] = []
        if goal:
            placed += self._describe_noise(goal, error_order(state, tolerance))
        for side, kind in enumerate(_SIDES):
            for size in range(1, self.faults + 1):
                weight = _allowed_weight(tolerance, kind, size)
                while syndromes.errors_up_to(state.n, weight) > _MOST_TABLE_ENTRIES:
                    weight -= 1
                placed.append((side, size, syndromes.light_table(self._data_keys(side), weight)))
        offset = 0
        for side, size, (slots, _, shift) in placed:
            self.sides["table_start"][side, size], self.sides["table_shift"][side, size] = offset, shift
            offset += len(slots)
        self.tables = Tables(
            np.concatenate([np.zeros(0, np.uint64), *(table[0] for _, _, table in placed)]),
            np.concatenate([np.zeros(0, np.float32), *(table[1] for _, _, table in placed)]),
        )

    def network(self, snapshot: Snapshot) -> Network:
        """Without its virtual gates, so that its detectors are parities of measurements."""
        roles, cnots = dict(self.roles), []
        for control, target in ((gate & 0xFFFF, gate >> 16) for gate in reversed(snapshot.gates)):
            if not 0 < roles.get(control, 0) == -roles.get(target, 0):
                cnots.append((control, target))
                roles[control] = roles[target] = 0
        return Network(self.state.n, frozenset(snapshot.plus), tuple(reversed(cnots)), self.measured)

    def _random_words(self, count: int) -> Words:
        return np.array([self._generator.getrandbits(64) for _ in range(count)], dtype=np.uint64)

    def _hashed(self, rows: Sequence[int], words: Words | None = None) -> Words:
        """For each qubit, the sum of the words of the rows that hold it."""
        columns = np.zeros(layout.MAX_QUBITS, dtype=np.uint64)
        for row, word in zip(rows, self._random_words(len(rows)) if words is None else words, strict=True):
            columns[gf2.support(row)] ^= word
        return columns

    def _data_keys(self, side: int) -> Words:
        return np.array(self.sides["final"][side, : self.state.n, 0])

    def _describe_ends(self, network: Network) -> None:
        chain = self.chain[0]
        chain["data_qubits"], chain["qubits"], chain["first_spare"] = network.n, self.qubits, network.n
        for side, kind in enumerate(_SIDES):
            stabilizers, detectors = ancilla_stabilizers(network, kind.dual)
            if kind is Pauli.X:
                chain["final_effect"] = self._hashed(self.state.stabilizers[Pauli.Z] + stabilizers)
            shared = [row.bit_length() for row in stabilizers if row.bit_count() > 1]
            chain["first_spare"] = max([chain["first_spare"], *shared])
            # Past 64 detectors, sparse patterns stand in for single bits.
            patterns = [
                1 << index if index < 64 else gf2.from_support(self._generator.sample(range(64), 5))
                for index in range(len(detectors))
            ]
            self.sides["final"][side, :, 0] = self._hashed(self.state.stabilizers[kind.dual] + detectors)
            self.sides["final"][side, :, 1] = self._hashed(detectors, np.array(patterns, dtype=np.uint64))
        for qubit, basis in self.measured.items():
            role = self.roles.get(qubit, layout.X_CHECK if basis is Pauli.X else layout.Z_CHECK)
            chain["ends_plus"][qubit] = role > 0
            if qubit >= chain["first_spare"]:
                chain["role"][qubit] = self.roles[qubit] = role

    def _list_stabilizers(self) -> None:
        table = self.chain["stabilizers"][0]
        for index, pauli in enumerate((Pauli.Z, Pauli.X)):
            rows = light_vectors(self.state.stabilizers[pauli], self.state.n) if self.measured else []
            rows = [row for row in rows if row.bit_count() < table.shape[2]][: table.shape[1]]
            self.chain["stabilizer_count"][0, index] = len(rows)
            for entry, row in zip(table[index], rows, strict=False):
                entry[: 1 + row.bit_count()] = [row.bit_count(), *gf2.support(row)]

    def _describe_noise(self, goal: ErrorGoal, order: int) -> list[tuple[int, int, syndromes.Table]]:
        chain, side = self.chain[0], _SIDES.index(self.state.basis.dual)
        for name in ("gate", "reset", "measure", "idle", "readout"):
            chain[f"{name}_noise"] = getattr(goal.noise, name)
        chain["sequential"], chain["logical_side"] = goal.noise.schedule == "sequential", side
        chain["most_detected"] = -math.log(goal.min_acceptance) / goal.p if goal.min_acceptance else math.inf
        seen = self._hashed(self.state.code._checks[self.state.basis])[: self.state.n]
        tables, patterns = syndromes.danger_tables(self._data_keys(side), seen, order)
        self.sides["order"][layout.HARM_SIDE], self.sides["failing_patterns"][layout.HARM_SIDE] = order, patterns
        return [(layout.HARM_SIDE, size, table) for size, table in enumerate(tables, 1)]
