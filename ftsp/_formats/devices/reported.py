"""From the figures that a machine reports to a device: what is dead, and the Pauli probabilities of the rest."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple, TypeVar

from ftsp._errors import InputError
from ftsp._model.device import Calibration, Device, Edge, GateNoise, SiteNoise, device_of, edge_of

Key = TypeVar("Key")
_CNOT_KINDS = ("cx", "cz", "ecr")  # what a compiler takes for a CNOT, even beside a gate with a free angle
_PULSES = ("sx", "x", "u2", "u", "u3", "r")  # the first that a site has stands for its one-qubit gates
_NEVER = 1e9  # seconds, for a decay that was not reported
# The errors of a gate that leaves nothing of its input, and of a result that is a coin toss.
_USELESS_PAIR, _USELESS_SINGLE = 3 / 4, 1 / 2


class Figures(NamedTuple):
    error: float | None = None  # an average infidelity or, for a measurement or a reset, the probability of a flip
    seconds: float | None = None


@dataclass
class ReportedFigures:
    """What a calibration file or a Qiskit target says, under Qiskit's names for the operations."""

    name: str
    size: int
    operations: dict[str, dict[tuple[int, ...], Figures]] = field(default_factory=dict)
    t1: dict[int, float | None] = field(default_factory=dict)
    t2: dict[int, float | None] = field(default_factory=dict)
    switched_off: set[int] = field(default_factory=set)

    def add(self, operation: str, sites: tuple[int, ...], figures: Figures) -> None:
        if not all(0 <= site < self.size for site in sites):
            raise InputError(f"{self.name} has {self.size} qubits, but lists {operation} on {sites}. Check the file.")
        if not all(value is None or 0 <= value < math.inf for value in figures):
            raise InputError(f"{self.name} has a figure below 0 or no number for {operation} on {sites}. Correct it.")
        self.operations.setdefault(operation, {})[sites] = figures

    def device(self) -> Device:
        kinds = (_PULSES, ("measure",), ("reset",))
        pulses, measures, resets = ({site: self._first(names, site) for site in range(self.size)} for names in kinds)
        sites = [
            site
            for site in range(self.size)
            if site not in self.switched_off
            and all((own[site].error or 0) < _USELESS_SINGLE for own in (pulses, measures, resets))
        ]
        gates = self._working_gates(set(sites))
        if all(figures.error is None for figures in gates.values()):
            return device_of(self.name, gates, sites, size=self.size)

        def of_sites(values: Mapping[int, float | None], otherwise: float = 0.0) -> dict[int, float]:
            return _filled({site: values.get(site) for site in sites}, otherwise)

        # An average infidelity r in dimension d is a Pauli probability of r·(d + 1)/d.
        errors = _filled({edge: figures.error for edge, figures in gates.items()})
        lengths = _filled({edge: figures.seconds for edge, figures in gates.items()})
        columns = (
            of_sites({site: figures.error for site, figures in measures.items()}),
            of_sites({site: figures.error for site, figures in resets.items()}),
            of_sites({site: figures.error and figures.error * 3 / 2 for site, figures in pulses.items()}),
            *(
                of_sites({s: t for s, t in times.items() if t and 0 < t < _NEVER}, _NEVER)
                for times in (self.t1, self.t2)
            ),
            *(of_sites({site: figures.seconds for site, figures in own.items()}) for own in (measures, resets)),
        )
        calibration = Calibration(
            {edge: GateNoise(errors[edge] * 5 / 4, lengths[edge]) for edge in gates},
            {site: SiteNoise(*(column[site] for column in columns)) for site in sites},
        )
        return device_of(self.name, gates, sites, calibration, self.size)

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
        worst_first = sorted((gate for kind in kinds for gate in working[kind]), key=lambda gate: -(gate[1].error or 1))
        return {edge: figures for edge, figures in worst_first if sites.issuperset(edge)}


def _filled(values: Mapping[Key, float | None], otherwise: float = 0.0) -> dict[Key, float]:
    """A missing figure takes the median of the others."""
    usual = median([value for value in values.values() if value is not None] or [otherwise])
    return {key: float(usual if value is None else value) for key, value in values.items()}
