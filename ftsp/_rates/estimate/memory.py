"""A long memory of one round, and plain sampling of it.

The block is *clean* when it violates no check. An *excursion* runs from one clean moment to the next, and fails if it
ends with a logical error. Excursions are independent, so the rate of a round is their chance to fail over their mean
length. That needs no decoder at the end, and counts all that a round leaves for those after it.

A round need not measure every check. An error that it cannot see stays for ever, so it ends its excursion too, and the
ideal readout of the block judges it.
"""

from __future__ import annotations

import numpy as np
import sinter
import stim
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._deadline import check_time, in_time
from ftsp._errors import InputError
from ftsp._kernels import Floats, Ints, Words
from ftsp._rates.channels.noisy import noisy_circuit
from ftsp._rates.decoder.in_turn import TablesInTurn, mapped, of_error_bits
from ftsp._rates.decoder.judge import Judge, decoding
from ftsp._rates.setup import Setup

_ROUNDS_AT_ONCE = 1 << 16
LONGEST_EXCURSION = 5000


class Memory:
    def __init__(self, setup: Setup) -> None:
        assert isinstance(setup.table, TablesInTurn)
        (self.decoder,), self._setup, state = setup.table.parts, setup, setup.state

        def images(operators: dict[Pauli, list[int]]) -> Words:
            x, z = (gf2.transpose(operators[kind.dual], state.n) for kind in Pauli)
            first, width = len(operators[Pauli.Z]), sum(map(len, operators.values()))
            return of_error_bits(gf2.to_words(x, width), gf2.to_words([column << first for column in z], width))

        self._of_checks, self._of_logicals = images(state.checks), images(state.logicals)
        self._readout = Judge(tuple(decoding(state, kind) for kind in Pauli))
        x, z = (part.columns for part in self._readout.parts)
        self._signatures = of_error_bits(np.pad(x, ((0, 0), (0, z.shape[1]))), np.pad(z, ((0, 0), (x.shape[1], 0))))
        self.quiet = self.decoder.rows([0])  # a round without faults
        singles = gf2.to_words([1 << qubit for qubit in range(state.n)], state.n)
        errors = np.kron(np.eye(2, dtype=np.uint64), singles)
        accepted, left = self.decoder.run(errors, self.quiet)
        if mapped(left[accepted], self._of_checks).any():
            raise InputError(
                "The round misses some single error on its input, so it keeps no memory. Measure all checks."
            )

    def run(self, entering: Words, rows: Words) -> tuple[NDArray[np.bool_], Words, Floats]:
        """Whether each round is accepted, its error unless its excursion ends, and the chance that this fails."""
        accepted, errors = self.decoder.run(entering, rows)
        is_clean = ~mapped(errors, self._of_checks).any(axis=1)
        fails = (accepted & is_clean & mapped(errors, self._of_logicals).any(axis=1)).astype(float)
        errors[is_clean] = 0
        if len(unseen := self._unseen(errors, np.flatnonzero(accepted & ~is_clean))):
            if self._setup.spec.has_table:
                fails[unseen] = np.abs(self._readout.verdicts(mapped(errors[unseen], self._signatures)).chances)
            else:
                accepted[unseen] = False
            errors[unseen] = 0
        return accepted, errors, fails

    def _unseen(self, errors: Words, chosen: Ints) -> Ints:
        """Those of the chosen errors that pass through a round without faults as they are, and fire nothing."""
        fired, left = np.hsplit(self.decoder.of_inputs(errors[chosen]), [-self.decoder.error_words])
        return chosen[~fired.any(axis=1) & ~mapped(left ^ errors[chosen], self._of_checks).any(axis=1)]

    def sample(self, p: float, shots: int, seed: int) -> sinter.AnonTaskStats:
        """One memory of so many tries of the round, whose faults Stim draws."""
        setup, coins = self._setup, np.random.default_rng(seed)
        noisy = noisy_circuit(setup.circuit, setup.state, setup.channels, p, [])
        simulator = stim.FlipSimulator(
            batch_size=min(shots, _ROUNDS_AT_ONCE),
            num_qubits=setup.state.n,
            disable_stabilizer_randomization=True,
            seed=seed,
        )
        counts, entering = sinter.AnonTaskStats(), np.zeros(self.decoder.error_words, np.uint64)
        for done in in_time(range(0, shots, _ROUNDS_AT_ONCE)):
            simulator.clear()
            simulator.do(noisy)
            tries = self._rows(simulator)[: shots - done]
            rows = tries[self.decoder.is_ready(tries)]
            errors, entering = self._in_turn(rows, entering, coins)
            counts += sinter.AnonTaskStats(shots=len(tries), errors=errors, discards=len(tries) - len(rows))
        return counts

    def _rows(self, simulator: stim.FlipSimulator) -> Words:
        xs, zs, _, fired, _ = simulator.to_numpy(
            transpose=True, output_xs=True, output_zs=True, output_detector_flips=True
        )

        def words(bits: NDArray[np.bool_]) -> Words:
            padded = np.pad(bits, ((0, 0), (0, -bits.shape[1] % 64)))
            return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.uint64)

        errors = (words(flips[:, : self.decoder.n]) for flips in (xs, zs))
        return np.hstack([mapped(words(fired), self.decoder.of_detector), *errors])

    def _in_turn(self, rows: Words, first: Words, coins: np.random.Generator) -> tuple[int, Words]:
        """The failures of these rounds, and the last error.

        All rounds run at once on a clean block. Then those run again whose input has turned out to be another.
        """
        entering = np.vstack([first, np.zeros((len(rows), len(first)), np.uint64)])
        failed = np.zeros(len(rows))
        pending: Ints = np.arange(len(rows))
        for _ in range(LONGEST_EXCURSION):
            check_time()
            _, errors, failed[pending] = self.run(entering[pending], rows[pending])
            changed = pending[(errors != entering[pending + 1]).any(axis=1)] + 1
            entering[pending + 1] = errors
            if not len(pending := changed[changed < len(rows)]):
                return int((coins.random(len(failed)) < failed).sum()), entering[-1]
        raise never_clean()


def never_clean() -> InputError:
    return InputError(
        f"At this noise, {LONGEST_EXCURSION} rounds in a row leave an error, so the memory holds nothing. Lower p."
    )
