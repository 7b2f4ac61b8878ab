"""A picture of a chip, with the sites and edges that a circuit uses."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape

import igraph
import numpy as np
from numpy.typing import NDArray

from ftsp._model.device import Device, edge_of

_EDGE, _RADIUS, _MARGIN, _LEGEND = 46, 13, 26, 44  # in pixels
_MOST_SITES_SHOWN = 400
_DATA, _ANCILLA, _UNUSED, _MISFIT = "#0b5cad", "#f2b134", "#c9ced6", "#c1121f"


def chip_svg(device: Device, sites: Sequence[int], n: int, cnots: Iterable[tuple[int, int]]) -> str:
    """`sites` holds the site of each qubit, the `n` data qubits first. A CNOT that has no edge is drawn in red."""
    uses = Counter(edge_of(sites[control], sites[target]) for control, target in cnots)
    shown = _shown(device, sites)
    edges = [edge for edge in device.edges if edge[0] in shown and edge[1] in shown]
    at = dict(zip(shown, _positions(shown, edges).tolist(), strict=True))
    width = max(max(x for x, _ in at.values()) + _MARGIN, 430)
    height = max(y for _, y in at.values()) + _MARGIN + _LEGEND

    def line(a: int, b: int) -> str:
        times, ends = uses[a, b], 'x1="{}" y1="{}" x2="{}" y2="{}"'.format(*at[a], *at[b])
        colour = _UNUSED if not times else "#222" if device.joins(a, b) else _MISFIT
        title = f"<title>{a}-{b}: {times} CNOTs</title>" * bool(times)
        return f'<line {ends} stroke="{colour}" stroke-width="{1.5 + 1.5 * min(times, 5)}">{title}</line>'

    def disc(x: int, y: int, label: object, fill: str) -> str:
        outline, ink = _UNUSED if fill == "#fff" else fill, {_DATA: "#fff", _ANCILLA: "#000"}.get(fill, "#666")
        circle = f'<circle cx="{x}" cy="{y}" r="{_RADIUS}" fill="{fill}" stroke="{outline}"/>'
        return f'{circle}<text x="{x}" y="{y + 4}" fill="{ink}">{label}</text>'

    fills = {site: _DATA if qubit < n else _ANCILLA for qubit, site in enumerate(sites)}
    parts = [line(*edge) for edge in dict.fromkeys([*edges, *uses])]
    parts += [disc(at[site][0], at[site][1], site, fills.get(site, "#fff")) for site in shown]
    for qubit, (x, y) in enumerate(at[site] for site in sites[:n]):
        parts.append(f'<text x="{x + 20}" y="{y - 12}" fill="{_DATA}" font-weight="bold">q{qubit}</text>')
    for x, fill, label in ((20, _DATA, "data"), (95, _ANCILLA, "ancilla"), (180, "#fff", "unused")):
        parts.append(disc(x, height - 20, "", fill) + f'<text x="{x + 38}" y="{height - 16}">{label}</text>')
    parts.append(f'<text x="335" y="{height - 16}">thicker edges hold more CNOTs</text>')
    title = f"{escape(device.name)}: {n} data qubits, {len(sites) - n} ancillas, {len(uses)} edges in use"
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
        f'role="img" font-family="sans-serif" font-size="10" text-anchor="middle"><title>{title}</title>'
        f'<path fill="#fff" d="M0 0H{width}V{height}H0"/>{"".join(parts)}</svg>\n'
    )


def _shown(device: Device, used: Sequence[int]) -> dict[int, int]:
    """A number for each site in the picture. Of a large chip, those are the ones nearest to the circuit."""
    distances = device.distances[[site for site in used if site < device.size] or [device.sites[0]]]
    remoteness = np.where(distances < 0, device.size, distances).min(axis=0)
    reach = np.sort(remoteness)[:_MOST_SITES_SHOWN][-1]
    sites = sorted({*used, *(site for site in device.sites if remoteness[site] <= reach)})
    return {site: number for number, site in enumerate(sites)}


def _positions(numbers: dict[int, int], edges: list[tuple[int, int]]) -> NDArray[np.int64]:
    """Distances in the picture follow those on the chip, and a grid's edges, or else the long side, lie level."""
    pairs = np.array([(numbers[a], numbers[b]) for a, b in edges], dtype=np.int64).reshape(-1, 2)
    graph = igraph.Graph(len(numbers), pairs.tolist())
    layout = graph.layout_kamada_kawai(seed=graph.layout_mds().coords if graph.is_connected() else None)
    points = np.array(layout.coords) @ np.array([1, 1j])
    steps = points[pairs[:, 0]] - points[pairs[:, 1]] if len(pairs) else np.ones(1)
    squareness, longest = np.exp(4j * np.angle(steps)).mean(), ((points - points.mean()) ** 2).sum()
    turn = np.angle(squareness) / 4 if abs(squareness) > 1 / 2 else np.angle(longest) / 2
    points *= _EDGE / np.median(abs(steps)) * np.exp(-1j * turn)
    flat = np.column_stack([points.real, points.imag])
    flat *= np.where(flat[0] > flat.mean(axis=0), -1, 1)  # the first site at the top left
    return np.asarray(np.rint(flat - flat.min(axis=0) + _MARGIN), dtype=np.int64)
