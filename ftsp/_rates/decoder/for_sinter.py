"""The decoder behind the rates, for users' own circuits."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import sinter
import stim
from numpy.typing import ArrayLike, NDArray

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._errors import InputError, parse_choice
from ftsp._formats.codes.load import CodeSource, load_code
from ftsp._kernels import Words
from ftsp._keywords import call
from ftsp._model.state import State, state_of
from ftsp._rates.channels.noisy import BASIS_CHECK, DUAL_CHECK, FOR_THE_TABLE
from ftsp._rates.decoder.decoder_kernels import DISCARDED
from ftsp._rates.decoder.judge import Part, decoding
from ftsp._rates.decoder.lightest import lightest_corrections, search, violated_checks
from ftsp._rates.decoder.word_kernels import Bytes, sum_rows


class Decoder(sinter.Decoder):  # type: ignore[misc]
    """The minimum-weight decoder of the rates. Each block is decoded by itself.

    As one of sinter's `custom_decoders`, it takes the circuits of `noisy_stim` for this state, with any rounds added.
    A detector at (i, 1, r) is check i of the type of the state's basis in round r, and one at (i, 2, r) is of the other
    type. Each round is decoded by itself, so a detector compares its check with the round before.

    Args:
        code: Whatever `load_code` takes.
        state: The logical state, whose stabilizers are the observables.
        blocks: The copies of the code. Default: 1, and 2 for "bell".

    Examples:
        >>> import ftsp
        >>> code = ftsp.load_code("steane")
        >>> ftsp.Decoder(code).correct(code.hz[:, 4]).tolist()
        [0, 0, 0, 0, 1, 0, 0]
    """

    def __init__(self, code: CodeSource, state: str = "zero", *, blocks: int | None = None) -> None:
        self._state = state_of(load_code(code), state, blocks)

    def correct(self, syndromes: ArrayLike, error: str = "X") -> NDArray[np.uint8]:
        """A lightest correction for each syndrome, with a bit for each data qubit. A tie is always broken the same way.

        Args:
            syndromes: One syndrome, or an array of them. That of X errors has a bit for each row of the code's `hz`,
                block after block. For Z errors it is `hx`.
            error: The type of the errors, "X" or "Z".

        Examples:
            >>> import ftsp
            >>> ftsp.Decoder("steane").correct([[0, 0, 0], [1, 1, 1]], "Z").sum(axis=1).tolist()
            [0, 1]
        """
        part, signatures, numbers = self._distinct(syndromes, error)
        return _corrections(part, signatures)[numbers].reshape(*numbers.shape[:-1], self._state.n)

    def ties(self, syndromes: ArrayLike, error: str = "X") -> NDArray[np.bool_]:
        """For each syndrome, whether `discard="ties"` would throw the run away.

        Args:
            syndromes, error: As for `correct`.

        Examples:
            >>> import ftsp
            >>> ftsp.Decoder(["XXXX", "ZZZZ"]).ties([[0], [1]]).tolist()
            [False, True]
        """
        part, signatures, numbers = self._distinct(syndromes, error)
        verdicts, _, _ = search(part.lookup._replace(discards_ties=True), signatures, 0, part.lookup.most_steps)
        return np.asarray((verdicts == DISCARDED)[numbers].any(axis=-1))

    def compile_decoder_for_dem(self, *, dem: stim.DetectorErrorModel) -> sinter.CompiledDecoder:
        """sinter calls this for each circuit, with its detector error model as `dem`."""
        return _ForSinter(self, _rounds(dem, self._state))

    def _distinct(self, syndromes: ArrayLike, error: str) -> tuple[Part, Words, NDArray[np.intp]]:
        """The decoder of one block, the distinct signatures, and which of them each block of each syndrome has."""
        kind, state, bits = parse_choice(Pauli, error, "type of error"), self._state, np.atleast_1d(syndromes)
        width = len(state.checks[kind.dual])
        if bits.shape[-1] != width or not np.isin(bits, (0, 1)).all():
            raise InputError(
                f"A syndrome of {kind} errors is {width} bits, each 0 or 1: one for each {kind.dual} check."
            )
        # Every logical class of the block counts in the state that has all logical stabilizers of the type.
        part = decoding(state_of(state.code, "zero" if kind is Pauli.X else "plus"), kind)
        shape = (*bits.shape[:-1], state.blocks)
        rows = bits.reshape(int(np.prod(shape)), width // state.blocks).astype(np.uint8)
        packed, numbers = np.unique(np.packbits(rows, axis=1, bitorder="little"), axis=0, return_inverse=True)
        return part, sum_rows(packed, np.arange(len(packed)), part.row_signatures), numbers.reshape(shape)


def _corrections(part: Part, signatures: Words) -> NDArray[np.uint8]:
    corrections, beyond = lightest_corrections(part.lookup, signatures)
    for row, (syndrome,) in zip(beyond, violated_checks(part.lookup, signatures[beyond]), strict=True):
        if not part.library:
            raise InputError("A syndrome is too heavy for the exact decoder, and the checks too dense for any other.")
        corrections[row] = part.library.decode(syndrome)
    return corrections


def _rounds(dem: stim.DetectorErrorModel, state: State) -> list[tuple[Pauli, list[int]]]:
    """The type of the checks of each round, and their detectors."""
    types = {BASIS_CHECK: state.basis, DUAL_CHECK: state.basis.dual}
    found: dict[tuple[Pauli, float], list[tuple[float, int]]] = defaultdict(list)
    for detector, coordinates in dem.get_detector_coordinates().items():
        check, family, number = [*coordinates, 0, 0, 0][:3]
        if family == FOR_THE_TABLE:
            raise InputError(
                f"The circuit needs its table of corrections, which sinter cannot apply. Use {call('error_rates')}, "
                f"or give its shots to {call('decode')}."
            )
        if family in types:
            found[types[family], number].append((check, detector))
    rounds = []
    for (pauli, number), members in found.items():
        checks, detectors = zip(*sorted(members), strict=True)
        if list(checks) != list(range(len(state.checks[pauli]))):
            raise InputError(f"Round {number:g} must have one detector for each {pauli} check, numbered from 0.")
        rounds.append((pauli, list(detectors)))
    if not rounds:
        raise InputError("No detector is marked as a check. Give check i of round r the coordinates (i, 1, r, 0).")
    if dem.num_observables != (count := sum(map(len, state.logicals.values()))):
        raise InputError(f"The circuit must have an observable for each of the state's {count} logical stabilizers.")
    return rounds


@dataclass
class _ForSinter(sinter.CompiledDecoder):  # type: ignore[misc]
    decoder: Decoder
    rounds: list[tuple[Pauli, list[int]]]

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bytes) -> Bytes:
        state, events = self.decoder._state, np.unpackbits(bit_packed_detection_event_data, axis=1, bitorder="little")
        flips = {
            pauli: np.zeros((len(events), len(state.logicals[pauli])), dtype=np.uint8)
            for pauli in (state.basis, state.basis.dual)
        }
        for pauli, detectors in self.rounds:
            corrections = self.decoder.correct(events[:, detectors], pauli.dual)
            flips[pauli] ^= corrections @ gf2.to_matrix(state.logicals[pauli], state.n).T & 1
        return np.packbits(np.hstack(list(flips.values())), axis=1, bitorder="little")
