"""The judges of an accepted run: whether it is decoded wrongly, and how much its errors weigh."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._kernels import Floats, Ints, Words
from ftsp._model.state import State
from ftsp._rates.decoder.decoder_kernels import DISCARDED, LOGICAL, UNDECIDED, Lookup
from ftsp._rates.decoder.libraries import OutsideDecoder, library_for
from ftsp._rates.decoder.lightest import search, violated_checks
from ftsp._rates.decoder.lookup import check_signatures, hash_words, lookup_for

DECODER_NAME = "minimum_weight"
_WORD = 64


class Verdicts(NamedTuple):
    chances: Floats  # that each signature is bad, or UNDECIDED, or DISCARDED
    handed_over: int  # how many of them went to a library
    steps: int
    kept: Floats | None = None  # the chance that each is accepted, if that is not always 0 or 1


@dataclass(frozen=True)
class Part:
    """What looks at the errors of one type."""

    state: State
    kind: Pauli
    lookup: Lookup
    row_signatures: Words  # what each of the state's flipped checks, then each flipped logical, adds to the signature
    library: OutsideDecoder | None = None  # decodes what the search leaves undecided
    exactly: bool = False  # for one that weighs: the bad errors are those of just the lookup's heaviest weight

    @cached_property
    def columns(self) -> Words:
        """The signature of each data qubit."""
        columns = np.zeros((self.state.n, self.row_signatures.shape[1]), dtype=np.uint64)
        rows = self.state.checks[self.kind.dual] + self.state.logicals[self.kind.dual]
        for row, signature in in_time(zip(rows, self.row_signatures, strict=True)):
            columns[gf2.support(row)] ^= signature
        return columns

    def verdicts(self, signatures: Words, start: int, *, exact: bool = False) -> Verdicts:
        """On the words from `start` on. With `exact`, the first that is undecided leaves all later ones so."""
        chances, weights, steps = search(self.lookup, signatures, start, self.lookup.most_steps, exact=exact)
        if self.exactly:
            chances = np.where(chances == UNDECIDED, UNDECIDED, weights == self.lookup.heaviest)
        left = np.flatnonzero(chances == UNDECIDED)
        if exact or not len(left) or not (self.library and self.library.ready()):
            return Verdicts(chances, 0, steps)
        own = signatures[left, start : start + self.columns.shape[1]]
        for row, signature, syndromes in in_time(zip(left, own, violated_checks(self.lookup, own), strict=True)):
            correction = np.flatnonzero(np.concatenate(list(map(self.library.decode, syndromes))))
            chances[row] = np.any(np.bitwise_xor.reduce(self.columns[correction], axis=0) != signature)
        return Verdicts(chances, len(left), steps)

    def classes(self, signatures: Words, start: int) -> Floats:
        """For each signature, the chance of each logical error after its correction. It is NaN where undecided."""
        chances = []
        for logical in range(1 << self.state.code.k):
            shifted = signatures.copy()
            shifted[:, start + LOGICAL] ^= np.uint64(logical)
            chances.append(self.verdicts(shifted, start).chances)
        return np.where(np.equal(chances, UNDECIDED), np.nan, np.subtract(1, chances)).T

    def harmless_weight(self) -> int:
        """No error up to this weight is bad, or ties."""
        lookup, code = self.lookup, self.state.code
        if lookup.weighs_only:
            return lookup.heaviest - self.exactly
        distance = code.cited.get(self.kind) or code.distances[self.kind]
        if self.library and self.library.minimal:
            return (distance.lower - 1) // 2
        # All searches up to a depth take at most four times the leaves of the deepest, so they end within their steps.
        depth = np.log(lookup.most_steps / 4) / np.log(max(lookup.members.shape[1] - 1, 2))
        return min((distance.lower - 1) // 2, lookup.tabulated + int(depth))

    def finds_nothing(self) -> bool:
        """Whether every error is known to be good."""
        lookup = self.lookup
        if not lookup.weighs_only or lookup.flips.shape[1]:
            return not (lookup.weighs_only or self.state.code.k)
        light = (lookup.weights >= 0) & (lookup.weights <= self.harmless_weight())
        return int(np.count_nonzero(light)) == 1 << len(lookup.members)


@dataclass(frozen=True)
class Judge:
    """A run is bad if any of the parts finds it so. A signature has the words of each part, then of each veto."""

    parts: tuple[Part, ...]
    vetoes: tuple[Part, ...] = ()  # they only say which of the bad runs are discarded
    infidelities: Floats | None = None  # If given, a run is so bad by its logical X error and its logical Z error.

    @property
    def may_discard(self) -> bool:
        return self.parts[0].lookup.discards_ties

    @property
    def members(self) -> tuple[Part, ...]:
        return self.parts + self.vetoes

    @property
    def library(self) -> OutsideDecoder | None:
        return next((part.library for part in self.parts if part.library), None)

    @cached_property
    def starts(self) -> list[int]:
        """The first word of each member, and then the width of a signature."""
        return [0, *accumulate(part.row_signatures.shape[1] for part in self.members)]

    def verdicts(self, signatures: Words, *, exact: bool = False) -> Verdicts:
        found = [
            part.verdicts(signatures, start, exact=exact) for part, start in zip(self.parts, self.starts, strict=False)
        ]
        chances = found[0].chances if len(found) == 1 else _either(found[0].chances, found[1].chances)
        if self.infidelities is not None and len(wrong := np.flatnonzero(chances > 0)):
            classes = {
                part.kind: part.classes(signatures[wrong], start)
                for part, start in zip(self.parts, self.starts, strict=False)
            }
            expected = ((classes[Pauli.X] @ self.infidelities) * classes[Pauli.Z]).sum(axis=1)
            chances[wrong] = np.where(np.isnan(expected), UNDECIDED, expected)
        for veto, start in zip(self.vetoes, self.starts[len(self.parts) :], strict=False):
            bad = np.flatnonzero(chances)
            chances[bad[search(veto.lookup, signatures[bad], start, veto.lookup.most_steps)[0] == DISCARDED]] = (
                DISCARDED
            )
        return Verdicts(chances, sum(part.handed_over for part in found), sum(part.steps for part in found))

    def leeway(self, signatures: Words, harmless: int) -> Ints:
        """With each signature, how much a corrected error of the first part may weigh and surely stay harmless."""
        chances, weights, _ = search(self.parts[0].lookup, signatures, 0, 0)
        return np.where((chances == 0) & (len(self.parts) == 1), harmless - weights, -1)


def _either(first: Floats, second: Floats) -> Floats:
    chances = first + second - first * second
    for verdict in (UNDECIDED, 1.0, DISCARDED):  # each outranks those before it
        chances[(first == verdict) | (second == verdict)] = verdict
    return chances


@lru_cache(maxsize=2)
def decoding(state: State, kind: Pauli, discards_ties: bool = False) -> Part:
    part = _by_block(state, kind, state.code.n)
    library = library_for(state.code.checks[kind.dual], state.code.n, part.lookup.most_checks)
    return replace(part, lookup=part.lookup._replace(discards_ties=discards_ties), library=library)


def weighing(state: State, kind: Pauli, heaviest: int, *, blockwise: bool = False) -> Part:
    """Finds the errors that weigh more than `heaviest`, modulo the state's stabilizers."""
    if not blockwise or state.blocks == 1:
        rows = tuple(state.checks[kind.dual] + state.logicals[kind.dual])
        lookup = lookup_for(state.n, rows, (), min(heaviest, state.n))
        return Part(state, kind, lookup._replace(weighs_only=True), check_signatures(len(rows)))
    part = _by_block(state, kind, min(heaviest, state.code.n))
    # Past half the distance, a correction that is not among the lightest may still be light enough.
    is_certain = not state.code.k or 2 * heaviest <= state.code.distances[kind].lower
    return replace(part, lookup=part.lookup._replace(weighs_only=True, wrong_class=1.0 if is_certain else UNDECIDED))


def _by_block(state: State, kind: Pauli, heaviest: int) -> Part:
    code, generators = state.code, state.generators[kind.dual]
    generator_words = hash_words(len(generators))
    flips: Words = np.zeros(state.blocks * code.k, dtype=np.uint64)
    for generator, word in in_time(zip(generators, generator_words, strict=True)):
        flips[gf2.support(generator)] ^= word
    if code.k <= _WORD:
        class_words, flips = hash_words(code.k), flips.reshape(state.blocks, code.k)
    elif state.blocks == 1:  # a class does not fit in a word, so it is named by what it flips
        class_words, flips = flips, hash_words(_WORD)[None]
    else:
        raise InputError(f"Rates of several blocks need k up to {_WORD}, and {code.name} has {code.k}. Rate one block.")

    checks = code.checks[kind.dual]
    logicals = tuple(zip(code.logicals[kind.dual], class_words.tolist(), strict=True))
    lookup = lookup_for(code.n, tuple(checks), logicals, heaviest)._replace(flips=flips)
    check_rows = np.kron(np.eye(state.blocks, dtype=np.uint64), check_signatures(len(checks)))
    logical_rows = np.zeros((len(generators), check_rows.shape[1]), dtype=np.uint64)
    logical_rows[:, LOGICAL] = generator_words
    return Part(state, kind, lookup, np.vstack([check_rows, logical_rows], dtype=np.uint64))
