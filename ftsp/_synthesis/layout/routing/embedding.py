"""The places on a device where a circuit fits as it is."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import rustworkx as rx

from ftsp._deadline import in_time
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device, edge_of

_MOST_STATES = 300_000  # of the search for subgraphs, which takes about a second for them


def embedded(circuit: Circuit, n: int, device: Device, placement: Sequence[int] | None) -> Circuit | None:
    """The same gates with sites on the device, if some are found. The circuit's own sites come first."""
    return next(embeddings(circuit, n, device, placement), None)


def embeddings(circuit: Circuit, n: int, device: Device, placement: Sequence[int] | None) -> Iterator[Circuit]:
    if not circuit.is_in_place:
        return
    size = max(n, 1 + max(circuit.used_qubits, default=0))
    pairs, own = sorted({edge_of(*cnot) for cnot in circuit.cnot_pairs}), circuit.sites
    homes = dict(enumerate(placement or ()))
    if (
        len(own) == size
        and set(own) <= set(device.sites)
        and all(device.joins(own[a], own[b]) for a, b in pairs)
        and all(own[qubit] == home for qubit, home in homes.items())
    ):
        yield circuit
    pattern: rx.PyGraph[int, None] = rx.PyGraph()
    pattern.add_nodes_from(range(size))
    pattern.add_edges_from_no_data(pairs)
    chip = device.graph.subgraph(device.sites)
    wanted, offered = (sorted(map(graph.degree, graph.node_indices()), reverse=True) for graph in (pattern, chip))
    if size > len(offered) or any(a > b for a, b in zip(wanted, offered, strict=False)):
        return
    if rx.is_bipartite(chip) and not rx.is_bipartite(pattern):
        return
    taken = set(homes.values())

    def may_hold(site: int, qubit: int) -> bool:
        return site == homes[qubit] if qubit in homes else site not in taken

    matcher = may_hold if homes else None
    mappings = rx.graph_vf2_mapping(
        chip, pattern, matcher, id_order=False, subgraph=True, induced=False, call_limit=_MOST_STATES
    )
    for mapping in in_time(mappings):
        site_of = {qubit: chip[node] for node, qubit in mapping.items()}
        yield replace(circuit, sites=tuple(site_of[qubit] for qubit in range(size)))
