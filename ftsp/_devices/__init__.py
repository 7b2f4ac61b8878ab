"""Which pairs of qubits may share a CNOT, and how noisy each is."""
