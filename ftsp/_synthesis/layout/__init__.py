"""The same faults in another layout: on fewer qubits, in fewer layers, or on a device."""
