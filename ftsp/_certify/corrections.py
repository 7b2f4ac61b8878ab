"""The table from detectors to Pauli corrections."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import stim

from ftsp import _gf2 as gf2
from ftsp._choices import Pauli
from ftsp._errors import InputError


@dataclass(frozen=True, repr=False)
class Corrections:
    """Which runs to accept, and how to correct them. Get one from a certificate of `check(..., corrects=C)`.

    X and Z corrections each read their own detectors. A run is accepted if both find their pattern.
    A round throws no run away. It is tried again if one of its `offline` detectors fires.
    """

    corrects: int
    # A pattern is a bit mask over the circuit's detectors. One may belong to both types, or to neither.
    detector_masks: dict[Pauli, int]
    tables: dict[Pauli, dict[int, int]]  # from a pattern to the data qubits to flip, as a mask; 0 gives 0
    detector_results: tuple[tuple[int, ...], ...]  # the results of each detector
    _n: int
    offline: int | None = None  # of a round, the mask of the detectors that are post-selected

    def lookup(self, detectors: Sequence[bool]) -> stim.PauliString | None:
        """The correction of the data, given the value of every detector in one run. None if it is thrown away.

        Args:
            detectors: The value of each of the circuit's detectors.

        Examples:
            >>> import ftsp
            >>> ftsp.best("steane", corrects=1).certificate.corrections.lookup([0, 0])
            stim.PauliString("+_______")
        """
        if len(detectors) != len(self.detector_results) or any(value not in (0, 1) for value in detectors):
            raise InputError(
                f"Give one value, 0 or 1, for each of the circuit's {len(self.detector_results)} detectors."
            )
        fired = gf2.from_support(index for index, value in enumerate(detectors) if value)
        unlisted = None if self.offline is None else 0
        x, z = (self.tables[kind].get(fired & self.detector_masks[kind], unlisted) for kind in (Pauli.X, Pauli.Z))
        if x is None or z is None or fired & (self.offline or 0):
            return None
        return stim.PauliString("".join("_XZY"[(x >> qubit & 1) + 2 * (z >> qubit & 1)] for qubit in range(self._n)))

    def to_dict(self) -> dict[str, Any]:
        """The table, as `ftsp export --format corrections` writes it."""
        own = {f"{kind.lower()}_detectors": gf2.support(self.detector_masks[kind]) for kind in Pauli}
        own |= {} if self.offline is None else {"offline_detectors": gf2.support(self.offline)}
        entries = {kind.value: self._entries(kind) for kind in Pauli}
        return {"corrects": self.corrects, "detector_results": list(map(list, self.detector_results)), **own, **entries}

    def _entries(self, kind: Pauli) -> list[dict[str, list[int]]]:
        rows = sorted((gf2.support(fired), gf2.support(flips)) for fired, flips in self.tables[kind].items() if fired)
        return [{"detectors": detectors, "qubits": qubits} for detectors, qubits in rows]

    @property
    def size(self) -> int:
        return sum(len(table) - 1 for table in self.tables.values())

    def __hash__(self) -> int:
        return hash((self.corrects, self.size))

    def __repr__(self) -> str:
        scope = f"any {self.corrects} fault{'s' * (self.corrects > 1)}" if self.offline is None else "a round"
        return f"<Corrections: {self.size} entries, for {scope}>"
