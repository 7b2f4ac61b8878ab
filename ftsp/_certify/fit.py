"""Whether a circuit can run on a device as it is."""

from __future__ import annotations

import stim

from ftsp._formats.circuits.qubit_lists import named
from ftsp._keywords import call, option
from ftsp._model.circuit import Circuit
from ftsp._model.device import Device


def misfit(circuit: Circuit, device: Device) -> str | None:
    """What keeps a placed circuit from running on the device, or None if it fits."""
    problem = _wrong_site(circuit, device) or _wrong_edge(circuit, device) or _wrong_gate(circuit, device)
    return problem and f"Does not fit {device.name}: {problem}"


def _wrong_site(circuit: Circuit, device: Device) -> str | None:
    used = [circuit.sites[qubit] for qubit in circuit.used_qubits]
    if len(set(used)) < len(used):
        return "two qubits share a site."
    if not circuit.is_in_place:
        return "on a device, the data of a round must end on the sites where they began."
    if circuit.pauses and not device.can_reset:
        return f"it reuses sites, and the device has no reset. Get a circuit with {option('max_pauses', 0)}."
    if missing := set(used).difference(device.sites):
        return f"it uses the {named(missing, {})}, which the device lacks or lists as dead."
    return None


def _wrong_edge(circuit: Circuit, device: Device) -> str | None:
    sites = circuit.sites
    off = [index for index, (a, b) in enumerate(circuit.cnot_pairs) if not device.joins(sites[a], sites[b])]
    if not off:
        return None
    control, target = circuit.cnot_pairs[off[0]]
    return (
        f"it has {len(off)} of its {circuit.cnots} CNOTs on no working edge. The first is CNOT {off[0] + 1} "
        f"(CX {control} {target}), on the sites {sites[control]} and {sites[target]}. "
        f"{call('synthesize')} with {option('start')} and {option('device')} lays a circuit out on the edges."
    )


def _wrong_gate(circuit: Circuit, device: Device) -> str | None:
    """A compiled program runs its own gates as they stand. A circuit of CNOTs has no such gates."""
    for gate in circuit.source.gates:
        if gate and len(gate.wires) == 2:
            a, b = (circuit.sites[wire.qubit] for wire in sorted(gate.wires))
            if fault := _fault(gate.name.lower(), a, b, device):
                line = f" on line {gate.line}" if gate.line else ""
                written = f"{gate.name.lower()} {', '.join(gate.operands)}{line}"
                return f"its {written} {fault}. Compile the circuit again, for this device."
    return None


def _fault(gate: str, a: int, b: int, device: Device) -> str | None:
    working = device.native_gates.get(gate)
    if working is None:
        # People write circuits in the gates that Stim names, so those are yet to be compiled.
        if not device.native_gates or gate.upper() in stim.gate_data():
            return None
        return f"is not among the device's two-qubit gates ({', '.join(sorted(device.native_gates))})"
    if (a, b) in working:
        return None
    if (b, a) in working:
        return f"runs from site {a} to site {b}, and there it works only from {b} to {a}"
    return f"is dead or absent between the sites {a} and {b}"
