"""The noise as independent mechanisms, each of which fires a Poisson number of times.

A Pauli channel is exactly one such mechanism for each Pauli that its outcomes generate. Their means are the Walsh
transform of the logarithms of its eigenvalues. Those of a biased channel can be negative at second order in p, which
the sums over runs take like any other number. Mechanisms that look alike to the detectors and to the judge are merged.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import in_time
from ftsp._errors import InputError
from ftsp._kernels import Floats, Ints, Words
from ftsp._keywords import call, option
from ftsp._model.noise import FLIP, Paulis
from ftsp._rates.channels.places import Channel
from ftsp._rates.decoder.in_turn import TablesInTurn
from ftsp._rates.decoder.judge import Judge
from ftsp._rates.decoder.table import PackedTable
from ftsp._rates.decoder.through_layer import LayerJudge
from ftsp._rates.setup import Setup

Flips = dict[tuple[int, Pauli | None, int], int]  # the effect of a Pauli on a qubit, or a wrong result, at a position
_MOST_GENERATORS = 10
_BITS = {"I": 0, "X": 1, "Z": 2, "Y": 3, FLIP: 1}  # two for each qubit


class Law(NamedTuple):
    """A channel as the chances of the products of some generators. Bit i of a product's number is generator i."""

    generators: list[list[int]]  # each as its bits, in the manner of _BITS
    chances: Floats  # over p

    def means(self, ps: Sequence[float]) -> Floats:
        numbers = np.arange(len(self.chances))
        anticommute = np.bitwise_count(numbers[:, None] & numbers) & 1
        flips = np.outer(anticommute @ self.chances, ps)
        if flips.max() >= 1 / 2:
            raise InputError(
                f"A channel randomises completely, so it has no rare events. Use {option('method', 'sample')}."
            )
        return np.asarray((1 - 2.0 * anticommute) @ np.log1p(-2 * flips) / len(numbers))


@dataclass(frozen=True)
class Mechanisms:
    detectors: list[int]
    signatures: Words
    effects: list[int]  # one of each mechanism's, as the certifier has them
    tied: int  # the detectors that can bear on the judged errors; the rest only see the other type
    table: PackedTable | TablesInTurn | None  # if there is one, it says which detectors are accepted
    laws: list[Law]
    # One entry for each Pauli of each channel that a mechanism stands for.
    owners: Ints  # the mechanism
    places: Ints  # the channel
    terms: Ints  # the Pauli, counted through all laws
    repeats: Ints

    def relevant(self) -> NDArray[np.bool_]:
        """Whether each can bear on the verdict. A run without the others is just as accepted, and just as bad."""
        fires = np.array([bool(fired & self.tied) for fired in self.detectors], dtype=bool)
        return np.asarray(fires | self.signatures.any(axis=1))

    def can_fail(self) -> bool:
        """With a table, a fault that leaves no error may still call for a correction."""
        return bool((self.relevant() if self.table else self.signatures).any())

    def first_order(self) -> Floats:
        """The chance of each entry, divided by p, for small p."""
        return np.asarray(np.concatenate([[], *(law.chances for law in self.laws)])[self.terms] * self.repeats)

    def means(self, ps: Sequence[float]) -> Floats:
        """One row for each mechanism, one column for each p."""
        total = np.zeros((len(self.detectors), len(ps)))
        means = np.vstack([total[:0], *(law.means(ps) for law in in_time(self.laws))])
        np.add.at(total, self.owners, means[self.terms] * self.repeats[:, None])
        return total


def mechanisms_of(setup: Setup, judge: Judge) -> Mechanisms:
    """The checks of `setup.checked` are detectors too, after the circuit's own."""
    propagation = setup.propagation
    flips = {
        (site.position, flip.pauli, flip.target if flip.pauli else 0): flip.effect
        for site in in_time(propagation.sites)
        for flip in site.flips
    }
    kinds = list(dict.fromkeys(part.kind for part in judge.members))

    def fired_by(effect: int) -> int:
        fired, width = propagation.detectors(effect), len(setup.circuit.detector_results)
        for kind in setup.checked:
            count = len(setup.state.checks[kind.dual])
            fired |= (propagation.syndrome(effect, kind) & (1 << count) - 1) << width
            width += count
        return fired

    @cache
    def look(effect: int) -> tuple[int, int]:
        syndromes = [*(propagation.syndrome(effect, kind) for kind in kinds), propagation.crossed(effect)]
        return fired_by(effect), sum(syndrome << i * setup.state.n for i, syndrome in enumerate(syndromes))

    laws: dict[Paulis, tuple[Law, int]] = {}
    merged: dict[tuple[int, int], tuple[int, int]] = {}  # each mechanism's number, and one of its effects
    entries, term_count = [], 0
    for place, channel in in_time(enumerate(setup.channels)):
        if channel.paulis not in laws:
            laws[channel.paulis] = _law(channel.paulis), term_count
            term_count += len(laws[channel.paulis][0].chances)
        law, first_term = laws[channel.paulis]
        products = [(0, 0, 0)]
        for effect in _generator_effects(channel, setup.origins[place], law, flips):
            fired, syndrome = look(effect)
            products += [(f ^ fired, s ^ syndrome, e ^ effect) for f, s, e in products]
        for term, (fired, syndrome, effect) in enumerate(products, first_term):
            if fired or syndrome:
                owner, _ = merged.setdefault((fired, syndrome), (len(merged), effect))
                entries.append((owner, place, term, channel.repeats))

    signatures = np.zeros((len(merged), judge.starts[-1]), dtype=np.uint64)
    for part, start, end in zip(judge.members, judge.starts, judge.starts[1:], strict=False):
        signature_of = cache(lambda error, part=part: np.bitwise_xor.reduce(part.columns[gf2.support(error)], axis=0))
        for owner, effect in in_time(merged.values()):
            signatures[owner, start:end] = signature_of(propagation.error(effect, part.kind))

    tied = 0
    for kind in kinds:
        tied |= setup.table.masks[kind] if setup.table else fired_by(propagation.tied(kind))
    # The rest may be set apart only if each mechanism also occurs without them, which a bias can prevent.
    if not all((fired & tied, syndrome) in merged or not (fired & tied or syndrome) for fired, syndrome in merged):
        tied = -1
    if setup.table and setup.table.masks[Pauli.X] & setup.table.masks[Pauli.Z]:
        tied = -1
    columns = np.array(entries, dtype=np.int64).reshape(-1, 4).T
    patterns, effects = [fired for fired, _ in merged], [effect for _, effect in merged.values()]
    table = setup.table
    if isinstance(judge, LayerJudge):  # It tests the late detectors itself, and applies any tables.
        signatures = np.hstack([signatures, judge.words(patterns, list(map(propagation.crossed, effects)))])
        patterns, tied, table = [fired & judge.early for fired in patterns], -1, None
    return Mechanisms(patterns, signatures, effects, tied, table, [law for law, _ in laws.values()], *columns)


def _law(paulis: Paulis) -> Law:
    vectors = [sum(_BITS[letter] << 2 * place for place, letter in enumerate(pauli)) for pauli, _ in paulis]
    generators = gf2.independent(sorted(vectors))
    if len(generators) > _MOST_GENERATORS:
        raise InputError(
            f"A channel has over {_MOST_GENERATORS} independent outcomes. Use {call('error_rates', method='sample')}."
        )
    products = [0]
    for generator in generators:
        products += [product ^ generator for product in products]
    chances = np.zeros(len(products))
    np.add.at(chances, list(map(products.index, vectors)), [chance for _, chance in paulis])
    return Law(list(map(gf2.support, generators)), chances)


def _generator_effects(channel: Channel, origins: list[int], law: Law, flips: Flips) -> Iterator[int]:
    if channel.paulis[0][0] == FLIP:
        yield flips[channel.position, None, 0]
        return
    for bits in law.generators:
        effect = 0
        for bit in bits:
            effect ^= flips[origins[bit // 2], Pauli.Z if bit % 2 else Pauli.X, channel.qubits[bit // 2]]
        yield effect
