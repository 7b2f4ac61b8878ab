"""From a name, a file or another library's object to a device."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterable, Mapping
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any

import rustworkx as rx

from ftsp._errors import InputError
from ftsp._files import excerpt, exists, read_text
from ftsp._formats.devices.edge_list import read_edges
from ftsp._formats.devices.reported import Figures, ReportedFigures
from ftsp._keywords import option
from ftsp._model.device import MAX_EDGES, Device, device_of, require_size

DeviceSource = str | os.PathLike[str] | Device | Iterable[Any] | object  # the last for Qiskit's and rustworkx's classes
PlacementSource = str | Iterable[int]
_NAME = re.compile(r"(line|heavy_hex)_([0-9]{1,9})|grid_([0-9]{1,9})x([0-9]{1,9})")


def load_device(source: DeviceSource) -> Device:
    """A device from `line_N`, `grid_RxC`, `heavy_hex_D`, a file of edges, or IBM's configuration or properties JSON.

    It also takes a list of pairs, a networkx or rustworkx graph, and a Qiskit CouplingMap, Target or backend.
    """
    if isinstance(source, Device):
        return source
    if isinstance(source, str) and (match := _NAME.fullmatch(source)):
        return _by_name(match)
    if isinstance(source, str | os.PathLike):
        return _from_file(os.fspath(source))
    return _from_object(source, "device")


def _by_name(match: re.Match[str]) -> Device:
    name = match[0]
    if match[1] == "heavy_hex":
        if (d := int(match[2])) < 3 or d % 2 == 0:
            raise InputError(f"There is no {name}: the number is a distance, one of 3, 5, 7, …")
        require_size(name, (5 * d * d - 2 * d - 1) // 2)
        return device_of(name, rx.generators.heavy_hex_graph(d).edge_list())
    rows, columns = (1, int(match[2])) if match[1] else (int(match[3]), int(match[4]))
    require_size(name, rows * columns)
    return device_of(name, rx.generators.grid_graph(rows, columns).edge_list() if rows * columns else ())


def _from_file(name: str) -> Device:
    path = Path(name).expanduser() if name.startswith("~/") else Path(name)
    if not name or not exists(path):
        raise InputError(
            f"{excerpt(name)} is neither a device's name nor a file. Names are like line_20, grid_5x5 and heavy_hex_5."
        )
    text = read_text(path)
    if path.suffix.lower() != ".json" and not re.match(r'\s*\{\s*"', text):
        return device_of(path.stem, read_edges(text, name))
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}. Check that the file is complete.") from None
    return _from_object(document, path.stem)


def _from_object(source: Any, name: str) -> Device:
    """Other libraries' objects are known by their members, so that none of them need be installed."""
    if hasattr(getattr(source, "target", None), "operation_names"):
        return _from_target(source.target, str(getattr(source, "name", name)))
    if hasattr(source, "operation_names"):
        return _from_target(source, name)
    if isinstance(source, Mapping) or hasattr(source, "backend_name"):
        from ftsp._formats.devices.documents import read_document

        return read_document(source if isinstance(source, Mapping) else source.to_dict(), name)
    source = getattr(source, "graph", None) if hasattr(source, "get_edges") else source  # a CouplingMap
    if isinstance(source, rx.PyGraph | rx.PyDiGraph):
        return device_of(name, source.edge_list(), source.node_indices())
    if hasattr(source, "nodes") and hasattr(source, "edges"):
        remedy = "networkx.convert_node_labels_to_integers does that"
        nodes = [_site(node, f"Number the nodes from 0: {remedy}.") for node in source.nodes]
        return device_of(name, _pairs(source.edges()), nodes)
    if not isinstance(source, Iterable):
        raise InputError(f"A device cannot be made of {excerpt(source)}. Give a name, a file, or a list of pairs.")
    return device_of(name, _pairs(source))


def _pairs(source: Iterable[Any]) -> list[tuple[int, int]]:
    remedy = "Give a device as pairs of whole numbers, as in [(0, 1), (1, 2)]."
    pairs = []
    for item in islice(source, 2 * MAX_EDGES + 1):
        ends = list(item) if isinstance(item, Iterable) and not isinstance(item, str) else []
        if len(ends) != 2:
            raise InputError(f"{excerpt(item)} is not a pair of sites. {remedy}")
        pairs.append((_site(ends[0], remedy), _site(ends[1], remedy)))
    require_size("The device", 0, (len(pairs) + 1) // 2)
    return pairs


def _site(value: Any, remedy: str) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or value % 1 != 0:
        raise InputError(f"{excerpt(repr(value))} is not the number of a site. {remedy}")
    return int(float(value))


def _from_target(target: Any, name: str) -> Device:
    report = ReportedFigures(name, target.num_qubits or 0)
    require_size(name, report.size)
    for operation in sorted(target.operation_names):
        for sites, own in target[operation].items():
            if sites:
                report.add(operation, sites, Figures(own.error, own.duration) if own else Figures())
    for site, own in enumerate(target.qubit_properties or ()):
        report.t1[site], report.t2[site] = (own.t1, own.t2) if own else (None, None)
    if not any(len(sites) == 2 for listed in report.operations.values() for sites in listed):
        raise InputError(f"{name} has no coupling map. If any two of its qubits may share a CNOT, give no device.")
    return report.device()


def placement_of(source: PlacementSource | None, device: Device | None, n: int) -> tuple[int, ...] | None:
    """The site of each of the n data qubits."""
    if source is None:
        return None
    if device is None:
        raise InputError(
            f"{option('placement')} only has a meaning with {option('device')}. Add that, or leave this out."
        )
    remedy = f"Give {option('placement')} one site for each data qubit, as in 3,4,5."
    words: list[Any] = list(source) if isinstance(source, Iterable) else [source]
    if isinstance(source, str):
        cells = source.strip().strip("[]()").replace(",", " ").split()
        words = [int(cell) if re.fullmatch("-?[0-9]{1,9}", cell) else cell for cell in cells]
    sites = tuple(_site(word, remedy) for word in words)
    if len(sites) != n:
        raise InputError(f"The placement has {len(sites)} sites, and the state has {n} data qubits. {remedy}")
    if len(set(sites)) < n:
        raise InputError(f"The placement has site {max(sites, key=sites.count)} twice. {remedy}")
    if (missing := next((site for site in sites if site not in device.neighbours), None)) is not None:
        cause = "is dead or absent on" if 0 <= missing < device.size else "lies outside"
        raise InputError(f"Site {missing} of the placement {cause} {device.name}. Choose another site.")
    return sites
