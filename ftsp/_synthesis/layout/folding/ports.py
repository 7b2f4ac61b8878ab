"""A graph with its layout, as the kernels hold it. A *port* is one end of an edge, and each vertex has three.

The first n vertices are the data qubits, and a round's inputs follow. Only their first port is in use. A port without
an edge is its own `far`.
"""

from __future__ import annotations

from typing import Any

from ftsp._choices import Pauli
from ftsp._kernels import Word, inner
from ftsp._synthesis.kernels.records import Record, record

Ports = Any  # an array of PORT records, in which vertex v has the ports from 3v on

# A colour is also the number of the type of fault that its vertex adds up: X for a control, and Z for a target.
CONTROL, TARGET = range(2)
SIDES = (Pauli.X, Pauli.Z)
IN, GATE, OUT = range(3)  # the roles of a vertex's ports

# The kind of an edge is a set of bits. Those of IN_FRAME say for each side whether a result that is measured on the
# edge would enter the frame. UNDETECTED says that some fault on it leaves an error on the data and fires no detector.
IN_FRAME, UNDETECTED, KINDS = 0b011, 0b100, 8

PORT = record(
    far="i8",  # the port at the other end of the edge
    place="i4",  # 3 · layer + role
    colour="i4",
    kind="i4",
    # What a fault of each side on the edge does, as linear 64-bit hashes.
    detectors=("u8", 2),
    syndrome=("u8", 2),
)


@inner
def sibling(port: int, turn: int) -> int:
    """The next port of the same vertex, or the next but one."""
    return port + turn - 3 * (port % 3 + turn > 2)


@inner
def classify(port: Record) -> None:
    port.kind = 0
    for side in range(2):
        if port.syndrome[side]:
            port.kind |= 1 << side | UNDETECTED * (not port.detectors[side])


@inner
def key_of(port: Record, side: int) -> Word:
    """The key of the edge's fault in a dictionary of faults."""
    return port.detectors[side] ^ port.syndrome[side]
