"""From a name, a file or another library's object to a device."""

from __future__ import annotations

import ast
import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import rustworkx as rx

from ftsp._errors import InputError
from ftsp._files import excerpt, exists, parse_json, read_text
from ftsp._formats.devices.calibration_table import is_calibration_table, read_calibration_table
from ftsp._formats.devices.edge_list import read_edge_list
from ftsp._formats.devices.reported import Figures, ReportedFigures, able_to
from ftsp._formats.devices.sites import Label, is_whole, label_of, labelled_device
from ftsp._keywords import option
from ftsp._model.device import MAX_EDGES, Calibration, Device, device_of, require_size
from ftsp._notes import warn_of

DeviceSource = str | os.PathLike[str] | Device | Iterable[Any] | object  # the last for Qiskit's and rustworkx's classes
PlacementSource = str | Iterable[int]
_NAME = re.compile(r"(line|heavy_hex)_([0-9]{1,9})|grid_([0-9]{1,9})x([0-9]{1,9})")
_GRAPH_KEYS = ("edges", "adjacency", "couplers", "connectivity", "graph")
_ALL_TO_ALL = "If any two of its qubits may share a CNOT, give no device."


def load_device(source: DeviceSource) -> Device:
    """Read a chip: its working sites and edges and, where the source has them, its gates and their noise.

    Whatever is assumed or skipped is in the device's `notes`, and is warned of as a `ReadingWarning`.

    Args:
        source: One of these:
            - a name: `line_N`, `grid_RxC` or `heavy_hex_D`;
            - a file: edges, adjacency lists, IBM's configuration or properties JSON, or its calibration CSV;
            - a list of pairs of sites, or a mapping from each site to its neighbours;
            - a networkx or rustworkx graph, or a Qiskit `CouplingMap`, `Target` or backend.

    Examples:
        >>> import ftsp
        >>> ftsp.load_device("heavy_hex_3")
        <Device heavy_hex_3: 19 sites, 20 edges>
        >>> ftsp.load_device({0: [1, 2], 1: [2]}).edges
        ((0, 1), (0, 2), (1, 2))
    """
    if isinstance(source, Device):
        return source
    if isinstance(source, str) and (match := _NAME.fullmatch(source)):
        return _by_name(match)
    device = _from_file(os.fspath(source)) if isinstance(source, str | os.PathLike) else _from_object(source, "device")
    warn_of(device.notes)
    return device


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
    if path.suffix.lower() == ".json" or re.match(r'\s*\{\s*"', text):
        return _from_object(parse_json(text, name), path.stem)
    if is_calibration_table(text):
        return read_calibration_table(text, path.stem, name)
    if (literal := _python_literal(text, name)) is not None:
        return _from_object(literal, path.stem)
    return read_edge_list(text, path.stem, name)


def _python_literal(text: str, origin: str) -> Any:
    """A printed mapping or list of pairs, whose brackets tell edges from coordinates. Other text gives None."""
    if not re.match(r"\s*(\{|[(\[]\s*[(\[])", text):
        return None
    require_size(origin, 0, text.count(",") // 8)
    try:
        tree = ast.parse(text.strip(), mode="eval").body
        literal = ast.literal_eval(tree)
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        return None
    if isinstance(tree, ast.Dict) and len(tree.keys) > len(literal):
        raise InputError(f"{origin} has a site as a key twice. Give all its neighbours in one list.")
    return literal


def _from_object(source: Any, name: str) -> Device:
    """Other libraries' objects are known by their members, so that none of them need be installed."""
    if hasattr(getattr(source, "target", None), "operation_names"):
        return _from_backend(source, str(getattr(source, "name", name)))
    if hasattr(source, "operation_names"):
        return _from_target(source, name)
    if isinstance(source, Mapping) or hasattr(source, "backend_name"):
        return _from_mapping(source if isinstance(source, Mapping) else source.to_dict(), name)
    source = getattr(source, "graph", None) if hasattr(source, "get_edges") else source  # a CouplingMap
    if isinstance(source, rx.PyGraph | rx.PyDiGraph):
        return device_of(name, source.edge_list(), source.node_indices())
    if hasattr(source, "nodes") and hasattr(source, "edges"):
        return labelled_device(name, _pairs(source.edges()), map(label_of, source.nodes))
    if not _is_list(source):
        raise InputError(f"A device cannot be made of {excerpt(source)}. Give a name, a file, or a list of pairs.")
    return labelled_device(name, _pairs(source))


def _from_mapping(source: Mapping[Any, Any], name: str) -> Device:
    from ftsp._formats.devices.documents import read_document

    if device := read_document(source, name):
        return device
    if source.get("fullyConnected") is True:
        raise InputError(f"{name} has no coupling map. {_ALL_TO_ALL}")
    for key, inner in source.items():
        of_braket = key in ("paradigm", "connectivityGraph") or (key == "connectivity" and "qubitCount" in source)
        if of_braket or (key in _GRAPH_KEYS and set(source) <= {key, "name"}):
            device = _from_object(inner, name)
            if key == "paradigm" and len(source) > 1:
                return replace(device, notes=(*device.notes, f"{name}: read only its connectivity, and no noise."))
            return device
    # The keys of another document could pass for the names of sites, unless they have numbers or are neighbours too.
    if all(_is_list(own) and not (isinstance(own, Mapping) and any(own.values())) for own in source.values()):
        pairs = _pairs((site, other) for site, own in source.items() for other in own)
        if {site for site in source if not re.search(r"\d", str(site))} <= {other for _, other in pairs}:
            in_twos = len(source) > 1 and set(Counter(site for site, _ in pairs).values()) == {2}
            if in_twos and set(pairs) != {(b, a) for a, b in pairs}:
                raise InputError(f"{name} could give each site's coordinates or two neighbours. Give a list of edges.")
            return labelled_device(name, pairs, map(label_of, source))
    raise InputError(
        f"{name} is neither IBM's configuration or properties, nor a mapping from each site to a list of its "
        "neighbours, as in {0: [1, 2], 1: [2]}. Give one of those, or a list of pairs of sites."
    )


def _is_list(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def _pairs(source: Iterable[Any]) -> list[tuple[Label, Label]]:
    pairs = []
    for item in islice(source, 2 * MAX_EDGES + 1):
        ends = list(item) if _is_list(item) and not isinstance(item, Mapping) else []
        if len(ends) != 2:
            raise InputError(f"{excerpt(item)} is not a pair of sites. Give the edges as in [(0, 1), (1, 2)].")
        pairs.append((label_of(ends[0]), label_of(ends[1])))
    require_size("The device", 0, (len(pairs) + 1) // 2)
    return pairs


def _from_backend(backend: Any, name: str) -> Device:
    """Unless its target was edited, it gets the last bits of its properties, which Qiskit's change of units loses."""
    device = _from_target(backend.target, name)
    properties = backend.properties() if hasattr(backend, "properties") else None
    with suppress(InputError):
        if properties and _agree(published := _from_object(properties, name).calibration, device.calibration):
            return replace(device, calibration=published)
    return device


def _agree(first: Calibration | None, second: Calibration | None) -> bool:
    if not (first and second) or (first.gates.keys(), first.sites.keys()) != (second.gates.keys(), second.sites.keys()):
        return False
    rows: list[tuple[tuple[float, ...], ...]] = [(own, second.gates[edge]) for edge, own in first.gates.items()]
    rows += [(own, second.sites[site]) for site, own in first.sites.items()]
    return all(math.isclose(a, b) for ours, theirs in rows for a, b in zip(ours, theirs, strict=True))


def _from_target(target: Any, name: str) -> Device:
    report = ReportedFigures(name, target.num_qubits or 0, target.dt)
    require_size(name, report.size)
    for operation in sorted(target.operation_names):
        for sites, own in target[operation].items():
            if sites:
                report.add(operation, sites, Figures(own.error, own.duration) if own else Figures())
    for site, own in enumerate(target.qubit_properties or ()):
        report.t1[site], report.t2[site] = (own.t1, own.t2) if own else (None, None)
    if not any(len(sites) == 2 for listed in report.operations.values() for sites in listed):
        raise InputError(f"{name} has no coupling map. {_ALL_TO_ALL}")
    # A target without a measurement is only a sketch of the gates.
    return able_to(report.device(), target.operation_names) if "measure" in target.operation_names else report.device()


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
    if wrong := [word for word in words if not is_whole(word)]:
        raise InputError(f"{excerpt(repr(wrong[0]))} is not the number of a site. {remedy}")
    sites = tuple(map(int, words))
    if len(sites) != n:
        raise InputError(f"The placement has {len(sites)} sites, and the state has {n} data qubits. {remedy}")
    if len(set(sites)) < n:
        raise InputError(f"The placement has site {max(sites, key=sites.count)} twice. {remedy}")
    if (missing := next((site for site in sites if site not in device.neighbours), None)) is not None:
        cause = "is dead or absent on" if 0 <= missing < device.size else "lies outside"
        raise InputError(f"Site {missing} of the placement {cause} {device.name}. Choose another site.")
    return sites
