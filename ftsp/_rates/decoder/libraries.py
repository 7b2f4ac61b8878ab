"""Maintained decoders, for the syndromes that lie beyond the exact decoder's reach."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ftsp import _gf2 as gf2
from ftsp._deadline import seconds_left

LIBRARIES = MATCHING, BP_OSD = "pymatching", "bp_osd"
_MOST_MEAN_CHECKS = 12  # on a qubit; belief propagation on denser checks is slow, and no better than guessing
_SECONDS_TO_IMPORT = 1.5
_BP_OSD = {
    "error_rate": 0.03,
    "max_iter": 30,
    "bp_method": "minimum_sum",
    "ms_scaling_factor": 0.8,
    "osd_method": "osd_cs",
}
_OSD_ORDER = 7


@dataclass(frozen=True)
class OutsideDecoder:
    name: str
    checks: Sequence[int]
    n: int

    @property
    def minimal(self) -> bool:
        """Whether its corrections are always among the lightest."""
        return self.name == MATCHING

    def ready(self) -> bool:
        """Whether it is loaded, or there is time to load it, which cannot be interrupted."""
        return "_decoder" in vars(self) or seconds_left() > _SECONDS_TO_IMPORT

    def decode(self, syndrome: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return np.asarray(self._decoder.decode(syndrome))

    @cached_property
    def _decoder(self) -> Any:
        matrix = gf2.to_matrix(self.checks, self.n)
        if self.name == MATCHING:
            from pymatching import Matching

            return Matching.from_check_matrix(matrix)
        from ldpc import BpOsdDecoder

        # The order may not pass the number of qubits outside an information set.
        return BpOsdDecoder(matrix, osd_order=min(_OSD_ORDER, self.n - len(self.checks)), **_BP_OSD)


def library_for(checks: Sequence[int], n: int, most_checks: int) -> OutsideDecoder | None:
    """`most_checks` is how many of the independent checks one qubit is in, at most."""
    if most_checks <= 2:
        return OutsideDecoder(MATCHING, checks, n)
    return OutsideDecoder(BP_OSD, checks, n) if sum(map(int.bit_count, checks)) <= _MOST_MEAN_CHECKS * n else None
