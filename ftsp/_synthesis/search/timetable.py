"""When each gate of the trial runs under an error target, and where the pauses fall.

The layers are those that `layout/timing.py` gives the finished circuit, and the pauses those that its rates assume.
"""

from __future__ import annotations

from ftsp._kernels import inner
from ftsp._synthesis.kernels.records import Record, record
from ftsp._synthesis.search.gates import MAX_GATES, MAX_QUBITS
from ftsp._synthesis.search.shape import MAX_LINKS

_STEPS_PER_PAUSE = 2  # One measures, and one resets.
_MAX_LAYERS = MAX_LINKS + 2

TIMETABLE = record(
    cnots_per_layer="i8",
    has_pauses="?",  # whether qubits suffer while others are measured
    is_one_pass="?",  # whether all qubits live from the first layer to the last
    data_wait_at_end="?",  # They wait for the last measurements unless they are read out with those.
    # The trial's figures. The data are ready in the layer after the last.
    depth="i8",
    layers=("i4", MAX_GATES),  # that of each gate's last link
    time_after=("i4", _MAX_LAYERS),  # the steps of gates up to each layer's end, given the cap on CNOTs in a layer
    pause_steps_before=("i4", _MAX_LAYERS),
    next_pause=("i4", _MAX_LAYERS),  # the layer after which an ancilla is measured if this is its last
    # Scratch. A *stretch* lies between two pauses. Stretches, and the layers of each, are counted from the end.
    of_link=(record(stretch="i4", layer="i4"), MAX_LINKS),
    of_wire=(record(stretch="i4", layer="i4"), MAX_QUBITS),
    layers_after=("i4", _MAX_LAYERS),  # how many follow each stretch
    freed_before=("i4", _MAX_LAYERS),  # of the wires that are reused from each layer on, the last layer of any before
)


@inner
def _run_late(table: Record, shape: Record, wires: int) -> None:
    """Go backward, and give each link the latest place that it can have."""
    for wire in range(wires):
        table.of_wire[wire].stretch = table.of_wire[wire].layer = 0
    stretches, table.layers_after[0], table.layers_after[1] = 1, 0, 0
    for number in range(shape.link_count - 1, -1, -1):
        link, own = shape.links[number], table.of_link[number]
        first, second = table.of_wire[link.wires[0]], table.of_wire[link.wires[1]]
        own.stretch = max(first.stretch, second.stretch)
        own.layer = 1 + max(
            first.layer * (first.stretch == own.stretch), second.layer * (second.stretch == own.stretch)
        )
        if own.stretch == stretches:
            stretches += 1
            table.layers_after[stretches] = 0
        table.layers_after[own.stretch + 1] = max(table.layers_after[own.stretch + 1], own.layer)
        for end in range(2):
            wire, pauses = table.of_wire[link.wires[end]], table.has_pauses and link.is_reused[end] != 0
            wire.stretch, wire.layer = own.stretch + pauses, 0 if pauses else own.layer
    for stretch in range(stretches):
        table.layers_after[stretch + 1] += table.layers_after[stretch]
    table.depth = table.layers_after[stretches]


@inner
def make_timetable(table: Record, shape: Record, wires: int) -> None:
    """The CNOTs pause as seldom and as late as they can, and each ancilla waits for the next pause to be measured."""
    _run_late(table, shape, wires)
    depth = table.depth
    for layer in range(depth + 2):
        table.time_after[layer] = table.freed_before[layer] = 0
    for number in range(shape.link_count):
        link, own = shape.links[number], table.of_link[number]
        layer = table.layers[link.gate] = depth + 1 - table.layers_after[own.stretch] - own.layer
        table.time_after[layer] += 1
        for end in range(2):
            wire = table.of_wire[link.wires[end]]
            table.freed_before[layer] = max(table.freed_before[layer], wire.layer * link.is_reused[end])
            wire.layer = layer
    last_pause = pause_steps = 0
    for layer in range(1, depth + 2):
        steps = max(1 + (table.time_after[layer] - 1) // table.cnots_per_layer, 1)
        table.time_after[layer] = table.time_after[layer - 1] + steps
        table.pause_steps_before[layer], table.next_pause[layer] = pause_steps, layer
        is_needed = table.has_pauses and layer < depth and last_pause < table.freed_before[layer + 1]
        if is_needed or (layer == depth and (table.has_pauses or table.is_one_pass)):
            for earlier in range(last_pause + 1, layer):
                table.next_pause[earlier] = layer
            last_pause = layer
            pause_steps += _STEPS_PER_PAUSE if layer < depth else table.data_wait_at_end
