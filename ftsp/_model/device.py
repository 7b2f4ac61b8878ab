"""A chip: its working sites and edges, and their noise."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import rustworkx as rx
from numpy.typing import NDArray

from ftsp._errors import InputError

Edge = tuple[int, int]  # the lower site first
MAX_SITES = 4096
MAX_EDGES = 200_000
STORED_KEY = "ftsp_device"


def edge_of(a: int, b: int) -> Edge:
    return (a, b) if a < b else (b, a)


class GateNoise(NamedTuple):
    error: float  # the probability of all 15 Paulis together
    seconds: float


class SiteNoise(NamedTuple):
    measure: float  # the probability of a wrong result
    reset: float  # of a flip after a reset; 0 where `measure` is all that was reported, as that includes it
    one_qubit: float  # of X, Y and Z together, after one pulse
    t1: float  # in seconds, like the rest
    t2: float
    measure_seconds: float
    reset_seconds: float

    def idle(self, seconds: float) -> tuple[float, float, float]:
        """The probabilities of X, Y and Z while waiting: the Pauli twirl of relaxation and dephasing."""
        flip = -math.expm1(-seconds / self.t1) / 4
        # T2 cannot pass 2·T1, but the two are measured at different times.
        return flip, flip, max(-math.expm1(-seconds / min(self.t2, 2 * self.t1)) / 2 - flip, 0.0)


class Calibration(NamedTuple):
    """Figures for every working edge and site."""

    gates: Mapping[Edge, GateNoise]
    sites: Mapping[int, SiteNoise]


@dataclass(frozen=True, repr=False)
class Device:
    """A chip. Get one from `load_device`.

    Attributes:
        name: The name of the machine, or of its file.
        sites: The numbers of its working qubits.
        edges: The pairs of sites on which a CNOT may run, either way. The lower site is first.
        calibration: The noise of each edge and site, or None.
        size: The length of the chip's register, in which dead sites count.
        dt: The seconds of the unit in which programs give delays, or None if the source does not say.
        notes: What was assumed or skipped in reading it.
        native_gates: For each two-qubit gate that the source names, the ordered pairs of sites on which it works.
        can_reset: False if the source shows that the chip has no reset. Its circuits then have no pauses.
        has_conditions: False if the source shows that no gate can depend on a result.

    Examples:
        >>> import ftsp
        >>> chip = ftsp.load_device("grid_2x3")
        >>> chip.neighbours[1], chip.joins(4, 1), chip.joins(0, 4)
        ((0, 2, 4), True, False)
    """

    name: str = field(compare=False)
    sites: tuple[int, ...]
    edges: tuple[Edge, ...]
    calibration: Calibration | None = field(hash=False)
    size: int
    dt: float | None = field(default=None, compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)
    native_gates: Mapping[str, frozenset[tuple[int, int]]] = field(default_factory=dict, compare=False)
    can_reset: bool = True
    has_conditions: bool = field(default=True, compare=False)

    def joins(self, a: int, b: int) -> bool:
        """Whether a working edge lies between these sites."""
        return b in self.neighbours.get(a, ())

    @cached_property
    def neighbours(self) -> dict[int, tuple[int, ...]]:
        return {site: tuple(sorted(self.graph.neighbors(site))) for site in self.sites}

    @cached_property
    def graph(self) -> rx.PyGraph[int, None]:
        """The index of a node is its site. Dead sites are nodes without edges."""
        graph: rx.PyGraph[int, None] = rx.PyGraph()
        graph.add_nodes_from(range(self.size))
        graph.add_edges_from_no_data(self.edges)
        return graph

    @cached_property
    def distances(self) -> NDArray[np.int16]:
        """The number of edges between any two sites, and -1 where there is no path."""
        return rx.graph_distance_matrix(self.graph, parallel_threshold=MAX_SITES + 1, null_value=-1).astype(np.int16)

    @cached_property
    def parts(self) -> list[list[int]]:
        """The connected sets of working sites, largest first."""
        parts = (sorted(part) for part in rx.connected_components(self.graph))
        return sorted((part for part in parts if part[0] in self.neighbours), key=lambda part: (-len(part), part))

    def _content(self) -> dict[str, Any]:
        content: dict[str, Any] = {"size": self.size, "sites": self.sites, "edges": self.edges}
        if self.calibration:
            content["gate_noise"] = [self.calibration.gates[edge] for edge in self.edges]
            content["site_noise"] = [self.calibration.sites[site] for site in self.sites]
        return content if self.can_reset else content | {"can_reset": False}

    def as_text(self) -> str:
        """JSON that `load_device` reads back as an equal device."""
        stored = {STORED_KEY: 1, "name": self.name, **self._content()}
        if self.dt:
            stored["dt"] = self.dt
        if self.native_gates:
            stored["native_gates"] = {gate: sorted(pairs) for gate, pairs in sorted(self.native_gates.items())}
        if not self.has_conditions:
            stored["has_conditions"] = False
        return json.dumps(stored, separators=(",", ":")) + "\n"

    @cached_property
    def digest(self) -> str:
        """The key of stored results. It leaves out what only programs depend on, such as `dt` and `native_gates`."""
        return hashlib.sha256(json.dumps(self._content()).encode()).hexdigest()[:12]

    def __repr__(self) -> str:
        dead = f" ({self.size - len(self.sites)} more are dead or absent)" * (self.size > len(self.sites))
        calibrated = ", calibrated" * bool(self.calibration) + ", no reset" * (not self.can_reset)
        return f"<Device {self.name}: {len(self.sites)} sites{dead}, {len(self.edges)} edges{calibrated}>"


def require_size(name: str, sites: int, edges: int = 0) -> None:
    if sites > MAX_SITES or edges > MAX_EDGES:
        raise InputError(
            f"{name} is over the limit for a device: sites numbered 0 to {MAX_SITES - 1}, and {MAX_EDGES} edges. "
            "Give a part of it."
        )


def device_of(
    name: str,
    pairs: Iterable[tuple[int, int]],
    sites: Iterable[int] = (),
    calibration: Calibration | None = None,
    size: int = 0,
) -> Device:
    """The ends of the pairs are sites too. A pair may come twice, and either way round."""
    edges = sorted({edge_of(a, b) for a, b in pairs})
    if not edges:
        raise InputError(f"{name} has no working edge. A device is the pairs of sites that may share a CNOT.")
    working = sorted({*sites, *(site for edge in edges for site in edge)})
    if working[0] < 0:
        raise InputError(f"{name} has the site {working[0]}. Number the sites from 0.")
    if loop := next((edge for edge in edges if edge[0] == edge[1]), None):
        raise InputError(
            f"{name} joins site {loop[0]} to itself. A pair is an edge between two sites, not coordinates."
        )
    size = max(size, working[-1] + 1)
    require_size(name, size, len(edges))
    return Device(name, tuple(working), tuple(edges), calibration, size)
