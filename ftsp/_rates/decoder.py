"""The two judges of an accepted run: whether it is decoded wrongly, and whether its other error is heavy."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._codes.state import State
from ftsp._deadline import check_time, in_time
from ftsp._kernels import Floats, Words
from ftsp._rates.decoder_kernels import CHECKS, LOGICAL, SYNDROME, UNDECIDED, Decoder, add_level, judge_rows
from ftsp._rates.libraries import Library, library_for

DECODER_NAME = "minimum_weight"
_MOST_ENTRIES = 1 << 19
_MOST_STEPS = 40_000  # for one syndrome of up to 64 bits; a step on a longer one costs more
_MOST_RIVALS = 4096
_MOST_TABULATED = 100
_LOOKUPS_BETWEEN_PAUSES = 4_000_000


def hash_words(count: int) -> Words:
    """One word for each bit of a vector: the bit itself if all fit in a word, else a random one."""
    generator = random.Random(count)
    return np.array([1 << i if count <= 64 else generator.getrandbits(64) for i in range(count)], dtype=np.uint64)


@dataclass(frozen=True)
class Judge:
    kind: Pauli  # the type of error that it looks at
    decoder: Decoder
    row_symptoms: Words  # what each flipped check, then each flipped logical, adds to the symptom
    library: Library | None  # decodes what the search leaves undecided

    def symptom(self, error: int) -> Words:
        return np.asarray(np.bitwise_xor.reduce(self.decoder.columns[gf2.support(error)], axis=0))

    def verdicts(self, symptoms: Words) -> tuple[Floats, int]:
        """The chance that each symptom is bad, or UNDECIDED; and how many of them went to the library."""
        verdicts, done = np.empty(len(symptoms)), 0
        while done < len(symptoms):
            check_time()
            done = judge_rows(self.decoder, symptoms, verdicts, done, 10 * self.decoder.most_steps)
        if not (self.library and self.library.ready()) or not len(left := np.flatnonzero(verdicts == UNDECIDED)):
            return verdicts, 0
        syndromes = np.unpackbits(symptoms[left, CHECKS:].view(np.uint8), axis=1, bitorder="little")
        for row, syndrome in in_time(zip(left, syndromes[:, : len(self.decoder.members)], strict=True)):
            correction = np.flatnonzero(self.library.decode(syndrome))
            verdicts[row] = np.any(np.bitwise_xor.reduce(self.decoder.columns[correction], axis=0) != symptoms[row])
        return verdicts, len(left)

    def harmless_weight(self, state: State) -> int:
        """No error up to this weight is bad."""
        decoder = self.decoder
        if decoder.weighs_only:
            return decoder.heaviest
        distance = state.code._cited.get(self.kind) or state.code._distances[self.kind]
        if self.library and self.library.minimal:
            return (distance.lower - 1) // 2
        # All searches up to a depth take at most four times the leaves of the deepest, so they end within their steps.
        depth = np.log(decoder.most_steps / 4) / np.log(max(decoder.members.shape[1] - 1, 2))
        return min((distance.lower - 1) // 2, decoder.tabulated + int(depth))


@lru_cache(maxsize=2)
def logical_judge(state: State) -> Judge:
    checks = state.code._checks[state.basis]
    rows, decoder = _decoder(state.n, checks, state.code._logicals[state.basis], None)
    return Judge(state.basis.dual, decoder, rows, library_for(checks, state.n, decoder.most_checks))


@lru_cache(maxsize=2)
def heavy_judge(state: State, faults: int) -> Judge:
    """Errors of the state's own basis cannot flip its logicals, but they matter once it is used."""
    rows, decoder = _decoder(state.n, state.code._checks[state.basis.dual], [], min(faults, state.n))
    return Judge(state.basis, decoder, rows, None)


def _decoder(n: int, checks: Sequence[int], logicals: Sequence[int], heaviest: int | None) -> tuple[Words, Decoder]:
    own_bits = gf2.to_words([1 << index for index in range(len(checks))], len(checks))
    width = CHECKS + own_bits.shape[1]
    rows = np.zeros((len(checks) + len(logicals), width), dtype=np.uint64)
    rows[: len(checks), SYNDROME], rows[: len(checks), CHECKS:] = hash_words(len(checks)), own_bits
    rows[len(checks) :, LOGICAL] = hash_words(len(logicals))
    columns = np.zeros((n, width), dtype=np.uint64)
    for row, symptom in in_time(zip([*checks, *logicals], rows, strict=True)):
        columns[gf2.support(row)] ^= symptom
    members = np.full((len(checks), max(map(int.bit_count, checks), default=0) + 1), -1, dtype=np.int64)
    neighbours = np.zeros((len(checks), width), dtype=np.uint64)
    for index, qubits in in_time(enumerate(map(gf2.support, checks))):
        members[index, : len(qubits)], neighbours[index] = qubits, np.bitwise_or.reduce(columns[qubits], axis=0)

    entries, weights, tabulated = _table(columns, len(rows), n if heaviest is None else heaviest)
    return rows, Decoder(
        columns=columns,
        members=members,
        neighbours=neighbours,
        most_checks=max(int(np.bitwise_count(columns[:, CHECKS:]).sum(axis=1).max()), 1),
        entries=entries,
        weights=weights,
        tabulated=tabulated,
        heaviest=n if heaviest is None else heaviest,
        most_steps=_MOST_STEPS // own_bits.shape[1],
        weighs_only=heaviest is not None,
        sums=np.zeros((n + 1, width), np.uint64),
        uncovered=np.zeros(width, np.uint64),
        cursors=np.zeros(n + 1, np.int64),
        rivals=np.zeros(_MOST_RIVALS, np.uint64),
        steps=np.zeros(1, np.int64),
        weight=np.zeros(1, np.int64),
    )


def _table(columns: Words, bits: int, heaviest: int) -> tuple[Words, NDArray[np.int8], int]:
    """The lightest errors, up to the last weight that fits whole."""
    room = min(_MOST_ENTRIES, 1 << bits)
    entries, weights = np.zeros((4 * room, 2), dtype=np.uint64), np.full(4 * room, -1, dtype=np.int8)
    weights[0] = tabulated = 0  # the zero syndrome hashes to slot 0
    stride = _LOOKUPS_BETWEEN_PAUSES // len(columns)
    while tabulated < min(heaviest, _MOST_TABULATED) and len(known := entries[weights == tabulated]):
        for start in in_time(range(0, len(known), stride)):
            added = add_level(columns, entries, weights, known[start : start + stride], tabulated + 1, room)
            if added < 0:
                # These are the newest entries, so taking them out leaves all probe sequences whole.
                weights[weights > tabulated] = -1
                return entries, weights, tabulated
            room -= added
        tabulated += 1
    return entries, weights, tabulated
