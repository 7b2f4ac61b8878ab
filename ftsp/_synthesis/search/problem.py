"""From a task to the constant part of a walk's record."""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli, Rule
from ftsp._deadline import in_time
from ftsp._kernels import Words
from ftsp._model.codes.light import light_vectors
from ftsp._model.spec import Spec
from ftsp._rates.goal import ErrorGoal
from ftsp._synthesis.construct.gadgets import gadget
from ftsp._synthesis.kernels.bits import ALL_BITS, WORD_BITS
from ftsp._synthesis.kernels.faults import MAX_DETECTORS
from ftsp._synthesis.kernels.records import Record
from ftsp._synthesis.kernels.weights import (
    MAX_FAULTS,
    TableBuilder,
    hashed_columns,
    radius_for,
    random_words,
    syndrome_hashes,
)
from ftsp._synthesis.network import Network
from ftsp._synthesis.parities import ancilla_stabilizers
from ftsp._synthesis.search import patterns
from ftsp._synthesis.search.anneal import WALK, Annealer, anneal, anneal_plainly
from ftsp._synthesis.search.draft import MOST_FLAGGED_WEIGHT, ROLES, X_CHECK, Z_CHECK
from ftsp._synthesis.search.failures import describe_goal
from ftsp._synthesis.search.gates import LANES, MAX_INPUTS, MAX_QUBITS, SIDES
from ftsp._synthesis.search.propagation import INPUT_BIT, KEY, OFFLINE_BITS
from ftsp._synthesis.search.snapshots import Numbering

if TYPE_CHECKING:
    from ftsp._synthesis.search.region import Region

_SLACK_BEYOND_TABLES = 2  # Each further qubit of slack would make the test of weight several times slower.

_LARGEST_SET_OF_A_ROUND = 4  # Its dense detectors make larger ones too many, so the term for corrections finds those.


def faults_that_matter(spec: Spec) -> int:
    """The size of the sets that must keep the rule if undetected. Two that share a correction are so together.

    No error weighs more than there are stabilizers to see it, so larger sets keep the rule.
    """
    if spec.round:
        return max(min(spec.faults * (1 + spec.has_table), _LARGEST_SET_OF_A_ROUND), spec.faults)
    return min(spec.faults + spec.corrects, max(map(len, spec.state.stabilizers.values())))


def can_search(spec: Spec) -> bool:
    most = patterns.MOST_FAULTS if spec.has_table else math.inf
    if spec.round and spec.state.n > MAX_INPUTS:
        return False
    return faults_that_matter(spec) <= MAX_FAULTS and spec.faults <= most


def annealer_for(spec: Spec, *, shares_qubits: bool, has_goal: bool) -> Annealer:
    return anneal if shares_qubits or has_goal or spec.corrects or spec.round else anneal_plainly


class SearchProblem:
    """What all walks of a search share: the template of a walk's record, the tables, and the numbering of qubits."""

    def __init__(
        self,
        spec: Spec,
        start: Network,
        *,
        goal: ErrorGoal | None = None,
        partners: bool = False,
        reuses: bool = False,
        minds_pauses: bool = False,
        region: Region | None = None,
    ) -> None:
        state = spec.state
        self.state, self.faults = state, faults_that_matter(spec)
        self.anneal = annealer_for(spec, shares_qubits=reuses or bool(region), has_goal=bool(goal))
        self._generator = random.Random(0)
        self.words = random_words(self._generator, MAX_QUBITS)
        self.template: Any = np.zeros(1, dtype=WALK)
        walk = self.template[0]
        walk["draft"]["fault_mask"], walk["draft"]["ends"]["minds_pauses"] = ALL_BITS, minds_pauses
        walk["corrections"]["patterns"]["faults"] = min(spec.faults, self.faults)
        has_frame = bool(region and region.has_frame)
        roles = (
            ROLES[: 4 if partners or has_frame or spec.round else 2] if self.faults or start.measured or region else ()
        )
        self.numbering = Numbering(start, state, roles, has_frame)
        if region:
            region.describe(walk["draft"]["chip"])
        self._describe_ends(walk, start)
        self.input_forms = self._describe_inputs(walk, spec) if spec.round else np.zeros(0, np.uint64)
        self._list_stabilizers(walk["draft"]["ends"])
        _list_gadgets(walk["draft"]["ends"], self.faults)

        builder, sides = TableBuilder(), walk["violations"]["sides"]
        columns = [np.array(side["places"]["at_ends"][: state.n, KEY]) for side in sides]
        if goal:
            describe_goal(walk["rate"], builder, spec, goal, columns)
        sizes = np.arange(max(self.faults, 1) + 1)
        blocks = state.blocks if spec.rule is Rule.BLOCKWISE and radius_for(state.n, 1, state.blocks) else 1
        for side, kind, own_columns in in_time(zip(sides, SIDES, columns, strict=True)):
            # Slack is shared out among the faults, so that the union of sets that keep the rule keeps it too.
            allowed = sizes + spec.slack[kind] * sizes // max(spec.faults + spec.corrects, 1)
            radius = radius_for(state.n, allowed[-1], blocks)
            side["allowed"][sizes] = np.minimum(allowed, np.maximum(sizes, radius + _SLACK_BEYOND_TABLES))
            builder.add_weights(side["weights"], own_columns, radius, blocks)
        self.tables = builder.tables()

    def _hashed(self, rows: Sequence[int]) -> Words:
        return hashed_columns(rows, random_words(self._generator, len(rows)), MAX_QUBITS)

    def _describe_ends(self, walk: Record, start: Network) -> None:
        n, ends = self.state.n, walk["draft"]["ends"]
        fixed = {pauli: ancilla_stabilizers(start, self.state, pauli) for pauli in Pauli}
        numbering = self.numbering
        joint, first_spare, roles = numbering.joint, numbering.first_spare, len(numbering.roles)
        most = first_spare + roles * (MAX_DETECTORS - len(joint))
        spares = {qubit: numbering.role_of(qubit) for qubit in range(first_spare, min(most, MAX_QUBITS - LANES))}
        ends["data_qubits"], ends["first_spare"], ends["roles"] = n, first_spare, roles
        ends["most_qubits"] = first_spare + len(spares)
        ends["role"][list(spares)] = list(spares.values())
        ends["plus"][[qubit for qubit, basis in numbering.joint_bases.items() if basis is Pauli.X]] = True
        ends["plus"][ends["role"] > 0] = True

        def joint_rows(rows: list[int]) -> list[int]:
            supports = (gf2.support(row) for row in rows)
            return [gf2.from_support(map(joint.__getitem__, row)) for row in supports if row[0] in joint]

        in_zero = [1 << qubit for qubit, role in spares.items() if role < 0]
        ends["effect"] = self._hashed(self.state.stabilizers[Pauli.Z] + joint_rows(fixed[Pauli.Z][0]) + in_zero)
        for number, (kind, check) in enumerate(((Pauli.X, Z_CHECK), (Pauli.Z, X_CHECK))):
            detectors = joint_rows(fixed[kind.dual][1]) + [
                1 << qubit for qubit, role in spares.items() if role == check
            ]
            places, hashes = walk["violations"]["sides"][number]["places"], self._hashed(detectors)
            syndromes = syndrome_hashes(self.state.stabilizers[kind.dual], self._generator, MAX_QUBITS)
            places["side"], places["at_ends"] = number, np.column_stack([syndromes ^ hashes, hashes])
            for position, detector in enumerate(detectors):
                word, bit = divmod(position, WORD_BITS)
                places["fired_at_ends"][word, gf2.support(detector)] ^= np.uint64(1 << bit)

    def _describe_inputs(self, walk: Record, spec: Spec) -> Words:
        """Return the form of each input."""
        ends, sides, rows = walk["draft"]["ends"], walk["violations"]["sides"], self.state.stabilizers[Pauli.X]
        words, supports = (
            random_words(self._generator, len(rows)),
            [qubit for row in rows for qubit in gf2.support(row)],
        )
        ends["unknowns"], ends["unknown_word"][: len(rows)], ends["supports"][: len(supports)] = (
            len(rows),
            words,
            supports,
        )
        ends["support_end"][1 : len(rows) + 1] = np.cumsum([row.bit_count() for row in rows])
        has_retries, table = spec.has_table and not spec.corrects, walk["corrections"]["patterns"]
        sides["places"]["at_ends"] &= ~INPUT_BIT
        sides["places"]["input_bit"], sides["places"]["offline_bits"] = INPUT_BIT, OFFLINE_BITS * has_retries
        sides["tolerated"], table["judges_pairs"] = spec.faults * has_retries, self.faults < 2 * spec.faults
        table["offline_bits"] = OFFLINE_BITS * (not spec.corrects)
        return hashed_columns(rows, words, self.state.n)

    def _list_stabilizers(self, ends: Record) -> None:
        """List light stabilizers that span, or else an error that they all miss could never be caught."""
        _, most, longest = ends["stabilizers"].shape
        for index, pauli in enumerate((Pauli.Z, Pauli.X) if self.numbering.roles else ()):
            rows = [row for row in light_vectors(self.state.harmless[pauli], self.state.n) if row.bit_count() < longest]
            self._generator.shuffle(rows)
            rows.sort(key=int.bit_count)
            rows = sorted(dict.fromkeys([*gf2.independent(rows), *rows[: most // 2]]), key=int.bit_count)[:most]
            ends["stabilizer_count"][index] = len(rows)
            for entry, row in zip(ends["stabilizers"][index], rows, strict=False):
                entry[: 1 + row.bit_count()] = [row.bit_count(), *gf2.support(row)]


def _list_gadgets(ends: Record, faults: int) -> None:
    """Gadgets go up to twice the weight of the lightest stabilizers, since heavier checks hardly ever pay."""
    most = min(2 * int(ends["stabilizers"][:, 0, 0].max()), MOST_FLAGGED_WEIGHT)
    for weight in in_time(range(4, most + 1)):
        found, entry = gadget(weight, faults), ends["gadgets"][weight]
        entry["flags"], entry["size"] = found.flags, len(found.steps)
        entry["steps"][: len(found.steps)] = [(wire, flag or 0) for wire, flag in found.steps]
    ends["unused"] = max(ends["gadgets"]["flags"].max(), 2)
