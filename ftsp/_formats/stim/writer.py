"""A circuit as Stim text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ftsp._model.ops import Detector, Op, Update

SITE_TAG = "site"


def write_stim(
    groups: Sequence[Sequence[Op]], detectors: Sequence[Detector], frame: Sequence[Update], sites: Sequence[int]
) -> str:
    """With a TICK between the groups of operations."""
    lines = site_lines(sites)
    for index, group in enumerate(groups):
        lines += ["TICK"] * (index > 0) + op_lines(group)
    results = sum(op.measures for group in groups for op in group)
    return "".join(f"{line}\n" for line in lines + detector_lines(detectors, results) + frame_lines(frame, results))


def site_lines(sites: Sequence[int]) -> list[str]:
    """Unlike a comment, these survive in a `stim.Circuit`."""
    return [f"QUBIT_COORDS[{SITE_TAG}]({site}) {qubit}" for qubit, site in enumerate(sites)]


def op_lines(ops: Iterable[Op]) -> list[str]:
    lines: list[list[str]] = []
    in_line: set[int] = set()
    for op in ops:
        if not lines or lines[-1][0] != op.gate or in_line.intersection(op.qubits):
            lines.append([op.gate])
            in_line.clear()
        lines[-1] += map(str, op.qubits)
        in_line.update(op.qubits)
    return [" ".join(line) for line in lines]


def detector_lines(detectors: Sequence[Detector], results: int) -> list[str]:
    """To follow that many results."""
    # A file without detectors is post-selected on every measurement; an empty one says "on none".
    parities = detectors or [()] * (results > 0)
    return [" ".join(["DETECTOR", *(f"rec[{index - results}]" for index in parity)]) for parity in parities]


def frame_lines(frame: Iterable[Update], results: int) -> list[str]:
    """To follow that many results."""
    return [
        " ".join([f"C{pauli}", *(f"rec[{index - results}] {qubit}" for index in measurements)])
        for pauli, qubit, measurements in frame
    ]
