"""From the figures that a machine reports to a device: what is dead, and the Pauli probabilities of the rest."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median
from typing import NamedTuple, TypeVar

from ftsp._errors import InputError
from ftsp._model.device import Calibration, Device, Edge, GateNoise, SiteNoise, device_of, edge_of

Key = TypeVar("Key")
_CNOT_KINDS = ("cx", "cz", "ecr")  # what a compiler takes for a CNOT, even beside a gate with a free angle
_SYMMETRIC = ("cz", "rzz", "rxx", "ryy", "iswap", "swap")  # the order of their qubits makes no difference
_PULSES = ("sx", "x", "u2", "u", "u3", "r")  # the first that a site has stands for its one-qubit gates
_MEASURE, _RESET = ("measure",), ("reset",)
_NEVER = 1e9  # seconds, for a decay that was not reported
# The errors of a gate that leaves nothing of its input, and of a result that is a coin toss.
_USELESS_PAIR, _USELESS_SINGLE = 3 / 4, 1 / 2
SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9}


class Figures(NamedTuple):
    error: float | None = None  # an average infidelity or, for a measurement or a reset, the probability of a flip
    seconds: float | None = None


@dataclass
class ReportedFigures:
    """What a calibration file or a Qiskit target says, under Qiskit's names for the operations."""

    name: str
    size: int
    dt: float | None = None
    operations: dict[str, dict[tuple[int, ...], Figures]] = field(default_factory=dict)
    t1: dict[int, float | None] = field(default_factory=dict)
    t2: dict[int, float | None] = field(default_factory=dict)
    switched_off: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)

    def add(self, operation: str, sites: tuple[int, ...], figures: Figures) -> None:
        if not all(0 <= site < self.size for site in sites):
            raise InputError(f"{self.name} has {self.size} qubits, but lists {operation} on {sites}. Check the file.")
        if not all(value is None or 0 <= value < math.inf for value in figures):
            raise InputError(f"{self.name} has a figure below 0 or no number for {operation} on {sites}. Correct it.")
        self.operations.setdefault(operation, {})[sites] = figures

    def device(self) -> Device:
        sites = [
            site
            for site in range(self.size)
            if site not in self.switched_off
            and all((self._first(own, site).error or 0) < _USELESS_SINGLE for own in (_PULSES, _MEASURE, _RESET))
        ]
        gates = self._working_gates(set(sites))
        calibrated = any(figures.error is not None for figures in gates.values())
        device = device_of(self.name, gates, sites, self._calibration(gates, sites) if calibrated else None, self.size)
        return replace(device, dt=self.dt, notes=tuple(self.notes), native_gates=self.native_gates())

    def native_gates(self) -> dict[str, frozenset[tuple[int, int]]]:
        """The ordered pairs on which each two-qubit gate works. A symmetric gate need be listed only one way."""
        native = {}
        for kind, listed in self.operations.items():
            errors = {(on[0], on[1]): own.error or 0 for on, own in listed.items() if len(on) == 2}
            if kind in _SYMMETRIC:
                errors = {(b, a): error for (a, b), error in errors.items()} | errors
            if errors:
                native[kind] = frozenset(pair for pair, error in errors.items() if error < _USELESS_PAIR)
        return native

    def _calibration(self, gates: Mapping[Edge, Figures], sites: Sequence[int]) -> Calibration:
        pulses, measures, resets = ({s: self._first(own, s) for s in sites} for own in (_PULSES, _MEASURE, _RESET))
        t1, t2 = ({site: _decay(times.get(site)) for site in sites} for times in (self.t1, self.t2))
        # An average infidelity r in dimension d is a Pauli probability of r·(d + 1)/d.
        errors = self._filled("two-qubit gate error", {edge: own.error for edge, own in gates.items()})
        lengths = self._filled("two-qubit gate length", {edge: own.seconds for edge, own in gates.items()})
        columns = (
            self._filled("readout error", {site: own.error for site, own in measures.items()}),
            self._filled("reset error", {site: own.error for site, own in resets.items()}),
            self._filled("one-qubit gate error", {s: own.error and own.error * 3 / 2 for s, own in pulses.items()}),
            self._filled("T1", t1, _NEVER),
            self._filled("T2", t2, _NEVER),
            self._filled("readout length", {site: own.seconds for site, own in measures.items()}),
            self._filled("reset length", {site: own.seconds for site, own in resets.items()}),
        )
        return Calibration(
            {edge: GateNoise(errors[edge] * 5 / 4, lengths[edge]) for edge in gates},
            {site: SiteNoise(*(column[site] for column in columns)) for site in sites},
        )

    def _filled(self, figure: str, values: Mapping[Key, float | None], otherwise: float = 0.0) -> dict[Key, float]:
        """A missing figure takes the median of the others, with a note."""
        known = [value for value in values.values() if value is not None]
        if known and len(known) < len(values):
            lacking = f"{len(values) - len(known)} of {len(values)}"
            self.notes.append(f"{self.name} gives no {figure} in {lacking} places, which take the chip's median.")
        elif not known and not figure.startswith("reset"):  # Few machines report their resets.
            self.notes.append(f"{self.name} gives no {figure}, so its noise leaves that out.")
        usual = median(known or [otherwise])
        return {key: float(usual if value is None else value) for key, value in values.items()}

    def _first(self, operations: tuple[str, ...], site: int) -> Figures:
        listed = (self.operations.get(operation, {}).get((site,)) for operation in operations)
        return next(filter(None, listed), Figures())

    def _working_gates(self, sites: set[int]) -> dict[Edge, Figures]:
        """The best gate on each edge. A kind of gate that is dead everywhere says nothing about the edges."""
        working = {
            kind: [
                (edge_of(*on), own) for on, own in gates.items() if len(on) == 2 and (own.error or 0) < _USELESS_PAIR
            ]
            for kind, gates in self.operations.items()
        }
        kinds = [kind for kind in _CNOT_KINDS if working.get(kind)] or list(working)
        listed = (gate for kind in kinds for gate in working[kind])
        worst_first = sorted(listed, key=lambda gate: (gate[1].error or 1, gate[1].seconds or 0), reverse=True)
        return {edge: figures for edge, figures in worst_first if sites.issuperset(edge)}


def able_to(device: Device, operations: Collection[str]) -> Device:
    """The device, given all the operations that it has."""
    return replace(device, can_reset="reset" in operations, has_conditions="if_else" in operations)


def _decay(seconds: float | None) -> float | None:
    return seconds if seconds and 0 < seconds < _NEVER else None
