"""Whether a circuit can run on a device as it is."""

from __future__ import annotations

from ftsp._formats.circuits.qubit_lists import named
from ftsp._keywords import call, option
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device


def misfit(circuit: Circuit, device: Device) -> str | None:
    """None if each qubit has a working site of its own and each CNOT a working edge, else what is wrong."""
    opening, sites = f"Does not fit {device.name}:", circuit.sites
    used = [sites[qubit] for qubit in circuit.used_qubits]
    if len(set(used)) < len(used):
        return f"{opening} two qubits share a site."
    if missing := set(used).difference(device.sites):
        return f"{opening} it uses the {named(missing, {})}, which the device lacks or lists as dead."
    off = [index for index, (a, b) in enumerate(circuit.cnot_pairs) if not device.joins(sites[a], sites[b])]
    if not off:
        return None
    control, target = circuit.cnot_pairs[off[0]]
    return (
        f"{opening} it has {len(off)} of its {circuit.cnots} CNOTs on no working edge. The first is CNOT {off[0] + 1} "
        f"(CX {control} {target}), on the sites {sites[control]} and {sites[target]}. "
        f"{call('synthesize')} with {option('start')} and {option('device')} lays a circuit out on the edges."
    )
