"""The noise as independent mechanisms, each of which fires a Poisson number of times.

A channel that applies each of its m - 1 Paulis with chance p / (m - 1) is exactly m - 1 such mechanisms, each with the
mean -ln(1 - p m / (m - 1)) / m. Mechanisms that look alike to the detectors and to the judge are merged.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ftsp import _gf2 as gf2
from ftsp._certify.propagation import Propagation, effects_at_the_end
from ftsp._choices import Pauli
from ftsp._circuits.circuit import Circuit
from ftsp._codes.state import State
from ftsp._deadline import in_time
from ftsp._kernels import Floats, Ints, Words
from ftsp._rates.decoder import Judge, hash_words
from ftsp._rates.noise import Noise
from ftsp._rates.noisy import KINDS, Channel, channels

_OUTCOMES = {"gate": 16, "reset": 2, "measure": 2, "idle": 4, "readout": 2}


@dataclass(frozen=True)
class Mechanisms:
    noise: Noise
    detectors: list[int]
    symptoms: Words
    sources: list[list[Channel]]  # a channel stands here once for each of its Paulis that the mechanism stands for
    tied: int  # the detectors that can bear on the judged error; the rest only see the other type

    def first_order(self, channel: Channel) -> float:
        """The chance of one of the channel's Paulis, divided by p, for small p."""
        return float(getattr(self.noise, channel.kind) * channel.layers / (_OUTCOMES[channel.kind] - 1))

    def means(self, ps: Sequence[float]) -> Floats:
        """One row for each mechanism, one column for each p."""
        copies = np.zeros((len(self.sources), len(KINDS)))
        for row, sources in in_time(zip(copies, self.sources, strict=True)):
            for channel in sources:
                row[KINDS.index(channel.kind)] += channel.layers
        total = np.zeros((len(copies), len(ps)))
        for column, kind in zip(copies.T, KINDS, strict=True):
            m, strength = _OUTCOMES[kind], getattr(self.noise, kind)
            total += np.outer(column, [-math.log1p(-strength * p * m / (m - 1)) / m for p in ps])
        return total


def mechanisms_of(circuit: Circuit, propagation: Propagation, state: State, noise: Noise, judge: Judge) -> Mechanisms:
    effects = {
        (site.position, flip.pauli, flip.target if flip.pauli else 0): flip.effect
        for site in in_time(propagation.sites)
        for flip in site.flips
    }
    readouts = effects_at_the_end(state, judge.kind)
    merged: dict[tuple[int, int], tuple[int, list[Channel]]] = {}
    for channel in in_time(channels(circuit, state, noise)):
        if channel.kind == "measure":
            flips = [effects[channel.position, None, 0]]
        elif channel.kind == "readout":  # it flips a classical bit, so it is no error of the other type
            flips = [readouts[channel.qubits[0]]] * (channel.flip is judge.kind)
        else:
            paulis = [channel.flip] if channel.flip else list(Pauli)
            flips = [effects[channel.position, pauli, qubit] for qubit in channel.qubits for pauli in paulis]
        products = [(0, 0, 0)]
        for flip in flips:
            fired = propagation.detectors(flip)
            error, syndrome = propagation.error(flip, judge.kind), propagation.syndrome(flip, judge.kind)
            products += [(f ^ fired, s ^ syndrome, e ^ error) for f, s, e in products]
        for fired, syndrome, error in products:
            if fired or syndrome:
                merged.setdefault((fired, syndrome), (error, []))[1].append(channel)
    symptoms = [judge.symptom(error) for error, _ in in_time(merged.values())]
    return Mechanisms(
        noise=noise,
        detectors=[fired for fired, _ in merged],
        symptoms=np.array(symptoms, dtype=np.uint64).reshape(-1, judge.row_symptoms.shape[1]),
        sources=[sources for _, sources in merged.values()],
        tied=propagation.detectors(propagation.tied(judge.kind)),
    )


class Index(NamedTuple):
    """Detector patterns, in a form that the kernels can search. Equal patterns must stand together."""

    rows: Words  # the pattern's hash, then its bits, with the rarest detector lowest
    holder_starts: Ints  # those with bit b are holders[holder_starts[b] : holder_starts[b + 1]]; one more bit has all
    holders: Ints
    slots: Ints  # a hash table of the first row of each pattern; -1 where empty


def index_of(patterns: Sequence[int]) -> Index:
    columns = sorted(filter(None, gf2.transpose(patterns, max(patterns, default=0).bit_length())), key=int.bit_count)
    holders = [
        *(np.array(gf2.support(column), dtype=np.int64) for column in in_time(columns)),
        np.arange(len(patterns)),
    ]
    hashes = np.zeros(len(patterns), dtype=np.uint64)
    # Always random words, so that the top bits make a good slot number.
    for rows, word in in_time(zip(holders[:-1], hash_words(max(len(columns), 65)), strict=False)):
        hashes[rows] ^= word
    bits = len(patterns).bit_length() + 2
    slots = np.full(1 << bits, -1, dtype=np.int64)
    for value, row in in_time(zip(*np.unique(hashes, return_index=True), strict=True)):
        slot = int(value) >> 64 - bits
        while slots[slot] >= 0:
            slot = (slot + 1) % len(slots)
        slots[slot] = row
    return Index(
        rows=np.column_stack([hashes, gf2.to_words(gf2.transpose(columns, len(patterns)), len(columns))]),
        holder_starts=np.cumsum([0, *map(len, holders)], dtype=np.int64),
        holders=np.concatenate(holders),
        slots=slots,
    )
